//! An undirected graph with distances, and Dijkstra's algorithm on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

index_type!(YardId);
index_type!(LinkId);

/// A link as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub to: YardId,
    pub link: LinkId,
    pub distance: f64,
}

#[derive(Clone, Debug)]
pub struct Graph {
    edges: IndexVec<YardId, Vec<Edge>>,
}

impl Graph {
    pub fn new(yards: usize, links: impl IntoIterator<Item = (LinkId, [YardId; 2], f64)>) -> Self {
        let mut edges = index_vec![Vec::new(); yards];
        for (link, [a, b], distance) in links {
            edges[a].push(Edge { to: b, link, distance });
            edges[b].push(Edge { to: a, link, distance });
        }
        Self { edges }
    }

    pub fn edges(&self, yard: YardId) -> &[Edge] {
        &self.edges[yard]
    }

    pub fn link_between(&self, from: YardId, to: YardId) -> Option<LinkId> {
        self.edges[from].iter().find(|edge| edge.to == to).map(|edge| edge.link)
    }

    /// The distance from `source` to every yard: infinite where there is no path.
    pub fn distances(&self, source: YardId) -> IndexVec<YardId, f64> {
        self.distances_until(source, |_, _| false)
    }

    /// Like [`Self::distances`], but only exact up to the first yard and distance that `far_enough` accepts.
    pub fn distances_until(
        &self,
        source: YardId,
        mut far_enough: impl FnMut(YardId, f64) -> bool,
    ) -> IndexVec<YardId, f64> {
        let mut distances = index_vec![f64::INFINITY; self.edges.len()];
        distances[source] = 0.0;
        // Non-negative floats sort as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((bits, yard))) = queue.pop() {
            let here = f64::from_bits(bits);
            if here > distances[yard] {
                continue;
            }
            if far_enough(yard, here) {
                break;
            }
            for edge in &self.edges[yard] {
                let there = here + edge.distance;
                if there < distances[edge.to] {
                    distances[edge.to] = there;
                    queue.push(Reverse((there.to_bits(), edge.to)));
                }
            }
        }
        distances
    }

    /// Whether `to` can be reached from `from` over `usable` links. `guide` ranks yards, nearest `to` first.
    pub fn connects(
        &self,
        [from, to]: [YardId; 2],
        usable: impl Fn(LinkId) -> bool,
        guide: impl Fn(YardId) -> f32,
    ) -> bool {
        let mut seen = vec![false; self.edges.len()];
        let mut queue = BinaryHeap::from([Reverse((0, from))]);
        while let Some(Reverse((_, yard))) = queue.pop() {
            if yard == to {
                return true;
            }
            for edge in self.edges[yard].iter().filter(|edge| usable(edge.link)) {
                if !std::mem::replace(&mut seen[edge.to.index()], true) {
                    queue.push(Reverse((guide(edge.to).to_bits(), edge.to)));
                }
            }
        }
        false
    }
}
