//! The search under the paper's rules. Paths have few blocks, so it is a depth-first branch and bound, with one
//! label a yard for dominance.

use index_vec::{IndexVec, index_vec};

use super::charges::Charges;
use super::track_cost;
use crate::blocking::instance::{BlockKey, Shipment};
use crate::blocking::model::Model;
use crate::blocking::tuning::TUNING;
use crate::network::YardId;

#[derive(Clone, Debug)]
pub struct Memory {
    stamp: u64,
    /// The cheapest arrival at each yard in the search with that stamp: cost, distance and yards passed.
    /// The second is for paths that have yet to take [`Terms::through`].
    labels: IndexVec<YardId, [(u64, f64, f64, usize); 2]>,
    trail: Vec<YardId>,
}

struct Search<'a> {
    memory: &'a mut Memory,
    path: &'a mut Vec<YardId>,
    charges: Charges<'a>,
    max_reclassifications: usize,
    longest: f64,
    /// From each yard on, the shipment pays at least `rate` times `least_to_go`.
    rate: f64,
    least_to_go: &'a [f64],
    ceiling: f64,
    visits_left: usize,
    /// Each yard's distance to the destination.
    to_go: &'a [f64],
}

impl Memory {
    pub fn new(model: &Model) -> Self {
        Self {
            stamp: 0,
            labels: index_vec![[(0, 0.0, 0.0, 0); 2]; model.instance.yards.len()],
            trail: Vec::new(),
        }
    }

    /// Fills `path` if one costs less than `ceiling`, and returns the lower of the two.
    pub fn search(&mut self, charges: Charges, ceiling: f64, path: &mut Vec<YardId>) -> f64 {
        let Charges { model, id, shipment, .. } = charges;
        self.stamp += 1;
        let longest = model.longest(id);
        let visits_left = TUNING
            .depth_first
            .most_visits
            .min(TUNING.depth_first.most_distances / model.instance.yards.len());
        let to_go = model.distances(shipment.destination);
        let (rate, least_to_go) = match model.chain_costs(shipment.destination) {
            Some(costs) => (shipment.cars, costs),
            None => (model.least_rate * shipment.cars, to_go),
        };
        let mut search = Search {
            memory: self,
            path,
            max_reclassifications: model.max_reclassifications(id) as usize,
            charges,
            longest,
            rate,
            least_to_go,
            ceiling,
            visits_left,
            to_go,
        };
        if let Some(cost) = search.charges.room_at(shipment.origin) {
            search.leave(shipment.origin, cost, 0.0);
        }
        search.ceiling
    }
}

impl Search<'_> {
    #[inline(always)]
    fn least_from(&self, yard: YardId) -> f64 {
        self.rate * self.least_to_go[yard.index()]
    }

    /// Tries every block out of `from`, where the shipment has been classified.
    fn leave(&mut self, from: YardId, cost: f64, distance: f64) {
        let (model, Shipment { destination, cars, .. }) = (self.charges.model, self.charges.shipment);
        self.memory.trail.push(from);
        self.visits_left = self.visits_left.saturating_sub(1);
        let (left, pending) = (self.to_go[from.index()], self.pending());
        if pending.is_none_or(|block| [block.from, block.to] == [from, destination])
            && let Some(entry) = self.charges.entry(from, destination)
            && let total = cost + entry + cars * model.hauling_cost(left)
            && total < self.ceiling
        {
            self.ceiling = total;
            self.path.clone_from(&self.memory.trail);
            self.path.push(destination);
        }
        if self.memory.trail.len() <= self.max_reclassifications && self.visits_left > 0 {
            match pending {
                Some(BlockKey { from: start, to: end, .. }) if start == from => {
                    self.go(from, end, cost, distance, model.distances(from))
                }
                _ => self.go_everywhere(from, cost, distance, pending.map(|block| block.from)),
            }
        }
        self.memory.trail.pop();
    }

    /// The block that the path must take, if the trail has not taken it yet.
    #[inline]
    fn pending(&self) -> Option<BlockKey> {
        self.charges
            .terms
            .through
            .filter(|block| !self.memory.trail.windows(2).any(|pair| pair == [block.from, block.to]))
    }

    /// `due` is a yard that the path must come to.
    #[inline]
    fn go_everywhere(&mut self, from: YardId, cost: f64, distance: f64, due: Option<YardId>) {
        let (design, model, row) =
            (self.charges.design, self.charges.model, self.charges.model.distances(from));
        for block in &design.work(from).outbound {
            self.go(from, block.to, cost, distance, row);
        }
        let shipment = self.charges.shipment;
        let is_new = |&to: &YardId| design.block(shipment.block(from, to)).is_none();
        let offered = self.charges.terms.offered.filter(|block| block.from == from).map(|block| block.to);
        for to in [offered, due].into_iter().flatten().filter(is_new) {
            self.go(from, to, cost, distance, row);
        }
        let building = self.charges.terms.building * model.least_block_cost(from);
        let least = cost + building + self.least_from(from);
        if track_cost(design, &self.charges.terms, shipment.block(from, from))
            .is_some_and(|track| least + track < self.ceiling)
        {
            let (wide, destination) = (self.charges.terms.wide, self.charges.shipment.destination);
            let (to_go, longest) = (self.to_go, self.longest);
            let is_open =
                |to: &YardId| distance + row[to.index()] + to_go[to.index()] <= longest && is_new(to);
            let go = |to| self.go(from, to, cost, distance, row);
            match &model.targets {
                Some(targets) => targets[from].iter().copied().filter(is_open).for_each(go),
                None if wide => model.yards().filter(is_open).for_each(go),
                None => design
                    .work(destination)
                    .inbound
                    .iter()
                    .map(|block| block.from)
                    .filter(is_open)
                    .for_each(go),
            }
        }
    }

    /// `row` has the distances from `from`.
    #[inline(always)]
    fn go(&mut self, from: YardId, to: YardId, cost: f64, distance: f64, row: &[f64]) {
        let (model, Shipment { destination, cars, .. }) = (self.charges.model, self.charges.shipment);
        let (step, left) = (row[to.index()], self.to_go[to.index()]);
        let distance = distance + step;
        if distance + left > self.longest || to == destination {
            return;
        }
        let cost = cost + cars * (model.hauling_cost(step) + model.instance.yards[to].handling_cost);
        if cost + self.least_from(to) < self.ceiling {
            self.arrive(from, to, cost, distance);
        }
    }

    /// Few blocks get this far, so it is kept out of the loops that try them all.
    #[inline(never)]
    fn arrive(&mut self, from: YardId, to: YardId, cost: f64, distance: f64) {
        if self.memory.trail.contains(&to) {
            return;
        }
        let Some(cost) =
            self.charges.room_at(to).and_then(|room| Some(cost + room + self.charges.entry(from, to)?))
        else {
            return;
        };
        let side = usize::from(self.pending().is_some_and(|block| [block.from, block.to] != [from, to]));
        let (stamp, cheapest, its_distance, its_yards) = self.memory.labels[to][side];
        let (fresh, yards) = (stamp != self.memory.stamp, self.memory.trail.len());
        if fresh || cost < cheapest {
            self.memory.labels[to][side] = (self.memory.stamp, cost, distance, yards);
        } else if its_distance <= distance && its_yards <= yards {
            return;
        }
        if cost + self.least_from(to) < self.ceiling {
            self.leave(to, cost, distance);
        }
    }
}
