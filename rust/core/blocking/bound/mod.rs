//! A lower bound by Lagrangian relaxation.
//!
//! "A shipment takes only blocks that are built", the limits on cars in yards and on links, and least block sizes
//! are priced. Then each shipment takes its cheapest path, and each yard builds its best blocks. Any prices give a
//! valid bound; subgradient steps improve them. Greatest block sizes and `same_next_block` are left out, and
//! detours in part, which only lowers the bound.

mod paths;
mod prices;

use std::collections::BTreeMap;

use super::instance::{BlockKey, Shipment, ShipmentId};
use super::model::Model;
use super::tuning::BOUND;
use crate::search::Watch;
use crate::{SortByNumber, parallel};
use paths::{Hauls, cheapest_path};
use prices::Prices;

/// The best bound, and whether it had stopped rising before `watch` halted the search. `target` is the cost
/// of some plan, or a guess at it.
pub fn lower_bound(model: &Model, target: f64, watch: &Watch) -> (f64, bool) {
    let Some(mut best) = opening_bound(model, watch) else { return (f64::INFINITY, true) };
    let mut prices = Prices::new(model);
    let first_step = if model.has_least_sizes { BOUND.first_step_with_sizes } else { 1.0 };
    let (mut step, mut stalled, mut highest) = (first_step, 0, f64::NEG_INFINITY);
    while step > BOUND.least_step {
        let hauls = Hauls::new(model, &prices);
        let route = |id: usize| watch.halted().is_none().then(|| cheapest_path(&hauls, id.into()));
        let Some(paths) = parallel::map(model.movable.len(), route).into_iter().collect::<Option<Vec<_>>>()
        else {
            return (best, false);
        };
        let (building, built) = choose_blocks(model, prices.incomes());
        let (travel, rent): (f64, _) = (paths.iter().map(|path| path.0).sum(), prices.rent());
        // High prices cancel out, but their rounding does not.
        let bound = travel + building - rent - 1e-11 * (travel + building.abs() + rent);
        watch.count(1);
        best = best.max(bound);
        stalled = if bound > highest + 1e-7 * bound.abs() { 0 } else { stalled + 1 };
        highest = highest.max(bound);
        if stalled >= BOUND.patience {
            (step, stalled) = (0.6 * step, 0);
        }
        let loads = hauls.loads(&paths);
        let norm = prices.turn(&paths, &built, &loads);
        if norm <= 0.0 || !bound.is_finite() {
            break;
        }
        prices.advance(step * (target - bound).max(0.002 * bound.abs()) / norm.max(0.2 * prices.unit));
    }
    (best, true)
}

/// Each origin sends only so many destinations a block of their own; the others' cars are handled on the way.
/// None if that proves that no plan exists. Shipments that `watch` leaves no time for count as free.
fn opening_bound(model: &Model, watch: &Watch) -> Option<f64> {
    let instance = &model.instance;
    let mut bound = 0.0;
    // What each journey's shipments lose without a direct block.
    let mut losses: BTreeMap<BlockKey, f64> = BTreeMap::new();
    let in_time = |(id, _): &(ShipmentId, _)| id.index() < 64 || watch.halted().is_none();
    for (id, shipment @ &Shipment { origin, destination, cars, .. }) in
        instance.shipments.iter_enumerated().take_while(in_time)
    {
        if !model.movable[id] || !model.has_legal_path(id) {
            bound += Some(model.unserved_cost(id)).filter(|_| !model.must_serve(id))?;
            continue;
        }
        let handling = if model.max_reclassifications(id) > 0 { model.least_handling } else { f64::INFINITY };
        bound += model.least_cost(id);
        *losses.entry(shipment.block(origin, destination)).or_default() +=
            (cars * handling).min(model.unserved_cost(id) - model.least_cost(id));
    }
    let lost: f64 = losses.values().sum();
    Some(bound + lost + choose_blocks(model, losses).0)
}

/// Each yard's most gainful blocks, in order, and their cost less their income.
fn choose_blocks(model: &Model, incomes: BTreeMap<BlockKey, f64>) -> (f64, Vec<BlockKey>) {
    let net = incomes.into_iter().map(|(key, income)| (key, model.block_cost(key.from, key.to) - income));
    let mut gainful: Vec<_> = net.filter(|block| block.1 <= 0.0).collect();
    let (mut cost, mut built) = (0.0, Vec::new());
    for blocks in gainful.chunk_by_mut(|a, b| a.0.from == b.0.from) {
        blocks.sort_by_number(|each| each.1);
        let mut tracks = 0..model.instance.yards[blocks[0].0.from].max_blocks;
        for &(key, net) in
            blocks.iter().filter(|block| !model.takes_track(block.0) || tracks.next().is_some())
        {
            cost += net;
            built.push(key);
        }
    }
    built.sort_unstable();
    (cost, built)
}
