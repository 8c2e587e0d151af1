//! A lower bound by Lagrangian relaxation.
//!
//! "A shipment takes only blocks that are built" and the yards' limits on cars are priced. Then each shipment
//! takes its cheapest path, and each yard builds its best blocks. Any prices give a valid bound; subgradient
//! steps improve them. Block sizes and `same_next_block` are left out, which only lowers the bound.

use std::collections::BTreeMap;

use super::instance::{Shipment, ShipmentId};
use super::model::Model;
use crate::network::YardId;
use crate::search::Watch;
use crate::{SortByNumber, parallel};

/// The step shrinks after so many rounds without a better bound, and the search ends when it is this small.
const PATIENCE: u32 = 20;
const SMALLEST_STEP: f64 = 2e-3;
/// The share of the last direction that is kept in the next.
const MOMENTUM: f64 = 0.7;

/// What one shipment pays for one block, and the direction in which that is moving.
#[derive(Clone, Copy)]
struct Toll {
    block: [YardId; 2],
    price: f64,
    drift: f64,
}

/// The best bound, and whether it had stopped rising before `watch` halted the search. `target` is the cost
/// of some plan, or a guess at it.
pub fn lower_bound(model: &Model, target: f64, watch: &Watch) -> (f64, bool) {
    let Some(mut best) = opening_bound(model, watch) else { return (f64::INFINITY, true) };
    let (shipments, yards) = (&model.instance.shipments, &model.instance.yards);
    let mut tolls: Vec<Vec<Toll>> = vec![Vec::new(); shipments.len()];
    let mut yard_prices = vec![(0.0, 0.0); yards.len()];
    // Prices differ as widely as shipments do, so each moves on a scale of its own.
    let unit = model.cost_unit();
    let per_car = unit * shipments.len() as f64 / shipments.iter().map(|s| s.cars).sum::<f64>().max(1e-9);
    let scale = |shipment: &Shipment| (per_car * shipment.cars).min(10.0 * unit) + 0.2 * unit;
    let (mut step, mut stalled, mut highest) = (1.0, 0, f64::NEG_INFINITY);
    while step > SMALLEST_STEP {
        let route = |id: usize| {
            watch.halted().is_none().then(|| cheapest_path(model, id.into(), &tolls[id], &yard_prices))
        };
        let Some(paths) = parallel::map(tolls.len(), route).into_iter().collect::<Option<Vec<_>>>() else {
            return (best, false);
        };
        let (building, built) = best_blocks(model, &tolls);
        let rent: f64 = yards
            .iter()
            .zip(&yard_prices)
            .filter(|(_, price)| price.0 > 0.0)
            .map(|(yard, price)| price.0 * (yard.max_cars + 1e-6))
            .sum();
        let travel: f64 = paths.iter().map(|path| path.0).sum();
        // High prices cancel out, but their rounding does not.
        let bound = travel + building - rent - 1e-11 * (travel + building.abs() + rent);
        watch.count(1);
        best = best.max(bound);
        stalled = if bound > highest + 1e-7 * bound.abs() { 0 } else { stalled + 1 };
        highest = highest.max(bound);
        if stalled >= PATIENCE {
            (step, stalled) = (0.6 * step, 0);
        }

        let mut cars = vec![0.0; yards.len()];
        let mut norm = 0.0;
        for ((tolls, (_, path)), shipment) in tolls.iter_mut().zip(&paths).zip(shipments) {
            for block in path.windows(2).map(|pair| [pair[0], pair[1]]) {
                cars[block[0].index()] += shipment.cars;
                if tolls.iter().all(|toll| toll.block != block) {
                    tolls.push(Toll { block, price: 0.0, drift: 0.0 });
                }
            }
            tolls.retain_mut(|toll| {
                let taken = path.windows(2).any(|pair| pair == toll.block);
                toll.drift = MOMENTUM * toll.drift + f64::from(taken)
                    - f64::from(built.binary_search(&toll.block).is_ok());
                toll.price > 0.0 || toll.drift > 0.0
            });
            norm += scale(shipment) * tolls.iter().map(|toll| toll.drift * toll.drift).sum::<f64>();
        }
        for (((price, drift), yard), cars) in
            yard_prices.iter_mut().zip(yards).zip(cars).filter(|entry| entry.0.1.max_cars.is_normal())
        {
            *drift = (MOMENTUM * *drift + cars / yard.max_cars - 1.0).max(if *price > 0.0 {
                f64::MIN
            } else {
                0.0
            });
            norm += per_car * yard.max_cars * *drift * *drift;
        }
        if norm <= 0.0 || !bound.is_finite() {
            break;
        }
        let length = step * (target - bound).max(0.002 * bound.abs()) / norm.max(0.2 * unit);
        for (tolls, shipment) in tolls.iter_mut().zip(shipments) {
            tolls
                .iter_mut()
                .for_each(|toll| toll.price = (toll.price + length * scale(shipment) * toll.drift).max(0.0));
        }
        yard_prices
            .iter_mut()
            .for_each(|(price, drift)| *price = (*price + length * per_car * *drift).max(0.0));
    }
    (best, true)
}

/// Each origin sends only so many destinations a block of their own; the others' cars are handled on the way.
/// None if that proves that no plan exists. Shipments that `watch` leaves no time for count as free.
fn opening_bound(model: &Model, watch: &Watch) -> Option<f64> {
    let instance = &model.instance;
    let handling = instance.yards.iter().map(|yard| yard.handling_cost).reduce(f64::min).unwrap_or(0.0);
    let handling = if instance.rules.max_reclassifications > 0 { handling } else { f64::INFINITY };
    let mut bound = 0.0;
    // What each pair's shipments lose without a direct block.
    let mut losses: BTreeMap<[YardId; 2], f64> = BTreeMap::new();
    let in_time = |(id, _): &(ShipmentId, _)| id.index() < 64 || watch.halted().is_none();
    for (id, &Shipment { origin, destination, cars }) in
        instance.shipments.iter_enumerated().take_while(in_time)
    {
        if !model.has_legal_path(id) {
            bound += Some(model.unserved_cost(id)).filter(|_| !model.must_serve_all())?;
            continue;
        }
        bound += model.least_cost(id);
        *losses.entry([origin, destination]).or_default() +=
            (cars * handling).min(model.unserved_cost(id) - model.least_cost(id));
    }
    let lost: f64 = losses.values().sum();
    Some(bound + lost + choose_blocks(model, losses).0)
}

fn best_blocks(model: &Model, tolls: &[Vec<Toll>]) -> (f64, Vec<[YardId; 2]>) {
    let mut incomes: BTreeMap<[YardId; 2], f64> = BTreeMap::new();
    for toll in tolls.iter().flatten() {
        *incomes.entry(toll.block).or_default() += toll.price;
    }
    choose_blocks(model, incomes)
}

/// Each yard's most gainful blocks, in order, and their cost less their income.
fn choose_blocks(model: &Model, incomes: BTreeMap<[YardId; 2], f64>) -> (f64, Vec<[YardId; 2]>) {
    let net =
        incomes.into_iter().map(|([from, to], income)| ([from, to], model.block_cost(from, to) - income));
    let mut gainful: Vec<_> = net.filter(|block| block.1 <= 0.0).collect();
    let (mut cost, mut built) = (0.0, Vec::new());
    for blocks in gainful.chunk_by_mut(|a, b| a.0[0] == b.0[0]) {
        blocks.sort_by_number(|each| each.1);
        for &(block, net) in blocks.iter().take(model.instance.yards[blocks[0].0[0]].max_blocks as usize) {
            cost += net;
            built.push(block);
        }
    }
    built.sort_unstable();
    (cost, built)
}

/// Bellman and Ford's rounds, one for each block. The detour limit is tested block by block, which lets
/// through a few paths that break it as a whole.
fn cheapest_path(
    model: &Model,
    id: ShipmentId,
    tolls: &[Toll],
    yard_prices: &[(f64, f64)],
) -> (f64, Vec<YardId>) {
    let (Shipment { origin, destination, cars }, longest) = (model.instance.shipments[id], model.longest(id));
    let mut best = (if model.must_serve_all() { f64::INFINITY } else { model.unserved_cost(id) }, Vec::new());
    if !model.could_build(origin, cars) || model.distance(origin, destination) > longest {
        return best;
    }
    let block_cost = |from: YardId, to: YardId| {
        let legal = cars <= model.capacity(from, to)
            && model.distance(origin, from) + model.distance(from, to) + model.distance(destination, to)
                <= longest;
        legal.then(|| cars * (model.car_cost(from, to) + yard_prices[from.index()].0))
    };
    let toll = |from: YardId, to: YardId| {
        tolls.iter().find(|toll| toll.block == [from, to]).map_or(0.0, |toll| toll.price)
    };
    // Each label is a yard, its cost and the label before it.
    let mut labels = vec![(origin, 0.0, 0)];
    let mut stopovers: Option<Vec<(YardId, f64)>> = None;
    let mut round = 0..1;
    for reclassifications in 0.. {
        for at in round.clone() {
            let (from, so_far, _) = labels[at];
            if let Some(cost) = block_cost(from, destination)
                .map(|cost| so_far + cost + toll(from, destination))
                .filter(|&cost| cost < best.0)
            {
                let back = std::iter::successors(Some(at), |&at: &usize| (at > 0).then(|| labels[at].2));
                best = (cost, std::iter::once(destination).chain(back.map(|at| labels[at].0)).collect());
                best.1.reverse();
            }
        }
        if reclassifications == model.instance.rules.max_reclassifications || round.is_empty() {
            break;
        }
        for (to, cheapest) in
            stopovers.get_or_insert_with(|| model.stopovers(id).map(|yard| (yard, f64::INFINITY)).collect())
        {
            let handling = cars * model.instance.yards[*to].handling_cost;
            let left =
                cars * (model.least_rate * model.distance(destination, *to) + yard_prices[to.index()].0);
            if cars * model.least_rate * model.distance(origin, *to) + handling + left >= best.0 {
                continue;
            }
            let mut ceiling = cheapest.min(best.0 - left) - handling;
            let mut before = None;
            for at in round.clone() {
                let (from, so_far, _) = labels[at];
                if let Some(cost) = block_cost(from, *to)
                    .map(|cost| so_far + cost)
                    .filter(|&cost| from != *to && cost < ceiling)
                    && cost + toll(from, *to) < ceiling
                {
                    (ceiling, before) = (cost + toll(from, *to), Some(at));
                }
            }
            if let Some(at) = before.filter(|_| ceiling + handling < *cheapest) {
                *cheapest = ceiling + handling;
                labels.push((*to, *cheapest, at));
            }
        }
        round = round.end..labels.len();
    }
    best
}
