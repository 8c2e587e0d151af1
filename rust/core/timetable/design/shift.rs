//! The one edit of a design: some stretches move by the same time. Windows and holds are the caller's to check.

use std::ops::Range;

use super::Design;
use crate::timetable::instance::{Minutes, TrainId};

/// Each part is some stretches in a row, and no two are of one train.
#[derive(Clone, Debug, Default)]
pub struct Shift {
    pub parts: Vec<Range<usize>>,
    pub by: Minutes,
}

impl Shift {
    #[inline]
    pub fn stretches(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().flat_map(Range::clone)
    }
}

/// What was before each change since the last commit.
#[derive(Clone, Debug, Default)]
pub(super) struct Journal {
    /// The stretch, its time in the cycle and its hold.
    stretches: Vec<(usize, Minutes, Minutes)>,
    idle: Vec<(usize, f64)>,
    amounts: Vec<(usize, i64)>,
    cost: f64,
    conflicts: Minutes,
}

impl Design<'_> {
    /// Whether the shift keeps its trains within their windows and holds.
    pub fn allows(&self, shift: &Shift) -> bool {
        let (model, period) = (self.model, self.model.instance.period);
        let may_hold = |stretch: usize, more: Minutes| {
            (0..=model.stretches[stretch].most_hold).contains(&(self.holds[stretch] + more))
        };
        shift.parts.iter().all(|part| {
            let train = TrainId::new(model.stretches[part.start].train);
            let (prepared, window) = (&model.trains[train], &model.instance.trains[train]);
            let leaves = self.phases[part.start] + shift.by;
            let may_leave = || {
                (window.leeway + 1 == period
                    || (leaves - window.earliest).rem_euclid(period) <= window.leeway)
                    && (!prepared.keeps_its_days
                        || *part == prepared.stretches
                        || (0..period).contains(&leaves))
            };
            !prepared.is_locked
                && (part.end == prepared.stretches.end || may_hold(part.end, -shift.by))
                && if part.start == prepared.stretches.start {
                    may_leave()
                } else {
                    may_hold(part.start, shift.by)
                }
        })
    }

    /// Makes its stretches those that [`Design::conflicts_of`] and [`Design::is_moved`] take to move together.
    pub fn take_in_hand(&mut self, shift: &Shift) {
        self.stamp += 1;
        shift.parts.iter().for_each(|part| self.stamps[part.clone()].fill(self.stamp));
    }

    #[inline]
    pub fn is_moved(&self, stretch: usize) -> bool {
        self.stamps[stretch] == self.stamp
    }

    /// The shift must be in hand. The conflicts are left for [`Design::add_conflicts`], as most shifts cost too much
    /// to be worth that look.
    pub fn shift(&mut self, shift: &Shift) {
        let (model, period) = (self.model, self.model.instance.period);
        let (by, prices) = (shift.by.rem_euclid(period), model.instance.prices);
        for connection in shift.stretches().flat_map(|stretch| &model.stretches[stretch].connections) {
            let change = by
                * (i64::from(self.is_moved(connection.to as usize))
                    - i64::from(self.is_moved(connection.from as usize)));
            let slack = self.slack(connection);
            self.cost += connection.weight * (model.wrap(slack + change) - slack) as f64;
        }
        for stretch in shift.stretches() {
            self.journal.stretches.push((stretch, self.in_cycle()[stretch], self.holds[stretch]));
            self.phases[stretch] = model.wrap(self.phases[stretch] + by);
        }
        for part in shift.parts.iter().filter(|_| model.instance.is_weekly()) {
            let train = &model.trains[model.stretches[part.start].train];
            let by = match train.keeps_its_days && *part == train.stretches {
                true => self.phases[part.start] - self.in_week[part.start],
                false => shift.by.rem_euclid(model.instance.cycle),
            };
            part.clone().for_each(|each| self.in_week[each] = model.wrap_cycle(self.in_week[each] + by));
        }
        for part in &shift.parts {
            let train = model.stretches[part.start].train;
            let own = &model.trains[train].stretches;
            for (stretch, change) in [(part.start, shift.by), (part.end, -shift.by)] {
                if own.start < stretch && stretch < own.end {
                    self.journal.stretches.push((stretch, self.in_cycle()[stretch], self.holds[stretch]));
                    self.holds[stretch] += change;
                    let weight = match self.omits_locomotives {
                        true => model.stretches[stretch].hold_weight,
                        false => self.hold_weight(stretch),
                    };
                    self.cost += weight * change as f64;
                }
            }
        }
        let (idle, amounts) = (self.journal.idle.len(), self.journal.amounts.len());
        self.shifts += 1;
        for stretch in shift.stretches() {
            if !self.omits_locomotives {
                self.journal.idle.extend(self.pools_at[stretch].iter().map(|&pool| (pool, self.idle[pool])));
            }
            for &charge in &model.stretches[stretch].charges {
                if std::mem::replace(&mut self.last_shifts[charge], self.shifts) != self.shifts {
                    self.journal.amounts.push((charge, self.amounts[charge]));
                }
            }
        }
        for place in idle..self.journal.idle.len() {
            let pool = self.journal.idle[place].0;
            let now = self.count_idle(pool);
            self.cost += prices.locomotive * (now - std::mem::replace(&mut self.idle[pool], now));
        }
        for place in amounts..self.journal.amounts.len() {
            let (each, before) = self.journal.amounts[place];
            self.amounts[each] = self.count_amount(&model.charges[each]);
            self.cost += model.charges[each].weight * (self.amounts[each] - before) as f64;
            self.loads.follow(model, each, [before, self.amounts[each]]);
        }
        self.cost += self.loads.review(model);
    }

    /// Shifts the stretches of one train from `first` on, each by its own minutes.
    pub fn shift_each(&mut self, mut first: usize, minutes: &[Minutes], shift: &mut Shift) {
        for alike in minutes.chunk_by(|a, b| a == b) {
            if alike[0] != 0 {
                shift.parts.clear();
                shift.parts.push(first..first + alike.len());
                shift.by = alike[0];
                self.take_in_hand(shift);
                self.shift(shift);
            }
            first += alike.len();
        }
    }

    /// Shortens a train's holds as far as that costs nothing and keeps every rule.
    pub fn drop_idle_holds(&mut self, train: TrainId) {
        let (own, mut shift) = (self.model.trains[train].stretches.clone(), Shift::default());
        for stretch in own.start + 1..own.end {
            for (part, sign) in [(stretch..own.end, -1), (own.start..stretch, 1)] {
                let mut minutes = self.holds[stretch];
                shift.parts = vec![part];
                self.take_in_hand(&shift);
                while minutes > 0 {
                    shift.by = sign * minutes;
                    let (before, is_allowed) = (self.cost, self.allows(&shift));
                    is_allowed.then(|| self.shift(&shift));
                    if is_allowed
                        && self.cost <= before * (1.0 + 1e-13)
                        && self.conflicts_of_train(train).next().is_none()
                    {
                        self.commit();
                        minutes = minutes.min(self.holds[stretch]);
                    } else {
                        self.undo();
                        minutes /= 2;
                    }
                }
            }
        }
    }

    /// Those with a shift since the last commit. One may come several times.
    pub fn shifted_trains(&self) -> impl Iterator<Item = TrainId> {
        let train = |entry: &(usize, Minutes, Minutes)| self.model.stretches[entry.0].train;
        self.journal
            .stretches
            .chunk_by(move |a, b| train(a) == train(b))
            .map(move |own| train(&own[0]).into())
    }

    pub fn add_conflicts(&mut self, minutes: Minutes) {
        self.conflicts += minutes;
    }

    pub fn commit(&mut self) {
        let Journal { stretches, idle, amounts, cost, conflicts } = &mut self.journal;
        stretches.clear();
        idle.clear();
        amounts.clear();
        (*cost, *conflicts) = (self.cost, self.conflicts);
    }

    /// Back to the last commit.
    pub fn undo(&mut self) {
        let (period, is_weekly) = (self.model.instance.period, self.model.instance.is_weekly());
        while let Some((stretch, time, hold)) = self.journal.stretches.pop() {
            (self.phases[stretch], self.holds[stretch]) = (time, hold);
            if is_weekly {
                (self.phases[stretch], self.in_week[stretch]) = (time % period, time);
            }
        }
        while let Some((pool, idle)) = self.journal.idle.pop() {
            self.idle[pool] = idle;
        }
        while let Some((charge, amount)) = self.journal.amounts.pop() {
            self.loads.follow(
                self.model,
                charge,
                [std::mem::replace(&mut self.amounts[charge], amount), amount],
            );
        }
        self.loads.review(self.model);
        (self.cost, self.conflicts) = (self.journal.cost, self.journal.conflicts);
    }
}
