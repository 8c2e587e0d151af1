//! A timetable being changed. Shifts of its stretches can be undone.
//!
//! Turns are not kept. Each running sends its locomotives to some pools, and a pool hands them out in the order in
//! which they come, which is the best for any times. So a shift is costed with the turns at each yard made anew.

mod conflicts;
mod exchange;
mod loads;
mod pools;
mod shift;

use index_vec::{IndexVec, index_vec};

use super::instance::{Minutes, RunningId, TrainId};
use super::model::{Boarding, Charge, Connection, Measure, Model};
use super::plan::Plan;
pub use conflicts::Conflict;
pub use exchange::Exchange;
use loads::Loads;
pub use pools::{Deliveries, Event};
pub use shift::Shift;

#[derive(Clone, Debug)]
pub struct Design<'m> {
    pub model: &'m Model,
    /// By stretch. A train's first has no hold.
    phases: Vec<Minutes>,
    holds: Vec<Minutes>,
    /// Only in a week: the phases in that, for a running on Monday. A daily train may be shifted into another day.
    in_week: Vec<Minutes>,
    /// By train, and last for the clock.
    is_lifted: Vec<bool>,
    deliveries: Deliveries,
    /// The locomotives on all runnings of each train.
    carried: IndexVec<TrainId, i64>,
    /// The events of the model's pools, and then of one for each locked turn; and each stretch's pools.
    pools: Vec<Vec<Event>>,
    pools_at: Vec<Vec<usize>>,
    /// The minutes that locomotives stand in each pool, and what each charge comes to.
    idle: Vec<f64>,
    amounts: Vec<i64>,
    loads: Loads,
    /// For up to so many minutes of the cycle a pool may lack a locomotive, and pays that share of one. With 0 the
    /// cost is the true one.
    leniency: Minutes,
    /// Whether they are left out of the cost, for a caller that finds the turns by itself.
    omits_locomotives: bool,
    cost: f64,
    /// The minutes of all conflicts.
    conflicts: Minutes,
    journal: shift::Journal,
    /// The stretches of the shift in hand bear the current stamp.
    stamps: Vec<u64>,
    stamp: u64,
    /// The shifts so far, and for each charge the last that has counted it anew.
    shifts: u64,
    last_shifts: Vec<u64>,
    sorted: Vec<(Minutes, i64)>,
}

impl<'m> Design<'m> {
    /// It is no timetable until it has been given times and turns.
    pub fn new(model: &'m Model) -> Self {
        let stretches = model.stretches.len();
        Self {
            model,
            phases: vec![0; stretches],
            holds: vec![0; stretches],
            in_week: vec![0; stretches],
            is_lifted: vec![false; model.trains.len() + 1],
            deliveries: index_vec![Vec::new(); model.runnings.len()],
            carried: index_vec![0; model.trains.len()],
            pools: Vec::new(),
            pools_at: vec![Vec::new(); stretches],
            idle: Vec::new(),
            amounts: vec![0; model.charges.len()],
            loads: Loads::default(),
            leniency: 0,
            omits_locomotives: false,
            cost: 0.0,
            conflicts: 0,
            journal: shift::Journal::default(),
            stamps: vec![0; stretches],
            stamp: 0,
            shifts: 0,
            last_shifts: vec![0; model.charges.len()],
            sorted: Vec::new(),
        }
    }

    pub fn load(&mut self, plan: &Plan) {
        (self.leniency, self.omits_locomotives) = (0, false);
        for train in self.model.trains.indices() {
            self.set_times(train, &plan.times[self.model.trains[train].stretches.clone()]);
        }
        self.deliver(self.deliveries_of(&plan.turns));
    }

    /// Takes a departure and holds. Settle afterwards.
    pub fn set_times(&mut self, train: TrainId, times: &[Minutes]) {
        let (stretches, instance) = (self.model.trains[train].stretches.clone(), &self.model.instance);
        let round = if self.model.trains[train].changes_days { instance.cycle } else { instance.period };
        let mut clock = times[0].rem_euclid(round) - times[0];
        for (stretch, &time) in stretches.clone().zip(times) {
            clock += time;
            self.phases[stretch] = clock % instance.period;
            self.in_week[stretch] = clock % instance.cycle;
            self.holds[stretch] = if stretch == stretches.start { 0 } else { time };
        }
    }

    /// A train's departure and holds.
    pub fn times_of(&self, train: TrainId) -> impl Iterator<Item = Minutes> {
        let stretches = self.model.trains[train].stretches.clone();
        let phases = if self.model.trains[train].changes_days { &self.in_week } else { &self.phases };
        std::iter::once(phases[stretches.start])
            .chain(self.holds[stretches.start + 1..stretches.end].iter().copied())
    }

    pub fn plan(&self) -> Plan {
        let times = self.model.trains.indices().flat_map(|train| self.times_of(train));
        Plan { times: std::iter::once(0).chain(times).collect(), turns: self.turns() }
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The part of the cost that is only the price of a risk.
    pub fn risk_cost(&self) -> f64 {
        let charges = self.model.charges.iter().zip(&self.amounts);
        let risks = charges.filter(|(charge, _)| matches!(charge.measure, Measure::Risk(_)));
        risks.map(|(charge, &amount)| charge.weight * amount as f64).sum()
    }

    #[inline]
    pub fn conflicts(&self) -> Minutes {
        self.conflicts
    }

    pub fn leniency(&self) -> Minutes {
        self.leniency
    }

    /// It must be less than the cycle.
    pub fn set_leniency(&mut self, minutes: Minutes) {
        if std::mem::replace(&mut self.leniency, minutes) != minutes {
            self.recost();
        }
    }

    pub fn omit_locomotives(&mut self, omits: bool) {
        if std::mem::replace(&mut self.omits_locomotives, omits) != omits {
            self.recost();
        }
    }

    #[inline]
    pub fn phase(&self, stretch: usize) -> Minutes {
        self.phases[stretch]
    }

    /// By stretch, its phase in the cycle.
    #[inline]
    fn in_cycle(&self) -> &[Minutes] {
        if self.model.instance.is_weekly() { &self.in_week } else { &self.phases }
    }

    /// In the cycle.
    pub fn departure(&self, running: RunningId) -> Minutes {
        let first = self.model.train_of(running).stretches.start;
        self.model.wrap_cycle(self.in_cycle()[first] + self.model.runnings[running].offset)
    }

    #[inline]
    pub fn amount(&self, charge: usize) -> i64 {
        self.amounts[charge]
    }

    /// What each minute of the hold before a stretch costs in cars and locomotives aboard.
    #[inline]
    pub fn hold_weight(&self, stretch: usize) -> f64 {
        let (model, own) = (self.model, &self.model.stretches[stretch]);
        own.hold_weight + model.instance.prices.locomotive * self.carried[own.train] as f64
    }

    #[inline]
    pub fn hold(&self, stretch: usize) -> Minutes {
        self.holds[stretch]
    }

    /// With its holds.
    pub fn duration(&self, train: TrainId) -> Minutes {
        let prepared = &self.model.trains[train];
        prepared.duration + self.holds[prepared.stretches.clone()].iter().sum::<Minutes>()
    }

    #[inline]
    pub fn slack(&self, connection: &Connection) -> Minutes {
        self.model.wrap(
            self.phases[connection.to as usize] - self.phases[connection.from as usize] + connection.offset,
        )
    }

    fn count_amount(&self, charge: &Charge) -> i64 {
        let slack: Minutes = charge.connections.iter().map(|connection| self.slack(connection)).sum();
        let held: Minutes = charge.held.iter().flat_map(|held| &self.holds[held.clone()]).sum();
        let period = self.model.instance.period;
        charge.amount(slack + held, period, |&Boarding { from, to, offset, .. }| {
            let slack =
                self.model.wrap_cycle(self.in_week[to as usize] - self.in_week[from as usize] + offset);
            // Much quicker than in 64 bits.
            (slack as u32 / period as u32).into()
        })
    }

    /// Commits, and sums the cost and the conflicts afresh.
    pub fn settle(&mut self) {
        self.conflicts = self.count_conflicts();
        self.recost();
    }

    /// The same without the conflicts, which are counted in whole numbers and so never drift.
    pub fn recost(&mut self) {
        let model = self.model;
        self.amounts = model.charges.iter().map(|charge| self.count_amount(charge)).collect();
        self.idle = (0..self.pools.len()).map(|pool| self.count_idle(pool)).collect();
        let waiting = model.connections.iter().map(|each| each.weight * self.slack(each) as f64);
        let held =
            model.stretches.iter().zip(&self.holds).map(|(stretch, &hold)| stretch.hold_weight * hold as f64);
        let charged =
            model.charges.iter().zip(&self.amounts).map(|(charge, &amount)| charge.weight * amount as f64);
        let locomotives = if self.omits_locomotives { 0.0 } else { self.locomotive_cost() };
        self.cost = model.least_car_cost + waiting.chain(held).chain(charged).sum::<f64>() + locomotives;
        let loading;
        (self.loads, loading) = Loads::of(model, &self.amounts);
        self.cost += loading;
        self.commit();
    }
}
