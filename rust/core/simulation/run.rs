//! One run: the departures in the order of their times, each with the cars that board.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Draws;
use super::instance::{DAY, Instance, Leg};
use super::lane::{Cause, Cut, Lane, Rank, Setback};
use super::model::{Choice, Model};
use super::releases::{Release, Releases};
use super::runnings::Runnings;
use super::tally::Tally;
use crate::search::Watch;
use crate::timetable::Minutes;

/// A limit holds to within this.
const TOLERANCE: f64 = 1e-6;
/// Between two looks at the watch.
const DEPARTURES_AT_A_TIME: usize = 4096;

/// Its time, its boarding and its running.
type Departure = (Minutes, usize, i64);

/// The cars that are yet to be classified at a yard that has a rate, each with its lane and the minutes that it needs.
#[derive(Clone, Default)]
struct Hump {
    queue: BinaryHeap<Reverse<(Cut, usize, Minutes)>>,
    /// It has been at work since then, on so many cars.
    busy: (Minutes, i64),
}

struct Run<'m> {
    model: &'m Model,
    instance: &'m Instance,
    runnings: Runnings<'m>,
    releases: Releases<'m>,
    /// Each with whether it is the first time that it is gone through.
    departures: BinaryHeap<Reverse<(Departure, bool)>>,
    /// By boarding, the last.
    departed: Vec<Option<Departure>>,
    /// Of the runnings on their way, by train and period: the cars, length and weight on each link.
    loads: FxHashMap<(usize, i64), Vec<[f64; 3]>>,
    lanes: Vec<Lane>,
    humps: Vec<Hump>,
    tally: Tally<'m>,
    /// The cars that have been released, and have neither arrived nor been found at the end.
    under_way: i64,
}

/// None if the watch halts first.
pub(super) fn run<'m>(model: &'m Model, draws: Draws, watch: &Watch) -> Option<Tally<'m>> {
    let instance = &model.instance;
    let mut run = Run {
        model,
        instance,
        runnings: Runnings::new(instance, draws),
        releases: Releases::new(model, draws),
        departures: BinaryHeap::new(),
        departed: vec![None; model.boardings.len()],
        loads: FxHashMap::default(),
        lanes: vec![Lane::default(); model.lanes.len()],
        humps: vec![Hump::default(); instance.car_minutes.len()],
        tally: Tally::new(model),
        under_way: 0,
    };
    let mut starts = run.starts().into_iter().peekable();
    let mut loaded = Vec::new();
    for count in 0.. {
        if count % DEPARTURES_AT_A_TIME == 0 && watch.halted().is_some() {
            return None;
        }
        let next = run.departures.peek().map(|next| next.0.0);
        let start = starts.next_if(|&start| next.is_none_or(|next| start < next));
        let Some((departure, is_first)) =
            start.map(|start| (start, true)).or_else(|| Some(run.departures.pop()?.0))
        else {
            break;
        };
        if departure.0 > instance.end() {
            break;
        }
        if departure.0 / DAY >= run.releases.day {
            // A day on, no running that has ended can be gone through again.
            loaded.drain(..).for_each(|running| drop(run.loads.remove(&running)));
            run.release_until(departure.0 / DAY);
        }
        run.depart(departure);
        let (boarding, running) = (departure.1, departure.2);
        let train = model.boardings[boarding].train;
        if is_first && boarding + 1 < model.boardings_of[train].end {
            run.departures.push(Reverse((run.departure(boarding + 1, running), true)));
        } else if is_first {
            loaded.push((train, running));
        }
    }
    Some(run.finish())
}

impl<'m> Run<'m> {
    fn departure(&self, boarding: usize, running: i64) -> Departure {
        let own = &self.model.boardings[boarding];
        (self.runnings.leaves(own.train, own.stop, running), boarding, running)
    }

    /// The first departure with cars of each running, in order. Also counts how late the trains start.
    fn starts(&mut self) -> Vec<Departure> {
        let mut starts = Vec::new();
        for (train, boardings) in self.model.boardings_of.iter().enumerate() {
            for running in self.runnings.of(train) {
                let delay = self.runnings.delay(train, 0, running);
                self.tally.started(train, self.runnings.leaves(train, 0, running) - delay, delay);
                starts.extend(boardings.clone().next().map(|first| self.departure(first, running)));
            }
        }
        starts.sort_unstable();
        starts
    }

    /// With that day.
    fn release_until(&mut self, day: i64) {
        let mut found = Vec::new();
        while self.releases.day <= day.min(self.instance.days - 1) {
            self.releases.next_day(&mut found);
            found.drain(..).filter(|release| release.cars > 0).for_each(|release| self.release(release));
        }
    }

    fn release(&mut self, Release { trip, day, time, cars }: Release) {
        let (instance, legs) = (self.instance, &self.instance.trips[trip].legs);
        let ride = |now: Minutes, leg: &Leg| {
            instance.planned_arrival(leg, instance.next_running(leg, now + leg.least))
        };
        let cut = Cut {
            cars,
            trip: trip as u32,
            day: day as i32,
            released: time,
            planned: legs.iter().fold(time, ride) - time,
            leg: 0,
            due: instance.next_running(&legs[0], time + legs[0].least),
            is_diverted: false,
            arrived: time,
            ready: time,
            left_behind: None,
            setback: None,
        };
        self.under_way += cars;
        self.enter(cut, self.model.steps[trip][0].lane, &legs[0]);
    }

    /// The cars come to the yard of a lane, for a leg.
    fn enter(&mut self, cut: Cut, lane: usize, leg: &Leg) {
        let yard = self.instance.yard_of(leg);
        if leg.is_classified && self.instance.car_minutes[yard] > 0.0 {
            self.humps[yard].queue.push(Reverse((Cut { ready: cut.arrived, ..cut }, lane, leg.least)));
            self.depart_again(lane, cut.arrived + leg.least);
        } else {
            self.make_ready(cut, lane, cut.arrived, leg.least);
        }
    }

    /// Classifies the cars that have come to a yard by then, one after another.
    fn classify(&mut self, yard: usize, time: Minutes) {
        let (each, end) = (self.instance.car_minutes[yard], self.instance.end());
        while let Some(&Reverse((mut cut, lane, least))) =
            self.humps[yard].queue.peek().filter(|next| next.0.0.arrived <= time)
        {
            self.humps[yard].queue.pop();
            let start = |(since, cars): (Minutes, i64)| {
                since.saturating_add((cars as f64 * each - TOLERANCE).ceil() as Minutes)
            };
            let mut busy = Some(self.humps[yard].busy)
                .filter(|&busy| start(busy) > cut.arrived)
                .unwrap_or((cut.arrived, 0));
            while cut.cars > 0 {
                let now = start(busy).min(end.max(cut.arrived) + 1);
                let cars = if now > end {
                    cut.cars
                } else {
                    (0..cut.cars).take_while(|&car| start((busy.0, busy.1 + car)) == now).count() as i64
                };
                (cut.cars, busy.1) = (cut.cars - cars, busy.1 + cars);
                self.tally.queued(yard, &Cut { cars, ..cut }, now);
                self.make_ready(Cut { cars, ..cut }, lane, now, least);
            }
            self.humps[yard].busy = busy;
        }
    }

    /// Their `least` minutes begin at `start`. All the trains' times are known, and so is what they will miss.
    fn make_ready(&mut self, mut cut: Cut, lane: usize, start: Minutes, least: Minutes) {
        let leg = &self.model.lanes[lane].leg;
        cut.ready = start + least;
        if cut.setback.is_none() && !cut.is_diverted && self.runnings.has_left(leg, cut.due, cut.ready) {
            let came_late = self.runnings.has_left(leg, cut.due, cut.arrived + least);
            let cause = if came_late { Cause::MissedConnection } else { Cause::YardQueue };
            cut.setback = Some(Setback { cause, leg: cut.leg });
        }
        self.lanes[lane].coming.push(Reverse(cut));
        self.depart_again(lane, cut.ready);
    }

    /// A leg may take no time at all, and then its cars are still in time for a departure of the same minute.
    #[inline]
    fn depart_again(&mut self, lane: usize, ready: Minutes) {
        let last = &mut self.departed[self.model.lanes[lane].boarding];
        self.departures.extend(last.take_if(|last| last.0 >= ready).map(|last| Reverse((last, false))));
    }

    fn depart(&mut self, departure @ (time, number, running): Departure) {
        let boarding = &self.model.boardings[number];
        let (key, stops) = ((boarding.train, running), &self.instance.trains[boarding.train].stops);
        self.departed[number] = None;
        self.classify(stops[boarding.stop].yard, time);
        self.departed[number] = Some(departure);
        let mut loads = self.loads.remove(&key).unwrap_or_else(|| vec![[0.0; 3]; stops.len() - 1]);
        boarding.own.iter().for_each(|choice| self.lanes[choice.lane].line_up(time));
        self.board(&boarding.own, departure, &mut loads);
        boarding.own.iter().for_each(|choice| self.leave_behind(choice.lane, departure, &loads));
        self.board(&boarding.others, departure, &mut loads);
        self.loads.insert(key, loads);
    }

    /// For how many more cars of a lane there is room, if the locomotives haul so much.
    #[inline]
    fn room(&self, lane: usize, loads: &[[f64; 3]], hauled: f64) -> i64 {
        let own = &self.model.lanes[lane];
        let (links, mut spare) = (own.leg.board..own.leg.alight, [f64::INFINITY; 3]);
        for (stop, load) in self.instance.trains[own.leg.train].stops[links.clone()].iter().zip(&loads[links])
        {
            let limits = [stop.limits[0], stop.limits[1], stop.limits[2].min(hauled)];
            spare = [0, 1, 2].map(|measure| spare[measure].min(limits[measure] - load[measure]));
        }
        // A car of no size always fits: the quotient is then infinite, or no number.
        (0..3).fold(f64::INFINITY, |most, measure| {
            most.min((spare[measure] + TOLERANCE).max(0.0) / own.size[measure])
        }) as i64
    }

    /// In the order of all the lanes' cars together.
    fn board(&mut self, choices: &[Choice], (time, boarding, running): Departure, loads: &mut [[f64; 3]]) {
        let hauled =
            self.instance.trains[self.model.boardings[boarding].train].hauled[running.rem_euclid(7) as usize];
        let head = |lanes: &[Lane], place: usize| -> Option<Reverse<(Rank, usize)>> {
            Some(Reverse((lanes[choices[place].lane].waiting.front()?.rank(), place)))
        };
        let mut heads: BinaryHeap<_> =
            (0..choices.len()).filter_map(|place| head(&self.lanes, place)).collect();
        while let Some(Reverse((_, place))) = heads.pop() {
            let mut rooms = choices[place].legs.iter().map(|&lane| (lane, self.room(lane, loads, hauled)));
            let Some((lane, room)) = rooms.find(|room| room.1 > 0) else { continue };
            let (cut, own) = (self.lanes[choices[place].lane].take(room), &self.model.lanes[lane]);
            for load in &mut loads[own.leg.board..own.leg.alight] {
                *load = [0, 1, 2].map(|measure| load[measure] + cut.cars as f64 * own.size[measure]);
            }
            self.tally.waited(self.instance.yard_of(&own.leg), &cut, time);
            self.tally.boarded(own.leg.train, &cut);
            self.ride(cut, lane, lane != choices[place].lane, running);
            heads.extend(head(&self.lanes, place));
        }
    }

    /// Those that were not yet due to leave have lost nothing so far.
    fn leave_behind(&mut self, number: usize, (time, _, running): Departure, loads: &[[f64; 3]]) {
        if self.lanes[number].noted == self.lanes[number].waiting.len() {
            return;
        }
        let cause = if self.room(number, loads, f64::INFINITY) > 0 {
            Cause::FewLocomotives
        } else {
            Cause::FullTrain
        };
        let lane = &mut self.lanes[number];
        for place in lane.noted..lane.waiting.len() {
            let cut = &mut lane.waiting[place];
            if cut.left_behind.is_none() {
                cut.left_behind = Some(time);
                self.tally.left_behind(self.model.lanes[number].leg.train, cut);
            }
            if running >= cut.due && !cut.is_diverted {
                cut.setback.get_or_insert(Setback { cause, leg: cut.leg });
            }
            lane.noted += usize::from(place == lane.noted && cut.setback.is_some());
        }
    }

    /// The cars have boarded the leg of a lane, and come to their next yard.
    fn ride(&mut self, mut cut: Cut, lane: usize, diverts: bool, running: i64) {
        let (model, instance, trip) = (self.model, self.instance, cut.trip as usize);
        let (own, legs, steps) = (&model.lanes[lane], &instance.trips[trip].legs, &model.steps[trip]);
        if diverts {
            cut.setback.get_or_insert(Setback { cause: Cause::FullTrain, leg: cut.leg });
        } else if !cut.is_diverted && running <= cut.due {
            cut.setback = None;
        }
        let here = cut.leg as usize;
        let passed =
            if diverts { here..steps[here].ride_end } else { here..here + usize::from(!cut.is_diverted) };
        for place in passed {
            let arrives = instance.planned_arrival(&legs[place], cut.due);
            cut.due = legs.get(place + 1).map_or(0, |next| instance.next_running(next, arrives + next.least));
            cut.leg += 1;
        }
        let (was_diverted, here) = (diverts || cut.is_diverted, cut.leg as usize);
        (cut.arrived, cut.left_behind) =
            (self.runnings.arrives(own.leg.train, own.leg.alight, running), None);
        cut.is_diverted = was_diverted && own.next.is_some();
        if let Some(next) = own.next.filter(|_| was_diverted) {
            self.enter(cut, next, &model.lanes[next].leg);
        } else if let Some(next) = legs.get(here) {
            if !was_diverted {
                let planned =
                    instance.next_running(next, instance.planned_arrival(&own.leg, running) + next.least);
                let is_missed = self.runnings.has_left(next, planned, cut.arrived + next.least);
                self.tally.connected(steps[here].connection, &cut, is_missed);
            }
            self.enter(cut, steps[here].lane, next);
        } else {
            self.end(&cut, Some(cut.arrived).filter(|&time| time <= instance.end()));
        }
    }

    fn end(&mut self, cut: &Cut, arrival: Option<Minutes>) {
        self.under_way -= cut.cars;
        self.tally.ended(cut, arrival);
    }

    fn finish(mut self) -> Tally<'m> {
        self.release_until(self.instance.days);
        (0..self.humps.len()).for_each(|yard| self.classify(yard, Minutes::MAX));
        for (lane, own) in std::mem::take(&mut self.lanes).into_iter().zip(&self.model.lanes) {
            for cut in lane.coming.into_iter().map(|cut| cut.0).chain(lane.waiting) {
                self.tally.waited(self.instance.yard_of(&own.leg), &cut, self.instance.end());
                self.end(&cut, None);
            }
        }
        assert_eq!(self.under_way, 0, "cars were lost or gained in a simulation");
        self.tally
    }
}
