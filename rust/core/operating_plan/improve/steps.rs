//! The kinds of step, and how each is judged.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Pending, Walker};
use crate::blocking;
use crate::operating_plan::pieces::pieces_of;
use crate::operating_plan::plan::key_of;
use crate::search::together::Shared;
use crate::search::{Heat, Watch};
use crate::train_design::{BlockEntry, BlockId};

/// Shipments are far smaller than trains, so blocking's steps have this share of the heat.
const BLOCKING_HEAT: f64 = 0.12;
/// By how much blocking's guess may be too high for a step to be tried on the trains: the means, in cost units.
const BLOCKING_DOUBT: f64 = 0.02;
const DISSOLVING_DOUBT: f64 = 0.1;
/// A place on a train seems free until a run is to be dropped. So a piece is also charged its guessed cost: in full
/// at first, and not at all once this share of the annealing is done.
const CHARGED_UNTIL: f64 = 0.9;
/// The piece to recut is the largest of so many.
const DRAWS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Trains,
    Dissolve,
    Recut,
    Blocking,
}

impl Walker<'_> {
    /// Makes a step that is yet to be accepted or rejected. False if `heat` does not allow it, and it is undone.
    pub(super) fn propose(&mut self, heat: Heat, watch: &Watch) -> bool {
        let kind = match self.random.random_range(0..100) {
            0..58 => Kind::Trains,
            58..78 => Kind::Dissolve,
            78..80 => Kind::Recut,
            _ => Kind::Blocking,
        };
        let temperature = heat.temperature * if kind == Kind::Blocking { BLOCKING_HEAT } else { 1.0 };
        let (before, mut attempt) =
            (self.blocking_cost(), self.trains.begin(Heat { temperature, early: 0.0, ..heat }));
        let outcome = self.ruin(kind, attempt.leeway, watch).and_then(|()| {
            let in_yards = self.follow_blocking(before);
            attempt.threshold -=
                in_yards + self.new_places() * (1.0 - heat.progress / CHARGED_UNTIL).max(0.0);
            Some((in_yards, self.trains.finish(attempt, watch)?))
        });
        let (in_yards, charge) = outcome.unwrap_or_default();
        self.pending = Some(Pending { attempt, in_yards, charge });
        if outcome.is_none() {
            self.reject();
        }
        outcome.is_some()
    }

    fn ruin(&mut self, kind: Kind, leeway: f64, watch: &Watch) -> Option<()> {
        match kind {
            Kind::Trains => self.trains.ruin(),
            Kind::Dissolve => self.dissolve(leeway, watch),
            Kind::Recut => {
                let piece = self.piece_of_large_block()?;
                self.cutter.recut(self.model, &mut self.trains, &mut self.random, piece)
            }
            Kind::Blocking => {
                let leeway = leeway + self.guess_allowance(BLOCKING_DOUBT);
                self.blocking.propose(leeway, watch, blocking::Walker::ruin).then_some(())
            }
        }
    }

    /// Takes some trains apart, and sends the cars of a small block that rode them by other blocks.
    fn dissolve(&mut self, leeway: f64, watch: &Watch) -> Option<()> {
        self.trains.ruin()?;
        let design = self.trains.design();
        let mut draw =
            || self.trains.lifted().choose(&mut self.random).map(|&piece| &design.entries()[piece]);
        let piece =
            [draw(), draw()].into_iter().flatten().min_by(|a, b| a.block.cars.total_cmp(&b.block.cars));
        let (key, leeway) = (key_of(piece?), leeway + self.guess_allowance(DISSOLVING_DOUBT));
        self.blocking.propose(leeway, watch, |blocking| blocking.dissolve(key)).then_some(())
    }

    fn guess_allowance(&mut self, mean: f64) -> f64 {
        -mean * self.unit * (1.0 - self.random.random::<f64>()).ln()
    }

    fn piece_of_large_block(&mut self) -> Option<BlockId> {
        let design = self.trains.design();
        let draws = (0..DRAWS).filter_map(|_| design.entries().raw.choose(&mut self.random));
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
