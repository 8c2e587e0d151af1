//! Blocking: the model from arrays, and plans as arrays.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::blocking::{
    Design, Haulage, Instance, Model, PathChoices, Plan, Router, Rules, Shipment, ShipmentId, Terms, Walker,
    Yard, legal_paths, lower_bound,
};
use railga_core::network::{PairTable, YardId};
use railga_core::search::{Limits, Watch, ga};

use crate::arrays::{Table, ends, limit, rows, table};
use crate::running::{Budget, Built, Found, Genetic, Hybrid, detached};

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

/// A plan has a row of (shipment, yard) for each yard of each path, in order.
fn plan_out(py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
    let rows =
        plan.iter_enumerated().flat_map(|(id, path)| path.iter().map(move |yard| [id.raw(), yard.raw()]));
    table(py, rows).into_py_any(py)
}

fn numbers(path: &[YardId]) -> Vec<u32> {
    path.iter().map(|yard| yard.raw()).collect()
}

#[pyclass(module = "railga._core")]
pub struct Blocking {
    model: Model,
}

impl Blocking {
    fn plan_in(&self, table: &Table<u32>) -> PyResult<Plan> {
        let mut plan: Plan = self.model.movable.iter().map(|_| Vec::new()).collect();
        for [shipment, yard] in rows(table)? {
            plan[shipment as usize].push(YardId::from_raw(yard));
        }
        Ok(plan)
    }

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

    fn lock(&mut self, plan: Table<u32>, required: Table<u32>) -> PyResult<()> {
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
    fn cost(&self, py: Python<'_>, plan: Table<u32>) -> PyResult<Option<f64>> {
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
        plan: Table<u32>,
        shipments: Vec<usize>,
        seconds: f64,
    ) -> PyResult<Vec<f64>> {
        let plan = self.plan_in(&plan)?;
        detached(py, || {
            let watch = Watch::new(Limits { seconds: Some(seconds), iterations: None });
            let (design, mut router) = (self.design(&plan), Router::new(&self.model));
            let in_time = shipments.into_iter().take_while(|_| watch.halted().is_none()).map(ShipmentId::new);
            in_time
                .map(|id| router.search(&design, id, Terms::EXACT, f64::INFINITY).unwrap_or(f64::INFINITY))
                .collect()
        })
    }

    fn first_plan(
        &self,
        py: Python<'_>,
        budget: Budget,
        start: Option<Table<u32>>,
        change_cost: f64,
    ) -> PyResult<Built> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        budget
            .first(py, plan_out, || Walker::new(&self.model, start.as_ref().map(|plan| (plan, change_cost))))
    }

    fn search(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Hybrid,
        first: (Table<u32>, f64),
        start: Option<Table<u32>>,
        change_cost: f64,
    ) -> PyResult<Found> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        let walker = || Walker::new(&self.model, start.as_ref().map(|plan| (plan, change_cost)));
        budget.improve(py, plan_out, walker, (self.plan_in(&first.0)?, first.1), settings)
    }

    /// The cost is infinite if no member was ever feasible.
    fn evolve<'py>(
        &self,
        py: Python<'py>,
        budget: Budget,
        settings: Bound<'py, PyAny>,
        start: Option<Table<u32>>,
    ) -> PyResult<Found> {
        let start = start.map(|start| self.plan_in(&start)).transpose()?;
        let (genes, genetic) = (settings.extract::<Genes>()?, settings.extract::<Genetic>()?.into());
        budget.search(py, plan_out, |watch| {
            let mut choices = PathChoices::new(&self.model, genes.max_paths, start.as_ref(), watch);
            choices.feasible_founders = genes.feasible_founders;
            choices.gene_mutation_rate = genes.gene_mutation_rate.unwrap_or(choices.gene_mutation_rate);
            choices.penalty *= genes.penalty;
            ga::evolve(&choices, genetic, budget.seed, watch)
        })
    }

    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| {
            lower_bound(&self.model, Walker::new(&self.model, None).rough_cost(watch), watch)
        })
    }
}
