//! The tuning values of the hybrid search, which all problems share.

pub const TUNING: Tuning = Tuning {
    founder_steps: 300.0,
    graft_steps: 60,
    least_size_for_one_annealing: 200,
    most_members: 64,
    early_share: 0.55,
    patience: 8,
    slow_construction_share: 0.02,
    most_founding_share: 0.8,
    population_exponent: 0.85,
    outlier_factor: 100.0,
};

/// What a caller may set is in [`super::hybrid::Settings`].
pub struct Tuning {
    /// The least steps of a founder for each thing placed, unless the problem has its own number.
    pub founder_steps: f64,
    /// The steps that follow a graft, for each thing in it.
    pub graft_steps: u64,
    /// With fewer things to place, one annealing ends in the nearest local optimum, however short the
    /// budget.
    pub least_size_for_one_annealing: usize,
    /// The most solutions in a population that the search chooses for itself, and the most threads.
    pub most_members: usize,
    /// The share of a founder's annealing in which [`super::Heat::early`] is above 0.
    pub early_share: f64,
    /// After so many generations without a change, the worse members make way for new founders.
    pub patience: u32,
    /// If the first solution took more than this share of the time, founders start from the best and not
    /// afresh.
    pub slow_construction_share: f64,
    /// With steps for only a few founders, they get up to this share of the budget.
    pub most_founding_share: f64,
    /// The population grows as this power of the budget. The rest goes to longer founders.
    pub population_exponent: f64,
    /// A cost that is so many times the median is there to forbid something, and says nothing of the scale.
    pub outlier_factor: f64,
}
