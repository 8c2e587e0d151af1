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
    pub fn new(yards: usize, links: impl IntoIterator<Item = ([u32; 2], f64)>) -> Self {
        let mut neighbours = vec![Vec::new(); yards];
        for ([a, b], length) in links {
            neighbours[a as usize].push((b, length));
            neighbours[b as usize].push((a, length));
        }
        Self { neighbours }
    }

    /// The shortest way for each pair. The search from each origin goes only as far as its pairs need. Among
    /// ties, each yard is reached from the one with the lowest number.
    pub fn ways(&self, pairs: &[[u32; 2]], with_yards: bool) -> Vec<Way> {
        let mut order: Vec<_> = (0..pairs.len()).collect();
        order.sort_by_number(|&pair| pairs[pair][0].into());
        let mut ways = vec![(f64::INFINITY, Vec::new()); pairs.len()];
        // For each yard, the least distance known and the yard before.
        let mut best = vec![(f64::INFINITY, 0); self.neighbours.len()];
        for same_origin in order.chunk_by(|&a, &b| pairs[a][0] == pairs[b][0]) {
            let origin = pairs[same_origin[0]][0];
            best.fill((f64::INFINITY, 0));
            best[origin as usize].0 = 0.0;
            // Non-negative floats sort as their bits do.
            let mut queue = BinaryHeap::from([Reverse((0, origin))]);
            for &pair in same_origin {
                let destination = pairs[pair][1];
                while let Some(&Reverse((bits, yard))) = queue.peek()
                    && f64::from_bits(bits) < best[destination as usize].0
                {
                    queue.pop();
                    for &(next, length) in &self.neighbours[yard as usize] {
                        let distance = f64::from_bits(bits) + length;
                        let (known, before) = best[next as usize];
                        if distance == known && yard < before && f64::from_bits(bits) < known {
                            best[next as usize].1 = yard;
                        } else if distance < known {
                            best[next as usize] = (distance, yard);
                            queue.push(Reverse((distance.to_bits(), next)));
                        }
                    }
                }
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
