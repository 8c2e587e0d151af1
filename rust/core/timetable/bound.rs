//! A lower bound, from the cars and the locomotives each by themselves.
//!
//! The connections between two trains all depend on one difference of times, so each pair of trains is given its best
//! difference, with every hold free. Locomotives take the cheapest flow in which they never wait for a train; where no
//! time can change, they take the best turns. Headways are left out.

use std::collections::BTreeMap;

use super::design::Design;
use super::instance::{Minutes, TrainId};
use super::model::{CLOCK, Connection, Model, PreparedTrain};
use super::tuning::BOUND;
use super::turns::Reach;
use crate::network::Flow;
use crate::search::{Limits, Watch};

/// The bound, and whether `watch` left time for all of it. No train may be stranded.
pub fn lower_bound(model: &Model, reach: &Reach, watch: &Watch) -> (f64, bool) {
    if model.trains.indices().any(|train| model.is_movable(train)) {
        return (relaxed_bound(model, watch), watch.halted().is_none());
    }
    let mut design = Design::new(model);
    for (train, prepared) in model.trains.iter_enumerated() {
        let window = [model.instance.trains[train].earliest];
        design.set_times(
            train,
            if prepared.is_locked { &model.locked.times[prepared.sections.clone()] } else { &window },
        );
    }
    if reach.deliver(&mut design, Reach::EXACT, watch) {
        return (design.cost(), true);
    }
    (
        relaxed_bound(model, &Watch::new(Limits { seconds: Some(BOUND.fallback_seconds), iterations: None })),
        false,
    )
}

fn relaxed_bound(model: &Model, watch: &Watch) -> f64 {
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
    let mut trains: Vec<_> = model.trains.indices().collect();
    let fleet = |train: &TrainId| model.instance.trains[*train].fleet;
    trains.sort_by_key(fleet);
    let fleets = trains.chunk_by(|a, b| fleet(a) == fleet(b)).map(|own| least_fleet_cost(model, own, watch));
    model.least_car_cost + waiting + lateness.sum::<f64>() + fleets.sum::<f64>()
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
        train_of(model, section)
            .map_or(0, |id| (section as usize - model.trains[id].sections.start) as Minutes)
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
    if spans.len() > BOUND.most_pair_connections { 0.0 } else { lowest_cost() }
}

/// The fleet is a whole number, which may give more than the flow does at the true prices.
fn least_fleet_cost(model: &Model, trains: &[TrainId], watch: &Watch) -> f64 {
    let (prices, period) = (model.instance.prices, model.instance.period as f64);
    let [cost, minutes, light] = [[prices.locomotive, prices.light], [1.0, 0.0], [0.0, 1.0]]
        .map(|prices| cheapest_round(model, trains, prices, watch));
    if cost.is_finite() {
        cost.max(prices.locomotive * period * (minutes / period).ceil() + prices.light * light)
    } else {
        cost
    }
}

/// At a price for each minute of a locomotive, and one on top for running light. If `watch` halts, only the
/// trains' own locomotives count.
fn cheapest_round(model: &Model, trains: &[TrainId], [price, light]: [f64; 2], watch: &Watch) -> f64 {
    let instance = &model.instance;
    let each =
        |prepared: &PreparedTrain| price * (prepared.duration + instance.yards[prepared.ends[1]].turn) as f64;
    let cost =
        trains.iter().map(|&train| each(&model.trains[train]) * model.trains[train].least as f64).sum();
    if watch.halted().is_some() {
        return cost;
    }
    let (mut flow, mut supplies) = (Flow::new(instance.yards.len()), vec![0.0; instance.yards.len()]);
    let mut arcs = Vec::new();
    for &train in trains {
        let (prepared, room) = (&model.trains[train], model.spare_places(train) as f64);
        supplies[prepared.ends[0].index()] -= prepared.least as f64;
        supplies[prepared.ends[1].index()] += prepared.least as f64;
        arcs.push((flow.add_arc(prepared.ends.map(usize::from), each(prepared), room), each(prepared)));
    }
    for arc in (0..2 * instance.links.len()).filter(|arc| instance.links[arc / 2].minutes.is_finite()) {
        let each = (price + light) * instance.links[arc / 2].minutes;
        arcs.push((flow.add_arc(instance.ends(arc).map(usize::from), each, f64::INFINITY), each));
    }
    if !flow.send_until(&mut supplies, 0.5, &|| watch.halted().is_some()) {
        return cost;
    }
    let stranded = if supplies.iter().any(|&left| left > 0.5) { f64::INFINITY } else { 0.0 };
    stranded + cost + arcs.into_iter().map(|(arc, each)| each * flow.on(arc)).sum::<f64>()
}
