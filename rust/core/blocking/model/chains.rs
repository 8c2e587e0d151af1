//! Where only candidate blocks may be built, the least that a car pays on any chain of them.
//!
//! Distance says little of that: the candidates may lead a long way round, or through many yards.

use super::Model;
use crate::blocking::instance::{Shipment, ShipmentId};
use crate::blocking::tuning::TUNING;
use crate::network::{ByYard, Edge, Graph, YardId};

#[derive(Debug)]
pub struct Chains {
    /// Its links are the candidates, in their order.
    graph: Graph,
    costs: ByYard<f64>,
}

impl Chains {
    /// None where there are too many candidates to search them for each yard.
    pub(super) fn new(yards: usize, candidates: &[([YardId; 2], f64)]) -> Option<Self> {
        let links = candidates.iter().enumerate().map(|(id, candidate)| (id.into(), candidate.0, 0.0));
        (yards * candidates.len() <= TUNING.candidates.most_work)
            .then(|| Self { graph: Graph::new(yards, links), costs: ByYard::new(yards) })
    }
}

impl Model {
    /// For a car that has been classified at each yard, until it arrives at `end`. Building blocks is left out.
    #[inline]
    pub fn chain_costs(&self, end: YardId) -> Option<&[f64]> {
        let (chains, candidates) = self.chains.as_ref().zip(self.instance.candidates.as_ref())?;
        let backwards = |edge: &Edge| match candidates[edge.link.index()].0 {
            [from, _] if from != edge.to => f64::INFINITY,
            [from, to] if to == end => self.car_cost(from, to),
            [from, to] => self.car_cost(from, to) + self.instance.yards[to].handling_cost,
        };
        Some(chains.costs.row(end, || chains.graph.cheapest(end, backwards, |_| ()).raw))
    }

    /// [`Self::least_cost`], raised to what the candidates allow.
    #[inline]
    pub fn least_trip_cost(&self, id: ShipmentId) -> f64 {
        let Shipment { origin, destination, cars, .. } = self.instance.shipments[id];
        match self.chain_costs(destination) {
            Some(costs) => (cars * costs[origin.index()]).min(self.unserved_cost(id)),
            None => self.least_cost(id),
        }
    }
}
