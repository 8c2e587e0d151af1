//! The cheapest way to add one block to a design: resource-constrained labelling (sections 3.4 and 3.5).
//!
//! A path is a chain of [`Step`]s. It touches each existing train, and opens each crew segment, at most
//! once. Every arc costs what the design's cost would grow by, so a path's cost is its real growth.
//!
//! Labels are taken in A* order, with car distance as the estimate. That is exact but for *rebates*: a
//! run that mends an imbalance, or a merge that saves a train start, can cost less than nothing. Ruling
//! out every distant rebate is exponential, so the search does it only within [`Moves::proof_labels`].

mod arcs;
mod footprint;
mod labels;
mod visited;

use index_vec::{IndexSlice, IndexVec};

use super::design::{Design, HopId, RunId};
use super::instance::{Block, BlockId, Prices};
use super::model::Model;
use super::plan::RouteId;
use crate::network::YardId;
use footprint::Footprint;
use labels::{Label, Labels, Place, Travel};
use visited::Visited;

/// Which parts of the paper's lower level are in use.
#[derive(Clone, Copy, Debug)]
pub struct Moves {
    /// Bring a dominated label back when the label that shadowed it runs into a limit.
    pub delta_recovery: bool,
    /// Extend a train to fetch or deliver a block mid-segment, where the block could have ridden out to
    /// the train's end and back (the paper's `Correct_Path`).
    pub path_correction: bool,
    /// Give a run that a block boards or leaves mid-segment to any other train that ends or starts at
    /// its end, in place of a new train (the paper's `Improve_Path`).
    pub path_improvement: bool,
    /// Let one path join two existing trains.
    pub merges: bool,
    /// Up to this many labels a search goes on until its path is proved the cheapest. Past it, the search
    /// counts only the rebates next to a label.
    pub proof_labels: usize,
}

impl Moves {
    /// Every move, with proofs where the instance is small enough for them to be cheap.
    pub fn for_model(model: &Model) -> Self {
        let proof_labels = 50_000 / (model.instance.blocks.len() * model.routes.len()).max(1);
        Self {
            delta_recovery: true,
            path_correction: true,
            path_improvement: true,
            merges: true,
            proof_labels,
        }
    }
}

/// A block's ride on one existing train, or on one new run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Ride {
        first: HopId,
        last: HopId,
    },
    /// `board` and `alight` are positions on the route. The run extends the train that ends with `behind`
    /// forwards, and the one that starts with `ahead` backwards.
    Open {
        route: RouteId,
        board: u32,
        alight: u32,
        behind: Option<RunId>,
        ahead: Option<RunId>,
    },
}

/// What a search takes things to cost and to allow. It need not be the truth.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub prices: Prices,
    /// The share that is charged of each yard's costs for work events, reversals and terminals.
    pub yard_share: f64,
    /// By how many work events, or riders, a train may go over its limit; whoever allows that must cut it in two.
    pub overrun: u32,
    /// The same for distance.
    pub distance_overrun: f64,
    /// The charge for a leg on such a train.
    pub overrun_cost: f64,
    /// The cost expected of each unit of distance still to go beyond `near`. Above 0, long searches are much
    /// shorter, and may miss the cheapest path.
    pub greediness: f64,
    pub near: f64,
    /// The most departures that are tried at a yard, and the most trains that start or end there.
    pub breadth: [usize; 2],
    /// With a price here, a path may use full trains and links, and pays it for each car that would have to give way.
    pub displaced_car: Option<f64>,
}

impl Terms {
    pub fn exact(model: &Model) -> Self {
        Self {
            prices: model.instance.prices,
            yard_share: 1.0,
            overrun: 0,
            distance_overrun: 0.0,
            overrun_cost: 0.0,
            greediness: 0.0,
            near: 0.0,
            breadth: [usize::MAX; 2],
            displaced_car: None,
        }
    }
}

/// Working memory for the search, reused from block to block.
#[derive(Clone, Debug)]
pub struct Labelling {
    pub moves: Moves,
    labels: Labels,
    footprint: Footprint,
    visited: Visited,
    path: Vec<(Step, bool)>,
    /// If it is not empty, it stands in for the distances to the destination.
    corridor: IndexVec<YardId, f32>,
}

/// One block's search. `DISTANCE_OR_YARD_RULES` is [`Model::has_distance_or_yard_rules`].
struct Search<'a, const DISTANCE_OR_YARD_RULES: bool> {
    design: &'a Design<'a>,
    moves: Moves,
    prices: Prices,
    yard_share: f64,
    overrun: u32,
    overrun_cost: f64,
    greediness: f64,
    near: f64,
    breadth: [usize; 2],
    displaced_car: Option<f64>,
    max_work_events: u32,
    max_riders: u32,
    longest_train: f64,
    longest_ride: f64,
    block: &'a Block,
    /// The cost of moving this block one unit of distance.
    rate: f64,
    /// As in the design's hints.
    power_share: f64,
    haste: f64,
    distances: &'a IndexSlice<YardId, [f32]>,
    labels: &'a mut Labels,
    footprint: &'a mut Footprint,
    visited: &'a mut Visited,
}

impl Labelling {
    pub fn new(model: &Model, moves: Moves) -> Self {
        Self {
            moves,
            labels: Labels::new(model.yards()),
            footprint: Footprint::new(model),
            visited: Visited::default(),
            path: Vec::new(),
            corridor: IndexVec::new(),
        }
    }

    /// Until [`Self::release`], searches for `block` take all yards but those of `way` to be out of reach.
    pub fn keep_to(&mut self, design: &Design, block: BlockId, way: impl Iterator<Item = YardId>) {
        self.corridor.resize(design.model.yards(), f32::MAX);
        for yard in way.chain([design.block(block).origin]) {
            self.corridor[yard] = design.distances_for(block)[yard];
        }
    }

    pub fn release(&mut self) {
        self.corridor.clear();
    }

    /// The cost on `terms` of the cheapest path for a missed block, if one costs less than `ceiling`.
    pub fn search(&mut self, design: &Design, block: BlockId, terms: Terms, ceiling: f64) -> Option<f64> {
        match design.model.has_distance_or_yard_rules {
            true => self.search_under::<true>(design, block, terms, ceiling),
            false => self.search_under::<false>(design, block, terms, ceiling),
        }
    }

    fn search_under<const DISTANCE_OR_YARD_RULES: bool>(
        &mut self,
        design: &Design,
        block: BlockId,
        terms: Terms,
        ceiling: f64,
    ) -> Option<f64> {
        let (model, prices) = (design.model, terms.prices);
        if !design.is_movable(block) {
            return None;
        }
        let rebates = (self.moves.proof_labels > 1)
            .then(|| design.imbalance_cost() + design.starting_cost(prices.train_start));
        self.labels.reset(ceiling, rebates, 2.0 * prices.train_imbalance, self.moves);
        self.footprint.fit(design);
        self.visited.reset(design.hop_slots());
        let size = design.block(block);
        let mut search = Search::<DISTANCE_OR_YARD_RULES> {
            design,
            moves: self.moves,
            prices,
            yard_share: terms.yard_share,
            overrun: terms.overrun,
            overrun_cost: terms.overrun_cost,
            greediness: terms.greediness,
            near: terms.near,
            breadth: terms.breadth,
            displaced_car: terms.displaced_car,
            max_work_events: model.instance.rules.max_work_events.saturating_add(terms.overrun),
            max_riders: model.instance.rules.max_riders.saturating_add(terms.overrun),
            longest_train: model.longest_train() + terms.distance_overrun,
            longest_ride: design.longest_ride(block),
            block: size,
            rate: prices.car_distance * size.cars,
            power_share: design.hints.power_share,
            haste: design.hints.haste.filter(|late| late.0 == block).map_or(0.0, |late| late.1),
            distances: if self.corridor.is_empty() { design.distances_for(block) } else { &self.corridor },
            labels: &mut self.labels,
            footprint: &mut self.footprint,
            visited: &mut self.visited,
        };
        search.labels.start(Label::origin(size.origin), DISTANCE_OR_YARD_RULES.then_some(Travel::NONE));
        while let Some((id, label)) = search.labels.pop() {
            search.footprint.trace(design, search.labels, id);
            match label.place {
                Place::Ground => search.board(id, &label),
                _ => search.stay_aboard(id, &label),
            }
        }
        let (last, cost) = self.labels.best()?;
        self.path.clear();
        self.path.extend(self.labels.path(last).map(|label| (label.step, label.place == Place::Ground)));
        self.path.reverse();
        Some(cost)
    }

    /// The steps of the path last found, each with whether the block alights after it.
    pub fn path(&self) -> &[(Step, bool)] {
        &self.path
    }
}
