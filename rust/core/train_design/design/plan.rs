//! A plan's way into and out of a [`Design`].

use index_vec::index_vec;

use super::{Design, Leg};
use crate::train_design::plan::{Plan, PlanLeg};

impl Design<'_> {
    /// Trains are sorted by their routes, so that their numbers do not depend on where runs were stored.
    /// Locked trains come first, in their own order.
    pub fn plan(&self) -> Plan {
        let mut trains: Vec<_> = self.trains().collect();
        let locked = trains.iter().take_while(|&&train| self.run(train).locked).count();
        trains[locked..].sort_by_cached_key(|&train| self.routes_of(train).collect::<Vec<_>>());
        let mut plan = Plan::default();
        let mut places = index_vec![(0, 0); self.hop_slots()];
        for (number, train) in (0..).zip(trains) {
            plan.runs.extend(self.runs_from(train).map(|run| (number, self.run(run).route)));
            for (stop, hop) in (0..).zip(self.hops_from(self.run(train).first)) {
                places[hop] = (number, stop);
            }
        }
        for block in self.entries.indices() {
            plan.legs.extend(self.trip(block).iter().map(|leg| {
                let (train, board) = places[leg.first];
                PlanLeg { block, train, board, alight: places[leg.last].1 + 1 }
            }));
        }
        plan
    }

    /// Replaces the design by `plan`, which must keep every rule and begin with the locked trains.
    pub fn load(&mut self, plan: &Plan) {
        self.clear();
        self.lay(plan, self.model.locked.runs.len());
        self.commit();
    }

    /// Adds `plan`, whose first runs, `present` of them, are there already with their blocks.
    pub(super) fn lay(&mut self, plan: &Plan, present: usize) {
        let mut present = 0..present;
        let mut hops = Vec::new();
        let mut offsets = Vec::new();
        for train in plan.runs.chunk_by(|a, b| a.0 == b.0) {
            offsets.push(hops.len());
            let mut behind = None;
            for &(_, route) in train {
                let run =
                    present.next().map(|place| self.open_runs()[place]).unwrap_or_else(|| self.open(route));
                hops.extend(self.run(run).hops());
                if let Some(behind) = behind.replace(run).filter(|_| !self.run(run).locked) {
                    self.join(behind, run);
                }
            }
        }
        for trip in plan.legs.chunk_by(|a, b| a.block == b.block) {
            for leg in trip.iter().take(if self.trip(trip[0].block).is_empty() { trip.len() } else { 0 }) {
                let hops = &hops[offsets[leg.train as usize]..];
                self.board(
                    leg.block,
                    Leg { first: hops[leg.board as usize], last: hops[leg.alight as usize - 1] },
                );
            }
        }
    }
}
