//! A plan at rest.

use index_vec::IndexVec;

use super::instance::ShipmentId;
use crate::network::YardId;

/// Each shipment's yards from origin to destination; none if it is unserved.
pub type Plan = IndexVec<ShipmentId, Vec<YardId>>;
