//! For edits: the cheapest legs for one piece, over the trains of a plan as they stand.
//!
//! Train design's labelling needs a plan that keeps every rule, and has no clock. This takes any trains, each as the room
//! that it has left. It is A* over yards, which keeps one label for each number of swaps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Sorted, TOLERANCE};

const DAY: f64 = 1440.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stop {
    pub yard: usize,
    /// The cost of working here, if the train does not yet.
    pub event: Option<f64>,
    pub arrives: f64,
    pub leaves: f64,
    /// Of the link that leaves it: its distance, and the length and weight that the train could still take. It needs
    /// another locomotive for more weight than `power`.
    pub distance: f64,
    pub length: f64,
    pub weight: f64,
    pub power: f64,
}

#[derive(Clone, Debug)]
pub struct Train {
    pub stops: Vec<Stop>,
    pub spare_events: f64,
    pub locomotive_price: f64,
    /// The mean minutes that cars lose to its days off.
    pub lost: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub origin: usize,
    pub destination: usize,
    pub length: f64,
    pub weight: f64,
    /// For each unit of distance, and for each minute.
    pub distance_price: f64,
    pub minute_price: f64,
    pub max_swaps: usize,
    pub max_distance: f64,
}

/// A train's place among those given, and two of its stops.
pub type Leg = (usize, usize, usize);

struct Label {
    yard: usize,
    cost: f64,
    distance: f64,
    time: f64,
    legs: usize,
    /// With the label before it.
    last: Option<(Leg, usize)>,
}

fn legs_to(labels: &[Label], label: usize) -> impl Iterator<Item = Leg> {
    std::iter::successors(labels[label].last, |&(_, before)| labels[before].last).map(|step| step.0)
}

/// `swaps` has each yard's cost and minutes of a swap, and `left` its distance to the piece's destination.
pub fn cheapest(trains: &[&Train], swaps: &[[f64; 2]], left: &[f64], piece: &Piece) -> Option<Vec<Leg>> {
    let mut calls = vec![Vec::new(); left.len()];
    for (number, train) in trains.iter().enumerate() {
        for (board, stop) in train.stops.iter().enumerate().rev().skip(1) {
            calls[stop.yard].push((number, board));
        }
    }
    let mut labels =
        vec![Label { yard: piece.origin, cost: 0.0, distance: 0.0, time: 0.0, legs: 0, last: None }];
    let (mut queue, mut fewest) =
        (BinaryHeap::from([Reverse((Sorted(0.0), 0))]), vec![usize::MAX; left.len()]);
    while let Some(Reverse((_, at))) = queue.pop() {
        let Label { yard, cost, distance, time, legs, .. } = labels[at];
        if yard == piece.destination {
            let mut found: Vec<_> = legs_to(&labels, at).collect();
            found.reverse();
            return Some(found);
        }
        if fewest[yard] <= legs {
            continue;
        }
        fewest[yard] = legs;
        let [swap, least] = if legs > 0 { swaps[yard] } else { [0.0; 2] };
        for &(number, board) in &calls[yard] {
            let (train, leaves) = (trains[number], trains[number].stops[board].leaves);
            if legs_to(&labels, at).any(|leg| leg.0 == number) {
                continue;
            }
            // Cars that have come on a train with days off have done some of that waiting.
            let wait = match legs {
                0 => train.lost,
                _ => least + (leaves - time - least).rem_euclid(DAY) + train.lost / 2.0,
            };
            for (alight, price, far) in train.rides(board, piece) {
                let (stop, distance) = (&train.stops[alight], distance + far);
                if distance + left[stop.yard] > piece.max_distance + TOLERANCE {
                    break;
                }
                let may_go_on = legs < piece.max_swaps && fewest[stop.yard] > legs + 1;
                if may_go_on || stop.yard == piece.destination {
                    let cost = cost + swap + price + piece.minute_price * (wait + stop.arrives - leaves);
                    queue
                        .push(Reverse((Sorted(cost + piece.distance_price * left[stop.yard]), labels.len())));
                    let last = Some(((number, board, alight), at));
                    labels.push(Label {
                        yard: stop.yard,
                        cost,
                        distance,
                        time: stop.arrives,
                        legs: legs + 1,
                        last,
                    });
                }
            }
        }
    }
    None
}

impl Train {
    /// Each stop at which the piece could alight, with the cost and the distance of that ride.
    fn rides(&self, board: usize, piece: &Piece) -> impl Iterator<Item = (usize, f64, f64)> {
        let boarding = self.stops[board].event;
        let events = self.spare_events - f64::from(boarding.is_some());
        let fits =
            |stop: &Stop| piece.length <= stop.length + TOLERANCE && piece.weight <= stop.weight + TOLERANCE;
        let (mut distance, mut is_heavy) = (0.0, false);
        let hops =
            (board..self.stops.len() - 1).take_while(move |&hop| events >= 0.0 && fits(&self.stops[hop]));
        hops.filter_map(move |hop| {
            let (stop, alighting) = (&self.stops[hop], self.stops[hop + 1].event);
            distance += stop.distance;
            is_heavy |= piece.weight > stop.power + TOLERANCE;
            let cost = piece.distance_price * distance + f64::from(is_heavy) * self.locomotive_price;
            let stops = boarding.unwrap_or(0.0) + alighting.unwrap_or(0.0);
            (events >= f64::from(alighting.is_some())).then_some((hop + 1, cost + stops, distance))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Over links of 10, each an hour long, with room for a weight of `room`.
    fn train(yards: &[usize], leaves: f64, room: f64) -> Train {
        let stop = |(number, &yard): (usize, &usize)| {
            let time = leaves + 60.0 * number as f64;
            let event = (number > 0 && number + 1 < yards.len()).then_some(5.0);
            Stop {
                yard,
                event,
                arrives: time,
                leaves: time,
                distance: 10.0,
                length: 9.0,
                weight: room,
                power: 9.0,
            }
        };
        Train {
            stops: yards.iter().enumerate().map(stop).collect(),
            spare_events: 1.0,
            locomotive_price: 0.0,
            lost: 0.0,
        }
    }

    fn found(trains: &[Train], piece: Piece) -> Option<Vec<Leg>> {
        cheapest(&trains.iter().collect::<Vec<_>>(), &[[1.0, 30.0]; 4], &[30.0, 20.0, 10.0, 0.0], &piece)
    }

    const PIECE: Piece = Piece {
        origin: 0,
        destination: 3,
        length: 1.0,
        weight: 2.0,
        distance_price: 1.0,
        minute_price: 1.0,
        max_swaps: 1,
        max_distance: f64::INFINITY,
    };

    #[test]
    fn a_piece_takes_the_connection_that_it_can_reach_and_that_has_room() {
        let first = train(&[0, 1], 0.0, 9.0);
        let onward =
            [(80.0, 9.0), (90.0, 1.0), (100.0, 9.0)].map(|(leaves, room)| train(&[1, 2, 3], leaves, room));
        let trains = [&[first][..], &onward].concat();
        assert_eq!(found(&trains, PIECE), Some(vec![(0, 0, 1), (3, 0, 2)]));
        assert_eq!(found(&trains, Piece { max_swaps: 0, ..PIECE }), None);
        assert_eq!(found(&trains, Piece { max_distance: 29.0, ..PIECE }), None);
    }

    #[test]
    fn a_train_with_one_spare_event_cannot_both_pick_up_and_set_off() {
        let trains = [train(&[1, 0, 3, 2], 0.0, 9.0)];
        assert_eq!(found(&trains, PIECE), None);
        assert_eq!(found(&[Train { spare_events: 2.0, ..trains[0].clone() }], PIECE), Some(vec![(0, 1, 2)]));
    }
}
