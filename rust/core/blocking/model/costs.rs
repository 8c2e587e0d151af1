//! What cars, blocks and unserved shipments cost, and the scales that follow from that.

use super::Model;
use super::chains::Chains;
use crate::blocking::instance::{Instance, Shipment, ShipmentId};
use crate::blocking::tuning::TUNING;
use crate::network::{Reach, YardId};
use crate::search::typical;

/// What blocks cost to haul, in place of the cost of distance.
#[derive(Clone, Debug)]
pub struct Haulage {
    /// A car pays `car_rate` for each unit of distance, but no more than `most_per_car` for one block.
    pub car_rate: f64,
    pub most_per_car: f64,
    /// A block pays these on top of its yard's cost: once, and for each unit of distance.
    pub per_block: f64,
    pub block_rate: f64,
}

impl Model {
    pub fn set_haulage(&mut self, haulage: Haulage) {
        self.least_rate = haulage.car_rate.min(haulage.most_per_car / self.reach.diameter);
        (self.haulage, self.dearest_block) = (Some(haulage), f64::INFINITY);
        self.penalty = self.dearest_plan();
        self.chains =
            self.instance.candidates.as_ref().and_then(|all| Chains::new(self.instance.yards.len(), all));
    }

    /// Well above what any sensible plan costs, and yet small enough to leave the digits of real costs intact.
    pub(super) fn dearest_plan(&self) -> f64 {
        let Instance { yards, shipments, rules, .. } = &self.instance;
        let Reach { diameter, traffic_diameter, .. } = self.reach;
        let far = if traffic_diameter > 0.0 {
            diameter.min(TUNING.longest_sensible_detour * traffic_diameter)
        } else {
            diameter
        };
        let mut per_car = yards.iter().map(|yard| yard.handling_cost).fold(0.0, f64::max);
        let mut per_block = yards.iter().map(|yard| yard.block_cost).fold(0.0, f64::max);
        per_car += far * rules.car_distance_cost + rules.interchange_car_cost;
        if let Some(haulage) = &self.haulage {
            per_car += far * haulage.car_rate;
            per_block += haulage.per_block + far * haulage.block_rate;
        }
        let dearest = |(id, shipment): (ShipmentId, &Shipment)| {
            let blocks = f64::from(self.max_reclassifications(id).min(yards.len().min(12) as u32) + 1);
            let unserved = if self.must_serve(id) { 0.0 } else { shipment.unserved_car_cost };
            blocks * (shipment.cars * per_car + per_block) + shipment.cars * unserved
        };
        1.0 + shipments.iter_enumerated().map(dearest).sum::<f64>()
    }

    /// For a car in a block on its shortest route.
    #[inline]
    pub fn car_cost(&self, from: YardId, to: YardId) -> f64 {
        self.car_cost_over(from, to, self.distance(from, to))
    }

    /// The same, for a caller that has the block's `distance`.
    #[inline(always)]
    pub fn car_cost_over(&self, from: YardId, to: YardId, distance: f64) -> f64 {
        self.hauling_cost(distance) + self.interchange_cost(from, to)
    }

    #[inline]
    pub fn hauling_cost(&self, distance: f64) -> f64 {
        match &self.haulage {
            None => self.instance.rules.car_distance_cost * distance,
            Some(haulage) => (haulage.car_rate * distance).min(haulage.most_per_car),
        }
    }

    #[inline]
    pub fn interchange_cost(&self, from: YardId, to: YardId) -> f64 {
        let Instance { yards, rules, .. } = &self.instance;
        let differ = || yards[from].owner.zip(yards[to].owner).is_some_and(|(a, b)| a != b);
        if rules.interchange_car_cost > 0.0 && differ() { rules.interchange_car_cost } else { 0.0 }
    }

    #[inline]
    pub fn block_cost(&self, from: YardId, to: YardId) -> f64 {
        self.instance.yards[from].block_cost + self.block_haulage(from, to)
    }

    /// No block that a yard builds costs less.
    #[inline]
    pub fn least_block_cost(&self, from: YardId) -> f64 {
        self.instance.yards[from].block_cost + self.haulage.as_ref().map_or(0.0, |haulage| haulage.per_block)
    }

    /// The part of a block's cost which is for hauling it.
    #[inline]
    pub fn block_haulage(&self, from: YardId, to: YardId) -> f64 {
        let hauling = |haulage: &Haulage| haulage.per_block + haulage.block_rate * self.distance(from, to);
        self.haulage.as_ref().map_or(0.0, hauling)
    }

    /// What a shipment costs with so many of its `cars` on a path, the building and detours of its blocks aside.
    #[inline]
    pub fn path_cost(&self, id: ShipmentId, path: &[YardId], cars: f64) -> f64 {
        if path.is_empty() {
            return self.unserved_cost(id);
        }
        let shipment = &self.instance.shipments[id];
        let left =
            if cars < shipment.cars { (shipment.cars - cars) * shipment.unserved_car_cost } else { 0.0 };
        cars * self.cost_per_car(path) + left
    }

    pub fn cost_per_car(&self, path: &[YardId]) -> f64 {
        let hauling: f64 = path.windows(2).map(|block| self.car_cost(block[0], block[1])).sum();
        let handling: f64 =
            path[1..path.len() - 1].iter().map(|&yard| self.instance.yards[yard].handling_cost).sum();
        hauling + handling
    }

    #[inline]
    pub fn unserved_cost(&self, id: ShipmentId) -> f64 {
        let shipment = &self.instance.shipments[id];
        if self.must_serve(id) { self.penalty } else { shipment.unserved_car_cost * shipment.cars }
    }

    /// The least that a shipment can cost.
    #[inline]
    pub fn least_cost(&self, id: ShipmentId) -> f64 {
        let Shipment { origin, destination, cars, .. } = self.instance.shipments[id];
        (self.least_rate * cars * self.distance(origin, destination)).min(self.unserved_cost(id))
    }

    /// What it typically costs to reclassify a shipment or to build a block: the scale of every decision.
    pub fn cost_unit(&self) -> f64 {
        let Instance { yards, shipments, .. } = &self.instance;
        let handling = typical(yards.iter().map(|yard| yard.handling_cost));
        // A chain of candidates may well have its dear blocks elsewhere than at its start.
        let candidates = self.instance.candidates.iter().flatten().filter(|_| self.has_chains());
        let building = TUNING.candidates.building_share
            * typical(
                candidates.map(|&([from, to], _)| self.block_cost(from, to)).filter(|&cost| cost > 0.0),
            );
        let is_small = !self.square.is_empty();
        let stride = if is_small { 1 } else { 1 + shipments.len() * yards.len() / TUNING.quick_distances };
        let each = self.movable.iter_enumerated().filter(|entry| *entry.1).step_by(stride).map(|(id, _)| {
            let Shipment { origin, destination, cars, .. } = shipments[id];
            cars * handling + 0.1 * self.least_cost(id) + self.block_cost(origin, destination).max(building)
        });
        let mut each: Vec<f64> = each.filter(|cost| cost.is_normal()).collect();
        each.sort_unstable_by(f64::total_cmp);
        each.get(each.len() / 2).copied().unwrap_or(1.0)
    }
}
