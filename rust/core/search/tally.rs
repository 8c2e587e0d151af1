//! Where an annealing's time goes: counts for each kind of step.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The kind of a step, and the part of that kind, if it has parts.
pub type StepName = [&'static str; 2];

#[derive(Clone, Copy, Debug, Default)]
pub struct StepCount {
    pub tried: u64,
    /// The steps that were kept and changed the cost.
    pub kept: u64,
    /// What those that made it lower took off.
    pub gain: f64,
    pub seconds: f64,
}

#[derive(Debug, Default)]
pub struct Tally(Mutex<BTreeMap<StepName, StepCount>>);

impl Tally {
    /// Notes a step that took the cost from `before` to `after`.
    pub fn note(&self, name: StepName, [before, after]: [f64; 2], seconds: f64) {
        let mut counts = self.counts();
        let count = counts.entry(name).or_default();
        count.tried += 1;
        count.seconds += seconds;
        if (after - before).abs() > 1e-12 * before.abs() {
            count.kept += 1;
            count.gain += (before - after).max(0.0);
        }
    }

    pub fn counts(&self) -> MutexGuard<'_, BTreeMap<StepName, StepCount>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
