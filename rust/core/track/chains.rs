//! The graph without its dead ends, and with each run of edges between two junctions as one chain.

use super::earth::LonLat;
use super::joining::{Edge, Sets};
use super::line::Line;
use super::terms::Terms;

pub struct Chain {
    pub ends: [u32; 2],
    pub course: Course,
}

pub enum Course {
    /// Each with whether it is passed forwards.
    Edges(Vec<(usize, bool)>),
    /// Two earlier chains, which meet at a junction that is gone.
    Shortcut { halves: [u32; 2], middle: u32 },
}

impl Chain {
    /// From its first end to its second. A shortcut has none of its own.
    pub fn points(&self, lines: &[Line], edges: &[Edge]) -> Vec<LonLat> {
        let (Course::Edges(own), mut points) = (&self.course, Vec::new()) else { return Vec::new() };
        for &(edge, is_forwards) in own {
            if let Some((line, span)) = edges[edge].span {
                let part = lines[line].between(span);
                if is_forwards { points.extend(part) } else { points.extend(part.rev()) }
            }
        }
        points
    }
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub to: u32,
    pub chain: u32,
    /// Above 0.
    pub length: u64,
}

pub struct Chains {
    pub chains: Vec<Chain>,
    /// By junction.
    pub arcs: Vec<Vec<Arc>>,
    /// For each node of the whole graph, its junction if it is one.
    junctions: Vec<Option<u32>>,
}

impl Chains {
    /// Each of `kept` is a junction. Nodes with no distance between them are the same one.
    pub fn new(nodes: u32, edges: &[Edge], kept: &[u32]) -> Self {
        let mut sets = Sets::new(nodes);
        edges.iter().filter(|edge| edge.length == 0).for_each(|edge| sets.join(edge.ends));
        let same = sets.names();
        let ends = |edge: usize| edges[edge].ends.map(|node| same[node as usize] as usize);
        let (mut at, mut is_kept) = (vec![Vec::new(); nodes as usize], vec![false; nodes as usize]);
        for edge in (0..edges.len()).filter(|&edge| ends(edge)[0] != ends(edge)[1]) {
            ends(edge).into_iter().for_each(|node| at[node].push(edge));
        }
        kept.iter().for_each(|&node| is_kept[same[node as usize] as usize] = true);
        let other = |edge: usize, node: usize| ends(edge)[0] + ends(edge)[1] - node;
        for mut node in 0..at.len() {
            while let (&[edge], false) = (&at[node][..], is_kept[node]) {
                at[node].clear();
                node = other(edge, node);
                at[node].retain(|&each| each != edge);
            }
        }
        let mut count = 0;
        let number = |node: usize| (is_kept[node] || at[node].len() > 2).then(|| (count, count += 1).0);
        let junctions: Vec<Option<u32>> = (0..at.len()).map(number).collect();
        let mut graph = Self {
            chains: Vec::new(),
            arcs: vec![Vec::new(); count as usize],
            junctions: same.iter().map(|&node| junctions[node as usize]).collect(),
        };
        for (start, from) in junctions.iter().enumerate().filter_map(|(node, from)| Some((node, (*from)?))) {
            for &first in &at[start] {
                let (mut node, mut edge, mut passed) = (start, first, Vec::new());
                let to = loop {
                    passed.push((edge, ends(edge)[0] == node));
                    node = other(edge, node);
                    match junctions[node] {
                        Some(to) => break to,
                        None => edge = at[node][0] + at[node][1] - edge,
                    }
                };
                if from < to {
                    let length = passed.iter().map(|step| edges[step.0].length).sum();
                    graph.add(Chain { ends: [from, to], course: Course::Edges(passed) }, length);
                }
            }
        }
        graph
    }

    pub fn add(&mut self, chain: Chain, length: u64) {
        let ([from, to], number) = (chain.ends, self.chains.len() as u32);
        self.arcs[from as usize].push(Arc { to, chain: number, length });
        self.arcs[to as usize].push(Arc { to: from, chain: number, length });
        self.chains.push(chain);
    }

    /// That of a node which was kept.
    pub fn junction(&self, node: u32) -> u32 {
        self.junctions[node as usize].expect("it was kept")
    }

    /// The chains of edges that make up a chain entered at a junction, and whether each is passed forwards.
    pub fn unpacked(&self, chain: usize, entered: u32) -> impl Iterator<Item = (usize, bool)> {
        let mut waiting = vec![(chain, entered)];
        std::iter::from_fn(move || {
            loop {
                let (chain, entered) = waiting.pop()?;
                let is_forwards = self.chains[chain].ends[0] == entered;
                let Course::Shortcut { halves: [a, b], middle } = self.chains[chain].course else {
                    return Some((chain, is_forwards));
                };
                let (first, second) = if is_forwards { (a, b) } else { (b, a) };
                waiting.extend([(second as usize, middle), (first as usize, entered)]);
            }
        })
    }

    /// By chain.
    pub fn terms(&self, lines: &[Line], edges: &[Edge]) -> Vec<Terms> {
        let mut terms: Vec<Terms> = Vec::with_capacity(self.chains.len());
        for chain in &self.chains {
            terms.push(match &chain.course {
                Course::Edges(own) => {
                    own.iter().fold(Terms::FREE, |sum, step| sum.then(&edges[step.0].terms(lines)))
                }
                Course::Shortcut { halves: [a, b], .. } => terms[*a as usize].then(&terms[*b as usize]),
            });
        }
        terms
    }
}
