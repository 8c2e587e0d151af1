//! What a search that also prices locomotives and time tells the insertions. None of it is a rule, or part of the cost.

use super::{Design, Hop, RunId};
use crate::train_design::instance::{BlockId, Power};

/// They hold for one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    /// The share of a locomotive's price that a block pays if it is too heavy for its train.
    pub power_share: f64,
    /// A block that is late, and what each of its swaps costs on top.
    pub haste: Option<(BlockId, f64)>,
}

impl Design<'_> {
    /// None for the model's usual power.
    pub fn set_power(&mut self, run: RunId, power: Option<Power>) {
        self.runs[run].locomotive_price = power.map(|power| power.price as f32);
        for id in self.runs[run].hops() {
            let link = &self.model.instance.links[self.hops[id].link];
            self.hops[id].reserve = power.unwrap_or(self.model.usual_power).reserve_on(link);
        }
    }

    #[inline]
    pub fn locomotive_price(&self, run: RunId) -> f64 {
        self.runs[run].locomotive_price.map_or(self.model.usual_power.price, f64::from)
    }

    /// What the train can haul with the locomotives that it has, if the step cares for those.
    #[inline]
    pub fn spare_weight(&self, hop: &Hop) -> f64 {
        if self.hints.power_share > 0.0 {
            hop.spare_weight - f64::from(hop.reserve)
        } else {
            hop.spare_weight
        }
    }
}
