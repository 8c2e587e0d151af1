//! A train-design instance, by numbers. "No limit" is infinity or `u32::MAX`.

use index_vec::IndexVec;

use crate::TOLERANCE;
use crate::network::{LinkId, YardId};

index_type!(BlockId);
index_type!(SegmentId);

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [YardId; 2],
    pub distance: f64,
    pub max_length: f64,
    pub max_weight: f64,
    pub max_trains: u32,
}

impl Link {
    /// Whether a train with nothing else on it could take `block` over this link.
    #[inline]
    pub fn admits(&self, block: &Block) -> bool {
        block.length <= self.max_length + TOLERANCE && block.weight <= self.max_weight + TOLERANCE
    }
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub ends: [YardId; 2],
    /// Empty where any shortest path will do.
    pub path: Vec<YardId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
    pub length: f64,
    pub weight: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prices {
    pub train_start: f64,
    pub train_distance: f64,
    pub car_distance: f64,
    pub work_event: f64,
    pub missed_car: f64,
    pub crew_imbalance: f64,
    pub train_imbalance: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// Blocks aboard on any one link.
    pub max_aboard: u32,
    /// Blocks that ride a train anywhere. The search counts a block that boards twice as two.
    pub max_riders: u32,
    pub max_swaps: u32,
    pub max_work_events: u32,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub swap_costs: IndexVec<YardId, f64>,
    pub links: IndexVec<LinkId, Link>,
    pub segments: IndexVec<SegmentId, Segment>,
    pub blocks: IndexVec<BlockId, Block>,
    pub prices: Prices,
    pub rules: Rules,
}
