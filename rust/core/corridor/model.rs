//! An instance prepared for search, with volumes counted in the largest unit that keeps them whole.

use super::instance::{Flow, Instance, Loop};
use super::plan::{Plan, UNSERVED};
use crate::{SortByNumber, TOLERANCE};

pub struct Model {
    /// In the model's unit of volume. Capacities are finite, and hold their tolerance already.
    pub(super) loops: Vec<Loop>,
    pub(super) flows: Vec<Flow>,
    pub(super) serve_all: bool,
    pub(super) fixed_profit: f64,
    /// The flows, highest `rate` first.
    pub(super) by_rate: Vec<usize>,
    /// What the tightest loop takes in all, and the largest flow that every loop has an arc for.
    pub(super) throughput: f64,
    pub(super) largest: f64,
    /// A typical flow's profit or loss.
    pub(super) unit: f64,
}

impl Model {
    pub fn new(instance: Instance) -> Self {
        let Instance { mut loops, mut flows, serve_all, fixed_profit } = instance;
        let common_unit = common_unit(&flows);
        let (unit, whole) =
            (common_unit.unwrap_or(1.0), |round: fn(f64) -> f64, x: f64| common_unit.map_or(x, |_| round(x)));
        for flow in &mut flows {
            *flow = Flow {
                volume: whole(f64::round, flow.volume / unit),
                base: flow.base * unit,
                rate: flow.rate * unit,
            };
        }
        let total: f64 = flows.iter().map(|flow| flow.volume).sum();
        for capacity in loops.iter_mut().flat_map(|each| &mut each.capacities) {
            let allowed = *capacity + TOLERANCE.max(1e-15 * *capacity);
            *capacity = whole(f64::floor, allowed / unit).clamp(0.0, total + 1.0);
        }
        let mut by_rate: Vec<_> = (0..flows.len()).collect();
        by_rate.sort_by_number(|&each| -flows[each].rate);
        let least = |of: fn(f64, f64) -> f64| {
            loops.iter().map(|each| of(each.capacities[0], each.capacities[1])).fold(f64::INFINITY, f64::min)
        };
        let (throughput, largest) = (least(|a, b| a + b), least(f64::max));
        let mut model =
            Self { loops, flows, serve_all, fixed_profit, by_rate, throughput, largest, unit: 0.0 };
        let sum: f64 =
            (0..model.flows.len()).map(|n| model.flows[n].volume * model.best_margin(n).abs()).sum();
        model.unit = if sum > 0.0 { sum / model.flows.len() as f64 } else { 1.0 };
        model
    }

    /// A flow's profit for each unit, on the arcs that suit it best.
    pub(super) fn best_margin(&self, flow: usize) -> f64 {
        let Flow { base, rate, .. } = self.flows[flow];
        base + self.loops.iter().map(|each| (rate * each.lengths[0]).max(rate * each.lengths[1])).sum::<f64>()
    }

    /// Profits that differ by less than this count as equal.
    pub(super) fn negligible(&self) -> f64 {
        1e-9 * self.unit * self.flows.len() as f64
    }

    pub(super) fn arcs<'p>(&self, plan: &'p Plan, flow: usize) -> &'p [u8] {
        &plan[flow * self.loops.len()..][..self.loops.len()]
    }

    pub(super) fn profit_of(&self, flow: usize, arcs: &[u8]) -> f64 {
        if arcs[0] == UNSERVED {
            return 0.0;
        }
        let distance: f64 =
            self.loops.iter().zip(arcs).map(|(each, &arc)| each.lengths[usize::from(arc)]).sum();
        self.flows[flow].volume * (self.flows[flow].base + self.flows[flow].rate * distance)
    }

    /// The profit of a plan that keeps every rule.
    pub fn profit(&self, plan: &Plan) -> Option<f64> {
        let mut room: Vec<_> = self.loops.iter().map(|each| each.capacities).collect();
        let mut profit = self.fixed_profit;
        for (number, (flow, arcs)) in self.flows.iter().zip(plan.chunks(self.loops.len())).enumerate() {
            if arcs[0] != UNSERVED {
                room.iter_mut().zip(arcs).for_each(|(room, &arc)| room[usize::from(arc)] -= flow.volume);
                profit += self.profit_of(number, arcs);
            } else if self.serve_all {
                return None;
            }
        }
        // Sums in another order may round another way.
        room.iter().flatten().all(|&left| left >= -0.005 * TOLERANCE).then_some(profit)
    }
}

/// The largest volume that divides every flow's, if they have at most six decimals.
fn common_unit(flows: &[Flow]) -> Option<f64> {
    let total: f64 = flows.iter().map(|flow| flow.volume).sum();
    let is_whole = |x: f64| (x - x.round()).abs() <= 4e-16 * x;
    let scale = (0..=6)
        .map(|digits| 10_f64.powi(digits))
        .find(|scale| flows.iter().all(|f| is_whole(f.volume * scale)))?;
    let divisor = flows.iter().map(|flow| (flow.volume * scale).round() as u64).fold(0, |mut a, mut b| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    });
    (total * scale < 1e15).then_some(divisor.max(1) as f64 / scale)
}
