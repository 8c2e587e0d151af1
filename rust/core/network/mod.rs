//! Yards joined by two-way links, and shortest paths between them.

mod graph;
mod ties;

pub use graph::{Graph, LinkId, YardId};
pub use ties::Ties;
