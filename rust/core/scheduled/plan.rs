//! A plan at rest.

use index_vec::IndexVec;

use super::instance::ShipmentId;

index_type!(
    /// A service leaving in one period of the cycle.
    DepartureId
);
index_type!(
    /// A departure's way from one of its halts to the next. A departure's hops have consecutive numbers.
    HopId
);
index_type!(
    /// A block's route in space and time. It may be built several times over.
    BlockId
);

/// The first and last hop that a block rides on one departure.
pub type Leg = [HopId; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub wait: u32,
    pub block: BlockId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trip {
    pub cars: f64,
    pub steps: Vec<Step>,
}

/// Its trips number their blocks by `blocks`, which have their legs and how many of each are built.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub departures: Vec<DepartureId>,
    pub blocks: IndexVec<BlockId, (Vec<Leg>, u32)>,
    pub trips: Vec<(ShipmentId, Trip)>,
}
