//! The steps of `auto`: lift a few shipments and route them again, or start or cancel a train with its traffic.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::design::Design;
use super::instance::{ShipmentId, TrainId};
use super::model::{Model, ResourceId};
use super::plan::Plan;
use super::router::{Dominance, Prices, Router};
use super::tuning::{StepKind, TUNING};
use crate::search::{Heat, Random, Walk, Watch, group_size, stream, weighted};

/// How one rerouting departs from the true prices.
#[derive(Clone, Copy)]
enum Bias {
    None,
    Avoid(ResourceId),
    /// The train is priced as if it ran full already, less a rebate for each car.
    Favour(ResourceId, f64),
}

#[derive(Clone)]
pub struct Walker<'m> {
    model: &'m Model,
    design: Design<'m>,
    router: Router<'m>,
    random: Random,
    /// A plan in force, and the price of each shipment that leaves it.
    start: Option<(&'m Plan, f64)>,
    changes: usize,
    /// The shipments that may move and have any cars, and those of them that steps start from.
    movable: Vec<ShipmentId>,
    region: Vec<ShipmentId>,
    lifted: Vec<ShipmentId>,
    typical_trip: f64,
    /// For each car beyond a hard rule.
    car_penalty: f64,
    /// More than any feasible plan costs.
    ceiling: f64,
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, start: Option<&'m (Plan, f64)>) -> Self {
        let start = start.map(|(plan, change_cost)| (plan, *change_cost));
        let moves = |&id: &ShipmentId| model.movable[id] && model.instance.shipments[id].cars > 0.0;
        let movable: Vec<_> = model.movable.indices().filter(moves).collect();
        let dearest = |id| model.assess(id, model.total_cars).0 + model.assess(id, f64::MIN_POSITIVE).0;
        let changes = start.map_or(0.0, |(plan, price)| price * plan.len() as f64);
        Self {
            model,
            design: Design::new(model),
            router: Router::new(model),
            random: stream(0, 0),
            start,
            changes: 0,
            region: movable.clone(),
            movable,
            lifted: Vec::new(),
            typical_trip: model.typical_trip(),
            car_penalty: 0.0,
            ceiling: 1e3
                * (model.resources.indices().map(dearest).sum::<f64>() + changes + model.cost_unit()),
        }
    }

    fn is_change(&self, id: ShipmentId, trains: &[TrainId]) -> bool {
        self.start.is_some_and(|(plan, _)| !plan[id].is_empty() && !trains.is_empty() && plan[id] != trains)
    }

    fn send(&mut self, id: ShipmentId, trains: Vec<TrainId>) {
        self.changes += usize::from(self.is_change(id, &trains));
        self.changes -= usize::from(self.is_change(id, &self.design.plan()[id]));
        self.design.send(id, trains);
    }

    fn true_cost(&self) -> f64 {
        self.design.cost() + self.start.map_or(0.0, |(_, price)| price * self.changes as f64)
    }

    /// Sends a lifted shipment its cheapest way. It went by `old` before.
    fn route(&mut self, id: ShipmentId, old: Vec<TrainId>, bias: Bias) {
        let (model, design, car_penalty) = (self.model, &self.design, self.car_penalty);
        let cars = model.instance.shipments[id].cars;
        let of = |resource| match bias {
            Bias::Avoid(avoided) if avoided == resource => f64::INFINITY,
            Bias::Favour(train, rebate) if train == resource => {
                design.time_price(train, cars) - rebate * cars
            }
            _ => design.price(resource, cars, car_penalty),
        };
        let underload = model.instance.rules.underload_cost;
        let filling =
            if underload.is_finite() { underload * cars } else { car_penalty * (cars + model.mean_cars) };
        let favour = if let Bias::Favour(_, rebate) = bias { rebate * cars } else { 0.0 };
        let rebate = favour + if design.has_short_trains() { filling } else { 0.0 };
        let prices = Prices { of, floor: cars * model.least_factor, rebate };
        let price = |trains: &[TrainId]| model.used_by(trains).map(of).sum::<f64>();
        let mut best = (price(&old), old);
        if let Some((plan, change_cost)) = self.start.filter(|(plan, _)| !plan[id].is_empty()) {
            let staying = price(&plan[id]) - change_cost;
            best = if staying <= best.0 { (staying, plan[id].clone()) } else { best };
        }
        let dominance = if self.random.random_ratio(1, TUNING.exhaustive_one_in) {
            Dominance::Exhaustive(200)
        } else {
            Dominance::Quick
        };
        let found = self.router.cheapest(id, &prices, dominance, best.0 - 1e-12 * best.0.abs().min(f64::MAX));
        self.send(id, found.unwrap_or(best).1);
    }

    /// Lifts all of `lifted`, and routes them again in a random order.
    fn reroute_lifted(&mut self, bias: Bias, watch: &Watch) {
        let mut lifted = std::mem::take(&mut self.lifted);
        lifted.retain(|&id| self.model.movable[id]);
        lifted.sort_unstable();
        lifted.dedup();
        lifted.shuffle(&mut self.random);
        let olds: Vec<_> = lifted.iter().map(|&id| self.design.plan()[id].clone()).collect();
        for &id in &lifted {
            self.send(id, Vec::new());
        }
        for (count, (id, old)) in lifted.drain(..).zip(olds).enumerate() {
            if count > 8 && watch.halted().is_some() { self.send(id, old) } else { self.route(id, old, bias) }
        }
        self.lifted = lifted;
    }

    fn some_resource_of(&mut self, id: ShipmentId) -> ResourceId {
        let train = self.some_train_of(id);
        let links = self.model.links_of(train);
        links.get(self.random.random_range(0..=links.len())).copied().unwrap_or(self.model.resource_of(train))
    }

    fn most_traffic(&mut self) -> usize {
        if self.random.random_ratio(1, 4) {
            group_size(&mut self.random, TUNING.usual_traffic)
        } else {
            TUNING.usual_traffic
        }
    }

    fn some_train_of(&mut self, id: ShipmentId) -> TrainId {
        *self.design.plan()[id].choose(&mut self.random).expect("every shipment is routed")
    }

    /// Lifts up to `most` shipments that share a link or a train with this one, and now and then any other.
    fn lift_neighbours(&mut self, id: ShipmentId, most: usize) {
        let resource = self.some_resource_of(id);
        for _ in 0..self.random.random_range(0..=most) {
            let among =
                if self.random.random_ratio(1, 8) { &self.movable } else { self.design.riders(resource) };
            self.lifted.extend(among.choose(&mut self.random));
        }
    }

    /// Forces a shipment off a link or a train, and lets those that it then meets give way.
    fn displace(&mut self, id: ShipmentId, watch: &Watch) {
        let resource = self.some_resource_of(id);
        self.lifted.push(id);
        self.reroute_lifted(Bias::Avoid(resource), watch);
        self.lift_neighbours(id, 3);
        self.lifted.retain(|&other| other != id);
        self.reroute_lifted(Bias::None, watch);
    }

    fn cancel_train(&mut self, id: ShipmentId, watch: &Watch) {
        let train = self.some_train_of(id);
        let train = self.model.resource_of(train);
        if self.design.riders(train).len() <= self.most_traffic() {
            self.lifted.extend(self.design.riders(train));
            self.reroute_lifted(Bias::Avoid(train), watch);
        }
    }

    /// Picks a train that suits this shipment, and offers it to the traffic that passes both its ends.
    fn start_train(&mut self, id: ShipmentId, watch: &Watch) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        let ridden = self.some_train_of(id);
        let path = model.path(ridden);
        let first =
            if self.random.random() { path[0] } else { path[self.random.random_range(0..path.len() - 1)] };
        let time_to = model.time_to(shipment.destination);
        let spare = (model.instance.rules.max_detour.min(2.0) - 1.0) * time_to[shipment.origin] + 1e-6;
        let on_the_way = |branch: &&super::model::Branch| {
            !branch.trains.is_empty() && branch.time + time_to[branch.yard] <= time_to[first] + spare
        };
        let count = model.trees[first].iter().filter(on_the_way).count();
        let chosen = self.random.random_range(0..count.max(1));
        let Some(branch) = model.trees[first].iter().filter(on_the_way).nth(chosen) else { return };
        let train = *model.ending_at(branch).choose(&mut self.random).expect("a train ends here");
        let passes = |other: &&ShipmentId| {
            let mut paths = self.design.plan()[**other].iter().map(|&train| model.path(train));
            paths.any(|path| path.contains(&branch.yard))
        };
        let traffic = self.design.riders(model.links_of(train)[0]).iter().filter(passes);
        self.lifted.extend(traffic);
        self.lifted.shuffle(&mut self.random);
        let enough = 2.0 * model.instance.trains[train].own.min_cars / model.mean_cars;
        let most = (enough as usize).saturating_add(4).min(self.most_traffic());
        self.lifted.truncate(self.random.random_range(0..=most));
        self.lifted.push(id);
        let rebate = if self.random.random() { 0.0 } else { self.random.random::<f64>() * self.typical_trip };
        self.reroute_lifted(Bias::Favour(model.resource_of(train), rebate), watch);
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    fn size(&self) -> usize {
        self.movable.len()
    }

    fn usual_steps(&self) -> u64 {
        (100 * self.size() as u64).max(20_000)
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        let model = self.model;
        let mut plan = model.usual.clone();
        for id in model.movable.indices().filter(|&id| model.movable[id]) {
            match self.start {
                Some((start, _)) if !start[id].is_empty() => plan[id].clone_from(&start[id]),
                _ if model.instance.shipments[id].cars > 0.0 => plan[id].clear(),
                _ => {}
            }
        }
        self.restore(&plan);
        self.car_penalty = 2.0 * self.typical_trip;
        let mut waiting: Vec<_> = plan.indices().filter(|&id| plan[id].is_empty()).collect();
        waiting.shuffle(&mut self.random);
        for id in waiting {
            if watch.halted().is_some() {
                self.send(id, model.usual[id].clone());
            } else {
                self.route(id, model.usual[id].clone(), Bias::None);
            }
        }
        self.design.commit();
    }

    /// Every shipment takes its quickest itinerary, unless that breaks a rule or there is a plan to start from.
    fn construct_first(&mut self, watch: &Watch) -> f64 {
        self.restore(&self.model.usual);
        if self.start.is_some() || !self.is_feasible() {
            self.construct(watch);
        }
        1.0
    }

    fn restore(&mut self, plan: &Plan) {
        self.design.load(plan);
        self.changes = plan.iter_enumerated().filter(|(id, trains)| self.is_change(*id, trains)).count();
        self.region.clone_from(&self.movable);
    }

    /// Takes the donor's itineraries for a chain of shipments that meet on links and trains.
    fn graft(&mut self, donor: &Plan, _: &Watch) -> usize {
        let mut region = Vec::from_iter(self.movable.choose(&mut self.random).copied());
        for _ in 0..self.random.random_range(1..=TUNING.most_grafted.min(self.movable.len())) {
            let member = *region.choose(&mut self.random).expect("a region has a first member");
            let resource = self.some_resource_of(member);
            let met = self.design.riders(resource).choose(&mut self.random);
            region.extend(met.filter(|&&other| self.model.movable[other] && !region.contains(&other)));
        }
        for &id in &region {
            self.send(id, donor[id].clone());
        }
        self.design.commit();
        self.region = region;
        self.region.len()
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        let Some(&id) = self.region.choose(&mut self.random) else { return };
        // Hard rules bend at first, so that the search can cross plans that break them.
        self.car_penalty = self.typical_trip * TUNING.first_penalty * 1000_f64.powf(heat.progress);
        let (before, changes) = (self.true_cost() + self.car_penalty * self.design.excess(), self.changes);
        match weighted(&mut self.random, &TUNING.kinds) {
            StepKind::Reroute => {
                self.lifted.push(id);
                self.lift_neighbours(id, 3);
                self.reroute_lifted(Bias::None, watch);
            }
            StepKind::Displace => self.displace(id, watch),
            StepKind::CancelTrain => self.cancel_train(id, watch),
            StepKind::StartTrain => self.start_train(id, watch),
        }
        let threshold =
            heat.threshold(&mut self.random) * TUNING.unit_share * self.typical_trip * self.model.mean_cars;
        if self.true_cost() + self.car_penalty * self.design.excess() <= before + threshold {
            self.design.commit();
        } else {
            self.design.revert();
            self.changes = changes;
        }
    }

    fn cost(&self) -> f64 {
        if self.is_feasible() { self.true_cost() } else { self.ceiling * (1.0 + self.design.excess()) }
    }

    fn is_feasible(&self) -> bool {
        self.design.is_feasible()
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        let plan = self.design.plan().clone();
        self.design.load(&plan);
        (self.cost(), plan)
    }
}
