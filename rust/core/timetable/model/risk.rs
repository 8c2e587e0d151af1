//! What the cars cost that delays would make late: a charge for each connection, and for each arrival.
//!
//! Cars miss a connection if their train's delay, less its holds so far, is above the next train's by more than the slack.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::track::Timing;
use super::{Charge, Connection, Measure, Model};
use crate::timetable::instance::{Minutes, TrainId};

/// A chance of 1, as a charge's amount.
pub const CERTAIN: f64 = (1 << 20) as f64;
/// No buffer is aimed at that is longer than so many mean delays.
const MOST_DELAYS: f64 = 8.0;

#[inline]
pub(super) fn chance(minutes: Minutes, mean_delay: f64) -> i64 {
    let tail = 0.5 * (-(minutes.abs() as f32) / mean_delay as f32).exp();
    (CERTAIN as f32 * if minutes < 0 { 1.0 - tail } else { tail }) as i64
}

impl Model {
    pub(super) fn add_risks(&mut self, timings: &IndexVec<TrainId, Timing>) {
        let (instance, Some(risk)) = (&self.instance, &self.instance.risk) else { return };
        let best = (risk.price / (2.0 * risk.mean_delay * instance.prices.car)).ln().clamp(0.0, MOST_DELAYS);
        self.buffer = ((risk.mean_delay * best) as Minutes).min(instance.period / 3);
        let mut known = FxHashMap::default();
        for trip in &instance.trips {
            let weight = risk.price * trip.cars * trip.days.share() / CERTAIN;
            for (place, leg) in trip.legs.iter().enumerate() {
                let came = timings[leg.train][leg.alight - 1][1];
                let (onward, least) = trip.legs.get(place + 1).map_or((None, risk.tolerance), |next| {
                    let yard = instance.ends(instance.trains[next.train].hops[next.board].arc)[0];
                    let (own, leaves) = (&instance.yards[yard], timings[next.train][next.board][0]);
                    let (least, queue) = if next.is_classified {
                        (own.classification, risk.queues[yard])
                    } else {
                        (own.swap, 0)
                    };
                    let offset = (leaves.offset - came.offset - least).rem_euclid(instance.period);
                    (Some((leaves.stretch, offset)), -queue)
                });
                let number = *known.entry((came.stretch, onward, least)).or_insert_with(|| {
                    let own = self.trains[leg.train].stretches.start..came.stretch + 1;
                    let mut charge = Charge { least, ..Charge::new(Measure::Risk(risk.mean_delay), 0.0) };
                    // A wait in a siding absorbs no delay.
                    let held = own.clone().skip(1).filter(|&each| !self.stretches[each].begins_in_siding);
                    charge.held.extend(held.map(|each| each..each + 1));
                    charge.connections.extend(onward.map(|(to, offset)| Connection {
                        from: came.stretch as u32,
                        to: to as u32,
                        offset,
                        weight: 0.0,
                    }));
                    for stretch in own.chain(onward.map(|onward| onward.0)) {
                        self.stretches[stretch].charges.push(self.charges.len());
                    }
                    self.charges.push(charge);
                    self.charges.len() - 1
                });
                // At the end of a trip there is no other train's delay to set against it, which doubles the chance.
                self.charges[number].weight += if onward.is_some() { weight } else { 2.0 * weight };
            }
        }
    }
}
