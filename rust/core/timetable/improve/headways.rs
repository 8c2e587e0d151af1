//! Keeping entries to a link apart: a shift gives way or pushes another train aside, and conflicts are worn down.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use super::moves::Way;
use crate::search::Watch;
use crate::timetable::design::Conflict;
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::tuning::TUNING;

impl Walker<'_> {
    /// Keeps the shift in hand, or one near it without conflicts, if that costs no more than `threshold`.
    pub(super) fn attempt(&mut self, way: Way, threshold: f64) {
        let changed = self.changed;
        for _ in 0..TUNING.headways.tries {
            if !self.design.allows(&self.shift) {
                return;
            }
            self.apply();
            let is_cheap = self.may_cost(threshold);
            let conflict = is_cheap.then(|| self.design.conflicts_of(&self.shift).next()).flatten();
            let is_clear = |walker: &mut Self, conflict| {
                walker.random.random_bool(TUNING.headways.push_share) && walker.push_aside(conflict)
            };
            if is_cheap
                && conflict.is_none_or(|conflict| is_clear(self, conflict))
                && self.commit_within(threshold)
            {
                return;
            }
            self.design.undo();
            self.changed = changed;
            let Some(conflict) = conflict else { return };
            self.design.take_in_hand(&self.shift);
            self.shift.by += conflict.ways_out[way];
        }
    }

    /// Moves the train that is in the way: just clear, or into the place that the shift has left. True if that leaves
    /// no conflict.
    fn push_aside(&mut self, conflict: Conflict) -> bool {
        let model = self.design.model;
        let other = &model.trains[model.stretches[conflict.stretches[1]].train].stretches;
        if other.clone().any(|stretch| self.design.is_moved(stretch)) {
            return false;
        }
        std::mem::swap(&mut self.shift, &mut self.pushed);
        self.shift.parts.clear();
        self.shift.parts.push(other.clone());
        self.shift.by =
            -[conflict.ways_out[0], conflict.ways_out[1], self.pushed.by][self.random.random_range(0..3)];
        self.design.take_in_hand(&self.shift);
        let is_clear = self.design.allows(&self.shift) && {
            self.apply();
            self.design.conflicts_of(&self.shift).next().is_none()
        };
        std::mem::swap(&mut self.shift, &mut self.pushed);
        self.design.take_in_hand(&self.shift);
        is_clear && self.design.conflicts_of(&self.shift).next().is_none()
    }

    /// Trains that a warm start lacks make way first. On a long, full line no shift finds room, and only new paths do.
    pub(super) fn clear_headways(&mut self, watch: &Watch) {
        let mut trains = self.movable.clone();
        trains.sort_by_key(|&train| self.old_times(train).is_some());
        for train in trains.into_iter().filter(|_| watch.halted().is_none()) {
            if self.design.conflicts() > 0 {
                self.find_gap(train);
            }
        }
        for _ in
            0..TUNING.headways.most_clearing_steps.min(TUNING.headways.clearing_steps * self.movable.len())
        {
            if self.design.conflicts() == 0 || watch.halted().is_some() {
                return;
            }
            self.ease_a_conflict();
        }
        self.clear_paths(watch);
    }

    fn conflict_minutes(&self) -> Minutes {
        self.design.conflicts_of(&self.shift).map(|conflict| conflict.minutes).sum()
    }

    /// Moves a whole train on to the first time at which it has no conflict, if it has one now.
    fn find_gap(&mut self, train: TrainId) {
        let model = self.design.model;
        self.shift.parts.clear();
        self.shift.parts.push(model.trains[train].stretches.clone());
        self.design.take_in_hand(&self.shift);
        let (before, changed, [least, most]) = (self.conflict_minutes(), self.changed, self.limits());
        self.shift.by = if most - least < model.instance.period { least } else { 0 };
        for _ in (0..200).take_while(|_| before > 0) {
            if self.shift.by > most {
                return;
            }
            self.apply();
            let Some(further) =
                self.design.conflicts_of(&self.shift).map(|conflict| conflict.ways_out[1]).max()
            else {
                self.design.add_conflicts(-before);
                return self.design.commit();
            };
            self.design.undo();
            self.changed = changed;
            self.shift.by += further;
        }
    }

    /// One step that looks only at conflicts.
    pub(super) fn ease_a_conflict(&mut self) {
        let model = self.design.model;
        let Some((train, conflict)) = (0..20).find_map(|_| self.conflict_of_some_train()) else { return };
        let (own, stretch) = (model.trains[train].stretches.clone(), conflict.stretches[0]);
        let [first, last] =
            [own.start..stretch + 1, stretch + 1..own.end + 1].map(|range| self.random.random_range(range));
        self.shift.parts[0] = match self.random.random_range(0..5) {
            0 => return self.find_gap(train),
            1 => own,
            2 => first..own.end,
            3 => own.start..last,
            _ => first..last,
        };
        self.design.take_in_hand(&self.shift);
        let ([least, most], before, changed) = (self.limits(), self.conflict_minutes(), self.changed);
        self.shift.by = match self.random.random_range(0..3) {
            2 => self.random.random_range(least..=most),
            way => conflict.ways_out[way].clamp(least, most),
        };
        self.apply();
        let growth = self.conflict_minutes() - before;
        if growth <= 0
            || (growth <= conflict.length && self.random.random_bool(TUNING.headways.worsening_share))
        {
            self.design.add_conflicts(growth);
            self.design.commit();
        } else {
            self.design.undo();
            self.changed = changed;
        }
    }

    /// It takes one stretch at a time, since a train can be in its own way.
    fn conflict_of_some_train(&mut self) -> Option<(TrainId, Conflict)> {
        let train = *self.movable.choose(&mut self.random)?;
        let stretches = self.design.model.trains[train].stretches.clone();
        let start = self.random.random_range(stretches.clone());
        (start..stretches.end).chain(stretches.start..start).find_map(|stretch| {
            self.shift.parts.clear();
            self.shift.parts.push(stretch..stretch + 1);
            self.design.take_in_hand(&self.shift);
            let count = self.design.conflicts_of(&self.shift).count();
            Some((
                train,
                self.design.conflicts_of(&self.shift).nth(self.random.random_range(0..count.max(1)))?,
            ))
        })
    }
}
