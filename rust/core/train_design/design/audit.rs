//! A design's cost and counts worked out from scratch, and the check of its invariants.

use super::{Design, RunId};
use crate::train_design::instance::BlockId;

impl Design<'_> {
    /// A train's work events and riders.
    pub(super) fn count_train(&self, train: RunId) -> (u32, u32) {
        self.hops_from(self.runs[train].first).fold((0, 0), |(events, riders), hop| {
            let hop = &self.hops[hop];
            let event = hop.next.is_some() && !self.alighting_adds_event(hop);
            (events + u32::from(event), riders + hop.boarding)
        })
    }

    /// What a train's terminals, work events and reversals cost.
    fn yard_costs(&self, train: RunId) -> f64 {
        let (yards, first) = (&self.model.instance.yards, self.runs[train].first);
        self.hops_from(first).fold(yards[self.hops[first].from].terminal, |cost, hop| {
            let (hop, yard) = (&self.hops[hop], &yards[self.hops[hop].to]);
            cost + hop.next.map_or(yard.terminal, |next| {
                f64::from(!self.alighting_adds_event(hop)) * yard.work_event
                    + f64::from(self.hops[next].link == hop.link) * yard.reversal
            })
        })
    }

    /// What the trains' starts and terminals cost, all of which joining them could save.
    pub fn starting_cost(&self, train_start: f64) -> f64 {
        let yards = self.traffic.iter().zip(&self.model.instance.yards);
        let terminals = yards.map(|(at, yard)| (at.starts.len() + at.ends.len()) as f64 * yard.terminal);
        train_start * self.trains().count() as f64 + terminals.sum::<f64>()
    }

    pub fn imbalance_cost(&self) -> f64 {
        let prices = &self.model.instance.prices;
        let crews: i32 = self.crew_balance.iter().map(|balance| balance.abs()).sum();
        let trains: i32 = self.traffic.iter().map(|traffic| traffic.balance().abs()).sum();
        prices.crew_imbalance * f64::from(crews) + prices.train_imbalance * f64::from(trains)
    }

    pub fn ridden(&self, block: BlockId) -> f64 {
        self.trips[block].iter().flat_map(|&leg| self.hops_of(leg)).map(|hop| self.hops[hop].distance).sum()
    }

    /// All the cost terms.
    pub fn recount(&self) -> f64 {
        let instance = &self.model.instance;
        let prices = &instance.prices;
        let mut cost = self.imbalance_cost();
        for &run in &self.open_runs {
            cost += prices.train_distance * self.model.routes[self.runs[run].route].distance;
        }
        for train in self.trains() {
            cost += prices.train_start + self.yard_costs(train);
        }
        for (block, trip) in self.trips.iter_enumerated() {
            cost += prices.car_distance * self.block(block).cars * self.ridden(block);
            cost += match trip.split_first() {
                None => self.missed_cost(block),
                Some((_, later)) => later
                    .iter()
                    .map(|leg| instance.yards[self.hops[leg.first].from].swap_of(self.block(block)))
                    .sum(),
            };
        }
        cost
    }

    /// Whether two costs of this design differ by rounding alone.
    pub fn same_cost(&self, a: f64, b: f64) -> bool {
        let missed: f64 = self.trips.indices().map(|block| self.missed_cost(block)).sum();
        (a - b).abs() <= 1e-9 * (1.0 + self.cost.abs() + missed)
    }

    /// Panics unless every count is right and every rule is kept. For debug builds and tests.
    pub fn audit(&self) {
        let instance = &self.model.instance;
        assert!(self.same_cost(self.cost, self.recount()), "cost {} is not {}", self.cost, self.recount());
        let mut passes = vec![0; instance.links.len()];
        for train in self.trains() {
            assert_eq!((self.work_events(train), self.riders(train)), self.count_train(train));
            assert!(self.work_events(train) <= instance.rules.max_work_events, "too many work events");
            let distance: f64 = self.runs_from(train).map(|run| self.route_of(run).distance).sum();
            let is_limited = self.model.longest_train().is_finite();
            assert!(!is_limited || (distance - self.distance_of(train)).abs() <= 1e-12 * distance);
            assert!(self.distance_of(train) <= self.model.longest_train(), "the train runs too far");
            let mut riders = Vec::new();
            for id in self.hops_from(self.runs[train].first) {
                let hop = &self.hops[id];
                assert_eq!((self.train_of(id), hop.aboard as usize), (train, self.loads[id].len()));
                assert!(hop.spare_length >= -1e-9 && hop.spare_weight >= -1e-9, "too long or too heavy");
                assert!(hop.aboard <= instance.rules.max_aboard, "too many blocks aboard");
                passes[hop.link.index()] += 1;
                riders.extend_from_slice(&self.loads[id]);
            }
            riders.sort();
            riders.dedup();
            assert!(riders.len() <= instance.rules.max_riders as usize, "too many riders");
        }
        for (id, link) in instance.links.iter_enumerated() {
            assert_eq!(link.max_trains.checked_sub(passes[id.index()]), Some(self.spare_passes[id]));
        }
        for (id, trip) in self.trips.iter_enumerated().filter(|(_, trip)| !trip.is_empty()) {
            let block = self.block(id);
            assert!(self.ridden(id) <= self.longest_ride(id) * (1.0 + 1e-12), "the block rides too far");
            let reached = trip.iter().fold(block.origin, |yard, leg| {
                assert_eq!(self.hops[leg.first].from, yard, "legs do not join");
                self.hops[leg.last].to
            });
            assert_eq!(reached, block.destination);
            assert!(trip.len() - 1 <= block.max_swaps as usize, "too many swaps");
        }
    }
}
