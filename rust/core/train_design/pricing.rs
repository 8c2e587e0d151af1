//! Cheapest block paths at the dual prices of the lower bound's linear program.
//!
//! Arc `2 * link` runs a link as listed, and arc `2 * link + 1` runs it back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::BlockId;
use super::model::Model;
use crate::network::YardId;
use crate::parallel;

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

/// Each block's cheapest walk, as its cost and its arcs; infinite and empty if it has none.
pub fn cheapest_paths(model: &Model, tolls: &Tolls) -> Vec<(f64, Vec<u32>)> {
    let mut leaving = vec![Vec::new(); model.yards()];
    for arc in (0..tolls.general.len()).filter(|&arc| tolls.general[arc][2].is_finite()) {
        leaving[model.instance.links[arc / 2].ends[arc % 2].index()].push(arc as u32);
    }
    parallel::map(model.instance.blocks.len(), |block| cheapest_path(model, tolls, &leaving, block.into()))
}

/// A* over the yards, from a copy of the origin to a copy of the destination: a walk may pass either on its
/// way, and only the copies charge for starting and ending.
fn cheapest_path(model: &Model, tolls: &Tolls, leaving: &[Vec<u32>], id: BlockId) -> (f64, Vec<u32>) {
    let block = &model.instance.blocks[id];
    let (source, sink) = (leaving.len(), leaving.len() + 1);
    let arcs = tolls.general.len() as u32;
    let special = &tolls.special[id.index()];
    let charge = |key: u32| special.binary_search_by_key(&key, |toll| toll.0).map_or(0.0, |at| special[at].1);
    let rate = model.instance.prices.car_distance * block.cars;
    // Where routes do not cover every tied path, their distances are no lower bound.
    let guide = if model.has_every_route { rate } else { 0.0 };
    let ahead =
        |yard: YardId| if guide > 0.0 { guide * f64::from(model.distances_for(id)[yard]) } else { 0.0 };

    let mut reached = vec![(f64::INFINITY, 0u32, 0u32); leaving.len() + 2];
    reached[source].0 = 0.0;
    let mut queue = BinaryHeap::from([Reverse((0, 0, source))]);
    while let Some(Reverse((_, bits, node))) = queue.pop() {
        if node == sink {
            break;
        }
        let here = f64::from_bits(bits);
        if here > reached[node].0 {
            continue;
        }
        for &arc in &leaving[if node == source { block.origin.index() } else { node }] {
            let link = &model.instance.links[arc as usize / 2];
            if !link.admits(block) {
                continue;
            }
            let to = link.ends[1 - arc as usize % 2];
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
                if cost < reached[next].0 {
                    reached[next] = (cost, node as u32, arc);
                    queue.push(Reverse(((cost + estimate).to_bits(), cost.to_bits(), next)));
                }
            };
            relax(to.index(), there, ahead(to));
            if to == block.destination {
                relax(sink, there + charge(2 * arcs + arc), 0.0);
            }
        }
    }
    let mut path = Vec::new();
    let mut node = sink;
    while node != source && reached[sink].0.is_finite() {
        path.push(reached[node].2);
        node = reached[node].1 as usize;
    }
    path.reverse();
    (reached[sink].0, path)
}
