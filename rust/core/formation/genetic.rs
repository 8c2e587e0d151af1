//! Martinelli and Teng's genetic algorithm. Their string has a bit for each itinerary and is cut only between
//! shipments, so it is held as one gene for each shipment: the place of its set bit.

use index_vec::IndexVec;
use rand::RngExt;

use super::design::Design;
use super::instance::{ShipmentId, TrainId};
use super::model::Model;
use super::plan::Plan;
use super::router::Router;
use crate::parallel;
use crate::search::ga::{Encoding, Score};
use crate::search::{Random, Watch, genes};

pub struct ItineraryChoices<'m> {
    model: &'m Model,
    /// At least one for each shipment. The first is that of the plan in force, if there is one.
    choices: IndexVec<ShipmentId, Vec<Vec<TrainId>>>,
    has_start: bool,
    pub gene_mutation_rate: f64,
    /// For each car beyond a hard rule.
    pub penalty: f64,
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
        Self { model, choices: choices.into(), has_start: start.is_some(), gene_mutation_rate: 0.0, penalty }
    }
}

impl<'m> Encoding for ItineraryChoices<'m> {
    type Genome = Vec<u16>;
    type Workspace = (Plan, Design<'m>);
    type Solution = Plan;

    fn workspace(&self) -> Self::Workspace {
        (self.model.usual.clone(), Design::new(self.model))
    }

    fn founder(&self, index: usize, random: &mut Random) -> Vec<u16> {
        let gene = |choices: &Vec<_>| {
            if index == 0 && self.has_start { 0 } else { random.random_range(0..choices.len()) }
        };
        self.choices.iter().map(gene).map(|gene| gene as u16).collect()
    }

    fn crossover(&self, parents: [&Vec<u16>; 2], random: &mut Random) -> [Vec<u16>; 2] {
        genes::one_point_crossover(parents, random)
    }

    fn mutate(&self, genome: &mut Vec<u16>, random: &mut Random) {
        genes::some_of(genome.len(), self.gene_mutation_rate, random, |at, random| {
            genome[at] = random.random_range(0..self.choices[at].len()) as u16;
        });
    }

    fn evaluate(&self, genome: &Vec<u16>, (plan, design): &mut Self::Workspace, _: &Watch) -> Score {
        for ((trains, choices), &gene) in plan.iter_mut().zip(&self.choices).zip(genome) {
            trains.clone_from(&choices[usize::from(gene)]);
        }
        design.load(plan);
        Score { cost: design.cost() + self.penalty * design.excess(), feasible: design.is_feasible() }
    }

    fn solution(&self, (plan, _): &Self::Workspace) -> Plan {
        plan.clone()
    }
}
