//! Flows of least cost in whole numbers, by the primal network simplex with a search in blocks.
//!
//! On tens of thousands of nodes it is far quicker than shortest paths, and it goes on from its last flow after more
//! arcs have been added. Its tree stays strongly feasible (Cunningham, 1976), so it cannot go round in circles.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Arc {
    ends: [u32; 2],
    cost: i64,
    /// 1 if it is empty and outside the tree, -1 if it is full and outside the tree, and else 0.
    state: i64,
}

/// Its place in the tree, whose root is one more node with an arc for each of the others.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: u32,
    /// The one to its parent, and whether that points there.
    arc: u32,
    points_up: bool,
    /// The nodes below it, and itself.
    size: u32,
    first_child: u32,
    siblings: [u32; 2],
}

#[derive(Clone, Debug)]
pub struct Simplex {
    arcs: Vec<Arc>,
    /// By arc: its flow, and the room for more.
    amounts: Vec<[i64; 2]>,
    nodes: Vec<Node>,
    potentials: Vec<i64>,
    next_arc: usize,
    stack: Vec<u32>,
}

impl Simplex {
    /// Of a capacity.
    pub const UNLIMITED: i64 = 1 << 60;

    /// No arc may cost more than this, so that no sum overflows.
    pub fn most_cost(nodes: usize) -> i64 {
        (1 << 60) / (nodes as i64 + 2)
    }

    /// The supplies add up to 0.
    pub fn new(supplies: &[i64]) -> Self {
        let root = supplies.len() as u32;
        let leaf = Node {
            parent: root,
            arc: NONE,
            points_up: true,
            size: 1,
            first_child: NONE,
            siblings: [NONE; 2],
        };
        let mut simplex = Self {
            arcs: Vec::new(),
            amounts: supplies.iter().map(|supply| [supply.abs(), Self::UNLIMITED]).collect(),
            nodes: vec![leaf; supplies.len() + 1],
            potentials: vec![0; supplies.len() + 1],
            next_arc: 0,
            stack: Vec::new(),
        };
        simplex.nodes[root as usize] = Node { parent: NONE, size: root + 1, ..leaf };
        for (node, &supply) in (0..).zip(supplies) {
            let (ends, cost) = if supply >= 0 { ([node, root], 0) } else { ([root, node], 1 << 60) };
            simplex.arcs.push(Arc { ends, cost, state: 0 });
            simplex.potentials[node as usize] = cost;
            simplex.hang(node, root, node, supply >= 0);
        }
        simplex
    }

    /// Its cost must not be negative. Returns its number, for [`Simplex::on`].
    pub fn add_arc(&mut self, ends: [usize; 2], cost: i64, capacity: i64) -> usize {
        self.arcs.push(Arc { ends: ends.map(|end| end as u32), cost, state: 1 });
        self.amounts.push([0, capacity]);
        self.arcs.len() - 1
    }

    pub fn on(&self, arc: usize) -> i64 {
        self.amounts[arc][0]
    }

    /// Whether the arcs have taken all supplies.
    pub fn is_complete(&self) -> bool {
        self.amounts[..self.nodes.len() - 1].iter().all(|amounts| amounts[0] == 0)
    }

    /// No arc with room costs less than the rise in potential along it.
    pub fn potentials(&self) -> impl Iterator<Item = i64> {
        let (root, others) = self.potentials.split_last().expect("there is a root");
        others.iter().map(|potential| potential.wrapping_sub(*root))
    }

    /// False if it gave up because it `is_halted`.
    pub fn solve(&mut self, is_halted: &dyn Fn() -> bool) -> bool {
        for pivots in 0usize.. {
            if pivots % 64 == 0 && is_halted() {
                return false;
            }
            let Some(arc) = self.entering() else { break };
            self.pivot(arc);
        }
        true
    }

    #[inline]
    fn reduced(&self, arc: &Arc) -> i64 {
        arc.cost + self.potentials[arc.ends[0] as usize].wrapping_sub(self.potentials[arc.ends[1] as usize])
    }

    /// The best of the next block of arcs in which any gains.
    fn entering(&mut self) -> Option<usize> {
        let (count, mut best) = (self.arcs.len(), (0, None));
        let block = 3 * count.isqrt() + 1;
        for _ in 0..count / block + 2 {
            let (start, end) = (self.next_arc, count.min(self.next_arc + block));
            for (number, arc) in (start..).zip(&self.arcs[start..end]) {
                let gain = -arc.state * self.reduced(arc);
                if gain > best.0 {
                    best = (gain, Some(number));
                }
            }
            self.next_arc = if end == count { 0 } else { end };
            if best.1.is_some() {
                break;
            }
        }
        best.1
    }

    /// Sends as much as can go round the cycle that an arc makes with the tree.
    fn pivot(&mut self, entering: usize) {
        let Arc { ends, state, .. } = self.arcs[entering];
        let is_empty = usize::from(state > 0);
        // The flow comes down to the first, and goes up from the second.
        let sides = [ends[1 - is_empty], ends[is_empty]];
        // Of the arcs that have least room, the last from the top of the cycle leaves.
        let (mut at, mut tightest) = (sides, [(i64::MAX, NONE); 2]);
        while at[0] != at[1] {
            let side = usize::from(self.nodes[at[0] as usize].size >= self.nodes[at[1] as usize].size);
            let node = &self.nodes[at[side] as usize];
            let room = self.amounts[node.arc as usize][usize::from(node.points_up) ^ side ^ 1];
            if room - (side as i64) < tightest[side].0 {
                tightest[side] = (room, at[side]);
            }
            at[side] = node.parent;
        }
        let (top, own) = (at[0], self.amounts[entering][is_empty]);
        let amount = own.min(tightest[0].0).min(tightest[1].0);
        if amount > 0 {
            self.send(entering, state * amount);
            for (side, mut at) in sides.into_iter().enumerate() {
                while at != top {
                    let node = self.nodes[at as usize];
                    self.send(
                        node.arc as usize,
                        if node.points_up == (side == 1) { amount } else { -amount },
                    );
                    at = node.parent;
                }
            }
        }
        let side = usize::from(tightest[1].0 == amount);
        if side == 0 && own == amount {
            self.arcs[entering].state = -state;
        } else {
            self.exchange(entering, [sides[side], sides[1 - side]], tightest[side].1, top);
        }
    }

    #[inline]
    fn send(&mut self, arc: usize, amount: i64) {
        let [flow, room] = self.amounts[arc];
        self.amounts[arc] = [flow + amount, room - amount];
    }

    /// Cuts off `cut` with all that is below it, and hangs that by `inner` from `outer`.
    fn exchange(&mut self, entering: usize, [inner, outer]: [u32; 2], cut: u32, top: u32) {
        let Node { arc: leaving, size, parent, .. } = self.nodes[cut as usize];
        self.arcs[leaving as usize].state = if self.on(leaving as usize) == 0 { 1 } else { -1 };
        self.arcs[entering].state = 0;
        for (mut at, change) in [(parent, size.wrapping_neg()), (outer, size)] {
            while at != top {
                let node = &mut self.nodes[at as usize];
                (node.size, at) = (node.size.wrapping_add(change), node.parent);
            }
        }
        let points_up = self.arcs[entering].ends[0] == inner;
        let (mut at, mut new, mut below) = (inner, (outer, entering as u32, points_up), 0);
        while new.0 != cut {
            let old = self.nodes[at as usize];
            self.unhang(at);
            self.hang(at, new.0, new.1, new.2);
            self.nodes[at as usize].size = size - below;
            (new, below, at) = ((at, old.arc, !old.points_up), old.size, old.parent);
        }
        let change = self.reduced(&self.arcs[entering]) * if points_up { -1 } else { 1 };
        // Only differences count, so the smaller part of the tree moves.
        let root = self.nodes.len() as u32 - 1;
        let (first, change) = if 2 * size < root { (inner, change) } else { (root, -change) };
        self.stack.push(first);
        while let Some(node) = self.stack.pop() {
            self.potentials[node as usize] = self.potentials[node as usize].wrapping_add(change);
            let mut child = self.nodes[node as usize].first_child;
            while child != NONE {
                self.stack.extend((child != inner).then_some(child));
                child = self.nodes[child as usize].siblings[1];
            }
        }
    }

    fn unhang(&mut self, node: u32) {
        let Node { parent, siblings: [before, after], .. } = self.nodes[node as usize];
        match before {
            NONE => self.nodes[parent as usize].first_child = after,
            _ => self.nodes[before as usize].siblings[1] = after,
        }
        if after != NONE {
            self.nodes[after as usize].siblings[0] = before;
        }
    }

    fn hang(&mut self, node: u32, parent: u32, arc: u32, points_up: bool) {
        let after = std::mem::replace(&mut self.nodes[parent as usize].first_child, node);
        if after != NONE {
            self.nodes[after as usize].siblings[0] = node;
        }
        let own = &mut self.nodes[node as usize];
        *own = Node { parent, arc, points_up, siblings: [NONE, after], ..*own };
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::network::Flow;
    use crate::search::stream;

    #[test]
    fn it_costs_what_shortest_paths_do_also_after_more_arcs() {
        for seed in 0..300 {
            let (mut random, mut supplies) = (stream(seed, 0), vec![0; 2 + seed as usize % 12]);
            for node in 1..supplies.len() {
                supplies[node] = random.random_range(-3..4);
                supplies[0] -= supplies[node];
            }
            let (mut simplex, mut flow, mut arcs) =
                (Simplex::new(&supplies), Flow::new(supplies.len()), Vec::new());
            for _ in 0..3 {
                for _ in 0..2 * supplies.len() {
                    let ends = [(); 2].map(|_| random.random_range(0..supplies.len()));
                    let (cost, room) = (random.random_range(0..6), [0, 1, 2, 99][random.random_range(0..4)]);
                    arcs.push((
                        simplex.add_arc(ends, cost, room),
                        flow.add_arc(ends, cost as f64, room as f64),
                        cost,
                    ));
                }
                let (mut flow, mut left) =
                    (flow.clone(), Vec::from_iter(supplies.iter().map(|&each| each as f64)));
                flow.send(&mut left, 0.5);
                assert!(simplex.solve(&|| false));
                assert_eq!(simplex.is_complete(), left.iter().all(|&each| each == 0.0));
                let excess =
                    |&(own, other, cost): &(_, _, i64)| cost * (simplex.on(own) - flow.on(other) as i64);
                assert!(!simplex.is_complete() || arcs.iter().map(excess).sum::<i64>() == 0);
            }
        }
    }
}
