//! When the trains of one run really leave and arrive. A *running* is a train's number of a period, from 0 on Monday.

use std::ops::Range;

use rand::RngExt;
use rand_distr::Exp1;

use super::instance::{DAY, Instance, Leg};
use super::{Draw, Draws};
use crate::timetable::{Days, Minutes};

/// How late a train is at a stop: by its delay at the origin less `absorbed`, but by no less than `least`.
#[derive(Clone, Copy, Default)]
struct Lateness {
    absorbed: Minutes,
    least: Minutes,
}

pub struct Runnings<'m> {
    instance: &'m Instance,
    /// All in which a train can be on its way during the run.
    pub periods: Range<i64>,
    /// By train and period, at its origin.
    delays: Vec<Minutes>,
    /// By train and stop, on leaving.
    lateness: Vec<Vec<Lateness>>,
}

impl<'m> Runnings<'m> {
    pub fn new(instance: &'m Instance, draws: Draws) -> Self {
        let times = || instance.trains.iter().flat_map(|train| &train.stops).map(|stop| stop.leaves);
        let (earliest, latest) = (times().min().unwrap_or(0), times().max().unwrap_or(0).max(0));
        let periods =
            -(latest / instance.period) - 1..(instance.end() - earliest.min(0)) / instance.period + 1;
        let lateness = instance.trains.iter().map(|train| {
            let onward = train.stops.iter().scan(Lateness::default(), |late, stop| {
                let hold = stop.leaves - stop.arrives - stop.dwell;
                *late = Lateness { absorbed: late.absorbed + hold, least: (late.least - hold).max(0) };
                Some(*late)
            });
            onward.collect()
        });
        let delays = vec![0; instance.trains.len() * periods.clone().count()];
        let mut runnings = Self { instance, periods, delays, lateness: lateness.collect() };
        if instance.delays.is_some() {
            runnings.copy_delays()
        } else {
            runnings.draw_delays(draws)
        }
        runnings.wait_for_locomotives();
        runnings
    }

    #[inline]
    fn place(&self, train: usize, running: i64) -> usize {
        train * (self.periods.end - self.periods.start) as usize + (running - self.periods.start) as usize
    }

    fn draw_delays(&mut self, draws: Draws) {
        let (Range { start, end }, mean) = (self.periods.clone(), self.instance.mean_delay);
        for (number, train) in self.instance.trains.iter().enumerate() {
            let first = self.place(number, start);
            let (before, after) =
                self.delays[first..][..(end - start) as usize].split_at_mut(-start as usize);
            let [mut earlier, mut later] =
                [Draw::EarlierDelay, Draw::Delay].map(|what| draws.of(what, train.key));
            let minutes = |draw: f64| (mean * draw).round() as Minutes;
            before.iter_mut().rev().for_each(|delay| *delay = minutes(earlier.sample(Exp1)));
            after.iter_mut().for_each(|delay| *delay = minutes(later.sample(Exp1)));
        }
    }

    fn copy_delays(&mut self) {
        let instance = self.instance;
        for record in instance.delays.iter().flatten() {
            let leaves = instance.trains[record.subject].stops[0].leaves;
            let first_on = |day: i64| -(leaves - day * DAY).div_euclid(instance.period);
            for running in first_on(record.day)..first_on(record.day + 1) {
                let place = self.place(record.subject, running);
                self.delays[place] = record.amount;
            }
        }
    }

    /// A turn goes to a running that is planned later, so that is the order in which their delays are known.
    fn wait_for_locomotives(&mut self) {
        let (instance, mut turns) = (self.instance, self.instance.turns.clone());
        turns.sort_by_key(|turn| instance.trains[turn.to].stops[0].leaves);
        for running in self.periods.clone() {
            for turn in turns.iter().filter(|turn| is_on(turn.days, running)) {
                let (before, last) = (running - turn.periods, instance.trains[turn.from].stops.len() - 1);
                if self.periods.contains(&before) {
                    let planned = running * instance.period + instance.trains[turn.to].stops[0].leaves;
                    let late = self.arrives(turn.from, last, before) + turn.minutes - planned;
                    let place = self.place(turn.to, running);
                    self.delays[place] = self.delays[place].max(late);
                }
            }
        }
    }

    /// Those of a train.
    pub fn of(&self, train: usize) -> impl Iterator<Item = i64> + use<> {
        let days = self.instance.trains[train].days;
        self.periods.clone().filter(move |&running| is_on(days, running))
    }

    /// On leaving a stop.
    #[inline]
    pub fn delay(&self, train: usize, stop: usize, running: i64) -> Minutes {
        let late = self.lateness[train][stop];
        (self.delays[self.place(train, running)] - late.absorbed).max(late.least)
    }

    #[inline]
    pub fn leaves(&self, train: usize, stop: usize, running: i64) -> Minutes {
        running * self.instance.period
            + self.instance.trains[train].stops[stop].leaves
            + self.delay(train, stop, running)
    }

    #[inline]
    pub fn arrives(&self, train: usize, stop: usize, running: i64) -> Minutes {
        let planned = running * self.instance.period + self.instance.trains[train].stops[stop].arrives;
        planned + self.delay(train, stop - 1, running)
    }

    /// Whether cars that are ready at `time` are too late for a running of their leg.
    #[inline]
    pub fn has_left(&self, leg: &Leg, running: i64, time: Minutes) -> bool {
        self.periods.contains(&running) && self.leaves(leg.train, leg.board, running) < time
    }
}

pub fn is_on(days: Days, period: i64) -> bool {
    days.0 >> period.rem_euclid(7) & 1 == 1
}
