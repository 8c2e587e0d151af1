//! Dominance in the middle of a ride, for searches that keep no shadows.

use index_vec::IndexVec;

use crate::train_design::design::HopId;

/// The cheapest way onto each hop so far. An entry counts only while it bears the current stamp.
#[derive(Clone, Debug, Default)]
pub struct Visited {
    stamp: u64,
    hops: IndexVec<HopId, (u64, f64, u32, f64)>,
}

impl Visited {
    pub fn reset(&mut self, hops: usize) {
        self.stamp += 1;
        self.hops.resize(hops, (0, 0.0, 0, 0.0));
    }

    /// False if the search has been on `hop` at no greater cost, and with no more swaps or distance ridden.
    #[inline]
    pub fn visit(&mut self, hop: HopId, cost: f64, swaps: u32, ridden: f64) -> bool {
        let (stamp, lowest, its_swaps, its_ride) = self.hops[hop];
        let cheaper = stamp != self.stamp || cost < lowest;
        if cheaper {
            self.hops[hop] = (self.stamp, cost, swaps, ridden);
        }
        cheaper || swaps < its_swaps || ridden < its_ride
    }
}
