//! A shipment's cheapest path at the shares of one round.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::services::{Priced, Services};
use crate::network::YardId;

/// Working memory.
#[derive(Clone)]
pub struct Router {
    /// The shipment's toll for each service; all 0 between searches.
    tolls: Vec<f64>,
    /// For each yard: the cost of the cheapest way there, and its last arc, which is offset if it is also the first. Only those `reached` are finite.
    labels: Vec<(f64, u32)>,
    reached: Vec<YardId>,
    queue: BinaryHeap<Reverse<(u64, YardId)>>,
}

impl Router {
    pub fn new(services: &Services) -> Self {
        Self {
            tolls: vec![0.0; services.rooms.len()],
            labels: vec![(f64::INFINITY, 0); services.model.yards()],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// The cost is no more than `penalty`.
    pub fn cheapest(&mut self, services: &Services, id: usize, penalty: f64) -> Priced {
        let own = &services.tolls[id];
        own.iter().for_each(|&(side, toll)| self.tolls[side as usize] = toll);
        let found = self.search(services, id, penalty);
        own.iter().for_each(|&(side, _)| self.tolls[side as usize] = 0.0);
        self.reached.drain(..).for_each(|yard| self.labels[yard.index()].0 = f64::INFINITY);
        self.queue.clear();
        found.unwrap_or((penalty, Vec::new()))
    }

    /// A* by car distance.
    fn search(&mut self, services: &Services, id: usize, penalty: f64) -> Option<Priced> {
        let (model, shipment) = (services.model, &services.model.instance.blocks[id]);
        let rate = model.instance.prices.car_distance * shipment.cars;
        // Where routes do not cover every tied path, their distances are no lower bound.
        let distances =
            (model.has_every_route && rate > 0.0).then(|| model.distances_to(shipment.destination));
        let ahead = |yard: YardId| distances.map_or(0.0, |distances| rate * f64::from(distances[yard]));
        let charge =
            |service: u32| self.tolls[service as usize] + services.rooms[service as usize].cost(shipment);
        let arcs = services.rooms.len() as u32 / 3;
        let set_offs = services
            .budgets
            .leaving(shipment.destination)
            .iter()
            .map(|entry| charge(2 * arcs + (entry.0 ^ 1)));
        let set_off = set_offs.fold(f64::INFINITY, f64::min);
        // A path may pass either of its ends on the way, so its first and last arcs are kept apart from the labels.
        let (mut yard, mut cost, mut first) = (shipment.origin, 0.0, arcs);
        let (mut least, mut last) = (penalty, None);
        loop {
            for &(arc, to, distance) in services.budgets.leaving(yard) {
                let there =
                    cost + rate * distance + charge(arc) + if first > 0 { charge(arcs + arc) } else { 0.0 };
                let label = &mut self.labels[to.index()];
                if to == shipment.destination && there + charge(2 * arcs + arc) < least {
                    (least, last) = (there + charge(2 * arcs + arc), Some(first + arc));
                }
                if there < label.0 && there + ahead(to) + set_off < least {
                    self.reached.extend(label.0.is_infinite().then_some(to));
                    *label = (there, first + arc);
                    self.queue.push(Reverse(((there + ahead(to)).to_bits(), to)));
                }
            }
            let mut open = std::iter::from_fn(|| self.queue.pop())
                .map(|Reverse((estimate, yard))| (f64::from_bits(estimate), yard));
            let is_fresh =
                |&(estimate, yard): &(f64, YardId)| estimate <= self.labels[yard.index()].0 + ahead(yard);
            let Some((_, next)) = open.find(is_fresh).filter(|entry| entry.0 + set_off < least) else {
                break;
            };
            (yard, cost, first) = (next, self.labels[next.index()].0, 0);
        }
        let before = |&arc: &u32| {
            (arc < arcs)
                .then(|| self.labels[model.instance.links[arc as usize / 2].ends[arc as usize % 2].index()].1)
        };
        let mut path: Vec<_> = std::iter::successors(Some(last?), before).collect();
        path.extend([path[path.len() - 1] - arcs, 2 * arcs + path[0] % arcs]);
        Some((least, path))
    }
}
