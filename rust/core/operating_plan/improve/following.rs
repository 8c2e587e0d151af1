//! Keeping the halves in step: pieces follow the blocks, and blocking's tolls follow the pieces' rides.

use rand::RngExt;

use super::Walker;
use crate::blocking::BlockKey;
use crate::operating_plan::pieces::{car_cost, pieces_of};
use crate::operating_plan::plan::{Size, key_of};
use crate::operating_plan::tuning::TUNING;
use crate::search::{Heat, Watch};

impl Walker<'_> {
    /// Takes both halves as they stand for a new start.
    pub(super) fn adopt(&mut self) {
        self.list_all_blocks();
        self.set_tolls();
        let guesses = self.blocking.design().blocks().map(|(key, block)| block.cars * self.guess(key));
        self.yard_cost = self.blocking_cost() - guesses.sum::<f64>();
    }

    /// Cuts the blocks that blocking's step has changed. Returns what that step, before which blocking had this
    /// cost, adds to the yard cost.
    pub(super) fn follow_blocking(&mut self, before: f64) -> f64 {
        let (design, instance) = (self.blocking.design(), &self.model.blocking.instance);
        self.keys.clear();
        for (id, old) in
            design.changes().filter(|&(id, old)| instance.rules.partial_service || old != design.path(id))
        {
            self.keys.extend(instance.shipments[id].blocks(old).chain(design.blocks_of(id)));
        }
        self.sort_keys();
        self.blocking_cost() - before - self.cut()
    }

    /// Cuts all blocks after blocking has changed at will, and finds trains for what has none.
    pub(super) fn follow_all_blocking(&mut self, watch: &Watch) {
        self.trains.begin(Heat::COLD);
        self.list_all_blocks();
        self.cut();
        self.trains.finish_anyway(watch);
    }

    /// Commits a step that adds `in_yards` to the yard cost, and leaves the trains with this `charge` for changes.
    pub(super) fn commit(&mut self, in_yards: f64, charge: f64) {
        let design = self.trains.design();
        self.keys.clear();
        self.keys.extend(design.changed_blocks().map(|piece| key_of(&design.entries()[piece])));
        self.keys.extend(design.replaced().iter().map(|[old, _]| key_of(old)));
        self.sort_keys();
        self.blocking.commit();
        self.trains.commit(charge);
        self.yard_cost += in_yards;
        self.set_tolls();
    }

    /// Fits the pieces of `keys` to their blocks. Returns how the guess at their haulage has grown since they last did.
    fn cut(&mut self) -> f64 {
        let mut growth = 0.0;
        for &key in &self.keys {
            let (design, size) = (self.trains.design(), self.size_of(key));
            let was: f64 = pieces_of(design, key).map(|piece| design.block(piece).cars).sum();
            growth += (size[0] - was) * self.guess(key);
            let is_apart = self.random.random_bool(TUNING.own_piece_share);
            self.cutter.fit(self.model, &mut self.trains, is_apart, key, size);
        }
        growth
    }

    /// A ruin: what a block's trains have no room for becomes a piece of its own.
    pub(crate) fn trim(&mut self, key: BlockKey) {
        let size = self.size_of(key);
        self.cutter.fit(self.model, &mut self.trains, true, key, size);
    }

    fn size_of(&self, key: BlockKey) -> Size {
        let design = self.blocking.design();
        let sizes = design.shipments_in(key).iter().map(|&id| self.model.size_of(id, design.served(id)));
        sizes.fold([0.0; 3], |sum, size| [0, 1, 2].map(|measure| sum[measure] + size[measure]))
    }

    /// Without its guess at hauling the blocks as such, but with that at hauling their cars.
    pub(super) fn blocking_cost(&self) -> f64 {
        self.blocking.penalised_cost() - self.blocking.design().block_haulage()
    }

    /// What blocking's cost holds for hauling each car of a block.
    fn guess(&self, key: BlockKey) -> f64 {
        let model = self.model.blocking;
        model.hauling_cost(model.distance(key.from, key.to)) + self.blocking.design().toll(key)
    }

    /// Those that are built, and those that still have pieces.
    fn list_all_blocks(&mut self) {
        self.keys.clear();
        self.keys.extend(self.blocking.design().blocks().map(|entry| entry.0));
        self.keys.extend(self.trains.design().entries().iter().filter(|piece| !piece.is_gone).map(key_of));
        self.sort_keys();
    }

    fn sort_keys(&mut self) {
        self.keys.sort_unstable();
        self.keys.dedup();
    }

    /// For each of `keys`: what its cars pay on average beyond their shortest way.
    fn set_tolls(&mut self) {
        let (design, model) = (self.trains.design(), self.model.blocking);
        for &key in &self.keys {
            let (cars, cost) = pieces_of(design, key).fold((0.0, 0.0), |(all, cost), piece| {
                let cars = design.block(piece).cars;
                (all + cars, cost + cars * car_cost(design, piece))
            });
            let direct = design.model.instance.prices.car_distance * model.distance(key.from, key.to);
            self.blocking.set_toll(key, if cars > 0.0 { (cost / cars - direct).max(0.0) } else { 0.0 });
        }
    }
}
