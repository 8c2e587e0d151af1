//! The search under class or car rules: A* over labels, each of which knows how many cars still fit.
//!
//! A new block takes the shortest route that has room, given the blocks before it. Filling a block that is too
//! small earns a rebate, which the estimates do not foresee.
//!
//! Where many links are full, a look at every new block's detours would take seconds. So after some effort the search
//! begins again along a *guide*: the best way that still has room, however long. New blocks then only cut that up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::{Terms, cheaper, may_take_offer, track_cost};
use crate::blocking::design::{Block, Design, shortfall};
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::model::Model;
use crate::blocking::plan::{Route, Trip};
use crate::blocking::routes::RouteFinder;
use crate::blocking::tuning::TUNING;
use crate::network::YardId;
use crate::{Sorted, TOLERANCE};

const NONE: u32 = u32::MAX;

/// One way to bring the shipment to a yard, and have it classified there.
#[derive(Clone, Copy, Debug)]
struct Label {
    yard: YardId,
    parent: u32,
    /// The last block's place among the detours, if it is new and takes one.
    detour: u32,
    blocks: u32,
    /// The cars that fit, and the fewest that its new blocks need.
    cars: f64,
    min_cars: f64,
    per_car: f64,
    fixed: f64,
    distance: f64,
    /// Whether it has yet to take [`Terms::through`].
    is_pending: bool,
    is_dominated: bool,
    /// The next label at the same yard.
    rival: u32,
}

#[derive(Clone, Debug)]
pub struct Memory {
    labels: Vec<Label>,
    /// The newest label at each yard.
    newest: IndexVec<YardId, u32>,
    /// A label waits twice: to try the block to the destination, and then, dearer by one handling, to try the others.
    queue: BinaryHeap<Reverse<(Sorted, u32, bool)>>,
    detours: Vec<Route>,
    finder: RouteFinder,
    /// The yards of the label being extended, and its arcs where links may be short of room.
    trail: Vec<YardId>,
    passed: Vec<u32>,
}

struct Search<'a> {
    memory: &'a mut Memory,
    design: &'a Design<'a>,
    model: &'a Model,
    terms: Terms,
    id: ShipmentId,
    shipment: Shipment,
    is_divisible: bool,
    max_reclassifications: u32,
    longest: f64,
    /// Each yard's distance to the destination.
    to_go: &'a [f64],
    ceiling: f64,
    best: Option<Label>,
    /// Whether some link may lack room for the label being extended.
    is_tight: bool,
    /// The finder's effort at which detours are given up.
    most_effort: usize,
    /// The guide's yards and arcs, once there is one.
    guide: (Vec<YardId>, Vec<u32>),
    /// Then also what stands in for `to_go` in estimates: the distances over links with as much room.
    ahead: Vec<f64>,
}

impl Memory {
    pub fn new(model: &Model) -> Self {
        Self {
            labels: Vec::new(),
            newest: index_vec![NONE; model.instance.yards.len()],
            queue: BinaryHeap::new(),
            detours: Vec::new(),
            finder: RouteFinder::new(model),
            trail: Vec::new(),
            passed: Vec::new(),
        }
    }

    pub fn effort(&self) -> usize {
        self.finder.effort
    }

    fn forget_rivals(&mut self) {
        for label in &self.labels {
            self.newest[label.yard] = NONE;
        }
        self.queue.clear();
    }

    /// Fills `trip` if one costs less than `ceiling`, and returns the lower of the two.
    pub fn search(
        &mut self,
        design: &Design,
        id: ShipmentId,
        terms: Terms,
        ceiling: f64,
        trip: &mut Trip,
    ) -> f64 {
        let (model, shipment) = (design.model, design.model.instance.shipments[id]);
        self.forget_rivals();
        self.labels.clear();
        self.detours.clear();
        let mut search = Search {
            memory: self,
            design,
            model,
            terms,
            id,
            shipment,
            is_divisible: model.is_divisible(id),
            max_reclassifications: model.max_reclassifications(id),
            longest: model.longest(id),
            to_go: model.distances(shipment.destination),
            ceiling,
            best: None,
            is_tight: false,
            most_effort: 0,
            guide: Default::default(),
            ahead: Vec::new(),
        };
        let cars = model.most_served(id);
        if !search.is_divisible || cars >= model.least_part() {
            search.run(
                cars,
                TUNING.best_first.most_visits.min(TUNING.best_first.most_distances / search.to_go.len()),
            );
            if search.is_spent()
                && let Some(cars) = search.find_guide(cars)
            {
                search.memory.forget_rivals();
                search.run(cars, TUNING.best_first.guided_visits);
            }
        }
        let Search { best, ceiling, .. } = search;
        for label in std::iter::successors(best, |label| self.labels.get(label.parent as usize).copied()) {
            trip.path.push(label.yard);
            if let Some(route) = self.detours.get_mut(label.detour as usize) {
                let key = shipment.block(self.labels[label.parent as usize].yard, label.yard);
                trip.detours.push((key, std::mem::take(route)));
            }
        }
        trip.path.reverse();
        trip.cars = best.map_or(0.0, |label| label.cars);
        ceiling
    }
}

impl Search<'_> {
    fn run(&mut self, cars: f64, mut visits: usize) {
        self.most_effort = self.memory.finder.effort
            + TUNING.best_first.least_detour_effort.max(TUNING.best_first.detour_effort / self.to_go.len());
        let mut start = Label {
            yard: self.shipment.origin,
            parent: NONE,
            detour: NONE,
            blocks: 0,
            cars,
            min_cars: 0.0,
            per_car: 0.0,
            fixed: 0.0,
            distance: 0.0,
            is_pending: self.terms.through.is_some(),
            is_dominated: false,
            rival: NONE,
        };
        if self.enter_yard(&mut start).is_none() {
            return;
        }
        self.memory.queue.push(Reverse((Sorted(f64::NEG_INFINITY), self.memory.labels.len() as u32, false)));
        self.memory.labels.push(start);
        while let Some(Reverse((Sorted(estimate), at, goes_round))) = self.memory.queue.pop()
            && estimate < self.ceiling
        {
            let label = Label { parent: at, detour: NONE, ..self.memory.labels[at as usize] };
            if self.is_spent() && self.guide.0.is_empty() {
                visits = visits.min(1);
            }
            if label.is_dominated || (goes_round && visits == 0) {
                continue;
            }
            self.trace(at);
            visits -= usize::from(goes_round);
            if goes_round { self.go_round(&label) } else { self.leave(&label, estimate) }
        }
    }

    #[inline]
    fn is_spent(&self) -> bool {
        self.memory.finder.effort > self.most_effort
    }

    /// Of ever wider ways, takes the one that could save most. Returns the cars to send along it.
    fn find_guide(&mut self, cars: f64) -> Option<f64> {
        let (model, links, shipment) = (self.model, self.design.links(), self.shipment);
        let (ends, mut best) = ([shipment.origin, shipment.destination], None);
        let (mut needed, mut ceiling) =
            (if self.is_divisible { model.least_part() } else { cars }, self.ceiling);
        loop {
            let usable = |arc| links.room(model, arc) >= needed - TOLERANCE;
            let Some(way) = self.memory.finder.shortest_way(model, ends, self.longest, usable) else { break };
            let room = links.room_on(model, way.arcs.iter().copied(), &[], cars);
            let sent = if room < cars - TOLERANCE { model.part_within(room) } else { cars };
            let left =
                if sent < shipment.cars { (shipment.cars - sent) * shipment.unserved_car_cost } else { 0.0 };
            let cost = left + sent * model.least_rate * way.distance;
            if cost < ceiling {
                (ceiling, best) = (cost, Some((sent, way.arcs)));
            }
            if sent >= cars {
                break;
            }
            needed = cars.min(2.0 * sent.max(needed));
        }
        let (sent, arcs) = best?;
        let yards = std::iter::once(shipment.origin).chain(arcs.iter().map(|&arc| model.ends(arc)[1]));
        self.guide = (yards.collect(), arcs);
        let backwards = |arc: u32| match links.room(model, arc ^ 1) >= sent - TOLERANCE {
            true => TUNING.best_first.guide_weight * model.link(arc).distance,
            false => f64::INFINITY,
        };
        self.ahead = model.cheapest_tree(shipment.destination, backwards).0;
        // Finite, since distance may be free.
        self.ahead.iter_mut().for_each(|distance| *distance = distance.min(1e100));
        self.memory.finder.effort += self.ahead.len();
        Some(if self.terms.overrun_cost.is_some() { cars } else { sent })
    }

    #[inline]
    fn place_on_guide(&self, yard: YardId) -> Option<usize> {
        self.guide.0.iter().position(|&other| other == yard)
    }

    /// The least that a trip which begins with `label` costs, rebates aside.
    #[inline]
    fn estimate(&self, label: &Label) -> f64 {
        let to_go = self.ahead.get(label.yard.index()).unwrap_or(&self.to_go[label.yard.index()]);
        let per_car = label.per_car + self.model.least_rate * to_go;
        let left = self.shipment.cars - label.cars;
        label.fixed
            + label.cars * per_car
            + if left > 0.0 { left * self.shipment.unserved_car_cost } else { 0.0 }
    }

    /// Tries the block that a label must take next, or else the one to the destination.
    fn leave(&mut self, label: &Label, estimate: f64) {
        let due = self.terms.through.filter(|key| label.is_pending && key.from == label.yard);
        let key = due.unwrap_or(self.shipment.block(label.yard, self.shipment.destination));
        let step =
            if due.is_some() { self.model.distance(key.from, key.to) } else { self.to_go[key.from.index()] };
        self.take(label, key.to, self.design.block(key), step);
        let estimate = estimate + label.cars * self.model.least_handling;
        if due.is_none() && label.blocks < self.max_reclassifications && estimate < self.ceiling {
            self.memory.queue.push(Reverse((Sorted(estimate), label.parent, true)));
        }
    }

    /// Tries every other block out of a label's yard.
    fn go_round(&mut self, label: &Label) {
        let (design, model, shipment) = (self.design, self.model, self.shipment);
        let (from, destination, row) = (label.yard, shipment.destination, model.distances(label.yard));
        let (due, to_go) = (self.terms.through.filter(|_| label.is_pending), self.to_go);
        let floor = self.estimate(label) + label.cars * model.least_handling;
        for &key in design
            .work(from)
            .outbound
            .iter()
            .filter(|key| key.class == shipment.class && key.to != destination)
        {
            self.take(label, key.to, design.block(key), row[key.to.index()]);
        }
        let offered = self.terms.offered.filter(|key| key.from == from && key.class == shipment.class);
        for to in [offered.map(|key| key.to), due.map(|key| key.from)].into_iter().flatten() {
            self.build(label, to, row);
        }
        let Some(track) = self.track_cost(shipment.block(from, from)) else { return };
        let lacking = shortfall(label.cars, model.smallest_block);
        if lacking > 0.0 && !self.terms.allows_small_blocks {
            return;
        }
        let building = track + self.terms.building * lacking * self.shortfall_price(from);
        if !self.guide.0.is_empty() {
            let next = self.place_on_guide(from).map_or(usize::MAX, |place| place + 1);
            return (next..self.guide.0.len())
                .rev()
                .for_each(|place| self.build(label, self.guide.0[place], row));
        }
        // No way round by more than this can pay.
        let slack = (self.ceiling - floor - building) / (label.cars * model.least_rate);
        let (furthest, wide) =
            ((self.longest - label.distance).min(to_go[from.index()] + slack), self.terms.wide);
        let is_near = |to: &YardId| row[to.index()] + to_go[to.index()] <= furthest;
        let build = |to| self.build(label, to, row);
        match &model.targets {
            Some(targets) => targets[from].iter().copied().filter(is_near).for_each(build),
            None if wide => model.yards().filter(is_near).for_each(build),
            None => {
                let inbound =
                    design.work(destination).inbound.iter().filter(|key| key.class == shipment.class);
                inbound.map(|key| key.from).filter(is_near).for_each(build);
            }
        }
    }

    /// Notes what the trip to a label has passed.
    fn trace(&mut self, mut at: u32) {
        let Memory { labels, detours, trail, passed, .. } = &mut *self.memory;
        let Label { cars, blocks, .. } = labels[at as usize];
        self.is_tight = cars * f64::from(blocks + 1) > self.design.links().least_room;
        trail.clear();
        passed.clear();
        while let Some(label) = labels.get(at as usize) {
            trail.push(label.yard);
            at = label.parent;
            if let Some(before) = labels.get(at as usize).filter(|_| self.is_tight) {
                let block = self.design.block(self.shipment.block(before.yard, label.yard));
                match block.map(|block| &block.route).or(detours.get(label.detour as usize)) {
                    Some(route) => passed.extend_from_slice(&route.arcs),
                    None => passed.extend(self.model.shortest_arcs(before.yard, label.yard)),
                }
            }
        }
    }

    #[inline]
    fn track_cost(&self, key: BlockKey) -> Option<f64> {
        if self.model.takes_track(key) { track_cost(self.design, &self.terms, key) } else { Some(0.0) }
    }

    #[inline]
    fn shortfall_price(&self, yard: YardId) -> f64 {
        self.design.shortfall_price(yard).unwrap_or(self.terms.shortfall_price)
    }

    /// Tries a block that is not there yet, to a yard on the way.
    #[inline]
    fn build(&mut self, label: &Label, to: YardId, row: &[f64]) {
        if to != self.shipment.destination && self.design.block(self.shipment.block(label.yard, to)).is_none()
        {
            self.take(label, to, None, row[to.index()]);
        }
    }

    /// Extends a label by a block whose shortest route has the distance `step`.
    #[inline]
    fn take(&mut self, label: &Label, to: YardId, block: Option<&Block>, step: f64) {
        let (model, key) = (self.model, self.shipment.block(label.yard, to));
        let (arrives, excess) = (to == self.shipment.destination, block.map_or(0.0, |block| block.excess));
        let mut next =
            Label { yard: to, blocks: label.blocks + 1, distance: label.distance + step + excess, ..*label };
        next.is_pending &= self.terms.through != Some(key);
        next.per_car +=
            model.car_cost_over(key.from, to, step) + model.instance.rules.car_distance_cost * excess;
        next.per_car += block.map_or_else(|| self.design.toll(key), |block| block.toll);
        next.per_car += if arrives { 0.0 } else { model.instance.yards[to].handling_cost };
        let (held, min_cars) = block.map_or_else(
            || (0.0, model.min_cars_over(key.from, to, step)),
            |block| (block.cars, block.min_cars),
        );
        let is_offered = block.is_none() && self.terms.offered == Some(key);
        if block.is_none() && !is_offered && !self.terms.allows_small_blocks {
            next.min_cars = next.min_cars.max(min_cars);
        }
        // For as many cars as fit so far. Where fewer do, it is only a guess in any case.
        next.fixed += self.shortfall_price(key.from)
            * match block {
                Some(block) => {
                    block.surcharge * (shortfall(held + next.cars, min_cars) - shortfall(held, min_cars))
                }
                None if is_offered => 0.0,
                None => self.terms.building * self.design.surcharge(key) * shortfall(next.cars, min_cars),
            };
        if next.distance + self.to_go[to.index()] > self.longest
            || next.cars < next.min_cars - TOLERANCE
            || self.estimate(&next) >= self.ceiling
            || if arrives { next.is_pending } else { next.blocks > self.max_reclassifications }
            || self.memory.trail.contains(&to)
            || (!arrives && self.enter_yard(&mut next).is_none())
            || self.enter_block(&mut next, key, block).is_none()
        {
            return;
        }
        let room = match block {
            _ if !self.is_tight => f64::INFINITY,
            Some(block) => self.design.links().room_on(
                model,
                block.route.arcs.iter().copied(),
                &self.memory.passed,
                next.cars,
            ),
            None => self.design.links().room_on(
                model,
                model.shortest_arcs(key.from, to),
                &self.memory.passed,
                next.cars,
            ),
        };
        let mut direct = next;
        if self.squeeze(&mut direct, room, None).is_some() {
            self.offer(direct);
        }
        if block.is_none() {
            self.take_detours(next, key, room);
        }
    }

    /// Tries ever longer routes for a new block, each with more room than the last, until all the cars fit.
    fn take_detours(&mut self, label: Label, key: BlockKey, mut room: f64) {
        let (model, links) = (self.model, self.design.links());
        let (shortest, rate) = (model.distance(key.from, key.to), model.instance.rules.car_distance_cost);
        let mut on_guide = self.place_on_guide(key.from).zip(self.place_on_guide(key.to));
        while room < label.cars - TOLERANCE {
            let needed = match self.is_divisible {
                true => (model.part_within(room.max(0.0)) + model.least_part()).min(label.cars),
                false => label.cars,
            };
            let slack = self.longest - label.distance - self.to_go[key.to.index()];
            let longest = shortest + slack.min((self.ceiling - self.estimate(&label)) / (label.cars * rate));
            let may_search =
                !self.is_spent() && (self.guide.0.is_empty() || key.to == self.shipment.destination);
            let Memory { finder, passed, detours, .. } = &mut *self.memory;
            let usable = |arc| links.room_up_to(model, arc, passed, needed) >= needed - TOLERANCE;
            let route = match on_guide.take().and_then(|(from, to)| self.guide.1.get(from..to)) {
                Some(arcs) => {
                    let distance = arcs.iter().map(|&arc| model.link(arc).distance).sum();
                    let is_legal = distance <= longest.min(model.longest_route(key.from, key.to));
                    is_legal.then(|| Route { arcs: arcs.to_vec(), distance })
                }
                None if may_search => finder.shortest(model, [key.from, key.to], longest, usable),
                None => None,
            };
            let Some(route) = route else { return };
            room = links.room_on(model, route.arcs.iter().copied(), passed, label.cars);
            let excess = route.distance - shortest;
            let mut next = Label {
                detour: detours.len() as u32,
                distance: label.distance + excess,
                per_car: label.per_car + rate * excess,
                ..label
            };
            detours.push(route);
            if self.trim(&mut next, room).is_some() {
                self.offer(next);
            }
        }
    }

    fn enter_yard(&self, label: &mut Label) -> Option<()> {
        let (yard, passes) = (label.yard, label.blocks > 0);
        let is_legal = if passes {
            self.model.could_reclassify(yard, self.id)
        } else {
            self.model.could_build(yard, self.id)
        };
        let price = self.design.penalties.get(yard).map(|penalties| penalties.car);
        is_legal.then(|| self.squeeze(label, self.design.yard_room(yard, passes), price))?
    }

    fn enter_block(&self, label: &mut Label, key: BlockKey, block: Option<&Block>) -> Option<()> {
        let (design, model, terms) = (self.design, self.model, &self.terms);
        let capacity = model.most_cars(key.from, key.to);
        self.trim(label, capacity)?;
        if design.next_block(key, self.shipment.destination).is_some_and(|next| next != key.to) {
            label.fixed += terms.overrun_cost?;
        }
        match block {
            Some(block) => self.squeeze(label, capacity - block.cars, None)?,
            None if terms.offered == Some(key) => {
                (!model.takes_track(key) || may_take_offer(design, terms, key)).then_some(())?
            }
            None if terms.barred == Some(key) => return None,
            None => {
                label.fixed += self.track_cost(key)? + terms.building * model.block_cost(key.from, key.to)
            }
        }
        Some(())
    }

    /// Where the cars have not enough `room`, pays for them, by the car at `price`, or leaves some behind.
    #[inline]
    fn squeeze(&self, label: &mut Label, room: f64, price: Option<f64>) -> Option<()> {
        if label.cars <= room + TOLERANCE {
            return Some(());
        }
        let over = (label.cars - room).min(label.cars);
        let loss = || {
            over * (self.shipment.unserved_car_cost
                - label.per_car
                - self.model.least_rate * self.to_go[label.yard.index()])
        };
        match cheaper(price.map(|price| price * over), self.terms.overrun_cost) {
            Some(charge) if !self.is_divisible || charge < loss() => label.fixed += charge,
            _ => self.trim(label, room)?,
        }
        Some(())
    }

    #[inline]
    fn trim(&self, label: &mut Label, room: f64) -> Option<()> {
        if label.cars > room + TOLERANCE {
            label.cars = Some(self.model.part_within(room))
                .filter(|&cars| self.is_divisible && cars >= self.model.least_part())?;
        }
        Some(())
    }

    /// Keeps a label unless it cannot be the cheapest.
    fn offer(&mut self, mut label: Label) {
        let estimate = self.estimate(&label);
        if estimate >= self.ceiling || label.cars < label.min_cars - TOLERANCE {
            return;
        }
        if label.yard == self.shipment.destination {
            return (self.ceiling, self.best) = (estimate, Some(label));
        }
        let mut rival = self.memory.newest[label.yard];
        while let Some(&other) = self.memory.labels.get(rival as usize) {
            if !other.is_dominated && self.dominates(&other, &label) {
                return;
            }
            self.memory.labels[rival as usize].is_dominated |= self.dominates(&label, &other);
            rival = other.rival;
        }
        let at = self.memory.labels.len() as u32;
        label.rival = std::mem::replace(&mut self.memory.newest[label.yard], at);
        label.is_dominated = false;
        self.memory.labels.push(label);
        self.memory.queue.push(Reverse((Sorted(estimate), at, false)));
    }

    #[inline]
    fn dominates(&self, a: &Label, b: &Label) -> bool {
        let is_cheaper = |cars: f64| a.fixed + cars * a.per_car <= b.fixed + cars * b.per_car;
        is_cheaper(b.cars)
            && a.is_pending == b.is_pending
            && (self.longest == f64::MAX || a.distance <= b.distance)
            && (self.max_reclassifications == u32::MAX || a.blocks <= b.blocks)
            && (!self.is_divisible
                || (a.cars >= b.cars
                    && (!self.terms.wide || (a.min_cars <= b.min_cars && is_cheaper(b.min_cars)))))
    }
}
