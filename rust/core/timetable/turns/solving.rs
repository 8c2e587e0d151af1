//! The flow on a [`Network`], over the turns that have been offered so far.
//!
//! A week has several times the nodes of a day, and takes the network simplex. A day keeps to shortest paths: the two
//! break ties differently, and a seed is to go on giving the plan that it has given.

use index_vec::{IndexVec, index_vec};

use super::Offers;
use super::network::{Arc, Network};
use crate::network::{Flow, Simplex};
use crate::search::Watch;
use crate::timetable::design::Deliveries;
use crate::timetable::instance::RunningId;

const ALL_PLACED: &str = "every locomotive is offered a running";

pub struct Solver<'a> {
    network: &'a Network<'a>,
    /// With its whole numbers for each unit of cost.
    simplex: Option<(Simplex, f64)>,
    /// How many of each running's offers that has.
    known: IndexVec<RunningId, usize>,
    /// Each one's running, pool and arc.
    turns: Vec<(RunningId, usize, usize)>,
}

impl<'a> Solver<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        Self {
            network,
            simplex: None,
            known: index_vec![0; network.design.model.runnings.len()],
            turns: Vec::new(),
        }
    }

    /// The potentials and the deliveries; none if `watch` halts first. Offers may only have been added to.
    pub fn solve(&mut self, offers: &Offers, watch: &Watch) -> Option<(Vec<f64>, Deliveries)> {
        let (network, model) = (self.network, self.network.design.model);
        if !model.instance.is_weekly() {
            return self.solve_afresh(offers, watch);
        }
        let (is_first, is_halted) = (self.simplex.is_none(), || watch.halted().is_some());
        let (simplex, scale) = self.simplex.get_or_insert_with(|| {
            let scale = 0.5 * Simplex::most_cost(2 * offers.len()) as f64 / network.most_cost();
            (Simplex::new(&network.supplies()), scale)
        });
        let mut new = Vec::new();
        for (running, pools) in offers.iter_enumerated() {
            let known = std::mem::replace(&mut self.known[running], pools.len());
            new.extend(pools[known..].iter().map(|&pool| (running, pool)));
        }
        let mut offer = |simplex: &mut Simplex, (running, pool): (RunningId, usize)| {
            let arcs = network.turn_arcs(running, pool);
            self.turns.extend(arcs.map(|arc| (running, pool, add(simplex, *scale, arc))));
        };
        if is_first {
            // Each yard is first solved by itself, on a small tree. That saves most of the work.
            let stays =
                |turn: &mut (RunningId, usize)| model.runnings[turn.0].ends[1] == model.pools[turn.1].yard;
            network.waits().into_iter().for_each(|arc| _ = add(simplex, *scale, arc));
            new.extract_if(.., stays).for_each(|turn| offer(simplex, turn));
            simplex.solve(&is_halted);
            offers
                .indices()
                .filter_map(|running| network.ride(running))
                .for_each(|arc| _ = add(simplex, *scale, arc));
        }
        new.into_iter().for_each(|turn| offer(simplex, turn));
        simplex.solve(&is_halted).then_some(())?;
        assert!(simplex.is_complete(), "{ALL_PLACED}");
        let potentials = simplex.potentials().map(|potential| potential as f64 / *scale).collect();
        Some((potentials, deliveries(offers.len(), &self.turns, |arc| simplex.on(arc))))
    }

    fn solve_afresh(&mut self, offers: &Offers, watch: &Watch) -> Option<(Vec<f64>, Deliveries)> {
        let (network, mut flow) = (self.network, Flow::new(2 * offers.len()));
        let mut add =
            |arc: Arc| flow.add_arc(arc.ends, arc.cost, arc.room.map_or(f64::INFINITY, |room| room as f64));
        self.turns.clear();
        for (running, pools) in offers.iter_enumerated() {
            watch.halted().is_none().then_some(())?;
            network.ride(running).map(&mut add);
            for &pool in pools {
                self.turns.extend(network.turn_arcs(running, pool).map(|arc| (running, pool, add(arc))));
            }
        }
        network.waits().into_iter().for_each(|arc| _ = add(arc));
        let mut supplies: Vec<_> = network.supplies().into_iter().map(|supply| supply as f64).collect();
        flow.send_until(&mut supplies, 0.5, &|| watch.halted().is_some()).then_some(())?;
        assert!(supplies.iter().all(|&left| left < 0.5), "{ALL_PLACED}");
        let deliveries = deliveries(offers.len(), &self.turns, |arc| flow.on(arc) as i64);
        Some((flow.potentials, deliveries))
    }
}

fn add(simplex: &mut Simplex, scale: f64, Arc { ends, cost, room }: Arc) -> usize {
    simplex.add_arc(ends, (cost * scale).round() as i64, room.unwrap_or(Simplex::UNLIMITED))
}

fn deliveries(runnings: usize, turns: &[(RunningId, usize, usize)], on: impl Fn(usize) -> i64) -> Deliveries {
    let mut deliveries: Deliveries = index_vec![Vec::new(); runnings];
    for &(running, pool, arc) in turns.iter().filter(|turn| on(turn.2) > 0) {
        match deliveries[running].last_mut().filter(|last| last.0 == pool) {
            Some(last) => last.1 += on(arc),
            None => deliveries[running].push((pool, on(arc))),
        }
    }
    deliveries
}
