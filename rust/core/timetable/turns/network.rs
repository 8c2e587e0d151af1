//! The network in time and space.
//!
//! Each running has a node where it leaves and one where it arrives. Locomotives wait in a pool from one departure to
//! the next, ride on runnings that have room, and go from an arrival to the first departure that they can make in a pool.

use index_vec::IndexVec;

use crate::timetable::design::Design;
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

pub struct Arc {
    pub ends: [usize; 2],
    pub cost: f64,
    pub room: Option<i64>,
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

    /// By node: the locomotives that come there from outside the flow, or below 0 that leave it.
    pub fn supplies(&self) -> Vec<i64> {
        let runnings = self.design.model.runnings.iter();
        runnings.flat_map(|own| [own.locked[0] - own.least, own.least - own.locked[1]]).collect()
    }

    /// For the spare locomotives on a running.
    pub fn ride(&self, running: RunningId) -> Option<Arc> {
        let (model, ends) = (self.design.model, [leaves(running), arrives(running)]);
        let cost = (self.prices[0] + self.prices[2] / 2.0)
            * self.design.duration(model.runnings[running].train) as f64;
        Some(Arc { ends, cost, room: Some(model.spare_places(running)) }).filter(|arc| arc.room > Some(0))
    }

    /// Those of [`Network::turns`].
    pub fn turn_arcs(&self, running: RunningId, pool: usize) -> impl Iterator<Item = Arc> {
        let model = self.design.model;
        let light = model.light.minutes(model.runnings[running].ends[1], model.pools[pool].yard);
        let turns = self.turns(running, pool, light).into_iter().flatten();
        turns.map(move |(next, cost)| Arc { ends: [arrives(running), leaves(next)], cost, room: None })
    }

    /// From each departure in a pool to the next, and under leniency back.
    pub fn waits(&self) -> Vec<Arc> {
        let (cycle, mut arcs) = (self.design.model.instance.cycle, Vec::new());
        for departures in self.departures.iter().filter(|departures| departures.len() > 1) {
            let next_cycle = (departures[0].0 + cycle, departures[0].1);
            for (&(now, running), &(then, next)) in
                departures.iter().zip(departures[1..].iter().chain([&next_cycle]))
            {
                let arc = |ends: [RunningId; 2], price: f64| Arc {
                    ends: ends.map(leaves),
                    cost: price * (then - now) as f64,
                    room: None,
                };
                arcs.push(arc([running, next], self.prices[0]));
                arcs.extend(
                    (then - now < self.design.leniency()).then(|| arc([next, running], self.lacking)),
                );
            }
        }
        arcs
    }

    /// No arc costs more.
    pub fn most_cost(&self) -> f64 {
        let (model, design) = (self.design.model, self.design);
        let light: f64 =
            model.instance.links.iter().flat_map(|link| link.minutes).filter(|each| each.is_finite()).sum();
        let turn = model.instance.yards.iter().map(|yard| yard.turn).max().unwrap_or(0);
        let riding = model.trains.indices().map(|train| design.duration(train)).max().unwrap_or(0);
        (self.prices[0] + self.prices[1]) * (light + (turn + riding + model.instance.cycle) as f64)
    }
}
