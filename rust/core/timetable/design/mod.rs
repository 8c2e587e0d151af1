//! A timetable being changed. Shifts of its sections can be undone.
//!
//! Turns are not kept. Each train sends its locomotives to some pools, and a pool hands them out in the order in
//! which they come, which is the best for any times. So a shift is costed with the turns at each yard made anew.

mod exchange;
mod pools;
mod shift;

use index_vec::{IndexVec, index_vec};

use super::instance::{Minutes, TrainId};
use super::model::{Connection, Deadline, Model};
use super::plan::Plan;
pub use exchange::Exchange;
pub use pools::{Deliveries, Event};
pub use shift::{Conflict, Shift};

#[derive(Clone, Debug)]
pub struct Design<'m> {
    pub model: &'m Model,
    /// By section. A train's first has no hold.
    phases: Vec<Minutes>,
    holds: Vec<Minutes>,
    deliveries: Deliveries,
    /// The locomotives on each train.
    carried: IndexVec<TrainId, i64>,
    /// The events of the model's pools, and then of one for each locked turn; and each section's pools.
    pools: Vec<Vec<Event>>,
    pools_at: Vec<Vec<usize>>,
    /// The minutes that locomotives stand in each pool, and those by which each deadline is missed.
    idle: Vec<f64>,
    late: Vec<Minutes>,
    /// For up to so many minutes of the period a pool may lack a locomotive, and pays that share of one. With 0 the
    /// cost is the true one.
    leniency: Minutes,
    cost: f64,
    /// By how many minutes entries are too close, over all pairs.
    conflicts: Minutes,
    journal: shift::Journal,
    /// The sections of the shift in hand bear the current stamp.
    stamps: Vec<u64>,
    stamp: u64,
    sorted: Vec<(Minutes, i64)>,
}

impl<'m> Design<'m> {
    /// It is no timetable until it has been given times and turns.
    pub fn new(model: &'m Model) -> Self {
        let sections = model.sections.len();
        Self {
            model,
            phases: vec![0; sections],
            holds: vec![0; sections],
            deliveries: index_vec![Vec::new(); model.trains.len()],
            carried: index_vec![0; model.trains.len()],
            pools: Vec::new(),
            pools_at: vec![Vec::new(); sections],
            idle: Vec::new(),
            late: vec![0; model.deadlines.len()],
            leniency: 0,
            cost: 0.0,
            conflicts: 0,
            journal: shift::Journal::default(),
            stamps: vec![0; sections],
            stamp: 0,
            sorted: Vec::new(),
        }
    }

    pub fn load(&mut self, plan: &Plan) {
        self.leniency = 0;
        for train in self.model.trains.indices() {
            self.set_times(train, &plan.times[self.model.trains[train].sections.clone()]);
        }
        self.deliver(self.deliveries_of(&plan.turns));
    }

    /// Takes a departure and holds. Settle afterwards.
    pub fn set_times(&mut self, train: TrainId, times: &[Minutes]) {
        let (sections, mut clock) = (self.model.trains[train].sections.clone(), 0);
        for (section, &time) in sections.clone().zip(times) {
            clock += time;
            self.phases[section] = clock.rem_euclid(self.model.instance.period);
            self.holds[section] = if section == sections.start { 0 } else { time };
        }
    }

    /// A train's departure and holds.
    pub fn times_of(&self, train: TrainId) -> impl Iterator<Item = Minutes> {
        let sections = self.model.trains[train].sections.clone();
        std::iter::once(self.phases[sections.start])
            .chain(self.holds[sections.start + 1..sections.end].iter().copied())
    }

    pub fn plan(&self) -> Plan {
        let times = self.model.trains.indices().flat_map(|train| self.times_of(train));
        Plan { times: std::iter::once(0).chain(times).collect(), turns: self.turns() }
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    pub fn conflicts(&self) -> Minutes {
        self.conflicts
    }

    pub fn leniency(&self) -> Minutes {
        self.leniency
    }

    /// It must be less than the period.
    pub fn set_leniency(&mut self, minutes: Minutes) {
        if std::mem::replace(&mut self.leniency, minutes) != minutes {
            self.recost();
        }
    }

    #[inline]
    pub fn phase(&self, section: usize) -> Minutes {
        self.phases[section]
    }

    #[inline]
    pub fn hold(&self, section: usize) -> Minutes {
        self.holds[section]
    }

    /// With its holds.
    pub fn duration(&self, train: TrainId) -> Minutes {
        let prepared = &self.model.trains[train];
        prepared.duration + self.holds[prepared.sections.clone()].iter().sum::<Minutes>()
    }

    #[inline]
    pub fn slack(&self, connection: &Connection) -> Minutes {
        self.model.wrap(
            self.phases[connection.to as usize] - self.phases[connection.from as usize] + connection.offset,
        )
    }

    fn lateness(&self, deadline: &Deadline) -> Minutes {
        let slack: Minutes = deadline.connections.iter().map(|connection| self.slack(connection)).sum();
        let held: Minutes = deadline.held.iter().flat_map(|held| &self.holds[held.clone()]).sum();
        (deadline.least + slack + held).max(0)
    }

    /// Commits, and sums the cost and the conflicts afresh.
    pub fn settle(&mut self) {
        self.conflicts = self.count_conflicts();
        self.recost();
    }

    /// The same without the conflicts, which are counted in whole numbers and so never drift.
    pub fn recost(&mut self) {
        let model = self.model;
        self.late = model.deadlines.iter().map(|deadline| self.lateness(deadline)).collect();
        self.idle = (0..self.pools.len()).map(|pool| self.count_idle(pool)).collect();
        let waiting = model.connections.iter().map(|each| each.weight * self.slack(each) as f64);
        let held =
            model.sections.iter().zip(&self.holds).map(|(section, &hold)| section.hold_weight * hold as f64);
        let late =
            model.deadlines.iter().zip(&self.late).map(|(deadline, &late)| deadline.weight * late as f64);
        self.cost =
            model.least_car_cost + waiting.chain(held).chain(late).sum::<f64>() + self.locomotive_cost();
        self.commit();
    }
}
