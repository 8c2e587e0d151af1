//! A design without its trains: how many runs each route has, and which links each block passes.
//!
//! Where links are scarce, most of the cost is settled by which way their few trains run, and by who gets the room on
//! them. A sketch knows only that, so its steps are many times quicker than a design's. It pools the room of the runs
//! over a link, and ignores swaps, work events and imbalances.
//!
//! Arc `2 * link` runs a link as listed, and the next arc runs it back.

mod steps;
mod way;

use index_vec::{IndexVec, index_vec};

use super::design::Design;
use super::instance::BlockId;
use super::model::Model;
use super::plan::RouteId;
use super::tuning::TUNING;
use crate::network::{LinkId, YardId};
use crate::{TOLERANCE, take_out};

index_type!(ArcId);

impl ArcId {
    fn link(self) -> LinkId {
        LinkId::new(self.index() / 2)
    }

    fn reversed(self) -> Self {
        Self::new(self.index() ^ 1)
    }
}

/// Length, weight and blocks.
type Size = [f64; 3];

#[derive(Clone, Default)]
struct Arc {
    to: YardId,
    distance: f64,
    /// What one train holds.
    limits: Size,
    /// What is left on all its trains. It is below 0 until an overload is relieved.
    room: Size,
    cars: f64,
    trains: u32,
    /// For a whole train's room. It rises when a block must leave the arc, and so sends those that can another way.
    toll: f64,
    riders: Vec<BlockId>,
    /// The routes over it.
    routes: Vec<RouteId>,
}

impl Arc {
    #[inline]
    fn takes(&self, size: Size) -> bool {
        // Rounding builds up in the room. That does no harm: real trains are measured afresh.
        (0..3).all(|measure| size[measure] <= self.room[measure] + 1e-9 * self.limits[measure])
    }

    #[inline]
    fn is_overloaded(&self) -> bool {
        !self.takes([0.0; 3])
    }

    /// Whether a train with nothing else on it would.
    #[inline]
    fn admits(&self, size: Size) -> bool {
        size[0] <= self.limits[0] && size[1] <= self.limits[1]
    }

    /// The room that its `count`th train adds. Blocks are whole, so several trains never fill up together.
    #[inline]
    fn room_of_train(&self, count: u32) -> Size {
        let share = if count > 1 { TUNING.sketch.packing } else { 1.0 };
        [share * self.limits[0], share * self.limits[1], self.limits[2]]
    }
}

#[derive(Clone, Copy)]
enum Edit {
    Runs(RouteId, i32),
    Boarded(BlockId),
    /// With the place of its way in `Sketch::old_ways`.
    Lifted(BlockId, usize),
}

#[derive(Clone)]
pub struct Sketch<'m> {
    model: &'m Model,
    arcs: IndexVec<ArcId, Arc>,
    leaving: IndexVec<YardId, Vec<ArcId>>,
    route_arcs: IndexVec<RouteId, Vec<ArcId>>,
    /// Without the locked ones.
    runs: IndexVec<RouteId, u32>,
    spare_passes: IndexVec<LinkId, u32>,
    /// Empty for a block that is missed.
    ways: IndexVec<BlockId, Vec<ArcId>>,
    missed: Vec<BlockId>,
    cost: f64,
    mean_worth: f64,
    toll_rise: f64,
    journal: Vec<Edit>,
    old_ways: Vec<ArcId>,
    finder: way::Finder,
    /// What the current step has done: the blocks that it must insert, and the arcs whose load or trains it changed.
    waiting: Vec<BlockId>,
    touched: Vec<ArcId>,
}

impl<'m> Sketch<'m> {
    pub fn of(design: &Design<'m>) -> Self {
        let (model, instance) = (design.model, &design.model.instance);
        let all = [0, 1, 2]
            .map(|measure| instance.blocks.indices().map(|id| size_of(model, id)[measure]).sum::<f64>());
        let mut arcs = IndexVec::<ArcId, Arc>::new();
        for link in &instance.links {
            let limits = [link.max_length, link.max_weight, instance.rules.most_aboard().into()];
            // Finite, so that trains can come and go.
            let limits = [0, 1, 2].map(|measure| limits[measure].min(2.0 * all[measure]) + TOLERANCE);
            arcs.extend([1, 0].map(|end| Arc {
                to: link.ends[end],
                distance: link.distance,
                limits,
                ..Arc::default()
            }));
        }
        let arc = |link: LinkId, to: YardId| {
            ArcId::new(2 * link.index() + usize::from(instance.links[link].ends[0] == to))
        };
        let mut route_arcs = IndexVec::<RouteId, Vec<ArcId>>::new();
        for (id, route) in model.routes.iter_enumerated() {
            route_arcs
                .push(route.links.iter().zip(&route.yards[1..]).map(|(&link, &to)| arc(link, to)).collect());
            route_arcs[id].iter().for_each(|&each| arcs[each].routes.push(id));
        }
        let mut leaving = index_vec![Vec::new(); model.yards()];
        for id in arcs.indices().filter(|&id| !arcs[id].routes.is_empty()) {
            leaving[arcs[id.reversed()].to].push(id);
        }
        let cost = instance.blocks.indices().map(|id| model.missed_cost(id)).sum();
        let mut sketch = Self {
            model,
            arcs,
            leaving,
            route_arcs,
            runs: index_vec![0; model.routes.len()],
            spare_passes: instance.links.iter().map(|link| link.max_trains).collect(),
            ways: index_vec![Vec::new(); instance.blocks.len()],
            missed: instance.blocks.indices().filter(|&id| design.is_missed(id)).collect(),
            cost,
            mean_worth: cost / instance.blocks.len() as f64,
            toll_rise: TUNING.sketch.toll_rise * model.cost_unit(),
            journal: Vec::new(),
            old_ways: Vec::new(),
            finder: way::Finder::new(model),
            waiting: Vec::new(),
            touched: Vec::new(),
        };
        for run in design.open_runs().iter().map(|&run| design.run(run)) {
            sketch.add_runs(run.route, 1);
            sketch.runs[run.route] -= u32::from(run.locked);
        }
        for block in instance.blocks.indices().filter(|&block| !design.trip(block).is_empty()) {
            let hops = design.trip(block).iter().flat_map(|&leg| design.hops_of(leg));
            sketch.ways[block].extend(hops.map(|hop| arc(design.hop(hop).link, design.hop(hop).to)));
            sketch.count(block, 1.0);
        }
        sketch.commit();
        sketch
    }

    /// What missing a typical block costs.
    pub fn mean_worth(&self) -> f64 {
        self.mean_worth
    }

    /// A route comes once for each of its runs that is not locked.
    pub fn runs(&self) -> impl Iterator<Item = RouteId> {
        self.runs.iter_enumerated().flat_map(|(route, &count)| std::iter::repeat_n(route, count as usize))
    }

    /// The yards that a block comes to.
    pub fn way(&self, block: BlockId) -> impl ExactSizeIterator<Item = YardId> {
        self.ways[block].iter().map(|&arc| self.arcs[arc].to)
    }

    #[inline]
    fn can_open(&self, route: RouteId) -> bool {
        self.model.routes[route].passes.iter().all(|&(link, times)| times <= self.spare_passes[link])
    }

    /// Most runs end with a work event, or else with their train.
    #[inline]
    fn run_cost(&self, route: RouteId) -> f64 {
        let prices = &self.model.instance.prices;
        prices.train_distance * self.model.routes[route].distance + prices.work_event.min(prices.train_start)
    }

    /// `change` is 1 or -1.
    fn add_runs(&mut self, route: RouteId, change: i32) {
        self.runs[route] = self.runs[route].wrapping_add_signed(change);
        for &id in &self.route_arcs[route] {
            let arc = &mut self.arcs[id];
            let room = arc.room_of_train(arc.trains + u32::from(change > 0));
            (0..3).for_each(|measure| arc.room[measure] += f64::from(change) * room[measure]);
            arc.trains = arc.trains.wrapping_add_signed(change);
            self.spare_passes[id.link()] = self.spare_passes[id.link()].wrapping_add_signed(-change);
        }
        self.cost += f64::from(change) * self.run_cost(route);
        self.journal.push(Edit::Runs(route, change));
    }

    /// Counts a block on to its way (`sign` 1) or off it (-1).
    #[inline]
    fn count(&mut self, block: BlockId, sign: f64) {
        let (size, cars) = (size_of(self.model, block), self.model.instance.blocks[block].cars);
        let mut distance = 0.0;
        for &id in &self.ways[block] {
            let arc = &mut self.arcs[id];
            (0..3).for_each(|measure| arc.room[measure] -= sign * size[measure]);
            arc.cars += sign * cars;
            distance += arc.distance;
            if sign > 0.0 { arc.riders.push(block) } else { take_out(&mut arc.riders, block) }
        }
        self.cost += sign
            * (self.model.instance.prices.car_distance * cars * distance - self.model.missed_cost(block));
    }

    /// Puts a missed block on the way that it has just been given, whether or not there is room.
    fn board(&mut self, block: BlockId) {
        self.count(block, 1.0);
        take_out(&mut self.missed, block);
        self.journal.push(Edit::Boarded(block));
    }

    fn remove(&mut self, block: BlockId) {
        self.count(block, -1.0);
        self.missed.push(block);
        self.journal.push(Edit::Lifted(block, self.old_ways.len()));
        self.old_ways.append(&mut self.ways[block]);
    }

    fn commit(&mut self) {
        self.journal.clear();
        self.old_ways.clear();
    }

    /// Back to the last commit.
    fn undo(&mut self) {
        let mut end = self.old_ways.len();
        for place in (0..self.journal.len()).rev() {
            match self.journal[place] {
                Edit::Runs(route, change) => self.add_runs(route, -change),
                Edit::Boarded(block) => self.remove(block),
                Edit::Lifted(block, start) => {
                    self.ways[block]
                        .extend_from_slice(&self.old_ways[start..std::mem::replace(&mut end, start)]);
                    self.board(block);
                }
            }
        }
        self.commit();
    }
}

#[inline]
fn size_of(model: &Model, block: BlockId) -> Size {
    let block = &model.instance.blocks[block];
    [block.length, block.weight, 1.0]
}
