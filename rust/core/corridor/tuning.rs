//! The tuning values of the corridor's searches and bound.

pub const TUNING: Tuning = Tuning {
    unit_share: 0.5,
    packing: Packing {
        minimal: &[Effort { states: 48, items: 16 }],
        quick: &[Effort { states: 1024, items: 48 }],
        thorough: &[
            Effort { states: 1024, items: 48 },
            Effort { states: 1 << 14, items: usize::MAX },
            Effort { states: 1 << 19, items: usize::MAX },
        ],
        most_choices: 4_000_000,
    },
};

pub const PROOF: Proof =
    Proof { time_share: 0.4, work_per_iteration: 1000, usual_work: 200_000_000, most_depth: 200 };

pub const BOUND: Bound = Bound { rounds: 200, quick_rounds: 8 };

/// For the annealing, and for the knapsacks that all methods solve.
pub struct Tuning {
    /// The unit of temperature, as a share of what the first plan lacks of the bound.
    pub unit_share: f64,
    /// Packing a loop.
    pub packing: Packing,
}

/// Packing a loop. A list's efforts are tried in turn until a packing is proved best. Only the first
/// outlasts a halt.
pub struct Packing {
    /// The efforts once the time is up.
    pub minimal: &'static [Effort],
    /// The efforts within a step of a search.
    pub quick: &'static [Effort],
    /// The efforts for a proof.
    pub thorough: &'static [Effort],
    /// The most choices on record, which keeps them within some tens of megabytes.
    pub most_choices: usize,
}

/// For the exact search.
pub struct Proof {
    /// The share of a time limit that it may use.
    pub time_share: f64,
    /// Under an iteration limit, its units of work for each iteration.
    pub work_per_iteration: u64,
    /// Its units of work without any limit, and at most under an iteration limit.
    pub usual_work: u64,
    /// Sets that differ from the first in more flows than this are not tried.
    pub most_depth: usize,
}

/// For the prices that give the bound.
pub struct Bound {
    /// The rounds of adjusting prices.
    pub rounds: u32,
    /// The rounds for a first plan, which is one with no iterations.
    pub quick_rounds: u32,
}

/// How much a packing may try. Within these limits, the answer is exact.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most states of the dynamic program.
    pub states: usize,
    /// The most items in its core.
    pub items: usize,
}
