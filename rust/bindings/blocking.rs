//! Blocking: the model from arrays, and plans as arrays.

use pyo3::prelude::*;
use railga_core::blocking::{
    Design, Haulage, Instance, Model, PathChoices, Plan, Router, Rules, Shipment, ShipmentId, Terms, Walker,
    Yard, legal_paths, lower_bound,
};
use railga_core::network::{PairTable, YardId};
use railga_core::search::ga;
use railga_core::search::hybrid::Walk;

use crate::annealing::{Anneal, Built, PyPlan};
use crate::arrays::{Table, ends, limit, lists_in, lists_out, rows};
use crate::running::{Budget, Found, detached, in_time};
use crate::settings::{Genetic, Hybrid};

/// The fields of `railga.blocking.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: Table<'py, f64>,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    shipment_ends: Table<'py, u32>,
    shipments: Table<'py, f64>,
    candidates: Option<(Table<'py, u32>, Table<'py, f64>)>,
    rules: [f64; 7],
}

fn valued(pairs: &Table<u32>, values: &Table<f64>) -> PyResult<Vec<([YardId; 2], f64)>> {
    Ok(ends(pairs)?.zip(rows(values)?).map(|(ends, [value])| (ends, value)).collect())
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let yard = |[blocks, max_cars, handling_cost, block_cost]: [f64; 4]| Yard {
            max_blocks: limit(blocks),
            max_cars,
            handling_cost,
            block_cost,
        };
        let shipment =
            |([origin, destination], cars): ([YardId; 2], f64)| Shipment { origin, destination, cars };
        let [
            car_distance_cost,
            reclassifications,
            max_detour,
            min_block_cars,
            max_block_cars,
            same_next,
            unserved_car_cost,
        ] = self.rules;
        Ok(Instance {
            yards: rows(&self.yards)?.into_iter().map(yard).collect(),
            links: valued(&self.link_ends, &self.links)?,
            shipments: valued(&self.shipment_ends, &self.shipments)?.into_iter().map(shipment).collect(),
            candidates: self.candidates.map(|(pairs, most)| valued(&pairs, &most)).transpose()?,
            rules: Rules {
                car_distance_cost,
                max_reclassifications: limit(reclassifications),
                max_detour,
                min_block_cars,
                max_block_cars,
                same_next_block: same_next > 0.0,
                unserved_car_cost,
            },
        })
    }
}

/// The fields of `railga.blocking.network.Haulage`.
#[derive(FromPyObject)]
struct HaulagePrices<'py> {
    car_rate: f64,
    most_per_car: f64,
    per_block: f64,
    block_rate: f64,
    known_ends: Table<'py, u32>,
    known: Table<'py, f64>,
}

/// The fields of `railga.blocking.settings.GaSettings` that are the encoding's.
#[derive(FromPyObject)]
struct Genes {
    max_paths: usize,
    feasible_founders: usize,
    gene_mutation_rate: Option<f64>,
    penalty: f64,
}

fn numbers(path: &[YardId]) -> Vec<u32> {
    path.iter().map(|yard| yard.raw()).collect()
}

#[pyclass(module = "railga._core")]
pub struct Blocking {
    model: Model,
}

/// A plan has a row of (shipment, yard) for each yard of each path, in order.
impl Anneal for Blocking {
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

impl Blocking {
    fn design(&self, plan: &Plan) -> Design<'_> {
        let mut design = Design::new(&self.model);
        design.load(plan);
        design
    }
}

#[pymethods]
impl Blocking {
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, budget: Budget) -> PyResult<Self> {
        let instance = arrays.instance()?;
        budget.run(py, |watch| Self { model: Model::new(instance, watch) })
    }

    fn lock(&mut self, plan: PyPlan, required: Table<u32>) -> PyResult<()> {
        self.model.lock(self.plan_in(&plan)?, ends(&required)?.collect());
        Ok(())
    }

    fn set_haulage(&mut self, prices: HaulagePrices) -> PyResult<()> {
        let HaulagePrices { car_rate, most_per_car, per_block, block_rate, .. } = prices;
        let mut known = PairTable::new(self.model.instance.yards.len(), [0.0; 2]);
        ends(&prices.known_ends)?
            .zip(rows(&prices.known)?)
            .for_each(|([from, to], its)| known.set(from, to, its));
        self.model.set_haulage(Haulage { car_rate, most_per_car, per_block, block_rate, known });
        Ok(())
    }

    fn distance(&self, origin: usize, destination: usize) -> f64 {
        self.model.distance(origin.into(), destination.into())
    }

    /// False if no shipment that is free to move could take this block.
    fn could_fill(&self, origin: usize, destination: usize) -> bool {
        let (model, block) = (&self.model, [origin, destination].map(YardId::new));
        model.movable.indices().any(|id| model.movable[id] && model.could_take(id, block))
    }

    /// Whether each shipment has a legal path and is not locked.
    fn movable(&self) -> Vec<bool> {
        self.model.movable.raw.clone()
    }

    fn cost_unit(&self) -> f64 {
        self.model.cost_unit()
    }

    /// The cost of a plan that keeps the limits on yards and blocks, if it keeps every other rule too.
    fn cost(&self, py: Python<'_>, plan: PyPlan) -> PyResult<Option<f64>> {
        let plan = self.plan_in(&plan)?;
        detached(py, || Some(self.design(&plan)).filter(Design::is_feasible).map(|design| design.cost()))
    }

    fn stopovers(&self, shipment: usize) -> Vec<u32> {
        self.model.stopovers(shipment.into()).map(YardId::raw).collect()
    }

    /// A shipment's cheapest legal paths, and whether it has no others.
    fn legal_paths(&self, py: Python<'_>, shipment: usize, most: usize) -> PyResult<(Vec<Vec<u32>>, bool)> {
        let found = detached(py, || legal_paths(&self.model, shipment.into(), most))?;
        Ok((found.paths.iter().map(|path| numbers(path)).collect(), found.complete))
    }

    /// What each unserved shipment would cost to add to `plan`: infinity if it has no room. Ends after `seconds`.
    fn quotes(
        &self,
        py: Python<'_>,
        plan: PyPlan,
        shipments: Vec<usize>,
        seconds: f64,
    ) -> PyResult<Vec<f64>> {
        let plan = self.plan_in(&plan)?;
        detached(py, || {
            let (design, mut router) = (self.design(&plan), Router::new(&self.model));
            in_time(shipments, seconds)
                .map(ShipmentId::new)
                .map(|id| router.search(&design, id, Terms::EXACT, f64::INFINITY).unwrap_or(f64::INFINITY))
                .collect()
        })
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

    /// The cost is infinite if no member was ever feasible.
    fn evolve<'py>(
        &self,
        py: Python<'py>,
        budget: Budget,
        settings: Bound<'py, PyAny>,
        start: Option<PyPlan>,
    ) -> PyResult<Found> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        let (genes, genetic) = (settings.extract::<Genes>()?, settings.extract::<Genetic>()?.into());
        budget.search(
            py,
            |py, plan: &Plan| lists_out(py, &plan.raw),
            |watch| {
                let mut choices = PathChoices::new(&self.model, genes.max_paths, start.as_ref(), watch);
                choices.feasible_founders = genes.feasible_founders;
                choices.gene_mutation_rate = genes.gene_mutation_rate.unwrap_or(choices.gene_mutation_rate);
                choices.penalty *= genes.penalty;
                ga::evolve(&choices, genetic, budget.seed, watch)
            },
        )
    }

    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| {
            lower_bound(&self.model, Walker::new(&self.model, None).rough_cost(watch), watch)
        })
    }
}
