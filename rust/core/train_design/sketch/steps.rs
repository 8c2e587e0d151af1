//! A sketch's steps: ruin and recreate, in which a block may take the place of others.

use rand::RngExt;

use super::way::Terms;
use super::{ArcId, Sketch, size_of};
use crate::SortByNumber;
use crate::search::{Random, below, pick, weighted};
use crate::train_design::instance::BlockId;
use crate::train_design::plan::RouteId;
use crate::train_design::tuning::{SketchKind, TUNING};

impl Sketch<'_> {
    /// Keeps the step if it adds no more than `leeway` to the cost.
    pub fn step(&mut self, random: &mut Random, leeway: f64) {
        let (kind, before) = (weighted(random, &TUNING.sketch.kinds), self.cost);
        let terms = Terms {
            toll_share: random.random(),
            run_share: 2.0 * random.random::<f64>(),
            displaced_car: None,
        };
        self.waiting.clear();
        self.touched.clear();
        if self.ruin(kind, random, terms).is_some() && self.recreate(random, terms, before + leeway) {
            self.commit();
        } else {
            self.undo();
            self.cost = before;
        }
        if random.random_ratio(1, 64) {
            self.arcs.iter_mut().for_each(|arc| arc.toll *= TUNING.sketch.toll_decay);
        }
    }

    fn ruin(&mut self, kind: SketchKind, random: &mut Random, terms: Terms) -> Option<()> {
        let block = match kind {
            SketchKind::Carry => *pick(random, &self.missed)?,
            _ => BlockId::new(below(random, self.ways.len())),
        };
        if kind == SketchKind::Carry {
            return self.displace(block, random, terms);
        }
        let mut arc = *pick(random, &self.ways[block])?;
        match kind {
            SketchKind::Straighten if self.model.servable[block] => {
                self.touched.extend_from_slice(&self.ways[block]);
                self.remove(block);
                self.drop_spare_runs();
                self.displace(block, random, terms)?;
            }
            SketchKind::Close => {
                let route = self.close_over(&[arc], random)?;
                if random.random() && self.can_open(route.reversed()) {
                    self.open(route.reversed());
                    self.invite(route.reversed(), random);
                }
                self.relieve(None, random)?;
            }
            _ => {
                for _ in 0..random.random_range(2..=8) {
                    pick(random, &self.arcs[arc].riders).copied().inspect(|&rider| self.lift(rider));
                    let end = if random.random() { arc } else { arc.reversed() };
                    let next = *pick(random, &self.leaving[self.arcs[end].to])?;
                    arc = if random.random() { next } else { next.reversed() };
                }
                self.drop_spare_runs();
            }
        }
        Some(())
    }

    fn lift(&mut self, block: BlockId) {
        if self.model.servable[block] {
            self.touched.extend_from_slice(&self.ways[block]);
            self.remove(block);
            self.waiting.push(block);
        }
    }

    /// Carries a missed block, and lifts what is in its way.
    fn displace(&mut self, block: BlockId, random: &mut Random, terms: Terms) -> Option<()> {
        let price = self.model.displaced_car_cost(random);
        self.insert(
            block,
            Terms { displaced_car: Some(price), ..terms },
            self.model.missed_cost(block),
            random,
        )?;
        self.relieve(Some(block), random)?;
        self.drop_spare_runs();
        Some(())
    }

    /// Puts a missed block on its cheapest way, and opens the runs for that.
    fn insert(&mut self, block: BlockId, terms: Terms, ceiling: f64, random: &mut Random) -> Option<()> {
        let mut finder = std::mem::take(&mut self.finder);
        let is_found = finder.search(self, block, terms, ceiling);
        self.finder = finder;
        is_found.then_some(())?;
        self.ways[block].extend(self.finder.way.iter().rev().map(|step| step.0));
        self.board(block);
        let start = self.touched.len();
        for place in (0..self.finder.way.len()).rev() {
            let (arc, route) = self.finder.way[place];
            if !self.arcs[arc].is_overloaded() {
                continue;
            }
            self.touched.push(arc);
            match route {
                Some(route) if self.can_open(route) => self.open(route),
                Some(route) if terms.displaced_car.is_some() => _ = self.open_instead(route, block, random),
                _ => {}
            }
        }
        // Two of its new runs may have needed the same last pass.
        if terms.displaced_car.is_none()
            && self.touched[start..].iter().any(|&arc| self.arcs[arc].is_overloaded())
        {
            self.remove(block);
            return None;
        }
        Some(())
    }

    fn open(&mut self, route: RouteId) {
        self.add_runs(route, 1);
        self.touched.extend_from_slice(&self.route_arcs[route]);
    }

    /// Opens a run for `block`, and closes others where its links are full.
    fn open_instead(&mut self, route: RouteId, block: BlockId, random: &mut Random) -> Option<()> {
        for place in 0..self.route_arcs[route].len() {
            let arc = self.route_arcs[route][place];
            if self.spare_passes[arc.link()] == 0 {
                let is_wanted = self.ways[block].contains(&arc) && self.arcs[arc].is_overloaded();
                self.close_over(&[arc.reversed(), arc][..if is_wanted { 1 } else { 2 }], random)?;
            }
        }
        self.can_open(route).then(|| self.open(route))?;
        self.invite(route, random);
        Some(())
    }

    /// Closes one of the runs over `arcs`, for choice one that few cars need.
    fn close_over(&mut self, arcs: &[ArcId], random: &mut Random) -> Option<RouteId> {
        let routes =
            arcs.iter().flat_map(|&arc| &self.arcs[arc].routes).filter(|&&route| self.runs[route] > 0);
        let loss = |&route: &RouteId| {
            let arcs = self.route_arcs[route].iter().map(|&arc| &self.arcs[arc]);
            let cars = arcs.map(|arc| arc.cars_to_free(arc.room_of_train(arc.trains))).fold(0.0, f64::max);
            (cars * random.random_range(0.3..1.0), route)
        };
        let route = routes.map(loss).min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        self.add_runs(route, -1);
        self.touched.extend_from_slice(&self.route_arcs[route]);
        Some(route)
    }

    /// Lets the missed blocks wait that a new run on `route` would take well on their way.
    fn invite(&mut self, route: RouteId, random: &mut Random) {
        let detour = random.random_range(1.0..TUNING.scarcity.longest_detour);
        let suited = self.missed.iter().filter(|&&block| self.model.suits(route, block, detour));
        self.waiting.extend(suited.take(TUNING.scarcity.most_followers));
    }

    /// Lifts blocks other than `kept` until no touched arc is overloaded.
    fn relieve(&mut self, kept: Option<BlockId>, random: &mut Random) -> Option<()> {
        for place in 0..self.touched.len() {
            let id = self.touched[place];
            while self.arcs[id].is_overloaded() {
                let (model, arc) = (self.model, &self.arcs[id]);
                // The cars that would go if all that went were like this block.
                let loss = |&block: &BlockId| {
                    let size = size_of(model, block);
                    let times = (-arc.room[0] / size[0]).max(-arc.room[1] / size[1]).max(1.0);
                    (model.instance.blocks[block].cars * times * random.random_range(0.3..1.0), block)
                };
                let others = arc.riders.iter().filter(|&&block| Some(block) != kept && model.servable[block]);
                let victim = others.map(loss).min_by(|a, b| a.0.total_cmp(&b.0))?.1;
                self.arcs[id].toll += self.toll_rise;
                self.lift(victim);
            }
        }
        Some(())
    }

    /// Closes the runs over touched arcs that no block needs.
    fn drop_spare_runs(&mut self) {
        for place in 0..self.touched.len() {
            let is_spare = |sketch: &Self, arc: ArcId| {
                let arc = &sketch.arcs[arc];
                arc.trains > 0 && arc.takes(arc.room_of_train(arc.trains))
            };
            let arc = self.touched[place];
            for place in 0..if is_spare(self, arc) { self.arcs[arc].routes.len() } else { 0 } {
                let route = self.arcs[arc].routes[place];
                if self.runs[route] > 0 && self.route_arcs[route].iter().all(|&arc| is_spare(self, arc)) {
                    self.add_runs(route, -1);
                }
            }
        }
    }

    /// Inserts the waiting blocks, mostly the larger first. False once the cost cannot end below `threshold`.
    fn recreate(&mut self, random: &mut Random, terms: Terms, threshold: f64) -> bool {
        let model = self.model;
        let best_saving = |block: BlockId| {
            let rate = model.instance.prices.car_distance * model.instance.blocks[block].cars;
            (model.missed_cost(block) - rate * model.direct_distance(block)).max(0.0)
        };
        self.waiting.sort_unstable();
        self.waiting.dedup();
        self.waiting
            .sort_by_number(|&block| model.instance.blocks[block].cars * random.random_range(0.5..1.0));
        let mut to_save: f64 = self.waiting.iter().map(|&block| best_saving(block)).sum();
        while let Some(block) = self.waiting.pop() {
            to_save -= best_saving(block);
            let must_save = self.cost - to_save - threshold;
            let ceiling = model.missed_cost(block) - must_save.max(0.0);
            if self.insert(block, terms, ceiling, random).is_none() && must_save > 0.0 {
                return false;
            }
        }
        self.drop_spare_runs();
        self.cost <= threshold
    }
}
