//! Each block's cheapest path, under tolls on its moves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::gates::{Move, Moves};
use super::{Frame, size};
use crate::TOLERANCE;
use crate::train_design::instance::BlockId;

/// Tolls that every block pays for each move: by length, by weight and by block.
pub type Tolls = [[f64; 3]];

/// A walk that has just reached the end of an arc, or else the ground or the pool of a yard.
#[derive(Clone, Copy)]
struct Walk {
    node: usize,
    /// With tolls and without.
    cost: f64,
    plain: f64,
    distance: f64,
    swaps: u32,
    made: Move,
    before: u32,
    /// The walk that was extended from this node before it.
    rival: u32,
}

#[derive(Clone, Debug)]
pub struct Priced {
    pub moves: Vec<Move>,
    pub cost: f64,
    pub plain: f64,
}

const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Router {
    /// The tolls of the block in hand, for each move.
    pub own: Vec<f64>,
    walks: Vec<Walk>,
    /// For each node, the least cost of a walk to it, and the last walk extended from it.
    nodes: Vec<(f64, u32)>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Router {
    pub fn new(frame: &Frame) -> Self {
        let nodes = vec![(f64::INFINITY, NONE); frame.trains.arcs.len() + 2 * frame.model.yards()];
        Self { own: vec![0.0; frame.gates.of_move.len()], walks: Vec::new(), nodes, queue: BinaryHeap::new() }
    }

    /// The cheapest way to carry a block or to miss it.
    pub fn cheapest(&mut self, frame: &Frame, tolls: &Tolls, id: BlockId) -> Priced {
        let (model, block) = (frame.model, &frame.model.instance.blocks[id]);
        let plain = model.missed_cost(id);
        let missed = Priced { moves: vec![Moves::MISS], cost: plain + self.own[Moves::MISS as usize], plain };
        if model.instance.rules.most_aboard() == 0 {
            return missed;
        }
        // The rule's tolerance for each train is a little wider than the search's.
        let furthest = model.furthest(id) + TOLERANCE * 0.02 * (1.0 + f64::from(block.max_swaps.min(1000)));
        let keeps_limits = |walk: &Walk| walk.distance <= furthest && walk.swaps <= block.max_swaps;
        let found = match self.search(frame, tolls, id, missed.cost, None) {
            Some(walk) if !keeps_limits(&walk) => self.search(frame, tolls, id, missed.cost, Some(furthest)),
            found => found,
        };
        found.map_or(missed, |last| {
            let back = std::iter::successors(Some(last), |walk| {
                (walk.before > 0).then(|| self.walks[walk.before as usize])
            });
            Priced { moves: back.map(|walk| walk.made).collect(), cost: last.cost, plain: last.plain }
        })
    }

    /// A* to the ground at the destination. With `furthest` it keeps the limits on distance and swaps, and a node is
    /// then reached again by each dearer walk that has used less of either.
    fn search(
        &mut self,
        frame: &Frame,
        tolls: &Tolls,
        id: BlockId,
        ceiling: f64,
        furthest: Option<f64>,
    ) -> Option<Walk> {
        let Self { own, walks, nodes, queue } = self;
        let (model, trains, moves) = (frame.model, &frame.trains, frame.gates.moves);
        let (block, arcs) = (&model.instance.blocks[id], trains.arcs.len());
        let pools = arcs + model.yards();
        let (rate, size) = (model.instance.prices.car_distance * block.cars, size(block));
        // Where routes do not cover every tied path, their distances are no lower bound.
        let to_go = model.has_every_route.then(|| model.distances_for(id));
        let counts = [furthest.is_some_and(f64::is_finite), furthest.is_some() && block.max_swaps < u32::MAX];
        walks.drain(..).for_each(|walk| nodes[walk.node] = (f64::INFINITY, NONE));
        let node = arcs + block.origin.index();
        walks.push(Walk {
            node,
            cost: 0.0,
            plain: 0.0,
            distance: 0.0,
            swaps: 0,
            made: 0,
            before: 0,
            rival: NONE,
        });
        queue.clear();
        queue.push(Reverse((0, 0)));
        while let Some(Reverse((_, at))) = queue.pop() {
            let walk = walks[at as usize];
            if walk.node == arcs + block.destination.index() {
                return Some(walk);
            }
            let mut rivals = std::iter::successors(walks.get(nodes[walk.node].1 as usize), |rival| {
                walks.get(rival.rival as usize)
            });
            if rivals.any(|rival| {
                rival.cost <= walk.cost
                    && (!counts[0] || rival.distance <= walk.distance)
                    && (!counts[1] || rival.swaps <= walk.swaps)
            }) {
                continue;
            }
            walks[at as usize].rival = std::mem::replace(&mut nodes[walk.node].1, at);
            let mut extend = |made: Move, node: usize, swap: Option<f64>| {
                let (yard, distance) = match trains.arcs.get(node) {
                    Some(arc) if !arc.link.admits(block) => return,
                    Some(arc) => (arc.ends[1], arc.link.distance),
                    None => (((node - arcs) % model.yards()).into(), 0.0),
                };
                let plain = rate * distance + swap.unwrap_or(0.0);
                let toll: f64 = tolls[made as usize].iter().zip(size).map(|(toll, size)| toll * size).sum();
                let next = Walk {
                    node,
                    cost: walk.cost + plain + toll + own[made as usize],
                    plain: walk.plain + plain,
                    distance: walk.distance + distance,
                    swaps: walk.swaps + u32::from(swap.is_some()),
                    made,
                    before: at,
                    rival: NONE,
                };
                let left = to_go.map_or(0.0, |distances| f64::from(distances[yard]));
                let estimate = next.cost + if rate > 0.0 { rate * left } else { 0.0 };
                let is_open = match furthest {
                    Some(furthest) => next.distance + left <= furthest && next.swaps <= block.max_swaps,
                    None => next.cost < nodes[node].0,
                };
                if is_open && estimate < ceiling {
                    nodes[node].0 = next.cost;
                    queue.push(Reverse((estimate.to_bits(), walks.len() as u32)));
                    walks.push(next);
                }
            };
            if let Some(arc) = trains.arcs.get(walk.node) {
                let yard = arc.ends[1];
                let swap = (yard != block.destination).then(|| model.instance.yards[yard].swap);
                extend(moves.alight(walk.node), arcs + yard.index(), swap);
                for &turn in &arc.onward {
                    extend(moves.stay(turn), trains.turns[turn].to.unwrap_or(pools + yard.index()), None);
                }
            } else if walk.node < pools {
                trains.leaving[walk.node - arcs].iter().for_each(|&arc| extend(moves.board(arc), arc, None));
            } else {
                for &arc in &trains.leaving[walk.node - pools] {
                    extend(moves.stay(trains.arcs[arc].inward[0]), arc, None);
                }
            }
        }
        None
    }
}
