//! What blocks do, and the trains that let them.
//!
//! A block's path is a list of *moves*. A *gate* is a set of moves of which a block makes at most one, with the trains
//! that offer any of them. Each block that passes a gate is aboard one of those trains, on the gate's arc.

use super::trains::{Trains, Turn};

pub type Move = u32;

/// Numbers the moves.
#[derive(Clone, Copy, Debug)]
pub struct Moves {
    arcs: u32,
}

impl Moves {
    pub const MISS: Move = 0;

    pub fn board(self, arc: usize) -> Move {
        1 + arc as u32
    }

    pub fn alight(self, arc: usize) -> Move {
        1 + self.arcs + arc as u32
    }

    pub fn stay(self, turn: usize) -> Move {
        1 + 2 * self.arcs + turn as u32
    }
}

#[derive(Clone, Debug)]
pub struct Gate {
    pub moves: Vec<Move>,
    pub trains: Vec<u32>,
    pub arc: usize,
}

#[derive(Debug)]
pub struct Gates {
    pub moves: Moves,
    pub all: Vec<Gate>,
    /// So many come first: those of whole arcs, and of boarding and alighting. The rest tell turns apart.
    pub plain: usize,
    /// The gates that hold each move.
    pub of_move: Vec<Vec<u32>>,
}

impl Gates {
    /// The gate of the blocks that are missed. It has no trains.
    pub const MISSED: usize = 0;

    pub fn new(trains: &Trains) -> Self {
        let moves = Moves { arcs: trains.arcs.len() as u32 };
        let mut all = vec![Gate { moves: vec![Moves::MISS], trains: Vec::new(), arc: 0 }];
        let arcs = || trains.arcs.iter().enumerate().filter(|(_, arc)| arc.is_crewed);
        // At each end of an arc: the move off or on to the ground, the trains that stop, and the turns.
        let sides = |arc: usize| {
            let its = &trains.arcs[arc];
            [
                (moves.board(arc), trains.stopping(arc, 0), &its.inward),
                (moves.alight(arc), trains.stopping(arc, 1), &its.onward),
            ]
        };
        for (arc, its) in arcs() {
            let ways = its.onward.iter().map(|&turn| moves.stay(turn)).chain([moves.alight(arc)]);
            all.push(Gate { moves: ways.collect(), trains: vec![its.passes], arc });
            all.extend(sides(arc).map(|(change, trains, _)| Gate { moves: vec![change], trains, arc }));
        }
        let plain = all.len();
        for (arc, its) in arcs() {
            for (side, (change, stopping, turns)) in sides(arc).into_iter().enumerate() {
                let with = |turns: &[usize]| Gate {
                    moves: turns.iter().map(|&turn| moves.stay(turn)).chain([change]).collect(),
                    trains: turns
                        .iter()
                        .map(|&turn| trains.turns[turn].nonstop)
                        .chain(stopping.iter().copied())
                        .collect(),
                    arc,
                };
                for &id in turns.iter().filter(|_| !trains.is_pooled[its.ends[side]]) {
                    let Turn { nonstop, working, .. } = trains.turns[id];
                    let others: Vec<_> = turns.iter().copied().filter(|&other| other != id).collect();
                    all.extend((side == 1).then(|| Gate {
                        moves: vec![moves.stay(id)],
                        trains: vec![nonstop, working],
                        arc,
                    }));
                    all.extend((!others.is_empty()).then(|| with(&[id])));
                    all.extend((others.len() > 1).then(|| with(&others)));
                }
            }
        }
        let mut of_move = vec![Vec::new(); moves.stay(trains.turns.len()) as usize];
        for (number, gate) in (0..).zip(&all) {
            gate.moves.iter().for_each(|&each| of_move[each as usize].push(number));
        }
        Self { moves, all, plain, of_move }
    }
}
