//! Corridor routing: which flows are served, and which arc of each loop they take.

mod exact;
mod genetic;
mod improve;
mod knapsack;
mod loading;
mod model;
mod prices;

pub use exact::{Solved, solve, upper_bound};
pub use genetic::ArcChoices;
pub use loading::Loading;
pub use model::{Flow, Instance, Loop, Model, Plan, UNSERVED};
