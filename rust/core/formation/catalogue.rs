//! The trains on offer where an instance lists none: one on every link, and on every stretch of some quick routes.
//!
//! They can be millions, so a train is only a place in one list of all the routes' yards.

use crate::network::{Graph, YardId, near_shortest};
use crate::parallel;
use crate::search::Watch;

/// A path, as a part of a list of yards.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub first: u32,
    pub links: u32,
}

impl Stretch {
    #[inline]
    pub fn of<T>(self, yards: &[T]) -> &[T] {
        &yards[self.first as usize..][..=self.links as usize]
    }
}

#[derive(Debug)]
pub struct Catalogue {
    pub yards: Vec<YardId>,
    /// Each path once, in the order of their yards.
    pub trains: Vec<Stretch>,
    /// For each pair, the train that runs its quickest route from end to end.
    pub direct: Vec<Option<usize>>,
}

/// What finding the routes takes of the whole time, roughly.
const ROUTES_SHARE: f64 = 0.5;

impl Catalogue {
    /// With up to `most` routes for each of `pairs`. Runs on the current rayon pool. If `watch` halts it, it fails with
    /// the share of the work that was done.
    pub fn new(
        graph: &Graph,
        pairs: &[[YardId; 2]],
        detour: f64,
        most: usize,
        watch: &Watch,
    ) -> Result<Self, f64> {
        let halted = || watch.halted().is_some();
        let mut distinct = pairs.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let found: Vec<_> =
            near_shortest(graph, &distinct, detour, most, halted).into_iter().flatten().collect();
        if found.len() < distinct.len() {
            return Err(ROUTES_SHARE * found.len() as f64 / distinct.len() as f64);
        }
        let starts = (0..graph.yards()).map(YardId::new);
        let locals: Vec<_> =
            starts.flat_map(|from| graph.edges(from).iter().map(move |edge| vec![from, edge.to])).collect();
        // By their first yard, the parts of routes from there to the end.
        let (mut yards, mut tails) = (Vec::new(), vec![Vec::new(); graph.yards()]);
        for route in found.iter().flatten().chain(&locals) {
            for (place, yard) in route[..route.len() - 1].iter().enumerate() {
                let (first, links) = ((yards.len() + place) as u32, (route.len() - 1 - place) as u32);
                tails[yard.index()].push(Stretch { first, links });
            }
            yards.extend_from_slice(route);
        }
        let in_time =
            |yard: usize| (pairs.is_empty() || !halted()).then(|| beginnings(&yards, tails[yard].clone()));
        let trains: Vec<_> = parallel::map(tails.len(), in_time).into_iter().flatten().collect();
        if trains.len() < graph.yards() {
            return Err(ROUTES_SHARE + (1.0 - ROUTES_SHARE) * trains.len() as f64 / graph.yards() as f64);
        }
        let mut catalogue = Self { yards, trains: trains.concat(), direct: Vec::new() };
        let quickest = |pair| found[distinct.binary_search(pair).ok()?].first();
        catalogue.direct = parallel::map(pairs.len(), |pair| catalogue.number(quickest(&pairs[pair])?));
        Ok(catalogue)
    }

    pub fn path(&self, train: usize) -> &[YardId] {
        self.trains[train].of(&self.yards)
    }

    pub fn number(&self, path: &[YardId]) -> Option<usize> {
        self.trains.binary_search_by(|train| train.of(&self.yards).cmp(path)).ok()
    }
}

/// Each way in which one of `tails` begins, once and in order.
fn beginnings(yards: &[YardId], mut tails: Vec<Stretch>) -> Vec<Stretch> {
    tails.sort_unstable_by_key(|tail| tail.of(yards));
    let (mut trains, mut before) = (Vec::new(), &[][..]);
    for tail in tails {
        let common = tail.of(yards).iter().zip(before).take_while(|(a, b)| a == b).count();
        trains.extend((common.max(1) as u32..=tail.links).map(|links| Stretch { links, ..tail }));
        before = tail.of(yards);
    }
    trains
}
