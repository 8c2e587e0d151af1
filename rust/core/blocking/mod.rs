//! Blocking: which blocks each yard builds, and which cars go in them (Yaghini, Seyedabadi and Khoshraftar, 2012).

mod bound;
mod design;
mod genetic;
mod improve;
mod model;
mod paths;
mod router;

pub use bound::lower_bound;
pub use design::{Design, Plan};
pub use genetic::PathChoices;
pub use improve::Walker;
pub use model::{Haulage, Instance, Model, Rules, Shipment, ShipmentId, Yard};
pub use paths::{LegalPaths, has_legal_path, legal_paths};
pub use router::{Router, Terms};
