//! An instance prepared for search: its resources, and its trains as trees.

use std::ops::Range;

use index_vec::{IndexSlice, IndexVec, index_vec};

use super::catalogue::Stretch;
use super::curve::Curve;
use super::instance::{Instance, Resource, ShipmentId, TrainId};
use super::plan::Plan;
use crate::network::{ByYard, Graph, YardId};
use crate::{TOLERANCE, parallel};

index_type!(
    /// Something with a load: each link forwards and then backwards, and after those each train.
    ResourceId
);

/// A node of the tree that the paths of the trains from one yard form.
pub(super) struct Branch {
    pub yard: YardId,
    pub link: ResourceId,
    /// The links before this one.
    pub depth: u32,
    /// From the root.
    pub time: f64,
    /// The tree is listed in preorder, and this is the first place after this node's subtree.
    pub end: u32,
    /// The trains that end here, as places in [`Model::by_path`].
    pub trains: Range<u32>,
}

pub struct Model {
    pub instance: Instance,
    pub resources: IndexVec<ResourceId, Resource>,
    /// The link from each of the instance's stops to the next, where there is one.
    stop_links: Vec<ResourceId>,
    by_path: Vec<TrainId>,
    pub(super) trees: IndexVec<YardId, Vec<Branch>>,
    graph: Graph,
    times: ByYard<f64>,
    /// How many shipments had no time to look for an itinerary.
    pub untried: usize,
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
    pub(super) fn without_itineraries(instance: Instance) -> Self {
        let links = instance.links.iter().enumerate();
        let graph =
            Graph::new(instance.yards, links.map(|(n, link)| (n.into(), link.ends, link.each_way.base)));
        let both_ways = instance.links.iter().flat_map(|link| [link.each_way; 2]);
        let resources: IndexVec<_, _> =
            both_ways.chain(instance.trains.iter().map(|train| train.own)).collect();
        let directed = |hop: &[YardId]| {
            let link = graph.link_between(hop[0], hop[1])?.index();
            Some(ResourceId::new(2 * link + usize::from(instance.links[link].ends[0] != hop[0])))
        };
        let stop_links = parallel::map(instance.stops.len().saturating_sub(1), |at| {
            directed(&instance.stops[at..at + 2]).unwrap_or(ResourceId::new(0))
        });
        let mut by_path: Vec<_> = instance.trains.indices().collect();
        by_path.sort_unstable_by_key(|&train| (instance.trains[train].path.of(&instance.stops), train));
        let (curve, count) = (&instance.rules.curve, instance.shipments.len());
        let total_cars: f64 = instance.shipments.iter().map(|shipment| shipment.cars).sum();
        let mut model = Self {
            trees: IndexVec::new(),
            times: ByYard::new(instance.yards),
            untried: 0,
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
            stop_links,
            by_path,
            graph,
            total_cars,
        };
        let first_of =
            |yard: usize| model.by_path.partition_point(|&train| model.path(train)[0].index() < yard) as u32;
        let trees =
            parallel::map(model.instance.yards, |yard| model.tree(first_of(yard)..first_of(yard + 1)));
        model.trees = trees.into();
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
        trains.iter().flat_map(|&train| self.links_of(train).iter().copied().chain([self.resource_of(train)]))
    }

    #[inline]
    pub fn path(&self, train: TrainId) -> &[YardId] {
        self.instance.trains[train].path.of(&self.instance.stops)
    }

    #[inline]
    pub(super) fn links_of(&self, train: TrainId) -> &[ResourceId] {
        let Stretch { first, links } = self.instance.trains[train].path;
        &self.stop_links[first as usize..][..links as usize]
    }

    #[inline]
    pub(super) fn ending_at(&self, branch: &Branch) -> &[TrainId] {
        &self.by_path[branch.trains.start as usize..branch.trains.end as usize]
    }

    /// The least time on links from every yard.
    #[inline]
    pub(super) fn time_to(&self, destination: YardId) -> &IndexSlice<YardId, [f64]> {
        IndexSlice::new(self.times.row(destination, || self.graph.distances(destination).raw))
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

    /// The tree of these places in `by_path`, whose trains all start at one yard.
    fn tree(&self, places: Range<u32>) -> Vec<Branch> {
        let mut tree: Vec<Branch> = Vec::with_capacity(places.len());
        // The places of the branches along the path before.
        let (mut open, mut before): (Vec<usize>, &[YardId]) = (Vec::new(), &[]);
        for place in places {
            let train = self.by_path[place as usize];
            let path = self.path(train);
            open.truncate(path.iter().zip(before).take_while(|(a, b)| a == b).count().saturating_sub(1));
            for depth in open.len()..path.len() - 1 {
                let link = self.links_of(train)[depth];
                let time = open.last().map_or(0.0, |&branch| tree[branch].time) + self.resources[link].base;
                open.push(tree.len());
                tree.push(Branch {
                    yard: path[depth + 1],
                    link,
                    depth: depth as u32,
                    time,
                    end: 0,
                    trains: place..place,
                });
            }
            for &branch in &open {
                tree[branch].end = tree.len() as u32;
            }
            tree[open[open.len() - 1]].trains.end = place + 1;
            before = path;
        }
        tree
    }
}
