//! Two runnings exchange the pools to which they send some locomotives.

use super::Design;
use crate::network::YardId;
use crate::timetable::instance::RunningId;

/// Each running sends `locomotives` to the other's pool instead of its own.
#[derive(Clone, Copy, Debug)]
pub struct Exchange {
    pub runnings: [RunningId; 2],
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
        let light = |running: usize, pool: usize| {
            let [from, to] = self.light_move(exchange, running, pool);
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
    fn light_move(
        &self,
        Exchange { runnings, pools, .. }: Exchange,
        running: usize,
        pool: usize,
    ) -> [YardId; 2] {
        [self.model.runnings[runnings[running]].ends[1], self.model.pools[pools[pool]].yard]
    }

    /// It commits, and is undone by its reverse. The pools must differ, and so must the runnings.
    pub fn exchange(&mut self, exchange @ Exchange { runnings, pools, locomotives }: Exchange) {
        let prices = self.model.instance.prices;
        self.cost += (prices.locomotive + prices.light) * locomotives as f64 * self.light_growth(exchange);
        for side in 0..2 {
            self.send(runnings[side], pools[side], -locomotives);
            self.send(runnings[side], pools[1 - side], locomotives);
        }
        for pool in pools {
            let now = self.count_idle(pool);
            self.cost += prices.locomotive * (now - std::mem::replace(&mut self.idle[pool], now));
        }
        self.commit();
    }

    /// So many more, or fewer.
    fn send(&mut self, running: RunningId, pool: usize, locomotives: i64) {
        let coming = self.coming(running, pool, locomotives);
        let (deliveries, events) = (&mut self.deliveries[running], &mut self.pools[pool]);
        match deliveries.iter_mut().find(|delivery| delivery.0 == pool) {
            Some(delivery) => delivery.1 += locomotives,
            None => deliveries.push((pool, locomotives)),
        }
        deliveries.retain(|delivery| delivery.1 > 0);
        match events.iter().position(|event| event.running == running && event.locomotives > 0) {
            Some(place) if events[place].locomotives == -locomotives => _ = events.swap_remove(place),
            Some(place) => events[place].locomotives += locomotives,
            None => events.push(coming),
        }
        let listed = &mut self.pools_at[coming.stretch as usize];
        listed.retain(|&other| other != pool);
        listed.extend(events.iter().any(|event| event.stretch == coming.stretch).then_some(pool));
    }
}
