//! A plan at rest.

use index_vec::IndexVec;

use crate::blocking::{self, BlockKey, ClassId};
use crate::train_design::{self, BlockEntry, BlockId};

/// Cars, length and weight.
pub type Size = [f64; 3];

/// A piece's tag is its class.
#[derive(Clone, Debug)]
pub struct Plan {
    pub blocking: blocking::Plan,
    pub pieces: IndexVec<BlockId, BlockEntry>,
    pub trains: train_design::Plan,
}

pub fn key_of(piece: &BlockEntry) -> BlockKey {
    BlockKey { from: piece.block.origin, to: piece.block.destination, class: ClassId::from_raw(piece.tag) }
}
