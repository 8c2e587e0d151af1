//! A blocking instance by numbers. "No limit" is infinity or `u32::MAX`.

use index_vec::IndexVec;

use crate::network::YardId;

index_type!(ShipmentId);

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub max_blocks: u32,
    pub max_cars: f64,
    pub handling_cost: f64,
    pub block_cost: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub car_distance_cost: f64,
    pub max_reclassifications: u32,
    pub max_detour: f64,
    pub min_block_cars: f64,
    pub max_block_cars: f64,
    pub same_next_block: bool,
    /// Infinite where every shipment must be served.
    pub unserved_car_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<([YardId; 2], f64)>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    /// The blocks that may be built, each with its most cars; none if any may.
    pub candidates: Option<Vec<([YardId; 2], f64)>>,
    pub rules: Rules,
}
