//! Moves that change how runs are linked into trains, while every block keeps the runs that it rides.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::network::YardId;
use crate::train_design::design::{Leg, Run, RunId};
use crate::train_design::instance::{BlockId, Rules};

impl Walker<'_> {
    /// A ruin: puts another arriving train in front of `seed`, so that the two trains exchange their tails.
    pub(super) fn exchange_tails(&mut self, seed: RunId) -> Option<()> {
        let design = &self.dispatcher.design;
        let traffic = design.traffic(design.route_of(seed).origin);
        let pick = self.random.random_range(0..traffic.departures.len() + traffic.ends.len());
        let behind = match traffic.departures.get(pick) {
            Some(&hop) => {
                let run = design.run(design.hop(hop).run);
                run.previous.filter(|_| run.first == hop)?
            }
            None => traffic.ends[pick - traffic.departures.len()],
        };
        let (other_behind, other_ahead) = (design.run(seed).previous, design.run(behind).next);
        if other_behind == Some(behind) || design.run(seed).locked || design.run(behind).locked {
            return None;
        }
        self.uncouple(behind);
        other_behind.inspect(|&run| self.uncouple(run));
        for (behind, ahead) in [Some((behind, seed)), other_behind.zip(other_ahead)].into_iter().flatten() {
            self.touch(ahead);
            if self.design().run(behind).train == ahead {
                // The join would close a ring, so the ring is opened somewhere else.
                let cut = self.random.random_range(0..self.design().runs_from(ahead).count() - 1);
                let cut = self.design().runs_from(ahead).nth(cut)?;
                self.touch(cut);
                self.uncouple(cut);
            }
            self.couple(behind, ahead);
        }
        if self.random.random_bool(0.4) {
            let hops = [self.design().run(behind).last, self.design().run(seed).first];
            let side = usize::from(self.random.random::<bool>());
            self.lift_one_from(hops[side]);
        }
        Some(())
    }

    /// A ruin: cuts trains at a few junctions near `seed`, so that they can be linked afresh.
    pub(super) fn cut_around(&mut self, seed: RunId) -> Option<()> {
        let mut run = seed;
        for _ in 0..self.random.random_range(2..=5) {
            self.touch(run);
            self.design().run(run).previous.inspect(|&previous| self.uncouple(previous));
            let Run { first, last, .. } = *self.design().run(run);
            let end = if self.random.random() { first } else { last };
            let hop = self.hop_near(end);
            run = self.design().hop(hop).run;
        }
        // One link is made at random: the greedy linking that follows might only restore the old ones.
        let design = &self.dispatcher.design;
        let behind = design.traffic(design.route_of(seed).origin).ends.choose(&mut self.random).copied();
        behind
            .filter(|&behind| design.run(behind).train != seed && design.is_free(seed))
            .inspect(|&behind| _ = self.couple(behind, seed));
        Some(())
    }

    /// Joins two trains, and keeps aboard the blocks that swapped from one to the other there.
    /// False if the train then breaks a limit: the caller must undo that, or have it cut.
    pub(super) fn couple(&mut self, behind: RunId, ahead: RunId) -> bool {
        let design = &mut self.dispatcher.design;
        design.join(behind, ahead);
        let (last, first) = (design.run(behind).last, design.run(ahead).first);
        self.crossing.clear();
        self.crossing
            .extend(design.load_of(last).iter().filter(|block| design.load_of(first).contains(block)));
        for &block in &self.crossing {
            self.legs.clear();
            for &leg in design.trip(block) {
                match self.legs.last_mut() {
                    Some(before) if before.last == last && leg.first == first => before.last = leg.last,
                    _ => self.legs.push(leg),
                }
            }
            design.reroute(block, &self.legs);
        }
        design.keeps_train_limits(design.run(behind).train)
    }

    /// Ends a train with `behind`. Blocks that rode on now swap, or are removed if they have no swap left.
    pub(super) fn uncouple(&mut self, behind: RunId) {
        let design = &mut self.dispatcher.design;
        let Some(ahead) = design.run(behind).next.filter(|_| design.is_free(behind)) else { return };
        let (last, first) = (design.run(behind).last, design.run(ahead).first);
        self.crossing.clear();
        self.crossing.extend_from_slice(design.load_of(last));
        for &block in &self.crossing {
            self.legs.clear();
            for &leg in design.trip(block) {
                if leg.last != last && design.hops_of(leg).any(|hop| hop == last) {
                    self.legs.extend([Leg { last, ..leg }, Leg { first, ..leg }]);
                } else {
                    self.legs.push(leg);
                }
            }
            if self.legs.len() - 1 > design.block(block).max_swaps as usize {
                design.remove(block);
                self.waiting.push(block);
            } else {
                design.reroute(block, &self.legs);
            }
        }
        design.split(behind);
    }

    /// Cuts a train that breaks one of its limits, where that costs least. False if no cut will do.
    pub(super) fn cut_to_size(&mut self, mut train: RunId) -> bool {
        while !self.design().keeps_train_limits(train) {
            let Some((behind, ahead)) = self.best_cut(train) else { return false };
            self.uncouple(behind);
            self.touch(ahead);
            train = ahead;
        }
        true
    }

    /// The front part keeps the limits. A cut is preferred if the rest does too.
    fn best_cut(&self, train: RunId) -> Option<(RunId, RunId)> {
        let design = self.design();
        let instance = &design.model.instance;
        let Rules { max_work_events, max_riders, .. } = instance.rules;
        let (mut best, mut lowest) = (None, f64::INFINITY);
        let (mut work_events, mut riders) = (0, 0);
        let (mut distance, longest) = (0.0, design.model.longest_train());
        for id in design.hops_from(design.run(train).first) {
            let hop = design.hop(id);
            riders += hop.boarding;
            distance += hop.distance;
            let Some(next) = hop
                .next
                .filter(|_| work_events <= max_work_events && riders <= max_riders && distance <= longest)
            else {
                break;
            };
            let event = u32::from(!design.alighting_adds_event(hop));
            work_events += event;
            let ahead = design.hop(next).run;
            if ahead == hop.run {
                continue;
            }
            let through = hop.aboard - hop.alighting;
            let rest_fits = design.work_events(train) - work_events <= max_work_events
                && design.riders(train) - riders + through <= max_riders
                && design.distance_of(train) - distance <= longest;
            let cost = f64::from(through) * instance.yards[hop.to].swap
                - f64::from(event) * design.event_cost(hop.to)
                + (design.junction_saving(hop.run, ahead) - instance.prices.train_start)
                + if rest_fits { 0.0 } else { self.unit };
            let may_swap = |&block: &BlockId| {
                let trip = design.trip(block);
                trip.len() <= design.block(block).max_swaps as usize || trip.iter().any(|leg| leg.last == id)
            };
            if cost <= lowest && design.load_of(id).iter().all(may_swap) {
                (best, lowest) = (Some((hop.run, ahead)), cost);
            }
        }
        best
    }

    /// Joins trains that end at `yard` to trains that start there, best pair first, while that pays.
    pub(super) fn link_at(&mut self, yard: YardId) {
        while let Some((behind, ahead)) = self.best_link(yard) {
            let (mark, cost) = (self.design().mark(), self.design().cost());
            if !self.couple(behind, ahead) || self.design().cost() > cost {
                return self.dispatcher.design.undo(mark);
            }
        }
    }

    fn best_link(&self, yard: YardId) -> Option<(RunId, RunId)> {
        let design = self.design();
        let instance = &design.model.instance;
        let (mut best, mut highest) = (None, 0.0);
        for &behind in &design.traffic(yard).ends {
            let (train, last) = (design.run(behind).train, design.run(behind).last);
            for &ahead in &design.traffic(yard).starts {
                let work_events = design.work_events(train) + design.work_events(ahead);
                let distance = design.distance_of(train) + design.distance_of(ahead);
                if ahead == train
                    || (self.spares_others && !self.is_touched(behind) && !self.is_touched(ahead))
                    || distance > design.model.longest_train()
                    || work_events > instance.rules.max_work_events
                {
                    continue;
                }
                let (arriving, leaving) = (design.load_of(last), design.load_of(design.run(ahead).first));
                let through = arriving.iter().filter(|block| leaving.contains(block)).count();
                let event = u32::from(arriving.len() + leaving.len() > 2 * through);
                let gain = design.junction_saving(behind, ahead) - f64::from(event) * design.event_cost(yard)
                    + through as f64 * instance.yards[yard].swap;
                let fits = work_events + event <= instance.rules.max_work_events
                    && design.riders(train) + design.riders(ahead) - through as u32
                        <= instance.rules.max_riders;
                if fits && gain > highest {
                    (best, highest) = (Some((behind, ahead)), gain);
                }
            }
        }
        best
    }
}
