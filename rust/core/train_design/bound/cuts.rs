//! Inequalities that every plan keeps, found as the relaxation breaks them.

use super::covers::{Cover, EPSILON, Point};
use super::gates::Gates;
use super::master::{Cut, Master, Weights};
use super::trains::Terms;
use super::{Frame, size};
use crate::train_design::instance::BlockId;
use crate::train_design::tuning::BOUND;

/// The most broken of the cuts offered, if it is broken enough.
struct Worst {
    breach: f64,
    cut: Option<Cut>,
}

impl Worst {
    fn beyond(breach: f64) -> Self {
        Self { breach, cut: None }
    }

    fn offer(&mut self, breach: f64, cut: impl FnOnce() -> Cut) {
        if breach > self.breach {
            *self = Self { breach, cut: Some(cut()) };
        }
    }
}

/// A cut on the room of each arc, with a dual at which a full train pays for its distance.
pub fn opening(frame: &Frame) -> impl Iterator<Item = (Cut, f64)> {
    let instance = &frame.model.instance;
    let all = [0, 1, 2].map(|measure| instance.blocks.iter().map(|block| size(block)[measure]).sum::<f64>());
    let gates = frame.gates.all[..frame.gates.plain].iter().enumerate().skip(1);
    gates.filter(|(_, its)| its.trains == [frame.trains.arcs[its.arc].passes]).filter_map(
        move |(gate, its)| {
            let room = frame.covers.room(its.arc);
            let measure = (0..3).max_by(|&a, &b| (all[a] / room[a]).total_cmp(&(all[b] / room[b])))?;
            let cut = Passage { frame, gate, flows: &[], trains: 0.0 }.cut(
                Weights::Measure(measure, 1.0 / room[measure]),
                1.0,
                0.0,
            );
            (room[measure] > 0.0)
                .then(|| (cut, instance.prices.train_distance * frame.trains.arcs[its.arc].link.distance))
        },
    )
}

/// Cuts that the master's solution breaks: those that suit this round, or all. It may have some of them already.
pub fn broken(master: &Master, round: usize, all: bool, is_halted: &dyn Fn() -> bool) -> Vec<Cut> {
    let (frame, flows) = (master.frame, master.flows());
    let gates = if all || round >= BOUND.cuts.first_round_of_turns { flows.len() } else { frame.gates.plain };
    let mut cuts = Vec::new();
    let used =
        flows[..gates].iter().enumerate().filter(|(gate, flows)| *gate != Gates::MISSED && !flows.is_empty());
    for (gate, flows) in used.take_while(|(gate, _)| gate % 64 > 0 || !is_halted()) {
        let at = Passage { frame, gate, flows, trains: master.sum(&frame.gates.all[gate].trains) };
        let rounding =
            ((all || round >= BOUND.cuts.first_round_of_roundings) && flows.len() > 1).then(|| at.rounding());
        cuts.extend([at.link(), at.room(), rounding.flatten()].into_iter().flatten());
    }
    let mut missed = vec![0.0; frame.model.instance.blocks.len()];
    flows[Gates::MISSED].iter().for_each(|&(block, share)| missed[block.index()] = share);
    cuts.extend(first_train(master, &missed));
    if all || (round + 1).is_multiple_of(BOUND.cuts.rounds_per_cover) {
        cuts.extend(covers(master, &missed, is_halted));
    }
    cuts
}

/// `trains` and the missed ones of `blocks` add up to at least `needed`.
fn demand(trains: Terms, blocks: Vec<(BlockId, f64)>, needed: f64) -> Cut {
    let terms = trains.into_iter().map(|(variable, weight)| (variable, -weight)).collect();
    let weights = Weights::Listed(blocks.into_iter().map(|(block, weight)| (block, -weight)).collect());
    Cut { gate: Gates::MISSED, weights, terms, limit: -needed }
}

/// Some train must start: runs could otherwise link up in rings.
fn first_train(master: &Master, missed: &[f64]) -> Option<Cut> {
    let starts = master.frame.trains.all_starts();
    let (block, missed) = missed.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1))?;
    let terms = || starts.iter().map(|&variable| (variable, 1.0)).collect();
    (1.0 - missed - master.sum(&starts) > BOUND.cuts.least_breach)
        .then(|| demand(terms(), vec![(block.into(), 1.0)], 1.0))
}

/// Those by the trains that pass the edge of a set of yards, that pick up at a yard, or that set off there.
fn covers(master: &Master, missed: &[f64], is_halted: &dyn Fn() -> bool) -> Vec<Cut> {
    let (frame, mut cuts) = (master.frame, Vec::new());
    for kind in [None, Some(0), Some(1)] {
        let variables = |arc: usize| match kind {
            Some(way) => frame.trains.stopping(arc, way),
            None => vec![frame.trains.arcs[arc].passes],
        };
        let trains: Vec<_> = (0..frame.trains.arcs.len()).map(|arc| master.sum(&variables(arc))).collect();
        let point = Point { trains: &trains, missed, least: BOUND.cuts.least_rounding_breach };
        let found = match kind {
            Some(way) => frame
                .trains
                .leaving
                .indices()
                .filter_map(|yard| frame.covers.of_yard(yard, way, point))
                .collect(),
            None => frame.covers.of_sets(point, is_halted),
        };
        for Cover { arcs, blocks, needed } in found {
            let terms =
                |(arc, weight): (usize, f64)| variables(arc).into_iter().map(move |each| (each, weight));
            cuts.push(demand(arcs.into_iter().flat_map(terms).collect(), blocks, needed));
        }
    }
    cuts
}

/// The blocks that pass a gate, each with its share, and the trains that it has.
struct Passage<'a> {
    frame: &'a Frame<'a>,
    gate: usize,
    flows: &'a [(BlockId, f64)],
    trains: f64,
}

impl Passage<'_> {
    fn cut(&self, weights: Weights, per_train: f64, limit: f64) -> Cut {
        let terms =
            self.frame.gates.all[self.gate].trains.iter().map(|&variable| (variable, -per_train)).collect();
        Cut { gate: self.gate, weights, terms, limit }
    }

    /// Each block's share of a train, by one measure.
    fn sizes(&self, measure: usize) -> impl Iterator<Item = f64> {
        let room = self.frame.covers.room(self.frame.gates.all[self.gate].arc)[measure];
        self.flows.iter().map(move |flow| size(&self.frame.model.instance.blocks[flow.0])[measure] / room)
    }

    fn load(&self, sizes: impl Iterator<Item = f64>) -> f64 {
        sizes.zip(self.flows).map(|(size, flow)| size * flow.1).sum()
    }

    /// A block needs a whole train.
    fn link(&self) -> Option<Cut> {
        let &(block, share) = self.flows.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (share - self.trains > BOUND.cuts.least_breach)
            .then(|| self.cut(Weights::Listed(vec![(block, 1.0)]), 1.0, 0.0))
    }

    /// All blocks together need enough room.
    fn room(&self) -> Option<Cut> {
        let mut worst = Worst::beyond(BOUND.cuts.least_breach);
        for (measure, room) in
            self.frame.covers.room(self.frame.gates.all[self.gate].arc).into_iter().enumerate()
        {
            let breach = self.load(self.sizes(measure)) - self.trains;
            worst.offer(breach, || self.cut(Weights::Measure(measure, 1.0 / room), 1.0, 0.0));
        }
        worst.cut
    }

    /// The most broken of the cuts that hold because blocks and trains are whole.
    fn rounding(&self) -> Option<Cut> {
        let mut worst = Worst::beyond(BOUND.cuts.least_rounding_breach);
        let (mut sizes, mut weights) = (Vec::new(), Vec::new());
        for (measure, parts) in
            (0..3).flat_map(|measure| (0..4).map(move |parts| (measure, f64::from(parts))))
        {
            // A train holds at most 1 of these: a measure, or one of Fekete and Schepers's roundings of it.
            let packed = |size: f64| ((size * (parts + 1.0) - EPSILON).ceil() - 1.0).max(0.0) / parts;
            sizes.clear();
            sizes.extend(self.sizes(measure).map(|size| if parts > 0.0 { packed(size) } else { size }));
            let load = self.load(sizes.iter().copied());
            if parts > 0.0 {
                worst.offer(load - self.trains, || self.cut(self.listed(&sizes), 1.0, 0.0));
            }
            if load <= (self.trains - BOUND.cuts.least_breach).ceil() - 1.0 {
                continue;
            }
            let shares = [self.trains.fract().clamp(0.01, 0.99), 0.01, 0.5, 0.99];
            let (shares, most) =
                if parts > 0.0 { (&shares[..1], 1) } else { (&shares[..], BOUND.cuts.most_parts) };
            for (&share, parts) in shares.iter().flat_map(|share| (1..=most).map(move |parts| (share, parts)))
            {
                if let Some(limit) = self.round(&sizes, share, parts.into(), &mut weights) {
                    let breach = self.load(weights.iter().copied()) - self.trains - limit;
                    worst.offer(breach, || self.cut(self.listed(&weights), 1.0, limit));
                }
            }
        }
        worst.cut
    }

    /// Marchand and Wolsey's mixed-integer rounding of "the load is at most the trains", counted in so many `parts` of a
    /// train. Blocks with more than `share` are taken to be aboard, unless they leave. Sets `weights`, and returns the limit.
    fn round(&self, sizes: &[f64], share: f64, parts: f64, weights: &mut Vec<f64>) -> Option<f64> {
        let blocks = || sizes.iter().zip(self.flows).map(|(size, flow)| (size * parts, flow.1 > share));
        let free = -blocks().filter(|block| block.1).map(|block| block.0).sum::<f64>();
        let rest = Some(free - free.floor()).filter(|rest| (0.005..0.995).contains(rest))?;
        let rounded =
            |size: f64| (size.floor() + (size - size.floor() - rest).max(0.0) / (1.0 - rest)) / parts;
        weights.clear();
        weights.extend(
            blocks().map(|(size, is_aboard)| if is_aboard { -rounded(-size) } else { rounded(size) }),
        );
        let aboard = weights.iter().zip(self.flows).filter(|pair| pair.1.1 > share);
        Some(free.floor() / parts + aboard.map(|pair| pair.0).sum::<f64>())
    }

    fn listed(&self, weights: &[f64]) -> Weights {
        let weights = self.flows.iter().zip(weights).map(|(flow, &weight)| (flow.0, weight));
        Weights::Listed(weights.filter(|entry| entry.1 > 0.0).collect())
    }
}
