//! A plan at rest.

use index_vec::IndexVec;

use super::instance::{ShipmentId, TrainId};

/// Each shipment's trains; none while it is lifted.
pub type Plan = IndexVec<ShipmentId, Vec<TrainId>>;
