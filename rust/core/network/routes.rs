//! The few shortest routes between two yards that pass no yard twice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use super::tuning::TUNING;
use super::{Graph, YardId};
use crate::{SortByNumber, Sorted, TOLERANCE, parallel};

/// For each pair, up to `most` routes within `detour` times its shortest distance, shortest first. The pairs
/// that are left when `halted` says so get none. Runs on the current rayon pool.
pub fn near_shortest(
    graph: &Graph,
    pairs: &[[YardId; 2]],
    detour: f64,
    most: usize,
    halted: impl Fn() -> bool + Sync,
) -> Vec<Option<Vec<Vec<YardId>>>> {
    let mut order: Vec<_> = (0..pairs.len()).collect();
    order.sort_by_number(|&pair| pairs[pair][1].raw().into());
    let groups: Vec<_> = order.chunk_by(|&a, &b| pairs[a][1] == pairs[b][1]).collect();
    let found = parallel::map(groups.len(), |index| {
        if halted() {
            return Vec::new();
        }
        let group = groups[index];
        let to_go = graph.distances(pairs[group[0]][1]);
        let routes = move |&pair: &usize| {
            let is_joined = to_go[pairs[pair][0]].is_finite();
            (pair, if is_joined { between(graph, pairs[pair], &to_go, detour, most) } else { Vec::new() })
        };
        group.iter().take_while(|_| !halted()).map(routes).collect()
    });
    let mut routes = vec![None; pairs.len()];
    found.into_iter().flatten().for_each(|(pair, its)| routes[pair] = Some(its));
    routes
}

fn between(
    graph: &Graph,
    [from, to]: [YardId; 2],
    to_go: &IndexVec<YardId, f64>,
    detour: f64,
    most: usize,
) -> Vec<Vec<YardId>> {
    // Each step is a yard and the step before it. Routes are ranked by their excess over the shortest.
    let mut steps: Vec<(YardId, Option<usize>)> = vec![(from, None)];
    let mut passed = Vec::new();
    let slack = (detour - 1.0) * to_go[from] + TOLERANCE;
    // Among ties the newest step comes first, so that a route is finished before others are begun.
    let mut queue = BinaryHeap::from([(Reverse(Sorted(0.0)), 0)]);
    let mut routes = Vec::new();
    while let Some((Reverse(Sorted(excess)), step)) = queue.pop() {
        passed.clear();
        passed.extend(std::iter::successors(Some(step), |&step| steps[step].1).map(|step| steps[step].0));
        if passed[0] == to {
            routes.push(passed.iter().rev().copied().collect());
        } else {
            for edge in graph.edges(passed[0]).iter().filter(|edge| !passed.contains(&edge.to)) {
                let excess = excess + (edge.distance + to_go[edge.to] - to_go[passed[0]]).max(0.0);
                if excess <= slack {
                    queue.push((Reverse(Sorted(excess)), steps.len()));
                    steps.push((edge.to, Some(step)));
                }
            }
        }
        if routes.len() >= most || steps.len() > TUNING.steps_per_route * most + 8 * to_go.len() {
            break;
        }
    }
    routes
}
