//! Connections, holds and windows as one graph, and its cycles whose slack is too little to be true.
//!
//! Round a cycle, the differences of phases add up to whole periods. So if its offsets leave `a` minutes over, the ties
//! that it takes forwards have `a` minutes of slack, or those that it takes backwards have the rest of a period. That is
//! Nachtigall's change-cycle inequality (1996). A tie near its most is turned round first (Lindner and Liebchen, 2020).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::timetable::instance::Minutes;
use crate::timetable::model::{CLOCK, Model};

/// Its slack is the second node's phase, less the first's, plus `offset`, round the clock.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub ends: [usize; 2],
    pub offset: Minutes,
    pub most: Minutes,
    /// For a minute of slack: of the cars, and of the locomotives aboard a train that is held.
    pub weight: f64,
    pub locomotive_weight: f64,
}

/// The slacks of some ties, each times its factor, add up to `least` or more. All are shares of the period.
#[derive(Clone, Debug)]
pub struct Inequality {
    /// In the order of the ties.
    pub terms: Vec<(u32, f64)>,
    pub least: f64,
}

pub struct Ties {
    pub all: Vec<Tie>,
    /// By node: twice the number of each tie that leaves it, and one more for each that comes; with its other end.
    pub at: Vec<Vec<(usize, usize)>>,
    pub period: Minutes,
}

/// The way from the root of a tree to a node.
#[derive(Clone, Copy)]
struct Way {
    length: f64,
    /// The node before, the step from there, and the first step from the root.
    before: usize,
    step: usize,
    branch: usize,
    /// The slack of its steps forwards and backwards, and their offsets.
    slack: [f64; 2],
    offset: Minutes,
}

impl Ties {
    /// The nodes are the clock, and those stretches that begin a train or have a connection.
    pub fn new(model: &Model) -> Self {
        let (instance, period) = (&model.instance, model.instance.period);
        let (mut nodes, mut count, mut all) = (vec![CLOCK; model.stretches.len()], 1, Vec::new());
        let tie = |ends, offset, most, weight| Tie { ends, offset, most, weight, locomotive_weight: 0.0 };
        for (train, prepared) in model.trains.iter_enumerated() {
            let (window, own) = (&instance.trains[train], prepared.stretches.clone());
            if window.leeway + 1 < period {
                all.push(tie([CLOCK, count], -window.earliest, window.leeway, 0.0));
            }
            let locomotive_weight = instance.prices.locomotive * model.least_locomotives(train) as f64;
            let (mut most, mut weight) = (0, f64::INFINITY);
            (nodes[own.start], count) = (count, count + 1);
            for (number, stretch) in own.clone().zip(&model.stretches[own]).skip(1) {
                (most, weight) =
                    ((most + stretch.most_hold).min(period - 1), weight.min(stretch.hold_weight));
                if !stretch.connections.is_empty() {
                    all.push(Tie { locomotive_weight, ..tie([count - 1, count], 0, most, weight) });
                    (nodes[number], count, most, weight) = (count, count + 1, 0, f64::INFINITY);
                }
            }
        }
        for each in model.connections.iter().filter(|each| each.from != each.to && each.weight > 0.0) {
            let ends = [each.from, each.to].map(|stretch| nodes[stretch as usize]);
            all.push(tie(ends, each.offset, period - 1, each.weight));
        }
        let mut at = vec![Vec::new(); count];
        for (number, Tie { ends, .. }) in all.iter().enumerate() {
            (0..2).for_each(|side| at[ends[side]].push((2 * number + side, ends[1 - side])));
        }
        Self { all, at, period }
    }

    pub fn most_share(&self, tie: usize) -> f64 {
        self.all[tie].most as f64 / self.period as f64
    }

    /// A tie whose slack is measured down from its most.
    #[inline]
    fn is_turned(&self, tie: usize, slacks: &[f64]) -> bool {
        2.0 * slacks[tie] > self.most_share(tie) && self.all[tie].most + 1 < self.period
    }

    /// For each step, whether it goes backwards, its slack and its offset.
    pub fn steps(&self, slacks: &[f64]) -> Vec<(usize, f64, Minutes)> {
        let both = |(number, tie): (usize, &Tie)| match self.is_turned(number, slacks) {
            true => (1, (self.most_share(number) - slacks[number]).max(0.0), tie.offset - tie.most),
            false => (0, slacks[number], tie.offset),
        };
        let forwards = self.all.iter().enumerate().map(both);
        forwards.flat_map(|(way, slack, offset)| [(way, slack, offset), (1 - way, slack, -offset)]).collect()
    }

    /// Each tie closes a cycle with the shortest ways from `root` to its ends. Where that is more broken than the one
    /// that `best` has for the tie, it takes its place there, as its steps.
    pub fn find_cycles(
        &self,
        root: usize,
        steps: &[(usize, f64, Minutes)],
        lengths: &[f64],
        best: &mut [(f64, Vec<usize>)],
    ) {
        let ways = self.shortest_ways(root, steps, lengths);
        for (number, tie) in self.all.iter().enumerate() {
            let ([from, to], (way, slack, offset)) = (tie.ends.map(|end| &ways[end]), steps[2 * number]);
            let is_in_tree = from.step == 2 * number + 1 || to.step == 2 * number;
            if from.branch == to.branch || is_in_tree {
                continue;
            }
            let mut slacks = [from.slack[0] + to.slack[1], from.slack[1] + to.slack[0]];
            slacks[way] += slack;
            let over = self.share(from.offset + offset - to.offset);
            let violation = over * (1.0 - over) - (1.0 - over) * slacks[0] - over * slacks[1];
            if violation > best[number].0 {
                let up = |end: usize| {
                    let nodes = std::iter::successors(Some(end), |&node| Some(ways[node].before));
                    nodes.take_while(|&node| node != root).map(|node| ways[node].step)
                };
                best[number].0 = violation;
                best[number].1.clear();
                best[number].1.extend(up(tie.ends[0]).chain([2 * number]));
                best[number].1.extend(up(tie.ends[1]).map(|step| step ^ 1));
            }
        }
    }

    #[inline]
    fn share(&self, minutes: Minutes) -> f64 {
        minutes.rem_euclid(self.period) as f64 / self.period as f64
    }

    fn shortest_ways(&self, root: usize, steps: &[(usize, f64, Minutes)], lengths: &[f64]) -> Vec<Way> {
        let none = usize::MAX;
        let far =
            Way { length: f64::INFINITY, before: root, step: none, branch: none, slack: [0.0; 2], offset: 0 };
        let mut ways = vec![far; self.at.len()];
        ways[root].length = 0.0;
        // Non-negative floats sort as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0, root))]);
        while let Some(Reverse((bits, node))) = queue.pop() {
            let here = ways[node];
            for &(step, next) in self.at[node].iter().take_while(|_| bits == here.length.to_bits()) {
                let length = here.length + lengths[step / 2];
                if length < ways[next].length {
                    let ((way, more, offset), mut slack) = (steps[step], here.slack);
                    slack[way] += more;
                    let branch = if node == root { step } else { here.branch };
                    ways[next] =
                        Way { length, before: node, step, branch, slack, offset: here.offset + offset };
                    queue.push(Reverse((length.to_bits(), next)));
                }
            }
        }
        ways
    }

    /// That of a cycle which [`Ties::find_cycles`] has found for these `slacks`.
    pub fn inequality(&self, cycle: &[usize], steps: &[(usize, f64, Minutes)], slacks: &[f64]) -> Inequality {
        let over = self.share(cycle.iter().map(|&step| steps[step].2).sum());
        let mut row = Inequality { terms: Vec::new(), least: over * (1.0 - over) };
        for &step in cycle {
            let (tie, mut factor) = (step / 2, [1.0 - over, over][steps[step].0]);
            if self.is_turned(tie, slacks) {
                row.least -= factor * self.most_share(tie);
                factor = -factor;
            }
            row.terms.push((tie as u32, factor));
        }
        row.terms.sort_unstable_by_key(|term| term.0);
        row
    }
}
