//! The locomotives of a design: where each train sends them, how long they stand, and the turns that follow.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::Design;
use crate::timetable::instance::{Minutes, TrainId};
use crate::timetable::plan::Turn;

/// For each train: the pools to which it sends locomotives, and how many to each. Locked turns are not among them.
pub type Deliveries = IndexVec<TrainId, Vec<(usize, i64)>>;

/// Locomotives come to a pool, or leave it if their number is below 0.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub section: usize,
    pub offset: Minutes,
    pub locomotives: i64,
}

/// The fewest minutes that locomotives can stand in a pool: with just so many there that it is once empty.
///
/// `events` are times and locomotives taken, in order, so that those that come are before those that leave in the same
/// minute. They are overwritten. A locomotive that is needed for less than `leniency` is paid for only by that share.
fn idle_minutes(events: &mut [(Minutes, i64)], period: Minutes, leniency: Minutes) -> f64 {
    let end = events.first().map_or(0, |first| first.0 + period);
    let (mut out, mut stock, mut idle) = (0, 0, 0);
    for place in 0..events.len() {
        let ((time, taken), next) = (events[place], events.get(place + 1).map_or(end, |next| next.0));
        out += taken;
        stock = out.max(stock);
        idle -= out * (next - time);
        events[place] = (next - time, out);
    }
    let (exact, mut level, mut forgiven) = ((idle + stock * period) as f64, stock, 0);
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
            return exact - forgiven as f64 * period as f64 / leniency as f64;
        }
        forgiven += (level - lower) * (leniency - needed);
        level = lower;
    }
}

impl Design<'_> {
    pub fn deliveries(&self) -> &Deliveries {
        &self.deliveries
    }

    /// The events of each pool that a section brings locomotives to or takes them from.
    #[inline]
    pub fn pools_at(&self, section: usize) -> impl ExactSizeIterator<Item = &[Event]> {
        self.pools_at[section].iter().map(|&pool| &self.pools[pool][..])
    }

    #[inline]
    pub fn time_of(&self, event: &Event) -> Minutes {
        self.model.wrap(self.phases[event.section] + event.offset)
    }

    pub(super) fn deliveries_of(&self, turns: &[Turn]) -> Deliveries {
        let model = self.model;
        let mut deliveries: Deliveries = index_vec![Vec::new(); model.trains.len()];
        let locked = model.locked.turns.iter().map(|turn| Turn { locomotives: -turn.locomotives, ..*turn });
        for Turn { from, to, locomotives } in turns.iter().copied().chain(locked) {
            match deliveries[from].iter_mut().find(|delivery| delivery.0 == model.trains[to].pool) {
                Some(delivery) => delivery.1 += locomotives,
                None => deliveries[from].push((model.trains[to].pool, locomotives)),
            }
        }
        deliveries.iter_mut().for_each(|its| its.retain(|delivery| delivery.1 > 0));
        deliveries
    }

    pub(super) fn coming(&self, train: TrainId, pool: usize, locomotives: i64) -> Event {
        let model = self.model;
        let (prepared, turn) = (&model.trains[train], model.turn_minutes(train, model.pools[pool].yard));
        let offset = (prepared.duration + turn.expect("the locomotives have a way")) % model.instance.period;
        Event { section: prepared.sections.end - 1, offset, locomotives }
    }

    /// Each pool must get as many locomotives as its trains take. It settles the design.
    pub fn deliver(&mut self, deliveries: Deliveries) {
        let model = self.model;
        let leaving = |train: TrainId, count: i64| Event {
            section: model.trains[train].sections.start,
            offset: 0,
            locomotives: -count,
        };
        self.pools = vec![Vec::new(); model.pools.len()];
        for (train, prepared) in model.trains.iter_enumerated() {
            self.carried[train] =
                prepared.locked[1] + deliveries[train].iter().map(|delivery| delivery.1).sum::<i64>();
            let taken = self.carried[train] - prepared.locked[0];
            self.pools[prepared.pool].extend((taken > 0).then(|| leaving(train, taken)));
            for &(pool, count) in &deliveries[train] {
                let event = self.coming(train, pool, count);
                self.pools[pool].push(event);
            }
        }
        for &Turn { from, to, locomotives } in &model.locked.turns {
            self.pools
                .push(vec![self.coming(from, model.trains[to].pool, locomotives), leaving(to, locomotives)]);
        }
        self.pools_at.iter_mut().for_each(Vec::clear);
        for (pool, events) in self.pools.iter().enumerate() {
            events.iter().for_each(|event| self.pools_at[event.section].push(pool));
        }
        self.pools_at.iter_mut().for_each(Vec::dedup);
        self.deliveries = deliveries;
        self.settle();
    }

    pub(super) fn count_idle(&mut self, pool: usize) -> f64 {
        let model = self.model;
        self.sorted.clear();
        for event in &self.pools[pool] {
            self.sorted.push((model.wrap(self.phases[event.section] + event.offset), -event.locomotives));
        }
        self.sorted.sort_unstable();
        idle_minutes(&mut self.sorted, model.instance.period, self.leniency)
    }

    pub(super) fn locomotive_cost(&self) -> f64 {
        let model = self.model;
        let free = self
            .deliveries
            .iter_enumerated()
            .flat_map(|(train, its)| its.iter().map(move |&(pool, count)| (train, pool, count)));
        let locked =
            model.locked.turns.iter().map(|turn| (turn.from, model.trains[turn.to].pool, turn.locomotives));
        let (mut minutes, mut light) = (self.idle.iter().sum::<f64>(), 0.0);
        for (train, pool, count) in free.chain(locked) {
            let (from, to) = (model.trains[train].ends[1], model.pools[pool].yard);
            minutes += count as f64 * (self.duration(train) + model.instance.yards[from].turn) as f64;
            light += count as f64 * model.light.minutes(from, to);
        }
        model.instance.prices.locomotive * (minutes + light) + model.instance.prices.light * light
    }

    /// First come, first out, from a moment at which the pool is empty.
    pub(super) fn turns(&self) -> Vec<Turn> {
        let (mut turns, mut waiting) = (self.model.locked.turns.clone(), VecDeque::new());
        let (mut events, train_of) =
            (Vec::new(), |event: &Event| TrainId::new(self.model.sections[event.section].train));
        for pool in &self.pools[..self.model.pools.len()] {
            events.clear();
            events
                .extend(pool.iter().map(|event| (self.time_of(event), -event.locomotives, train_of(event))));
            events.sort_unstable();
            let lacking = events
                .iter()
                .scan(0, |lacking, event| Some(*lacking + event.1).inspect(|&now| *lacking = now));
            let emptiest = (1..).zip(lacking).max_by_key(|entry| entry.1).map_or(0, |entry| entry.0);
            events.rotate_left(emptiest);
            for &(_, mut taken, train) in &events {
                waiting.extend((taken < 0).then_some((train, -taken)));
                while let Some((from, count)) = waiting.front_mut().filter(|_| taken > 0) {
                    let locomotives = taken.min(*count);
                    turns.push(Turn { from: *from, to: train, locomotives });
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
