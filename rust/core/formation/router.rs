//! The cheapest itineraries of one shipment at given prices: A* over yards, with trains as arcs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::instance::{ShipmentId, TrainId};
use super::model::{Model, ResourceId};
use crate::network::YardId;
use crate::{Sorted, TOLERANCE};

/// What the shipment pays for each resource.
pub(super) struct Prices<F> {
    pub of: F,
    /// No price is below this times the resource's base time, ...
    pub floor: f64,
    /// ... but for rebates of up to this in all.
    pub rebate: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dominance {
    /// May pass a yard twice, and so never misses a cheaper itinerary.
    Relaxed,
    /// Drops a start that is dearer and slower than another, though only it may have a legal end.
    Quick,
    /// Tries every legal start, up to this many.
    Exhaustive(usize),
}

/// Itineraries, cheapest first, and whether there are no others.
pub struct Listing {
    pub itineraries: Vec<Vec<TrainId>>,
    pub complete: bool,
}

#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    time: f64,
    yard: YardId,
    /// The label before, and the train from there.
    came: Option<(u32, TrainId)>,
    dominated: bool,
}

#[derive(Clone)]
pub struct Router<'m> {
    model: &'m Model,
    labels: Vec<Label>,
    queue: BinaryHeap<(Reverse<Sorted>, u32)>,
    /// By yard, the labels that nothing dominates.
    fronts: IndexVec<YardId, Vec<u32>>,
    /// A yard is passed, or a link's price is known, if it has the current stamp.
    passed: IndexVec<YardId, u64>,
    link_prices: Vec<(u64, f64)>,
    stamp: u64,
    /// The cost so far at each depth of a tree.
    costs: Vec<f64>,
}

impl<'m> Router<'m> {
    pub fn new(model: &'m Model) -> Self {
        let yards = model.instance.yards;
        Self {
            model,
            labels: Vec::new(),
            queue: BinaryHeap::new(),
            fronts: index_vec![Vec::new(); yards],
            passed: index_vec![0; yards],
            link_prices: vec![(0, 0.0); 2 * model.instance.links.len()],
            stamp: 0,
            costs: vec![0.0; yards + 1],
        }
    }

    fn free_flow(&self) -> Prices<impl Fn(ResourceId) -> f64 + use<'m>> {
        let model = self.model;
        Prices { of: move |id: ResourceId| model.resources[id].base, floor: 1.0, rebate: 0.0 }
    }

    /// A quick itinerary without congestion; empty if none was found.
    pub fn quickest(&mut self, id: ShipmentId) -> Vec<TrainId> {
        let found = self.cheapest(id, &self.free_flow(), Dominance::Quick, f64::INFINITY);
        found.map(|found| found.1).or_else(|| self.list(id, 1).itineraries.pop()).unwrap_or_default()
    }

    /// The `most` quickest itineraries without congestion.
    pub fn list(&mut self, id: ShipmentId, most: usize) -> Listing {
        let (prices, mut ends) = (self.free_flow(), Vec::new());
        let possible = self.cheapest(id, &prices, Dominance::Relaxed, f64::INFINITY).is_some();
        let dominance = Dominance::Exhaustive(20_000 + 20 * most);
        let complete = !possible || self.run(id, &prices, dominance, f64::INFINITY, most + 1, &mut ends);
        let itineraries = ends.iter().take(most).map(|&label| self.trains_to(label)).collect();
        Listing { itineraries, complete: complete && ends.len() <= most }
    }

    /// The cheapest itinerary that costs less than `cutoff`, with its cost.
    pub(super) fn cheapest(
        &mut self,
        id: ShipmentId,
        prices: &Prices<impl Fn(ResourceId) -> f64>,
        dominance: Dominance,
        cutoff: f64,
    ) -> Option<(f64, Vec<TrainId>)> {
        let mut ends = Vec::new();
        self.run(id, prices, dominance, cutoff, 1, &mut ends);
        ends.first().map(|&label| (self.labels[label as usize].cost, self.trains_to(label)))
    }

    fn trains_back_from(labels: &[Label], label: u32) -> impl Iterator<Item = TrainId> {
        std::iter::successors(labels[label as usize].came, |came| labels[came.0 as usize].came)
            .map(|came| came.1)
    }

    fn trains_to(&self, label: u32) -> Vec<TrainId> {
        let mut trains: Vec<_> = Self::trains_back_from(&self.labels, label).collect();
        trains.reverse();
        trains
    }

    /// Puts up to `wanted` labels at the destination into `ends`. True if there was nothing more to try.
    fn run(
        &mut self,
        id: ShipmentId,
        prices: &Prices<impl Fn(ResourceId) -> f64>,
        dominance: Dominance,
        mut cutoff: f64,
        wanted: usize,
        ends: &mut Vec<u32>,
    ) -> bool {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        let (time_to, detour) = (model.time_to(shipment.destination), model.instance.rules.max_detour);
        let longest =
            if detour.is_finite() { detour * time_to[shipment.origin] + TOLERANCE } else { f64::MAX };
        let to_go = |yard: YardId| prices.floor * (time_to[yard] + model.least_yard_time) - prices.rebate;
        let (with_dominance, most_labels) = match dominance {
            Dominance::Exhaustive(most) => (false, most),
            _ => (true, usize::MAX),
        };
        self.start(shipment.origin);
        let search = self.stamp;
        while let Some((Reverse(Sorted(least)), from)) = self.queue.pop() {
            let label = self.labels[from as usize];
            if label.yard == shipment.destination {
                ends.push(from);
            }
            if ends.len() >= wanted || self.labels.len() > most_labels {
                return false;
            }
            if label.dominated || label.yard == shipment.destination || least >= cutoff {
                continue;
            }
            self.mark_passed(from, shipment.origin, dominance);
            self.costs[0] = label.cost;
            let (tree, mut place) = (&model.trees[label.yard], 0);
            while let Some(branch) = tree.get(place) {
                let first_child = std::mem::replace(&mut place, branch.end as usize) + 1;
                let time = label.time + branch.time;
                if self.passed[branch.yard] == self.stamp || time + time_to[branch.yard] > longest {
                    continue;
                }
                let known = &mut self.link_prices[branch.link.index()];
                if known.0 != search {
                    *known = (search, (prices.of)(branch.link));
                }
                let cost = self.costs[branch.depth as usize] + known.1;
                if cost + to_go(branch.yard) >= cutoff {
                    continue;
                }
                self.costs[branch.depth as usize + 1] = cost;
                let arrived = branch.yard == shipment.destination;
                for &train in model.ending_at(branch) {
                    let cost = cost + (prices.of)(model.resource_of(train));
                    let least = if arrived { cost } else { cost + to_go(branch.yard) };
                    let time = if detour.is_finite() { time } else { 0.0 };
                    let next =
                        Label { cost, time, yard: branch.yard, came: Some((from, train)), dominated: false };
                    if least < cutoff && (arrived || !with_dominance || self.joins_front(next)) {
                        self.queue.push((Reverse(Sorted(least)), self.labels.len() as u32));
                        self.labels.push(next);
                        cutoff = if arrived && wanted == 1 { cost } else { cutoff };
                    }
                }
                place = if arrived { place } else { first_child };
            }
        }
        true
    }

    fn start(&mut self, origin: YardId) {
        for label in self.labels.drain(..) {
            self.fronts[label.yard].clear();
        }
        self.labels.push(Label { cost: 0.0, time: 0.0, yard: origin, came: None, dominated: false });
        self.queue.clear();
        self.queue.push((Reverse(Sorted(f64::NEG_INFINITY)), 0));
        self.stamp += 1;
    }

    fn mark_passed(&mut self, label: u32, origin: YardId, dominance: Dominance) {
        self.stamp += 1;
        self.passed[origin] = self.stamp;
        for train in
            Self::trains_back_from(&self.labels, label).take_while(|_| dominance != Dominance::Relaxed)
        {
            for &yard in self.model.path(train) {
                self.passed[yard] = self.stamp;
            }
        }
    }

    /// Enters the label that will be added next, unless another at its yard is as cheap and as quick.
    fn joins_front(&mut self, new: Label) -> bool {
        let (front, labels) = (&mut self.fronts[new.yard], &mut self.labels);
        let beats = |a: &Label, b: &Label| a.cost <= b.cost && a.time <= b.time;
        if front.iter().any(|&old| beats(&labels[old as usize], &new)) {
            return false;
        }
        front.retain(|&old| {
            let old = &mut labels[old as usize];
            old.dominated = beats(&new, old);
            !old.dominated
        });
        front.push(labels.len() as u32);
        true
    }
}
