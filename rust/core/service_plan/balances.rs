//! What must come back: locomotives, and the crews and trains of those that have days off.
//!
//! Each is an *account*, which costs its price times the size of its balance. Locomotives are brought back along a few
//! spanning trees of the network, with an account for each branch. That is an estimate of their true flow, which takes
//! far less time.

use index_vec::{IndexVec, index_vec};
use rand::RngExt;

use super::instance::Times;
use super::tuning::TUNING;
use crate::SortByNumber;
use crate::network::YardId;
use crate::search::stream;
use crate::train_design::{self, Design, RunId};

/// An account, and what is added to it.
pub type Entry = (usize, i32);

/// By yard: its parent and its depth. The account of the branch between the two is that of the yard.
type Tree = IndexVec<YardId, (YardId, u32)>;

pub struct Ledger {
    /// For each running in a week.
    pub prices: Vec<f64>,
    trees: Vec<Tree>,
    /// Where trains may differ in their days: the first accounts of the crews and of the trains. Each has two, of
    /// which the second takes off what train design has charged.
    firsts: Option<[usize; 2]>,
}

impl Ledger {
    pub fn new(trains: &train_design::Model, times: &Times) -> Self {
        let (instance, mut prices, mut random) = (&trains.instance, Vec::new(), stream(0, 0));
        let rate =
            TUNING.returning.riding * times.prices.locomotive + TUNING.returning.light * times.prices.light;
        let minutes = |link: usize| (times.link_minutes[link][0] + times.link_minutes[link][1]) / 2.0;
        let mut links: Vec<_> = (0..instance.links.len()).filter(|&link| minutes(link).is_finite()).collect();
        let trees = (0..TUNING.returning.trees).map(|_| {
            links.sort_by_number(|&link| minutes(link) * random.random_range(0.5..1.5));
            let first = prices.len();
            prices.resize(first + trains.yards(), 0.0);
            spanning_tree(trains, &links, |yard, link| {
                prices[first + yard.index()] = rate * minutes(link) / (7 * TUNING.returning.trees) as f64;
            })
        });
        let trees = trees.collect();
        let is_mixed = times.min_days < times.days
            || times.locked_days.iter().any(|&days| days > 0 && days != times.days);
        let firsts = is_mixed.then(|| {
            let counts = [instance.segments.len(), trains.yards()];
            [(instance.prices.crew_imbalance, counts[0]), (instance.prices.train_imbalance, counts[1])].map(
                |(price, count)| {
                    prices.extend([1.0, -1.0].map(|sign| sign * price / f64::from(times.days)).repeat(count));
                    prices.len() - 2 * count
                },
            )
        });
        Self { prices, trees, firsts }
    }

    /// Those of a train. `days` are its own, and those for which train design prices it.
    pub fn entries(&self, design: &Design, runs: &[RunId], locomotives: i32, days: [i32; 2]) -> Vec<Entry> {
        let ends = [design.route_of(runs[0]).origin, design.route_of(runs[runs.len() - 1]).destination];
        let mut entries = Vec::new();
        for (number, tree) in self.trees.iter().enumerate() {
            let mut at = ends;
            while at[0] != at[1] && tree[at[0]].1 + tree[at[1]].1 > 0 {
                let side = usize::from(tree[at[1]].1 > tree[at[0]].1);
                entries.push((number * tree.len() + at[side].index(), [1, -1][side] * locomotives * days[0]));
                at[side] = tree[at[side]].0;
            }
        }
        if let Some([crews, trains]) = self.firsts {
            let segments = runs.iter().map(|&run| {
                (crews + 2 * design.route_of(run).segment.index(), design.run(run).route.direction())
            });
            for (account, sign) in
                segments.chain([(trains + 2 * ends[0].index(), 1), (trains + 2 * ends[1].index(), -1)])
            {
                entries.extend([(account, sign * days[0]), (account + 1, sign * days[1])]);
            }
        }
        entries
    }
}

/// Of the first `links` that close no ring. `branch` gets each yard but the roots, with the link to its parent.
fn spanning_tree(
    trains: &train_design::Model,
    links: &[usize],
    mut branch: impl FnMut(YardId, usize),
) -> Tree {
    let mut parts: IndexVec<YardId, YardId> = (0..trains.yards()).map(YardId::new).collect();
    let mut next_to: IndexVec<YardId, Vec<(YardId, usize)>> = index_vec![Vec::new(); trains.yards()];
    let mut tree: Tree = parts.iter().map(|&yard| (yard, 0)).collect();
    for &link in links {
        let [a, b] = trains.instance.links[link].ends;
        let [first, second] = [a, b].map(|mut yard| {
            while parts[yard] != yard {
                parts[yard] = parts[parts[yard]];
                yard = parts[yard];
            }
            yard
        });
        if first != second {
            parts[first] = second;
            next_to[a].push((b, link));
            next_to[b].push((a, link));
        }
    }
    let mut open: Vec<_> = parts.indices().filter(|&yard| parts[yard] == yard).collect();
    while let Some(yard) = open.pop() {
        let (parent, depth) = tree[yard];
        for &(child, link) in next_to[yard].iter().filter(|next| next.0 != parent) {
            tree[child] = (yard, depth + 1);
            branch(child, link);
            open.push(child);
        }
    }
    tree
}
