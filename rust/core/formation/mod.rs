//! Train formation: which chain of trains each shipment rides, when links and trains congest.

mod bound;
mod catalogue;
mod curve;
mod design;
mod genetic;
mod improve;
mod model;
mod router;

pub use bound::lower_bound;
pub use catalogue::{Catalogue, Stretch};
pub use curve::Curve;
pub use design::{Design, Plan};
pub use genetic::ItineraryChoices;
pub use improve::Walker;
pub use model::{Instance, Link, Model, Resource, ResourceId, Rules, Shipment, ShipmentId, Train, TrainId};
pub use router::{Listing, Router};
