//! Flows of least cost, by successive shortest paths with potentials.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Arcs come in pairs: an even one as it was added, and the next for sending its flow back.
#[derive(Clone, Copy, Debug)]
struct Arc {
    to: usize,
    cost: f64,
    room: f64,
}

#[derive(Clone, Debug)]
pub struct Flow {
    arcs: Vec<Arc>,
    leaving: Vec<Vec<usize>>,
    /// No arc with room costs less than the rise in potential along it.
    pub potentials: Vec<f64>,
}

impl Flow {
    pub fn new(nodes: usize) -> Self {
        Self { arcs: Vec::new(), leaving: vec![Vec::new(); nodes], potentials: vec![0.0; nodes] }
    }

    /// Its cost must not be negative. Returns its number, for [`Flow::on`].
    pub fn add_arc(&mut self, [from, to]: [usize; 2], cost: f64, capacity: f64) -> usize {
        self.leaving[from].push(self.arcs.len());
        self.leaving[to].push(self.arcs.len() + 1);
        self.arcs.extend([Arc { to, cost, room: capacity }, Arc { to: from, cost: -cost, room: 0.0 }]);
        self.arcs.len() / 2 - 1
    }

    pub fn on(&self, arc: usize) -> f64 {
        self.arcs[2 * arc + 1].room
    }

    /// Sends each node's supply to the nodes whose supplies are below 0. What cannot be sent stays in `supplies`.
    /// Amounts up to `noise` count as none.
    pub fn send(&mut self, supplies: &mut [f64], noise: f64) {
        self.send_until(supplies, noise, &|| false);
    }

    /// The same, but false if it gave up because it `is_halted`.
    pub fn send_until(&mut self, supplies: &mut [f64], noise: f64, is_halted: &dyn Fn() -> bool) -> bool {
        // For each node reached: its reduced distance, and the arc that leads to it.
        let mut reached = vec![(f64::INFINITY, 0); supplies.len()];
        let (mut seen, mut queue) = (Vec::new(), BinaryHeap::new());
        for source in 0..supplies.len() {
            while supplies[source] > noise {
                if is_halted() {
                    return false;
                }
                seen.drain(..).for_each(|node: usize| reached[node].0 = f64::INFINITY);
                queue.clear();
                // Non-negative floats sort as their bits do.
                queue.push(Reverse((0, source)));
                reached[source].0 = 0.0;
                seen.push(source);
                let sink = loop {
                    let Some(Reverse((bits, node))) = queue.pop() else { break None };
                    let here = f64::from_bits(bits);
                    if supplies[node] < -noise {
                        break Some(node);
                    }
                    if here > reached[node].0 {
                        continue;
                    }
                    for &id in &self.leaving[node] {
                        let Arc { to, cost, room } = self.arcs[id];
                        let there = here + (cost + self.potentials[node] - self.potentials[to]).max(0.0);
                        if room > noise && there < reached[to].0 {
                            seen.extend(reached[to].0.is_infinite().then_some(to));
                            reached[to] = (there, id);
                            queue.push(Reverse((there.to_bits(), to)));
                        }
                    }
                };
                let Some(sink) = sink else { break };
                for &node in &seen {
                    self.potentials[node] += (reached[node].0 - reached[sink].0).min(0.0);
                }
                let before = |&id: &usize| {
                    Some(self.arcs[id ^ 1].to).filter(|&node| node != source).map(|node| reached[node].1)
                };
                let path: Vec<_> = std::iter::successors(Some(reached[sink].1), before).collect();
                let amount = path
                    .iter()
                    .map(|&id| self.arcs[id].room)
                    .fold(supplies[source].min(-supplies[sink]), f64::min);
                for id in path {
                    self.arcs[id].room -= amount;
                    self.arcs[id ^ 1].room += amount;
                }
                supplies[source] -= amount;
                supplies[sink] += amount;
            }
        }
        true
    }

    /// Takes apart a flow that has sent all of `supplies`, into amounts from one node to another.
    pub fn into_moves(mut self, mut supplies: Vec<f64>, noise: f64) -> BTreeMap<[usize; 2], f64> {
        let mut moves = BTreeMap::new();
        for source in 0..supplies.len() {
            let (mut path, mut node): (Vec<usize>, _) = (Vec::new(), source);
            while supplies[source] > noise {
                // A way ends where there is demand, or where it has gone round in a circle that costs nothing.
                let circle = path.iter().position(|&id| self.arcs[id ^ 1].to == node);
                if circle.is_none() && supplies[node] >= -noise {
                    let is_used = |&&id: &&usize| id % 2 == 0 && self.on(id / 2) > noise;
                    let Some(&id) = self.leaving[node].iter().find(is_used) else { break };
                    path.push(id);
                    node = self.arcs[id].to;
                    continue;
                }
                let most =
                    if circle.is_some() { f64::INFINITY } else { supplies[source].min(-supplies[node]) };
                let arcs = path.split_off(circle.unwrap_or(0));
                let amount = arcs.iter().map(|&id| self.on(id / 2)).fold(most, f64::min);
                arcs.iter().for_each(|&id| self.arcs[id ^ 1].room -= amount);
                if circle.is_none() {
                    *moves.entry([source, node]).or_default() += amount;
                    supplies[source] -= amount;
                    supplies[node] += amount;
                    node = source;
                }
            }
        }
        moves
    }
}

/// The amounts from yard to yard that take all `supplies` to where they are below 0, over the least distance.
pub fn transport(links: &[([usize; 2], f64)], supplies: Vec<f64>) -> BTreeMap<[usize; 2], f64> {
    let noise = 1e-13 * supplies.iter().map(|supply| supply.abs()).sum::<f64>();
    let mut flow = Flow::new(supplies.len());
    for &([a, b], distance) in links {
        flow.add_arc([a, b], distance, f64::INFINITY);
        flow.add_arc([b, a], distance, f64::INFINITY);
    }
    flow.send(&mut supplies.clone(), noise);
    flow.into_moves(supplies, noise)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::search::{Random, stream};

    const NODES: usize = 4;

    fn some_ends(random: &mut Random) -> [usize; 2] {
        let from = random.random_range(0..NODES);
        [from, (from + random.random_range(1..NODES)) % NODES]
    }

    /// Whole numbers that sum to 0.
    fn some_supplies(random: &mut Random) -> [f64; NODES] {
        let mut supplies = [0.0; NODES];
        for _ in 0..3 {
            supplies = after(supplies, some_ends(random), 1.0);
        }
        supplies
    }

    fn after(mut supplies: [f64; NODES], [from, to]: [usize; 2], amount: f64) -> [f64; NODES] {
        supplies[from] -= amount;
        supplies[to] += amount;
        supplies
    }

    /// Tries every whole amount on each arc, which has its ends, cost and capacity. Infinite if none sends it all.
    fn least_cost(arcs: &[([usize; 2], f64, u8)], supplies: [f64; NODES]) -> f64 {
        let Some((&(ends, cost, capacity), rest)) = arcs.split_first() else {
            return if supplies == [0.0; NODES] { 0.0 } else { f64::INFINITY };
        };
        let with = |amount: f64| amount * cost + least_cost(rest, after(supplies, ends, amount));
        (0..=capacity).map(f64::from).map(with).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn a_flow_costs_the_least_and_sends_all_that_can_be() {
        let mut feasible = 0;
        for mut random in (0..1000).map(|seed| stream(seed, 0)) {
            let arc =
                |_| (some_ends(&mut random), random.random_range(0..9).into(), random.random_range(1..3));
            let arcs: Vec<_> = (0..8).map(arc).collect();
            let (supplies, mut flow) = (some_supplies(&mut random), Flow::new(NODES));
            for &(ends, cost, capacity) in &arcs {
                flow.add_arc(ends, cost, f64::from(capacity));
            }
            let (mut left, mut balances, mut total) = (supplies, supplies, 0.0);
            flow.send(&mut left, 1e-9);
            for (number, &(ends, cost, capacity)) in arcs.iter().enumerate() {
                assert!((0.0..=f64::from(capacity)).contains(&flow.on(number)));
                balances = after(balances, ends, flow.on(number));
                total += cost * flow.on(number);
            }
            assert_eq!(balances, left);
            let is_sent = left == [0.0; NODES];
            assert_eq!(if is_sent { total } else { f64::INFINITY }, least_cost(&arcs, supplies));
            feasible += u32::from(is_sent);
        }
        assert!((100..900).contains(&feasible));
    }

    #[test]
    fn transport_moves_all_supplies_over_the_least_distance() {
        for mut random in (0..100).map(|seed| stream(seed, 0)) {
            let link = |from| ([from, (from + 1) % NODES], f64::from(random.random_range(0..6)));
            let ring: Vec<_> = (0..NODES).map(link).collect();
            let supplies = some_supplies(&mut random);
            let arcs = |most| -> Vec<_> {
                ring.iter()
                    .flat_map(|&([a, b], length)| [([a, b], length, most), ([b, a], length, most)])
                    .collect()
            };
            let (mut left, mut total) = (supplies, 0.0);
            for (ends, amount) in transport(&ring, supplies.to_vec()) {
                left = after(left, ends, amount);
                total += amount * least_cost(&arcs(1), after([0.0; NODES], ends, -1.0));
            }
            assert_eq!((left, total), ([0.0; NODES], least_cost(&arcs(3), supplies)));
        }
    }
}
