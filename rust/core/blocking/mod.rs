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

pub use bound::lower_bound;
pub use design::Design;
pub use genetic::PathChoices;
pub use improve::Walker;
pub use instance::{Instance, Rules, Shipment, ShipmentId, Yard};
pub use model::{Haulage, Model};
pub use paths::{LegalPaths, legal_paths};
pub use plan::Plan;
pub use router::{Router, Terms};
