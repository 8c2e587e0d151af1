//! An instance prepared for search.
//!
//! A train can be held only where it dwells, so between two such stops its times move together. That stretch is a
//! *section*. A section's *phase* is the train's departure plus its holds so far, round the clock, and each time in
//! the section is a fixed offset from that. Section 0 is the clock itself, whose phase is always 0.

use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::instance::{Instance, Minutes, TrainId, Trip};
use super::light::{Light, Pool};
use super::plan::{Plan, Turn};
use crate::network::YardId;

pub const CLOCK: usize = 0;

/// Cars that change from one section to another. Their *slack* is how much longer than they must they wait.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub from: u32,
    pub to: u32,
    /// The slack when the two phases are equal.
    pub offset: Minutes,
    /// The cost of each minute.
    pub weight: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Section {
    pub train: usize,
    /// Those with another section, either way.
    pub connections: Vec<Connection>,
    /// Each arc with a headway that it enters, and the offset.
    pub entries: Vec<(usize, Minutes)>,
    /// What the cars aboard cost for each minute that it is held.
    pub hold_weight: f64,
    pub deadlines: Vec<usize>,
}

/// A trip that may be late.
#[derive(Clone, Debug)]
pub struct Deadline {
    pub weight: f64,
    /// How late it is with no slack and no holds. This is mostly below 0.
    pub least: Minutes,
    pub connections: Vec<Connection>,
    /// The sections whose holds it sits through.
    pub held: Vec<Range<usize>>,
}

/// What the search works out once about a train.
#[derive(Clone, Debug)]
pub struct PreparedTrain {
    pub sections: Range<usize>,
    /// With no holds.
    pub duration: Minutes,
    pub ends: [YardId; 2],
    pub pool: usize,
    /// Its least locomotives, and how many of them locked turns bring and take away.
    pub least: i64,
    pub locked: [i64; 2],
    pub is_locked: bool,
}

#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    pub trains: IndexVec<TrainId, PreparedTrain>,
    pub sections: Vec<Section>,
    /// Each once.
    pub connections: Vec<Connection>,
    pub deadlines: Vec<Deadline>,
    /// By arc: the sections that enter it, with their offsets.
    pub entries: Vec<Vec<(usize, Minutes)>>,
    pub pools: Vec<Pool>,
    /// What the cars cost with no slack and no holds.
    pub least_car_cost: f64,
    /// The times count only for the trains that are locked.
    pub locked: Plan,
    pub light: Light,
}

/// For each hop of a train: its section, and the offsets at which it begins and ends.
type Timing = Vec<(usize, Minutes, Minutes)>;

impl Model {
    pub fn new(instance: Instance) -> Self {
        let mut model = Self {
            trains: IndexVec::new(),
            sections: vec![Section::default()],
            connections: Vec::new(),
            deadlines: Vec::new(),
            entries: vec![Vec::new(); 2 * instance.links.len()],
            pools: Vec::new(),
            least_car_cost: 0.0,
            locked: Plan::default(),
            light: Light::new(&instance),
            instance,
        };
        let timings = model.lay_sections();
        let arrivals = model
            .trains
            .iter()
            .map(|prepared| (prepared.ends[1], model.pools[prepared.pool].fleet))
            .collect();
        model.light.survey(&arrivals, &model.pools);
        let (trips, mut known) = (std::mem::take(&mut model.instance.trips), FxHashMap::default());
        for trip in &trips {
            model.add_trip(trip, &timings, &mut known);
        }
        model.instance.trips = trips;
        for &connection in model.connections.iter().filter(|each| each.from != each.to && each.weight > 0.0) {
            for end in [connection.from, connection.to] {
                model.sections[end as usize].connections.push(connection);
            }
        }
        model
    }

    fn lay_sections(&mut self) -> IndexVec<TrainId, Timing> {
        let (instance, mut pools, mut timings) = (&self.instance, FxHashMap::default(), IndexVec::new());
        for (id, train) in instance.trains.iter_enumerated() {
            let (first, mut clock, mut timing) = (self.sections.len(), 0, Vec::new());
            for hop in &train.hops {
                if timing.is_empty() || hop.dwell.min(instance.max_hold) > 0 {
                    self.sections.push(Section { train: id.index(), ..Section::default() });
                }
                let (section, begins) = (self.sections.len() - 1, clock + hop.dwell);
                clock = begins + hop.minutes;
                timing.push((section, begins, clock));
                if instance.links[hop.arc / 2].headway > 0 {
                    self.sections[section].entries.push((hop.arc, begins % instance.period));
                    self.entries[hop.arc].push((section, begins % instance.period));
                }
            }
            let ends =
                [instance.ends(train.hops[0].arc)[0], instance.ends(train.hops[timing.len() - 1].arc)[1]];
            let pool = *pools.entry((ends[0], train.fleet)).or_insert_with(|| {
                self.pools.push(Pool { yard: ends[0], fleet: train.fleet, trains: Vec::new() });
                self.pools.len() - 1
            });
            self.pools[pool].trains.push(id);
            let sections = first..self.sections.len();
            self.trains.push(PreparedTrain {
                sections,
                duration: clock,
                ends,
                pool,
                least: train.locomotives,
                locked: [0; 2],
                is_locked: false,
            });
            timings.push(timing);
        }
        timings
    }

    /// `known` has the place of each connection so far.
    fn add_trip(
        &mut self,
        trip: &Trip,
        timings: &IndexVec<TrainId, Timing>,
        known: &mut FxHashMap<(u32, u32, Minutes), usize>,
    ) {
        let (instance, weight) = (&self.instance, self.instance.prices.car * trip.cars);
        let mut deadline = Deadline {
            weight: instance.prices.late * trip.cars,
            least: 0,
            connections: Vec::new(),
            held: Vec::new(),
        };
        // Where the cars are: the section that they came by, and its offset then.
        let mut arrival = trip.ready.map(|ready| (CLOCK, ready));
        for leg in &trip.legs {
            let ((first, begins, _), (last, _, ends)) =
                (timings[leg.train][leg.board], timings[leg.train][leg.alight - 1]);
            if let Some((from, arrives)) = arrival {
                let yard = &instance.yards[instance.ends(instance.trains[leg.train].hops[leg.board].arc)[0]];
                let least = if leg.is_classified {
                    yard.classification
                } else if from == CLOCK {
                    0
                } else {
                    yard.swap
                };
                let offset = (begins - arrives - least).rem_euclid(instance.period);
                let connection = Connection { from: from as u32, to: first as u32, offset, weight: 0.0 };
                let place = *known.entry((connection.from, connection.to, offset)).or_insert_with(|| {
                    self.connections.push(connection);
                    self.connections.len() - 1
                });
                self.connections[place].weight += weight;
                deadline.connections.push(connection);
                deadline.least += least;
            }
            self.sections[first + 1..last + 1].iter_mut().for_each(|section| section.hold_weight += weight);
            deadline.held.push(first + 1..last + 1);
            deadline.least += ends - begins;
            arrival = Some((last, ends));
        }
        self.least_car_cost += weight * deadline.least as f64;
        if let Some(most) = trip.max_minutes.filter(|_| deadline.weight > 0.0) {
            deadline.least -= most;
            for section in deadline.held.iter().flat_map(|held| held.start - 1..held.end) {
                self.sections[section].deadlines.push(self.deadlines.len());
            }
            self.deadlines.push(deadline);
        }
    }

    /// The plan's times and turns must keep every rule by themselves.
    pub fn lock(&mut self, plan: Plan, trains: &[TrainId]) {
        trains.iter().for_each(|&train| self.trains[train].is_locked = true);
        for &Turn { from, to, locomotives } in &plan.turns {
            self.trains[to].locked[0] += locomotives;
            self.trains[from].locked[1] += locomotives;
        }
        self.trains.iter_mut().for_each(|prepared| {
            prepared.least = prepared.least.max(prepared.locked[0]).max(prepared.locked[1])
        });
        self.locked = plan;
    }

    /// For a time that is within one period of the clock's range.
    #[inline]
    pub fn wrap(&self, time: Minutes) -> Minutes {
        let period = self.instance.period;
        time + if time < 0 {
            period
        } else if time >= period {
            -period
        } else {
            0
        }
    }

    /// How many more locomotives than its least a train may carry.
    pub fn spare_places(&self, train: TrainId) -> i64 {
        (self.instance.max_locomotives - self.trains[train].least).max(0)
    }

    /// From a train's arrival until its locomotives could leave a yard; none if they cannot get there.
    #[inline]
    pub fn turn_minutes(&self, train: TrainId, to: YardId) -> Option<Minutes> {
        let from = self.trains[train].ends[1];
        let light = Some(self.light.minutes(from, to)).filter(|minutes| minutes.is_finite())?;
        Some(self.instance.yards[from].turn + light as Minutes)
    }

    /// Whether any of its times can change.
    pub fn is_movable(&self, train: TrainId) -> bool {
        !self.trains[train].is_locked
            && (self.instance.trains[train].leeway > 0 || self.trains[train].sections.len() > 1)
    }

    /// Well above what any plan costs beyond the least.
    pub fn penalty(&self) -> f64 {
        let Instance { period, max_hold, prices, trains, .. } = &self.instance;
        let longest = (period + max_hold) as f64 * 4.0;
        let weights = self
            .connections
            .iter()
            .map(|each| each.weight)
            .chain(self.sections.iter().map(|each| each.hold_weight));
        let lateness = self.deadlines.iter().map(|each| each.weight * each.held.len() as f64);
        let locomotives =
            trains.iter().map(|train| train.locomotives as f64 * (prices.locomotive + prices.light));
        1.0 + self.least_car_cost + longest * weights.chain(lateness).chain(locomotives).sum::<f64>()
    }
}
