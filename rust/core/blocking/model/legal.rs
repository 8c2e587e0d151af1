//! What a shipment or a block could do if it were alone on the railway.

use rustc_hash::FxHashMap;

use super::Model;
use crate::TOLERANCE;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::plan::Plan;
use crate::network::YardId;

/// No smaller part of a shipment is served.
const LEAST_CARS: f64 = 1e-4;
/// A distance that is short of a size's `min_distance` by no more than this has lost that in rounding.
const ROUNDING: f64 = 1e-7;

impl Model {
    pub fn has_legal_path(&self, id: ShipmentId) -> bool {
        let (Shipment { origin, destination, .. }, cars) = (self.instance.shipments[id], self.least_cars(id));
        if !self.could_build(origin, id) || !self.joins(origin, destination) {
            return false;
        }
        if cars <= self.capacity(origin, destination) || self.capacities.is_none() {
            return cars <= self.capacity(origin, destination);
        }
        let (longest, yards) = (self.longest(id), self.instance.yards.len());
        // The least distance to each yard, by one more block each round.
        let mut nearest = vec![f64::INFINITY; yards];
        let mut reached = vec![(origin, 0.0)];
        let every_yard: Vec<_> = self.yards().filter(|_| self.targets.is_none()).collect();
        for _ in 0..=self.max_reclassifications(id).min(yards as u32) {
            for (from, so_far) in std::mem::take(&mut reached) {
                let targets = self.targets.as_ref().map_or(&every_yard, |targets| &targets[from]);
                for &to in targets.iter().filter(|&&to| cars <= self.capacity(from, to)) {
                    let distance = so_far + self.distance(from, to);
                    if distance + self.distance(destination, to) <= longest && distance < nearest[to.index()]
                    {
                        if to == destination {
                            return true;
                        }
                        nearest[to.index()] = distance;
                        reached.extend(self.could_reclassify(to, id).then_some((to, distance)));
                    }
                }
            }
        }
        false
    }

    /// Traffic that is never reclassified has only the traffic of its own journey to fill its block.
    pub(super) fn rule_out_small_direct_traffic(&mut self) {
        let shipments = &self.instance.shipments;
        let is_direct = |&id: &ShipmentId| self.movable[id] && self.max_reclassifications(id) == 0;
        let direct: Vec<_> = shipments.indices().filter(is_direct).collect();
        let block = |id: ShipmentId| shipments[id].block(shipments[id].origin, shipments[id].destination);
        let mut cars: FxHashMap<BlockKey, f64> = FxHashMap::default();
        for &id in &direct {
            *cars.entry(block(id)).or_default() += shipments[id].cars;
        }
        for id in direct {
            let BlockKey { from, to, .. } = block(id);
            self.movable[id] = cars[&block(id)] >= self.min_cars(from, to) - TOLERANCE;
        }
    }

    #[inline]
    pub fn must_serve(&self, id: ShipmentId) -> bool {
        self.instance.shipments[id].unserved_car_cost.is_infinite()
    }

    /// Whether a part of it may be served.
    #[inline]
    pub fn is_divisible(&self, id: ShipmentId) -> bool {
        self.instance.rules.partial_service
            && !self.must_serve(id)
            && self.instance.shipments[id].cars > LEAST_CARS
    }

    /// The fewest cars that a search serves, or leaves, of a divisible shipment.
    #[inline]
    pub fn least_part(&self) -> f64 {
        if self.instance.rules.whole_cars { 1.0 } else { LEAST_CARS }
    }

    /// The part of a divisible shipment that a search puts into room for so many cars. It is free of the noise that
    /// sums leave in their last digits.
    #[inline]
    pub fn part_within(&self, cars: f64) -> f64 {
        let cars = (cars * 1e9).round() / 1e9;
        if self.instance.rules.whole_cars { cars.floor() } else { cars }
    }

    /// The most cars of a shipment that a search serves.
    #[inline]
    pub fn most_served(&self, id: ShipmentId) -> f64 {
        let cars = self.instance.shipments[id].cars;
        if self.instance.rules.whole_cars && self.is_divisible(id) { cars.floor() } else { cars }
    }

    /// Under `whole_cars`, leaves any part of a car behind, but for a locked one.
    pub fn round_down(&self, plan: &mut Plan) {
        let is_rounded = |&id: &ShipmentId| self.movable[id] && self.is_divisible(id);
        for id in self.movable.indices().filter(|_| self.instance.rules.whole_cars).filter(is_rounded) {
            plan.cars[id] = self.part_within(plan.cars[id]);
            if plan.cars[id] == 0.0 {
                plan.paths[id].clear();
            }
        }
    }

    /// The room that a shipment needs to be served at all.
    #[inline]
    pub fn least_cars(&self, id: ShipmentId) -> f64 {
        if self.is_divisible(id) { LEAST_CARS } else { self.instance.shipments[id].cars }
    }

    #[inline]
    pub fn max_reclassifications(&self, id: ShipmentId) -> u32 {
        self.instance.classes[self.instance.shipments[id].class].max_reclassifications
    }

    #[inline]
    pub fn takes_track(&self, block: BlockKey) -> bool {
        self.instance.classes[block.class].takes_track
    }

    /// The most cars in a block, which is below 0 if it may not be built.
    #[inline]
    pub fn most_cars(&self, from: YardId, to: YardId) -> f64 {
        self.capacities.as_ref().map_or(self.instance.rules.max_block_cars, |most| most.get(from, to))
    }

    /// The same, tolerance included.
    #[inline]
    pub fn capacity(&self, from: YardId, to: YardId) -> f64 {
        self.most_cars(from, to) + TOLERANCE
    }

    #[inline]
    fn block_distance(&self, from: YardId, to: YardId, shortest: f64) -> f64 {
        let own = self.block_distances.get(from.index()).and_then(|row| row.get(to.index())).copied();
        own.filter(|&own| own >= 0.0).unwrap_or(shortest)
    }

    /// The least cars in a block that is built.
    #[inline]
    pub fn min_cars(&self, from: YardId, to: YardId) -> f64 {
        match self.instance.block_sizes.is_empty() {
            true => self.instance.rules.min_block_cars,
            false => self.min_cars_over(from, to, self.distance(from, to)),
        }
    }

    /// The same, for a caller that has the `shortest` distance.
    #[inline]
    pub fn min_cars_over(&self, from: YardId, to: YardId, shortest: f64) -> f64 {
        let distance = self.block_distance(from, to, shortest) + ROUNDING;
        let size = self.instance.block_sizes.iter().rfind(|size| size[0] <= distance);
        size.map_or(self.instance.rules.min_block_cars, |size| size[1])
    }

    /// How far a block may travel, tolerance included.
    #[inline]
    pub fn longest_route(&self, from: YardId, to: YardId) -> f64 {
        finite(
            self.instance.rules.max_block_detour * self.block_distance(from, to, self.distance(from, to))
                + TOLERANCE,
        )
    }

    /// The same for a shipment.
    #[inline(always)]
    pub fn longest(&self, id: ShipmentId) -> f64 {
        let Shipment { origin, destination, .. } = self.instance.shipments[id];
        finite(self.instance.rules.max_detour * self.distance(origin, destination) + TOLERANCE)
    }

    /// Whether a yard with nothing else to do could put the shipment into a block.
    #[inline]
    pub fn could_build(&self, yard: YardId, id: ShipmentId) -> bool {
        let (yard, class) = (&self.instance.yards[yard], self.instance.shipments[id].class);
        (yard.max_blocks > 0 || !self.instance.classes[class].takes_track)
            && self.least_cars(id) <= yard.max_cars + TOLERANCE
    }

    #[inline]
    pub fn could_reclassify(&self, yard: YardId, id: ShipmentId) -> bool {
        self.could_build(yard, id)
            && self.least_cars(id) <= self.instance.yards[yard].max_reclassified_cars + TOLERANCE
    }

    /// False if no legal path of the shipment has this block. True does not prove that one has.
    pub fn could_take(&self, id: ShipmentId, BlockKey { from, to, class }: BlockKey) -> bool {
        let Shipment { origin, destination, class: its_class, .. } = self.instance.shipments[id];
        let stops = u32::from(from != origin) + u32::from(to != destination);
        class == its_class
            && to != origin
            && from != destination
            && stops <= self.max_reclassifications(id)
            && if from == origin { self.could_build(from, id) } else { self.could_reclassify(from, id) }
            && (to == destination || self.could_reclassify(to, id))
            && self.least_cars(id) <= self.capacity(from, to)
            && self.distance(from, origin) + self.distance(from, to) + self.distance(to, destination)
                <= self.longest(id)
    }

    /// For a path between the shipment's ends that passes no yard twice.
    pub fn is_legal(&self, id: ShipmentId, path: &[YardId]) -> bool {
        let blocks = || self.instance.shipments[id].blocks(path);
        path.len() - 2 <= self.max_reclassifications(id) as usize
            && blocks().all(|key| self.could_take(id, key))
            && blocks().map(|key| self.distance(key.from, key.to)).sum::<f64>() <= self.longest(id)
    }

    /// The yards at which a shipment could be reclassified.
    pub fn stopovers(&self, id: ShipmentId) -> impl Iterator<Item = YardId> {
        self.stopovers_within(id, self.longest(id))
    }

    /// Those on a way that is no longer than `longest`.
    pub fn stopovers_within(&self, id: ShipmentId, longest: f64) -> impl Iterator<Item = YardId> {
        let Shipment { origin, destination, .. } = self.instance.shipments[id];
        let (behind, ahead) = (self.distances(origin), self.distances(destination));
        let yards = if self.max_reclassifications(id) > 0 { behind.len() } else { 0 };
        (behind[..yards].iter().zip(ahead).enumerate())
            .filter(move |(_, (behind, ahead))| *behind + *ahead <= longest)
            .map(|(yard, _)| YardId::new(yard))
            .filter(move |&yard| yard != origin && yard != destination)
            .filter(move |&yard| self.could_reclassify(yard, id))
    }
}

/// A limit on distance is finite, so that no path crosses a gap in the track.
#[inline]
fn finite(limit: f64) -> f64 {
    if limit.is_finite() { limit } else { f64::MAX }
}
