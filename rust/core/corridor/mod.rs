//! Corridor routing: which flows are served, and which arc of each loop they take.

mod exact;
mod genetic;
mod improve;
mod instance;
mod knapsack;
mod loading;
mod model;
mod plan;
mod prices;
mod tuning;

pub use exact::{Solved, solve, upper_bound};
pub use genetic::ArcChoices;
pub use instance::{Flow, Instance, Loop};
pub use loading::Loading;
pub use model::Model;
pub use plan::{Plan, UNSERVED};
