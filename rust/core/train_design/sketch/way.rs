//! A block's cheapest way in a sketch: A* with one label a yard.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::{Arc, ArcId, Size, Sketch, size_of};
use crate::network::YardId;
use crate::train_design::instance::BlockId;
use crate::train_design::model::Model;
use crate::train_design::plan::RouteId;
use crate::train_design::tuning::TUNING;

/// What a search takes things to cost.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The share of the arcs' tolls that is charged.
    pub toll_share: f64,
    /// The share of a new run's cost that is charged.
    pub run_share: f64,
    /// With a price here, a way may use full arcs and links, and pays it for each car that would have to give way.
    pub displaced_car: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct Label {
    stamp: u64,
    cost: f64,
    distance: f64,
    /// The cars that it displaces from its last arc. Mostly the same ones are in the way on the next.
    displaced: f64,
    arc: ArcId,
    /// The new run that it rides there.
    route: Option<RouteId>,
    is_settled: bool,
}

/// Working memory.
#[derive(Clone, Default)]
pub struct Finder {
    stamp: u64,
    labels: IndexVec<YardId, Label>,
    queue: BinaryHeap<Reverse<u64>>,
    /// The way last found, from its end, with the new run for each arc.
    pub way: Vec<(ArcId, Option<RouteId>)>,
}

impl Arc {
    /// About how many cars must leave it for `size` to fit.
    #[inline]
    pub(super) fn cars_to_free(&self, size: Size) -> f64 {
        let share = |measure: usize| {
            let load = f64::from(self.trains) * self.limits[measure] - self.room[measure];
            (size[measure] - self.room[measure]) / load.max(f64::MIN_POSITIVE)
        };
        let most = share(0).max(share(1)).max(TUNING.sketch.smallest_rider * share(2));
        self.cars * most.clamp(0.0, 1.0)
    }
}

impl Finder {
    pub fn new(model: &Model) -> Self {
        Self { labels: index_vec![Label::default(); model.yards()], ..Self::default() }
    }

    /// False unless some way costs less than `ceiling`.
    pub fn search(&mut self, sketch: &Sketch, id: BlockId, terms: Terms, ceiling: f64) -> bool {
        let (model, block, size) =
            (sketch.model, &sketch.model.instance.blocks[id], size_of(sketch.model, id));
        let (to_go, furthest) = (model.distances_for(id), model.furthest(id));
        let rate = model.instance.prices.car_distance * block.cars;
        self.stamp += 1;
        self.labels[block.origin] = Label { stamp: self.stamp, ..Label::default() };
        self.queue.clear();
        self.queue.push(Reverse(block.origin.raw().into()));
        while let Some(Reverse(top)) = self.queue.pop() {
            let yard = YardId::from_raw(top as u32);
            if yard == block.destination {
                self.trace(sketch, block.origin, yard);
                return true;
            }
            let here = self.labels[yard];
            if std::mem::replace(&mut self.labels[yard].is_settled, true) {
                continue;
            }
            for &arc_id in &sketch.leaving[yard] {
                let arc = &sketch.arcs[arc_id];
                let (there, left) = (&mut self.labels[arc.to], f64::from(to_go[arc.to]));
                let is_known = there.stamp == self.stamp;
                let highest = (ceiling - rate * left).min(if is_known { there.cost } else { f64::INFINITY });
                let toll = terms.toll_share
                    * arc.toll
                    * (size[0] / arc.limits[0]).max(size[1] / arc.limits[1]).max(size[2] / arc.limits[2]);
                let (cost, distance) = (here.cost + rate * arc.distance + toll, here.distance + arc.distance);
                if cost >= highest || (is_known && there.is_settled) || distance + left > furthest {
                    continue;
                }
                let mut label = Label { stamp: self.stamp, cost, distance, arc: arc_id, ..Label::default() };
                if here.route.is_some_and(|route| arc.routes.contains(&route)) && arc.admits(size) {
                    label.route = here.route;
                } else if !arc.takes(size) && !sketch.make_room(&mut label, size, terms, here.displaced) {
                    continue;
                }
                if label.cost < highest {
                    *there = label;
                    // Costs are not negative, and so sort as their bits do.
                    let rank = ((label.cost + rate * left) as f32).to_bits();
                    self.queue.push(Reverse(u64::from(rank) << 32 | u64::from(arc.to.raw())));
                }
            }
        }
        false
    }

    fn trace(&mut self, sketch: &Sketch, origin: YardId, mut yard: YardId) {
        self.way.clear();
        while yard != origin {
            let Label { arc, route, .. } = self.labels[yard];
            self.way.push((arc, route));
            yard = sketch.arcs[arc.reversed()].to;
        }
    }
}

impl Sketch<'_> {
    /// Charges `label` for the cheapest means to get `size` over its full arc. False if there is none.
    #[inline]
    fn make_room(&self, label: &mut Label, size: Size, terms: Terms, displaced: f64) -> bool {
        let arc = &self.arcs[label.arc];
        let has_pass = self.spare_passes[label.arc.link()] > 0;
        if !arc.admits(size) || (!has_pass && terms.displaced_car.is_none()) {
            return false;
        }
        let mut lowest = f64::INFINITY;
        if let Some(price) = terms.displaced_car.filter(|_| arc.trains > 0) {
            label.displaced = arc.cars_to_free(size);
            lowest = price * (label.displaced - displaced).max(0.0);
        }
        for &route in &arc.routes {
            let mut cost = terms.run_share * self.run_cost(route);
            if cost < lowest && !self.can_open(route) {
                cost += terms
                    .displaced_car
                    .and_then(|price| Some(price * self.cars_barring(route, label.arc)?))
                    .unwrap_or(f64::INFINITY);
            }
            if cost < lowest {
                (lowest, label.route, label.displaced) = (cost, Some(route), 0.0);
            }
        }
        label.cost += lowest;
        true
    }

    /// About how many cars must give way for a new run on `route`, which is to add room on the arc `wanted`.
    fn cars_barring(&self, route: RouteId, wanted: ArcId) -> Option<f64> {
        let lost = |id: ArcId| {
            let arc = &self.arcs[id];
            (arc.trains > 0 && id != wanted).then(|| arc.cars_to_free(arc.room_of_train(arc.trains)))
        };
        let mut full = self.route_arcs[route].iter().filter(|arc| self.spare_passes[arc.link()] == 0);
        full.try_fold(0.0, |most: f64, &arc| {
            Some(most.max(lost(arc).into_iter().chain(lost(arc.reversed())).reduce(f64::min)?))
        })
    }
}
