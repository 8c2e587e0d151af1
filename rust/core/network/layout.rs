//! Places yards on a plane so that straight distances are close to those along the track.
//!
//! Stress is minimised by stochastic gradient descent (Zheng, Pawar and Goodman, 2019).

use rand::RngExt;
use rand::seq::SliceRandom;

use super::tuning::TUNING;
use super::{Graph, YardId};
use crate::search::stream;

/// Yards with a `given` place keep it. Link distances must be above 0, and in the same units as those places.
pub fn layout(graph: &Graph, given: &[Option<[f64; 2]>]) -> Vec<[f64; 2]> {
    let mut random = stream(0, 0);
    let mut pairs = pairs(graph, given.len());
    let shortest = pairs.iter().map(|pair| pair.2).fold(f64::INFINITY, f64::min);
    let longest = pairs.iter().map(|pair| pair.2).filter(|far| far.is_finite()).fold(0.0, f64::max);
    let span = if longest > 0.0 { longest } else { 1.0 };
    let centre = given.iter().flatten().next().copied().unwrap_or_default();
    let mut scatter = || centre.map(|middle| middle + span * random.random_range(-0.5..0.5));
    let mut places: Vec<[f64; 2]> = given.iter().map(|place| place.unwrap_or_else(&mut scatter)).collect();
    let (first, last) = (span * span, 0.1 * shortest.min(span).powi(2));
    for round in 0..TUNING.layout.rounds {
        let rate = first * (last / first).powf(round as f64 / (TUNING.layout.rounds - 1) as f64);
        pairs.shuffle(&mut random);
        for &(a, b, distance) in &pairs {
            let (a, b) = (a.index(), b.index());
            let gap = [places[a][0] - places[b][0], places[a][1] - places[b][1]];
            let apart = gap[0].hypot(gap[1]).max(1e-9 * span);
            // Yards that no track joins only keep out of each other's way.
            let wanted = if distance.is_finite() { distance } else { apart.max(0.04 * span) };
            let pull = (rate / (wanted * wanted)).min(1.0) * (apart - wanted) / (2.0 * apart);
            for (yard, sign) in [(a, -1.0), (b, 1.0)] {
                if given[yard].is_none() {
                    places[yard] = [0, 1].map(|axis| places[yard][axis] + sign * pull * gap[axis]);
                }
            }
        }
    }
    places
}

fn pairs(graph: &Graph, yards: usize) -> Vec<(YardId, YardId, f64)> {
    let stride = (yards * yards).div_ceil(TUNING.layout.most_pairs).max(1);
    let mut pairs = Vec::new();
    for yard in (0..yards).map(YardId::new) {
        if yard.index() % stride == 0 {
            let others = graph.distances(yard).into_iter_enumerated().filter(|&(other, _)| other != yard);
            pairs.extend(others.map(|(other, distance)| (yard, other, distance)));
        } else {
            let enough = pairs.len() + TUNING.layout.nearest;
            graph.distances_until(yard, |other, distance| {
                pairs.extend((other != yard).then_some((yard, other, distance)));
                pairs.len() >= enough
            });
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(yards: usize) -> Graph {
        Graph::new(yards, (1..yards).map(|to| (to.into(), [to - 1, to].map(YardId::new), 10.0 * to as f64)))
    }

    #[test]
    fn a_line_is_drawn_to_scale() {
        let places = layout(&line(5), &[None; 5]);
        let apart = |a: usize, b: usize| (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]);
        assert!((apart(0, 4) - 100.0).abs() < 3.0 && (apart(0, 1) - 10.0).abs() < 1.0);
    }

    #[test]
    fn given_places_stay_and_guide_the_rest() {
        let places = layout(&line(3), &[Some([5.0, 0.0]), None, Some([35.0, 0.0])]);
        assert_eq!((places[0], places[2]), ([5.0, 0.0], [35.0, 0.0]));
        assert!((places[1][0] - 15.0).hypot(places[1][1]) < 3.0);
    }
}
