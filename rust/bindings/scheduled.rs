//! Scheduled service design: the model from arrays, plans as lists, and programs as arrays.

use std::sync::Arc;
use std::time::Instant;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::network::YardId;
use railga_core::scheduled::{
    BlockId, DepartureId, Design, Instance, Leg, Link, Matrix, Model, NO_DEADLINE, Plan, Program, Rules,
    Service, Shipment, ShipmentId, Step, Trip, Walker, Yard, complete, lower_bound, quotes, scaling,
};
use railga_core::search::Walk;

use crate::annealing::{Anneal, Built, PyPlan};
use crate::arrays::{Table, ends, limit, rows, table};
use crate::running::{Budget, Found, detached, in_time};
use crate::settings::Hybrid;

/// The origin; for each link the yard reached, its periods and whether it is a halt; cost, capacity and departures.
type ServiceRow = (u32, Vec<(u32, u32, bool)>, f64, f64, Vec<u32>);

/// The fields of `railga.scheduled.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: Table<'py, f64>,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    services: Vec<ServiceRow>,
    shipment_ends: Table<'py, u32>,
    shipments: Table<'py, f64>,
    rules: [f64; 10],
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let yard = |[sorting_capacity, tracks, sorting_cost]: [f64; 3]| Yard {
            sorting_capacity,
            tracks: limit(tracks),
            sorting_cost,
        };
        let link =
            |(ends, [distance, trains]): (_, [f64; 2])| Link { ends, distance, max_trains: limit(trains) };
        let service = |(origin, way, fixed_cost, capacity, departures): ServiceRow| {
            let way = way
                .into_iter()
                .map(|(yard, periods, halts)| (YardId::from_raw(yard), periods, halts))
                .collect();
            Service { origin: YardId::from_raw(origin), way, fixed_cost, capacity, departures }
        };
        let shipment = |([origin, destination], [cars, ready, longest]): ([YardId; 2], [f64; 3])| Shipment {
            origin,
            destination,
            cars,
            ready: limit(ready),
            max_periods: limit(longest).min(NO_DEADLINE),
        };
        let rules = self.rules;
        Ok(Instance {
            yards: rows(&self.yards)?.into_iter().map(yard).collect(),
            links: ends(&self.link_ends)?.zip(rows(&self.links)?).map(link).collect(),
            services: self.services.into_iter().map(service).collect(),
            shipments: ends(&self.shipment_ends)?.zip(rows(&self.shipments)?).map(shipment).collect(),
            rules: Rules {
                periods: limit(rules[0]),
                car_period_cost: rules[1],
                car_distance_cost: rules[2],
                car_transfer_cost: rules[3],
                block_cost: rules[4],
                block_transfer_cost: rules[5],
                block_capacity: rules[6],
                block_build_periods: limit(rules[7]),
                max_transfers: limit(rules[8]),
                unserved_car_cost: rules[9],
            },
        })
    }
}

/// The fields of `railga.scheduled.settings.ScalingSettings`.
fn scaling_settings(given: &Bound<PyAny>, dynamic: bool) -> PyResult<scaling::Settings> {
    macro_rules! read {
        ($($name:ident)*) => {
            scaling::Settings { dynamic, $($name: given.getattr(stringify!($name))?.extract()?),* }
        };
    }
    Ok(read!(
        max_iterations patience rescaling sliding ellipsoidal perturbation max_intensifications max_diversifications
        high_frequency low_frequency extra_blocks exact_seconds max_variables max_blocks block_detour tabu_moves
        tabu_tenure block_generation intensification diversification
    ))
}

/// As `railga.scheduled.network.Lists` describes.
type Lists = (Vec<u32>, Vec<(Vec<(u32, u32, u32)>, u32)>, Vec<(u32, f64, Vec<(u32, u32)>)>);

fn plan_in(model: &Model, (departures, blocks, trips): Lists) -> Plan {
    let leg = |(departure, board, alight): (u32, u32, u32)| {
        [board, alight - 1].map(|halt| model.departures[departure as usize].hops[0] + halt as usize)
    };
    let step = |(wait, block)| Step { wait, block: BlockId::from_raw(block) };
    let trip = |(id, cars, steps): (u32, f64, Vec<_>)| {
        (ShipmentId::from_raw(id), Trip { cars, steps: steps.into_iter().map(step).collect() })
    };
    Plan {
        departures: departures.into_iter().map(DepartureId::from_raw).collect(),
        blocks: blocks
            .into_iter()
            .map(|(legs, copies)| (legs.into_iter().map(leg).collect(), copies))
            .collect(),
        trips: trips.into_iter().map(trip).collect(),
    }
}

fn plan_out(model: &Model, plan: &Plan) -> Lists {
    let leg = |&[first, last]: &Leg| {
        let departure = model.hops[first].departure;
        (
            departure.raw(),
            (first - model.departures[departure].hops[0]).raw(),
            (last - model.departures[departure].hops[0]).raw() + 1,
        )
    };
    let steps = |trip: &Trip| trip.steps.iter().map(|step| (step.wait, step.block.raw())).collect();
    (
        plan.departures.iter().map(|departure| departure.raw()).collect(),
        plan.blocks.iter().map(|(legs, copies)| (legs.iter().map(leg).collect(), *copies)).collect(),
        plan.trips.iter().map(|(id, trip)| (id.raw(), trip.cars, steps(trip))).collect(),
    )
}

/// A plan, and its cost if it is feasible.
fn priced(design: &Design) -> (Lists, Option<f64>) {
    (plan_out(design.model, &design.plan()), design.is_feasible().then(|| design.exact_cost()))
}

/// The fields of `railga.engine.highs.matrix.Matrix`.
fn matrix_out(py: Python, matrix: &Matrix) -> PyResult<Py<PyAny>> {
    let columns = &matrix.columns;
    let figures = columns
        .iter()
        .map(|c| [c.cost, c.bounds[0], c.bounds[1], u8::from(c.is_integer).into(), c.entries.len() as f64]);
    let (indices, values): (Vec<_>, Vec<_>) =
        columns.iter().flat_map(|column| column.entries.iter().copied()).unzip();
    let (rows, start) =
        (matrix.rows.iter().copied(), matrix.start.iter().map(|&(column, value)| [column.into(), value]));
    (
        table(py, figures),
        indices.into_pyarray(py),
        values.into_pyarray(py),
        table(py, rows),
        table(py, start),
        matrix.constant,
    )
        .into_py_any(py)
}

#[pyclass(module = "railga._core", frozen)]
pub struct ScheduledProgram {
    model: Arc<Model>,
    program: Program,
}

#[pymethods]
impl ScheduledProgram {
    fn matrix(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        matrix_out(py, &self.program.matrix)
    }

    fn read(&self, py: Python<'_>, values: PyReadonlyArray1<f64>) -> PyResult<(Lists, Option<f64>)> {
        let values = values.as_array().to_vec();
        detached(py, || priced(&self.program.read(&self.model, &values)))
    }
}

#[pyclass(module = "railga._core", frozen)]
pub struct Scheduled {
    model: Arc<Model>,
}

impl Anneal for Scheduled {
    type Plan = Plan;
    type WarmStart = (Plan, f64);

    fn plan_in(&self, plan: &PyPlan) -> PyResult<Plan> {
        Ok(plan_in(&self.model, plan.extract()?))
    }

    fn plan_out(&self, py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
        plan_out(&self.model, plan).into_py_any(py)
    }

    fn warm_start(&self, plan: Plan, change_cost: f64) -> Self::WarmStart {
        (plan, change_cost)
    }

    fn walk<'a>(&'a self, start: Option<&'a Self::WarmStart>) -> impl Walk<Solution = Plan> + 'a {
        Walker::new(&self.model, start)
    }
}

#[pymethods]
impl Scheduled {
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, locks: Lists) -> PyResult<Self> {
        let instance = arrays.instance()?;
        detached(py, || {
            let mut model = Model::new(instance);
            model.locks = plan_in(&model, locks);
            Self { model: Arc::new(model) }
        })
    }

    fn cost_unit(&self) -> f64 {
        self.model.cost_unit()
    }

    /// What fits of a plan, with the other cars sent greedily for up to `seconds`.
    fn complete(&self, py: Python<'_>, plan: Lists, seconds: f64) -> PyResult<(Lists, Option<f64>)> {
        let (model, started) = (&*self.model, Instant::now());
        let halted = || started.elapsed().as_secs_f64() >= seconds;
        detached(py, || priced(&complete(model, &plan_in(model, plan), halted)))
    }

    fn quotes(&self, py: Python<'_>, plan: Lists, shipments: Vec<u32>, seconds: f64) -> PyResult<Vec<f64>> {
        let (model, asked) = (&*self.model, in_time(shipments, seconds).map(ShipmentId::from_raw));
        detached(py, || quotes(&Design::new(model).with(&plan_in(model, plan)), asked))
    }

    /// The fewest periods to each shipment's delivery, or none, for as many as `seconds` allow.
    fn earliest(&self, py: Python<'_>, shipments: Vec<u32>, seconds: f64) -> PyResult<Vec<Option<u32>>> {
        let asked = in_time(shipments, seconds);
        detached(py, || asked.map(|id| self.model.earliest(ShipmentId::from_raw(id))).collect())
    }

    /// The whole model, or that of the flows on a plan's blocks. `None` if it has over `most` columns.
    fn program(
        &self,
        py: Python<'_>,
        plan: Option<Lists>,
        most: usize,
    ) -> PyResult<Option<ScheduledProgram>> {
        let model = &self.model;
        let program = detached(py, || match plan {
            Some(plan) => Program::flows(model, &plan_in(model, plan), most),
            None => Program::whole(model, most),
        })?;
        Ok(program.map(|program| ScheduledProgram { model: model.clone(), program }))
    }

    fn first_plan(
        &self,
        py: Python,
        budget: Budget,
        start: Option<PyPlan>,
        change_cost: f64,
    ) -> PyResult<Built> {
        self.construct(py, budget, start, change_cost)
    }

    fn search(
        &self,
        budget: Budget,
        settings: Hybrid,
        first: (PyPlan, f64),
        start: Option<PyPlan>,
        change_cost: f64,
    ) -> PyResult<Found> {
        self.improve(budget, settings, first, start, change_cost)
    }

    /// `solver` takes a matrix and a number of seconds, and gives the columns' values or `None`.
    fn scale(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Bound<PyAny>,
        dynamic: bool,
        first: Lists,
        solver: Py<PyAny>,
    ) -> PyResult<Found> {
        let (model, settings) = (&*self.model, scaling_settings(&settings, dynamic)?);
        let (first, failure) = (plan_in(model, first), std::sync::OnceLock::new());
        let out = |py: Python, plan: &Plan| self.plan_out(py, plan);
        let found = budget.search(py, out, |watch| {
            let ask = |py: Python, matrix: &Matrix, seconds: f64| -> PyResult<Option<Vec<f64>>> {
                solver.call1(py, (matrix_out(py, matrix)?, seconds))?.extract(py)
            };
            let solve = |matrix: &Matrix, seconds| {
                Python::attach(|py| ask(py, matrix, seconds)).unwrap_or_else(|error| {
                    watch.interrupt();
                    failure.get_or_init(|| error);
                    None
                })
            };
            scaling::search(model, &first, settings, &solve, budget.seed, watch)
        });
        failure.into_inner().map_or(found, Err)
    }

    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| lower_bound(&self.model, watch))
    }
}
