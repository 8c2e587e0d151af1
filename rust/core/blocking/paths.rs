//! Legal paths: those that a shipment could take if it were alone on the railway.

use std::collections::BinaryHeap;

use super::instance::{Shipment, ShipmentId};
use super::model::Model;
use super::tuning::TUNING;
use crate::network::YardId;

#[derive(Clone, Debug, Default)]
pub struct LegalPaths {
    /// Cheapest first.
    pub paths: Vec<Vec<YardId>>,
    /// Whether no other path is legal.
    pub complete: bool,
}

/// A shipment's cheapest legal paths, `most` at most.
pub fn legal_paths(model: &Model, id: ShipmentId, most: usize) -> LegalPaths {
    let (Shipment { origin, destination, .. }, longest) = (model.instance.shipments[id], model.longest(id));
    let cars = model.least_cars(id);
    if !model.has_legal_path(id) {
        return LegalPaths { paths: Vec::new(), complete: true };
    }
    let stopovers: Vec<_> = model.stopovers(id).collect();
    // Each partial path is a yard, the one before it in this list, and its blocks, distance and cost per car.
    let mut partial = vec![(origin, 0, 0, 0.0, 0.0)];
    let mut queue = BinaryHeap::from([std::cmp::Reverse((0, 0))]);
    let mut found = LegalPaths::default();
    while let Some(std::cmp::Reverse((_, at))) = queue.pop() {
        let (from, _, blocks, so_far, cost) = partial[at];
        let back = std::iter::successors(Some(at), |&at: &usize| (at > 0).then(|| partial[at].1));
        let mut path: Vec<_> = back.map(|at| partial[at].0).collect();
        if found.paths.len() == most {
            return found;
        }
        if from == destination {
            path.reverse();
            found.paths.push(path);
            continue;
        }
        if partial.len() > TUNING.listing.steps_per_path * most + stopovers.len() && !found.paths.is_empty() {
            return found;
        }
        let onward =
            stopovers.iter().filter(|yard| blocks < model.max_reclassifications(id) && !path.contains(yard));
        for &to in std::iter::once(&destination).chain(onward) {
            let (distance, left) = (so_far + model.distance(from, to), model.distance(destination, to));
            if cars <= model.capacity(from, to) && distance + left <= longest {
                let handling = if to == destination { 0.0 } else { model.instance.yards[to].handling_cost };
                let cost: f64 = cost + model.car_cost(from, to) + handling;
                queue.push(std::cmp::Reverse(((cost + model.least_rate * left).to_bits(), partial.len())));
                partial.push((to, at, blocks + 1, distance, cost));
            }
        }
    }
    found.complete = true;
    found
}
