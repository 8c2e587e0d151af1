//! Choosing what to shift, and by how much.

use rand::RngExt;

use super::Walker;
use crate::search::{below, pick};
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::model::CLOCK;
use crate::timetable::tuning::TUNING;

/// Which way a shift gives way to a headway: back (0) or on (1).
pub(super) type Way = usize;

/// A connection or a possible turn of a section.
struct Tie {
    other: usize,
    slack: Minutes,
    /// Whether the section is the one that is waited for.
    feeds: bool,
}

impl Walker<'_> {
    /// Sets `self.shift`, and takes it in hand.
    pub(super) fn propose(&mut self) -> Option<Way> {
        let model = self.design.model;
        let train = *pick(&mut self.random, &self.focus).or_else(|| pick(&mut self.random, &self.movable))?;
        let sections = model.trains[train].sections.clone();
        self.shift.parts.clear();
        let group_percent = TUNING.shifts.group_percent;
        match self.random.random_range(0..100) {
            n if n < group_percent => self.gather_some(train),
            n if n < group_percent + TUNING.shifts.train_percent => self.shift.parts.push(sections),
            _ if sections.len() == 1 => self.shift.parts.push(sections),
            n => {
                let [a, b] = [(); 2].map(|_| self.random.random_range(sections.start + 1..sections.end));
                self.shift.parts.push(match n % 3 {
                    0 => sections.start..a,
                    1 if a != b => a.min(b)..a.max(b),
                    _ => a..sections.end,
                });
            }
        }
        self.design.take_in_hand(&self.shift);
        self.choose_time()
    }

    /// By how much the shift in hand may make things worse. Holds are many, and mostly use up time that locomotives
    /// could save. Heat would fill them all, so they must pay their way, unless their train has little other freedom.
    pub(super) fn allowance_for_holds(&mut self, allowance: f64, progress: f64) -> f64 {
        let (model, part) = (self.design.model, &self.shift.parts[0]);
        let (train, instance) = (model.sections[part.start].train, &model.instance);
        let prepared = &model.trains[train];
        let is_confined = instance.trains[train].leeway < instance.max_hold;
        if *part == prepared.sections
            || is_confined
            || (model.sections.len() <= TUNING.shifts.few_sections
                && self.random.random_bool(TUNING.shifts.annealed_hold_share))
        {
            return allowance;
        }
        let held = self.shift.by
            * (i64::from(part.start > prepared.sections.start) - i64::from(part.end < prepared.sections.end));
        let toll = TUNING.shifts.hold_factor
            * (1.0 - progress / 0.9).max(0.0)
            * instance.prices.locomotive
            * prepared.least as f64;
        -toll * held as f64
    }

    /// The least and the most by which the first part can move within its holds and its window.
    pub(super) fn limits(&self) -> [Minutes; 2] {
        let (design, model, part) = (&self.design, self.design.model, &self.shift.parts[0]);
        let (train, period, max_hold) =
            (model.sections[part.start].train, model.instance.period, model.instance.max_hold);
        let (own, window) = (&model.trains[train].sections, &model.instance.trains[train]);
        let [mut least, mut most] = match model.wrap(design.phase(part.start) - window.earliest) {
            _ if part.start > own.start => [-design.hold(part.start), max_hold - design.hold(part.start)],
            _ if window.leeway + 1 == period => [-period, period],
            used => [-used, window.leeway - used],
        };
        if part.end < own.end {
            (least, most) = (least.max(design.hold(part.end) - max_hold), most.min(design.hold(part.end)));
        }
        [least, most]
    }

    /// Mostly so that a tie to a section that stays has no slack.
    fn choose_time(&mut self) -> Option<Way> {
        let (period, [least, most]) = (self.design.model.instance.period, self.limits());
        let part = pick(&mut self.random, &self.shift.parts)?.clone();
        for _ in 0..if self.random.random_bool(0.9) { 4 } else { 0 } {
            let section = part.start + below(&mut self.random, part.len());
            let Some(tie) =
                self.tie_of(section).filter(|tie| tie.slack > 0 && !self.design.is_moved(tie.other))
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
        let old = self.old_times(TrainId::new(self.design.model.sections[part.start].train));
        let back = old.map_or(0, |old| old[0] - self.design.phase(part.start));
        self.shift.by = match self.random.random_range(0..5) {
            0 if most - least < period => least,
            1 if most - least < period => most,
            2 if back != 0 => back,
            2 | 3 => self.random.random_range(least.max(-30)..=most.min(30)),
            _ => self.random.random_range(least..=most),
        };
        (self.shift.by != 0).then(|| Way::from(self.random.random::<bool>()))
    }

    /// The heavier of two of its connections, or else a train that could share its locomotives.
    fn tie_of(&mut self, section: usize) -> Option<Tie> {
        let (design, model) = (&self.design, self.design.model);
        let (connections, mut pools) = (&model.sections[section].connections, design.pools_at(section));
        if pools.len() > 0 && (connections.is_empty() || self.random.random_bool(0.6)) {
            let events = pools.nth(below(&mut self.random, pools.len()))?;
            let own = events.iter().filter(|event| event.section == section);
            let own = if self.random.random() { own.clone().next() } else { own.clone().next_back() }?;
            let mut others = (0..4).filter_map(|_| pick(&mut self.random, events));
            let other = others.find(|other| other.locomotives * own.locomotives < 0)?;
            let slack = model.wrap(own.locomotives.signum() * (design.time_of(other) - design.time_of(own)));
            return Some(Tie { other: other.section, slack, feeds: own.locomotives > 0 });
        }
        let [a, b] = [pick(&mut self.random, connections)?, pick(&mut self.random, connections)?];
        let connection = if a.weight > b.weight { a } else { b };
        let feeds = connection.from as usize == section;
        Some(Tie {
            other: if feeds { connection.to } else { connection.from } as usize,
            slack: design.slack(connection),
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
        self.shift.parts.push(model.trains[seed].sections.clone());
        for _ in 0..8 * (size - 1) {
            let Some(part) =
                pick(&mut self.random, &self.shift.parts).filter(|_| self.shift.parts.len() < size).cloned()
            else {
                return;
            };
            let section = part.start + below(&mut self.random, part.len());
            let is_near = |tie: &Tie| {
                tie.other != CLOCK
                    && (!is_tight || tie.slack <= model.instance.period.min(1440) / TUNING.shifts.tight_parts)
            };
            if let Some(tie) = self.tie_of(section).filter(is_near) {
                let train = TrainId::new(model.sections[tie.other].train);
                if model.is_movable(train) && !self.shift.parts.contains(&model.trains[train].sections) {
                    self.shift.parts.push(model.trains[train].sections.clone());
                }
            }
        }
    }
}
