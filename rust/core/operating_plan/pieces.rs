//! Keeping each block's pieces in step with its cars, and cutting them anew.
//!
//! A cut gives all the loose pieces of a block, which are those not locked, the same mix of cars. Those of a start may differ.

use rand::RngExt;

use super::model::Model;
use super::plan::{Size, key_of};
use crate::SortByNumber;
use crate::blocking::BlockKey;
use crate::search::Random;
use crate::train_design::{self, BlockId, Design};

/// Fewer cars than this are left over from rounding.
const NEGLIGIBLE_CARS: f64 = 1e-9;
/// A piece is filled to just short of its trains' limits, tolerance aside.
const MARGIN: f64 = 2e-6;

pub fn pieces_of(design: &Design, key: BlockKey) -> impl Iterator<Item = BlockId> {
    design.blocks_from(key.from).iter().copied().filter(move |&piece| key_of(&design.entries()[piece]) == key)
}

fn size_of(design: &Design, piece: BlockId) -> Size {
    let block = design.block(piece);
    [block.cars, block.length, block.weight]
}

fn is_locked(design: &Design, piece: BlockId) -> bool {
    !design.is_movable(piece) && !design.trip(piece).is_empty()
}

/// What each of a piece's cars pays.
pub fn car_cost(design: &Design, piece: BlockId) -> f64 {
    let prices = &design.model.instance.prices;
    if design.trip(piece).is_empty() { prices.missed_car } else { prices.car_distance * design.ridden(piece) }
}

#[derive(Clone, Copy)]
struct Share {
    piece: BlockId,
    cars: f64,
    /// The most cars that its trains have room for; 0 if it has no trains.
    room: f64,
}

/// Working memory.
#[derive(Clone, Default)]
pub struct Cutter {
    shares: Vec<Share>,
    /// The length and weight of a car.
    car: [f64; 2],
}

impl Cutter {
    /// Makes the pieces of a block add up to `size`. One of no cars has none. What no train has room for goes with
    /// the last piece, unless it `is_apart`.
    pub fn fit(
        &mut self,
        model: &Model,
        trains: &mut train_design::Walker,
        is_apart: bool,
        key: BlockKey,
        size: Size,
    ) {
        let design = trains.design();
        let locked = pieces_of(design, key)
            .filter(|&piece| is_locked(design, piece))
            .map(|piece| size_of(design, piece));
        let loose = locked
            .fold(size, |left, locked| [0, 1, 2].map(|measure| (left[measure] - locked[measure]).max(0.0)));
        self.list(design, key, loose);
        let mut more = loose[0] - self.shares.iter().map(|share| share.cars).sum::<f64>();
        // Cars leave the last pieces first, and join the first.
        for share in self.shares.iter_mut().rev() {
            let fewer = (-more)
                .clamp(0.0, share.cars)
                .max(share.cars - if share.room > 0.0 { share.room } else { share.cars });
            (share.cars, more) = (share.cars - fewer, more + fewer);
        }
        for share in &mut self.shares {
            let added = more.min(share.room - share.cars).max(0.0);
            (share.cars, more) = (share.cars + added, more - added);
        }
        let alone = is_apart && more > NEGLIGIBLE_CARS;
        if let Some(last) = self.shares.last_mut().filter(|_| !alone) {
            last.cars += std::mem::take(&mut more);
        }
        self.apply(model, trains, key, more);
    }

    /// A ruin: cuts the block of `piece` in another way.
    pub fn recut(
        &mut self,
        model: &Model,
        trains: &mut train_design::Walker,
        random: &mut Random,
        piece: BlockId,
    ) -> Option<()> {
        let design = trains.design();
        let key = key_of(&design.entries()[piece]);
        let loose = pieces_of(design, key)
            .filter(|&other| !is_locked(design, other))
            .map(|other| size_of(design, other))
            .fold([0.0; 3], |sum, size| [0, 1, 2].map(|measure| sum[measure] + size[measure]));
        self.list(design, key, loose);
        let own = self.shares.iter().position(|share| share.piece == piece)?;
        let (count, mut cars) = (self.shares.len(), self.shares[own].cars);
        let mut apart = 0.0;
        if count > 1 && random.random_bool(0.8) {
            let other = (own + random.random_range(1..count)) % count;
            if random.random() {
                self.shares[other].cars += std::mem::take(&mut cars);
            } else {
                for (_, share) in self.shares.iter_mut().enumerate().filter(|entry| entry.0 != own) {
                    let moved = cars.min(share.room - share.cars).max(0.0);
                    (share.cars, cars) = (share.cars + moved, cars - moved);
                }
            }
        } else {
            apart =
                self.room_nearby(design, random, piece).filter(|&room| room > 0.05 * cars && room < cars)?;
        }
        self.shares[own].cars = cars - apart;
        if !design.trip(piece).is_empty() && (apart > 0.0 || random.random()) {
            trains.lift(piece);
        }
        self.apply(model, trains, key, apart);
        Some(())
    }

    /// The cars that fit on some train which leaves a yard on a piece's way in its direction.
    fn room_nearby(&self, design: &Design, random: &mut Random, piece: BlockId) -> Option<f64> {
        let distances = design.distances_for(piece);
        let (mut yard, mut room) = (design.block(piece).origin, f64::INFINITY);
        while distances[yard] > 0.0 {
            let onward = || {
                let hops = design
                    .traffic(yard)
                    .departures
                    .iter()
                    .filter(|&&hop| !design.load_of(hop).contains(&piece));
                hops.map(|&hop| design.hop(hop)).filter(|hop| {
                    distances[hop.to] < distances[yard] && hop.aboard < design.model.instance.rules.max_aboard
                })
            };
            let Some(hop) = onward().nth(random.random_range(0..onward().count().max(1))) else { break };
            (yard, room) = (hop.to, room.min(self.cars_in([hop.spare_length, design.spare_weight(hop)])));
        }
        let cars = design.block(piece).cars;
        Some(if room < cars { room } else { cars * random.random_range(0.1..0.5) })
    }

    fn cars_in(&self, [length, weight]: [f64; 2]) -> f64 {
        let cars = |room: f64, each: f64| if each > 0.0 { (room - MARGIN) / each } else { f64::INFINITY };
        cars(length, self.car[0]).min(cars(weight, self.car[1]))
    }

    /// Lists a block's loose pieces, for cars of the mix in `size`: the cheaper rides first, and then the larger.
    fn list(&mut self, design: &Design, key: BlockKey, size: Size) {
        self.car = [size[1], size[2]].map(|whole| if size[0] > 0.0 { whole / size[0] } else { 0.0 });
        self.shares.clear();
        for piece in pieces_of(design, key).filter(|&piece| !is_locked(design, piece)) {
            let ([cars, length, weight], spare) = (size_of(design, piece), design.room_of(piece));
            let room = if design.trip(piece).is_empty() {
                0.0
            } else {
                self.cars_in([length + spare[0], weight + spare[1]]).max(0.0)
            };
            self.shares.push(Share { piece, cars, room });
        }
        if self.shares.len() > 1 {
            self.shares.sort_by_number(|share| -share.cars);
            self.shares.sort_by_number(|share| car_cost(design, share.piece));
        }
    }

    /// Gives the pieces their shares, and makes new pieces of `more` cars. Those that need new trains are cut to size.
    fn apply(&self, model: &Model, trains: &mut train_design::Walker, key: BlockKey, more: f64) {
        let size = |cars: f64| [cars, cars * self.car[0], cars * self.car[1]];
        let trainload = |cars: f64| cars / model.trainloads(key, size(cars)).max(1.0);
        let add = |trains: &mut train_design::Walker, mut cars: f64| {
            let most = if cars > NEGLIGIBLE_CARS { trainload(cars) } else { cars };
            while cars > NEGLIGIBLE_CARS {
                let taken = if cars - most > NEGLIGIBLE_CARS { most } else { cars };
                trains.add(model.piece(key, size(taken)));
                cars -= taken;
            }
        };
        for &Share { piece, cars, room } in &self.shares {
            let kept = if cars <= room + NEGLIGIBLE_CARS { cars } else { trainload(cars) };
            if cars <= NEGLIGIBLE_CARS {
                trains.retire(piece);
            } else if size(kept)
                .iter()
                .zip(size_of(trains.design(), piece))
                .any(|(new, old)| (new - old).abs() > 1e-11 * old)
            {
                trains.resize(piece, size(kept));
            }
            if cars > kept {
                add(trains, cars - kept);
            }
        }
        add(trains, more);
    }
}
