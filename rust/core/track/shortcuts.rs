//! Every yard's search may cross much of the map. So most other junctions are first replaced by shortcuts between
//! their neighbours, which keep every distance, as in the contraction hierarchies of Geisberger and others (2008).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::chains::{Arc, Chain, Chains, Course};

/// For each round, the most arcs of a junction that goes in it.
const ROUNDS: [usize; 20] = [3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 8, 8, 9, 10, 10, 12, 12, 14, 14, 16];
/// A search for a way round a junction looks at so many others for each of its arcs.
const EFFORT: usize = 3;

/// The nodes `kept` stay junctions. With `keeps_ties`, so does every one of equally short ways.
pub fn contract(graph: &mut Chains, kept: &[u32], keeps_ties: bool) {
    let count = graph.arcs.len();
    let mut is_kept = vec![false; count];
    kept.iter().for_each(|&node| is_kept[graph.junction(node) as usize] = true);
    let mut bypass =
        Bypass { distances: vec![u64::MAX; count], reached: Vec::new(), queue: BinaryHeap::new() };
    for most in ROUNDS {
        // The neighbours of a junction that went wait for the next round, so that the map thins out evenly.
        let mut stays = is_kept.clone();
        for junction in 0..count {
            if stays[junction] || !(1..=most).contains(&graph.arcs[junction].len()) {
                continue;
            }
            let needed = bypass.shortcuts(graph, junction as u32, u64::from(keeps_ties));
            if needed.len() > graph.arcs[junction].len() + most {
                continue;
            }
            for arc in std::mem::take(&mut graph.arcs[junction]) {
                graph.arcs[arc.to as usize].retain(|back| back.to as usize != junction);
                stays[arc.to as usize] = true;
            }
            for [a, b] in needed {
                let length = a.length + b.length;
                for (from, to) in [(a.to, b.to), (b.to, a.to)] {
                    graph.arcs[from as usize].retain(|arc| arc.to != to || arc.length <= length);
                }
                let course = Course::Shortcut { halves: [a.chain, b.chain], middle: junction as u32 };
                graph.add(Chain { ends: [a.to, b.to], course }, length);
            }
        }
    }
}

struct Bypass {
    distances: Vec<u64>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Bypass {
    /// The pairs of a junction's arcs for which no way round it is found that is shorter by `margin` or more.
    fn shortcuts(&mut self, graph: &Chains, junction: u32, margin: u64) -> Vec<[Arc; 2]> {
        let (arcs, mut needed) = (&graph.arcs[junction as usize], Vec::new());
        for (at, &first) in arcs.iter().enumerate() {
            let later = &arcs[at + 1..];
            let Some(longest) = later.iter().map(|arc| arc.length).max() else { break };
            self.search(graph, first.to, junction, first.length + longest, EFFORT * arcs.len());
            let is_needed = |arc: &&Arc| self.distances[arc.to as usize] > first.length + arc.length - margin;
            needed.extend(later.iter().filter(is_needed).map(|&second| [first, second]));
        }
        needed
    }

    fn search(&mut self, graph: &Chains, source: u32, avoided: u32, farthest: u64, mut effort: usize) {
        self.reached.drain(..).for_each(|junction| self.distances[junction as usize] = u64::MAX);
        self.distances[source as usize] = 0;
        self.reached.push(source);
        self.queue.clear();
        self.queue.push(Reverse((0, source)));
        while effort > 0
            && let Some(Reverse((distance, junction))) = self.queue.pop()
        {
            if distance > self.distances[junction as usize] {
                continue;
            }
            effort -= 1;
            for arc in &graph.arcs[junction as usize] {
                let there = distance + arc.length;
                if there <= farthest && there < self.distances[arc.to as usize] && arc.to != avoided {
                    self.distances[arc.to as usize] = there;
                    self.reached.push(arc.to);
                    self.queue.push(Reverse((there, arc.to)));
                }
            }
        }
    }
}
