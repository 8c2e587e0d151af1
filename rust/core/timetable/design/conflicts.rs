//! Claims to one place that overlap.

use super::{Design, Shift};
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::model::Claim;

#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    /// One of the train in hand, and the one that is in its way.
    pub stretches: [usize; 2],
    /// That of the second claim.
    pub length: Minutes,
    /// The least by which either must move.
    pub minutes: Minutes,
    /// By how much the first must move to be clear of the second: back, and on.
    pub ways_out: [Minutes; 2],
}

impl Design<'_> {
    /// When a claim begins in the period, and its length. A wait of no minutes claims nothing.
    #[inline]
    fn span(&self, claim: &Claim) -> Option<(Minutes, Minutes)> {
        let time = self.model.wrap(self.phases[claim.stretch as usize] + claim.offset);
        if !claim.is_wait {
            return Some((time, claim.length));
        }
        let hold = self.holds[claim.stretch as usize];
        (hold > 0).then(|| ((time - hold).rem_euclid(self.model.instance.period), hold))
    }

    /// Whether on some day a claim of that length begins so many minutes `after` the other.
    fn share_a_day(&self, [own, other]: [&Claim; 2], lengths: [Minutes; 2], after: Minutes) -> bool {
        let start = |claim: &Claim, length: Minutes| {
            self.in_week[claim.stretch as usize] + claim.offset - if claim.is_wait { length } else { 0 }
        };
        let days =
            || (start(own, lengths[0]) - start(other, lengths[1]) - after) / self.model.instance.period;
        !self.model.instance.is_weekly() || own.days.later(days()).overlaps(other.days)
    }

    #[inline]
    fn conflict(&self, own: &Claim, other: &Claim) -> Option<Conflict> {
        let ((start, length), (its_start, its_length)) = (self.span(own)?, self.span(other)?);
        let (after, period) = (self.model.wrap(start - its_start), self.model.instance.period);
        if after >= its_length && period - after >= length {
            return None;
        }
        let (overlap, cycle) =
            (|after: Minutes| (its_length - after).min(length + after), self.model.instance.cycle);
        let after = if cycle == period {
            if overlap(after - period) > overlap(after) { after - period } else { after }
        } else {
            let laps = std::iter::successors(Some(after - cycle), |lap| Some(lap + period));
            laps.take_while(|&lap| lap < its_length.min(cycle))
                .filter(|&lap| overlap(lap) > 0 && self.share_a_day([own, other], [length, its_length], lap))
                .max_by_key(|&lap| overlap(lap))?
        };
        (overlap(after) > 0).then(|| Conflict {
            stretches: [own.stretch as usize, other.stretch as usize],
            length: its_length,
            minutes: overlap(after),
            ways_out: [-length - after, its_length - after],
        })
    }

    /// Gives `each` the shifts of a claim that `other` forbids, as far as they reach into `range`: those strictly between
    /// two. For a wait they are those of the moment at which it ends.
    #[inline]
    pub fn forbidden_shifts(
        &self,
        [own, other]: [&Claim; 2],
        [least, most]: [Minutes; 2],
        mut each: impl FnMut([Minutes; 2]),
    ) {
        let Some((its_start, its_length)) = self.span(other) else { return };
        let period = self.model.instance.period;
        let mut after = self.phases[own.stretch as usize] + own.offset - its_start;
        // That of the first passage which ends after `least`.
        after += (its_length - after - least - 1).div_euclid(period) * period;
        while -own.length - after < most {
            if self.share_a_day([own, other], [own.length, its_length], after) {
                each([-own.length - after, its_length - after]);
            }
            after -= period;
        }
    }

    /// Those between the stretches of the shift in hand and the others. It suits a model that needs no paths.
    pub fn conflicts_of(&self, shift: &Shift) -> impl Iterator<Item = Conflict> {
        // Of trains that are shifted together, some may have passed midnight and so come to other days.
        let may_part = self.model.instance.is_weekly() && shift.parts.len() > 1;
        shift.stretches().flat_map(|stretch| &self.model.stretches[stretch].claims).flat_map(move |own| {
            let others = self.model.claims[own.place as usize].iter();
            others
                .filter(move |other| {
                    !self.is_moved(other.stretch as usize) || (may_part && other.train < own.train)
                })
                .filter_map(move |other| self.conflict(own, other))
        })
    }

    /// Those with itself, and with all that is on the track.
    pub fn conflicts_of_train(&self, train: TrainId) -> impl Iterator<Item = Conflict> {
        self.conflicts_where(train, |own, other| match other.train == own.train {
            true => other.number < own.number,
            false => !self.is_lifted[other.train as usize],
        })
    }

    fn conflicts_where(
        &self,
        train: TrainId,
        counts: impl Fn(&Claim, &Claim) -> bool + Copy,
    ) -> impl Iterator<Item = Conflict> {
        let stretches = &self.model.stretches[self.model.trains[train].stretches.clone()];
        stretches.iter().flat_map(|stretch| &stretch.claims).flat_map(move |own| {
            let others = self.model.claims[own.place as usize].iter();
            others.filter(move |other| counts(own, other)).filter_map(move |other| self.conflict(own, other))
        })
    }

    /// Takes a train off the track, or puts it back. That changes neither its cost nor the count of conflicts.
    pub fn lift(&mut self, train: TrainId, is_lifted: bool) {
        self.is_lifted[train.index()] = is_lifted;
    }

    #[inline]
    pub fn is_lifted(&self, claim: &Claim) -> bool {
        self.is_lifted[claim.train as usize]
    }

    /// The minutes of all conflicts.
    pub fn count_conflicts(&self) -> Minutes {
        let model = self.model;
        if !model.needs_paths && !model.instance.is_weekly() {
            return self.count_close_entries();
        }
        let of_train = |train| self.conflicts_where(train, |own, other| other.number < own.number);
        model.trains.indices().flat_map(of_train).map(|conflict| conflict.minutes).sum()
    }

    /// The same where all claims to a place are alike. It takes no look at each pair.
    fn count_close_entries(&self) -> Minutes {
        let (model, period) = (self.model, self.model.instance.period);
        let (mut times, mut sums, mut total) = (Vec::new(), Vec::new(), 0);
        for entries in model.claims.iter().filter(|entries| entries.len() > 1 && entries[0].stretch > 0) {
            let headway = entries[0].length;
            times.clear();
            times.extend(
                entries.iter().map(|entry| model.wrap(self.phases[entry.stretch as usize] + entry.offset)),
            );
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
