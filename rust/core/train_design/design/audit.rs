//! A design's cost and counts worked out from scratch, and the check of its invariants.

use super::{Design, RunId};

impl Design<'_> {
    /// A train's work events and riders.
    pub(super) fn count_train(&self, train: RunId) -> (u32, u32) {
        self.hops_from(self.runs[train].first).fold((0, 0), |(events, riders), hop| {
            let hop = &self.hops[hop];
            let event = hop.next.is_some() && !self.alighting_adds_event(hop);
            (events + u32::from(event), riders + hop.boarding)
        })
    }

    pub fn imbalance_cost(&self) -> f64 {
        let prices = &self.model.instance.prices;
        let crews: i32 = self.crew_balance.iter().map(|balance| balance.abs()).sum();
        let trains: i32 = self.traffic.iter().map(|traffic| traffic.balance().abs()).sum();
        prices.crew_imbalance * f64::from(crews) + prices.train_imbalance * f64::from(trains)
    }

    /// All eight cost terms.
    pub fn recount(&self) -> f64 {
        let instance = &self.model.instance;
        let prices = &instance.prices;
        let mut cost = self.imbalance_cost();
        for &run in &self.open_runs {
            cost += prices.train_distance * self.model.routes[self.runs[run].route].distance;
        }
        for train in self.trains() {
            cost += prices.train_start + prices.work_event * f64::from(self.count_train(train).0);
        }
        for (block, trip) in self.trips.iter_enumerated() {
            let distance: f64 =
                trip.iter().flat_map(|&leg| self.hops_of(leg)).map(|hop| self.hops[hop].distance).sum();
            cost += prices.car_distance * instance.blocks[block].cars * distance;
            cost += match trip.split_first() {
                None => self.model.missed_cost(block),
                Some((_, later)) => {
                    later.iter().map(|leg| instance.swap_costs[self.hops[leg.first].from]).sum()
                }
            };
        }
        cost
    }

    /// Whether two costs of this design differ by rounding alone.
    pub fn same_cost(&self, a: f64, b: f64) -> bool {
        let missed: f64 = self.trips.indices().map(|block| self.model.missed_cost(block)).sum();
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
        for (block, trip) in instance.blocks.iter().zip(&self.trips).filter(|(_, trip)| !trip.is_empty()) {
            let reached = trip.iter().fold(block.origin, |yard, leg| {
                assert_eq!(self.hops[leg.first].from, yard, "legs do not join");
                self.hops[leg.last].to
            });
            assert_eq!(reached, block.destination);
            assert!(trip.len() - 1 <= instance.rules.max_swaps as usize, "too many swaps");
        }
    }
}
