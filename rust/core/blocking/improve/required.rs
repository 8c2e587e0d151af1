//! Finding cars for the blocks that a lock requires.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::SortByNumber;
use crate::blocking::design::Block;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::router::Terms;
use crate::blocking::tuning::TUNING;
use crate::search::{Heat, Watch};

impl Walker<'_> {
    pub(super) fn is_short(&self, key: BlockKey) -> bool {
        self.design.block(key).is_some_and(Block::is_short)
    }

    /// The block that this step is to fill, if any: often one that is short, and now and then another.
    pub(super) fn some_required_block(&mut self) -> Option<BlockKey> {
        let block = *self.design.model.required.choose(&mut self.random)?;
        self.random
            .random_bool(if self.is_short(block) {
                TUNING.required.short_share
            } else {
                TUNING.required.filled_share
            })
            .then_some(block)
    }

    pub(super) fn fill_required_blocks(&mut self, watch: &Watch) {
        for &block in (0..TUNING.required.tries).flat_map(|_| &self.design.model.required) {
            if self.is_short(block) && watch.halted().is_none() {
                self.terms = Terms::EXACT;
                self.attempt(Heat::COLD, watch, |walker| walker.fill(block));
            }
        }
    }

    /// Empties a required block, and sends shipments by it until it has enough, mostly those that lose least.
    pub(super) fn fill(&mut self, block: BlockKey) -> Option<()> {
        self.empty(block);
        let overrun_cost = Some(self.unit * (1.0 + 10.0 * self.random.random::<f64>()));
        let terms = Terms { through: Some(block), overrun_cost, allows_small_blocks: true, ..self.terms };
        for id in self.suited_to(block).into_iter().take(TUNING.required.sampled / 10) {
            if !self.is_short(block) {
                break;
            }
            if self.router.search(&self.design, id, terms, f64::INFINITY).is_some() {
                self.lift(id);
                self.router.search(&self.design, id, terms, f64::INFINITY)?;
                self.send_making_room(id)?;
            }
        }
        (!self.is_short(block)).then_some(())
    }

    /// Shipments that could take the block, in rough order of what it would cost them.
    fn suited_to(&mut self, block @ BlockKey { from, to, .. }: BlockKey) -> Vec<ShipmentId> {
        let model = self.design.model;
        let stride = 1 + self.movable.len() / TUNING.required.sampled;
        let (turn, noise) = (self.random.random_range(0..stride), self.random.random::<f64>().powi(2));
        let mut suited = Vec::new();
        for (place, &id) in self.movable.iter().enumerate() {
            let Shipment { origin, destination, cars, .. } = model.instance.shipments[id];
            let stops = [(from, origin), (to, destination)].into_iter().filter(|(yard, end)| yard != end);
            if (stops.clone().count() < 2 || place % stride == turn) && model.could_take(id, block) {
                let distance =
                    model.distance(from, origin) + model.distance(from, to) + model.distance(to, destination);
                let handling: f64 = stops.map(|(yard, _)| model.instance.yards[yard].handling_cost).sum();
                let loss = cars * (model.least_rate * distance + handling) - model.least_cost(id);
                suited.push((loss, id));
            }
        }
        suited.sort_by_number(|each| each.0);
        // Which suit best is only a guess, so some are passed over at first.
        let (first, rest): (Vec<_>, Vec<_>) =
            suited.iter().map(|entry| entry.1).partition(|_| !self.random.random_bool(noise));
        [first, rest].concat()
    }
}
