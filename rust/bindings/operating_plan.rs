//! The operating plan: one search over the models of its two halves.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::operating_plan::{Model, Plan, Walker, trainloads};
use railga_core::search::Walk;
use railga_core::search::hybrid::{self, First};
use railga_core::service_plan;
use railga_core::train_design::{BlockEntry, PlanLeg};

use crate::annealing::{Anneal, PyPlan};
use crate::arrays::{Table, limit, rows, table};
use crate::blocking::Blocking;
use crate::running::{Budget, Found, detached};
use crate::settings::Hybrid;
use crate::train_design::TrainDesign;

/// The fields of `railga.operating_plan.search.Halves`.
#[derive(FromPyObject)]
pub struct Halves<'py> {
    blocking: PyRef<'py, Blocking>,
    trains: PyRefMut<'py, TrainDesign>,
    classes: Vec<u32>,
    car_sizes: Table<'py, f64>,
    max_swaps: f64,
    most_pieces: f64,
    times: Option<crate::service_plan::Arrays<'py>>,
}

/// `first` and `start` are pairs of the halves' solutions. Gives `railga.operating_plan.search.Solution`.
/// With times among the halves, it is the design search of a service plan.
#[pyfunction]
pub fn search_operating_plan(
    mut halves: Halves,
    budget: Budget,
    settings: Hybrid,
    first: (PyPlan, PyPlan),
    start: Option<(PyPlan, PyPlan)>,
    change_cost: f64,
) -> PyResult<Found> {
    let times = halves.times.take().map(|arrays| arrays.times()).transpose()?;
    times.as_ref().inspect(|times| times.prepare(&mut halves.trains.model));
    let (py, blocking, trains) = (first.0.py(), &*halves.blocking, &*halves.trains);
    let car_sizes = rows(&halves.car_sizes)?;
    let (max_swaps, most_pieces) = (limit(halves.max_swaps), halves.most_pieces);
    let model = Model {
        blocking: &blocking.model,
        trains: &trains.model,
        car_sizes: &car_sizes,
        max_swaps,
        most_pieces,
    };
    let mut pieces = BlockEntry::of(model.trains);
    pieces.iter_mut().zip(&halves.classes).for_each(|(piece, &class)| piece.tag = class);
    let solution = Plan { blocking: blocking.plan_in(&first.0)?, pieces, trains: trains.plan_in(&first.1)? };
    // Under a time limit, founders go on from the best plan: its blocks are worth more than a fresh start.
    let first = First { solution, seconds: f64::INFINITY };
    let start = start.map(|(a, b)| PyResult::Ok((blocking.plan_in(&a)?, trains.plan_in(&b)?))).transpose()?;
    let start = detached(py, || {
        start.map(|(a, b)| (blocking.warm_start(a, change_cost), trains.warm_start(b, change_cost)))
    })?;
    let out = |py: Python, plan: &Plan| {
        let kept = || plan.pieces.iter_enumerated().filter(|entry| !entry.1.is_gone);
        let slots: Vec<_> = kept().map(|entry| entry.0).collect();
        let mut hauled = plan.trains.clone();
        for PlanLeg { block, .. } in &mut hauled.legs {
            *block = slots.partition_point(|slot| slot < block).into();
        }
        let names = kept().map(|(slot, piece)| {
            [slot.raw(), piece.block.origin.raw(), piece.block.destination.raw(), piece.tag]
        });
        let sizes = kept().map(|(_, BlockEntry { block, .. })| [block.cars, block.length, block.weight]);
        (
            blocking.plan_out(py, &plan.blocking)?,
            table(py, names),
            table(py, sizes),
            trains.plan_out(py, &hauled)?,
        )
            .into_py_any(py)
    };
    budget.search(py, out, |watch| {
        let mut walk = Walker::new(&model, &first.solution, start.as_ref().map(|(a, b)| (a, b)));
        if let Some(times) = &times {
            let prices = service_plan::Model::new(model.trains, times);
            let mut walk = service_plan::Walker::new(&prices, walk);
            walk.restore(&first.solution);
            return hybrid::search(walk, &first, settings.into(), budget.seed, watch);
        }
        walk.restore(&first.solution);
        hybrid::search(walk, &first, settings.into(), budget.seed, watch)
    })
}

/// For each link's limits, the trains that a load fills there.
#[pyfunction]
pub fn trains_on(load: [f64; 2], limits: Vec<[f64; 2]>) -> Vec<f64> {
    limits.into_iter().map(|limits| trainloads::trains_on(load, limits)).collect()
}

/// The shares into which a load is cut for a way with these limits.
#[pyfunction]
pub fn trainload_shares(load: [f64; 2], way: Vec<[f64; 2]>, most: f64) -> Vec<f64> {
    trainloads::shares(trainloads::trains_over(load, way.into_iter(), most))
}
