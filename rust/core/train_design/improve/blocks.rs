//! Changes to the blocks themselves within a step, for a search that also does the blocking.

use index_vec::IndexSlice;

use super::Walker;
use crate::search::Watch;
use crate::train_design::design::{BlockEntry, Design, Edits};
use crate::train_design::instance::BlockId;
use crate::train_design::plan::Plan;

impl<'m> Walker<'m> {
    /// Starts from `plan`, with these blocks.
    pub(crate) fn restore_with(&mut self, entries: &IndexSlice<BlockId, [BlockEntry]>, plan: &Plan) {
        self.dispatcher.design.set_entries(entries);
        self.dispatcher.design.load(plan);
        self.focus.clear();
        self.adopt();
    }

    /// Inserts the waiting blocks whatever it costs, and takes the result for a new start.
    pub(crate) fn finish_anyway(&mut self, watch: &Watch) {
        self.recreate(None, 0.0, watch);
        self.clean_up();
        self.adopt();
    }

    /// For its hints and its trains' power.
    pub(crate) fn design_mut(&mut self) -> &mut Design<'m> {
        &mut self.dispatcher.design
    }

    pub(crate) fn add(&mut self, entry: BlockEntry) {
        let block = self.dispatcher.design.add(entry);
        self.waiting.extend(entry.is_movable.then_some(block));
    }

    pub(crate) fn retire(&mut self, block: BlockId) {
        self.touch_trip(block);
        self.dispatcher.design.retire(block);
        if let Some(place) = self.waiting.iter().position(|&each| each == block) {
            self.waiting.remove(place);
            self.favoured -= usize::from(place < self.favoured);
        }
    }

    /// A block that no longer fits its trains, or that had none, waits for others.
    pub(crate) fn resize(&mut self, block: BlockId, size: [f64; 3]) {
        let design = &mut self.dispatcher.design;
        let (old, [length, weight]) = (*design.block(block), design.room_of(block));
        if size[1] - old.length > length || size[2] - old.weight > weight {
            self.lift(block);
        } else if design.is_missed(block) && !self.waiting.contains(&block) {
            self.waiting.push(block);
        }
        self.dispatcher.design.resize(block, size);
    }

    /// Makes the step of a copy of this walker, to be committed next.
    pub(crate) fn follow(&mut self, edits: &Edits) {
        self.dispatcher.design.replay(edits);
    }
}
