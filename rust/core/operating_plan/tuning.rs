//! The tuning values of the operating plan's search and bound. A *cost unit* is train design's typical cost.

pub const TUNING: Tuning = Tuning {
    founder_steps: 1000.0,
    kinds: [(StepKind::Trains, 48), (StepKind::Dissolve, 20), (StepKind::Recut, 2), (StepKind::Blocking, 30)],
    blocking_temperature_share: 0.12,
    blocking_allowance: 0.02,
    dissolving_allowance: 0.1,
    dissolving_draws: 3,
    charged_until: 0.8,
    recut_draws: 8,
    own_piece_share: 0.05,
};

pub const BOUND: Bound = Bound {
    shipments_per_task: 32,
    patience: 4,
    first_step: 0.15,
    least_step: 5e-4,
    rounds_per_cover: 20,
    least_cover_breach: 0.1,
    cover_rate: 0.6,
    least_toll_rate: 0.01,
    most_toll_rate: 10.0,
    room_rate: 35.0,
    newest_weight: 0.3,
};

/// For `auto`. The halves' own steps have the values of blocking and of train design.
pub struct Tuning {
    /// The least steps of a founder, for each shipment.
    pub founder_steps: f64,
    /// Each kind of step, with its percentage.
    pub kinds: [(StepKind, u32); 4],
    /// Shipments are far smaller than trains, so blocking's steps have this share of the temperature.
    pub blocking_temperature_share: f64,
    /// By how much blocking's guess may be too high for its step to be tried on the trains: the mean, in
    /// cost units.
    pub blocking_allowance: f64,
    /// The same for a step that dissolves a block, in cost units.
    pub dissolving_allowance: f64,
    /// The block to dissolve is the smallest of so many on a run.
    pub dissolving_draws: usize,
    /// A place on a train seems free until a run is to be dropped. So a piece is also charged its guessed
    /// cost: in full at first, and not at all once this share of the annealing is done.
    pub charged_until: f64,
    /// The piece to recut is the largest of so many.
    pub recut_draws: usize,
    /// The share of the times that cars which no train has room for become a piece of their own.
    pub own_piece_share: f64,
}

/// For the lower bound.
pub struct Bound {
    /// The shipments that one task routes.
    pub shipments_per_task: usize,
    /// The step shrinks after so many rounds without a better bound.
    pub patience: u32,
    /// The first step, as a factor on each of the rates below.
    pub first_step: f64,
    /// The search ends when that factor is this small.
    pub least_step: f64,
    /// Covers are looked for once in so many rounds.
    pub rounds_per_cover: u64,
    /// A cover gets a multiplier when it is broken by so many trains.
    pub least_cover_breach: f64,
    /// How quickly that multiplier moves, in cost units.
    pub cover_rate: f64,
    /// A toll moves in proportion to its shipment's cars, but at least at this multiple of a mean
    /// shipment's rate.
    pub least_toll_rate: f64,
    /// It moves at most at this multiple.
    pub most_toll_rate: f64,
    /// The multiple at which the price of room moves, where there is at most a trainload.
    pub room_rate: f64,
    /// The newest round's share in the guess at a service's trains.
    pub newest_weight: f64,
}

step_kinds! {
    /// Each is carried out in `improve/steps.rs`.
    StepKind {
        Trains = "trains",
        Dissolve = "dissolve",
        Recut = "recut",
        Blocking = "blocking",
    }
}
