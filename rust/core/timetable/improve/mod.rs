//! `auto` for timetables, as a [`Walk`] for [`crate::search::hybrid`].
//!
//! A step shifts a train, a part of one, or a group of trains ([`moves`]), or sends some locomotives to other yards
//! ([`locomotives`]). Where entries are too close, steps first work on that ([`headways`]).

mod headways;
mod locomotives;
mod moves;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::design::{Design, Shift};
use super::instance::{Minutes, TrainId};
use super::model::Model;
use super::plan::Plan;
use super::tuning::TUNING;
use super::turns::Reach;
use crate::search::{Heat, Random, Walk, Watch, stream};

#[derive(Clone)]
pub struct Walker<'m> {
    design: Design<'m>,
    reach: &'m Reach,
    random: Random,
    unit: f64,
    penalty: f64,
    /// The plan to start from, and the price of each train whose times change. A departure below 0 is a new train's.
    warm_start: Option<&'m (Plan, f64)>,
    changed: i64,
    movable: Vec<TrainId>,
    /// The trains from which steps begin; all if empty.
    focus: Vec<TrainId>,
    until_flow: usize,

    shift: Shift,
    /// A second shift, of a train that is in the way.
    pushed: Shift,
}

/// What it typically costs that a train is some hours off its best time.
fn cost_unit(model: &Model) -> f64 {
    let (instance, trains) = (&model.instance, model.trains.len().max(1) as f64);
    let day = instance.period.min(1440) as f64;
    let late = model.deadlines.iter().map(|deadline| 0.3 * deadline.weight);
    let cars = model.connections.iter().map(|each| each.weight).chain(late).sum::<f64>() / trains;
    let locomotives = model.trains.iter().map(|prepared| prepared.least as f64).sum::<f64>() / trains;
    Some(TUNING.unit_share * day * (cars + instance.prices.locomotive * locomotives))
        .filter(|&unit| unit > 0.0)
        .unwrap_or(1.0)
}

impl<'m> Walker<'m> {
    /// The locomotives must have a way round.
    pub fn new(model: &'m Model, reach: &'m Reach, warm_start: Option<&'m (Plan, f64)>) -> Self {
        Self {
            design: Design::new(model),
            reach,
            random: stream(0, 0),
            unit: cost_unit(model),
            penalty: model.penalty() + warm_start.map_or(0.0, |start| start.1 * model.trains.len() as f64),
            warm_start,
            changed: 0,
            movable: model.trains.indices().filter(|&train| model.is_movable(train)).collect(),
            focus: Vec::new(),
            until_flow: 0,
            shift: Shift::default(),
            pushed: Shift::default(),
        }
    }

    /// Its times in the warm start, if it has any.
    fn old_times(&self, train: TrainId) -> Option<&'m [Minutes]> {
        let times = &self.warm_start?.0.times[self.design.model.trains[train].sections.clone()];
        (times[0] >= 0).then_some(times)
    }

    fn price(&self) -> f64 {
        self.warm_start.map_or(0.0, |start| start.1)
    }

    fn is_changed(&self, train: TrainId) -> bool {
        self.old_times(train).is_some_and(|old| !self.design.times_of(train).eq(old.iter().copied()))
    }

    fn count_changed(&self, shift: &Shift) -> i64 {
        let trains =
            shift.parts.iter().map(|part| TrainId::new(self.design.model.sections[part.start].train));
        if self.price() > 0.0 { trains.filter(|&train| self.is_changed(train)).count() as i64 } else { 0 }
    }

    fn priced_cost(&self) -> f64 {
        self.design.cost() + self.price() * self.changed as f64
    }

    /// Takes the design as it stands for a new start.
    fn adopt(&mut self) {
        self.changed = self.movable.iter().filter(|&&train| self.is_changed(train)).count() as i64;
        self.until_flow = TUNING.locomotives.steps_per_flow * self.design.model.trains.len();
    }

    /// The lock's times, then the warm start's, and else any in the window; then as few conflicts as come quickly.
    fn draw_times(&mut self, watch: &Watch) {
        let model = self.design.model;
        self.design = Design::new(model);
        for (train, prepared) in model.trains.iter_enumerated() {
            let (window, mut random) = (&model.instance.trains[train], vec![0; prepared.sections.len()]);
            random[0] = window.earliest + self.random.random_range(0..=window.leeway);
            let locked = prepared.is_locked.then(|| &model.locked.times[prepared.sections.clone()]);
            self.design.set_times(train, locked.or(self.old_times(train)).unwrap_or(&random));
        }
        self.design.settle();
        self.focus.clear();
        self.clear_conflicts(watch);
    }

    /// Applies `self.shift`, with its price in changes but without its conflicts.
    fn apply(&mut self) {
        self.changed -= self.count_changed(&self.shift);
        self.design.shift(&self.shift);
        self.changed += self.count_changed(&self.shift);
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    fn size(&self) -> usize {
        self.movable.iter().map(|&train| self.design.model.trains[train].sections.len()).sum()
    }

    fn usual_steps(&self) -> u64 {
        (10_000 * self.size() as u64).clamp(30_000, 6_000_000)
    }

    fn founder_steps(&self) -> f64 {
        TUNING.founder_steps
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        self.draw_times(watch);
        self.send_locomotives(TUNING.locomotives.flow_rounds, watch);
    }

    fn construct_first(&mut self, watch: &Watch) -> f64 {
        self.draw_times(watch);
        if self.warm_start.is_none() && !self.movable.is_empty() {
            self.send_locomotives(1, watch);
            for step in 0..TUNING.most_first_steps.min(TUNING.first_steps_per_train * self.movable.len()) {
                if step % 64 == 0 && watch.halted().is_some() {
                    break;
                }
                self.step(Heat::COLD, watch);
            }
        }
        let is_exact = self.movable.is_empty() || self.warm_start.is_some();
        self.send_locomotives(if is_exact { Reach::EXACT } else { 1 }, watch);
        1.0
    }

    fn restore(&mut self, plan: &Plan) {
        self.design.load(plan);
        self.focus.clear();
        self.adopt();
    }

    /// A group of trains that meet takes the donor's times, all moved so that one of them keeps its own.
    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let model = self.design.model;
        let Some(&seed) = self.movable.choose(&mut self.random) else { return 0 };
        let size = self.movable.len().min(TUNING.graft.most_trains) as f64
            * self.random.random_range(TUNING.graft.group_sizes);
        self.gather(seed, size.ceil() as usize, false);
        let first = model.trains[seed].sections.start;
        let by = self.design.phase(first) - donor.times[first];
        let group: Vec<_> =
            self.shift.parts.iter().map(|part| TrainId::new(model.sections[part.start].train)).collect();
        for &train in &group {
            let (window, mut times) =
                (&model.instance.trains[train], donor.times[model.trains[train].sections.clone()].to_vec());
            if (times[0] + by - window.earliest).rem_euclid(model.instance.period) <= window.leeway {
                times[0] += by;
            }
            self.design.set_times(train, &times);
        }
        self.design.settle();
        self.focus = group;
        self.clear_conflicts(watch);
        self.adopt();
        self.focus.iter().map(|&train| model.trains[train].sections.len()).sum()
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        self.review_locomotives(heat.progress, watch);
        // Heat beyond the price of a change would undo the warm start, and nothing leads back to it.
        let scale =
            if self.price() > 0.0 { self.unit.min(TUNING.unit_per_change * self.price()) } else { self.unit };
        let allowance = scale * heat.threshold(&mut self.random);
        if self.design.conflicts() > 0 {
            self.ease_a_conflict();
        } else if self.random.random_bool(TUNING.locomotives.exchange_share) {
            self.exchange(allowance);
        } else if let Some(way) = self.propose() {
            let allowance = self.allowance_for_holds(allowance, heat.progress);
            self.attempt(way, self.priced_cost() + allowance);
        }
    }

    /// Under leniency, the design is not one to keep.
    fn cost(&self) -> f64 {
        match self.design.leniency() {
            0 => self.priced_cost() + self.penalty * self.design.conflicts() as f64,
            _ => f64::INFINITY,
        }
    }

    fn is_feasible(&self) -> bool {
        self.design.conflicts() == 0
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        let (cost, conflicts) = (self.design.cost(), self.design.conflicts());
        self.design.recost();
        debug_assert!((cost - self.design.cost()).abs() <= 1e-7 * (1.0 + cost.abs() + self.unit));
        debug_assert_eq!(conflicts, self.design.count_conflicts());
        (self.cost(), self.design.plan())
    }
}
