//! Opening a block where only candidates may be built. It may lie anywhere, and cars may reach it by many others.

use rand::RngExt;

use super::Walker;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::tuning::TUNING;
use crate::network::YardId;
use crate::search::pick;

impl Walker<'_> {
    /// By how much a shipment's cars could pay less on a chain of candidates that holds `key`.
    fn chain_gain(&self, id: ShipmentId, key @ BlockKey { from, to, class }: BlockKey) -> Option<f64> {
        let (design, model) = (&self.design, self.design.model);
        let Shipment { origin, destination, cars, class: its_class, .. } = model.instance.shipments[id];
        let handling =
            |yard: YardId, end| if yard == end { 0.0 } else { model.instance.yards[yard].handling_cost };
        let before = model.chain_costs(from)?[origin.index()] + handling(from, origin);
        let after = model.chain_costs(destination)?[to.index()] + handling(to, destination);
        let gain = design.cost_of(id) - cars * (before + model.car_cost(from, to) + after);
        (its_class == class && gain > 0.0 && design.blocks_of(id).all(|own| own != key)).then_some(gain)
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
