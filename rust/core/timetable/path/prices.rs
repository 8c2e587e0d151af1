//! What each minute of one stretch costs: its holds, connections, locomotives and conflicts.

use super::curve::Change;
use super::{Pathfinder, Request, in_the_way};
use crate::timetable::design::Design;
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::model::{CERTAIN, Charge, Connection, Measure};

/// A stretch's pools are costed at no more than so many minutes.
const MOST_SAMPLES: usize = 40;
/// A connection with less than this share of the model's buffer is taken to be missed with this chance.
const BUFFER_SHARE: f64 = 0.7;
const TIGHT_CHANCE: f64 = 0.15;

/// What a minute more of a charge's slack or holds is taken to cost.
fn minute_price(charge: &Charge, amount: i64, caution: f64) -> f64 {
    match &charge.measure {
        Measure::Lateness(way) => {
            let days = way.as_ref().map_or(1, |way| way.released.iter().count());
            charge.weight * days as f64 * if amount > 0 { 1.0 } else { caution }
        }
        Measure::DaysLost(_) | Measure::Runnings(_) | Measure::Risk(_) => 0.0,
        Measure::Recrews(most) => caution * charge.weight / (most - (charge.least - 1).max(0) % most) as f64,
    }
}

impl Pathfinder {
    /// Gives each of the train's stages its `present` and its `hold_price`.
    pub(super) fn price_holds(&mut self, design: &Design, train: TrainId, request: &Request) {
        let (model, mut late) = (design.model, 0);
        let own = model.trains[train].stretches.clone();
        self.stages.resize_with(self.stages.len().max(own.len() + 1), Default::default);
        for (stage, stretch) in self.stages.iter_mut().zip(own.clone()) {
            late += design.hold(stretch);
            stage.present = late;
            stage.hold_price = design.hold_weight(stretch) + request.hold_toll + self.tie_break;
        }
        (self.stages[0].hold_price, self.stages[own.len()].hold_price) = (0.0, 0.0);
        for stretch in own.clone() {
            for &number in &model.stretches[stretch].charges {
                let charge = &model.charges[number];
                for held in charge.held.iter().filter(|held| held.start == stretch + 1) {
                    let price = minute_price(charge, design.amount(number), request.caution);
                    held.clone().for_each(|each| self.stages[each - own.start].hold_price += price);
                }
            }
        }
    }

    /// Fills `changes`, for a stretch that is from `least` to `most` late.
    pub(super) fn price_stage(
        &mut self,
        design: &mut Design,
        request: &Request,
        (stage, stretch): (usize, usize),
        range @ [least, _]: [Minutes; 2],
    ) {
        let (model, present) = (design.model, self.stages[stage].present);
        let (own, shifts) = (&model.stretches[stretch], range.map(|late| late - present));
        let slope = self.stages[stage].hold_price - self.stages[stage + 1].hold_price;
        self.changes.push(Change { from: least, slope, ..Change::default() });
        let is_outside = |each: &&Connection| {
            let ends = [each.from, each.to].map(|end| end as usize);
            ends.contains(&stretch) && !ends.iter().all(|end| request.stretches.contains(end))
        };
        for connection in own.connections.iter().filter(is_outside) {
            self.price_connection(design, connection, stretch, present, range);
        }
        for &number in &own.charges {
            let charge = &model.charges[number];
            for &connection in charge.connections.iter().filter(is_outside) {
                let mut weight = minute_price(charge, design.amount(number), request.caution);
                if let Measure::Risk(_) = charge.measure {
                    // The two slopes cancel, and leave a step in cost below some buffer.
                    let (period, buffer) =
                        (model.instance.period, (BUFFER_SHARE * model.buffer as f64) as Minutes);
                    weight = -TIGHT_CHANCE * CERTAIN * charge.weight / period as f64;
                    let offset = (connection.offset - buffer + charge.least).rem_euclid(period);
                    let later = Connection { weight: -weight, offset, ..connection };
                    self.price_connection(design, &later, stretch, present, range);
                }
                self.price_connection(design, &Connection { weight, ..connection }, stretch, present, range);
            }
        }
        if design.pools_at(stretch).len() > 0 && model.instance.prices.locomotive > 0.0 {
            self.price_locomotives(design, stretch, present, shifts);
        }
        if stage == 0 {
            self.keep_to_window(design, stretch, range);
        }
        for claim in own.claims.iter().filter(|claim| !claim.is_wait) {
            for other in in_the_way(design, claim, &request.stretches) {
                let can_yield =
                    || other.train != claim.train && model.is_movable(TrainId::from_raw(other.train));
                let toll = Some(request.conflict_toll).filter(|toll| toll.is_finite() && can_yield());
                design.forbidden_shifts([claim, other], shifts, |span| {
                    self.forbid(span.map(|by| by + present), toll)
                });
            }
        }
        self.changes.sort_unstable_by_key(|change| change.from);
    }

    /// The minutes strictly between two cost a toll, or are barred.
    #[inline]
    fn forbid(&mut self, [after, before]: [Minutes; 2], toll: Option<f64>) {
        let (base, bars) = toll.map_or((0.0, 1), |toll| (toll, 0));
        if after + 1 < before {
            self.changes.push(Change { from: after + 1, base, slope: 0.0, bars });
            self.changes.push(Change { from: before, base: -base, slope: 0.0, bars: -bars });
        }
    }

    fn keep_to_window(&mut self, design: &Design, stretch: usize, [least, most]: [Minutes; 2]) {
        let (model, departure) = (design.model, design.phase(stretch));
        let (train, period) = (model.stretches[stretch].train, model.instance.period);
        if model.trains[train].keeps_its_days {
            self.forbid([least - 1, -departure], None);
            self.forbid([period - 1 - departure, most + 1], None);
        }
        let window = &model.instance.trains[train];
        let mut opens = least - (departure + least - window.earliest).rem_euclid(period);
        while opens <= most {
            self.forbid([opens + window.leeway, opens + period], None);
            opens += period;
        }
    }

    /// Its slack rises or falls with each minute, and jumps by a period where it is just made.
    fn price_connection(
        &mut self,
        design: &Design,
        connection: &Connection,
        stretch: usize,
        present: Minutes,
        [least, most]: [Minutes; 2],
    ) {
        let (period, sign) =
            (design.model.instance.period, if connection.to as usize == stretch { 1 } else { -1 });
        let slack = (design.slack(connection) + sign * (least - present)).rem_euclid(period);
        let slope = connection.weight * sign as f64;
        self.changes[0].slope += slope;
        let mut from = least + if sign > 0 { period - slack } else { slack + 1 };
        while from <= most {
            self.changes.push(Change { from, base: -slope * period as f64, ..Change::default() });
            from += period;
        }
    }

    /// Between the minutes at which a turn is just made, and those at which leniency ends, the cost is about straight.
    fn price_locomotives(
        &mut self,
        design: &mut Design,
        stretch: usize,
        present: Minutes,
        [least, most]: [Minutes; 2],
    ) {
        let instance = &design.model.instance;
        let (period, price) = (instance.period, instance.prices.locomotive);
        let lenient = (design.leniency() * period / instance.cycle).max(1);
        self.samples.clear();
        for events in design.pools_at(stretch) {
            for sign in [-1, 1] {
                let mut own = events.iter().filter(|event| event.stretch as usize == stretch);
                let Some(own) = own.find(|event| event.locomotives * sign > 0) else { continue };
                for other in
                    events.iter().filter(|other| other.locomotives * sign < 0 && other.stretch != own.stretch)
                {
                    let made = design.time_of(other) - design.time_of(own);
                    for by in [made, made + sign * lenient] {
                        let laps =
                            std::iter::successors(Some(least + (by - least).rem_euclid(period)), |by| {
                                Some(by + period)
                            });
                        self.samples.extend(laps.take_while(|&by| by < most));
                    }
                }
            }
        }
        self.samples.sort_unstable_by_key(|&by| (by.abs(), by));
        self.samples.dedup();
        self.samples.truncate(MOST_SAMPLES);
        self.samples.extend([least, most]);
        self.samples.sort_unstable();
        self.samples.dedup();
        let (mut cost, mut slope) = (price * design.idle_if_shifted(stretch, least), 0.0);
        for pair in self.samples.windows(2) {
            let next = price * design.idle_if_shifted(stretch, pair[1]);
            let (from, bend) = (pair[0] + present, (next - cost) / (pair[1] - pair[0]) as f64 - slope);
            self.changes.push(Change { from, base: -bend * from as f64, slope: bend, bars: 0 });
            (cost, slope) = (next, slope + bend);
        }
    }
}
