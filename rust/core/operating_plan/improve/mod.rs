//! `auto` for the operating plan: one annealing over the steps of both halves, judged by the true total.
//!
//! Blocking's steps run on guessed prices, made good for each block by a toll for the way that it really rides.
//! Those that look promising there are carried into the trains, where they cost what they really do.

mod following;
mod steps;

use rand::RngExt;

use super::model::Model;
use super::pieces::Cutter;
use super::plan::Plan;
use super::tuning::{StepKind, TUNING};
use crate::blocking::{self, BlockKey, ShipmentId, Trip};
use crate::search::together::{self, Shared};
use crate::search::{Heat, Random, StepName, Together, Walk, Watch, stream};
use crate::train_design::{self, Attempt, Edits, WarmStart};

/// A step that is neither accepted nor rejected yet, and what to commit it with.
#[derive(Clone, Copy)]
struct Pending {
    attempt: Attempt,
    in_yards: f64,
    charge: f64,
}

#[derive(Clone)]
pub struct Walker<'m> {
    model: &'m Model<'m>,
    first: &'m Plan,
    pub(crate) blocking: blocking::Walker<'m>,
    pub(crate) trains: train_design::Walker<'m>,
    cutter: Cutter,
    random: Random,
    unit: f64,
    /// Blocking's cost without its guess at haulage.
    yard_cost: f64,
    /// The blocks in hand.
    keys: Vec<BlockKey>,
    pending: Option<Pending>,
    /// The kind of the last step.
    kind: StepKind,
}

impl<'m> Walker<'m> {
    /// Founders begin with the blocks of `first`.
    pub fn new(
        model: &'m Model,
        first: &'m Plan,
        starts: Option<(&'m (blocking::Plan, f64), &'m WarmStart)>,
    ) -> Self {
        Self {
            model,
            first,
            blocking: blocking::Walker::new(model.blocking, starts.map(|starts| starts.0)),
            trains: train_design::Walker::new(model.trains, starts.map(|starts| starts.1)),
            cutter: Cutter::default(),
            random: stream(0, 0),
            unit: model.trains.cost_unit(),
            yard_cost: 0.0,
            keys: Vec::new(),
            pending: None,
            kind: StepKind::Trains,
        }
    }
}

pub struct Change {
    trips: Vec<(ShipmentId, Trip)>,
    edits: Edits,
    in_yards: f64,
    charge: f64,
}

impl Walker<'_> {
    /// The pending step, before which the trains had this cost. None if it changes no cost, and so is rejected.
    pub(crate) fn change_from(&mut self, before: f64) -> Option<Change> {
        let Pending { in_yards, charge, .. } = self.pending?;
        if (self.trains.design().cost() + in_yards - before).abs() <= 1e-9 * self.unit {
            self.reject();
            return None;
        }
        Some(Change {
            trips: self.blocking.changed_trips(),
            edits: self.trains.design().edits(),
            in_yards,
            charge,
        })
    }

    /// Makes the step of a copy of this walker, to be accepted next.
    pub(crate) fn repeat(&mut self, change: &Change) {
        let attempt = self.trains.begin(Heat::COLD);
        self.blocking.follow(&change.trips);
        self.trains.follow(&change.edits);
        self.pending = Some(Pending { attempt, in_yards: change.in_yards, charge: change.charge });
    }
}

impl Shared for Walker<'_> {
    type Change = Change;

    fn offer(&mut self, heat: Heat, watch: &Watch) -> Option<Change> {
        let before = self.trains.design().cost();
        self.propose(heat, 0.0, watch)?;
        self.change_from(before)
    }

    fn accept(&mut self) {
        self.pending.take().inspect(|pending| self.commit(pending.in_yards, pending.charge));
    }

    fn reject(&mut self) {
        self.blocking.undo();
        self.pending.take().inspect(|pending| self.trains.undo(pending.attempt));
    }

    fn follow(&mut self, change: &Change) {
        self.repeat(change);
        self.accept();
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    const TOGETHER: Option<Together<Self>> = Some(together::anneal);

    fn size(&self) -> usize {
        self.blocking.size()
    }

    fn founder_steps(&self) -> f64 {
        TUNING.founder_steps
    }

    fn reseed(&mut self, mut random: Random) {
        self.blocking.reseed(stream(random.random(), 0));
        self.trains.reseed(stream(random.random(), 0));
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        self.restore(self.first);
        self.trains.construct(watch);
        self.adopt();
    }

    fn restore(&mut self, plan: &Plan) {
        self.blocking.restore(&plan.blocking);
        self.trains.restore_with(&plan.pieces, &plan.trains);
        self.adopt();
    }

    /// Takes a region of the donor's blocking, or of its runs, and lets the rest follow.
    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let size = if self.random.random() {
            self.blocking.graft(&donor.blocking, watch)
        } else {
            self.trains.take_region_of(
                &train_design::Plan { runs: donor.trains.runs.clone(), legs: Vec::new() },
                watch,
            )
        };
        self.follow_all_blocking(watch);
        self.adopt();
        2 * size
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        if self.propose(heat, 0.0, watch).is_some() {
            self.accept();
        }
    }

    fn step_name(&self) -> StepName {
        let part = match self.kind {
            StepKind::Trains => self.trains.kind,
            StepKind::Blocking => self.blocking.kind,
            StepKind::Dissolve | StepKind::Recut => "",
        };
        [self.kind.name(), part]
    }

    fn cost(&self) -> f64 {
        self.trains.cost() + self.yard_cost
    }

    fn is_feasible(&self) -> bool {
        self.blocking.is_feasible()
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        let running = self.cost();
        let (blocking, trains) = (self.blocking.snapshot().1, self.trains.snapshot().1);
        self.adopt();
        debug_assert!((running - self.cost()).abs() <= 1e-7 * (self.model.blocking.penalty + running.abs()));
        (self.cost(), Plan { blocking, pieces: self.trains.design().entries().to_vec(), trains })
    }
}
