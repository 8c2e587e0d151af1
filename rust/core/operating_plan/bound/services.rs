//! What links and yards cost in trains, and how that is shared out.
//!
//! A service has two *sides*, numbered `2 * service` and the next: a link's directions, or a yard's pick-ups and
//! set-offs. The links come first.

use index_vec::{IndexVec, index_vec};

use super::paths::Priced;
use crate::network::{LinkId, YardId};
use crate::train_design::{Block, Model};

/// That of the rules.
const TOLERANCE: f64 = 1e-6;
/// Stands for the price of room among a side's shares.
const ROOM: u32 = u32::MAX;
/// A toll moves in proportion to its shipment's cars, between these multiples of a mean shipment's pace.
const PACES: [f64; 2] = [0.01, 10.0];
/// The same for the price of room, where there is at most a trainload.
const ROOM_PACE: f64 = 15.0;

#[derive(Clone, Copy, Default)]
pub struct Side {
    /// The part of a train that a unit of length, and one of weight, takes. One of the two is 0.
    filling: [f64; 2],
    /// For a whole train's room.
    price: f64,
}

impl Side {
    #[inline]
    fn trains(&self, shipment: &Block) -> f64 {
        self.filling[0] * shipment.length + self.filling[1] * shipment.weight
    }

    #[inline]
    pub fn room_cost(&self, shipment: &Block) -> f64 {
        self.price * self.trains(shipment)
    }
}

/// The least that a train costs which serves one side only, and that trains cost which serve each side once.
#[derive(Clone, Copy)]
struct Costs {
    one: f64,
    both: f64,
}

#[derive(Clone, Copy)]
struct Share {
    shipment: u32,
    value: f64,
    /// How quickly it moves.
    pace: f64,
}

pub struct Services<'m> {
    pub model: &'m Model,
    /// The arcs that trains can pass, each with its end and its distance.
    pub leaving: IndexVec<YardId, Vec<(u32, YardId, f64)>>,
    pub sides: Vec<Side>,
    /// For each shipment, the sides at which it has a toll.
    pub tolls: Vec<Vec<(u32, f64)>>,
    costs: Vec<Costs>,
    /// For each shipment.
    paces: Vec<f64>,
    /// For each side; kept only for their memory.
    shares: Vec<Vec<Share>>,
}

impl<'m> Services<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (instance, prices) = (&model.instance, &model.instance.prices);
        let all =
            instance.blocks.iter().fold([0.0; 2], |all, each| [all[0] + each.length, all[1] + each.weight]);
        // Room is measured by the limit that the traffic as a whole reaches first.
        let side = |limits: [f64; 2]| {
            let [length, weight] = limits.map(|limit| 1.0 / (limit + TOLERANCE));
            Side {
                filling: if all[0] * length >= all[1] * weight { [length, 0.0] } else { [0.0, weight] },
                price: 0.0,
            }
        };
        let mut leaving = index_vec![Vec::new(); model.yards()];
        let mut largest: IndexVec<YardId, _> = index_vec![[0.0_f64; 2]; model.yards()];
        let (mut sides, mut costs) = (Vec::new(), Vec::new());
        for ((id, link), crews) in instance.links.iter_enumerated().zip(crew_costs(model)) {
            for way in (0..2).filter(|_| crews.is_some()) {
                let (from, to) = (link.ends[way], link.ends[1 - way]);
                leaving[from].push((2 * id.raw() + way as u32, to, link.distance));
                largest[from] =
                    [largest[from][0].max(link.max_length), largest[from][1].max(link.max_weight)];
            }
            let run = prices.train_distance * link.distance;
            sides.extend([side([link.max_length, link.max_weight]); 2]);
            costs.push(Costs { one: (run + crews.unwrap_or(0.0)).min(2.0 * run), both: 2.0 * run });
        }
        for (yard, limits) in instance.yards.iter().zip(largest) {
            let end = prices.train_start / 2.0 + yard.terminal;
            let both = yard.work_event.min(2.0 * end);
            sides.extend([side(limits); 2]);
            costs.push(Costs { one: both.min(end + prices.train_imbalance), both });
        }
        let cars =
            instance.blocks.iter().map(|each| each.cars).sum::<f64>() / instance.blocks.len().max(1) as f64;
        let pace = |each: &Block| (each.cars / cars.max(1e-9)).clamp(PACES[0], PACES[1]);
        Self {
            model,
            leaving,
            tolls: vec![Vec::new(); instance.blocks.len()],
            costs,
            paces: instance.blocks.iter().map(pace).collect(),
            shares: vec![Vec::new(); sides.len()],
            sides,
        }
    }

    /// The side for a yard's pick-ups. The next is for its set-offs.
    #[inline]
    pub fn boarding(&self, yard: YardId) -> u32 {
        2 * (self.model.instance.links.len() as u32 + yard.raw())
    }

    /// Raises the shares of each side's users by `step` of its cost, and then makes them fit that cost.
    pub fn share_out(&mut self, paths: &[Priced], step: f64) {
        let mut loads = vec![0.0; self.sides.len()];
        for (id, ((_, path), tolls)) in paths.iter().zip(&mut self.tolls).enumerate() {
            let share = |value| Share { shipment: id as u32, value, pace: self.paces[id] };
            tolls.drain(..).for_each(|(side, toll)| self.shares[side as usize].push(share(toll)));
            for side in path.iter().map(|&side| side as usize) {
                loads[side] += self.sides[side].trains(&self.model.instance.blocks[id]);
                let (shares, rise) =
                    (&mut self.shares[side], step * self.costs[side / 2].both * self.paces[id]);
                match shares.last_mut().filter(|last| last.shipment == id as u32) {
                    Some(last) => last.value += rise,
                    None => shares.push(share(rise)),
                }
            }
        }
        for (service, (shares, &costs)) in
            self.shares.as_chunks_mut::<2>().0.iter_mut().zip(&self.costs).enumerate()
        {
            let most = loads[2 * service].max(loads[2 * service + 1]);
            let pace = ROOM_PACE / most.max(1.0);
            for (side, shares) in (2 * service..).zip(shares.iter_mut()) {
                let value = self.sides[side].price + step * costs.both * pace * loads[side];
                shares.push(Share { shipment: ROOM, value, pace });
                self.sides[side].price = 0.0;
            }
            let cuts = cuts(shares, costs);
            for ((side, shares), cut) in (2 * service..).zip(shares).zip(cuts) {
                for share in shares.drain(..) {
                    match (share.shipment, share.after(cut)) {
                        (_, 0.0) => {}
                        (ROOM, price) => self.sides[side].price = price,
                        (id, toll) => self.tolls[id as usize].push((side as u32, toll)),
                    }
                }
            }
        }
    }
}

impl Share {
    #[inline]
    fn after(&self, cut: f64) -> f64 {
        (self.value - cut * self.pace).max(0.0)
    }
}

/// The least cuts to each side's shares after which they fit the service's costs.
fn cuts(shares: &[Vec<Share>; 2], Costs { one, both }: Costs) -> [f64; 2] {
    let even = least_cut(shares, both);
    let is_over = |side: &usize| shares[*side].iter().map(|share| share.after(even)).sum::<f64>() > one;
    match (0..2).find(is_over) {
        Some(over) => {
            [0, 1].map(|side| least_cut(&shares[side..=side], if side == over { one } else { both - one }))
        }
        None => [even; 2],
    }
}

/// By Newton's method, which on this curve never goes too far, and ends when no more shares fall to 0.
fn least_cut(shares: &[Vec<Share>], most: f64) -> f64 {
    let (mut cut, mut count) = (0.0, usize::MAX);
    loop {
        let left = shares.iter().flatten().filter(|share| share.after(cut) > 0.0);
        let (now, sum, pace) =
            left.fold((0, 0.0, 0.0), |(n, sum, pace), share| (n + 1, sum + share.value, pace + share.pace));
        if now == count || now == 0 || sum <= most {
            return cut;
        }
        (cut, count) = (f64::max(cut, (sum - most) / pace), now);
    }
}

/// For each link: the least that crews cost for each train by which its directions differ. None if no train can pass.
fn crew_costs(model: &Model) -> IndexVec<LinkId, Option<f64>> {
    let instance = &model.instance;
    let unlisted = (!model.has_every_route).then_some(0.0);
    let mut costs: IndexVec<LinkId, _> = index_vec![unlisted; instance.links.len()];
    for route in &model.routes {
        // Crews that go out by one of a segment's paths, and come back by another, are in balance.
        let is_only = model.ties[route.segment].paths.len() == 1;
        let each = f64::from(is_only) * instance.prices.crew_imbalance / route.links.len() as f64;
        for &link in &route.links {
            costs[link] = Some(costs[link].map_or(each, |cost: f64| cost.min(each)));
        }
    }
    costs
}
