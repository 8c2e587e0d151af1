//! Blocking: which blocks each yard builds, and which cars go in them (Yaghini, Seyedabadi and Khoshraftar, 2012).

mod bound;
mod design;
mod genetic;
mod improve;
mod instance;
mod model;
mod paths;
mod plan;
mod router;
mod routes;
mod tuning;

pub use bound::lower_bound;
pub use design::Design;
pub use genetic::PathChoices;
pub use improve::Walker;
pub use instance::{BlockKey, Class, ClassId, Instance, Link, Rules, Shipment, ShipmentId, Yard};
pub use model::{Haulage, Model};
pub use paths::{LegalPaths, legal_paths};
pub use plan::{Plan, Route, Trip};
pub use router::{Router, Terms};
pub use routes::legal_routes;
