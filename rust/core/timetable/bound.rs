//! A lower bound, from the cars and the locomotives each by themselves.
//!
//! The connections between two trains all depend on one difference of times, so each pair of trains is given its best
//! difference, with every hold free. Locomotives take the cheapest flow in which they never wait for a train; where no
//! time can change, they take the best turns. Headways are left out.

use std::collections::BTreeMap;

use super::design::Design;
use super::instance::{Minutes, TrainId};
use super::model::{CLOCK, Connection, Model};
use super::turns::Reach;
use crate::network::Flow;

/// With more connections than this, a pair's best difference is not looked for.
const MOST_IN_A_PAIR: usize = 3000;

/// Infinite if the locomotives have no way round.
pub fn lower_bound(model: &Model) -> f64 {
    if !model.runs.indices().any(|train| model.is_movable(train)) {
        let mut design = Design::new(model);
        model
            .instance
            .trains
            .iter_enumerated()
            .for_each(|(id, train)| design.set_times(id, &[train.earliest]));
        let Ok(deliveries) = Reach::new(model).best(&design, Reach::EXACT) else { return f64::INFINITY };
        design.deliver(deliveries);
        return design.cost();
    }
    let mut pairs: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for connection in model.connections.iter().filter(|each| each.weight > 0.0) {
        let [a, b] = [connection.from, connection.to].map(|section| train_of(model, section));
        pairs.entry([a.min(b), a.max(b)]).or_default().push(*connection);
    }
    let waiting: f64 = pairs.values().map(|connections| least_waiting(model, connections)).sum();
    let lateness = model.deadlines.iter().map(|deadline| {
        let slack = |each: &Connection| least_waiting(model, &[Connection { weight: 1.0, ..*each }]);
        deadline.weight
            * (deadline.least as f64 + deadline.connections.iter().map(slack).sum::<f64>()).max(0.0)
    });
    let mut fleets: Vec<_> = model.pools.iter().map(|pool| pool.fleet).collect();
    fleets.sort_unstable();
    fleets.dedup();
    model.least_car_cost
        + waiting
        + lateness.sum::<f64>()
        + fleets.into_iter().map(|fleet| least_fleet_cost(model, fleet)).sum::<f64>()
}

/// None for the clock.
fn train_of(model: &Model, section: u32) -> Option<usize> {
    (section as usize != CLOCK).then(|| model.sections[section as usize].train)
}

/// For connections that are all between the same two trains, or all within one.
fn least_waiting(model: &Model, connections: &[Connection]) -> f64 {
    let (instance, period) = (&model.instance, model.instance.period);
    let [a, b] = [connections[0].from, connections[0].to].map(|section| train_of(model, section));
    let window = |train: Option<usize>| {
        train.map_or((0, 0), |id| (instance.trains[id].earliest, instance.trains[id].leeway))
    };
    // The departure of the second, less that of the first, is at most `width` above `lowest`.
    let (lowest, width) =
        if a == b { (0, 0) } else { (window(b).0 - window(a).0 - window(a).1, window(a).1 + window(b).1) };
    let held = |section: u32| {
        train_of(model, section).map_or(0, |id| (section as usize - model.runs[id].sections.start) as Minutes)
            * instance.max_hold
    };
    // At a difference `x`, a connection's slack is at most `range` above `least + sign * x`, round the clock.
    let spans: Vec<_> = connections
        .iter()
        .map(|each| {
            (
                each.weight,
                if train_of(model, each.from) == a { 1 } else { -1 },
                each.offset - held(each.from),
                held(each.from) + held(each.to),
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
    // Between the ends of the stretches in which a connection has no slack, the cost is a straight line.
    let ends = spans.iter().flat_map(|&(_, sign, least, range)| [-sign * least, -sign * (least + range)]);
    let within = ends.filter(|x| (x - lowest).rem_euclid(period) <= width);
    let lowest_cost = || within.chain([lowest, lowest + width]).map(cost).fold(f64::INFINITY, f64::min);
    if spans.len() > MOST_IN_A_PAIR { 0.0 } else { lowest_cost() }
}

/// The fleet is a whole number, which may give more than the flow does at the true prices.
fn least_fleet_cost(model: &Model, fleet: usize) -> f64 {
    let (prices, period) = (model.instance.prices, model.instance.period as f64);
    let [cost, minutes, light] = [[prices.locomotive, prices.light], [1.0, 0.0], [0.0, 1.0]]
        .map(|prices| cheapest_round(model, fleet, prices));
    if cost.is_finite() {
        cost.max(prices.locomotive * period * (minutes / period).ceil() + prices.light * light)
    } else {
        cost
    }
}

/// At a price for each minute of a locomotive, and one on top for running light.
fn cheapest_round(model: &Model, fleet: usize, [price, light]: [f64; 2]) -> f64 {
    let instance = &model.instance;
    let (mut flow, mut supplies) = (Flow::new(instance.yards.len()), vec![0.0; instance.yards.len()]);
    let (mut cost, mut arcs) = (0.0, Vec::new());
    let is_own = |train: &TrainId| instance.trains[*train].fleet == fleet;
    for train in model.runs.indices().filter(is_own) {
        let run = &model.runs[train];
        let each = price * (run.duration + instance.yards[run.ends[1]].turn) as f64;
        cost += each * run.least as f64;
        supplies[run.ends[0].index()] -= run.least as f64;
        supplies[run.ends[1].index()] += run.least as f64;
        arcs.push((flow.add_arc(run.ends.map(usize::from), each, model.spare_places(train) as f64), each));
    }
    for arc in (0..2 * instance.links.len()).filter(|arc| instance.links[arc / 2].minutes.is_finite()) {
        let each = (price + light) * instance.links[arc / 2].minutes;
        arcs.push((flow.add_arc(instance.ends(arc).map(usize::from), each, f64::INFINITY), each));
    }
    flow.send(&mut supplies, 0.5);
    let stranded = if supplies.iter().any(|&left| left > 0.5) { f64::INFINITY } else { 0.0 };
    stranded + cost + arcs.into_iter().map(|(arc, each)| each * flow.on(arc)).sum::<f64>()
}
