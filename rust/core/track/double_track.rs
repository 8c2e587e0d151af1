//! A yard beside double track lies on both tracks.
//!
//! Two tracks are one route where they meet again on both sides of the yard, and keep together until they do. Lines
//! that cross there, or run side by side and then part, are not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::chains::Chains;
use super::earth::{LonLat, Point, kilometres, on_ellipsoid, part_way, progress};
use super::joining::{Edge, Joined};
use super::line::Line;
use super::segments::{Near, Segments};
use crate::parallel;

/// In kilometres: how near the tracks are at the yard, unless the tolerance is more.
const BESIDE: f64 = 0.05;
/// Elsewhere they may be so many times as far apart.
const SPREAD: f64 = 5.0;
const MOST_TRACKS: usize = 16;
const MOST_SEGMENTS: usize = 512;
/// A search for the next meeting gives up after so many junctions.
const MOST_JUNCTIONS: usize = 2000;
/// The points at which two tracks are compared.
const SAMPLES: u32 = 64;

/// A yard's node, and one on a track nearby.
pub struct Pair {
    nodes: [u32; 2],
    kilometres: f64,
}

/// Cuts the tracks that pass near `own`, where a yard has `node`.
pub fn nearby(joined: &mut Joined, segments: &Segments, own: Near, node: u32, tolerance: f64) -> Vec<Pair> {
    let lines = joined.lines;
    let point = |near: Near| on_ellipsoid(lines[near.line].place(near.position).expect("it has segments"));
    let (here, reach, mut seen, mut pairs) = (point(own), tolerance.max(BESIDE), vec![own], Vec::new());
    let around = segments.around(here).take(MOST_SEGMENTS);
    for near in around.take_while(|near| near.kilometres <= reach + segments.bulge) {
        // A line may come by twice. Its other segments are nearest at their ends.
        let is_same = |other: &Near| {
            other.line == near.line
                && (near.position.fract() == 0.0 || near.position.floor() == other.position.floor())
        };
        let gap = kilometres(here, point(near));
        if gap <= reach && pairs.len() < MOST_TRACKS && !seen.iter().any(is_same) {
            seen.push(near);
            pairs.push(Pair { nodes: [node, joined.cut(near)], kilometres: gap });
        }
    }
    pairs.retain(|pair| pair.kilometres > 0.0);
    pairs
}

/// An edge of no length for each pair that is on one route.
pub fn crossovers(joined: &Joined, edges: &[Edge], pairs: &[Pair], tolerance: f64) -> Vec<Edge> {
    if pairs.is_empty() {
        return Vec::new();
    }
    let kept: Vec<_> = pairs.iter().flat_map(|pair| pair.nodes).collect();
    let (graph, width) = (Chains::new(joined.nodes, edges, &kept), SPREAD * tolerance.max(BESIDE));
    let is_one_route = parallel::map(pairs.len(), |pair| {
        let ends = pairs[pair].nodes.map(|node| graph.junction(node));
        let keeps_together = |way: &Way| doubles_back(&points(&graph, way, joined.lines, edges), width);
        let Some(first) = way(&graph, ends, &[]).filter(|way| !way.is_empty() && keeps_together(way)) else {
            return false;
        };
        way(&graph, ends, &first).is_some_and(|second| keeps_together(&second))
    });
    let joins = pairs.iter().zip(is_one_route).filter(|entry| entry.1);
    joins.map(|(pair, _)| Edge::gap(pair.nodes, 0)).collect()
}

/// Each chain, and the junction at which it is entered.
type Way = Vec<(usize, u32)>;

/// The shortest that shares no chain with `other`.
fn way(graph: &Chains, [from, to]: [u32; 2], other: &[(usize, u32)]) -> Option<Way> {
    let mut steps: FxHashMap<u32, (usize, u32)> = FxHashMap::default();
    let mut queue = BinaryHeap::from([Reverse((0, to, 0, to))]);
    while !steps.contains_key(&from) {
        let Reverse((distance, junction, chain, next)) =
            queue.pop().filter(|_| steps.len() < MOST_JUNCTIONS)?;
        if steps.contains_key(&junction) {
            continue;
        }
        steps.insert(junction, (chain, next));
        for arc in &graph.arcs[junction as usize] {
            if !steps.contains_key(&arc.to) && other.iter().all(|step| step.0 != arc.chain as usize) {
                queue.push(Reverse((distance + arc.length, arc.to, arc.chain as usize, junction)));
            }
        }
    }
    let junctions = std::iter::successors(Some(from), |junction| Some(steps[junction].1));
    Some(junctions.take_while(|&junction| junction != to).map(|at| (steps[&at].0, at)).collect())
}

fn points(graph: &Chains, way: &Way, lines: &[Line], edges: &[Edge]) -> Vec<LonLat> {
    let part = |&(chain, entered): &(usize, u32)| {
        let mut points = graph.chains[chain].points(lines, edges);
        if graph.chains[chain].ends[0] != entered {
            points.reverse();
        }
        points
    };
    way.iter().flat_map(part).collect()
}

/// Whether its second half comes back within `width` kilometres of its first.
fn doubles_back(points: &[LonLat], width: f64) -> bool {
    let reached = progress(points);
    let [_, .., whole] = reached[..] else { return false };
    let point = |along: f64| -> Point {
        let next = reached.partition_point(|&each| each < along).clamp(1, reached.len() - 1);
        let share = (along - reached[next - 1]) / (reached[next] - reached[next - 1]).max(f64::MIN_POSITIVE);
        on_ellipsoid(part_way(points[next - 1], points[next], share.clamp(0.0, 1.0)))
    };
    let mut samples = (0..SAMPLES).map(|sample| whole / 2.0 * f64::from(sample) / f64::from(SAMPLES));
    samples.all(|along| kilometres(point(along), point(whole - along)) <= width)
}
