//! Runs a timed plan day after day with whole cars, and finds where they are lost.
//!
//! No train waits for cars, so a run first fixes all the trains' times ([`runnings`]). It then goes through their
//! departures in order ([`run`]), with the cars of [`releases`], and adds up what became of them ([`tally`]).

mod instance;
mod lane;
mod model;
mod releases;
mod run;
mod runnings;
mod tally;

use std::sync::Mutex;

pub use instance::{Instance, Leg, Record, Source, Stop, Train, Trip, Turn};
pub use model::Model;
pub use tally::{COLUMNS, Summary};

use crate::parallel;
use crate::search::{Random, Watch, stream};

/// The summary of those of `runs` that end before the watch halts. It counts them.
pub fn simulate(model: &Model, seed: u64, runs: usize, watch: &Watch) -> Summary {
    let summary = Mutex::new(Summary::new(model));
    parallel::share_out(&mut vec![(); rayon::current_num_threads().min(runs)], runs, |(), number| {
        let draws = Draws { seed, run: number as u64 };
        if let Some(tally) = watch.halted().is_none().then(|| run::run(model, draws, watch)).flatten() {
            summary.lock().expect("adding does not panic").add(number, &tally);
            watch.count(1);
        }
    });
    summary.into_inner().expect("adding does not panic")
}

/// Each train and each source of cars has streams of its own, so that what it draws is the same under any plan.
#[derive(Clone, Copy)]
struct Draws {
    seed: u64,
    run: u64,
}

#[derive(Clone, Copy)]
enum Draw {
    Cars,
    Trip,
    Delay,
    /// Of the runnings before the first day, from the latest back.
    EarlierDelay,
}

impl Draws {
    fn of(self, what: Draw, key: u64) -> Random {
        stream(self.seed ^ key, 4 * self.run + what as u64)
    }
}
