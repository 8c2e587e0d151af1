//! An instance prepared for search: its distances, what blocks cost, and its locks.

use index_vec::{IndexVec, index_vec};

use super::instance::{Instance, Shipment, ShipmentId};
use super::plan::Plan;
use crate::network::{ByYard, Graph, PairTable, Reach, YardId};
use crate::search::{Watch, typical};
use crate::{TOLERANCE, parallel};

/// No sensible plan sends cars so many times further than any shipment has to go.
const FURTHEST_DETOUR: f64 = 1000.0;
/// So many distances take no time to speak of. The scale of costs is taken from no more.
const QUICK_DISTANCES: usize = 500_000;

/// What blocks cost to haul, in place of the cost of distance.
#[derive(Clone, Debug)]
pub struct Haulage {
    /// A car pays `car_rate` for each unit of distance, but no more than `most_per_car` for one block.
    pub car_rate: f64,
    pub most_per_car: f64,
    /// A block pays these on top of its yard's cost: once, and for each unit of distance.
    pub per_block: f64,
    pub block_rate: f64,
    /// For blocks that are known better: the least that a car pays, and what the block pays beyond the above.
    pub known: PairTable<[f64; 2]>,
}

#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    graph: Graph,
    reach: Reach,
    /// On a small network all distances are in `square`, which is the quickest; otherwise that is empty.
    square: Vec<f64>,
    distances: ByYard<f64>,
    /// With candidates; below 0 for a block that may not be built.
    capacities: Option<PairTable<f64>>,
    /// With candidates, where each yard may send a block.
    pub targets: Option<IndexVec<YardId, Vec<YardId>>>,
    haulage: Option<Haulage>,
    /// No block moves a car over a unit of distance for less.
    pub least_rate: f64,
    /// The charge for a broken rule, which outweighs the cost of any plan.
    pub penalty: f64,
    /// Paths that every design has.
    pub locked: Plan,
    /// Blocks that every design must send some shipment by.
    pub required: Vec<[YardId; 2]>,
    /// False for a shipment that is locked, or that is known to have no legal path.
    pub movable: IndexVec<ShipmentId, bool>,
}

impl Model {
    /// Runs on the current rayon pool. Once `watch` halts, it takes the shipments left to have a legal path.
    pub fn new(instance: Instance, watch: &Watch) -> Self {
        let yards = instance.yards.len();
        let graph = Graph::new(
            yards,
            instance.links.iter().enumerate().map(|(id, link)| (id.into(), link.0, link.1)),
        );
        let rows = if yards * yards <= QUICK_DISTANCES { yards } else { 0 };
        let mut model = Self {
            square: parallel::map(rows, |yard| graph.distances(yard.into())).into_iter().flatten().collect(),
            reach: Reach::new(&graph, instance.shipments.iter().flat_map(|s| [s.origin, s.destination])),
            graph,
            distances: ByYard::new(yards),
            capacities: None,
            targets: None,
            haulage: None,
            required: Vec::new(),
            least_rate: instance.rules.car_distance_cost,
            penalty: 0.0,
            locked: index_vec![Vec::new(); instance.shipments.len()],
            movable: IndexVec::new(),
            instance,
        };
        if let Some(candidates) = &model.instance.candidates {
            let (mut capacities, mut targets) = (PairTable::new(yards, -1.0), index_vec![Vec::new(); yards]);
            for &([from, to], most) in candidates {
                capacities.set(from, to, most);
                targets[from].push(to);
            }
            (model.capacities, model.targets) = (Some(capacities), Some(targets));
        }
        let shipments = model.instance.shipments.len();
        let is_late = || model.targets.is_some() && watch.halted().is_some();
        let movable = parallel::map(shipments, |id| is_late() || model.has_legal_path(id.into()));
        model.movable = movable.into();
        model.penalty = model.dearest_plan();
        model
    }

    /// Whether the shipment could be served if it were alone on the railway.
    pub fn has_legal_path(&self, id: ShipmentId) -> bool {
        let Shipment { origin, destination, cars } = self.instance.shipments[id];
        if !self.could_build(origin, cars) || !self.joins(origin, destination) {
            return false;
        }
        let Some(targets) = &self.targets else { return cars <= self.capacity(origin, destination) };
        if cars <= self.capacity(origin, destination) {
            return true;
        }
        let longest = self.longest(id);
        // The least distance to each yard, by one more block each round.
        let mut nearest = vec![f64::INFINITY; targets.len()];
        let mut reached = vec![(origin, 0.0)];
        for _ in 0..=self.instance.rules.max_reclassifications.min(targets.len() as u32) {
            for (from, so_far) in std::mem::take(&mut reached) {
                for &to in targets[from].iter().filter(|&&to| cars <= self.capacity(from, to)) {
                    let distance = so_far + self.distance(from, to);
                    if distance + self.distance(destination, to) <= longest && distance < nearest[to.index()]
                    {
                        if to == destination {
                            return true;
                        }
                        nearest[to.index()] = distance;
                        reached.extend(self.could_build(to, cars).then_some((to, distance)));
                    }
                }
            }
        }
        false
    }

    /// Together, `plan` and the `required` blocks must keep every limit, though blocks may still be too small.
    pub fn lock(&mut self, plan: Plan, required: Vec<[YardId; 2]>) {
        self.required = required;
        for (movable, path) in self.movable.iter_mut().zip(&plan) {
            *movable &= path.is_empty();
        }
        self.locked = plan;
    }

    pub fn set_haulage(&mut self, haulage: Haulage) {
        self.least_rate = haulage.car_rate.min(haulage.most_per_car / self.reach.diameter);
        self.haulage = Some(haulage);
        self.penalty = self.dearest_plan();
    }

    /// Well above what any sensible plan costs, and yet small enough to leave the digits of real costs intact.
    fn dearest_plan(&self) -> f64 {
        let Instance { yards, shipments, rules, .. } = &self.instance;
        let Reach { diameter, traffic_diameter, .. } = self.reach;
        let far =
            if traffic_diameter > 0.0 { diameter.min(FURTHEST_DETOUR * traffic_diameter) } else { diameter };
        let mut per_car = yards.iter().map(|yard| yard.handling_cost).fold(0.0, f64::max);
        let mut per_block = yards.iter().map(|yard| yard.block_cost).fold(0.0, f64::max);
        per_car += far * rules.car_distance_cost;
        if let Some(haulage) = &self.haulage {
            let known = |place: usize| haulage.known.values().map(|known| known[place]).fold(0.0, f64::max);
            per_car += far * haulage.car_rate + known(0);
            per_block += haulage.per_block + far * haulage.block_rate + known(1);
        }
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

    /// On a large network, each yard's distances take time and memory when they are first asked for. So where either way round will do,
    /// `from` should be the yard that is more surely in use.
    #[inline]
    pub fn distances(&self, from: YardId) -> &[f64] {
        let yards = self.instance.yards.len();
        let row = self.square.get(from.index() * yards..(from.index() + 1) * yards);
        row.unwrap_or_else(|| self.distances.row(from, || self.graph.distances(from).raw))
    }

    #[inline]
    pub fn distance(&self, from: YardId, to: YardId) -> f64 {
        match self.square.get(from.index() * self.instance.yards.len() + to.index()) {
            Some(&distance) => distance,
            None => self.distances(from)[to.index()],
        }
    }

    #[inline]
    pub fn joins(&self, from: YardId, to: YardId) -> bool {
        self.reach.joins(from, to)
    }

    /// The most cars in a block, tolerance included; below 0 if it may not be built.
    #[inline]
    pub fn capacity(&self, from: YardId, to: YardId) -> f64 {
        self.capacities.as_ref().map_or(self.instance.rules.max_block_cars, |most| most.get(from, to))
            + TOLERANCE
    }

    #[inline]
    pub fn car_cost(&self, from: YardId, to: YardId) -> f64 {
        self.car_cost_over(from, to, self.distance(from, to))
    }

    /// The same, for a caller that has the block's `distance`.
    #[inline]
    pub fn car_cost_over(&self, from: YardId, to: YardId, distance: f64) -> f64 {
        match &self.haulage {
            None => self.instance.rules.car_distance_cost * distance,
            Some(haulage) => {
                (haulage.car_rate * distance).min(haulage.most_per_car).max(haulage.known.get(from, to)[0])
            }
        }
    }

    #[inline]
    pub fn block_cost(&self, from: YardId, to: YardId) -> f64 {
        let hauling = |haulage: &Haulage| {
            haulage.per_block + haulage.block_rate * self.distance(from, to) + haulage.known.get(from, to)[1]
        };
        self.instance.yards[from].block_cost + self.haulage.as_ref().map_or(0.0, hauling).max(0.0)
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

    /// False if no legal path of the shipment has this block. True does not prove that one has.
    pub fn could_take(&self, id: ShipmentId, [from, to]: [YardId; 2]) -> bool {
        let Shipment { origin, destination, cars } = self.instance.shipments[id];
        let stops = u32::from(from != origin) + u32::from(to != destination);
        to != origin
            && from != destination
            && stops <= self.instance.rules.max_reclassifications
            && self.could_build(from, cars)
            && (to == destination || self.could_build(to, cars))
            && cars <= self.capacity(from, to)
            && self.distance(from, origin) + self.distance(from, to) + self.distance(to, destination)
                <= self.longest(id)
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
        let handling = typical(yards.iter().map(|yard| yard.handling_cost));
        let is_small = !self.square.is_empty();
        let stride = if is_small { 1 } else { 1 + shipments.len() * yards.len() / QUICK_DISTANCES };
        let each = self.movable.iter_enumerated().filter(|entry| *entry.1).step_by(stride).map(|(id, _)| {
            let Shipment { origin, destination, cars } = shipments[id];
            cars * handling + 0.1 * self.least_cost(id) + self.block_cost(origin, destination)
        });
        let mut each: Vec<f64> = each.filter(|cost| cost.is_normal()).collect();
        each.sort_unstable_by(f64::total_cmp);
        each.get(each.len() / 2).copied().unwrap_or(1.0)
    }
}
