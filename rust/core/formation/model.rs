//! A formation instance, and what is worked out from it once.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use super::curve::Curve;
use super::design::Plan;
use super::router::Router;
use crate::TOLERANCE;
use crate::network::{Graph, YardId};

index_type!(ShipmentId);
index_type!(TrainId);
index_type!(
    /// Something with a load: each link forwards and then backwards, and after those each train.
    ResourceId
);

/// No limit is infinity.
#[derive(Clone, Copy, Debug)]
pub struct Resource {
    /// The time of a car without congestion.
    pub base: f64,
    pub capacity: f64,
    pub max_cars: f64,
    pub min_cars: f64,
}

pub struct Link {
    pub ends: [YardId; 2],
    pub each_way: Resource,
}

pub struct Train {
    /// Follows links, and passes no yard twice.
    pub path: Vec<YardId>,
    pub own: Resource,
}

#[derive(Clone, Copy, Debug)]
pub struct Shipment {
    pub origin: YardId,
    pub destination: YardId,
    pub cars: f64,
}

/// An infinite cost makes its rule a hard one.
pub struct Rules {
    pub curve: Curve,
    pub max_detour: f64,
    pub overload_cost: f64,
    pub underload_cost: f64,
}

pub struct Instance {
    pub yards: usize,
    pub links: Vec<Link>,
    pub trains: IndexVec<TrainId, Train>,
    pub shipments: IndexVec<ShipmentId, Shipment>,
    pub rules: Rules,
}

/// A node of the tree that the paths of the trains from one yard form.
pub(super) struct Branch {
    pub yard: YardId,
    pub link: ResourceId,
    /// The links before this one.
    pub depth: usize,
    /// From the root.
    pub time: f64,
    /// The tree is listed in preorder, and this is the first place after this node's subtree.
    pub end: usize,
    /// The trains that end here.
    pub trains: Vec<TrainId>,
}

pub struct Model {
    pub instance: Instance,
    pub resources: IndexVec<ResourceId, Resource>,
    /// A train's links in order, and then the train itself.
    pub(super) uses: IndexVec<TrainId, Vec<ResourceId>>,
    pub(super) trees: IndexVec<YardId, Vec<Branch>>,
    /// For each yard that is a destination, the least time on links from every yard.
    pub(super) time_to: IndexVec<YardId, IndexVec<YardId, f64>>,
    /// Each shipment's locked itinerary, or else its quickest without congestion; empty if none was found.
    pub usual: Plan,
    pub movable: IndexVec<ShipmentId, bool>,
    pub(super) least_yard_time: f64,
    /// No car adds less than this share of its base time.
    pub(super) least_factor: f64,
    pub(super) mean_cars: f64,
    pub(super) total_cars: f64,
    pub(super) convex: bool,
}

impl Model {
    /// Runs on the current rayon pool.
    pub fn new(instance: Instance) -> Self {
        let links = instance.links.iter().enumerate();
        let graph =
            Graph::new(instance.yards, links.map(|(n, link)| (n.into(), link.ends, link.each_way.base)));
        let both_ways = instance.links.iter().flat_map(|link| [link.each_way; 2]);
        let resources: IndexVec<_, _> =
            both_ways.chain(instance.trains.iter().map(|train| train.own)).collect();
        let directed = |hop: &[YardId]| {
            let link = graph.link_between(hop[0], hop[1]).expect("a train follows links").index();
            ResourceId::new(2 * link + usize::from(instance.links[link].ends[0] != hop[0]))
        };
        let own = |train: TrainId| ResourceId::new(2 * instance.links.len() + train.index());
        let uses = (instance.trains.iter_enumerated())
            .map(|(id, train)| train.path.windows(2).map(directed).chain([own(id)]).collect())
            .collect();
        let mut time_to = index_vec![IndexVec::new(); instance.yards];
        for shipment in &instance.shipments {
            if time_to[shipment.destination].is_empty() {
                time_to[shipment.destination] = graph.distances(shipment.destination);
            }
        }
        let (curve, count) = (&instance.rules.curve, instance.shipments.len());
        let total_cars: f64 = instance.shipments.iter().map(|shipment| shipment.cars).sum();
        let mut model = Self {
            trees: trees(&instance, &uses, &resources),
            least_yard_time: instance
                .trains
                .iter()
                .map(|train| train.own.base)
                .reduce(f64::min)
                .unwrap_or(0.0),
            least_factor: if curve.is_convex() { curve.factor(0.0).min(1.0) } else { 0.0 },
            mean_cars: (total_cars / count.max(1) as f64).max(TOLERANCE),
            convex: curve.is_convex(),
            usual: Plan::new(),
            movable: index_vec![true; count],
            instance,
            resources,
            uses,
            time_to,
            total_cars,
        };
        let quickest = |router: &mut Router, id: usize| router.quickest(id.into());
        model.usual =
            (0..count).into_par_iter().map_init(|| Router::new(&model), quickest).collect::<Vec<_>>().into();
        model
    }

    pub fn lock(&mut self, plan: Plan) {
        for (id, trains) in plan.into_iter_enumerated().filter(|(_, trains)| !trains.is_empty()) {
            (self.usual[id], self.movable[id]) = (trains, false);
        }
    }

    pub(super) fn resource_of(&self, train: TrainId) -> ResourceId {
        ResourceId::new(2 * self.instance.links.len() + train.index())
    }

    pub fn used_by<'a>(&'a self, trains: &'a [TrainId]) -> impl Iterator<Item = ResourceId> + Clone + 'a {
        trains.iter().flat_map(|&train| &self.uses[train]).copied()
    }

    /// The car-hours of a load.
    #[inline]
    pub fn time(&self, id: ResourceId, load: f64) -> f64 {
        let Resource { base, capacity, .. } = self.resources[id];
        base * load
            * if capacity.is_finite() { self.instance.rules.curve.factor(load / capacity) } else { 1.0 }
    }

    /// A load's cost, and by how many cars it breaks hard rules. Any breach counts for a part of a shipment more.
    #[inline]
    pub(super) fn assess(&self, id: ResourceId, load: f64) -> (f64, f64) {
        let (resource, rules) = (&self.resources[id], &self.instance.rules);
        let (mut cost, mut excess) = (self.time(id, load), 0.0);
        let short = if load > 0.0 { resource.min_cars - load } else { 0.0 };
        for (beyond, price) in
            [(load - resource.max_cars, rules.overload_cost), (short, rules.underload_cost)]
        {
            if beyond > 0.0 && price.is_finite() {
                cost += price * beyond;
            } else if beyond > TOLERANCE {
                excess += beyond + 0.2 * self.mean_cars;
            }
        }
        (cost, excess)
    }

    /// A line `slope * load - clearance` that is nowhere above [`Self::time`]. On a convex curve, it touches
    /// at `load`.
    pub fn tangent(&self, id: ResourceId, load: f64) -> (f64, f64) {
        let (Resource { base, capacity, .. }, curve) = (self.resources[id], &self.instance.rules.curve);
        if capacity.is_infinite() {
            return (base, 0.0);
        }
        let slope = curve.marginal(load / capacity).max(0.0);
        let clearance = match curve {
            Curve::Points(points) if !self.convex => {
                base * capacity * Curve::clearance(points, slope, self.total_cars / capacity)
            }
            _ => (base * slope * load - self.time(id, load)).max(0.0),
        };
        (base * slope, clearance)
    }

    /// The time of a typical car's whole trip, without congestion.
    pub fn typical_trip(&self) -> f64 {
        let time: f64 =
            self.usual.iter().flat_map(|trains| self.used_by(trains)).map(|r| self.resources[r].base).sum();
        if time > 0.0 { time / self.usual.len() as f64 } else { 1.0 }
    }

    /// What a typical shipment costs.
    pub fn cost_unit(&self) -> f64 {
        self.typical_trip() * self.mean_cars
    }
}

fn trees(
    instance: &Instance,
    uses: &IndexVec<TrainId, Vec<ResourceId>>,
    resources: &IndexVec<ResourceId, Resource>,
) -> IndexVec<YardId, Vec<Branch>> {
    let mut order: Vec<_> = instance.trains.indices().collect();
    order.sort_by_key(|&train| &instance.trains[train].path);
    let mut trees: IndexVec<YardId, Vec<Branch>> = (0..instance.yards).map(|_| Vec::new()).collect();
    // The places of the branches along the path before.
    let (mut open, mut before): (Vec<usize>, &[YardId]) = (Vec::new(), &[]);
    for train in order {
        let path = &instance.trains[train].path;
        let tree = &mut trees[path[0]];
        open.truncate(path.iter().zip(before).take_while(|(a, b)| a == b).count().saturating_sub(1));
        for depth in open.len()..path.len() - 1 {
            let link = uses[train][depth];
            let time = open.last().map_or(0.0, |&place| tree[place].time) + resources[link].base;
            open.push(tree.len());
            tree.push(Branch { yard: path[depth + 1], link, depth, time, end: 0, trains: Vec::new() });
        }
        for &place in &open {
            tree[place].end = tree.len();
        }
        tree[open[open.len() - 1]].trains.push(train);
        before = path;
    }
    trees
}
