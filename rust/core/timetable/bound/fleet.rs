//! What locomotives must cost: the cheapest flow that gives each running its least.
//!
//! Each turn is given the times that are best for it alone. It still waits where windows or running days leave it no
//! choice, and where a train turns onto itself.

use super::pairs::departures;
use crate::network::Flow;
use crate::search::Watch;
use crate::timetable::instance::{Minutes, RunningId};
use crate::timetable::model::{Model, Running};
use crate::timetable::tuning::BOUND;

#[derive(Clone, Copy, Default)]
pub struct FleetCost {
    /// With parts of a locomotive. Each minute that one is idle beyond this flow costs its price on top.
    pub in_parts: f64,
    /// Each fleet is a whole number, which may give more.
    pub whole: f64,
}

/// Unless they `wait`, locomotives are never idle, and that holds for trains of any number.
pub fn least_cost(model: &Model, wait: bool, watch: &Watch) -> FleetCost {
    let (prices, cycle, mut sum) = (model.instance.prices, model.instance.cycle as f64, FleetCost::default());
    let mut runnings: Vec<_> = model.runnings.indices().collect();
    let fleet = |running: &RunningId| model.pools[model.runnings[*running].pool].fleet;
    runnings.sort_by_key(fleet);
    for own in runnings.chunk_by(|a, b| fleet(a) == fleet(b)) {
        let waits = wait && own.len() <= BOUND.most_timed_runnings;
        let [cost, minutes, light] = [[prices.locomotive, prices.light], [1.0, 0.0], [0.0, 1.0]]
            .map(|prices| cheapest_round(model, own, prices, waits && prices[0] > 0.0, watch));
        sum.in_parts += cost;
        sum.whole += match cost.is_finite() {
            true => cost.max(prices.locomotive * cycle * (minutes / cycle).ceil() + prices.light * light),
            false => cost,
        };
    }
    sum
}

/// At a price for each minute of a locomotive, and one on top for running light. If `watch` halts, only the
/// runnings' own locomotives count.
fn cheapest_round(
    model: &Model,
    runnings: &[RunningId],
    [price, light]: [f64; 2],
    waits: bool,
    watch: &Watch,
) -> f64 {
    let instance = &model.instance;
    let each = |running: RunningId| price * busy_minutes(model, &model.runnings[running]) as f64;
    let cost = runnings.iter().map(|&running| each(running) * model.runnings[running].least as f64).sum();
    if watch.halted().is_some() {
        return cost;
    }
    let nodes = if waits { 2 * runnings.len() } else { instance.yards.len() };
    let (mut flow, mut supplies, mut arcs) = (Flow::new(nodes), vec![0.0; nodes], Vec::new());
    let mut add = |ends: [usize; 2], each: f64, room: f64| arcs.push((flow.add_arc(ends, each, room), each));
    for (place, &running) in runnings.iter().enumerate() {
        let own = &model.runnings[running];
        let ends = if waits { [2 * place, 2 * place + 1] } else { own.ends.map(usize::from) };
        supplies[ends[0]] -= own.least as f64;
        supplies[ends[1]] += own.least as f64;
        add(ends, each(running), model.spare_places(running) as f64);
        for (next, &other) in runnings.iter().enumerate().take_while(|_| waits && watch.halted().is_none()) {
            let other = &model.runnings[other];
            let minutes = model.light.minutes(own.ends[1], other.ends[0]);
            if minutes.is_finite() {
                let wait = least_wait(model, [own, other], minutes as Minutes) as f64;
                add([ends[1], 2 * next], price * wait + (price + light) * minutes, f64::INFINITY);
            }
        }
    }
    for arc in (0..2 * instance.links.len()).take_while(|_| !waits) {
        let minutes = instance.links[arc / 2].minutes[arc % 2];
        if minutes.is_finite() {
            add(instance.ends(arc).map(usize::from), (price + light) * minutes, f64::INFINITY);
        }
    }
    if watch.halted().is_some() || !flow.send_until(&mut supplies, 0.5, &|| watch.halted().is_some()) {
        return cost;
    }
    let stranded = if supplies.iter().any(|&left| left > 0.5) { f64::INFINITY } else { 0.0 };
    stranded + cost + arcs.into_iter().map(|(arc, each)| each * flow.on(arc)).sum::<f64>()
}

/// From its departure until its locomotives are ready again, with no holds.
fn busy_minutes(model: &Model, running: &Running) -> Minutes {
    model.trains[running.train].duration + model.instance.yards[running.ends[1]].turn
}

/// Holds count as waiting.
fn least_wait(model: &Model, [from, to]: [&Running; 2], light: Minutes) -> Minutes {
    let [first, second] = [from, to].map(|running| match &model.instance.trains[running.train] {
        _ if from.train == to.train => [0, 0],
        // A daily train's runnings can be numbered from any day, and so its window may pass midnight.
        own if !model.trains[running.train].keeps_its_days => [own.earliest, own.earliest + own.leeway],
        _ => departures(model, running.train.index()),
    });
    let ready = from.offset + first[1] + busy_minutes(model, from) + light;
    let least = (to.offset + second[0] - ready).rem_euclid(model.instance.cycle);
    if least + (first[1] - first[0]) + (second[1] - second[0]) < model.instance.cycle { least } else { 0 }
}
