//! The cheapest path for one shipment, over the blocks that exist and those that could be built.
//!
//! Paths have few blocks, so this is a depth-first branch and bound, with one label a yard for dominance.

use index_vec::{IndexVec, index_vec};

use super::design::Design;
use super::instance::{Shipment, ShipmentId};
use super::model::Model;
use crate::network::YardId;

/// Where reclassifications are not limited, a search makes do after so many yards.
const MOST_VISITS: usize = 20_000;
/// On a large network, it makes do sooner: each yard that it leaves has a distance to every other.
const MOST_DISTANCES: usize = 4_000_000;

/// What a search takes things to cost and to allow.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Try a new block to every yard, not only to the destination and to yards with a block for it.
    pub wide: bool,
    /// The share of a block's cost that building it is charged.
    pub building: f64,
    /// Whether a new block may be too small, in the hope of more cars.
    pub hopeful: bool,
    /// A block that costs nothing to build, and for which its yard keeps a track.
    pub offered: Option<[YardId; 2]>,
    /// A block that may not be built.
    pub barred: Option<[YardId; 2]>,
    /// A block that the path must take.
    pub through: Option<[YardId; 2]>,
    /// With a charge here, each limit on room may be broken at that charge; whoever allows that must make room.
    pub overrun_cost: Option<f64>,
}

impl Terms {
    pub const EXACT: Self = Self {
        wide: true,
        building: 1.0,
        hopeful: false,
        offered: None,
        barred: None,
        through: None,
        overrun_cost: None,
    };
}

/// Working memory for the search.
#[derive(Clone, Debug)]
pub struct Router {
    stamp: u64,
    /// The cheapest arrival at each yard in the search with that stamp: cost, distance and yards passed.
    /// The second is for paths that have yet to take [`Terms::through`].
    labels: IndexVec<YardId, [(u64, f64, f64, usize); 2]>,
    trail: Vec<YardId>,
    path: Vec<YardId>,
}

struct Search<'a> {
    router: &'a mut Router,
    design: &'a Design<'a>,
    model: &'a Model,
    terms: Terms,
    shipment: Shipment,
    longest: f64,
    /// No unit of distance costs this shipment less.
    rate: f64,
    ceiling: f64,
    visits_left: usize,
    /// Each yard's distance to the destination.
    to_go: &'a [f64],
}

impl Router {
    pub fn new(model: &Model) -> Self {
        Self {
            stamp: 0,
            labels: index_vec![[(0, 0.0, 0.0, 0); 2]; model.instance.yards.len()],
            trail: Vec::new(),
            path: Vec::new(),
        }
    }

    /// The cost on `terms` of an unserved shipment's cheapest path, if one costs less than `ceiling`.
    pub fn search(&mut self, design: &Design, id: ShipmentId, terms: Terms, ceiling: f64) -> Option<f64> {
        let model = design.model;
        let shipment = model.instance.shipments[id];
        self.stamp += 1;
        self.path.clear();
        let (longest, rate) = (model.longest(id), model.least_rate * shipment.cars);
        let visits_left = MOST_VISITS.min(MOST_DISTANCES / model.instance.yards.len());
        let to_go = model.distances(shipment.destination);
        let mut search = Search {
            router: self,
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
        if let Some(cost) = search.room_at(shipment.origin).filter(|_| model.movable[id]) {
            search.leave(shipment.origin, cost, 0.0);
        }
        let cost = search.ceiling;
        (!self.path.is_empty()).then_some(cost)
    }

    /// The path last found.
    pub fn path(&self) -> &[YardId] {
        &self.path
    }
}

#[inline]
fn cheaper(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::min)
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
        cheaper(penalty, self.terms.overrun_cost).filter(|_| self.model.could_build(yard, cars))
    }

    /// The charge for a track for a new block at `yard`.
    #[inline]
    fn track_at(&self, yard: YardId) -> Option<f64> {
        let kept = self
            .terms
            .offered
            .is_some_and(|[from, to]| from == yard && self.design.block(from, to).is_none());
        self.track_unless(yard, self.design.spare_tracks(yard) > u32::from(kept))
    }

    #[inline]
    fn track_unless(&self, yard: YardId, spare: bool) -> Option<f64> {
        cheaper(self.unless(spare), self.design.penalties.get(yard).map(|penalties| penalties.block))
    }

    /// What putting the shipment into a block adds, haulage aside.
    #[inline]
    fn entry(&self, from: YardId, to: YardId) -> Option<f64> {
        let (design, Shipment { destination, cars, .. }) = (self.design, self.shipment);
        let capacity = self.model.capacity(from, to);
        if cars > capacity {
            return None;
        }
        let straying = self.unless(design.next_block(from, destination).is_none_or(|next| next == to))?;
        let joining = match design.block(from, to) {
            Some(block) => self.unless(block.cars + cars <= capacity)?,
            None if self.terms.offered == Some([from, to]) => {
                self.track_unless(from, design.spare_tracks(from) > 0).map(|_| 0.0)?
            }
            None if self.terms.barred == Some([from, to])
                || (!self.terms.hopeful && design.is_too_small(cars)) =>
            {
                return None;
            }
            None => self.track_at(from)? + self.terms.building * self.model.block_cost(from, to),
        };
        Some(straying + joining)
    }

    /// Tries every block out of `from`, where the shipment has been classified.
    fn leave(&mut self, from: YardId, cost: f64, distance: f64) {
        let (model, Shipment { destination, cars, .. }) = (self.model, self.shipment);
        self.router.trail.push(from);
        self.visits_left = self.visits_left.saturating_sub(1);
        let (left, pending) = (self.to_go[from.index()], self.pending());
        if pending.is_none_or(|block| block == [from, destination])
            && let Some(entry) = self.entry(from, destination)
            && let total = cost + entry + cars * model.car_cost_over(from, destination, left)
            && total < self.ceiling
        {
            self.ceiling = total;
            self.router.path.clone_from(&self.router.trail);
            self.router.path.push(destination);
        }
        if self.router.trail.len() <= model.instance.rules.max_reclassifications as usize
            && self.visits_left > 0
        {
            match pending {
                Some([start, end]) if start == from => {
                    self.go(from, end, cost, distance, model.distances(from))
                }
                _ => self.go_everywhere(from, cost, distance, pending.map(|block| block[0])),
            }
        }
        self.router.trail.pop();
    }

    /// The block that the path must take, if the trail has not taken it yet.
    #[inline]
    fn pending(&self) -> Option<[YardId; 2]> {
        self.terms.through.filter(|block| !self.router.trail.windows(2).any(|pair| pair == block))
    }

    /// `due` is a yard that the path must come to.
    #[inline]
    fn go_everywhere(&mut self, from: YardId, cost: f64, distance: f64, due: Option<YardId>) {
        let (design, model, row) = (self.design, self.model, self.model.distances(from));
        for &to in &design.work(from).targets {
            self.go(from, to, cost, distance, row);
        }
        let is_new = |&to: &YardId| design.block(from, to).is_none();
        let offered = self.terms.offered.filter(|block| block[0] == from).map(|block| block[1]);
        for to in [offered, due].into_iter().flatten().filter(is_new) {
            self.go(from, to, cost, distance, row);
        }
        let least = cost + self.rate * self.to_go[from.index()];
        if self.track_at(from).is_some_and(|track| least + track < self.ceiling) {
            let (wide, destination) = (self.terms.wide, self.shipment.destination);
            let (to_go, longest) = (self.to_go, self.longest);
            let is_open =
                |to: &YardId| distance + row[to.index()] + to_go[to.index()] <= longest && is_new(to);
            let go = |to| self.go(from, to, cost, distance, row);
            match &model.targets {
                Some(targets) => targets[from].iter().copied().filter(is_open).for_each(go),
                None if wide => model.yards().filter(is_open).for_each(go),
                None => design.work(destination).sources.iter().copied().filter(is_open).for_each(go),
            }
        }
    }

    /// `row` has the distances from `from`.
    #[inline]
    fn go(&mut self, from: YardId, to: YardId, cost: f64, distance: f64, row: &[f64]) {
        let (model, Shipment { destination, cars, .. }) = (self.model, self.shipment);
        let (step, left) = (row[to.index()], self.to_go[to.index()]);
        let distance = distance + step;
        if distance + left > self.longest || to == destination {
            return;
        }
        let cost =
            cost + cars * (model.car_cost_over(from, to, step) + model.instance.yards[to].handling_cost);
        if cost + self.rate * left >= self.ceiling || self.router.trail.contains(&to) {
            return;
        }
        let Some(cost) = self.room_at(to).and_then(|room| Some(cost + room + self.entry(from, to)?)) else {
            return;
        };
        let side = usize::from(self.pending().is_some_and(|block| block != [from, to]));
        let (stamp, cheapest, its_distance, its_yards) = self.router.labels[to][side];
        let (fresh, yards) = (stamp != self.router.stamp, self.router.trail.len());
        if fresh || cost < cheapest {
            self.router.labels[to][side] = (self.router.stamp, cost, distance, yards);
        } else if its_distance <= distance && its_yards <= yards {
            return;
        }
        if cost + self.rate * left < self.ceiling {
            self.leave(to, cost, distance);
        }
    }
}
