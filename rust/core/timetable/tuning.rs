//! The tuning values of the timetable's search and bound.

use std::ops::Range;

use super::instance::Minutes;

pub const TUNING: Tuning = Tuning {
    founder_steps: 300.0,
    unit_share: 0.27,
    unit_per_change: 0.3,
    first_steps_per_train: 40,
    most_first_steps: 100_000,
    graft: Graft { group_sizes: 0.03..0.25, most_trains: 150 },
    shifts: Shifts {
        group_percent: 10,
        train_percent: 35,
        tight_parts: 16,
        hold_factor: 1.3,
        few_sections: 40,
        annealed_hold_share: 0.1,
    },
    headways: Headways { tries: 4, push_share: 0.3, clearing_steps: 300, worsening_share: 0.01 },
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
    turns: Turns { first_pools: 6, added_pools: 6, most_light_cells: 4_000_000, near_pools: 32 },
};

pub const BOUND: Bound = Bound { most_pair_connections: 3000, fallback_seconds: 0.2 };

/// For `auto`.
pub struct Tuning {
    /// The least steps of a founder, for each section.
    pub founder_steps: f64,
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
    /// Steps that send locomotives elsewhere.
    pub locomotives: Locomotives,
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
    /// A tie is tight if its slack is at most one of so many parts of a day.
    pub tight_parts: Minutes,
    /// At the start of an annealing, a hold must save this multiple of what the train's locomotives cost in
    /// that time.
    pub hold_factor: f64,
    /// With up to so many sections, some changes to holds are annealed like any other step.
    pub few_sections: usize,
    /// The share of the changes to holds that then are.
    pub annealed_hold_share: f64,
}

pub struct Headways {
    /// A shift gives way so many times before it is given up.
    pub tries: usize,
    /// The share of conflicts in which the other train is pushed aside.
    pub push_share: f64,
    /// Clearing the conflicts of a new design takes at most so many steps for each train.
    pub clearing_steps: usize,
    /// The share of steps that accept more minutes of conflict, to leave a local optimum.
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
    /// The seconds for a weaker bound, when there was no time for the best turns.
    pub fallback_seconds: f64,
}
