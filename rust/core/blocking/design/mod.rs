//! A blocking plan under construction. Every change can be undone.
//!
//! A block exists while it has a shipment. A required block always exists, and pays the penalty while it has none.

mod edit;
mod links;
mod room;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::instance::{BlockKey, ShipmentId};
use super::model::Model;
use super::plan::{Plan, Route, Trip};
use super::tuning::TUNING;
use crate::TOLERANCE;
use crate::network::{PairTable, YardId};
pub use links::LinkLoads;

const CLOSED: u32 = u32::MAX;
const UNSETTLED: (YardId, u32) = (YardId::from_raw_unchecked(0), 0);

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub cars: f64,
    pub min_cars: f64,
    pub shipments: Vec<ShipmentId>,
    /// Empty unless the model is routed.
    pub route: Route,
    /// By how much its route is longer than the shortest.
    pub excess: f64,
    /// Its entry in [`Design::surcharges`], or 1.
    pub surcharge: f64,
    /// Its entry in [`Design::tolls`].
    pub toll: f64,
    is_required: bool,
    is_detoured: bool,
}

impl Block {
    #[inline]
    pub fn is_too_small(&self) -> bool {
        self.cars < self.min_cars - TOLERANCE
    }

    /// Whether it needs more cars.
    #[inline]
    pub fn is_short(&self) -> bool {
        if self.shipments.is_empty() { self.is_required } else { self.is_too_small() }
    }
}

/// The cars for which a block of `cars` is charged as too small.
#[inline]
pub fn shortfall(cars: f64, min_cars: f64) -> f64 {
    if cars < min_cars - TOLERANCE { (1.0 + TUNING.sizes.shortfall_offset) * min_cars - cars } else { 0.0 }
}

#[derive(Clone, Debug, Default)]
pub struct YardWork {
    pub cars: f64,
    pub reclassified: f64,
    /// How many of its blocks take a track.
    pub tracks: u32,
    /// The blocks that it builds, and those bound for it.
    pub outbound: Vec<BlockKey>,
    pub inbound: Vec<BlockKey>,
}

/// What a yard charges for each block, and each car, beyond its limits; and for each car of [`shortfall`].
#[derive(Clone, Copy, Debug)]
pub struct Penalties {
    pub block: f64,
    pub car: f64,
    /// None where least sizes are not soft.
    pub shortfall: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Design<'m> {
    pub model: &'m Model,
    paths: IndexVec<ShipmentId, Vec<YardId>>,
    served: IndexVec<ShipmentId, f64>,
    /// Each shipment's [`Model::path_cost`].
    path_costs: IndexVec<ShipmentId, f64>,
    work: IndexVec<YardId, YardWork>,
    /// For each class and pair of yards, its block's place in `blocks`.
    slots: PairTable<u32>,
    blocks: Vec<Block>,
    spare_blocks: Vec<u32>,
    /// For each class and pair of a yard and a destination: where its cars go next, and how many shipments do.
    /// Only with `same_next_block`.
    next_blocks: Option<PairTable<(YardId, u32)>>,
    links: LinkLoads,
    /// The blocks that leave the model's shortest route.
    detoured: Vec<BlockKey>,
    /// While there are any, yards may break their limits at these penalties. Settle after changing them.
    pub penalties: IndexVec<YardId, Penalties>,
    /// For blocks that have often been too small: the factor on their yard's penalty for that.
    surcharges: FxHashMap<BlockKey, f64>,
    /// What each car in a block pays beyond the model's price, where trains are known to take it a longer way.
    tolls: FxHashMap<BlockKey, f64>,
    /// With the model's penalty for each rule that is broken, and summed afresh by [`Design::settle`].
    cost: f64,
    /// The part of that which is [`Model::block_haulage`].
    block_haulage: f64,
    /// Each change since the last commit: the shipment, how many yards its old path put in `old_yards`, and its
    /// old cars.
    journal: Vec<(ShipmentId, u32, f64)>,
    old_yards: Vec<YardId>,
    /// Each change of route since then, with the old detour, if it was one.
    old_routes: Vec<(BlockKey, Option<Route>)>,
    committed_cost: f64,
}

impl<'m> Design<'m> {
    /// Only the locked shipments are served.
    pub fn new(model: &'m Model) -> Self {
        let instance = &model.instance;
        let (yards, classes) = (instance.yards.len(), instance.classes.len());
        let mut design = Self {
            model,
            paths: index_vec![Vec::new(); instance.shipments.len()],
            served: index_vec![0.0; instance.shipments.len()],
            path_costs: instance.shipments.indices().map(|id| model.unserved_cost(id)).collect(),
            work: index_vec![YardWork::default(); yards],
            slots: PairTable::in_layers(classes, yards, CLOSED),
            blocks: Vec::new(),
            spare_blocks: Vec::new(),
            next_blocks: instance
                .rules
                .same_next_block
                .then(|| PairTable::in_layers(classes, yards, UNSETTLED)),
            links: LinkLoads::new(model),
            detoured: Vec::new(),
            penalties: IndexVec::new(),
            surcharges: FxHashMap::default(),
            tolls: FxHashMap::default(),
            cost: 0.0,
            block_haulage: 0.0,
            journal: Vec::new(),
            old_yards: Vec::new(),
            old_routes: Vec::new(),
            committed_cost: 0.0,
        };
        for &block in &model.required {
            let slot = design.open(block);
            design.blocks[slot].is_required = true;
        }
        design.load(&model.locked);
        design
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn block_haulage(&self) -> f64 {
        self.block_haulage
    }

    pub fn plan(&self) -> Plan {
        let detour = |&key: &BlockKey| Some((key, self.block(key)?.route.clone()));
        let mut detours: Vec<_> = self.detoured.iter().filter_map(detour).collect();
        detours.sort_unstable_by_key(|entry| entry.0);
        Plan { paths: self.paths.clone(), cars: self.served.clone(), detours }
    }

    pub fn copy_trip(&self, id: ShipmentId, trip: &mut Trip) {
        trip.set(&self.paths[id], self.served[id]);
        let detour = |key| Some((key, self.block(key).filter(|block| block.is_detoured)?.route.clone()));
        trip.detours.extend(self.blocks_of(id).filter_map(detour));
    }

    #[inline]
    pub fn path(&self, id: ShipmentId) -> &[YardId] {
        &self.paths[id]
    }

    #[inline]
    pub fn blocks_of(&self, id: ShipmentId) -> impl Iterator<Item = BlockKey> {
        self.model.instance.shipments[id].blocks(&self.paths[id])
    }

    #[inline]
    pub fn served(&self, id: ShipmentId) -> f64 {
        self.served[id]
    }

    /// Whether more of its cars could be served.
    #[inline]
    pub fn is_left(&self, id: ShipmentId) -> bool {
        self.paths[id].is_empty()
            || (self.model.instance.rules.partial_service && self.served[id] < self.model.most_served(id))
    }

    /// What a shipment costs as it travels now, the building of its blocks aside.
    #[inline]
    pub fn cost_of(&self, id: ShipmentId) -> f64 {
        let mut cost = self.path_costs[id];
        if !self.tolls.is_empty() {
            cost +=
                self.served[id] * self.blocks_of(id).map(|key| self.blocks[self.slot(key)].toll).sum::<f64>();
        }
        if self.detoured.is_empty() {
            cost
        } else {
            cost + self.served[id] * self.model.instance.rules.car_distance_cost * self.excess_of(id)
        }
    }

    #[inline]
    pub fn toll(&self, key: BlockKey) -> f64 {
        if self.tolls.is_empty() { 0.0 } else { self.tolls.get(&key).copied().unwrap_or(0.0) }
    }

    /// What its blocks' detours add to a shipment's distance.
    pub fn excess_of(&self, id: ShipmentId) -> f64 {
        self.blocks_of(id).filter_map(|key| self.block(key)).map(|block| block.excess).sum()
    }

    #[inline]
    pub fn work(&self, yard: YardId) -> &YardWork {
        &self.work[yard]
    }

    /// The first yard of a pair, in the layer of a block's class.
    #[inline]
    fn row(&self, key: BlockKey) -> YardId {
        key.from + key.class.index() * self.work.len()
    }

    #[inline]
    fn slot(&self, key: BlockKey) -> usize {
        self.slots.get(self.row(key), key.to) as usize
    }

    #[inline]
    pub fn block(&self, key: BlockKey) -> Option<&Block> {
        self.blocks.get(self.slot(key))
    }

    /// By yard, so that the order does not depend on where blocks are stored.
    pub fn blocks(&self) -> impl Iterator<Item = (BlockKey, &Block)> {
        self.work.iter().flat_map(|work| &work.outbound).map(|&key| (key, &self.blocks[self.slot(key)]))
    }

    #[inline]
    pub fn shipments_in(&self, key: BlockKey) -> &[ShipmentId] {
        self.block(key).map_or(&[], |block| &block.shipments)
    }

    #[inline]
    pub fn links(&self) -> &LinkLoads {
        &self.links
    }

    pub fn detoured(&self) -> &[BlockKey] {
        &self.detoured
    }

    /// Where `same_next_block` sends the cars of a block's yard and class for `destination`, if that is settled.
    #[inline]
    pub fn next_block(&self, key: BlockKey, destination: YardId) -> Option<YardId> {
        let next = self.next_blocks.as_ref()?.get(self.row(key), destination);
        (next.1 > 0).then_some(next.0)
    }

    /// Whether it keeps the rules that the search may break: serving all, least block sizes, required blocks.
    pub fn is_feasible(&self) -> bool {
        let is_lacking =
            |(id, path): (ShipmentId, &Vec<YardId>)| path.is_empty() && self.model.must_serve(id);
        let serves_enough = !self.model.must_serve_any || !self.paths.iter_enumerated().any(is_lacking);
        serves_enough && !self.blocks().any(|(_, block)| block.is_short())
    }
}
