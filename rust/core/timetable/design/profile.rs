//! What it would cost to shift some whole trains by each time of the period, found in one sweep.
//!
//! The cars' waiting is exact, and so are windows and headways. A pool is costed where a turn is just made and where
//! it is fully missed, and taken to be straight in between. Lateness is left out.

use super::pools::idle_minutes;
use super::{Design, Shift};
use crate::timetable::instance::Minutes;

/// At a time, the cost jumps or bends, or a stretch that is barred begins or ends.
#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    jump: f64,
    bend: f64,
    bars: i32,
}

/// The bits of a key that hold a mark's number. Above them is whether it counts only after its time, and then the time.
const NUMBER_BITS: u32 = 31;

/// Only memory, between two uses.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    marks: Vec<Mark>,
    keys: Vec<u64>,
    /// Of the cost, at the start.
    slope: f64,
    pools: Vec<usize>,
    times: Vec<Minutes>,
    /// A pool's events as times and locomotives taken: those that stay, those that move, and both.
    staying: Vec<(Minutes, i64)>,
    moving: Vec<(Minutes, i64)>,
    merged: Vec<(Minutes, i64)>,
}

impl Profile {
    /// The shift must be in hand, and without conflicts. Gives `visit` the times at which the cost may be least, each
    /// with its growth.
    pub fn sweep(&mut self, design: &Design, shift: &Shift, mut visit: impl FnMut(Minutes, f64)) {
        self.marks.clear();
        self.keys.clear();
        self.slope = 0.0;
        self.add_cars(design, shift);
        self.add_limits(design, shift);
        self.pools.clear();
        self.pools.extend(
            shift
                .parts
                .iter()
                .flat_map(|part| [part.start, part.end - 1])
                .flat_map(|end| &design.pools_at[end]),
        );
        self.pools.sort_unstable();
        self.pools.dedup();
        (0..self.pools.len()).for_each(|place| self.add_pool(design, self.pools[place]));
        self.keys.sort_unstable();
        let (mut now, mut cost, mut slope, mut bars) = (0, 0.0, self.slope, 0);
        for &key in &self.keys {
            let (time, is_after) = ((key >> (NUMBER_BITS + 1)) as Minutes, key >> NUMBER_BITS & 1 == 1);
            let mark = self.marks[(key & ((1 << NUMBER_BITS) - 1)) as usize];
            let (before, was_barred) = (cost + slope * (time - now) as f64, bars > 0);
            (now, cost, slope, bars) = (time, before + mark.jump, slope + mark.bend, bars + mark.bars);
            let (growth, is_barred) = if is_after { (before, was_barred) } else { (cost, bars > 0) };
            if !is_barred && 0 < time && time < design.model.instance.period {
                visit(time, growth);
            }
        }
    }

    #[inline]
    fn add(&mut self, time: Minutes, is_after: bool, mark: Mark) {
        self.keys.push((2 * time as u64 + u64::from(is_after)) << NUMBER_BITS | self.marks.len() as u64);
        self.marks.push(mark);
    }

    /// The two times themselves stay open.
    #[inline]
    fn bar(&mut self, from: Minutes, to: Minutes) {
        self.add(from, true, Mark { bars: 1, ..Mark::default() });
        self.add(to, false, Mark { bars: -1, ..Mark::default() });
    }

    fn add_cars(&mut self, design: &Design, shift: &Shift) {
        let period = design.model.instance.period;
        for connection in shift
            .parts
            .iter()
            .flat_map(|part| &design.model.sections[part.clone()])
            .flat_map(|its| &its.connections)
        {
            let (feeds, is_fed) =
                (design.is_moved(connection.from as usize), design.is_moved(connection.to as usize));
            if feeds != is_fed {
                let (slack, weight) =
                    (design.slack(connection), if feeds { connection.weight } else { -connection.weight });
                self.slope -= weight;
                self.add(
                    if feeds { slack } else { period - slack },
                    feeds,
                    Mark { jump: weight * period as f64, ..Mark::default() },
                );
            }
        }
    }

    fn add_limits(&mut self, design: &Design, shift: &Shift) {
        let (model, period) = (design.model, design.model.instance.period);
        for part in &shift.parts {
            let window = &model.instance.trains[model.sections[part.start].train];
            if window.leeway + 1 < period {
                let used = model.wrap(design.phase(part.start) - window.earliest);
                self.bar(window.leeway - used, period - used);
            }
            for section in part.clone() {
                for &(arc, offset) in &model.sections[section].entries {
                    let (time, headway) =
                        (model.wrap(design.phase(section) + offset), model.instance.links[arc / 2].headway);
                    for &(other, its_offset) in
                        model.entries[arc].iter().filter(|entry| !design.is_moved(entry.0))
                    {
                        let ahead = model.wrap(model.wrap(design.phase(other) + its_offset) - time);
                        self.bar(ahead - headway, ahead + headway);
                    }
                }
            }
        }
    }

    fn add_pool(&mut self, design: &Design, pool: usize) {
        let (model, period, leniency) = (design.model, design.model.instance.period, design.leniency);
        self.staying.clear();
        self.moving.clear();
        for event in &design.pools[pool] {
            let list = if design.is_moved(event.section) { &mut self.moving } else { &mut self.staying };
            list.push((design.time_of(event), -event.locomotives));
        }
        self.staying.sort_unstable();
        self.times.clear();
        for &(time, taken) in &self.moving {
            for &(other, _) in self.staying.iter().filter(|other| other.1 * taken < 0) {
                let just_made = model.wrap(other - time);
                self.times.extend([just_made, model.wrap(just_made - taken.signum() * leniency.max(1))]);
            }
        }
        self.times.push(period);
        self.times.sort_unstable();
        self.times.dedup();
        let (mut now, mut idle, mut slope) = (0, design.idle[pool], 0.0);
        for place in usize::from(self.times[0] == 0)..self.times.len() {
            let time = self.times[place];
            let then = if time == period { design.idle[pool] } else { self.idle_after(design, time) };
            let new_slope = model.instance.prices.locomotive * (then - idle) / (time - now) as f64;
            self.add(now, false, Mark { bend: new_slope - slope, ..Mark::default() });
            (now, idle, slope) = (time, then, new_slope);
        }
    }

    fn idle_after(&mut self, design: &Design, by: Minutes) -> f64 {
        self.merged.clone_from(&self.staying);
        for &(time, taken) in &self.moving {
            let event = (design.model.wrap(time + by), taken);
            self.merged.insert(self.merged.partition_point(|other| *other < event), event);
        }
        idle_minutes(&mut self.merged, design.model.instance.period, design.leniency)
    }
}
