//! The network in time and space.
//!
//! Each running has a node where it leaves and one where it arrives. Locomotives wait in a pool from one departure to
//! the next, ride on runnings that have room, and go from an arrival to the first departure that they can make in a pool.

use index_vec::{IndexVec, index_vec};

use super::Offers;
use crate::network::Flow;
use crate::search::Watch;
use crate::timetable::design::{Deliveries, Design};
use crate::timetable::instance::{Minutes, RunningId};

/// Among turns that cost the same, this share of the price of a minute goes against those that do more.
const TIE_BREAK: f64 = 1e-9;

pub struct Network<'a> {
    pub design: &'a Design<'a>,
    /// Each pool's departures in order of time.
    departures: Vec<Vec<(Minutes, RunningId)>>,
    arrivals: IndexVec<RunningId, Minutes>,
    /// The price of a locomotive's minute, of a light one on top, and of a tie.
    pub prices: [f64; 3],
    /// Under leniency, the price of a minute for which a pool lacks a locomotive.
    lacking: f64,
}

pub fn leaves(running: RunningId) -> usize {
    2 * running.index()
}

pub fn arrives(running: RunningId) -> usize {
    2 * running.index() + 1
}

impl<'a> Network<'a> {
    pub fn new(design: &'a Design<'a>) -> Self {
        let (model, prices) = (design.model, design.model.instance.prices);
        let departure = |running: RunningId| design.departure(running);
        let in_order = |runnings: &[RunningId]| {
            let mut departures: Vec<_> =
                runnings.iter().map(|&running| (departure(running), running)).collect();
            departures.sort_unstable();
            departures
        };
        // Where nothing has a price, the fleet is still made as small as can be.
        let locomotive = if prices.locomotive + prices.light > 0.0 { prices.locomotive } else { 1.0 };
        let tie = TIE_BREAK * (locomotive + prices.light);
        Self {
            design,
            departures: model.pools.iter().map(|pool| in_order(&pool.runnings)).collect(),
            arrivals: model
                .runnings
                .iter_enumerated()
                .map(|(id, own)| departure(id) + design.duration(own.train))
                .collect(),
            prices: [locomotive + tie, prices.light + tie, tie],
            lacking: (locomotive + tie) * (model.instance.cycle as f64 / design.leniency() as f64 - 1.0),
        }
    }

    /// The first running of a pool that an arriving running's locomotives can take, and what that turn costs. Under
    /// leniency, also the running that they just miss.
    #[inline]
    pub fn turns(&self, running: RunningId, pool: usize, light: f64) -> [Option<(RunningId, f64)>; 2] {
        let (model, departures) = (self.design.model, &self.departures[pool]);
        let minutes = model.instance.yards[model.runnings[running].ends[1]].turn + light as Minutes;
        let ready = (self.arrivals[running] + minutes) % model.instance.cycle;
        let place = departures.partition_point(|each| each.0 < ready);
        let (time, next) = *departures.get(place).unwrap_or(&departures[0]);
        let (its_time, missed) = departures[place.checked_sub(1).unwrap_or(departures.len() - 1)];
        let (cost, late) =
            (self.prices[0] * minutes as f64 + self.prices[1] * light, model.wrap_cycle(ready - its_time));
        [
            Some((next, cost + self.prices[0] * model.wrap_cycle(time - ready) as f64)),
            (late < self.design.leniency()).then_some((missed, cost + self.lacking * late as f64)),
        ]
    }

    /// None if `watch` halts first.
    pub fn solve(&self, offers: &Offers, watch: &Watch) -> Option<(Flow, Deliveries)> {
        let (model, cycle) = (self.design.model, self.design.model.instance.cycle);
        let (mut flow, mut supplies) =
            (Flow::new(2 * model.runnings.len()), vec![0.0; 2 * model.runnings.len()]);
        let mut turns = Vec::new();
        for (running, own) in model.runnings.iter_enumerated() {
            if watch.halted().is_some() {
                return None;
            }
            supplies[leaves(running)] = (own.locked[0] - own.least) as f64;
            supplies[arrives(running)] = (own.least - own.locked[1]) as f64;
            let riding = (self.prices[0] + self.prices[2] / 2.0) * self.design.duration(own.train) as f64;
            if model.spare_places(running) > 0 {
                flow.add_arc([leaves(running), arrives(running)], riding, model.spare_places(running) as f64);
            }
            for &pool in &offers[running] {
                let light = model.light.minutes(own.ends[1], model.pools[pool].yard);
                for (next, cost) in self.turns(running, pool, light).into_iter().flatten() {
                    turns.push((
                        running,
                        pool,
                        flow.add_arc([arrives(running), leaves(next)], cost, f64::INFINITY),
                    ));
                }
            }
        }
        for departures in self.departures.iter().filter(|departures| departures.len() > 1) {
            let next_cycle = (departures[0].0 + cycle, departures[0].1);
            for (&(now, running), &(then, next)) in
                departures.iter().zip(departures[1..].iter().chain([&next_cycle]))
            {
                flow.add_arc(
                    [leaves(running), leaves(next)],
                    self.prices[0] * (then - now) as f64,
                    f64::INFINITY,
                );
                if then - now < self.design.leniency() {
                    flow.add_arc(
                        [leaves(next), leaves(running)],
                        self.lacking * (then - now) as f64,
                        f64::INFINITY,
                    );
                }
            }
        }
        if !flow.send_until(&mut supplies, 0.5, &|| watch.halted().is_some()) {
            return None;
        }
        assert!(supplies.iter().all(|&left| left < 0.5), "every locomotive is offered a running");
        let mut deliveries: Deliveries = index_vec![Vec::new(); model.runnings.len()];
        for (running, pool, arc) in turns.into_iter().filter(|turn| flow.on(turn.2) > 0.5) {
            match deliveries[running].last_mut().filter(|last| last.0 == pool) {
                Some(last) => last.1 += flow.on(arc) as i64,
                None => deliveries[running].push((pool, flow.on(arc) as i64)),
            }
        }
        Some((flow, deliveries))
    }
}
