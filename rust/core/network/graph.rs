//! A graph whose links run both ways, and Dijkstra's algorithm on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

index_type!(YardId);
index_type!(LinkId);

/// A link as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub to: YardId,
    pub link: LinkId,
    pub distance: f64,
}

/// How a search goes on from a yard that it has reached.
#[derive(Clone, Copy, Debug)]
pub enum Onward {
    Through,
    /// By other yards only.
    Round,
    Stop,
}

#[derive(Clone, Debug)]
pub struct Graph {
    edges: IndexVec<YardId, Vec<Edge>>,
}

impl Graph {
    pub fn new(yards: usize, links: impl IntoIterator<Item = (LinkId, [YardId; 2], f64)>) -> Self {
        Self::by_direction(yards, links.into_iter().map(|(link, ends, distance)| (link, ends, [distance; 2])))
    }

    /// Each link has its distance there, and back.
    pub fn by_direction(
        yards: usize,
        links: impl IntoIterator<Item = (LinkId, [YardId; 2], [f64; 2])>,
    ) -> Self {
        let mut edges = index_vec![Vec::new(); yards];
        for (link, [a, b], [there, back]) in links {
            edges[a].push(Edge { to: b, link, distance: there });
            edges[b].push(Edge { to: a, link, distance: back });
        }
        Self { edges }
    }

    pub fn yards(&self) -> usize {
        self.edges.len()
    }

    pub fn edges(&self, yard: YardId) -> &[Edge] {
        &self.edges[yard]
    }

    pub fn link_between(&self, from: YardId, to: YardId) -> Option<LinkId> {
        self.edges[from].iter().find(|edge| edge.to == to).map(|edge| edge.link)
    }

    /// The distance from `source` to every yard: infinite where there is no path.
    pub fn distances(&self, source: YardId) -> IndexVec<YardId, f64> {
        self.cheapest(source, |edge| edge.distance, |_| ())
    }

    /// The same by any `cost` that is not negative. `improves` is told of each edge that leads to a yard for less.
    pub fn cheapest(
        &self,
        source: YardId,
        cost: impl Fn(&Edge) -> f64,
        mut improves: impl FnMut(&Edge),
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
            for edge in &self.edges[yard] {
                let there = here + cost(edge);
                if there < distances[edge.to] {
                    distances[edge.to] = there;
                    improves(edge);
                    queue.push(Reverse((there.to_bits(), edge.to)));
                }
            }
        }
        distances
    }

    /// Visits yards in the order of their distances, from `starts` that each have one to begin with. Returns the
    /// distances, of which those of the visited yards are final.
    pub fn explore(
        &self,
        starts: &[(YardId, f64)],
        visit: &mut dyn FnMut(YardId, f64) -> Onward,
    ) -> IndexVec<YardId, f64> {
        let (mut distances, mut queue) = (index_vec![f64::INFINITY; self.edges.len()], BinaryHeap::new());
        for &(yard, distance) in starts {
            distances[yard] = distance;
            queue.push(Reverse((distance.to_bits(), yard)));
        }
        while let Some(Reverse((bits, yard))) = queue.pop() {
            let here = f64::from_bits(bits);
            match if here > distances[yard] { Onward::Round } else { visit(yard, here) } {
                Onward::Stop => break,
                Onward::Round => continue,
                Onward::Through => {}
            }
            for edge in &self.edges[yard] {
                if here + edge.distance < distances[edge.to] {
                    distances[edge.to] = here + edge.distance;
                    queue.push(Reverse((distances[edge.to].to_bits(), edge.to)));
                }
            }
        }
        distances
    }

    /// The distances from `source` to the yards nearer than the first that `far_enough` accepts. It takes no
    /// time for the rest of the network.
    pub fn distances_until(
        &self,
        source: YardId,
        mut far_enough: impl FnMut(YardId, f64) -> bool,
    ) -> FxHashMap<YardId, f64> {
        let mut settled = FxHashMap::default();
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((bits, yard))) = queue.pop() {
            let here = f64::from_bits(bits);
            if settled.contains_key(&yard) {
                continue;
            }
            if far_enough(yard, here) {
                break;
            }
            settled.insert(yard, here);
            let onward = self.edges[yard].iter().filter(|edge| !settled.contains_key(&edge.to));
            queue.extend(onward.map(|edge| Reverse(((here + edge.distance).to_bits(), edge.to))));
        }
        settled
    }

    /// For each yard, the first yard that `usable` links join it to.
    pub fn components(&self, usable: impl Fn(LinkId) -> bool) -> IndexVec<YardId, Option<YardId>> {
        let (mut roots, mut stack) = (index_vec![None; self.edges.len()], Vec::new());
        for root in self.edges.indices() {
            stack.push(root);
            while let Some(yard) = stack.pop() {
                if roots[yard].is_none() {
                    roots[yard] = Some(root);
                    stack
                        .extend(self.edges[yard].iter().filter(|edge| usable(edge.link)).map(|edge| edge.to));
                }
            }
        }
        roots
    }
}
