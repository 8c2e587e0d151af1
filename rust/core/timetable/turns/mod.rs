//! The best turns for given times: a flow of least cost on a network in time and space ([`network`]).
//!
//! Most turns are of no use, so the flow begins with few of them, and prices the rest ([`pricing`]). Where there is no
//! time for a flow, turns that ignore the clock stand in ([`greedy`]). A search may keep a flow
//! up to date with every step ([`matching`]).

mod greedy;
mod matching;
mod network;
mod pricing;
mod solving;

use index_vec::{IndexVec, index_vec};

use super::design::{Deliveries, Design};
use super::instance::RunningId;
use super::model::Model;
use super::tuning::TUNING;
use crate::search::Watch;
pub use matching::Matching;
use network::Network;
use solving::Solver;

/// For each running, the pools to which it may send its locomotives.
type Offers = IndexVec<RunningId, Vec<usize>>;

/// What a flow begins with, whatever the times.
#[derive(Clone, Debug)]
pub struct Reach {
    /// Enough of them for every locomotive to find a running.
    offers: Offers,
    greedy: Result<Deliveries, RunningId>,
}

impl Reach {
    /// So many rounds give the best deliveries of all.
    pub const EXACT: usize = usize::MAX;

    pub fn new(model: &Model) -> Self {
        let (greedy, mut offers) = (greedy::deliveries(model), index_vec![Vec::new(); model.runnings.len()]);
        // With its own pool each running can do without the others.
        let can_return = |[start, end]: [_; 2]| {
            model.light.is_near(end, start) && model.light.region(end) == model.light.region(start)
        };
        let is_easy = model.locked.turns.is_empty() && model.runnings.iter().all(|own| can_return(own.ends));
        for terminal in &model.light.terminals {
            for &running in &terminal.runnings {
                offers[running].extend(terminal.pools.iter().take(TUNING.turns.first_pools));
                match &greedy {
                    Ok(sent) if !is_easy => offers[running].extend(sent[running].iter().map(|each| each.0)),
                    _ => offers[running].push(model.runnings[running].pool),
                }
            }
        }
        Self { offers, greedy }
    }

    /// A running whose locomotives have nowhere to go. That does not depend on the times.
    pub fn stranded(&self) -> Option<RunningId> {
        self.greedy.as_ref().err().copied()
    }

    /// How many turns a [`Matching`] would have to look at.
    pub fn count_turns(&self, model: &Model) -> usize {
        self.offers.iter().flatten().map(|&pool| model.pools[pool].runnings.len()).sum()
    }

    /// Gives the design the best deliveries for its times that it finds in so many `rounds` of offering more pools,
    /// before `watch` halts. They are no worse than those that it had. True if they are proved the best of all.
    ///
    /// No running may be stranded.
    pub fn deliver(&self, design: &mut Design, rounds: usize, watch: &Watch) -> bool {
        let greedy = self.greedy.as_ref().expect("the locomotives have a way round");
        let (network, mut offers) = (Network::new(design), self.offers.clone());
        for (pools, used) in offers.iter_mut().zip(design.deliveries()) {
            pools.extend(used.iter().map(|delivery| delivery.0));
            pools.sort_unstable();
            pools.dedup();
        }
        let (mut solver, mut best, mut is_exact) = (Solver::new(&network), None, false);
        for round in 0..=rounds {
            let Some((potentials, deliveries)) = solver.solve(&offers, watch) else { break };
            best = Some(deliveries);
            if round == rounds {
                break;
            }
            if !network.offer_more(&potentials, &mut offers, watch) {
                is_exact = watch.halted().is_none();
                break;
            }
        }
        let has_own = design.deliveries().iter().any(|its| !its.is_empty());
        design.deliver(best.unwrap_or_else(|| if has_own { design.deliveries() } else { greedy }.clone()));
        is_exact
    }
}
