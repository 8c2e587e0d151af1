//! The service plan's design search: the operating plan's, with an estimate of what the timetable will add.
//!
//! The operating plan's models carry flat prices for time, which guide their insertions. Each step is then judged
//! with what those leave out: each train's own locomotives and days ([`trains`]), locomotives that must be brought back
//! ([`balances`]), and promises ([`promises`]). The timetable's search times the result.

mod balances;
mod estimate;
mod headroom;
mod improve;
mod instance;
mod model;
mod promises;
mod trains;
mod tuning;

pub use headroom::Headroom;
pub use improve::Walker;
pub use instance::{Guides, Prices, Times, Waits, YardTimes};
pub use model::Model;
pub use trains::days_of;
