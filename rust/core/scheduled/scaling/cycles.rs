//! The cheapest cycle through a block in its residual network, with new blocks generated on the way (section 5.2).
//!
//! The network has negative cycles, so labels are corrected only along paths that visit no node twice.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::slopes::Slopes;
use crate::scheduled::design::Design;
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::model::{NEGLIGIBLE_CARS, NodeId};
use crate::scheduled::plan::{BlockId, HopId, Leg};
use crate::scheduled::tuning::SCALING;

/// The layers: cars waiting to be classified, classified cars, and a new block after a transfer.
const ARRIVED: usize = 0;
const SORTED: usize = 1;
const COUPLED: usize = 2;

/// Moves all of a block's cars off it.
#[derive(Clone, Debug)]
pub struct Cycle {
    pub cost: f64,
    /// The blocks that lose cars, the closed one first.
    pub relieved: Vec<BlockId>,
    pub opened: Vec<Vec<Leg>>,
}

#[derive(Clone, Copy)]
enum Via {
    Other,
    Back(BlockId),
    Leg(Leg),
}

#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    elapsed: i64,
    node: NodeId,
    layer: usize,
    transfers: u32,
    via: Via,
    parent: Option<usize>,
}

/// The flows of all shipments together.
pub struct Residual<'a> {
    design: &'a Design<'a>,
    slopes: &'a Slopes,
    transfers: u32,
    /// Blocks that may not be opened.
    barred: &'a [BlockId],
    /// From each node to the next period, before and after classification.
    idling: [IndexVec<NodeId, f64>; 2],
    arriving: IndexVec<NodeId, Vec<BlockId>>,
}

struct Search<'a> {
    network: &'a Residual<'a>,
    closed: BlockId,
    /// The paper's gamma.
    cars: f64,
    latest: i64,
    ceiling: f64,
    labels: Vec<Label>,
    best: Vec<Option<usize>>,
    queue: VecDeque<usize>,
}

impl<'a> Residual<'a> {
    pub fn new(design: &'a Design, slopes: &'a Slopes, transfers: u32, barred: &'a [BlockId]) -> Self {
        let (model, nodes) = (design.model, design.leaving.len());
        let mut idling = [index_vec![0.0; nodes], index_vec![0.0; nodes]];
        for (id, trip) in
            design.trips.iter_enumerated().flat_map(|(id, own)| own.iter().map(move |t| (id, t)))
        {
            for ((sorting, held, _), step) in design.stages(id, &trip.steps).zip(&trip.steps) {
                (1..=step.wait)
                    .for_each(|n| idling[ARRIVED][model.later(sorting, -i64::from(n))] += trip.cars);
                (1..=held).for_each(|n| idling[SORTED][model.later(sorting, n.into())] += trip.cars);
            }
        }
        let mut arriving: IndexVec<NodeId, _> = index_vec![Vec::new(); nodes];
        design.built().for_each(|id| arriving[design.blocks[id].to].push(id));
        Self { design, slopes, transfers, barred, idling, arriving }
    }

    /// What a block's cars cost in it, with its fixed cost if they are all that it has.
    fn saving(&self, id: BlockId, cars: f64) -> f64 {
        let block = &self.design.blocks[id];
        let empties = block.load <= cars + NEGLIGIBLE_CARS && block.held == 0;
        cars * (block.per_car + self.slopes.haul(block))
            + if empties { f64::from(block.copies) * block.fixed_cost } else { 0.0 }
    }

    pub fn cheapest_cycle(&self, closed: BlockId) -> Option<Cycle> {
        let (design, block) = (self.design, &self.design.blocks[closed]);
        let spare = |&id: &ShipmentId| {
            let longest = design.trips[id].iter().map(|trip| design.price(id, &trip.steps).1).max();
            design.model.instance.shipments[id].max_periods - longest.unwrap_or(0)
        };
        let saving = self.saving(closed, block.load);
        let mut search = Search {
            network: self,
            closed,
            cars: block.load,
            latest: i64::from(block.periods) + i64::from(block.riders.iter().map(spare).min()?),
            ceiling: 2.0 * saving + block.fixed_cost + 2.0 * block.load * design.model.detour_cost(),
            labels: Vec::new(),
            best: vec![None; 3 * design.leaving.len()],
            queue: VecDeque::new(),
        };
        let node = block.from;
        search.reach(Label {
            cost: 0.0,
            elapsed: 0,
            node,
            layer: SORTED,
            transfers: 0,
            via: Via::Other,
            parent: None,
        });
        while let Some(number) = search
            .queue
            .pop_front()
            .filter(|_| search.labels.len() < SCALING.labels_per_node * search.best.len())
        {
            let label = search.labels[number];
            if search.best[state(&label)] == Some(number) && (label.node, label.layer) != (block.to, ARRIVED)
            {
                search.expand(Label { parent: Some(number), via: Via::Other, ..label });
            }
        }
        let end = search.labels[search.best[3 * block.to.index() + ARRIVED]?];
        let mut cycle = Cycle { cost: end.cost - saving, relieved: vec![closed], opened: Vec::new() };
        for label in search.path(end) {
            match label.via {
                Via::Back(id) => cycle.relieved.push(id),
                Via::Leg(_) if label.layer == ARRIVED => cycle.opened.push(search.legs(label)),
                _ => {}
            }
        }
        Some(cycle)
    }
}

fn state(label: &Label) -> usize {
    3 * label.node.index() + label.layer
}

impl Search<'_> {
    /// From `last` back to the first label.
    fn path(&self, last: Label) -> impl Iterator<Item = Label> {
        std::iter::successors(Some(last), |label| label.parent.map(|parent| self.labels[parent]))
    }

    /// The new block that ends with `last`.
    fn legs(&self, last: Label) -> Vec<Leg> {
        let own = self.path(last).take_while(|label| label.layer != SORTED);
        let mut legs: Vec<_> =
            own.filter_map(|label| if let Via::Leg(leg) = label.via { Some(leg) } else { None }).collect();
        legs.reverse();
        legs
    }

    fn reach(&mut self, label: Label) {
        let (design, at) = (self.network.design, state(&label));
        let is_better = self.best[at].is_none_or(|best| label.cost < self.labels[best].cost - 1e-9);
        if !is_better || label.cost > self.ceiling || label.elapsed > self.latest {
            return;
        }
        let is_barred =
            |&id: &BlockId| design.blocks[id].to == label.node && design.blocks[id].legs == self.legs(label);
        let opens = label.layer == ARRIVED && matches!(label.via, Via::Leg(_));
        if self.path(label).skip(1).any(|earlier| state(&earlier) == at)
            || (opens && self.network.barred.iter().chain([&self.closed]).any(is_barred))
        {
            return;
        }
        self.best[at] = Some(self.labels.len());
        self.queue.push_back(self.labels.len());
        self.labels.push(label);
    }

    fn expand(&mut self, label: Label) {
        let (network, design, model) = (self.network, self.network.design, self.network.design.model);
        let (cars, node, idle) = (self.cars, label.node, self.cars * model.rules.car_period_cost);
        let (before, after, enough) = (model.later(node, -1), model.next(node), self.cars - NEGLIGIBLE_CARS);
        let to = |node, layer, periods: i64, cost: f64| Label {
            node,
            layer,
            elapsed: label.elapsed + periods,
            cost: label.cost + cost,
            ..label
        };
        let sorting = idle + cars * model.at(node).sorting_cost;
        self.reach(to(after, label.layer, 1, idle));
        if label.layer != COUPLED && network.idling[label.layer][before] >= enough {
            self.reach(to(before, label.layer, -1, -idle));
        }
        match label.layer {
            ARRIVED => {
                if design.sorting_room(node) >= enough {
                    self.reach(to(after, SORTED, 1, sorting));
                }
                for &id in network.arriving[node].iter().filter(|&&id| design.blocks[id].load >= enough) {
                    let back = to(
                        design.blocks[id].from,
                        SORTED,
                        -i64::from(design.blocks[id].periods),
                        -network.saving(id, cars),
                    );
                    self.reach(Label { via: Via::Back(id), ..back });
                }
            }
            SORTED => {
                if design.sorted[before] >= enough {
                    self.reach(to(before, ARRIVED, -1, -sorting));
                }
                for (&id, block) in design.leaving[node].iter().map(|id| (id, &design.blocks[*id])) {
                    if id != self.closed && design.block_room(block) >= enough {
                        self.reach(to(
                            block.to,
                            ARRIVED,
                            block.periods.into(),
                            cars * (block.per_car + network.slopes.haul(block)),
                        ));
                    }
                }
                if node == design.blocks[self.closed].from || design.can_build(node) {
                    self.depart(Label { cost: label.cost + design.block_cost(), transfers: 0, ..label });
                }
            }
            _ => self.depart(label),
        }
    }

    fn depart(&mut self, start: Label) {
        let (network, design, model) = (self.network, self.network.design, self.network.design.model);
        let (cars, rules, closed) = (self.cars, &model.rules, &design.blocks[self.closed]);
        for &first in &model.departing[start.node] {
            let mut label = start;
            for id in (first.raw()..).map(HopId::from_raw) {
                let (hop, periods) = (&model.hops[id], model.hops[id].periods + u32::from(id != first));
                if design.hop_room(id) < cars - NEGLIGIBLE_CARS && !closed.hops().any(|own| own == id) {
                    break;
                }
                let per_car =
                    f64::from(periods) * rules.car_period_cost + hop.distance * rules.car_distance_cost;
                label.cost += cars * (per_car + network.slopes.hops[id]);
                (label.elapsed, label.via) = (label.elapsed + i64::from(periods), Via::Leg([first, id]));
                self.reach(Label { node: hop.to, layer: ARRIVED, ..label });
                if label.transfers < network.transfers {
                    let cost = label.cost
                        + rules.block_transfer_cost
                        + cars * (rules.car_period_cost + rules.car_transfer_cost);
                    let (node, elapsed, transfers) =
                        (model.next(hop.to), label.elapsed + 1, label.transfers + 1);
                    self.reach(Label { node, layer: COUPLED, cost, elapsed, transfers, ..label });
                }
                if hop.is_last {
                    break;
                }
            }
        }
    }
}
