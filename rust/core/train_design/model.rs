//! An instance prepared for search: the backbone of potential trains (section 3.2) and distance tables.

use index_vec::{IndexSlice, IndexVec, index_vec};
use rand::RngExt;

use super::detours::Detours;
use super::instance::{Block, BlockId, Instance, Link, Power, SegmentId};
use super::plan::{Plan, RouteId};
use super::tuning::TUNING;
use crate::network::{ByYard, Graph, LinkId, Reach, Ties, YardId};
use crate::search::Random;
use crate::{TOLERANCE, parallel};

/// One way to run a crew segment: a direction and a path.
#[derive(Clone, Debug)]
pub struct Route {
    pub segment: SegmentId,
    pub origin: YardId,
    pub destination: YardId,
    pub distance: f64,
    /// What the reversals within it cost.
    pub reversals: f64,
    pub yards: Vec<YardId>,
    pub links: Vec<LinkId>,
    /// Each link once, with the times that the route passes it.
    pub passes: Vec<(LinkId, u32)>,
}

#[derive(Debug)]
pub struct Model {
    pub instance: Instance,
    pub routes: IndexVec<RouteId, Route>,
    pub ties: IndexVec<SegmentId, Ties>,
    /// False if some segment has too many tied paths to list.
    pub has_every_route: bool,
    /// Where a block at a yard could board a new run: the route, and the yard's position on it.
    pub boardings: IndexVec<YardId, Vec<(RouteId, u32)>>,
    /// The routes that begin at a yard.
    pub departures: IndexVec<YardId, Vec<RouteId>>,
    /// Trains and trips that every design has, exactly so.
    pub locked: Plan,
    /// False for a block that is locked, or that no chain of routes could carry even alone.
    pub servable: IndexVec<BlockId, bool>,
    /// The mean length of the routes whose links are in scale with the traffic.
    pub typical_route_distance: f64,
    pub has_distance_or_yard_rules: bool,
    pub dearest_terminal: f64,
    /// That of a new run.
    pub usual_power: Power,
    detours: Option<Detours>,
    /// The links that routes pass, and every yard's distance over them to a destination.
    crewed: Graph,
    distances: ByYard<f32>,
}

impl Model {
    /// `more_paths` are valid paths of segments that must have a route even where ties are too many to list.
    pub fn new(instance: Instance, more_paths: &[(SegmentId, Vec<YardId>)]) -> Self {
        let yards = instance.yards.len();
        let edge = |(id, link): (LinkId, &Link)| (id, link.ends, link.distance);
        let network = Graph::new(yards, instance.links.iter_enumerated().map(edge));
        let ties = parallel::map(instance.segments.len(), |id| match &instance.segments[id].path[..] {
            [] => Ties::between(&network, instance.segments[id].ends),
            path => Ties { paths: vec![path.to_vec()], arcs: Vec::new(), complete: true },
        });
        let mut ties: IndexVec<SegmentId, Ties> = ties.into();
        for (segment, path) in more_paths {
            if !ties[*segment].paths.contains(path) {
                ties[*segment].paths.push(path.clone());
            }
        }
        let routes = lay_routes(&instance, &network, &ties);

        let mut boardings = index_vec![Vec::new(); yards];
        let mut departures = index_vec![Vec::new(); yards];
        let mut crewed = index_vec![false; instance.links.len()];
        for (id, route) in routes.iter_enumerated() {
            departures[route.origin].push(id);
            for (position, &link) in route.links.iter().enumerate() {
                boardings[route.yards[position]].push((id, position as u32));
                crewed[link] = true;
            }
        }
        let crewed =
            Graph::new(yards, instance.links.iter_enumerated().filter(|&(id, _)| crewed[id]).map(edge));
        let servable = servable(&instance, &crewed);
        let terminals = instance.blocks.iter().zip(&servable).filter(|(_, servable)| **servable);
        let reach = Reach::new(&crewed, terminals.flat_map(|(block, _)| [block.origin, block.destination]));
        let in_scale =
            |route: &&Route| route.links.iter().all(|&link| reach.is_in_scale(instance.links[link].distance));
        let typical_route_distance = routes.iter().filter(in_scale).map(|route| route.distance).sum::<f64>()
            / routes.iter().filter(in_scale).count().max(1) as f64;
        let has_every_route = ties.iter().all(|ties| ties.complete);
        let detours = instance.rules.max_block_detour.is_finite().then(|| Detours::new(&instance, network));
        let mut model = Self {
            has_distance_or_yard_rules: instance.has_distance_or_yard_rules(),
            dearest_terminal: instance.yards.iter().map(|yard| yard.terminal).fold(0.0, f64::max),
            usual_power: Power::UNLIMITED,
            detours,
            instance,
            routes,
            ties,
            has_every_route,
            boardings,
            departures,
            locked: Plan::default(),
            servable,
            typical_route_distance,
            crewed,
            distances: ByYard::new(yards),
        };
        // On a large network this is left to each block's search, which has the clock in view.
        if model.has_distance_or_yard_rules
            && yards * yards.min(model.servable.len()) <= TUNING.quick_distances
        {
            let is_near = |id: BlockId| model.servable[id] && model.direct_distance(id) <= model.furthest(id);
            model.servable = parallel::map(model.servable.len(), |id| is_near(id.into())).into();
        }
        model
    }

    /// How far `max_block_detour` lets a block ride, tolerance included.
    #[inline]
    pub fn longest_ride(&self, block: BlockId) -> f64 {
        self.detours.as_ref().map_or(f64::INFINITY, |detours| detours.longest(&self.instance, block))
    }

    /// The same, or how far as many trains can run as the block may ride, if that is less.
    pub fn furthest(&self, block: BlockId) -> f64 {
        self.longest_ride(block).min(self.reach(self.instance.blocks[block].max_swaps))
    }

    /// How far trains can take a block with so many swaps.
    pub fn reach(&self, swaps: u32) -> f64 {
        if swaps == u32::MAX { f64::INFINITY } else { f64::from(swaps + 1) * self.longest_train() }
    }

    /// Tolerance included.
    #[inline]
    pub fn longest_train(&self) -> f64 {
        self.instance.rules.max_train_distance + TOLERANCE
    }

    /// `plan` must keep every rule.
    pub fn lock(&mut self, plan: Plan) {
        for leg in &plan.legs {
            self.servable[leg.block] = false;
        }
        self.locked = plan;
    }

    pub fn yards(&self) -> usize {
        self.boardings.len()
    }

    /// A lower bound on the distance from each yard to `block`'s destination.
    #[inline]
    pub fn distances_for(&self, block: BlockId) -> &IndexSlice<YardId, [f32]> {
        self.distances_to(self.instance.blocks[block].destination)
    }

    #[inline]
    pub fn distances_to(&self, destination: YardId) -> &IndexSlice<YardId, [f32]> {
        // Rounded down, so that they stay lower bounds.
        let make =
            || self.crewed.distances(destination).iter().map(|&far| (far * (1.0 - 1e-7)) as f32).collect();
        IndexSlice::new(self.distances.row(destination, make))
    }

    /// A lower bound on the distance that `block` must ride.
    pub fn direct_distance(&self, block: BlockId) -> f64 {
        self.distances_for(block)[self.instance.blocks[block].origin].into()
    }

    /// The least that a block can add to any plan: its direct ride, or its penalty if that is lower.
    pub fn least_cost(&self, block: BlockId) -> f64 {
        if !self.servable[block] && !self.locked.legs.iter().any(|leg| leg.block == block) {
            return self.missed_cost(block);
        }
        let rate = self.instance.prices.car_distance * self.instance.blocks[block].cars;
        self.missed_cost(block).min(rate * self.direct_distance(block))
    }

    /// What a typical run costs, with a start and a work event: the scale of every decision about trains.
    pub fn cost_unit(&self) -> f64 {
        let Instance { prices, blocks, .. } = &self.instance;
        let distance = self.typical_route_distance;
        let cars = blocks.iter().map(|block| block.cars).sum::<f64>() / blocks.len().max(1) as f64;
        let run = prices.train_distance * distance + prices.train_start + prices.work_event;
        // Where trains cost next to nothing, other costs decide.
        let unit = run.max(
            0.1 * (prices.car_distance * cars * distance + prices.crew_imbalance + prices.train_imbalance),
        );
        [unit, 0.01 * prices.missed_car * cars].into_iter().find(|&unit| unit > 0.0).unwrap_or(1.0)
    }

    /// A price for each car that must give way to another block. Most find another way, so it is mostly far below that
    /// of a missed car.
    pub fn displaced_car_cost(&self, random: &mut Random) -> f64 {
        random.random::<f64>().powi(TUNING.scarcity.price_power) * self.instance.prices.missed_car
    }

    /// Whether a route leads a block onwards, and has a yard that is within `detour` times the block's direct distance.
    pub fn suits(&self, route: RouteId, block: BlockId, detour: f32) -> bool {
        let (route, origin, to_go) =
            (&self.routes[route], self.instance.blocks[block].origin, self.distances_for(block));
        let come = |yard: YardId| self.distances_to(yard)[origin];
        to_go[route.destination] - to_go[route.origin] < come(route.destination) - come(route.origin)
            && route.yards.iter().any(|&yard| come(yard) + to_go[yard] <= detour * to_go[origin])
    }

    pub fn missed_cost(&self, block: BlockId) -> f64 {
        self.instance.prices.missed_car * self.instance.blocks[block].cars
    }
}

/// Whether links with room for each block join its ends. Blocks that the same links admit share one pass.
fn servable(instance: &Instance, crewed: &Graph) -> IndexVec<BlockId, bool> {
    let mut servable = index_vec![false; instance.blocks.len()];
    if instance.rules.most_aboard() == 0 {
        return servable;
    }
    let sorted = |limit: fn(&Link) -> f64| {
        let mut limits: Vec<_> = instance.links.iter().map(|link| limit(link) + TOLERANCE).collect();
        limits.sort_unstable_by(f64::total_cmp);
        limits
    };
    let (lengths, weights) = (sorted(|link| link.max_length), sorted(|link| link.max_weight));
    let class = |block: &Block| {
        (
            lengths.partition_point(|&most| most < block.length),
            weights.partition_point(|&most| most < block.weight),
        )
    };
    let mut blocks: Vec<_> =
        instance.blocks.iter_enumerated().map(|(id, block)| (class(block), id)).collect();
    blocks.sort_unstable();
    let classes: Vec<_> = blocks.chunk_by(|a, b| a.0 == b.0).collect();
    let joined = parallel::map(classes.len(), |class| {
        let alike = classes[class];
        let roots = crewed.components(|link| instance.links[link].admits(&instance.blocks[alike[0].1]));
        let is_joined =
            move |id: &BlockId| roots[instance.blocks[*id].origin] == roots[instance.blocks[*id].destination];
        alike.iter().map(|entry| entry.1).filter(is_joined).collect::<Vec<_>>()
    });
    joined.into_iter().flatten().for_each(|id| servable[id] = true);
    servable
}

/// Both directions of every path on which a train is allowed at all.
fn lay_routes(
    instance: &Instance,
    network: &Graph,
    ties: &IndexVec<SegmentId, Ties>,
) -> IndexVec<RouteId, Route> {
    let mut routes = IndexVec::new();
    for (segment, ties) in ties.iter_enumerated() {
        for path in &ties.paths {
            for yards in [path.clone(), path.iter().rev().copied().collect()] {
                let links: Vec<_> =
                    yards.windows(2).filter_map(|pair| network.link_between(pair[0], pair[1])).collect();
                let mut sorted = links.clone();
                sorted.sort();
                let passes: Vec<_> =
                    sorted.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as u32)).collect();
                let distance = links.iter().map(|&link| instance.links[link].distance).sum();
                if passes.iter().all(|&(link, times)| times <= instance.links[link].max_trains)
                    && distance <= instance.rules.max_train_distance + TOLERANCE
                {
                    let (origin, destination) = (yards[0], yards[links.len()]);
                    let turns = yards.windows(3).filter(|three| three[0] == three[2]);
                    let reversals = turns.map(|three| instance.yards[three[1]].reversal).sum();
                    routes.push(Route {
                        segment,
                        origin,
                        destination,
                        distance,
                        reversals,
                        yards,
                        links,
                        passes,
                    });
                }
            }
        }
    }
    routes
}
