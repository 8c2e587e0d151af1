//! Choosing what a step cancels, offers and lifts.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::scheduled::design::Design;
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::model::{NEGLIGIBLE_CARS, NodeId, SlotId, span};
use crate::scheduled::plan::{BlockId, DepartureId, HopId};
use crate::scheduled::tuning::{RuinKind, TUNING};
use crate::search::{group_size, weighted};

impl Walker<'_> {
    fn some_block_of(&mut self, id: ShipmentId) -> Option<BlockId> {
        let trip = self.design.trips[id].choose(&mut self.random)?;
        Some(trip.steps.choose(&mut self.random)?.block)
    }

    fn some_departure_under(&mut self, block: BlockId) -> DepartureId {
        let leg = self.design.blocks[block].legs.choose(&mut self.random).expect("a block has a leg");
        self.model.hops[leg[0]].departure
    }

    /// A few periods either way, and more often few.
    fn drift(&mut self) -> i64 {
        let reach = if self.random.random_ratio(1, 6) { (self.model.rules.periods / 2).max(1) } else { 1 };
        self.random.random_range(-i64::from(reach)..=i64::from(reach))
    }

    /// A departure that is running, or is not, and shares a link with this one at about the same time.
    fn departure_near(&mut self, departure: DepartureId, running: bool) -> Option<DepartureId> {
        (0..6).find_map(|_| {
            let (slot, _) = *self.model.departures[departure].slots.choose(&mut self.random)?;
            let slot = SlotId::from_raw(self.model.turn(slot.raw(), self.drift()));
            let suits =
                |other: &&DepartureId| **other != departure && self.design.is_running(**other) == running;
            let others = || self.model.slot_departures[slot].iter().filter(suits);
            others().nth(self.random.random_range(0..others().count().max(1))).copied()
        })
    }

    /// Of a few departures that are not running, the one with the most halts in common with those that are cancelled.
    fn stand_in(&mut self, departure: DepartureId) -> Option<DepartureId> {
        let model = self.model;
        let halts = |departure: DepartureId| {
            let hops = model.departures[departure].hops;
            span(hops)
                .map(|hop| model.hops[hop].to)
                .chain([model.hops[hops[0]].from])
                .map(|at| model.yard(at))
        };
        let draws = self.random.random_range(1..=6);
        let drawn: Vec<_> = (0..draws).filter_map(|_| self.departure_near(departure, false)).collect();
        let is_wanted = |yard| {
            self.bias.barred_departures.iter().any(|&departure| halts(departure).any(|halt| halt == yard))
        };
        let merit = |&departure: &DepartureId| {
            halts(departure).map(|yard| if is_wanted(yard) { 2 } else { -1 }).sum::<i32>()
        };
        drawn.into_iter().max_by_key(merit)
    }

    fn lift_block(&mut self, block: BlockId) {
        self.lifted.extend(&self.design.blocks[block].riders);
    }

    fn cancel(&mut self, departure: DepartureId) {
        self.bias.barred_departures.push(departure);
        for &block in &self.design.hauled[departure] {
            self.lifted.extend(&self.design.blocks[block].riders);
        }
    }

    /// Offers a departure for nothing, and cancels others where a link has no room for it.
    fn offer(&mut self, departure: DepartureId) {
        for &(slot, uses) in &self.model.departures[departure].slots {
            let there =
                || self.model.slot_departures[slot].iter().filter(|&&other| self.design.is_running(other));
            let is_full = self.design.trains[slot] + uses > self.model.slot_limits[slot];
            if is_full && !there().any(|other| self.bias.barred_departures.contains(other)) {
                let chosen = self.random.random_range(0..there().count().max(1));
                if let Some(&other) = there().nth(chosen) {
                    self.cancel(other);
                }
            }
        }
        self.offered.push(departure);
    }

    /// Lifts one shipment of a block or, now and then, all of them.
    fn lift_from(&mut self, blocks: impl for<'d> Fn(&'d Design) -> &'d [BlockId]) {
        let Some(&block) = blocks(&self.design).choose(&mut self.random) else { return };
        if self.random.random_ratio(1, 3) {
            self.lift_block(block);
        } else {
            self.lifted.extend(self.design.blocks[block].riders.choose(&mut self.random));
        }
    }

    /// Lifts shipments from this departure and from those beside it.
    fn lift_around_departure(&mut self, departure: DepartureId, draws: usize) {
        for _ in 0..draws {
            let stays = self.design.is_running(departure) && self.random.random_ratio(1, 3);
            if let Some(other) = if stays { Some(departure) } else { self.departure_near(departure, true) } {
                self.lift_from(|design| &design.hauled[other]);
            }
        }
    }

    /// Lifts shipments that leave this yard at about this time.
    fn lift_around_node(&mut self, node: NodeId, draws: usize) {
        for _ in 0..draws {
            let node = self.model.later(node, self.drift());
            self.lift_from(|design| &design.leaving[node]);
        }
    }

    /// For a shipment with cars left behind: makes room where it starts or where it ends.
    fn make_room(&mut self, id: ShipmentId) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        let yard = if self.random.random_ratio(2, 3) { shipment.origin } else { shipment.destination };
        let within = shipment.max_periods.clamp(1, model.rules.periods);
        let node = model.node(yard, shipment.ready + self.random.random_range(1..=within));
        if yard == shipment.origin {
            let draws = self.random.random_range(0..=4);
            self.lift_around_node(node, draws);
        }
        let toward = |hop: &&HopId| model.yard(model.hops[**hop].to) == yard;
        let hop = if yard == shipment.origin {
            model.departing[node].choose(&mut self.random)
        } else {
            (0..20).find_map(|_| model.departing.raw.choose(&mut self.random)?.iter().find(toward))
        };
        if let Some(departure) = hop.map(|&hop| model.hops[hop].departure).filter(|_| self.random.random()) {
            if !self.design.is_running(departure) {
                self.offer(departure);
            }
            self.lift_around_departure(departure, 2);
        }
        // Others that are left behind may share the cost of a new departure.
        for _ in 0..8 {
            let other = *self.movable.choose(&mut self.random).expect("this shipment is movable");
            self.lifted.extend(Some(other).filter(|&other| self.design.waiting[other] > NEGLIGIBLE_CARS));
        }
    }

    pub(super) fn ruin(&mut self, id: ShipmentId) {
        let is_short = self.design.waiting[id] > NEGLIGIBLE_CARS && self.random.random();
        let Some(block) = self.some_block_of(id).filter(|_| !is_short) else {
            if self.random.random_ratio(1, TUNING.ruin.group_one_in) {
                let most = group_size(&mut self.random, TUNING.ruin.usual_group);
                return self.gather_group(id, most);
            }
            self.lifted.push(id);
            return self.make_room(id);
        };
        let (departure, node) = (self.some_departure_under(block), self.design.blocks[block].from);
        let draws = self.random.random_range(0..=2);
        match weighted(&mut self.random, &TUNING.ruin.kinds) {
            RuinKind::LiftAroundDeparture => {
                self.lifted.push(id);
                self.lift_around_departure(departure, draws + 1);
            }
            RuinKind::LiftAroundNode => {
                self.lifted.push(id);
                self.lift_around_node(node, draws + 1);
            }
            RuinKind::LiftBlock => {
                self.lift_block(block);
                self.bias.barred_node = Some(node).filter(|_| self.random.random());
                self.lift_around_node(node, draws / 2);
                self.lift_around_departure(departure, draws / 2);
            }
            RuinKind::Cancel => {
                self.cancel(departure);
                self.lift_around_departure(departure, draws);
            }
            RuinKind::Shift => {
                self.cancel(departure);
                let periods = self.drift();
                let moved =
                    self.model.shifted(departure, periods).filter(|&other| !self.design.is_running(other));
                moved.into_iter().for_each(|other| self.offer(other));
                self.lift_around_departure(departure, draws);
            }
            kind @ (RuinKind::Replace | RuinKind::ReplaceTwo | RuinKind::CancelTwo) => {
                self.cancel(departure);
                let second = self.departure_near(departure, true).filter(|_| kind != RuinKind::Replace);
                second.into_iter().for_each(|other| self.cancel(other));
                if let Some(other) = self.stand_in(departure).filter(|_| kind != RuinKind::CancelTwo) {
                    self.offer(other);
                    self.lift_around_departure(other, draws);
                }
            }
            RuinKind::Start => {
                self.lifted.push(id);
                if let Some(other) = self.departure_near(departure, false) {
                    self.offer(other);
                    self.lift_around_departure(other, draws + 3);
                }
            }
        }
    }
}
