//! The tolls and prices of each *service*: a train that passes an arc, that picks up for it, or that sets off from it.
//!
//! Arc `2 * link` runs a link as listed, and the next arc runs it back. The three kinds are numbered in that order.

use super::budgets::Budgets;
use super::shares::{ROOM, Share, least_cut, least_cuts};
use crate::operating_plan::tuning::BOUND;
use crate::train_design::{Block, Model};

/// That of the rules.
const TOLERANCE: f64 = 1e-6;

/// A path's cost, and the services that it uses; none if the shipment is not carried.
pub type Priced = (f64, Vec<u32>);

#[derive(Clone, Copy, Default)]
pub struct Room {
    /// The part of a train that a unit of length, and one of weight, takes. One of the two is 0.
    filling: [f64; 2],
    /// For a whole train.
    price: f64,
}

impl Room {
    #[inline]
    fn trains(&self, shipment: &Block) -> f64 {
        self.filling[0] * shipment.length + self.filling[1] * shipment.weight
    }

    #[inline]
    pub fn cost(&self, shipment: &Block) -> f64 {
        self.price * self.trains(shipment)
    }
}

pub struct Services<'m> {
    pub model: &'m Model,
    pub budgets: Budgets<'m>,
    pub rooms: Vec<Room>,
    /// For each shipment, the services at which it has a toll.
    pub tolls: Vec<Vec<(u32, f64)>>,
    /// A running guess at each service's trains: by how many steps its shares had to be cut.
    pub trains: Vec<f64>,
    /// For each shipment.
    paces: Vec<f64>,
    /// For each service: the cost against which its steps are measured, and a list kept only for its memory.
    scales: Vec<f64>,
    shares: Vec<Vec<Share>>,
}

impl<'m> Services<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (instance, budgets) = (&model.instance, Budgets::new(model));
        let all =
            instance.blocks.iter().fold([0.0; 2], |all, each| [all[0] + each.length, all[1] + each.weight]);
        let (mut rooms, mut scales) = (Vec::new(), Vec::new());
        for (kind, arc) in (0..3).flat_map(|kind| (0..2 * instance.links.len()).map(move |arc| (kind, arc))) {
            let link = &instance.links[arc / 2];
            // Room is measured by the limit that the traffic as a whole reaches first.
            let [length, weight] = [link.max_length, link.max_weight].map(|limit| 1.0 / (limit + TOLERANCE));
            let filling = if all[0] * length >= all[1] * weight { [length, 0.0] } else { [0.0, weight] };
            rooms.push(Room { filling, price: 0.0 });
            scales.push(match kind {
                0 => budgets.round_trip(arc / 2),
                _ => budgets.stop(link.ends[(arc + kind - 1) % 2]),
            });
        }
        let cars =
            instance.blocks.iter().map(|each| each.cars).sum::<f64>() / instance.blocks.len().max(1) as f64;
        let pace =
            |each: &Block| (each.cars / cars.max(1e-9)).clamp(BOUND.least_toll_rate, BOUND.most_toll_rate);
        Self {
            model,
            budgets,
            tolls: vec![Vec::new(); instance.blocks.len()],
            trains: vec![0.0; rooms.len()],
            paces: instance.blocks.iter().map(pace).collect(),
            shares: vec![Vec::new(); rooms.len()],
            rooms,
            scales,
        }
    }

    /// Raises the shares of each service's users by `step` of its cost, and then makes them fit its budget.
    pub fn share_out(&mut self, paths: &[Priced], step: f64) {
        self.raise(paths, step);
        let (links, arcs) = (&self.model.instance.links, self.rooms.len() / 3);
        for (number, link) in links.iter().enumerate() {
            let (budgets, both) = (&self.budgets, [2 * number, 2 * number + 1]);
            let one = both.map(|arc| budgets.one_way(arc).max(0.0));
            let cuts = least_cuts(&self.shares[both[0]..=both[1]], one, budgets.both_ways(number).max(0.0));
            let halves = link.ends.map(|yard| budgets.stop_halves(yard));
            for (way, arc) in both.into_iter().enumerate() {
                self.lower(arc, cuts[way], step);
                for (service, most) in [(arcs + arc, halves[way][0]), (2 * arcs + arc, halves[1 - way][1])] {
                    self.lower(service, least_cut(&self.shares[service..=service], most.max(0.0)), step);
                }
            }
        }
    }

    fn raise(&mut self, paths: &[Priced], step: f64) {
        let mut loads = vec![0.0; self.rooms.len()];
        for (id, ((_, path), tolls)) in paths.iter().zip(&mut self.tolls).enumerate() {
            let share = |value| Share { shipment: id as u32, value, pace: self.paces[id] };
            tolls.drain(..).for_each(|(service, toll)| self.shares[service as usize].push(share(toll)));
            for service in path.iter().map(|&service| service as usize) {
                loads[service] += self.rooms[service].trains(&self.model.instance.blocks[id]);
                let (shares, rise) =
                    (&mut self.shares[service], step * self.scales[service] * self.paces[id]);
                match shares.last_mut().filter(|last| last.shipment == id as u32) {
                    Some(last) => last.value += rise,
                    None => shares.push(share(rise)),
                }
            }
        }
        for (service, shares) in self.shares.iter_mut().enumerate() {
            let pace = BOUND.room_rate / loads[service].max(loads[service ^ 1]).max(1.0);
            let rise = step * self.scales[service] * pace * loads[service];
            shares.push(Share {
                shipment: ROOM,
                value: std::mem::take(&mut self.rooms[service].price) + rise,
                pace,
            });
        }
    }

    fn lower(&mut self, service: usize, cut: f64, step: f64) {
        if self.scales[service] > 0.0 {
            self.trains[service] +=
                BOUND.newest_weight * (cut / (step * self.scales[service]) - self.trains[service]);
        }
        for share in self.shares[service].drain(..) {
            match (share.shipment, share.after(cut)) {
                (_, 0.0) => {}
                (ROOM, price) => self.rooms[service].price = price,
                (id, toll) => self.tolls[id as usize].push((service as u32, toll)),
            }
        }
    }
}
