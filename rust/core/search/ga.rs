//! A generational genetic algorithm for any encoding (Moniz et al., section 3.6).
//!
//! All random draws happen on one stream, between the parallel evaluations, so the thread count
//! cannot change the result.

use rand::RngExt;

use super::{Outcome, Random, StopReason, Watch, share_out, stream};

/// What a problem gives the engine. Lower costs are better.
pub trait Encoding: Sync {
    type Genome: Clone + PartialEq + Send + Sync;
    /// One thread's working memory. No result may depend on what it held before.
    type Workspace: Send;
    type Solution: Send;

    fn workspace(&self) -> Self::Workspace;
    /// Member `index` of a first population.
    fn founder(&self, index: usize, random: &mut Random) -> Self::Genome;
    fn crossover(&self, parents: [&Self::Genome; 2], random: &mut Random) -> [Self::Genome; 2];
    fn mutate(&self, genome: &mut Self::Genome, random: &mut Random);
    /// Decodes `genome` into `workspace`. If `watch` halts it, the workspace still holds a valid solution.
    fn evaluate(&self, genome: &Self::Genome, workspace: &mut Self::Workspace, watch: &Watch) -> f64;
    fn solution(&self, workspace: &Self::Workspace) -> Self::Solution;
}

/// A rate that climbs from `low` to `high` while the best cost stands still. Equal ends fix it.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub low: f64,
    pub high: f64,
}

impl Rate {
    fn at(self, stalled: f64) -> f64 {
        self.low + (self.high - self.low) * stalled
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub population: usize,
    pub tournament: usize,
    /// How many of the best are copied unchanged. Less than `population`.
    pub elites: usize,
    pub crossover: Rate,
    pub mutation: Rate,
    /// Generations without improvement after which a population has converged.
    pub patience: u64,
    /// Whether a converged population gives way to a new one while a limit is left to use.
    pub restart: bool,
}

#[derive(Clone)]
struct Member<G> {
    genome: G,
    cost: Option<f64>,
}

impl<G> Member<G> {
    fn fitness(&self) -> f64 {
        self.cost.unwrap_or(f64::INFINITY)
    }
}

struct Engine<'a, E: Encoding> {
    encoding: &'a E,
    settings: Settings,
    watch: &'a Watch,
    random: Random,
    workspaces: Vec<E::Workspace>,
    /// Cheapest first, once evaluated.
    population: Vec<Member<E::Genome>>,
    best: Option<(f64, E::Solution)>,
}

/// Runs on the current rayon pool.
pub fn evolve<E: Encoding>(
    encoding: &E,
    settings: Settings,
    seed: u64,
    watch: &Watch,
) -> Outcome<E::Solution> {
    let threads = rayon::current_num_threads().min(settings.population);
    let mut engine = Engine {
        encoding,
        settings,
        watch,
        random: stream(seed, 0),
        workspaces: (0..threads).map(|_| encoding.workspace()).collect(),
        population: Vec::new(),
        best: None,
    };
    engine.found();
    let mut stalled = 0;
    let stop_reason = loop {
        if let Some(reason) = watch.finished() {
            break reason;
        }
        if stalled >= settings.patience && !(settings.restart && watch.is_limited()) {
            break StopReason::Converged;
        }
        watch.count(1);
        if stalled >= settings.patience {
            engine.found();
            stalled = 0;
        } else {
            let before = engine.population[0].fitness();
            engine.breed(stalled as f64 / settings.patience as f64);
            stalled = if engine.population[0].fitness() < before { 0 } else { stalled + 1 };
        }
    };
    let (cost, solution) = engine.best.expect("the first member is always evaluated");
    Outcome { solution, cost, stop_reason }
}

impl<E: Encoding> Engine<'_, E> {
    fn found(&mut self) {
        let founder = |index| Member { genome: self.encoding.founder(index, &mut self.random), cost: None };
        self.population = (0..self.settings.population).map(founder).collect();
        self.evaluate();
    }

    /// The population is sorted, so the lowest index drawn wins the tournament.
    fn select(&mut self) -> usize {
        let size = self.population.len();
        (0..self.settings.tournament).map(|_| self.random.random_range(0..size)).min().unwrap_or(0)
    }

    fn breed(&mut self, stalled: f64) {
        let Settings { population: size, elites, crossover, mutation, .. } = self.settings;
        let copies = (size as f64 * (1.0 - crossover.at(stalled))).round() as usize;
        let mut next = self.population[..elites].to_vec();
        while next.len() < copies {
            let chosen = self.select();
            next.push(self.population[chosen].clone());
        }
        while next.len() < size {
            let parents = [self.select(), self.select()].map(|index| &self.population[index]);
            for genome in self.encoding.crossover(parents.map(|parent| &parent.genome), &mut self.random) {
                let cost =
                    parents.iter().find(|parent| parent.genome == genome).and_then(|parent| parent.cost);
                next.push(Member { genome, cost });
            }
        }
        next.truncate(size);
        for member in &mut next[elites..] {
            if self.random.random::<f64>() < mutation.at(stalled) {
                self.encoding.mutate(&mut member.genome, &mut self.random);
                member.cost = None;
            }
        }
        self.population = next;
        self.evaluate();
    }

    fn evaluate(&mut self) {
        let (encoding, watch, population) = (self.encoding, self.watch, &self.population);
        let record = self.best.as_ref().map(|best| best.0);
        let evaluated = share_out(&mut self.workspaces, population.len(), |workspace, index| {
            let owed = index == 0 && record.is_none();
            (population[index].cost.is_none() && (owed || watch.halted().is_none())).then(|| {
                let cost = encoding.evaluate(&population[index].genome, workspace, watch);
                (index, cost, record.is_none_or(|record| cost < record).then(|| encoding.solution(workspace)))
            })
        });
        for (index, cost, solution) in evaluated.into_iter().flatten() {
            self.population[index].cost = Some(cost);
            if let Some(solution) = solution.filter(|_| self.best.as_ref().is_none_or(|best| cost < best.0)) {
                self.best = Some((cost, solution));
                watch.record(cost);
            }
        }
        self.population.sort_by(|a, b| a.fitness().total_cmp(&b.fitness()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Limits;

    /// Forty bits; the cost is the number that are set.
    struct Bits;

    impl Encoding for Bits {
        type Genome = u64;
        type Workspace = u64;
        type Solution = u64;

        fn workspace(&self) -> u64 {
            0
        }
        fn founder(&self, _: usize, random: &mut Random) -> u64 {
            random.random_range(0..1 << 40)
        }
        fn crossover(&self, [a, b]: [&u64; 2], random: &mut Random) -> [u64; 2] {
            let mask: u64 = random.random();
            [a & mask | b & !mask, b & mask | a & !mask]
        }
        fn mutate(&self, genome: &mut u64, random: &mut Random) {
            *genome ^= 1 << random.random_range(0..40);
        }
        fn evaluate(&self, genome: &u64, workspace: &mut u64, _: &Watch) -> f64 {
            *workspace = *genome;
            genome.count_ones().into()
        }
        fn solution(&self, workspace: &u64) -> u64 {
            *workspace
        }
    }

    fn run(limits: Limits) -> (Outcome<u64>, u64) {
        let (crossover, mutation) = (Rate { low: 0.6, high: 0.9 }, Rate { low: 0.2, high: 0.5 });
        let settings = Settings {
            population: 20,
            tournament: 2,
            elites: 1,
            crossover,
            mutation,
            patience: 80,
            restart: true,
        };
        let watch = Watch::new(limits);
        (evolve(&Bits, settings, 1, &watch), watch.iterations())
    }

    #[test]
    fn another_encoding_converges_to_its_optimum() {
        let (outcome, _) = run(Limits::default());
        assert_eq!((outcome.solution, outcome.stop_reason), (0, StopReason::Converged));
    }

    #[test]
    fn a_limit_is_used_up_by_restarts_that_keep_the_best() {
        let (outcome, generations) = run(Limits { iterations: Some(1000), seconds: None });
        assert_eq!((outcome.solution, outcome.stop_reason, generations), (0, StopReason::Iterations, 1000));
    }

    #[test]
    fn no_time_still_gives_a_solution() {
        let (outcome, _) = run(Limits { iterations: None, seconds: Some(0.0) });
        assert_eq!(outcome.stop_reason, StopReason::TimeLimit);
        assert_eq!(outcome.cost, f64::from(outcome.solution.count_ones()));
    }
}
