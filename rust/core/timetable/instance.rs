//! A timetable instance by numbers.

use index_vec::IndexVec;

use super::days::Days;
use crate::network::YardId;

index_type!(TrainId);
index_type!(
    /// One departure of a train. They are numbered by train, and in a week then by day.
    RunningId
);

pub type Minutes = i64;

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub swap: Minutes,
    pub classification: Minutes,
    pub turn: Minutes,
}

/// Arc `2 * link` runs a link as listed, and the next arc runs it back.
#[derive(Clone, Debug)]
pub struct Link {
    pub ends: [YardId; 2],
    /// For a light locomotive, each way. Both are infinite if that is not known.
    pub minutes: [f64; 2],
    pub headway: Minutes,
    pub is_single: bool,
    /// On single track, each siding's share of the distance.
    pub sidings: Vec<f64>,
    pub closures: Vec<Closure>,
}

/// In every period.
#[derive(Clone, Copy, Debug)]
pub struct Closure {
    pub start: Minutes,
    pub minutes: Minutes,
}

#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub arc: usize,
    pub minutes: Minutes,
    /// At the yard that it leaves; 0 for a train's first.
    pub dwell: Minutes,
    /// Whether the crew changes at that yard.
    pub has_new_crew: bool,
}

#[derive(Clone, Debug)]
pub struct Train {
    pub hops: Vec<Hop>,
    pub locomotives: i64,
    pub fleet: usize,
    /// It leaves up to `leeway` after `earliest`, round the clock.
    pub earliest: Minutes,
    pub leeway: Minutes,
    pub days: Days,
}

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub train: TrainId,
    pub board: usize,
    pub alight: usize,
    pub is_classified: bool,
}

#[derive(Clone, Debug)]
pub struct Trip {
    pub cars: f64,
    pub ready: Option<Minutes>,
    pub max_minutes: Option<Minutes>,
    pub days: Days,
    pub legs: Vec<Leg>,
}

#[derive(Clone, Copy, Debug)]
pub struct Prices {
    /// For a minute in each period: of a car, and of one that is late.
    pub car: f64,
    pub late: f64,
    /// For a minute in each cycle: of a locomotive, and on top of that of one that runs light.
    pub locomotive: f64,
    pub light: f64,
    /// For one in each period.
    pub recrew: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<Link>,
    pub trains: IndexVec<TrainId, Train>,
    pub trips: Vec<Trip>,
    /// Trains keep their times from one period to the next.
    pub period: Minutes,
    /// After this, all repeats. It is the period, or else a week of them; only then may a train have days off.
    pub cycle: Minutes,
    /// At most the cycle.
    pub max_hold: Minutes,
    pub max_locomotives: i64,
    pub max_crew_minutes: Option<Minutes>,
    pub prices: Prices,
    pub service: Option<Service>,
    pub risk: Option<Risk>,
}

/// For a search that also prices the cars which delays would make late.
#[derive(Clone, Debug)]
pub struct Risk {
    /// Of a late car in each period.
    pub price: f64,
    /// Each train's delay at its origin is exponential, with this mean. It is above 0.
    pub mean_delay: f64,
    /// A car whose last train is no later is on time.
    pub tolerance: Minutes,
    /// By yard, what cars are taken to queue before they are classified.
    pub queues: IndexVec<YardId, Minutes>,
}

/// What a service plan adds to a week: trains that may move to other days, and limits on each running's load.
#[derive(Clone, Debug)]
pub struct Service {
    /// By train. One that may has a first time in the cycle, and so is that many days later than its `days` say.
    pub may_change_days: IndexVec<TrainId, bool>,
    /// The length and weight that each link allows, and that each trip has.
    pub limits: Vec<[f64; 2]>,
    pub sizes: Vec<[f64; 2]>,
    /// What one locomotive hauls.
    pub locomotive_weight: f64,
    /// For a train that is over a limit.
    pub overload_price: f64,
}

impl Instance {
    /// In the order in which the arc passes them.
    pub fn ends(&self, arc: usize) -> [YardId; 2] {
        let ends = self.links[arc / 2].ends;
        [ends[arc % 2], ends[1 - arc % 2]]
    }

    #[inline]
    pub fn is_weekly(&self) -> bool {
        self.cycle != self.period
    }
}
