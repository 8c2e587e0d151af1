//! Inserting the waiting blocks: in a random order, at noisy prices, and only while the step can still succeed.

use rand::RngExt;

use super::Walker;
use crate::search::Watch;
use crate::train_design::instance::Prices;
use crate::train_design::labelling::Terms;
use crate::train_design::tuning::TUNING;

impl Walker<'_> {
    /// False once the penalised cost is unlikely to end below `threshold`, or `watch` halts. Without a threshold,
    /// every limit is kept.
    pub(super) fn recreate(&mut self, threshold: Option<f64>, surcharge: f64, watch: &Watch) -> bool {
        let model = self.design().model;
        if !self.spares_others && self.random.random() {
            self.loosen();
        }
        self.sort_waiting();
        let mut terms = self.noisy_terms(surcharge);
        terms.overrun *= u32::from(threshold.is_some());
        if terms.overrun > 0 {
            terms.distance_overrun =
                TUNING.recreate.distance_overrun * model.instance.rules.max_train_distance;
        }
        // Room on a train is worth something. The toll also keeps small blocks from searching far afield.
        let toll = self.random.random_range(-0.3..1.0_f64).max(0.0) * model.instance.prices.train_distance;
        let allowance = -TUNING.recreate.clean_up_gain * self.unit * (1.0 - self.random.random::<f64>()).ln();
        let highest = threshold.map_or(f64::INFINITY, |threshold| threshold + allowance);
        let mut to_save: f64 = self.waiting.iter().map(|&block| self.design().best_saving(block)).sum();
        for place in 0..self.order.len() {
            if place % 32 == 31 && watch.halted().is_some() {
                return false;
            }
            let block = self.order[place].1;
            to_save -= self.design().best_saving(block);
            let must_save = self.penalised_cost(surcharge) - to_save - highest;
            let cars = self.design().block(block).cars;
            let toll = if cars > 0.0 { toll } else { 0.0 };
            terms.prices.car_distance =
                model.instance.prices.car_distance + toll / cars.max(f64::MIN_POSITIVE);
            let ceiling = self.design().missed_cost(block) - must_save.max(0.0)
                + toll * self.design().direct_distance(block);
            let (discounted, share) = self.discounted;
            let terms = if place < discounted { shared(terms, share) } else { terms };
            if self.dispatcher.quote(block, terms, ceiling).is_some() {
                self.dispatcher.expand(block);
                self.touch_trip(block);
            } else if must_save > 0.0 || (place == 0 && discounted > 0) {
                return false;
            }
        }
        true
    }

    /// Splits touched trains where no block rides on. Insertions and tidying join them up again.
    fn loosen(&mut self) {
        let design = &mut self.dispatcher.design;
        for &run in &self.runs {
            let last = design.hop(design.run(run).last);
            if design.is_free(run) && last.aboard == last.alighting && self.random.random() {
                design.split(run);
            }
        }
    }

    fn sort_waiting(&mut self) {
        let design = &self.dispatcher.design;
        let criterion = self.random.random_range(0..4);
        self.order.clear();
        for &block in &self.waiting {
            let cars = design.block(block).cars;
            let size = [1.0, cars * design.direct_distance(block), cars, cars][criterion];
            self.order.push((size * self.random.random_range(0.5..1.0), block));
        }
        self.order[self.favoured.min(self.ahead)..]
            .sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    }

    /// A discount lets one block open a run, or make a stop, that only several would pay for.
    fn noisy_terms(&mut self, surcharge: f64) -> Terms {
        let mut prices = self.design().model.instance.prices;
        let boost = if self.favoured > 0 { TUNING.recreate.missed_boost } else { 1.0 };
        let discount = |chance: f64| {
            if self.random.random_bool(chance * boost) { self.random.random::<f64>() } else { 1.0 }
        };
        let [imbalances, distance, stops] = TUNING.recreate.discount_shares.map(discount);
        prices.train_imbalance *= imbalances;
        prices.crew_imbalance *= imbalances;
        prices.train_distance = (prices.train_distance + surcharge) * distance;
        prices.work_event *= stops;
        prices.train_start *= stops;
        let overrun =
            if self.random.random_bool(TUNING.recreate.overrun_share) { TUNING.recreate.overrun } else { 0 };
        let greediness =
            TUNING.recreate.most_greediness * self.random.random::<f64>() * self.unit / self.run_distance;
        Terms {
            greediness,
            near: self.run_distance,
            breadth: TUNING.recreate.breadth,
            displaced_car: None,
            prices,
            yard_share: stops,
            overrun,
            distance_overrun: 0.0,
            overrun_cost: 0.25 * prices.train_start * self.random.random::<f64>(),
        }
    }
}

/// The terms for a block that bears only `share` of what trains cost.
fn shared(terms: Terms, share: f64) -> Terms {
    let whole = terms.prices;
    let prices = Prices {
        train_start: share * whole.train_start,
        train_distance: share * whole.train_distance,
        work_event: share * whole.work_event,
        crew_imbalance: share * whole.crew_imbalance,
        train_imbalance: share * whole.train_imbalance,
        ..whole
    };
    Terms {
        prices,
        yard_share: share * terms.yard_share,
        greediness: share * terms.greediness,
        overrun_cost: share * terms.overrun_cost,
        ..terms
    }
}
