//! From a map of track to yards and the links between neighbouring ones, with every distance kept.
//!
//! `drawing` puts each line's points in order, `joining` makes a graph of the lines, `chains` and `shortcuts` shrink it,
//! and `neighbours` finds the links there.

mod chains;
mod crossings;
mod detours;
mod double_track;
mod drawing;
mod earth;
mod joining;
mod line;
mod links;
mod neighbours;
mod prune;
mod reduce;
mod segments;
mod shape;
mod shortcuts;
mod terms;

pub use detours::{Detour, detours};
pub use drawing::{Drawn, NodePlace, Sketch, draw};
pub use earth::LonLat;
pub use line::Line;
pub use links::Link;
pub use prune::prune;
pub use reduce::{Options, Placed, Reduced, Site, reduce};
pub use segments::nearest_sites;
pub use terms::Terms;
