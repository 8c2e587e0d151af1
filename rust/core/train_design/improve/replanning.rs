//! What steps do otherwise where each change to the warm start has a price.

use rand::RngExt;

use super::{Attempt, Walker};
use crate::search::{Heat, Watch};
use crate::train_design::tuning::TUNING;

impl Walker<'_> {
    pub(super) fn change_price(&self) -> f64 {
        self.warm_start.map_or(0.0, |warm_start| warm_start.price)
    }

    pub(super) fn count_charge(&self) -> f64 {
        self.warm_start.map_or(0.0, |warm_start| warm_start.charge(self.design()))
    }

    /// Few steps lead back to the warm start. So a step has too little heat to pay for a change, and at first only
    /// large savings are taken: a small one might stand in their way.
    pub(super) fn priced_leeway(&mut self, heat: Heat) -> f64 {
        let (price, tuning) = (self.change_price(), &TUNING.replanning);
        let temperature = (heat.temperature * self.unit).min(tuning.temperature_per_change * price);
        let choosiness = (1.0 - heat.progress / tuning.choosy_share).max(0.0).powi(2);
        Heat { temperature, ..heat }.threshold(&mut self.random)
            - choosiness * tuning.first_saving * (self.unit + price)
    }

    /// [`Self::finish`] with such a price. Some changes pay only together, so now and then a step that is a little
    /// too dear is followed by others nearby, and all are judged as one.
    pub(super) fn finish_priced(&mut self, attempt: Attempt, watch: &Watch) -> Option<f64> {
        let (price, threshold) = (self.change_price(), attempt.threshold);
        let is_patient = self.random.random_bool(TUNING.replanning.patient_share);
        let credit = if is_patient { (self.unit + 2.0 * price) * self.random.random::<f64>() } else { 0.0 };
        let mut charge = self.finish_within(threshold + credit, self.charge, watch)?;
        let mut total = self.design().cost() + charge;
        if total <= threshold {
            return Some(charge);
        }
        let focus = std::mem::replace(&mut self.focus, self.yards.clone());
        for _ in 0..TUNING.replanning.further_steps {
            let mark = self.design().mark();
            self.begin_step();
            let ruin = self.seed_run().and_then(|seed| self.ruin_around(seed));
            match ruin.and_then(|()| self.finish_within(total, charge, watch)) {
                Some(new) => (charge, total) = (new, self.design().cost() + new),
                None => self.dispatcher.design.undo(mark),
            }
            if total <= threshold {
                break;
            }
        }
        self.focus = focus;
        (total <= threshold).then_some(charge)
    }

    /// Finishes a step that began with this `charge`. Returns the new one, if the cost with it is within `threshold`.
    fn finish_within(&mut self, threshold: f64, charge: f64, watch: &Watch) -> Option<f64> {
        self.spares_others = self.random.random();
        let highest = |undone: f64| threshold - charge + charge.min(undone * self.change_price());
        let (likely, most) = (highest(1.0), highest(TUNING.replanning.most_undone));
        (self.recreate(Some(likely), 0.0, watch) && self.clean_up() && self.design().cost() <= most)
            .then(|| self.count_charge())
            .filter(|charge| self.design().cost() + charge <= threshold)
    }
}
