//! What cars and crews must cost, from no more than two trains at a time.
//!
//! The connections between two trains all depend on one difference of times, so each pair is given its best
//! difference, with every hold free.

use std::collections::BTreeMap;

use crate::timetable::days::WEEK;
use crate::timetable::instance::Minutes;
use crate::timetable::model::{Boarding, CLOCK, Charge, Connection, Measure, Model};
use crate::timetable::tuning::BOUND;

pub fn least_waiting_cost(model: &Model) -> f64 {
    let mut pairs: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for connection in model.connections.iter().filter(|each| each.weight > 0.0) {
        let [a, b] = [connection.from, connection.to].map(|stretch| train_of(model, stretch));
        pairs.entry([a.min(b), a.max(b)]).or_default().push(*connection);
    }
    pairs.values().map(|connections| least_waiting(model, connections)).sum()
}

pub fn least_charges(model: &Model) -> f64 {
    model.charges.iter().map(|charge| charge.weight * least_amount(model, charge) as f64).sum()
}

/// In a week, with the best of the ways in which the days of its trains can fall together.
fn least_amount(model: &Model, charge: &Charge) -> i64 {
    let slack = |each: &Connection| least_waiting(model, &[Connection { weight: 1.0, ..*each }]) as Minutes;
    let (extra, period) = (charge.connections.iter().map(slack).sum(), model.instance.period);
    let boardings = match &charge.measure {
        Measure::Lateness(Some(way)) | Measure::DaysLost(way) => &way.boardings[..],
        _ => &[],
    };
    let options: Vec<_> = boardings.iter().map(|boarding| days_early(model, boarding)).collect();
    let ways = options.iter().try_fold(1, |ways, [_, count]| {
        Some(ways * count).filter(|&ways| ways as usize <= BOUND.most_day_choices)
    });
    let amount = |mut way: Minutes| {
        let mut options = options.iter();
        charge.amount(extra, period, |_| {
            let [least, count] = options.next().expect("each boarding is asked about once");
            let days = (least + way % count).rem_euclid(WEEK);
            way /= count;
            days
        })
    };
    (0..ways.unwrap_or(0)).map(amount).min().unwrap_or(0)
}

/// The least whole days that a boarding's slack can have, and how many numbers from there on are possible.
fn days_early(model: &Model, boarding: &Boarding) -> [Minutes; 2] {
    let [from, to] = [boarding.from, boarding.to].map(|stretch| {
        let [earliest, latest] = train_of(model, stretch).map_or([0, 0], |id| departures(model, id));
        [earliest, latest + held(model, stretch)]
    });
    let [least, most] = [to[0] - from[1], to[1] - from[0]]
        .map(|difference| (difference + boarding.offset).div_euclid(model.instance.period));
    [least, (most - least + 1).min(WEEK)]
}

/// The earliest and the latest within the period, with no regard to a gap between them.
pub fn departures(model: &Model, train: usize) -> [Minutes; 2] {
    let (own, period) = (&model.instance.trains[train], model.instance.period);
    if own.earliest + own.leeway < period {
        [own.earliest, own.earliest + own.leeway]
    } else {
        [0, period - 1]
    }
}

/// None for the clock.
fn train_of(model: &Model, stretch: u32) -> Option<usize> {
    (stretch as usize != CLOCK).then(|| model.stretches[stretch as usize].train)
}

/// No less than the most that a train can have been held by then.
fn held(model: &Model, stretch: u32) -> Minutes {
    let before = train_of(model, stretch).map_or(0, |id| stretch as usize - model.trains[id].stretches.start);
    before as Minutes * model.instance.max_hold
}

/// For connections that are all between the same two trains, or all within one.
fn least_waiting(model: &Model, connections: &[Connection]) -> f64 {
    let (instance, period) = (&model.instance, model.instance.period);
    let [a, b] = [connections[0].from, connections[0].to].map(|stretch| train_of(model, stretch));
    let window = |train: Option<usize>| {
        train.map_or((0, 0), |id| (instance.trains[id].earliest, instance.trains[id].leeway))
    };
    // The departure of the second, less that of the first, is at most `width` above `lowest`.
    let (lowest, width) =
        if a == b { (0, 0) } else { (window(b).0 - window(a).0 - window(a).1, window(a).1 + window(b).1) };
    // At a difference `x`, a connection's slack is at most `range` above `least + sign * x`, round the clock.
    let spans: Vec<_> = connections
        .iter()
        .map(|each| {
            (
                each.weight,
                if train_of(model, each.from) == a { 1 } else { -1 },
                each.offset - held(model, each.from),
                held(model, each.from) + held(model, each.to),
            )
        })
        .collect();
    let cost = |x: Minutes| {
        let slack = |sign: Minutes, least: Minutes, range| {
            Some((least + sign * x).rem_euclid(period)).filter(|slack| slack + range < period)
        };
        spans
            .iter()
            .map(|&(weight, sign, least, range)| weight * slack(sign, least, range).unwrap_or(0) as f64)
            .sum::<f64>()
    };
    // Between the ends of the spans in which a connection has no slack, the cost is a straight line.
    let ends = spans.iter().flat_map(|&(_, sign, least, range)| [-sign * least, -sign * (least + range)]);
    let within = ends.filter(|x| (x - lowest).rem_euclid(period) <= width);
    let lowest_cost = || within.chain([lowest, lowest + width]).map(cost).fold(f64::INFINITY, f64::min);
    if spans.len() > BOUND.most_pair_connections { 0.0 } else { lowest_cost() }
}
