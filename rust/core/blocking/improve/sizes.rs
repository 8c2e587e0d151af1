//! Finding more cars for a block that is too small.

use rand::RngExt;

use super::Walker;
use crate::blocking::design::{Block, shortfall};
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::router::Terms;
use crate::blocking::tuning::TUNING;
use crate::network::YardId;
use crate::search::Watch;

impl Walker<'_> {
    /// Sets the terms of a step that begins from a shipment.
    pub(super) fn weigh_sizes(&mut self, id: ShipmentId) {
        let design = &self.design;
        let stays_too_small = |key| {
            design
                .block(key)
                .is_some_and(|block| block.is_too_small() && block.surcharge > TUNING.sizes.urgent_surcharge)
        };
        let is_urgent = design.path(id).is_empty() || design.blocks_of(id).any(stays_too_small);
        let usual =
            if self.is_small() { TUNING.sizes.small_filling_share } else { TUNING.sizes.filling_share };
        self.fills =
            self.random.random_bool(if is_urgent { TUNING.sizes.urgent_filling_share } else { usual });
        self.terms.allows_small_blocks |= is_urgent || !design.penalties.is_empty();
        self.terms.shortfall_price = 4.0 * self.car_unit * self.random.random::<f64>();
    }

    /// Lists in `self.blocks` those that this step has touched and left too small. One may come twice.
    pub(super) fn find_small_blocks(&mut self) {
        let design = &self.design;
        let touched = |(id, old): (ShipmentId, _)| {
            design.model.instance.shipments[id].blocks(old).chain(design.blocks_of(id))
        };
        let is_small = |&key: &BlockKey| design.block(key).is_some_and(|block| block.is_too_small());
        self.blocks.clear();
        self.blocks.extend(design.changes().flat_map(touched).filter(is_small));
    }

    /// Sends more shipments by the blocks that this step has left too small, those that lose least first.
    pub(super) fn fill_small_blocks(&mut self) {
        for _ in 0..if self.fills { TUNING.sizes.most_filled } else { 0 } {
            self.find_small_blocks();
            if self.blocks.is_empty() {
                return;
            }
            let key = self.blocks[self.random.random_range(0..self.blocks.len())];
            self.fill_up(key);
        }
    }

    pub(super) fn fill_all_small_blocks(&mut self, watch: &Watch) {
        let small = if self.weighs_sizes() { self.design.small_blocks() } else { Vec::new() };
        for key in small.into_iter().take_while(|_| watch.halted().is_none()) {
            self.fill_up(key);
        }
    }

    fn fill_up(&mut self, key: BlockKey) {
        let price = match self.design.shortfall_price(key.from) {
            Some(price) => price * self.design.surcharge(key),
            None => 20.0 * self.car_unit * self.random.random::<f64>(),
        };
        let terms = Terms { through: Some(key), wide: false, shortfall_price: price, ..Terms::EXACT };
        self.rank_fillers(key, price);
        for place in 0..self.order.len() {
            let id = self.order[place].1;
            if !self.is_short(key) {
                return;
            }
            // What it would save by leaving: the search then sees its old blocks without it.
            let (saving, waiting) =
                (self.design.cost_of(id) - self.shortfall_without(id, price), self.waiting.len());
            self.design.copy_trip(id, &mut self.trip);
            self.lift(id);
            self.waiting.truncate(waiting);
            if self.router.search(&self.design, id, terms, f64::INFINITY).is_some_and(|cost| cost < saving) {
                self.trip.copy(self.router.trip());
            }
            self.send(id);
        }
    }

    /// What a shipment's blocks would be charged more without it; where sizes are not soft, at `price` for each car.
    fn shortfall_without(&self, id: ShipmentId, price: f64) -> f64 {
        let (design, cars) = (&self.design, self.design.served(id));
        let growth = |(key, block): (BlockKey, &Block)| {
            let after =
                if block.shipments.len() > 1 { shortfall(block.cars - cars, block.min_cars) } else { 0.0 };
            let price = design.shortfall_price(key.from).map_or(price, |own| own * block.surcharge);
            price * (after - shortfall(block.cars, block.min_cars))
        };
        design.blocks_of(id).filter_map(|key| Some((key, design.block(key)?))).map(growth).sum()
    }

    /// Lists in `self.order` the shipments that seem to gain most by the block, at `price` for each car that it lacks.
    fn rank_fillers(&mut self, key @ BlockKey { from, to, class }: BlockKey, price: f64) {
        let (design, model) = (&self.design, self.design.model);
        self.order.clear();
        let Some(block) = design.block(key) else { return };
        let (from_row, to_row) = (model.distances(from), model.distances(to));
        let handling = |yard: YardId, end: YardId| {
            if yard == end { 0.0 } else { model.instance.yards[yard].handling_cost }
        };
        let stride = 1 + self.movable.len() / TUNING.sizes.sampled;
        for &id in self.movable.iter().skip(self.random.random_range(0..stride)).step_by(stride) {
            let Shipment { origin, destination, cars, class: its_class, .. } = model.instance.shipments[id];
            if its_class != class {
                continue;
            }
            let distance = from_row[origin.index()] + from_row[to.index()] + to_row[destination.index()];
            let rebate = price
                * (shortfall(block.cars, block.min_cars) - shortfall(block.cars + cars, block.min_cars));
            let cost = cars
                * (model.least_rate * distance + handling(from, origin) + handling(to, destination))
                - rebate;
            // Most are far out of the way, and a look at what they cost now would take longer.
            let is_near =
                cost < cars * (model.least_rate * model.distance(destination, origin) + 8.0 * self.car_unit);
            if (is_near || design.path(id).is_empty())
                && model.could_take(id, key)
                && design.blocks_of(id).all(|own| own != key)
            {
                let is_linked = |a: YardId, b: YardId| {
                    a == b || design.block(BlockKey { from: a, to: b, class }).is_some()
                };
                let gaps = u8::from(!is_linked(origin, from)) + u8::from(!is_linked(to, destination));
                let loss = cost + f64::from(gaps) * cars * 2.0 * self.car_unit - design.cost_of(id)
                    + self.shortfall_without(id, price);
                self.order.extend((loss < 0.0).then(|| (loss * self.random.random_range(0.7..1.0), id)));
            }
        }
        self.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.order.truncate(TUNING.sizes.most_fillers);
    }
}
