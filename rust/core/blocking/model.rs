//! A blocking instance by numbers, with its distance table. "No limit" is infinity or `u32::MAX`.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use super::design::Plan;
use crate::TOLERANCE;
use crate::network::{Graph, YardId};

index_type!(ShipmentId);

#[derive(Clone, Copy, Debug)]
pub struct Yard {
    pub max_blocks: u32,
    pub max_cars: f64,
    pub handling_cost: f64,
    pub block_cost: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub car_distance_cost: f64,
    pub max_reclassifications: u32,
    pub max_detour: f64,
    pub min_block_cars: f64,
    pub max_block_cars: f64,
    pub same_next_block: bool,
    /// Infinite where every shipment must be served.
    pub unserved_car_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub yards: IndexVec<YardId, Yard>,
    pub links: Vec<([YardId; 2], f64)>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    /// The blocks that may be built, each with its most cars; none if any may.
    pub candidates: Option<Vec<([YardId; 2], f64)>>,
    pub rules: Rules,
}

/// Tables by pair of yards are indexed by [`Model::pair`].
#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    distances: Vec<f64>,
    /// Empty without candidates; below 0 for a block that may not be built.
    capacities: Vec<f64>,
    /// With candidates, where each yard may send a block.
    pub targets: Option<IndexVec<YardId, Vec<YardId>>>,
    /// What a car costs in each block, and what each block costs to build; both empty for the usual costs.
    haulage: (Vec<f64>, Vec<f64>),
    /// No block moves a car over a unit of distance for less.
    pub least_rate: f64,
    /// The charge for a broken rule, which outweighs the cost of any plan.
    pub penalty: f64,
    /// Paths that every design has.
    pub locked: Plan,
    /// False for a shipment that is locked, or that has no legal path.
    pub movable: IndexVec<ShipmentId, bool>,
}

impl Model {
    pub fn new(instance: Instance) -> Self {
        let yards = instance.yards.len();
        let graph = Graph::new(
            yards,
            instance.links.iter().enumerate().map(|(id, link)| (id.into(), link.0, link.1)),
        );
        let distances =
            (0..yards).into_par_iter().flat_map_iter(|yard| graph.distances(yard.into())).collect();
        let mut model = Self {
            distances,
            capacities: Vec::new(),
            targets: None,
            haulage: Default::default(),
            least_rate: instance.rules.car_distance_cost,
            penalty: 0.0,
            locked: index_vec![Vec::new(); instance.shipments.len()],
            movable: IndexVec::new(),
            instance,
        };
        if let Some(candidates) = &model.instance.candidates {
            let (mut capacities, mut targets) = (vec![-1.0; yards * yards], index_vec![Vec::new(); yards]);
            for &([from, to], most) in candidates {
                capacities[model.pair(from, to)] = most;
                targets[from].push(to);
            }
            (model.capacities, model.targets) = (capacities, Some(targets));
        }
        let shipments = (0..model.instance.shipments.len()).into_par_iter();
        model.movable =
            shipments.map(|id| super::has_legal_path(&model, id.into())).collect::<Vec<_>>().into();
        model.penalty = model.dearest_plan();
        model
    }

    /// `plan` must keep every limit, though its blocks may still be too small.
    pub fn lock(&mut self, plan: Plan) {
        for (movable, path) in self.movable.iter_mut().zip(&plan) {
            *movable &= path.is_empty();
        }
        self.locked = plan;
    }

    /// Replaces the cost of distance, and of building blocks, by these tables.
    pub fn set_haulage(&mut self, per_car: Vec<f64>, per_block: Vec<f64>) {
        let rates = per_car
            .iter()
            .zip(&self.distances)
            .filter(|pair| pair.1.is_normal())
            .map(|(cost, far)| cost / far);
        self.least_rate = rates.reduce(f64::min).unwrap_or(0.0);
        self.haulage = (per_car, per_block);
        self.penalty = self.dearest_plan();
    }

    /// Well above what any sensible plan costs, and yet small enough to leave the digits of real costs intact.
    fn dearest_plan(&self) -> f64 {
        let Instance { yards, shipments, rules, .. } = &self.instance;
        let highest = |values: &mut dyn Iterator<Item = f64>| {
            values.filter(|value| value.is_finite()).fold(0.0, f64::max)
        };
        let per_car = highest(
            &mut self
                .distances
                .iter()
                .map(|far| far * rules.car_distance_cost)
                .chain(self.haulage.0.iter().copied()),
        ) + highest(&mut yards.iter().map(|yard| yard.handling_cost));
        let per_block =
            highest(&mut yards.iter().map(|yard| yard.block_cost).chain(self.haulage.1.iter().copied()));
        let blocks = f64::from(rules.max_reclassifications.min(yards.len().min(12) as u32) + 1);
        let unserved = if rules.unserved_car_cost.is_finite() { rules.unserved_car_cost } else { 0.0 };
        1.0 + shipments
            .iter()
            .map(|s| blocks * (s.cars * per_car + per_block) + s.cars * unserved)
            .sum::<f64>()
    }

    pub fn yards(&self) -> impl Iterator<Item = YardId> + Clone + use<> {
        (0..self.instance.yards.len()).map(YardId::new)
    }

    #[inline]
    pub fn pair(&self, from: YardId, to: YardId) -> usize {
        from.index() * self.instance.yards.len() + to.index()
    }

    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    #[inline]
    pub fn distance(&self, from: YardId, to: YardId) -> f64 {
        self.distances[self.pair(from, to)]
    }

    /// The most cars in a block, tolerance included; below 0 if it may not be built.
    #[inline]
    pub fn capacity(&self, from: YardId, to: YardId) -> f64 {
        self.capacities.get(self.pair(from, to)).unwrap_or(&self.instance.rules.max_block_cars) + TOLERANCE
    }

    #[inline]
    pub fn car_cost(&self, from: YardId, to: YardId) -> f64 {
        let pair = self.pair(from, to);
        self.haulage
            .0
            .get(pair)
            .copied()
            .unwrap_or_else(|| self.instance.rules.car_distance_cost * self.distances[pair])
    }

    #[inline]
    pub fn block_cost(&self, from: YardId, to: YardId) -> f64 {
        self.haulage.1.get(self.pair(from, to)).copied().unwrap_or(self.instance.yards[from].block_cost)
    }

    /// What a shipment costs on a path, the building of its blocks aside.
    pub fn path_cost(&self, id: ShipmentId, path: &[YardId]) -> f64 {
        if path.is_empty() {
            return self.unserved_cost(id);
        }
        let hauling: f64 = path.windows(2).map(|block| self.car_cost(block[0], block[1])).sum();
        let handling: f64 =
            path[1..path.len() - 1].iter().map(|&yard| self.instance.yards[yard].handling_cost).sum();
        self.instance.shipments[id].cars * (hauling + handling)
    }

    pub fn must_serve_all(&self) -> bool {
        self.instance.rules.unserved_car_cost.is_infinite()
    }

    #[inline]
    pub fn unserved_cost(&self, id: ShipmentId) -> f64 {
        if self.must_serve_all() {
            self.penalty
        } else {
            self.instance.rules.unserved_car_cost * self.instance.shipments[id].cars
        }
    }

    /// The least that a shipment can cost.
    #[inline]
    pub fn least_cost(&self, id: ShipmentId) -> f64 {
        let Shipment { origin, destination, cars } = self.instance.shipments[id];
        (self.least_rate * cars * self.distance(origin, destination)).min(self.unserved_cost(id))
    }

    /// How far a shipment may travel, tolerance included. It is finite, so that no path crosses a gap in the track.
    #[inline]
    pub fn longest(&self, id: ShipmentId) -> f64 {
        let Shipment { origin, destination, .. } = self.instance.shipments[id];
        let longest = self.instance.rules.max_detour * self.distance(origin, destination) + TOLERANCE;
        if longest.is_finite() { longest } else { f64::MAX }
    }

    /// Whether a yard with nothing else to do could put `cars` into a block.
    #[inline]
    pub fn could_build(&self, yard: YardId, cars: f64) -> bool {
        let yard = &self.instance.yards[yard];
        yard.max_blocks > 0 && cars <= yard.max_cars + TOLERANCE
    }

    /// The yards at which a shipment could be reclassified.
    pub fn stopovers(&self, id: ShipmentId) -> impl Iterator<Item = YardId> {
        let (Shipment { origin, destination, cars }, longest) =
            (self.instance.shipments[id], self.longest(id));
        let on_the_way =
            move |&yard: &YardId| self.distance(origin, yard) + self.distance(destination, yard) <= longest;
        let any = self.instance.rules.max_reclassifications > 0;
        self.yards()
            .filter(move |&yard| any && yard != origin && yard != destination)
            .filter(on_the_way)
            .filter(move |&yard| self.could_build(yard, cars))
    }

    /// What it typically costs to reclassify a shipment or to build a block: the scale of every decision.
    pub fn cost_unit(&self) -> f64 {
        let Instance { yards, shipments, .. } = &self.instance;
        let handling = yards.iter().map(|yard| yard.handling_cost).sum::<f64>() / yards.len().max(1) as f64;
        let each = self.movable.iter_enumerated().filter(|entry| *entry.1).map(|(id, _)| {
            let Shipment { origin, destination, cars } = shipments[id];
            cars * handling + 0.1 * self.least_cost(id) + self.block_cost(origin, destination)
        });
        let mut each: Vec<f64> = each.filter(|cost| cost.is_normal()).collect();
        each.sort_by(f64::total_cmp);
        each.get(each.len() / 2).copied().unwrap_or(1.0)
    }
}
