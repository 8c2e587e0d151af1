//! A timed plan and the terms of its simulation, by numbers. Minute 0 is the start of a Monday. No limit is infinity.

use crate::timetable::{Days, Minutes};

pub const DAY: Minutes = 1440;

/// Its times are those of the running in the first period.
#[derive(Clone, Debug)]
pub struct Stop {
    pub yard: usize,
    pub arrives: Minutes,
    pub leaves: Minutes,
    pub dwell: Minutes,
    /// The cars, length and weight that the train may have on the link ahead.
    pub limits: [f64; 3],
}

#[derive(Clone, Debug)]
pub struct Train {
    /// Chooses its random streams.
    pub key: u64,
    pub stops: Vec<Stop>,
    pub days: Days,
    /// By weekday, what its locomotives haul.
    pub hauled: [f64; 7],
}

/// Locomotives for which a train waits.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub from: usize,
    pub to: usize,
    /// Those of the second train's days on which it is made.
    pub days: Days,
    /// The first train leaves so many periods earlier.
    pub periods: i64,
    /// The least, from the arrival to the departure.
    pub minutes: Minutes,
}

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub train: usize,
    pub board: usize,
    pub alight: usize,
    /// The minutes that cars need before it.
    pub least: Minutes,
    pub is_classified: bool,
    pub block: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Trip {
    pub source: usize,
    pub cars: f64,
    /// Of one car.
    pub length: f64,
    pub weight: f64,
    /// In the period.
    pub release: Minutes,
    pub max_minutes: Option<Minutes>,
    pub legs: Vec<Leg>,
}

/// A shipment, whose cars are shared among its trips; or a trip by itself. Cars beyond its trips' are unserved.
#[derive(Clone, Debug)]
pub struct Source {
    pub key: u64,
    pub cars: f64,
    pub days: Days,
}

/// The cars of a trip, or the minutes of a train, on a day that counts from 0.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub subject: usize,
    pub day: i64,
    pub amount: i64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// Trains have days off only if this is a day.
    pub period: Minutes,
    /// By yard, the minutes between two cars that it classifies; 0 if they need not queue.
    pub car_minutes: Vec<f64>,
    pub trains: Vec<Train>,
    pub turns: Vec<Turn>,
    pub sources: Vec<Source>,
    pub trips: Vec<Trip>,

    pub days: i64,
    /// The days whose cars count.
    pub counted: std::ops::Range<i64>,
    pub late_tolerance: Minutes,
    pub mean_delay: f64,
    /// The variance of a period's cars over their mean, from 1 up.
    pub lumpiness: f64,
    /// Each stands in for the draws. Releases are in the order of their days.
    pub releases: Option<Vec<Record>>,
    pub delays: Option<Vec<Record>>,
}

impl Instance {
    pub fn end(&self) -> Minutes {
        self.days * DAY
    }

    /// The period of the first running that is planned to leave a leg's yard at `time` or later.
    #[inline]
    pub fn next_running(&self, leg: &Leg, time: Minutes) -> i64 {
        let train = &self.trains[leg.train];
        let period = -(train.stops[leg.board].leaves - time).div_euclid(self.period);
        if train.days == Days::DAILY { period } else { period + train.days.wait_from(period.rem_euclid(7)) }
    }

    #[inline]
    pub fn planned_arrival(&self, leg: &Leg, running: i64) -> Minutes {
        running * self.period + self.trains[leg.train].stops[leg.alight].arrives
    }

    pub fn yard_of(&self, leg: &Leg) -> usize {
        self.trains[leg.train].stops[leg.board].yard
    }
}
