//! Shortest paths for the checkers and the tables. No search uses this, so that a fault in theirs cannot hide.

use crate::SortByNumber;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Track {
    neighbours: Vec<Vec<(u32, f64)>>,
}

/// A distance, and the yards on the way if they are wanted. Infinite and none where there is no path.
pub type Way = (f64, Vec<u32>);

impl Track {
    /// Links that are `one_way` run only from their first yard.
    pub fn new(yards: usize, links: impl IntoIterator<Item = ([u32; 2], f64)>, one_way: bool) -> Self {
        let mut neighbours = vec![Vec::new(); yards];
        for ([a, b], length) in links {
            neighbours[a as usize].push((b, length));
            neighbours[b as usize].extend((!one_way).then_some((a, length)));
        }
        Self { neighbours }
    }

    /// The distance to every yard: infinite where there is no path, or none within `furthest`.
    pub fn distances_from(&self, origin: u32, furthest: f64) -> Vec<f64> {
        let mut search = Search::new(self, origin);
        while search.goes_on_below(furthest) {}
        search.best.into_iter().map(|(far, _)| if far <= furthest { far } else { f64::INFINITY }).collect()
    }

    /// The shortest way for each pair. The search from each origin goes only as far as its pairs need. Among
    /// ties, each yard is reached from the one with the lowest number.
    pub fn ways(&self, pairs: &[[u32; 2]], with_yards: bool) -> Vec<Way> {
        let mut order: Vec<_> = (0..pairs.len()).collect();
        order.sort_by_number(|&pair| pairs[pair][0].into());
        let mut ways = vec![(f64::INFINITY, Vec::new()); pairs.len()];
        for same_origin in order.chunk_by(|&a, &b| pairs[a][0] == pairs[b][0]) {
            let origin = pairs[same_origin[0]][0];
            let mut search = Search::new(self, origin);
            for &pair in same_origin {
                let destination = pairs[pair][1];
                while search.goes_on_below(search.best[destination as usize].0) {}
                let best = &search.best;
                let (distance, yards) = &mut ways[pair];
                *distance = best[destination as usize].0;
                if with_yards && distance.is_finite() {
                    let before = |&yard: &u32| (yard != origin).then(|| best[yard as usize].1);
                    yards.extend(std::iter::successors(Some(destination), before));
                    yards.reverse();
                }
            }
        }
        ways
    }
}

/// Dijkstra's algorithm from one yard, a step at a time.
struct Search<'a> {
    track: &'a Track,
    /// For each yard, the least distance known and the yard before.
    best: Vec<(f64, u32)>,
    /// Non-negative floats sort as their bits do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<'a> Search<'a> {
    fn new(track: &'a Track, origin: u32) -> Self {
        let mut best = vec![(f64::INFINITY, 0); track.neighbours.len()];
        best[origin as usize].0 = 0.0;
        Self { track, best, queue: BinaryHeap::from([Reverse((0, origin))]) }
    }

    /// Leaves the next yard, if it is nearer than `limit`.
    #[inline]
    fn goes_on_below(&mut self, limit: f64) -> bool {
        let Some(&Reverse((bits, yard))) = self.queue.peek().filter(|next| f64::from_bits(next.0.0) < limit)
        else {
            return false;
        };
        let here = f64::from_bits(bits);
        self.queue.pop();
        for &(next, length) in &self.track.neighbours[yard as usize] {
            let (distance, (known, before)) = (here + length, self.best[next as usize]);
            if distance == known && yard < before && here < known {
                self.best[next as usize].1 = yard;
            } else if distance < known {
                self.best[next as usize] = (distance, yard);
                self.queue.push(Reverse((distance.to_bits(), next)));
            }
        }
        true
    }
}
