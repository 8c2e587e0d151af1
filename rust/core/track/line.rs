//! One line of the map. A *position* on it is the number of a point, with a fraction for the way to the next.

use super::earth::{LonLat, part_way};
use super::terms::Terms;

#[derive(Clone, Debug, Default, PartialEq, PartialOrd)]
pub struct Line {
    /// Its end nodes. Without them, lines join wherever they share a point.
    pub nodes: Option<[u32; 2]>,
    /// None, or two and more.
    pub points: Vec<LonLat>,
    /// Without it, the length is that of the points in kilometres.
    pub distance: Option<f64>,
    /// The yard that it is a part of.
    pub yard: Option<u32>,
    pub terms: Terms,
}

/// A node at a position on a line.
#[derive(Clone, Copy)]
pub struct Cut {
    pub position: f64,
    pub node: u32,
}

impl Line {
    /// The position of its far end.
    pub(super) fn end(&self) -> f64 {
        self.points.len().max(2) as f64 - 1.0
    }

    pub(super) fn place(&self, position: f64) -> Option<LonLat> {
        let from = *self.points.get(position as usize)?;
        Some(part_way(from, *self.points.get(position as usize + 1).unwrap_or(&from), position.fract()))
    }

    /// The share of its length that lies before a position.
    pub(super) fn share(&self, progress: &[f64], position: f64) -> f64 {
        match progress.last() {
            Some(&whole) if whole > 0.0 && position < self.end() => {
                let [before, after] = [0, 1].map(|step| progress[position as usize + step]);
                ((before + position.fract() * (after - before)) / whole).min(1.0)
            }
            _ => position / self.end(),
        }
    }

    /// Its points from one position to a later one.
    pub(super) fn between(&self, [from, to]: [f64; 2]) -> impl DoubleEndedIterator<Item = LonLat> {
        let inner = self.points.get(from as usize + 1..to.ceil() as usize).unwrap_or_default();
        self.place(from).into_iter().chain(inner.iter().copied()).chain(self.place(to))
    }
}
