//! `auto` and the bound. Model I is its knapsacks. For Model II, served sets are tried in the order of what they
//! lose against the tolls' bound; if that does not end in a proof, annealing goes on from the best.

use super::improve::Walker;
use super::loading::{Loader, Loading, Status};
use super::model::Model;
use super::plan::Plan;
use super::prices::Prices;
use super::tuning::{PROOF, TUNING};
use crate::SortByNumber;
use crate::search::{Outcome, StopReason, Watch, hybrid};

pub struct Solved {
    /// Its cost is minus the profit. If no way was found to serve all, it serves none at an infinite cost.
    pub outcome: Outcome<Loading>,
    /// No plan earns more.
    pub bound: f64,
    /// A loop that is proved unable to take every flow.
    pub blocked_at: Option<usize>,
}

struct Proof<'m> {
    model: &'m Model,
    watch: &'m Watch,
    loader: Loader<'m>,
    prices: Prices,
    best: Loading,
    /// The most that the sets tried could earn beyond what was found for them.
    untried: f64,
    statuses: Vec<Status>,
    /// The flows that may change sides, least loss first.
    flips: Vec<Flip>,
    /// The sets being tried lose more than the first, and at most the second.
    losses: [f64; 2],
    most_work: u64,
    deadline: f64,
    gave_up: bool,
}

#[derive(Clone, Copy)]
struct Flip {
    flow: usize,
    loss: f64,
    change: f64,
    /// The volume that this flip and all later ones can add, and can remove.
    reach: [f64; 2],
}

/// A `start` comes with the price of each flow that leaves it.
pub fn solve(
    model: &Model,
    start: Option<(&Plan, f64)>,
    settings: hybrid::Settings,
    seed: u64,
    watch: &Watch,
) -> Solved {
    let changes_count = start.is_some_and(|(_, price)| price > 0.0);
    let work = match watch.limits.iterations {
        _ if changes_count => 0,
        Some(iterations) => iterations.saturating_mul(PROOF.work_per_iteration).min(PROOF.usual_work),
        None => watch.limits.seconds.map_or(PROOF.usual_work, |_| u64::MAX),
    };
    let share = if watch.limits.iterations.is_some() { 1.0 } else { PROOF.time_share };
    let unproved = || watch.halted().unwrap_or(StopReason::Completed);
    let (best, bound, prices) = match prove(model, work, share, watch) {
        Ok(proved) => proved,
        Err(blocked_at) => {
            let outcome =
                Outcome { solution: Loading::none(model), cost: f64::INFINITY, stop_reason: unproved() };
            return Solved { outcome, bound: f64::INFINITY, blocked_at };
        }
    };
    let is_optimal = best.profit + model.negligible() >= bound;
    let has_no_steps = watch.limits.iterations == Some(0);
    let outcome = if !changes_count && (is_optimal || model.serve_all || has_no_steps) {
        let stop_reason = match is_optimal {
            true => StopReason::Optimal,
            false if model.serve_all => unproved(),
            false => watch.finished().unwrap_or(StopReason::Completed),
        };
        Outcome { cost: -best.profit, solution: best, stop_reason }
    } else {
        let first = hybrid::First { solution: best.clone(), seconds: 0.0 };
        let walker = Walker::new(model, &prices, best, bound, start.filter(|_| changes_count), watch);
        hybrid::search(walker, &first, settings, seed, watch)
    };
    Solved { outcome, bound, blocked_at: None }
}

/// The bound, and a loop that is proved unable to take every flow.
pub fn upper_bound(model: &Model, watch: &Watch) -> (f64, Option<usize>) {
    match prove(model, 5 * PROOF.usual_work, 1.0, watch) {
        Ok((_, bound, _)) => (bound, None),
        Err(blocked_at) => (Prices::new(model, watch).bound, blocked_at),
    }
}

/// The best loading found and a bound. Fails only if every flow must be served.
fn prove(
    model: &Model,
    most_work: u64,
    share: f64,
    watch: &Watch,
) -> Result<(Loading, f64, Prices), Option<usize>> {
    let (prices, mut loader) = (Prices::new(model, watch), Loader::new(model, None));
    if model.serve_all {
        let mut load =
            |efforts| loader.load(&vec![Status::Free; model.flows.len()], f64::NEG_INFINITY, efforts, watch);
        let quick =
            (most_work == 0).then(|| load(TUNING.packing.quick)).filter(|attempt| attempt.loading.is_some());
        let attempt = quick.unwrap_or_else(|| load(TUNING.packing.thorough));
        let loading = attempt.loading.ok_or(attempt.blocked_at)?;
        let bound = loading.profit.max(attempt.untried);
        return Ok((loading, bound, prices));
    }
    let best = greedy(model, &prices, &mut loader, watch);
    if watch.limits.iterations == Some(0) {
        let bound = prices.bound.max(best.profit);
        return Ok((best, bound, prices));
    }
    if most_work > 0 {
        watch.record(-best.profit, &best);
    }
    let status = |&margin: &f64| if margin > 0.0 { Status::Free } else { Status::Unserved };
    let mut proof = Proof {
        model,
        watch,
        loader,
        statuses: prices.margins.iter().map(status).collect(),
        flips: flips(model, &prices),
        prices,
        best,
        untried: f64::NEG_INFINITY,
        losses: [f64::NEG_INFINITY; 2],
        most_work,
        deadline: watch.limits.seconds.map_or(f64::INFINITY, |seconds| share * seconds),
        gave_up: false,
    };
    let bound = proof.widen();
    Ok((proof.best, bound, proof.prices))
}

/// Serves the flows by falling margin while they fit.
fn greedy(model: &Model, prices: &Prices, loader: &mut Loader, watch: &Watch) -> Loading {
    let (mut room, mut served) = (model.throughput, Vec::new());
    for &number in &prices.ranking {
        if prices.margins[number] + prices.passage >= 0.0 && model.flows[number].volume <= room {
            room -= model.flows[number].volume;
            served.push(number);
        }
    }
    let mut dropped = 0;
    loop {
        let mut statuses = vec![Status::Unserved; model.flows.len()];
        served[..served.len().saturating_sub(dropped)]
            .iter()
            .for_each(|&number| statuses[number] = Status::Free);
        let is_out_of_time = watch.limits.iterations == Some(0) || watch.halted().is_some();
        let efforts = if is_out_of_time { TUNING.packing.minimal } else { TUNING.packing.quick };
        if let Some(loading) = loader.load(&statuses, f64::NEG_INFINITY, efforts, watch).loading {
            return loading;
        }
        dropped += 1 + if is_out_of_time { 2 * dropped + served.len() / 200 } else { dropped / 2 };
    }
}

fn flips(model: &Model, prices: &Prices) -> Vec<Flip> {
    let flip = |(flow, &margin): (usize, &f64)| {
        let volume = model.flows[flow].volume;
        let change = if margin > 0.0 { -volume } else { volume };
        (volume > 0.0 && margin.is_finite()).then_some(Flip {
            flow,
            loss: volume * margin.abs(),
            change,
            reach: [0.0; 2],
        })
    };
    let mut flips: Vec<_> = prices.margins.iter().enumerate().filter_map(flip).collect();
    flips.sort_by_number(|each| each.loss);
    let mut reach = [0.0; 2];
    for flip in flips.iter_mut().rev() {
        reach[usize::from(flip.change < 0.0)] += flip.change.abs();
        flip.reach = reach;
    }
    flips
}

impl Proof<'_> {
    /// Tries the sets within ever larger losses, and returns the bound.
    fn widen(&mut self) -> f64 {
        let served =
            self.model.flows.iter().zip(&self.statuses).filter(|(_, status)| **status == Status::Free);
        let volume = served.map(|(flow, _)| flow.volume).sum();
        let (mut proved, mut reach) = (0.0, self.gap() / 4096.0);
        while self.gap() > proved {
            self.losses = [self.losses[1], reach];
            self.explore(0, 0.0, volume, 0);
            if self.gave_up {
                break;
            }
            (proved, reach) = (reach, 2.0 * reach);
        }
        let rest = if self.gave_up { self.prices.bound - proved } else { f64::NEG_INFINITY };
        rest.max(self.best.profit).max(self.untried).min(self.prices.bound.max(self.best.profit))
    }

    /// Only a set that loses less than this can be better than the best.
    fn gap(&self) -> f64 {
        self.prices.bound - self.best.profit - self.model.negligible()
    }

    /// Tries the current set, and all that follow from it by flips from `next` on.
    fn explore(&mut self, next: usize, loss: f64, volume: f64, depth: usize) {
        let (throughput, passage) = (self.model.throughput, self.prices.passage);
        // Volumes that are not whole may round another way here than in the loader, which has the last word.
        let overflows = |volume: f64| volume > throughput * (1.0 + 1e-12);
        let in_all = loss + passage * (throughput - volume).max(0.0);
        self.loader.packer.work += 4;
        if !overflows(volume) && in_all > self.losses[0] && in_all <= self.losses[1].min(self.gap()) {
            let cutoff = self.best.profit + self.model.negligible();
            let attempt = self.loader.load(&self.statuses, cutoff, &TUNING.packing.thorough[..2], self.watch);
            self.untried = self.untried.max(attempt.untried);
            if let Some(better) = attempt.loading {
                self.watch.record(-better.profit, &better);
                self.best = better;
            }
        }
        self.gave_up |= self.loader.packer.work > self.most_work
            || depth > PROOF.most_depth
            || self.watch.seconds() > self.deadline
            || self.watch.halted().is_some();
        for place in next..self.flips.len() {
            let Flip { flow, loss: more, change, reach: [added, removed] } = self.flips[place];
            let least = loss + more + passage * (throughput - volume - added).max(0.0);
            if self.gave_up || least > self.losses[1].min(self.gap()) || overflows(volume - removed) {
                return;
            }
            let before = self.statuses[flow];
            self.statuses[flow] = if change > 0.0 { Status::Free } else { Status::Unserved };
            self.explore(place + 1, loss + more, volume + change, depth + 1);
            self.statuses[flow] = before;
        }
    }
}
