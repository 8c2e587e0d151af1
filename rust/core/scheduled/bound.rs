//! A Lagrangian bound. With tolls on every capacity, each shipment takes its cheapest trip by itself, a block's
//! fixed cost is spread over a full load, and a run runs if its tolls pay for it. The volume algorithm sets the tolls.

use super::design::{BlockId, Design};
use super::model::{CRUMB, HopId, Model, NodeId, ShipmentId, span};
use super::router::{Offer, Request, Route, Router, Terms};
use crate::search::{Watch, share_out};

/// Shipments to a task.
const BATCH: usize = 16;
/// The step shrinks after so many rounds without gain, and the search ends when it is below the least.
const PATIENCE: u32 = 12;
const LEAST_STEP: f64 = 2e-4;

/// Every row counts cars, so that one step size suits them all.
struct Tolls<'a> {
    model: &'a Model,
    /// Hops, then classification, tracks and link slots.
    values: &'a [f64],
    rows: Rows,
}

/// Where each kind of row begins, and how many cars a block and a train stand for.
#[derive(Clone, Copy)]
struct Rows {
    sorting: usize,
    tracks: usize,
    slots: usize,
    block: f64,
    train: f64,
    all_cars: f64,
}

impl Terms for Tolls<'_> {
    fn sorting(&self, node: NodeId) -> Offer {
        let is_shut = self.model.at(node).sorting_capacity <= 0.0;
        if is_shut { Offer::NONE } else { Offer::toll(self.values[self.rows.sorting + node.index()]) }
    }

    fn blocks(&self, _: NodeId) -> &[BlockId] {
        &[]
    }

    fn block(&self, _: BlockId) -> Offer {
        Offer::NONE
    }

    fn new_block(&self, node: NodeId) -> Offer {
        let toll =
            |(node, uses): (NodeId, u32)| f64::from(uses) * self.values[self.rows.tracks + node.index()];
        let tolls: f64 = self.model.building(node).map(toll).sum();
        let is_shut = self.model.building(node).any(|(_, uses)| uses > self.model.at(node).tracks);
        if is_shut { Offer::NONE } else { Offer::toll(self.model.rules.block_cost / self.rows.block + tolls) }
    }

    fn transfer(&self) -> Offer {
        Offer::toll(self.model.rules.block_transfer_cost / self.rows.block)
    }

    fn hops(&self, node: NodeId) -> &[HopId] {
        &self.model.departing[node]
    }

    fn hop(&self, hop: HopId) -> Offer {
        Offer::toll(self.values[hop.index()])
    }
}

impl Tolls<'_> {
    /// The bound at these tolls, and by how much each row is broken. `None` if halted.
    fn assess(&self, routers: &mut [Router], blank: &Design, watch: &Watch) -> Option<(f64, Vec<f64>)> {
        let (model, rows, shipments) = (self.model, self.rows, &self.model.instance.shipments);
        let routes = share_out(routers, shipments.len().div_ceil(BATCH), |router, batch| {
            let ids = (batch * BATCH..shipments.len().min((batch + 1) * BATCH)).map(ShipmentId::new);
            let limit = model.rules.unserved_car_cost;
            let route =
                |shipment| router.route(blank, self, Request { shipment, cars: 1.0, fewest: 0.0, limit });
            watch.halted().is_none().then(|| ids.map(route).collect::<Vec<Option<Route>>>())
        });
        let routes: Vec<_> = routes.into_iter().collect::<Option<_>>()?;
        let (mut bound, mut broken) = (0.0, vec![0.0; self.values.len()]);
        for (shipment, route) in shipments.iter().zip(routes.iter().flatten()).filter(|(s, _)| s.cars > 1e-6)
        {
            bound +=
                shipment.cars * route.as_ref().map_or(model.rules.unserved_car_cost, |route| route.price);
            let mut node = model.node(shipment.origin, shipment.ready);
            for (wait, legs) in route.iter().flat_map(|route| &route.stages) {
                broken[rows.sorting + model.later(node, (*wait).into()).index()] += shipment.cars;
                for (building, uses) in model.building(model.hops[legs[0][0]].from) {
                    broken[rows.tracks + building.index()] += f64::from(uses) * shipment.cars;
                }
                for hop in legs.iter().flat_map(|&leg| span(leg)) {
                    broken[hop.index()] += shipment.cars;
                    node = model.hops[hop].to;
                }
            }
        }
        for run in &model.runs {
            let room = run.capacity.min(rows.all_cars);
            let slots = || run.slots.iter().map(|&(slot, uses)| (rows.slots + slot.index(), f64::from(uses)));
            let paid: f64 = slots().map(|(row, uses)| uses * rows.train * self.values[row]).sum();
            let earned: f64 = span(run.hops).map(|hop| room * self.values[hop.index()]).sum();
            if earned > run.fixed_cost + paid {
                bound += run.fixed_cost + paid - earned;
                span(run.hops).for_each(|hop| broken[hop.index()] -= room);
                slots().for_each(|(row, uses)| broken[row] += uses * rows.train);
            }
        }
        let count =
            |limit: u32, each: f64| if limit == u32::MAX { f64::INFINITY } else { f64::from(limit) * each };
        let nodes = || model.departing.indices().map(|node| model.at(node));
        let limits = nodes()
            .map(|yard| yard.sorting_capacity)
            .chain(nodes().map(|yard| count(yard.tracks, rows.block)))
            .chain(model.slot_limits.iter().map(|&limit| count(limit, rows.train)));
        for (row, limit) in (rows.sorting..).zip(limits) {
            broken[row] = if limit.is_finite() { broken[row] - limit } else { 0.0 };
            bound -= if limit.is_finite() { self.values[row] * limit } else { 0.0 };
        }
        Some((bound, broken))
    }
}

/// A bound that ignores locks, and whether it had stopped rising. Infinite if a shipment that must be served
/// has no trip. Runs on the current rayon pool.
pub fn lower_bound(model: &Model, watch: &Watch) -> (f64, bool) {
    let (nodes, blank) = (model.departing.len(), Design::new(model));
    let cars = model.instance.shipments.iter().map(|shipment| shipment.cars).sum::<f64>().max(CRUMB);
    // A car needs no yard twice, but in different blocks it can pass the same hop again.
    let all_cars = cars * model.instance.yards.len() as f64;
    let room = |capacity: f64| capacity.clamp(CRUMB, all_cars.max(CRUMB));
    let rows = Rows {
        sorting: model.hops.len(),
        tracks: model.hops.len() + nodes,
        slots: model.hops.len() + 2 * nodes,
        block: model.rules.block_capacity.min(cars),
        train: model.runs.iter().map(|run| room(run.capacity)).sum::<f64>() / model.runs.len().max(1) as f64,
        all_cars,
    };
    let mut best = vec![0.0; rows.slots + model.slot_limits.len()];
    for run in &model.runs {
        let each = run.fixed_cost / room(run.capacity) / span(run.hops).count() as f64;
        span(run.hops).for_each(|hop| best[hop.index()] = each);
    }
    let mut routers = vec![Router::new(model); rayon::current_num_threads()];
    let mut assess = |values: &[f64]| Tolls { model, values, rows }.assess(&mut routers, &blank, watch);
    let Some((mut bound, mut direction)) = assess(&best) else { return (0.0, false) };
    let (mut step, mut stalled) = (0.3, 0);
    while step > LEAST_STEP && bound.is_finite() {
        let slopes = || {
            best.iter().zip(&direction).map(|(&toll, &slope)| if toll > 0.0 { slope } else { slope.max(0.0) })
        };
        let norm: f64 = slopes().map(|slope| slope * slope).sum();
        if norm < 1e-12 {
            break;
        }
        let length = step * (0.05 * bound.abs()).max(model.cost_unit()) / norm;
        let tried: Vec<_> =
            best.iter().zip(slopes()).map(|(toll, slope)| (toll + length * slope).max(0.0)).collect();
        let Some((value, broken)) = assess(&tried) else { return (bound.max(0.0), false) };
        watch.count(1);
        direction.iter_mut().zip(&broken).for_each(|(old, new)| *old += 0.05 * (new - *old));
        stalled = if value > bound + 1e-6 * bound.abs() { 0 } else { stalled + 1 };
        if value > bound {
            (bound, best) = (value, tried);
            step = if stalled == 0 { (step * 1.1).min(2.0) } else { step };
        }
        if stalled >= PATIENCE {
            (step, stalled) = (step * 0.66, 0);
        }
        // Without any plan, the tolls would rise for ever.
        if watch.iterations() > 20_000 || bound > 1e100 {
            break;
        }
    }
    (bound.max(0.0), true)
}
