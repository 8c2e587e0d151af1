//! The paper's upper level (section 3.6): block orders as the genomes of the genetic algorithm.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::dispatch::Dispatcher;
use super::instance::BlockId;
use super::labelling::Moves;
use super::model::Model;
use super::plan::Plan;
use super::tuning::GENETIC;
use crate::SortByNumber;
use crate::search::ga::{Encoding, Score};
use crate::search::permutation::{order_crossover, swap_mutation};
use crate::search::{Random, Watch};

/// Most cars, longest, heaviest, most car distance, furthest.
const CRITERIA: usize = 5;

pub struct BlockOrders<'m> {
    pub model: &'m Model,
    pub moves: Moves,
    /// How many members of a first population follow a criterion. The rest are random.
    pub sorted_founders: usize,
}

impl BlockOrders<'_> {
    fn key(&self, criterion: usize, id: BlockId) -> f64 {
        let block = &self.model.instance.blocks[id];
        let distance = if self.model.servable[id] { self.model.direct_distance(id) } else { 0.0 };
        [block.cars, block.length, block.weight, block.cars * distance, distance][criterion]
    }
}

impl<'m> Encoding for BlockOrders<'m> {
    type Genome = Vec<u32>;
    type Workspace = Dispatcher<'m>;
    type Solution = Plan;

    fn workspace(&self) -> Dispatcher<'m> {
        Dispatcher::new(self.model, self.moves)
    }

    fn founder(&self, index: usize, random: &mut Random) -> Vec<u32> {
        let blocks = self.model.instance.blocks.indices();
        let mut order: Vec<u32> = blocks.clone().map(BlockId::raw).collect();
        order.shuffle(random);
        if index < self.sorted_founders {
            let noise = if index < CRITERIA { 0.0 } else { GENETIC.key_noise };
            let key = |block| self.key(index % CRITERIA, block) * (1.0 + noise * random.random::<f64>());
            let keys: Vec<f64> = blocks.map(key).collect();
            order.sort_by_number(|&each| -keys[each as usize]);
        }
        order
    }

    fn crossover(&self, parents: [&Vec<u32>; 2], random: &mut Random) -> [Vec<u32>; 2] {
        order_crossover(parents.map(Vec::as_slice), random)
    }

    fn mutate(&self, order: &mut Vec<u32>, random: &mut Random) {
        swap_mutation(order, random);
    }

    fn evaluate(&self, order: &Vec<u32>, dispatcher: &mut Dispatcher<'m>, watch: &Watch) -> Score {
        let cost =
            dispatcher.decode(order.iter().copied().map(BlockId::from_raw), || watch.halted().is_some());
        Score { cost, feasible: true }
    }

    fn solution(&self, dispatcher: &Dispatcher<'m>) -> Plan {
        dispatcher.design.plan()
    }
}
