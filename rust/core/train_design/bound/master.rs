//! The relaxation as far as it is known: the paths and the cuts found so far, with their shares and duals.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::pricing::{Priced, Router};
use super::trains::{AT_MOST, Terms};
use super::{Frame, size};
use crate::linear::{Program, Sparse};
use crate::parallel;
use crate::train_design::instance::BlockId;
use crate::train_design::tuning::BOUND;

/// What each block that passes a gate weighs in a cut.
#[derive(Clone, Debug, PartialEq)]
pub enum Weights {
    /// So much for each unit of one measure of its size.
    Measure(usize, f64),
    /// Nothing unless it is listed.
    Listed(Vec<(BlockId, f64)>),
}

/// The blocks that pass `gate`, and `terms`, add up to at most `limit`.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub gate: usize,
    pub weights: Weights,
    pub terms: Terms,
    pub limit: f64,
}

struct Row {
    cut: Cut,
    dual: f64,
    /// Rounds without a dual; None if the row must stay.
    idle: Option<u32>,
}

struct Path {
    /// Sorted.
    gates: Vec<u32>,
    cost: f64,
    share: f64,
    idle: u32,
}

pub struct Master<'f> {
    pub frame: &'f Frame<'f>,
    values: Vec<f64>,
    /// Those of the trains' own rows.
    duals: Vec<f64>,
    rows: Vec<Row>,
    /// The first of a block's paths takes what the others leave.
    paths: IndexVec<BlockId, Vec<Path>>,
    weight: f64,
    /// The size of the last program.
    pub size: usize,
}

/// The rows on each gate that weigh all blocks, and each block's own as (gate, row, weight), sorted.
struct RowIndex {
    general: Vec<Vec<(u32, usize, f64)>>,
    own: IndexVec<BlockId, Vec<(u32, u32, f64)>>,
}

impl<'f> Master<'f> {
    pub fn new(frame: &'f Frame) -> Self {
        Self {
            frame,
            values: vec![0.0; frame.trains.costs.len()],
            duals: vec![0.0; frame.trains.rows.len()],
            rows: Vec::new(),
            paths: frame.model.instance.blocks.iter().map(|_| Vec::new()).collect(),
            weight: BOUND.master.least_dual_weight * frame.model.cost_unit(),
            size: 0,
        }
    }

    fn cuts(&self) -> impl Iterator<Item = &Cut> {
        self.rows.iter().map(|row| &row.cut)
    }

    pub fn add_cut(&mut self, cut: Cut, dual: f64) {
        self.rows.push(Row { cut, dual, idle: Some(0) });
    }

    /// Adds those of `cuts` that it does not have, and counts them.
    pub fn add_new(&mut self, mut cuts: Vec<Cut>) -> usize {
        let key = |cut: &Cut| (cut.gate, cut.terms.first().map(|term| term.0));
        let mut known = FxHashMap::<_, Vec<_>>::default();
        self.cuts().for_each(|cut| known.entry(key(cut)).or_default().push(cut));
        cuts.retain(|cut| known.get(&key(cut)).is_none_or(|alike| !alike.contains(&cut)));
        cuts.into_iter().map(|cut| self.add_cut(cut, 0.0)).count()
    }

    /// Keeps to the plans in which `variables` add up to at least `least`.
    pub fn require(&mut self, variables: &[u32], least: f64) {
        let terms = variables.iter().map(|&variable| (variable, -1.0)).collect();
        let cut = Cut { gate: 0, weights: Weights::Listed(Vec::new()), terms, limit: -least };
        self.rows.push(Row { cut, dual: 0.0, idle: None });
    }

    pub fn sum(&self, variables: &[u32]) -> f64 {
        variables.iter().map(|&variable| self.values[variable as usize]).sum()
    }

    /// For each gate, the share of each block that passes it.
    pub fn flows(&self) -> Vec<Vec<(BlockId, f64)>> {
        let mut flows = vec![Vec::<(BlockId, f64)>::new(); self.frame.gates.all.len()];
        for (block, paths) in self.paths.iter_enumerated() {
            for path in paths.iter().filter(|path| path.share > 1e-9) {
                for &gate in &path.gates {
                    match flows[gate as usize].last_mut() {
                        Some(last) if last.0 == block => last.1 += path.share,
                        _ => flows[gate as usize].push((block, path.share)),
                    }
                }
            }
        }
        flows
    }

    /// What the present shares and trains cost, though they may break rows.
    pub fn cost(&self) -> f64 {
        let trains = &self.frame.trains;
        let imbalances = trains.rows.iter().filter(|row| row.range[1].is_finite()).map(|row| {
            row.range[1]
                * row.terms.iter().map(|term| term.1 * self.values[term.0 as usize]).sum::<f64>().abs()
        });
        let running = trains.costs.iter().zip(&self.values).map(|(cost, value)| cost * value);
        self.paths.iter().flatten().map(|path| path.cost * path.share).chain(running).chain(imbalances).sum()
    }

    fn index(&self, wanted: fn(&Row) -> bool) -> RowIndex {
        let mut general = vec![Vec::new(); self.frame.gates.all.len()];
        let mut own: IndexVec<BlockId, Vec<_>> = self.paths.iter().map(|_| Vec::new()).collect();
        for (number, Row { cut, .. }) in (0..).zip(&self.rows).filter(|(_, row)| wanted(row)) {
            match &cut.weights {
                &Weights::Measure(measure, each) => general[cut.gate].push((number, measure, each)),
                Weights::Listed(blocks) => {
                    blocks
                        .iter()
                        .for_each(|&(block, weight)| own[block].push((cut.gate as u32, number, weight)));
                }
            }
        }
        own.iter_mut().for_each(|own| own.sort_unstable_by_key(|entry| entry.0));
        RowIndex { general, own }
    }

    /// Each path's column is its difference from the block's first, which is far shorter than either.
    fn program(&self) -> Program {
        let (trains, index) = (&self.frame.trains, self.index(|_| true));
        let mut rows = Sparse::default();
        trains
            .rows
            .iter()
            .map(|row| &row.terms)
            .chain(self.cuts().map(|cut| &cut.terms))
            .for_each(|terms| rows.push(terms.iter().copied()));
        let mut program = Program {
            columns: rows.transposed(trains.costs.len()),
            costs: trains.costs.clone(),
            groups: Vec::new(),
            limits: trains.rows.iter().map(|row| row.limit).chain(self.cuts().map(|cut| cut.limit)).collect(),
            ranges: trains.rows.iter().map(|row| row.range).chain(self.cuts().map(|_| AT_MOST)).collect(),
        };
        let offset = trains.rows.len() as u32;
        for (block, paths) in self.paths.iter_enumerated() {
            let (size, own) = (size(&self.frame.model.instance.blocks[block]), &index.own[block]);
            let entries = |gate: u32, sign: f64| {
                let own = own[own.partition_point(|entry| entry.0 < gate)..]
                    .iter()
                    .take_while(move |entry| entry.0 == gate);
                let general = index.general[gate as usize]
                    .iter()
                    .map(|&(row, measure, each)| (row, each * size[measure]));
                own.map(|entry| (entry.1, entry.2))
                    .chain(general)
                    .map(move |(row, weight)| (offset + row, sign * weight))
            };
            let Some((first, others)) = paths.split_first() else { continue };
            for (row, weight) in first.gates.iter().flat_map(|&gate| entries(gate, 1.0)) {
                program.limits[row as usize] -= weight;
            }
            for path in others {
                let differences =
                    [(path, first, 1.0), (first, path, -1.0)].into_iter().flat_map(|(one, other, sign)| {
                        one.gates
                            .iter()
                            .filter(|gate| other.gates.binary_search(gate).is_err())
                            .flat_map(move |&gate| entries(gate, sign))
                    });
                program.columns.push(differences);
                program.costs.push(path.cost - first.cost);
            }
            if !others.is_empty() {
                program.groups.push(program.costs.len() - others.len()..program.costs.len());
            }
        }
        program
    }

    /// Takes so many steps towards the optimum.
    pub fn improve(&mut self, steps: usize, is_halted: &dyn Fn() -> bool) {
        self.drop_idle();
        let program = self.program();
        self.size = program.size();
        let others = self.paths.iter().flat_map(|paths| paths.iter().skip(1));
        let mut values: Vec<_> = self.values.iter().copied().chain(others.map(|path| path.share)).collect();
        let mut duals: Vec<_> =
            self.duals.iter().copied().chain(self.rows.iter().map(|row| row.dual)).collect();
        let [primal, dual] = program.improve(&mut values, &mut duals, self.weight, steps, is_halted);
        let (unit, ratio) = (self.frame.model.cost_unit(), dual / (primal + 1e-6) / self.weight);
        self.weight =
            (self.weight * ratio.powf(0.2).clamp(0.5, 2.0)).max(BOUND.master.least_dual_weight * unit);
        let mut shares = values.split_off(self.values.len()).into_iter();
        self.values = values;
        for (first, others) in self.paths.iter_mut().filter_map(|paths| paths.split_first_mut()) {
            others.iter_mut().zip(&mut shares).for_each(|(path, share)| path.share = share);
            first.share = (1.0 - others.iter().map(|path| path.share).sum::<f64>()).max(0.0);
        }
        self.rows.iter_mut().zip(duals.split_off(self.duals.len())).for_each(|(row, dual)| row.dual = dual);
        self.duals = duals;
    }

    fn drop_idle(&mut self) {
        self.rows.retain_mut(|row| {
            row.idle = row.idle.map(|idle| if row.dual > 0.0 { 0 } else { idle + 1 });
            row.idle.is_none_or(|idle| idle <= BOUND.master.most_idle_rounds)
        });
        for paths in &mut self.paths {
            paths.retain_mut(|path| {
                path.idle = if path.share > 1e-9 { 0 } else { path.idle + 1 };
                path.idle <= BOUND.master.most_idle_rounds
            });
            let largest = (0..paths.len()).max_by(|&a, &b| paths[a].share.total_cmp(&paths[b].share));
            largest.inspect(|&largest| paths.swap(0, largest));
        }
    }

    /// Adds each block's cheapest path at the present duals. Returns the bound that they prove; None if halted.
    /// `floor` is at most the bound that no duals at all give.
    pub fn price(
        &mut self,
        routers: &mut [Router],
        floor: f64,
        is_halted: &(dyn Fn() -> bool + Sync),
    ) -> Option<f64> {
        let (frame, index) = (self.frame, self.index(|row| row.dual > 0.0));
        let moves = |gate: usize| frame.gates.all[gate].moves.iter().map(|&each| each as usize);
        let mut tolls = vec![[0.0; 3]; frame.gates.of_move.len()];
        for (gate, rows) in index.general.iter().enumerate() {
            for &(row, measure, each) in rows {
                moves(gate).for_each(|made| tolls[made][measure] += each * self.rows[row as usize].dual);
            }
        }
        let count = self.paths.len();
        let batches =
            parallel::share_out(routers, count.div_ceil(BOUND.master.blocks_per_task), |router, batch| {
                let price = |block: usize| {
                    (!is_halted()).then(|| {
                        let own = || {
                            index.own[block].iter().flat_map(|&(gate, row, weight)| {
                                moves(gate as usize).map(move |made| (made, row, weight))
                            })
                        };
                        own().for_each(|(made, row, weight)| {
                            router.own[made] += weight * self.rows[row as usize].dual
                        });
                        let priced = router.cheapest(frame, &tolls, block.into());
                        own().for_each(|(made, ..)| router.own[made] = 0.0);
                        priced
                    })
                };
                (batch * BOUND.master.blocks_per_task..count.min((batch + 1) * BOUND.master.blocks_per_task))
                    .map(price)
                    .collect::<Vec<_>>()
            });
        let priced: Vec<Priced> = batches.into_iter().flatten().collect::<Option<_>>()?;
        let mut value: f64 = priced.iter().map(|path| path.cost).sum();
        for (paths, Priced { moves, plain, .. }) in self.paths.iter_mut().zip(priced) {
            let mut gates: Vec<_> =
                moves.iter().flat_map(|&made| &frame.gates.of_move[made as usize]).copied().collect();
            gates.sort_unstable();
            gates.dedup();
            match paths.iter_mut().find(|path| path.gates == gates) {
                Some(path) => path.idle = 0,
                None => paths.push(Path { gates, cost: plain, share: f64::from(paths.is_empty()), idle: 0 }),
            }
        }
        let mut reduced = frame.trains.costs.clone();
        let own = frame.trains.rows.iter().zip(&self.duals).map(|(row, &dual)| (&row.terms, row.limit, dual));
        for (terms, limit, dual) in
            own.chain(self.rows.iter().map(|row| (&row.cut.terms, row.cut.limit, row.dual)))
        {
            value -= dual * limit;
            terms
                .iter()
                .for_each(|&(variable, coefficient)| reduced[variable as usize] += dual * coefficient);
        }
        Some(frame.trains.safe_bound(reduced, value, floor, 1e-9 * frame.model.cost_unit()))
    }
}
