//! The instance, and the service layer of its cyclic space-time network (the paper's section 3.1).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use super::design::Plan;
use crate::Sorted;
use crate::network::YardId;

index_type!(ShipmentId);
index_type!(
    /// A service with one period of departure.
    RunId
);
index_type!(
    /// A run from one of its halts to the next. A run's hops have consecutive numbers.
    HopId
);
index_type!(
    /// A yard in one period.
    NodeId
);
index_type!(
    /// One direction of a link in one period.
    SlotId
);

/// Fewer cars than this are rounding.
pub const CRUMB: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub sorting_capacity: f64,
    pub tracks: u32,
    pub sorting_cost: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [YardId; 2],
    pub distance: f64,
    pub max_trains: u32,
}

#[derive(Clone, Debug)]
pub struct Service {
    pub origin: YardId,
    /// For each link: the yard reached, the periods taken, and whether the service halts there.
    pub way: Vec<(YardId, u32, bool)>,
    pub fixed_cost: f64,
    pub capacity: f64,
    pub departures: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
    pub ready: u32,
    pub max_periods: u32,
}

/// An infinite `unserved_car_cost` means that every car must be delivered.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub periods: u32,
    pub car_period_cost: f64,
    pub car_distance_cost: f64,
    pub car_transfer_cost: f64,
    pub block_cost: f64,
    pub block_transfer_cost: f64,
    pub block_capacity: f64,
    pub block_build_periods: u32,
    pub max_transfers: u32,
    pub unserved_car_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<Link>,
    pub services: Vec<Service>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    pub rules: Rules,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub service: usize,
    pub departure: u32,
    pub hops: [HopId; 2],
    pub fixed_cost: f64,
    pub capacity: f64,
    /// With how often it counts in each: more than once where a link takes longer than a cycle.
    pub slots: Vec<(SlotId, u32)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub run: RunId,
    pub from: NodeId,
    pub to: NodeId,
    pub periods: u32,
    pub distance: f64,
    pub capacity: f64,
    /// A car's part of the run's fixed cost, if the run is full from end to end.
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
    pub runs: IndexVec<RunId, Run>,
    pub hops: IndexVec<HopId, Hop>,
    /// The hops of runs that can carry cars, and the least fixed cost among them.
    pub departing: IndexVec<NodeId, Vec<HopId>>,
    pub least_fixed_cost: IndexVec<NodeId, f64>,
    pub slot_limits: IndexVec<SlotId, u32>,
    pub slot_runs: IndexVec<SlotId, Vec<RunId>>,
    /// By destination, then by yard. Empty for a yard that no shipment goes to.
    pub to_go: IndexVec<YardId, IndexVec<YardId, ToGo>>,
    pub mean_cars: f64,
    /// What every plan must hold.
    pub locks: Plan,
    /// Each node's yard, and the node a period later, which spares the searches their divisions.
    places: IndexVec<NodeId, (YardId, NodeId)>,
}

impl Model {
    /// Runs on the current rayon pool.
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
            runs: IndexVec::new(),
            hops: IndexVec::new(),
            departing: index_vec![Vec::new(); nodes],
            least_fixed_cost: index_vec![f64::INFINITY; nodes],
            slot_runs: index_vec![Vec::new(); slot_limits.len()],
            slot_limits,
            to_go: IndexVec::new(),
            mean_cars: if cars > 0.0 { cars / instance.shipments.len() as f64 } else { 1.0 },
            locks: Plan::default(),
            places: (0..nodes as u32).map(place).collect(),
            instance,
        };
        let mut directions = BTreeMap::new();
        for (number, &Link { ends: [a, b], .. }) in model.instance.links.iter().enumerate() {
            directions.extend([([a, b], 2 * number), ([b, a], 2 * number + 1)]);
        }
        for service in 0..model.instance.services.len() {
            for departure in model.instance.services[service].departures.clone() {
                model.add_run(service, departure, &directions);
            }
        }
        model.to_go = model.distances_to_destinations();
        model
    }

    fn add_run(&mut self, number: usize, departure: u32, directions: &BTreeMap<[YardId; 2], usize>) {
        let (service, periods) = (&self.instance.services[number], self.rules.periods);
        let (run, first, capacity) = (self.runs.next_idx(), self.hops.next_idx(), service.capacity);
        let halts = service.way.iter().filter(|link| link.2).count() as f64;
        let seat_cost = self.when_full(service.fixed_cost, capacity) / halts;
        let mut slots = BTreeMap::new();
        let (mut yard, mut now, mut distance) = (service.origin, departure, 0.0);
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
                    run,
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
        let is_usable = capacity > CRUMB && slots.iter().all(|(&slot, &uses)| uses <= self.slot_limits[slot]);
        let (hops, fixed_cost) = ([first, self.hops.last_idx()], service.fixed_cost);
        if is_usable {
            slots.keys().for_each(|&slot| self.slot_runs[slot].push(run));
            for hop in span(hops) {
                let from = self.hops[hop].from;
                self.departing[from].push(hop);
                self.least_fixed_cost[from] = self.least_fixed_cost[from].min(fixed_cost);
            }
        }
        let slots = slots.into_iter().collect();
        self.runs.push(Run { service: number, departure, hops, fixed_cost, capacity, slots });
    }

    fn distances_to_destinations(&self) -> IndexVec<YardId, IndexVec<YardId, ToGo>> {
        let yards = self.instance.yards.len();
        let mut arriving: IndexVec<YardId, BTreeMap<YardId, [f64; 2]>> = index_vec![BTreeMap::new(); yards];
        for hop in self.departing.iter().flatten().map(|&hop| &self.hops[hop]) {
            let least = arriving[self.yard(hop.to)].entry(self.yard(hop.from)).or_insert([f64::INFINITY; 2]);
            // A period passes at every halt, whether the car stays aboard or not.
            let periods = f64::from(hop.periods + 1);
            let cost = periods * self.rules.car_period_cost + hop.distance * self.rules.car_distance_cost;
            *least = [least[0].min(cost), least[1].min(periods)];
        }
        let back_from = |destination: YardId, measure: usize| {
            let mut least = vec![f64::INFINITY; yards];
            let mut queue = BinaryHeap::from([Reverse((Sorted(0.0), destination))]);
            while let Some(Reverse((Sorted(here), yard))) = queue.pop() {
                if here < least[yard.index()] {
                    least[yard.index()] = here;
                    let before = arriving[yard].iter();
                    queue.extend(before.map(|(&from, hop)| Reverse((Sorted(here + hop[measure]), from))));
                }
            }
            least
        };
        let mut wanted = vec![false; yards];
        self.instance.shipments.iter().for_each(|shipment| wanted[shipment.destination.index()] = true);
        let table = |(yard, &is_wanted): (usize, &bool)| {
            if !is_wanted {
                return IndexVec::new();
            }
            let both = back_from(yard.into(), 0).into_iter().zip(back_from(yard.into(), 1));
            both.map(|(cost, periods)| ToGo {
                cost: (cost - self.rules.car_period_cost).max(0.0),
                periods: (periods - 1.0).min(2e9) as u32,
            })
            .collect()
        };
        wanted.par_iter().enumerate().map(table).collect::<Vec<_>>().into()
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

    /// The run of the same service so many periods later, if there is one.
    pub fn shifted(&self, id: RunId, periods: i64) -> Option<RunId> {
        let run = &self.runs[id];
        let daily = self.instance.services[run.service].departures.len() == self.rules.periods as usize;
        daily.then(|| id - run.departure as usize + self.turn(run.departure, periods) as usize)
    }

    /// A fixed cost for each car of a full load.
    pub fn when_full(&self, fixed_cost: f64, capacity: f64) -> f64 {
        fixed_cost / capacity.min(self.mean_cars * self.instance.shipments.len() as f64).max(CRUMB)
    }

    /// About what one decision is worth.
    pub fn cost_unit(&self) -> f64 {
        let services = &self.instance.services;
        let run =
            services.iter().map(|service| service.fixed_cost).sum::<f64>() / services.len().max(1) as f64;
        let unit = 0.2 * run + self.rules.block_cost + self.mean_cars * self.detour_cost() / 4.0;
        if unit > 0.0 { unit } else { 1.0 }
    }

    /// What a car pays for one more classification and two more periods.
    pub fn detour_cost(&self) -> f64 {
        let yards = &self.instance.yards;
        let sorting = yards.iter().map(|yard| yard.sorting_cost).sum::<f64>() / yards.len().max(1) as f64;
        sorting + 2.0 * self.rules.car_period_cost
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
