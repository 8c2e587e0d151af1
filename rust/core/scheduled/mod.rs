//! Scheduled service network design: which services run when, which blocks they haul, and each car's trip.

mod blocks;
mod bound;
mod design;
mod improve;
mod market;
mod model;
mod program;
mod router;
pub mod scaling;

pub use bound::lower_bound;
pub use design::{BlockId, Design, Leg, Plan, Step, Trip};
pub use improve::Walker;
pub use market::{complete, quotes};
pub use model::{
    HopId, Instance, Link, Model, NO_DEADLINE, Rules, RunId, Service, Shipment, ShipmentId, Yard,
};
pub use program::{Matrix, Program};
