//! Taking back changes to the warm start. A step that pays may bring others with it that do not.

use rand::RngExt;

use super::Walker;
use crate::search::pick;
use crate::train_design::design::{Design, HopId, Leg, RunId};
use crate::train_design::instance::BlockId;
use crate::train_design::plan::PlanLeg;
use crate::train_design::warm_start::WarmStart;

impl Walker<'_> {
    /// A ruin: brings back a train of the warm start, or the trips of a few blocks.
    pub(super) fn revert(&mut self) -> Option<()> {
        self.kind = "take changes back";
        let start = self.warm_start?;
        let mut current = start.current_trains(self.design());
        let lost: Vec<_> = (0..current.len()).filter(|&train| current[train].is_none()).collect();
        let mut restored = Vec::new();
        if let Some(&first) = pick(&mut self.random, &lost).filter(|_| self.random.random_bool(0.7)) {
            restored.push(first);
            self.close_successors(start, &current, &mut restored);
        }
        for &train in &restored {
            let runs: Vec<_> = start.routes_of(train).map(|route| self.open(route)).collect::<Option<_>>()?;
            runs.windows(2).for_each(|pair| self.dispatcher.design.join(pair[0], pair[1]));
            current[train] = runs.first().copied();
        }
        let trips = || start.plan.legs.chunk_by(|a, b| a.block == b.block);
        let share = if restored.is_empty() { self.random.random() } else { 0.0 };
        let mut wanted = Vec::new();
        for trip in trips() {
            let (block, design) = (trip[0].block, &self.dispatcher.design);
            let is_wanted = trip.iter().any(|leg| restored.contains(&(leg.train as usize)))
                || design.is_missed(block)
                || self.random.random_bool(share);
            let legs =
                (is_wanted && design.is_movable(block)).then(|| legs_of(design, &current, trip)).flatten();
            wanted.extend(legs.filter(|legs| legs != design.trip(block)).map(|legs| (block, legs)));
        }
        wanted.iter().for_each(|(block, _)| self.lift(*block));
        wanted.iter().for_each(|(block, legs)| self.board_if_room(*block, legs));
        self.waiting.sort_unstable();
        self.waiting.dedup();
        self.waiting.retain(|&block| self.dispatcher.design.is_missed(block));
        (!self.runs.is_empty()).then_some(())
    }

    /// Closes the new trains that have runs of the `restored` ones, and lists the other lost trains that they had runs of.
    fn close_successors(&mut self, start: &WarmStart, current: &[Option<RunId>], restored: &mut Vec<usize>) {
        let shares_run = |design: &Design, new: RunId, old: usize| {
            design.routes_of(new).any(|route| start.routes_of(old).any(|its| its == route))
        };
        let mut new: Vec<_> =
            self.design().trains().filter(|&train| !current.contains(&Some(train))).collect();
        let mut place = 0;
        while let Some(&old) = restored.get(place) {
            place += 1;
            while let Some(found) = new.iter().position(|&train| shares_run(self.design(), train, old)) {
                let train = new.swap_remove(found);
                for (other, now) in current.iter().enumerate() {
                    let is_lost = now.is_none() && !restored.contains(&other);
                    if is_lost && shares_run(self.design(), train, other) && self.random.random_bool(0.8) {
                        restored.push(other);
                    }
                }
                let runs: Vec<_> = self.design().runs_from(train).collect();
                runs.into_iter().for_each(|run| self.close(run));
            }
        }
    }

    fn board_if_room(&mut self, block: BlockId, legs: &[Leg]) {
        let design = self.design();
        let has_room = |hop: HopId| design.has_room(design.hop(hop), design.block(block));
        // A locked train cannot be cut to size, so a block finds its way on to one by labelling.
        let fits =
            |&leg: &Leg| design.is_free(design.hop(leg.first).run) && design.hops_of(leg).all(has_room);
        if legs.iter().all(fits) {
            self.dispatcher.design.reroute(block, legs);
            self.touch_trip(block);
        }
    }
}

/// A trip of the warm start, if all its trains are there.
fn legs_of(design: &Design, current: &[Option<RunId>], trip: &[PlanLeg]) -> Option<Vec<Leg>> {
    let leg = |leg: &PlanLeg| {
        let hop =
            |stop: u32| design.hops_from(design.run(current[leg.train as usize]?).first).nth(stop as usize);
        Some(Leg { first: hop(leg.board)?, last: hop(leg.alight - 1)? })
    };
    trip.iter().map(leg).collect()
}
