//! The blocks that a design misses, though some plan might carry them.

use std::ops::Deref;

use index_vec::IndexVec;

use crate::take_out;
use crate::train_design::design::Design;
use crate::train_design::instance::BlockId;
use crate::train_design::tuning::TUNING;

/// As of the design's last commit.
#[derive(Clone, Default)]
pub struct Missed {
    blocks: Vec<BlockId>,
    /// For each of those, what carrying it could save beyond the price of a few runs, in cost units.
    worth: IndexVec<BlockId, Option<f64>>,
    all_worth: f64,
}

impl Missed {
    pub fn of(design: &Design, unit: f64) -> Self {
        let mut missed = Self::default();
        missed.review(design, design.entries().indices(), unit);
        missed
    }

    /// Takes in the edits that are about to be committed.
    pub fn follow(&mut self, design: &Design, unit: f64) {
        self.review(design, design.changed_blocks(), unit);
    }

    /// Their worth, for each block of the design. Above 0, they are missed for lack of room and not for their price.
    #[inline]
    pub fn at_stake(&self) -> f64 {
        if self.blocks.is_empty() { 0.0 } else { self.all_worth / self.worth.len() as f64 }
    }

    pub fn mean_worth(&self) -> f64 {
        self.all_worth / self.blocks.len() as f64
    }

    fn review(&mut self, design: &Design, blocks: impl Iterator<Item = BlockId>, unit: f64) {
        self.worth.resize(design.entries().len(), None);
        for block in blocks {
            // Whole numbers, so that no rounding builds up in their sum.
            let worth =
                || (design.best_saving(block) / unit - TUNING.scarcity.least_worth).clamp(0.0, 1e9).floor();
            let new = design.is_missed(block).then(worth);
            let old = std::mem::replace(&mut self.worth[block], new);
            self.all_worth += new.unwrap_or(0.0) - old.unwrap_or(0.0);
            match (old, new) {
                (None, Some(_)) => self.blocks.push(block),
                (Some(_), None) => take_out(&mut self.blocks, block),
                _ => {}
            }
        }
    }
}

impl Deref for Missed {
    type Target = [BlockId];

    fn deref(&self) -> &[BlockId] {
        &self.blocks
    }
}
