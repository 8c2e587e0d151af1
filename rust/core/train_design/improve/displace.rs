//! Steps where blocks are missed for lack of room: a scarce place, on a full train or on a full link, is taken from
//! some blocks for another.

use rand::RngExt;

use super::Walker;
use crate::search::{Heat, Watch, pick};
use crate::train_design::design::Leg;
use crate::train_design::instance::BlockId;
use crate::train_design::labelling::{Step, Terms};
use crate::train_design::plan::RouteId;
use crate::train_design::tuning::TUNING;

impl Walker<'_> {
    /// A missed block costs many runs, so such steps need far more heat, until the annealing nears its end.
    pub(super) fn step_under_scarcity(&mut self, heat: Heat, watch: &Watch) {
        let (tuning, at_stake) = (&TUNING.scarcity, self.missed.at_stake());
        let warmth = ((1.0 - heat.progress) / tuning.cooling_share).clamp(0.0, 1.0);
        let hotter =
            |factor: f64| Heat { temperature: heat.temperature * factor.max(1.0).powf(warmth), ..heat };
        let urgency = (at_stake / tuning.full_stake).min(1.0);
        if self.random.random_bool(tuning.displacing_share * urgency) {
            let heat = hotter(tuning.displacing_heat * self.missed.mean_worth());
            self.attempt(heat, watch, Self::displace_for_missed);
        } else {
            self.attempt(hotter(tuning.heat * (at_stake + urgency * tuning.full_stake)), watch, Self::ruin);
        }
    }

    /// A ruin: clears the way for a missed block where that costs least. The block then goes first.
    fn displace_for_missed(&mut self) -> Option<()> {
        self.kind = "displace for a missed block";
        let (model, tuning) = (self.design().model, &TUNING.scarcity);
        let drawn = [*pick(&mut self.random, &self.missed)?, *pick(&mut self.random, &self.missed)?];
        let block =
            drawn[usize::from(self.design().block(drawn[1]).cars > self.design().block(drawn[0]).cars)];
        let terms = Terms {
            displaced_car: Some(model.displaced_car_cost(&mut self.random)),
            breadth: TUNING.recreate.breadth,
            overrun: TUNING.recreate.overrun,
            greediness: tuning.greediness * self.unit / self.run_distance,
            ..Terms::exact(model)
        };
        self.dispatcher.quote(block, terms, self.design().missed_cost(block))?;
        let (mut hops, mut barred) = (Vec::new(), Vec::new());
        for step in self.dispatcher.path() {
            match step {
                Step::Ride { first, last } => hops.extend(self.design().hops_of(Leg { first, last })),
                Step::Open { route, .. } => barred.extend((!self.design().can_open(route)).then_some(route)),
            }
        }
        self.waiting.push(block);
        if self.random.random_bool(tuning.following_share) {
            self.invite_followers(block, &barred);
        }
        (self.favoured, self.ahead) = (self.waiting.len(), 1);
        let size = *self.design().block(block);
        for hop in hops {
            while !self.design().has_room(self.design().hop(hop), &size) {
                self.lift(self.design().blocker_on(hop, &size)?.0);
            }
        }
        for &(link, times) in barred.iter().flat_map(|&route| &model.routes[route].passes) {
            while self.design().spare_passes(link) < times {
                self.close(self.design().lightest_run_on(link)?.0);
            }
        }
        Some(())
    }

    /// A run that takes another's place seldom pays for one block, so other missed blocks that it suits wait too.
    fn invite_followers(&mut self, block: BlockId, routes: &[RouteId]) {
        let (model, detour) =
            (self.design().model, self.random.random_range(1.0..TUNING.scarcity.longest_detour));
        let suits = |&other: &BlockId| {
            other != block && routes.iter().any(|&route| model.suits(route, other, detour))
        };
        self.waiting.extend(self.missed.iter().copied().filter(suits).take(TUNING.scarcity.most_followers));
    }
}
