//! What the timetable is expected to add to an operating plan's cost, kept in step with that plan.

use index_vec::IndexVec;

use super::model::Model;
use super::trains::Train;
use crate::blocking::{self, BlockKey, ShipmentId};
use crate::operating_plan::key_of;
use crate::train_design::{Design, RunId};

#[derive(Clone, Default)]
pub struct Estimate {
    /// As of the last commit: each train by its first run, and each run's train.
    trains: IndexVec<RunId, Train>,
    owners: IndexVec<RunId, Option<RunId>>,
    balances: Vec<i32>,
    lateness: IndexVec<ShipmentId, f64>,
    cost: f64,

    // What the step in hand changes.
    old: Vec<RunId>,
    new: Vec<Train>,
    late: Vec<(ShipmentId, f64)>,
    growth: f64,
    firsts: Vec<RunId>,
    keys: Vec<BlockKey>,
}

impl Estimate {
    /// Also tells the design its trains' power.
    pub fn of(model: &Model, blocking: &blocking::Design, design: &mut Design) -> Self {
        let promises = model.times.promises.indices();
        let lateness: IndexVec<_, _> = promises.map(|id| model.lateness(blocking, design, id)).collect();
        let mut estimate = Self {
            balances: vec![0; model.ledger.prices.len()],
            new: design.trains().map(|first| model.train(design, first)).collect(),
            ..Self::default()
        };
        estimate.growth = lateness.iter().sum::<f64>() + estimate.book(model, 1);
        estimate.book(model, -1);
        estimate.lateness = lateness;
        estimate.commit(model, design);
        estimate
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// As last reviewed.
    pub fn growth(&self) -> f64 {
        self.growth
    }

    /// As of the last commit.
    pub fn train_with(&self, run: RunId) -> Option<&Train> {
        Some(&self.trains[(*self.owners.get(run)?)?])
    }

    pub fn lateness(&self, id: ShipmentId) -> f64 {
        self.lateness[id]
    }

    /// By how much the edits since the last commit change it.
    pub fn review(&mut self, model: &Model, blocking: &blocking::Design, design: &Design) -> f64 {
        self.old.clear();
        self.firsts.clear();
        design.changed_runs(|run| {
            let old = self.owners.get(run).copied().flatten();
            self.old.extend(old.filter(|train| !self.old.contains(train)));
            let new = design.is_open(run).then(|| design.run(run).train);
            self.firsts.extend(new.filter(|train| !self.firsts.contains(train)));
        });
        self.new.clear();
        self.new.extend(self.firsts.iter().map(|&first| model.train(design, first)));
        self.growth = self.book(model, 1) + self.review_promises(model, blocking, design);
        self.book(model, -1);
        self.growth
    }

    fn review_promises(&mut self, model: &Model, blocking: &blocking::Design, design: &Design) -> f64 {
        self.late.clear();
        if model.times.prices.late == 0.0 {
            return 0.0;
        }
        self.keys.clear();
        self.keys.extend(design.changed_blocks().map(|piece| key_of(&design.entries()[piece])));
        self.keys.extend(design.replaced().iter().map(|[old, _]| key_of(old)));
        self.keys.sort_unstable();
        self.keys.dedup();
        let held = self.keys.iter().flat_map(|&key| blocking.shipments_in(key)).copied();
        for id in held.chain(blocking.changes().map(|change| change.0)) {
            if model.times.promises[id].is_finite() && self.late.iter().all(|known| known.0 != id) {
                self.late.push((id, model.lateness(blocking, design, id)));
            }
        }
        self.late.iter().map(|&(id, cost)| cost - self.lateness[id]).sum()
    }

    /// Enters the new trains in the accounts in place of the old, or with -1 takes that back. Gives the growth in cost.
    fn book(&mut self, model: &Model, sign: i32) -> f64 {
        let old = self.old.iter().map(|&first| (&self.trains[first], -sign));
        let mut growth = 0.0;
        for (train, sign) in old.chain(self.new.iter().map(|train| (train, sign))) {
            growth += f64::from(sign) * train.cost;
            for &(account, amount) in &train.entries {
                let before = self.balances[account];
                self.balances[account] += sign * amount;
                growth +=
                    model.ledger.prices[account] * f64::from(self.balances[account].abs() - before.abs());
            }
        }
        growth
    }

    /// Keeps what was last reviewed, and tells the design the power of the trains that have changed.
    pub fn commit(&mut self, model: &Model, design: &mut Design) {
        self.book(model, 1);
        self.cost += self.growth;
        self.late.drain(..).for_each(|(id, cost)| self.lateness[id] = cost);
        self.trains.resize(design.run_slots(), Train::default());
        self.owners.resize(design.run_slots(), None);
        for run in self.old.drain(..).flat_map(|first| std::mem::take(&mut self.trains[first].runs)) {
            self.owners[run] = None;
            design.set_power(run, None);
        }
        for train in self.new.drain(..) {
            let first = train.runs[0];
            for &run in &train.runs {
                self.owners[run] = Some(first);
                design.set_power(run, Some(train.power(model.times, 0)));
            }
            self.trains[first] = train;
        }
    }
}
