//! Opening a block where only candidates may be built. It may lie anywhere, and cars may reach it by many others.

use rand::RngExt;

use super::Walker;
use super::expected::NewBlock;
use crate::blocking::instance::{BlockKey, ShipmentId};
use crate::blocking::model::Model;
use crate::blocking::tuning::TUNING;
use crate::search::{Heat, pick};

/// Whether most shipments have no candidate of their own.
pub(super) fn most_need_chains(model: &Model) -> bool {
    let shipments = &model.instance.shipments;
    let indirect = shipments.iter().filter(|each| model.capacity(each.origin, each.destination) < 0.0);
    model.has_chains() && 2 * indirect.count() > shipments.len()
}

impl Walker<'_> {
    /// Where most shipments need a chain, one block moves many of them. Steps then need more heat, and lose it slowly.
    pub(super) fn heat_for_candidates(&self, heat: Heat) -> Heat {
        let tuning = &TUNING.candidates;
        if !self.most_need_chains || heat.progress >= tuning.heated_share {
            return heat;
        }
        let [first, last] = tuning.heat_factors;
        Heat { temperature: heat.temperature * first * (last / first).powf(heat.progress), ..heat }
    }

    /// By how much a shipment's cars could pay less on a chain of candidates that holds `key`.
    fn chain_gain(&self, id: ShipmentId, key: BlockKey) -> Option<f64> {
        let (design, model) = (&self.design, self.design.model);
        let block = NewBlock { key, car_cost: model.car_cost(key.from, key.to) };
        let gain = design.cost_of(id) - block.least_cost(model, id);
        (gain > 0.0 && design.blocks_of(id).all(|own| own != key)).then_some(gain)
    }

    /// A candidate that is not built, costs something to build, and might suit a shipment.
    pub(super) fn candidate_for(&mut self, id: ShipmentId) -> Option<BlockKey> {
        let model = self.design.model;
        let (shipment, candidates) = (model.instance.shipments[id], model.instance.candidates.as_ref()?);
        (0..TUNING.candidates.draws).find_map(|_| {
            let [from, to] = pick(&mut self.random, candidates)?.0;
            let key = shipment.block(from, to);
            let is_open = model.block_cost(from, to) > 0.0 && self.design.block(key).is_none();
            (is_open && self.chain_gain(id, key).is_some()).then_some(key)
        })
    }

    /// Lifts the shipments that might gain most from a block.
    pub(super) fn attract_from_anywhere(&mut self, key: BlockKey) {
        self.expected.new_block =
            Some(NewBlock { key, car_cost: self.design.model.car_cost(key.from, key.to) });
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        let first = self.random.random_range(0..self.movable.len());
        for place in first..first + self.movable.len().min(TUNING.candidates.sampled) {
            let id = self.movable[place % self.movable.len()];
            if let Some(gain) = self.chain_gain(id, key) {
                let cars = self.design.model.instance.shipments[id].cars;
                order.push((gain / cars.max(1e-9) * self.random.random_range(0.3..1.0), id));
            }
        }
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let most = self.random.random_range(2..=TUNING.candidates.most_attracted);
        for &(_, id) in order.iter().take(most) {
            if self.design.path(id).is_empty() { self.waiting.push(id) } else { self.lift(id) }
        }
        self.order = order;
    }
}
