//! `auto` for timetables, as a [`Walk`] for [`crate::search::hybrid`].
//!
//! A step shifts a train, a part of one, or a group of trains ([`moves`]), or sends some locomotives to other yards
//! ([`locomotives`]). Where entries are too close, steps first work on that ([`headways`]). On single track and
//! around closures, trains get new paths instead ([`paths`], [`clearing`]).

mod clearing;
mod headways;
mod locomotives;
mod moves;
mod paths;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::days::WEEK;
use super::design::{Design, Shift};
use super::instance::{Minutes, TrainId};
use super::model::{Measure, Model};
use super::path::Pathfinder;
use super::plan::Plan;
use super::tuning::TUNING;
use super::turns::{Matching, Reach};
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
    /// Whether steps are to be judged with their best turns, and those turns while they are up to date.
    wants_matching: bool,
    matching: Option<Matching<'m>>,

    shift: Shift,
    /// A second shift, of a train that is in the way.
    pushed: Shift,
    pathfinder: Pathfinder,
    /// The trains that a step has moved, and those that are to make way for them.
    moved: Vec<TrainId>,
    yielding: Vec<TrainId>,
    /// Those that were lately found in a conflict.
    suspects: Vec<TrainId>,
}

/// What it typically costs that a train is some hours off its best time.
fn cost_unit(model: &Model) -> f64 {
    let (instance, trains) = (&model.instance, model.trains.len().max(1) as f64);
    let day = instance.period.min(1440) as f64;
    let late = model.charges.iter().map(|charge| match &charge.measure {
        Measure::Lateness(way) => {
            0.3 * charge.weight * way.as_ref().map_or(1, |way| way.released.iter().count()) as f64
        }
        _ => 0.0,
    });
    let cars = model.connections.iter().map(|each| each.weight).chain(late).sum::<f64>() / trains;
    let locomotives = model.runnings.iter().map(|running| running.least as f64).sum::<f64>() / trains;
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
            wants_matching: locomotives::suits_matching(model, reach),
            matching: None,
            shift: Shift::default(),
            pushed: Shift::default(),
            pathfinder: Pathfinder::new(cost_unit(model)),
            moved: Vec::new(),
            yielding: Vec::new(),
            suspects: Vec::new(),
        }
    }

    /// Its times in the warm start, if it has any.
    fn old_times(&self, train: TrainId) -> Option<&'m [Minutes]> {
        let times = &self.warm_start?.0.times[self.design.model.trains[train].stretches.clone()];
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
            shift.parts.iter().map(|part| TrainId::new(self.design.model.stretches[part.start].train));
        if self.price() > 0.0 { trains.filter(|&train| self.is_changed(train)).count() as i64 } else { 0 }
    }

    fn priced_cost(&self) -> f64 {
        self.design.cost()
            + self.price() * self.changed as f64
            + self.matching.as_ref().map_or(0.0, Matching::cost)
    }

    /// Takes the design as it stands for a new start.
    fn adopt(&mut self) {
        self.changed = self.movable.iter().filter(|&&train| self.is_changed(train)).count() as i64;
        self.until_flow = TUNING.locomotives.steps_per_flow * self.design.model.trains.len();
    }

    /// The lock's times, then the warm start's, and else any in the window; then as few conflicts as come quickly.
    fn draw_times(&mut self, watch: &Watch) {
        let model = self.design.model;
        (self.design, self.matching) = (Design::new(model), None);
        for (train, prepared) in model.trains.iter_enumerated() {
            let (window, mut random) = (&model.instance.trains[train], vec![0; prepared.stretches.len()]);
            random[0] = window.earliest + self.random.random_range(0..=window.leeway);
            if prepared.changes_days {
                random[0] += model.instance.period * self.random.random_range(0..WEEK);
            }
            let locked = prepared.is_locked.then(|| &model.locked.times[prepared.stretches.clone()]);
            self.design.set_times(train, locked.or(self.old_times(train)).unwrap_or(&random));
        }
        self.focus.clear();
        if model.needs_paths {
            self.lay_new_trains(watch);
        }
        self.design.settle();
        self.clear_conflicts(watch);
    }

    fn clear_conflicts(&mut self, watch: &Watch) {
        if self.design.model.needs_paths { self.clear_paths(watch) } else { self.clear_headways(watch) }
    }

    /// How much there is to decide about a train.
    fn size_of(&self, train: TrainId) -> usize {
        let model = self.design.model;
        let stretches = model.trains[train].stretches.len();
        if model.needs_paths { stretches.min(TUNING.paths.train_size) } else { stretches }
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
        self.movable.iter().map(|&train| self.size_of(train)).sum()
    }

    fn usual_steps(&self) -> u64 {
        let steps = (10_000 * self.size() as u64).min(6_000_000);
        (steps / if self.design.model.needs_paths { TUNING.paths.step_cost } else { 1 }).max(30_000)
    }

    fn founder_steps(&self) -> f64 {
        let model = self.design.model;
        if model.needs_paths || model.instance.is_weekly() {
            TUNING.long_founder_steps
        } else {
            TUNING.founder_steps
        }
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
        if self.design.model.needs_paths && self.design.conflicts() == 0 && self.warm_start.is_none() {
            self.movable.iter().for_each(|&train| self.design.drop_idle_holds(train));
        }
        1.0
    }

    fn restore(&mut self, plan: &Plan) {
        self.design.load(plan);
        self.suspects.clear();
        self.matching = None;
        self.focus.clear();
        self.adopt();
    }

    /// A group of trains that meet takes the donor's times, all moved so that one of them keeps its own.
    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let model = self.design.model;
        self.drop_matching();
        let Some(&seed) = self.movable.choose(&mut self.random) else { return 0 };
        let size = self.movable.len().min(TUNING.graft.most_trains) as f64
            * self.random.random_range(TUNING.graft.group_sizes);
        self.gather(seed, size.ceil() as usize, false);
        let first = model.trains[seed].stretches.start;
        let by = self.design.times_of(seed).next().unwrap_or(0) - donor.times[first];
        let group: Vec<_> =
            self.shift.parts.iter().map(|part| TrainId::new(model.stretches[part.start].train)).collect();
        for &train in &group {
            let (window, mut times) =
                (&model.instance.trains[train], donor.times[model.trains[train].stretches.clone()].to_vec());
            if (times[0] + by - window.earliest).rem_euclid(model.instance.period) <= window.leeway {
                times[0] += by;
            }
            self.design.set_times(train, &times);
        }
        self.design.settle();
        self.focus = group;
        self.clear_conflicts(watch);
        self.adopt();
        self.focus.iter().map(|&train| self.size_of(train)).sum()
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        self.review_locomotives(heat.progress, watch);
        // Heat beyond the price of a change would undo the warm start, and nothing leads back to it.
        let scale =
            if self.price() > 0.0 { self.unit.min(TUNING.unit_per_change * self.price()) } else { self.unit };
        let allowance = scale * heat.threshold(&mut self.random);
        let needs_paths = self.design.model.needs_paths;
        if self.design.conflicts() > 0 {
            if needs_paths { self.ease_paths() } else { self.ease_a_conflict() }
        } else if self.matching.is_none() && self.random.random_bool(TUNING.locomotives.exchange_share) {
            self.exchange(allowance);
        } else if needs_paths {
            self.change_paths(allowance, heat.progress);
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
        let Some(matching) = &self.matching else { return (self.cost(), self.design.plan()) };
        self.design.deliver(matching.deliveries());
        debug_assert!(
            self.design.leniency() > 0 || {
                let mut whole = self.design.clone();
                whole.omit_locomotives(false);
                (whole.cost() - self.design.cost() - matching.cost()).abs()
                    <= 1e-7 * (whole.cost() + self.unit)
            }
        );
        (self.cost(), self.design.plan())
    }
}
