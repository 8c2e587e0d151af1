//! Flat crossings: shared points through which lines pass from one side of each other to the other, and where none
//! ends.

use rustc_hash::FxHashMap;

use super::earth::{LonLat, key, wrapped};
use super::line::{Cut, Line};

/// More lines through one point are a junction.
const MOST_LINES: usize = 8;

pub struct Crossing {
    pub place: LonLat,
    /// Each line, and which of its cuts is here.
    pub cuts: Vec<(usize, usize)>,
}

/// In the order of their nodes. A point at which one of `yards` is said to be is a junction.
pub fn crossings(lines: &[Line], cuts: &[Vec<Cut>], yards: &[LonLat]) -> Vec<Crossing> {
    let mut through: FxHashMap<u32, Vec<(usize, usize)>> = FxHashMap::default();
    for (line, own) in cuts.iter().enumerate() {
        for (number, cut) in own.iter().enumerate().skip(2) {
            through.entry(cut.node).or_default().push((line, number));
        }
    }
    for end in cuts.iter().flat_map(|own| &own[..2]) {
        through.remove(&end.node);
    }
    let mut yards: Vec<_> = yards.iter().copied().map(key).collect();
    yards.sort_unstable();
    let around = |&(line, cut): &(usize, usize)| {
        let at = cuts[line][cut].position as usize;
        &lines[line].points[at - 1..=at + 1]
    };
    let mut found: Vec<_> = through.into_iter().collect();
    found.sort_unstable_by_key(|entry| entry.0);
    let crossing = |(_, cuts): (u32, Vec<(usize, usize)>)| {
        let place = around(&cuts[0])[1];
        let crosses_earlier =
            |at: usize| cuts[..at].iter().all(|other| cross(around(other), around(&cuts[at])));
        let is_crossing = cuts.len() <= MOST_LINES && (1..cuts.len()).all(crosses_earlier);
        (is_crossing && yards.binary_search(&key(place)).is_err()).then_some(Crossing { place, cuts })
    };
    found.into_iter().filter_map(crossing).collect()
}

/// Each is three points, with the same one in the middle. Lines that touch, or share a stretch, do not cross.
fn cross(a: &[LonLat], b: &[LonLat]) -> bool {
    let bearing = |to: LonLat| (to[1] - a[1][1]).atan2(wrapped(to[0] - a[1][0]));
    let ([first, last], others) = ([a[0], a[2]].map(bearing), [b[0], b[2]].map(bearing));
    let is_apart = |other: f64| (other - first).abs().min((other - last).abs()) > 1e-6;
    let is_between = |other: f64| (first < other) == (other < last);
    others.into_iter().all(is_apart) && is_between(others[0]) != is_between(others[1])
}
