//! A timetable instance by numbers.

use index_vec::IndexVec;

use crate::network::YardId;

index_type!(TrainId);

pub type Minutes = i64;

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub swap: Minutes,
    pub classification: Minutes,
    pub turn: Minutes,
}

/// Arc `2 * link` runs a link as listed, and the next arc runs it back.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [YardId; 2],
    /// For a light locomotive; infinite if that is not known.
    pub minutes: f64,
    pub headway: Minutes,
}

#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub arc: usize,
    pub minutes: Minutes,
    /// At the yard that it leaves; 0 for a train's first.
    pub dwell: Minutes,
}

#[derive(Clone, Debug)]
pub struct Train {
    pub hops: Vec<Hop>,
    pub locomotives: i64,
    pub fleet: usize,
    /// It leaves up to `leeway` after `earliest`, round the clock.
    pub earliest: Minutes,
    pub leeway: Minutes,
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
    pub legs: Vec<Leg>,
}

/// Each for one minute: of a car, of a car that is late, of a locomotive, and of one that runs light.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    pub car: f64,
    pub late: f64,
    pub locomotive: f64,
    pub light: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<Link>,
    pub trains: IndexVec<TrainId, Train>,
    pub trips: Vec<Trip>,
    pub period: Minutes,
    pub max_hold: Minutes,
    pub max_locomotives: i64,
    pub prices: Prices,
}

impl Instance {
    /// In the order in which the arc passes them.
    pub fn ends(&self, arc: usize) -> [YardId; 2] {
        let ends = self.links[arc / 2].ends;
        [ends[arc % 2], ends[1 - arc % 2]]
    }
}
