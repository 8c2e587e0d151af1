//! A line between two nodes may be drawn in parts, in any order and direction. Here it becomes one run of points,
//! from its first node to its second.

use super::earth::{LonLat, Point, kilometres, on_ellipsoid, progress};
use crate::parallel;

/// So many of the lines at a node are asked where it is.
const MOST_WITNESSES: usize = 16;
/// Points that are no more kilometres apart are the same.
const TOUCHING: f64 = 1e-3;

pub struct Sketch {
    pub nodes: Option<[u32; 2]>,
    /// Each has two points or more.
    pub parts: Vec<Vec<LonLat>>,
}

/// What the files say of a node's place, apart from the lines.
#[derive(Clone, Copy)]
pub struct NodePlace {
    pub stated: Option<LonLat>,
    /// That of a yard at the node. It counts only where nothing else tells.
    pub rough: Option<LonLat>,
}

#[derive(Clone, Debug, Default)]
pub struct Drawn {
    pub points: Vec<LonLat>,
    pub kilometres: f64,
    /// Whether it was drawn from its second node to its first.
    pub is_turned: bool,
    /// The kilometres of the widest gap between its parts, or of the longest branch, which is left out.
    pub part_gap: f64,
    /// The kilometres by which an end misses its node.
    pub end_gap: f64,
}

/// `nodes` has an entry for each node of the sketches.
pub fn draw(sketches: &[Sketch], nodes: &[NodePlace]) -> Vec<Drawn> {
    let mut lines = parallel::map(sketches.len(), |line| stitched(&sketches[line].parts));
    let mut ends = Ends::new(sketches, &lines, nodes);
    for line in ends.orient() {
        lines[line].points.reverse();
        // Parts have no common direction that could be the wrong one.
        lines[line].is_turned = sketches[line].parts.len() == 1;
    }
    for (number, line) in lines.iter_mut().enumerate() {
        line.end_gap = ends.gap(number);
    }
    lines
}

fn length(points: &[LonLat]) -> f64 {
    progress(points).last().copied().unwrap_or(0.0)
}

fn tips(points: &[LonLat]) -> Option<[Point; 2]> {
    Some([*points.first()?, *points.last()?].map(on_ellipsoid))
}

/// Grows a line from its longest part, by whichever part comes nearest to either of its ends.
fn stitched(parts: &[Vec<LonLat>]) -> Drawn {
    if parts.len() < 2 {
        let points = parts.concat();
        return Drawn { kilometres: length(&points), points, ..Drawn::default() };
    }
    let mut left: Vec<_> =
        parts.iter().filter_map(|part| Some((length(part), tips(part)?, &part[..]))).collect();
    left.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (_, mut ends, first) = left.remove(0);
    // Each half runs outwards, so that both grow at their end.
    let (mut halves, mut joints, mut part_gap) = ([Vec::new(), first.to_vec()], Vec::new(), 0.0_f64);
    while !left.is_empty() {
        let mut nearest = (f64::INFINITY, 0, 0, 0);
        for (at, part) in left.iter().enumerate() {
            for (side, tip) in [(1, 0), (0, 1), (1, 1), (0, 0)] {
                let gap = kilometres(ends[side], part.1[tip]).max(TOUCHING);
                if gap < nearest.0 {
                    nearest = (gap, at, side, tip);
                }
            }
            if nearest.0 <= TOUCHING {
                break;
            }
        }
        let (gap, at, side, tip) = nearest;
        let (own, tips, points) = left.remove(at);
        let is_joint = |&tip: &Point| joints.iter().any(|&joint| kilometres(joint, tip) <= TOUCHING);
        if gap > TOUCHING && tips.iter().any(is_joint) {
            part_gap = part_gap.max(own);
            joints.extend(tips);
            continue;
        }
        if tip == 0 {
            halves[side].extend(points)
        } else {
            halves[side].extend(points.iter().rev())
        }
        joints.push(tips[tip]);
        (ends[side], part_gap) = (tips[1 - tip], part_gap.max(gap));
    }
    let points: Vec<_> = halves[0].iter().rev().chain(&halves[1]).copied().collect();
    Drawn { kilometres: length(&points), points, part_gap, ..Drawn::default() }
}

/// The ends of the lines that have both nodes and points.
struct Ends<'n> {
    lines: Vec<Option<([u32; 2], [Point; 2])>>,
    /// By node: a line, and which of its ends.
    at: Vec<Vec<(usize, usize)>>,
    nodes: &'n [NodePlace],
}

impl<'n> Ends<'n> {
    fn new(sketches: &[Sketch], drawn: &[Drawn], nodes: &'n [NodePlace]) -> Self {
        let lines: Vec<_> =
            sketches.iter().zip(drawn).map(|(sketch, line)| sketch.nodes.zip(tips(&line.points))).collect();
        let mut at = vec![Vec::new(); nodes.len()];
        for (line, own) in lines.iter().enumerate() {
            for (end, &node) in own.iter().flat_map(|own| &own.0).enumerate() {
                at[node as usize].push((line, end));
            }
        }
        Self { lines, at, nodes }
    }

    /// The nodes and tips of the other lines at a node, and which of their ends is there.
    fn others(&self, line: usize, node: u32) -> impl Iterator<Item = ([u32; 2], [Point; 2], usize)> {
        let others = self.at[node as usize].iter().filter(move |other| other.0 != line).take(MOST_WITNESSES);
        others.filter_map(|&(other, end)| self.lines[other].map(|(nodes, tips)| (nodes, tips, end)))
    }

    /// How far `tip` is from the node, if anything tells. The other lines there may themselves run either way, so
    /// those between the same two nodes tell nothing.
    fn miss(&self, line: usize, [node, far]: [u32; 2], tip: Point) -> Option<f64> {
        if let Some(place) = self.nodes[node as usize].stated {
            return Some(kilometres(on_ellipsoid(place), tip));
        }
        let others = self.others(line, node).filter(|(nodes, _, end)| nodes[1 - end] != far);
        others.map(|(_, [a, b], _)| kilometres(a, tip).min(kilometres(b, tip))).reduce(|a, b| a + b)
    }

    /// Turns the lines that clearly fit their nodes better backwards, and returns them.
    fn orient(&mut self) -> Vec<usize> {
        let mut places: Vec<_> = self.nodes.iter().map(|node| node.rough.map(on_ellipsoid)).collect();
        let mut turned = Vec::new();
        for line in 0..self.lines.len() {
            let Some(([from, to], [a, b])) = self.lines[line] else { continue };
            let both = |miss: &dyn Fn([u32; 2], Point) -> Option<f64>| {
                let sum =
                    |a, b| miss([from, to], a).into_iter().chain(miss([to, from], b)).reduce(|a, b| a + b);
                sum(a, b).zip(sum(b, a))
            };
            let misses = both(&|nodes, tip| self.miss(line, nodes, tip))
                .or_else(|| both(&|[node, _], tip| Some(kilometres(places[node as usize]?, tip))));
            let is_backwards =
                misses.is_some_and(|(forwards, backwards)| 2.0 * backwards + TOUCHING < forwards);
            let tips = if is_backwards { [b, a] } else { [a, b] };
            turned.extend(is_backwards.then_some(line));
            self.lines[line] = Some(([from, to], tips));
            (places[from as usize], places[to as usize]) = (Some(tips[0]), Some(tips[1]));
        }
        turned
    }

    /// A node is where it is stated to be, or else where most of the other lines have it.
    fn gap(&self, line: usize) -> f64 {
        let Some((nodes, tips)) = self.lines[line] else { return 0.0 };
        let gap = |own: usize| {
            if let Some(place) = self.nodes[nodes[own] as usize].stated {
                return kilometres(on_ellipsoid(place), tips[own]);
            }
            let mut gaps: Vec<_> = self
                .others(line, nodes[own])
                .map(|(_, other, end)| kilometres(other[end], tips[own]))
                .collect();
            gaps.sort_by(f64::total_cmp);
            gaps.get(gaps.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
        };
        gap(0).max(gap(1))
    }
}
