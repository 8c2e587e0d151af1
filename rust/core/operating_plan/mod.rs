//! The operating plan: blocking and train design in one search. Trains carry *pieces*, which are blocks or parts of them.

mod bound;
mod improve;
mod model;
mod pieces;
mod plan;
pub mod trainloads;
mod tuning;

pub use bound::haulage_bound;
pub use improve::{Change, Walker};
pub use model::Model;
pub(crate) use pieces::pieces_of;
pub use plan::Plan;
pub(crate) use plan::key_of;
