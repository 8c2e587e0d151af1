//! The cheapest trip through the cyclic car, block and service layers, by A* with labels for the deadline.
//!
//! Blocks that are not yet built are put together on the way, from hops and transfers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::design::Design;
use super::guide::Guide;
use super::instance::ShipmentId;
use super::model::{Model, NEGLIGIBLE_CARS, NodeId, ToGo};
use super::plan::{BlockId, DepartureId, HopId, Leg, Step, Trip};

/// What a part of the network asks beyond the costs of the cars themselves, and how many it can take.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub per_car: f64,
    pub fixed: f64,
    pub room: f64,
}

impl Offer {
    pub const FREE: Self = Self { per_car: 0.0, fixed: 0.0, room: f64::INFINITY };
    pub const NONE: Self = Self::room(0.0);

    pub const fn room(room: f64) -> Self {
        Self { room, ..Self::FREE }
    }

    pub const fn toll(per_car: f64) -> Self {
        Self { per_car, ..Self::FREE }
    }

    pub const fn once(fixed: f64) -> Self {
        Self { fixed, ..Self::FREE }
    }
}

/// The prices of one search. None is negative.
pub trait Terms {
    fn sorting(&self, node: NodeId) -> Offer;
    fn blocks(&self, node: NodeId) -> &[BlockId];
    fn block(&self, id: BlockId) -> Offer;
    fn new_block(&self, node: NodeId) -> Offer;
    fn transfer(&self) -> Offer;
    /// If a block may have more than `max_transfers`, what each car pays on top for each one more.
    fn extra_transfer(&self) -> Option<f64> {
        None
    }
    fn hops(&self, node: NodeId) -> &[HopId];
    fn hop(&self, hop: HopId) -> Offer;
    /// If the departures that `hops` leaves out can be started, the least that this costs.
    fn least_start(&self, _node: NodeId) -> Option<f64> {
        None
    }
    fn start(&self, _departure: DepartureId) -> Offer {
        Offer::NONE
    }
}

/// Up to `cars` cars and at least `fewest`, at a price below `limit` each.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub shipment: ShipmentId,
    pub cars: f64,
    pub fewest: f64,
    pub limit: f64,
}

#[derive(Clone, Debug)]
pub struct Route {
    pub cars: f64,
    /// For each car, with its share of the fixed costs.
    pub price: f64,
    /// The wait before each classification, and the legs of the block that follows.
    pub stages: Vec<(u32, Vec<Leg>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    /// Waiting to be classified.
    Arrived,
    Sorted,
    /// In a new block, and ready to leave.
    Coupled,
    /// The same, for a departure that has yet to be started. Most searches end before these labels come up.
    Starting,
}

#[derive(Clone, Copy, Debug)]
enum Via {
    Yard,
    Block(BlockId),
    Leg(Leg),
}

#[derive(Clone, Copy, Debug)]
struct Label {
    per_car: f64,
    fixed: f64,
    cars: f64,
    elapsed: u32,
    node: NodeId,
    transfers: u32,
    parent: u32,
    place: Place,
    via: Via,
}

impl Label {
    #[inline]
    fn take(mut self, offer: Offer) -> Self {
        self.per_car += offer.per_car;
        self.fixed += offer.fixed;
        self.cars = if offer.room + NEGLIGIBLE_CARS >= self.cars { self.cars } else { offer.room };
        self
    }

    #[inline]
    fn pass(mut self, periods: u32, cost: f64, node: NodeId) -> Self {
        self.per_car += cost;
        (self.elapsed, self.node) = (self.elapsed + periods, node);
        self
    }
}

/// The cheapest label queued at a state, and the quickest taken from there.
#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    search: u64,
    key: f64,
    elapsed: u32,
    settled: u32,
}

#[derive(Clone, Debug)]
pub struct Router<'m> {
    model: &'m Model,
    layers: usize,
    labels: Vec<Label>,
    /// Non-negative floats sort as their bits do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    seen: Vec<Seen>,
    search: u64,
    request: Request,
    to_go: &'m [ToGo],
    best: Option<u32>,
    /// Above 1, the cost still to come is overrated, and no departure is started that leads away from the destination.
    /// That is many times quicker, and may miss the cheapest trip.
    pub heuristic_weight: f64,
    /// A closer bound on the cost still to come, for terms that charge no less than it was made with.
    pub guide: Option<Arc<Guide>>,
}

impl<'m> Router<'m> {
    pub fn new(model: &'m Model) -> Self {
        // No useful block has more transfers than there are yards, so beyond that they need no counting.
        let most = model.rules.max_transfers as usize;
        let layers = 2 + if most <= model.instance.yards.len() { most } else { 1 };
        Self {
            model,
            layers,
            labels: Vec::new(),
            queue: BinaryHeap::new(),
            seen: vec![Seen::default(); layers * model.departing.len()],
            search: 0,
            request: Request { shipment: ShipmentId::new(0), cars: 0.0, fewest: 0.0, limit: 0.0 },
            to_go: &[],
            best: None,
            heuristic_weight: 1.0,
            guide: None,
        }
    }

    /// Exact if `heuristic_weight` is 1, and no offer has a fixed part.
    pub fn route(&mut self, design: &Design, terms: &impl Terms, request: Request) -> Option<Route> {
        let (model, shipment) = (self.model, self.model.instance.shipments[request.shipment]);
        self.labels.clear();
        self.queue.clear();
        (self.search, self.best) = (self.search + 1, None);
        self.request = Request { fewest: request.fewest.max(NEGLIGIBLE_CARS), ..request };
        self.to_go = &model.to_go(shipment.destination).raw;
        self.push(Label {
            per_car: 0.0,
            fixed: 0.0,
            cars: request.cars,
            elapsed: 0,
            node: model.node(shipment.origin, shipment.ready),
            transfers: 0,
            parent: u32::MAX,
            place: Place::Arrived,
            via: Via::Yard,
        });
        while let Some(Reverse((bits, number))) = self.queue.pop() {
            let key = f64::from_bits(bits);
            if key >= self.request.limit {
                break;
            }
            let label = Label { parent: number, via: Via::Yard, ..self.labels[number as usize] };
            if label.place != Place::Starting {
                let state = self.state(&label);
                if label.elapsed >= self.seen[state].settled {
                    continue;
                }
                self.seen[state].settled = label.elapsed;
            }
            self.expand(design, terms, label, key);
        }
        self.best.map(|last| self.trace(design, last))
    }

    fn expand(&mut self, design: &Design, terms: &impl Terms, label: Label, key: f64) {
        let (model, node) = (self.model, label.node);
        let idled = label.pass(1, model.rules.car_period_cost, model.next(node));
        match label.place {
            Place::Arrived => {
                self.push(idled);
                let sorted = idled.take(Offer::toll(model.at(node).sorting_cost)).take(terms.sorting(node));
                self.push(Label { place: Place::Sorted, ..sorted });
            }
            Place::Sorted => {
                self.push(idled);
                for &id in terms.blocks(node) {
                    let block = &design.blocks[id];
                    let there = label.pass(block.periods, block.per_car, block.to);
                    if there.per_car + self.cost_to_go(block.to) < self.request.limit {
                        let there = there.take(terms.block(id));
                        self.push(Label { place: Place::Arrived, via: Via::Block(id), ..there });
                    }
                }
                self.depart(terms, label.take(terms.new_block(node)), key);
            }
            Place::Coupled => {
                self.push(idled);
                self.depart(terms, label, key);
            }
            Place::Starting => {
                let here = self.cost_to_go(node);
                for &id in &model.departing[node] {
                    let (hop, there) = (&model.hops[id], self.cost_to_go(model.hops[id].to));
                    let least = hop.distance * model.rules.car_distance_cost + there - here;
                    if (self.heuristic_weight == 1.0 || there <= here) && key + least < self.request.limit {
                        self.ride(terms, label.take(terms.start(hop.departure)), id);
                    }
                }
            }
        }
    }

    fn depart(&mut self, terms: &impl Terms, label: Label, key: f64) {
        if label.cars < self.request.fewest {
            return;
        }
        for &hop in terms.hops(label.node) {
            self.ride(terms, label, hop);
        }
        let Some(least) = terms.least_start(label.node) else { return };
        let to_go = self.cost_to_go(label.node);
        let key = key.max(label.per_car + (label.fixed + least) / label.cars + to_go);
        if key < self.request.limit {
            self.queue.push(Reverse((key.to_bits(), self.labels.len() as u32)));
            self.labels.push(Label { place: Place::Starting, ..label });
        }
    }

    /// Boards at `first`, and offers to alight at each halt from there on.
    #[inline]
    fn ride(&mut self, terms: &impl Terms, mut label: Label, first: HopId) {
        let (model, rules) = (self.model, &self.model.rules);
        for id in (first.raw()..).map(HopId::from_raw) {
            if label.cars < self.request.fewest {
                return;
            }
            let (hop, dwell) = (&model.hops[id], u32::from(id != first));
            let periods = hop.periods + dwell;
            let cost = f64::from(periods) * rules.car_period_cost + hop.distance * rules.car_distance_cost;
            label = Label { via: Via::Leg([first, id]), ..label.pass(periods, cost, hop.to) };
            let to_go = self.to_go[model.yard(hop.to).index()];
            if label.per_car + label.fixed / label.cars + self.heuristic_weight * to_go.cost
                >= self.request.limit
            {
                return;
            }
            label = label.take(terms.hop(id));
            self.push(Label { place: Place::Arrived, transfers: 0, ..label });
            if to_go.periods == 0 {
                return;
            }
            let extra =
                if label.transfers < rules.max_transfers { Some(0.0) } else { terms.extra_transfer() };
            if let Some(extra) = extra {
                let cost = rules.car_period_cost + rules.car_transfer_cost + extra;
                let moved = label.pass(1, cost, model.next(hop.to)).take(terms.transfer());
                self.push(Label { place: Place::Coupled, transfers: label.transfers + 1, ..moved });
            }
            if hop.is_last {
                return;
            }
        }
    }

    #[inline]
    fn cost_to_go(&self, node: NodeId) -> f64 {
        self.heuristic_weight * self.to_go[self.model.yard(node).index()].cost
    }

    #[inline]
    fn state(&self, label: &Label) -> usize {
        let layer = match label.place {
            Place::Arrived => 0,
            Place::Sorted => 1,
            _ => (1 + label.transfers as usize).min(self.layers - 1),
        };
        label.node.index() * self.layers + layer
    }

    #[inline]
    fn push(&mut self, label: Label) {
        let (model, request) = (self.model, &self.request);
        if label.cars < request.fewest {
            return;
        }
        let ToGo { mut cost, mut periods } = self.to_go[model.yard(label.node).index()];
        let is_there = periods == 0;
        let shipment = &model.instance.shipments[request.shipment];
        if let Some(guide) = self.guide.as_ref().filter(|_| !is_there) {
            let leaves = if label.place == Place::Arrived { model.next(label.node) } else { label.node };
            cost = guide.cost(leaves, shipment.destination);
        }
        cost *= self.heuristic_weight;
        if label.place == Place::Arrived && !is_there {
            cost += model.rules.car_period_cost + model.at(label.node).sorting_cost;
            periods += 1;
        }
        let key = label.per_car + label.fixed / label.cars + cost;
        if key >= request.limit || label.elapsed + periods > shipment.max_periods {
            return;
        }
        let number = self.labels.len() as u32;
        if is_there {
            (self.request.limit, self.best) = (key, Some(number));
        } else {
            let state = self.state(&label);
            let seen = &mut self.seen[state];
            if seen.search != self.search {
                *seen = Seen { search: self.search, key, elapsed: label.elapsed, settled: u32::MAX };
            } else if label.elapsed >= seen.settled || (key >= seen.key && label.elapsed >= seen.elapsed) {
                return;
            } else if key < seen.key {
                (seen.key, seen.elapsed) = (key, label.elapsed);
            }
            self.queue.push(Reverse((key.to_bits(), number)));
        }
        self.labels.push(label);
    }

    fn trace(&self, design: &Design, last: u32) -> Route {
        let end = &self.labels[last as usize];
        let mut stages: Vec<(u32, Vec<Leg>)> = Vec::new();
        let mut label = end;
        while let Some(parent) = self.labels.get(label.parent as usize) {
            if label.place == Place::Arrived && !matches!(label.via, Via::Yard) {
                stages.push((0, Vec::new()));
            }
            let (wait, legs) = stages.last_mut().expect("a trip ends with a block");
            match label.via {
                Via::Block(id) => legs.clone_from(&design.blocks[id].legs),
                Via::Leg(leg) => legs.insert(0, leg),
                Via::Yard => *wait += u32::from(label.place == Place::Arrived),
            }
            label = parent;
        }
        stages.reverse();
        Route { cars: end.cars, price: self.request.limit, stages }
    }

    /// The shortest augmenting path heuristic: sends waiting cars by `find`, until it finds no more.
    pub fn serve(
        &mut self,
        design: &mut Design,
        shipment: ShipmentId,
        mut find: impl FnMut(&mut Self, &Design, Request) -> Option<Route>,
    ) {
        while design.waiting[shipment] > NEGLIGIBLE_CARS {
            let (cars, limit) = (design.waiting[shipment], self.model.rules.unserved_car_cost);
            let Some(route) = find(self, design, Request { shipment, cars, fewest: 0.0, limit }) else {
                return;
            };
            let step = |(wait, legs): &(u32, Vec<Leg>)| Step { wait: *wait, block: design.number(legs) };
            let steps = route.stages.iter().map(step).collect();
            if !design.send(shipment, Trip { cars: route.cars, steps }) {
                return;
            }
        }
    }
}
