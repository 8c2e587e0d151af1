//! A blocking plan under construction. Every change can be undone.
//!
//! A block exists while it has a shipment. A required block always exists, and pays the penalty while it has none.

use index_vec::{IndexVec, index_vec};

use super::instance::{Shipment, ShipmentId};
use super::model::Model;
use super::plan::Plan;
use crate::network::{PairTable, YardId};
use crate::{TOLERANCE, take_out};

const CLOSED: u32 = u32::MAX;
const UNSETTLED: (YardId, u32) = (YardId::from_raw_unchecked(0), 0);

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub cars: f64,
    pub shipments: Vec<ShipmentId>,
    is_required: bool,
}

#[derive(Clone, Debug, Default)]
pub struct YardWork {
    pub cars: f64,
    /// Where its blocks go, and where those bound for it come from.
    pub targets: Vec<YardId>,
    pub sources: Vec<YardId>,
}

/// What a yard charges for each block, and each car, beyond its limits.
#[derive(Clone, Copy, Debug)]
pub struct Penalties {
    pub block: f64,
    pub car: f64,
}

#[derive(Clone, Debug)]
pub struct Design<'m> {
    pub model: &'m Model,
    paths: Plan,
    work: IndexVec<YardId, YardWork>,
    /// For each pair of yards, its block's place in `blocks`.
    slots: PairTable<u32>,
    blocks: Vec<Block>,
    spare_blocks: Vec<u32>,
    /// For each pair of a yard and a destination: where its cars go next, and how many shipments do. Only
    /// with `same_next_block`.
    next_blocks: Option<PairTable<(YardId, u32)>>,
    /// While there are any, yards may break their limits at these penalties. Settle after changing them.
    pub penalties: IndexVec<YardId, Penalties>,
    /// With the model's penalty for each rule that is broken, and summed afresh by [`Design::settle`].
    cost: f64,
    /// Each change since the last commit: the shipment, and how many yards its old path put in `old_yards`.
    journal: Vec<(ShipmentId, usize)>,
    old_yards: Vec<YardId>,
    committed_cost: f64,
}

impl<'m> Design<'m> {
    /// Only the locked shipments are served.
    pub fn new(model: &'m Model) -> Self {
        let yards = model.instance.yards.len();
        let mut design = Self {
            model,
            paths: index_vec![Vec::new(); model.instance.shipments.len()],
            work: index_vec![YardWork::default(); yards],
            slots: PairTable::new(yards, CLOSED),
            blocks: Vec::new(),
            spare_blocks: Vec::new(),
            next_blocks: model.instance.rules.same_next_block.then(|| PairTable::new(yards, UNSETTLED)),
            penalties: IndexVec::new(),
            cost: 0.0,
            journal: Vec::new(),
            old_yards: Vec::new(),
            committed_cost: 0.0,
        };
        for &[from, to] in &model.required {
            let slot = design.open(from, to);
            design.blocks[slot].is_required = true;
        }
        design.load(&model.locked);
        design
    }

    /// `plan` must keep every limit.
    pub fn load(&mut self, plan: &Plan) {
        for id in self.paths.indices() {
            self.take_off(id);
        }
        for (id, path) in plan.iter_enumerated() {
            self.paths[id].clone_from(path);
            self.put_on(id);
        }
        self.settle();
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn plan(&self) -> &Plan {
        &self.paths
    }

    #[inline]
    pub fn path(&self, id: ShipmentId) -> &[YardId] {
        &self.paths[id]
    }

    #[inline]
    pub fn work(&self, yard: YardId) -> &YardWork {
        &self.work[yard]
    }

    #[inline]
    pub fn block(&self, from: YardId, to: YardId) -> Option<&Block> {
        self.blocks.get(self.slots.get(from, to) as usize)
    }

    #[inline]
    pub fn shipments_in(&self, from: YardId, to: YardId) -> &[ShipmentId] {
        self.block(from, to).map_or(&[], |block| &block.shipments)
    }

    #[inline]
    pub fn spare_tracks(&self, yard: YardId) -> u32 {
        self.model.instance.yards[yard].max_blocks.saturating_sub(self.work[yard].targets.len() as u32)
    }

    #[inline]
    pub fn yard_takes(&self, yard: YardId, cars: f64) -> bool {
        self.work[yard].cars + cars <= self.model.instance.yards[yard].max_cars + TOLERANCE
    }

    /// By how many blocks, and cars, a yard is over its limits.
    #[inline]
    pub fn excess(&self, yard: YardId) -> (u32, f64) {
        let (work, limits) = (&self.work[yard], &self.model.instance.yards[yard]);
        (
            (work.targets.len() as u32).saturating_sub(limits.max_blocks),
            (work.cars - limits.max_cars - TOLERANCE).max(0.0),
        )
    }

    #[inline]
    fn yard_penalty(&self, yard: YardId) -> f64 {
        self.penalties.get(yard).map_or(0.0, |penalties| {
            let (blocks, cars) = self.excess(yard);
            penalties.block * f64::from(blocks) + penalties.car * cars
        })
    }

    #[inline]
    pub fn block_takes(&self, from: YardId, to: YardId, cars: f64) -> bool {
        self.block(from, to).map_or(0.0, |block| block.cars) + cars <= self.model.capacity(from, to)
    }

    /// Where `same_next_block` sends the cars at `yard` for `destination`, if that is settled.
    #[inline]
    pub fn next_block(&self, yard: YardId, destination: YardId) -> Option<YardId> {
        self.next_blocks
            .as_ref()
            .map(|next| next.get(yard, destination))
            .filter(|next| next.1 > 0)
            .map(|next| next.0)
    }

    #[inline]
    pub fn is_too_small(&self, cars: f64) -> bool {
        cars < self.model.instance.rules.min_block_cars - TOLERANCE
    }

    /// Whether an unserved shipment has room on a legal path.
    pub fn fits(&self, id: ShipmentId, path: &[YardId]) -> bool {
        let Shipment { destination, cars, .. } = self.model.instance.shipments[id];
        path.windows(2).map(|pair| (pair[0], pair[1])).all(|(from, to)| {
            let is_soft = !self.penalties.is_empty();
            (is_soft || self.yard_takes(from, cars))
                && self.block_takes(from, to, cars)
                && (is_soft || self.block(from, to).is_some() || self.spare_tracks(from) > 0)
                && self.next_block(from, destination).is_none_or(|next| next == to)
        })
    }

    /// Gives a shipment a new path, or none. No limit is checked.
    pub fn send(&mut self, id: ShipmentId, path: &[YardId]) {
        self.journal.push((id, self.paths[id].len()));
        self.old_yards.extend_from_slice(&self.paths[id]);
        self.take_off(id);
        self.paths[id].extend_from_slice(path);
        self.put_on(id);
    }

    /// The shipments changed since the last commit, each with its path before that change. One may come twice.
    pub fn changes(&self) -> impl Iterator<Item = (ShipmentId, &[YardId])> {
        self.journal.iter().scan(0, |start, &(id, length)| {
            *start += length;
            Some((id, &self.old_yards[*start - length..*start]))
        })
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.old_yards.clear();
        self.committed_cost = self.cost;
    }

    /// Back to the last commit.
    pub fn undo(&mut self) {
        while let Some((id, length)) = self.journal.pop() {
            self.take_off(id);
            self.paths[id].extend(self.old_yards.drain(self.old_yards.len() - length..));
            self.put_on(id);
        }
        self.cost = self.committed_cost;
    }

    /// Commits, and sums the cost afresh.
    pub fn settle(&mut self) {
        let model = self.model;
        self.cost = self.paths.iter_enumerated().map(|(id, path)| model.path_cost(id, path)).sum();
        for (from, work) in self.work.iter_enumerated() {
            self.cost += self.yard_penalty(from);
            for &to in &work.targets {
                self.cost += model.block_cost(from, to)
                    + self.block(from, to).map_or(0.0, |block| self.block_penalty(block));
            }
        }
        self.commit();
    }

    /// Whether it also keeps the rules that the search may break: serving all, least block sizes, required blocks.
    pub fn is_feasible(&self) -> bool {
        let small = |from: YardId| {
            self.work[from]
                .targets
                .iter()
                .any(|&to| self.block(from, to).is_some_and(|b| self.block_penalty(b) > 0.0))
        };
        let serves_enough = !self.model.must_serve_all() || self.paths.iter().all(|path| !path.is_empty());
        serves_enough && !self.model.yards().any(small)
    }

    #[inline]
    fn block_penalty(&self, block: &Block) -> f64 {
        if self.is_short(block) { self.model.penalty } else { 0.0 }
    }

    /// Whether a block needs more cars.
    #[inline]
    pub fn is_short(&self, block: &Block) -> bool {
        if block.shipments.is_empty() { block.is_required } else { self.is_too_small(block.cars) }
    }

    /// Adds an empty block, and returns its place.
    fn open(&mut self, from: YardId, to: YardId) -> usize {
        let slot = self.spare_blocks.pop().unwrap_or_else(|| {
            self.blocks.push(Block::default());
            self.blocks.len() as u32 - 1
        });
        self.slots.set(from, to, slot);
        self.work[from].targets.push(to);
        self.work[to].sources.push(from);
        self.cost += self.model.block_cost(from, to);
        slot as usize
    }

    /// Loads a shipment onto the blocks of the path that it has just been given.
    fn put_on(&mut self, id: ShipmentId) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        for place in 1..self.paths[id].len() {
            let (from, to) = (self.paths[id][place - 1], self.paths[id][place]);
            self.cost -= self.yard_penalty(from);
            let slot = match self.slots.get(from, to) {
                CLOSED => self.open(from, to),
                slot => slot as usize,
            };
            let penalty = self.block_penalty(&self.blocks[slot]);
            self.blocks[slot].cars += shipment.cars;
            self.blocks[slot].shipments.push(id);
            self.cost += self.block_penalty(&self.blocks[slot]) - penalty;
            self.work[from].cars += shipment.cars;
            self.cost += self.yard_penalty(from);
            if let Some(next) = &mut self.next_blocks {
                next.set(from, shipment.destination, (to, next.get(from, shipment.destination).1 + 1));
            }
        }
        self.cost += model.path_cost(id, &self.paths[id]) - model.unserved_cost(id);
    }

    fn take_off(&mut self, id: ShipmentId) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        self.cost += model.unserved_cost(id) - model.path_cost(id, &self.paths[id]);
        for place in 1..self.paths[id].len() {
            let (from, to) = (self.paths[id][place - 1], self.paths[id][place]);
            let slot = self.slots.get(from, to) as usize;
            self.cost -= self.yard_penalty(from);
            let penalty = self.block_penalty(&self.blocks[slot]);
            self.blocks[slot].cars -= shipment.cars;
            take_out(&mut self.blocks[slot].shipments, id);
            self.cost += self.block_penalty(&self.blocks[slot]) - penalty;
            self.work[from].cars -= shipment.cars;
            if let Some(next) = &mut self.next_blocks {
                let (to, count) = next.get(from, shipment.destination);
                next.set(from, shipment.destination, if count > 1 { (to, count - 1) } else { UNSETTLED });
            }
            if self.blocks[slot].shipments.is_empty() {
                // Exact zeros, so that no rounding is left over for the next use.
                self.blocks[slot].cars = 0.0;
            }
            if self.blocks[slot].shipments.is_empty() && !self.blocks[slot].is_required {
                self.spare_blocks.push(slot as u32);
                self.slots.set(from, to, CLOSED);
                take_out(&mut self.work[from].targets, to);
                take_out(&mut self.work[to].sources, from);
                self.work[from].cars *= f64::from(u8::from(!self.work[from].targets.is_empty()));
                self.cost -= model.block_cost(from, to);
            }
            self.cost += self.yard_penalty(from);
        }
        self.paths[id].clear();
    }
}
