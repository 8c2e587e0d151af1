//! The locomotives of a design: where each running sends them, how long they stand, and the turns that follow.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::Design;
use crate::timetable::instance::{Minutes, RunningId};
use crate::timetable::plan::Turn;

/// For each running: the pools to which it sends locomotives, and how many to each. Locked turns are not among them.
pub type Deliveries = IndexVec<RunningId, Vec<(usize, i64)>>;

/// Locomotives come to a pool, or leave it if their number is below 0.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub running: RunningId,
    pub stretch: u32,
    /// In the cycle.
    pub offset: Minutes,
    pub locomotives: i64,
}

/// The fewest minutes that locomotives can stand in a pool: with just so many there that it is once empty.
///
/// `events` are times and locomotives taken, in order, so that those that come are before those that leave in the same
/// minute. They are overwritten. A locomotive that is needed for less than `leniency` is paid for only by that share.
fn idle_minutes(events: &mut [(Minutes, i64)], cycle: Minutes, leniency: Minutes) -> f64 {
    let end = events.first().map_or(0, |first| first.0 + cycle);
    let (mut out, mut stock, mut idle) = (0, 0, 0);
    for place in 0..events.len() {
        let ((time, taken), next) = (events[place], events.get(place + 1).map_or(end, |next| next.0));
        out += taken;
        stock = out.max(stock);
        idle -= out * (next - time);
        events[place] = (next - time, out);
    }
    let (exact, mut level, mut forgiven) = ((idle + stock * cycle) as f64, stock, 0);
    if leniency == 0 {
        return exact;
    }
    loop {
        let (mut needed, mut lower) = (0, i64::MIN);
        for &(minutes, out) in &*events {
            needed += if out >= level { minutes } else { 0 };
            lower = lower.max(if out < level { out } else { i64::MIN });
        }
        if needed >= leniency || lower == i64::MIN {
            return exact - forgiven as f64 * cycle as f64 / leniency as f64;
        }
        forgiven += (level - lower) * (leniency - needed);
        level = lower;
    }
}

impl Design<'_> {
    pub fn deliveries(&self) -> &Deliveries {
        &self.deliveries
    }

    /// The events of each pool that a stretch brings locomotives to or takes them from.
    #[inline]
    pub fn pools_at(&self, stretch: usize) -> impl ExactSizeIterator<Item = &[Event]> {
        self.pools_at[stretch].iter().map(|&pool| &self.pools[pool][..])
    }

    /// In the cycle.
    #[inline]
    pub fn time_of(&self, event: &Event) -> Minutes {
        self.model.wrap_cycle(self.in_cycle()[event.stretch as usize] + event.offset)
    }

    /// The minutes that locomotives would stand in the pools of a stretch, if it alone were shifted.
    pub fn idle_if_shifted(&mut self, stretch: usize, by: Minutes) -> f64 {
        let (instance, before) = (&self.model.instance, (self.phases[stretch], self.in_week[stretch]));
        self.phases[stretch] = (before.0 + by).rem_euclid(instance.period);
        self.in_week[stretch] = (before.1 + by).rem_euclid(instance.cycle);
        let idle =
            (0..self.pools_at[stretch].len()).map(|n| self.count_idle(self.pools_at[stretch][n])).sum();
        (self.phases[stretch], self.in_week[stretch]) = before;
        idle
    }

    pub(super) fn deliveries_of(&self, turns: &[Turn]) -> Deliveries {
        let model = self.model;
        let mut deliveries: Deliveries = index_vec![Vec::new(); model.runnings.len()];
        let locked = model.locked.turns.iter().map(|turn| Turn { locomotives: -turn.locomotives, ..*turn });
        for Turn { from, to, locomotives } in turns.iter().copied().chain(locked) {
            match deliveries[from].iter_mut().find(|delivery| delivery.0 == model.runnings[to].pool) {
                Some(delivery) => delivery.1 += locomotives,
                None => deliveries[from].push((model.runnings[to].pool, locomotives)),
            }
        }
        deliveries.iter_mut().for_each(|its| its.retain(|delivery| delivery.1 > 0));
        deliveries
    }

    pub(super) fn coming(&self, running: RunningId, pool: usize, locomotives: i64) -> Event {
        let model = self.model;
        let (train, turn) = (model.train_of(running), model.turn_minutes(running, model.pools[pool].yard));
        let ready =
            model.runnings[running].offset + train.duration + turn.expect("the locomotives have a way");
        Event {
            running,
            stretch: train.stretches.end as u32 - 1,
            offset: ready % model.instance.cycle,
            locomotives,
        }
    }

    /// Each pool must get as many locomotives as its runnings take. It settles the design.
    pub fn deliver(&mut self, deliveries: Deliveries) {
        let model = self.model;
        let leaving = |running: RunningId, count: i64| Event {
            running,
            stretch: model.train_of(running).stretches.start as u32,
            offset: model.runnings[running].offset,
            locomotives: -count,
        };
        self.pools = vec![Vec::new(); model.pools.len()];
        self.carried.raw.fill(0);
        for (running, own) in model.runnings.iter_enumerated() {
            let carried = own.locked[1] + deliveries[running].iter().map(|delivery| delivery.1).sum::<i64>();
            self.carried[own.train] += carried;
            let taken = carried - own.locked[0];
            self.pools[own.pool].extend((taken > 0).then(|| leaving(running, taken)));
            for &(pool, count) in &deliveries[running] {
                let event = self.coming(running, pool, count);
                self.pools[pool].push(event);
            }
        }
        for &Turn { from, to, locomotives } in &model.locked.turns {
            self.pools.push(vec![
                self.coming(from, model.runnings[to].pool, locomotives),
                leaving(to, locomotives),
            ]);
        }
        self.pools_at.iter_mut().for_each(Vec::clear);
        for (pool, events) in self.pools.iter().enumerate() {
            events.iter().for_each(|event| self.pools_at[event.stretch as usize].push(pool));
        }
        self.pools_at.iter_mut().for_each(Vec::dedup);
        self.deliveries = deliveries;
        self.settle();
    }

    pub(super) fn count_idle(&mut self, pool: usize) -> f64 {
        let model = self.model;
        let times = if model.instance.is_weekly() { &self.in_week } else { &self.phases };
        self.sorted.clear();
        for event in &self.pools[pool] {
            self.sorted
                .push((model.wrap_cycle(times[event.stretch as usize] + event.offset), -event.locomotives));
        }
        self.sorted.sort_unstable();
        idle_minutes(&mut self.sorted, model.instance.cycle, self.leniency)
    }

    pub(super) fn locomotive_cost(&self) -> f64 {
        let model = self.model;
        let free = self
            .deliveries
            .iter_enumerated()
            .flat_map(|(running, its)| its.iter().map(move |&(pool, count)| (running, pool, count)));
        let locked =
            model.locked.turns.iter().map(|turn| (turn.from, model.runnings[turn.to].pool, turn.locomotives));
        let (mut minutes, mut light) = (self.idle.iter().sum::<f64>(), 0.0);
        for (running, pool, count) in free.chain(locked) {
            let (from, to) = (model.runnings[running].ends[1], model.pools[pool].yard);
            minutes += count as f64
                * (self.duration(model.runnings[running].train) + model.instance.yards[from].turn) as f64;
            light += count as f64 * model.light.minutes(from, to);
        }
        model.instance.prices.locomotive * (minutes + light) + model.instance.prices.light * light
    }

    /// The running as a plan numbers it, which differs once a daily train has been shifted into another day.
    fn by_its_day(&self, running: RunningId) -> RunningId {
        let (train, period) = (self.model.train_of(running), self.model.instance.period);
        match self.in_cycle()[train.stretches.start] < period || train.changes_days {
            true => running,
            false => RunningId::new(train.runnings.start + (self.departure(running) / period) as usize),
        }
    }

    /// First come, first out, from a moment at which the pool is empty.
    pub(super) fn turns(&self) -> Vec<Turn> {
        let (mut turns, mut waiting) = (self.model.locked.turns.clone(), VecDeque::new());
        let mut events = Vec::new();
        for pool in &self.pools[..self.model.pools.len()] {
            events.clear();
            events.extend(
                pool.iter()
                    .map(|event| (self.time_of(event), -event.locomotives, self.by_its_day(event.running))),
            );
            events.sort_unstable();
            let lacking = events
                .iter()
                .scan(0, |lacking, event| Some(*lacking + event.1).inspect(|&now| *lacking = now));
            let emptiest = (1..).zip(lacking).max_by_key(|entry| entry.1).map_or(0, |entry| entry.0);
            events.rotate_left(emptiest);
            for &(_, mut taken, running) in &events {
                waiting.extend((taken < 0).then_some((running, -taken)));
                while let Some((from, count)) = waiting.front_mut().filter(|_| taken > 0) {
                    let locomotives = taken.min(*count);
                    turns.push(Turn { from: *from, to: running, locomotives });
                    (*count, taken) = (*count - locomotives, taken - locomotives);
                    if *count == 0 {
                        waiting.pop_front();
                    }
                }
            }
        }
        turns.sort_unstable();
        let merged =
            |same: &[Turn]| Turn { locomotives: same.iter().map(|turn| turn.locomotives).sum(), ..same[0] };
        turns.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to)).map(merged).collect()
    }
}
