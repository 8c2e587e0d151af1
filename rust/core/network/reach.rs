//! How far the track and the traffic extend, from one pass over the network.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::{Graph, YardId};

#[derive(Clone, Debug)]
pub struct Reach {
    /// For each yard, one yard of the part of the network that it lies in.
    roots: IndexVec<YardId, Option<YardId>>,
    /// No two yards that track joins are further apart; nor are two such terminals.
    pub diameter: f64,
    pub traffic_diameter: f64,
    /// The longest link of a tree of shortest paths that joins the terminals.
    longest_link: f64,
}

impl Reach {
    /// `terminals` are the yards at which traffic starts or ends.
    pub fn new(graph: &Graph, terminals: impl Iterator<Item = YardId> + Clone) -> Self {
        let mut roots = index_vec![None; graph.yards()];
        // For each yard: its distance from its root, and the longest link on the way.
        let mut ways: IndexVec<YardId, _> = index_vec![(0.0, 0.0); graph.yards()];
        let mut queue = BinaryHeap::new();
        for root in terminals.clone().chain((0..graph.yards()).map(YardId::new)) {
            // Non-negative floats sort as their bits do.
            queue.push(Reverse((0, 0, root)));
            while let Some(Reverse((distance, link, yard))) = queue.pop() {
                if roots[yard].is_some() {
                    continue;
                }
                let (distance, link) = (f64::from_bits(distance), f64::from_bits(link));
                (roots[yard], ways[yard]) = (Some(root), (distance, link));
                queue.extend(graph.edges(yard).iter().filter(|edge| roots[edge.to].is_none()).map(|edge| {
                    Reverse((
                        (distance + edge.distance).to_bits(),
                        link.max(edge.distance).to_bits(),
                        edge.to,
                    ))
                }));
            }
        }
        Self {
            diameter: 2.0 * ways.iter().map(|way| way.0).fold(0.0, f64::max),
            traffic_diameter: 2.0 * terminals.clone().map(|yard| ways[yard].0).fold(0.0, f64::max),
            longest_link: terminals.map(|yard| ways[yard].1).fold(0.0, f64::max),
            roots,
        }
    }

    #[inline]
    pub fn joins(&self, a: YardId, b: YardId) -> bool {
        self.roots[a] == self.roots[b]
    }

    /// False for a link far longer than any that the traffic needs. Such a link must not set a search's scale.
    pub fn is_in_scale(&self, distance: f64) -> bool {
        distance <= 2.0 * self.longest_link
    }
}
