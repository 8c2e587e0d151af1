//! A Lagrangian bound. With tolls on every capacity, each shipment takes its cheapest trip by itself, a
//! block's fixed cost is spread over a full load, and a departure runs if its tolls pay for it. The volume
//! algorithm sets the tolls.
//!
//! A shipment also has tolls of its own, for "no more of its cars ride a hop than it has, and only if the
//! departure runs".

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::design::Design;
use super::guide::Guide;
use super::instance::ShipmentId;
use super::model::{Model, NEGLIGIBLE_CARS, NodeId, span};
use super::plan::{BlockId, DepartureId, HopId};
use super::router::{Offer, Request, Route, Router, Terms};
use super::tuning::{Ascent, BOUND};
use crate::TOLERANCE;
use crate::parallel::share_out;
use crate::search::Watch;

/// The rows that have tolls: hops, classification, tracks, link slots, and shipments' own hops as they are met.
/// Every row counts cars, so that one step size suits them all.
struct Rows<'m> {
    model: &'m Model,
    /// Where each kind begins.
    sorting: usize,
    tracks: usize,
    slots: usize,
    own: IndexVec<ShipmentId, Vec<(HopId, usize)>>,
    /// How many cars a block and a train stand for, and the most that any hop can need to carry.
    block: f64,
    train: f64,
    most_cars: f64,
}

struct Tolls<'a> {
    rows: &'a Rows<'a>,
    values: &'a [f64],
    /// Those of the shipment in hand.
    own: &'a IndexVec<HopId, f64>,
    extra_transfer: Option<f64>,
}

impl Terms for Tolls<'_> {
    fn sorting(&self, node: NodeId) -> Offer {
        let is_shut = self.rows.model.at(node).sorting_capacity <= 0.0;
        if is_shut { Offer::NONE } else { Offer::toll(self.values[self.rows.sorting + node.index()]) }
    }

    fn blocks(&self, _: NodeId) -> &[BlockId] {
        &[]
    }

    fn block(&self, _: BlockId) -> Offer {
        Offer::NONE
    }

    fn new_block(&self, node: NodeId) -> Offer {
        let (rows, model) = (self.rows, self.rows.model);
        let toll = |(node, uses): (NodeId, u32)| f64::from(uses) * self.values[rows.tracks + node.index()];
        let tolls: f64 = model.building(node).map(toll).sum();
        let is_shut = model.building(node).any(|(_, uses)| uses > model.at(node).tracks);
        if is_shut { Offer::NONE } else { Offer::toll(model.rules.block_cost / rows.block + tolls) }
    }

    fn transfer(&self) -> Offer {
        Offer::toll(self.rows.model.rules.block_transfer_cost / self.rows.block)
    }

    fn extra_transfer(&self) -> Option<f64> {
        self.extra_transfer
    }

    fn hops(&self, node: NodeId) -> &[HopId] {
        &self.rows.model.departing[node]
    }

    fn hop(&self, hop: HopId) -> Offer {
        Offer::toll(self.values[hop.index()] + self.own[hop])
    }
}

/// A router, and room for one shipment's tolls.
type Workspace<'m> = (Router<'m>, IndexVec<HopId, f64>);

impl<'m> Rows<'m> {
    fn new(model: &'m Model) -> Self {
        let (hops, nodes, shipments) = (model.hops.len(), model.departing.len(), &model.instance.shipments);
        let cars = shipments.iter().map(|shipment| shipment.cars).sum::<f64>().max(NEGLIGIBLE_CARS);
        // A car needs no yard twice, but in different blocks it can pass the same hop again.
        let most_cars = cars * model.instance.yards.len() as f64;
        let room: f64 = model.departures.iter().map(|departure| departure.capacity.min(most_cars)).sum();
        Self {
            model,
            sorting: hops,
            tracks: hops + nodes,
            slots: hops + 2 * nodes,
            own: index_vec![Vec::new(); shipments.len()],
            block: model.rules.block_capacity.min(cars),
            train: (room / model.departures.len().max(1) as f64).max(NEGLIGIBLE_CARS),
            most_cars,
        }
    }

    /// Each departure pays for itself when it is full.
    fn first_tolls(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.slots + self.model.slot_limits.len()];
        for departure in &self.model.departures {
            let seats = departure.capacity.min(self.most_cars).max(NEGLIGIBLE_CARS)
                * span(departure.hops).count() as f64;
            span(departure.hops).for_each(|hop| values[hop.index()] = departure.fixed_cost / seats);
        }
        values
    }

    /// Every shipment's cheapest trip. `None` if halted.
    fn routes(
        &self,
        values: &[f64],
        spaces: &mut [Workspace],
        empty: &Design,
        watch: &Watch,
    ) -> Option<Vec<Option<Route>>> {
        let (model, rules, count) = (self.model, &self.model.rules, self.own.len());
        // A trip that passes a hop twice owes its own toll there only once. Cutting out its loop saves a cycle and a
        // classification, and may join two blocks into one with too many transfers. So those are allowed, for no more.
        let sorting = model.instance.yards.iter().map(|yard| yard.sorting_cost).fold(f64::INFINITY, f64::min);
        let saved = sorting + f64::from(rules.periods) * rules.car_period_cost;
        let extra_transfer = (rules.max_transfers > 0).then(|| saved / f64::from(rules.max_transfers));
        let guide = Guide::new(model, values, rules.block_transfer_cost / self.block).map(Arc::new);
        spaces.iter_mut().for_each(|(router, _)| router.guide.clone_from(&guide));
        let batches = share_out(spaces, count.div_ceil(BOUND.shipments_per_task), |(router, own), batch| {
            let route = |shipment: ShipmentId| {
                self.own[shipment].iter().for_each(|&(hop, row)| own[hop] = values[row]);
                let request = Request { shipment, cars: 1.0, fewest: 0.0, limit: rules.unserved_car_cost };
                let route = router.route(empty, &Tolls { rows: self, values, own, extra_transfer }, request);
                self.own[shipment].iter().for_each(|&(hop, _)| own[hop] = 0.0);
                route
            };
            let ids = (batch * BOUND.shipments_per_task..count.min((batch + 1) * BOUND.shipments_per_task))
                .map(ShipmentId::new);
            watch.halted().is_none().then(|| ids.map(route).collect::<Vec<_>>())
        });
        Some(batches.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// What the trips cost. Their loads go into `broken`, which gains a row for each new hop of a shipment's.
    fn carry(&mut self, routes: &[Option<Route>], broken: &mut Vec<f64>) -> f64 {
        let (model, mut cost) = (self.model, 0.0);
        let trips = model.instance.shipments.iter_enumerated().zip(routes);
        for ((id, shipment), route) in trips.filter(|((_, shipment), _)| shipment.cars > TOLERANCE) {
            cost += shipment.cars * route.as_ref().map_or(model.rules.unserved_car_cost, |route| route.price);
            let mut node = model.node(shipment.origin, shipment.ready);
            for (wait, legs) in route.iter().flat_map(|route| &route.stages) {
                broken[self.sorting + model.later(node, (*wait).into()).index()] += shipment.cars;
                for (building, uses) in model.building(model.hops[legs[0][0]].from) {
                    broken[self.tracks + building.index()] += f64::from(uses) * shipment.cars;
                }
                for hop in legs.iter().flat_map(|&leg| span(leg)) {
                    broken[hop.index()] += shipment.cars;
                    node = model.hops[hop].to;
                    match self.own[id].iter().find(|entry| entry.0 == hop) {
                        Some(&(_, row)) => broken[row] = shipment.cars,
                        None => {
                            self.own[id].push((hop, broken.len()));
                            broken.push(shipment.cars);
                        }
                    }
                }
            }
        }
        cost
    }

    /// What the departures that pay and the limits add to the bound, and take from `broken`.
    fn supply(&self, values: &[f64], broken: &mut [f64]) -> f64 {
        let (model, mut cost) = (self.model, 0.0);
        let own = || {
            let shipments = self.own.iter().zip(&model.instance.shipments);
            shipments.flat_map(|(rows, shipment)| {
                rows.iter().map(|&(hop, row)| (model.hops[hop].departure, row, shipment.cars))
            })
        };
        let mut loss: IndexVec<DepartureId, f64> =
            model.departures.iter().map(|departure| departure.fixed_cost).collect();
        own().for_each(|(departure, row, cars)| loss[departure] -= cars * values.get(row).unwrap_or(&0.0));
        for (departure, loss) in model.departures.iter().zip(&mut loss) {
            let room = departure.capacity.min(self.most_cars);
            let slots = || {
                departure
                    .slots
                    .iter()
                    .map(|&(slot, uses)| (self.slots + slot.index(), f64::from(uses) * self.train))
            };
            *loss += slots().map(|(row, cars)| cars * values[row]).sum::<f64>();
            *loss -= span(departure.hops).map(|hop| room * values[hop.index()]).sum::<f64>();
            if *loss < 0.0 {
                cost += *loss;
                span(departure.hops).for_each(|hop| broken[hop.index()] -= room);
                slots().for_each(|(row, cars)| broken[row] += cars);
            }
        }
        own().filter(|entry| loss[entry.0] < 0.0).for_each(|(_, row, cars)| broken[row] -= cars);
        let count =
            |limit: u32, each: f64| if limit == u32::MAX { f64::INFINITY } else { f64::from(limit) * each };
        let nodes = || model.departing.indices().map(|node| model.at(node));
        let limits = nodes()
            .map(|yard| yard.sorting_capacity)
            .chain(nodes().map(|yard| count(yard.tracks, self.block)))
            .chain(model.slot_limits.iter().map(|&limit| count(limit, self.train)));
        for (row, limit) in (self.sorting..).zip(limits) {
            broken[row] = if limit.is_finite() { broken[row] - limit } else { 0.0 };
            cost -= if limit.is_finite() { values[row] * limit } else { 0.0 };
        }
        cost
    }
}

/// A bound that ignores locks, and whether it had stopped rising. Infinite if a shipment that must be served
/// has no trip. Runs on the current rayon pool.
pub fn lower_bound(model: &Model, watch: &Watch) -> (f64, bool) {
    let [quick, slow] = BOUND.ascents;
    let (first, is_done) = ascend(model, quick, watch);
    let (second, is_done) = if is_done { ascend(model, slow, watch) } else { (first, false) };
    (first.max(second), is_done)
}

fn ascend(
    model: &Model,
    Ascent { patience, least_step, newest_weight, aim }: Ascent,
    watch: &Watch,
) -> (f64, bool) {
    let (mut rows, empty) = (Rows::new(model), Design::new(model));
    let mut best = rows.first_tolls();
    let mut spaces =
        vec![(Router::new(model), index_vec![0.0; model.hops.len()]); rayon::current_num_threads()];
    let mut assess = |values: &[f64]| {
        let (routes, mut broken) =
            (rows.routes(values, &mut spaces, &empty, watch)?, vec![0.0; values.len()]);
        Some((rows.carry(&routes, &mut broken) + rows.supply(values, &mut broken), broken))
    };
    let Some((mut bound, mut direction)) = assess(&best) else { return (0.0, false) };
    let (mut step, mut stalled) = (0.3, 0);
    while step > least_step && bound < 1e100 && watch.iterations() < BOUND.most_rounds {
        best.resize(direction.len(), 0.0);
        let slopes = || {
            best.iter().zip(&direction).map(|(&toll, &slope)| if toll > 0.0 { slope } else { slope.max(0.0) })
        };
        let norm: f64 = slopes().map(|slope| slope * slope).sum();
        if norm < 1e-12 {
            break;
        }
        let length = step * (aim * bound.abs()).max(model.cost_unit()) / norm;
        let tried: Vec<_> =
            best.iter().zip(slopes()).map(|(toll, slope)| (toll + length * slope).max(0.0)).collect();
        let Some((value, broken)) = assess(&tried) else { return (bound.max(0.0), false) };
        watch.count(1);
        direction.resize(broken.len(), 0.0);
        direction.iter_mut().zip(&broken).for_each(|(old, new)| *old += newest_weight * (new - *old));
        stalled = if value > bound + 1e-6 * bound.abs() { 0 } else { stalled + 1 };
        if value > bound {
            (bound, best) = (value, tried);
            step = if stalled == 0 { (step * 1.1).min(2.0) } else { step };
        }
        if stalled >= patience {
            (step, stalled) = (step * 0.66, 0);
        }
    }
    (bound.max(0.0), true)
}
