//! A plan at rest.

use super::instance::{Minutes, TrainId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    pub from: TrainId,
    pub to: TrainId,
    pub locomotives: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// By section: for a train's first, its departure; for each other, the hold before it.
    pub times: Vec<Minutes>,
    /// In order, and one for each pair of trains.
    pub turns: Vec<Turn>,
}
