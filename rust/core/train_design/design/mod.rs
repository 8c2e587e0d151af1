//! A plan under construction: runs linked into trains, with blocks on them.
//!
//! This is the part of the paper's auxiliary network that grows (section 3.3). Its nodes are the ends of
//! hops; its swap, extension and merge arcs are not stored, but read off the lists kept for each yard.
//! Runs and hops keep their numbers while trains are relinked, so legs never need renumbering.

mod audit;
mod blocks;
mod edit;
mod plan;
mod power;
mod replay;
mod room;

use index_vec::{IndexVec, index_vec};

use super::instance::{Block, BlockId, SegmentId};
use super::model::{Model, Route};
use super::plan::RouteId;
use crate::TOLERANCE;
use crate::network::{LinkId, YardId};
pub use blocks::BlockEntry;
pub use edit::Mark;
pub use power::Hints;
pub use replay::Edits;

index_type!(
    /// A train goes by the number of its first run.
    RunId
);
index_type!(HopId);

/// One run's passage over one link.
#[derive(Clone, Debug)]
pub struct Hop {
    pub run: RunId,
    /// The hops before and after this one on its train.
    pub previous: Option<HopId>,
    pub next: Option<HopId>,
    pub from: YardId,
    pub to: YardId,
    pub link: LinkId,
    pub distance: f64,
    /// What is left of the link's limits, tolerance included.
    pub spare_length: f64,
    pub spare_weight: f64,
    /// So much of the spare weight would take another locomotive; see [`Design::set_power`].
    pub reserve: f32,
    pub aboard: u32,
    /// Legs that begin, and that end, with this hop.
    pub boarding: u32,
    pub alighting: u32,
}

impl Hop {
    /// Hop `id` of a run that is a train of its own, with nothing aboard.
    fn empty(model: &Model, run_id: RunId, run: &Run, id: HopId) -> Self {
        let route = &model.routes[run.route];
        let position = id.index() - run.first.index();
        let link = &model.instance.links[route.links[position]];
        Self {
            run: run_id,
            previous: (id > run.first).then(|| id - 1),
            next: (id < run.last).then(|| id + 1),
            from: route.yards[position],
            to: route.yards[position + 1],
            link: route.links[position],
            distance: link.distance,
            spare_length: link.max_length + TOLERANCE,
            spare_weight: link.max_weight + TOLERANCE,
            reserve: model.usual_power.reserve_on(link),
            aboard: 0,
            boarding: 0,
            alighting: 0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    pub route: RouteId,
    /// A run's hops are numbered in a row, from `first` to `last`.
    pub first: HopId,
    pub last: HopId,
    pub previous: Option<RunId>,
    pub next: Option<RunId>,
    pub train: RunId,
    /// A locked run is never closed, linked or unlinked.
    pub locked: bool,
    /// Totals for the whole train, kept on its first run only.
    work_events: u32,
    riders: u32,
    distance: f64,
    /// Of its train as last told, if that differs from the model's usual price.
    locomotive_price: Option<f32>,
    /// The place in `Design::open_runs`, or none for a spare run.
    slot: Option<u32>,
}

impl Run {
    fn spare(id: RunId, route: RouteId, first: HopId, last: HopId) -> Self {
        Self {
            route,
            first,
            last,
            previous: None,
            next: None,
            train: id,
            locked: false,
            work_events: 0,
            riders: 0,
            distance: 0.0,
            locomotive_price: None,
            slot: None,
        }
    }

    pub fn hops(&self) -> impl DoubleEndedIterator<Item = HopId> + use<> {
        (self.first.raw()..self.last.raw() + 1).map(HopId::from_raw)
    }
}

/// A block's ride on one train.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    pub first: HopId,
    pub last: HopId,
}

/// What happens at one yard.
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    pub departures: Vec<HopId>,
    /// The first runs of trains that start here, and the last runs of trains that end here.
    pub starts: Vec<RunId>,
    pub ends: Vec<RunId>,
    /// Locked trains are in neither list, so that nothing links to them. This is their starts less their ends.
    locked_balance: i32,
}

impl Traffic {
    #[inline]
    pub fn balance(&self) -> i32 {
        self.starts.len() as i32 - self.ends.len() as i32 + self.locked_balance
    }
}

#[derive(Clone, Debug)]
pub struct Design<'m> {
    pub model: &'m Model,
    pub hints: Hints,
    hops: IndexVec<HopId, Hop>,
    runs: IndexVec<RunId, Run>,
    /// The locked runs stay at the front, in their plan's order.
    open_runs: Vec<RunId>,
    /// Closed runs wait here with their hops, so that opening a run seldom allocates.
    spare_runs: IndexVec<RouteId, Vec<RunId>>,
    /// All the runs of each route, open or spare, in the order in which they were made.
    route_runs: IndexVec<RouteId, Vec<RunId>>,
    loads: IndexVec<HopId, Vec<BlockId>>,
    entries: IndexVec<BlockId, BlockEntry>,
    /// The numbers of blocks that are gone, and the other blocks by their origins.
    spare_blocks: Vec<BlockId>,
    by_origin: IndexVec<YardId, Vec<BlockId>>,
    trips: IndexVec<BlockId, Vec<Leg>>,
    traffic: IndexVec<YardId, Traffic>,
    spare_passes: IndexVec<LinkId, u32>,
    crew_balance: IndexVec<SegmentId, i32>,
    /// Follows every edit. Rounding adds up in it: [`Design::settle`] resets it.
    cost: f64,
    train_distance: f64,
    /// The edits since the last commit.
    journal: Vec<edit::Edit>,
    /// The old and the new entry of the edits that replaced some.
    replaced: Vec<[BlockEntry; 2]>,
}

impl<'m> Design<'m> {
    /// No trains but the locked ones, and every other block missed.
    pub fn new(model: &'m Model) -> Self {
        let instance = &model.instance;
        let cost = instance.blocks.indices().map(|block| model.missed_cost(block)).sum();
        let mut design = Self {
            model,
            hints: Hints::default(),
            hops: IndexVec::new(),
            runs: IndexVec::new(),
            open_runs: Vec::new(),
            spare_runs: index_vec![Vec::new(); model.routes.len()],
            route_runs: index_vec![Vec::new(); model.routes.len()],
            loads: IndexVec::new(),
            entries: BlockEntry::of(model),
            spare_blocks: Vec::new(),
            by_origin: IndexVec::new(),
            trips: index_vec![Vec::new(); instance.blocks.len()],
            traffic: index_vec![Traffic::default(); model.yards()],
            spare_passes: instance.links.iter().map(|link| link.max_trains).collect(),
            crew_balance: index_vec![0; instance.segments.len()],
            cost,
            train_distance: 0.0,
            journal: Vec::new(),
            replaced: Vec::new(),
        };
        design.clear();
        design
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    pub fn train_distance(&self) -> f64 {
        self.train_distance
    }

    #[inline]
    pub fn hop(&self, hop: HopId) -> &Hop {
        &self.hops[hop]
    }

    #[inline]
    pub fn run(&self, run: RunId) -> &Run {
        &self.runs[run]
    }

    #[inline]
    pub fn route_of(&self, run: RunId) -> &'m Route {
        &self.model.routes[self.runs[run].route]
    }

    pub fn is_open(&self, run: RunId) -> bool {
        self.runs[run].slot.is_some()
    }

    /// Open, and not locked.
    pub fn is_free(&self, run: RunId) -> bool {
        self.is_open(run) && !self.runs[run].locked
    }

    pub fn is_empty(&self, run: RunId) -> bool {
        self.runs[run].hops().all(|hop| self.hops[hop].aboard == 0)
    }

    pub fn keeps_train_limits(&self, train: RunId) -> bool {
        let rules = &self.model.instance.rules;
        self.work_events(train) <= rules.max_work_events
            && self.riders(train) <= rules.max_riders
            && self.distance_of(train) <= self.model.longest_train()
    }

    pub fn hop_slots(&self) -> usize {
        self.hops.len()
    }

    pub fn run_slots(&self) -> usize {
        self.runs.len()
    }

    pub fn open_runs(&self) -> &[RunId] {
        &self.open_runs
    }

    pub fn trains(&self) -> impl Iterator<Item = RunId> {
        self.open_runs.iter().copied().filter(|&run| self.runs[run].previous.is_none())
    }

    pub fn runs_from(&self, run: RunId) -> impl Iterator<Item = RunId> {
        std::iter::successors(Some(run), |&run| self.runs[run].next)
    }

    pub fn routes_of(&self, train: RunId) -> impl Iterator<Item = RouteId> {
        self.runs_from(train).map(|run| self.runs[run].route)
    }

    pub fn hops_from(&self, hop: HopId) -> impl Iterator<Item = HopId> {
        std::iter::successors(Some(hop), |&hop| self.hops[hop].next)
    }

    pub fn hops_of(&self, leg: Leg) -> impl Iterator<Item = HopId> {
        std::iter::successors(Some(leg.first), move |&hop| self.hops[hop].next.filter(|_| hop != leg.last))
    }

    #[inline]
    pub fn train_of(&self, hop: HopId) -> RunId {
        self.runs[self.hops[hop].run].train
    }

    #[inline]
    pub fn work_events(&self, train: RunId) -> u32 {
        self.runs[train].work_events
    }

    #[inline]
    pub fn riders(&self, train: RunId) -> u32 {
        self.runs[train].riders
    }

    /// It means something only where it is limited.
    #[inline]
    pub fn distance_of(&self, train: RunId) -> f64 {
        self.runs[train].distance
    }

    pub fn load_of(&self, hop: HopId) -> &[BlockId] {
        &self.loads[hop]
    }

    /// No legs: the block is missed.
    pub fn trip(&self, block: BlockId) -> &[Leg] {
        &self.trips[block]
    }

    #[inline]
    pub fn traffic(&self, yard: YardId) -> &Traffic {
        &self.traffic[yard]
    }

    #[inline]
    pub fn spare_passes(&self, link: LinkId) -> u32 {
        self.spare_passes[link]
    }

    #[inline]
    pub fn crew_balance(&self, segment: SegmentId) -> i32 {
        self.crew_balance[segment]
    }

    /// False where a full link has removed the route from the backbone.
    #[inline]
    pub fn can_open(&self, route: RouteId) -> bool {
        self.model.routes[route].passes.iter().all(|&(link, times)| times <= self.spare_passes[link])
    }

    /// False where the hop is locked for this block.
    #[inline]
    pub fn has_room(&self, hop: &Hop, block: &Block) -> bool {
        block.length <= hop.spare_length
            && block.weight <= hop.spare_weight
            && hop.aboard < self.model.instance.rules.max_aboard
    }

    /// Whether boarding onto `hop` would make a new work event.
    #[inline]
    pub fn boarding_adds_event(&self, hop: &Hop) -> bool {
        hop.boarding == 0 && hop.previous.is_some_and(|previous| self.hops[previous].alighting == 0)
    }

    /// Whether alighting from `hop` would make a new work event.
    #[inline]
    pub fn alighting_adds_event(&self, hop: &Hop) -> bool {
        hop.alighting == 0 && hop.next.is_some_and(|next| self.hops[next].boarding == 0)
    }

    /// What a train saves on its start and terminals, less any reversal, by going on from `behind` into `ahead`.
    #[inline(always)]
    pub fn junction_saving(&self, behind: RunId, ahead: RunId) -> f64 {
        let instance = &self.model.instance;
        let (last, first) = (&self.hops[self.runs[behind].last], &self.hops[self.runs[ahead].first]);
        let yard = &instance.yards[last.to];
        instance.prices.train_start + 2.0 * yard.terminal - f64::from(last.link == first.link) * yard.reversal
    }

    /// Whether the stop between two runs is a work event when one follows the other.
    #[inline]
    pub fn junction_is_event(&self, behind: RunId, ahead: RunId) -> bool {
        self.hops[self.runs[behind].last].alighting + self.hops[self.runs[ahead].first].boarding > 0
    }
}

/// How the size of `balance` grows when `change` is added to it.
#[inline]
pub fn imbalance_growth(balance: i32, change: i32) -> f64 {
    f64::from((balance + change).abs() - balance.abs())
}
