//! Blocks for unserved shipments that can pay for them, or fill them, only together.

use rand::RngExt;

use super::Walker;
use crate::blocking::instance::{Shipment, ShipmentId};
use crate::blocking::router::Terms;
use crate::blocking::tuning::TUNING;
use crate::search::{Heat, Watch};

impl Walker<'_> {
    /// Lets up to `most` unserved shipments wait together with `seed`: those that make its journey, or share an end.
    pub(super) fn gather_group(&mut self, seed: ShipmentId, most: usize) -> Option<()> {
        let (design, shipments) = (&self.design, &self.design.model.instance.shipments);
        let Shipment { origin, destination, class, .. } = shipments[seed];
        let shared_ends = self.random.random_range(1..=2);
        let belongs = |&id: &ShipmentId| {
            let ends = [shipments[id].origin == origin, shipments[id].destination == destination];
            ends.into_iter().filter(|&same| same).count() >= shared_ends
                && shipments[id].class == class
                && design.path(id).is_empty()
        };
        self.waiting.push(seed);
        let (before, after) = self.unserved.split_at(self.random.random_range(0..=self.unserved.len()));
        self.waiting.extend(after.iter().chain(before).copied().filter(belongs).take(most));
        let size = self.waiting.len();
        let discounted = [1, self.random.random_range(1..=size), size][self.random.random_range(0..3)];
        self.discounted = (discounted, self.random.random::<f64>() / size as f64);
        self.terms = Terms { wide: self.terms.wide, allows_small_blocks: true, ..Terms::EXACT };
        Some(())
    }

    pub(super) fn serve_unserved_groups(&mut self, watch: &Watch) {
        let most_effort = self.router.effort() + TUNING.first_plan.most_detour_yards;
        let goes_on = |walker: &Self| walker.router.effort() < most_effort && watch.halted().is_none();
        if self.weighs_sizes() {
            self.focus.clone_from(&self.unserved);
            let mut steps =
                0..TUNING.first_plan.most_steps.min(TUNING.first_plan.steps_per_unserved * self.focus.len());
            while steps.next().is_some() && goes_on(self) {
                self.attempt(Heat::COLD, watch, Self::ruin);
            }
            self.focus.clear();
        }
        let mut failures = 0;
        while !self.unserved.is_empty() && failures < TUNING.first_plan.patience && goes_on(self) {
            let (seed, before) =
                (self.unserved[self.random.random_range(0..self.unserved.len())], self.unserved.len());
            self.attempt(Heat::COLD, watch, |walker| walker.gather_group(seed, usize::MAX));
            self.unserved.retain(|&id| self.design.is_left(id));
            failures = if self.unserved.len() < before { 0 } else { failures + 1 };
        }
    }
}
