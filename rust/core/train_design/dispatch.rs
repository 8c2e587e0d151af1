//! The paper's lower level (Algorithm 5): send blocks one at a time, each by its cheapest path.

use super::design::{Design, Leg};
use super::instance::BlockId;
use super::labelling::{Labelling, Moves, Step, Terms};
use super::model::Model;
use crate::network::YardId;

/// A design, with the working memory to add blocks to it.
#[derive(Clone, Debug)]
// Threads keep theirs side by side in one list, and must not share a cache line.
#[repr(align(128))]
pub struct Dispatcher<'m> {
    pub design: Design<'m>,
    /// Whether a block that would be missed gets a second search, with Δ recovery.
    pub retries_with_recovery: bool,
    labelling: Labelling,
}

impl<'m> Dispatcher<'m> {
    pub fn new(model: &'m Model, moves: Moves) -> Self {
        Self {
            design: Design::new(model),
            retries_with_recovery: false,
            labelling: Labelling::new(model, moves),
        }
    }

    /// Builds a new design from `order`, until that ends or `halted` says so. Returns the cost.
    pub fn decode(&mut self, order: impl IntoIterator<Item = BlockId>, halted: impl Fn() -> bool) -> f64 {
        self.design.clear();
        self.complete(order, Terms::exact(self.design.model), halted);
        self.design.cost()
    }

    /// Like [`Self::decode`], but adds to the design those blocks of `order` that it lacks. `terms` have the true
    /// prices and limits. Returns how many of `order` it came to.
    pub fn complete(
        &mut self,
        order: impl IntoIterator<Item = BlockId>,
        terms: Terms,
        halted: impl Fn() -> bool,
    ) -> usize {
        let mut count = 0;
        for block in order.into_iter().take_while(|_| !halted()) {
            if self.design.trip(block).is_empty() {
                self.insert_on(block, terms);
                self.design.commit();
            }
            count += 1;
        }
        self.design.settle();
        if cfg!(debug_assertions) {
            self.design.audit();
        }
        count
    }

    /// Carries a missed block, unless that costs more than missing it. Returns the cost of its path.
    pub fn insert(&mut self, block: BlockId) -> Option<f64> {
        self.insert_on(block, Terms::exact(self.design.model))
    }

    /// The same on `terms`, by no other yards than those of `way`.
    pub fn insert_along(&mut self, block: BlockId, way: impl Iterator<Item = YardId>, terms: Terms) {
        self.labelling.keep_to(&self.design, block, way);
        let cost = self.quote(block, terms, self.design.missed_cost(block));
        self.labelling.release();
        cost.inspect(|_| self.expand(block));
    }

    fn insert_on(&mut self, block: BlockId, terms: Terms) -> Option<f64> {
        let before = self.design.cost() - self.design.missed_cost(block);
        let cost = self.quote(block, terms, self.design.missed_cost(block))?;
        self.expand(block);
        debug_assert!(
            self.design.same_cost(before + cost, self.design.cost()),
            "the path {:?} costs {cost}, but the plan grew by {}",
            self.labelling.path(),
            self.design.cost() - before,
        );
        Some(cost)
    }

    /// What carrying a missed block would cost on `terms`, if that is less than `ceiling`.
    pub fn quote(&mut self, block: BlockId, terms: Terms, ceiling: f64) -> Option<f64> {
        debug_assert!(self.design.trip(block).is_empty());
        let moves = self.labelling.moves;
        let cost = self.labelling.search(&self.design, block, terms, ceiling);
        if cost.is_some() || !self.retries_with_recovery || ceiling < self.design.missed_cost(block) {
            return cost;
        }
        self.labelling.moves.delta_recovery = true;
        let cost = self.labelling.search(&self.design, block, terms, ceiling);
        self.labelling.moves = moves;
        cost
    }

    /// The steps of the path last quoted.
    pub fn path(&self) -> impl Iterator<Item = Step> {
        self.labelling.path().iter().map(|entry| entry.0)
    }

    /// Creates, extends and merges trains for the path last quoted, and puts the block on them.
    pub fn expand(&mut self, block: BlockId) {
        let design = &mut self.design;
        let mut leg: Option<Leg> = None;
        for &(step, alights) in self.labelling.path() {
            let (first, last) = match step {
                Step::Ride { first, last } => (first, last),
                Step::Open { route, board, alight, behind, ahead } => {
                    let run = design.open(route);
                    if let Some(behind) = behind {
                        design.join(behind, run);
                    }
                    if let Some(ahead) = ahead {
                        design.join(run, ahead);
                    }
                    let start = design.run(run).first;
                    (start + board as usize, start + (alight as usize - 1))
                }
            };
            if let Some(leg) = leg {
                design.join(design.hop(leg.last).run, design.hop(first).run);
            }
            leg = Some(Leg { first: leg.map_or(first, |leg| leg.first), last });
            if let Some(leg) = leg.take_if(|_| alights) {
                design.board(block, leg);
            }
        }
    }
}
