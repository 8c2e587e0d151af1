//! Soft limits for the first part of an annealing.
//!
//! At a full yard, no block can open unless another closes in the same step, and few such pairs pay. So yards
//! may at first break their limits, at penalties that rise where they do and fall where they do not.

use index_vec::index_vec;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Walker;
use crate::SortByNumber;
use crate::blocking::design::Penalties;
use crate::blocking::router::Terms;
use crate::blocking::tuning::TUNING;
use crate::search::Watch;

impl Walker<'_> {
    /// Keeps the penalties in step with the annealing, of which the share `progress` is done.
    pub(super) fn review_penalties(&mut self, progress: f64, watch: &Watch) {
        let through = progress / TUNING.penalties.soft_share;
        let due = (TUNING.penalties.reviews * through) as u32;
        let model = self.design.model;
        // Grafts, and plans whose changes have a price, are too near a good plan to gain from it.
        if through >= 1.0 || !self.focus.is_empty() || self.warm_start.is_some_and(|(_, price)| price > 0.0) {
            return self.enforce_limits(watch);
        }
        if self.design.penalties.is_empty() {
            let shipments = &model.instance.shipments;
            let typical_cars =
                shipments.iter().map(|shipment| shipment.cars).sum::<f64>() / shipments.len() as f64;
            let block = TUNING.penalties.first_per_block * self.unit;
            let shortfall = self.weighs_sizes().then(|| {
                let power = if self.is_small() { self.random.random_range(-1.0..1.0) } else { 0.0 };
                TUNING.penalties.first_shortfall
                    * self.car_unit
                    * TUNING.penalties.shortfall_spread.powf(power)
            });
            self.design.penalties = index_vec![Penalties { block, car: block / typical_cars.max(1e-9) / 3.0, shortfall }; model.instance.yards.len()];
        } else if due == self.reviews {
            return;
        }
        self.reviews = due;
        // Towards the end they rise steeply and no longer fall, so that little excess is left.
        let (rise, fall) = (1.15 + 0.6 * through.powi(4), 1.0 / (1.0 + 0.075 * (1.0 - through)));
        for yard in model.yards() {
            let (blocks, cars) = self.design.excess(yard);
            let penalties = &mut self.design.penalties[yard];
            penalties.shortfall = penalties.shortfall.map(|price| price * TUNING.penalties.shortfall_rise);
            penalties.block *= if blocks > 0 { rise } else { fall };
            penalties.car *= if cars > 0.0 { rise } else { fall };
        }
        if self.weighs_sizes() {
            self.design.review_surcharges(1.1 + through.powi(4), 0.95);
        }
        self.design.settle();
    }

    /// Ends the soft limits: whatever is still over them is lifted and rerouted.
    fn enforce_limits(&mut self, watch: &Watch) {
        if self.design.penalties.is_empty() {
            return;
        }
        self.fill_all_small_blocks(watch);
        self.design.clear_penalties();
        self.waiting.clear();
        for yard in self.design.model.yards() {
            // Locks keep the limits by themselves, so lifting the others ends the excess.
            while self.design.excess(yard).0 > 0 {
                self.small_block_at(yard).inspect(|&key| self.empty(key));
            }
            if self.design.excess(yard).1 > 0.0 {
                let design = &self.design;
                let mut here: Vec<_> = design
                    .work(yard)
                    .outbound
                    .iter()
                    .flat_map(|&key| design.shipments_in(key))
                    .copied()
                    .collect();
                here.shuffle(&mut self.random);
                // Its own shipments go last: they have no other yard to turn to.
                here.sort_by_number(|&id| (design.model.instance.shipments[id].origin != yard).into());
                while let Some(id) = here.pop().filter(|_| self.design.excess(yard).1 > 0.0) {
                    self.lift(id);
                }
            }
        }
        if self.weighs_sizes() {
            self.design.small_blocks().into_iter().for_each(|key| self.empty(key));
        }
        self.terms = Terms::EXACT;
        self.recreate(f64::INFINITY, watch);
        self.close_small_blocks(watch);
        self.adopt();
    }
}
