//! A block's routes over the links: the shortest with room for its cars, and all that are legal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::model::Model;
use super::plan::Route;
use super::tuning::TUNING;
use crate::network::YardId;

/// Working memory for A*.
#[derive(Clone, Debug)]
pub struct RouteFinder {
    stamp: u64,
    /// The shortest way to each yard in the search with that stamp: its distance and last arc.
    reached: IndexVec<YardId, (u64, f64, u32)>,
    queue: BinaryHeap<Reverse<(u64, u64, YardId)>>,
    /// The yards that its searches have passed, for a caller to limit.
    pub effort: usize,
}

impl RouteFinder {
    pub fn new(model: &Model) -> Self {
        let yards = if model.is_routed { model.instance.yards.len() } else { 0 };
        Self { stamp: 0, reached: index_vec![(0, 0.0, 0); yards], queue: BinaryHeap::new(), effort: 0 }
    }

    /// The shortest legal route over `usable` arcs, if one is no longer than `longest`.
    pub fn shortest(
        &mut self,
        model: &Model,
        [from, to]: [YardId; 2],
        longest: f64,
        usable: impl Fn(u32) -> bool,
    ) -> Option<Route> {
        self.shortest_way(model, [from, to], longest.min(model.longest_route(from, to)), usable)
    }

    /// The same, though it may be too long for one block.
    pub fn shortest_way(
        &mut self,
        model: &Model,
        [from, to]: [YardId; 2],
        longest: f64,
        usable: impl Fn(u32) -> bool,
    ) -> Option<Route> {
        let to_go = model.distances(to);
        self.stamp += 1;
        self.reached[from] = (self.stamp, 0.0, 0);
        self.queue.clear();
        self.queue.push(Reverse((0, 0, from)));
        loop {
            // Non-negative floats sort as their bits do.
            let Reverse((_, bits, yard)) = self.queue.pop()?;
            let here = f64::from_bits(bits);
            self.effort += 1;
            if yard == to {
                let before = |&arc: &u32| {
                    Some(model.ends(arc)[0]).filter(|&yard| yard != from).map(|yard| self.reached[yard].2)
                };
                let mut arcs: Vec<_> = std::iter::successors(Some(self.reached[to].2), before).collect();
                arcs.reverse();
                return Some(Route { arcs, distance: here });
            }
            for edge in
                model.graph.edges(yard).iter().take(if here > self.reached[yard].1 { 0 } else { usize::MAX })
            {
                let (there, (stamp, known, _)) = (here + edge.distance, self.reached[edge.to]);
                let (estimate, arc) = (there + to_go[edge.to.index()], model.arc_along(edge));
                if estimate <= longest && (stamp != self.stamp || there < known) && usable(arc) {
                    self.reached[edge.to] = (self.stamp, there, arc);
                    self.queue.push(Reverse((estimate.to_bits(), there.to_bits(), edge.to)));
                }
            }
        }
    }
}

/// Every legal route that passes no yard twice and is no longer than `longest`. None if they are more than `most`.
pub fn legal_routes(
    model: &Model,
    [from, to]: [YardId; 2],
    longest: f64,
    most: usize,
) -> Option<Vec<Vec<YardId>>> {
    let (to_go, longest) = (model.distances(to), longest.min(model.longest_route(from, to)));
    let (mut routes, mut yards) = (Vec::new(), Vec::new());
    // Each yard still to be tried, with its distance and how many yards come before it.
    let mut stack = vec![(from, 0.0, 0)];
    for _ in 0..TUNING.listing.steps_per_route * most {
        let Some((yard, distance, depth)) = stack.pop() else { return Some(routes) };
        yards.truncate(depth);
        yards.push(yard);
        if yard == to {
            routes.push(yards.clone());
            if routes.len() > most {
                break;
            }
            continue;
        }
        let onward =
            model.graph.edges(yard).iter().map(|edge| (edge.to, distance + edge.distance, depth + 1));
        stack.extend(
            onward.filter(|&(next, far, _)| far + to_go[next.index()] <= longest && !yards.contains(&next)),
        );
    }
    None
}
