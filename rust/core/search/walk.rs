//! What a problem gives the annealing searches: a solution that takes steps at some heat.

use rand::RngExt;

use super::tuning::TUNING;
use super::{Random, StepName, Watch};

/// What a problem gives the search: one solution that can be changed in place. Lower costs are better.
pub trait Walk: Clone + Send {
    type Solution: Clone + Send + Sync + 'static;

    /// Whether grafts soon go to the best member alone. That suits grafts which take only what is different.
    const IS_ELITIST: bool = false;

    /// How many things there are to place. Effort is measured against this.
    fn size(&self) -> usize;
    /// The least that a founder should get, for each thing placed.
    fn founder_steps(&self) -> f64 {
        TUNING.founder_steps
    }
    /// The steps taken when the caller sets no limit: a moment for a few things, some seconds for hundreds.
    fn usual_steps(&self) -> u64 {
        let size = self.size() as u64;
        (30 * size * size).clamp(30_000, 1_200_000.max(1000 * size))
    }
    /// A cost that is proved optimal.
    fn goal(&self) -> f64 {
        f64::NEG_INFINITY
    }
    fn reseed(&mut self, random: Random);
    /// Starts from a new greedy solution, which is valid even if `watch` halts it.
    fn construct(&mut self, watch: &Watch);
    /// Starts from the quickest solution that tries to place everything. Returns the share that it had tried
    /// when `watch` halted it, or else 1.
    fn construct_first(&mut self, watch: &Watch) -> f64 {
        self.construct(watch);
        1.0
    }
    fn restore(&mut self, solution: &Self::Solution);
    /// Takes a region from `donor`, and keeps to it until the next start. Returns the region's size.
    fn graft(&mut self, donor: &Self::Solution, watch: &Watch) -> usize;
    /// Whether the last graft is not worth annealing.
    fn is_unpromising(&self) -> bool {
        false
    }
    /// Tries one change, and keeps it if it costs no more than the threshold that `heat` draws.
    /// A change that takes long is given up if `watch` halts.
    fn step(&mut self, heat: Heat, watch: &Watch);
    /// What the last step was.
    fn step_name(&self) -> StepName {
        ["step", ""]
    }
    /// Takes so many steps, and keeps those that cost nothing.
    fn descend(&mut self, steps: u64, watch: &Watch) {
        (0..steps).take_while(|_| watch.halted().is_none()).for_each(|_| self.step(Heat::COLD, watch));
    }
    /// With a penalty that puts an infeasible solution above every feasible one.
    fn cost(&self) -> f64;
    /// The cost by which steps are judged, where limits may be soft.
    fn running_cost(&self) -> f64 {
        self.cost()
    }
    fn is_feasible(&self) -> bool {
        true
    }
    /// For a walk that is [`super::together::Shared`], that module's `anneal`.
    const TOGETHER: Option<Together<Self>> = None;
    /// The solution, with its cost summed afresh.
    fn snapshot(&mut self) -> (f64, Self::Solution);
}

pub type Together<W> = fn(&mut [W], f64, Cooling, &Watch) -> Member<<W as Walk>::Solution>;

#[derive(Clone, Copy, Debug)]
pub struct Heat {
    /// In units of the problem's typical cost.
    pub temperature: f64,
    /// Falls from 1 to 0 over the first part of a founder's annealing, and is 0 at all other times.
    pub early: f64,
    /// The share of this annealing that is done.
    pub progress: f64,
}

impl Heat {
    /// Keeps only changes that cost nothing.
    pub const COLD: Self = Self { temperature: 0.0, early: 0.0, progress: 1.0 };

    /// By how many cost units a step may make things worse.
    pub fn threshold(self, random: &mut Random) -> f64 {
        -self.temperature * (1.0 - random.random::<f64>()).ln()
    }
}

/// The course of one annealing.
#[derive(Clone, Copy, Debug)]
pub struct Cooling {
    pub hot: f64,
    pub cold: f64,
    /// The share of it in which [`Heat::early`] is above 0.
    pub early: f64,
}

impl Cooling {
    pub fn at(self, progress: f64) -> Heat {
        let early = if progress < self.early { 1.0 - (progress / self.early).powi(3) } else { 0.0 };
        Heat { temperature: self.hot * (self.cold / self.hot).powf(progress), early, progress }
    }
}

#[derive(Clone)]
pub struct Member<S> {
    pub cost: f64,
    pub solution: S,
}

impl<S> Member<S> {
    pub(super) fn is_beaten_by(&self, cost: f64) -> bool {
        cost < self.cost - 1e-12 * self.cost.abs()
    }
}

pub(super) fn keep<W: Walk>(walk: &mut W, watch: &Watch) -> Member<W::Solution> {
    let (cost, solution) = walk.snapshot();
    if walk.is_feasible() {
        watch.record(cost, &solution);
    }
    Member { cost, solution }
}

/// Makes a step, and counts it if `watch` has a tally.
#[inline]
pub(super) fn counted<W: Walk>(walk: &mut W, watch: &Watch, step: impl FnOnce(&mut W)) {
    let Some(tally) = watch.tally.get() else { return step(walk) };
    let (before, started) = (walk.running_cost(), watch.seconds());
    step(walk);
    tally.note(walk.step_name(), [before, walk.running_cost()], watch.seconds() - started);
}
