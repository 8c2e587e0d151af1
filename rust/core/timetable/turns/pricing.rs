//! Finding the turns that would make a flow cheaper, without a look at every pair of a running and a pool.
//!
//! A turn pays if the potential rises along it by more than it costs. So none pays to a pool whose highest potential
//! does not make up for the light move, and a search for pools turns back wherever that holds for all beyond.

use rustc_hash::FxHashMap;

use super::Offers;
use super::network::{Network, arrives, leaves};
use crate::network::{Onward, YardId};
use crate::search::Watch;
use crate::timetable::light::Terminal;
use crate::timetable::tuning::TUNING;

impl Network<'_> {
    /// Adds the turns that a flow's potentials show to pay. False if there are none, or `watch` has halted.
    pub fn offer_more(&self, potentials: &[f64], offers: &mut Offers, watch: &Watch) -> bool {
        let (model, [minute, light_minute, tie]) = (self.design.model, self.prices);
        // Well below a minute's price, and well above the rounding in the potentials.
        let (noise, rate) = (1e3 * tie, minute + light_minute);
        let mut highest = vec![f64::NEG_INFINITY; model.pools.len()];
        for (running, own) in model.runnings.iter_enumerated() {
            highest[own.pool] = highest[own.pool].max(potentials[leaves(running)]);
        }
        let mut terminals: Vec<_> = model.light.terminals.iter().collect();
        terminals.sort_by_key(|terminal| terminal.fleet);
        let (mut any, mut paying) = (false, Vec::new());
        for of_one_fleet in terminals.chunk_by(|a, b| a.fleet == b.fleet) {
            let mut prospects = None;
            for &terminal in of_one_fleet {
                if watch.halted().is_some() {
                    return false;
                }
                let turn = minute * model.instance.yards[terminal.yard].turn as f64;
                let pools = if terminal.has_all {
                    let minutes = |pool: usize| model.light.minutes(terminal.yard, model.pools[pool].yard);
                    terminal.pools.iter().map(|&pool| (pool, minutes(pool))).collect()
                } else {
                    let its = terminal.runnings.iter().map(|&running| potentials[arrives(running)]);
                    let lowest = turn + its.fold(f64::INFINITY, f64::min);
                    (prospects.get_or_insert_with(|| Prospects::new(self, terminal.fleet, &highest, rate)))
                        .pools_for(self, terminal, lowest / rate)
                };
                for &running in &terminal.runnings {
                    let own = potentials[arrives(running)];
                    for &(pool, minutes) in &pools {
                        if own + turn + rate * minutes < highest[pool] {
                            let turns = self.turns(running, pool, minutes).into_iter().flatten();
                            let reduced = turns.map(|(next, cost)| cost + own - potentials[leaves(next)]);
                            let reduced = reduced.fold(0.0, f64::min);
                            if reduced < -noise && !offers[running].contains(&pool) {
                                paying.push((reduced, pool, minutes));
                            }
                        }
                    }
                    any |= !paying.is_empty();
                    paying.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                    for (_, pool, minutes) in paying.drain(..).take(TUNING.turns.added_pools) {
                        model.light.remember(terminal.yard, model.pools[pool].yard, minutes);
                        offers[running].push(pool);
                    }
                }
            }
        }
        any
    }
}

/// What a locomotive of one fleet can gain by running light from each yard. Potentials are in minutes of that.
struct Prospects {
    pools: FxHashMap<YardId, usize>,
    /// By yard: the most that any pool's highest potential comes to, less the way there.
    gains: Vec<f64>,
}

impl Prospects {
    fn new(network: &Network, fleet: usize, highest: &[f64], rate: f64) -> Self {
        let model = network.design.model;
        let own = model.pools.iter().enumerate().filter(|(_, pool)| pool.fleet == fleet);
        let top = own.clone().map(|(id, _)| highest[id]).fold(f64::NEG_INFINITY, f64::max);
        let starts: Vec<_> = own.clone().map(|(id, pool)| (pool.yard, (top - highest[id]) / rate)).collect();
        let below_top = model.light.reversed.explore(&starts, &mut |_, _| Onward::Through);
        Self {
            pools: own.map(|(id, pool)| (pool.yard, id)).collect(),
            gains: below_top.into_iter().map(|minutes| top / rate - minutes).collect(),
        }
    }

    /// The pools that may pay for a locomotive of this `potential`, each with its light minutes. Every yard on the
    /// quickest way to one that pays has a gain, so the minutes of such a pool are the least.
    fn pools_for(&self, network: &Network, terminal: &Terminal, potential: f64) -> Vec<(usize, f64)> {
        let mut found = Vec::new();
        network.design.model.light.graph.explore(&[(terminal.yard, 0.0)], &mut |yard, minutes| {
            if potential + minutes >= self.gains[yard.index()] {
                return Onward::Round;
            }
            found.extend(self.pools.get(&yard).map(|&pool| (pool, minutes)));
            Onward::Through
        });
        found
    }
}
