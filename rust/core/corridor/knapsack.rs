//! One loop's knapsack, with a least weight as well as a most: dynamic programming over a core of items that
//! grows outwards from where the greedy packing ends.

use super::tuning::{Effort, TUNING};

/// Items are ranked by falling gain. The first `packed` weigh `weight`, and one more would be too heavy.
pub(super) struct Knapsack<F> {
    /// By rank: an item's weight, and its gain for each unit of weight.
    pub item: F,
    pub count: usize,
    pub packed: usize,
    pub weight: f64,
    pub least: f64,
    pub most: f64,
    pub heaviest: f64,
}

/// Gains count from the greedy packing.
pub(super) struct Packing {
    /// The gain, and the ranks of the items that differ from the greedy packing.
    pub best: Option<(f64, Vec<usize>)>,
    /// The most that the packings not tried could gain.
    pub untried: f64,
}

#[derive(Clone, Copy)]
struct State {
    weight: f64,
    gain: f64,
    /// At most this can come of it.
    promise: f64,
    /// Its last choice; 0 for none.
    choice: u32,
    is_new: bool,
}

#[derive(Clone, Default)]
pub(super) struct Packer {
    states: Vec<State>,
    merged: Vec<State>,
    /// An item's rank, and the choice before.
    choices: Vec<(u32, u32)>,
    /// States handled so far, which measures effort without a clock.
    pub work: u64,
}

impl Packer {
    /// The best packing that gains more than `cutoff`, to within `negligible`.
    pub fn pack(
        &mut self,
        knapsack: &Knapsack<impl Fn(usize) -> (f64, f64)>,
        cutoff: f64,
        negligible: f64,
        effort: Effort,
        halted: impl Fn() -> bool,
    ) -> Packing {
        let rate = |rank: usize| (knapsack.item)(rank).1;
        let (critical, mut untried) = (rate(knapsack.packed), f64::NEG_INFINITY);
        let relaxed = (knapsack.most - knapsack.weight) * critical;
        // With this much room between the limits, the best packing under `most` is above `least` by itself.
        let lighter_is_better = critical > 0.0 && knapsack.most - knapsack.least >= knapsack.heaviest;
        let mut best = (knapsack.weight >= knapsack.least && cutoff < 0.0).then_some((0.0, 0));
        self.choices.clear();
        self.choices.push((0, 0));
        self.states.clear();
        self.states.push(State {
            weight: knapsack.weight,
            gain: 0.0,
            promise: relaxed,
            choice: 0,
            is_new: false,
        });
        // The core is the ranks from `low` up to `high`.
        let (mut low, mut high, mut tried) = (knapsack.packed, knapsack.packed, 0);
        loop {
            let target = best.map_or(cutoff, |(gain, _)| gain + negligible);
            if self.states.is_empty() || relaxed <= target || (low == 0 && high == knapsack.count) {
                break;
            }
            if tried >= effort.items || self.choices.len() > TUNING.packing.most_choices || halted() {
                untried = self.states.iter().map(|state| state.promise).fold(untried, f64::max);
                break;
            }
            let adds = high < knapsack.count && (low == 0 || high - knapsack.packed <= knapsack.packed - low);
            let rank = if adds { high } else { low - 1 };
            (low, high) = (low.min(rank), high.max(rank + 1));
            let (weight, gain) = (knapsack.item)(rank);
            if weight == 0.0 || relaxed - weight * (gain - critical).abs() <= target {
                continue;
            }
            tried += 1;
            self.merge(if adds { weight } else { -weight }, gain, lighter_is_better);
            let (adding, removing) =
                ((high < knapsack.count).then(|| rate(high)), (low > 0).then(|| rate(low - 1)));
            for mut state in self.merged.drain(..) {
                let (room, lack) = (knapsack.most - state.weight, (knapsack.least - state.weight).max(0.0));
                state.promise = state.gain
                    + match (room >= 0.0, adding) {
                        (true, Some(rate)) => rate * if rate > 0.0 { room } else { lack },
                        (true, None) if lack == 0.0 => 0.0,
                        (true, None) => continue,
                        (false, _) => room * removing.unwrap_or(f64::INFINITY),
                    };
                let record = best.map_or(cutoff, |(gain, _)| gain);
                if state.promise <= record {
                    continue;
                }
                if std::mem::take(&mut state.is_new) {
                    self.choices.push((rank as u32, state.choice));
                    state.choice = self.choices.len() as u32 - 1;
                }
                if room >= 0.0 && lack == 0.0 && state.gain > record {
                    best = Some((state.gain, state.choice));
                }
                if state.promise > target {
                    self.states.push(state);
                }
            }
            untried = untried.max(self.thin_out(effort.states, knapsack.most));
        }
        let ranks = |last: u32| {
            let chain = std::iter::successors(Some(last), |&choice| Some(self.choices[choice as usize].1));
            chain
                .take_while(|&choice| choice > 0)
                .map(|choice| self.choices[choice as usize].0 as usize)
                .collect()
        };
        Packing { best: best.map(|(gain, choice)| (gain, ranks(choice))), untried }
    }

    /// Moves the states to `merged`, each with and without a change of weight. Both lists are by rising weight.
    fn merge(&mut self, change: f64, rate: f64, lighter_is_better: bool) {
        let (states, merged) = (&self.states, &mut self.merged);
        let (mut kept, mut changed) = (0, 0);
        self.work += 2 * states.len() as u64;
        while kept < states.len() || changed < states.len() {
            let takes_kept = changed == states.len()
                || (kept < states.len() && states[kept].weight <= states[changed].weight + change);
            let next = if takes_kept {
                kept += 1;
                states[kept - 1]
            } else {
                changed += 1;
                let old = states[changed - 1];
                State { weight: old.weight + change, gain: old.gain + change * rate, is_new: true, ..old }
            };
            match merged.last_mut() {
                Some(last) if last.weight == next.weight && next.gain > last.gain => *last = next,
                Some(last) if last.weight == next.weight || (lighter_is_better && next.gain <= last.gain) => {
                }
                _ => merged.push(next),
            }
        }
        self.states.clear();
    }

    /// Keeps the `most` promising states, and among equals those nearest to `full`. Returns the best promise lost.
    fn thin_out(&mut self, most: usize, full: f64) -> f64 {
        if self.states.len() <= most {
            return f64::NEG_INFINITY;
        }
        // Promises that differ by rounding alone are equals.
        let key = |state: &State| (-state.promise as f32, (state.weight - full).abs());
        self.states.select_nth_unstable_by(most, |a, b| key(a).partial_cmp(&key(b)).expect("no key is NaN"));
        self.work += 8 * most as u64;
        let lost = self.states.drain(most..).map(|state| state.promise).fold(f64::NEG_INFINITY, f64::max);
        self.states.sort_unstable_by(|a, b| a.weight.total_cmp(&b.weight));
        lost
    }
}
