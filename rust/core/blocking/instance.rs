//! A blocking instance by numbers. "No limit" is infinity or `u32::MAX`.

use index_vec::IndexVec;

use crate::network::YardId;

index_type!(ShipmentId);
index_type!(ClassId);

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub max_blocks: u32,
    pub max_cars: f64,
    pub max_reclassified_cars: f64,
    pub handling_cost: f64,
    pub block_cost: f64,
    pub owner: Option<u32>,
}

/// Arc `2 * link` runs a link as listed, and the next arc runs it back.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [YardId; 2],
    pub distance: f64,
    /// In each direction, and in both together.
    pub max_cars: f64,
    pub max_cars_both_ways: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Class {
    pub max_reclassifications: u32,
    pub takes_track: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
    pub class: ClassId,
    /// Infinite if it must be served.
    pub unserved_car_cost: f64,
}

/// What tells one block from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockKey {
    pub from: YardId,
    pub to: YardId,
    pub class: ClassId,
}

impl Shipment {
    #[inline]
    pub fn block(&self, from: YardId, to: YardId) -> BlockKey {
        BlockKey { from, to, class: self.class }
    }

    /// The blocks that it takes on a path.
    #[inline]
    pub fn blocks(self, path: &[YardId]) -> impl Iterator<Item = BlockKey> {
        path.windows(2).map(move |pair| self.block(pair[0], pair[1]))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub car_distance_cost: f64,
    pub interchange_car_cost: f64,
    pub max_detour: f64,
    pub max_block_detour: f64,
    /// For a block that `Instance::block_sizes` does not cover.
    pub min_block_cars: f64,
    pub max_block_cars: f64,
    pub same_next_block: bool,
    pub partial_service: bool,
    /// Whether a search serves only whole cars of a shipment that may be served in part. No plan is bound by that.
    pub whole_cars: bool,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<Link>,
    /// At least one.
    pub classes: IndexVec<ClassId, Class>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    /// The blocks that may be built, each with its most cars; none if any may.
    pub candidates: Option<Vec<([YardId; 2], f64)>>,
    /// From each distance on, a block's least cars. The shortest distance comes first.
    pub block_sizes: Vec<[f64; 2]>,
    /// These stand in for the shortest distances, in a block's least size and longest route. Of two for one
    /// pair, the last counts. A model takes them out.
    pub block_distances: Vec<([YardId; 2], f64)>,
    pub rules: Rules,
}

impl Instance {
    pub fn limits_links(&self) -> bool {
        self.links.iter().any(|link| link.max_cars.min(link.max_cars_both_ways).is_finite())
    }

    /// No block may be smaller, whatever its distance.
    pub fn smallest_block(&self) -> f64 {
        let is_covered = self.block_sizes.first().is_some_and(|size| size[0] == 0.0);
        let other = if is_covered { f64::INFINITY } else { self.rules.min_block_cars };
        self.block_sizes.iter().map(|size| size[1]).fold(other, f64::min)
    }

    /// Whether it has classes of traffic, or a rule on the cars that are reclassified, pass a link, make a
    /// block of some distance, are served of a shipment or change owner. The paper's model has none of these.
    pub fn has_class_or_car_rules(&self) -> bool {
        self.classes.len() > 1
            || self.classes.iter().any(|class| !class.takes_track)
            || self.yards.iter().any(|yard| yard.max_reclassified_cars.is_finite())
            || self.limits_links()
            || !self.block_sizes.is_empty()
            || self.rules.partial_service
            || self.rules.interchange_car_cost > 0.0
    }
}
