//! A plan at rest.

/// By flow and then by loop: the arc, or [`UNSERVED`] throughout.
pub type Plan = Vec<u8>;
pub const UNSERVED: u8 = 2;
