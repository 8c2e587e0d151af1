//! What a shipment's lateness is expected to cost. Its cars take the quickest piece of each block.

use super::instance::minutes_lost;
use super::model::Model;
use super::tuning::TUNING;
use crate::blocking::{self, BlockKey, ShipmentId};
use crate::operating_plan::pieces_of;
use crate::train_design::{BlockId, Design};

impl Model<'_> {
    /// For a car with a promise, beyond a connection's least time.
    pub(super) fn promised_wait(&self) -> f64 {
        self.times.waits.promised + minutes_lost(self.times.days)
    }

    pub(super) fn lateness(&self, blocking: &blocking::Design, design: &Design, id: ShipmentId) -> f64 {
        let (times, path) = (self.times, blocking.path(id));
        if path.is_empty() || times.promises[id].is_infinite() {
            return 0.0;
        }
        let sorting = path[1..path.len() - 1]
            .iter()
            .map(|&yard| times.yards[yard].classification + self.promised_wait());
        let riding =
            blocking.blocks_of(id).filter_map(|key| self.quickest_piece(design, key)).map(|piece| piece.1);
        let over = minutes_lost(times.days) + sorting.chain(riding).sum::<f64>() - times.promises[id];
        // Waits may turn out longer, so a promise that is only just kept costs something too.
        let doubt = TUNING.doubt * (path.len() - 1) as f64;
        let late = if over.abs() < doubt { (over + doubt).powi(2) / (4.0 * doubt) } else { over.max(0.0) };
        times.prices.late * blocking.served(id) * late
    }

    /// With its minutes. Work events on its way are left out, so that those depend on no other piece.
    pub(super) fn quickest_piece(&self, design: &Design, key: BlockKey) -> Option<(BlockId, f64)> {
        let times = self.times;
        let minutes = |piece: BlockId| {
            let trip = design.trip(piece);
            let swaps = trip[1..]
                .iter()
                .map(|leg| times.yards[design.hop(leg.first).from].swap + self.promised_wait());
            let hops = trip.iter().flat_map(|&leg| {
                design.hops_of(leg).map(move |hop| {
                    let changes_crew = hop != leg.last && hop == design.run(design.hop(hop).run).last;
                    self.minutes(design, hop) + f64::from(changes_crew) * times.crew_minutes
                })
            });
            (piece, swaps.chain(hops).sum::<f64>())
        };
        let carried = pieces_of(design, key).filter(|&piece| !design.trip(piece).is_empty());
        carried.map(minutes).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
