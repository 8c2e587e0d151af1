//! Train formation: which chain of trains each shipment rides, when links and trains congest.

mod bound;
mod catalogue;
mod curve;
mod design;
mod genetic;
mod improve;
mod instance;
mod model;
mod plan;
mod router;
mod tuning;
mod usual;

pub use bound::lower_bound;
pub use catalogue::{Catalogue, Stretch};
pub use curve::Curve;
pub use design::Design;
pub use genetic::ItineraryChoices;
pub use improve::Walker;
pub use instance::{Instance, Link, Resource, Rules, Shipment, ShipmentId, Train, TrainId};
pub use model::{Model, ResourceId};
pub use plan::Plan;
pub use router::{Listing, Router};
