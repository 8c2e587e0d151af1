//! Steps for full links and part service. A change is made whatever the room, and then others make way for it: a
//! block takes another route, a shipment gives up some cars, or one is lifted. Tidying hands out the room left over.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::TOLERANCE;
use crate::blocking::instance::{BlockKey, ShipmentId};
use crate::blocking::tuning::TUNING;
use crate::network::YardId;

impl Walker<'_> {
    /// Gives a shipment `self.trip`, which may lack room for its cars, but for nothing else.
    pub(super) fn send_and_relieve(&mut self, id: ShipmentId) -> Option<()> {
        let (design, model) = (&self.design, self.design.model);
        let shipment = model.instance.shipments[id];
        let is_allowed = |key: BlockKey| {
            let needs_track =
                design.block(key).is_none() && model.takes_track(key) && design.penalties.is_empty();
            (!needs_track || design.spare_tracks(key.from) > 0)
                && design.next_block(key, shipment.destination).is_none_or(|next| next == key.to)
        };
        let is_allowed = shipment.blocks(&self.trip.path).all(is_allowed);
        is_allowed.then(|| self.send(id))?;
        (self.design.slack_of(id) >= 0.0).then(|| self.relieve(id))?
    }

    /// Ends every overload on a shipment's path.
    fn relieve(&mut self, id: ShipmentId) -> Option<()> {
        self.arcs.clear();
        for key in self.design.blocks_of(id).collect::<Vec<_>>() {
            self.arcs.extend(self.design.block(key).iter().flat_map(|block| &block.route.arcs));
            for evicted in 0.. {
                let (in_block, in_yard) = (-self.design.block_room(key), self.design.excess(key.from).1);
                let (other, cars) = match () {
                    _ if evicted == TUNING.ruin.most_evicted => return None,
                    _ if in_block > TOLERANCE => {
                        (*self.design.shipments_in(key).choose(&mut self.random)?, in_block)
                    }
                    _ if in_yard > 0.0 && self.design.penalties.is_empty() => {
                        (self.shipment_at(key.from)?, in_yard + TOLERANCE)
                    }
                    _ => break,
                };
                self.evict(other, cars, other == id);
            }
        }
        self.relieve_links(Some(id), None)
    }

    /// Ends every overload on `self.arcs`, for choice without touching the favoured shipment or block.
    fn relieve_links(&mut self, shipment: Option<ShipmentId>, block: Option<BlockKey>) -> Option<()> {
        let model = self.design.model;
        for _ in 0..TUNING.ruin.most_evicted {
            let links = self.design.links();
            let over = |&arc: &u32| Some((arc, -links.room(model, arc))).filter(|entry| entry.1 > TOLERANCE);
            let Some((arc, cars)) = self.arcs.iter().filter(|_| links.least_room < 0.0).find_map(over) else {
                return Some(());
            };
            let key = self.block_on(arc)?;
            if Some(key) == block || self.random.random_bool(0.3) || self.divert(key, None, true).is_none() {
                let other = *self.design.shipments_in(key).choose(&mut self.random)?;
                self.evict(other, cars, Some(other) == shipment);
            }
        }
        None
    }

    /// Takes `cars` off a shipment, or as many as its blocks can spare, or else all.
    fn evict(&mut self, id: ShipmentId, cars: f64, is_favoured: bool) {
        let design = &self.design;
        if design.model.movable[id] && design.model.is_divisible(id) && self.random.random_bool(0.6) {
            let spare = design.spare_cars(id).min(cars);
            let (kept, least) =
                (design.model.part_within(design.served(id) - spare), design.model.least_part());
            if spare >= least.min(cars) && kept >= least {
                return self.design.resize(id, kept);
            }
        }
        if !is_favoured {
            self.lift(id);
        }
    }

    /// One of the blocks that take up an arc's room.
    fn block_on(&mut self, arc: u32) -> Option<BlockKey> {
        let (design, model) = (&self.design, self.design.model);
        let (yards, link) = (model.instance.yards.len(), model.link(arc));
        let [first, second] = link.ends.map(|end| model.distances(end));
        let passes = |key: &&BlockKey| {
            let near = |yard: YardId| first[yard.index()].min(second[yard.index()]);
            design.block(**key).is_some_and(|block| {
                near(key.from) + near(key.to) <= block.route.distance + TOLERANCE
                    && block
                        .route
                        .arcs
                        .iter()
                        .any(|&own| own == arc || (own == arc ^ 1 && link.max_cars_both_ways.is_finite()))
            })
        };
        let start = self.random.random_range(0..yards);
        let blocks = (start..yards).chain(0..start).flat_map(|yard| &design.work(yard.into()).outbound);
        self.blocks.clear();
        self.blocks.extend(blocks.filter(passes).take(8));
        self.blocks.choose(&mut self.random).copied()
    }

    /// Puts a block on the shortest route that its shipments' limits allow, without the arc `barred`, and perhaps
    /// with room for it. None if there is no such route but its own.
    fn divert(&mut self, key: BlockKey, barred: Option<u32>, needs_room: bool) -> Option<()> {
        let (design, model) = (&self.design, self.design.model);
        let block = design.block(key).filter(|_| model.pinned.binary_search(&key).is_err())?;
        let slack = block.shipments.iter().map(|&id| design.slack_of(id)).fold(f64::INFINITY, f64::min);
        let usable = |arc: u32| {
            let wanted = if block.route.arcs.contains(&arc) { 0.0 } else { block.cars };
            Some(arc) != barred && (!needs_room || design.links().room(model, arc) >= wanted - TOLERANCE)
        };
        let route = self.finder.shortest(model, [key.from, key.to], block.route.distance + slack, usable)?;
        (route.arcs != block.route.arcs).then(|| self.design.reroute(key, &route))
    }

    /// A ruin: moves a block on a detour, or one of the shipment's, onto another route.
    pub(super) fn change_route(&mut self, id: ShipmentId) -> Option<()> {
        let detoured = self.design.detoured().choose(&mut self.random).copied();
        let (key, barred) = match detoured.filter(|_| self.random.random_bool(0.4)) {
            Some(key) => (key, None),
            None => {
                let place = self.random.random_range(0..self.design.path(id).len().max(2) - 1);
                let key = self.design.blocks_of(id).nth(place)?;
                (key, self.design.block(key)?.route.arcs.choose(&mut self.random).copied())
            }
        };
        self.divert(key, barred, false)?;
        self.arcs.clone_from(&self.design.block(key)?.route.arcs);
        self.relieve_links(None, Some(key))?;
        barred.inspect(|_| self.recall_unserved());
        Some(())
    }

    /// A ruin: serves all of a shipment that is served in part.
    pub(super) fn enlarge(&mut self, id: ShipmentId) -> Option<()> {
        self.design.resize(id, self.design.model.most_served(id));
        self.relieve(id)
    }

    /// A ruin: lifts a shipment with others on the fullest link of its way, and lets unserved ones try as well.
    pub(super) fn lift_alongside(&mut self, id: ShipmentId) -> Option<()> {
        let (design, model) = (&self.design, self.design.model);
        let shipment = model.instance.shipments[id];
        self.arcs.clear();
        self.arcs.extend(
            design.blocks_of(id).filter_map(|key| design.block(key)).flat_map(|block| &block.route.arcs),
        );
        if self.arcs.is_empty() {
            self.arcs.extend(model.shortest_arcs(shipment.origin, shipment.destination));
            self.waiting.push(id);
        }
        let room = |arc: &u32| design.links().room(model, *arc);
        let arc = self.arcs.iter().copied().min_by(|a, b| room(a).total_cmp(&room(b)))?;
        self.lift(id);
        for _ in 0..self.random.random_range(1..6) {
            self.block_on(arc).inspect(|&key| self.empty(key));
        }
        self.recall_unserved();
        Some(())
    }

    /// Lets a few shipments with cars left behind try again.
    fn recall_unserved(&mut self) {
        for _ in 0..self.random.random_range(0..4) {
            if let Some(&id) = self.unserved.choose(&mut self.random) {
                self.lift(id);
                self.waiting.push(id);
            }
        }
    }

    pub(super) fn may_tidy(&self) -> bool {
        !self.design.detoured().is_empty() || self.design.model.instance.rules.partial_service
    }

    /// Serves more cars, and shortens detours, where there is now room.
    pub(super) fn tidy(&mut self) {
        if self.may_tidy() {
            let grows_first = self.random.random_bool(0.8);
            for grows in [grows_first, !grows_first] {
                if grows { self.resize_shipments() } else { self.shorten_detours() }
            }
        }
    }

    /// Those that cost more to serve than to leave keep only the cars that their blocks need.
    fn resize_shipments(&mut self) {
        let model = self.design.model;
        let (before, after) = self.unserved.split_at(self.random.random_range(0..=self.unserved.len()));
        let changed = self.design.changes().map(|change| change.0);
        self.chosen.clear();
        self.chosen.extend(after.iter().chain(before).copied().take(TUNING.ruin.most_tidied).chain(changed));
        for &id in self.chosen.iter().filter(|&&id| model.is_divisible(id)) {
            let (served, all) = (self.design.served(id), model.most_served(id));
            let change = match self.design.cost_of(id) <= model.unserved_cost(id) {
                _ if served == 0.0 => continue,
                true if served >= all => continue,
                true => self.design.room_for(id, &mut self.arcs).max(0.0),
                false => {
                    -model.part_within(self.design.spare_cars(id).min(served - model.least_part()).max(0.0))
                }
            };
            if change.abs() >= model.least_part() {
                self.design.resize(
                    id,
                    if served + change > all - TOLERANCE / 10.0 {
                        all
                    } else {
                        model.part_within(served + change)
                    },
                );
            }
        }
    }

    fn shorten_detours(&mut self) {
        let (design, model) = (&self.design, self.design.model);
        let (before, after) =
            design.detoured().split_at(self.random.random_range(0..=design.detoured().len()));
        self.blocks.clear();
        self.blocks.extend(
            after
                .iter()
                .chain(before)
                .take(TUNING.ruin.most_tidied)
                .filter(|key| model.pinned.binary_search(key).is_err()),
        );
        for &key in &self.blocks {
            let (design, links) = (&self.design, self.design.links());
            let Some(block) = design.block(key).filter(|block| block.excess > TOLERANCE) else { continue };
            let usable = |arc: u32| {
                links.room(model, arc) >= block.cars - TOLERANCE || block.route.arcs.contains(&arc)
            };
            if let Some(route) =
                self.finder.shortest(model, [key.from, key.to], block.route.distance - TOLERANCE, usable)
            {
                self.design.reroute(key, &route);
            }
        }
    }
}
