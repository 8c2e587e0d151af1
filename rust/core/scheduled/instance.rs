//! A scheduled instance by numbers.

use index_vec::IndexVec;

use crate::network::YardId;

index_type!(ShipmentId);

/// The `max_periods` of a shipment that may take any time.
pub const NO_DEADLINE: u32 = 1_000_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub sorting_capacity: f64,
    pub tracks: u32,
    pub sorting_cost: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [YardId; 2],
    pub distance: f64,
    pub max_trains: u32,
}

#[derive(Clone, Debug)]
pub struct Service {
    pub origin: YardId,
    /// For each link: the yard reached, the periods taken, and whether the service halts there.
    pub way: Vec<(YardId, u32, bool)>,
    pub fixed_cost: f64,
    pub capacity: f64,
    pub departures: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
    pub ready: u32,
    pub max_periods: u32,
}

/// An infinite `unserved_car_cost` means that every car must be delivered.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub periods: u32,
    pub car_period_cost: f64,
    pub car_distance_cost: f64,
    pub car_transfer_cost: f64,
    pub block_cost: f64,
    pub block_transfer_cost: f64,
    pub block_capacity: f64,
    pub block_build_periods: u32,
    pub max_transfers: u32,
    pub unserved_car_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<Link>,
    pub services: Vec<Service>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    pub rules: Rules,
}
