//! The graph without its dead ends, and with each run of edges between two junctions as one chain.

use super::joining::{Edge, Sets};

pub struct Chain {
    pub ends: [u32; 2],
    /// Its edges, and whether each is passed forwards.
    pub edges: Vec<(usize, bool)>,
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
    pub junctions: Vec<Option<u32>>,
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
        let (mut chains, mut arcs) = (Vec::new(), vec![Vec::new(); count as usize]);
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
                    let (chain, length) =
                        (chains.len() as u32, passed.iter().map(|step| edges[step.0].length).sum());
                    arcs[from as usize].push(Arc { to, chain, length });
                    arcs[to as usize].push(Arc { to: from, chain, length });
                    chains.push(Chain { ends: [from, to], edges: passed });
                }
            }
        }
        Self { chains, arcs, junctions: same.iter().map(|&node| junctions[node as usize]).collect() }
    }
}
