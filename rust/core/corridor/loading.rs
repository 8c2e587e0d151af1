//! The best arcs for a given set of served flows: one knapsack for each loop.

use super::instance::Loop;
use super::knapsack::{Knapsack, Packer};
use super::model::Model;
use super::plan::{Plan, UNSERVED};
use super::tuning::Effort;
use crate::SortByNumber;
use crate::search::Watch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Unserved,
    /// Served, on whichever arcs are best.
    Free,
    /// Served, on the arcs that it has in the plan in force.
    Kept,
}

/// How one loop's free flows are shared out.
#[derive(Clone, Debug)]
struct Split {
    /// The arc of the first `packed` flows, counted from the highest rate or, if `reversed`, from the lowest.
    arc: usize,
    reversed: bool,
    packed: usize,
    /// The ranks of the flows that take the other arc than that says.
    exceptions: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Loading {
    pub(super) statuses: Vec<Status>,
    pub(super) profit: f64,
    splits: Vec<Split>,
}

pub(super) struct Attempt {
    pub loading: Option<Loading>,
    /// The most that these flows could earn in ways that were not tried.
    pub untried: f64,
    /// A loop that is proved unable to take them.
    pub blocked_at: Option<usize>,
}

/// A loop's greedy split, with the profit that it has and what a part of one more flow would add.
struct Greedy {
    split: Split,
    capacities: [f64; 2],
    profit: f64,
    extra: Option<f64>,
}

#[derive(Clone)]
pub(super) struct Loader<'m> {
    model: &'m Model,
    start: Option<&'m Plan>,
    pub packer: Packer,
    /// The free flows by falling rate, and the running sums of their volumes and of volume times rate.
    free: Vec<usize>,
    sums: Vec<(f64, f64)>,
}

impl<'m> Loader<'m> {
    pub fn new(model: &'m Model, start: Option<&'m Plan>) -> Self {
        Self { model, start, packer: Packer::default(), free: Vec::new(), sums: Vec::new() }
    }

    /// The best loading that earns more than `cutoff`.
    pub fn load(&mut self, statuses: &[Status], cutoff: f64, efforts: &[Effort], watch: &Watch) -> Attempt {
        let model = self.model;
        let mut attempt = Attempt { loading: None, untried: f64::NEG_INFINITY, blocked_at: None };
        let (loops, mut profit) = self.prepare(statuses);
        let total = self.sums[self.free.len()].0;
        attempt.blocked_at = loops.iter().position(|each| {
            total > each.capacities[0] + each.capacities[1] || each.capacities.iter().any(|&room| room < 0.0)
        });
        if attempt.blocked_at.is_some() {
            return attempt;
        }
        let mut greedy: Vec<_> = loops.iter().map(|each| self.greedy(each)).collect();
        profit += greedy.iter().map(|each| each.profit + each.extra.unwrap_or(0.0)).sum::<f64>();
        // The loop with the least room to spare loses the most, so it can end an attempt that must fail first.
        let mut order: Vec<_> = (0..loops.len()).filter(|&n| greedy[n].extra.is_some()).collect();
        order.sort_by_number(|&number| loops[number].capacities.iter().sum());
        let (heaviest, mut unproved_gain) =
            (self.free.iter().map(|&n| model.flows[n].volume).fold(0.0, f64::max), 0.0);
        for number in order {
            if profit + unproved_gain <= cutoff {
                return attempt;
            }
            let Greedy { split, capacities, extra, .. } = &mut greedy[number];
            profit -= extra.unwrap_or(0.0);
            let gain = loops[number].lengths[split.arc] - loops[number].lengths[1 - split.arc];
            let (free, reversed) = (&self.free, split.reversed);
            let item = |rank: usize| {
                let flow = model.flows[free[if reversed { free.len() - 1 - rank } else { rank }]];
                (flow.volume, flow.rate * gain)
            };
            let (least, most) = (total - capacities[1 - split.arc], capacities[split.arc]);
            let weight = first(&self.sums, split.packed, reversed).0;
            let knapsack =
                Knapsack { item, count: free.len(), packed: split.packed, weight, least, most, heaviest };
            let (mut best, mut untried) = (None, f64::INFINITY);
            let negligible = model.negligible() / loops.len() as f64;
            for (rung, &effort) in efforts.iter().enumerate() {
                let floor =
                    best.as_ref().map_or(cutoff - profit - unproved_gain, |(gain, _)| gain + negligible);
                let halted = || rung > 0 && watch.halted().is_some();
                if untried > floor && !halted() {
                    let packing = self.packer.pack(&knapsack, floor, negligible, effort, halted);
                    (best, untried) = (packing.best.or(best), untried.min(packing.untried));
                }
            }
            let Some((gain, exceptions)) = best else {
                attempt.untried = profit + unproved_gain + untried;
                let is_proved = untried == f64::NEG_INFINITY && cutoff == f64::NEG_INFINITY;
                attempt.blocked_at = is_proved.then_some(number);
                return attempt;
            };
            split.exceptions = exceptions;
            profit += gain;
            unproved_gain += if untried > gain + negligible { untried - gain } else { 0.0 };
        }
        attempt.untried = if unproved_gain > 0.0 { profit + unproved_gain } else { f64::NEG_INFINITY };
        let splits = greedy.into_iter().map(|each| each.split).collect();
        attempt.loading = (profit > cutoff).then(|| Loading { statuses: statuses.to_vec(), profit, splits });
        attempt
    }

    /// Lists the free flows. Returns the loops with the room left by kept flows, and all profit that arcs do not change.
    fn prepare(&mut self, statuses: &[Status]) -> (Vec<Loop>, f64) {
        let model = self.model;
        let (mut loops, mut profit, mut sums) = (model.loops.clone(), model.fixed_profit, (0.0, 0.0));
        self.free.clear();
        self.sums.clear();
        self.sums.push(sums);
        self.packer.work += (statuses.len() + 8 * loops.len()) as u64;
        for &number in &model.by_rate {
            let flow = model.flows[number];
            match (statuses[number], self.start) {
                (Status::Free, _) => {
                    sums = (sums.0 + flow.volume, sums.1 + flow.volume * flow.rate);
                    self.free.push(number);
                    self.sums.push(sums);
                    profit += flow.volume * flow.base;
                }
                (Status::Kept, Some(start)) => {
                    let arcs = model.arcs(start, number);
                    loops
                        .iter_mut()
                        .zip(arcs)
                        .for_each(|(each, &arc)| each.capacities[usize::from(arc)] -= flow.volume);
                    profit += model.profit_of(number, arcs);
                }
                _ => {}
            }
        }
        (loops, profit)
    }

    /// Flows that gain by distance prefer the longer arc, and the others the shorter. One arc at most overflows.
    fn greedy(&self, each: &Loop) -> Greedy {
        let (count, flows) = (self.free.len(), &self.model.flows);
        let long = usize::from(each.lengths[1] > each.lengths[0]);
        let gaining = self.free.partition_point(|&number| flows[number].rate > 0.0);
        let reversed = first(&self.sums, count - gaining, true).0 > each.capacities[1 - long];
        let (arc, wanting) = if reversed { (1 - long, count - gaining) } else { (long, gaining) };
        let (mut packed, mut beyond) = (0, wanting + 1);
        while beyond - packed > 1 {
            let middle = usize::midpoint(packed, beyond);
            *if first(&self.sums, middle, reversed).0 <= each.capacities[arc] {
                &mut packed
            } else {
                &mut beyond
            } = middle;
        }
        let (gain, (volume, earning)) =
            (each.lengths[arc] - each.lengths[1 - arc], first(&self.sums, packed, reversed));
        let next_rate = || flows[self.free[if reversed { count - 1 - packed } else { packed }]].rate;
        Greedy {
            split: Split { arc, reversed, packed, exceptions: Vec::new() },
            capacities: each.capacities,
            profit: self.sums[count].1 * each.lengths[1 - arc] + earning * gain,
            extra: (packed < wanting).then(|| (each.capacities[arc] - volume) * next_rate() * gain),
        }
    }
}

/// The sums over the first `count` free flows, from either end.
fn first(sums: &[(f64, f64)], count: usize, reversed: bool) -> (f64, f64) {
    let (all, rest) = (sums[sums.len() - 1], sums[sums.len() - 1 - count]);
    if reversed { (all.0 - rest.0, all.1 - rest.1) } else { sums[count] }
}

impl Loading {
    pub(super) fn none(model: &Model) -> Self {
        Self {
            statuses: vec![Status::Unserved; model.flows.len()],
            profit: model.fixed_profit,
            splits: Vec::new(),
        }
    }

    pub fn plan(&self, model: &Model, start: Option<&Plan>) -> Plan {
        let loops = model.loops.len();
        let mut plan = vec![UNSERVED; loops * model.flows.len()];
        for number in (0..model.flows.len()).filter(|&number| self.statuses[number] == Status::Kept) {
            plan[number * loops..][..loops]
                .copy_from_slice(model.arcs(start.expect("a flow is kept"), number));
        }
        let free: Vec<_> =
            model.by_rate.iter().filter(|&&number| self.statuses[number] == Status::Free).collect();
        for (place, split) in self.splits.iter().enumerate() {
            let cell =
                |rank: usize| free[if split.reversed { free.len() - 1 - rank } else { rank }] * loops + place;
            for rank in 0..free.len() {
                plan[cell(rank)] = (split.arc ^ usize::from(rank >= split.packed)) as u8;
            }
            for &rank in &split.exceptions {
                plan[cell(rank)] ^= 1;
            }
        }
        plan
    }
}
