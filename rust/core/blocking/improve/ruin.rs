//! The ways to take part of a blocking plan apart. Each leaves shipments waiting, and sets the terms of their return.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::blocking::instance::{Shipment, ShipmentId};
use crate::blocking::router::Terms;
use crate::network::YardId;
use crate::search::group_size;

/// A new block is offered to this many shipments, and now and then to more.
const USUAL_ATTRACTED: usize = 25;
/// The size that a group of unserved shipments may always have.
const USUAL_GROUP: usize = 12;
/// Making room at one yard is given up after lifting this many.
const MOST_EVICTED: usize = 40;
/// The share of steps that begin from an unserved shipment, for each one in a hundred, and at most.
const UNSERVED_SHARE: [f64; 2] = [0.05, 0.5];
/// A wide search looks at this many yards, on average over all steps.
const WIDE_YARDS: f64 = 10.0;

impl Walker<'_> {
    /// Applies one ruin at random. None if it found nothing to work on.
    pub(super) fn ruin(&mut self) -> Option<()> {
        let yards = self.design.model.instance.yards.len() as f64;
        self.terms = Terms {
            wide: self.random.random_bool((WIDE_YARDS / yards).min(0.5)),
            building: if self.random.random_bool(0.3) { self.random.random() } else { 1.0 },
            hopeful: self.random.random(),
            ..Terms::EXACT
        };
        if let Some(block) = self.some_required_block() {
            return self.fill(block);
        }
        let id = self.seed()?;
        let path = self.design.path(id);
        if path.is_empty() {
            if !self.design.model.must_serve_all() && self.random.random_bool(0.2) {
                let most = group_size(&mut self.random, USUAL_GROUP);
                return self.gather_group(id, most);
            }
            self.waiting.push(id);
            let origin = self.design.model.instance.shipments[id].origin;
            return if self.random.random() { self.force(id) } else { self.open_for(id, origin) };
        }
        let place = self.random.random_range(1..path.len());
        let (from, to) = (path[place - 1], path[place]);
        match self.random.random_range(0..100) {
            0..17 => self.close(from, to),
            17..21 => self.close_several(from, to),
            21..28 => self.lift_some_at(id, from),
            28..56 => return self.force(id),
            56..83 => return self.open_for(id, from),
            _ => return self.move_end(from, to),
        }
        Some(())
    }

    fn seed(&mut self) -> Option<ShipmentId> {
        let [each, most] = UNSERVED_SHARE;
        let share = (each * 100.0 * self.unserved.len() as f64 / self.movable.len().max(1) as f64).min(most);
        if !self.unserved.is_empty()
            && self.random.random_bool(if self.design.model.must_serve_all() { most } else { share })
        {
            let place = self.random.random_range(0..self.unserved.len());
            if self.design.path(self.unserved[place]).is_empty() {
                return Some(self.unserved[place]);
            }
            self.unserved.swap_remove(place);
        }
        self.focus.choose(&mut self.random).or_else(|| self.movable.choose(&mut self.random)).copied()
    }

    pub(super) fn empty(&mut self, from: YardId, to: YardId) {
        self.chosen.clear();
        self.chosen.extend_from_slice(self.design.shipments_in(from, to));
        self.lift_chosen();
    }

    fn close(&mut self, from: YardId, to: YardId) {
        self.empty(from, to);
        self.terms.barred = self.random.random_bool(0.5).then_some([from, to]);
    }

    /// Empties a block, and another that leaves the same yard or goes to the same one.
    fn close_several(&mut self, from: YardId, to: YardId) {
        self.close(from, to);
        if self.random.random() {
            self.small_block_at(from).inspect(|&to| self.empty(from, to));
        } else if let Some(&from) = self.design.work(to).sources.choose(&mut self.random) {
            self.empty(from, to);
        }
    }

    /// The smaller of two blocks that a yard builds.
    pub(super) fn small_block_at(&mut self, yard: YardId) -> Option<YardId> {
        let cars = |to: &YardId| self.design.block(yard, *to).map_or(0.0, |block| block.cars);
        let two = [(); 2].map(|_| self.design.work(yard).targets.choose(&mut self.random).copied());
        two.into_iter().flatten().min_by(|a, b| cars(a).total_cmp(&cars(b)))
    }

    /// A shipment that a yard classifies; for choice one that only passes through.
    fn shipment_at(&mut self, yard: YardId) -> Option<ShipmentId> {
        let mut found = None;
        for _ in 0..8 {
            let &to = self.design.work(yard).targets.choose(&mut self.random)?;
            let &id = self.design.shipments_in(yard, to).choose(&mut self.random)?;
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
        let now = model.path_cost(id, self.design.path(id));
        if now <= model.least_cost(id) {
            return None;
        }
        let old_block = self.design.path(id).windows(2).next().map(|pair| [pair[0], pair[1]]);
        self.lift(id);
        let overrun_cost =
            Some((now - model.least_cost(id)).min(12.0 * self.unit) * self.random.random::<f64>().powi(2));
        self.router.search(
            &self.design,
            id,
            Terms { overrun_cost, barred: old_block, hopeful: true, ..self.terms },
            now + self.unit,
        )?;
        let new_block = self.send_making_room(id)?;
        new_block.inspect(|&[from, to]| self.attract(from, to));
        Some(())
    }

    /// Sends a shipment by the path last found, and lifts others until there is room. Returns its first new block.
    pub(super) fn send_making_room(&mut self, id: ShipmentId) -> Option<Option<[YardId; 2]>> {
        let model = self.design.model;
        let Shipment { destination, cars, .. } = model.instance.shipments[id];
        for place in 1..self.router.path().len() {
            let (from, to) = (self.router.path()[place - 1], self.router.path()[place]);
            if let Some(next) = self.design.next_block(from, destination).filter(|&next| next != to) {
                self.chosen.clear();
                let bound_there =
                    |other: &&ShipmentId| model.instance.shipments[**other].destination == destination;
                self.chosen.extend(self.design.shipments_in(from, next).iter().filter(bound_there));
                self.lift_chosen();
            }
            for _ in 0..MOST_EVICTED {
                if !self.design.block_takes(from, to, cars) {
                    let other = *self.design.shipments_in(from, to).choose(&mut self.random)?;
                    self.lift(other);
                } else if !self.design.yard_takes(from, cars) {
                    let other = self.shipment_at(from)?;
                    self.lift(other);
                } else {
                    break;
                }
            }
            self.free_a_track(from, to)?;
        }
        let new_block =
            self.router.path().windows(2).find(|pair| self.design.block(pair[0], pair[1]).is_none());
        let new_block = new_block.map(|pair| [pair[0], pair[1]]);
        self.path.clear();
        self.path.extend_from_slice(self.router.path());
        self.design.fits(id, &self.path).then(|| self.send(id))?;
        Some(new_block)
    }

    /// Makes room at `from` for a block for `to`. While limits are soft, it may pay the penalty instead.
    fn free_a_track(&mut self, from: YardId, to: YardId) -> Option<()> {
        if self.design.block(from, to).is_none()
            && self.design.spare_tracks(from) == 0
            && (self.design.penalties.is_empty() || self.random.random_bool(0.5))
        {
            let closed = self.small_block_at(from)?;
            self.empty(from, closed);
        }
        Some(())
    }

    /// Offers a block from `from` towards a shipment's destination.
    fn open_for(&mut self, id: ShipmentId, from: YardId) -> Option<()> {
        let model = self.design.model;
        let Shipment { origin, destination, .. } = model.instance.shipments[id];
        let slack = model.longest(id) - model.distance(origin, from);
        let kind = self.random.random_range(0..4);
        let mut pick = || match (&model.targets, kind) {
            (Some(targets), _) => targets[from].choose(&mut self.random).copied(),
            (_, 0) => Some(destination),
            (_, 1) => self.design.work(destination).sources.choose(&mut self.random).copied(),
            // Any shipment's second yard: hubs come up as often as they are used.
            (_, 2) => self.design.path(*self.movable.choose(&mut self.random)?).get(1).copied(),
            _ => Some(YardId::new(self.random.random_range(0..model.instance.yards.len()))),
        };
        let suits = |&to: &YardId| {
            to != from
                && self.design.block(from, to).is_none()
                && model.distance(from, to) + model.distance(destination, to) <= slack
        };
        let to = (0..if kind == 0 { 1 } else { 30 }).find_map(|_| pick().filter(suits))?;
        self.lift(id);
        self.offer(from, to)
    }

    /// Replaces a block by one that ends, or begins, at a yard nearby.
    fn move_end(&mut self, from: YardId, to: YardId) -> Option<()> {
        let model = self.design.model;
        let (moved, yards) =
            (if self.random.random_bool(0.7) { to } else { from }, model.instance.yards.len());
        let draws = self.random.random_range(1..=(yards / 3).clamp(1, 100));
        let others = (0..draws)
            .map(|_| YardId::new(self.random.random_range(0..yards)))
            .filter(|&yard| yard != from && yard != to);
        let near = others.min_by(|&a, &b| model.distance(moved, a).total_cmp(&model.distance(moved, b)))?;
        let [new_from, new_to] = if moved == to { [from, near] } else { [near, to] };
        if model.capacity(new_from, new_to) < 0.0 {
            return None;
        }
        self.empty(from, to);
        self.terms.barred = Some([from, to]);
        self.offer(new_from, new_to)
    }

    fn offer(&mut self, from: YardId, to: YardId) -> Option<()> {
        self.free_a_track(from, to)?;
        self.terms.offered = Some([from, to]);
        self.attract(from, to);
        Some(())
    }

    /// Lifts shipments for which a block might be better than the path that they have.
    fn attract(&mut self, from: YardId, to: YardId) {
        let (design, model) = (&self.design, self.design.model);
        // An end may be a yard drawn at random, whose distances are not worth working out.
        let [from_row, to_row] = [from, to].map(|yard| {
            let work = design.work(yard);
            (!work.targets.is_empty() || !work.sources.is_empty()).then(|| model.distances(yard))
        });
        let apart = |row: Option<&[f64]>, yard, other: YardId| {
            row.map_or_else(|| model.distance(other, yard), |row| row[other.index()])
        };
        let length = apart(from_row, from, to);
        let car_cost = model.car_cost_over(from, to, length);
        let might_gain = |&id: &ShipmentId| {
            let Shipment { origin, destination, cars } = model.instance.shipments[id];
            let approach = apart(from_row, from, origin) + apart(to_row, to, destination);
            let handled = [(from, origin), (to, destination)].into_iter().filter(|(yard, end)| yard != end);
            approach + length <= model.longest(id) && {
                let handling: f64 = handled.map(|(yard, _)| model.instance.yards[yard].handling_cost).sum();
                let path = design.path(id);
                let alone = path.windows(2).filter(|pair| design.shipments_in(pair[0], pair[1]).len() == 1);
                let freed: f64 = alone.map(|pair| model.block_cost(pair[0], pair[1])).sum();
                let uses_it = path.windows(2).any(|pair| pair == [from, to]);
                !uses_it
                    && cars * (model.least_rate * approach + car_cost + handling)
                        < model.path_cost(id, path) + freed
            }
        };
        let leaving = design.work(from).targets.iter().flat_map(|&next| design.shipments_in(from, next));
        let arriving = design.work(to).sources.iter().flat_map(|&before| design.shipments_in(before, to));
        self.chosen.clear();
        self.chosen.extend(leaving.chain(arriving).copied().filter(might_gain));
        if model.instance.rules.max_reclassifications > 1 && self.random.random_bool(0.3) {
            // Shipments that could reach the block by one block and go on from it by another.
            for &origin in &design.work(from).sources {
                let leaving =
                    design.work(origin).targets.iter().flat_map(|&next| design.shipments_in(origin, next));
                let goes_on =
                    |&id: &ShipmentId| design.block(to, model.instance.shipments[id].destination).is_some();
                self.chosen.extend(leaving.copied().filter(goes_on).filter(might_gain));
            }
        }
        let most = if self.random.random_ratio(1, 8) {
            group_size(&mut self.random, USUAL_ATTRACTED)
        } else {
            USUAL_ATTRACTED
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
