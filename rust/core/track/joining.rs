//! The lines as a graph: cut at their ends, at shared points and at yards, and joined across small gaps.

use rustc_hash::FxHashMap;

use super::crossings::Crossing;
use super::earth::{key, on_ellipsoid, progress};
use super::line::{Cut, Line};
use super::segments::{Near, Segments};
use super::terms::Terms;
use crate::{SortByNumber, parallel};

/// An end is joined to at most so many lines, of so many segments looked at.
const MOST_JOINS: usize = 8;
const MOST_SEGMENTS: usize = 512;
/// A length is a multiple of so many ticks. A line of no length has one tick if it has terms, which are then passed.
const STEP: u64 = 256;
/// A yard where two lines meet may come to lie a little way into one. What lies within so many kilometres of a line's
/// end, and within this share of it, passes on no limits.
const SLIVER: (f64, f64) = (0.05, 0.02);

/// Sets of nodes, each named by its lowest.
pub struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: u32) -> Self {
        Self((0..count).collect())
    }

    pub fn join(&mut self, [a, b]: [u32; 2]) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    fn find(&mut self, mut node: u32) -> u32 {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }

    /// Each node's set.
    pub fn names(mut self) -> Vec<u32> {
        (0..self.0.len() as u32).map(|node| self.find(node)).collect()
    }
}

pub struct Edge {
    pub ends: [u32; 2],
    /// In whole ticks, so that equal ways are exactly equal in whatever order they are summed.
    pub length: u64,
    /// The line and the positions between which it runs. A closed gap has none.
    pub span: Option<(usize, [f64; 2])>,
    /// Of its line's length.
    share: f64,
    is_sliver: bool,
}

impl Edge {
    pub fn gap(ends: [u32; 2], length: u64) -> Self {
        Self { ends, length, span: None, share: 0.0, is_sliver: false }
    }

    pub fn terms(&self, lines: &[Line]) -> Terms {
        let Some((line, _)) = self.span else { return Terms::FREE };
        let Terms { limits, minutes } = &lines[line].terms;
        let minutes = minutes.map(|minutes| minutes * self.share);
        if self.is_sliver {
            return Terms { limits: Vec::new(), minutes: minutes.or(Some(0.0)) };
        }
        Terms { limits: limits.clone(), minutes }
    }
}

/// The steps in a unit of distance.
#[derive(Clone, Copy)]
pub struct Scale(f64);

impl Scale {
    fn ticks(self, distance: f64) -> u64 {
        (distance * self.0).round() as u64 * STEP
    }

    pub fn distance(self, ticks: u64) -> f64 {
        (ticks / STEP) as f64 / self.0
    }
}

pub struct Joined<'l> {
    pub lines: &'l [Line],
    /// For each line: its start, its end, and then the others.
    pub cuts: Vec<Vec<Cut>>,
    pub nodes: u32,
    /// The gaps that were closed, with their kilometres.
    pub gaps: Vec<([u32; 2], f64)>,
}

impl<'l> Joined<'l> {
    pub fn new(lines: &'l [Line]) -> Self {
        let mut shared: FxHashMap<[i32; 2], (u32, Option<u32>)> = FxHashMap::default();
        for &place in lines.iter().filter(|line| line.nodes.is_none()).flat_map(|line| &line.points) {
            shared.entry(key(place)).or_default().0 += 1;
        }
        let mut nodes = lines.iter().filter_map(|line| line.nodes).flatten().max().map_or(0, |last| last + 1);
        let mut cuts = Vec::with_capacity(lines.len());
        for line in lines {
            let (end, mut own) = (line.end() as usize, Vec::with_capacity(2));
            if let Some([from, to]) = line.nodes {
                own.extend([Cut { position: 0.0, node: from }, Cut { position: line.end(), node: to }]);
            } else {
                for point in [0, end].into_iter().chain(1..end) {
                    let (uses, node) = shared.get_mut(&key(line.points[point])).expect("all were counted");
                    if own.len() < 2 || *uses > 1 {
                        let node = *node.get_or_insert_with(|| (nodes, nodes += 1).0);
                        own.push(Cut { position: point as f64, node });
                    }
                }
            }
            cuts.push(own);
        }
        Self { lines, cuts, nodes, gaps: Vec::new() }
    }

    /// Gives each line a node of its own there.
    pub fn separate(&mut self, crossing: &Crossing) {
        for &(line, cut) in &crossing.cuts[1..] {
            self.cuts[line][cut].node = self.nodes;
            self.nodes += 1;
        }
    }

    /// A new node on a line.
    pub fn cut(&mut self, near: Near) -> u32 {
        self.cuts[near.line].push(Cut { position: near.position, node: self.nodes });
        self.nodes += 1;
        self.nodes - 1
    }

    /// For each node, the component of the network that it is in.
    pub fn components(&self) -> Vec<u32> {
        let mut sets = Sets::new(self.nodes);
        let on_lines = self.cuts.iter().flat_map(|own| own.iter().map(|cut| [own[0].node, cut.node]));
        on_lines.chain(self.gaps.iter().map(|gap| gap.0)).for_each(|ends| sets.join(ends));
        sets.names()
    }

    /// The number of lines in each of the `components`.
    pub fn sizes(&self, components: &[u32]) -> Vec<u32> {
        let mut sizes = vec![0; components.len()];
        self.cuts.iter().for_each(|cuts| sizes[components[cuts[0].node as usize] as usize] += 1);
        sizes
    }

    /// Joins each dead end to the lines within `tolerance` kilometres. Other ends join only lines that they could not
    /// reach before, so that tracks which merely run side by side stay apart.
    pub fn close_gaps(&mut self, segments: &Segments, tolerance: f64) {
        let (components, mut uses) = (self.components(), vec![0_u32; self.nodes as usize]);
        self.cuts.iter().flatten().for_each(|cut| uses[cut.node as usize] += 1);
        let component = |line: usize| components[self.cuts[line][0].node as usize];
        // Most ends are in the largest component and no dead ends. They need look only at the other components.
        let sizes = self.sizes(&components);
        let largest = (0..self.nodes).max_by_key(|&component| sizes[component as usize]);
        let outside = Segments::of(self.lines, &|line| Some(component(line)) != largest);
        let found = parallel::map(2 * self.lines.len(), |end| {
            let (line, Cut { position, node }) = (end / 2, self.cuts[end / 2][end % 2]);
            let mut joins: Vec<Near> = Vec::new();
            let Some(place) = self.lines[line].place(position) else { return joins };
            let is_dead_end = uses[node as usize] == 1;
            let segments = if is_dead_end || Some(component(line)) != largest { segments } else { &outside };
            let around = segments.around(on_ellipsoid(place)).take(MOST_SEGMENTS);
            for near in around.take_while(|near| near.kilometres <= tolerance) {
                let is_new = near.line != line && joins.iter().all(|join| join.line != near.line);
                if is_new
                    && joins.len() < MOST_JOINS
                    && (is_dead_end || component(near.line) != component(line))
                {
                    joins.push(near);
                }
            }
            joins
        });
        for (end, joins) in found.into_iter().enumerate() {
            for near in joins {
                let ends = [self.cuts[end / 2][end % 2].node, self.cut(near)];
                self.gaps.push((ends, near.kilometres));
            }
        }
    }

    pub fn edges(&self) -> (Vec<Edge>, Scale) {
        let progress = parallel::map(self.lines.len(), |line| progress(&self.lines[line].points));
        let drawn = |line: usize| progress[line].last().copied().unwrap_or(0.0);
        let length = |line: usize| self.lines[line].distance.unwrap_or(drawn(line));
        let (mut all, mut stated, mut kilometres) = (0.0, 0.0, 0.0);
        for line in 0..self.lines.len() {
            all += length(line);
            if drawn(line) > 0.0 {
                (stated, kilometres) = (stated + length(line), kilometres + drawn(line));
            }
        }
        let per_kilometre = if kilometres > 0.0 { stated / kilometres } else { 1.0 };
        all += per_kilometre * self.gaps.iter().map(|gap| gap.1).sum::<f64>();
        let scale = Scale(10.0_f64.powi((16.0 - all.max(1.0).log10()).min(9.0).floor() as i32));
        let mut edges = Vec::new();
        for (number, line) in self.lines.iter().enumerate() {
            let mut cuts = self.cuts[number].clone();
            cuts.sort_by_number(|cut| cut.position);
            let is_token = scale.ticks(length(number)) == 0 && line.terms.binds();
            edges.extend(cuts.windows(2).map(|pair| {
                let positions = [pair[0].position, pair[1].position];
                let shares = positions.map(|position| line.share(&progress[number], position));
                let [from, to] = shares.map(|share| scale.ticks(length(number) * share));
                let (share, depth) = (shares[1] - shares[0], shares[1].min(1.0 - shares[0]));
                Edge {
                    ends: [pair[0].node, pair[1].node],
                    length: to.saturating_sub(from) + u64::from(is_token && share > 0.0),
                    span: Some((number, positions)),
                    share,
                    is_sliver: depth * drawn(number) < SLIVER.0 && depth < SLIVER.1,
                }
            }));
        }
        edges.extend(self.gaps.iter().map(|&(ends, gap)| Edge::gap(ends, scale.ticks(gap * per_kilometre))));
        (edges, scale)
    }
}
