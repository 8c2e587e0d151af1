//! A formation instance by numbers.

use index_vec::IndexVec;

use super::catalogue::Stretch;
use super::curve::Curve;
use crate::network::YardId;

index_type!(ShipmentId);
index_type!(TrainId);

/// No limit is infinity.
#[derive(Clone, Copy, Debug)]
pub struct Resource {
    /// The time of a car without congestion.
    pub base: f64,
    pub capacity: f64,
    pub max_cars: f64,
    pub min_cars: f64,
}

pub struct Link {
    pub ends: [YardId; 2],
    pub each_way: Resource,
}

pub struct Train {
    /// A part of [`Instance::stops`] that follows links, and passes no yard twice.
    pub path: Stretch,
    pub own: Resource,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
}

/// An infinite cost makes its rule a hard one.
pub struct Rules {
    pub curve: Curve,
    pub max_detour: f64,
    pub overload_cost: f64,
    pub underload_cost: f64,
}

pub struct Instance {
    pub yards: usize,
    pub links: Vec<Link>,
    pub stops: Vec<YardId>,
    pub trains: IndexVec<TrainId, Train>,
    /// For the shipments whose quickest itinerary is known to be one train, that train.
    pub direct: Vec<Option<TrainId>>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    pub rules: Rules,
}
