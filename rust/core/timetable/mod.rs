//! Timetables: when each train leaves and is held, and which train its locomotives take next.

mod bound;
mod design;
mod improve;
mod instance;
mod light;
mod model;
mod plan;
mod tuning;
mod turns;

pub use bound::lower_bound;
pub use design::{Design, Shift};
pub use improve::Walker;
pub use instance::{Hop, Instance, Leg, Link, Minutes, Prices, Train, TrainId, Trip, Yard};
pub use model::Model;
pub use plan::{Plan, Turn};
pub use turns::Reach;
