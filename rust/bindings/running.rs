//! Runs core code with the GIL released, on a pool of its own, and turns panics into exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use railga_core::search::ga::{Rate, Selection, Settings};
use railga_core::search::{Limits, Outcome, StopReason, Watch, hybrid};

const POLL: Duration = Duration::from_millis(50);

/// A solution, its cost and the reason for stopping.
pub type Found = (Py<PyAny>, f64, &'static str);

/// A first solution, the reason for stopping, and the share of the traffic that it had time for.
pub type Built = (Py<PyAny>, &'static str, f64);

/// Runs `work` on the calling thread.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).map_err(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!(
            "a fault in railga itself, please report it: {}",
            text.unwrap_or("unknown")
        ))
    })
}

pub fn pool(threads: usize) -> PyResult<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("could not start {threads} threads: {error}")))
}

/// The fields of `railga.job.Budget`.
#[derive(FromPyObject)]
pub struct Budget {
    seconds: Option<f64>,
    iterations: Option<u64>,
    pub seed: u64,
    threads: usize,
    /// Takes the iterations so far and the new `(seconds, iteration, cost)` records. True stops the search.
    poll: Py<PyAny>,
    /// Takes each new best solution.
    draft: Option<Py<PyAny>>,
}

impl Budget {
    /// Runs a search while the calling thread polls Python, which is also where signal handlers run.
    /// Returns the solution as `out` converts it, its cost and the reason for stopping.
    pub fn search<S: Send + 'static>(
        &self,
        py: Python<'_>,
        out: impl Fn(Python, &S) -> PyResult<Py<PyAny>> + Sync,
        work: impl FnOnce(&Watch) -> Outcome<S> + Send,
    ) -> PyResult<Found> {
        let mut watch = Watch::new(Limits { seconds: self.seconds, iterations: self.iterations });
        watch.wants_drafts = self.draft.is_some();
        let pool = pool(self.threads)?;
        let mut failure = None;
        let mut reported = 0;
        let mut poll = || {
            let news: Vec<_> =
                watch.history()[reported..].iter().map(|s| (s.seconds, s.iteration, s.cost)).collect();
            reported += news.len();
            let stop = Python::attach(|py| {
                if let Some((take, draft)) = self.draft.as_ref().zip(watch.take_draft()) {
                    take.call1(py, (out(py, &draft)?,))?;
                }
                self.poll.call1(py, (watch.iterations(), news))?.is_truthy(py)
            });
            if stop.map_err(|error| failure = failure.take().or(Some(error))).unwrap_or(true) {
                watch.interrupt();
            }
        };
        let outcome = detached(py, || {
            std::thread::scope(|scope| {
                let (running, done) = channel::<()>();
                let worker = scope.spawn(|| {
                    let _dropped_at_the_end = running;
                    pool.install(|| work(&watch))
                });
                while done.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    poll();
                }
                poll();
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })?;
        let stop_reason = match failure {
            Some(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => StopReason::Interrupted,
            Some(error) => return Err(error),
            None => outcome.stop_reason,
        };
        Ok((out(py, &outcome.solution)?, outcome.cost, stop_reason.name()))
    }

    /// Runs work that gives no solution, such as setting up a model.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&Watch) -> T + Send) -> PyResult<T> {
        let mut done = None;
        let (.., stop_reason) = self.search(
            py,
            |py, ()| Ok(py.None()),
            |watch| {
                done = Some(work(watch));
                Outcome { solution: (), cost: 0.0, stop_reason: StopReason::Completed }
            },
        )?;
        done.filter(|_| stop_reason != StopReason::Interrupted.name())
            .ok_or_else(|| PyKeyboardInterrupt::new_err(()))
    }

    /// Builds the first solution of `walk`. Returns it, the reason for stopping, and the share that it had time for.
    pub fn first<W: hybrid::Walk>(
        &self,
        py: Python<'_>,
        out: impl Fn(Python, &W::Solution) -> PyResult<Py<PyAny>> + Sync,
        walk: impl FnOnce() -> W + Send,
    ) -> PyResult<Built> {
        let mut share = 0.0;
        let (solution, _, stop_reason) = self.search(py, out, |watch| {
            let outcome;
            (outcome, share) = hybrid::first_solution(walk(), self.seed, watch);
            outcome
        })?;
        Ok((solution, stop_reason, share))
    }

    /// Runs the hybrid search from a first solution and the seconds that it took.
    pub fn improve<W: hybrid::Walk>(
        &self,
        py: Python<'_>,
        out: impl Fn(Python, &W::Solution) -> PyResult<Py<PyAny>> + Sync,
        walk: impl FnOnce() -> W + Send,
        (solution, seconds): (W::Solution, f64),
        settings: Hybrid,
    ) -> PyResult<Found> {
        let first = hybrid::First { solution, seconds };
        self.search(py, out, |watch| hybrid::search(walk(), &first, settings.into(), self.seed, watch))
    }

    /// Runs work that gives a bound and whether it had stopped rising. Returns the same.
    pub fn bound(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Watch) -> (f64, bool) + Send,
    ) -> PyResult<(f64, bool)> {
        let out = |py: Python, converged: &bool| converged.into_py_any(py);
        let (converged, bound, _) = self.search(py, out, |watch| {
            let (cost, solution) = work(watch);
            Outcome { solution, cost, stop_reason: StopReason::Completed }
        })?;
        Ok((bound, converged.is_truthy(py)?))
    }
}

/// The fields of `railga.settings.GeneticSettings`.
#[derive(FromPyObject)]
pub struct Genetic {
    population: usize,
    selection: String,
    tournament: usize,
    max_generations: u64,
    elites: usize,
    crossover_range: (f64, f64),
    mutation_range: (f64, f64),
    patience: u64,
    restart: bool,
}

/// The fields of `railga.settings.AutoSettings`.
#[derive(FromPyObject)]
pub struct Hybrid {
    population: Option<usize>,
    founding_share: f64,
    start_temperature: f64,
    graft_temperature: f64,
    end_temperature: f64,
}

impl From<Hybrid> for hybrid::Settings {
    fn from(settings: Hybrid) -> Self {
        let Hybrid { population, founding_share, start_temperature, graft_temperature, end_temperature } =
            settings;
        Self { population, founding_share, start_temperature, graft_temperature, end_temperature }
    }
}

impl From<Genetic> for Settings {
    fn from(settings: Genetic) -> Self {
        let Genetic { population, tournament, elites, patience, restart, max_generations, .. } = settings;
        let rate = |(low, high)| Rate { low, high };
        let (crossover, mutation) = (rate(settings.crossover_range), rate(settings.mutation_range));
        let selection = if settings.selection == "roulette" {
            Selection::Roulette
        } else {
            Selection::Tournament(tournament)
        };
        Self { population, selection, max_generations, elites, crossover, mutation, patience, restart }
    }
}
