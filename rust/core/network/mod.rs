//! Yards joined by two-way links, and shortest paths between them.

mod flow;
mod graph;
mod layout;
mod pairs;
mod reach;
mod routes;
mod simplex;
mod ties;
mod tuning;

pub use flow::{Flow, transport};
pub use graph::{Edge, Graph, LinkId, Onward, YardId};
pub use layout::layout;
pub use pairs::{ByYard, PairTable, with_prefetch};
pub use reach::Reach;
pub use routes::near_shortest;
pub use simplex::Simplex;
pub use ties::Ties;
