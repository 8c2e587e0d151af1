//! The tied shortest paths between two yards.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::tuning::TUNING;
use super::{Graph, YardId};
use crate::TOLERANCE;

#[derive(Clone, Debug, Default)]
pub struct Ties {
    pub paths: Vec<Vec<YardId>>,
    /// Every directed link that lies on a shortest path.
    pub arcs: Vec<[YardId; 2]>,
    /// Whether `paths` holds every shortest path.
    pub complete: bool,
}

impl Ties {
    pub fn between(graph: &Graph, [from, to]: [YardId; 2]) -> Self {
        let mut shortest = f64::INFINITY;
        let ahead = graph.distances_until(to, |yard, distance| {
            if yard == from {
                shortest = distance;
            }
            distance > shortest + TOLERANCE
        });
        if shortest.is_infinite() {
            return Self::default();
        }
        let longest = shortest * (1.0 + 4.0 * f64::EPSILON) + TOLERANCE;
        let ahead = |yard| ahead.get(&yard).copied().unwrap_or(f64::INFINITY);
        let behind = BTreeMap::from_iter(graph.distances_until(from, |_, distance| distance > longest));
        let mut walk =
            Walk { graph, ahead: &ahead, to, longest, path: vec![from], paths: Vec::new(), steps: 0 };
        let complete = walk.extend(0.0);
        let mut arcs = Vec::new();
        for (yard, here) in behind.into_iter().filter(|&(yard, here)| here + ahead(yard) <= longest) {
            let tied =
                graph.edges(yard).iter().filter(|edge| here + edge.distance + ahead(edge.to) <= longest);
            arcs.extend(tied.map(|edge| [yard, edge.to]).filter(|&[a, b]| a != to && b != from));
        }
        let mut ties = Self { paths: walk.paths, arcs, complete };
        if !complete {
            ties.cover(graph, [from, to], longest);
        }
        ties
    }

    /// Adds a path through each tied link that no path has yet.
    fn cover(&mut self, graph: &Graph, [from, to]: [YardId; 2], longest: f64) {
        let towards_start = tree(from, self.arcs.iter().copied());
        let towards_end = tree(to, self.arcs.iter().map(|&[a, b]| [b, a]));
        let pairs = |path: &[YardId]| path.windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>();
        let distance = |[a, b]: [YardId; 2]| graph.edges(a).iter().find(|e| e.to == b).map(|e| e.distance);
        let mut covered: BTreeSet<_> = self.paths.iter().flat_map(|path| pairs(path)).collect();
        for &[a, b] in &self.arcs {
            if covered.contains(&[a, b]) {
                continue;
            }
            let mut path: Vec<_> =
                std::iter::successors(Some(a), |y| towards_start.get(y).copied()).collect();
            path.reverse();
            path.extend(std::iter::successors(Some(b), |y| towards_end.get(y).copied()));
            let whole = path[0] == from && path.last() == Some(&to);
            let simple = path.iter().collect::<BTreeSet<_>>().len() == path.len();
            if whole && simple && pairs(&path).into_iter().filter_map(distance).sum::<f64>() <= longest {
                covered.extend(pairs(&path));
                self.paths.push(path);
            }
        }
    }
}

/// Each yard's parent in a breadth-first tree over `arcs`.
fn tree(root: YardId, arcs: impl Iterator<Item = [YardId; 2]>) -> BTreeMap<YardId, YardId> {
    let mut children: BTreeMap<YardId, Vec<YardId>> = BTreeMap::new();
    for [a, b] in arcs {
        children.entry(a).or_default().push(b);
    }
    let mut parents = BTreeMap::new();
    let mut queue = VecDeque::from([root]);
    while let Some(yard) = queue.pop_front() {
        for child in children.remove(&yard).unwrap_or_default() {
            if child != root && *parents.entry(child).or_insert(yard) == yard {
                queue.push_back(child);
            }
        }
    }
    parents
}

struct Walk<'a> {
    graph: &'a Graph,
    ahead: &'a dyn Fn(YardId) -> f64,
    to: YardId,
    longest: f64,
    path: Vec<YardId>,
    paths: Vec<Vec<YardId>>,
    steps: usize,
}

impl Walk<'_> {
    /// Lists the shortest paths that begin with `self.path`. False if a limit cut the list short.
    fn extend(&mut self, distance: f64) -> bool {
        let yard = self.path[self.path.len() - 1];
        self.steps += 1;
        if self.paths.len() == TUNING.ties.most_paths || self.steps > TUNING.ties.most_steps {
            return false;
        }
        if yard == self.to {
            self.paths.push(self.path.clone());
            return true;
        }
        for edge in self.graph.edges(yard) {
            let further = distance + edge.distance;
            if further + (self.ahead)(edge.to) <= self.longest && !self.path.contains(&edge.to) {
                self.path.push(edge.to);
                let complete = self.extend(further);
                self.path.pop();
                if !complete {
                    return false;
                }
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(side: usize, distance: f64) -> Graph {
        let across = (0..side * side).filter(|yard| yard % side + 1 < side).map(|yard| [yard, yard + 1]);
        let down = (0..side * (side - 1)).map(|yard| [yard, yard + side]);
        let links = across.chain(down).enumerate();
        Graph::new(side * side, links.map(|(link, ends)| (link.into(), ends.map(YardId::new), distance)))
    }

    #[test]
    fn few_ties_are_all_listed() {
        let ties = Ties::between(&grid(3, 0.1), [0, 8].map(YardId::new));
        assert_eq!((ties.paths.len(), ties.arcs.len(), ties.complete), (6, 12, true));
    }

    #[test]
    fn many_ties_still_reach_every_link() {
        let ties = Ties::between(&grid(12, 1.0), [0, 143].map(YardId::new));
        let used: BTreeSet<_> = ties.paths.iter().flat_map(|path| path.windows(2)).collect();
        assert!(!ties.complete && ties.paths.len() < 300);
        assert!(ties.paths.iter().all(|path| path.len() == 23));
        assert_eq!(used.len(), 2 * 12 * 11);
    }

    #[test]
    fn links_of_no_length_give_paths_without_loops() {
        let ties = Ties::between(&grid(9, 0.0), [0, 1].map(YardId::new));
        assert!(!ties.paths.is_empty());
        assert!(ties.paths.iter().all(|path| path.iter().collect::<BTreeSet<_>>().len() == path.len()));
    }
}
