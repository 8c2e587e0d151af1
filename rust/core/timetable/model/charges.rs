//! What cars and crews cost: connections, which are priced by the minute, and charges, which are not.

use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::track::{Moment, Timing};
use super::{CLOCK, Haul, Model, risk};
use crate::timetable::days::{Days, WEEK};
use crate::timetable::instance::{Minutes, TrainId, Trip};

/// Cars that change from one stretch to another. Their *slack* is how much longer than they must they wait, if both
/// trains run daily.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub from: u32,
    pub to: u32,
    /// The slack when the two phases are equal.
    pub offset: Minutes,
    /// The cost of each minute.
    pub weight: f64,
}

/// A connection in a week. Its offset is in the cycle, so that the whole days of its slack say which running cars reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Boarding {
    pub from: u32,
    pub to: u32,
    pub offset: Minutes,
    /// Those of the train that is boarded.
    pub days: Days,
}

/// The way of a trip that rides a train with days off.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Itinerary {
    pub released: Days,
    pub boardings: Vec<Boarding>,
}

impl Itinerary {
    /// For each day's cars, the whole days that they wait beyond their slack. `early` gives those of a boarding's slack.
    #[inline]
    pub fn days_lost(&self, mut early: impl FnMut(&Boarding) -> Minutes) -> impl Iterator<Item = Minutes> {
        // By the day of release: the day of the running that the cars are on, and the days lost so far.
        let mut cars: [(u8, Minutes); WEEK as usize] = std::array::from_fn(|day| (day as u8, 0));
        let in_week = |day: u8| if day >= WEEK as u8 { day - WEEK as u8 } else { day };
        for boarding in &self.boardings {
            let on = (WEEK - early(boarding)) as u8;
            for (day, lost) in &mut cars {
                let reached = in_week(*day + on);
                let waited = boarding.days.wait_from(reached.into());
                (*day, *lost) = (in_week(reached + waited as u8), *lost + waited);
            }
        }
        self.released.iter().map(move |day| cars[day as usize].1)
    }

    /// One that loses as many days in all, and is the same for more trips.
    fn shortened(mut self) -> Self {
        let has_days_off = |boarding: &Boarding| boarding.days != Days::DAILY;
        self.boardings.truncate(self.boardings.iter().rposition(has_days_off).map_or(0, |last| last + 1));
        if self.released == Days::DAILY {
            // Up to the first such train, cars come on every day whatever the times.
            self.boardings.drain(..self.boardings.iter().position(has_days_off).unwrap_or(0));
            let first = &mut self.boardings[0];
            *first = Boarding { from: CLOCK as u32, to: CLOCK as u32, offset: 0, ..*first };
        }
        self
    }
}

#[derive(Clone, Debug)]
pub enum Measure {
    /// The minutes by which a trip is late. With an itinerary, those of all its days.
    Lateness(Option<Itinerary>),
    /// Those of all its days.
    DaysLost(Itinerary),
    /// Of a crew that may work so many minutes.
    Recrews(Minutes),
    /// No amount, but a code for the runnings that its cars take. Their cost is that of the trains' loads.
    Runnings(Haul),
    /// The chance that one train's delay is more than the minutes above another's, where delays have this mean.
    Risk(f64),
}

/// A whole number that has a price. It follows from some minutes: `least`, some slack and some holds.
#[derive(Clone, Debug)]
pub struct Charge {
    pub measure: Measure,
    pub weight: f64,
    /// With no slack and no holds. For lateness this is mostly below 0.
    pub least: Minutes,
    pub connections: Vec<Connection>,
    /// The stretches whose holds count.
    pub held: Vec<Range<usize>>,
}

impl Charge {
    pub(super) fn new(measure: Measure, weight: f64) -> Self {
        Self { measure, weight, least: 0, connections: Vec::new(), held: Vec::new() }
    }

    /// `extra` is its slack and holds. `early` is as for [`Itinerary::days_lost`].
    #[inline]
    pub fn amount(&self, extra: Minutes, period: Minutes, early: impl FnMut(&Boarding) -> Minutes) -> i64 {
        let minutes = self.least + extra;
        match &self.measure {
            Measure::Lateness(None) => minutes.max(0),
            Measure::Lateness(Some(way)) => {
                way.days_lost(early).map(|days| (minutes + days * period).max(0)).sum()
            }
            Measure::DaysLost(way) => way.days_lost(early).sum(),
            Measure::Runnings(haul) => haul.code(early),
            Measure::Risk(mean) => risk::chance(minutes, *mean),
            Measure::Recrews(most) => (minutes - 1).max(0) / most,
        }
    }
}

/// The numbers of the connections and the lost days so far, so that trips share them.
#[derive(Default)]
struct Known {
    connections: FxHashMap<(u32, u32, Minutes), usize>,
    itineraries: FxHashMap<Itinerary, usize>,
}

impl Model {
    pub(super) fn add_costs(&mut self, timings: &IndexVec<TrainId, Timing>) {
        let (trips, mut known) = (std::mem::take(&mut self.instance.trips), Known::default());
        let parts = self.add_loads(&trips);
        for (number, trip) in trips.iter().enumerate() {
            let boardings = self.add_trip(trip, timings, &mut known);
            if !parts.is_empty() {
                self.add_haul(trip, number, boardings, &parts);
            }
        }
        self.instance.trips = trips;
        for &connection in self.connections.iter().filter(|each| each.from != each.to && each.weight > 0.0) {
            for end in [connection.from, connection.to] {
                self.stretches[end as usize].connections.push(connection);
            }
        }
        if let Some(most) = self.instance.max_crew_minutes.filter(|_| self.instance.prices.recrew > 0.0) {
            timings.iter_enumerated().for_each(|(train, timing)| self.add_crews(train, timing, most));
        }
    }

    /// Gives its boardings, if it rides a train with days off.
    fn add_trip(
        &mut self,
        trip: &Trip,
        timings: &IndexVec<TrainId, Timing>,
        known: &mut Known,
    ) -> Vec<Boarding> {
        let (instance, cars) = (&self.instance, trip.cars * trip.days.share());
        let (weight, prices, period) = (instance.prices.car * cars, instance.prices, instance.period);
        let (mut lateness, mut boardings) =
            (Charge::new(Measure::Lateness(None), prices.late * cars), Vec::new());
        let has_days_off = trip.legs.iter().any(|leg| instance.trains[leg.train].days != Days::DAILY);
        let mut arrival = trip.ready.map(|ready| Moment { stretch: CLOCK, offset: ready });
        for leg in &trip.legs {
            let (train, timing) = (&instance.trains[leg.train], &timings[leg.train]);
            let (leaves, arrives) = (timing[leg.board][0], timing[leg.alight - 1][1]);
            let (from, to) = (arrival.map_or(CLOCK, |came| came.stretch) as u32, leaves.stretch as u32);
            let mut offset = leaves.offset;
            if let Some(came) = arrival {
                let yard = &instance.yards[instance.ends(train.hops[leg.board].arc)[0]];
                let least = if leg.is_classified {
                    yard.classification
                } else if came.stretch == CLOCK {
                    0
                } else {
                    yard.swap
                };
                offset -= came.offset + least;
                let connection = Connection { from, to, offset: offset.rem_euclid(period), weight: 0.0 };
                let place = *known.connections.entry((from, to, connection.offset)).or_insert_with(|| {
                    self.connections.push(connection);
                    self.connections.len() - 1
                });
                self.connections[place].weight += weight;
                lateness.connections.push(connection);
                lateness.least += least;
            }
            if has_days_off {
                boardings.push(Boarding {
                    from,
                    to,
                    offset: offset.rem_euclid(instance.cycle),
                    days: train.days,
                });
            }
            let held = leaves.stretch + 1..arrives.stretch + 1;
            self.stretches[held.clone()].iter_mut().for_each(|stretch| stretch.hold_weight += weight);
            lateness.held.push(held);
            lateness.least += arrives.offset - leaves.offset;
            arrival = Some(arrives);
        }
        self.least_car_cost += weight * lateness.least as f64;
        if has_days_off {
            let (way, each_day) =
                (Itinerary { released: trip.days, boardings: boardings.clone() }, trip.cars / WEEK as f64);
            (lateness.measure, lateness.weight) =
                (Measure::Lateness(Some(way.clone())), prices.late * each_day);
            self.add_days_lost(way.shortened(), prices.car * each_day * period as f64, known);
        }
        if let Some(most) = trip.max_minutes.filter(|_| lateness.weight > 0.0) {
            lateness.least -= most;
            self.add_charge(lateness);
        }
        boardings
    }

    fn add_days_lost(&mut self, way: Itinerary, weight: f64, known: &mut Known) {
        if weight > 0.0 {
            let number = *known.itineraries.entry(way.clone()).or_insert(self.charges.len());
            if number == self.charges.len() {
                for end in way.boardings.iter().flat_map(|boarding| [boarding.from, boarding.to]) {
                    self.stretches[end as usize].charges.push(number);
                }
                self.charges.push(Charge::new(Measure::DaysLost(way), 0.0));
            }
            self.charges[number].weight += weight;
        }
    }

    fn add_crews(&mut self, train: TrainId, timing: &Timing, most: Minutes) {
        let own = &self.instance.trains[train];
        let changes = (1..timing.len()).filter(|&hop| own.hops[hop].has_new_crew);
        let stops: Vec<_> = [0].into_iter().chain(changes).chain([timing.len()]).collect();
        let weight = self.instance.prices.recrew * own.days.share();
        for shift in stops.windows(2) {
            let (leaves, arrives) = (timing[shift[0]][0], timing[shift[1] - 1][1]);
            let mut charge = Charge::new(Measure::Recrews(most), weight);
            charge.least = arrives.offset - leaves.offset;
            charge.held.push(leaves.stretch + 1..arrives.stretch + 1);
            self.add_charge(charge);
        }
    }

    /// A shift within a link changes no sum of holds, so the charge is not listed there.
    fn add_charge(&mut self, charge: Charge) {
        for held in &charge.held {
            for stretch in held.start - 1..held.end {
                if !self.stretches[stretch].begins_in_siding || stretch + 1 == held.end {
                    self.stretches[stretch].charges.push(self.charges.len());
                }
            }
        }
        self.charges.push(charge);
    }
}
