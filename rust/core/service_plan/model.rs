//! A service plan's times, and what is worked out once from them and from train design's model.

use super::balances::Ledger;
use super::instance::{Times, longest_gap, minutes_lost};
use super::tuning::TUNING;
use crate::train_design::{self, Design, HopId, Power};

pub struct Model<'m> {
    pub times: &'m Times,
    pub(super) ledger: Ledger,
}

impl Times {
    /// Gives train design the cost of the time in a swap, and the power that suits a full train best.
    pub fn prepare(&self, trains: &mut train_design::Model) {
        let waiting = self.waits.connection + minutes_lost(self.days);
        for (yard, times) in trains.instance.yards.iter_mut().zip(&self.yards) {
            yard.swapped_car = self.prices.car * (times.swap + waiting);
        }
        let (links, blocks) = (&trains.instance.links, &trains.instance.blocks);
        let [length, weight] =
            blocks.iter().fold([0.0; 2], |sum, block| [sum[0] + block.length, sum[1] + block.weight]);
        let full = |link: &train_design::Link| link.max_weight.min(link.max_length * weight / length);
        let mut limits: Vec<_> = links.iter().map(full).collect();
        limits.sort_unstable_by(f64::total_cmp);
        let [distance, minutes] = (links.iter().zip(&self.link_minutes).filter(|pair| pair.1[0].is_finite()))
            .fold([0.0; 2], |sum, (link, minutes)| {
                [sum[0] + link.distance, sum[1] + minutes[0] + self.crew_minutes]
            });
        // For each unit of distance: of a locomotive, and of a train without any.
        let locomotive = self.prices.locomotive * f64::from(self.days) / 7.0 * minutes / distance;
        let train = trains.instance.prices.train_distance - self.guides.train_distance;
        let full = limits.get(limits.len() / 2).copied().unwrap_or(0.0);
        let mut whole = (full / self.hauled_weight(self.days)).floor();
        whole += f64::from(self.headroom.is_some() && self.usual_weight(whole + 1.0, self.days) <= full);
        let weight = self.usual_weight(whole, self.days);
        let is_better = (train + whole * locomotive) / weight < (train + (whole + 1.0) * locomotive) / full;
        trains.usual_power = Power {
            weight: if whole > 0.0 && is_better { weight } else { f64::INFINITY },
            price: TUNING.usual_runs * locomotive * trains.typical_route_distance,
        };
    }

    /// Of a mean day, by one locomotive of a train that runs on so many days.
    pub fn hauled_weight(&self, days: i32) -> f64 {
        self.locomotive_weight / longest_gap(days)
    }

    /// The same for so many locomotives, less any headroom.
    pub fn usual_weight(&self, locomotives: f64, days: i32) -> f64 {
        self.headroom.as_ref().map_or(locomotives * self.hauled_weight(days), |headroom| {
            headroom.comfortable(locomotives * self.locomotive_weight) / longest_gap(days)
        })
    }
}

impl<'m> Model<'m> {
    pub fn new(trains: &train_design::Model, times: &'m Times) -> Self {
        Self { times, ledger: Ledger::new(trains, times) }
    }

    #[inline]
    pub fn minutes(&self, design: &Design, id: HopId) -> f64 {
        let hop = design.hop(id);
        let is_back = hop.from != design.model.instance.links[hop.link].ends[0];
        self.times.link_minutes[hop.link][usize::from(is_back)]
    }
}
