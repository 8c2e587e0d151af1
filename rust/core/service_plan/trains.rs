//! One train: the days and the locomotives that suit its load, and what it then costs beyond train design's prices.

use super::balances::Entry;
use super::headroom::Part;
use super::instance::{Times, longest_gap, minutes_lost};
use super::model::Model;
use crate::TOLERANCE;
use crate::train_design::{self, Design, Plan, Power, RunId};

#[derive(Clone, Debug, Default)]
pub struct Train {
    pub runs: Vec<RunId>,
    pub days: i32,
    pub locomotives: i32,
    /// What one more would cost.
    pub locomotive_price: f64,
    pub cost: f64,
    pub entries: Vec<Entry>,
}

/// A train's sums, with its load on a mean day.
#[derive(Default)]
struct Tally {
    minutes: f64,
    car_minutes: f64,
    boarding_cars: f64,
    heaviest: f64,
    /// The largest share that it takes of a limit.
    fill: f64,
    recrews: f64,
    /// What train design charges for it as such, and what of all its charges only stands for time.
    own_cost: f64,
    guides: f64,
    /// Only if headroom is priced.
    parts: Vec<Part>,
}

impl Model<'_> {
    pub(super) fn train(&self, design: &Design, first: RunId) -> Train {
        let (times, tally) = (self.times, self.tally(design, first));
        let runs: Vec<_> = design.runs_from(first).collect();
        let turn = times.yards[design.route_of(runs[runs.len() - 1]).destination].turn;
        let price = times.prices.locomotive * (tally.minutes + turn + times.waits.idle);
        let option = |days: i32| {
            let (share, needed) =
                (f64::from(days) / 7.0, (tally.heaviest / times.hauled_weight(days) - 1e-9).ceil().max(1.0));
            let (locomotives, risk) = times.headroom.as_ref().map_or((needed, 0.0), |headroom| {
                let [risk, with_spare] = [needed, needed + 1.0].map(|count| {
                    let hauled = count * times.locomotive_weight;
                    headroom.price * headroom.late_cars(&tally.parts, hauled, days, longest_gap(days))
                });
                let pays = needed < headroom.max_locomotives && risk - with_spare > share * price;
                if pays { (needed + 1.0, with_spare) } else { (needed, risk) }
            });
            let fill = tally.fill * longest_gap(days) / longest_gap(times.days);
            let cost = (f64::from(days) / f64::from(times.days) - 1.0) * tally.own_cost
                + share * (locomotives * price + tally.recrews * times.prices.recrew)
                + times.prices.lost * tally.boarding_cars * (minutes_lost(days) - minutes_lost(times.days))
                + risk;
            (fill <= 1.0 || days >= times.days, cost, days, locomotives as i32)
        };
        let (_, cost, days, locomotives) = match self.locked_days(design, first) {
            // A locked train cannot be mended with more days, so it must not be overloaded.
            Some(days) => match option(days) {
                (false, cost, days, count) => (
                    false,
                    cost + tally.fill * tally.boarding_cars * design.model.instance.prices.missed_car,
                    days,
                    count,
                ),
                fitting => fitting,
            },
            None => (times.min_days..times.days).map(option).filter(|option| option.0).fold(
                option(times.days),
                |best, other| {
                    if other.1 < best.1 { other } else { best }
                },
            ),
        };
        Train {
            entries: self.ledger.entries(design, &runs, locomotives, [days, times.days]),
            runs,
            days,
            locomotives,
            locomotive_price: price * f64::from(days) / 7.0,
            cost: cost + times.prices.car * tally.car_minutes - tally.guides,
        }
    }

    fn locked_days(&self, design: &Design, first: RunId) -> Option<i32> {
        let number = design.run(first).locked.then(|| design.trains().position(|train| train == first))??;
        Some(self.times.locked_days[number]).filter(|&days| days > 0)
    }

    fn tally(&self, design: &Design, first: RunId) -> Tally {
        let (times, instance, mut tally) = (self.times, &design.model.instance, Tally::default());
        let start = design.run(first).first;
        tally.own_cost = instance.prices.train_start + instance.yards[design.hop(start).from].terminal;
        let (mut load, mut crew) = ([0.0; 3], 0.0);
        for id in design.hops_from(start) {
            let (hop, minutes) = (design.hop(id), self.minutes(design, id));
            if !design.boarding_adds_event(hop) {
                let (mut boarding, mut through) = (0.0, 0.0);
                load = [0.0; 3];
                for &piece in design.load_of(id) {
                    let block = design.block(piece);
                    load = [load[0] + block.cars, load[1] + block.length, load[2] + block.weight];
                    let boards = design.trip(piece).iter().any(|leg| leg.first == id);
                    *(if boards { &mut boarding } else { &mut through }) += block.cars;
                }
                tally.boarding_cars += boarding;
                tally.car_minutes += through * times.work_minutes;
                let part = Part { cars: load[0], through, weight: load[2], fill: 0.0 };
                tally.parts.extend(times.headroom.is_some().then_some(part));
            }
            if let (Some(headroom), Some(part)) = (&times.headroom, tally.parts.last_mut()) {
                let [length, weight] = headroom.limits[hop.link];
                part.fill = part.fill.max(load[1] / length).max(load[2] / weight);
            }
            let (link, yard) = (&instance.links[hop.link], &instance.yards[hop.to]);
            let share = |amount: f64, limit: f64| amount / (limit + TOLERANCE);
            tally.fill = tally.fill.max(share(load[1], link.max_length)).max(share(load[2], link.max_weight));
            tally.heaviest = tally.heaviest.max(load[2]);
            tally.own_cost += (instance.prices.train_distance - times.guides.train_distance) * hop.distance;
            tally.guides +=
                (times.guides.train_distance + times.guides.car_distance * load[0]) * hop.distance;
            let (mut dwell, changes_crew) = (0.0, id == design.run(hop.run).last);
            if let Some(next) = hop.next {
                tally.own_cost += f64::from(design.hop(next).link == hop.link) * yard.reversal;
                if design.alighting_adds_event(hop) {
                    dwell = f64::from(changes_crew) * times.crew_minutes;
                    tally.car_minutes += load[0] * dwell;
                } else {
                    dwell = times.work_minutes;
                    tally.own_cost += yard.work_event - times.guides.work_event;
                    tally.guides += times.guides.work_event;
                }
            } else {
                tally.own_cost += yard.terminal;
            }
            tally.car_minutes += load[0] * minutes;
            tally.minutes += minutes + dwell;
            crew += minutes + if changes_crew { 0.0 } else { dwell };
            if changes_crew {
                tally.recrews += ((std::mem::take(&mut crew) / times.max_crew_minutes).ceil() - 1.0).max(0.0);
            }
        }
        tally
    }
}

impl Train {
    /// With so many locomotives more.
    pub fn power(&self, times: &Times, more: i32) -> Power {
        Power {
            weight: times.usual_weight(f64::from(self.locomotives + more), self.days),
            price: self.locomotive_price,
        }
    }
}

/// On how many days each train of a plan is to run.
pub fn days_of(trains: &train_design::Model, times: &Times, plan: &Plan) -> Vec<i32> {
    let (model, mut design) = (Model::new(trains, times), Design::new(trains));
    design.load(plan);
    design.trains().map(|first| model.train(&design, first).days).collect()
}
