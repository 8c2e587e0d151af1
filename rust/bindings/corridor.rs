//! Corridor routing: the model from arrays, and plans as flat arrays of arcs.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::corridor::{ArcChoices, Flow, Instance, Loading, Loop, Model, Plan, solve, upper_bound};
use railga_core::search::ga;

use crate::arrays::{Table, rows};
use crate::running::{Budget, Found};
use crate::settings::{Genetic, Hybrid};

type Arcs<'py> = PyReadonlyArray1<'py, u8>;

fn plan_in(arcs: Arcs) -> Plan {
    arcs.as_array().to_vec()
}

#[pyclass(module = "railga._core", frozen)]
pub struct Corridor {
    model: Model,
}

#[pymethods]
impl Corridor {
    /// `loops` has both lengths and then both capacities; `flows` has the fields of [`Flow`].
    #[new]
    fn new(loops: Table<f64>, flows: Table<f64>, serve_all: bool, fixed_profit: f64) -> PyResult<Self> {
        let loops =
            rows(&loops)?.into_iter().map(|[a, b, c, d]| Loop { lengths: [a, b], capacities: [c, d] });
        let flows = rows(&flows)?.into_iter().map(|[volume, base, rate]| Flow { volume, base, rate });
        Ok(Self {
            model: Model::new(Instance {
                loops: loops.collect(),
                flows: flows.collect(),
                serve_all,
                fixed_profit,
            }),
        })
    }

    /// None if the plan breaks a rule.
    fn profit(&self, plan: Arcs) -> Option<f64> {
        self.model.profit(&plan_in(plan))
    }

    /// Returns the plan, why the search ended, the bound, and a loop that cannot take every flow.
    fn search(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Hybrid,
        start: Option<Arcs>,
        change_cost: f64,
    ) -> PyResult<(Py<PyAny>, &'static str, f64, Option<usize>)> {
        let (start, mut proved) = (start.map(plan_in), (f64::INFINITY, None));
        let start = start.as_ref().map(|plan| (plan, change_cost));
        let out = |py: Python, loading: &Loading| {
            PyArray1::from_vec(py, loading.plan(&self.model, start.map(|start| start.0))).into_py_any(py)
        };
        let (plan, _, stop_reason) = budget.search(py, out, |watch| {
            let solved = solve(&self.model, start, settings.into(), budget.seed, watch);
            proved = (solved.bound, solved.blocked_at);
            solved.outcome
        })?;
        Ok((plan, stop_reason, proved.0, proved.1))
    }

    /// The cost is minus the profit, or infinite if no member was ever feasible.
    fn evolve(
        &self,
        py: Python<'_>,
        budget: Budget,
        settings: Bound<PyAny>,
        start: Option<Arcs>,
    ) -> PyResult<Found> {
        let (start, genetic) = (start.map(plan_in), settings.extract::<Genetic>()?.into());
        let mut choices = ArcChoices::new(&self.model, start.as_ref());
        choices.founders_per_member = settings.getattr("founders_per_member")?.extract()?;
        choices.flow_mutation_rate = settings.getattr("flow_mutation_rate")?.extract()?;
        let out = |py: Python, plan: &Plan| PyArray1::from_slice(py, plan).into_py_any(py);
        budget.search(py, out, |watch| ga::evolve(&choices, genetic, budget.seed, watch))
    }

    /// Returns the bound, whether it had stopped falling, and a loop that cannot take every flow.
    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool, Option<usize>)> {
        let mut blocked_at = None;
        let (bound, converged) = budget.bound(py, |watch| {
            let bound;
            (bound, blocked_at) = upper_bound(&self.model, watch);
            (bound, watch.halted().is_none())
        })?;
        Ok((bound, converged, blocked_at))
    }
}
