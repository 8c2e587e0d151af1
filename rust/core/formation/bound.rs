//! A lower bound at any size. Each cost is replaced by a tangent and each `max_cars` by a toll, which leaves a
//! cheapest itinerary for each shipment. The tangents follow the average loads, as in the Frank-Wolfe method.
//!
//! A shipment is not split. So on a convex curve, one that is by itself beyond the point of a tangent can be
//! charged the curve instead. `min_cars` is left out.

use index_vec::{IndexVec, index_vec};

use super::model::{Model, ResourceId};
use super::router::{Dominance, Prices, Router};
use super::tuning::BOUND;
use crate::parallel::share_out;
use crate::search::Watch;

#[derive(Clone, Copy, Default)]
struct Line {
    /// Averages over the rounds.
    cars: f64,
    riders: f64,
    touching: f64,
    slope: f64,
    clearance: f64,
    toll: f64,
}

/// The bound, and whether it had stopped rising. Every shipment must have an itinerary.
pub fn lower_bound(model: &Model, watch: &Watch) -> (f64, bool) {
    let mut routers = vec![Router::new(model); rayon::current_num_threads()];
    let mut lines: IndexVec<ResourceId, _> = index_vec![Line::default(); model.resources.len()];
    let (mut best, mut milestone, typical) = (0.0_f64, (0.0, 0), model.typical_trip());
    for round in 0..BOUND.most_rounds {
        let mut bound = 0.0;
        for (id, line) in lines.iter_mut_enumerated() {
            // A resource with less than one rider on average is best served by the curve itself.
            line.touching = line.cars * line.riders.min(1.0).powi(4);
            (line.slope, line.clearance) = model.tangent(id, line.touching);
            bound -= line.clearance + line.toll * model.resources[id].max_cars.min(model.total_cars);
        }
        let trips = share_out(&mut routers, model.movable.len(), |router, id| {
            let cars = model.instance.shipments[id].cars;
            let of = |id: ResourceId| {
                let line = &lines[id];
                let is_beyond = model.convex && cars > line.touching;
                line.toll * cars
                    + if is_beyond { model.time(id, cars) + line.clearance } else { line.slope * cars }
            };
            let prices = Prices { of, floor: cars * model.least_factor, rebate: 0.0 };
            (watch.halted().is_none())
                .then(|| router.cheapest(id.into(), &prices, Dominance::Relaxed, f64::INFINITY))?
        });
        let mut loads = index_vec![(0.0, 0.0); lines.len()];
        for (trip, shipment) in trips.iter().zip(&model.instance.shipments) {
            let Some((cost, trains)) = trip else { return (best, false) };
            bound += cost;
            for id in model.used_by(trains) {
                loads[id] = (loads[id].0 + shipment.cars, loads[id].1 + 1.0);
            }
        }
        best = best.max(bound);
        watch.count(1);
        if best > milestone.0 * (1.0 + 1e-6) {
            milestone = (best, round);
        } else if round >= milestone.1 + BOUND.patience {
            break;
        }
        let share = 2.0 / f64::from(round + 2);
        for ((line, (cars, riders)), resource) in lines.iter_mut().zip(loads).zip(&model.resources) {
            line.cars += share * (cars - line.cars);
            line.riders += share * (riders - line.riders);
            if resource.max_cars < model.total_cars {
                let excess = ((cars - resource.max_cars) / resource.max_cars.max(model.mean_cars)).min(1.0);
                let step = (0.3 * typical + line.toll) * share.powf(0.75);
                line.toll = (line.toll + step * excess)
                    .clamp(0.0, model.instance.rules.overload_cost.min(1e9 * typical));
            }
        }
    }
    (best, true)
}
