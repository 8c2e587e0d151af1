//! First paths on single track, and wearing down their conflicts: a few trains that meet are taken off and put back.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Walker;
use crate::search::{Watch, pick};
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::path::Request;
use crate::timetable::tuning::TUNING;

impl Walker<'_> {
    /// Those that a warm start lacks, one after another, and first those with the narrowest windows. Settle afterwards.
    pub(super) fn lay_new_trains(&mut self, watch: &Watch) {
        let mut trains: Vec<_> =
            self.movable.iter().copied().filter(|&train| self.old_times(train).is_none()).collect();
        trains.shuffle(&mut self.random);
        trains.sort_by_key(|&train| self.design.model.instance.trains[train].leeway);
        trains.iter().for_each(|&train| self.design.lift(train, true));
        self.design.settle();
        for train in trains {
            self.design.lift(train, false);
            if watch.halted().is_none() {
                self.lay_anywhere(train);
                self.design.commit();
            }
        }
    }

    pub(super) fn clear_paths(&mut self, watch: &Watch) {
        self.suspects.clear();
        let trains = if self.focus.is_empty() { self.movable.len() } else { self.focus.len() };
        for _ in 0..TUNING.clearing.steps * trains {
            if self.design.conflicts() == 0 || watch.halted().is_some() {
                return;
            }
            self.ease_paths();
        }
    }

    /// With as few conflicts as can be.
    fn lay_anywhere(&mut self, train: TrainId) -> bool {
        let (model, usual) = (self.design.model, self.request(train, TUNING.paths.widest));
        let (period, departure) = (model.instance.period, self.design.phase(usual.stretches.start));
        let most_holds = model.instance.max_hold * (usual.stretches.len() as Minutes - 1);
        let least = match model.trains[train].keeps_its_days {
            true => -departure,
            false => -self.random.random_range(0..period),
        };
        let request = Request {
            departures: [least, least + period - 1],
            spare: most_holds.min(2 * model.instance.cycle),
            conflict_toll: TUNING.clearing.toll * self.unit,
            hold_toll: self.hold_toll(train, TUNING.paths.hold_factor, 0.0),
            ..usual
        };
        self.lay(request)
    }

    /// How many conflicts a train has with what is on the track, and their minutes.
    fn tally(&self, train: TrainId) -> [i64; 2] {
        let conflicts = self.design.conflicts_of_train(train);
        conflicts.fold([0, 0], |[count, minutes], conflict| [count + 1, minutes + conflict.minutes])
    }

    fn next_suspect(&mut self) -> Option<TrainId> {
        let design = &self.design;
        let is_in_conflict = |&train: &TrainId| design.conflicts_of_train(train).next().is_some();
        std::iter::from_fn(|| self.suspects.pop()).find(is_in_conflict).or_else(|| {
            self.suspects.extend(self.movable.iter().copied().filter(is_in_conflict));
            self.suspects.shuffle(&mut self.random);
            self.suspects.pop()
        })
    }

    /// Fills `yielding` with a train, and some that use the track near one of its conflicts.
    fn gather_around(&mut self, train: TrainId) {
        let model = self.design.model;
        let conflicts: Vec<_> = self.design.conflicts_of_train(train).collect();
        self.yielding.clear();
        self.yielding.push(train);
        for _ in 0..self.random.random_range(0..TUNING.clearing.most_lifted) {
            let Some(conflict) = pick(&mut self.random, &conflicts) else { return };
            let near = conflict.stretches[self.random.random_range(0..2)] + self.random.random_range(0..7);
            let claims =
                model.stretches.get(near.saturating_sub(3)).map_or(&[][..], |stretch| &stretch.claims);
            let other = pick(&mut self.random, claims)
                .and_then(|own| pick(&mut self.random, &model.claims[own.place as usize]));
            let other = other.map(|claim| TrainId::from_raw(claim.train));
            self.yielding
                .extend(other.filter(|other| model.is_movable(*other) && !self.yielding.contains(other)));
        }
    }

    /// Moves a part of a train just clear of one conflict, even into others. So two trains come to wait at once where
    /// neither has a free path by itself. It had so many `minutes` of conflict.
    fn nudge(&mut self, train: TrainId, minutes: Minutes) {
        let conflicts: Vec<_> = self.design.conflicts_of_train(train).collect();
        let Some(&conflict) = pick(&mut self.random, &conflicts) else { return };
        let (own, stretch) = (self.design.model.trains[train].stretches.clone(), conflict.stretches[0]);
        let first =
            if self.random.random() { stretch } else { self.random.random_range(own.start..=stretch) };
        self.shift.parts.clear();
        self.shift.parts.push(first..own.end);
        let ([least, most], changed) = (self.limits(), self.changed);
        self.shift.by = conflict.ways_out[self.random.random_range(0..2)].clamp(least, most);
        self.design.take_in_hand(&self.shift);
        self.apply();
        let [count, now] = self.tally(train);
        if count
            <= conflicts.len() as i64 + i64::from(self.random.random_bool(TUNING.clearing.worsening_share))
        {
            self.design.add_conflicts(now - minutes);
            self.design.commit();
        } else {
            self.design.undo();
            self.changed = changed;
        }
    }

    /// One step that looks only at conflicts. A train first tries to stay near its times.
    pub(super) fn ease_paths(&mut self) {
        let Some(train) = self.next_suspect() else { return };
        let (changed, before, near) =
            (self.changed, self.tally(train), self.request(train, TUNING.paths.yielding_width));
        if self.lay(near) && self.tally(train)[0] == 0 {
            self.design.add_conflicts(-before[1]);
            return self.design.commit();
        }
        self.design.undo();
        self.changed = changed;
        if self.random.random_bool(TUNING.clearing.nudge_share) {
            return self.nudge(train, before[1]);
        }
        self.gather_around(train);
        self.yielding.shuffle(&mut self.random);
        let mut growth = [0; 2];
        for sign in [-1, 1] {
            for place in 0..self.yielding.len() {
                let train = self.yielding[place];
                if sign > 0 {
                    // Trains that all take their cheapest paths would fall into the same trap again.
                    let mut near = self.request(train, TUNING.paths.widest);
                    let by = self.any_departure(train);
                    near.departures = near.departures.map(|end| end + by);
                    _ = (self.random.random() && self.lay(near)) || self.lay_anywhere(train);
                }
                let [count, minutes] = self.tally(train);
                growth = [growth[0] + sign * count, growth[1] + sign * minutes];
                self.design.lift(train, sign < 0);
            }
        }
        if growth[0] <= i64::from(self.random.random_bool(TUNING.clearing.worsening_share)) {
            self.design.add_conflicts(growth[1]);
            self.design.commit();
        } else {
            self.design.undo();
            self.changed = changed;
        }
    }
}
