//! The kinds of step, and how each is judged.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Pending, Walker};
use crate::blocking;
use crate::operating_plan::pieces::pieces_of;
use crate::operating_plan::plan::key_of;
use crate::operating_plan::tuning::{StepKind, TUNING};
use crate::search::together::Shared;
use crate::search::{Heat, Watch, weighted};
use crate::train_design::{BlockEntry, BlockId};

impl Walker<'_> {
    /// Makes a step that is yet to be accepted or rejected, and gives by how much more it could have cost. None if
    /// `heat` does not allow it even with this `credit`, and it is undone.
    pub(crate) fn propose(&mut self, heat: Heat, credit: f64, watch: &Watch) -> Option<f64> {
        let kind = weighted(&mut self.random, &TUNING.kinds);
        self.kind = kind;
        let share = if kind == StepKind::Blocking { TUNING.blocking_temperature_share } else { 1.0 };
        let heat = Heat { temperature: heat.temperature * share, ..heat };
        self.propose_by(heat, credit * share, watch, |walker, leeway| walker.ruin(kind, leeway, watch))
    }

    /// The same with the caller's `ruin`, which takes the leeway. What is given leaves out the credit.
    pub(crate) fn propose_by(
        &mut self,
        heat: Heat,
        credit: f64,
        watch: &Watch,
        ruin: impl FnOnce(&mut Self, f64) -> Option<()>,
    ) -> Option<f64> {
        let (before, mut attempt) = (self.blocking_cost(), self.trains.begin(Heat { early: 0.0, ..heat }));
        attempt.threshold += credit;
        let outcome = ruin(self, attempt.leeway + credit).and_then(|()| {
            let in_yards = self.follow_blocking(before);
            attempt.threshold -=
                in_yards + self.new_places() * (1.0 - heat.progress / TUNING.charged_until).max(0.0);
            Some((in_yards, self.trains.finish(attempt, watch)?))
        });
        let (in_yards, charge) = outcome.unwrap_or_default();
        self.pending = Some(Pending { attempt, in_yards, charge });
        if outcome.is_none() {
            self.reject();
        }
        outcome.map(|_| attempt.threshold - credit - self.trains.design().cost() - charge)
    }

    fn ruin(&mut self, kind: StepKind, leeway: f64, watch: &Watch) -> Option<()> {
        match kind {
            StepKind::Trains => self.trains.ruin(),
            StepKind::Dissolve => self.dissolve(leeway, watch),
            StepKind::Recut => {
                let piece = self.piece_of_large_block()?;
                self.cutter.recut(self.model, &mut self.trains, &mut self.random, piece)
            }
            StepKind::Blocking => {
                let leeway = leeway + self.guess_allowance(TUNING.blocking_allowance);
                self.blocking.propose(leeway, watch, blocking::Walker::ruin).then_some(())
            }
        }
    }

    /// Sends the cars of a small block on some run by other blocks, and then takes the trains there apart. Blocking
    /// goes first, as its guess rules out most such steps.
    fn dissolve(&mut self, leeway: f64, watch: &Watch) -> Option<()> {
        let run = self.trains.seed_run()?;
        let design = self.trains.design();
        let load = design.load_of(design.run(run).first);
        let draws = (0..TUNING.dissolving_draws).filter_map(|_| load.choose(&mut self.random));
        let &piece = draws.min_by(|&&a, &&b| design.block(a).cars.total_cmp(&design.block(b).cars))?;
        let key = key_of(&design.entries()[piece]);
        let leeway = leeway + self.guess_allowance(TUNING.dissolving_allowance);
        self.blocking.propose(leeway, watch, |blocking| blocking.dissolve(key)).then_some(())?;
        self.trains.try_to_spare(run)
    }

    fn guess_allowance(&mut self, mean: f64) -> f64 {
        -mean * self.unit * (1.0 - self.random.random::<f64>()).ln()
    }

    fn piece_of_large_block(&mut self) -> Option<BlockId> {
        let design = self.trains.design();
        let draws = (0..TUNING.recut_draws).filter_map(|_| design.entries().raw.choose(&mut self.random));
        let large =
            draws.filter(|piece| piece.is_movable).max_by(|a, b| a.block.cars.total_cmp(&b.block.cars))?;
        let loose = || pieces_of(design, key_of(large)).filter(|&piece| design.is_movable(piece));
        loose().nth(self.random.random_range(0..loose().count()))
    }

    /// The guessed cost of the pieces that the step has made, less that of those that it has done away with.
    fn new_places(&self) -> f64 {
        let cost = |[old, new]: &[BlockEntry; 2]| {
            let made = f64::from(old.is_gone) - f64::from(new.is_gone);
            made * self.model.blocking.block_haulage(new.block.origin, new.block.destination)
        };
        self.trains.design().replaced().iter().map(cost).sum()
    }
}
