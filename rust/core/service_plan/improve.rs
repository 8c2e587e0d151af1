//! The design search as a [`Walk`]: the operating plan's steps and two more, each judged with the [`Estimate`].

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::estimate::Estimate;
use super::model::Model;
use super::tuning::{StepKind, TUNING};
use crate::blocking::ShipmentId;
use crate::operating_plan::{self, Change, Plan, key_of};
use crate::search::together::{self, Shared};
use crate::search::{Heat, Random, StepName, Together, Walk, Watch, stream, weighted};
use crate::train_design::{Hints, RunId};

#[derive(Clone)]
pub struct Walker<'m> {
    model: &'m Model<'m>,
    plan: operating_plan::Walker<'m>,
    estimate: Estimate,
    promised: Vec<ShipmentId>,
    random: Random,
    unit: f64,
    kind: StepKind,
}

impl<'m> Walker<'m> {
    /// It is to be restored or constructed first.
    pub fn new(model: &'m Model<'m>, plan: operating_plan::Walker<'m>) -> Self {
        let promises = &model.times.promises;
        Self {
            model,
            unit: plan.trains.design().model.cost_unit(),
            plan,
            estimate: Estimate::default(),
            promised: promises.indices().filter(|&id| promises[id].is_finite()).collect(),
            random: stream(0, 0),
            kind: StepKind::Plan,
        }
    }

    /// Takes the plan as it stands for a new start.
    fn adopt(&mut self) {
        self.estimate = Estimate::of(self.model, self.plan.blocking.design(), self.plan.trains.design_mut());
    }

    fn review(&mut self) -> f64 {
        self.estimate.review(self.model, self.plan.blocking.design(), self.plan.trains.design())
    }

    /// Makes a step that is yet to be accepted or rejected. False if `heat` does not allow it, and it is undone.
    fn propose(&mut self, heat: Heat, watch: &Watch) -> bool {
        self.plan.trains.design_mut().hints = Hints { power_share: 1.0, haste: None };
        let credit = -TUNING.credit * self.unit * (1.0 - self.random.random::<f64>()).ln();
        self.kind = weighted(
            &mut self.random,
            &[(StepKind::Plan, 100), (StepKind::Shed, TUNING.shed), (StepKind::Hasten, TUNING.hasten)],
        );
        let leeway = match self.kind {
            StepKind::Shed => self.shed(heat, credit, watch),
            StepKind::Hasten if !self.promised.is_empty() => self.hasten(heat, credit, watch),
            _ => {
                self.kind = StepKind::Plan;
                self.plan.propose(heat, credit, watch)
            }
        };
        self.plan.trains.design_mut().hints = Hints::default();
        let Some(leeway) = leeway else { return false };
        let is_kept = self.review() <= leeway;
        if !is_kept {
            self.plan.reject();
        }
        is_kept
    }

    /// Takes a locomotive off a train, with the cars that are then too heavy for it.
    fn shed(&mut self, heat: Heat, credit: f64, watch: &Watch) -> Option<f64> {
        let seed = self.plan.trains.seed_run()?;
        let train = self.estimate.train_with(seed).filter(|train| train.locomotives > 1)?;
        let (runs, [less, power]) =
            (train.runs.clone(), [-1, 0].map(|more| train.power(self.model.times, more)));
        let design = self.plan.trains.design_mut();
        design.hints.power_share = TUNING.shed_power;
        runs.iter().for_each(|&run| design.set_power(run, Some(less)));
        let credit = credit + TUNING.shed_credit * power.price;
        let leeway =
            self.plan.propose_by(heat, credit, watch, |plan, _| lighten(plan, &runs, &mut self.random));
        runs.iter().for_each(|&run| self.plan.trains.design_mut().set_power(run, Some(power)));
        leeway
    }

    /// Sends a late shipment past a yard that sorts it, or one of its pieces by trains with fewer swaps.
    fn hasten(&mut self, heat: Heat, credit: f64, watch: &Watch) -> Option<f64> {
        let draws = (0..TUNING.late_draws).filter_map(|_| self.promised.choose(&mut self.random).copied());
        let id = draws.max_by(|&a, &b| self.estimate.lateness(a).total_cmp(&self.estimate.lateness(b)))?;
        let (model, lateness) = (self.model, Some(self.estimate.lateness(id)).filter(|&cost| cost > 0.0)?);
        let blocking = self.plan.blocking.design();
        let key = blocking.blocks_of(id).nth(self.random.random_range(0..blocking.path(id).len() - 1))?;
        let piece = model.quickest_piece(self.plan.trains.design(), key).filter(|_| self.random.random());
        self.plan.propose_by(heat, credit + lateness, watch, |plan, leeway| match piece {
            Some((piece, _)) => {
                plan.trains.design_mut().hints.haste = Some((piece, lateness * self.random.random::<f64>()));
                plan.trains.lift(piece);
                if self.random.random() { plan.trains.make_room_for(piece) } else { Some(()) }
            }
            None => plan.blocking.propose(leeway, watch, |blocking| blocking.skip_stop(id)).then_some(()),
        })
    }
}

/// A ruin: lifts pieces off some runs, or cuts cars off them, until none is too heavy for its power.
fn lighten(plan: &mut operating_plan::Walker, runs: &[RunId], random: &mut Random) -> Option<()> {
    let hops: Vec<_> = runs.iter().flat_map(|&run| plan.trains.design().run(run).hops()).collect();
    for _ in 0..TUNING.most_lifted {
        let design = plan.trains.design();
        let overweights = hops.iter().map(|&hop| (hop, -design.spare_weight(design.hop(hop))));
        let (hop, excess) = overweights.max_by(|a, b| a.1.total_cmp(&b.1))?;
        if excess <= 0.0 {
            return Some(());
        }
        let &piece = design.load_of(hop).choose(random).filter(|&&piece| design.is_movable(piece))?;
        if design.block(piece).weight > 2.0 * excess && random.random_bool(TUNING.trim_share) {
            let key = key_of(&design.entries()[piece]);
            plan.trim(key);
        } else {
            plan.trains.lift(piece);
        }
    }
    None
}

impl Shared for Walker<'_> {
    type Change = Change;

    fn offer(&mut self, heat: Heat, watch: &Watch) -> Option<Change> {
        let before = self.plan.trains.design().cost();
        self.propose(heat, watch).then_some(())?;
        self.plan.change_from(before - self.estimate.growth())
    }

    fn accept(&mut self) {
        self.estimate.commit(self.model, self.plan.trains.design_mut());
        self.plan.accept();
    }

    fn reject(&mut self) {
        self.plan.reject();
    }

    fn follow(&mut self, change: &Change) {
        self.plan.repeat(change);
        self.review();
        self.accept();
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    const TOGETHER: Option<Together<Self>> = Some(together::anneal);

    fn size(&self) -> usize {
        self.plan.size()
    }

    fn founder_steps(&self) -> f64 {
        TUNING.founder_steps
    }

    fn reseed(&mut self, mut random: Random) {
        self.plan.reseed(stream(random.random(), 0));
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        self.plan.construct(watch);
        self.adopt();
    }

    fn restore(&mut self, plan: &Plan) {
        self.plan.restore(plan);
        self.adopt();
    }

    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let size = self.plan.graft(donor, watch);
        self.adopt();
        size
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        if self.propose(heat, watch) {
            self.accept();
        }
    }

    fn step_name(&self) -> StepName {
        if self.kind == StepKind::Plan { self.plan.step_name() } else { [self.kind.name(), ""] }
    }

    fn cost(&self) -> f64 {
        self.plan.cost() + self.estimate.cost()
    }

    fn is_feasible(&self) -> bool {
        self.plan.is_feasible()
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        let (running, plan) = (self.estimate.cost(), self.plan.snapshot().1);
        self.adopt();
        debug_assert!((running - self.estimate.cost()).abs() <= 1e-7 * (self.unit + self.cost().abs()));
        (self.cost(), plan)
    }
}
