//! What a lifted shipment is expected to cost on its return, so that a hopeless step ends after a few insertions.
//!
//! Most shipments are on their best path. Once lifted, one seldom does better than that, unless by the step's new
//! block. These are guesses and not bounds, so some steps do without them.

use index_vec::{IndexVec, index_vec};
use rand::RngExt;

use crate::blocking::design::Design;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::model::Model;
use crate::blocking::tuning::TUNING;
use crate::network::YardId;
use crate::search::Random;

/// A block that a step opens, with what a car pays to ride it.
#[derive(Clone, Copy)]
pub struct NewBlock {
    pub key: BlockKey,
    pub car_cost: f64,
}

#[derive(Clone)]
pub struct Expected {
    step: u64,
    /// The step that last lifted each shipment, and what it cost until then.
    former: IndexVec<ShipmentId, (u64, f64)>,
    /// The share of a former cost, beyond the least possible, that is expected again.
    trust: f64,
    pub new_block: Option<NewBlock>,
}

impl Expected {
    pub fn new(model: &Model) -> Self {
        let former = index_vec![(0, 0.0); model.instance.shipments.len()];
        Self { step: 0, former, trust: 0.0, new_block: None }
    }

    /// Until [`Self::trust`], each shipment is expected at its least possible cost.
    pub fn begin_step(&mut self) {
        (self.step, self.trust, self.new_block) = (self.step + 1, 0.0, None);
    }

    /// For a ruin that changes blocks. One that lets shipments take each other's room counts on their doing better.
    /// Under least sizes, shipments are often kept off their best paths.
    pub fn trust(&mut self, model: &Model, random: &mut Random) {
        if !model.has_least_sizes && random.random_bool(TUNING.ruin.trusting_share) {
            self.trust = random.random_range(TUNING.ruin.least_trust..1.0);
        }
    }

    pub fn is_trusted(&self) -> bool {
        self.trust > 0.0
    }

    /// Before a shipment is lifted.
    #[inline]
    pub fn note(&mut self, design: &Design, id: ShipmentId) {
        if self.is_trusted() {
            self.former[id] = (self.step, design.cost_of(id));
        }
    }

    pub fn cost(&self, design: &Design, id: ShipmentId) -> f64 {
        let (least, (step, former)) = (design.model.least_trip_cost(id), self.former[id]);
        if step != self.step || !self.is_trusted() {
            return least;
        }
        let by_new_block = self.new_block.map_or(f64::INFINITY, |block| {
            block.least_cost(design.model, id) + block.connecting_cost(design, id)
        });
        least + self.trust * (former.min(by_new_block) - least).max(0.0)
    }
}

impl NewBlock {
    /// The least that a shipment's cars pay on a path that takes this block.
    #[inline]
    pub fn least_cost(self, model: &Model, id: ShipmentId) -> f64 {
        let BlockKey { from, to, .. } = self.key;
        let Shipment { origin, destination, .. } = model.instance.shipments[id];
        let approach = match model.chain_costs(from).zip(model.chain_costs(destination)) {
            Some((before, after)) => before[origin.index()] + after[to.index()],
            None => model.least_rate * (model.distance(origin, from) + model.distance(destination, to)),
        };
        self.cost_with(model, id, approach)
    }

    /// The same, for a caller that knows what a car pays for hauling before the block and after it.
    #[inline(always)]
    pub fn cost_with(self, model: &Model, id: ShipmentId, approach: f64) -> f64 {
        let BlockKey { from, to, class } = self.key;
        let Shipment { origin, destination, cars, class: its_class, .. } = model.instance.shipments[id];
        if its_class != class {
            return f64::INFINITY;
        }
        let handling =
            |yard: YardId, end| if yard == end { 0.0 } else { model.instance.yards[yard].handling_cost };
        cars * (approach + self.car_cost + handling(from, origin) + handling(to, destination))
    }

    /// What it pays on top where no block leads from its origin to this one, or on to its destination: for a
    /// further block, or a further stop. The costs of chains of candidates hold their stops already.
    pub fn connecting_cost(self, design: &Design, id: ShipmentId) -> f64 {
        let (model, BlockKey { from, to, .. }) = (design.model, self.key);
        let shipment @ Shipment { origin, destination, cars, .. } = model.instance.shipments[id];
        let stops = u32::from(from != origin) + u32::from(to != destination);
        let stop = match model.max_reclassifications(id).checked_sub(stops) {
            None => return f64::INFINITY,
            Some(0) => f64::INFINITY,
            Some(_) if model.has_chains() => return 0.0,
            Some(_) => cars * model.least_handling,
        };
        let connect = |key: BlockKey, [end, other]: [YardId; 2]| {
            if key.from == key.to || design.block(key).is_some() {
                return 0.0;
            }
            let frees_track = |own: BlockKey| own.from == key.from && design.shipments_in(own).len() == 1;
            let has_track = design.spare_tracks(key.from) > 0
                || !design.penalties.is_empty()
                || !model.takes_track(key)
                || design.blocks_of(id).any(frees_track);
            let building = || model.instance.yards[key.from].block_cost + model.block_haulage(end, other);
            if has_track { stop.min(building()) } else { stop }
        };
        connect(shipment.block(origin, from), [origin, from])
            + connect(shipment.block(to, destination), [destination, to])
    }
}
