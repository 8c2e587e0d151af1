//! What yards and blocks charge a shipment under the paper's rules, beyond hauling and handling its cars.

use super::{Terms, cheaper, may_take_offer, track_cost};
use crate::TOLERANCE;
use crate::blocking::design::Design;
use crate::blocking::instance::{Shipment, ShipmentId};
use crate::blocking::model::Model;
use crate::network::YardId;

pub struct Charges<'a> {
    pub design: &'a Design<'a>,
    pub model: &'a Model,
    pub terms: Terms,
    pub id: ShipmentId,
    pub shipment: Shipment,
}

impl Charges<'_> {
    /// The charge for going ahead, which is nothing if `allowed`.
    #[inline]
    fn unless(&self, allowed: bool) -> Option<f64> {
        if allowed { Some(0.0) } else { self.terms.overrun_cost }
    }

    #[inline]
    pub fn room_at(&self, yard: YardId) -> Option<f64> {
        let cars = self.shipment.cars;
        if self.design.yard_takes(yard, cars) {
            return (self.model.instance.yards[yard].max_blocks > 0).then_some(0.0);
        }
        let over = (self.design.work(yard).cars + cars - self.model.instance.yards[yard].max_cars).min(cars);
        let penalty = self.design.penalties.get(yard).map(|penalties| penalties.car * over);
        cheaper(penalty, self.terms.overrun_cost).filter(|_| self.model.could_build(yard, self.id))
    }

    /// What putting the shipment into a block adds, haulage aside.
    #[inline]
    pub fn entry(&self, from: YardId, to: YardId) -> Option<f64> {
        let (design, Shipment { destination, cars, .. }) = (self.design, self.shipment);
        let capacity = self.model.capacity(from, to);
        if cars > capacity {
            return None;
        }
        let key = self.shipment.block(from, to);
        let straying = self.unless(design.next_block(key, destination).is_none_or(|next| next == to))?;
        let is_too_small = cars < self.model.instance.rules.min_block_cars - TOLERANCE;
        let joining = match design.block(key) {
            Some(block) => self.unless(block.cars + cars <= capacity)? + cars * block.toll,
            None if self.terms.offered == Some(key) => {
                may_take_offer(design, &self.terms, key).then_some(0.0)?
            }
            None if self.terms.barred == Some(key) || (!self.terms.allows_small_blocks && is_too_small) => {
                return None;
            }
            None => {
                track_cost(design, &self.terms, key)?
                    + self.terms.building * self.model.block_cost(from, to)
                    + cars * design.toll(key)
            }
        };
        Some(straying + joining)
    }
}
