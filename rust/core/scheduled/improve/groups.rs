//! Services and blocks for cars left behind that can pay for them only together, as on a branch line.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::scheduled::instance::{Shipment, ShipmentId};
use crate::scheduled::model::NEGLIGIBLE_CARS;
use crate::scheduled::tuning::TUNING;
use crate::search::{Heat, Watch};

impl Walker<'_> {
    /// Lifts up to `most` shipments with cars left behind, together with `seed`: those that make its journey, or share
    /// an end with it, or head its way.
    pub(super) fn gather_group(&mut self, seed: ShipmentId, most: usize) {
        let (design, shipments) = (&self.design, &self.model.instance.shipments);
        let Shipment { origin, destination, .. } = shipments[seed];
        let (kind, to_go) = (self.random.random_range(0..4), self.model.to_go(destination));
        let belongs = |&id: &ShipmentId| {
            let Shipment { origin: from, destination: to, .. } = shipments[id];
            design.waiting[id] > NEGLIGIBLE_CARS
                && match kind {
                    0 => from == origin && to == destination,
                    1 => from == origin,
                    2 => to == destination,
                    _ => {
                        to_go[to].periods < to_go[from].periods
                            && to_go[from].periods <= to_go[origin].periods
                    }
                }
        };
        self.lifted.push(seed);
        let (before, after) = self.movable.split_at(self.random.random_range(0..self.movable.len()));
        self.lifted.extend(after.iter().chain(before).copied().filter(belongs).take(most));
        let size = self.lifted.len();
        self.discounted = Some([1, self.random.random_range(1..=size), size][self.random.random_range(0..3)]);
        self.bias.departure_share = self.random.random::<f64>() / size as f64;
        self.bias.block_share = self.bias.departure_share;
    }

    pub(super) fn serve_waiting_groups(&mut self, watch: &Watch) {
        let mut failures = 0;
        while failures < TUNING.first_plan.patience && watch.halted().is_none() {
            let waiting: Vec<_> = self
                .movable
                .iter()
                .copied()
                .filter(|&id| self.design.waiting[id] > NEGLIGIBLE_CARS)
                .collect();
            let (Some(&seed), before) = (waiting.choose(&mut self.random), self.design.cost()) else {
                return;
            };
            self.attempt(Heat::COLD, watch, |walker| walker.gather_group(seed, usize::MAX));
            failures = if self.design.cost() < before - 1e-6 * before.abs() { 0 } else { failures + 1 };
        }
    }
}
