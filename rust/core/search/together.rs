//! One annealing on all threads, for a solution so large that there is no time to anneal it twice.
//!
//! Each thread tries steps on a copy of its own. Few steps change anything; one that does is sent to the other
//! threads, which make the same change. A step counts only if its thread had followed all earlier ones, so the
//! copies stay alike. The result depends on the threads' timing.

use std::sync::{Arc, Mutex, PoisonError};

use super::Watch;
use super::walk::{Cooling, Heat, Member, Walk, counted, keep};

/// A walk whose steps can be made again on a copy.
pub trait Shared: Walk {
    type Change: Send + Sync;

    /// Makes a step that is yet to be accepted or rejected. None if it is not worth keeping, and so is undone.
    fn offer(&mut self, heat: Heat, watch: &Watch) -> Option<Self::Change>;
    fn accept(&mut self);
    fn reject(&mut self);
    /// Makes a change that was accepted on a copy in the same state.
    fn follow(&mut self, change: &Self::Change);
    /// Offers a rejected change again, in a state that has moved on. False if it is not worth keeping any more.
    fn offer_again(&mut self, _: &Self::Change) -> bool {
        false
    }
}

/// For each thread, the changes that it has yet to follow.
struct Inboxes<C>(Mutex<Vec<Vec<Arc<C>>>>);

impl<C> Inboxes<C> {
    fn catch_up(&self, thread: usize, walk: &mut impl Shared<Change = C>) {
        let changes = std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)[thread]);
        changes.iter().for_each(|change| walk.follow(change));
    }

    /// False, and nothing is sent, if the thread is behind.
    fn send(&self, thread: usize, change: &Arc<C>) -> bool {
        let mut inboxes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_current = inboxes[thread].is_empty();
        for (_, inbox) in inboxes.iter_mut().enumerate().filter(|entry| is_current && entry.0 != thread) {
            inbox.push(change.clone());
        }
        is_current
    }

    fn step(&self, thread: usize, walk: &mut impl Shared<Change = C>, heat: Heat, watch: &Watch) {
        self.catch_up(thread, walk);
        counted(walk, watch, |walk| {
            if let Some(change) = walk.offer(heat, watch) {
                self.settle(thread, walk, change);
            }
        });
    }

    /// Accepts and sends a change that is on offer, or else rejects it.
    fn settle(&self, thread: usize, walk: &mut impl Shared<Change = C>, change: C) {
        let change = Arc::new(change);
        while !self.send(thread, &change) {
            walk.reject();
            self.catch_up(thread, walk);
            if !walk.offer_again(&change) {
                return;
            }
        }
        walk.accept();
    }
}

/// Cools `walks`, which are copies but for their random streams, for so many seconds. Returns the best that it saw.
pub fn anneal<W: Shared>(
    walks: &mut [W],
    seconds: f64,
    cooling: Cooling,
    watch: &Watch,
) -> Member<W::Solution> {
    let inboxes = Inboxes(Mutex::new(vec![Vec::new(); walks.len()]));
    let (started, batch) = (watch.seconds(), (walks[0].size() as u64 / 4).max(2));
    let best = Mutex::new(keep(&mut walks[0], watch));
    let review = |walk: &mut W| {
        let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
        if best.is_beaten_by(walk.cost()) {
            *best = keep(walk, watch);
        }
    };
    let threads: Vec<_> = walks.iter_mut().map(Mutex::new).collect();
    crate::parallel::for_each(threads.len(), &|thread| {
        let walk = &mut **threads[thread].lock().unwrap_or_else(PoisonError::into_inner);
        for count in 1_u64.. {
            let progress = (watch.seconds() - started) / seconds;
            if progress >= 1.0 || progress.is_nan() || watch.halted().is_some() {
                break;
            }
            inboxes.step(thread, walk, cooling.at(progress), watch);
            watch.count(1);
            if thread == 0 && count % batch == 0 {
                review(walk);
            }
        }
    });
    drop(threads);
    for (thread, walk) in walks.iter_mut().enumerate() {
        inboxes.catch_up(thread, walk);
    }
    debug_assert!(
        walks.iter().all(|walk| (walk.cost() - walks[0].cost()).abs() <= 1e-6 * (1.0 + walk.cost().abs())),
        "the copies have drifted apart: they cost {:?}",
        walks.iter().map(W::cost).collect::<Vec<_>>()
    );
    review(&mut walks[0]);
    best.into_inner().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::search::{Limits, Random, stream};

    /// A row of digits, which costs their sum. A step lowers one, if it can.
    #[derive(Clone)]
    struct Digits {
        digits: [u8; 4],
        pending: usize,
        random: Random,
        retries: bool,
    }

    impl Walk for Digits {
        type Solution = [u8; 4];

        fn size(&self) -> usize {
            self.digits.len()
        }
        fn reseed(&mut self, random: Random) {
            self.random = random;
        }
        fn construct(&mut self, _: &Watch) {
            self.digits = [9; 4];
        }
        fn restore(&mut self, digits: &[u8; 4]) {
            self.digits = *digits;
        }
        fn graft(&mut self, donor: &[u8; 4], _: &Watch) -> usize {
            self.digits[0] = donor[0];
            1
        }
        fn step(&mut self, heat: Heat, watch: &Watch) {
            self.offer(heat, watch);
        }
        fn cost(&self) -> f64 {
            self.digits.iter().map(|&digit| f64::from(digit)).sum()
        }
        fn snapshot(&mut self) -> (f64, [u8; 4]) {
            (self.cost(), self.digits)
        }
    }

    impl Shared for Digits {
        type Change = usize;

        fn offer(&mut self, _: Heat, _: &Watch) -> Option<usize> {
            self.pending = self.random.random_range(0..4);
            self.digits[self.pending] = self.digits[self.pending].checked_sub(1)?;
            Some(self.pending)
        }
        fn accept(&mut self) {}
        fn reject(&mut self) {
            self.digits[self.pending] += 1;
        }
        fn follow(&mut self, &place: &usize) {
            self.digits[place] -= 1;
        }
        fn offer_again(&mut self, &place: &usize) -> bool {
            let is_kept = self.retries && self.digits[place] > 0;
            self.digits[place] -= u8::from(is_kept);
            is_kept
        }
    }

    #[test]
    fn a_step_that_was_overtaken_counts_only_if_it_is_made_again() {
        for (retries, cost) in [(false, 35.0), (true, 34.0)] {
            let mut walks =
                [0, 1].map(|seed| Digits { digits: [9; 4], pending: 0, random: stream(seed, 0), retries });
            let (inboxes, watch) = (Inboxes(Mutex::new(vec![Vec::new(); 2])), Watch::new(Limits::default()));
            let late = walks[1].offer(Heat::COLD, &watch).unwrap();
            inboxes.step(0, &mut walks[0], Heat::COLD, &watch);
            inboxes.settle(1, &mut walks[1], late);
            inboxes.catch_up(0, &mut walks[0]);
            assert_eq!((walks[0].digits, walks[0].cost()), (walks[1].digits, cost));
        }
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "drifted apart")]
    fn copies_that_end_unlike_are_caught() {
        let mut walks = [8, 9].map(|digit| Digits {
            digits: [digit; 4],
            pending: 0,
            random: stream(0, 0),
            retries: false,
        });
        anneal(&mut walks, 0.0, Cooling { hot: 1.0, cold: 1.0, early: 0.0 }, &Watch::new(Limits::default()));
    }
}
