//! Scheduled service network design: which services run when, which blocks they haul, and each car's trip.

mod blocks;
mod bound;
mod design;
mod guide;
mod improve;
mod instance;
mod marginal;
mod model;
mod plan;
mod program;
mod router;
pub mod scaling;
mod tuning;

pub use bound::lower_bound;
pub use design::Design;
pub use improve::Walker;
pub use instance::{Instance, Link, NO_DEADLINE, Rules, Service, Shipment, ShipmentId, Yard};
pub use marginal::{complete, quotes};
pub use model::Model;
pub use plan::{BlockId, DepartureId, HopId, Leg, Plan, Step, Trip};
pub use program::{Matrix, Program};
