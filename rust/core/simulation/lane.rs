//! Cars on their way, and the order in which those of one lane board.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, VecDeque};

use crate::timetable::Minutes;

#[derive(Clone, Copy, Debug)]
pub enum Cause {
    FullTrain,
    FewLocomotives,
    MissedConnection,
    YardQueue,
    /// The cars have kept to their plan, but their last train is late.
    LateTrain,
    /// They have lost no train, and the run ends before their plan does.
    LongPlan,
}

/// Why cars fell behind their plan: on or before which leg of their trip.
#[derive(Clone, Copy, Debug)]
pub struct Setback {
    pub cause: Cause,
    pub leg: u32,
}

/// Cars that have been together since their release.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub cars: i64,
    pub trip: u32,
    pub day: i32,
    pub released: Minutes,
    /// The transit that the plan gives them.
    pub planned: Minutes,
    /// The leg of their trip that they wait for, and its running in the plan. On another ride, those that follow it.
    pub leg: u32,
    pub due: i64,
    pub is_diverted: bool,
    /// When they came to the yard, when they can leave it, and when they first found no room there.
    pub arrived: Minutes,
    pub ready: Minutes,
    pub left_behind: Option<Minutes>,
    pub setback: Option<Setback>,
}

pub type Rank = (Minutes, i32, u32, Minutes);

impl Cut {
    /// The lowest goes first.
    #[inline]
    pub fn rank(&self) -> Rank {
        (self.ready, self.day, self.trip, self.released)
    }
}

impl Ord for Cut {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Cut {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cut {
    fn eq(&self, other: &Self) -> bool {
        self.rank() == other.rank()
    }
}

impl Eq for Cut {}

#[derive(Clone, Default)]
pub struct Lane {
    /// Those that have not yet met a departure.
    pub coming: BinaryHeap<Reverse<Cut>>,
    /// In order. Between two departures, these have all found no room.
    pub waiting: VecDeque<Cut>,
    /// So many of the first already have their setback.
    pub noted: usize,
}

impl Lane {
    /// Lines up those that are ready for a departure.
    #[inline]
    pub fn line_up(&mut self, time: Minutes) {
        while let Some(&Reverse(cut)) = self.coming.peek().filter(|next| next.0.ready <= time) {
            self.coming.pop();
            let place =
                self.waiting.len() - self.waiting.iter().rev().take_while(|&other| *other > cut).count();
            self.waiting.insert(place, cut);
            self.noted = self.noted.min(place);
        }
    }

    /// Takes up to so many of the first cut's cars.
    #[inline]
    pub fn take(&mut self, most: i64) -> Cut {
        let first = &mut self.waiting[0];
        let taken = Cut { cars: first.cars.min(most), ..*first };
        first.cars -= taken.cars;
        if first.cars == 0 {
            self.waiting.pop_front();
            self.noted = self.noted.saturating_sub(1);
        }
        taken
    }
}
