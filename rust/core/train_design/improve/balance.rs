//! Empty runs: dropping those that no longer pay, and adding those that mend an imbalance or leave a dear terminal.

use super::Walker;
use crate::network::YardId;
use crate::train_design::design::{Design, imbalance_growth};
use crate::train_design::plan::RouteId;
use crate::train_design::tuning::TUNING;

#[derive(Clone, Copy, Default)]
struct Chain {
    routes: [Option<RouteId>; TUNING.recreate.most_empty_runs],
    /// Without the train start, which linking the chain to other trains may save.
    cost: f64,
}

impl Walker<'_> {
    pub(super) fn drop_empty_runs(&mut self) {
        for place in 0..self.runs.len() {
            let run = self.runs[place];
            if self.design().is_free(run) && self.design().is_empty(run) {
                self.dispatcher.design.cancel(run);
            }
        }
    }

    /// Runs empty trains into or out of `yard` while that pays.
    pub(super) fn balance_at(&mut self, yard: YardId) {
        let design = self.design();
        if design.traffic(yard).balance() == 0 && design.model.dearest_terminal == 0.0 {
            return;
        }
        while self.run_empty(yard, true) || self.run_empty(yard, false) {}
    }

    /// Adds the most promising chain, if it pays.
    fn run_empty(&mut self, yard: YardId, inbound: bool) -> bool {
        let design = self.design();
        let (traffic, instance) = (design.traffic(yard), &design.model.instance);
        let growth = imbalance_growth(traffic.balance(), if inbound { -1 } else { 1 });
        let is_loose = if inbound { &traffic.starts } else { &traffic.ends }.is_empty();
        let terminal = instance.yards[yard].terminal;
        if growth > 0.0 && (is_loose || terminal == 0.0) {
            return false;
        }
        let mut best = Chain { cost: instance.prices.train_start, ..Chain::default() };
        let start = Chain { cost: growth * instance.prices.train_imbalance - terminal, ..Chain::default() };
        extend(design, yard, inbound, start, 0, &mut best);
        best.routes[0].is_some() && self.try_chain(best, inbound)
    }

    fn try_chain(&mut self, chain: Chain, inbound: bool) -> bool {
        let design = &mut self.dispatcher.design;
        let (mark, cost) = (design.mark(), design.cost());
        let mut ends = None;
        for route in chain.routes.into_iter().flatten() {
            if !design.can_open(route) {
                design.undo(mark);
                return false;
            }
            let run = design.open(route);
            let is_too_long = |end| {
                design.distance_of(design.run(end).train) + design.distance_of(run)
                    > design.model.longest_train()
            };
            ends = Some(match ends {
                None => (run, run),
                Some((first, last)) if inbound && is_too_long(first) => (run, last),
                Some((first, last)) if !inbound && is_too_long(last) => (first, run),
                Some((first, last)) if inbound => {
                    design.join(run, first);
                    (run, last)
                }
                Some((first, last)) => {
                    design.join(last, run);
                    (first, run)
                }
            });
        }
        let Some((first, last)) = ends else { return false };
        for yard in [design.route_of(first).origin, design.route_of(last).destination] {
            self.link_at(yard);
        }
        let pays = self.design().cost() < cost - 1e-9 * cost.abs();
        if !pays {
            self.dispatcher.design.undo(mark);
        }
        pays
    }
}

/// Grows `chain`, which has `length` runs, from `yard`: backwards in running order if `inbound`.
fn extend(design: &Design, yard: YardId, inbound: bool, chain: Chain, length: usize, best: &mut Chain) {
    let model = design.model;
    let prices = &model.instance.prices;
    for &outbound in &model.departures[yard] {
        let path = &model.routes[outbound];
        let route = if inbound { outbound.reversed() } else { outbound };
        let mut longer = chain;
        longer.routes[length] = Some(route);
        longer.cost += prices.train_distance * path.distance
            + path.reversals
            + prices.crew_imbalance * imbalance_growth(design.crew_balance(path.segment), route.direction());
        let turns_back =
            length > 0 && chain.routes[length - 1].is_some_and(|r| model.routes[r].segment == path.segment);
        if longer.cost - prices.train_imbalance - model.dearest_terminal >= best.cost
            || turns_back
            || !design.can_open(route)
        {
            continue;
        }
        let far_end =
            imbalance_growth(design.traffic(path.destination).balance(), if inbound { 1 } else { -1 });
        // Only a chain that can be linked at both ends saves a train start.
        let there = design.traffic(path.destination);
        let is_loose = if inbound { &there.ends } else { &there.starts }.is_empty();
        let terminal = model.instance.yards[path.destination].terminal;
        let ending = if is_loose { prices.train_start + terminal } else { -terminal };
        let cost = longer.cost + prices.train_imbalance * far_end + ending;
        if cost < best.cost {
            *best = Chain { cost, ..longer };
        }
        if length + 1
            < if model.departures[path.destination].len() > 2 {
                TUNING.recreate.usual_empty_runs
            } else {
                TUNING.recreate.most_empty_runs
            }
        {
            extend(design, path.destination, inbound, longer, length + 1, best);
        }
    }
}
