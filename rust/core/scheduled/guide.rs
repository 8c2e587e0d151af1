//! The least that a car pays from each yard and period, at tolls that all shipments share.
//!
//! It knows the tolls and the waits for trains, which distances alone do not, and so keeps a search to few labels.

use super::model::{Model, NodeId, span};
use super::tuning::TUNING;
use crate::network::YardId;

/// Waiting a period, or riding a departure and then changing to another.
struct Arc {
    from: NodeId,
    to: NodeId,
    cost: f64,
}

#[derive(Debug)]
pub struct Guide {
    /// By node and then destination, for cars that are ready to leave.
    costs: Vec<f64>,
    yards: usize,
}

impl Guide {
    /// `tolls` begins with one for each hop. `transfer` is the least that a car pays for one, beyond its own cost.
    pub fn new(model: &Model, tolls: &[f64], transfer: f64) -> Option<Self> {
        let (rules, yards) = (&model.rules, model.instance.yards.len());
        let cells = Some(model.departing.len() * yards).filter(|&cells| cells <= TUNING.most_guide_cells)?;
        let (mut guide, mut arcs) = (Self { costs: vec![f64::INFINITY; cells], yards }, Vec::new());
        for (from, departing) in model.departing.iter_enumerated().rev() {
            arcs.push(Arc { from, to: model.next(from), cost: rules.car_period_cost });
            for &first in departing {
                let mut cost = 0.0;
                for id in span([first, model.departures[model.hops[first].departure].hops[1]]) {
                    let hop = &model.hops[id];
                    cost += f64::from(hop.periods) * rules.car_period_cost
                        + hop.distance * rules.car_distance_cost
                        + tolls[id.index()];
                    let arrival = &mut guide.costs[from.index() * yards + model.yard(hop.to).index()];
                    *arrival = arrival.min(cost);
                    cost += rules.car_period_cost;
                    let changing = model.at(hop.to).sorting_cost.min(rules.car_transfer_cost + transfer);
                    arcs.push(Arc { from, to: model.next(hop.to), cost: cost + changing });
                }
            }
        }
        arcs.sort_unstable_by(|a, b| (b.from, b.to).cmp(&(a.from, a.to)).then(a.cost.total_cmp(&b.cost)));
        arcs.dedup_by_key(|arc| (arc.from, arc.to));
        guide.settle(&arcs);
        Some(guide)
    }

    #[inline]
    pub fn cost(&self, node: NodeId, destination: YardId) -> f64 {
        self.costs[node.index() * self.yards + destination.index()]
    }

    /// Bellman and Ford's rounds, for all destinations at once.
    fn settle(&mut self, arcs: &[Arc]) {
        let (yards, mut onward, mut changed) = (self.yards, vec![0.0; self.yards], true);
        while std::mem::take(&mut changed) {
            for &Arc { from, to, cost } in arcs {
                onward.copy_from_slice(&self.costs[to.index() * yards..][..yards]);
                for (cell, then) in self.costs[from.index() * yards..][..yards].iter_mut().zip(&onward) {
                    changed |= cost + then < *cell;
                    *cell = if cost + then < *cell { cost + then } else { *cell };
                }
            }
        }
    }
}
