//! How far a design is from the plan in force, counted as `railga compare` lists it: trains added, dropped or
//! changed, and blocks rerouted.

use std::hash::{Hash, Hasher};

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHasher};

use super::design::{BlockEntry, Design, Leg, RunId};
use super::instance::BlockId;
use super::model::Model;
use super::plan::{Plan, RouteId};
use crate::SortByNumber;

/// Stands for a train's routes, or a leg's yards.
type Digest = u64;

fn digest(items: impl Iterator<Item = impl Hash>) -> Digest {
    let mut hasher = FxHasher::with_seed(0x9e37_79b9);
    items.for_each(|item| item.hash(&mut hasher));
    hasher.finish()
}

fn yards_of(design: &Design, leg: Leg) -> Digest {
    digest(design.hops_of(leg).map(|hop| design.hop(hop).to))
}

/// A plan to start from, and the price of each change to it.
#[derive(Clone, Debug)]
pub struct WarmStart {
    pub plan: Plan,
    pub price: f64,
    /// Each train's routes, and how many trains have each digest.
    routes: Vec<Vec<RouteId>>,
    trains: FxHashMap<Digest, u32>,
    /// Each leg's train and yards. A block that has none here may go any way for nothing.
    trips: IndexVec<BlockId, Vec<(Digest, Digest)>>,
}

impl WarmStart {
    pub fn new(model: &Model, plan: Plan, price: f64) -> Self {
        let mut design = Design::new(model);
        design.load(&plan);
        let (digests, trains) = Self::trains_of(&design);
        let describe = |&leg: &Leg| (digests[design.train_of(leg.first)], yards_of(&design, leg));
        let trips =
            model.instance.blocks.indices().map(|block| design.trip(block).iter().map(describe).collect());
        let routes = plan.runs.chunk_by(|a, b| a.0 == b.0).map(|runs| runs.iter().map(|run| run.1).collect());
        Self { trips: trips.collect(), routes: routes.collect(), plan, price, trains }
    }

    pub fn routes_of(&self, train: usize) -> impl Iterator<Item = RouteId> {
        self.routes[train].iter().copied()
    }

    /// For each of its trains, one in `design` that has the same runs.
    pub fn current_trains(&self, design: &Design) -> Vec<Option<RunId>> {
        let mut alike = FxHashMap::<_, Vec<_>>::default();
        design
            .trains()
            .for_each(|train| alike.entry(digest(design.routes_of(train))).or_default().push(train));
        (0..self.routes.len()).map(|train| alike.get_mut(&digest(self.routes_of(train)))?.pop()).collect()
    }

    /// Each train's digest, and how many trains have each.
    fn trains_of(design: &Design) -> (IndexVec<RunId, Digest>, FxHashMap<Digest, u32>) {
        let mut digests = index_vec![0; design.run_slots()];
        let mut counts = FxHashMap::default();
        for train in design.trains() {
            digests[train] = digest(design.routes_of(train));
            *counts.entry(digests[train]).or_insert(0) += 1;
        }
        (digests, counts)
    }

    /// The price of all the changes in `design`. A changed train is one change, and a block that stays on its
    /// way through that change is none.
    pub fn charge(&self, design: &Design) -> f64 {
        if self.price == 0.0 {
            return 0.0;
        }
        let (digests, counts) = Self::trains_of(design);
        let count = |train: &Digest| counts.get(train).copied().unwrap_or(0);
        let kept: u32 = self.trains.iter().map(|(train, &before)| before.min(count(train))).sum();
        let trains = self.trains.values().sum::<u32>().max(counts.values().sum()) - kept;
        let is_changed = |train: &Digest| count(train) < self.trains[train];
        let mut rerouted = 0;
        // For each block that keeps its way: the changed trains that it rode, each with the one that it rides now.
        let mut moves: Vec<(BlockId, [Digest; 2])> = Vec::new();
        for (block, old) in self.trips.iter_enumerated().filter(|(_, old)| !old.is_empty()) {
            let new = design
                .trip(block)
                .iter()
                .map(|&leg| (digests[design.train_of(leg.first)], yards_of(design, leg)));
            let before = moves.len();
            let same_leg = |(&(was, old_yards), (now, yards)): (&(Digest, Digest), (Digest, Digest))| {
                moves.extend((was != now).then_some((block, [was, now])));
                old_yards == yards && (was == now || is_changed(&was))
            };
            if old.len() != new.len() || !old.iter().zip(new).all(same_leg) {
                moves.truncate(before);
                rerouted += 1;
            }
        }
        let is_new = |train: Digest| count(&train) > self.trains.get(&train).copied().unwrap_or(0);
        rerouted += strays(moves, is_new);
        self.price * (f64::from(trains) + (rerouted + recut(design)) as f64)
    }
}

/// In an operating plan, the pieces that are new, and the blocks that have come or gone with their pieces.
fn recut(design: &Design) -> usize {
    let (old, new) = design.entries().raw.split_at(design.model.instance.blocks.len());
    let key = |piece: &BlockEntry| (piece.block.origin, piece.block.destination, piece.tag);
    let (mut count, mut blocks) = (0, Vec::new());
    for piece in new.iter().filter(|piece| !piece.is_gone) {
        count += 1;
        blocks.extend(old.iter().all(|other| key(other) != key(piece)).then(|| key(piece)));
    }
    for piece in old.iter().filter(|piece| piece.is_gone) {
        let mut others = design.blocks_from(piece.block.origin).iter().map(|&other| &design.entries()[other]);
        blocks.extend(others.all(|other| key(other) != key(piece)).then(|| key(piece)));
    }
    blocks.sort_unstable();
    blocks.dedup();
    count + blocks.len()
}

/// How many blocks did not stay with their changed train. Its successor is the new train that took most of them.
fn strays(mut moves: Vec<(BlockId, [Digest; 2])>, is_new: impl Fn(Digest) -> bool) -> usize {
    moves.sort_unstable_by_key(|entry| entry.1);
    let mut groups: Vec<_> = moves.chunk_by(|a, b| a.1 == b.1).collect();
    groups.sort_by_number(|group| -(group.len() as f64));
    let (mut paired, mut strays) = (Vec::new(), Vec::new());
    for group in groups {
        let [was, now] = group[0].1;
        if is_new(now) && !paired.contains(&was) && !paired.contains(&now) {
            paired.extend([was, now]);
        } else {
            strays.extend(group.iter().map(|entry| entry.0));
        }
    }
    strays.sort_unstable();
    strays.dedup();
    strays.len()
}
