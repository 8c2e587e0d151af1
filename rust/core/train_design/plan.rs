//! A plan at rest, in the terms of the plan file.

use super::instance::BlockId;

index_type!(
    /// Routes come in pairs: an even one runs its segment forwards, and the next runs the same path back.
    RouteId
);

impl RouteId {
    #[inline]
    pub fn reversed(self) -> Self {
        Self::from_raw(self.raw() ^ 1)
    }

    /// What a run adds to its segment's crew balance.
    #[inline]
    pub fn direction(self) -> i32 {
        1 - 2 * (self.raw() & 1) as i32
    }
}

/// `board` and `alight` number the train's stops from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanLeg {
    pub block: BlockId,
    pub train: u32,
    pub board: u32,
    pub alight: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Train number and route: train by train, each in running order.
    pub runs: Vec<(u32, RouteId)>,
    /// Block by block, each in riding order.
    pub legs: Vec<PlanLeg>,
}
