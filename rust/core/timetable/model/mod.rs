//! An instance prepared for search.
//!
//! Between two places at which a train can be held, its times move together. That part of it is a *stretch*, and a
//! wait in a siding is a hold like any other. A stretch's *phase* is the train's departure plus its holds so far,
//! round the clock, and each time in the stretch is a fixed offset from that. Stretch 0 is the clock itself, whose
//! phase is always 0.
//!
//! A week is costed as a day, plus the whole days that cars lose to trains with days off. Only the locomotives are
//! followed from one running to the next.

mod charges;
mod loads;
mod risk;
mod track;

use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::days::Days;
use super::instance::{Instance, Minutes, RunningId, TrainId};
use super::light::{Light, Pool};
use super::plan::{Plan, Turn};
use crate::network::YardId;
pub use charges::{Boarding, Charge, Connection, Measure};
pub use loads::{Haul, Load};
pub use risk::CERTAIN;
pub use track::Claim;
use track::Timing;

pub const CLOCK: usize = 0;

#[derive(Clone, Debug, Default)]
pub struct Stretch {
    /// For the clock, the number of trains.
    pub train: usize,
    /// Those with another stretch, either way.
    pub connections: Vec<Connection>,
    /// Those that could conflict with another.
    pub claims: Vec<Claim>,
    /// Before it.
    pub most_hold: Minutes,
    /// What the cars aboard cost for each minute of that hold.
    pub hold_weight: f64,
    pub begins_in_siding: bool,
    pub charges: Vec<usize>,
}

/// What the search works out once about a train.
#[derive(Clone, Debug)]
pub struct PreparedTrain {
    pub stretches: Range<usize>,
    pub runnings: Range<usize>,
    /// With no holds.
    pub duration: Minutes,
    pub is_locked: bool,
    /// Whether its runnings are tied to their weekdays, so that it stays on its day when it is shifted past midnight.
    /// Only the whole train may be.
    pub keeps_its_days: bool,
    /// Whether it may be shifted by whole days, though it has days off.
    pub changes_days: bool,
    /// Its parts between stops at which cars board or alight, if loads count.
    pub loads: Range<usize>,
    /// Whether it claims some place twice.
    pub can_meet_itself: bool,
}

#[derive(Clone, Debug)]
pub struct Running {
    pub train: TrainId,
    /// The start of its day in the cycle.
    pub offset: Minutes,
    pub ends: [YardId; 2],
    pub pool: usize,
    /// Its least locomotives, and how many of them locked turns bring and take away.
    pub least: i64,
    pub locked: [i64; 2],
}

#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    pub trains: IndexVec<TrainId, PreparedTrain>,
    pub runnings: IndexVec<RunningId, Running>,
    pub stretches: Vec<Stretch>,
    /// Each once.
    pub connections: Vec<Connection>,
    pub charges: Vec<Charge>,
    pub loads: Vec<Load>,
    /// By place: what a claim to it must keep clear of.
    pub claims: Vec<Vec<Claim>>,
    /// Whether a train runs on single track, or over a link that has closures. Shifts alone seldom get past those.
    pub needs_paths: bool,
    pub pools: Vec<Pool>,
    /// The slack that a connection by itself would best have, for its risk.
    pub buffer: Minutes,
    /// What the cars cost with no slack, no holds and no days lost.
    pub least_car_cost: f64,
    /// The times count only for the trains that are locked.
    pub locked: Plan,
    pub light: Light,
}

impl Model {
    pub fn new(instance: Instance) -> Self {
        let mut model = Self {
            trains: IndexVec::new(),
            runnings: IndexVec::new(),
            stretches: vec![Stretch { train: instance.trains.len(), ..Stretch::default() }],
            connections: Vec::new(),
            charges: Vec::new(),
            loads: Vec::new(),
            claims: Vec::new(),
            needs_paths: false,
            pools: Vec::new(),
            buffer: 0,
            least_car_cost: 0.0,
            locked: Plan::default(),
            light: Light::new(&instance),
            instance,
        };
        let timings: IndexVec<TrainId, Timing> = model.add_trains();
        model.add_runnings();
        let arrivals =
            model.runnings.iter().map(|running| (running.ends[1], model.pools[running.pool].fleet)).collect();
        model.light.survey(&arrivals, &model.pools);
        model.add_costs(&timings);
        model.add_risks(&timings);
        model
    }

    fn add_runnings(&mut self) {
        let (instance, mut pools) = (&self.instance, FxHashMap::default());
        for (id, train) in instance.trains.iter_enumerated() {
            let [first, last] = [0, train.hops.len() - 1].map(|hop| instance.ends(train.hops[hop].arc));
            let (ends, least) = ([first[0], last[1]], train.locomotives);
            let pool = *pools.entry((ends[0], train.fleet)).or_insert_with(|| {
                self.pools.push(Pool { yard: ends[0], fleet: train.fleet, runnings: Vec::new() });
                self.pools.len() - 1
            });
            let start = self.runnings.len();
            for day in if instance.is_weekly() { train.days } else { Days(1) }.iter() {
                let offset = day * instance.period;
                let running =
                    self.runnings.push(Running { train: id, offset, ends, pool, least, locked: [0; 2] });
                self.pools[pool].runnings.push(running);
            }
            self.trains[id].runnings = start..self.runnings.len();
        }
    }

    /// The plan's times and turns must keep every rule by themselves.
    pub fn lock(&mut self, plan: Plan, trains: &[TrainId]) {
        trains.iter().for_each(|&train| self.trains[train].is_locked = true);
        for &Turn { from, to, locomotives } in &plan.turns {
            for (side, running) in [to, from].into_iter().enumerate() {
                let running = &mut self.runnings[running];
                running.locked[side] += locomotives;
                running.least = running.least.max(running.locked[side]);
                self.trains[running.train].keeps_its_days = self.instance.is_weekly();
                self.trains[running.train].changes_days = false;
            }
        }
        self.locked = plan;
    }

    /// For a time that is within one period of the clock's range.
    #[inline]
    pub fn wrap(&self, time: Minutes) -> Minutes {
        wrap(time, self.instance.period)
    }

    /// The same for the cycle.
    #[inline]
    pub fn wrap_cycle(&self, time: Minutes) -> Minutes {
        wrap(time, self.instance.cycle)
    }

    #[inline]
    pub fn train_of(&self, running: RunningId) -> &PreparedTrain {
        &self.trains[self.runnings[running].train]
    }

    /// The least locomotives of all of a train's runnings together.
    #[inline]
    pub fn least_locomotives(&self, train: TrainId) -> i64 {
        self.runnings.raw[self.trains[train].runnings.clone()].iter().map(|running| running.least).sum()
    }

    /// How many more locomotives than its least a running may carry.
    pub fn spare_places(&self, running: RunningId) -> i64 {
        (self.instance.max_locomotives - self.runnings[running].least).max(0)
    }

    /// From a running's arrival until its locomotives could leave a yard; none if they cannot get there.
    #[inline]
    pub fn turn_minutes(&self, running: RunningId, to: YardId) -> Option<Minutes> {
        let from = self.runnings[running].ends[1];
        let light = Some(self.light.minutes(from, to)).filter(|minutes| minutes.is_finite())?;
        Some(self.instance.yards[from].turn + light as Minutes)
    }

    /// Whether any of its times can change. Those of the clock, which follows the last train, cannot.
    #[inline]
    pub fn is_movable(&self, train: TrainId) -> bool {
        self.trains.get(train).is_some_and(|prepared| {
            !prepared.is_locked && (self.instance.trains[train].leeway > 0 || prepared.stretches.len() > 1)
        })
    }

    /// Well above what any plan costs beyond the least.
    pub fn penalty(&self) -> f64 {
        let Instance { period, cycle, max_hold, prices, trains, .. } = &self.instance;
        let longest = (cycle + max_hold) as f64 * 4.0;
        let weights = self
            .connections
            .iter()
            .map(|each| each.weight)
            .chain(self.stretches.iter().map(|each| each.hold_weight));
        let charges = self.charges.iter().map(|each| each.weight * each.held.len().max(1) as f64);
        let locomotives =
            trains.iter().map(|train| train.locomotives as f64 * (prices.locomotive + prices.light));
        let each_period = longest * weights.chain(charges).chain(locomotives).sum::<f64>();
        let overloads = self
            .instance
            .service
            .as_ref()
            .map_or(0.0, |service| 5.0 * service.overload_price * trains.len() as f64);
        let risks = self.charges.iter().filter(|each| matches!(each.measure, Measure::Risk(_)));
        let risks = CERTAIN * risks.map(|each| each.weight).sum::<f64>();
        1.0 + overloads + risks + self.least_car_cost + each_period * (cycle / period) as f64
    }
}

#[inline]
fn wrap(time: Minutes, period: Minutes) -> Minutes {
    time + if time < 0 {
        period
    } else if time >= period {
        -period
    } else {
        0
    }
}
