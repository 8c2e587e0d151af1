//! The link between a running search and its caller: limits, interruption and progress.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use super::tally::Tally;

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub seconds: Option<f64>,
    pub iterations: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    TimeLimit,
    Iterations,
    Converged,
    /// The effort that the method chose for itself is spent.
    Completed,
    /// The solution has reached a proved bound.
    Optimal,
    Interrupted,
}

impl StopReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time_limit",
            Self::Iterations => "iterations",
            Self::Converged => "converged",
            Self::Completed => "completed",
            Self::Optimal => "optimal",
            Self::Interrupted => "interrupted",
        }
    }
}

/// A moment at which the best cost fell.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seconds: f64,
    pub iteration: u64,
    pub cost: f64,
}

#[derive(Debug)]
pub struct Watch {
    pub limits: Limits,
    started: Instant,
    interrupted: AtomicBool,
    iterations: AtomicU64,
    history: Mutex<Vec<Sample>>,
    /// Whether each new best solution is offered to the caller, for a checkpoint.
    pub wants_checkpoints: bool,
    /// The best solution, until the caller takes it.
    checkpoint: Mutex<Option<Box<dyn Any + Send>>>,
    /// Set by a search that is to count its steps.
    pub tally: OnceLock<Tally>,
}

impl Watch {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            started: Instant::now(),
            interrupted: AtomicBool::new(false),
            iterations: AtomicU64::new(0),
            history: Mutex::default(),
            wants_checkpoints: false,
            checkpoint: Mutex::default(),
            tally: OnceLock::new(),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// Why work must stop now, even in the middle of an iteration.
    pub fn halted(&self) -> Option<StopReason> {
        if self.interrupted.load(Relaxed) {
            return Some(StopReason::Interrupted);
        }
        self.limits.seconds.filter(|&limit| self.seconds() >= limit).map(|_| StopReason::TimeLimit)
    }

    /// Why no further iteration may start.
    pub fn finished(&self) -> Option<StopReason> {
        let spent = self.limits.iterations.is_some_and(|limit| self.iterations() >= limit);
        self.halted().or(spent.then_some(StopReason::Iterations))
    }

    pub fn is_limited(&self) -> bool {
        self.limits.seconds.is_some() || self.limits.iterations.is_some()
    }

    pub fn count(&self, iterations: u64) {
        self.iterations.fetch_add(iterations, Relaxed);
    }

    pub fn iterations(&self) -> u64 {
        self.iterations.load(Relaxed)
    }

    /// Notes `cost` if it is the lowest yet.
    pub fn record<S: Clone + Send + 'static>(&self, cost: f64, solution: &S) {
        let mut history = self.history();
        if history.last().is_none_or(|last| cost < last.cost - 1e-12 * last.cost.abs()) {
            history.push(Sample { seconds: self.seconds(), iteration: self.iterations(), cost });
            if self.wants_checkpoints {
                *self.checkpoint.lock().unwrap_or_else(PoisonError::into_inner) =
                    Some(Box::new(solution.clone()));
            }
        }
    }

    /// The best solution, if there is a new one since the last call.
    pub fn take_checkpoint<S: 'static>(&self) -> Option<S> {
        let checkpoint = self.checkpoint.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        checkpoint.downcast().ok().map(|best| *best)
    }

    pub fn history(&self) -> MutexGuard<'_, Vec<Sample>> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
