//! The two halves' models, and what joins them.

use super::plan::Size;
use super::trainloads::trains_over;
use crate::blocking::{self, BlockKey, ShipmentId};
use crate::train_design::{self, Block, BlockEntry};

/// The halves number their yards and links alike. Blocking's haulage prices are the guess at what trains cost.
pub struct Model<'m> {
    pub blocking: &'m blocking::Model,
    pub trains: &'m train_design::Model,
    /// The length and weight of each shipment's cars.
    pub car_sizes: &'m [[f64; 2]],
    pub max_swaps: u32,
    /// A link that would need more trains than this for one block is no way for it.
    pub most_pieces: f64,
}

impl Model<'_> {
    pub fn size_of(&self, id: ShipmentId, cars: f64) -> Size {
        let [length, weight] = self.car_sizes[id.index()];
        [cars, cars * length, cars * weight]
    }

    pub fn piece(&self, key: BlockKey, [cars, length, weight]: Size) -> BlockEntry {
        let (origin, destination, max_swaps) = (key.from, key.to, self.max_swaps);
        let rules = &self.trains.instance.rules;
        let longest = rules.longest_ride(self.blocking.distance(origin, destination));
        let direct = f64::from(self.trains.distances_to(destination)[origin]);
        BlockEntry {
            block: Block { origin, destination, cars, length, weight, max_swaps },
            is_movable: direct.is_finite()
                && direct <= longest.min(self.trains.reach(max_swaps))
                && rules.most_aboard() > 0,
            is_gone: false,
            longest_ride: Some(longest),
            tag: key.class.raw(),
        }
    }

    /// How many trains it takes, by its shortest way, to haul so much of a block.
    pub fn trainloads(&self, key: BlockKey, [_, length, weight]: Size) -> f64 {
        let links = self
            .blocking
            .shortest_arcs(key.from, key.to)
            .map(|arc| &self.trains.instance.links[arc as usize / 2]);
        trains_over(
            [length, weight],
            links.map(|link| [link.max_length, link.max_weight.min(self.trains.usual_power.weight)]),
            self.most_pieces,
        )
    }
}
