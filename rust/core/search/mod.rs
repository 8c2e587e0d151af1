//! What every problem's search shares: the genetic algorithm, the hybrid search, stopping and random streams.

pub mod ga;
pub mod genes;
pub mod hybrid;
pub mod permutation;
mod random;
mod scale;
mod tally;
pub mod together;
mod tuning;
mod walk;
mod watch;

pub use random::{Random, below, group_size, pick, stream, weighted};
pub use scale::typical;
pub use tally::{StepCount, StepName};
pub(crate) use tuning::TUNING;
pub use walk::{Cooling, Heat, Together, Walk};
pub use watch::{Limits, Sample, StopReason, Watch};

/// The best solution of a search, and why the search ended.
#[derive(Clone, Debug)]
pub struct Outcome<S> {
    pub solution: S,
    pub cost: f64,
    pub stop_reason: StopReason,
}
