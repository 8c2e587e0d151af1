//! What a service plan has beyond an operating plan, by numbers. Times are minutes, and "no limit" is infinity.

use index_vec::IndexVec;

use super::headroom::Headroom;
use crate::blocking::ShipmentId;
use crate::network::{LinkId, YardId};

#[derive(Clone, Copy, Debug)]
pub struct YardTimes {
    pub swap: f64,
    pub classification: f64,
    pub turn: f64,
}

/// For a minute of a car, of one that is late, of a locomotive, and on top of that of one that runs light; and for a recrew.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    pub car: f64,
    pub late: f64,
    pub locomotive: f64,
    pub light: f64,
    pub recrew: f64,
    /// For a minute that any car loses, with its share of the lateness that may follow.
    pub lost: f64,
}

/// What is expected beyond the least time, between trains that run daily.
#[derive(Clone, Copy, Debug)]
pub struct Waits {
    /// Of cars at a connection, and of those with a promise, which the timetable favours.
    pub connection: f64,
    pub promised: f64,
    /// Of a locomotive after each train.
    pub idle: f64,
}

/// The part of train design's prices that stands for time, and is taken off again.
#[derive(Clone, Copy, Debug)]
pub struct Guides {
    pub train_distance: f64,
    pub car_distance: f64,
    pub work_event: f64,
}

#[derive(Clone, Debug)]
pub struct Times {
    pub yards: IndexVec<YardId, YardTimes>,
    /// As the link is listed, and back.
    pub link_minutes: IndexVec<LinkId, [f64; 2]>,
    /// Each shipment's most minutes from its first departure.
    pub promises: IndexVec<ShipmentId, f64>,
    pub work_minutes: f64,
    pub crew_minutes: f64,
    pub locomotive_weight: f64,
    pub max_crew_minutes: f64,
    /// The operating plan's prices and limits are those of trains that run on so many `days`. One may run on fewer.
    pub days: i32,
    pub min_days: i32,
    /// For each locked train, or 0 if they are free.
    pub locked_days: Vec<i32>,
    pub prices: Prices,
    pub waits: Waits,
    pub guides: Guides,
    pub headroom: Option<Headroom>,
}

/// The most days from one running to the next, where so many are spread over the week.
pub fn longest_gap(days: i32) -> f64 {
    (7.0 / f64::from(days)).ceil()
}

/// The mean minutes that cars which come on any day lose to a train that runs on so many.
pub fn minutes_lost(days: i32) -> f64 {
    let (gap, longer) = (7 / days, 7 % days);
    1440.0 * f64::from(days * gap * (gap - 1) / 2 + longer * gap) / 7.0
}
