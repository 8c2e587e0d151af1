//! Timetables: when each train leaves and is held, and which train its locomotives take next.

mod bound;
mod days;
mod design;
mod improve;
mod instance;
mod light;
mod model;
mod path;
mod plan;
mod tuning;
mod turns;

pub use bound::{lower_bound, quick_bound};
pub use days::Days;
pub use design::{Design, Shift};
pub use improve::Walker;
pub use instance::{
    Closure, Hop, Instance, Leg, Link, Minutes, Prices, Risk, RunningId, Service, Train, TrainId, Trip, Yard,
};
pub use model::Model;
pub use plan::{Plan, Turn};
pub use turns::Reach;
