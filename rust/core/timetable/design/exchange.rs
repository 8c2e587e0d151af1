//! Two trains exchange the pools to which they send some locomotives.

use super::Design;
use crate::network::YardId;
use crate::timetable::instance::TrainId;

/// Each train sends `locomotives` to the other's pool instead of its own.
#[derive(Clone, Copy, Debug)]
pub struct Exchange {
    pub trains: [TrainId; 2],
    pub pools: [usize; 2],
    pub locomotives: i64,
}

impl Exchange {
    pub fn reversed(self) -> Self {
        Self { pools: [self.pools[1], self.pools[0]], ..self }
    }
}

impl Design<'_> {
    /// By how many minutes each pair of locomotives would run light for longer. Infinite if one has no way.
    #[inline]
    pub fn light_growth(&self, exchange: Exchange) -> f64 {
        let light = |train: usize, pool: usize| {
            let [from, to] = self.light_move(exchange, train, pool);
            self.model.light.minutes(from, to)
        };
        light(0, 1) + light(1, 0) - light(0, 0) - light(1, 1)
    }

    /// Whether its new light moves are known without a search.
    #[inline]
    pub fn is_near(&self, exchange: Exchange) -> bool {
        (0..2).all(|side| {
            let [from, to] = self.light_move(exchange, side, 1 - side);
            self.model.light.is_near(from, to)
        })
    }

    #[inline]
    fn light_move(&self, Exchange { trains, pools, .. }: Exchange, train: usize, pool: usize) -> [YardId; 2] {
        [self.model.trains[trains[train]].ends[1], self.model.pools[pools[pool]].yard]
    }

    /// It commits, and is undone by its reverse. The pools must differ, and so must the trains.
    pub fn exchange(&mut self, exchange @ Exchange { trains, pools, locomotives }: Exchange) {
        let prices = self.model.instance.prices;
        self.cost += (prices.locomotive + prices.light) * locomotives as f64 * self.light_growth(exchange);
        for side in 0..2 {
            self.send(trains[side], pools[side], -locomotives);
            self.send(trains[side], pools[1 - side], locomotives);
        }
        for pool in pools {
            let now = self.count_idle(pool);
            self.cost += prices.locomotive * (now - std::mem::replace(&mut self.idle[pool], now));
        }
        self.commit();
    }

    /// So many more, or fewer.
    fn send(&mut self, train: TrainId, pool: usize, locomotives: i64) {
        let coming = self.coming(train, pool, locomotives);
        let (deliveries, events) = (&mut self.deliveries[train], &mut self.pools[pool]);
        match deliveries.iter_mut().find(|delivery| delivery.0 == pool) {
            Some(delivery) => delivery.1 += locomotives,
            None => deliveries.push((pool, locomotives)),
        }
        deliveries.retain(|delivery| delivery.1 > 0);
        match events.iter().position(|event| event.section == coming.section && event.locomotives > 0) {
            Some(place) if events[place].locomotives == -locomotives => _ = events.swap_remove(place),
            Some(place) => events[place].locomotives += locomotives,
            None => events.push(coming),
        }
        let listed = &mut self.pools_at[coming.section];
        listed.retain(|&other| other != pool);
        listed.extend(events.iter().any(|event| event.section == coming.section).then_some(pool));
    }
}
