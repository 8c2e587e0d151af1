//! The prices of the relaxed rules, and the subgradient steps that move them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::blocking::instance::{BlockKey, Shipment};
use crate::blocking::model::Model;
use crate::blocking::tuning::BOUND;
use crate::network::YardId;

/// That of the rules, which is a little more than the search's.
const TOLERANCE: f64 = 1e-6;

/// A path's cost, and its yards; none if the shipment stays unserved.
pub type Priced = (f64, Vec<YardId>);

pub struct Loads {
    /// The cars against each of [`Prices::limits`].
    pub limited: [Vec<f64>; 4],
    pub blocks: FxHashMap<BlockKey, f64>,
}

/// A price, and the direction in which it is moving.
#[derive(Clone, Copy, Default)]
pub struct Price {
    pub value: f64,
    drift: f64,
}

impl Price {
    /// For a limit on cars. Returns its part in the direction's norm, for each unit of the price's scale.
    fn turn(&mut self, cars: f64, most: f64) -> f64 {
        let size = if most > 0.0 { most } else { cars };
        if !size.is_normal() {
            self.drift = 0.0;
            return 0.0;
        }
        self.drift = (BOUND.momentum * self.drift + (cars - most) / size).max(if self.value > 0.0 {
            f64::MIN
        } else {
            0.0
        });
        size * self.drift * self.drift
    }

    fn advance(&mut self, length: f64) {
        self.value = (self.value + length * self.drift).max(0.0);
    }
}

/// The prices of a list of limits on cars.
pub struct Limits {
    most: Vec<f64>,
    pub prices: Vec<Price>,
}

impl Limits {
    fn new(most: impl Iterator<Item = f64>) -> Self {
        let most: Vec<_> = most.collect();
        Self { prices: vec![Price::default(); most.len()], most }
    }
}

pub struct Prices<'m> {
    model: &'m Model,
    /// What each shipment pays for taking some blocks.
    pub tolls: Vec<Vec<(BlockKey, Price)>>,
    /// For each car: in a yard, reclassified in a yard, on an arc, and on a link either way.
    pub limits: [Limits; 4],
    /// What a block that may be too small pays each car that takes it. It is never more than a car pays to be
    /// reclassified into the block, so that no detour earns anything.
    pub subsidies: BTreeMap<BlockKey, Price>,
    pub unit: f64,
    per_car: f64,
}

impl<'m> Prices<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (instance, unit) = (&model.instance, model.cost_unit());
        let links = &instance.links[..if model.is_routed { instance.links.len() } else { 0 }];
        let cars = instance.shipments.iter().map(|shipment| shipment.cars).sum::<f64>();
        Self {
            model,
            tolls: vec![Vec::new(); instance.shipments.len()],
            limits: [
                Limits::new(instance.yards.iter().map(|yard| yard.max_cars)),
                Limits::new(instance.yards.iter().map(|yard| yard.max_reclassified_cars)),
                Limits::new(links.iter().flat_map(|link| [link.max_cars; 2])),
                Limits::new(links.iter().map(|link| link.max_cars_both_ways)),
            ],
            subsidies: BTreeMap::new(),
            unit,
            per_car: unit * instance.shipments.len() as f64 / cars.max(1e-9),
        }
    }

    /// What a car pays to be reclassified at a yard, and put into a block there.
    #[inline]
    pub fn handling(&self, yard: YardId) -> f64 {
        let [cars, reclassified, ..] = &self.limits;
        self.model.instance.yards[yard].handling_cost
            + cars.prices[yard.index()].value
            + reclassified.prices[yard.index()].value
    }

    /// What all the room would fetch.
    pub fn rent(&self) -> f64 {
        let all = self.limits.iter().flat_map(|limits| limits.most.iter().zip(&limits.prices));
        all.filter(|(_, price)| price.value > 0.0).map(|(most, price)| price.value * (most + TOLERANCE)).sum()
    }

    /// What building each block would earn.
    pub fn incomes(&self) -> BTreeMap<BlockKey, f64> {
        let mut incomes: BTreeMap<BlockKey, f64> = BTreeMap::new();
        for (key, toll) in self.tolls.iter().flatten() {
            *incomes.entry(*key).or_default() += toll.value;
        }
        for (key, subsidy) in &self.subsidies {
            let owed = subsidy.value * (self.model.min_cars(key.from, key.to) - TOLERANCE);
            incomes.entry(*key).and_modify(|income| *income -= owed);
        }
        incomes
    }

    /// Prices differ as widely as shipments do, so each moves on a scale of its own.
    fn scale(&self, shipment: &Shipment) -> f64 {
        (self.per_car * shipment.cars).min(10.0 * self.unit) + 0.2 * self.unit
    }

    /// Sets each price's direction by how its rule is broken, and returns the norm of the whole direction.
    pub fn turn(&mut self, paths: &[Priced], built: &[BlockKey], loads: &Loads) -> f64 {
        let (model, mut norm) = (self.model, 0.0);
        for (id, ((_, path), shipment)) in paths.iter().zip(&model.instance.shipments).enumerate() {
            let tolls = &mut self.tolls[id];
            for key in shipment.blocks(path) {
                if tolls.iter().all(|toll| toll.0 != key) {
                    tolls.push((key, Price::default()));
                }
            }
            tolls.retain_mut(|(key, toll)| {
                let taken = shipment.blocks(path).any(|own| own == *key);
                toll.drift = BOUND.momentum * toll.drift + f64::from(taken)
                    - f64::from(built.binary_search(key).is_ok());
                toll.value > 0.0 || toll.drift > 0.0
            });
            let size = tolls.iter().map(|toll| toll.1.drift * toll.1.drift).sum::<f64>();
            norm += self.scale(shipment) * size;
        }
        for (limits, cars) in self.limits.iter_mut().zip(&loads.limited) {
            for ((price, &most), &cars) in limits.prices.iter_mut().zip(&limits.most).zip(cars) {
                norm += self.per_car * price.turn(cars, most);
            }
        }
        if model.has_least_sizes {
            norm += self.turn_subsidies(built, loads);
        }
        norm
    }

    fn turn_subsidies(&mut self, built: &[BlockKey], loads: &Loads) -> f64 {
        let (model, mut norm) = (self.model, 0.0);
        let mut subsidies = std::mem::take(&mut self.subsidies);
        for &key in built.iter().filter(|key| model.min_cars(key.from, key.to) > TOLERANCE) {
            subsidies.entry(key).or_default();
        }
        subsidies.retain(|key, subsidy| {
            let least = model.min_cars(key.from, key.to);
            let filled = loads.blocks.get(key).map_or(0.0, |cars| (cars / least).min(2.0));
            subsidy.drift =
                BOUND.momentum * subsidy.drift + f64::from(built.binary_search(key).is_ok()) - filled;
            if subsidy.value >= self.handling(key.from) {
                subsidy.drift = subsidy.drift.min(0.0);
            }
            let is_live = subsidy.value > 0.0 || subsidy.drift > 0.0;
            norm += f64::from(is_live) * self.per_car * least * subsidy.drift * subsidy.drift;
            is_live
        });
        self.subsidies = subsidies;
        norm
    }

    pub fn advance(&mut self, length: f64) {
        for (id, shipment) in self.model.instance.shipments.iter().enumerate() {
            let length = length * self.scale(shipment);
            self.tolls[id].iter_mut().for_each(|toll| toll.1.advance(length));
        }
        let length = length * self.per_car;
        self.limits.iter_mut().flat_map(|limits| &mut limits.prices).for_each(|price| price.advance(length));
        let mut subsidies = std::mem::take(&mut self.subsidies);
        for (key, subsidy) in &mut subsidies {
            subsidy.advance(length);
            subsidy.value = subsidy.value.min(self.handling(key.from));
        }
        self.subsidies = subsidies;
    }
}
