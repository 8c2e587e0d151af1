//! The search under the paper's rules. Paths have few blocks, so it is a depth-first branch and bound, with one
//! label a yard for dominance.

use index_vec::{IndexVec, index_vec};

use super::{Terms, cheaper, may_take_offer, track_cost};
use crate::TOLERANCE;
use crate::blocking::design::Design;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::model::Model;
use crate::blocking::tuning::TUNING;
use crate::network::YardId;

#[derive(Clone, Debug)]
pub struct Memory {
    stamp: u64,
    /// The cheapest arrival at each yard in the search with that stamp: cost, distance and yards passed.
    /// The second is for paths that have yet to take [`Terms::through`].
    labels: IndexVec<YardId, [(u64, f64, f64, usize); 2]>,
    trail: Vec<YardId>,
}

struct Search<'a> {
    memory: &'a mut Memory,
    path: &'a mut Vec<YardId>,
    design: &'a Design<'a>,
    model: &'a Model,
    terms: Terms,
    id: ShipmentId,
    shipment: Shipment,
    max_reclassifications: usize,
    longest: f64,
    /// No unit of distance costs this shipment less.
    rate: f64,
    ceiling: f64,
    visits_left: usize,
    /// Each yard's distance to the destination.
    to_go: &'a [f64],
}

impl Memory {
    pub fn new(model: &Model) -> Self {
        Self {
            stamp: 0,
            labels: index_vec![[(0, 0.0, 0.0, 0); 2]; model.instance.yards.len()],
            trail: Vec::new(),
        }
    }

    /// Fills `path` if one costs less than `ceiling`, and returns the lower of the two.
    pub fn search(
        &mut self,
        design: &Design,
        id: ShipmentId,
        terms: Terms,
        ceiling: f64,
        path: &mut Vec<YardId>,
    ) -> f64 {
        let model = design.model;
        let shipment = model.instance.shipments[id];
        self.stamp += 1;
        let (longest, rate) = (model.longest(id), model.least_rate * shipment.cars);
        let visits_left = TUNING
            .depth_first
            .most_visits
            .min(TUNING.depth_first.most_distances / model.instance.yards.len());
        let to_go = model.distances(shipment.destination);
        let mut search = Search {
            memory: self,
            path,
            id,
            max_reclassifications: model.max_reclassifications(id) as usize,
            design,
            model,
            terms,
            shipment,
            longest,
            rate,
            ceiling,
            visits_left,
            to_go,
        };
        if let Some(cost) = search.room_at(shipment.origin) {
            search.leave(shipment.origin, cost, 0.0);
        }
        search.ceiling
    }
}

impl Search<'_> {
    /// The charge for going ahead, which is nothing if `allowed`.
    #[inline]
    fn unless(&self, allowed: bool) -> Option<f64> {
        if allowed { Some(0.0) } else { self.terms.overrun_cost }
    }

    #[inline]
    fn room_at(&self, yard: YardId) -> Option<f64> {
        let cars = self.shipment.cars;
        if self.design.yard_takes(yard, cars) {
            return (self.model.instance.yards[yard].max_blocks > 0).then_some(0.0);
        }
        let over = (self.design.work(yard).cars + cars - self.model.instance.yards[yard].max_cars).min(cars);
        let penalty = self.design.penalties.get(yard).map(|penalties| penalties.car * over);
        cheaper(penalty, self.terms.overrun_cost).filter(|_| self.model.could_build(yard, self.id))
    }

    /// What putting the shipment into a block adds, haulage aside.
    #[inline]
    fn entry(&self, from: YardId, to: YardId) -> Option<f64> {
        let (design, Shipment { destination, cars, .. }) = (self.design, self.shipment);
        let capacity = self.model.capacity(from, to);
        if cars > capacity {
            return None;
        }
        let key = self.shipment.block(from, to);
        let straying = self.unless(design.next_block(key, destination).is_none_or(|next| next == to))?;
        let is_too_small = cars < self.model.instance.rules.min_block_cars - TOLERANCE;
        let joining = match design.block(key) {
            Some(block) => self.unless(block.cars + cars <= capacity)? + cars * block.toll,
            None if self.terms.offered == Some(key) => {
                may_take_offer(design, &self.terms, key).then_some(0.0)?
            }
            None if self.terms.barred == Some(key) || (!self.terms.allows_small_blocks && is_too_small) => {
                return None;
            }
            None => {
                track_cost(design, &self.terms, key)?
                    + self.terms.building * self.model.block_cost(from, to)
                    + cars * design.toll(key)
            }
        };
        Some(straying + joining)
    }

    /// Tries every block out of `from`, where the shipment has been classified.
    fn leave(&mut self, from: YardId, cost: f64, distance: f64) {
        let (model, Shipment { destination, cars, .. }) = (self.model, self.shipment);
        self.memory.trail.push(from);
        self.visits_left = self.visits_left.saturating_sub(1);
        let (left, pending) = (self.to_go[from.index()], self.pending());
        if pending.is_none_or(|block| [block.from, block.to] == [from, destination])
            && let Some(entry) = self.entry(from, destination)
            && let total = cost + entry + cars * model.hauling_cost(left)
            && total < self.ceiling
        {
            self.ceiling = total;
            self.path.clone_from(&self.memory.trail);
            self.path.push(destination);
        }
        if self.memory.trail.len() <= self.max_reclassifications && self.visits_left > 0 {
            match pending {
                Some(BlockKey { from: start, to: end, .. }) if start == from => {
                    self.go(from, end, cost, distance, model.distances(from))
                }
                _ => self.go_everywhere(from, cost, distance, pending.map(|block| block.from)),
            }
        }
        self.memory.trail.pop();
    }

    /// The block that the path must take, if the trail has not taken it yet.
    #[inline]
    fn pending(&self) -> Option<BlockKey> {
        self.terms
            .through
            .filter(|block| !self.memory.trail.windows(2).any(|pair| pair == [block.from, block.to]))
    }

    /// `due` is a yard that the path must come to.
    #[inline]
    fn go_everywhere(&mut self, from: YardId, cost: f64, distance: f64, due: Option<YardId>) {
        let (design, model, row) = (self.design, self.model, self.model.distances(from));
        for block in &design.work(from).outbound {
            self.go(from, block.to, cost, distance, row);
        }
        let shipment = self.shipment;
        let is_new = |&to: &YardId| design.block(shipment.block(from, to)).is_none();
        let offered = self.terms.offered.filter(|block| block.from == from).map(|block| block.to);
        for to in [offered, due].into_iter().flatten().filter(is_new) {
            self.go(from, to, cost, distance, row);
        }
        let least = cost + self.rate * self.to_go[from.index()];
        if track_cost(design, &self.terms, shipment.block(from, from))
            .is_some_and(|track| least + track < self.ceiling)
        {
            let (wide, destination) = (self.terms.wide, self.shipment.destination);
            let (to_go, longest) = (self.to_go, self.longest);
            let is_open =
                |to: &YardId| distance + row[to.index()] + to_go[to.index()] <= longest && is_new(to);
            let go = |to| self.go(from, to, cost, distance, row);
            match &model.targets {
                Some(targets) => targets[from].iter().copied().filter(is_open).for_each(go),
                None if wide => model.yards().filter(is_open).for_each(go),
                None => design
                    .work(destination)
                    .inbound
                    .iter()
                    .map(|block| block.from)
                    .filter(is_open)
                    .for_each(go),
            }
        }
    }

    /// `row` has the distances from `from`.
    #[inline(always)]
    fn go(&mut self, from: YardId, to: YardId, cost: f64, distance: f64, row: &[f64]) {
        let (model, Shipment { destination, cars, .. }) = (self.model, self.shipment);
        let (step, left) = (row[to.index()], self.to_go[to.index()]);
        let distance = distance + step;
        if distance + left > self.longest || to == destination {
            return;
        }
        let cost = cost + cars * (model.hauling_cost(step) + model.instance.yards[to].handling_cost);
        if cost + self.rate * left < self.ceiling {
            self.arrive(from, to, cost, distance);
        }
    }

    /// Few blocks get this far, so it is kept out of the loops that try them all.
    #[inline(never)]
    fn arrive(&mut self, from: YardId, to: YardId, cost: f64, distance: f64) {
        let left = self.to_go[to.index()];
        if self.memory.trail.contains(&to) {
            return;
        }
        let Some(cost) = self.room_at(to).and_then(|room| Some(cost + room + self.entry(from, to)?)) else {
            return;
        };
        let side = usize::from(self.pending().is_some_and(|block| [block.from, block.to] != [from, to]));
        let (stamp, cheapest, its_distance, its_yards) = self.memory.labels[to][side];
        let (fresh, yards) = (stamp != self.memory.stamp, self.memory.trail.len());
        if fresh || cost < cheapest {
            self.memory.labels[to][side] = (self.memory.stamp, cost, distance, yards);
        } else if its_distance <= distance && its_yards <= yards {
            return;
        }
        if cost + self.rate * left < self.ceiling {
            self.leave(to, cost, distance);
        }
    }
}
