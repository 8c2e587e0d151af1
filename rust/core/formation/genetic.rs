//! Martinelli and Teng's genetic algorithm. Their string has a bit for each itinerary and is cut only between
//! shipments, so it is held as one gene for each shipment: the place of its set bit.

use index_vec::IndexVec;

use super::design::Design;
use super::improve::Walker;
use super::instance::{ShipmentId, TrainId};
use super::model::Model;
use super::plan::Plan;
use super::router::Router;
use crate::parallel;
use crate::search::ga::{Encoding, Score};
use crate::search::genes::Alleles;
use crate::search::{Random, Walk, Watch, genes};

pub struct ItineraryChoices<'m> {
    model: &'m Model,
    /// At least one for each shipment. The first is that of the plan in force, if there is one.
    choices: IndexVec<ShipmentId, Alleles<Vec<TrainId>>>,
    has_start: bool,
    pub gene_mutation_rate: f64,
    /// For each car beyond a hard rule.
    pub penalty: f64,
    /// The steps of `auto` that each new member gets.
    pub local_steps: u64,
}

impl<'m> ItineraryChoices<'m> {
    /// If `watch` halts the listing of itineraries, the shipments left get one each.
    pub fn new(model: &'m Model, most: usize, start: Option<&Plan>, watch: &Watch) -> Self {
        let listed = |router: &mut Router, id: usize| {
            let given = start.map(|plan| &plan[id]).filter(|trains| !trains.is_empty() && model.movable[id]);
            let mut choices = vec![given.unwrap_or(&model.usual[id]).clone()];
            if model.movable[id] && watch.halted().is_none() {
                let first = choices[0].clone();
                choices.extend(
                    router.list(id.into(), most).itineraries.into_iter().filter(|other| *other != first),
                );
            }
            choices
        };
        let mut routers = vec![Router::new(model); rayon::current_num_threads()];
        let choices = parallel::share_out(&mut routers, model.movable.len(), listed);
        let penalty = model.typical_trip();
        Self {
            model,
            choices: choices.into_iter().map(Alleles::new).collect(),
            gene_mutation_rate: 0.0,
            penalty,
            has_start: start.is_some(),
            local_steps: 0,
        }
    }

    fn decode(&self, genome: &[u32], plan: &mut Plan) {
        for ((trains, choices), &gene) in plan.iter_mut().zip(&self.choices).zip(genome) {
            trains.clone_from(&choices.get(gene));
        }
    }
}

impl<'m> Encoding for ItineraryChoices<'m> {
    type Genome = Vec<u32>;
    type Workspace = (Plan, Design<'m>, Option<Walker<'m>>);
    type Solution = Plan;

    fn workspace(&self) -> Self::Workspace {
        (
            self.model.usual.clone(),
            Design::new(self.model),
            self.improves().then(|| Walker::new(self.model, None)),
        )
    }

    fn founder(&self, index: usize, random: &mut Random) -> Vec<u32> {
        self.choices
            .iter()
            .map(|choices| if index == 0 && self.has_start { 0 } else { choices.random(random) })
            .collect()
    }

    fn crossover(&self, parents: [&Vec<u32>; 2], random: &mut Random) -> [Vec<u32>; 2] {
        genes::one_point_crossover(parents, random)
    }

    fn mutate(&self, genome: &mut Vec<u32>, random: &mut Random) {
        genes::some_of(genome.len(), self.gene_mutation_rate, random, |at, random| {
            genome[at] = self.choices[at].random(random);
        });
    }

    fn improves(&self) -> bool {
        self.local_steps > 0
    }

    fn improve(
        &self,
        genome: &mut Vec<u32>,
        (plan, _, walker): &mut Self::Workspace,
        random: Random,
        watch: &Watch,
    ) {
        let Some(walker) = walker else { return };
        self.decode(genome, plan);
        walker.reseed(random);
        walker.restore(plan);
        walker.descend(self.local_steps, watch);
        for ((choices, gene), trains) in self.choices.iter().zip(genome).zip(walker.snapshot().1) {
            *gene = choices.gene_for(|choice| *choice == trains, || trains.clone());
        }
    }

    fn evaluate(&self, genome: &Vec<u32>, (plan, design, _): &mut Self::Workspace, _: &Watch) -> Score {
        self.decode(genome, plan);
        design.load(plan);
        Score { cost: design.cost() + self.penalty * design.excess(), feasible: design.is_feasible() }
    }

    fn solution(&self, (plan, ..): &Self::Workspace) -> Plan {
        plan.clone()
    }
}
