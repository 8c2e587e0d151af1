//! Whole trains for the blocks that must leave a set of yards, or enter it, whatever their paths.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::size;
use crate::SortByNumber;
use crate::network::YardId;
use crate::train_design::instance::BlockId;
use crate::train_design::model::Model;
use crate::train_design::tuning::BOUND;

/// Keeps a size that is a whole number of trains, but for rounding, from counting as more.
pub const EPSILON: f64 = 1e-7;

/// The trains on `arcs` and the missed ones of `blocks`, each at its weight, add up to at least `needed`.
#[derive(Clone, Debug, PartialEq)]
pub struct Cover {
    pub arcs: Vec<(usize, f64)>,
    pub blocks: Vec<(BlockId, f64)>,
    pub needed: f64,
}

/// Arc `2 * link` runs a link as listed, and the next arc runs it back.
pub struct Covers<'m> {
    model: &'m Model,
    /// Whether part of a block can be missed, and any number can share a train.
    is_divisible: bool,
    /// The arcs that trains can pass from each yard, each with its end and its distance.
    pub leaving: IndexVec<YardId, Vec<(u32, YardId, f64)>>,
    /// The blocks that begin at each yard, and those that end there.
    own: IndexVec<YardId, [Vec<BlockId>; 2]>,
}

/// A solution to find covers for.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    /// On each arc.
    pub trains: &'a [f64],
    /// The share of each block.
    pub missed: &'a [f64],
    /// A cover must be broken by more than this.
    pub least: f64,
}

impl<'m> Covers<'m> {
    pub fn new(model: &'m Model, is_divisible: bool, is_crewed: impl Fn(usize) -> bool) -> Self {
        let mut leaving = index_vec![Vec::new(); model.yards()];
        for arc in (0..2 * model.instance.links.len()).filter(|&arc| is_crewed(arc)) {
            let link = &model.instance.links[arc / 2];
            leaving[link.ends[arc % 2]].push((arc as u32, link.ends[1 - arc % 2], link.distance));
        }
        let mut own = index_vec![[Vec::new(), Vec::new()]; model.yards()];
        for (id, block) in model.instance.blocks.iter_enumerated() {
            own[block.origin][0].push(id);
            own[block.destination][1].push(id);
        }
        Self { model, is_divisible, leaving, own }
    }

    /// What a train holds on an arc, by each measure of [`size`].
    pub fn room(&self, arc: usize) -> [f64; 3] {
        let (link, rules) = (&self.model.instance.links[arc / 2], &self.model.instance.rules);
        let blocks = Some(rules.most_aboard()).filter(|&most| most < u32::MAX && !self.is_divisible);
        [link.max_length + 1e-6, link.max_weight + 1e-6, blocks.map_or(f64::INFINITY, f64::from)]
    }

    /// A cover of the blocks that begin at a yard (`way` 0) or end there (1), by the trains that stop for them.
    pub fn of_yard(&self, yard: YardId, way: usize, point: Point) -> Option<Cover> {
        let arcs: Vec<_> = self.leaving[yard].iter().map(|entry| entry.0 as usize ^ way).collect();
        self.most_broken(&arcs, &self.own[yard][way], point)
    }

    /// Covers across the edges of sets that grow from each yard, each time by the neighbour that most trains join to them.
    pub fn of_sets(&self, point: Point, is_halted: &dyn Fn() -> bool) -> Vec<Cover> {
        let mut inside = index_vec![false; self.model.yards()];
        let (mut covers, mut seen) = (Vec::new(), FxHashSet::default());
        for first in inside.indices().take_while(|_| !is_halted()) {
            let (mut yards, mut pulls) = (Vec::new(), vec![(first, 0.0_f64)]);
            while let Some(next) = (0..pulls.len()).max_by(|&a, &b| pulls[a].1.total_cmp(&pulls[b].1)) {
                let yard: YardId = pulls.swap_remove(next).0;
                inside[yard] = true;
                yards.insert(yards.partition_point(|&other| other < yard), yard);
                for &(arc, to, _) in self.leaving[yard].iter().filter(|entry| !inside[entry.1]) {
                    let pull = point.trains[arc as usize] + point.trains[arc as usize ^ 1];
                    match pulls.iter_mut().find(|entry| entry.0 == to) {
                        Some(entry) => entry.1 += pull,
                        None => pulls.push((to, pull)),
                    }
                }
                if seen.insert(yards.clone()) {
                    covers.extend((0..2).filter_map(|way| self.of_set(&yards, &inside, way, point)));
                }
                if yards.len() == BOUND.cuts.most_cover_yards {
                    break;
                }
            }
            yards.into_iter().for_each(|yard| inside[yard] = false);
        }
        covers
    }

    fn of_set(
        &self,
        yards: &[YardId],
        inside: &IndexVec<YardId, bool>,
        way: usize,
        point: Point,
    ) -> Option<Cover> {
        let out = yards.iter().flat_map(|&yard| &self.leaving[yard]);
        let edge: Vec<_> = out.filter(|entry| !inside[entry.1]).map(|entry| entry.0 as usize ^ way).collect();
        let blocks = &self.model.instance.blocks;
        let crosses = |id: &BlockId| !inside[[blocks[*id].destination, blocks[*id].origin][way]];
        let crossing: Vec<_> =
            yards.iter().flat_map(|&yard| &self.own[yard][way]).copied().filter(crosses).collect();
        self.most_broken(&edge, &crossing, point)
    }

    /// Mixed-integer roundings of: the room on `arcs`, and the missed blocks, cover all `blocks`.
    fn most_broken(&self, arcs: &[usize], blocks: &[BlockId], point: Point) -> Option<Cover> {
        let (mut worst, mut least) = (None, point.least);
        let missed: Vec<_> =
            blocks.iter().copied().filter(|block| point.missed[block.index()] > 0.0).collect();
        for measure in 0..3 {
            let size = |block: BlockId| size(&self.model.instance.blocks[block])[measure];
            let total: f64 = blocks.iter().map(|&block| size(block)).sum();
            // No train needs more room than the total.
            let room = |arc: usize| self.room(arc)[measure].min(total);
            let mut units: Vec<_> = arcs.iter().map(|&arc| room(arc)).filter(|&unit| unit > 0.0).collect();
            units.sort_by_number(|&unit| unit);
            units.dedup();
            for unit in units {
                let needed = total / unit - EPSILON;
                if needed.fract() <= 0.01 || needed >= BOUND.cuts.most_cover_trains {
                    continue;
                }
                let whole =
                    |size: f64| (size / unit).floor() + ((size / unit).fract() / needed.fract()).min(1.0);
                let left = |block| {
                    if self.is_divisible { size(block) / unit / needed.fract() } else { whole(size(block)) }
                };
                let on_trains = arcs.iter().map(|&arc| whole(room(arc)) * point.trains[arc]);
                let behind = missed.iter().map(|&block| left(block) * point.missed[block.index()]);
                let breach = needed.ceil() - on_trains.chain(behind).sum::<f64>();
                if breach > least {
                    let arcs = arcs.iter().map(|&arc| (arc, whole(room(arc)))).collect();
                    let blocks = blocks.iter().map(|&block| (block, left(block))).collect();
                    (worst, least) = (Some(Cover { arcs, blocks, needed: needed.ceil() }), breach);
                }
            }
        }
        worst
    }
}
