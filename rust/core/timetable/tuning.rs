//! The tuning values of the timetable's search and bound.

use std::ops::Range;

use super::instance::Minutes;

pub const TUNING: Tuning = Tuning {
    founder_steps: 300.0,
    long_founder_steps: 600.0,
    unit_share: 0.27,
    unit_per_change: 0.3,
    first_steps_per_train: 40,
    most_first_steps: 100_000,
    graft: Graft { group_sizes: 0.03..0.25, most_trains: 150 },
    shifts: Shifts {
        group_percent: 10,
        train_percent: 35,
        rotations: 0.3,
        other_days_share: 0.3,
        tight_parts: 16,
        hold_factor: 1.3,
        few_stretches: 40,
        annealed_hold_share: 0.1,
    },
    headways: Headways {
        tries: 4,
        push_share: 0.3,
        clearing_steps: 300,
        most_clearing_steps: 10_000,
        worsening_share: 0.01,
    },
    paths: Paths {
        train_size: 4,
        step_cost: 6,
        shift_share: 0.5,
        self_share: 0.7,
        part_share: 0.05,
        jump_share: 0.4,
        narrowest: 10.0,
        widest: 720.0,
        yielding_width: 300.0,
        spare_holds: 2.0,
        pushing_share: 0.5,
        least_toll: 0.005,
        most_toll: 0.2,
        most_yielding: 6,
        hold_factor: 0.5,
        old_times_share: 0.05,
    },
    clearing: Clearing { steps: 40, toll: 100.0, most_lifted: 6, nudge_share: 0.3, worsening_share: 0.02 },
    locomotives: Locomotives {
        exchange_share: 0.25,
        partners: 20,
        most_light_share: 0.5,
        steps_per_flow: 300,
        flow_rounds: 4,
        first_leniency: 0.4,
        leniency_stages: 50.0,
        lenient_share: 0.8,
    },
    matching: Matching {
        most_turns: 1_000_000,
        hope: 2.0,
        leniency: 0.4,
        stages: 10.0,
        lenient_share: 0.6,
        graft_leniency: 0.2,
        graft_stages: 2.0,
    },
    turns: Turns { first_pools: 6, added_pools: 6, most_light_cells: 4_000_000, near_pools: 32 },
};

pub const BOUND: Bound = Bound {
    most_pair_connections: 3000,
    most_day_choices: 3000,
    most_timed_runnings: 700,
    fallback_seconds: 0.2,
    cycles: Cycles {
        roots: 300,
        new_rows: 1.0,
        least_violation: 0.001,
        hop_length: 0.01,
        steps: 100,
        dual_weight: 1.0,
        most_idle_rounds: 2,
        patience: 10,
        least_gain: 0.0002,
    },
};

/// For `auto`.
pub struct Tuning {
    /// The least steps of a founder, for each stretch.
    pub founder_steps: f64,
    /// The same on single track and in a week, where grafts gain less.
    pub long_founder_steps: f64,
    /// The unit of temperature is the cost of a train's cars and locomotives for this share of a day.
    pub unit_share: f64,
    /// With a warm start, that unit is at most this share of the price of one change.
    pub unit_per_change: f64,
    /// The steps of a first plan, for each train.
    pub first_steps_per_train: usize,
    /// The most steps of a first plan in all.
    pub most_first_steps: usize,
    /// Taking times from another plan.
    pub graft: Graft,
    /// Steps that move times.
    pub shifts: Shifts,
    /// Steps for entries that are too close.
    pub headways: Headways,
    /// Steps that give trains new paths.
    pub paths: Paths,
    /// Steps for paths that are in conflict.
    pub clearing: Clearing,
    /// Steps that send locomotives elsewhere.
    pub locomotives: Locomotives,
    /// Turns that follow every step.
    pub matching: Matching,
    /// The flow that finds the best turns.
    pub turns: Turns,
}

pub struct Graft {
    /// A graft takes between these shares of the trains.
    pub group_sizes: Range<f64>,
    /// Those shares are of at most so many trains.
    pub most_trains: usize,
}

pub struct Shifts {
    /// The percentage of shifts that move a group of trains.
    pub group_percent: i32,
    /// The percentage that move one whole train. The rest move a part of one.
    pub train_percent: i32,
    /// In a week, so many move all trains, while each has about one of its own.
    pub rotations: f64,
    /// The share of the shifts of trains which may change their days that do so.
    pub other_days_share: f64,
    /// A tie is tight if its slack is at most one of so many parts of a day.
    pub tight_parts: Minutes,
    /// At the start of an annealing, a hold must save this multiple of what the train's locomotives cost in
    /// that time.
    pub hold_factor: f64,
    /// With up to so many stretches, some changes to holds are annealed like any other step.
    pub few_stretches: usize,
    /// The share of the changes to holds that then are.
    pub annealed_hold_share: f64,
}

pub struct Headways {
    /// A shift gives way so many times before it is given up.
    pub tries: usize,
    /// The share of conflicts in which the other train is pushed aside.
    pub push_share: f64,
    /// Clearing the conflicts of a new design takes at most so many shifts for each train.
    pub clearing_steps: usize,
    /// And at most so many in all, before trains get new paths.
    pub most_clearing_steps: usize,
    /// The share of steps that accept more minutes of conflict, to leave a local optimum.
    pub worsening_share: f64,
}

pub struct Paths {
    /// A train counts as at most so many stretches, since one step times them all.
    pub train_size: usize,
    /// A step takes about as long as so many shifts.
    pub step_cost: u64,
    /// The share of steps that begin with a shift.
    pub shift_share: f64,
    /// The share of shifted trains that give way themselves.
    pub self_share: f64,
    /// The share of new paths that are for a part of a train.
    pub part_share: f64,
    /// The share of the others that look around any departure, and not around the present one.
    pub jump_share: f64,
    /// They look at least so many minutes of a day to either side.
    pub narrowest: f64,
    /// They look at most so many.
    pub widest: f64,
    /// A train that makes way looks up to so many.
    pub yielding_width: f64,
    /// A path may be later than the old one by so many times the longest hold.
    pub spare_holds: f64,
    /// The share of new paths that may run through other trains, which then make way.
    pub pushing_share: f64,
    /// They pay at least so many cost units for each conflict.
    pub least_toll: f64,
    /// They pay at most so many.
    pub most_toll: f64,
    /// At most so many trains make way in one step.
    pub most_yielding: usize,
    /// As for shifts.
    pub hold_factor: f64,
    /// With a price on changes, the share of steps that try a train's old times.
    pub old_times_share: f64,
}

pub struct Clearing {
    /// Clearing the conflicts of a new design takes at most so many steps for each train.
    pub steps: usize,
    /// A conflict then costs about so many cost units.
    pub toll: f64,
    /// A step takes at most so many trains off the track.
    pub most_lifted: usize,
    /// The share of steps that only nudge one.
    pub nudge_share: f64,
    /// The share of steps that accept one more conflict, to leave a local optimum.
    pub worsening_share: f64,
}

pub struct Locomotives {
    /// The share of steps that exchange locomotives.
    pub exchange_share: f64,
    /// An exchange looks at so many trains for a partner.
    pub partners: usize,
    /// Its light running may cost at most this share of a locomotive more.
    pub most_light_share: f64,
    /// A flow for all locomotives comes after so many steps for each train.
    pub steps_per_flow: usize,
    /// It has so many rounds of offering more pools, but none within a graft.
    pub flow_rounds: usize,
    /// Leniency begins at this share of a day.
    pub first_leniency: f64,
    /// It falls in so many stages.
    pub leniency_stages: f64,
    /// It is gone after this share of the annealing.
    pub lenient_share: f64,
}

pub struct Matching {
    /// With more possible turns than this, it takes too long.
    pub most_turns: usize,
    /// The turns follow a step that is at most so many cost units too dear without them.
    pub hope: f64,
    /// Leniency begins at this share of a day.
    pub leniency: f64,
    /// It falls in so many stages, for each of which the turns are found afresh.
    pub stages: f64,
    /// It is gone after this share of the annealing.
    pub lenient_share: f64,
    /// The first two after a graft.
    pub graft_leniency: f64,
    pub graft_stages: f64,
}

pub struct Turns {
    /// A train's locomotives are first offered to so many of the nearest pools.
    pub first_pools: usize,
    /// A round offers a train so many more pools.
    pub added_pools: usize,
    /// Up to so many times of light running are all kept.
    pub most_light_cells: usize,
    /// Beyond that, a terminal keeps the times to so many of its nearest pools.
    pub near_pools: usize,
}

/// For the lower bound.
pub struct Bound {
    /// With more connections than this, a pair's best difference is not looked for.
    pub most_pair_connections: usize,
    /// A trip whose trains' days can fall together in more ways than this is taken to lose none.
    pub most_day_choices: usize,
    /// In a fleet with more runnings than this, locomotives never wait.
    pub most_timed_runnings: usize,
    /// The seconds for a weaker bound, when there was no time for the best turns.
    pub fallback_seconds: f64,
    /// The slack that cycles of connections cannot avoid.
    pub cycles: Cycles,
}

pub struct Cycles {
    /// A round looks for cycles through so many stretches.
    pub roots: usize,
    /// It adds at most so many rows for each tie.
    pub new_rows: f64,
    /// A row must be broken by this share of the period.
    pub least_violation: f64,
    /// A tie is about this share of the period longer than its slack, so that short cycles are found.
    pub hop_length: f64,
    /// The solver's steps in a round.
    pub steps: usize,
    /// The size of a dual step over that of a primal one, for the mean tie's cost.
    pub dual_weight: f64,
    /// A row without a dual is dropped after so many rounds.
    pub most_idle_rounds: u32,
    /// The rounds end when so many have together gained too little.
    pub patience: usize,
    /// That is this share of the whole bound.
    pub least_gain: f64,
}
