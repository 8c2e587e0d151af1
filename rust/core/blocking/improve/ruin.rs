//! The ways to take part of a blocking plan apart. Each leaves shipments waiting, and sets the terms of their return.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use super::expected::NewBlock;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::router::Terms;
use crate::blocking::tuning::{ClassOrCarRuinKind, RuinKind, TUNING};
use crate::network::YardId;
use crate::search::{group_size, weighted};

impl Walker<'_> {
    /// Applies one ruin at random. None if it found nothing to work on.
    pub(crate) fn ruin(&mut self) -> Option<()> {
        let (model, weighs_sizes) = (self.design.model, self.weighs_sizes());
        let wide_yards = if weighs_sizes { TUNING.sizes.wide_yards } else { TUNING.ruin.wide_yards };
        let discount_share =
            if model.has_chains() { TUNING.candidates.discount_share } else { TUNING.ruin.discount_share };
        self.terms = Terms {
            wide: self.random.random_bool((wide_yards / model.instance.yards.len() as f64).min(0.5)),
            building: if self.random.random_bool(discount_share) { self.random.random() } else { 1.0 },
            allows_small_blocks: self.random.random(),
            ..Terms::EXACT
        };
        if let Some(block) = self.some_required_block() {
            self.kind = "fill a required block";
            return self.fill(block);
        }
        let id = self.seed()?;
        if weighs_sizes {
            self.weigh_sizes(id);
        }
        if model.has_class_or_car_rules
            && let Some(ruin) = self.class_or_car_ruin(id)
        {
            return ruin(self, id);
        }
        let path = self.design.path(id);
        if path.is_empty() {
            self.kind = "serve";
            if !model.must_serve(id) && self.random.random_bool(TUNING.ruin.group_share) {
                let most = group_size(&mut self.random, TUNING.ruin.usual_group);
                return self.gather_group(id, most);
            }
            self.expected.trust(self.design.model, &mut self.random);
            self.waiting.push(id);
            let origin = self.design.model.instance.shipments[id].origin;
            return if self.random.random() { self.force(id) } else { self.open_for(id, origin) };
        }
        let place = self.random.random_range(1..path.len());
        let key @ BlockKey { from, .. } = model.instance.shipments[id].block(path[place - 1], path[place]);
        // Where blocks must be large, emptying one is slow and seldom pays. Most steps then move one shipment.
        if weighs_sizes
            && self.random.random::<f64>()
                > TUNING.sizes.emptying_share
                    * (TUNING.sizes.few_held / self.design.shipments_in(key).len() as f64).min(1.0)
        {
            self.kind = "move one shipment";
            return if self.random.random_bool(TUNING.sizes.shift_share) {
                self.shift(id, key)
            } else {
                self.open_for(id, from)
            };
        }
        let kind = weighted(&mut self.random, &TUNING.ruin.kinds);
        self.kind = kind.name();
        if kind != RuinKind::LiftSome {
            self.expected.trust(self.design.model, &mut self.random);
        }
        if matches!(kind, RuinKind::Open | RuinKind::MoveEnd)
            && model.has_chains()
            && let Some(candidate) = self.candidate_for(id)
        {
            if kind == RuinKind::MoveEnd {
                self.close(key);
            }
            self.lift(id);
            return self.offer(candidate);
        }
        match kind {
            RuinKind::Close => self.close(key),
            RuinKind::CloseSeveral => self.close_several(key),
            RuinKind::LiftSome => self.lift_some_at(id, from),
            RuinKind::Force => return self.force(id),
            RuinKind::Open => return self.open_for(id, from),
            RuinKind::MoveEnd => return self.move_end(key),
        }
        Some(())
    }

    /// Now and then, one of the ruins that only class or car rules need.
    fn class_or_car_ruin(&mut self, id: ShipmentId) -> Option<fn(&mut Self, ShipmentId) -> Option<()>> {
        let model = self.design.model;
        let is_tight = self.design.links().least_room < model.instance.shipments[id].cars
            || !self.design.detoured().is_empty();
        let kind = weighted(&mut self.random, &TUNING.ruin.class_or_car_kinds);
        self.kind = kind.name();
        match kind {
            ClassOrCarRuinKind::ChangeRoute if is_tight => Some(Self::change_route),
            ClassOrCarRuinKind::Enlarge if self.design.is_left(id) && !self.design.path(id).is_empty() => {
                Some(Self::enlarge)
            }
            ClassOrCarRuinKind::LiftAlongside if is_tight => Some(Self::lift_alongside),
            ClassOrCarRuinKind::StopPassingBlock if model.has_least_sizes => Some(Self::stop_passing_block),
            ClassOrCarRuinKind::MoveStop if self.design.path(id).len() > 2 => Some(Self::move_stop),
            _ => None,
        }
    }

    fn seed(&mut self) -> Option<ShipmentId> {
        let (each, most) = (TUNING.ruin.unserved_share, TUNING.ruin.most_unserved_share);
        let share = (each * 100.0 * self.unserved.len() as f64 / self.movable.len().max(1) as f64).min(most);
        if !self.unserved.is_empty()
            && self.random.random_bool(if self.design.model.must_serve_any { most } else { share })
        {
            let place = self.random.random_range(0..self.unserved.len());
            if self.design.is_left(self.unserved[place]) {
                return Some(self.unserved[place]);
            }
            self.unserved.swap_remove(place);
        }
        self.focus.choose(&mut self.random).or_else(|| self.movable.choose(&mut self.random)).copied()
    }

    pub(super) fn empty(&mut self, key: BlockKey) {
        self.chosen.clear();
        self.chosen.extend_from_slice(self.design.shipments_in(key));
        self.lift_chosen();
    }

    /// Lifts one shipment. A block that it had to itself may be barred to it.
    fn shift(&mut self, id: ShipmentId, key: BlockKey) -> Option<()> {
        self.lift(id);
        self.terms.barred = Some(key).filter(|_| self.random.random());
        Some(())
    }

    fn close(&mut self, key: BlockKey) {
        self.empty(key);
        self.terms.barred = self.random.random_bool(0.5).then_some(key);
    }

    /// A ruin that empties a block, which may not be built again.
    pub(crate) fn dissolve(&mut self, key: BlockKey) -> Option<()> {
        self.terms = Terms { wide: false, barred: Some(key), ..Terms::EXACT };
        self.expected.trust(self.design.model, &mut self.random);
        self.empty(key);
        Some(())
    }

    /// A ruin that sends a shipment past one of its stops, or past all, if need be in place of a small block.
    pub(crate) fn skip_stop(&mut self, id: ShipmentId) -> Option<()> {
        let (model, cars, mut path) =
            (self.design.model, self.design.served(id), self.design.path(id).to_vec());
        (model.movable[id] && path.len() > 2).then_some(())?;
        let stop = self.random.random_range(1..path.len() - 1);
        let skipped = if self.random.random_bool(0.25) { 1..path.len() - 1 } else { stop..stop + 1 };
        let key = model.instance.shipments[id].block(path[skipped.start - 1], path[skipped.end]);
        path.drain(skipped);
        model.is_legal(id, &path).then_some(())?;
        self.terms = Terms { wide: false, ..Terms::EXACT };
        self.lift(id);
        if self.design.block(key).is_none() && self.design.spare_tracks(key.from) == 0 {
            self.small_block_at(key.from).inspect(|&other| self.empty(other));
        }
        self.trip.set(&path, cars);
        self.design.fits(id, &self.trip).then(|| self.send(id))
    }

    /// Empties a block, and another that leaves the same yard or goes to the same one.
    fn close_several(&mut self, key: BlockKey) {
        self.close(key);
        if self.random.random() {
            self.small_block_at(key.from).inspect(|&other| self.empty(other));
        } else if let Some(&other) = self.design.work(key.to).inbound.choose(&mut self.random) {
            self.empty(other);
        }
    }

    /// The smaller of two blocks that take a track at a yard.
    pub(super) fn small_block_at(&mut self, yard: YardId) -> Option<BlockKey> {
        let (design, blocks) = (&self.design, &self.design.work(yard).outbound);
        let cars = |key: &BlockKey| design.block(*key).map_or(0.0, |block| block.cars);
        let mut draws = (0..20)
            .map_while(|_| blocks.choose(&mut self.random).copied())
            .filter(|&key| design.model.takes_track(key));
        [draws.next(), draws.next()].into_iter().flatten().min_by(|a, b| cars(a).total_cmp(&cars(b)))
    }

    /// A shipment that a yard classifies; for choice one that only passes through.
    pub(super) fn shipment_at(&mut self, yard: YardId) -> Option<ShipmentId> {
        let mut found = None;
        for _ in 0..8 {
            let &key = self.design.work(yard).outbound.choose(&mut self.random)?;
            let &id = self.design.shipments_in(key).choose(&mut self.random)?;
            found = Some(id).filter(|&id| self.design.model.movable[id]).or(found);
            if found.is_some_and(|id| self.design.model.instance.shipments[id].origin != yard) {
                break;
            }
        }
        found
    }

    fn lift_some_at(&mut self, id: ShipmentId, yard: YardId) {
        self.lift(id);
        for _ in 0..self.random.random_range(1..6) {
            self.shipment_at(yard).inspect(|&other| self.lift(other));
        }
    }

    /// Sends a shipment the way that it would take if there were room, and lifts others until there is.
    fn force(&mut self, id: ShipmentId) -> Option<()> {
        let model = self.design.model;
        let now = self.design.cost_of(id);
        if now <= model.least_trip_cost(id) {
            return None;
        }
        let old_block = self.design.blocks_of(id).next();
        self.lift(id);
        let overrun_cost = Some(
            (now - model.least_trip_cost(id)).min(12.0 * self.unit) * self.random.random::<f64>().powi(2),
        );
        self.router.search(
            &self.design,
            id,
            Terms { overrun_cost, barred: old_block, allows_small_blocks: true, ..self.terms },
            now + self.unit,
        )?;
        let new_block = self.send_making_room(id)?;
        new_block.inspect(|&key| self.attract(key));
        Some(())
    }

    /// Sends a shipment by the path last found, and lifts others until there is room. Returns its first new block.
    pub(super) fn send_making_room(&mut self, id: ShipmentId) -> Option<Option<BlockKey>> {
        let model = self.design.model;
        let shipment @ Shipment { destination, cars, .. } = model.instance.shipments[id];
        self.trip.copy(self.router.trip());
        for place in 1..self.trip.path.len() {
            let key = shipment.block(self.trip.path[place - 1], self.trip.path[place]);
            if let Some(to) = self.design.next_block(key, destination).filter(|&next| next != key.to) {
                self.chosen.clear();
                let bound_there =
                    |other: &&ShipmentId| model.instance.shipments[**other].destination == destination;
                self.chosen
                    .extend(self.design.shipments_in(BlockKey { to, ..key }).iter().filter(bound_there));
                self.lift_chosen();
            }
            for _ in 0..if model.has_class_or_car_rules { 0 } else { TUNING.ruin.most_evicted } {
                if !self.design.block_takes(key, cars) {
                    let other = *self.design.shipments_in(key).choose(&mut self.random)?;
                    self.lift(other);
                } else if !self.design.yard_takes(key.from, cars) {
                    let other = self.shipment_at(key.from)?;
                    self.lift(other);
                } else {
                    break;
                }
            }
            self.free_a_track(key)?;
        }
        let new_block = shipment.blocks(&self.trip.path).find(|&key| self.design.block(key).is_none());
        if model.has_class_or_car_rules {
            self.send_and_relieve(id)?;
        } else {
            self.design.fits(id, &self.trip).then(|| self.send(id))?;
        }
        Some(new_block)
    }

    /// Makes room for a block at its yard. While limits are soft, it may pay the penalty instead.
    pub(super) fn free_a_track(&mut self, key: BlockKey) -> Option<()> {
        if self.design.block(key).is_none()
            && self.design.model.takes_track(key)
            && self.design.spare_tracks(key.from) == 0
            && (self.design.penalties.is_empty() || self.random.random_bool(0.5))
        {
            let closed = self.small_block_at(key.from)?;
            self.empty(closed);
        }
        Some(())
    }

    /// Offers a block from `from` towards a shipment's destination.
    fn open_for(&mut self, id: ShipmentId, from: YardId) -> Option<()> {
        let model = self.design.model;
        let shipment @ Shipment { origin, destination, cars, .. } = model.instance.shipments[id];
        let mut slack = model.longest(id) - model.distance(origin, from);
        if model.has_class_or_car_rules {
            // There may be no limit on detours, but a long one cannot pay.
            let spare = (self.design.cost_of(id) - model.least_trip_cost(id)).min(4.0 * self.car_unit * cars)
                + self.unit;
            slack = slack.min(model.distance(destination, from) + spare / (cars * model.least_rate));
        }
        let kind = self.random.random_range(0..4);
        let mut pick = || match (&model.targets, kind) {
            (Some(targets), _) => targets[from].choose(&mut self.random).copied(),
            (_, 0) => Some(destination),
            (_, 1) => self.design.work(destination).inbound.choose(&mut self.random).map(|key| key.from),
            // Any shipment's second yard: hubs come up as often as they are used.
            (_, 2) => self.design.path(*self.movable.choose(&mut self.random)?).get(1).copied(),
            _ => Some(YardId::new(self.random.random_range(0..model.instance.yards.len()))),
        };
        let suits = |&to: &YardId| {
            to != from
                && (!model.has_class_or_car_rules
                    || to == destination
                    || model.could_take(id, shipment.block(from, to)))
                && self.design.block(shipment.block(from, to)).is_none()
                && model.distance(from, to) + model.distance(destination, to) <= slack
        };
        let to = (0..if kind == 0 { 1 } else { 30 }).find_map(|_| pick().filter(suits))?;
        self.lift(id);
        self.offer(shipment.block(from, to))
    }

    /// Replaces a block by one that ends, or begins, at a yard nearby.
    fn move_end(&mut self, key @ BlockKey { from, to, .. }: BlockKey) -> Option<()> {
        let model = self.design.model;
        let (moved, yards) =
            (if self.random.random_bool(0.7) { to } else { from }, model.instance.yards.len());
        let draws = self.random.random_range(1..=(yards / 3).clamp(1, 100));
        let others = (0..draws).map(|_| YardId::new(self.random.random_range(0..yards))).filter(|&yard| {
            yard != from && yard != to && model.instance.yards[yard].max_reclassified_cars > 0.0
        });
        let near = others.min_by(|&a, &b| model.distance(moved, a).total_cmp(&model.distance(moved, b)))?;
        let near = if model.has_class_or_car_rules && self.random.random_bool(0.7) {
            self.yard_near(moved).filter(|&yard| yard != from && yard != to)?
        } else {
            near
        };
        let new = if moved == to { BlockKey { to: near, ..key } } else { BlockKey { from: near, ..key } };
        if model.capacity(new.from, new.to) < 0.0 {
            return None;
        }
        self.empty(key);
        self.terms.barred = Some(key);
        self.offer(new)
    }

    fn offer(&mut self, key: BlockKey) -> Option<()> {
        self.free_a_track(key)?;
        self.terms.offered = Some(key);
        self.attract(key);
        Some(())
    }

    /// Lifts shipments for which a block might be better than the path that they have.
    fn attract(&mut self, key @ BlockKey { from, to, class }: BlockKey) {
        if self.design.model.has_chains() {
            return self.attract_from_anywhere(key);
        }
        let (design, model) = (&self.design, self.design.model);
        // An end may be a yard drawn at random, whose distances are not worth working out.
        let [from_row, to_row] = [from, to].map(|yard| {
            let work = design.work(yard);
            (!work.outbound.is_empty() || !work.inbound.is_empty()).then(|| model.distances(yard))
        });
        let apart = |row: Option<&[f64]>, yard, other: YardId| {
            row.map_or_else(|| model.distance(other, yard), |row| row[other.index()])
        };
        let length = apart(from_row, from, to);
        let block = NewBlock { key, car_cost: model.car_cost_over(from, to, length) };
        self.expected.new_block = Some(block);
        let needs_connections = self.expected.is_trusted();
        let might_gain = |&id: &ShipmentId| {
            let Shipment { origin, destination, .. } = model.instance.shipments[id];
            let approach = apart(from_row, from, origin) + apart(to_row, to, destination);
            if approach + length > model.longest(id) {
                return false;
            }
            let (now, blocks) = (design.cost_of(id), design.path(id).len().saturating_sub(1));
            let freed = || {
                let alone = design.blocks_of(id).filter(|&own| design.shipments_in(own).len() == 1);
                alone.map(|own| model.block_cost(own.from, own.to)).sum::<f64>()
            };
            let pays = |cost: f64| {
                cost < now || (cost <= now + blocks as f64 * model.dearest_block && cost < now + freed())
            };
            let cost = block.cost_with(model, id, model.least_rate * approach);
            pays(cost)
                && (!needs_connections || pays(cost + block.connecting_cost(design, id)))
                && design.blocks_of(id).all(|own| own != key)
        };
        let leaving = design.work(from).outbound.iter().flat_map(|&next| design.shipments_in(next));
        let arriving = design.work(to).inbound.iter().flat_map(|&before| design.shipments_in(before));
        self.chosen.clear();
        self.chosen.extend(leaving.chain(arriving).copied().filter(might_gain));
        if model.instance.classes[class].max_reclassifications > 1 && self.random.random_bool(0.3) {
            // Shipments that could reach the block by one block and go on from it by another.
            for feeder in design.work(from).inbound.iter().filter(|feeder| feeder.class == class) {
                let leaving =
                    design.work(feeder.from).outbound.iter().flat_map(|&next| design.shipments_in(next));
                let goes_on = |&id: &ShipmentId| {
                    design
                        .block(BlockKey { from: to, to: model.instance.shipments[id].destination, class })
                        .is_some()
                };
                self.chosen.extend(leaving.copied().filter(goes_on).filter(might_gain));
            }
        }
        let most = if self.random.random_ratio(1, 8) {
            group_size(&mut self.random, TUNING.ruin.usual_attracted)
        } else {
            TUNING.ruin.usual_attracted
        };
        while self.chosen.len() > most {
            self.chosen.swap_remove(self.random.random_range(0..self.chosen.len()));
        }
        let ends_here = |id: &ShipmentId| {
            model.instance.shipments[*id].origin == from || model.instance.shipments[*id].destination == to
        };
        let unserved =
            self.unserved.iter().copied().filter(ends_here).filter(|&id| design.path(id).is_empty());
        self.waiting.extend(unserved.filter(might_gain).take(most));
        self.lift_chosen();
    }
}
