//! Two yards are neighbours if no shortest way between them passes a third. Links between neighbours alone give
//! every distance.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::chains::Chains;
use super::terms::Terms;

#[derive(Clone, Copy)]
struct Label {
    distance: u64,
    chain: u32,
    /// Whether some shortest way here passes a yard.
    is_beyond: bool,
}

const UNREACHED: Label = Label { distance: u64::MAX, chain: u32::MAX, is_beyond: true };

/// Dijkstra's algorithm from one yard at a time.
#[derive(Clone)]
pub struct Search<'c> {
    graph: &'c Chains,
    is_yard: &'c [bool],
    labels: Vec<Label>,
    reached: Vec<u32>,
}

impl<'c> Search<'c> {
    pub fn new(graph: &'c Chains, is_yard: &'c [bool]) -> Self {
        Self { graph, is_yard, labels: vec![UNREACHED; is_yard.len()], reached: Vec::new() }
    }

    /// The neighbours of the yard at junction `source`, with their distances. It ends once every open way has passed
    /// a yard, or is longer than `farthest`.
    pub fn run(&mut self, source: u32, farthest: u64) -> Vec<(u32, u64)> {
        self.reached.drain(..).for_each(|junction| self.labels[junction as usize] = UNREACHED);
        self.labels[source as usize] = Label { distance: 0, is_beyond: false, ..UNREACHED };
        self.reached.push(source);
        let (mut queue, mut open, mut found) = (BinaryHeap::from([Reverse((0, source))]), 1_u32, Vec::new());
        while open > 0
            && let Some(Reverse((distance, junction))) = queue.pop()
            && distance <= farthest
        {
            let here = self.labels[junction as usize];
            if distance > here.distance {
                continue;
            }
            let is_other_yard = self.is_yard[junction as usize] && junction != source;
            if !here.is_beyond {
                open -= 1;
                found.extend(is_other_yard.then_some((junction, distance)));
            }
            let is_beyond = here.is_beyond || is_other_yard;
            for arc in &self.graph.arcs[junction as usize] {
                let (there, distance) = (&mut self.labels[arc.to as usize], distance + arc.length);
                if distance < there.distance {
                    self.reached.extend((there.distance == u64::MAX).then_some(arc.to));
                    open = open + u32::from(!is_beyond) - u32::from(!there.is_beyond);
                    *there = Label { distance, chain: arc.chain, is_beyond };
                    queue.push(Reverse((distance, arc.to)));
                } else if distance == there.distance && is_beyond && !there.is_beyond {
                    (there.is_beyond, open) = (true, open - 1);
                }
            }
        }
        found
    }

    /// Those of all the shortest ways from the source of the last run to a neighbour. `terms` go by chain.
    pub fn terms(&self, neighbour: u32, terms: &[Terms]) -> Terms {
        let distance = |junction: u32| self.labels[junction as usize].distance;
        let mut waiting = BTreeMap::from([((distance(neighbour), neighbour), Terms::FREE)]);
        loop {
            let ((here, junction), rest) = waiting.pop_last().expect("every way leads back to the source");
            if here == 0 {
                return rest;
            }
            for arc in &self.graph.arcs[junction as usize] {
                if here.checked_sub(arc.length) == Some(distance(arc.to)) {
                    let way = rest.then(&terms[arc.chain as usize]);
                    let entry = waiting.entry((distance(arc.to), arc.to));
                    entry.and_modify(|other| *other = other.beside(&way)).or_insert(way);
                }
            }
        }
    }

    /// From a neighbour back to the source of the last run: each chain, and the junction at which it is entered.
    pub fn way_back(&self, mut junction: u32) -> impl Iterator<Item = (usize, u32)> {
        std::iter::from_fn(move || {
            let (chain, entered) = (self.labels[junction as usize].chain as usize, junction);
            let [a, b] = self.graph.chains.get(chain)?.ends;
            junction = a + b - junction;
            Some((chain, entered))
        })
    }
}
