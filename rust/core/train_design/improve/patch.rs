//! Recombination of like designs: one connected patch of their differences is taken over.
//!
//! Good designs agree in most places. A whole patch keeps the donor's balances of crews and trains, and leaves the host's
//! elsewhere, so it is better or worse on its own.

use index_vec::{IndexVec, index_vec};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::Walker;
use super::graft::runs_from;
use crate::network::YardId;
use crate::search::{Walk, Watch, stream};
use crate::train_design::design::Design;
use crate::train_design::instance::BlockId;
use crate::train_design::plan::RouteId;
use crate::train_design::tuning::TUNING;

type Arc = [YardId; 2];

fn way(design: &Design, block: BlockId) -> Vec<Arc> {
    let hops = design.trip(block).iter().flat_map(|&leg| design.hops_of(leg));
    hops.map(|hop| [design.hop(hop).from, design.hop(hop).to]).collect()
}

impl Walker<'_> {
    /// Takes the donor's runs in one patch. Returns how many runs leave its yards. None, and
    /// nothing is changed, if the designs do not differ.
    pub(super) fn take_patch(&mut self, watch: &Watch) -> Option<usize> {
        let (before, model) = (self.cost(), self.design().model);
        let (routes, ways) = (self.other_runs(), self.other_ways());
        let inside = self.focus_on_patch(&routes, &ways)?;
        let is_inside = |&&(route, _): &&(RouteId, i32)| {
            inside[model.routes[route].origin] && inside[model.routes[route].destination]
        };
        for &(route, more) in routes.iter().filter(is_inside) {
            let design = self.design();
            let runs = design
                .open_runs()
                .iter()
                .copied()
                .filter(|&run| design.run(run).route == route && design.is_free(run));
            let mut runs: Vec<_> = runs.collect();
            for _ in 0..runs.len().min(more.min(0).unsigned_abs() as usize) {
                let run = runs.swap_remove(self.random.random_range(0..runs.len()));
                self.close(run);
            }
        }
        for &(route, more) in routes.iter().filter(is_inside) {
            (0..more).for_each(|_| _ = self.open(route));
        }
        for (block, [from, to]) in ways {
            if inside[from] && inside[to] && !self.waiting.contains(&block) {
                self.lift(block);
            }
        }
        self.insert_well(watch);
        let runs = self.focus.iter().map(|&yard| runs_from(self.design(), yard)).sum::<usize>().max(4);
        let steps = TUNING.patch.trial_steps * runs;
        for most_rise in TUNING.patch.trial_rises {
            if (TUNING.patch.promising_rise..most_rise).contains(&((self.cost() - before) / self.unit)) {
                let steps = (0..steps)
                    .take_while(|_| watch.halted().is_none())
                    .map(|step| step as f64 / steps as f64);
                steps.for_each(|progress| self.step(TUNING.patch.trial_cooling.at(progress), watch));
            }
        }
        self.is_unpromising = self.cost() >= before + TUNING.patch.promising_rise * self.unit;
        Some(runs)
    }

    /// The routes on which the donor has more runs, or fewer, with how many more.
    fn other_runs(&self) -> Vec<(RouteId, i32)> {
        let mut more: IndexVec<RouteId, i32> = index_vec![0; self.donor.model.routes.len()];
        for (design, sign) in [(&self.donor, 1), (self.design(), -1)] {
            design.open_runs().iter().for_each(|&run| more[design.run(run).route] += sign);
        }
        more.into_iter_enumerated().filter(|entry| entry.1 != 0).collect()
    }

    /// The arcs that a block passes in only one of the designs.
    fn other_ways(&self) -> Vec<(BlockId, Arc)> {
        let mut others = Vec::new();
        for block in self.donor.entries().indices() {
            let ways = [way(self.design(), block), way(&self.donor, block)];
            for side in (0..2).filter(|_| ways[0] != ways[1]) {
                others.extend(
                    ways[side].iter().filter(|arc| !ways[1 - side].contains(arc)).map(|&arc| (block, arc)),
                );
            }
        }
        others
    }

    /// Spreads the focus along the differences. It begins where they are more than other segments over the same links.
    fn focus_on_patch(
        &mut self,
        routes: &[(RouteId, i32)],
        ways: &[(BlockId, Arc)],
    ) -> Option<IndexVec<YardId, bool>> {
        let model = self.design().model;
        let mut passes = FxHashMap::<Arc, i32>::default();
        let mut arcs = Vec::new();
        for &(route, more) in routes {
            for pair in model.routes[route].yards.windows(2) {
                *passes.entry([pair[0], pair[1]]).or_default() += more;
                arcs.push([pair[0], pair[1]]);
            }
        }
        let mut seeds: Vec<_> = arcs.iter().copied().filter(|arc| passes[arc] != 0).collect();
        if self.random.random_bool(TUNING.patch.along_ways_share) {
            [&mut seeds, &mut arcs].into_iter().for_each(|list| list.extend(ways.iter().map(|way| way.1)));
        }
        let mut inside = index_vec![false; model.yards()];
        self.focus = vec![seeds.choose(&mut self.random)?[0]];
        inside[self.focus[0]] = true;
        let mut place = 0;
        while let Some(&yard) = self.focus.get(place).filter(|_| self.focus.len() < TUNING.patch.most_yards) {
            place += 1;
            let ends = arcs.iter().filter(|arc| arc.contains(&yard)).flatten();
            self.focus.extend(ends.filter(|&&end| !std::mem::replace(&mut inside[end], true)));
        }
        Some(inside)
    }

    fn insert_well(&mut self, watch: &Watch) {
        let (mark, waiting, runs) = (self.design().mark(), self.waiting.clone(), self.runs.clone());
        let seed = self.random.random();
        let insert = |walker: &mut Self, number: usize| {
            walker.dispatcher.design.undo(mark);
            walker.random = stream(seed, number as u64);
            walker.begin_step();
            walker.waiting.clone_from(&waiting);
            runs.iter().for_each(|&run| walker.touch(run));
            walker.recreate(None, 0.0, watch);
            walker.clean_up();
            (walker.design().cost(), number)
        };
        let tries = (0..TUNING.patch.tries).map(|number| insert(self, number));
        let best = tries.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1);
        insert(self, best);
        self.adopt();
    }
}
