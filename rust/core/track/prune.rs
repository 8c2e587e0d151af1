//! Leaving out the links that others nearly replace: the greedy spanner.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::SortByNumber;

/// A search goes so many times as far as it must, which answers for the later links of its yard as well.
const LOOK_AHEAD: f64 = 1.25;

/// Which links stay. They are taken from the shortest up, in their order among equals, and one goes if those kept
/// already give a way at most `1 + slack` times as long.
pub fn prune(yards: usize, links: &[([u32; 2], f64)], slack: f64) -> Vec<bool> {
    let mut order: Vec<_> = (0..links.len()).collect();
    order.sort_by_number(|&link| links[link].1);
    let mut at = vec![Vec::new(); yards];
    for (number, &([a, b], _)) in links.iter().enumerate() {
        at[a as usize].push((number, b));
        at[b as usize].push((number, a));
    }
    let (mut kept, mut arcs) = (vec![false; links.len()], vec![Vec::<(u32, f64)>::new(); yards]);
    // For each link, the shortest other way seen so far.
    let (mut other_way, mut distances) = (vec![f64::INFINITY; links.len()], vec![f64::INFINITY; yards]);
    for link in order {
        let ([from, to], length) = links[link];
        let most = (1.0 + slack) * length * (1.0 + 1e-12);
        if other_way[link] > most {
            let reached = search(&arcs, from, LOOK_AHEAD * most, &mut distances, |_| false);
            for &(other, end) in &at[from as usize] {
                other_way[other] = other_way[other].min(distances[end as usize]);
            }
            reached.into_iter().for_each(|yard| distances[yard as usize] = f64::INFINITY);
        }
        if other_way[link] > most {
            kept[link] = true;
            arcs[from as usize].push((to, length));
            arcs[to as usize].push((from, length));
        }
    }
    kept
}

/// Fills in the `distances` up to `most`, or until `is_last` says so of a yard, and returns the yards that have one.
/// With a finite `most`, each yard's arcs must go from the shortest up.
pub(super) fn search(
    arcs: &[Vec<(u32, f64)>],
    source: u32,
    most: f64,
    distances: &mut [f64],
    mut is_last: impl FnMut(u32) -> bool,
) -> Vec<u32> {
    distances[source as usize] = 0.0;
    // Non-negative floats sort as their bits do.
    let (mut queue, mut reached) = (BinaryHeap::from([Reverse((0_u64, source))]), Vec::new());
    while let Some(Reverse((bits, yard))) = queue.pop() {
        if bits == distances[yard as usize].to_bits() {
            reached.push(yard);
            if is_last(yard) {
                break;
            }
            let ways = arcs[yard as usize].iter().map(|&(to, length)| (to, f64::from_bits(bits) + length));
            for (to, there) in ways.take_while(|way| way.1 <= most) {
                if there < distances[to as usize] {
                    distances[to as usize] = there;
                    queue.push(Reverse((there.to_bits(), to)));
                }
            }
        }
    }
    reached
}
