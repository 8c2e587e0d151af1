//! How long locomotives take to run light, and which pools are near. Its memory follows the runnings, and not the square
//! of the yards.

use std::sync::{Mutex, MutexGuard, PoisonError};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::instance::{Instance, RunningId};
use super::tuning::TUNING;
use crate::network::{ByYard, Graph, Onward, YardId};

type ByPair = FxHashMap<[YardId; 2], f64>;

/// The locomotives of one fleet that wait at one yard, and the runnings that they leave with.
#[derive(Clone, Debug)]
pub struct Pool {
    pub yard: YardId,
    pub fleet: usize,
    pub runnings: Vec<RunningId>,
}

/// The runnings of one fleet that end at one yard.
#[derive(Clone, Debug)]
pub struct Terminal {
    pub yard: YardId,
    pub fleet: usize,
    pub runnings: Vec<RunningId>,
    /// The fleet's near pools, nearest first, and whether they are all that can be reached.
    pub pools: Vec<usize>,
    pub has_all: bool,
}

#[derive(Debug)]
pub struct Light {
    /// The links that a light locomotive can take.
    pub graph: Graph,
    /// The same with the minutes of the way back, for a search from where locomotives end.
    pub reversed: Graph,
    pub terminals: Vec<Terminal>,
    regions: IndexVec<YardId, Option<YardId>>,
    /// None on a large network, which has `near`, and in `far` the other pairs that have been asked for.
    rows: Option<ByYard<f64>>,
    near: ByPair,
    far: Mutex<ByPair>,
}

impl Light {
    /// It has no terminals until [`Light::survey`].
    pub fn new(instance: &Instance) -> Self {
        let usable = instance.links.iter().enumerate().filter(|(_, link)| link.minutes[0].is_finite());
        let [graph, reversed] = [0, 1].map(|way| {
            let links = usable
                .clone()
                .map(|(id, link)| (id.into(), link.ends, [way, 1 - way].map(|way| link.minutes[way])));
            Graph::by_direction(instance.yards.len(), links)
        });
        Self {
            regions: graph.components(|_| true),
            graph,
            reversed,
            terminals: Vec::new(),
            rows: None,
            near: ByPair::default(),
            far: Mutex::default(),
        }
    }

    /// Finds the terminals and their near pools. `arrivals` has each running's last yard and its fleet.
    pub fn survey(&mut self, arrivals: &IndexVec<RunningId, (YardId, usize)>, pools: &[Pool]) {
        let key = |running: &RunningId| arrivals[*running];
        let mut runnings: Vec<_> = arrivals.indices().collect();
        runnings.sort_by_key(key);
        let groups: Vec<_> = runnings.chunk_by(|a, b| key(a) == key(b)).collect();
        let is_small = groups.len() * self.graph.yards() <= TUNING.turns.most_light_cells;
        self.rows = is_small.then(|| ByYard::new(self.graph.yards()));
        let mut reachable: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        let mut pools_at: IndexVec<YardId, Vec<(usize, usize)>> = index_vec![Vec::new(); self.graph.yards()];
        for (id, pool) in pools.iter().enumerate() {
            reachable.entry((self.region(pool.yard), pool.fleet)).or_default().push(id);
            pools_at[pool.yard].push((pool.fleet, id));
        }
        // By fleet: its terminal at the yard in hand, and how many more pools that wants.
        let mut wanted = vec![(0, 0); pools.iter().map(|pool| pool.fleet + 1).max().unwrap_or(0)];
        for at_one_yard in groups.chunk_by(|a, b| key(&a[0]).0 == key(&b[0]).0) {
            let (yard, mut lacking) = (key(&at_one_yard[0][0]).0, 0);
            for &runnings in at_one_yard {
                let fleet = key(&runnings[0]).1;
                let all = reachable.get(&(self.region(yard), fleet)).map_or(&[][..], Vec::as_slice);
                let mut found = Vec::new();
                if is_small {
                    // Non-negative floats sort as their bits do.
                    found.extend_from_slice(all);
                    found.sort_by_cached_key(|&pool| self.minutes(yard, pools[pool].yard).to_bits());
                } else {
                    wanted[fleet] = (self.terminals.len(), all.len().min(TUNING.turns.near_pools));
                    lacking += wanted[fleet].1;
                }
                let has_all = is_small || all.len() <= TUNING.turns.near_pools;
                self.terminals.push(Terminal {
                    yard,
                    fleet,
                    runnings: runnings.to_vec(),
                    pools: found,
                    has_all,
                });
            }
            self.graph.explore(&[(yard, 0.0)], &mut |other, minutes| {
                for &(fleet, pool) in &pools_at[other] {
                    if let (terminal, count @ 1..) = &mut wanted[fleet] {
                        self.terminals[*terminal].pools.push(pool);
                        self.near.insert([yard, other], minutes);
                        (*count, lacking) = (*count - 1, lacking - 1);
                    }
                }
                if lacking > 0 { Onward::Through } else { Onward::Stop }
            });
        }
    }

    /// The same for all yards between which a locomotive can run.
    pub fn region(&self, yard: YardId) -> Option<YardId> {
        self.regions[yard]
    }

    /// Infinite if there is no way.
    #[inline(always)]
    pub fn minutes(&self, from: YardId, to: YardId) -> f64 {
        match &self.rows {
            Some(rows) => rows.row(from, || self.graph.distances(from).raw)[to.index()],
            None => self.listed_minutes(from, to),
        }
    }

    #[inline(never)]
    fn listed_minutes(&self, from: YardId, to: YardId) -> f64 {
        self.near.get(&[from, to]).copied().unwrap_or_else(|| self.far_minutes(from, to))
    }

    /// Whether those take no search. That does not depend on what has been asked before.
    #[inline]
    pub fn is_near(&self, from: YardId, to: YardId) -> bool {
        self.rows.is_some() || self.near.contains_key(&[from, to])
    }

    #[cold]
    fn far_minutes(&self, from: YardId, to: YardId) -> f64 {
        if self.region(from) != self.region(to) {
            return f64::INFINITY;
        }
        let known = self.far().get(&[from, to]).copied();
        known.unwrap_or_else(|| {
            let reached = self.graph.explore(&[(from, 0.0)], &mut |yard, _| match yard == to {
                true => Onward::Stop,
                false => Onward::Through,
            });
            self.remember(from, to, reached[to]);
            reached[to]
        })
    }

    /// For a caller that has found the quickest way by itself.
    pub fn remember(&self, from: YardId, to: YardId, minutes: f64) {
        if !self.is_near(from, to) {
            self.far().insert([from, to], minutes);
        }
    }

    fn far(&self) -> MutexGuard<'_, ByPair> {
        self.far.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
