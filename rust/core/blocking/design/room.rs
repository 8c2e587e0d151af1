//! The room that is left in yards, blocks and links, and the penalties where limits are broken.

use super::{Block, Design, shortfall};
use crate::TOLERANCE;
use crate::blocking::instance::{BlockKey, ShipmentId};
use crate::blocking::plan::Trip;
use crate::network::YardId;

impl Design<'_> {
    #[inline]
    pub fn spare_tracks(&self, yard: YardId) -> u32 {
        self.model.instance.yards[yard].max_blocks.saturating_sub(self.work[yard].tracks)
    }

    #[inline]
    pub fn yard_takes(&self, yard: YardId, cars: f64) -> bool {
        self.work[yard].cars + cars <= self.model.instance.yards[yard].max_cars + TOLERANCE
    }

    /// For cars that start there, or that are reclassified. Like all room it has no tolerance, and may be below 0.
    #[inline]
    pub fn yard_room(&self, yard: YardId, reclassified: bool) -> f64 {
        let (work, limits) = (&self.work[yard], &self.model.instance.yards[yard]);
        let room = limits.max_cars - work.cars;
        if reclassified { room.min(limits.max_reclassified_cars - work.reclassified) } else { room }
    }

    #[inline]
    pub fn block_takes(&self, key: BlockKey, cars: f64) -> bool {
        self.block(key).map_or(0.0, |block| block.cars) + cars <= self.model.capacity(key.from, key.to)
    }

    #[inline]
    pub fn block_room(&self, key: BlockKey) -> f64 {
        self.model.most_cars(key.from, key.to) - self.block(key).map_or(0.0, |block| block.cars)
    }

    /// How many more cars fit on a shipment's path. `arcs` is working memory.
    pub fn room_for(&self, id: ShipmentId, arcs: &mut Vec<u32>) -> f64 {
        let (origin, mut room) = (self.model.instance.shipments[id].origin, f64::INFINITY);
        arcs.clear();
        for key in self.blocks_of(id) {
            room = room.min(self.yard_room(key.from, key.from != origin)).min(self.block_room(key));
            arcs.extend(self.block(key).iter().flat_map(|block| &block.route.arcs));
        }
        room.min(self.links.room_along(self.model, arcs))
    }

    /// How many cars a shipment's blocks could lose without becoming too small.
    pub fn spare_cars(&self, id: ShipmentId) -> f64 {
        let blocks = self.blocks_of(id).filter_map(|key| self.block(key));
        blocks.map(|block| block.cars - block.min_cars).fold(f64::INFINITY, f64::min)
    }

    /// How much further a shipment could travel than it does.
    pub fn slack_of(&self, id: ShipmentId) -> f64 {
        let distance: f64 = self.blocks_of(id).map(|key| self.model.distance(key.from, key.to)).sum();
        self.model.longest(id) - distance - self.excess_of(id)
    }

    /// By how many blocks, and cars, a yard is over its limits.
    #[inline]
    pub fn excess(&self, yard: YardId) -> (u32, f64) {
        let (work, limits) = (&self.work[yard], &self.model.instance.yards[yard]);
        let cars = (work.cars - limits.max_cars).max(work.reclassified - limits.max_reclassified_cars);
        (work.tracks.saturating_sub(limits.max_blocks), (cars - TOLERANCE).max(0.0))
    }

    #[inline]
    pub(super) fn yard_penalty(&self, yard: YardId) -> f64 {
        self.penalties.get(yard).map_or(0.0, |penalties| {
            let (blocks, cars) = self.excess(yard);
            penalties.block * f64::from(blocks) + penalties.car * cars
        })
    }

    /// What a yard charges for each car that its blocks lack, while that is allowed.
    #[inline]
    pub fn shortfall_price(&self, yard: YardId) -> Option<f64> {
        self.penalties.get(yard)?.shortfall
    }

    #[inline]
    pub fn surcharge(&self, key: BlockKey) -> f64 {
        if self.surcharges.is_empty() { 1.0 } else { self.surcharges.get(&key).copied().unwrap_or(1.0) }
    }

    pub fn small_blocks(&self) -> Vec<BlockKey> {
        self.blocks().filter(|entry| entry.1.is_too_small()).map(|entry| entry.0).collect()
    }

    /// Multiplies the surcharge of each block that is too small by `rise`, and that of every other by `fall`, but not
    /// to below 1. Settle afterwards.
    pub fn review_surcharges(&mut self, rise: f64, fall: f64) {
        for key in self.small_blocks() {
            *self.surcharges.entry(key).or_insert(1.0) *= rise / fall;
        }
        self.surcharges.retain(|_, factor| {
            *factor *= fall;
            *factor > 1.0
        });
        self.refresh_surcharges();
    }

    /// Makes all limits hard again. Settle afterwards.
    pub fn clear_penalties(&mut self) {
        self.penalties.clear();
        if !self.surcharges.is_empty() {
            self.surcharges.clear();
            self.refresh_surcharges();
        }
    }

    fn refresh_surcharges(&mut self) {
        for &key in self.work.iter().flat_map(|work| &work.outbound) {
            let slot = self.slot(key);
            self.blocks[slot].surcharge = self.surcharge(key);
        }
    }

    #[inline]
    pub(super) fn block_penalty(&self, yard: YardId, block: &Block) -> f64 {
        if !block.is_short() {
            return 0.0;
        }
        match self.shortfall_price(yard).filter(|_| !block.is_required) {
            Some(price) => price * block.surcharge * shortfall(block.cars, block.min_cars),
            None => self.model.penalty,
        }
    }

    /// Whether an unserved shipment has room on a trip that would be legal on the shortest routes.
    pub fn fits(&self, id: ShipmentId, trip: &Trip) -> bool {
        let (shipment, is_soft) = (self.model.instance.shipments[id], !self.penalties.is_empty());
        let fits = |key: BlockKey| {
            let has_track = || {
                self.block(key).is_some() || self.spare_tracks(key.from) > 0 || !self.model.takes_track(key)
            };
            (is_soft
                || (trip.cars <= self.yard_room(key.from, key.from != shipment.origin) + TOLERANCE
                    && has_track()))
                && self.block_takes(key, trip.cars)
                && self.next_block(key, shipment.destination).is_none_or(|next| next == key.to)
        };
        shipment.blocks(&trip.path).all(fits) && (!self.model.is_routed || self.fits_links(id, trip))
    }

    fn fits_links(&self, id: ShipmentId, trip: &Trip) -> bool {
        let (model, mut arcs) = (self.model, Vec::new());
        for key in model.instance.shipments[id].blocks(&trip.path) {
            match self.block(key).map(|block| &block.route).or(trip.detour(key)) {
                Some(route) => arcs.extend_from_slice(&route.arcs),
                None => arcs.extend(model.shortest_arcs(key.from, key.to)),
            }
        }
        arcs.iter().map(|&arc| model.link(arc).distance).sum::<f64>() <= model.longest(id)
            && (trip.cars * trip.path.len() as f64 <= self.links.least_room
                || trip.cars <= self.links.room_along(model, &arcs) + TOLERANCE)
    }

    /// Whether every limit on room and distance holds. A search sees to that by itself.
    pub fn keeps_limits(&self) -> bool {
        let model = self.model;
        let keeps = |(key, block): (BlockKey, &Block)| {
            self.block_takes(key, 0.0)
                && self.links.room_on(model, block.route.arcs.iter().copied(), &[], 0.0) >= -TOLERANCE
                && (!block.is_detoured || block.route.distance <= model.longest_route(key.from, key.to))
        };
        model.yards().all(|yard| self.excess(yard) == (0, 0.0))
            && self.blocks().all(keeps)
            && self.paths.indices().all(|id| self.paths[id].is_empty() || self.slack_of(id) >= -1e-9)
    }
}
