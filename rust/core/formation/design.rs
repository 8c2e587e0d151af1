//! A plan that can be changed shipment by shipment, with its loads and cost kept up to date.

use index_vec::{IndexVec, index_vec};

use super::instance::{ShipmentId, TrainId};
use super::model::{Model, ResourceId};
use super::plan::Plan;
use crate::take_out;

#[derive(Clone, Copy, Default)]
struct Load {
    /// Exactly 0 without riders.
    cars: f64,
    /// [`Model::assess`] of `cars`.
    cost: f64,
    excess: f64,
}

#[derive(Clone)]
pub struct Design<'m> {
    model: &'m Model,
    plan: Plan,
    loads: IndexVec<ResourceId, Load>,
    /// The shipments that have any cars.
    riders: IndexVec<ResourceId, Vec<ShipmentId>>,
    cost: f64,
    excess: f64,
    /// How many resources break a hard rule, and how many trains run short.
    breaches: usize,
    short_trains: usize,
    /// The itineraries that were replaced since the last commit, in order.
    journal: Vec<(ShipmentId, Vec<TrainId>)>,
}

impl<'m> Design<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            plan: index_vec![Vec::new(); model.movable.len()],
            loads: index_vec![Load::default(); model.resources.len()],
            riders: index_vec![Vec::new(); model.resources.len()],
            cost: 0.0,
            excess: 0.0,
            breaches: 0,
            short_trains: 0,
            journal: Vec::new(),
        }
    }

    /// Becomes `plan`, with every sum made afresh.
    pub fn load(&mut self, plan: &Plan) {
        let model = self.model;
        for resource in self.plan.iter().flat_map(|trains| model.used_by(trains)) {
            self.loads[resource] = Load::default();
            self.riders[resource].clear();
        }
        (self.cost, self.excess, self.breaches, self.short_trains) = (0.0, 0.0, 0, 0);
        self.plan.clone_from(plan);
        self.journal.clear();
        for id in plan.indices() {
            self.carry(id, true);
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The cars by which hard rules are broken.
    pub fn excess(&self) -> f64 {
        if self.breaches == 0 { 0.0 } else { self.excess }
    }

    pub fn is_feasible(&self) -> bool {
        self.breaches == 0
    }

    pub(super) fn has_short_trains(&self) -> bool {
        self.short_trains > 0
    }

    pub(super) fn riders(&self, resource: ResourceId) -> &[ShipmentId] {
        &self.riders[resource]
    }

    /// What more cars add on a resource, with `car_penalty` for each car beyond a hard rule.
    #[inline]
    pub(super) fn price(&self, resource: ResourceId, cars: f64, car_penalty: f64) -> f64 {
        let now = self.loads[resource];
        let (cost, excess) = self.model.assess(resource, now.cars + cars);
        cost - now.cost + car_penalty * (excess - now.excess)
    }

    /// The same, but for time alone.
    pub(super) fn time_price(&self, resource: ResourceId, cars: f64) -> f64 {
        let now = self.loads[resource].cars;
        self.model.time(resource, now + cars) - self.model.time(resource, now)
    }

    pub fn send(&mut self, id: ShipmentId, trains: Vec<TrainId>) {
        let old = self.replace(id, trains);
        self.journal.push((id, old));
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn revert(&mut self) {
        while let Some((id, trains)) = self.journal.pop() {
            self.replace(id, trains);
        }
    }

    fn replace(&mut self, id: ShipmentId, trains: Vec<TrainId>) -> Vec<TrainId> {
        self.carry(id, false);
        let old = std::mem::replace(&mut self.plan[id], trains);
        self.carry(id, true);
        old
    }

    /// Puts a shipment's cars on its itinerary, or takes them off.
    fn carry(&mut self, id: ShipmentId, on: bool) {
        let (model, cars) = (self.model, self.model.instance.shipments[id].cars);
        for resource in model.used_by(&self.plan[id]).filter(|_| cars > 0.0) {
            let (riders, old) = (&mut self.riders[resource], self.loads[resource]);
            if on {
                riders.push(id);
            } else {
                take_out(riders, id);
            }
            let load = if on { old.cars + cars } else { (old.cars - cars).max(f64::MIN_POSITIVE) };
            let load = if riders.is_empty() { 0.0 } else { load };
            let (cost, excess) = model.assess(resource, load);
            let is_short = |load: f64| usize::from(load > 0.0 && load < model.resources[resource].min_cars);
            self.loads[resource] = Load { cars: load, cost, excess };
            self.cost += cost - old.cost;
            self.excess += excess - old.excess;
            self.breaches = self.breaches + usize::from(excess > 0.0) - usize::from(old.excess > 0.0);
            self.short_trains = self.short_trains + is_short(load) - is_short(old.cars);
        }
    }
}
