//! The paper's genetic algorithm. A flow's genes are its arcs, and one more that says whether it is served.
//!
//! Decoding takes the flows from the most profitable down. One that finds its arc full takes the other, and one
//! that finds both full is left out, so no member ever overloads an arc.

use rand::RngExt;

use super::model::Model;
use super::plan::{Plan, UNSERVED};
use crate::SortByNumber;
use crate::search::ga::{Costs, Encoding, Score};
use crate::search::{Random, Watch, genes};

pub struct ArcChoices<'m> {
    model: &'m Model,
    start: Option<&'m Plan>,
    order: Vec<usize>,
    /// How many random members are made for each that the first population keeps.
    pub founders_per_member: usize,
    /// The chance that a mutation changes a gene of each flow.
    pub flow_mutation_rate: f64,
}

impl<'m> ArcChoices<'m> {
    pub fn new(model: &'m Model, start: Option<&'m Plan>) -> Self {
        // Where all must be served, large flows go first, while there is still room.
        let key =
            |flow: usize| if model.serve_all { model.flows[flow].volume } else { model.best_margin(flow) };
        let mut order: Vec<_> = (0..model.flows.len()).collect();
        order.sort_by_number(|&each| -key(each));
        Self { model, start, order, founders_per_member: 1, flow_mutation_rate: 0.0 }
    }

    fn genes_per_flow(&self) -> usize {
        self.model.loops.len() + 1
    }
}

impl Encoding for ArcChoices<'_> {
    type Genome = Vec<u8>;
    type Workspace = Plan;
    type Solution = Plan;

    fn workspace(&self) -> Plan {
        vec![UNSERVED; self.model.flows.len() * self.model.loops.len()]
    }

    fn founders(&self, population: usize) -> usize {
        self.founders_per_member * population
    }

    fn founder(&self, index: usize, random: &mut Random) -> Vec<u8> {
        let mut genome = Vec::new();
        for flow in 0..self.model.flows.len() {
            if let Some(arcs) = self.start.filter(|_| index == 0).map(|plan| self.model.arcs(plan, flow)) {
                genome.extend(arcs.iter().map(|arc| arc & 1).chain([u8::from(arcs[0] != UNSERVED)]));
            } else {
                genome.extend(self.model.loops.iter().map(|_| u8::from(random.random::<bool>())).chain([1]));
            }
        }
        genome
    }

    /// Each flow is picked with an even chance, and then swaps its genes from a random point on.
    fn crossover(&self, parents: [&Vec<u8>; 2], random: &mut Random) -> [Vec<u8>; 2] {
        let ([mut a, mut b], length) = (parents.map(Vec::clone), self.genes_per_flow());
        for (a, b) in a.chunks_mut(length).zip(b.chunks_mut(length)) {
            if random.random() {
                let cut = random.random_range(0..length);
                a[cut..].swap_with_slice(&mut b[cut..]);
            }
        }
        [a, b]
    }

    fn mutate(&self, genome: &mut Vec<u8>, random: &mut Random) {
        let length = self.genes_per_flow();
        genes::some_of(self.model.flows.len(), self.flow_mutation_rate, random, |flow, random| {
            genome[flow * length + random.random_range(0..length)] ^= 1;
        });
    }

    fn evaluate(&self, genome: &Vec<u8>, plan: &mut Plan, _: &Watch) -> Score {
        let (model, loops) = (self.model, self.model.loops.len());
        let mut room: Vec<_> = model.loops.iter().map(|each| each.capacities).collect();
        let (mut profit, mut left_out) = (model.fixed_profit, 0.0);
        for &flow in &self.order {
            let (genes, volume) = (&genome[flow * (loops + 1)..][..=loops], model.flows[flow].volume);
            let arcs = &mut plan[flow * loops..][..loops];
            let wanted = model.serve_all || genes[loops] == 1;
            if wanted && room.iter().all(|room| room[0].max(room[1]) >= volume) {
                for ((arc, room), &gene) in arcs.iter_mut().zip(&mut room).zip(genes) {
                    *arc = gene ^ u8::from(room[usize::from(gene)] < volume);
                    room[usize::from(*arc)] -= volume;
                }
                profit += model.profit_of(flow, arcs);
            } else {
                arcs.fill(UNSERVED);
                left_out += f64::from(model.serve_all);
            }
        }
        Score { cost: 2.0 * model.unit * left_out - profit, feasible: left_out == 0.0 }
    }

    fn solution(&self, plan: &Plan) -> Plan {
        plan.clone()
    }

    /// In proportion to profit, which is counted from the worst member's if that is a loss.
    fn chance(&self, cost: f64, population: Costs) -> f64 {
        population.worst.max(0.0) - cost
    }
}
