//! A hybrid genetic search for any problem that can take annealing steps.
//!
//! Founders are annealed from scratch. Then, generation by generation, each member takes a region from
//! another, is annealed there at a low heat, and is replaced if that made it better.
//!
//! Each of these tasks has its own random stream and starts from a stored solution. So under an iteration
//! limit, where an iteration is a step, the thread count cannot change the result.

use rand::RngExt;

use super::tuning::TUNING;
use super::walk::{Cooling, Member, Walk, counted, keep};
use super::{Outcome, StopReason, Watch, stream};
use crate::SortByNumber;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// None: as many as the budget can anneal well.
    pub population: Option<usize>,
    /// The share of the budget that goes to the founders.
    pub founding_share: f64,
    pub start_temperature: f64,
    pub graft_temperature: f64,
    pub end_temperature: f64,
    /// Whether to fill [`Watch::tally`].
    pub count_steps: bool,
}

impl Settings {
    fn founder_cooling(&self) -> Cooling {
        Cooling { hot: self.start_temperature, cold: self.end_temperature, early: TUNING.early_share }
    }

    fn graft_cooling(&self) -> Cooling {
        Cooling { hot: self.graft_temperature, cold: self.end_temperature, early: 0.0 }
    }
}

/// What [`first_solution`] gave, and how long it took.
#[derive(Clone, Debug)]
pub struct First<S> {
    pub solution: S,
    pub seconds: f64,
}

#[derive(Clone, Copy)]
enum Span {
    Steps(u64),
    Seconds(f64),
}

struct Hybrid<'a, W: Walk> {
    settings: Settings,
    seed: u64,
    watch: &'a Watch,
    walks: Vec<W>,
    size: usize,
    /// The least that a founder should get.
    founder_steps: f64,
    budget: Span,
    constructs_afresh: bool,
    /// Tasks so far, which number the random streams.
    tasks: u64,
    /// Cheapest first.
    members: Vec<Member<W::Solution>>,
}

/// A quick solution, and the share of the things that it had time for.
pub fn first_solution<W: Walk>(mut walk: W, seed: u64, watch: &Watch) -> (Outcome<W::Solution>, f64) {
    walk.reseed(stream(seed, u64::MAX / 2));
    let share = walk.construct_first(watch);
    let Member { cost, solution } = keep(&mut walk, watch);
    (Outcome { solution, cost, stop_reason: watch.halted().unwrap_or(StopReason::Completed) }, share)
}

/// Ends no worse than `first`. Runs on the current rayon pool.
pub fn search<W: Walk>(
    mut walk: W,
    first: &First<W::Solution>,
    settings: Settings,
    seed: u64,
    watch: &Watch,
) -> Outcome<W::Solution> {
    if settings.count_steps {
        watch.tally.get_or_init(Default::default);
    }
    let size = walk.size();
    let budget = match (watch.limits.iterations, watch.limits.seconds) {
        (Some(steps), _) => Span::Steps(steps),
        (None, Some(seconds)) => Span::Seconds(seconds),
        (None, None) => Span::Steps(walk.usual_steps()),
    };
    let constructs_afresh =
        !matches!(budget, Span::Seconds(seconds) if first.seconds > TUNING.slow_construction_share * seconds);
    // A quick founder gives a good answer early, and shows how fast steps are.
    let quick = match budget {
        Span::Steps(steps) => Span::Steps((10 * size as u64).min(steps / 20)),
        Span::Seconds(seconds) => Span::Seconds((2e-4 * size as f64).min(seconds / 20.0)),
    };
    let mut walks = vec![walk.clone(); rayon::current_num_threads().min(TUNING.most_members) - 1];
    walk.reseed(stream(seed, 0));
    walk.restore(&first.solution);
    let members = vec![anneal(&mut walk, quick, settings.founder_cooling(), watch)];
    let founder_steps = walk.founder_steps() * size as f64;
    walks.push(walk);
    let mut hybrid = Hybrid {
        settings,
        seed,
        watch,
        walks,
        size,
        founder_steps,
        budget,
        constructs_afresh,
        tasks: 1,
        members,
    };
    hybrid.run();
    let finished = if hybrid.is_optimal() { Some(StopReason::Optimal) } else { watch.finished() };
    let Member { cost, solution } = hybrid.members.swap_remove(0);
    Outcome { solution, cost, stop_reason: finished.unwrap_or(StopReason::Completed) }
}

impl<W: Walk> Hybrid<'_, W> {
    fn run(&mut self) {
        if self.size == 0 || self.is_optimal() || matches!(self.budget, Span::Steps(0)) {
            return;
        }
        if self.anneal_just_one() {
            return;
        }
        let (population, each) = self.founding();
        self.found(population, each);
        self.members.truncate(population);
        let mut stalled = 0;
        while self.watch.halted().is_none() && self.spent() < 1.0 && !self.is_optimal() {
            stalled = if self.breed() { 0 } else { stalled + 1 };
            if stalled >= TUNING.patience && self.spent() < 1.0 - self.settings.founding_share {
                self.members.truncate(population.div_ceil(4));
                self.found(population - self.members.len(), each);
                stalled = 0;
            }
        }
    }

    fn is_optimal(&self) -> bool {
        self.members[0].cost <= self.walks[0].goal()
    }

    /// The share of the budget that is gone.
    fn spent(&self) -> f64 {
        match self.budget {
            Span::Steps(steps) if self.watch.iterations() >= steps => 1.0,
            Span::Steps(steps) => self.watch.iterations() as f64 / steps as f64,
            Span::Seconds(seconds) => self.watch.seconds() / seconds,
        }
    }

    /// How many steps all threads have time for, at the pace so far.
    fn steps_in(&self, seconds: f64) -> f64 {
        seconds * self.walks.len() as f64 * self.watch.iterations().max(1) as f64 / self.watch.seconds()
    }

    /// Spends the whole budget on the first solution, if the walk can share that work and the budget is too small for
    /// two founders. Under an iteration limit it takes one thread, so that their number cannot change the result.
    fn anneal_just_one(&mut self) -> bool {
        let (watch, mut cooling) = (self.watch, self.settings.founder_cooling());
        let (left, steps) = match self.budget {
            Span::Steps(steps) => (Span::Steps(steps - watch.iterations()), steps as f64),
            Span::Seconds(seconds) => {
                let left = (seconds - watch.seconds()).max(0.0);
                (Span::Seconds(left), self.steps_in(left))
            }
        };
        let founders = steps / self.founder_steps;
        let is_large = self.size >= TUNING.least_size_for_one_annealing && founders < 2.0;
        let Some(together) =
            W::TOGETHER.filter(|_| self.settings.population.map_or(is_large, |members| members == 1))
        else {
            return false;
        };
        // A short annealing cannot mend all that a full heat breaks.
        cooling.hot = (cooling.hot * founders.sqrt()).clamp(cooling.cold.min(cooling.hot), cooling.hot);
        let (first, others) = self.walks.split_first_mut().expect("there is a thread");
        first.reseed(stream(self.seed, self.tasks));
        if self.constructs_afresh {
            first.construct(watch)
        } else {
            first.restore(&self.members[0].solution)
        }
        others.iter_mut().for_each(|other| other.clone_from(first));
        for (walk, number) in self.walks.iter_mut().zip(self.tasks + 1..) {
            walk.reseed(stream(self.seed, number));
        }
        let annealed = match left {
            Span::Seconds(seconds) if self.walks.len() > 1 => {
                together(&mut self.walks, seconds, cooling, watch)
            }
            left => anneal(&mut self.walks[0], left, cooling, watch),
        };
        self.members.push(annealed);
        self.members.sort_by_number(|each| each.cost);
        true
    }

    /// How many founders to anneal, and for how long each.
    fn founding(&self) -> (usize, Span) {
        let Settings { population, founding_share, .. } = self.settings;
        let threads = self.walks.len();
        let wanted = self.founder_steps;
        // With steps for only a few founders, there is little to gain from grafts and much from annealing.
        let share = |steps: f64, least: usize| {
            (least as f64 * wanted / steps)
                .clamp(founding_share, founding_share.max(TUNING.most_founding_share))
        };
        // A larger budget goes partly to more founders, and partly to longer ones.
        let affordable = |steps: f64| {
            ((steps / wanted).powf(TUNING.population_exponent) as usize).min(TUNING.most_members)
        };
        match self.budget {
            Span::Steps(steps) => {
                let steps = steps as f64 * share(steps as f64, 2);
                let population = population.unwrap_or(affordable(steps).max(2) & !1);
                (population, Span::Steps((steps / population as f64).min(1e7 * self.size as f64) as u64))
            }
            Span::Seconds(seconds) => {
                let left = (seconds - self.watch.seconds()).max(0.0);
                let steps = self.steps_in(left);
                let share = share(steps, threads.max(2));
                let population =
                    population.unwrap_or((affordable(steps * share) / threads * threads).max(threads).max(2));
                (population, Span::Seconds(left * share / population.div_ceil(threads) as f64))
            }
        }
    }

    fn found(&mut self, count: usize, each: Span) {
        let Self { watch, settings, constructs_afresh, .. } = *self;
        let best = &self.members[0].solution;
        let founders = run_tasks(&mut self.walks, count, self.seed, &mut self.tasks, |walk, _| {
            watch.halted().is_none().then(|| {
                if constructs_afresh {
                    walk.construct(watch)
                } else {
                    walk.restore(best)
                }
                anneal(walk, each, settings.founder_cooling(), watch)
            })
        });
        self.members.extend(founders.into_iter().flatten());
        self.members.sort_by_number(|each| each.cost);
    }

    /// One generation. True if any member changed.
    fn breed(&mut self) -> bool {
        let (watch, settings, members) = (self.watch, self.settings, &self.members);
        let count = members.len();
        // Towards the end, only the better members can still become the best.
        let left = (1.0 - self.spent()) / (1.0 - settings.founding_share);
        let (share, fewest) = if W::IS_ELITIST { (left.powi(3), 1) } else { (left, 2) };
        let hosts = ((count as f64 * share).ceil() as usize).clamp(count.min(fewest), count);
        let tasks = hosts.max(if matches!(self.budget, Span::Seconds(_)) { 4 * self.walks.len() } else { 8 });
        let mut random = stream(self.seed, u64::MAX - self.tasks);
        let donors: Vec<_> =
            (0..tasks).map(|task| (task % hosts + random.random_range(1..count.max(2))) % count).collect();
        let steps_left = match self.budget {
            Span::Steps(steps) => steps - watch.iterations(),
            Span::Seconds(_) => u64::MAX,
        };
        let children = run_tasks(&mut self.walks, tasks, self.seed, &mut self.tasks, |walk, task| {
            let most = steps_left / tasks as u64 + u64::from((task as u64) < steps_left % tasks as u64);
            (most > 0 && watch.halted().is_none()).then(|| {
                walk.restore(&members[task % hosts].solution);
                let started = watch.seconds();
                let size = walk.graft(&members[donors[task]].solution, watch) as u64;
                if let Some(tally) = watch.tally.get() {
                    tally.note(
                        ["graft", ""],
                        [members[task % hosts].cost, walk.cost()],
                        watch.seconds() - started,
                    );
                }
                let steps = (TUNING.graft_steps * size.max(4)).min(most);
                if walk.is_unpromising() {
                    // Finding that out was work too, and an iteration limit must bound it.
                    watch.count(steps.div_ceil(6));
                    return keep(walk, watch);
                }
                anneal(walk, Span::Steps(steps), settings.graft_cooling(), watch)
            })
        });
        let mut changed = false;
        for (task, child) in children.into_iter().enumerate() {
            let is_new = |child: &Member<_>| {
                self.members.iter().all(|m| (m.cost - child.cost).abs() > 1e-12 * m.cost.abs())
            };
            if let Some(child) =
                child.filter(|child| child.cost < self.members[task % hosts].cost && is_new(child))
            {
                self.members[task % hosts] = child;
                changed = true;
            }
        }
        self.members.sort_by_number(|each| each.cost);
        changed
    }
}

/// Runs `count` tasks, each on whichever walk is free and with the next random stream. Results are in order.
fn run_tasks<W: Walk, T: Send>(
    walks: &mut [W],
    count: usize,
    seed: u64,
    streams: &mut u64,
    task: impl Fn(&mut W, usize) -> T + Sync,
) -> Vec<T> {
    let first = std::mem::replace(streams, *streams + count as u64);
    crate::parallel::share_out(walks, count, |walk, index| {
        walk.reseed(stream(seed, first + index as u64));
        task(walk, index)
    })
}

/// Cools `walk` from `hot` to `cold`, and returns the best that it saw.
fn anneal<W: Walk>(walk: &mut W, span: Span, cooling: Cooling, watch: &Watch) -> Member<W::Solution> {
    let mut best = keep(walk, watch);
    // A snapshot takes time in proportion to the size, so the best is looked for only between batches.
    let batch = (walk.size() as u64 / 4).max(2);
    let (started, mut done) = (watch.seconds(), 0);
    loop {
        let (progress, steps) = match span {
            Span::Steps(steps) => (done as f64 / steps as f64, batch.min(steps - done)),
            Span::Seconds(seconds) => ((watch.seconds() - started) / seconds, batch),
        };
        if progress >= 1.0 || progress.is_nan() {
            return best;
        }
        let heat = cooling.at(progress);
        // Where steps are slow, a whole batch could outlast the span.
        let end = if let Span::Seconds(seconds) = span { started + seconds } else { f64::INFINITY };
        let taken = (0..steps)
            .take_while(|step| step % 8 > 0 || (watch.halted().is_none() && watch.seconds() < end))
            .map(|_| counted(walk, watch, |walk| walk.step(heat, watch)))
            .count();
        watch.count(taken as u64);
        done += steps;
        if best.is_beaten_by(walk.cost()) {
            best = keep(walk, watch);
        }
        if taken < steps as usize {
            return best;
        }
    }
}
