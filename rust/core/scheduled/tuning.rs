//! The tuning values of the searches and the bound of scheduled service network design.

use std::ops::Range;

pub const TUNING: Tuning = Tuning {
    founder_steps: 2500.0,
    founder_departure_share: 0.02,
    early_discount: 0.9,
    most_grafted: 40,
    most_blocks_known: 100_000,
    most_guide_cells: 20_000_000,
    most_program_places: 4_000_000,
    first_plan: FirstPlan { departure_share: 0.12, many_shipments: 500, heuristic_weight: 1.8, patience: 12 },
    ruin: Ruin {
        kinds: [
            (RuinKind::LiftAroundDeparture, 27),
            (RuinKind::LiftAroundNode, 22),
            (RuinKind::LiftBlock, 14),
            (RuinKind::Cancel, 9),
            (RuinKind::Shift, 6),
            (RuinKind::Replace, 11),
            (RuinKind::ReplaceTwo, 4),
            (RuinKind::CancelTwo, 3),
            (RuinKind::Start, 4),
        ],
        group_one_in: 5,
        usual_group: 8,
    },
    recreate: Recreate {
        starting_share: 0.3,
        small_trip_share: 0.2,
        exact_one_in: 40,
        heuristic_weights: 1.0..1.8,
    },
};

pub const SCALING: Scaling = Scaling {
    least_slope_share: 0.05,
    elite_plans: 10,
    candidate_blocks: 24,
    intensification_gap: 0.005,
    patience: 8,
    labels_per_node: 8,
};

pub const BOUND: Bound = Bound {
    shipments_per_task: 16,
    ascents: [
        Ascent { patience: 8, newest_weight: 0.08, aim: 0.01, least_step: 1e-2 },
        Ascent { patience: 40, newest_weight: 0.03, aim: 0.05, least_step: 2e-3 },
    ],
    most_rounds: 30_000,
};

/// For `auto`, and for the tables that all methods use.
pub struct Tuning {
    /// The least steps of a founder, for each shipment.
    pub founder_steps: f64,
    /// A departure that is missing is hard to find, and one too many is soon dropped. So a founder is built
    /// with departures at this share of their cost.
    pub founder_departure_share: f64,
    /// At full heat, a founder is charged this share less for departures.
    pub early_discount: f64,
    /// The most shipments in a graft.
    pub most_grafted: usize,
    /// Past this many blocks met, those that are not built are forgotten.
    pub most_blocks_known: usize,
    /// A guide of more cells would take more memory than it is worth.
    pub most_guide_cells: usize,
    /// The most places that a shipment's layer of a program may have.
    pub most_program_places: usize,
    /// Building the first plan.
    pub first_plan: FirstPlan,
    /// Taking part of a design apart.
    pub ruin: Ruin,
    /// Routing the lifted shipments again.
    pub recreate: Recreate,
}

pub struct FirstPlan {
    /// The share of a departure's cost that is charged. The plan may have to stand as it is, but its first
    /// cars should not pay for a whole departure.
    pub departure_share: f64,
    /// With more shipments than this, its searches are greedy.
    pub many_shipments: usize,
    /// Their A* estimate is then multiplied by this factor.
    pub heuristic_weight: f64,
    /// It gives up on its waiting cars after so many groups in a row that do not pay.
    pub patience: usize,
}

pub struct Ruin {
    /// Each kind of ruin of a shipment's block, with its percentage.
    pub kinds: [(RuinKind, u32); 9],
    /// Of the steps for cars that are left behind, one in so many gathers a group.
    pub group_one_in: u32,
    /// The shipments that such a group may always have.
    pub usual_group: usize,
}

pub struct Recreate {
    /// The share of steps that may start departures other than those that they offer.
    pub starting_share: f64,
    /// The share of steps that may send small trips.
    pub small_trip_share: f64,
    /// One step in so many searches with the true A* estimate.
    pub exact_one_in: u32,
    /// The others multiply it by a factor in this range.
    pub heuristic_weights: Range<f64>,
}

/// For slope scaling and its tabu search.
pub struct Scaling {
    /// No slope is perturbed to less than this share of its first value, or it could never be scaled up
    /// again.
    pub least_slope_share: f64,
    /// The reference set keeps so many plans.
    pub elite_plans: usize,
    /// Each move looks at the cycles of so many blocks, drawn at random.
    pub candidate_blocks: usize,
    /// A solution within this share of the best is searched around.
    pub intensification_gap: f64,
    /// Moves without gain before a diversification.
    pub patience: u32,
    /// The search for a cycle ends after this many labels for each node of the network.
    pub labels_per_node: usize,
}

/// For the lower bound.
pub struct Bound {
    /// The shipments that one task routes.
    pub shipments_per_task: usize,
    /// A quick ascent gains most from few rounds. If there is time, a slow one begins again, and ends
    /// higher.
    pub ascents: [Ascent; 2],
    /// The most rounds in all. Without any plan, the tolls would rise for ever.
    pub most_rounds: u64,
}

/// Each is carried out in `improve/ruin.rs`.
#[derive(Clone, Copy, PartialEq)]
pub enum RuinKind {
    LiftAroundDeparture,
    LiftAroundNode,
    LiftBlock,
    Cancel,
    Shift,
    Replace,
    ReplaceTwo,
    CancelTwo,
    Start,
}

/// One pass of the volume algorithm.
pub struct Ascent {
    /// The step shrinks after so many rounds without gain.
    pub patience: u32,
    /// The ascent ends when the step is this share of a full one.
    pub least_step: f64,
    /// The newest round's share in the direction.
    pub newest_weight: f64,
    /// A full step is meant to raise the bound by this share.
    pub aim: f64,
}
