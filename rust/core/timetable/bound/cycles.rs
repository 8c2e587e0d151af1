//! The least cost of slack and holds that keeps the inequalities of [`super::ties`]: a linear program, to which each
//! round adds the most broken of them. Any duals give a bound, so the program is never solved to the end.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::ties::{Inequality, Ties};
use crate::linear::{Program, Sparse};
use crate::search::{Random, Watch, stream};
use crate::timetable::model::Model;
use crate::timetable::tuning::BOUND;
use crate::{SortByNumber, parallel};

/// The search for cycles is cut into so many tasks, whatever the threads.
const TASKS: usize = 4;

struct Row {
    inequality: Inequality,
    dual: f64,
    idle: u32,
}

pub struct Cycles {
    ties: Ties,
    /// By tie: what a period of slack costs, and its slack as a share of one.
    costs: Vec<f64>,
    slacks: Vec<f64>,
    /// Of the connections whose slack cannot change.
    certain: f64,
    rows: Vec<Row>,
    random: Random,
}

impl Cycles {
    pub fn new(model: &Model) -> Self {
        let (ties, fixed) = (Ties::new(model), model.connections.iter().filter(|each| each.from == each.to));
        Self {
            costs: ties.all.iter().map(|tie| tie.weight * ties.period as f64).collect(),
            slacks: vec![0.0; ties.all.len()],
            certain: fixed.map(|each| each.weight * each.offset as f64).sum(),
            rows: Vec::new(),
            random: stream(0, 0),
            ties,
        }
    }

    pub fn charge_holds_to_locomotives(&mut self) {
        for (cost, tie) in self.costs.iter_mut().zip(&self.ties.all) {
            *cost += tie.locomotive_weight * self.ties.period as f64;
        }
    }

    /// `others` with the least cost of slack and holds, as far as that gains and `watch` allows.
    pub fn raise(&mut self, others: f64, watch: &Watch) -> f64 {
        let (tuning, mut bounds) = (&BOUND.cycles, vec![others + self.proved()]);
        while watch.halted().is_none() && others.is_finite() {
            self.add_rows(watch);
            if self.rows.is_empty() {
                break;
            }
            self.improve(watch);
            let best = bounds[bounds.len() - 1].max(others + self.proved());
            bounds.push(best);
            if bounds
                .iter()
                .nth_back(tuning.patience)
                .is_some_and(|old| best - old <= tuning.least_gain * best)
            {
                break;
            }
        }
        bounds[bounds.len() - 1]
    }

    fn add_rows(&mut self, watch: &Watch) {
        let (tuning, ties) = (&BOUND.cycles, &self.ties);
        self.rows.retain_mut(|row| {
            row.idle = if row.dual > 0.0 { 0 } else { row.idle + 1 };
            row.idle <= tuning.most_idle_rounds
        });
        let (steps, mut roots) = (ties.steps(&self.slacks), Vec::from_iter(0..ties.at.len()));
        roots.shuffle(&mut self.random);
        roots.truncate(tuning.roots);
        let noisy = |step: &(_, f64, _)| step.1 + tuning.hop_length * self.random.random_range(0.5..1.5);
        let lengths: Vec<_> = steps.iter().step_by(2).map(noisy).collect();
        let found = parallel::map(TASKS, |task| {
            let mut best = vec![(tuning.least_violation, Vec::new()); lengths.len()];
            for &root in roots.iter().skip(task).step_by(TASKS).take_while(|_| watch.halted().is_none()) {
                ties.find_cycles(root, &steps, &lengths, &mut best);
            }
            best
        });
        let mut cycles: Vec<_> = found.into_iter().flatten().filter(|cycle| !cycle.1.is_empty()).collect();
        cycles.sort_by_number(|(violation, cycle)| -violation / (cycle.len() as f64).sqrt());
        let key =
            |row: &Inequality| (Vec::from_iter(row.terms.iter().map(|term| term.0)), row.least.to_bits());
        let mut known: FxHashSet<_> = self.rows.iter().map(|row| key(&row.inequality)).collect();
        let new = cycles.iter().map(|cycle| ties.inequality(&cycle.1, &steps, &self.slacks));
        let new =
            new.filter(|row| known.insert(key(row))).take((tuning.new_rows * lengths.len() as f64) as usize);
        self.rows.extend(new.map(|inequality| Row { inequality, dual: 0.0, idle: 0 }));
    }

    /// The solver's columns are shares of each tie's most.
    fn improve(&mut self, watch: &Watch) {
        let (ties, mut rows) = (&self.ties, Sparse::default());
        let most: Vec<_> = (0..ties.all.len()).map(|tie| ties.most_share(tie)).collect();
        for row in &self.rows {
            rows.push(row.inequality.terms.iter().map(|&(tie, factor)| (tie, -factor * most[tie as usize])));
        }
        let narrow = (0..most.len()).filter(|&tie| ties.all[tie].most + 1 < ties.period);
        let program = Program {
            columns: rows.transposed(most.len()),
            costs: self.costs.iter().zip(&most).map(|(cost, most)| cost * most).collect(),
            groups: narrow.map(|tie| tie..tie + 1).collect(),
            limits: self.rows.iter().map(|row| -row.inequality.least).collect(),
            ranges: vec![[0.0, f64::INFINITY]; self.rows.len()],
        };
        let shares =
            self.slacks.iter().zip(&most).map(|(slack, &most)| if most > 0.0 { slack / most } else { 0.0 });
        let (mut shares, mut duals) =
            (Vec::from_iter(shares), Vec::from_iter(self.rows.iter().map(|row| row.dual)));
        let weight = BOUND.cycles.dual_weight * program.costs.iter().sum::<f64>() / most.len() as f64;
        program.improve(&mut shares, &mut duals, weight, BOUND.cycles.steps, &|| watch.halted().is_some());
        self.slacks = shares.iter().zip(&most).map(|(share, most)| share * most).collect();
        self.rows.iter_mut().zip(duals).for_each(|(row, dual)| row.dual = dual);
    }

    /// The Lagrangian's value. Duals that ask more of a tie than it costs are first cut back, where that gains.
    fn proved(&self) -> f64 {
        let mut left = self.costs.clone();
        for Row { inequality, dual, .. } in &self.rows {
            inequality.terms.iter().for_each(|&(tie, factor)| left[tie as usize] -= dual * factor);
        }
        let mut value = self.certain;
        for Row { inequality: Inequality { terms, least }, dual, .. } in &self.rows {
            let overdrawn = terms.iter().filter(|term| term.1 > 0.0 && left[term.0 as usize] < 0.0);
            let dear = overdrawn.filter(|term| term.1 * self.ties.most_share(term.0 as usize) > *least);
            let cut = dear.map(|&(tie, factor)| -left[tie as usize] / factor).fold(0.0, f64::max).min(*dual);
            terms.iter().for_each(|&(tie, factor)| left[tie as usize] += cut * factor);
            value += (dual - cut) * least;
        }
        value
            + left
                .iter()
                .enumerate()
                .map(|(tie, left)| left.min(0.0) * self.ties.most_share(tie))
                .sum::<f64>()
    }
}
