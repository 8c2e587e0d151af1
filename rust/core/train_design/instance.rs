//! A train-design instance, by numbers. "No limit" is infinity or `u32::MAX`.

use index_vec::IndexVec;

use crate::TOLERANCE;
use crate::network::{LinkId, YardId};

index_type!(BlockId);
index_type!(SegmentId);

/// What each thing costs there.
#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub swap: f64,
    /// On top of that, for each car of the block.
    pub swapped_car: f64,
    pub work_event: f64,
    /// For a train that leaves by the link that it came on.
    pub reversal: f64,
    /// For a train that starts there, and for one that ends there.
    pub terminal: f64,
}

impl Yard {
    #[inline]
    pub fn swap_of(&self, block: &Block) -> f64 {
        self.swap + self.swapped_car * block.cars
    }
}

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
    pub length: f64,
    pub weight: f64,
    pub max_swaps: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prices {
    pub train_start: f64,
    pub train_distance: f64,
    pub car_distance: f64,
    /// At a yard with no cost of its own.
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
    pub max_work_events: u32,
    pub max_train_distance: f64,
    /// A block's ride over its shortest distance.
    pub max_block_detour: f64,
}

impl Rules {
    /// The blocks on one link of a train, by either limit.
    pub fn most_aboard(&self) -> u32 {
        self.max_aboard.min(self.max_riders)
    }

    /// How far a block with this `shortest` distance may ride, tolerance included.
    pub fn longest_ride(&self, shortest: f64) -> f64 {
        if self.max_block_detour.is_finite() {
            self.max_block_detour * shortest + TOLERANCE
        } else {
            f64::INFINITY
        }
    }
}

/// What a train's locomotives can haul, and what one more would cost.
#[derive(Clone, Copy, Debug)]
pub struct Power {
    pub weight: f64,
    pub price: f64,
}

impl Power {
    pub const UNLIMITED: Self = Self { weight: f64::INFINITY, price: 0.0 };

    /// Rounded up. A link without a limit has none.
    pub(super) fn reserve_on(self, link: &Link) -> f32 {
        let reserve = link.max_weight - self.weight;
        if reserve > 0.0 && reserve.is_finite() { (reserve as f32).next_up() } else { 0.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: IndexVec<LinkId, Link>,
    pub segments: IndexVec<SegmentId, Segment>,
    pub blocks: IndexVec<BlockId, Block>,
    pub prices: Prices,
    pub rules: Rules,
}

impl Instance {
    /// Whether it has a limit on distance, limits on swaps that differ, or a cost of a yard's own other than swaps.
    /// Searches are quicker without.
    pub fn has_distance_or_yard_rules(&self) -> bool {
        let is_special =
            |yard: &Yard| yard.work_event != self.prices.work_event || yard.reversal + yard.terminal > 0.0;
        self.rules.max_train_distance.min(self.rules.max_block_detour).is_finite()
            || self.blocks.iter().any(|block| block.max_swaps != self.blocks[0].max_swaps)
            || self.yards.iter().any(is_special)
    }
}
