//! An instance prepared for search: its distances, what blocks cost, what is legal, and its locks.

mod chains;
mod costs;
mod legal;

use index_vec::{IndexVec, index_vec};

use super::instance::{BlockKey, Instance, Link, ShipmentId};
use super::plan::{Plan, Route};
use super::tuning::TUNING;
use crate::network::{ByYard, Edge, Graph, PairTable, Reach, YardId};
use crate::parallel;
use crate::search::Watch;
use chains::Chains;
pub use costs::Haulage;

#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    pub graph: Graph,
    reach: Reach,
    /// On a small network all distances are in `square`, which is the quickest; otherwise that is empty.
    square: Vec<f64>,
    distances: ByYard<f64>,
    /// From each yard, the last arc of the shortest route to every other.
    trees: ByYard<u32>,
    /// By origin, if any block has a distance of its own; below 0 for one that has none. Like `distances`, only some
    /// yards have a row.
    block_distances: Vec<Vec<f64>>,
    /// Where blocks differ in it; below 0 for one that may not be built.
    capacities: Option<PairTable<f64>>,
    /// With candidates, where each yard may send a block.
    pub targets: Option<IndexVec<YardId, Vec<YardId>>>,
    chains: Option<Chains>,
    haulage: Option<Haulage>,
    /// No block moves a car over a unit of distance for less.
    pub least_rate: f64,
    /// No yard that may reclassify a car charges less for that.
    pub least_handling: f64,
    /// No block costs more to build.
    pub dearest_block: f64,
    /// The charge for a broken rule, which outweighs the cost of any plan.
    pub penalty: f64,
    /// Trips and routes that every design has.
    pub locked: Plan,
    /// Blocks that every design must send some shipment by, and in order, those whose routes are locked.
    pub required: Vec<BlockKey>,
    pub pinned: Vec<BlockKey>,
    /// False for a shipment that is locked, or that is known to have no legal path.
    pub movable: IndexVec<ShipmentId, bool>,
    pub must_serve_any: bool,
    pub has_least_sizes: bool,
    pub smallest_block: f64,
    /// Whether blocks need routes: links have limits, or a lock has routes.
    pub is_routed: bool,
    pub has_class_or_car_rules: bool,
}

impl Model {
    /// Runs on the current rayon pool. Once `watch` halts, it takes the shipments left to have a legal path.
    pub fn new(instance: Instance, watch: &Watch) -> Self {
        let (yards, shipments) = (instance.yards.len(), instance.shipments.len());
        let links = instance.links.iter().enumerate();
        let graph = Graph::new(yards, links.map(|(id, link)| (id.into(), link.ends, link.distance)));
        let rows = if yards * yards <= TUNING.quick_distances { yards } else { 0 };
        let mut model = Self {
            square: parallel::map(rows, |yard| graph.distances(yard.into())).into_iter().flatten().collect(),
            reach: Reach::new(&graph, instance.shipments.iter().flat_map(|s| [s.origin, s.destination])),
            graph,
            distances: ByYard::new(yards),
            trees: ByYard::new(yards),
            block_distances: Vec::new(),
            capacities: None,
            targets: None,
            chains: None,
            haulage: None,
            least_rate: instance.rules.car_distance_cost,
            least_handling: (instance.yards.iter().filter(|yard| yard.max_reclassified_cars > 0.0))
                .map(|yard| yard.handling_cost)
                .reduce(f64::min)
                .unwrap_or(0.0),
            dearest_block: instance.yards.iter().map(|yard| yard.block_cost).fold(0.0, f64::max),
            penalty: 0.0,
            locked: Plan::empty(shipments),
            required: Vec::new(),
            pinned: Vec::new(),
            movable: IndexVec::new(),
            must_serve_any: instance
                .shipments
                .iter()
                .any(|shipment| shipment.unserved_car_cost.is_infinite()),
            has_least_sizes: instance.rules.min_block_cars > 0.0
                || instance.block_sizes.iter().any(|size| size[1] > 0.0),
            smallest_block: instance.smallest_block(),
            is_routed: instance.limits_links(),
            has_class_or_car_rules: instance.has_class_or_car_rules(),
            instance,
        };
        model.limit_blocks();
        let is_late = || model.targets.is_some() && watch.halted().is_some();
        model.movable = parallel::map(shipments, |id| is_late() || model.has_legal_path(id.into())).into();
        if model.has_class_or_car_rules && model.has_least_sizes {
            model.rule_out_small_direct_traffic();
        }
        model.penalty = model.dearest_plan();
        model
    }

    /// Takes in the candidates and the blocks' own distances.
    fn limit_blocks(&mut self) {
        let yards = self.instance.yards.len();
        if let Some(candidates) = &self.instance.candidates {
            let (mut capacities, mut targets) = (PairTable::new(yards, -1.0), index_vec![Vec::new(); yards]);
            for &([from, to], most) in candidates {
                capacities.set(from, to, most);
                targets[from].push(to);
            }
            (self.capacities, self.targets) = (Some(capacities), Some(targets));
            self.chains = Chains::new(yards, candidates);
        }
        for ([from, to], distance) in std::mem::take(&mut self.instance.block_distances) {
            self.block_distances.resize(yards, Vec::new());
            self.block_distances[from.index()].resize(yards, -1.0);
            self.block_distances[from.index()][to.index()] = distance;
            if self.distance(from, to) > self.longest_route(from, to) {
                let most = self.instance.rules.max_block_cars;
                self.capacities.get_or_insert_with(|| PairTable::new(yards, most)).set(from, to, -1.0);
            }
        }
    }

    /// Together, `plan` and the `required` blocks must keep every limit, though blocks may still be too small.
    pub fn lock(&mut self, plan: Plan, required: Vec<BlockKey>, pinned: Vec<BlockKey>) {
        (self.required, self.pinned) = (required, pinned);
        self.pinned.sort_unstable();
        self.is_routed |= !self.pinned.is_empty();
        self.has_class_or_car_rules |= self.is_routed;
        for (movable, path) in self.movable.iter_mut().zip(&plan.paths) {
            *movable &= path.is_empty();
        }
        self.locked = plan;
    }

    /// Whether [`Self::chain_costs`] are known.
    #[inline]
    pub fn has_chains(&self) -> bool {
        self.chains.is_some()
    }

    pub fn yards(&self) -> impl Iterator<Item = YardId> + Clone + use<> {
        (0..self.instance.yards.len()).map(YardId::new)
    }

    /// On a large network, each yard's distances take time and memory when they are first asked for. So where either
    /// way round will do, `from` should be the yard that is more surely in use.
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

    #[inline]
    pub fn link(&self, arc: u32) -> &Link {
        &self.instance.links[arc as usize / 2]
    }

    /// In the order in which the arc passes them.
    #[inline]
    pub fn ends(&self, arc: u32) -> [YardId; 2] {
        let (ends, back) = (self.link(arc).ends, arc as usize % 2);
        [ends[back], ends[1 - back]]
    }

    #[inline]
    pub fn arc_along(&self, edge: &Edge) -> u32 {
        2 * edge.link.raw() + u32::from(self.instance.links[edge.link.index()].ends[0] == edge.to)
    }

    /// The arcs of the shortest route between two yards that track joins, from the last to the first.
    pub fn shortest_arcs(&self, from: YardId, to: YardId) -> impl Iterator<Item = u32> {
        let tree = self.trees.row(from, || self.cheapest_tree(from, |arc| self.link(arc).distance).1);
        self.back_along(|yard| tree[yard.index()], from, to)
    }

    /// The arcs of a route from the last to the first, given the arc that leads to each yard.
    pub fn back_along(
        &self,
        arc_to: impl Fn(YardId) -> u32,
        from: YardId,
        mut to: YardId,
    ) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let arc = (to != from).then(|| arc_to(to))?;
            to = self.ends(arc)[0];
            Some(arc)
        })
    }

    /// The least cost from a yard to every other, and the last arc of each such route.
    pub fn cheapest_tree(&self, from: YardId, cost: impl Fn(u32) -> f64) -> (Vec<f64>, Vec<u32>) {
        let mut tree = vec![0; self.instance.yards.len()];
        let costs = self.graph.cheapest(
            from,
            |edge| cost(self.arc_along(edge)),
            |edge| tree[edge.to.index()] = self.arc_along(edge),
        );
        (costs.raw, tree)
    }

    /// Keeps the memory of `route`.
    pub fn set_shortest(&self, route: &mut Route, from: YardId, to: YardId) {
        route.arcs.clear();
        route.arcs.extend(self.shortest_arcs(from, to));
        route.arcs.reverse();
        route.distance = self.distance(from, to);
    }

    pub fn is_shortest(&self, route: &Route, from: YardId, to: YardId) -> bool {
        self.shortest_arcs(from, to).eq(route.arcs.iter().rev().copied())
    }

    /// None unless a link joins each yard to the next.
    pub fn route_through(&self, yards: &[YardId]) -> Option<Route> {
        let arc = |pair: &[YardId]| {
            self.graph.edges(pair[0]).iter().find(|edge| edge.to == pair[1]).map(|edge| self.arc_along(edge))
        };
        let arcs = yards.windows(2).map(arc).collect::<Option<Vec<_>>>()?;
        Some(Route { distance: arcs.iter().map(|&arc| self.link(arc).distance).sum(), arcs })
    }

    /// The yards of a detour, or else of the shortest route.
    pub fn yards_on(&self, detour: Option<&Route>, from: YardId, to: YardId) -> Vec<YardId> {
        let mut shortest = Route::default();
        if detour.is_none() {
            self.set_shortest(&mut shortest, from, to);
        }
        let arcs = detour.unwrap_or(&shortest).arcs.iter();
        std::iter::once(from).chain(arcs.map(|&arc| self.ends(arc)[1])).collect()
    }

    /// Each block of a plan with the yards of its route, if blocks need routes.
    pub fn routes(&self, plan: &Plan) -> Vec<(BlockKey, Vec<YardId>)> {
        let served = plan.paths.iter().zip(&self.instance.shipments).filter(|_| self.is_routed);
        let mut blocks: Vec<_> = served.flat_map(|(path, shipment)| shipment.blocks(path)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks.into_iter().map(|key| (key, self.yards_on(plan.detour(key), key.from, key.to))).collect()
    }
}
