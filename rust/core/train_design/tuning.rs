//! The tuning values of train design's searches and bound. A *cost unit* is the model's typical cost.

use std::ops::Range;

use crate::search::Cooling;

pub const TUNING: Tuning = Tuning {
    founder_steps: 200.0,
    early_surcharge: 0.3,
    few_blocks: 20,
    most_heat_factor: 100.0,
    quick_distances: 2_000_000,
    first_plan: FirstPlan { many_blocks: 1000, narrow_breadth: [24, 2], greediness: 1.5, patience: 12 },
    ruin: Ruin {
        kinds: [
            (RuinKind::EmptyNearbyRuns, 5),
            (RuinKind::LiftNearbyBlocks, 15),
            (RuinKind::EmptyPartOfTrain, 11),
            (RuinKind::OpenNearby, 4),
            (RuinKind::ClosePair, 5),
            (RuinKind::Reroute, 23),
            (RuinKind::CutAround, 9),
            (RuinKind::ExchangeTails, 25),
            (RuinKind::CancelTrain, 1),
            (RuinKind::RoundTrip, 2),
        ],
        emptying_kinds: [
            (RuinKind::EmptyNearbyRuns, 15),
            (RuinKind::LiftNearbyBlocks, 30),
            (RuinKind::EmptyPartOfTrain, 25),
            (RuinKind::ClosePair, 20),
            (RuinKind::Reroute, 10),
        ],
        most_emptied: 3,
        missed_shares: [0.05, 0.01],
        group_share: 0.25,
        usual_group: 12,
        stop_share: 0.03,
        drop_empty_share: 0.7,
        return_run_share: 0.7,
        longest_detour: 1.6,
        most_attracted: 300,
    },
    recreate: Recreate {
        breadth: [200, 24],
        overrun_share: 0.75,
        overrun: 3,
        distance_overrun: 0.5,
        clean_up_gain: 0.15,
        discount_shares: [0.03, 0.06, 0.045],
        missed_boost: 10.0,
        most_greediness: 1.1,
        usual_empty_runs: 3,
        most_empty_runs: 8,
    },
    scarcity: Scarcity {
        least_worth: 4.0,
        full_stake: 0.5,
        displacing_share: 0.2,
        displacing_heat: 8.0,
        heat: 15.0,
        cooling_share: 0.35,
        price_power: 3,
        greediness: 6.0,
        following_share: 0.7,
        longest_detour: 1.6,
        most_followers: 40,
    },
    sketch: Sketch {
        least_stake: 0.25,
        founder_steps: 840.0,
        share: 0.33,
        steps: 4,
        start_temperature: 1.0,
        kinds: [
            (SketchKind::Carry, 45),
            (SketchKind::Straighten, 20),
            (SketchKind::Close, 20),
            (SketchKind::Lift, 15),
        ],
        packing: 0.92,
        smallest_rider: 0.3,
        toll_rise: 0.12,
        toll_decay: 0.95,
    },
    replanning: Replanning {
        temperature_per_change: 0.15,
        choosy_share: 0.15,
        first_saving: 4.0,
        revert_share: 0.03,
        cancel_share: 0.1,
        patient_share: 0.1,
        further_steps: 8,
        most_undone: 12.0,
    },
    labelling: Labelling { most_recoveries: 24 },
    graft: Graft {
        annealing_share: 0.15,
        annealed_runs: 12..40,
        region_share: 0.05,
        region_sizes: 0.1..0.6,
        most_runs: 400,
        effort: 0.5,
    },
    patch: Patch {
        most_yards: 60,
        along_ways_share: 0.15,
        tries: 3,
        promising_rise: 0.3,
        trial_rises: [f64::INFINITY, 1.5],
        trial_steps: 4,
        trial_cooling: Cooling { hot: 0.05, cold: 0.01, early: 0.0 },
    },
};

pub const GENETIC: Genetic = Genetic { key_noise: 0.3 };

pub const BOUND: Bound = Bound {
    most_links: 12,
    least_seconds: 0.25,
    most_rounds: 600,
    patience: 20,
    least_gain: 2e-4,
    small_entries: 2_000,
    master: Master {
        first_steps: 30,
        added_steps: 2,
        blocks_per_task: 16,
        most_idle_rounds: 5,
        least_dual_weight: 0.3,
    },
    cuts: Cuts {
        least_breach: 1e-3,
        least_rounding_breach: 0.02,
        first_round_of_turns: 6,
        first_round_of_roundings: 10,
        rounds_per_cover: 5,
        most_parts: 8,
        most_cover_yards: 24,
        most_cover_trains: 1000.0,
    },
};

/// For `auto`.
pub struct Tuning {
    /// The least steps of a founder, for each block.
    pub founder_steps: f64,
    /// A hot search drifts towards more runs than good plans have, as there are more such plans. At full
    /// heat it is charged this share more for train distance.
    pub early_surcharge: f64,
    /// With no more blocks than this, each annealing draws a factor on its heat.
    pub few_blocks: usize,
    /// The highest such factor.
    pub most_heat_factor: f64,
    /// Up to so many distances between yards take no time to speak of.
    pub quick_distances: usize,
    /// Building the first plan.
    pub first_plan: FirstPlan,
    /// Taking part of a design apart.
    pub ruin: Ruin,
    /// Inserting blocks again, and tidying up.
    pub recreate: Recreate,
    /// Steps where blocks are missed for lack of room.
    pub scarcity: Scarcity,
    /// The first part of a founder's annealing there.
    pub sketch: Sketch,
    /// Steps where changes have a price.
    pub replanning: Replanning,
    /// One block's search for a path.
    pub labelling: Labelling,
    /// Taking runs from another design.
    pub graft: Graft,
    /// A graft of one connected patch in which two designs differ.
    pub patch: Patch,
}

pub struct FirstPlan {
    /// With more blocks than this, its searches are narrow and greedy.
    pub many_blocks: usize,
    /// They then try so many departures at a yard, and so many trains that start or end there.
    pub narrow_breadth: [usize; 2],
    /// They then add so many cost units for each typical run still to go.
    pub greediness: f64,
    /// It gives up on its missed blocks after so many groups in a row that do not pay.
    pub patience: usize,
}

pub struct Ruin {
    /// Each kind of ruin around a run, with its percentage.
    pub kinds: [(RuinKind, u32); 10],
    /// The same for a run that has just lost a block.
    pub emptying_kinds: [(RuinKind, u32); 5],
    /// The most runs that one ruin empties.
    pub most_emptied: usize,
    /// The share of steps that go to missed blocks, while there are any; and that share if they are under one in a hundred.
    pub missed_shares: [f64; 2],
    /// The share of those that go to a group of missed blocks.
    pub group_share: f64,
    /// The blocks that a group may always have.
    pub usual_group: usize,
    /// The share of steps that clear a stop, where one may not pay.
    pub stop_share: f64,
    /// The share of the ruins that only lift blocks which then drop the empty runs.
    pub drop_empty_share: f64,
    /// The share of new runs that are opened with their way back.
    pub return_run_share: f64,
    /// A new chain of runs may be this many times as long as the one that it replaces.
    pub longest_detour: f64,
    /// A new run is offered to at most this many blocks.
    pub most_attracted: usize,
}

pub struct Recreate {
    /// The most departures that are tried at a yard, and the most trains that start or end there. Only huge
    /// yards have more.
    pub breadth: [usize; 2],
    /// The share of steps whose insertions may overrun a train. Cutting the train afterwards is usually
    /// cheap, and reaches plans that the hard limit cuts off.
    pub overrun_share: f64,
    /// By how many work events, or riders, they may overrun it.
    pub overrun: u32,
    /// By what share of the limit on distance they may overrun it.
    pub distance_overrun: f64,
    /// How much tidying is expected to win back, on average, in cost units.
    pub clean_up_gain: f64,
    /// The shares of steps that charge only a random part of imbalances, of train distance, and of stops.
    pub discount_shares: [f64; 3],
    /// The factor on those shares for missed blocks, which are often those that cannot pay for a train alone.
    pub missed_boost: f64,
    /// A search adds up to so many cost units for each typical run still to go.
    pub most_greediness: f64,
    /// The runs in the longest chain of empty ones that is tried anywhere.
    pub usual_empty_runs: usize,
    /// The runs in the longest such chain along a line without junctions.
    pub most_empty_runs: usize,
}

pub struct Scarcity {
    /// A missed block counts for what carrying it could save beyond so many cost units.
    pub least_worth: f64,
    /// The *stake* is the sum of that, for each block of the design. From this stake on, displacing has its full share.
    pub full_stake: f64,
    /// The share of steps that displace blocks for a missed one.
    pub displacing_share: f64,
    /// The factor on their temperature, for each cost unit that the mean missed block counts for.
    pub displacing_heat: f64,
    /// The factor on the temperature of other steps, for each cost unit at stake.
    pub heat: f64,
    /// Over this last share of an annealing, both factors fall to 1.
    pub cooling_share: f64,
    /// A displaced car is charged a share of a missed one: a random number to this power.
    pub price_power: i32,
    /// A search that displaces adds so many cost units for each typical run still to go.
    pub greediness: f64,
    /// The share of those steps in which other missed blocks may follow on to the new runs.
    pub following_share: f64,
    /// Such a run takes them at most this many times their direct distance.
    pub longest_detour: f32,
    /// The most that follow.
    pub most_followers: usize,
}

pub struct Sketch {
    /// With no more at stake than this, there is no sketch.
    pub least_stake: f64,
    /// With more, a founder gets at least so many steps for each block.
    pub founder_steps: f64,
    /// The share of those that are the sketch's.
    pub share: f64,
    /// So many steps of the sketch count as one.
    pub steps: usize,
    /// As a share of what missing the mean block costs. It ends at one cost unit.
    pub start_temperature: f64,
    /// Each kind of step, with its percentage.
    pub kinds: [(SketchKind, u32); 4],
    /// The share of its length and weight that each train after the first adds to an arc's room.
    pub packing: f64,
    /// To free a place, a block of this share of the mean cars aboard is taken to leave.
    pub smallest_rider: f64,
    /// What an arc's toll rises by when a block must leave it, in cost units.
    pub toll_rise: f64,
    /// The factor on all tolls, about once in 64 steps.
    pub toll_decay: f64,
}

pub struct Replanning {
    /// The highest temperature, as a share of the price of one change.
    pub temperature_per_change: f64,
    /// The share of an annealing in which a step must save something to be kept.
    pub choosy_share: f64,
    /// What it must save at the very start, in cost units with the price of a change.
    pub first_saving: f64,
    /// The share of steps that take changes back.
    pub revert_share: f64,
    /// The share of steps that cancel a whole train, which is one change however long it is.
    pub cancel_share: f64,
    /// The share of steps that may be too dear, if others nearby make up for that.
    pub patient_share: f64,
    /// So many others are tried.
    pub further_steps: usize,
    /// A step is taken to undo no more changes than this. Counting them takes long.
    pub most_undone: f64,
}

pub struct Labelling {
    /// Without a proof to make, this many recoveries are enough; a block with no path would try them all.
    pub most_recoveries: u32,
}

pub struct Graft {
    /// The share of grafts that leave the donor aside, and only anneal a region.
    pub annealing_share: f64,
    /// About how many runs such a region has.
    pub annealed_runs: Range<usize>,
    /// The share of grafts that take a whole region, where the others take a patch of differences.
    pub region_share: f64,
    /// A region holds between these shares of the runs.
    pub region_sizes: Range<f64>,
    /// Those shares are of at most so many runs.
    pub most_runs: usize,
    /// The share of the usual steps that follow a graft.
    pub effort: f64,
}

pub struct Patch {
    /// A patch stops growing at so many yards.
    pub most_yards: usize,
    /// The share of patches that also spread along the links that a block passes in only one of the
    /// designs.
    pub along_ways_share: f64,
    /// Its blocks are inserted so many times, and the cheapest try is kept.
    pub tries: usize,
    /// A patch is worth annealing if it adds less than this, in cost units.
    pub promising_rise: f64,
    /// To get there it has two trials, each if it adds less than so many cost units.
    pub trial_rises: [f64; 2],
    /// The steps of a trial, for each run.
    pub trial_steps: usize,
    /// The temperatures of a trial, in cost units.
    pub trial_cooling: Cooling,
}

/// For the genetic algorithm.
pub struct Genetic {
    /// Once each criterion has a founder, the others perturb its keys by up to this share.
    pub key_noise: f64,
}

/// For the lower bound.
pub struct Bound {
    /// Yards with more links are pooled: a yard's turns grow with the square of its links, and their gates
    /// with the cube.
    pub most_links: usize,
    /// The first bound may take so many seconds, even if the time is up.
    pub least_seconds: f64,
    /// The most rounds of pricing and cutting.
    pub most_rounds: usize,
    /// The work ends when so many rounds gain less than `least_gain`.
    pub patience: usize,
    /// As a share of what trains add to the bound.
    pub least_gain: f64,
    /// A program with fewer entries is quick enough to solve to the last digit.
    pub small_entries: usize,
    /// The master program and its solver.
    pub master: Master,
    /// Finding cuts.
    pub cuts: Cuts,
}

pub struct Master {
    /// The solver's steps in the first round.
    pub first_steps: usize,
    /// How many more steps it gets in each later round.
    pub added_steps: usize,
    /// The blocks that one task prices.
    pub blocks_per_task: usize,
    /// A cut without a dual, or a path without a share, is dropped after so many rounds.
    pub most_idle_rounds: u32,
    /// The least size of a dual step over that of a primal one, in cost units. It rises while duals have
    /// far to go.
    pub least_dual_weight: f64,
}

pub struct Cuts {
    /// A cut is worth its row when it is broken by so many trains.
    pub least_breach: f64,
    /// The same for a rounding or a cover, in trains.
    pub least_rounding_breach: f64,
    /// The first solutions break nearly every cut, so turns are told apart only from this round on.
    pub first_round_of_turns: usize,
    /// Loads are rounded only from this round on.
    pub first_round_of_roundings: usize,
    /// Covers take long to find, and are looked for once in so many rounds.
    pub rounds_per_cover: usize,
    /// A rounding counts in whole trains, and in fractions down to one of so many parts.
    pub most_parts: u32,
    /// The most yards in the set of a cover.
    pub most_cover_yards: usize,
    /// Rounding more trains than this gains little, and would bring huge weights.
    pub most_cover_trains: f64,
}

step_kinds! {
    /// Each is carried out in `improve/ruin.rs`.
    RuinKind {
        EmptyNearbyRuns = "empty nearby runs",
        LiftNearbyBlocks = "lift nearby blocks",
        EmptyPartOfTrain = "empty part of train",
        OpenNearby = "open nearby",
        ClosePair = "close pair",
        Reroute = "reroute",
        CutAround = "cut around",
        ExchangeTails = "exchange tails",
        CancelTrain = "cancel a train",
        RoundTrip = "add a round trip",
    }
}

/// The steps of a sketch, in `sketch/steps.rs`.
#[derive(Clone, Copy, PartialEq)]
pub enum SketchKind {
    /// Carry a missed block.
    Carry,
    /// Give a block that is carried the way that it would take if there were room.
    Straighten,
    /// Close a run, or turn it round.
    Close,
    /// Lift some blocks that pass near each other.
    Lift,
}
