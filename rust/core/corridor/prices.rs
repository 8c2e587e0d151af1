//! Tolls on the arcs, from the relaxation in which flows may be split. Any tolls give a bound on the profit.

use super::model::Model;
use super::tuning::BOUND;
use crate::SortByNumber;
use crate::search::Watch;

pub(super) struct Prices {
    /// No plan earns more.
    pub bound: f64,
    /// What each unit of volume pays for the tightest loop, whichever arc it takes.
    pub passage: f64,
    /// Each flow's profit for each unit after all tolls; minus infinity if some loop has no arc for it.
    pub margins: Vec<f64>,
    /// The flows, highest margin first.
    pub ranking: Vec<usize>,
}

impl Prices {
    /// Alternates between the tolls that clear the average served volumes, and the flows that pay those tolls.
    pub fn new(model: &Model, watch: &Watch) -> Self {
        let mut tolls = vec![[0.0; 2]; model.loops.len()];
        let mut mean_tolls = tolls.clone();
        let mut volumes = vec![0.0; model.flows.len()];
        let mut best = Self::at(model, &tolls);
        let rounds = if watch.limits.iterations == Some(0) { BOUND.quick_rounds } else { BOUND.rounds };
        for round in (0..rounds).take_while(|&round| round < 2 || watch.halted().is_none()) {
            let share = 2.0 / f64::from(round + 2);
            let (latest, mean) = (Self::at(model, &tolls), Self::at(model, &mean_tolls));
            let mut room = model.throughput;
            for &number in &latest.ranking {
                let pays = latest.margins[number] + latest.passage > 0.0;
                let served = if pays { model.flows[number].volume.min(room) } else { 0.0 };
                room -= served;
                volumes[number] += share * (served - volumes[number]);
            }
            tolls = clearing_tolls(model, &volumes);
            for (mean, toll) in mean_tolls.iter_mut().flatten().zip(tolls.iter().flatten()) {
                *mean += share * (toll - *mean);
            }
            for prices in [latest, mean] {
                best = if prices.bound < best.bound { prices } else { best };
            }
        }
        best
    }

    fn at(model: &Model, tolls: &[[f64; 2]]) -> Self {
        let margin = |flow: &super::Flow| {
            let on_loop = |(each, toll): (&super::Loop, &[f64; 2])| {
                (flow.rate * each.lengths[0] - toll[0]).max(flow.rate * each.lengths[1] - toll[1])
            };
            let fits = flow.volume <= model.largest;
            if fits {
                flow.base + model.loops.iter().zip(tolls).map(on_loop).sum::<f64>()
            } else {
                f64::NEG_INFINITY
            }
        };
        let mut margins: Vec<_> = model.flows.iter().map(margin).collect();
        let mut ranking: Vec<_> = (0..margins.len()).collect();
        ranking.sort_by_number(|&each| -margins[each]);
        let mut room = model.throughput;
        let overflows = |&&number: &&usize| {
            room -= model.flows[number].volume;
            room < 0.0
        };
        let passage = ranking.iter().find(overflows).map_or(0.0, |&number| margins[number].max(0.0));
        margins.iter_mut().for_each(|margin| *margin -= passage);
        let rents = model
            .loops
            .iter()
            .zip(tolls)
            .map(|(each, toll)| each.capacities[0] * toll[0] + each.capacities[1] * toll[1]);
        let profits = model.flows.iter().zip(&margins).map(|(flow, margin)| flow.volume * margin.max(0.0));
        let bound = model.fixed_profit + passage * model.throughput + rents.chain(profits).sum::<f64>();
        Self { bound, passage, margins, ranking }
    }
}

/// On each arc that more volume prefers than fits: what the first flow that does not fit would gain there.
fn clearing_tolls(model: &Model, volumes: &[f64]) -> Vec<[f64; 2]> {
    let toll = |each: &super::Loop, arc: usize| {
        let (gain, mut room) = (each.lengths[arc] - each.lengths[1 - arc], each.capacities[arc]);
        let overflows = |&&number: &&usize| {
            room -= volumes[number];
            room < 0.0
        };
        let mut order = model.by_rate.iter();
        let first = if gain > 0.0 { order.find(overflows) } else { order.rfind(overflows) };
        first.map_or(0.0, |&number| (model.flows[number].rate * gain).max(0.0))
    };
    model.loops.iter().map(|each| [toll(each, 0), toll(each, 1)]).collect()
}
