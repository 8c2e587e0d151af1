//! Changing a design, and changing it back.

use super::Design;
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::model::{NEGLIGIBLE_CARS, span};
use crate::scheduled::plan::{BlockId, DepartureId, Step, Trip};
use crate::{TOLERANCE, take_out};

#[derive(Clone, Debug)]
pub(super) enum Entry {
    Sent(ShipmentId),
    Lifted(ShipmentId, Trip),
}

impl Design<'_> {
    /// Adds a hold, or takes one away. Holds are outside the journal.
    pub fn hold_departure(&mut self, id: DepartureId, more: bool) {
        self.holds[id] = if more { self.holds[id] + 1 } else { self.holds[id] - 1 };
        if self.holds[id] != u32::from(more) {
            return;
        }
        let (model, sign) = (self.model, if more { 1 } else { -1 });
        self.costs.departures += f64::from(sign) * self.departure_costs[id];
        for &(slot, uses) in &model.departures[id].slots {
            count(&mut self.trains[slot], sign * uses as i32, model.slot_limits[slot], &mut self.excess[1]);
        }
        for hop in span(model.departures[id].hops) {
            list(&mut self.running[model.hops[hop].from], hop, more);
        }
    }

    /// Builds a block at least `held` times, whatever its load.
    pub fn hold_block(&mut self, id: BlockId, held: u32) {
        self.blocks[id].held = held;
        self.recount(id);
    }

    fn recount(&mut self, id: BlockId) {
        let (model, block) = (self.model, &mut self.blocks[id]);
        let needed = ((block.load - TOLERANCE) / model.rules.block_capacity).ceil() as u32;
        let (old, new) = (block.copies, needed.max(block.held).max(u32::from(!block.riders.is_empty())));
        if old == new {
            return;
        }
        block.copies = new;
        let (from, more) = (block.from, new as i32 - old as i32);
        let changes = f64::from(new.abs_diff(block.standing)) - f64::from(old.abs_diff(block.standing));
        self.costs.blocks += f64::from(more) * block.fixed_cost + changes * self.change_cost;
        for (node, uses) in model.building(from) {
            count(&mut self.tracks[node], more * uses as i32, model.at(from).tracks, &mut self.excess[0]);
        }
        if old == 0 || new == 0 {
            list(&mut self.leaving[from], id, old == 0);
            for leg in 0..self.blocks[id].legs.len() {
                let departure = model.hops[self.blocks[id].legs[leg][0]].departure;
                list(&mut self.hauled[departure], id, old == 0);
                self.hold_departure(departure, old == 0);
            }
        }
    }

    /// What it costs to leave so many of a shipment's cars behind.
    pub fn shortfall(&self, cars: f64) -> f64 {
        match self.model.must_serve() {
            true if cars > TOLERANCE => self.car_penalty * (cars + 0.2 * self.model.mean_cars),
            true => 0.0,
            false => self.model.rules.unserved_car_cost * cars.max(0.0),
        }
    }

    pub(super) fn add_waiting(&mut self, id: ShipmentId, cars: f64) {
        let (old, new) = (self.waiting[id], self.waiting[id] + cars);
        self.costs.unserved += self.shortfall(new) - self.shortfall(old);
        self.short = self.short + u32::from(new > TOLERANCE) - u32::from(old > TOLERANCE);
        self.waiting[id] = new;
    }

    /// Loads a trip's cars, or unloads them if `cars` is negative.
    fn carry(&mut self, id: ShipmentId, steps: &[Step], cars: f64, is_fixed: bool) {
        let (model, shipment) = (self.model, &self.model.instance.shipments[id]);
        self.costs.cars += cars * self.price(id, steps).0;
        self.add_waiting(id, -cars);
        let mut node = model.node(shipment.origin, shipment.ready);
        for step in steps {
            self.sorted[if step.wait == 0 { node } else { model.later(node, step.wait.into()) }] += cars;
            let block = &mut self.blocks[step.block];
            (node, block.load) = (block.to, block.load + cars);
            block.hops().for_each(|hop| self.aboard[hop] += cars);
            if is_fixed {
                block.held = block.held.max(1);
            } else {
                list(&mut block.riders, id, cars > 0.0);
            }
            self.recount(step.block);
        }
    }

    pub fn fix(&mut self, id: ShipmentId, trip: Trip) {
        self.carry(id, &trip.steps, trip.cars, true);
        self.fixed.push((id, trip));
    }

    /// Sends as many of the trip's cars as fit. False if none do.
    pub fn send(&mut self, id: ShipmentId, mut trip: Trip) -> bool {
        // A trip may pass the same hop, or be classified at the same node, in two cycles.
        let stages = || self.stages(id, &trip.steps);
        let hops = || trip.steps.iter().flat_map(|step| self.blocks[step.block].hops());
        let on_hops = hops().map(|hop| (self.hop_room(hop), hops().filter(|&other| other == hop).count()));
        let in_yards = stages()
            .map(|(node, ..)| (self.sorting_room(node), stages().filter(|other| other.0 == node).count()));
        let rooms = on_hops.chain(in_yards).chain([(self.waiting[id], 1)]);
        let cars = rooms.fold(trip.cars, |cars, (room, uses)| {
            if cars * uses as f64 <= room + NEGLIGIBLE_CARS { cars } else { room / uses as f64 }
        });
        if cars <= NEGLIGIBLE_CARS {
            return false;
        }
        trip.cars = cars;
        let before = self.excess;
        self.carry(id, &trip.steps, cars, false);
        if (0..2).any(|limit| self.heeds[limit] && self.excess[limit] > before[limit]) {
            self.carry(id, &trip.steps, -cars, false);
            return false;
        }
        self.trips[id].push(trip);
        self.journal.push(Entry::Sent(id));
        true
    }

    /// Takes out all of a shipment's trips.
    pub fn lift(&mut self, id: ShipmentId) {
        while let Some(trip) = self.trips[id].pop() {
            self.carry(id, &trip.steps, -trip.cars, false);
            self.journal.push(Entry::Lifted(id, trip));
        }
    }

    /// The shipments that have been lifted or sent since the last commit.
    pub fn changed(&self) -> Vec<ShipmentId> {
        let mut changed: Vec<_> =
            self.journal.iter().map(|(Entry::Sent(id) | Entry::Lifted(id, _))| *id).collect();
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Goes back to the last commit.
    pub fn revert(&mut self) {
        self.revert_to(0);
    }

    /// A point to go back to, until the next commit.
    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn revert_to(&mut self, mark: usize) {
        while self.journal.len() > mark {
            match self.journal.pop().expect("the journal is longer than the mark") {
                Entry::Sent(id) => {
                    let trip = self.trips[id].pop().expect("the journal matches the trips");
                    self.carry(id, &trip.steps, -trip.cars, false);
                }
                Entry::Lifted(id, trip) => {
                    self.carry(id, &trip.steps, trip.cars, false);
                    self.trips[id].push(trip);
                }
            }
        }
    }
}

#[inline]
fn list<T: PartialEq>(items: &mut Vec<T>, item: T, add: bool) {
    if add { items.push(item) } else { take_out(items, item) }
}

/// Changes a count, and with it the sum of all excesses over limits.
#[inline]
fn count(used: &mut u32, more: i32, limit: u32, excess: &mut u32) {
    *excess -= used.saturating_sub(limit);
    *used = used.wrapping_add_signed(more);
    *excess += used.saturating_sub(limit);
}
