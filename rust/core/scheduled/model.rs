//! An instance prepared for search: the service layer of its cyclic space-time network (the paper's section 3.1).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use index_vec::{IndexSlice, IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::{Instance, Link, Rules, Service, Shipment, ShipmentId, Yard};
use super::plan::{DepartureId, HopId, Plan};
use crate::Sorted;
use crate::network::{ByYard, Graph, Reach, YardId};
use crate::search::typical;

index_type!(
    /// A yard in one period.
    NodeId
);
index_type!(
    /// One direction of a link in one period.
    SlotId
);

/// Fewer cars than this are rounding.
pub const NEGLIGIBLE_CARS: f64 = 1e-7;
/// The periods to a yard that no service leads to.
const NEVER: u32 = 2_000_000_000;

/// A service leaving in one period of the cycle.
#[derive(Clone, Debug)]
pub struct Departure {
    pub service: usize,
    /// When it leaves its origin.
    pub period: u32,
    pub hops: [HopId; 2],
    pub fixed_cost: f64,
    pub capacity: f64,
    /// With how often it counts in each: more than once where a link takes longer than a cycle.
    pub slots: Vec<(SlotId, u32)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub departure: DepartureId,
    pub from: NodeId,
    pub to: NodeId,
    pub periods: u32,
    pub distance: f64,
    pub capacity: f64,
    /// A car's part of the departure's fixed cost, if the departure is full from end to end.
    pub seat_cost: f64,
    pub is_last: bool,
}

/// The least that it takes a car on a train to get from one yard to another.
#[derive(Clone, Copy, Debug)]
pub struct ToGo {
    pub cost: f64,
    pub periods: u32,
}

#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    pub rules: Rules,
    pub departures: IndexVec<DepartureId, Departure>,
    pub hops: IndexVec<HopId, Hop>,
    /// The hops of departures that can carry cars, and the least fixed cost among them.
    pub departing: IndexVec<NodeId, Vec<HopId>>,
    pub least_fixed_cost: IndexVec<NodeId, f64>,
    pub slot_limits: IndexVec<SlotId, u32>,
    pub slot_departures: IndexVec<SlotId, Vec<DepartureId>>,
    /// For each yard: the yards from which a hop leads there, with the least cost and periods.
    arriving: IndexVec<YardId, BTreeMap<YardId, [f64; 2]>>,
    to_go: ByYard<ToGo>,
    typical_departure_cost: f64,
    typical_sorting_cost: f64,
    pub mean_cars: f64,
    /// What every plan must hold.
    pub locks: Plan,
    /// Each node's yard, and the node a period later, which spares the searches their divisions.
    places: IndexVec<NodeId, (YardId, NodeId)>,
}

impl Model {
    pub fn new(instance: Instance) -> Self {
        let (rules, periods) = (instance.rules, instance.rules.periods);
        let nodes = instance.yards.len() * periods as usize;
        let place = |node: u32| {
            (YardId::from_raw(node / periods), NodeId::from_raw(node - node % periods + (node + 1) % periods))
        };
        let limits = instance.links.iter().flat_map(|link| vec![link.max_trains; 2 * periods as usize]);
        let slot_limits: IndexVec<SlotId, u32> = limits.collect();
        let cars: f64 = instance.shipments.iter().map(|shipment| shipment.cars).sum();
        let mut model = Self {
            rules,
            departures: IndexVec::new(),
            hops: IndexVec::new(),
            departing: index_vec![Vec::new(); nodes],
            least_fixed_cost: index_vec![f64::INFINITY; nodes],
            slot_departures: index_vec![Vec::new(); slot_limits.len()],
            slot_limits,
            arriving: IndexVec::new(),
            to_go: ByYard::new(instance.yards.len()),
            typical_departure_cost: 0.0,
            typical_sorting_cost: typical(instance.yards.iter().map(|yard| yard.sorting_cost)),
            mean_cars: if cars > 0.0 { cars / instance.shipments.len() as f64 } else { 1.0 },
            locks: Plan::default(),
            places: (0..nodes as u32).map(place).collect(),
            instance,
        };
        let mut directions = FxHashMap::default();
        for (number, &Link { ends: [a, b], .. }) in model.instance.links.iter().enumerate() {
            directions.extend([([a, b], 2 * number), ([b, a], 2 * number + 1)]);
        }
        for service in 0..model.instance.services.len() {
            for period in model.instance.services[service].departures.clone() {
                model.add_departure(service, period, &directions);
            }
        }
        model.arriving = model.hops_between_yards();
        let Instance { yards, links, services, shipments, .. } = &model.instance;
        let graph = Graph::new(
            yards.len(),
            links.iter().enumerate().map(|(n, link)| (n.into(), link.ends, link.distance)),
        );
        let reach = Reach::new(&graph, shipments.iter().flat_map(|s| [s.origin, s.destination]));
        let in_scale = |service: &&Service| {
            let stops = || std::iter::once(service.origin).chain(service.way.iter().map(|link| link.0));
            stops()
                .zip(stops().skip(1))
                .all(|(a, b)| reach.is_in_scale(links[directions[&[a, b]] / 2].distance))
        };
        model.typical_departure_cost =
            typical(services.iter().filter(in_scale).map(|service| service.fixed_cost));
        model
    }

    fn add_departure(&mut self, number: usize, period: u32, directions: &FxHashMap<[YardId; 2], usize>) {
        let (service, periods) = (&self.instance.services[number], self.rules.periods);
        let (departure, first, capacity) =
            (self.departures.next_idx(), self.hops.next_idx(), service.capacity);
        let halts = service.way.iter().filter(|link| link.2).count() as f64;
        let seat_cost = self.when_full(service.fixed_cost, capacity) / halts;
        let mut slots = BTreeMap::new();
        let (mut yard, mut now, mut distance) = (service.origin, period, 0.0);
        let mut left = (yard, now);
        for (place, &(next, taken, halts)) in service.way.iter().enumerate() {
            let direction = directions[&[yard, next]];
            for period in now..now + taken {
                let slot = SlotId::new(direction * periods as usize + (period % periods) as usize);
                *slots.entry(slot).or_insert(0) += 1;
            }
            (yard, now) = (next, now + taken);
            distance += self.instance.links[direction / 2].distance;
            if halts {
                let (from, to) = (self.node(left.0, left.1), self.node(yard, now));
                let is_last = place + 1 == service.way.len();
                self.hops.push(Hop {
                    departure,
                    from,
                    to,
                    periods: now - left.1,
                    distance,
                    capacity,
                    seat_cost,
                    is_last,
                });
                (now, distance) = (now + 1, 0.0);
                left = (yard, now);
            }
        }
        let is_usable =
            capacity > NEGLIGIBLE_CARS && slots.iter().all(|(&slot, &uses)| uses <= self.slot_limits[slot]);
        let (hops, fixed_cost) = ([first, self.hops.last_idx()], service.fixed_cost);
        if is_usable {
            slots.keys().for_each(|&slot| self.slot_departures[slot].push(departure));
            for hop in span(hops) {
                let from = self.hops[hop].from;
                self.departing[from].push(hop);
                self.least_fixed_cost[from] = self.least_fixed_cost[from].min(fixed_cost);
            }
        }
        let slots = slots.into_iter().collect();
        self.departures.push(Departure { service: number, period, hops, fixed_cost, capacity, slots });
    }

    fn hops_between_yards(&self) -> IndexVec<YardId, BTreeMap<YardId, [f64; 2]>> {
        let yards = self.instance.yards.len();
        let mut arriving: IndexVec<YardId, BTreeMap<YardId, [f64; 2]>> = index_vec![BTreeMap::new(); yards];
        for hop in self.departing.iter().flatten().map(|&hop| &self.hops[hop]) {
            let least = arriving[self.yard(hop.to)].entry(self.yard(hop.from)).or_insert([f64::INFINITY; 2]);
            // A period passes at every halt, whether the car stays aboard or not.
            let periods = f64::from(hop.periods + 1);
            let cost = periods * self.rules.car_period_cost + hop.distance * self.rules.car_distance_cost;
            *least = [least[0].min(cost), least[1].min(periods)];
        }
        arriving
    }

    /// By yard.
    #[inline]
    pub fn to_go(&self, destination: YardId) -> &IndexSlice<YardId, [ToGo]> {
        let to_go = |(cost, periods): (f64, f64)| ToGo {
            cost: (cost - self.rules.car_period_cost).max(0.0),
            periods: (periods - 1.0).min(NEVER.into()) as u32,
        };
        let make = || {
            self.back_from(destination, 0)
                .into_iter()
                .zip(self.back_from(destination, 1))
                .map(to_go)
                .collect()
        };
        IndexSlice::new(self.to_go.row(destination, make))
    }

    /// The least of one of the measures in `arriving`, from each yard to `destination`.
    fn back_from(&self, destination: YardId, measure: usize) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.arriving.len()];
        least[destination.index()] = 0.0;
        let mut queue = BinaryHeap::from([Reverse((Sorted(0.0), destination))]);
        while let Some(Reverse((Sorted(here), yard))) = queue.pop() {
            for (&from, hop) in &self.arriving[yard] {
                if here + hop[measure] < least[from.index()] {
                    least[from.index()] = here + hop[measure];
                    queue.push(Reverse((Sorted(here + hop[measure]), from)));
                }
            }
        }
        least
    }

    /// The fewest periods to a shipment's delivery, if services lead there. A period passes at its origin and at each
    /// halt, whatever is done there.
    pub fn earliest(&self, id: ShipmentId) -> Option<u32> {
        let Shipment { origin, destination, ready, .. } = self.instance.shipments[id];
        let to_go = self.to_go(destination);
        // Cars that are ready to leave a node, by the soonest that they could arrive. The furthest go first.
        let entry =
            |node, elapsed: u32| Reverse((elapsed + to_go[self.yard(node)].periods, Reverse(elapsed), node));
        let mut queue = BinaryHeap::from([entry(self.node(origin, ready + 1), 1)]);
        let mut seen = FxHashSet::default();
        while let Some(Reverse((soonest, Reverse(elapsed), node))) = queue.pop() {
            if soonest >= NEVER || self.yard(node) == destination {
                return (soonest < NEVER).then_some(soonest);
            }
            if seen.insert(node) {
                queue.push(entry(self.next(node), elapsed + 1));
                queue.extend(self.departing[node].iter().map(|&hop| &self.hops[hop]).map(|hop| {
                    let is_there = self.yard(hop.to) == destination;
                    if is_there {
                        entry(hop.to, elapsed + hop.periods)
                    } else {
                        entry(self.next(hop.to), elapsed + hop.periods + 1)
                    }
                }));
            }
        }
        None
    }

    pub fn node(&self, yard: YardId, period: u32) -> NodeId {
        NodeId::from_raw(yard.raw() * self.rules.periods + period % self.rules.periods)
    }

    #[inline]
    pub fn yard(&self, node: NodeId) -> YardId {
        self.places[node].0
    }

    #[inline]
    pub fn period(&self, node: NodeId) -> u32 {
        node.raw() - self.yard(node).raw() * self.rules.periods
    }

    #[inline]
    pub fn next(&self, node: NodeId) -> NodeId {
        self.places[node].1
    }

    pub fn later(&self, node: NodeId, periods: i64) -> NodeId {
        NodeId::from_raw(self.turn(node.raw(), periods))
    }

    /// The number of the same yard or link so many periods on.
    pub fn turn(&self, number: u32, periods: i64) -> u32 {
        let cycle = self.rules.periods;
        number - number % cycle + (i64::from(number) + periods).rem_euclid(cycle.into()) as u32
    }

    /// The periods from arriving at `node` to the first departure from `leaving` that can be caught.
    #[inline]
    pub fn connection(&self, node: NodeId, leaving: NodeId) -> u32 {
        let (now, then) = (self.period(node), self.period(leaving));
        if then > now { then - now } else { then + self.rules.periods - now }
    }

    /// The nodes in which a block that leaves from `node` takes a track, with how many tracks.
    pub fn building(&self, node: NodeId) -> impl Iterator<Item = (NodeId, u32)> {
        let Rules { periods, block_build_periods: build, .. } = self.rules;
        let (first, now) = (node.raw() - self.period(node), self.period(node));
        (1..=build.min(periods)).map(move |before| {
            let period = if before <= now { now - before } else { now + periods - before };
            (
                NodeId::from_raw(first + period),
                if build <= periods { 1 } else { (build - before) / periods + 1 },
            )
        })
    }

    #[inline]
    pub fn at(&self, node: NodeId) -> &Yard {
        &self.instance.yards[self.yard(node)]
    }

    /// The departure of the same service so many periods later, if there is one.
    pub fn shifted(&self, id: DepartureId, periods: i64) -> Option<DepartureId> {
        let departure = &self.departures[id];
        let daily = self.instance.services[departure.service].departures.len() == self.rules.periods as usize;
        daily.then(|| id - departure.period as usize + self.turn(departure.period, periods) as usize)
    }

    /// A fixed cost for each car of a full load.
    pub fn when_full(&self, fixed_cost: f64, capacity: f64) -> f64 {
        fixed_cost / capacity.min(self.mean_cars * self.instance.shipments.len() as f64).max(NEGLIGIBLE_CARS)
    }

    /// About what one decision is worth.
    pub fn cost_unit(&self) -> f64 {
        let unit = 0.2 * self.typical_departure_cost
            + self.rules.block_cost
            + self.mean_cars * self.detour_cost() / 4.0;
        if unit > 0.0 { unit } else { 1.0 }
    }

    /// What a car pays for one more classification and two more periods.
    pub fn detour_cost(&self) -> f64 {
        self.typical_sorting_cost + 2.0 * self.rules.car_period_cost
    }

    pub fn must_serve(&self) -> bool {
        self.rules.unserved_car_cost.is_infinite()
    }
}

/// The hops from one to another, both included.
#[inline]
pub fn span([first, last]: [HopId; 2]) -> impl Iterator<Item = HopId> + Clone {
    (first.raw()..last.raw() + 1).map(HopId::from_raw)
}
