//! Building a design from nothing, or from the warm_start.

use rand::RngExt;

use super::Walker;
use crate::SortByNumber;
use crate::network::with_prefetch;
use crate::search::Watch;
use crate::train_design::instance::BlockId;
use crate::train_design::labelling::Terms;
use crate::train_design::tuning::TUNING;

impl Walker<'_> {
    pub(super) fn insert_largest_first(&mut self, watch: &Watch) {
        let order = self.largest_first();
        self.insert_all(
            &order,
            Terms { breadth: TUNING.recreate.breadth, ..Terms::exact(self.design().model) },
            watch,
        );
    }

    /// Returns the share of the blocks that it had time for.
    pub(super) fn insert_quickly(&mut self, watch: &Watch) -> f64 {
        let (model, order) = (self.design().model, self.largest_first());
        let mut terms = Terms::exact(model);
        if order.len() > TUNING.first_plan.many_blocks {
            let greediness = TUNING.first_plan.greediness * self.unit / self.run_distance;
            terms = Terms {
                breadth: TUNING.first_plan.narrow_breadth,
                greediness,
                near: self.run_distance,
                ..terms
            };
        }
        let prepare = |&block: &BlockId| _ = model.distances_for(block);
        let count = with_prefetch(&order, prepare, || self.insert_all(&order, terms, watch));
        self.carry_missed_groups(watch);
        if count == order.len() { 1.0 } else { count as f64 / order.len() as f64 }
    }

    /// The blocks that are free to move, in roughly that order.
    fn largest_first(&mut self) -> Vec<BlockId> {
        let design = &self.dispatcher.design;
        self.order.clear();
        let servable = design.entries().indices().filter(|&id| design.is_movable(id));
        self.order
            .extend(servable.map(|id| (design.block(id).cars * self.random.random_range(0.7..1.0), id)));
        self.order.sort_by_number(|each| -each.0);
        self.order.iter().map(|entry| entry.1).collect()
    }

    fn insert_all(&mut self, order: &[BlockId], terms: Terms, watch: &Watch) -> usize {
        match self.warm_start {
            Some(warm_start) => self.dispatcher.design.load(&warm_start.plan),
            None => self.dispatcher.design.clear(),
        }
        let count = self.dispatcher.complete(order.iter().copied(), terms, || watch.halted().is_some());
        self.focus.clear();
        self.adopt();
        count
    }
}
