//! How far each block may ride under `max_block_detour`, worked out by destination when first asked for.

use index_vec::{IndexVec, index_vec};

use super::instance::{BlockId, Instance};
use crate::network::{ByYard, Graph, YardId};

#[derive(Debug)]
pub struct Detours {
    /// All the links, whether or not a train can use them.
    network: Graph,
    /// The origins of each destination's blocks, and each block's place among them.
    origins: IndexVec<YardId, Vec<YardId>>,
    places: IndexVec<BlockId, usize>,
    longest: ByYard<f64>,
}

impl Detours {
    pub fn new(instance: &Instance, network: Graph) -> Self {
        let (mut origins, mut places) = (index_vec![Vec::new(); network.yards()], IndexVec::new());
        for block in &instance.blocks {
            places.push(origins[block.destination].len());
            origins[block.destination].push(block.origin);
        }
        Self { longest: ByYard::new(network.yards()), network, origins, places }
    }

    /// Tolerance included.
    pub fn longest(&self, instance: &Instance, block: BlockId) -> f64 {
        let destination = instance.blocks[block].destination;
        let make = || {
            let shortest = self.network.distances(destination);
            let longest = |&origin: &YardId| instance.rules.longest_ride(shortest[origin]);
            self.origins[destination].iter().map(longest).collect()
        };
        self.longest.row(destination, make)[self.places[block]]
    }
}
