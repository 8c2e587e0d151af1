//! Blocking: the model from arrays, and plans as arrays.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railga_core::blocking::{
    BlockKey, Class, ClassId, Design, Haulage, Instance, Link, Model, PathChoices, Plan, Router, Rules,
    Shipment, ShipmentId, Terms, Walker, Yard, legal_paths, legal_routes, lower_bound,
};
use railga_core::network::YardId;
use railga_core::search::{Walk, ga};

use crate::annealing::{Anneal, Built, PyPlan};
use crate::arrays::{Table, ends, limit, lists_in, lists_out, rows, table};
use crate::running::{Budget, Found, detached, in_time};
use crate::settings::{Genetic, Hybrid};

/// The fields of `railga.blocking.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: Table<'py, f64>,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    classes: Table<'py, f64>,
    shipment_ends: Table<'py, u32>,
    shipments: Table<'py, f64>,
    candidates: Option<(Table<'py, u32>, Table<'py, f64>)>,
    block_sizes: Table<'py, f64>,
    block_distances: (Table<'py, u32>, Table<'py, f64>),
    rules: [f64; 9],
}

fn valued(pairs: &Table<u32>, values: &Table<f64>) -> PyResult<Vec<([YardId; 2], f64)>> {
    Ok(ends(pairs)?.zip(rows(values)?).map(|(ends, [value])| (ends, value)).collect())
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let yard =
            |[blocks, max_cars, max_reclassified_cars, handling_cost, block_cost, owner]: [f64; 6]| Yard {
                max_blocks: limit(blocks),
                max_cars,
                max_reclassified_cars,
                handling_cost,
                block_cost,
                owner: owner.is_finite().then_some(owner as u32),
            };
        let link = |(ends, [distance, max_cars, max_cars_both_ways]): (_, [f64; 3])| Link {
            ends,
            distance,
            max_cars,
            max_cars_both_ways,
        };
        let class =
            |[most, track]: [f64; 2]| Class { max_reclassifications: limit(most), takes_track: track > 0.0 };
        let shipment =
            |([origin, destination], [cars, class, unserved_car_cost]): ([YardId; 2], [f64; 3])| Shipment {
                origin,
                destination,
                cars,
                class: ClassId::new(class as usize),
                unserved_car_cost,
            };
        let [
            car_distance_cost,
            interchange_car_cost,
            max_detour,
            max_block_detour,
            min_block_cars,
            max_block_cars,
            same_next,
            partial,
            whole,
        ] = self.rules;
        Ok(Instance {
            yards: rows(&self.yards)?.into_iter().map(yard).collect(),
            links: ends(&self.link_ends)?.zip(rows(&self.links)?).map(link).collect(),
            classes: rows(&self.classes)?.into_iter().map(class).collect(),
            shipments: ends(&self.shipment_ends)?.zip(rows(&self.shipments)?).map(shipment).collect(),
            candidates: self.candidates.map(|(pairs, most)| valued(&pairs, &most)).transpose()?,
            block_sizes: rows(&self.block_sizes)?,
            block_distances: valued(&self.block_distances.0, &self.block_distances.1)?,
            rules: Rules {
                car_distance_cost,
                interchange_car_cost,
                max_detour,
                max_block_detour,
                min_block_cars,
                max_block_cars,
                same_next_block: same_next > 0.0,
                partial_service: partial > 0.0,
                whole_cars: whole > 0.0,
            },
        })
    }
}

/// The fields of `railga.blocking.network.Haulage`.
#[derive(FromPyObject)]
struct HaulagePrices {
    car_rate: f64,
    most_per_car: f64,
    per_block: f64,
    block_rate: f64,
}

/// The fields of `railga.blocking.settings.GaSettings` that are the encoding's.
#[derive(FromPyObject)]
struct Genes {
    max_paths: usize,
    feasible_founders: usize,
    gene_mutation_rate: Option<f64>,
    penalty: f64,
    repair: bool,
    local_steps: u64,
}

fn numbers(path: &[YardId]) -> Vec<u32> {
    path.iter().map(|yard| yard.raw()).collect()
}

fn key([from, to, class]: [u32; 3]) -> BlockKey {
    BlockKey { from: YardId::from_raw(from), to: YardId::from_raw(to), class: ClassId::from_raw(class) }
}

#[pyclass(module = "railga._core")]
pub struct Blocking {
    pub model: Model,
}

/// A plan is `railga.blocking.network.Solution`.
impl Anneal for Blocking {
    type Plan = Plan;
    type WarmStart = (Plan, f64);

    fn plan_in(&self, plan: &PyPlan) -> PyResult<Plan> {
        let (paths, cars, routes): (Bound<PyAny>, Table<f64>, Table<u32>) = plan.extract()?;
        let mut detours = Vec::new();
        for stops in rows::<u32, 4>(&routes)?.chunk_by(|a, b| a[..3] == b[..3]) {
            let block = key([stops[0][0], stops[0][1], stops[0][2]]);
            let yards: Vec<_> = stops.iter().map(|stop| YardId::from_raw(stop[3])).collect();
            let route =
                self.model.route_through(&yards).ok_or_else(|| PyValueError::new_err("a route has a gap"))?;
            detours.extend((!self.model.is_shortest(&route, block.from, block.to)).then_some((block, route)));
        }
        detours.sort_unstable_by_key(|entry| entry.0);
        let cars = rows(&cars)?.into_iter().map(|[cars]| cars).collect();
        Ok(Plan { paths: lists_in(&paths, self.model.movable.len())?.into(), cars, detours })
    }

    fn plan_out(&self, py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
        let routes = self.model.routes(plan).into_iter().flat_map(|(BlockKey { from, to, class }, yards)| {
            yards.into_iter().map(move |yard| [from.raw(), to.raw(), class.raw(), yard.raw()])
        });
        (lists_out(py, &plan.paths.raw)?, table(py, plan.cars.iter().map(|&cars| [cars])), table(py, routes))
            .into_py_any(py)
    }

    fn warm_start(&self, mut plan: Plan, change_cost: f64) -> Self::WarmStart {
        self.model.round_down(&mut plan);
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

    fn lock(&mut self, plan: PyPlan, required: Table<u32>, pinned: Table<u32>) -> PyResult<()> {
        let keys = |table| PyResult::Ok(rows(table)?.into_iter().map(key).collect());
        self.model.lock(self.plan_in(&plan)?, keys(&required)?, keys(&pinned)?);
        Ok(())
    }

    fn set_haulage(&mut self, prices: HaulagePrices) {
        let HaulagePrices { car_rate, most_per_car, per_block, block_rate } = prices;
        self.model.set_haulage(Haulage { car_rate, most_per_car, per_block, block_rate });
    }

    fn distance(&self, origin: usize, destination: usize) -> f64 {
        self.model.distance(origin.into(), destination.into())
    }

    /// A block's least cars, its most cars, which is below 0 if it may not be built, and its longest route.
    fn block_limits(&self, origin: usize, destination: usize) -> (f64, f64, f64) {
        let (model, from, to) = (&self.model, origin.into(), destination.into());
        (model.min_cars(from, to), model.most_cars(from, to), model.longest_route(from, to))
    }

    /// The yards of the shortest route, which track must make.
    fn shortest_route(&self, origin: usize, destination: usize) -> Vec<u32> {
        numbers(&self.model.yards_on(None, origin.into(), destination.into()))
    }

    /// Every legal route of a block that is no longer than `longest`; none if they are more than `most`.
    fn legal_routes(&self, ends: [usize; 2], longest: f64, most: usize) -> Option<Vec<Vec<u32>>> {
        let routes = legal_routes(&self.model, ends.map(YardId::new), longest, most)?;
        Some(routes.iter().map(|route| numbers(route)).collect())
    }

    fn could_take(&self, shipment: usize, origin: usize, destination: usize) -> bool {
        let block = self.model.instance.shipments[shipment].block(origin.into(), destination.into());
        self.model.could_take(shipment.into(), block)
    }

    /// False if no shipment that is free to move could take this block.
    fn could_fill(&self, block: [u32; 3]) -> bool {
        let (model, block) = (&self.model, key(block));
        model.movable.indices().any(|id| model.movable[id] && model.could_take(id, block))
    }

    /// Whether each shipment has a legal path and is not locked.
    fn movable(&self) -> Vec<bool> {
        self.model.movable.raw.clone()
    }

    fn cost_unit(&self) -> f64 {
        self.model.cost_unit()
    }

    /// The cost of a plan of legal paths, if it keeps every limit.
    fn cost(&self, py: Python<'_>, plan: PyPlan) -> PyResult<Option<f64>> {
        let plan = self.plan_in(&plan)?;
        detached(py, || {
            Some(self.design(&plan))
                .filter(|design| design.is_feasible() && design.keeps_limits())
                .map(|design| design.cost())
        })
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
            |py, plan| self.plan_out(py, plan),
            |watch| {
                let mut choices = PathChoices::new(&self.model, genes.max_paths, start.as_ref(), watch);
                choices.feasible_founders = genes.feasible_founders;
                choices.gene_mutation_rate = genes.gene_mutation_rate.unwrap_or(choices.gene_mutation_rate);
                choices.penalty *= genes.penalty;
                (choices.repair, choices.local_steps) = (genes.repair, genes.local_steps);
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
