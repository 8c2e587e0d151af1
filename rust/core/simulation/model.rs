//! A plan prepared for its runs.
//!
//! A *ride* is the legs that some trip takes in one block. Cars of one size that wait for one leg of a ride stand in a
//! *lane*: if the first of them finds no room, none does. So a departure takes no longer for a long backlog.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::instance::{Instance, Leg};
use crate::timetable::Minutes;

#[derive(Clone, Debug)]
pub struct LaneInfo {
    pub leg: Leg,
    /// One car, and its length and weight.
    pub size: [f64; 3],
    /// For the ride's next leg.
    pub next: Option<usize>,
    pub boarding: usize,
}

/// The cars of one lane, and the lanes at a stop whose legs they may take, in the order in which they try.
#[derive(Clone, Debug)]
pub struct Choice {
    pub lane: usize,
    pub legs: Vec<usize>,
}

/// A stop at which cars board.
#[derive(Clone, Debug)]
pub struct Boarding {
    pub train: usize,
    pub stop: usize,
    pub own: Vec<Choice>,
    /// Those that have found no room on another ride of the same block.
    pub others: Vec<Choice>,
}

/// What is known of a trip's leg.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub lane: usize,
    /// From the leg before.
    pub connection: usize,
    /// The trip's first leg after this ride.
    pub ride_end: usize,
}

#[derive(Debug)]
pub struct Model {
    pub(super) instance: Instance,
    pub(super) lanes: Vec<LaneInfo>,
    /// By train, and then by stop.
    pub(super) boardings: Vec<Boarding>,
    pub(super) boardings_of: Vec<Range<usize>>,
    /// By trip and leg.
    pub(super) steps: Vec<Vec<Step>>,
    pub(super) trips_of: Vec<Vec<usize>>,
    /// For each connection, the first trip that makes it, and its leg after it.
    pub connections: Vec<[usize; 2]>,
}

type RideKey = (Option<usize>, Vec<(usize, usize, usize, Option<(Minutes, bool)>)>);

/// The rides so far, and the first lane of each for a size of car.
#[derive(Default)]
struct Rides {
    numbers: FxHashMap<RideKey, usize>,
    legs: Vec<Vec<Leg>>,
    lanes: FxHashMap<(usize, [u64; 3]), usize>,
}

impl Model {
    pub fn new(instance: Instance) -> Self {
        let mut model = Self {
            lanes: Vec::new(),
            boardings: Vec::new(),
            boardings_of: Vec::new(),
            steps: Vec::new(),
            trips_of: vec![Vec::new(); instance.sources.len()],
            connections: Vec::new(),
            instance,
        };
        model.add_boardings();
        let (mut rides, mut connections, mut taken) = (Rides::default(), FxHashMap::default(), Vec::new());
        for number in 0..model.instance.trips.len() {
            let (trip, mut steps) = (model.instance.trips[number].clone(), Vec::new());
            let size = [1.0, trip.length, trip.weight];
            for legs in trip.legs.chunk_by(|a, b| a.block.is_some() && a.block == b.block) {
                let ride = rides.number(legs);
                let (first, ride_end) = (model.first_lane(&mut rides, ride, size), steps.len() + legs.len());
                steps.extend((first..first + legs.len()).map(|lane| Step { lane, connection: 0, ride_end }));
                taken.push((first, ride));
            }
            for (place, pair) in trip.legs.windows(2).enumerate() {
                let key =
                    (pair[0].train, pair[0].alight, pair[1].train, pair[1].board, pair[1].is_classified);
                steps[place + 1].connection = *connections.entry(key).or_insert_with(|| {
                    model.connections.push([number, place + 1]);
                    model.connections.len() - 1
                });
            }
            model.steps.push(steps);
            model.trips_of[trip.source].push(number);
        }
        taken.sort_unstable();
        taken.dedup();
        model.add_others(&mut rides, &taken);
        model
    }

    fn add_boardings(&mut self) {
        let mut stops = vec![Vec::new(); self.instance.trains.len()];
        self.instance
            .trips
            .iter()
            .flat_map(|trip| &trip.legs)
            .for_each(|leg| stops[leg.train].push(leg.board));
        for (train, mut its) in stops.into_iter().enumerate() {
            its.sort_unstable();
            its.dedup();
            self.boardings_of.push(self.boardings.len()..self.boardings.len() + its.len());
            let boarding = |stop| Boarding { train, stop, own: Vec::new(), others: Vec::new() };
            self.boardings.extend(its.into_iter().map(boarding));
        }
    }

    /// Those of the ride's other legs follow it.
    fn first_lane(&mut self, rides: &mut Rides, ride: usize, size: [f64; 3]) -> usize {
        let (legs, first) = (&rides.legs[ride], self.lanes.len());
        *rides.lanes.entry((ride, size.map(f64::to_bits))).or_insert_with(|| {
            for (lane, &leg) in (first..).zip(legs) {
                let mut boardings = self.boardings_of[leg.train].clone();
                let boarding = boardings.find(|&each| self.boardings[each].stop == leg.board);
                let boarding = boarding.expect("each leg has a boarding");
                let next = Some(lane + 1).filter(|&next| next < first + legs.len());
                self.lanes.push(LaneInfo { leg, size, next, boarding });
                self.boardings[boarding].own.push(Choice { lane, legs: vec![lane] });
            }
            first
        })
    }

    /// `taken` has the first lane and the ride of the trips' own.
    fn add_others(&mut self, rides: &mut Rides, taken: &[(usize, usize)]) {
        let instance = &self.instance;
        let ends = |legs: &Vec<Leg>| {
            let (first, last) = (&legs[0], &legs[legs.len() - 1]);
            first.block.map(|block| {
                (block, instance.yard_of(first), instance.trains[last.train].stops[last.alight].yard)
            })
        };
        let blocks: Vec<_> = rides.legs.iter().map(ends).collect();
        let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        blocks.iter().enumerate().for_each(|(ride, &block)| alike.entry(block).or_default().push(ride));
        for &(lane, own) in taken.iter().filter(|taken| blocks[taken.1].is_some()) {
            for &ride in alike[&blocks[own]].iter().filter(|&&ride| ride != own) {
                let leg = self.first_lane(rides, ride, self.lanes[lane].size);
                let others = &mut self.boardings[self.lanes[leg].boarding].others;
                match others.last_mut().filter(|choice| choice.lane == lane) {
                    Some(choice) => choice.legs.push(leg),
                    None => others.push(Choice { lane, legs: vec![leg] }),
                }
            }
        }
    }
}

impl Rides {
    /// What cars need before its first leg is no part of a ride.
    fn number(&mut self, legs: &[Leg]) -> usize {
        let key = |(place, leg): (usize, &Leg)| {
            (leg.train, leg.board, leg.alight, (place > 0).then_some((leg.least, leg.is_classified)))
        };
        *self.numbers.entry((legs[0].block, legs.iter().enumerate().map(key).collect())).or_insert_with(
            || {
                self.legs.push(legs.to_vec());
                self.legs.len() - 1
            },
        )
    }
}
