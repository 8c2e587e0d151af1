//! A lower bound, from the cars and the locomotives each by themselves.
//!
//! Cars wait at least what each pair of trains forces on them ([`pairs`]), and what longer cycles of connections do
//! ([`cycles`]). Locomotives take the cheapest round that the windows and days allow ([`fleet`]). Headways, single track
//! and closures are left out.

mod cycles;
mod fleet;
mod pairs;
mod ties;

use super::design::Design;
use super::model::Model;
use super::tuning::BOUND;
use super::turns::Reach;
use crate::search::{Limits, Watch};
use cycles::Cycles;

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
            if prepared.is_locked { &model.locked.times[prepared.stretches.clone()] } else { &window },
        );
    }
    if reach.deliver(&mut design, Reach::EXACT, watch) {
        return (design.cost(), true);
    }
    let watch = Watch::new(Limits { seconds: Some(BOUND.fallback_seconds), iterations: None });
    (quick_bound(model, &watch), false)
}

/// Without cycles, and with locomotives that never wait.
pub fn quick_bound(model: &Model, watch: &Watch) -> f64 {
    model.least_car_cost
        + pairs::least_waiting_cost(model)
        + pairs::least_charges(model)
        + fleet::least_cost(model, false, watch).whole
}

fn relaxed_bound(model: &Model, watch: &Watch) -> f64 {
    let certain = model.least_car_cost + pairs::least_charges(model);
    let [busy, waiting] = [false, true].map(|waits| fleet::least_cost(model, waits, watch));
    let fleet = busy.whole.max(waiting.whole);
    let (mut best, mut cycles) = (certain + fleet + pairs::least_waiting_cost(model), Cycles::new(model));
    // A hold may use up time that locomotives would have waited, so they pay for only one of the two.
    if fleet - busy.in_parts > BOUND.cycles.least_gain * best {
        best = best.max(cycles.raise(certain + fleet, watch));
    }
    cycles.charge_holds_to_locomotives();
    best.max(cycles.raise(certain + busy.in_parts, watch))
}
