//! The first plan and the method `auto`, for every problem whose core has a [`Walk`].

use pyo3::prelude::*;
use railga_core::search::Walk;
use railga_core::search::hybrid::{self, First};

use crate::running::{Budget, Found, detached};
use crate::settings::Hybrid;

/// A first solution, the reason for stopping, and the share of the traffic that it had time for.
pub type Built = (Py<PyAny>, &'static str, f64);
/// A plan as Python holds it.
pub type PyPlan<'py> = Bound<'py, PyAny>;

/// A class gives the first four, and offers the last two to Python as `first_plan` and `search`.
pub trait Anneal: Sync {
    type Plan: Clone + Send + Sync + 'static;
    /// What a walk needs of a plan to start from, and of the price of changing it.
    type WarmStart: Send + Sync;

    fn plan_in(&self, plan: &PyPlan) -> PyResult<Self::Plan>;
    fn plan_out(&self, py: Python, plan: &Self::Plan) -> PyResult<Py<PyAny>>;
    fn warm_start(&self, plan: Self::Plan, change_cost: f64) -> Self::WarmStart;
    fn walk<'a>(&'a self, start: Option<&'a Self::WarmStart>) -> impl Walk<Solution = Self::Plan> + 'a;

    fn construct(
        &self,
        py: Python,
        budget: Budget,
        start: Option<PyPlan>,
        change_cost: f64,
    ) -> PyResult<Built> {
        let (start, mut share) = (start_in(self, py, start, change_cost)?, 0.0);
        let out = |py: Python, plan: &Self::Plan| self.plan_out(py, plan);
        let (solution, _, stop_reason) = budget.search(py, out, |watch| {
            let outcome;
            (outcome, share) = hybrid::first_solution(self.walk(start.as_ref()), budget.seed, watch);
            outcome
        })?;
        Ok((solution, stop_reason, share))
    }

    /// Goes on from a first plan and the seconds that it took.
    fn improve(
        &self,
        budget: Budget,
        settings: Hybrid,
        (plan, seconds): (PyPlan, f64),
        start: Option<PyPlan>,
        change_cost: f64,
    ) -> PyResult<Found> {
        let (py, first) = (plan.py(), First { solution: self.plan_in(&plan)?, seconds });
        let start = start_in(self, py, start, change_cost)?;
        let out = |py: Python, plan: &Self::Plan| self.plan_out(py, plan);
        budget.search(py, out, |watch| {
            hybrid::search(self.walk(start.as_ref()), &first, settings.into(), budget.seed, watch)
        })
    }
}

fn start_in<A: Anneal + ?Sized>(
    problem: &A,
    py: Python,
    start: Option<PyPlan>,
    change_cost: f64,
) -> PyResult<Option<A::WarmStart>> {
    let plan = start.map(|plan| problem.plan_in(&plan)).transpose()?;
    detached(py, || plan.map(|plan| problem.warm_start(plan, change_cost)))
}
