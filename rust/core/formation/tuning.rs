//! The tuning values of train formation's search and bound.

pub const TUNING: Tuning = Tuning {
    kinds: [
        (StepKind::Reroute, 9),
        (StepKind::Displace, 6),
        (StepKind::CancelTrain, 2),
        (StepKind::StartTrain, 3),
    ],
    unit_share: 0.1,
    usual_traffic: 40,
    exhaustive_one_in: 32,
    first_penalty: 0.3,
    most_grafted: 60,
    locals_seconds: 0.3,
};

pub const BOUND: Bound = Bound { most_rounds: 3000, patience: 150 };

/// For `auto`, and for setting up its model.
pub struct Tuning {
    /// Each kind of step, with how many of every twenty steps it takes.
    pub kinds: [(StepKind, u32); 4],
    /// The unit of temperature, as a share of a typical shipment's cost.
    pub unit_share: f64,
    /// So many shipments may always move when a train is started or cancelled, and now and then more.
    pub usual_traffic: usize,
    /// One routing in so many is exhaustive, and the others are quick.
    pub exhaustive_one_in: u32,
    /// The first penalty for a car beyond a hard rule, as a share of a typical trip's cost.
    pub first_penalty: f64,
    /// The most shipments in a graft.
    pub most_grafted: usize,
    /// Once the time is up, the shipments that are left have so many seconds to be put on local trains.
    pub locals_seconds: f64,
}

/// For the lower bound.
pub struct Bound {
    /// The most rounds in all.
    pub most_rounds: u32,
    /// The search ends when this many rounds have raised the bound by less than a millionth.
    pub patience: u32,
}

/// Each is carried out in `improve.rs`.
#[derive(Clone, Copy, PartialEq)]
pub enum StepKind {
    Reroute,
    Displace,
    CancelTrain,
    StartTrain,
}
