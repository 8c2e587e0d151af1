//! The blocks of a design. They are the model's, until a search that also does the blocking changes them.

use index_vec::{IndexSlice, IndexVec};

use super::Design;
use super::edit::Edit;
use crate::network::YardId;
use crate::take_out;
use crate::train_design::instance::{Block, BlockId};
use crate::train_design::model::Model;

/// A block as a design lists it. In an operating plan, each piece has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockEntry {
    pub block: Block,
    /// False for a block that is locked, that no train could carry, or that is gone.
    pub is_movable: bool,
    pub is_gone: bool,
    /// None for a block of the model, which knows it.
    pub longest_ride: Option<f64>,
    /// The caller's own, to tell apart blocks with the same ends.
    pub tag: u32,
}

impl BlockEntry {
    pub fn of(model: &Model) -> IndexVec<BlockId, Self> {
        let blocks = model.instance.blocks.iter().zip(&model.servable);
        let entry =
            |(&block, &is_movable)| Self { block, is_movable, is_gone: false, longest_ride: None, tag: 0 };
        blocks.map(entry).collect()
    }

    fn gone(self) -> Self {
        let block = Block { cars: 0.0, length: 0.0, weight: 0.0, ..self.block };
        Self { block, is_movable: false, is_gone: true, ..self }
    }
}

impl<'m> Design<'m> {
    #[inline]
    pub fn entries(&self) -> &IndexSlice<BlockId, [BlockEntry]> {
        &self.entries
    }

    #[inline]
    pub fn block(&self, block: BlockId) -> &Block {
        &self.entries[block].block
    }

    #[inline]
    pub fn is_movable(&self, block: BlockId) -> bool {
        self.entries[block].is_movable
    }

    /// Movable, and not carried.
    #[inline]
    pub fn is_missed(&self, block: BlockId) -> bool {
        self.is_movable(block) && self.trips[block].is_empty()
    }

    /// The blocks that begin at a yard. It knows them only after [`Self::set_entries`].
    #[inline]
    pub fn blocks_from(&self, yard: YardId) -> &[BlockId] {
        &self.by_origin[yard]
    }

    #[inline]
    pub fn longest_ride(&self, block: BlockId) -> f64 {
        self.entries[block].longest_ride.unwrap_or_else(|| self.model.longest_ride(block))
    }

    #[inline]
    pub fn distances_for(&self, block: BlockId) -> &'m IndexSlice<YardId, [f32]> {
        self.model.distances_to(self.block(block).destination)
    }

    #[inline]
    pub fn direct_distance(&self, block: BlockId) -> f64 {
        self.distances_for(block)[self.block(block).origin].into()
    }

    #[inline]
    pub fn missed_cost(&self, block: BlockId) -> f64 {
        self.model.instance.prices.missed_car * self.block(block).cars
    }

    /// The most that carrying a missed block can save.
    #[inline]
    pub fn best_saving(&self, block: BlockId) -> f64 {
        let rate = self.model.instance.prices.car_distance * self.block(block).cars;
        let (missed, ride) = (self.missed_cost(block), rate * self.direct_distance(block));
        if self.is_movable(block) { missed - missed.min(ride) } else { 0.0 }
    }

    /// Begins afresh with other blocks. The first are the model's, with the same ends; locked ones are unchanged.
    pub fn set_entries(&mut self, entries: &IndexSlice<BlockId, [BlockEntry]>) {
        self.entries.clear();
        self.entries.extend(entries.iter().copied());
        self.trips.resize(entries.len(), Vec::new());
        self.by_origin.resize(self.model.yards(), Vec::new());
        self.by_origin.iter_mut().for_each(Vec::clear);
        self.spare_blocks.clear();
        for (id, each) in entries.iter_enumerated() {
            match each.is_gone {
                true if self.is_reusable(id) => self.spare_blocks.push(id),
                true => {}
                false => self.by_origin[each.block.origin].push(id),
            }
        }
        self.clear();
    }

    /// Adds a block, which is missed.
    pub fn add(&mut self, entry: BlockEntry) -> BlockId {
        let id = self.spare_blocks.last().copied().unwrap_or(self.entries.next_idx());
        self.replace(id, entry);
        id
    }

    /// Takes a block off its trains and out of the design.
    pub fn retire(&mut self, block: BlockId) {
        self.remove(block);
        self.replace(block, self.entries[block].gone());
    }

    /// Gives a block another size. It keeps its trip, whether or not it still fits.
    pub fn resize(&mut self, id: BlockId, [cars, length, weight]: [f64; 3]) {
        let block = Block { cars, length, weight, ..*self.block(id) };
        self.replace(id, BlockEntry { block, ..self.entries[id] });
    }

    /// The length and weight that a block could gain on its trip.
    pub fn room_of(&self, block: BlockId) -> [f64; 2] {
        let hops = self.trips[block].iter().flat_map(|&leg| self.hops_of(leg)).map(|hop| &self.hops[hop]);
        hops.fold([f64::INFINITY; 2], |[length, weight], hop| {
            [length.min(hop.spare_length), weight.min(self.spare_weight(hop))]
        })
    }

    /// The old and the new of each block that has been changed since the last commit.
    pub fn replaced(&self) -> &[[BlockEntry; 2]] {
        &self.replaced
    }

    pub(super) fn replace(&mut self, id: BlockId, new: BlockEntry) {
        while id >= self.entries.next_idx() {
            self.spare_blocks.push(self.entries.push(new.gone()));
            self.trips.push(Vec::new());
        }
        let old = std::mem::replace(&mut self.entries[id], new);
        if old.is_gone && !new.is_gone {
            self.by_origin[new.block.origin].push(id);
            if let Some(place) = self.spare_blocks.iter().rposition(|&spare| spare == id) {
                self.spare_blocks.remove(place);
            }
        } else if new.is_gone && !old.is_gone {
            take_out(&mut self.by_origin[old.block.origin], id);
            self.spare_blocks.extend(self.is_reusable(id).then_some(id));
        }
        let prices = &self.model.instance.prices;
        let mut per_car = if self.trips[id].is_empty() { prices.missed_car } else { 0.0 };
        for place in 0..self.trips[id].len() {
            let leg = self.trips[id][place];
            if place > 0 {
                per_car += self.model.instance.yards[self.hops[leg.first].from].swapped_car;
            }
            let mut next = Some(leg.first);
            while let Some(hop) = next {
                self.measure_room(hop);
                per_car += prices.car_distance * self.hops[hop].distance;
                next = self.hops[hop].next.filter(|_| hop != leg.last);
            }
        }
        self.cost += per_car * (new.block.cars - old.block.cars);
        self.journal.push(Edit::Replaced(id, self.replaced.len() as u32));
        self.replaced.push([old, new]);
    }

    /// A start plan knows the model's blocks by their numbers, so those never go to other blocks.
    fn is_reusable(&self, block: BlockId) -> bool {
        block.index() >= self.model.instance.blocks.len()
    }
}
