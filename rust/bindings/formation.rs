//! Train formation: the model from arrays, and plans as arrays.

use pyo3::prelude::*;
use railga_core::formation::{
    self, Curve, Design, Instance, ItineraryChoices, Link, Model, Plan, Resource, Router, Rules, Shipment,
    Stretch, Train, TrainId, Walker, lower_bound,
};
use railga_core::network::YardId;
use railga_core::search::{Walk, ga};

use crate::annealing::{Anneal, Built, PyPlan};
use crate::arrays::{Table, ends, lists_in, lists_out, rows};
use crate::network::graph;
use crate::running::{Budget, Found, detached};
use crate::settings::{Genetic, Hybrid};

#[pyclass(module = "railga._core", frozen)]
pub struct Catalogue(formation::Catalogue);

#[pymethods]
impl Catalogue {
    /// `links` has rows of two yards and a time. Returns none if the budget ran out, and the share that was done.
    #[staticmethod]
    fn make(
        py: Python<'_>,
        budget: Budget,
        yards: usize,
        links: Table<f64>,
        pairs: Table<u32>,
        detour: f64,
        most: usize,
    ) -> PyResult<(Option<Self>, f64)> {
        let (graph, pairs) = (graph(yards, rows(&links)?), ends(&pairs)?.collect::<Vec<_>>());
        let made = budget.run(py, |watch| formation::Catalogue::new(&graph, &pairs, detour, most, watch))?;
        Ok(made.map_or_else(|share| (None, share), |made| (Some(Self(made)), 1.0)))
    }

    fn __len__(&self) -> usize {
        self.0.trains.len()
    }

    fn path(&self, train: usize) -> Vec<u32> {
        self.0.path(train).iter().map(|yard| yard.raw()).collect()
    }

    fn number(&self, path: Vec<u32>) -> Option<usize> {
        self.0.number(&path.into_iter().map(YardId::from_raw).collect::<Vec<_>>())
    }
}

/// Listed trains come with a row each. A catalogue's have one row for the locals, and one for the through trains.
#[derive(FromPyObject)]
enum TrainPaths<'py> {
    Made(PyRef<'py, Catalogue>),
    Listed(Vec<Vec<u32>>),
}

/// The fields of `railga.formation.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: usize,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    train_paths: TrainPaths<'py>,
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
        let figures = rows(&self.trains)?;
        let train = |path, [base, capacity, min_cars]: [f64; 3]| Train {
            path,
            own: Resource { base, capacity, max_cars: f64::INFINITY, min_cars },
        };
        let (mut stops, mut direct) = (Vec::new(), Vec::new());
        let trains = match &self.train_paths {
            TrainPaths::Made(made) => {
                stops.clone_from(&made.0.yards);
                direct.extend(made.0.direct.iter().map(|train| train.map(TrainId::new)));
                made.0.trains.iter().map(|&path| train(path, figures[usize::from(path.links > 1)])).collect()
            }
            TrainPaths::Listed(paths) => {
                let listed = |(path, &figures): (&Vec<u32>, _)| {
                    let first = stops.len() as u32;
                    stops.extend(path.iter().copied().map(YardId::from_raw));
                    train(Stretch { first, links: path.len() as u32 - 1 }, figures)
                };
                paths.iter().zip(&figures).map(listed).collect()
            }
        };
        let shipment =
            |([origin, destination], [cars]): ([YardId; 2], [f64; 1])| Shipment { origin, destination, cars };
        let ([factor, power, max_detour, overload_cost, underload_cost], points) =
            (self.rules, rows(&self.curve)?);
        let curve = if points.is_empty() { Curve::Power { factor, power } } else { Curve::Points(points) };
        Ok(Instance {
            yards: self.yards,
            links: ends(&self.link_ends)?.zip(rows(&self.links)?).map(link).collect(),
            stops,
            trains,
            direct,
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
    local_steps: u64,
}

#[pyclass(module = "railga._core")]
pub struct Formation {
    model: Model,
}

/// A plan has a row of (shipment, train) for each train of each itinerary, in order.
impl Anneal for Formation {
    type Plan = Plan;
    type WarmStart = (Plan, f64);

    fn plan_in(&self, plan: &PyPlan) -> PyResult<Plan> {
        Ok(lists_in(plan, self.model.movable.len())?.into())
    }

    fn plan_out(&self, py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
        lists_out(py, &plan.raw)
    }

    fn warm_start(&self, plan: Plan, change_cost: f64) -> Self::WarmStart {
        (plan, change_cost)
    }

    fn walk<'a>(&'a self, start: Option<&'a Self::WarmStart>) -> impl Walk<Solution = Plan> + 'a {
        Walker::new(&self.model, start)
    }
}

#[pymethods]
impl Formation {
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, budget: Budget) -> PyResult<Self> {
        let instance = arrays.instance()?;
        budget.run(py, |watch| Self { model: Model::new(instance, watch) })
    }

    /// The shipments for which no itinerary was found, and how many of them had no time to look.
    fn stranded(&self) -> (Vec<usize>, usize) {
        let usual = &self.model.usual;
        ((0..usual.len()).filter(|&id| usual[id].is_empty()).collect(), self.model.untried)
    }

    fn lock(&mut self, plan: PyPlan) -> PyResult<()> {
        self.model.lock(self.plan_in(&plan)?);
        Ok(())
    }

    fn cost_unit(&self) -> f64 {
        self.model.cost_unit()
    }

    /// The cost of legal itineraries for all shipments, if their loads keep the rules.
    fn cost(&self, py: Python<'_>, plan: PyPlan) -> PyResult<Option<f64>> {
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

    /// A resource's most and least cars.
    fn limits(&self, resource: usize) -> (f64, f64) {
        let Resource { max_cars, min_cars, .. } = self.model.resources[resource];
        (max_cars, min_cars)
    }

    /// The slope and clearance of a line below a resource's time, and that time at `load`.
    fn tangent(&self, resource: usize, load: f64) -> (f64, f64, f64) {
        let (slope, clearance) = self.model.tangent(resource.into(), load);
        (slope, clearance, self.model.time(resource.into(), load))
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

    fn evolve(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Bound<PyAny>,
        start: Option<PyPlan>,
    ) -> PyResult<Found> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        let (genes, genetic) = (settings.extract::<Genes>()?, settings.extract::<Genetic>()?.into());
        budget.search(
            py,
            |py, plan: &Plan| lists_out(py, &plan.raw),
            |watch| {
                let mut choices =
                    ItineraryChoices::new(&self.model, genes.max_itineraries, start.as_ref(), watch);
                choices.gene_mutation_rate = genes.gene_mutation_rate;
                choices.penalty *= genes.penalty;

                choices.local_steps = genes.local_steps;
                ga::evolve(&choices, genetic, budget.seed, watch)
            },
        )
    }

    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| lower_bound(&self.model, watch))
    }
}
