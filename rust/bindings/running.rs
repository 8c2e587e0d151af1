//! Runs core code with the GIL released, on a pool of its own, and turns panics into exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use railga_core::search::{Limits, Outcome, StopReason, Watch};

const POLL: Duration = Duration::from_millis(50);

/// A solution, its cost and the reason for stopping.
pub type Found = (Py<PyAny>, f64, &'static str);

/// Takes the newest solution from a watch, as Python holds it.
type TakeCheckpoint<'a> = dyn Fn(Python, &Watch) -> PyResult<Option<Py<PyAny>>> + Sync + 'a;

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

/// The fields of `railga.engine.job.Budget`.
#[derive(FromPyObject)]
pub struct Budget {
    seconds: Option<f64>,
    iterations: Option<u64>,
    pub seed: u64,
    threads: usize,
    /// Takes the iterations so far and the new `(seconds, iteration, cost)` records. True stops the search.
    poll: Py<PyAny>,
    /// Takes each new best solution.
    on_solution: Option<Py<PyAny>>,
    /// Takes the name, tries, kept steps, gain and seconds of each kind of step, if the search counts them.
    on_steps: Option<Py<PyAny>>,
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
        let mut outcome = None;
        let checkpoint =
            |py: Python, watch: &Watch| watch.take_checkpoint().map(|best| out(py, &best)).transpose();
        let is_interrupted = self.watch(py, &checkpoint, Box::new(|watch| outcome = Some(work(watch))))?;
        let outcome = outcome.expect("the work has ended");
        let stop_reason = if is_interrupted { StopReason::Interrupted } else { outcome.stop_reason };
        Ok((out(py, &outcome.solution)?, outcome.cost, stop_reason.name()))
    }

    /// Whether Ctrl-C came. It takes `dyn`, so that threads and channels are compiled once for all searches.
    fn watch(
        &self,
        py: Python<'_>,
        checkpoint: &TakeCheckpoint,
        work: Box<dyn FnOnce(&Watch) + Send + '_>,
    ) -> PyResult<bool> {
        let mut watch = Watch::new(Limits { seconds: self.seconds, iterations: self.iterations });
        watch.wants_checkpoints = self.on_solution.is_some();
        let pool = pool(self.threads)?;
        let mut failure = None;
        let mut reported = 0;
        let mut poll = || {
            let news: Vec<_> =
                watch.history()[reported..].iter().map(|s| (s.seconds, s.iteration, s.cost)).collect();
            reported += news.len();
            let stop = Python::attach(|py| {
                if let Some((take, checkpoint)) = self.on_solution.as_ref().zip(checkpoint(py, &watch)?) {
                    take.call1(py, (checkpoint,))?;
                }
                self.poll.call1(py, (watch.iterations(), news))?.is_truthy(py)
            });
            if stop.map_err(|error| failure = failure.take().or(Some(error))).unwrap_or(true) {
                watch.interrupt();
            }
        };
        detached(py, || {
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
        if let Some((take, tally)) = self.on_steps.as_ref().zip(watch.tally.get()) {
            for (name, count) in tally.counts().iter() {
                let name = name.join(": ");
                take.call1(
                    py,
                    (name.trim_end_matches(": "), count.tried, count.kept, count.gain, count.seconds),
                )?;
            }
        }
        match failure {
            Some(error) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => Err(error),
            failure => Ok(failure.is_some()),
        }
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

/// The first of `items`, as many as `seconds` allow.
pub fn in_time<T>(items: Vec<T>, seconds: f64) -> impl Iterator<Item = T> {
    let started = Instant::now();
    items.into_iter().take_while(move |_| started.elapsed().as_secs_f64() < seconds)
}
