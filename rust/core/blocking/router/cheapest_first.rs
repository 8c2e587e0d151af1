//! The search over candidate blocks, for a shipment with no limit on its distance or its reclassifications. Its path
//! may have many blocks, and one label a yard is enough, so it is A* on [`Model::chain_costs`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::charges::Charges;
use crate::blocking::model::Model;
use crate::network::YardId;

#[derive(Clone, Debug)]
pub struct Memory {
    stamp: u64,
    /// The cheapest arrival at each yard in the search with that stamp, and the yard before.
    labels: IndexVec<YardId, (u64, f64, YardId)>,
    queue: BinaryHeap<Reverse<(u64, YardId)>>,
}

impl Memory {
    pub fn new(model: &Model) -> Self {
        let labels = index_vec![(0, 0.0, YardId::new(0)); model.instance.yards.len()];
        Self { stamp: 0, labels, queue: BinaryHeap::new() }
    }

    /// Fills `path` if one costs less than `ceiling`, and returns the lower of the two.
    pub fn search(
        &mut self,
        charges: &Charges,
        (targets, to_go): (&IndexVec<YardId, Vec<YardId>>, &[f64]),
        mut ceiling: f64,
        path: &mut Vec<YardId>,
    ) -> f64 {
        let (model, shipment) = (charges.model, charges.shipment);
        let Some(cost) = charges.room_at(shipment.origin) else { return ceiling };
        let least = |yard: YardId| shipment.cars * to_go[yard.index()];
        let mut last = None;
        self.stamp += 1;
        self.labels[shipment.origin] = (self.stamp, cost, shipment.origin);
        self.queue.clear();
        // Costs are not negative, and so sort as their bits do.
        self.queue.push(Reverse(((cost + least(shipment.origin)).to_bits(), shipment.origin)));
        while let Some(Reverse((bits, yard))) =
            self.queue.pop().filter(|top| f64::from_bits(top.0.0) < ceiling)
        {
            let here = self.labels[yard].1;
            if bits != (here + least(yard)).to_bits() {
                continue;
            }
            for &first in &targets[yard] {
                let (mut from, mut to, mut cost) = (yard, first, here);
                // A yard with one way on needs no place in the queue.
                loop {
                    cost += shipment.cars * model.car_cost(from, to);
                    if to == shipment.destination {
                        if let Some(total) =
                            charges.entry(from, to).map(|entry| cost + entry).filter(|&total| total < ceiling)
                        {
                            (ceiling, last) = (total, Some(from));
                        }
                        break;
                    }
                    cost += shipment.cars * model.instance.yards[to].handling_cost;
                    let (stamp, lowest, _) = self.labels[to];
                    let pays =
                        |cost: &f64| cost + least(to) < ceiling && (stamp != self.stamp || *cost < lowest);
                    let charged = |cost: f64| Some(cost + charges.room_at(to)? + charges.entry(from, to)?);
                    let Some(there) = Some(cost).filter(pays).and_then(charged).filter(pays) else { break };
                    self.labels[to] = (self.stamp, there, from);
                    let [next] = targets[to][..] else {
                        self.queue.push(Reverse(((there + least(to)).to_bits(), to)));
                        break;
                    };
                    (from, to, cost) = (to, next, there);
                }
            }
        }
        if let Some(last) = last {
            let back = |&yard: &YardId| (yard != shipment.origin).then(|| self.labels[yard].2);
            path.extend(std::iter::successors(Some(last), back));
            path.reverse();
            path.push(shipment.destination);
        }
        ceiling
    }
}
