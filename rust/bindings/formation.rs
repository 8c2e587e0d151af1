//! Train formation: the model from arrays, and plans as arrays.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::formation::{
    Curve, Design, Instance, ItineraryChoices, Link, Model, Plan, Resource, Router, Rules, Shipment, Train,
    TrainId, Walker, lower_bound,
};
use railga_core::network::YardId;
use railga_core::search::{ga, hybrid};

use crate::arrays::{Table, ends, rows, table};
use crate::running::{Budget, Found, Genetic, Hybrid, detached, pool};

/// The fields of `railga.formation.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: usize,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    train_paths: Vec<Vec<u32>>,
    trains: Table<'py, f64>,
    shipment_ends: Table<'py, u32>,
    shipments: Table<'py, f64>,
    curve: Table<'py, f64>,
    rules: [f64; 5],
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let link = |(ends, [base, capacity, max_cars]): (_, [f64; 3])| Link {
            ends,
            each_way: Resource { base, capacity, max_cars, min_cars: 0.0 },
        };
        let train = |(path, [base, capacity, min_cars]): (Vec<u32>, [f64; 3])| Train {
            path: path.into_iter().map(YardId::from_raw).collect(),
            own: Resource { base, capacity, max_cars: f64::INFINITY, min_cars },
        };
        let shipment =
            |([origin, destination], [cars]): ([YardId; 2], [f64; 1])| Shipment { origin, destination, cars };
        let ([factor, power, max_detour, overload_cost, underload_cost], points) =
            (self.rules, rows(&self.curve)?);
        let curve = if points.is_empty() { Curve::Power { factor, power } } else { Curve::Points(points) };
        Ok(Instance {
            yards: self.yards,
            links: ends(&self.link_ends)?.zip(rows(&self.links)?).map(link).collect(),
            trains: self.train_paths.into_iter().zip(rows(&self.trains)?).map(train).collect(),
            shipments: ends(&self.shipment_ends)?.zip(rows(&self.shipments)?).map(shipment).collect(),
            rules: Rules { curve, max_detour, overload_cost, underload_cost },
        })
    }
}

/// The fields of `railga.formation.settings.GaSettings` that are the encoding's.
#[derive(FromPyObject)]
struct Genes {
    max_itineraries: usize,
    gene_mutation_rate: f64,
    penalty: f64,
}

/// A plan has a row of (shipment, train) for each train of each itinerary, in order.
fn plan_out(py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
    let rows = plan
        .iter_enumerated()
        .flat_map(|(id, trains)| trains.iter().map(move |train| [id.raw(), train.raw()]));
    table(py, rows).into_py_any(py)
}

#[pyclass(module = "railga._core")]
pub struct Formation {
    model: Model,
}

impl Formation {
    fn plan_in(&self, table: &Table<u32>) -> PyResult<Plan> {
        let mut plan: Plan = self.model.movable.iter().map(|_| Vec::new()).collect();
        for [shipment, train] in rows(table)? {
            plan[shipment as usize].push(TrainId::from_raw(train));
        }
        Ok(plan)
    }
}

#[pymethods]
impl Formation {
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, threads: usize) -> PyResult<Self> {
        let (instance, pool) = (arrays.instance()?, pool(threads)?);
        detached(py, || Self { model: pool.install(|| Model::new(instance)) })
    }

    fn lock(&mut self, plan: Table<u32>) -> PyResult<()> {
        self.model.lock(self.plan_in(&plan)?);
        Ok(())
    }

    /// Each shipment's locked itinerary, or else its quickest, where one was found.
    fn usual(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        plan_out(py, &self.model.usual)
    }

    fn cost_unit(&self) -> f64 {
        self.model.cost_unit()
    }

    /// The cost of legal itineraries for all shipments, if their loads keep the rules.
    fn cost(&self, py: Python<'_>, plan: Table<u32>) -> PyResult<Option<f64>> {
        let (plan, mut design) = (self.plan_in(&plan)?, Design::new(&self.model));
        detached(py, || design.load(&plan))?;
        Ok(design.is_feasible().then_some(design.cost()))
    }

    /// A shipment's quickest itineraries, and whether it has no others.
    fn itineraries(&self, py: Python<'_>, shipment: usize, most: usize) -> PyResult<(Vec<Vec<u32>>, bool)> {
        let found = detached(py, || Router::new(&self.model).list(shipment.into(), most))?;
        let numbers = |trains: Vec<TrainId>| trains.into_iter().map(TrainId::raw).collect();
        Ok((found.itineraries.into_iter().map(numbers).collect(), found.complete))
    }

    /// The links each way and the trains that an itinerary loads.
    fn resources(&self, trains: Vec<u32>) -> Vec<u32> {
        let trains: Vec<_> = trains.into_iter().map(TrainId::from_raw).collect();
        self.model.used_by(&trains).map(|resource| resource.raw()).collect()
    }

    /// The slope and clearance of a line below a resource's time, and that time at `load`.
    fn tangent(&self, resource: usize, load: f64) -> (f64, f64, f64) {
        let (slope, clearance) = self.model.tangent(resource.into(), load);
        (slope, clearance, self.model.time(resource.into(), load))
    }

    fn search(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Hybrid,
        start: Option<Table<u32>>,
        change_cost: f64,
    ) -> PyResult<Found> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        let walker = || Walker::new(&self.model, start.as_ref().map(|plan| (plan, change_cost)));
        budget.search(py, plan_out, |watch| hybrid::search(walker(), settings.into(), budget.seed, watch))
    }

    fn evolve(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Bound<PyAny>,
        start: Option<Table<u32>>,
    ) -> PyResult<Found> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        let (genes, genetic) = (settings.extract::<Genes>()?, settings.extract::<Genetic>()?.into());
        budget.search(py, plan_out, |watch| {
            let mut choices =
                ItineraryChoices::new(&self.model, genes.max_itineraries, start.as_ref(), watch);
            choices.gene_mutation_rate = genes.gene_mutation_rate;
            choices.penalty *= genes.penalty;
            ga::evolve(&choices, genetic, budget.seed, watch)
        })
    }

    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| lower_bound(&self.model, watch))
    }
}
