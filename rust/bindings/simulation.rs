//! The simulation: a timed plan from arrays, and the sums of its runs as arrays.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::simulation::{COLUMNS, Instance, Leg, Model, Record, Source, Stop, Train, Trip, Turn};
use railga_core::timetable::{Days, Minutes};

use crate::arrays::{Table, rows, table};
use crate::running::Budget;

/// The fields of `railga.simulation.arrays.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    period: Minutes,
    car_minutes: Vec<f64>,
    trains: Vec<(u64, u8, [f64; 7])>,
    stops: Table<'py, f64>,
    turns: Table<'py, i64>,
    sources: Vec<(u64, f64, u8)>,
    trips: Table<'py, f64>,
    legs: Table<'py, i64>,
    days: [i64; 3],
    late_tolerance: Minutes,
    mean_delay: f64,
    lumpiness: f64,
    releases: Option<Table<'py, i64>>,
    delays: Option<Table<'py, i64>>,
}

fn records(table: Option<Table<i64>>) -> PyResult<Option<Vec<Record>>> {
    let record = |[subject, day, amount]: [i64; 3]| Record { subject: subject as usize, day, amount };
    table.map(|table| Ok(rows(&table)?.into_iter().map(record).collect())).transpose()
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let train = |(key, days, hauled)| Train { key, stops: Vec::new(), days: Days(days), hauled };
        let turn = |[from, to, days, periods, minutes]: [i64; 5]| Turn {
            from: from as usize,
            to: to as usize,
            days: Days(days as u8),
            periods,
            minutes,
        };
        let trip = |[source, cars, length, weight, release, most]: [f64; 6]| Trip {
            source: source as usize,
            cars,
            length,
            weight,
            release: release as Minutes,
            max_minutes: most.is_finite().then_some(most as Minutes),
            legs: Vec::new(),
        };
        let mut instance = Instance {
            period: self.period,
            car_minutes: self.car_minutes,
            trains: self.trains.into_iter().map(train).collect(),
            turns: rows(&self.turns)?.into_iter().map(turn).collect(),
            sources: self
                .sources
                .into_iter()
                .map(|(key, cars, days)| Source { key, cars, days: Days(days) })
                .collect(),
            trips: rows(&self.trips)?.into_iter().map(trip).collect(),
            days: self.days[2],
            counted: self.days[0]..self.days[1],
            late_tolerance: self.late_tolerance,
            mean_delay: self.mean_delay,
            lumpiness: self.lumpiness,
            releases: records(self.releases)?,
            delays: records(self.delays)?,
        };
        for [train, yard, arrives, leaves, dwell, cars, length, weight] in rows(&self.stops)? {
            let [arrives, leaves, dwell] = [arrives, leaves, dwell].map(|time| time as Minutes);
            let stop = Stop { yard: yard as usize, arrives, leaves, dwell, limits: [cars, length, weight] };
            instance.trains[train as usize].stops.push(stop);
        }
        for [trip, train, board, alight, least, classified, block] in rows(&self.legs)? {
            let [train, board, alight] = [train, board, alight].map(|number| number as usize);
            let (is_classified, block) = (classified > 0, usize::try_from(block).ok());
            instance.trips[trip as usize].legs.push(Leg {
                train,
                board,
                alight,
                least,
                is_classified,
                block,
            });
        }
        Ok(instance)
    }
}

/// Makes as many runs as the budget has iterations. Gives the fields of `railga.simulation.sums.Sums`, in their order.
#[pyfunction]
pub fn simulate(py: Python<'_>, arrays: Arrays, budget: Budget) -> PyResult<Py<PyAny>> {
    let instance = arrays.instance()?;
    let (connections, summary) = budget.run(py, |watch| {
        let (model, runs) = (Model::new(instance), watch.limits.iterations.unwrap_or(1) as usize);
        let summary = railga_core::simulation::simulate(&model, budget.seed, runs, watch);
        (model.connections, summary)
    })?;
    let runs = table(py, summary.runs.iter().map(|run| run.1.map(|cell| cell as f64)));
    let stocks = table(py, summary.stocks.iter().map(|sums| sums.map(|sum| sum as f64)));
    let hours = table(py, summary.hours.iter().map(|sums| sums.map(|sum| sum as f64)));
    (COLUMNS, connections, runs, table(py, summary.moments()), hours, stocks).into_py_any(py)
}
