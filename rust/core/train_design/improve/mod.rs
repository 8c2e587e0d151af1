//! `auto` for train design: ruin and recreate on the paper's labelling step, as a [`Walk`] for the hybrid
//! search in [`crate::search::hybrid`].
//!
//! A step takes part of the design apart ([`ruin`]), inserts the waiting blocks at noisy prices
//! ([`recreate`]), and tidies the trains that it touched ([`relink`], [`balance`]). Every cost in here is a
//! multiple of [`Model::cost_unit`], so the search is the same at any scale of prices.
//!
//! Blocks that are missed for lack of room bring [`sketching`] and [`displace`]. A price on changes brings
//! [`replanning`] and [`revert`].

mod balance;
mod blocks;
mod construct;
mod displace;
mod graft;
mod groups;
mod missed;
mod patch;
mod recreate;
mod relink;
mod replanning;
mod revert;
mod ruin;
mod sketching;

use index_vec::IndexVec;
use rand::RngExt;

use super::design::{Design, Leg, Mark, RunId};
use super::dispatch::Dispatcher;
use super::instance::BlockId;
use super::labelling::Moves;
use super::model::Model;
use super::plan::Plan;
use super::sketch::Sketch;
use super::tuning::TUNING;
use super::warm_start::WarmStart;
use crate::network::YardId;
use crate::search::{Heat, Random, StepName, Walk, Watch, stream};
use missed::Missed;

/// A step that is under way.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    mark: Mark,
    surcharge: f64,
    /// The highest penalised cost, with its charge, at which the step is kept.
    pub threshold: f64,
    /// By how much that is above the cost before the step.
    pub leeway: f64,
}

#[derive(Clone)]
pub struct Walker<'m> {
    dispatcher: Dispatcher<'m>,
    donor: Design<'m>,
    warm_start: Option<&'m WarmStart>,
    /// What the design's changes to the warm_start cost.
    charge: f64,
    random: Random,
    unit: f64,
    /// On the temperature at the start of this annealing. Among a few blocks no cost is typical, so it is drawn.
    heat_factor: Option<f64>,
    /// The length of a typical run; above 0.
    run_distance: f64,
    missed: Missed,
    /// While there is one, steps are its own, and the design waits.
    sketch: Option<Box<Sketch<'m>>>,
    /// The yards around which steps are taken; anywhere if empty.
    focus: Vec<YardId>,
    /// Whether the last graft was a patch that is far too dear.
    is_unpromising: bool,

    /// The kind of the last ruin.
    pub(crate) kind: &'static str,

    // What the current step has done: the blocks it must insert, and the runs it touched with their ends.
    waiting: Vec<BlockId>,
    /// So many waiting blocks, from the start of the list, were missed before the step.
    favoured: usize,
    /// No more than so many of those go in first.
    ahead: usize,
    /// So many of those are charged only this share of what trains cost, in the hope that the rest will follow.
    discounted: (usize, f64),
    /// Whether trains that it has not touched are left as they are, since changing them has a price.
    spares_others: bool,
    runs: Vec<RunId>,
    yards: Vec<YardId>,
    /// Whether some block is worth less than a work event, so that a stop may not pay.
    has_small_blocks: bool,
    /// A run has been touched if it bears the current stamp.
    run_stamps: IndexVec<RunId, u64>,
    stamp: u64,

    // Lists kept only for their memory.
    crossing: Vec<BlockId>,
    legs: Vec<Leg>,
    order: Vec<(f64, BlockId)>,
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, warm_start: Option<&'m WarmStart>) -> Self {
        // Exact paths are wasted on noisy prices.
        let moves = Moves { delta_recovery: false, proof_labels: 0, ..Moves::for_model(model) };
        let (blocks, prices) = (&model.instance.blocks, &model.instance.prices);
        let mut dispatcher = Dispatcher::new(model, moves);
        // A block that cannot swap its way out of a train that is too long needs the labels that were dominated.
        dispatcher.retries_with_recovery = model.has_distance_or_yard_rules;
        let dearest_stop = model.instance.yards.iter().map(|yard| yard.work_event).fold(0.0, f64::max);
        Self {
            dispatcher,
            donor: Design::new(model),
            warm_start,
            charge: 0.0,
            random: stream(0, 0),
            unit: model.cost_unit(),
            heat_factor: None,
            run_distance: Some(model.typical_route_distance).filter(|&mean| mean > 0.0).unwrap_or(1.0),
            missed: Missed::default(),
            sketch: None,
            focus: Vec::new(),
            is_unpromising: false,
            kind: "",
            waiting: Vec::new(),
            favoured: 0,
            ahead: usize::MAX,
            discounted: (0, 1.0),
            spares_others: false,
            runs: Vec::new(),
            yards: Vec::new(),
            has_small_blocks: blocks.iter().any(|block| prices.missed_car * block.cars < dearest_stop),
            run_stamps: IndexVec::new(),
            stamp: 0,
            crossing: Vec::new(),
            legs: Vec::new(),
            order: Vec::new(),
        }
    }

    #[inline]
    pub fn design(&self) -> &Design<'m> {
        &self.dispatcher.design
    }

    /// Takes the design as it stands for a new start.
    fn adopt(&mut self) {
        self.sketch = None;
        self.charge = self.count_charge();
        let design = &mut self.dispatcher.design;
        design.settle();
        self.missed = Missed::of(design, self.unit);
    }

    fn begin_step(&mut self) {
        self.stamp += 1;
        self.waiting.clear();
        self.favoured = 0;
        self.ahead = usize::MAX;
        self.discounted = (0, 1.0);
        self.spares_others = false;
        self.runs.clear();
        self.yards.clear();
    }

    fn touch(&mut self, run: RunId) {
        if self.run_stamps.len() <= run.index() {
            self.run_stamps.resize(run.index() + 1, 0);
        }
        if std::mem::replace(&mut self.run_stamps[run], self.stamp) != self.stamp {
            self.runs.push(run);
            let route = self.design().route_of(run);
            for yard in [route.origin, route.destination] {
                if !self.yards.contains(&yard) {
                    self.yards.push(yard);
                }
            }
        }
    }

    fn is_touched(&self, run: RunId) -> bool {
        self.run_stamps.get(run) == Some(&self.stamp)
    }

    fn touch_trip(&mut self, block: BlockId) {
        for place in 0..self.design().trip(block).len() {
            let leg = self.design().trip(block)[place];
            let (mut run, last) = (self.design().hop(leg.first).run, self.design().hop(leg.last).run);
            self.touch(run);
            while let Some(next) = self.design().run(run).next.filter(|_| run != last) {
                run = next;
                self.touch(run);
            }
        }
    }

    /// Brings the touched trains back within their limits, and links and balances them. False if it cannot.
    fn clean_up(&mut self) -> bool {
        self.drop_empty_runs();
        let mut place = 0;
        while let Some(&run) = self.runs.get(place) {
            place += 1;
            if self.design().is_free(run) && !self.cut_to_size(self.design().run(run).train) {
                return false;
            }
        }
        for place in 0..self.yards.len() {
            self.link_at(self.yards[place]);
        }
        for place in 0..if self.spares_others { 0 } else { self.yards.len() } {
            self.balance_at(self.yards[place]);
        }
        true
    }

    /// Makes one step, which begins with `ruin`, and keeps it if `heat` allows.
    fn attempt(&mut self, heat: Heat, watch: &Watch, ruin: impl FnOnce(&mut Self) -> Option<()>) {
        let attempt = self.begin(heat);
        match ruin(self).and_then(|()| self.finish(attempt, watch)) {
            Some(charge) => self.commit(charge),
            None => self.undo(attempt),
        }
    }

    pub(crate) fn begin(&mut self, heat: Heat) -> Attempt {
        self.begin_step();
        let (surcharge, leeway) = match self.change_price() > 0.0 {
            true => (0.0, self.priced_leeway(heat)),
            false => (
                TUNING.early_surcharge * heat.early * self.design().model.instance.prices.train_distance,
                self.unit
                    * self.heat_factor.map_or(1.0, |factor| factor.powf(1.0 - heat.progress))
                    * heat.threshold(&mut self.random),
            ),
        };
        let threshold = self.penalised_cost(surcharge) + self.charge + leeway;
        Attempt { mark: self.design().mark(), surcharge, threshold, leeway }
    }

    /// Inserts the waiting blocks and tidies up. If the step may be kept, returns the charge to commit it with.
    pub(crate) fn finish(&mut self, attempt: Attempt, watch: &Watch) -> Option<f64> {
        if self.change_price() > 0.0 {
            return self.finish_priced(attempt, watch);
        }
        let Attempt { surcharge, threshold, .. } = attempt;
        (self.recreate(Some(threshold), surcharge, watch)
            && self.clean_up()
            && self.penalised_cost(surcharge) <= threshold)
            .then_some(0.0)
    }

    pub(crate) fn commit(&mut self, charge: f64) {
        self.charge = charge;
        let design = &mut self.dispatcher.design;
        self.missed.follow(design, self.unit);
        design.commit();
    }

    pub(crate) fn undo(&mut self, attempt: Attempt) {
        self.dispatcher.design.undo(attempt.mark);
    }

    /// The cost as the search sees it, with `surcharge` on each unit of train distance.
    fn penalised_cost(&self, surcharge: f64) -> f64 {
        self.design().cost() + surcharge * self.design().train_distance()
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    const IS_ELITIST: bool = true;

    fn size(&self) -> usize {
        self.design().entries().iter().filter(|entry| entry.is_movable).count()
    }

    fn founder_steps(&self) -> f64 {
        if self.is_worth_sketching() { TUNING.sketch.founder_steps } else { TUNING.founder_steps }
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
        let is_tiny = self.design().model.instance.blocks.len() <= TUNING.few_blocks;
        self.heat_factor = is_tiny.then(|| TUNING.most_heat_factor.powf(self.random.random()));
    }

    fn construct(&mut self, watch: &Watch) {
        self.insert_largest_first(watch);
    }

    fn construct_first(&mut self, watch: &Watch) -> f64 {
        self.insert_quickly(watch)
    }

    fn restore(&mut self, plan: &Plan) {
        self.dispatcher.design.load(plan);
        self.focus.clear();
        self.is_unpromising = false;
        self.adopt();
    }

    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        (TUNING.graft.effort * self.recombine(donor, watch) as f64).ceil() as usize
    }

    fn is_unpromising(&self) -> bool {
        self.is_unpromising
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        if self.sketch_step(heat, watch) {
            return;
        }
        if self.missed.at_stake() > 0.0 {
            return self.step_under_scarcity(heat, watch);
        }
        self.attempt(heat, watch, Self::ruin);
    }

    fn step_name(&self) -> StepName {
        [self.kind, ""]
    }

    fn cost(&self) -> f64 {
        self.design().cost() + self.charge
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        if cfg!(debug_assertions) {
            self.design().audit();
        }
        self.dispatcher.design.settle();
        (self.cost(), self.design().plan())
    }
}
