//! From a map of track to yards and the links between neighbouring ones, with every distance kept.
//!
//! `joining` makes a graph of the lines, `chains` shrinks it to its junctions, and `neighbours` finds the links there.

mod chains;
mod earth;
mod joining;
mod line;
mod links;
mod neighbours;
mod prune;
mod reduce;
mod segments;
mod shape;

pub use earth::LonLat;
pub use line::Line;
pub use links::Link;
pub use prune::prune;
pub use reduce::{Placed, Reduced, Site, reduce};
pub use segments::nearest_sites;
