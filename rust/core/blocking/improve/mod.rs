//! `auto` for blocking: a large-neighbourhood search, as a [`Walk`] for [`crate::search::hybrid`].
//!
//! A step opens or closes a block, or forces one shipment onto a better path ([`ruin`]), and then reroutes the
//! shipments that this lifted, for as long as their [`expected`] costs leave it a chance. Yards' limits are soft at
//! first ([`penalties`]), and hold from then on. A shipment with no room stays unserved, at a penalty if all must be
//! served, so the search works its way to a feasible plan by the same steps.
//!
//! Class and car rules add steps for full links and part service ([`relief`]), for least block sizes
//! ([`sizes`]), and for moving where cars are reclassified ([`stops`]). Candidate blocks add [`candidates`].

mod candidates;
mod expected;
mod groups;
mod penalties;
mod relief;
mod required;
mod ruin;
mod sizes;
mod stops;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::design::Design;
use super::instance::{BlockKey, ShipmentId};
use super::model::Model;
use super::plan::{Plan, Trip};
use super::router::{Router, Terms};
use super::routes::RouteFinder;
use super::tuning::TUNING;
use crate::SortByNumber;
use crate::network::{YardId, with_prefetch};
use crate::search::{self, Heat, Random, StepName, Walk, Watch, stream};
use expected::Expected;

#[derive(Clone)]
pub struct Walker<'m> {
    design: Design<'m>,
    router: Router,
    finder: RouteFinder,
    random: Random,
    unit: f64,
    /// The same for one car.
    car_unit: f64,
    most_need_chains: bool,
    /// The plan to start from, and the price of each shipment that leaves its path there.
    warm_start: Option<(&'m Plan, f64)>,
    changed: u32,
    committed_changed: u32,
    /// How often the penalties have been reviewed in this annealing.
    reviews: u32,
    movable: Vec<ShipmentId>,
    /// Movable shipments that had unserved cars when last looked at. One may be listed twice.
    unserved: Vec<ShipmentId>,
    /// The shipments from which steps begin; all if empty.
    focus: Vec<ShipmentId>,
    terms: Terms,
    waiting: Vec<ShipmentId>,
    expected: Expected,
    /// So many of the waiting shipments are charged only this share of a new block, in the hope of the rest.
    discounted: (usize, f64),
    /// Whether this step looks for more cars for the blocks that it leaves too small.
    fills: bool,
    /// How many the last insertion had no time for.
    untried: usize,

    /// The kind of the last ruin.
    pub(crate) kind: &'static str,

    // Lists kept only for their memory.
    order: Vec<(f64, ShipmentId)>,
    chosen: Vec<ShipmentId>,
    trip: Trip,
    arcs: Vec<u32>,
    blocks: Vec<BlockKey>,
}

fn median_cars(model: &Model) -> f64 {
    let mut cars: Vec<_> =
        model.instance.shipments.iter().map(|s| s.cars).filter(|&cars| cars > 0.0).collect();
    cars.sort_unstable_by(f64::total_cmp);
    cars.get(cars.len() / 2).copied().unwrap_or(1.0)
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, start: Option<&'m (Plan, f64)>) -> Self {
        let warm_start = start.map(|(plan, change_cost)| (plan, *change_cost));
        let unit = TUNING.unit_share * model.cost_unit();
        Self {
            design: Design::new(model),
            router: Router::new(model),
            random: stream(0, 0),
            finder: RouteFinder::new(model),
            unit,
            car_unit: unit / median_cars(model),
            most_need_chains: candidates::most_need_chains(model),
            warm_start,
            changed: 0,
            committed_changed: 0,
            reviews: 0,
            movable: model.movable.indices().filter(|&id| model.movable[id]).collect(),
            unserved: Vec::new(),
            focus: Vec::new(),
            terms: Terms::EXACT,
            waiting: Vec::new(),
            expected: Expected::new(model),
            discounted: (0, 1.0),
            fills: false,
            untried: 0,
            kind: "",
            order: Vec::new(),
            chosen: Vec::new(),
            trip: Trip::default(),
            arcs: Vec::new(),
            blocks: Vec::new(),
        }
    }

    /// About what a good plan costs, found quickly. Where it serves too few, that is not charged in full.
    pub fn rough_cost(&mut self, watch: &Watch) -> f64 {
        self.construct(watch);
        let steps = (30 * self.size()).min(200_000);
        for step in (0..steps).take_while(|step| {
            step % 64 > 0
                || watch.limits.seconds.is_none_or(|limit| watch.seconds() < limit / 5.0)
                    && watch.halted().is_none()
        }) {
            self.step(
                Heat { temperature: 0.2 * (1.0 - step as f64 / steps as f64), early: 0.0, progress: 1.0 },
                watch,
            );
        }
        self.design.settle();
        if self.is_feasible() { self.cost() } else { 1.2 * (self.cost() % self.design.model.penalty) }
    }

    /// Takes the design as it stands for a new start.
    fn adopt(&mut self) {
        self.design.settle();
        self.changed = self.movable.iter().filter(|&&id| self.is_changed(id)).count() as u32;
        self.committed_changed = self.changed;
        self.unserved.clear();
        self.unserved.extend(self.movable.iter().filter(|&&id| self.design.is_left(id)));
    }

    pub(crate) fn penalised_cost(&self) -> f64 {
        self.design.cost() + self.warm_start.map_or(0.0, |(_, price)| price * f64::from(self.changed))
    }

    /// A shipment's path in the warm_start, if it has one that costs something to leave.
    fn old_path(&self, id: ShipmentId) -> Option<(&'m [YardId], f64)> {
        self.warm_start
            .map(|(plan, price)| (&plan.paths[id][..], price))
            .filter(|(path, price)| *price > 0.0 && !path.is_empty())
    }

    fn is_changed(&self, id: ShipmentId) -> bool {
        self.old_path(id).is_some_and(|(path, _)| path != self.design.path(id))
    }

    /// Gives a shipment `self.trip`.
    fn send(&mut self, id: ShipmentId) {
        self.changed -= u32::from(self.is_changed(id));
        self.design.send(id, &self.trip);
        self.changed += u32::from(self.is_changed(id));
    }

    fn lift(&mut self, id: ShipmentId) {
        if self.design.model.movable[id] && !self.design.path(id).is_empty() {
            self.changed -= u32::from(self.is_changed(id));
            self.expected.note(&self.design, id);
            self.design.lift(id);
            self.changed += u32::from(self.is_changed(id));
            self.waiting.push(id);
        }
    }

    /// Serves a shipment if that costs less than `ceiling`.
    fn insert(&mut self, id: ShipmentId, mut ceiling: f64) -> bool {
        let model = self.design.model;
        let (shipment, mut served) = (model.instance.shipments[id], false);
        if let Some(((plan, _), (path, price))) = self.warm_start.zip(self.old_path(id)) {
            self.trip.set_from(plan, id, shipment);
            let new_blocks = shipment.blocks(path).filter(|&key| self.design.block(key).is_none());
            let cost = model.path_cost(id, path, self.trip.cars)
                + new_blocks.map(|key| model.block_cost(key.from, key.to)).sum::<f64>();
            if cost - price < ceiling && self.design.fits(id, &self.trip) {
                (ceiling, served) = (cost - price, true);
            }
        }
        if self.router.search(&self.design, id, self.terms, ceiling).is_some() {
            self.trip.copy(self.router.trip());
            served = true;
        }
        if served {
            self.send(id);
        }
        served
    }

    /// Inserts the waiting shipments, mostly the larger first. False once the cost is unlikely to end below `threshold`,
    /// or `watch` halts.
    fn recreate(&mut self, threshold: f64, watch: &Watch) -> bool {
        let model = self.design.model;
        let mut order = std::mem::take(&mut self.order);
        let power =
            *[1.0, 1.0, 0.0, -1.0].choose(&mut self.random).filter(|_| threshold.is_finite()).unwrap_or(&1.0);
        order.clear();
        self.waiting.sort_unstable();
        self.waiting.dedup();
        for id in self.waiting.drain(..).filter(|&id| self.design.path(id).is_empty()) {
            let size = (model.instance.shipments[id].cars + 1e-9).powi(power as i32);
            order.push((size * self.random.random_range(0.5..1.0), id));
        }
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        // Filling a block that is short takes its penalty away, which no ceiling foresees.
        // Nor does it foresee what tidying wins back.
        let has_ceiling =
            threshold.is_finite() && !model.has_least_sizes && model.required.is_empty() && !self.may_tidy();
        // From here on, each shipment goes with what serving it is expected to save.
        for (saving, id) in &mut order {
            let expected = || model.unserved_cost(*id) - self.expected.cost(&self.design, *id);
            *saving = if has_ceiling { expected() } else { 0.0 };
        }
        let mut to_save: f64 = order.iter().map(|entry| entry.0).sum();
        let (terms, (discounted, share)) = (self.terms, std::mem::take(&mut self.discounted));
        self.untried = order.len();
        let may_pass = order.iter().enumerate().all(|(count, &(saving, id))| {
            if count % 16 == 15 && watch.halted().is_some() {
                return false;
            }
            self.untried -= 1;
            self.terms.building = if count < discounted { share } else { terms.building };
            to_save -= saving;
            let must_save = if has_ceiling { self.design.cost() - to_save - threshold } else { 0.0 };
            self.insert(id, model.unserved_cost(id) - must_save.max(0.0)) || must_save <= 0.0
        });
        self.terms = terms;
        self.order = order;
        may_pass
    }

    /// Empties the blocks that this step has left too small, and reroutes their shipments.
    fn close_small_blocks(&mut self, watch: &Watch) {
        if !self.design.model.has_least_sizes || self.design.shortfall_price(YardId::new(0)).is_some() {
            return;
        }
        self.terms = Terms { wide: self.terms.wide, ..Terms::EXACT };
        for round in 0.. {
            self.find_small_blocks();
            let design = &self.design;
            let held = self.blocks.iter().flat_map(|&key| design.shipments_in(key));
            self.chosen.clear();
            self.chosen.extend(held.filter(|&&id| design.model.movable[id]));
            if self.chosen.is_empty() {
                return;
            }
            self.lift_chosen();
            if round < TUNING.sizes.refills {
                self.recreate(f64::INFINITY, watch);
            }
        }
    }

    /// Builds a design from the warm_start or the locks. Returns the share of the shipments that it had time for.
    fn insert_all(&mut self, watch: &Watch) -> f64 {
        self.restore(self.warm_start.map_or(&self.design.model.locked, |warm_start| warm_start.0));
        let before = self.cost();
        self.terms =
            Terms { wide: false, allows_small_blocks: true, shortfall_price: self.car_unit, ..Terms::EXACT };
        self.waiting.clone_from(&self.unserved);
        self.recreate(f64::INFINITY, watch);
        let share = 1.0 - self.untried as f64 / self.movable.len().max(1) as f64;
        self.fill_all_small_blocks(watch);
        if self.design.model.instance.rules.whole_cars && self.warm_start.is_some() {
            // Rounding its cars down may have left blocks too small that nothing here has touched.
            self.design.small_blocks().into_iter().for_each(|key| self.empty(key));
            self.recreate(f64::INFINITY, watch);
        }
        self.close_small_blocks(watch);
        if self.cost() > before {
            self.design.undo();
        }
        self.adopt();
        self.fill_required_blocks(watch);
        share
    }

    /// Makes one step, which begins with `ruin`, and keeps it if `heat` allows.
    fn attempt(&mut self, heat: Heat, watch: &Watch, ruin: impl FnOnce(&mut Self) -> Option<()>) {
        let leeway = self.unit * heat.threshold(&mut self.random);
        if self.propose(leeway, watch, ruin) { self.commit() } else { self.undo() }
    }

    /// Makes a step that is yet to be committed or undone. True if it adds no more than `leeway` to the cost.
    pub(crate) fn propose(
        &mut self,
        leeway: f64,
        watch: &Watch,
        ruin: impl FnOnce(&mut Self) -> Option<()>,
    ) -> bool {
        let price = self.warm_start.map_or(0.0, |warm_start| warm_start.1);
        let threshold = self.penalised_cost() + leeway;
        self.waiting.clear();
        self.expected.begin_step();
        (self.discounted, self.fills) = ((0, 1.0), false);
        let may_pass = ruin(self).is_some()
            && self.recreate(threshold - price * f64::from(self.committed_changed.saturating_sub(3)), watch);
        if may_pass {
            self.fill_small_blocks();
            self.close_small_blocks(watch);
            self.tidy();
        }
        may_pass && self.penalised_cost() <= threshold
    }

    pub(crate) fn commit(&mut self) {
        let (design, known) = (&self.design, self.unserved.len());
        let left = design.changes().filter(|(id, old)| !old.is_empty() && design.is_left(*id));
        self.unserved.extend(left.map(|change| change.0));
        self.design.commit();
        self.committed_changed = self.changed;
        if self.unserved.len() > known && self.design.model.has_class_or_car_rules {
            self.unserved.sort_unstable();
            self.unserved.dedup();
        }
    }

    pub(crate) fn undo(&mut self) {
        self.design.undo();
        self.changed = self.committed_changed;
    }

    /// The trips of the shipments that have changed since the last commit.
    pub(crate) fn changed_trips(&self) -> Vec<(ShipmentId, Trip)> {
        let mut changed: Vec<_> = self.design.changes().map(|change| change.0).collect();
        changed.sort_unstable();
        changed.dedup();
        let trip = |id| {
            let mut trip = Trip::default();
            self.design.copy_trip(id, &mut trip);
            (id, trip)
        };
        changed.into_iter().map(trip).collect()
    }

    /// Makes the step of a copy of this walker, to be committed next.
    pub(crate) fn follow(&mut self, trips: &[(ShipmentId, Trip)]) {
        trips.iter().for_each(|&(id, _)| self.lift(id));
        for (id, trip) in trips {
            self.trip.copy(trip);
            self.send(*id);
        }
    }

    /// Starts from the trips that `choose` sets, as far as they fit, and reroutes the other shipments.
    pub(super) fn repair(&mut self, choose: impl Fn(ShipmentId, &mut Trip), watch: &Watch) {
        self.restore(&self.design.model.locked);
        self.waiting.clear();
        let (count, first) = (self.movable.len(), self.random.random_range(0..=self.movable.len()));
        for place in first..first + count {
            let id = self.movable[place % count];
            choose(id, &mut self.trip);
            if !self.trip.path.is_empty() && self.design.fits(id, &self.trip) {
                self.send(id);
            } else {
                self.waiting.push(id);
            }
        }
        self.terms = Terms { wide: false, ..Terms::EXACT };
        self.recreate(f64::INFINITY, watch);
        self.close_small_blocks(watch);
        self.adopt();
    }

    pub(crate) fn design(&self) -> &Design<'m> {
        &self.design
    }

    pub(crate) fn set_toll(&mut self, key: BlockKey, toll: f64) {
        self.design.set_toll(key, toll);
    }

    /// Whether least sizes are kept by penalties at first, and by the steps of [`sizes`].
    fn weighs_sizes(&self) -> bool {
        self.design.model.has_class_or_car_rules && self.design.model.has_least_sizes
    }

    fn is_small(&self) -> bool {
        self.movable.len() <= TUNING.few_shipments
    }

    fn lift_chosen(&mut self) {
        while let Some(id) = self.chosen.pop() {
            self.lift(id);
        }
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    fn size(&self) -> usize {
        self.movable.len()
    }

    fn founder_steps(&self) -> f64 {
        if self.design.model.has_chains() {
            TUNING.candidates.founder_steps
        } else {
            search::TUNING.founder_steps
        }
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        self.insert_all(watch);
    }

    fn construct_first(&mut self, watch: &Watch) -> f64 {
        let (model, shipments) = (self.design.model, &self.design.model.instance.shipments);
        let mut largest_first = self.movable.clone();
        largest_first.sort_by_number(|&each| -shipments[each].cars);
        let prepare = |&id: &ShipmentId| {
            _ = [shipments[id].origin, shipments[id].destination].map(|yard| model.distances(yard))
        };
        let share = with_prefetch(&largest_first, prepare, || self.insert_all(watch));
        self.serve_unserved_groups(watch);
        share
    }

    fn restore(&mut self, plan: &Plan) {
        self.design.clear_penalties();
        self.design.load(plan);
        self.focus.clear();
        self.adopt();
    }

    /// The shipments that either plan classifies in a region take the donor's paths, as far as they fit.
    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let model = self.design.model;
        let Some(&seed) = self.movable.choose(&mut self.random) else { return 0 };
        let centre = model.instance.shipments[seed].origin;
        let mut distances: Vec<f64> = model.yards().map(|yard| model.distance(centre, yard)).collect();
        distances.sort_unstable_by(f64::total_cmp);
        let radius = distances[(distances.len().min(TUNING.graft.most_yards) as f64
            * self.random.random_range(TUNING.graft.region_sizes)) as usize];
        let within =
            |path: &[YardId]| path.iter().rev().skip(1).any(|&yard| model.distance(centre, yard) <= radius);
        let mut focus = std::mem::take(&mut self.focus);
        focus.extend(
            self.movable.iter().filter(|&&id| within(&donor.paths[id]) || within(self.design.path(id))),
        );
        self.waiting.clear();
        self.chosen.clone_from(&focus);
        self.lift_chosen();
        for &id in &focus {
            self.trip.set_from(donor, id, model.instance.shipments[id]);
            if self.design.fits(id, &self.trip) {
                self.send(id);
            }
        }
        self.terms = Terms { wide: false, ..Terms::EXACT };
        self.recreate(f64::INFINITY, watch);
        self.close_small_blocks(watch);
        self.adopt();
        self.focus = focus;
        self.focus.len() / 3
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        self.review_penalties(heat.progress, watch);
        self.attempt(self.heat_for_candidates(heat), watch, Self::ruin);
    }

    fn step_name(&self) -> StepName {
        [self.kind, ""]
    }

    fn running_cost(&self) -> f64 {
        self.penalised_cost()
    }

    /// While limits are soft, the design is not one to keep.
    fn cost(&self) -> f64 {
        if self.design.penalties.is_empty() { self.penalised_cost() } else { f64::INFINITY }
    }

    fn is_feasible(&self) -> bool {
        self.design.is_feasible()
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        let running = self.design.cost();
        self.adopt();
        debug_assert!(
            (running - self.design.cost()).abs() <= 1e-7 * (self.design.model.penalty + running.abs())
        );
        (self.cost(), self.design.plan())
    }
}
