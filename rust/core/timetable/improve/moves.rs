//! Choosing what to shift, and by how much.

use std::ops::Range;

use rand::RngExt;

use super::Walker;
use crate::search::{below, pick};
use crate::timetable::days::WEEK;
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::model::CLOCK;
use crate::timetable::tuning::TUNING;

/// Which way a shift gives way to a headway: back (0) or on (1).
pub(super) type Way = usize;

/// A connection or a possible turn of a stretch.
struct Tie {
    other: usize,
    slack: Minutes,
    /// Whether the stretch is the one that is waited for.
    feeds: bool,
}

impl Walker<'_> {
    /// Sets `self.shift`, and takes it in hand.
    pub(super) fn propose(&mut self) -> Option<Way> {
        let model = self.design.model;
        let train = *pick(&mut self.random, &self.focus).or_else(|| pick(&mut self.random, &self.movable))?;
        let stretches = model.trains[train].stretches.clone();
        self.shift.parts.clear();
        if model.instance.is_weekly()
            && self.random.random_bool(TUNING.shifts.rotations / self.movable.len() as f64)
        {
            return self.propose_rotation();
        }
        let group_percent = TUNING.shifts.group_percent;
        match self.random.random_range(0..100) {
            n if n < group_percent => self.gather_some(train),
            n if n < group_percent + TUNING.shifts.train_percent => self.shift.parts.push(stretches),
            _ if stretches.len() == 1 => self.shift.parts.push(stretches),
            n => {
                let [a, b] = [(); 2].map(|_| self.random.random_range(stretches.start + 1..stretches.end));
                self.shift.parts.push(match n % 3 {
                    0 => stretches.start..a,
                    1 if a != b => a.min(b)..a.max(b),
                    _ => a..stretches.end,
                });
            }
        }
        self.design.take_in_hand(&self.shift);
        let way = self.choose_time();
        let prepared = &model.trains[train];
        if prepared.changes_days
            && self.shift.parts[0] == prepared.stretches
            && self.random.random_bool(TUNING.shifts.other_days_share)
        {
            let days = self.random.random_range(1..WEEK);
            self.shift.by = if way.is_some() && self.random.random() { self.shift.by } else { 0 }
                + days * model.instance.period;
            return way.or(Some(0));
        }
        way
    }

    /// All trains alike. Only those that pass midnight change, by a day against the others.
    fn propose_rotation(&mut self) -> Option<Way> {
        let model = self.design.model;
        self.shift.parts.extend(self.movable.iter().map(|&train| model.trains[train].stretches.clone()));
        self.shift.by = self.random.random_range(1..model.instance.period);
        self.design.take_in_hand(&self.shift);
        Some(0)
    }

    /// By how much the shift in hand may make things worse. Holds are many, and mostly use up time that locomotives
    /// could save. Heat would fill them all, so they must pay their way, unless their train has little other freedom.
    pub(super) fn allowance_for_holds(&mut self, allowance: f64, progress: f64) -> f64 {
        let (model, part) = (self.design.model, &self.shift.parts[0]);
        let (train, instance) = (model.stretches[part.start].train, &model.instance);
        let prepared = &model.trains[train];
        let is_confined = instance.trains[train].leeway < instance.max_hold;
        if *part == prepared.stretches
            || is_confined
            || (model.stretches.len() <= TUNING.shifts.few_stretches
                && self.random.random_bool(TUNING.shifts.annealed_hold_share))
        {
            return allowance;
        }
        let held = self.shift.by
            * (i64::from(part.start > prepared.stretches.start)
                - i64::from(part.end < prepared.stretches.end));
        -self.hold_toll(train.into(), TUNING.shifts.hold_factor, progress) * held as f64
    }

    /// What each minute of a train's holds must save. At first that is `factor` times what its locomotives cost.
    pub(super) fn hold_toll(&self, train: TrainId, factor: f64, progress: f64) -> f64 {
        let model = self.design.model;
        let locomotives = model.least_locomotives(train) as f64;
        factor * (1.0 - progress / 0.9).max(0.0) * model.instance.prices.locomotive * locomotives
    }

    /// The least and the most by which the first part can move within its holds and its window.
    pub(super) fn limits(&self) -> [Minutes; 2] {
        let (design, model, part) = (&self.design, self.design.model, &self.shift.parts[0]);
        let (train, period) = (model.stretches[part.start].train, model.instance.period);
        let (own, window) = (&model.trains[train].stretches, &model.instance.trains[train]);
        let room = |stretch: usize| model.stretches[stretch].most_hold - design.hold(stretch);
        let phase = design.phase(part.start);
        let [mut least, mut most] = match model.wrap(phase - window.earliest) {
            _ if part.start > own.start => [-design.hold(part.start), room(part.start)],
            _ if window.leeway + 1 == period => [-period, period],
            used => [-used, window.leeway - used],
        };
        if part.start == own.start && part.end < own.end && model.trains[train].keeps_its_days {
            (least, most) = (least.max(-phase), most.min(period - 1 - phase));
        }
        if part.end < own.end {
            (least, most) = (least.max(-room(part.end)), most.min(design.hold(part.end)));
        }
        [least, most]
    }

    /// For a whole train, to any time in its window. That may lie on both sides of midnight, and so beyond its limits.
    pub(super) fn any_departure(&mut self, train: TrainId) -> Minutes {
        let model = self.design.model;
        let window = &model.instance.trains[train];
        let departure = model.wrap(window.earliest + self.random.random_range(0..=window.leeway));
        departure - self.design.phase(model.trains[train].stretches.start)
    }

    /// Mostly so that a tie to a stretch that stays has no slack.
    fn choose_time(&mut self) -> Option<Way> {
        let (period, [least, most]) = (self.design.model.instance.period, self.limits());
        let part = pick(&mut self.random, &self.shift.parts)?.clone();
        for _ in 0..if self.random.random_bool(0.9) { 4 } else { 0 } {
            let stretch = self.some_stretch(&part);
            let Some(tie) =
                self.tie_of(stretch).filter(|tie| tie.slack > 0 && !self.design.is_moved(tie.other))
            else {
                continue;
            };
            let options =
                if tie.feeds { [tie.slack - period, tie.slack] } else { [-tie.slack, period - tie.slack] };
            if let Some(by) = options.into_iter().find(|by| (least..=most).contains(by)) {
                self.shift.by = by;
                return Some(Way::from(!tie.feeds));
            }
        }
        let train = TrainId::new(self.design.model.stretches[part.start].train);
        let back = self.old_times(train).map_or(0, |old| old[0] - self.design.phase(part.start));
        self.shift.by = match self.random.random_range(0..5) {
            0 if most - least < period => least,
            1 if most - least < period => most,
            2 if back != 0 => back,
            2 | 3 => self.random.random_range(least.max(-30)..=most.min(30)),
            _ => self.random.random_range(least..=most),
        };
        (self.shift.by != 0).then(|| Way::from(self.random.random::<bool>()))
    }

    /// One in the middle of a link has no ties, so the first or the last of that link stands in for it.
    fn some_stretch(&mut self, part: &Range<usize>) -> usize {
        let (stretches, drawn) =
            (&self.design.model.stretches, part.start + below(&mut self.random, part.len()));
        if !stretches[drawn].begins_in_siding {
            return drawn;
        }
        let onward = (drawn + 1..part.end).take_while(|&next| stretches[next].begins_in_siding);
        let back = (part.start..drawn).rev().find(|&before| !stretches[before].begins_in_siding);
        if self.random.random() { onward.last() } else { back }.unwrap_or(drawn)
    }

    /// The heavier of two of its connections, or else a train that could share its locomotives.
    fn tie_of(&mut self, stretch: usize) -> Option<Tie> {
        let (design, model) = (&self.design, self.design.model);
        let (connections, mut pools) = (&model.stretches[stretch].connections, design.pools_at(stretch));
        if pools.len() > 0 && (connections.is_empty() || self.random.random_bool(0.6)) {
            let events = pools.nth(below(&mut self.random, pools.len()))?;
            let own = events.iter().filter(|event| event.stretch as usize == stretch);
            let own = if self.random.random() { own.clone().next() } else { own.clone().next_back() }?;
            let mut others = (0..4).filter_map(|_| pick(&mut self.random, events));
            let other = others.find(|other| other.locomotives * own.locomotives < 0)?;
            let slack =
                model.wrap_cycle(own.locomotives.signum() * (design.time_of(other) - design.time_of(own)));
            let slack = if slack < model.instance.period { slack } else { slack % model.instance.period };
            return Some(Tie { other: other.stretch as usize, slack, feeds: own.locomotives > 0 });
        }
        let [a, b] = [pick(&mut self.random, connections)?, pick(&mut self.random, connections)?];
        let connection = if a.weight > b.weight { a } else { b };
        let feeds = connection.from as usize == stretch;
        // Where delays count, the slack to aim at is not 0.
        let is_at_risk = model.buffer > 0 && connection.from as usize != CLOCK;
        let aim = if is_at_risk { self.random.random_range(model.buffer / 3..=model.buffer) } else { 0 };
        Some(Tie {
            other: if feeds { connection.to } else { connection.from } as usize,
            slack: model.wrap(design.slack(connection) - aim),
            feeds,
        })
    }

    /// A group that is tightly tied, and mostly small.
    fn gather_some(&mut self, seed: TrainId) {
        let size = 2 + (self.random.random::<f64>().powi(2) * 8.0) as usize;
        self.gather(seed, size, true);
    }

    /// Makes `self.shift` up to `size` whole trains that are tied to `seed`, perhaps only by ties with little slack.
    pub(super) fn gather(&mut self, seed: TrainId, size: usize, is_tight: bool) {
        let model = self.design.model;
        self.shift.parts.clear();
        self.shift.parts.push(model.trains[seed].stretches.clone());
        for _ in 0..8 * (size - 1) {
            let Some(part) =
                pick(&mut self.random, &self.shift.parts).filter(|_| self.shift.parts.len() < size).cloned()
            else {
                return;
            };
            let stretch = self.some_stretch(&part);
            let is_near = |tie: &Tie| {
                tie.other != CLOCK
                    && (!is_tight
                        || tie.slack <= model.instance.period.min(1440) / TUNING.shifts.tight_parts
                        || tie.slack >= model.instance.period - model.buffer)
            };
            if let Some(tie) = self.tie_of(stretch).filter(is_near) {
                let train = TrainId::new(model.stretches[tie.other].train);
                if model.is_movable(train) && !self.shift.parts.contains(&model.trains[train].stretches) {
                    self.shift.parts.push(model.trains[train].stretches.clone());
                }
            }
        }
    }
}
