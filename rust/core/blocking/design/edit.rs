//! Changing a design, and taking changes back. Edits keep the cost and all loads up to date, and enforce no limits.

use super::{Block, CLOSED, Design, UNSETTLED};
use crate::blocking::instance::{BlockKey, ShipmentId};
use crate::blocking::plan::{Plan, Route, Trip};
use crate::network::YardId;
use crate::take_out;

impl Design<'_> {
    /// `plan` must keep every limit.
    pub fn load(&mut self, plan: &Plan) {
        for id in self.paths.indices() {
            self.take_off(id);
        }
        while let Some(&key) = self.detoured.last() {
            self.move_block(key, None);
        }
        self.tolls.clear();
        for (id, path) in plan.paths.iter_enumerated() {
            self.paths[id].clone_from(path);
            self.put_on(id, plan.cars[id]);
        }
        for (key, route) in
            self.model.locked.detours.iter().chain(&plan.detours).filter(|_| self.model.is_routed)
        {
            self.move_block(*key, Some(route));
        }
        self.settle();
    }

    /// Gives a shipment a new trip.
    pub fn send(&mut self, id: ShipmentId, trip: &Trip) {
        self.lift(id);
        self.paths[id].extend_from_slice(&trip.path);
        self.put_on(id, trip.cars);
        for (key, route) in &trip.detours {
            if self.block(*key).is_some_and(|block| block.shipments.len() == 1 && !block.is_required) {
                self.reroute(*key, route);
            }
        }
    }

    /// Makes a shipment unserved.
    pub fn lift(&mut self, id: ShipmentId) {
        self.note(id);
        self.take_off(id);
    }

    /// Serves another number of a shipment's cars, on the same path.
    pub fn resize(&mut self, id: ShipmentId, cars: f64) {
        self.note(id);
        self.charge(id, self.model.path_cost(id, &self.paths[id], cars));
        let (shipment, change) = (self.model.instance.shipments[id], cars - self.served[id]);
        for place in 1..self.paths[id].len() {
            let key = shipment.block(self.paths[id][place - 1], self.paths[id][place]);
            let slot = self.slot(key);
            self.cost -= self.yard_penalty(key.from) + self.block_penalty(key.from, &self.blocks[slot]);
            self.add_cars(key.from, slot, place > 1, change);
            self.cost += self.yard_penalty(key.from) + self.block_penalty(key.from, &self.blocks[slot]);
        }
        self.served[id] = cars;
    }

    /// Gives a block that exists another route.
    pub fn reroute(&mut self, key: BlockKey, route: &Route) {
        let old = self.block(key).filter(|block| block.is_detoured).map(|block| block.route.clone());
        self.old_routes.push((key, old));
        self.move_block(key, Some(route).filter(|route| !self.model.is_shortest(route, key.from, key.to)));
    }

    /// Only straight after a commit.
    pub fn set_toll(&mut self, key: BlockKey, toll: f64) {
        _ = if toll > 0.0 { self.tolls.insert(key, toll) } else { self.tolls.remove(&key) };
        let slot = self.slot(key);
        if let Some(block) = self.blocks.get_mut(slot) {
            self.cost += block.cars * (toll - std::mem::replace(&mut block.toll, toll));
            self.committed_cost = self.cost;
        }
    }

    /// The shipments changed since the last commit, each with its path before that change. One may come twice.
    pub fn changes(&self) -> impl Iterator<Item = (ShipmentId, &[YardId])> {
        self.journal.iter().scan(0, |start, &(id, length, _)| {
            *start += length as usize;
            Some((id, &self.old_yards[*start - length as usize..*start]))
        })
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.old_yards.clear();
        self.old_routes.clear();
        self.committed_cost = self.cost;
    }

    /// Back to the last commit.
    pub fn undo(&mut self) {
        while let Some((id, length, cars)) = self.journal.pop() {
            self.take_off(id);
            self.paths[id].extend(self.old_yards.drain(self.old_yards.len() - length as usize..));
            self.put_on(id, cars);
        }
        // Blocks have opened again on their shortest routes. The oldest note on each is the last to be taken.
        while let Some((key, route)) = self.old_routes.pop() {
            self.move_block(key, route.as_ref());
        }
        self.cost = self.committed_cost;
    }

    /// Commits, and sums the cost and the links' loads afresh.
    pub fn settle(&mut self) {
        let model = self.model;
        self.cost = self.paths.indices().map(|id| self.cost_of(id)).sum();
        self.block_haulage = 0.0;
        self.links.clear(model);
        for (from, work) in self.work.iter_enumerated() {
            self.cost += self.yard_penalty(from);
            for &key in &work.outbound {
                let block = &self.blocks[self.slot(key)];
                self.cost += model.block_cost(from, key.to) + self.block_penalty(from, block);
                self.block_haulage += model.block_haulage(from, key.to);
                self.links.add(model, &block.route.arcs, block.cars);
            }
        }
        self.commit();
    }

    #[inline]
    fn note(&mut self, id: ShipmentId) {
        self.journal.push((id, self.paths[id].len() as u32, self.served[id]));
        self.old_yards.extend_from_slice(&self.paths[id]);
    }

    #[inline]
    fn charge(&mut self, id: ShipmentId, path_cost: f64) {
        self.cost += path_cost - std::mem::replace(&mut self.path_costs[id], path_cost);
    }

    /// Puts a block, if it exists, on a detour or else on the shortest route.
    fn move_block(&mut self, key: BlockKey, detour: Option<&Route>) {
        let (model, slot) = (self.model, self.slot(key));
        let Some(block) = self.blocks.get_mut(slot) else { return };
        match (block.is_detoured, detour) {
            (false, None) => return,
            (false, Some(_)) => self.detoured.push(key),
            (true, None) => take_out(&mut self.detoured, key),
            (true, Some(_)) => {}
        }
        self.links.add(model, &block.route.arcs, -block.cars);
        match detour {
            Some(route) => block.route.clone_from(route),
            None => model.set_shortest(&mut block.route, key.from, key.to),
        }
        self.links.add(model, &block.route.arcs, block.cars);
        let excess = block.route.distance - model.distance(key.from, key.to);
        self.cost += model.instance.rules.car_distance_cost * block.cars * (excess - block.excess);
        (block.excess, block.is_detoured) = (excess, detour.is_some());
    }

    /// Adds an empty block on the shortest route, and returns its place.
    pub(super) fn open(&mut self, key @ BlockKey { from, to, .. }: BlockKey) -> usize {
        let slot = self.spare_blocks.pop().unwrap_or_else(|| {
            self.blocks.push(Block::default());
            self.blocks.len() as u32 - 1
        });
        self.slots.set(self.row(key), to, slot);
        self.work[from].outbound.push(key);
        self.work[from].tracks += u32::from(self.model.takes_track(key));
        self.work[to].inbound.push(key);
        self.count_block(from, to, 1.0);
        let (surcharge, toll) = (self.surcharge(key), self.toll(key));
        let block = &mut self.blocks[slot as usize];
        (block.min_cars, block.surcharge, block.toll) = (self.model.min_cars(from, to), surcharge, toll);
        if self.model.is_routed {
            self.model.set_shortest(&mut block.route, from, to);
        }
        slot as usize
    }

    fn close(&mut self, key @ BlockKey { from, to, .. }: BlockKey, slot: usize) {
        let block = &mut self.blocks[slot];
        if block.is_detoured {
            (block.excess, block.is_detoured) = (0.0, false);
            self.old_routes.push((key, Some(std::mem::take(&mut block.route))));
            take_out(&mut self.detoured, key);
        }
        self.spare_blocks.push(slot as u32);
        self.slots.set(self.row(key), to, CLOSED);
        take_out(&mut self.work[to].inbound, key);
        let work = &mut self.work[from];
        take_out(&mut work.outbound, key);
        work.tracks -= u32::from(self.model.takes_track(key));
        if work.outbound.is_empty() {
            (work.cars, work.reclassified) = (0.0, 0.0);
        }
        self.count_block(from, to, -1.0);
    }

    #[inline(always)]
    fn count_block(&mut self, from: YardId, to: YardId, change: f64) {
        let haulage = self.model.block_haulage(from, to);
        self.cost += change * (self.model.instance.yards[from].block_cost + haulage);
        self.block_haulage += change * haulage;
    }

    #[inline(always)]
    fn add_cars(&mut self, yard: YardId, slot: usize, reclassified: bool, cars: f64) {
        let (block, work) = (&mut self.blocks[slot], &mut self.work[yard]);
        block.cars += cars;
        work.cars += cars;
        self.cost += cars * block.toll;
        if self.model.has_class_or_car_rules {
            work.reclassified += if reclassified { cars } else { 0.0 };
            self.links.add(self.model, &block.route.arcs, cars);
            self.cost += self.model.instance.rules.car_distance_cost * cars * block.excess;
        }
    }

    /// Loads so many of a shipment's cars onto the blocks of the path that it has just been given.
    fn put_on(&mut self, id: ShipmentId, cars: f64) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        if self.paths[id].is_empty() {
            return;
        }
        for place in 1..self.paths[id].len() {
            let (from, to) = (self.paths[id][place - 1], self.paths[id][place]);
            let key = shipment.block(from, to);
            self.cost -= self.yard_penalty(from);
            let slot = Some(self.slot(key))
                .filter(|&slot| slot != CLOSED as usize)
                .unwrap_or_else(|| self.open(key));
            let penalty = self.block_penalty(from, &self.blocks[slot]);
            self.add_cars(from, slot, place > 1, cars);
            self.blocks[slot].shipments.push(id);
            self.cost += self.block_penalty(from, &self.blocks[slot]) - penalty;
            self.cost += self.yard_penalty(from);
            let row = self.row(key);
            if let Some(next) = &mut self.next_blocks {
                next.set(row, shipment.destination, (to, next.get(row, shipment.destination).1 + 1));
            }
        }
        self.served[id] = cars;
        self.charge(id, model.path_cost(id, &self.paths[id], cars));
    }

    fn take_off(&mut self, id: ShipmentId) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        if self.paths[id].is_empty() {
            return;
        }
        let cars = std::mem::take(&mut self.served[id]);
        self.charge(id, model.unserved_cost(id));
        for place in 1..self.paths[id].len() {
            let key @ BlockKey { from, .. } =
                shipment.block(self.paths[id][place - 1], self.paths[id][place]);
            let (row, slot) = (self.row(key), self.slot(key));
            self.cost -= self.yard_penalty(from);
            let penalty = self.block_penalty(from, &self.blocks[slot]);
            self.add_cars(from, slot, place > 1, -cars);
            take_out(&mut self.blocks[slot].shipments, id);
            self.cost += self.block_penalty(from, &self.blocks[slot]) - penalty;
            if let Some(next) = &mut self.next_blocks {
                let (to, count) = next.get(row, shipment.destination);
                next.set(row, shipment.destination, if count > 1 { (to, count - 1) } else { UNSETTLED });
            }
            if self.blocks[slot].shipments.is_empty() {
                // Exact zeros, so that no rounding is left over for the next use.
                self.blocks[slot].cars = 0.0;
                if !self.blocks[slot].is_required {
                    self.close(key, slot);
                }
            }
            self.cost += self.yard_penalty(from);
        }
        self.paths[id].clear();
    }
}
