//! Train design: the model from arrays, and plans as arrays.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::network::YardId;
use railga_core::operating_plan::haulage_bound;
use railga_core::search::{Walk, ga};
use railga_core::train_design::{
    Block, BlockId, BlockOrders, Design, Dispatcher, Instance, Link, Model, Moves, Plan, PlanLeg, Prices,
    Question, RouteId, Rules, Segment, SegmentId, Terms, Walker, WarmStart, Yard, lower_bound,
};

use crate::annealing::{Anneal, Built, PyPlan};
use crate::arrays::{NewTable, Table, ends, limit, rows, table};
use crate::running::{Budget, Found, detached, in_time, pool};
use crate::settings::{Genetic, Hybrid};

/// The fields of `railga.train_design.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: Table<'py, f64>,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    segment_ends: Table<'py, u32>,
    segment_paths: Vec<Vec<u32>>,
    block_ends: Table<'py, u32>,
    blocks: Table<'py, f64>,
    prices: [f64; 7],
    rules: [f64; 5],
}

fn yards(path: Vec<u32>) -> Vec<YardId> {
    path.into_iter().map(YardId::from_raw).collect()
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let link = |(ends, [distance, max_length, max_weight, max_trains]): (_, [f64; 4])| Link {
            ends,
            distance,
            max_length,
            max_weight,
            max_trains: limit(max_trains),
        };
        let block = |([origin, destination], [cars, length, weight, swaps]): ([YardId; 2], [f64; 4])| Block {
            origin,
            destination,
            cars,
            length,
            weight,
            max_swaps: limit(swaps),
        };
        let segment = |(ends, path)| Segment { ends, path: yards(path) };
        let [
            train_start,
            train_distance,
            car_distance,
            work_event,
            missed_car,
            crew_imbalance,
            train_imbalance,
        ] = self.prices;
        let [max_aboard, max_riders, max_work_events, ..] = self.rules.map(limit);
        let [.., max_train_distance, max_block_detour] = self.rules;
        let yard = |[swap, work_event, reversal, terminal]: [f64; 4]| Yard {
            swap,
            swapped_car: 0.0,
            work_event,
            reversal,
            terminal,
        };
        Ok(Instance {
            yards: rows(&self.yards)?.into_iter().map(yard).collect(),
            links: ends(&self.link_ends)?.zip(rows(&self.links)?).map(link).collect(),
            segments: ends(&self.segment_ends)?.zip(self.segment_paths).map(segment).collect(),
            blocks: ends(&self.block_ends)?.zip(rows(&self.blocks)?).map(block).collect(),
            prices: Prices {
                train_start,
                train_distance,
                car_distance,
                work_event,
                missed_car,
                crew_imbalance,
                train_imbalance,
            },
            rules: Rules { max_aboard, max_riders, max_work_events, max_train_distance, max_block_detour },
        })
    }
}

/// The fields of `railga.train_design.settings.DecodeSettings`.
#[derive(FromPyObject)]
pub struct Decoding {
    delta_recovery: bool,
    path_correction: bool,
    path_improvement: bool,
    merges: bool,
    proof_labels: Option<usize>,
}

impl Decoding {
    fn moves(self, model: &Model) -> Moves {
        let Self { delta_recovery, path_correction, path_improvement, merges, .. } = self;
        let proof_labels = self.proof_labels.unwrap_or(Moves::for_model(model).proof_labels);
        Moves { delta_recovery, path_correction, path_improvement, merges, proof_labels }
    }
}

/// Runs as (train, route), and legs as (block, train, board, alight).
type PlanIn<'py> = (Table<'py, u32>, Table<'py, u32>);
type PlanOut<'py> = (NewTable<'py, u32>, NewTable<'py, u32>);

fn plan_in((runs, legs): &PlanIn) -> PyResult<Plan> {
    let leg = |[block, train, board, alight]: [u32; 4]| PlanLeg {
        block: BlockId::from_raw(block),
        train,
        board,
        alight,
    };
    Ok(Plan {
        runs: rows(runs)?.into_iter().map(|[train, route]| (train, RouteId::from_raw(route))).collect(),
        legs: rows(legs)?.into_iter().map(leg).collect(),
    })
}

fn plan_out<'py>(py: Python<'py>, plan: &Plan) -> PlanOut<'py> {
    (
        table(py, plan.runs.iter().map(|&(train, route)| [train, route.raw()])),
        table(py, plan.legs.iter().map(|leg| [leg.block.raw(), leg.train, leg.board, leg.alight])),
    )
}

#[pyclass(module = "railga._core")]
pub struct TrainDesign {
    pub model: Model,
}

impl Anneal for TrainDesign {
    type Plan = Plan;
    type WarmStart = WarmStart;

    fn plan_in(&self, plan: &PyPlan) -> PyResult<Plan> {
        plan_in(&plan.extract()?)
    }

    fn plan_out(&self, py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
        plan_out(py, plan).into_py_any(py)
    }

    fn warm_start(&self, plan: Plan, change_cost: f64) -> Self::WarmStart {
        WarmStart::new(&self.model, plan, change_cost)
    }

    fn walk<'a>(&'a self, start: Option<&'a Self::WarmStart>) -> impl Walk<Solution = Plan> + 'a {
        Walker::new(&self.model, start)
    }
}

#[pymethods]
impl TrainDesign {
    #[new]
    fn new(
        py: Python<'_>,
        arrays: Arrays,
        more_paths: Vec<(usize, Vec<u32>)>,
        threads: usize,
    ) -> PyResult<Self> {
        let instance = arrays.instance()?;
        let more: Vec<_> =
            more_paths.into_iter().map(|(segment, path)| (SegmentId::new(segment), yards(path))).collect();
        let pool = pool(threads)?;
        detached(py, || Self { model: pool.install(|| Model::new(instance, &more)) })
    }

    fn lock(&mut self, plan: PlanIn) -> PyResult<()> {
        self.model.lock(plan_in(&plan)?);
        Ok(())
    }

    /// Each route's segment and yards.
    fn routes(&self) -> Vec<(u32, Vec<u32>)> {
        let routes = self.model.routes.iter();
        routes
            .map(|route| (route.segment.raw(), route.yards.iter().map(|yard| yard.raw()).collect()))
            .collect()
    }

    /// The segments whose tied paths are too many for `routes`, each with its tied links as yard pairs.
    fn unlisted_ties(&self) -> Vec<(u32, Vec<[u32; 2]>)> {
        let unlisted = self.model.ties.iter_enumerated().filter(|(_, ties)| !ties.complete);
        let pairs = |arcs: &[[YardId; 2]]| arcs.iter().map(|arc| arc.map(YardId::raw)).collect();
        unlisted.map(|(segment, ties)| (segment.raw(), pairs(&ties.arcs))).collect()
    }

    fn cost_unit(&self) -> f64 {
        self.model.cost_unit()
    }

    fn least_car_cost(&self) -> f64 {
        self.model.instance.blocks.indices().map(|block| self.model.least_cost(block)).sum()
    }

    fn longest_ride(&self, block: usize) -> f64 {
        self.model.longest_ride(block.into())
    }

    fn cost(&self, py: Python<'_>, plan: PlanIn) -> PyResult<f64> {
        let plan = plan_in(&plan)?;
        detached(py, || {
            let mut design = Design::new(&self.model);
            design.load(&plan);
            design.recount()
        })
    }

    /// Ends once it has reached `enough`. With `runs`, it is for the plans with at least so many runs on that route.
    fn bound(
        &self,
        py: Python<'_>,
        budget: Budget,
        enough: f64,
        runs: Option<(u32, u32)>,
    ) -> PyResult<(f64, bool)> {
        let runs = runs.map(|(route, count)| (RouteId::from_raw(route), count));
        budget.bound(py, |watch| lower_bound(&self.model, Question { runs, enough }, watch))
    }

    /// The blocks are an operating plan's shipments, each with its penalty for not being carried.
    fn haulage_bound(&self, py: Python<'_>, budget: Budget, penalties: Vec<f64>) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| haulage_bound(&self.model, &penalties, watch))
    }

    /// For a service plan: on how many days each train of `plan` is to run.
    fn days(&self, py: Python<'_>, times: crate::service_plan::Arrays, plan: PlanIn) -> PyResult<Vec<i32>> {
        let (times, plan) = (times.times()?, plan_in(&plan)?);
        detached(py, || railga_core::service_plan::days_of(&self.model, &times, &plan))
    }

    fn decode<'py>(
        &self,
        py: Python<'py>,
        order: Vec<u32>,
        settings: Decoding,
    ) -> PyResult<(PlanOut<'py>, f64)> {
        let (plan, cost) = detached(py, || {
            let mut dispatcher = Dispatcher::new(&self.model, settings.moves(&self.model));
            let cost = dispatcher.decode(order.into_iter().map(BlockId::from_raw), || false);
            (dispatcher.design.plan(), cost)
        })?;
        Ok((plan_out(py, &plan), cost))
    }

    /// What each missed block would cost to add to `plan`: infinity if it has no path. Ends after `seconds`.
    fn quotes(&self, py: Python<'_>, plan: PlanIn, blocks: Vec<usize>, seconds: f64) -> PyResult<Vec<f64>> {
        let plan = plan_in(&plan)?;
        detached(py, || {
            let mut dispatcher = Dispatcher::new(&self.model, Moves::for_model(&self.model));
            dispatcher.design.load(&plan);
            let quote =
                |block: usize| dispatcher.quote(block.into(), Terms::exact(&self.model), f64::INFINITY);
            in_time(blocks, seconds).map(quote).map(|cost| cost.unwrap_or(f64::INFINITY)).collect()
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

    fn evolve<'py>(&self, py: Python<'py>, budget: Budget, settings: Bound<'py, PyAny>) -> PyResult<Found> {
        let orders = BlockOrders {
            model: &self.model,
            moves: settings.extract::<Decoding>()?.moves(&self.model),
            sorted_founders: settings.getattr("sorted_founders")?.extract()?,
        };
        let genetic = settings.extract::<Genetic>()?.into();
        budget.search(
            py,
            |py, plan| self.plan_out(py, plan),
            |watch| ga::evolve(&orders, genetic, budget.seed, watch),
        )
    }
}
