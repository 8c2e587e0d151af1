//! Cheapest block paths at the dual prices of the lower bound's linear program.
//!
//! Arc `2 * link` runs a link as listed, and arc `2 * link + 1` runs it back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::BlockId;
use super::model::Model;
use crate::network::YardId;
use crate::{TOLERANCE, parallel};

/// Non-negative charges on top of car distance.
pub struct Tolls {
    /// For each arc: per unit of length, per unit of weight and per block. Infinite where no train can run.
    general: Vec<[f64; 3]>,
    /// For each block, sorted by key. With `n` arcs, key `a` is a charge for using arc `a`, key `n + a` for
    /// starting with it, and key `2 * n + a` for ending with it.
    special: Vec<Vec<(u32, f64)>>,
}

impl Tolls {
    /// Special tolls of one block and key add up.
    pub fn new(
        model: &Model,
        general: Vec<[f64; 3]>,
        terms: impl Iterator<Item = (BlockId, u32, f64)>,
    ) -> Self {
        let mut special = vec![Vec::new(); model.instance.blocks.len()];
        for (block, key, toll) in terms {
            let tolls: &mut Vec<(u32, f64)> = &mut special[block.index()];
            match tolls.binary_search_by_key(&key, |toll| toll.0) {
                Ok(at) => tolls[at].1 += toll,
                Err(at) => tolls.insert(at, (key, toll)),
            }
        }
        Self { general, special }
    }
}

/// A walk's last node and arc, and the place of the walk that it extends.
#[derive(Clone, Copy)]
struct Walk {
    node: usize,
    cost: f64,
    distance: f64,
    before: usize,
    arc: u32,
}

/// Each block's cheapest walk, as its cost and its arcs; infinite and empty if it has none.
pub fn cheapest_paths(model: &Model, tolls: &Tolls) -> Vec<(f64, Vec<u32>)> {
    let mut leaving = vec![Vec::new(); model.yards()];
    for arc in (0..tolls.general.len()).filter(|&arc| tolls.general[arc][2].is_finite()) {
        leaving[model.instance.links[arc / 2].ends[arc % 2].index()].push(arc as u32);
    }
    parallel::map(model.instance.blocks.len(), |block| cheapest_path(model, tolls, &leaving, block.into()))
}

/// A* over the yards, from a copy of the origin to a copy of the destination: a walk may pass either on its
/// way, and only the copies charge for starting and ending. Where its ride is limited, a yard is reached again
/// by each dearer walk that is shorter.
fn cheapest_path(model: &Model, tolls: &Tolls, leaving: &[Vec<u32>], id: BlockId) -> (f64, Vec<u32>) {
    let block = &model.instance.blocks[id];
    let (source, sink) = (leaving.len(), leaving.len() + 1);
    let arcs = tolls.general.len() as u32;
    let special = &tolls.special[id.index()];
    let charge = |key: u32| special.binary_search_by_key(&key, |toll| toll.0).map_or(0.0, |at| special[at].1);
    let rate = model.instance.prices.car_distance * block.cars;
    // Where routes do not cover every tied path, their distances are no lower bound.
    let to_go =
        |yard: YardId| if model.has_every_route { f64::from(model.distances_for(id)[yard]) } else { 0.0 };
    let ahead = |yard: YardId| if rate > 0.0 { rate * to_go(yard) } else { 0.0 };
    // The rule's tolerance for each train is a little wider than the search's.
    let furthest = model.furthest(id) + TOLERANCE * 0.02 * (1.0 + f64::from(block.max_swaps.min(1000)));

    let mut walks = vec![Walk { node: source, cost: 0.0, distance: 0.0, before: 0, arc: 0 }];
    // For each node: the cost and distance of the cheapest walk to it, and of the last that was extended.
    let mut cheapest = vec![(f64::INFINITY, 0.0); leaving.len() + 2];
    let mut extended = cheapest.clone();
    let mut queue = BinaryHeap::from([Reverse((0, 0, source, 0))]);
    while let Some(Reverse((.., at))) = queue.pop() {
        let Walk { node, cost: here, distance, .. } = walks[at];
        if node == sink {
            let back =
                std::iter::successors(Some(walks[at]), |walk| (walk.before > 0).then(|| walks[walk.before]));
            let mut path: Vec<_> = back.map(|walk| walk.arc).collect();
            path.reverse();
            return (here, path);
        }
        if here >= extended[node].0 && distance >= extended[node].1 {
            continue;
        }
        extended[node] = (here, distance);
        for &arc in &leaving[if node == source { block.origin.index() } else { node }] {
            let link = &model.instance.links[arc as usize / 2];
            if !link.admits(block) {
                continue;
            }
            let to = link.ends[1 - arc as usize % 2];
            let distance = if furthest.is_finite() { distance + link.distance } else { 0.0 };
            if furthest.is_finite() && distance + to_go(to) > furthest {
                continue;
            }
            let [length, weight, each] = tolls.general[arc as usize];
            let start = if node == source { charge(arcs + arc) } else { 0.0 };
            let there = here
                + rate * link.distance
                + length * block.length
                + weight * block.weight
                + each
                + charge(arc)
                + start;
            let mut relax = |next: usize, cost: f64, estimate: f64| {
                if cost < cheapest[next].0 {
                    cheapest[next] = (cost, distance);
                } else if distance >= cheapest[next].1 {
                    return;
                }
                queue.push(Reverse(((cost + estimate).to_bits(), cost.to_bits(), next, walks.len())));
                walks.push(Walk { node: next, cost, distance, before: at, arc });
            };
            relax(to.index(), there, ahead(to));
            if to == block.destination {
                relax(sink, there + charge(2 * arcs + arc), 0.0);
            }
        }
    }
    (f64::INFINITY, Vec::new())
}
