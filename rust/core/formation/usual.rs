//! Each shipment's usual itinerary: its quickest without congestion.

use std::sync::OnceLock;

use super::instance::{Instance, Shipment, ShipmentId, TrainId};
use super::model::{Branch, Model};
use super::router::Router;
use super::tuning::TUNING;
use crate::parallel;
use crate::search::Watch;

impl Model {
    /// Runs on the current rayon pool, and looks for itineraries until `watch` halts.
    pub fn new(instance: Instance, watch: &Watch) -> Self {
        let (count, mut model) = (instance.shipments.len(), Self::without_itineraries(instance));
        let late = OnceLock::new();
        let quickest = |router: &mut Router, id: usize| match model.instance.direct.get(id) {
            Some(&Some(train)) => Some(vec![train]),
            _ if watch.halted().is_none() => Some(router.quickest(id.into())),
            _ if watch.seconds() < late.get_or_init(|| watch.seconds()) + TUNING.locals_seconds => {
                model.by_locals(id.into())
            }
            _ => None,
        };
        let usual = parallel::share_out(
            &mut vec![Router::new(&model); rayon::current_num_threads()],
            count,
            quickest,
        );
        model.untried = usual.iter().filter(|found| found.is_none()).count();
        model.usual = usual.into_iter().map(Option::unwrap_or_default).collect();
        model
    }

    /// Local trains along a quickest way over the links, if there are any. It needs no search.
    fn by_locals(&self, id: ShipmentId) -> Option<Vec<TrainId>> {
        let Shipment { origin, destination, .. } = self.instance.shipments[id];
        let (time_to, mut yard, mut trains) = (self.time_to(destination), origin, Vec::new());
        while yard != destination {
            let tree = &self.trees[yard];
            let mut firsts = std::iter::successors(tree.first(), |branch| tree.get(branch.end as usize));
            let leads_on = |branch: &&Branch| {
                let left = time_to[branch.yard];
                !branch.trains.is_empty() && left < time_to[yard] && branch.time + left <= time_to[yard]
            };
            let branch = firsts.find(leads_on)?;
            trains.push(self.ending_at(branch)[0]);
            yard = branch.yard;
        }
        Some(trains)
    }
}
