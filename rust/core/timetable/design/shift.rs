//! The one edit of a design: some sections move by the same time. Windows and holds are the caller's to check.

use std::ops::Range;

use super::Design;
use crate::timetable::instance::{Minutes, TrainId};

/// Each part is some sections in a row, and no two are of one train.
#[derive(Clone, Debug, Default)]
pub struct Shift {
    pub parts: Vec<Range<usize>>,
    pub by: Minutes,
}

/// Two entries to an arc that are too close.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub arc: usize,
    pub sections: [usize; 2],
    /// How much closer than the headway they are.
    pub minutes: Minutes,
    /// By how much the first must move to be clear of the second: back, and on.
    pub ways_out: [Minutes; 2],
}

/// What was before each change since the last commit.
#[derive(Clone, Debug, Default)]
pub(super) struct Journal {
    /// The section, its phase and its hold.
    sections: Vec<(usize, Minutes, Minutes)>,
    idle: Vec<(usize, f64)>,
    late: Vec<(usize, Minutes)>,
    cost: f64,
    conflicts: Minutes,
}

impl Design<'_> {
    /// Whether the shift keeps its trains within their windows and holds.
    pub fn allows(&self, shift: &Shift) -> bool {
        let (model, holds) = (self.model, 0..=self.model.instance.max_hold);
        shift.parts.iter().all(|part| {
            let train = TrainId::new(model.sections[part.start].train);
            let (prepared, window) = (&model.trains[train], &model.instance.trains[train]);
            let leaves =
                || (self.phases[part.start] + shift.by - window.earliest).rem_euclid(model.instance.period);
            !prepared.is_locked
                && (part.end == prepared.sections.end || holds.contains(&(self.holds[part.end] - shift.by)))
                && match part.start == prepared.sections.start {
                    true => window.leeway + 1 == model.instance.period || leaves() <= window.leeway,
                    false => holds.contains(&(self.holds[part.start] + shift.by)),
                }
        })
    }

    /// Makes its sections those that [`Design::conflicts_of`] and [`Design::is_moved`] take to move together.
    pub fn take_in_hand(&mut self, shift: &Shift) {
        self.stamp += 1;
        shift.parts.iter().for_each(|part| self.stamps[part.clone()].fill(self.stamp));
    }

    #[inline]
    pub fn is_moved(&self, section: usize) -> bool {
        self.stamps[section] == self.stamp
    }

    /// The shift must be in hand. The conflicts are left for [`Design::add_conflicts`], as most shifts cost too much
    /// to be worth that look.
    pub fn shift(&mut self, shift: &Shift) {
        let (model, period) = (self.model, self.model.instance.period);
        let (by, prices) = (shift.by.rem_euclid(period), model.instance.prices);
        let moved = || shift.parts.iter().flat_map(Range::clone);
        for connection in moved().flat_map(|section| &model.sections[section].connections) {
            let change = by
                * (i64::from(self.is_moved(connection.to as usize))
                    - i64::from(self.is_moved(connection.from as usize)));
            let slack = self.slack(connection);
            self.cost += connection.weight * (model.wrap(slack + change) - slack) as f64;
        }
        for section in moved() {
            self.journal.sections.push((section, self.phases[section], self.holds[section]));
            self.phases[section] = model.wrap(self.phases[section] + by);
        }
        for part in &shift.parts {
            let train = model.sections[part.start].train;
            let own = &model.trains[train].sections;
            for (section, change) in [(part.start, shift.by), (part.end, -shift.by)] {
                if own.start < section && section < own.end {
                    self.journal.sections.push((section, self.phases[section], self.holds[section]));
                    self.holds[section] += change;
                    let weight =
                        model.sections[section].hold_weight + prices.locomotive * self.carried[train] as f64;
                    self.cost += weight * change as f64;
                }
            }
        }
        let (idle, late) = (self.journal.idle.len(), self.journal.late.len());
        for section in moved() {
            self.journal.idle.extend(self.pools_at[section].iter().map(|&pool| (pool, self.idle[pool])));
            self.journal
                .late
                .extend(model.sections[section].deadlines.iter().map(|&each| (each, self.late[each])));
        }
        for place in idle..self.journal.idle.len() {
            let pool = self.journal.idle[place].0;
            let now = self.count_idle(pool);
            self.cost += prices.locomotive * (now - std::mem::replace(&mut self.idle[pool], now));
        }
        for place in late..self.journal.late.len() {
            let (each, _) = self.journal.late[place];
            let now = self.lateness(&model.deadlines[each]);
            self.cost +=
                model.deadlines[each].weight * (now - std::mem::replace(&mut self.late[each], now)) as f64;
        }
    }

    /// Shortens a train's holds as far as that costs nothing and keeps every rule.
    pub fn drop_idle_holds(&mut self, train: TrainId) {
        let (own, mut shift) = (self.model.trains[train].sections.clone(), Shift::default());
        for section in own.start + 1..own.end {
            for (part, sign) in [(section..own.end, -1), (own.start..section, 1)] {
                let mut minutes = self.holds[section];
                shift.parts = vec![part];
                self.take_in_hand(&shift);
                while minutes > 0 {
                    shift.by = sign * minutes;
                    let (before, is_allowed) = (self.cost, self.allows(&shift));
                    is_allowed.then(|| self.shift(&shift));
                    if is_allowed
                        && self.cost <= before * (1.0 + 1e-13)
                        && self.conflicts_of(&shift).next().is_none()
                    {
                        self.commit();
                        minutes = minutes.min(self.holds[section]);
                    } else {
                        self.undo();
                        minutes /= 2;
                    }
                }
            }
        }
    }

    pub fn add_conflicts(&mut self, minutes: Minutes) {
        self.conflicts += minutes;
    }

    pub fn commit(&mut self) {
        let Journal { sections, idle, late, cost, conflicts } = &mut self.journal;
        sections.clear();
        idle.clear();
        late.clear();
        (*cost, *conflicts) = (self.cost, self.conflicts);
    }

    /// Back to the last commit.
    pub fn undo(&mut self) {
        while let Some((section, phase, hold)) = self.journal.sections.pop() {
            (self.phases[section], self.holds[section]) = (phase, hold);
        }
        while let Some((pool, idle)) = self.journal.idle.pop() {
            self.idle[pool] = idle;
        }
        while let Some((deadline, late)) = self.journal.late.pop() {
            self.late[deadline] = late;
        }
        (self.cost, self.conflicts) = (self.journal.cost, self.journal.conflicts);
    }

    #[inline]
    fn conflict(
        &self,
        arc: usize,
        (own, offset): (usize, Minutes),
        (other, its_offset): (usize, Minutes),
    ) -> Option<Conflict> {
        let (model, period) = (self.model, self.model.instance.period);
        let headway = model.instance.links[arc / 2].headway;
        let after =
            model.wrap(model.wrap(self.phases[own] + offset) - model.wrap(self.phases[other] + its_offset));
        let after = if 2 * after > period { after - period } else { after };
        let ways_out = [-headway - after, headway - after];
        (after.abs() < headway).then(|| Conflict {
            arc,
            sections: [own, other],
            minutes: headway - after.abs(),
            ways_out,
        })
    }

    /// Those between the sections of the shift in hand and the others.
    pub fn conflicts_of(&self, shift: &Shift) -> impl Iterator<Item = Conflict> {
        shift.parts.iter().flat_map(Range::clone).flat_map(move |section| {
            self.model.sections[section].entries.iter().flat_map(move |&(arc, offset)| {
                let others = self.model.entries[arc].iter().filter(|entry| !self.is_moved(entry.0));
                others.filter_map(move |&other| self.conflict(arc, (section, offset), other))
            })
        })
    }

    /// By how many minutes entries are too close, over all pairs. It takes no look at each pair.
    pub fn count_conflicts(&self) -> Minutes {
        let (model, period) = (self.model, self.model.instance.period);
        let (mut times, mut sums, mut total) = (Vec::new(), Vec::new(), 0);
        for (arc, entries) in model.entries.iter().enumerate().filter(|(_, entries)| entries.len() > 1) {
            let headway = model.instance.links[arc / 2].headway;
            times.clear();
            times.extend(entries.iter().map(|&(section, offset)| model.wrap(self.phases[section] + offset)));
            times.sort_unstable();
            // `sums[n]` is that of the first `n` times.
            sums.clear();
            sums.push(0);
            for (place, &time) in times.iter().enumerate() {
                // Earlier entries are close before this one, or else close after it, round the clock.
                let earlier = &times[..place];
                let before = earlier.partition_point(|&at| time - at >= headway || 2 * (time - at) > period);
                let after =
                    earlier.partition_point(|&at| at + period - time < headway && 2 * (time - at) > period);
                total += (place - before) as Minutes * (headway - time) + sums[place] - sums[before];
                total += after as Minutes * (headway + time - period) - sums[after];
                sums.push(sums[place] + time);
            }
        }
        total
    }
}
