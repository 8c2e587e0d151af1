//! A generational genetic algorithm for any encoding (Moniz et al., section 3.6).
//!
//! All random draws happen on one stream, between the parallel evaluations, or on a member's own, so the thread
//! count cannot change the result.

use rand::RngExt;

use super::{Outcome, Random, StopReason, Watch, stream};
use crate::SortByNumber;
use crate::parallel::share_out;

/// What a problem gives the engine. Lower costs are better.
pub trait Encoding: Sync {
    type Genome: Clone + PartialEq + Send + Sync;
    /// One thread's working memory. No result may depend on what it held before.
    type Workspace: Send;
    type Solution: Clone + Send + 'static;

    fn workspace(&self) -> Self::Workspace;
    /// How many founders are made, of which the best `population` are kept.
    fn founders(&self, population: usize) -> usize {
        population
    }
    /// Member `index` of a first population.
    fn founder(&self, index: usize, random: &mut Random) -> Self::Genome;
    fn crossover(&self, parents: [&Self::Genome; 2], random: &mut Random) -> [Self::Genome; 2];
    fn mutate(&self, genome: &mut Self::Genome, random: &mut Random);
    /// Whether each new member goes through [`Self::improve`] before it is evaluated.
    fn improves(&self) -> bool {
        false
    }
    /// Makes a genome better by other means than breeding.
    fn improve(&self, _: &mut Self::Genome, _: &mut Self::Workspace, _: Random, _: &Watch) {}
    /// Decodes `genome` into `workspace`. If `watch` halts it, the workspace still holds a valid solution.
    fn evaluate(&self, genome: &Self::Genome, workspace: &mut Self::Workspace, watch: &Watch) -> Score;
    fn solution(&self, workspace: &Self::Workspace) -> Self::Solution;
    /// A member's weight on the roulette wheel, 0 or more. By default, how far it is below the worst.
    fn chance(&self, cost: f64, population: Costs) -> f64 {
        population.worst - cost
    }
}

/// The costs of a population.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    pub total: f64,
    pub worst: f64,
}

/// A genome's cost, with any penalties for the rules that it breaks.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub cost: f64,
    pub feasible: bool,
}

impl Score {
    const UNKNOWN: Self = Self { cost: f64::INFINITY, feasible: false };

    /// Any feasible score beats any other.
    fn beats(self, other: Self) -> bool {
        (!self.feasible, self.cost) < (!other.feasible, other.cost)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Selection {
    /// The cheapest of so many members.
    Tournament(usize),
    /// In proportion to [`Encoding::chance`].
    Roulette,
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
    pub selection: Selection,
    /// How many of the best feasible members are copied unchanged. Less than `population`.
    pub elites: usize,
    pub crossover: Rate,
    pub mutation: Rate,
    /// Generations without improvement after which a population has converged.
    pub patience: u64,
    /// Whether a converged population gives way to a new one while a limit is left to use.
    pub restart: bool,
    /// Without a limit of the caller's, the search ends after this many generations.
    pub max_generations: u64,
}

#[derive(Clone)]
struct Member<G> {
    genome: G,
    score: Option<Score>,
}

impl<G> Member<G> {
    fn fitness(&self) -> Score {
        self.score.unwrap_or(Score::UNKNOWN)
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
    best: Option<(Score, E::Solution)>,
    /// For the roulette: the running sum of the members' chances.
    wheel: Vec<f64>,
}

/// Runs on the current rayon pool. The cost is infinite if no member was ever feasible.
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
        wheel: Vec::new(),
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
        if !watch.is_limited() && watch.iterations() >= settings.max_generations {
            break StopReason::Completed;
        }
        watch.count(1);
        if stalled >= settings.patience {
            engine.found();
            stalled = 0;
        } else {
            let before = engine.best_score();
            engine.breed(stalled as f64 / settings.patience as f64);
            stalled = if engine.best_score().beats(before) { 0 } else { stalled + 1 };
        }
    };
    let (score, solution) = engine.best.expect("the first member is always evaluated");
    Outcome { solution, cost: if score.feasible { score.cost } else { f64::INFINITY }, stop_reason }
}

impl<E: Encoding> Engine<'_, E> {
    fn found(&mut self) {
        let founders = self.encoding.founders(self.settings.population);
        let in_time = (0..founders).take_while(|&index| index == 0 || self.watch.halted().is_none());
        let founder = |index| Member { genome: self.encoding.founder(index, &mut self.random), score: None };
        self.population = in_time.map(founder).collect();
        self.evaluate();
        self.population.truncate(self.settings.population);
    }

    fn best_score(&self) -> Score {
        let best_feasible = self.population.iter().map(Member::fitness).find(|score| score.feasible);
        best_feasible.unwrap_or(self.population[0].fitness())
    }

    fn select(&mut self) -> usize {
        let size = self.population.len();
        match self.settings.selection {
            // The population is sorted, so the lowest index drawn wins.
            Selection::Tournament(rivals) => {
                (0..rivals).map(|_| self.random.random_range(0..size)).min().unwrap_or(0)
            }
            Selection::Roulette => {
                let spin = self.random.random::<f64>() * self.wheel[size - 1];
                self.wheel.partition_point(|&sum| sum <= spin).min(size - 1)
            }
        }
    }

    fn breed(&mut self, stalled: f64) {
        let Settings { population: size, elites, crossover, mutation, .. } = self.settings;
        let copies = (size as f64 * (1.0 - crossover.at(stalled))).round() as usize;
        let costs = self.population.iter().map(|member| member.fitness().cost);
        let costs = Costs { total: costs.clone().sum(), worst: costs.fold(f64::NEG_INFINITY, f64::max) };
        self.wheel.clear();
        self.wheel.extend(self.population.iter().scan(0.0, |sum, member| {
            *sum += self.encoding.chance(member.fitness().cost, costs).max(f64::MIN_POSITIVE);
            Some(*sum)
        }));
        let feasible = self.population.iter().filter(|member| member.fitness().feasible);
        let mut next: Vec<_> = feasible.take(elites).cloned().collect();
        let elites = next.len();
        while next.len() < copies {
            let chosen = self.select();
            next.push(self.population[chosen].clone());
        }
        while next.len() < size {
            let parents = [self.select(), self.select()].map(|index| &self.population[index]);
            for genome in self.encoding.crossover(parents.map(|parent| &parent.genome), &mut self.random) {
                let score =
                    parents.iter().find(|parent| parent.genome == genome).and_then(|parent| parent.score);
                next.push(Member { genome, score });
            }
        }
        next.truncate(size);
        for member in &mut next[elites..] {
            if self.random.random::<f64>() < mutation.at(stalled) {
                self.encoding.mutate(&mut member.genome, &mut self.random);
                member.score = None;
            }
        }
        self.population = next;
        self.evaluate();
    }

    fn evaluate(&mut self) {
        let (encoding, watch, population) = (self.encoding, self.watch, &self.population);
        let record = self.best.as_ref().map(|best| best.0);
        let seed: Option<u64> = encoding.improves().then(|| self.random.random());
        let evaluated = share_out(&mut self.workspaces, population.len(), |workspace, index| {
            let owed = index == 0 && record.is_none();
            (population[index].score.is_none() && (owed || watch.halted().is_none())).then(|| {
                let improved = seed.map(|seed| {
                    let mut genome = population[index].genome.clone();
                    encoding.improve(&mut genome, workspace, stream(seed, index as u64), watch);
                    genome
                });
                let score = encoding.evaluate(
                    improved.as_ref().unwrap_or(&population[index].genome),
                    workspace,
                    watch,
                );
                (
                    index,
                    improved,
                    score,
                    record.is_none_or(|record| score.beats(record)).then(|| encoding.solution(workspace)),
                )
            })
        });
        for (index, improved, score, solution) in evaluated.into_iter().flatten() {
            if let Some(genome) = improved {
                self.population[index].genome = genome;
            }
            self.population[index].score = Some(score);
            if let Some(solution) =
                solution.filter(|_| self.best.as_ref().is_none_or(|best| score.beats(best.0)))
            {
                if score.feasible {
                    watch.record(score.cost, &solution);
                }
                self.best = Some((score, solution));
            }
        }
        self.population.sort_by_number(|each| each.fitness().cost);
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
        fn evaluate(&self, genome: &u64, workspace: &mut u64, _: &Watch) -> Score {
            *workspace = *genome;
            Score { cost: genome.count_ones().into(), feasible: true }
        }
        fn solution(&self, workspace: &u64) -> u64 {
            *workspace
        }
    }

    fn run(limits: Limits) -> (Outcome<u64>, u64) {
        let (crossover, mutation) = (Rate { low: 0.6, high: 0.9 }, Rate { low: 0.2, high: 0.5 });
        let settings = Settings {
            population: 20,
            selection: Selection::Tournament(2),
            max_generations: u64::MAX,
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
