//! The paper's genetic algorithm: one gene for each shipment, which picks one of its legal paths.
//!
//! A gene holds neither a part of a shipment nor a block's route, so the caller must refuse rules that need them.

use std::collections::HashMap;

use index_vec::IndexVec;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::design::Design;
use super::improve::Walker;
use super::instance::{BlockKey, ClassId, ShipmentId};
use super::model::Model;
use super::paths::legal_paths;
use super::plan::{Plan, Trip};
use super::tuning::GENETIC;
use crate::network::{PairTable, YardId};
use crate::search::ga::{Costs, Encoding, Score};
use crate::search::genes::Alleles;
use crate::search::{Random, Walk, Watch, genes};
use crate::{TOLERANCE, parallel};

pub struct PathChoices<'m> {
    model: &'m Model,
    /// Each shipment's paths with their costs, at least one. The empty path leaves it unserved.
    choices: IndexVec<ShipmentId, Alleles<(Vec<YardId>, f64)>>,
    /// A plan in force is the first founder.
    start: Option<Vec<u32>>,
    by_ends: HashMap<BlockKey, Vec<ShipmentId>>,
    watch: &'m Watch,
    /// The chance that a mutation changes each gene.
    pub gene_mutation_rate: f64,
    /// How many founders come from the heuristic. The rest are random.
    pub feasible_founders: usize,
    /// The charge for each broken limit, and for each typical shipment by which it is broken.
    pub penalty: f64,
    /// Whether the shipments that do not fit in a new member are rerouted, and the steps of `auto` that it then gets.
    pub repair: bool,
    pub local_steps: u64,
}

/// The loads of one genome.
pub struct Loads<'m> {
    walker: Option<Walker<'m>>,
    genome: Vec<u32>,
    /// Cars by class and pair of yards; below 0 where no block is built.
    blocks: PairTable<f64>,
    built: Vec<BlockKey>,
    reclassified: Vec<f64>,
    next_blocks: HashMap<BlockKey, YardId>,
}

impl<'m> PathChoices<'m> {
    /// With the paper's mutation rate. If `watch` halts the listing of paths, the shipments left get none.
    pub fn new(model: &'m Model, most_paths: usize, start: Option<&Plan>, watch: &'m Watch) -> Self {
        let choices = parallel::map(model.movable.len(), |index| {
            let id = ShipmentId::new(index);
            let mut paths = if model.movable[id] && watch.halted().is_none() {
                legal_paths(model, id, most_paths).paths
            } else {
                vec![model.locked.paths[id].clone()]
            };
            paths.extend((paths.is_empty() || model.movable[id] && !model.must_serve(id)).then(Vec::new));
            paths.extend(start.map(|plan| plan.paths[id].clone()).filter(|path| !paths.contains(path)));
            paths
                .into_iter()
                .map(|path| (model.path_cost(id, &path, model.instance.shipments[id].cars), path))
                .map(|(cost, path)| (path, cost))
                .collect::<Vec<_>>()
        });
        let mut by_ends: HashMap<_, Vec<_>> = HashMap::new();
        for (id, shipment) in model.instance.shipments.iter_enumerated().filter(|&(id, _)| model.movable[id])
        {
            by_ends.entry(shipment.block(shipment.origin, shipment.destination)).or_default().push(id);
        }
        let mut encoding = Self {
            model,
            choices: choices.into_iter().map(Alleles::new).collect(),
            repair: false,
            local_steps: 0,
            start: None,
            by_ends,
            watch,
            gene_mutation_rate: 1.0 / model.movable.len().max(1) as f64,
            feasible_founders: 1,
            penalty: model.cost_unit(),
        };
        encoding.start = start.map(|plan| encoding.genome_of(plan));
        encoding
    }

    /// A yard in its class's layer of `Loads::blocks`.
    #[inline]
    fn row(&self, yard: YardId, class: ClassId) -> YardId {
        yard + class.index() * self.model.instance.yards.len()
    }

    fn gene_of(&self, id: ShipmentId, path: &[YardId]) -> Option<u32> {
        self.choices[id].listed.iter().position(|choice| choice.0 == path).map(|gene| gene as u32)
    }

    fn genome_of(&self, plan: &Plan) -> Vec<u32> {
        plan.paths.iter_enumerated().map(|(id, path)| self.gene_of(id, path).unwrap_or(0)).collect()
    }

    /// The paper's Figure 3: random shipments take random paths that fit, each bringing along the shipments
    /// that can ride part of it. One with no such path cancels those that share an end with it.
    fn feasible_founder(&self, random: &mut Random) -> Vec<u32> {
        let model = self.model;
        let mut design = Design::new(model);
        let trip = |id: ShipmentId, path: &[YardId]| Trip {
            path: path.to_vec(),
            cars: model.instance.shipments[id].cars,
            detours: Vec::new(),
        };
        let mut waiting: Vec<_> = model.movable.indices().filter(|&id| model.movable[id]).collect();
        let mut cancellations = GENETIC.cancellations * waiting.len();
        while !waiting.is_empty() && self.watch.halted().is_none() {
            let id = waiting.swap_remove(random.random_range(0..waiting.len()));
            if !design.path(id).is_empty() {
                continue;
            }
            let mut paths: Vec<_> = self.choices[id]
                .listed
                .iter()
                .map(|choice| &choice.0)
                .filter(|path| !path.is_empty())
                .collect();
            paths.shuffle(random);
            if let Some(path) = paths.into_iter().find(|path| design.fits(id, &trip(id, path))) {
                design.send(id, &trip(id, path));
                for part in (2..=path.len()).flat_map(|length| path.windows(length)) {
                    for &other in self
                        .by_ends
                        .get(&model.instance.shipments[id].block(part[0], part[part.len() - 1]))
                        .into_iter()
                        .flatten()
                    {
                        if design.path(other).is_empty()
                            && self.gene_of(other, part).is_some()
                            && design.fits(other, &trip(other, part))
                        {
                            design.send(other, &trip(other, part));
                        }
                    }
                }
            } else if cancellations > 0 {
                let ends = [model.instance.shipments[id].origin, model.instance.shipments[id].destination];
                let blocks = ends.iter().flat_map(|&from| &design.work(from).outbound);
                let sharing: Vec<_> = blocks.flat_map(|&key| design.shipments_in(key)).copied().collect();
                cancellations = cancellations.saturating_sub(1 + sharing.len() / 8);
                for other in sharing.into_iter().filter(|&other| model.movable[other]) {
                    design.lift(other);
                    waiting.push(other);
                }
                waiting.push(id);
            }
            design.commit();
        }
        self.genome_of(&design.plan())
    }

    /// The cost of the blocks, and by how much their limits and the yards' are broken.
    fn count_blocks(&self, loads: &mut Loads) -> (f64, f64) {
        let model = self.model;
        let typical =
            model.instance.shipments.iter().map(|s| s.cars).sum::<f64>() / self.choices.len().max(1) as f64;
        let breach = |excess: f64| if excess > 0.0 { 1.0 + excess / typical.max(TOLERANCE) } else { 0.0 };
        let unbuilt =
            model.required.iter().filter(|key| loads.blocks.get(self.row(key.from, key.class), key.to) < 0.0);
        let (mut cost, mut breaches) = (0.0, unbuilt.count() as f64);
        let mut work = vec![(0_u32, 0.0); model.instance.yards.len()];
        for key @ BlockKey { from, to, class } in loads.built.drain(..) {
            let cars = loads.blocks.get(self.row(from, class), to);
            loads.blocks.set(self.row(from, class), to, -1.0);
            cost += model.block_cost(from, to);
            breaches +=
                breach(cars - model.capacity(from, to)) + breach(model.min_cars(from, to) - TOLERANCE - cars);
            work[from.index()] =
                (work[from.index()].0 + u32::from(model.takes_track(key)), work[from.index()].1 + cars);
        }
        for ((blocks, cars), yard) in work.into_iter().zip(&model.instance.yards) {
            breaches +=
                f64::from(blocks.saturating_sub(yard.max_blocks)) + breach(cars - yard.max_cars - TOLERANCE);
        }
        for (cars, yard) in loads.reclassified.iter_mut().zip(&model.instance.yards) {
            breaches += breach(std::mem::take(cars) - yard.max_reclassified_cars - TOLERANCE);
        }
        (cost, breaches)
    }
}

impl<'m> Encoding for PathChoices<'m> {
    type Genome = Vec<u32>;
    type Workspace = Loads<'m>;
    type Solution = Plan;

    fn workspace(&self) -> Loads<'m> {
        let (yards, classes) = (self.model.instance.yards.len(), self.model.instance.classes.len());
        Loads {
            walker: self.repair.then(|| Walker::new(self.model, None)),
            genome: Vec::new(),
            blocks: PairTable::in_layers(classes, yards, -1.0),
            built: Vec::new(),
            reclassified: vec![0.0; if self.model.has_class_or_car_rules { yards } else { 0 }],
            next_blocks: HashMap::new(),
        }
    }

    fn founder(&self, index: usize, random: &mut Random) -> Vec<u32> {
        match &self.start {
            Some(start) if index == 0 => start.clone(),
            start if index < self.feasible_founders + usize::from(start.is_some()) => {
                self.feasible_founder(random)
            }
            _ => self.choices.iter().map(|paths| paths.random(random)).collect(),
        }
    }

    fn crossover(&self, parents: [&Vec<u32>; 2], random: &mut Random) -> [Vec<u32>; 2] {
        genes::one_point_crossover(parents, random)
    }

    fn mutate(&self, genome: &mut Vec<u32>, random: &mut Random) {
        genes::some_of(genome.len(), self.gene_mutation_rate, random, |at, random| {
            genome[at] = self.choices[at].random(random);
        });
    }

    /// The paper's: 1 less the member's share of the population's cost.
    fn chance(&self, cost: f64, population: Costs) -> f64 {
        1.0 - cost / population.total.max(f64::MIN_POSITIVE)
    }

    fn improves(&self) -> bool {
        self.repair
    }

    fn improve(&self, genome: &mut Vec<u32>, loads: &mut Loads<'m>, random: Random, watch: &Watch) {
        let Some(walker) = &mut loads.walker else { return };
        let cars = |id: ShipmentId| self.model.instance.shipments[id].cars;
        walker.reseed(random);
        walker.repair(|id, trip| trip.set(&self.choices[id].get(genome[id.index()]).0, cars(id)), watch);
        walker.descend(self.local_steps, watch);
        for ((id, choices), gene) in self.choices.iter_enumerated().zip(genome) {
            let path = walker.design().path(id);
            *gene = choices.gene_for(
                |choice| choice.0 == path,
                || (path.to_vec(), self.model.path_cost(id, path, cars(id))),
            );
        }
    }

    fn evaluate(&self, genome: &Vec<u32>, loads: &mut Loads, _: &Watch) -> Score {
        let model = self.model;
        loads.genome.clone_from(genome);
        loads.next_blocks.clear();
        let (mut cost, mut breaches) = (0.0, 0.0);
        for ((choices, &gene), shipment) in self.choices.iter().zip(genome).zip(&model.instance.shipments) {
            let (path, path_cost) = &*choices.get(gene);
            if path.is_empty() && shipment.unserved_car_cost.is_infinite() {
                breaches += 1.0;
                continue;
            }
            cost += path_cost;
            for key @ BlockKey { from, to, class } in shipment.blocks(path) {
                let cars = loads.blocks.get(self.row(from, class), to);
                loads.built.extend((cars < 0.0).then_some(key));
                loads.blocks.set(self.row(from, class), to, cars.max(0.0) + shipment.cars);
                if model.has_class_or_car_rules && from != shipment.origin {
                    loads.reclassified[from.index()] += shipment.cars;
                }
                if model.instance.rules.same_next_block {
                    let next = loads.next_blocks.entry(shipment.block(from, shipment.destination));
                    breaches += f64::from(*next.or_insert(to) != to);
                }
            }
        }
        let (building, broken) = self.count_blocks(loads);
        Score {
            cost: cost + building + self.penalty * (breaches + broken),
            feasible: breaches + broken == 0.0,
        }
    }

    fn solution(&self, loads: &Loads) -> Plan {
        let chosen = self.choices.iter().zip(&loads.genome);
        let paths: IndexVec<ShipmentId, _> =
            chosen.map(|(choices, &gene)| choices.get(gene).0.clone()).collect();
        let served = paths.iter().zip(&self.model.instance.shipments);
        let cars = served.map(|(path, shipment)| if path.is_empty() { 0.0 } else { shipment.cars }).collect();
        Plan { paths, cars, detours: Vec::new() }
    }
}
