//! A shipment's cheapest path at the shares of one round.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::services::Services;
use crate::network::YardId;

/// A path's cost, and the sides that it uses; none if the shipment is not carried.
pub type Priced = (f64, Vec<u32>);

/// Working memory.
#[derive(Clone)]
pub struct Router {
    /// The shipment's toll for each side; all 0 between searches.
    tolls: Vec<f64>,
    /// For each yard: the cost of the cheapest way there, and its last arc. Only those `reached` are finite.
    labels: Vec<(f64, u32)>,
    reached: Vec<YardId>,
    queue: BinaryHeap<Reverse<(u64, YardId)>>,
}

impl Router {
    pub fn new(services: &Services) -> Self {
        Self {
            tolls: vec![0.0; services.sides.len()],
            labels: vec![(f64::INFINITY, 0); services.leaving.len()],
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
            |side: u32| self.tolls[side as usize] + services.sides[side as usize].room_cost(shipment);
        let stops = [services.boarding(shipment.origin), services.boarding(shipment.destination) + 1];
        let start = charge(stops[0]) + charge(stops[1]);
        self.labels[shipment.origin.index()].0 = start;
        self.reached.push(shipment.origin);
        self.queue.push(Reverse(((start + ahead(shipment.origin)).to_bits(), shipment.origin)));
        while let Some(Reverse((estimate, yard))) =
            self.queue.pop().filter(|entry| f64::from_bits(entry.0.0) < penalty)
        {
            let cost = self.labels[yard.index()].0;
            if f64::from_bits(estimate) > cost + ahead(yard) {
                continue;
            }
            if yard == shipment.destination {
                let (mut path, mut at) = (stops.to_vec(), yard);
                while at != shipment.origin {
                    let arc = self.labels[at.index()].1;
                    path.push(arc);
                    at = model.instance.links[arc as usize / 2].ends[arc as usize % 2];
                }
                return Some((cost, path));
            }
            for &(arc, to, distance) in &services.leaving[yard] {
                let (there, label) = (cost + rate * distance + charge(arc), &mut self.labels[to.index()]);
                if there < label.0 {
                    self.reached.extend(label.0.is_infinite().then_some(to));
                    *label = (there, arc);
                    self.queue.push(Reverse(((there + ahead(to)).to_bits(), to)));
                }
            }
        }
        None
    }
}
