//! Each shipment's cheapest path at the bound's prices, and the loads that those paths make.

use rustc_hash::FxHashMap;

use super::prices::{Loads, Priced, Prices};
use crate::SortByNumber;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::model::Model;
use crate::network::{ByYard, YardId};

/// What a car pays for each block in one round.
pub struct Hauls<'a> {
    model: &'a Model,
    prices: &'a Prices<'a>,
    /// While some link has a price: from each yard, the cost of the cheapest route to every other, and its last arc.
    routes: Option<ByYard<(f64, u32)>>,
    subsidies: FxHashMap<BlockKey, f64>,
    /// By class and yard, the highest subsidy of a block from there.
    highest: Vec<f64>,
}

impl<'a> Hauls<'a> {
    pub fn new(model: &'a Model, prices: &'a Prices) -> Self {
        let yards = model.instance.yards.len();
        let is_priced =
            prices.limits[2..].iter().flat_map(|limits| &limits.prices).any(|price| price.value > 0.0);
        let mut highest = vec![0.0_f64; yards * model.instance.classes.len()];
        for (key, subsidy) in &prices.subsidies {
            let most = &mut highest[key.class.index() * yards + key.from.index()];
            *most = most.max(subsidy.value);
        }
        let subsidies = prices.subsidies.iter().map(|(&key, subsidy)| (key, subsidy.value)).collect();
        Self { model, prices, routes: is_priced.then(|| ByYard::new(yards)), subsidies, highest }
    }

    fn routes_from(&self, from: YardId) -> Option<&[(f64, u32)]> {
        let (model, [.., arcs, links]) = (self.model, &self.prices.limits);
        let cost = |arc: u32| {
            model.least_rate * model.link(arc).distance
                + arcs.prices[arc as usize].value
                + links.prices[arc as usize / 2].value
        };
        Some(self.routes.as_ref()?.row(from, || {
            let (costs, tree) = model.cheapest_tree(from, cost);
            costs.into_iter().zip(tree).collect()
        }))
    }

    /// Before any subsidy, and for a block whose shortest route has that `distance`.
    #[inline]
    fn car_cost(&self, from: YardId, to: YardId, distance: f64) -> f64 {
        match self.routes_from(from) {
            Some(routes) => routes[to.index()].0 + self.model.interchange_cost(from, to),
            None => self.model.car_cost_over(from, to, distance),
        }
    }

    pub fn loads(&self, paths: &[Priced]) -> Loads {
        let model = self.model;
        let mut limited = self.prices.limits.each_ref().map(|limits| vec![0.0; limits.prices.len()]);
        let mut blocks: FxHashMap<BlockKey, f64> = FxHashMap::default();
        for ((_, path), shipment) in paths.iter().zip(&model.instance.shipments) {
            for key @ BlockKey { from, to, .. } in shipment.blocks(path) {
                limited[0][from.index()] += shipment.cars;
                limited[1][from.index()] += if from == shipment.origin { 0.0 } else { shipment.cars };
                if model.has_least_sizes {
                    *blocks.entry(key).or_default() += shipment.cars;
                }
                let mut pass = |arc: u32| {
                    limited[2][arc as usize] += shipment.cars;
                    limited[3][arc as usize / 2] += shipment.cars;
                };
                match self.routes_from(from) {
                    Some(routes) => model.back_along(|yard| routes[yard.index()].1, from, to).for_each(pass),
                    None if model.is_routed => model.shortest_arcs(from, to).for_each(&mut pass),
                    None => {}
                }
            }
        }
        Loads { limited, blocks }
    }
}

/// One way to a yard, with its handling there paid.
#[derive(Clone, Copy)]
struct Label {
    yard: YardId,
    cost: f64,
    /// No path that begins so costs less.
    floor: f64,
    before: usize,
}

/// Bellman and Ford's rounds, one for each block. The detour limit is tested block by block, which lets
/// through a few paths that break it as a whole.
pub fn cheapest_path(hauls: &Hauls, id: ShipmentId) -> Priced {
    let (model, prices) = (hauls.model, hauls.prices);
    let (shipment @ Shipment { origin, destination, cars, class, .. }, longest) =
        (model.instance.shipments[id], model.longest(id));
    let mut best = (if model.must_serve(id) { f64::INFINITY } else { model.unserved_cost(id) }, Vec::new());
    if !model.movable[id] || !model.could_build(origin, id) || model.distance(origin, destination) > longest {
        return best;
    }
    let (behind, ahead, least_cars) =
        (model.distances(origin), model.distances(destination), model.least_cars(id));
    let highest = &hauls.highest[class.index() * ahead.len()..];
    // The cost at the block's end, if that is below `ceiling`.
    let take = |label: &Label, to: YardId, ceiling: f64| {
        let (from, key, distance) =
            (label.yard, shipment.block(label.yard, to), model.distance(label.yard, to));
        let is_legal = behind[from.index()] + distance + ahead[to.index()] <= longest
            && least_cars <= model.capacity(from, to);
        let cost = label.cost + cars * is_legal.then(|| hauls.car_cost(from, to, distance))?;
        (cost - cars * highest[from.index()] < ceiling).then_some(())?;
        let subsidy = hauls.subsidies.get(&key).filter(|_| highest[from.index()] > 0.0).unwrap_or(&0.0);
        let cost = Some(cost - cars * subsidy).filter(|&cost| cost < ceiling)?;
        let toll =
            prices.tolls[id.index()].iter().find(|toll| toll.0 == key).map_or(0.0, |toll| toll.1.value);
        Some(cost + toll).filter(|&cost| cost < ceiling)
    };
    let rest = |yard: YardId| cars * (model.least_rate * ahead[yard.index()] - highest[yard.index()]);
    let cost = cars * prices.limits[0].prices[origin.index()].value;
    let mut labels = vec![Label { yard: origin, cost, floor: cost + rest(origin), before: 0 }];
    let mut stopovers: Option<Vec<(YardId, f64)>> = None;
    let mut round = 0..1;
    for reclassifications in 0.. {
        for at in round.clone() {
            if let Some(cost) = take(&labels[at], destination, best.0) {
                let back = std::iter::successors(Some(at), |&at: &usize| (at > 0).then(|| labels[at].before));
                best = (cost, std::iter::once(destination).chain(back.map(|at| labels[at].yard)).collect());
                best.1.reverse();
            }
        }
        if reclassifications == model.max_reclassifications(id).min(ahead.len() as u32) || round.is_empty() {
            break;
        }
        let start = labels[0].floor - cars * model.least_rate * ahead[origin.index()];
        let stopovers = stopovers.get_or_insert_with(|| {
            let furthest = longest.min((best.0 - start) / (cars * model.least_rate));
            model.stopovers_within(id, furthest).map(|yard| (yard, f64::INFINITY)).collect()
        });
        let least = |yard: YardId| {
            start + cars * (model.least_rate * behind[yard.index()] + prices.handling(yard)) + rest(yard)
        };
        stopovers.retain(|&(yard, _)| least(yard) < best.0);
        for (to, cheapest) in stopovers {
            let handling = cars * prices.handling(*to);
            let (mut ceiling, mut before) = (cheapest.min(best.0 - rest(*to)) - handling, None);
            let row = model.distances(if round.start == 0 { origin } else { *to });
            for at in round.clone() {
                if labels[at].floor - cars * model.least_rate * ahead[to.index()] >= ceiling {
                    break;
                }
                let Label { yard, cost, .. } = labels[at];
                if cost + cars * (model.least_rate * row[yard.index()] - highest[yard.index()]) >= ceiling {
                    continue;
                }
                if let Some(cost) = take(&labels[at], *to, ceiling).filter(|_| labels[at].yard != *to) {
                    (ceiling, before) = (cost, Some(at));
                }
            }
            if let Some(before) = before.filter(|_| ceiling + handling < *cheapest) {
                *cheapest = ceiling + handling;
                labels.push(Label { yard: *to, cost: *cheapest, floor: *cheapest + rest(*to), before });
            }
        }
        round = round.end..labels.len();
        labels[round.clone()].sort_by_number(|label| label.floor);
    }
    best
}
