//! What each running carries, for a service plan whose trains have days off.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::{Boarding, Charge, Measure, Model};
use crate::timetable::days::{Days, WEEK};
use crate::timetable::instance::{Minutes, TrainId, Trip};

/// A code has room for so many boardings. A trip with more is counted as if all its trains ran daily.
const MOST_BOARDINGS: usize = 22;

/// A part of a train on which its load stays the same. Each pair is a length and a weight.
#[derive(Clone, Debug)]
pub struct Load {
    pub train: TrainId,
    pub limits: [f64; 2],
    /// By day: of the trips that ride only daily trains.
    pub fixed: [[f64; 2]; WEEK as usize],
}

/// A trip whose runnings depend on the times. Each boarding comes with the loads of its leg.
#[derive(Clone, Debug)]
pub struct Haul {
    pub size: [f64; 2],
    released: Days,
    legs: Vec<(Boarding, Range<usize>)>,
}

impl Haul {
    /// `early` gives the whole days of a boarding's slack.
    #[inline]
    pub fn code(&self, mut early: impl FnMut(&Boarding) -> Minutes) -> i64 {
        self.legs.iter().rev().fold(0, |code, leg| code * WEEK + early(&leg.0))
    }

    /// Gives `each` the loads of a leg, and for each day's cars the day of the running that they take.
    pub fn follow(&self, mut code: i64, mut each: impl FnMut(Range<usize>, &[usize])) {
        let (mut days, mut count) = ([0; WEEK as usize], 0);
        for day in self.released.iter() {
            (days[count], count) = (day as usize, count + 1);
        }
        for (boarding, loads) in &self.legs {
            for day in &mut days[..count] {
                let reached = (*day as Minutes + WEEK - code % WEEK) % WEEK;
                *day = ((reached + boarding.days.wait_from(reached)) % WEEK) as usize;
            }
            each(loads.clone(), &days[..count]);
            code /= WEEK;
        }
    }
}

impl Model {
    /// Gives for each train and stop the first load from there on. It is empty where loads do not count.
    pub(super) fn add_loads(&mut self, trips: &[Trip]) -> IndexVec<TrainId, Vec<usize>> {
        let Some(service) = &self.instance.service else { return IndexVec::new() };
        let mut stops: IndexVec<TrainId, Vec<usize>> = index_vec![Vec::new(); self.trains.len()];
        trips
            .iter()
            .flat_map(|trip| &trip.legs)
            .for_each(|leg| stops[leg.train].extend([leg.board, leg.alight]));
        for (train, own) in self.instance.trains.iter_enumerated() {
            let (first, mut firsts) = (self.loads.len(), Vec::new());
            for (stop, hop) in own.hops.iter().enumerate() {
                if stop == 0 || stops[train].contains(&stop) {
                    self.loads.push(Load { train, limits: [f64::INFINITY; 2], fixed: Default::default() });
                }
                firsts.push(self.loads.len() - 1);
                let limits = &mut self.loads[firsts[stop]].limits;
                *limits = [0, 1].map(|measure| limits[measure].min(service.limits[hop.arc / 2][measure]));
            }
            firsts.push(self.loads.len());
            (self.trains[train].loads, stops[train]) = (first..self.loads.len(), firsts);
        }
        stops
    }

    pub(super) fn add_haul(
        &mut self,
        trip: &Trip,
        number: usize,
        boardings: Vec<Boarding>,
        firsts: &IndexVec<TrainId, Vec<usize>>,
    ) {
        let Some(size) = self.instance.service.as_ref().map(|service| service.sizes[number]) else { return };
        let loads = trip.legs.iter().map(|leg| firsts[leg.train][leg.board]..firsts[leg.train][leg.alight]);
        if boardings.is_empty() || boardings.len() > MOST_BOARDINGS {
            for load in loads.flatten() {
                self.loads[load].fixed.iter_mut().for_each(|day| *day = [day[0] + size[0], day[1] + size[1]]);
            }
            return;
        }
        for end in boardings.iter().flat_map(|boarding| [boarding.from, boarding.to]) {
            self.stretches[end as usize].charges.push(self.charges.len());
        }
        let haul = Haul { size, released: trip.days, legs: boardings.into_iter().zip(loads).collect() };
        self.charges.push(Charge::new(Measure::Runnings(haul), 0.0));
    }
}
