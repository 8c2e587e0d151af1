//! Steps on single track: some trains are shifted or get a new path, and those in their way get new paths around them.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Walker;
use crate::search::pick;
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::path::Request;
use crate::timetable::tuning::TUNING;

/// What a step may cost. Each minute that a moved train is held counts on top, as for shifts.
struct Allowance {
    threshold: f64,
    progress: f64,
}

impl Walker<'_> {
    pub(super) fn change_paths(&mut self, allowance: f64, progress: f64) {
        let (changed, mut allowance) =
            (self.changed, Allowance { threshold: self.priced_cost() + allowance, progress });
        self.moved.clear();
        let is_moved = match self.random.random_bool(TUNING.paths.shift_share) {
            true => self.begin_with_shift(&mut allowance),
            false => self.begin_with_path(&mut allowance),
        };
        if !(is_moved
            && self.may_cost(allowance.threshold)
            && self.make_way(&mut allowance)
            && self.commit_within(allowance.threshold))
        {
            self.design.undo();
            self.changed = changed;
        }
    }

    fn begin_with_shift(&mut self, allowance: &mut Allowance) -> bool {
        let model = self.design.model;
        if self.propose().is_none() || !self.design.allows(&self.shift) {
            return false;
        }
        let before = self.priced_cost();
        allowance.threshold =
            before + self.allowance_for_holds(allowance.threshold - before, allowance.progress);
        self.apply();
        if !self.may_cost(allowance.threshold) {
            return false;
        }
        self.moved
            .extend(self.shift.parts.iter().map(|part| TrainId::new(model.stretches[part.start].train)));
        let gives_way = self.random.random_bool(TUNING.paths.self_share);
        (0..self.moved.len()).all(|place| {
            let train = self.moved[place];
            !gives_way
                || self.design.conflicts_of_train(train).next().is_none()
                || self.give_way(train, allowance)
        })
    }

    fn begin_with_path(&mut self, allowance: &mut Allowance) -> bool {
        let (model, tuning) = (self.design.model, &TUNING.paths);
        let Some(&train) =
            pick(&mut self.random, &self.focus).or_else(|| pick(&mut self.random, &self.movable))
        else {
            return false;
        };
        self.moved.push(train);
        if self.price() > 0.0 && self.is_changed(train) && self.random.random_bool(tuning.old_times_share) {
            return self.take_old_times(train);
        }
        let mut request = self.request(train, tuning.widest);
        if self.random.random_bool(tuning.part_share) {
            let own = &model.trains[train].stretches;
            let [a, b] = [(); 2].map(|_| self.random.random_range(own.clone()));
            request.stretches = [own.start..a + 1, a..own.end, a.min(b)..a.max(b) + 1]
                [self.random.random_range(0..3)]
            .clone();
        } else if self.random.random_bool(tuning.jump_share) {
            let by = self.any_departure(train);
            request.departures = request.departures.map(|end| end + by);
        }
        if self.random.random_bool(tuning.pushing_share) {
            request.conflict_toll = self.unit * self.between(tuning.least_toll, tuning.most_toll);
        }
        self.lay_within(allowance, request)
    }

    fn take_old_times(&mut self, train: TrainId) -> bool {
        let Some(old) = self.old_times(train) else { return false };
        let growth = old.iter().zip(self.design.times_of(train)).map(|(old, now)| old - now);
        let shifts: Vec<_> =
            growth.scan(0, |sum, more| Some(*sum + more).inspect(|&now| *sum = now)).collect();
        self.design.shift_each(self.design.model.trains[train].stretches.start, &shifts, &mut self.shift);
        self.changed -= 1;
        true
    }

    /// Gives new paths to the trains that the moved ones run into. True if that leaves no conflict.
    fn make_way(&mut self, allowance: &mut Allowance) -> bool {
        let model = self.design.model;
        self.yielding.clear();
        for conflict in self.moved.iter().flat_map(|&train| self.design.conflicts_of_train(train)) {
            let other = TrainId::new(model.stretches[conflict.stretches[1]].train);
            if !self.yielding.contains(&other) {
                if !model.is_movable(other) || self.yielding.len() == TUNING.paths.most_yielding {
                    return false;
                }
                self.yielding.push(other);
            }
        }
        self.yielding.shuffle(&mut self.random);
        self.yielding.iter().for_each(|&train| self.design.lift(train, true));
        let mut is_clear = true;
        while let Some(train) = self.yielding.pop() {
            self.design.lift(train, false);
            is_clear = is_clear && self.give_way(train, allowance);
        }
        is_clear
    }

    /// True if the train has found a path near its own, without any conflict.
    fn give_way(&mut self, train: TrainId, allowance: &mut Allowance) -> bool {
        let request = self.request(train, TUNING.paths.yielding_width);
        self.lay_within(allowance, request)
            && (!self.design.model.trains[train].can_meet_itself
                || self.design.conflicts_of_train(train).next().is_none())
    }

    fn lay_within(&mut self, allowance: &mut Allowance, request: Request) -> bool {
        let train = TrainId::new(self.design.model.stretches[request.stretches.start].train);
        let hold_toll = self.hold_toll(train, TUNING.paths.hold_factor, allowance.progress);
        let before = self.design.duration(train);
        let is_laid = self.lay(Request { hold_toll, ..request });
        allowance.threshold -= hold_toll * (self.design.duration(train) - before) as f64;
        is_laid
    }

    /// A number from `least` to `most`, with each order of magnitude as likely.
    pub(super) fn between(&mut self, least: f64, most: f64) -> f64 {
        least * (most / least).powf(self.random.random())
    }

    /// For a whole train and without conflicts, at up to `widest` minutes of a day from its present departure.
    pub(super) fn request(&mut self, train: TrainId, widest: f64) -> Request {
        let (model, day) = (self.design.model, self.design.model.instance.period as f64 / 1440.0);
        let width = (day * self.between(TUNING.paths.narrowest, widest)).ceil() as Minutes;
        Request {
            stretches: model.trains[train].stretches.clone(),
            departures: [-width, width],
            spare: (TUNING.paths.spare_holds * model.instance.max_hold as f64) as Minutes,
            conflict_toll: f64::INFINITY,
            hold_toll: 0.0,
            caution: self.random.random::<f64>().powi(3),
        }
    }

    /// False if there is no such path. The train may then have moved all the same.
    pub(super) fn lay(&mut self, mut request: Request) -> bool {
        let model = self.design.model;
        let train = TrainId::new(model.stretches[request.stretches.start].train);
        let was_changed = self.price() > 0.0 && self.is_changed(train);
        let is_laid = loop {
            let Some(shifts) = self.pathfinder.cheapest(&mut self.design, &request) else { break false };
            self.design.shift_each(request.stretches.start, shifts, &mut self.shift);
            // A path cannot see its own stretches. So those from half-way between two that meet are laid again.
            let conflicts =
                model.trains[train].can_meet_itself.then(|| self.design.conflicts_of_train(train));
            let is_own =
                |stretches: &[usize; 2]| stretches.iter().all(|each| request.stretches.contains(each));
            match conflicts.and_then(|all| all.map(|conflict| conflict.stretches).find(is_own)) {
                Some([later, earlier]) if earlier < later => {
                    request.stretches.start = (earlier + later).div_ceil(2)
                }
                _ => break true,
            }
        };
        self.changed += i64::from(self.price() > 0.0 && self.is_changed(train)) - i64::from(was_changed);
        is_laid
    }
}
