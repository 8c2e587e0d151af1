//! The best turns for given times: a flow of least cost on a network in time and space.
//!
//! Each train has a node where it leaves and one where it arrives. Locomotives wait in a pool from one departure to
//! the next, ride on trains that have room, and go from an arrival to the first departure that they can make in any
//! pool. Most of the last kind are of no use, so the flow begins with few of them, and prices the rest.

use index_vec::{IndexVec, index_vec};

use super::design::{Deliveries, Design};
use super::instance::{Minutes, TrainId};
use super::model::Model;
use crate::SortByNumber;
use crate::network::Flow;

/// A train's locomotives are first offered to so many of the nearest pools, and to so many more in each round.
const NEAREST: usize = 6;
const MOST_ADDED: usize = 6;
/// Among turns that cost the same, this share of the price of a minute goes against those that do more.
const TIE_BREAK: f64 = 1e-9;

/// For each train, the pools to which it may send its locomotives, at first.
#[derive(Clone, Debug)]
pub struct Reach {
    pools: IndexVec<TrainId, Vec<usize>>,
    /// Whether each train's locomotives can simply go back for it.
    is_easy: bool,
}

impl Reach {
    /// So many rounds give the best deliveries of all.
    pub const EXACT: usize = usize::MAX;

    /// With its own pool each train can do without the others. Where some train cannot get back there, it takes all.
    pub fn new(model: &Model) -> Self {
        let reachable = |train: TrainId| {
            let fleet = model.instance.trains[train].fleet;
            let its = model.pools.iter().enumerate().filter(move |(_, pool)| pool.fleet == fleet);
            its.filter_map(move |(id, pool)| Some((model.turn_minutes(train, pool.yard)?, id)))
        };
        let can_return = |train: TrainId| model.turn_minutes(train, model.runs[train].ends[0]).is_some();
        let is_easy = model.locked.turns.is_empty() && model.runs.indices().all(can_return);
        let nearest = |train: TrainId| {
            let mut pools: Vec<_> = reachable(train).collect();
            if is_easy && pools.len() > NEAREST {
                pools.select_nth_unstable(NEAREST);
                pools.truncate(NEAREST);
                pools.push((0, model.runs[train].pool));
            }
            pools.into_iter().map(|entry| entry.1).collect()
        };
        Self { pools: model.runs.indices().map(nearest).collect(), is_easy }
    }

    /// A train whose locomotives have nowhere to go. That does not depend on the times.
    pub fn stranded(&self, model: &Model) -> Option<TrainId> {
        (!self.is_easy).then(|| self.best(&Design::new(model), 0).err())?
    }

    /// The best deliveries for the design's times, after at most so many `rounds` of offering more pools. If there are
    /// none, a train whose locomotives have nowhere to go.
    pub fn best(&self, design: &Design, mut rounds: usize) -> Result<Deliveries, TrainId> {
        let network = Network::new(design);
        let mut offered = self.pools.clone();
        for (pools, used) in offered.iter_mut().zip(design.deliveries()) {
            pools.extend(used.iter().map(|delivery| delivery.0));
            pools.sort_unstable();
            pools.dedup();
        }
        loop {
            let (flow, deliveries) = network.solve(&offered)?;
            if rounds == 0 || !network.offer_more(&flow, &mut offered) {
                return Ok(deliveries);
            }
            rounds -= 1;
        }
    }
}

struct Network<'a> {
    design: &'a Design<'a>,
    /// Each pool's departures in order of time.
    departures: Vec<Vec<(Minutes, TrainId)>>,
    arrivals: IndexVec<TrainId, Minutes>,
    /// The price of a locomotive's minute, of a light one on top, and of a tie.
    prices: [f64; 3],
    /// Under leniency, the price of a minute for which a pool lacks a locomotive.
    lacking: f64,
}

fn leaves(train: TrainId) -> usize {
    2 * train.index()
}

fn arrives(train: TrainId) -> usize {
    2 * train.index() + 1
}

impl<'a> Network<'a> {
    fn new(design: &'a Design<'a>) -> Self {
        let (model, prices) = (design.model, design.model.instance.prices);
        let departure = |train: TrainId| design.phase(model.runs[train].sections.start);
        let in_order = |trains: &[TrainId]| {
            let mut departures: Vec<_> = trains.iter().map(|&train| (departure(train), train)).collect();
            departures.sort_unstable();
            departures
        };
        // Where nothing has a price, the fleet is still made as small as can be.
        let locomotive = if prices.locomotive + prices.light > 0.0 { prices.locomotive } else { 1.0 };
        let tie = TIE_BREAK * (locomotive + prices.light);
        Self {
            design,
            departures: model.pools.iter().map(|pool| in_order(&pool.trains)).collect(),
            arrivals: model.runs.indices().map(|train| departure(train) + design.duration(train)).collect(),
            prices: [locomotive + tie, prices.light + tie, tie],
            lacking: (locomotive + tie) * (model.instance.period as f64 / design.leniency() as f64 - 1.0),
        }
    }

    /// The first train of a pool that an arriving train's locomotives can take, and what that turn costs. Under
    /// leniency, also the train that they just miss.
    #[inline]
    fn turns(&self, train: TrainId, pool: usize) -> [Option<(TrainId, f64)>; 2] {
        let (model, departures) = (self.design.model, &self.departures[pool]);
        let Some(minutes) = model.turn_minutes(train, model.pools[pool].yard) else { return [None; 2] };
        let ready = (self.arrivals[train] + minutes) % model.instance.period;
        let place = departures.partition_point(|each| each.0 < ready);
        let (time, next) = *departures.get(place).unwrap_or(&departures[0]);
        let (its_time, missed) = departures[place.checked_sub(1).unwrap_or(departures.len() - 1)];
        let light = minutes - model.instance.yards[model.runs[train].ends[1]].turn;
        let (cost, late) =
            (self.prices[0] * minutes as f64 + self.prices[1] * light as f64, model.wrap(ready - its_time));
        [
            Some((next, cost + self.prices[0] * model.wrap(time - ready) as f64)),
            (late < self.design.leniency()).then_some((missed, cost + self.lacking * late as f64)),
        ]
    }

    fn solve(&self, offered: &IndexVec<TrainId, Vec<usize>>) -> Result<(Flow, Deliveries), TrainId> {
        let (model, period) = (self.design.model, self.design.model.instance.period);
        let (mut flow, mut supplies) = (Flow::new(2 * model.runs.len()), vec![0.0; 2 * model.runs.len()]);
        let mut turns = Vec::new();
        for (train, run) in model.runs.iter_enumerated() {
            supplies[leaves(train)] = (run.locked[0] - run.least) as f64;
            supplies[arrives(train)] = (run.least - run.locked[1]) as f64;
            let riding = (self.prices[0] + self.prices[2] / 2.0) * self.design.duration(train) as f64;
            if model.spare_places(train) > 0 {
                flow.add_arc([leaves(train), arrives(train)], riding, model.spare_places(train) as f64);
            }
            for &pool in &offered[train] {
                for (next, cost) in self.turns(train, pool).into_iter().flatten() {
                    turns.push((
                        train,
                        pool,
                        flow.add_arc([arrives(train), leaves(next)], cost, f64::INFINITY),
                    ));
                }
            }
        }
        for departures in self.departures.iter().filter(|departures| departures.len() > 1) {
            let next_period = (departures[0].0 + period, departures[0].1);
            for (&(now, train), &(then, next)) in
                departures.iter().zip(departures[1..].iter().chain([&next_period]))
            {
                flow.add_arc(
                    [leaves(train), leaves(next)],
                    self.prices[0] * (then - now) as f64,
                    f64::INFINITY,
                );
                if then - now < self.design.leniency() {
                    flow.add_arc(
                        [leaves(next), leaves(train)],
                        self.lacking * (then - now) as f64,
                        f64::INFINITY,
                    );
                }
            }
        }
        flow.send(&mut supplies, 0.5);
        if let Some(node) = supplies.iter().position(|&left| left > 0.5) {
            return Err(TrainId::new(node / 2));
        }
        let mut deliveries: Deliveries = index_vec![Vec::new(); model.runs.len()];
        for (train, pool, arc) in turns.into_iter().filter(|turn| flow.on(turn.2) > 0.5) {
            match deliveries[train].last_mut().filter(|last| last.0 == pool) {
                Some(last) => last.1 += flow.on(arc) as i64,
                None => deliveries[train].push((pool, flow.on(arc) as i64)),
            }
        }
        Ok((flow, deliveries))
    }

    /// Adds the turns that the flow's potentials show to pay. False if there are none.
    fn offer_more(&self, flow: &Flow, offered: &mut IndexVec<TrainId, Vec<usize>>) -> bool {
        let (model, mut any, mut paying) = (self.design.model, false, Vec::new());
        // Well below a minute's price, and well above the rounding in the potentials.
        let noise = 1e3 * self.prices[2];
        for (train, pools) in offered.iter_mut_enumerated() {
            let fleet = model.instance.trains[train].fleet;
            for pool in (0..model.pools.len()).filter(|&pool| model.pools[pool].fleet == fleet) {
                let reduced =
                    |(next, cost)| cost + flow.potentials[arrives(train)] - flow.potentials[leaves(next)];
                let reduced = self.turns(train, pool).into_iter().flatten().map(reduced).fold(0.0, f64::min);
                if reduced < -noise && !pools.contains(&pool) {
                    paying.push((reduced, pool));
                }
            }
            any |= !paying.is_empty();
            paying.sort_by_number(|each| each.0);
            pools.extend(paying.drain(..).take(MOST_ADDED).map(|each| each.1));
        }
        any
    }
}
