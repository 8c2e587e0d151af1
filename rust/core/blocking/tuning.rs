//! The tuning values of blocking's searches and bound. A *cost unit* is the unit of temperature.

use std::ops::Range;

pub const TUNING: Tuning = Tuning {
    unit_share: 0.5,
    few_shipments: 200,
    quick_distances: 500_000,
    longest_sensible_detour: 1000.0,
    first_plan: FirstPlan {
        patience: 12,
        steps_per_unserved: 30,
        most_steps: 2000,
        most_detour_yards: 5_000_000,
    },
    ruin: Ruin {
        kinds: [
            (RuinKind::Close, 17),
            (RuinKind::CloseSeveral, 4),
            (RuinKind::LiftSome, 7),
            (RuinKind::Force, 28),
            (RuinKind::Open, 27),
            (RuinKind::MoveEnd, 17),
        ],
        class_or_car_kinds: [
            (ClassOrCarRuinKind::ChangeRoute, 15),
            (ClassOrCarRuinKind::Enlarge, 10),
            (ClassOrCarRuinKind::LiftAlongside, 5),
            (ClassOrCarRuinKind::StopPassingBlock, 2),
            (ClassOrCarRuinKind::MoveStop, 10),
            (ClassOrCarRuinKind::Ordinary, 58),
        ],
        unserved_share: 0.05,
        most_unserved_share: 0.5,
        group_share: 0.2,
        usual_group: 12,
        discount_share: 0.3,
        usual_attracted: 25,
        most_evicted: 40,
        wide_yards: 10.0,
        most_tidied: 12,
        trusting_share: 0.93,
        least_trust: 0.88,
    },
    sizes: Sizes {
        wide_yards: 1.0,
        emptying_share: 0.35,
        few_held: 4.0,
        shift_share: 0.9,
        filling_share: 0.03,
        small_filling_share: 0.15,
        urgent_filling_share: 0.5,
        urgent_surcharge: 3.0,
        most_filled: 3,
        most_fillers: 6,
        sampled: 3000,
        refills: 3,
        shortfall_offset: 0.2,
    },
    candidates: Candidates {
        most_work: 20_000_000,
        founder_steps: 900.0,
        building_share: 0.5,
        heat_factors: [1.8, 7.2],
        heated_share: 0.96,
        discount_share: 0.6,
        draws: 100,
        sampled: 1000,
        most_attracted: 40,
    },
    required: Required { short_share: 0.5, filled_share: 0.05, tries: 8, sampled: 4000 },
    stops: Stops { near_links: 6, most_moved: 40, sampled: 3000 },
    penalties: Penalties {
        soft_share: 0.75,
        reviews: 70.0,
        first_per_block: 3.5,
        first_shortfall: 0.2,
        shortfall_spread: 5.0,
        shortfall_rise: 1.04,
    },
    graft: Graft { region_sizes: 0.05..0.4, most_yards: 60 },
    depth_first: DepthFirst { most_visits: 20_000, most_distances: 4_000_000 },
    best_first: BestFirst {
        most_visits: 2000,
        most_distances: 400_000,
        detour_effort: 2_000_000,
        least_detour_effort: 1000,
        guided_visits: 30,
        guide_weight: 1.05,
    },
    listing: Listing { steps_per_path: 200, steps_per_route: 2000 },
};

pub const GENETIC: Genetic = Genetic { cancellations: 2 };

pub const BOUND: Bound = Bound { patience: 20, least_step: 2e-3, first_step_with_sizes: 0.15, momentum: 0.7 };

/// For `auto`, and for the paths and routes that all methods use.
pub struct Tuning {
    /// The cost unit, as a share of the model's typical cost.
    pub unit_share: f64,
    /// Up to this many shipments, there is time for many founders and for slow steps.
    pub few_shipments: usize,
    /// So many distances between yards take no time to speak of. The scale of costs is taken from no more.
    pub quick_distances: usize,
    /// No sensible plan sends cars so many times further than any shipment has to go.
    pub longest_sensible_detour: f64,
    /// Building the first plan.
    pub first_plan: FirstPlan,
    /// Taking part of a design apart.
    pub ruin: Ruin,
    /// Steps for blocks that have least sizes.
    pub sizes: Sizes,
    /// Steps where only candidate blocks may be built.
    pub candidates: Candidates,
    /// Steps for blocks that must be built.
    pub required: Required,
    /// Steps that move where cars are reclassified.
    pub stops: Stops,
    /// Soft limits.
    pub penalties: Penalties,
    /// Taking a region from another plan.
    pub graft: Graft,
    /// The search for a path without class or car rules.
    pub depth_first: DepthFirst,
    /// The search for a path under class or car rules.
    pub best_first: BestFirst,
    /// Listing legal paths and routes.
    pub listing: Listing,
}

pub struct FirstPlan {
    /// It gives up on its unserved shipments after so many groups in a row that do not pay.
    pub patience: usize,
    /// Where blocks have least sizes, it first takes so many ordinary steps for each unserved shipment.
    pub steps_per_unserved: usize,
    /// The most such steps in all.
    pub most_steps: usize,
    /// Where links are full, steps are slow. It takes no more once its searches for detours have passed so
    /// many yards.
    pub most_detour_yards: usize,
}

pub struct Ruin {
    /// Each kind of ruin of a shipment's block, with its percentage.
    pub kinds: [(RuinKind, u32); 6],
    /// Under class or car rules, these are drawn first, by percentage. One that does not apply gives way to
    /// `kinds`.
    pub class_or_car_kinds: [(ClassOrCarRuinKind, u32); 6],
    /// The share of steps that begin from an unserved shipment, for each one in a hundred that is unserved.
    pub unserved_share: f64,
    /// The most that this share may be, which it is whenever any must be served.
    pub most_unserved_share: f64,
    /// The share of those that gather a group, if the shipment need not be served.
    pub group_share: f64,
    /// The shipments that such a group may always have.
    pub usual_group: usize,
    /// The share of steps that charge only a random part of a new block's cost.
    pub discount_share: f64,
    /// A new block is offered to this many shipments, and now and then to more.
    pub usual_attracted: usize,
    /// Making room in one place is given up after lifting this many shipments.
    pub most_evicted: usize,
    /// Wide searches look at this many yards, on average over all steps.
    pub wide_yards: f64,
    /// Tidying looks at so many blocks on detours, and so many shipments with cars left behind.
    pub most_tidied: usize,
    /// The share of the steps that change blocks which expect lifted shipments to cost about as before.
    pub trusting_share: f64,
    /// They expect at least this share of what those paid beyond their least possible cost.
    pub least_trust: f64,
}

pub struct Candidates {
    /// Costs over their chains are worked out if the yards times the candidates are no more than this.
    pub most_work: usize,
    /// The least steps of a founder, for each shipment. Grafts gain little here.
    pub founder_steps: f64,
    /// The typical cost holds at least this share of what a candidate typically costs to build.
    pub building_share: f64,
    /// Where most shipments need a chain: the factor on the temperature at the start of an annealing, and at its end.
    pub heat_factors: [f64; 2],
    /// The share of an annealing in which that factor holds.
    pub heated_share: f64,
    /// The share of steps that charge only a random part of a new block's cost.
    pub discount_share: f64,
    /// So many candidates are drawn to find one that suits a shipment.
    pub draws: usize,
    /// So many shipments are looked at for a new block.
    pub sampled: usize,
    /// It is offered to at most so many.
    pub most_attracted: usize,
}

pub struct Sizes {
    /// The yards of wide searches, on average. A block to a yard that no other cars are bound for is seldom
    /// filled.
    pub wide_yards: f64,
    /// The share of steps that may empty a block.
    pub emptying_share: f64,
    /// That share falls in proportion for a block of more shipments than this.
    pub few_held: f64,
    /// The share of the other steps that move one shipment. The rest offer it a block.
    pub shift_share: f64,
    /// Filling a block is slow, so only this share of ordinary steps try it.
    pub filling_share: f64,
    /// That share in an instance with few shipments.
    pub small_filling_share: f64,
    /// That share for a shipment that is unserved, or in a block beyond `urgent_surcharge`.
    pub urgent_filling_share: f64,
    /// As a factor on the yard's penalty for a block that is too small.
    pub urgent_surcharge: f64,
    /// A step tries to fill so many blocks.
    pub most_filled: usize,
    /// It tries so many shipments for each.
    pub most_fillers: usize,
    /// It looks at about this many shipments for those that suit.
    pub sampled: usize,
    /// Blocks that are too small are emptied in rounds. After this many, their shipments stay unserved.
    pub refills: usize,
    /// A block that is too small is charged as if it lacked this share of its least size more, so that
    /// nearly enough cars do not come nearly free.
    pub shortfall_offset: f64,
}

pub struct Required {
    /// The share of steps that fill the required block that they draw, if it is short.
    pub short_share: f64,
    /// That share if it is not short.
    pub filled_share: f64,
    /// A new design tries so often to fill each required block.
    pub tries: usize,
    /// A step looks at about this many shipments for those that the block suits.
    pub sampled: usize,
}

pub struct Stops {
    /// A yard nearby is up to so many links away.
    pub near_links: usize,
    /// The most shipments that move together.
    pub most_moved: usize,
    /// A step looks at so many blocks for one that passes.
    pub sampled: usize,
}

pub struct Penalties {
    /// The share of a founder's annealing in which limits are soft.
    pub soft_share: f64,
    /// How many times penalties change in that time.
    pub reviews: f64,
    /// The first penalty for a block, in cost units. A typical shipment's cars are charged a third of that.
    pub first_per_block: f64,
    /// The first penalty for each car that a block lacks, in cost units for a car.
    pub first_shortfall: f64,
    /// A small instance has many founders. Each begins up to this factor higher or lower, so that they
    /// merge other blocks.
    pub shortfall_spread: f64,
    /// That penalty rises by this factor at each review, so that blocks merge little by little. That of a
    /// block which stays too small rises faster.
    pub shortfall_rise: f64,
}

pub struct Graft {
    /// A region has between these shares of the yards.
    pub region_sizes: Range<f64>,
    /// Those shares are of at most so many yards.
    pub most_yards: usize,
}

pub struct DepthFirst {
    /// Where reclassifications are not limited, it makes do after so many yards.
    pub most_visits: usize,
    /// It also makes do after so many distances: each yard that it leaves has one to every other.
    pub most_distances: usize,
}

pub struct BestFirst {
    /// It makes do after it has left so many yards.
    pub most_visits: usize,
    /// It also makes do after so many distances: each yard that it leaves has one to every other.
    pub most_distances: usize,
    /// Its searches for detours may pass this many yards, divided by the yards of the network. Then it
    /// leaves one more yard.
    pub detour_effort: usize,
    /// They may always pass so many yards.
    pub least_detour_effort: usize,
    /// After that, it leaves so many yards along a guide.
    pub guided_visits: usize,
    /// Along a guide, the distance still to go counts so many times, so that the longest blocks are tried
    /// first.
    pub guide_weight: f64,
}

pub struct Listing {
    /// Listing paths ends after this many steps for each path wanted.
    pub steps_per_path: usize,
    /// Listing routes ends after this many steps for each route wanted.
    pub steps_per_route: usize,
}

/// For the genetic algorithm.
pub struct Genetic {
    /// The feasible-start heuristic gives up after this many cancellations for each shipment.
    pub cancellations: usize,
}

/// For the lower bound. A full step is 1.
pub struct Bound {
    /// The step shrinks after so many rounds without a better bound.
    pub patience: u32,
    /// The search ends when the step is this share of a full one.
    pub least_step: f64,
    /// The first step under least sizes. They leave a wide gap to the target, which full steps would
    /// overshoot.
    pub first_step_with_sizes: f64,
    /// The share of the last direction that is kept in the next.
    pub momentum: f64,
}

step_kinds! {
    /// Each is carried out in `improve/ruin.rs`.
    RuinKind {
        Close = "close",
        CloseSeveral = "close several",
        LiftSome = "lift some",
        Force = "force",
        Open = "open",
        MoveEnd = "move end",
    }
}

step_kinds! {
    /// Each is carried out in `improve/ruin.rs`.
    ClassOrCarRuinKind {
        ChangeRoute = "change route",
        Enlarge = "enlarge",
        LiftAlongside = "lift alongside",
        StopPassingBlock = "stop passing block",
        MoveStop = "move stop",
        Ordinary = "ordinary",
    }
}
