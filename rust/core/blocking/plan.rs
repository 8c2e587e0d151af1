//! A plan at rest.

use index_vec::{IndexVec, index_vec};

use super::instance::{BlockKey, Shipment, ShipmentId};
use crate::network::YardId;

/// A block's way over the links.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    pub arcs: Vec<u32>,
    pub distance: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// Each shipment's yards from origin to destination, and its cars that are served; none if it is unserved.
    pub paths: IndexVec<ShipmentId, Vec<YardId>>,
    pub cars: IndexVec<ShipmentId, f64>,
    /// In the order of their keys, the blocks that leave the model's shortest route.
    pub detours: Vec<(BlockKey, Route)>,
}

/// How one shipment travels. `detours` count only for the blocks that it is the first to take.
#[derive(Clone, Debug, Default)]
pub struct Trip {
    pub path: Vec<YardId>,
    pub cars: f64,
    pub detours: Vec<(BlockKey, Route)>,
}

impl Plan {
    pub fn empty(shipments: usize) -> Self {
        Self {
            paths: index_vec![Vec::new(); shipments],
            cars: index_vec![0.0; shipments],
            detours: Vec::new(),
        }
    }

    pub fn detour(&self, block: BlockKey) -> Option<&Route> {
        self.detours.binary_search_by_key(&block, |entry| entry.0).ok().map(|place| &self.detours[place].1)
    }
}

impl Trip {
    /// Keeps its memory.
    #[inline]
    pub fn set(&mut self, path: &[YardId], cars: f64) {
        self.path.clear();
        self.path.extend_from_slice(path);
        self.cars = cars;
        self.detours.clear();
    }

    #[inline]
    pub fn copy(&mut self, other: &Self) {
        self.set(&other.path, other.cars);
        self.detours.extend_from_slice(&other.detours);
    }

    pub fn set_from(&mut self, plan: &Plan, id: ShipmentId, shipment: Shipment) {
        self.set(&plan.paths[id], plan.cars[id]);
        let detour = |block| Some((block, plan.detour(block)?.clone()));
        self.detours.extend(shipment.blocks(&plan.paths[id]).filter_map(detour));
    }

    pub fn detour(&self, block: BlockKey) -> Option<&Route> {
        self.detours.iter().find(|entry| entry.0 == block).map(|entry| &entry.1)
    }
}
