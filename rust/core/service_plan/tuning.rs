//! The tuning values of the service plan's design search. A *cost unit* is train design's typical cost.

pub const TUNING: Tuning = Tuning {
    founder_steps: 1000.0,
    credit: 0.2,
    shed: 20,
    hasten: 8,
    shed_power: 2.0,
    shed_credit: 0.7,
    most_lifted: 8,
    trim_share: 0.05,
    late_draws: 4,
    doubt: 90.0,
    usual_runs: 2.0,
    returning: Returning { trees: 3, riding: 1.1, light: 0.2 },
};

pub struct Tuning {
    /// The least steps of a founder, for each shipment.
    pub founder_steps: f64,
    /// A step is finished though it seems too dear, in the hope of the estimate: by so many cost units on average.
    pub credit: f64,
    /// For each hundred steps of the operating plan, those that shed a locomotive, and those for a promise.
    pub shed: u32,
    pub hasten: u32,
    /// In shedding, a piece pays for so many locomotives if it needs one, and the step has the credit of so many.
    pub shed_power: f64,
    pub shed_credit: f64,
    /// It takes off at most so many pieces.
    pub most_lifted: usize,
    /// The share of the large ones of which it takes off only what is too much.
    pub trim_share: f64,
    /// The shipment to hasten is the latest of so many.
    pub late_draws: usize,
    /// By how many minutes each block of a trip may turn out slower or quicker.
    pub doubt: f64,
    /// A new run is taken to be part of a train of so many.
    pub usual_runs: f64,
    /// Bringing locomotives back.
    pub returning: Returning,
}

pub struct Returning {
    /// The cost is the mean over so many trees.
    pub trees: usize,
    /// Each minute costs these shares of a locomotive's price and of that for running light.
    pub riding: f64,
    pub light: f64,
}

step_kinds! {
    /// Each is carried out in `improve.rs`.
    StepKind {
        Plan = "plan",
        Shed = "shed a locomotive",
        Hasten = "hasten",
    }
}
