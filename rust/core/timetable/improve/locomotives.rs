//! Where the locomotives go: exchanges between two trains, and now and then a flow for all.
//!
//! The fleet is a whole number, so no small shift shows the way to a lower one. Under *leniency* a turn that is just
//! missed costs only a part of a locomotive, and the less the nearer it is. Each annealing begins so, and ends exact.

use rand::RngExt;

use super::Walker;
use crate::search::Watch;
use crate::timetable::design::Exchange;
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::tuning::TUNING;

impl Walker<'_> {
    pub(super) fn send_locomotives(&mut self, rounds: usize, watch: &Watch) {
        self.reach.deliver(&mut self.design, rounds, watch);
        self.adopt();
    }

    /// Keeps leniency and flows in step with the annealing, of which the share `progress` is done.
    pub(super) fn review_locomotives(&mut self, progress: f64, watch: &Watch) {
        let (instance, was_lenient) = (&self.design.model.instance, self.design.leniency() > 0);
        let left = ((1.0 - progress / TUNING.locomotives.lenient_share).max(0.0)
            * TUNING.locomotives.leniency_stages)
            .ceil()
            / TUNING.locomotives.leniency_stages;
        // A plan whose changes have a price is to stay near where it is.
        let first = if self.price() > 0.0 || instance.prices.locomotive == 0.0 {
            0.0
        } else {
            TUNING.locomotives.first_leniency
        };
        self.design.set_leniency((first * left * instance.period.min(1440) as f64) as Minutes);
        if self.until_flow == 0 || (was_lenient && self.design.leniency() == 0) {
            self.send_locomotives(
                if self.focus.is_empty() { TUNING.locomotives.flow_rounds } else { 0 },
                watch,
            );
        }
        self.until_flow -= 1;
    }

    /// Lets two trains send some locomotives to each other's pools, if that costs no more than `allowance`.
    pub(super) fn exchange(&mut self, allowance: f64) {
        let (design, instance, before) = (&self.design, &self.design.model.instance, self.design.cost());
        let (prices, trains, random) = (instance.prices, &instance.trains, &mut self.random);
        let room =
            allowance + TUNING.locomotives.most_light_share * prices.locomotive * instance.period as f64;
        let seed = self.focus.get(random.random_range(0..self.focus.len().max(1))).copied();
        let mut draw = |train: Option<TrainId>| {
            let train =
                train.unwrap_or_else(|| TrainId::from_raw(random.random_range(0..trains.len() as u32)));
            let its = &design.deliveries()[train];
            its.get(random.random_range(0..its.len().max(1) as u32) as usize)
                .map(|&(pool, count)| (train, pool, count))
        };
        let Some((train, own, count)) = draw(seed) else { return };
        let found = (0..TUNING.locomotives.partners).filter_map(|_| draw(None)).find_map(
            |(other, pool, its_count)| {
                let exchange = Exchange {
                    trains: [train, other],
                    pools: [own, pool],
                    locomotives: count.min(its_count),
                };
                let suits = train != other
                    && own != pool
                    && trains[train].fleet == trains[other].fleet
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
