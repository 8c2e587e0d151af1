//! Turns that stay the best while times change: a flow from arrivals to departures, mended after each shift.
//!
//! Where locomotives are sent depends so much on the times, above all in a week, that a shift which keeps its
//! deliveries looks far dearer than it is. Here the shifted runnings get new potentials, and lose the turns that those
//! no longer justify. Shortest paths then place the locomotives again. The potentials bound the outcome from below all
//! along, so a shift that cannot pay is given up early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::index_vec;

use super::Reach;
use super::network::{arrives, leaves};
use crate::search::Watch;
use crate::timetable::design::{Deliveries, Design};
use crate::timetable::instance::{Minutes, RunningId, TrainId};
use crate::timetable::model::Model;

/// A turn that may be made, as seen from one of its nodes.
#[derive(Clone, Copy, Debug)]
struct Choice {
    node: u32,
    /// Those of the light run, round the cycle.
    light: u32,
    /// Without any wait.
    cost: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// In the cycle: the departure, or when the locomotives are ready after the arrival.
    time: Minutes,
    potential: f64,
}

#[derive(Clone, Copy, Debug)]
enum Undo {
    Node(usize, Node),
    Sent([usize; 2], Choice, i64),
    Spare(usize, i64),
    Riding(usize, f64),
}

/// Its nodes are those of the [`super::network`].
#[derive(Clone, Debug)]
pub struct Matching<'m> {
    model: &'m Model,
    /// Of a locomotive's minute, and under leniency of a minute by which it is too late.
    prices: [f64; 2],
    noise: f64,
    /// Those of each terminal, and then those of each pool; and by node, which of them it has.
    choices: Vec<Vec<Choice>>,
    choice_lists: Vec<usize>,
    nodes: Vec<Node>,
    /// By node: the turns that it is part of, with their locomotives.
    sent: Vec<Vec<(Choice, i64)>>,
    /// By running: its spare locomotives, the most that it may have, and what each locomotive on it costs.
    spare: Vec<i64>,
    room: Vec<i64>,
    riding: Vec<f64>,
    /// By node: the locomotives that have yet to go on, or below 0 to come. And the nodes where that may not be 0.
    excess: Vec<i64>,
    open: Vec<usize>,
    /// The worth of the potentials. With no excess left, that is the cost of the turns.
    cost: f64,
    journal: Vec<Undo>,
    /// For a shortest path: each node's distance, with the node before it and the turn from there if it is one.
    reached: Vec<(f64, usize, Option<Choice>)>,
    seen: Vec<usize>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'m> Matching<'m> {
    /// Over the pools that are first offered, and those that the design uses. None if `watch` halts. No turn is locked.
    pub fn new(design: &Design<'m>, reach: &Reach, watch: &Watch) -> Option<Self> {
        let (model, count) = (design.model, design.model.runnings.len());
        let (prices, cycle, terminals) =
            (model.instance.prices, model.instance.cycle, &model.light.terminals);
        let (mut choices, mut choice_lists) =
            (vec![Vec::new(); terminals.len() + model.pools.len()], vec![0; 2 * count]);
        for (id, own) in model.runnings.iter_enumerated() {
            choice_lists[leaves(id)] = terminals.len() + own.pool;
        }
        for (number, terminal) in terminals.iter().enumerate() {
            let used =
                terminal.runnings.iter().flat_map(|&id| design.deliveries()[id].iter().map(|each| each.0));
            let mut pools: Vec<_> =
                terminal.runnings.iter().flat_map(|&id| &reach.offers[id]).copied().chain(used).collect();
            pools.sort_unstable();
            pools.dedup();
            terminal.runnings.iter().for_each(|&id| choice_lists[arrives(id)] = number);
            for pool in pools {
                let light = model.light.minutes(terminal.yard, model.pools[pool].yard);
                let cost = prices.locomotive * (model.instance.yards[terminal.yard].turn as f64 + light)
                    + prices.light * light;
                let to = |node: usize| Choice {
                    node: node as u32,
                    light: (light as Minutes % cycle) as u32,
                    cost,
                };
                choices[number].extend(model.pools[pool].runnings.iter().map(|&id| to(leaves(id))));
                choices[terminals.len() + pool].extend(terminal.runnings.iter().map(|&id| to(arrives(id))));
            }
        }
        let needed: i64 = model.runnings.iter().map(|own| own.least).sum();
        let lacking = prices.locomotive * (cycle as f64 / design.leniency() as f64 - 1.0);
        let mut matching = Self {
            model,
            prices: [prices.locomotive, if design.leniency() > 0 { lacking } else { f64::INFINITY }],
            noise: 1e-7 * (prices.locomotive + prices.light),
            choices,
            choice_lists,
            nodes: vec![Node::default(); 2 * count],
            sent: vec![Vec::new(); 2 * count],
            spare: vec![0; count],
            room: model.runnings.indices().map(|id| model.spare_places(id).min(needed)).collect(),
            riding: vec![0.0; count],
            excess: model.runnings.iter().flat_map(|own| [-own.least, own.least]).collect(),
            open: (0..2 * count).collect(),
            cost: 0.0,
            journal: Vec::new(),
            reached: vec![(f64::INFINITY, 0, None); 2 * count],
            seen: Vec::new(),
            queue: BinaryHeap::new(),
        };
        model.trains.indices().for_each(|train| matching.take_times(design, train));
        matching.place(f64::INFINITY, &|| watch.halted().is_some()).then(|| {
            matching.journal.clear();
            matching
        })
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn deliveries(&self) -> Deliveries {
        let mut deliveries: Deliveries = index_vec![Vec::new(); self.model.runnings.len()];
        for (id, its) in deliveries.iter_mut_enumerated() {
            for &(choice, count) in &self.sent[arrives(id)] {
                let pool = self.model.runnings[choice.node as usize / 2].pool;
                match its.iter_mut().find(|delivery| delivery.0 == pool) {
                    Some(delivery) => delivery.1 += count,
                    None => its.push((pool, count)),
                }
            }
        }
        deliveries
    }

    /// Takes the design's times for `trains`, if the turns then cost no more than `most`. Else it stays as it was.
    pub fn follow(&mut self, design: &Design, trains: impl Iterator<Item = TrainId>, most: f64) -> bool {
        let before = self.cost;
        trains.for_each(|train| self.take_times(design, train));
        // A departure's potential is as high as the others allow, and then an arrival's as low.
        for side in 0..2 {
            for place in 0..self.journal.len() {
                if let Undo::Node(node, _) = self.journal[place]
                    && node % 2 == side
                {
                    self.fit_potential(node);
                }
            }
        }
        for place in 0..self.journal.len() {
            if let Undo::Node(node, _) = self.journal[place] {
                self.drop_dear_turns(node);
            }
        }
        let is_kept = self.place(most, &|| false);
        if !is_kept {
            self.undo();
            self.cost = before;
        }
        self.journal.clear();
        is_kept
    }

    /// A departure that has moved gets no potential yet.
    fn take_times(&mut self, design: &Design, train: TrainId) {
        let (model, duration) = (self.model, design.duration(train));
        let riding = self.prices[0] * duration as f64;
        for running in model.trains[train].runnings.clone() {
            let (id, own) = (RunningId::new(running), &model.runnings[running]);
            let is_longer = riding != self.riding[running];
            if is_longer {
                self.cost -= self.worth_of_riding(running);
                self.journal
                    .push(Undo::Riding(running, std::mem::replace(&mut self.riding[running], riding)));
                self.cost += self.worth_of_riding(running);
            }
            let ready = (design.departure(id) + duration + model.instance.yards[own.ends[1]].turn)
                % model.instance.cycle;
            for (node, time) in [(leaves(id), design.departure(id)), (arrives(id), ready)] {
                if time != self.nodes[node].time || (is_longer && node == arrives(id)) {
                    self.journal.push(Undo::Node(node, self.nodes[node]));
                    self.nodes[node].time = time;
                }
            }
        }
    }

    /// The part of `cost` that depends on the potentials of one running.
    #[inline]
    fn worth_of_riding(&self, running: usize) -> f64 {
        let reduced = self.reduced_ride(running);
        self.model.runnings[running].least as f64 * reduced + self.room[running] as f64 * reduced.min(0.0)
    }

    #[inline]
    fn reduced_ride(&self, running: usize) -> f64 {
        self.riding[running] + self.nodes[2 * running].potential - self.nodes[2 * running + 1].potential
    }

    #[inline]
    fn set_potential(&mut self, node: usize, potential: f64) {
        self.cost -= self.worth_of_riding(node / 2);
        self.nodes[node].potential = potential;
        self.cost += self.worth_of_riding(node / 2);
    }

    /// Of a turn from an arrival to a departure, less the rise in potential. The best turns have 0, and none less.
    #[inline(always)]
    fn reduced(&self, [from, to]: [Node; 2], choice: Choice) -> f64 {
        let (model, cycle) = (self.model, self.model.instance.cycle);
        let wait = model.wrap_cycle(to.time - model.wrap_cycle(from.time + Minutes::from(choice.light)));
        let [waiting, lacking] = [self.prices[0] * wait as f64, self.prices[1] * (cycle - wait) as f64];
        choice.cost + if lacking < waiting { lacking } else { waiting } + from.potential - to.potential
    }

    fn fit_potential(&mut self, node: usize) {
        let (own, is_arrival, mut least) = (self.nodes[node], node % 2 == 1, f64::INFINITY);
        for &choice in &self.choices[self.choice_lists[node]] {
            let other = self.nodes[choice.node as usize];
            let reduced = self.reduced(if is_arrival { [own, other] } else { [other, own] }, choice);
            least = if reduced < least { reduced } else { least };
        }
        if least.is_finite() {
            self.set_potential(node, own.potential + if is_arrival { -least } else { least });
        }
    }

    fn drop_dear_turns(&mut self, node: usize) {
        for place in (0..self.sent[node].len()).rev() {
            let (choice, count) = self.sent[node][place];
            let ends =
                if node % 2 == 1 { [node, choice.node as usize] } else { [choice.node as usize, node] };
            if self.reduced(ends.map(|end| self.nodes[end]), choice) > self.noise {
                self.send(ends, choice, -count);
                self.open.extend(ends);
            }
        }
        let (running, reduced) = (node / 2, self.reduced_ride(node / 2));
        let wanted = if reduced < 0.0 { self.room[running] } else { 0 };
        if reduced.abs() > self.noise && wanted != self.spare[running] {
            self.add_spare(running, wanted - self.spare[running]);
            self.open.extend([node, node ^ 1]);
        }
    }

    /// So many more from an arrival to a departure, or fewer.
    fn send(&mut self, ends: [usize; 2], choice: Choice, count: i64) {
        self.journal.push(Undo::Sent(ends, choice, count));
        for (node, other, change) in [(ends[0], ends[1], -count), (ends[1], ends[0], count)] {
            self.excess[node] += change;
            let sent = &mut self.sent[node];
            match sent.iter().position(|each| each.0.node as usize == other) {
                Some(place) if sent[place].1 == -count => _ = sent.swap_remove(place),
                Some(place) => sent[place].1 += count,
                None => sent.push((Choice { node: other as u32, ..choice }, count)),
            }
        }
    }

    fn add_spare(&mut self, running: usize, count: i64) {
        self.journal.push(Undo::Spare(running, count));
        self.spare[running] += count;
        self.excess[2 * running] -= count;
        self.excess[2 * running + 1] += count;
    }

    fn undo(&mut self) {
        for place in (0..self.journal.len()).rev() {
            match self.journal[place] {
                Undo::Node(node, before) => self.nodes[node] = before,
                Undo::Sent(ends, choice, count) => self.send(ends, choice, -count),
                Undo::Spare(running, count) => self.add_spare(running, -count),
                Undo::Riding(running, before) => self.riding[running] = before,
            }
        }
        self.open.clear();
    }

    /// Sends on all excess. False if that would cost more than `most`, or it `is_halted`.
    fn place(&mut self, most: f64, is_halted: &dyn Fn() -> bool) -> bool {
        while let Some(source) = self.open.pop() {
            while self.excess[source] > 0 {
                let furthest = (most - self.cost) / self.excess[source] as f64;
                let Some(sink) = self.nearest_lack(source, furthest).filter(|_| !is_halted()) else {
                    return false;
                };
                for place in 0..self.seen.len() {
                    let node = self.seen[place];
                    let nearer = self.reached[sink].0 - self.reached[node].0;
                    if nearer > 0.0 {
                        self.journal.push(Undo::Node(node, self.nodes[node]));
                        self.set_potential(node, self.nodes[node].potential - nearer);
                    }
                }
                self.augment(source, sink);
            }
        }
        self.cost <= most
    }

    /// Along the way that has just been found, as many as it can take.
    fn augment(&mut self, source: usize, sink: usize) {
        let (mut count, mut node) = (self.excess[source].min(-self.excess[sink]), sink);
        while node != source {
            let (_, before, choice) = self.reached[node];
            count = count.min(match (choice, node % 2) {
                (Some(_), 0) => count,
                (Some(_), _) => self.sent[node]
                    .iter()
                    .find(|each| each.0.node as usize == before)
                    .map_or(0, |each| each.1),
                (None, 0) => self.spare[node / 2],
                (None, _) => self.room[node / 2] - self.spare[node / 2],
            });
            node = before;
        }
        node = sink;
        while node != source {
            let (_, before, choice) = self.reached[node];
            match (choice, node % 2) {
                (Some(choice), 0) => self.send([before, node], choice, count),
                (Some(choice), _) => self.send([node, before], choice, -count),
                (None, side) => self.add_spare(node / 2, if side == 0 { -count } else { count }),
            }
            node = before;
        }
    }

    /// The nearest node that lacks locomotives, by reduced costs, if there is one within `furthest`.
    fn nearest_lack(&mut self, source: usize, mut furthest: f64) -> Option<usize> {
        let (mut reached, mut seen, mut queue) = (
            std::mem::take(&mut self.reached),
            std::mem::take(&mut self.seen),
            std::mem::take(&mut self.queue),
        );
        seen.drain(..).for_each(|node| reached[node].0 = f64::INFINITY);
        queue.clear();
        // Non-negative floats sort as their bits do.
        queue.push(Reverse((0, source)));
        reached[source].0 = 0.0;
        seen.push(source);
        let mut sink = None;
        while let Some(Reverse((bits, node))) =
            queue.pop().filter(|next| f64::from_bits(next.0.0) <= furthest)
        {
            let here = f64::from_bits(bits);
            if sink.is_some() && here >= furthest {
                break;
            }
            if here > reached[node].0 {
                continue;
            }
            let room = furthest - here + self.noise;
            let mut reach = |next: usize, reduced: f64, choice: Option<Choice>| {
                let there = here + if reduced > self.noise { reduced } else { 0.0 };
                if there <= furthest && there < reached[next].0 {
                    seen.extend(reached[next].0.is_infinite().then_some(next));
                    reached[next] = (there, node, choice);
                    match self.excess[next] < 0 {
                        true => (sink, furthest) = (Some(next), there),
                        false => queue.push(Reverse((there.to_bits(), next))),
                    }
                }
            };
            let (running, own) = (node / 2, self.nodes[node]);
            if node % 2 == 1 {
                for &choice in &self.choices[self.choice_lists[node]] {
                    let next = choice.node as usize;
                    let reduced = self.reduced([own, self.nodes[next]], choice);
                    if reduced <= room {
                        reach(next, reduced, Some(choice));
                    }
                }
                if self.spare[running] > 0 {
                    reach(node - 1, -self.reduced_ride(running), None);
                }
            } else {
                self.sent[node]
                    .iter()
                    .for_each(|&(choice, _)| reach(choice.node as usize, 0.0, Some(choice)));
                if self.spare[running] < self.room[running] {
                    reach(node + 1, self.reduced_ride(running), None);
                }
            }
        }
        (self.reached, self.seen, self.queue) = (reached, seen, queue);
        sink
    }
}
