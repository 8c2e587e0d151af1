//! Train design: which trains run, and which blocks ride each (Moniz, Silva and Telhada, 2014).

mod bound;
mod design;
mod detours;
mod dispatch;
mod genetic;
mod improve;
mod instance;
mod labelling;
mod model;
mod plan;
mod sketch;
mod tuning;
mod warm_start;

pub(crate) use bound::{Cover, Covers, Point};
pub use bound::{Question, lower_bound};
pub use design::{BlockEntry, Design, Edits, Hints, HopId, RunId};
pub use dispatch::Dispatcher;
pub use genetic::BlockOrders;
pub(crate) use improve::Attempt;
pub use improve::Walker;
pub use instance::{Block, BlockId, Instance, Link, Power, Prices, Rules, Segment, SegmentId, Yard};
pub use labelling::{Moves, Terms};
pub use model::{Model, Route};
pub use plan::{Plan, PlanLeg, RouteId};
pub use warm_start::WarmStart;
