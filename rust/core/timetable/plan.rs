//! A plan at rest.

use super::instance::{Minutes, RunningId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    pub from: RunningId,
    pub to: RunningId,
    pub locomotives: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// By stretch: for a train's first, its departure; for each other, the hold before it.
    pub times: Vec<Minutes>,
    /// In order, and one for each pair of runnings.
    pub turns: Vec<Turn>,
}
