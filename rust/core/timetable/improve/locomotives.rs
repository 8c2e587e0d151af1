//! Where the locomotives go: exchanges between two runnings, and now and then a flow for all. Where it pays,
//! a [`Matching`] keeps the best turns after every step instead.
//!
//! The fleet is a whole number, so no small shift shows the way to a lower one. Under *leniency* a turn that is just
//! missed costs only a part of a locomotive, and the less the nearer it is. Each annealing begins so, and ends exact.

use rand::RngExt;

use super::Walker;
use crate::search::{Watch, below};
use crate::timetable::design::Exchange;
use crate::timetable::instance::{Minutes, RunningId};
use crate::timetable::model::Model;
use crate::timetable::tuning::TUNING;
use crate::timetable::turns::{Matching, Reach};

/// In a week and on single track, where a step takes long anyway.
pub(super) fn suits_matching(model: &Model, reach: &Reach) -> bool {
    let prices = model.instance.prices;
    (model.instance.is_weekly() || model.needs_paths)
        && model.locked.turns.is_empty()
        && prices.locomotive + prices.light > 0.0
        && reach.count_turns(model) <= TUNING.matching.most_turns
}

impl Walker<'_> {
    /// Hands its turns back to the design.
    pub(super) fn drop_matching(&mut self) {
        if let Some(matching) = self.matching.take() {
            self.design.deliver(matching.deliveries());
            self.design.omit_locomotives(false);
        }
    }

    /// Whether the changes since the last commit may come to no more than `threshold`, once the turns have followed.
    #[inline]
    pub(super) fn may_cost(&self, threshold: f64) -> bool {
        let hope = || TUNING.matching.hope * self.unit;
        self.priced_cost() <= threshold + if self.matching.is_some() { hope() } else { 0.0 }
    }

    /// Commits them if they do.
    #[inline]
    pub(super) fn commit_within(&mut self, threshold: f64) -> bool {
        let (left, may_cost) = (threshold - self.priced_cost(), self.may_cost(threshold));
        let follows = |matching: &mut Matching| {
            matching.follow(&self.design, self.design.shifted_trains(), matching.cost() + left)
        };
        let is_kept = may_cost && self.matching.as_mut().is_none_or(follows);
        is_kept.then(|| self.design.commit()).is_some()
    }

    pub(super) fn send_locomotives(&mut self, rounds: usize, watch: &Watch) {
        self.drop_matching();
        self.reach.deliver(&mut self.design, rounds, watch);
        self.adopt();
    }

    /// Keeps leniency and flows in step with the annealing, of which the share `progress` is done.
    pub(super) fn review_locomotives(&mut self, progress: f64, watch: &Watch) {
        let (instance, before, tuning) =
            (&self.design.model.instance, self.design.leniency(), &TUNING.locomotives);
        let (stages, first) = match self.wants_matching {
            true if self.focus.is_empty() => (TUNING.matching.stages, TUNING.matching.leniency),
            true => (TUNING.matching.graft_stages, TUNING.matching.graft_leniency),
            false => (tuning.leniency_stages, tuning.first_leniency),
        };
        let share = if self.wants_matching { TUNING.matching.lenient_share } else { tuning.lenient_share };
        let left = ((1.0 - progress / share).max(0.0) * stages).ceil() / stages;
        // A plan whose changes have a price is to stay near where it is.
        let first = if self.price() > 0.0 || instance.prices.locomotive == 0.0 { 0.0 } else { first };
        let (day, days) = (instance.period.min(1440) as f64, (instance.cycle / instance.period) as f64);
        self.design.set_leniency((first * left * day * days) as Minutes);
        let (now, rounds) =
            (self.design.leniency(), if self.focus.is_empty() { tuning.flow_rounds } else { 0 });
        if self.wants_matching && self.design.conflicts() == 0 {
            if self.matching.is_none() || now != before || self.until_flow == 0 {
                self.drop_matching();
                // A flow finds the far pools that are worth a light run.
                if rounds > 0 {
                    self.send_locomotives(rounds, watch)
                } else {
                    self.adopt()
                }
                self.matching = Matching::new(&self.design, self.reach, watch);
                self.design.omit_locomotives(self.matching.is_some());
            }
        } else if self.until_flow == 0 || (before > 0 && now == 0) {
            self.send_locomotives(rounds, watch);
        }
        self.until_flow -= 1;
    }

    /// Lets two runnings send some locomotives to each other's pools, if that costs no more than `allowance`.
    pub(super) fn exchange(&mut self, allowance: f64) {
        let (design, instance, before) = (&self.design, &self.design.model.instance, self.design.cost());
        let (prices, runnings, random) = (instance.prices, &design.model.runnings, &mut self.random);
        let room =
            allowance + TUNING.locomotives.most_light_share * prices.locomotive * instance.cycle as f64;
        let seed = self.focus.get(random.random_range(0..self.focus.len().max(1))).map(|&train| {
            let own = &design.model.trains[train].runnings;
            RunningId::new(own.start + if own.len() > 1 { below(random, own.len()) } else { 0 })
        });
        let mut draw = |running: Option<RunningId>| {
            let running =
                running.unwrap_or_else(|| RunningId::from_raw(random.random_range(0..runnings.len() as u32)));
            let its = &design.deliveries()[running];
            its.get(random.random_range(0..its.len().max(1) as u32) as usize)
                .map(|&(pool, count)| (running, pool, count))
        };
        let Some((running, own, count)) = draw(seed) else { return };
        let found = (0..TUNING.locomotives.partners).filter_map(|_| draw(None)).find_map(
            |(other, pool, its_count)| {
                let exchange = Exchange {
                    runnings: [running, other],
                    pools: [own, pool],
                    locomotives: count.min(its_count),
                };
                let suits = running != other
                    && own != pool
                    && design.model.pools[own].fleet == design.model.pools[pool].fleet
                    && design.is_near(exchange);
                let growth = || Some(design.light_growth(exchange)).filter(|minutes| minutes.is_finite());
                (suits && (prices.locomotive + prices.light) * growth()? <= room).then_some(exchange)
            },
        );
        let Some(mut exchange) = found else { return };
        if self.random.random_bool(0.3) {
            exchange.locomotives = 1;
        }
        self.design.exchange(exchange);
        if self.design.cost() > before + allowance {
            self.design.exchange(exchange.reversed());
        }
    }
}
