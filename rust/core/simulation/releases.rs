//! The cars of one run, a day at a time: as recorded, or drawn.

use rand::RngExt;
use rand_distr::{Gamma, Poisson};

use super::instance::{DAY, Record};
use super::model::Model;
use super::runnings::is_on;
use super::{Draw, Draws};
use crate::search::Random;
use crate::timetable::Minutes;

#[derive(Clone, Copy)]
pub struct Release {
    pub trip: usize,
    pub day: i64,
    pub time: Minutes,
    pub cars: i64,
}

/// One source's.
struct Streams {
    cars: Random,
    trips: Random,
    /// None without cars. With `lumps`, the mean is itself drawn, which makes a negative binomial.
    usual: Option<Poisson<f64>>,
    lumps: Option<Gamma<f64>>,
}

pub struct Releases<'m> {
    model: &'m Model,
    /// The first that is still to come.
    pub day: i64,
    records: &'m [Record],
    streams: Vec<Streams>,
}

impl<'m> Releases<'m> {
    pub fn new(model: &'m Model, draws: Draws) -> Self {
        let (instance, excess) = (&model.instance, model.instance.lumpiness - 1.0);
        let streams = instance.sources.iter().filter(|_| instance.releases.is_none()).map(|source| Streams {
            cars: draws.of(Draw::Cars, source.key),
            trips: draws.of(Draw::Trip, source.key),
            usual: Poisson::new(source.cars).ok(),
            lumps: (excess > 1e-9).then(|| Gamma::new(source.cars / excess, excess).ok()).flatten(),
        });
        Self {
            model,
            day: 0,
            records: instance.releases.as_deref().unwrap_or(&[]),
            streams: streams.collect(),
        }
    }

    /// Adds those of the next day. Where the period is no day, they are those of the periods that begin in it.
    pub fn next_day(&mut self, found: &mut Vec<Release>) {
        let (instance, day) = (&self.model.instance, self.day);
        self.day += 1;
        let (today, rest) = self.records.split_at(self.records.partition_point(|record| record.day <= day));
        self.records = rest;
        found.extend(today.iter().map(|record| {
            let release = instance.trips[record.subject].release;
            let minutes = if instance.period == DAY {
                release
            } else {
                (release - day * DAY).rem_euclid(instance.period) % DAY
            };
            Release { trip: record.subject, day, time: day * DAY + minutes, cars: record.amount }
        }));
        let first_on = |day: i64| -(-day * DAY).div_euclid(instance.period);
        for period in first_on(day)..first_on(day + 1) {
            (0..self.streams.len()).for_each(|source| self.draw(source, period, found));
        }
    }

    fn draw(&mut self, number: usize, period: i64, found: &mut Vec<Release>) {
        let (instance, streams) = (&self.model.instance, &mut self.streams[number]);
        let (source, trips) = (&instance.sources[number], &self.model.trips_of[number]);
        let today =
            streams.lumps.map_or(streams.usual, |lumps| Poisson::new(streams.cars.sample(lumps)).ok());
        let cars = today.map_or(0, |today| streams.cars.sample(today) as i64)
            * i64::from(is_on(source.days, period));
        let first = found.len();
        found.extend(trips.iter().filter(|_| cars > 0).map(|&trip| {
            let time = period * instance.period + instance.trips[trip].release;
            Release { trip, day: if instance.period == DAY { period } else { time / DAY }, time, cars: 0 }
        }));
        match &mut found[first..] {
            [] => {}
            [only] if instance.trips[only.trip].cars >= source.cars * (1.0 - 1e-6) => only.cars = cars,
            several => (0..cars).for_each(|_| {
                let mut left = source.cars * streams.trips.random::<f64>();
                let chosen = several.iter_mut().find(|release| {
                    left -= instance.trips[release.trip].cars;
                    left < 0.0
                });
                chosen.into_iter().for_each(|release| release.cars += 1);
            }),
        }
    }
}
