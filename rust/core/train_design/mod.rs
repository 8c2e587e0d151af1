//! Train design: which trains run, and which blocks ride each (Moniz, Silva and Telhada, 2014).

mod design;
mod dispatch;
mod genetic;
mod instance;
mod labelling;
mod model;
mod plan;

pub use design::Design;
pub use dispatch::Dispatcher;
pub use genetic::BlockOrders;
pub use instance::{Block, BlockId, Instance, Link, Prices, Rules, Segment, SegmentId};
pub use labelling::Moves;
pub use model::{Model, Route, RouteId};
pub use plan::{Plan, PlanLeg};
