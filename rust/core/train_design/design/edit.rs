//! The edits of a design's trains and trips, in three pairs of opposites. Each is journalled, so any change can be undone.
//!
//! Edits keep the cost and all counts up to date. They enforce no limits: that is the caller's job.

use super::{Design, Hop, HopId, Leg, Run, RunId, imbalance_growth};
use crate::network::YardId;
use crate::train_design::instance::BlockId;
use crate::train_design::plan::RouteId;
use crate::{TOLERANCE, take_out};

#[derive(Clone, Copy, Debug)]
pub(super) enum Edit {
    Opened(RunId),
    Closed(RunId),
    Joined(RunId, RunId),
    Split(RunId, RunId),
    Boarded(BlockId, Leg),
    Unboarded(BlockId, Leg),
    /// With its place in `Design::replaced`.
    Replaced(BlockId, u32),
}

/// A state to go back to. It holds until the next commit.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    edits: usize,
    cost: f64,
}

impl Design<'_> {
    /// Adds an empty train of one run.
    pub fn open(&mut self, route: RouteId) -> RunId {
        let run = self.spare_runs[route].pop().unwrap_or_else(|| self.allocate(route));
        self.runs[run].slot = Some(self.open_runs.len() as u32);
        self.open_runs.push(run);
        self.count_run(route, 1);
        for hop in self.runs[run].hops() {
            self.traffic[self.hops[hop].from].departures.push(hop);
        }
        let path = &self.model.routes[route];
        self.runs[run].distance = path.distance;
        self.traffic[path.origin].starts.push(run);
        self.traffic[path.destination].ends.push(run);
        self.journal.push(Edit::Opened(run));
        run
    }

    /// Removes an empty train of one run.
    pub fn close(&mut self, run: RunId) {
        let Run { route, previous, next, riders, .. } = self.runs[run];
        debug_assert!(!self.runs[run].locked && previous.is_none() && next.is_none() && riders == 0);
        let slot = self.runs[run].slot.take().expect("the run is open");
        self.open_runs.swap_remove(slot as usize);
        if let Some(&moved) = self.open_runs.get(slot as usize) {
            self.runs[moved].slot = Some(slot);
        }
        self.count_run(route, -1);
        for hop in self.runs[run].hops() {
            take_out(&mut self.traffic[self.hops[hop].from].departures, hop);
        }
        let path = &self.model.routes[route];
        take_out(&mut self.traffic[path.origin].starts, run);
        take_out(&mut self.traffic[path.destination].ends, run);
        // Last in, first out: undoing this edit opens the very same run again.
        self.spare_runs[route].push(run);
        self.journal.push(Edit::Closed(run));
    }

    /// Makes one train of the one that ends with `behind` and another that starts there with `ahead`.
    pub fn join(&mut self, behind: RunId, ahead: RunId) {
        let train = self.runs[behind].train;
        let (last, first) = (self.runs[behind].last, self.runs[ahead].first);
        debug_assert!(train != ahead && self.hops[last].to == self.hops[first].from);
        let event = u32::from(self.junction_is_event(behind, ahead));
        self.runs[train].work_events += self.runs[ahead].work_events + event;
        self.runs[train].riders += self.runs[ahead].riders;
        self.runs[train].distance += self.runs[ahead].distance;
        (self.runs[behind].next, self.runs[ahead].previous) = (Some(ahead), Some(behind));
        (self.hops[last].next, self.hops[first].previous) = (Some(first), Some(last));
        self.assign(ahead, train);
        let traffic = &mut self.traffic[self.hops[last].to];
        take_out(&mut traffic.ends, behind);
        take_out(&mut traffic.starts, ahead);
        self.cost +=
            f64::from(event) * self.event_cost(self.hops[last].to) - self.junction_saving(behind, ahead);
        self.journal.push(Edit::Joined(behind, ahead));
    }

    /// Ends a train with `behind`; the rest, if any, becomes a train. No block may ride across the cut.
    pub fn split(&mut self, behind: RunId) {
        let Some(ahead) = self.runs[behind].next.take() else { return };
        let train = self.runs[behind].train;
        let (last, first) = (self.runs[behind].last, self.runs[ahead].first);
        debug_assert_eq!(self.hops[last].aboard, self.hops[last].alighting);
        self.runs[ahead].previous = None;
        (self.hops[last].next, self.hops[first].previous) = (None, None);
        self.assign(ahead, ahead);
        let (work_events, riders) = self.count_train(ahead);
        let event = u32::from(self.junction_is_event(behind, ahead));
        (self.runs[ahead].work_events, self.runs[ahead].riders) = (work_events, riders);
        self.runs[train].work_events -= work_events + event;
        self.runs[train].riders -= riders;
        // Summed afresh: taking one part from the whole would let rounding build up.
        if self.model.longest_train().is_finite() {
            for part in [train, ahead] {
                self.runs[part].distance = self.runs_from(part).map(|run| self.route_of(run).distance).sum();
            }
        } else {
            self.runs[ahead].distance = 0.0;
        }
        let traffic = &mut self.traffic[self.hops[last].to];
        traffic.ends.push(behind);
        traffic.starts.push(ahead);
        self.cost +=
            self.junction_saving(behind, ahead) - f64::from(event) * self.event_cost(self.hops[last].to);
        self.journal.push(Edit::Split(behind, ahead));
    }

    /// Adds `leg` to the end of a block's trip.
    pub fn board(&mut self, block: BlockId, leg: Leg) {
        let events = self.events_added_by(leg);
        self.hops[leg.first].boarding += 1;
        self.hops[leg.last].alighting += 1;
        let size = &self.entries[block].block;
        let (mut id, mut distance) = (leg.first, 0.0);
        loop {
            let hop = &mut self.hops[id];
            hop.aboard += 1;
            hop.spare_length -= size.length;
            hop.spare_weight -= size.weight;
            distance += hop.distance;
            self.loads[id].push(block);
            match hop.next {
                Some(next) if id != leg.last => id = next,
                _ => break,
            }
        }
        debug_assert_eq!(id, leg.last);
        let train = self.train_of(leg.first);
        self.runs[train].work_events += events[0] + events[1];
        self.runs[train].riders += 1;
        self.cost += self.leg_cost(block, leg, distance, events);
        self.trips[block].push(leg);
        self.journal.push(Edit::Boarded(block, leg));
    }

    /// Takes the last leg off a block's trip.
    pub(super) fn unboard(&mut self, block: BlockId) -> Option<Leg> {
        let leg = self.trips[block].pop()?;
        self.hops[leg.first].boarding -= 1;
        self.hops[leg.last].alighting -= 1;
        let events = self.events_added_by(leg);
        let (mut id, mut distance) = (leg.first, 0.0);
        loop {
            take_out(&mut self.loads[id], block);
            self.measure_room(id);
            let hop = &mut self.hops[id];
            hop.aboard -= 1;
            distance += hop.distance;
            match hop.next {
                Some(next) if id != leg.last => id = next,
                _ => break,
            }
        }
        let train = self.train_of(leg.first);
        self.runs[train].work_events -= events[0] + events[1];
        self.runs[train].riders -= 1;
        self.cost -= self.leg_cost(block, leg, distance, events);
        self.journal.push(Edit::Unboarded(block, leg));
        Some(leg)
    }

    /// Summed afresh: adding a block's size back would let rounding build up.
    #[inline(always)]
    pub(super) fn measure_room(&mut self, id: HopId) {
        let hop = &mut self.hops[id];
        let link = &self.model.instance.links[hop.link];
        (hop.spare_length, hop.spare_weight) = (link.max_length + TOLERANCE, link.max_weight + TOLERANCE);
        for &other in &self.loads[id] {
            hop.spare_length -= self.entries[other].block.length;
            hop.spare_weight -= self.entries[other].block.weight;
        }
    }

    /// The blocks that edits since the last commit have moved or changed. One may come many times.
    pub fn changed_blocks(&self) -> impl Iterator<Item = BlockId> {
        self.journal.iter().filter_map(|edit| match *edit {
            Edit::Boarded(block, _) | Edit::Unboarded(block, _) | Edit::Replaced(block, _) => Some(block),
            _ => None,
        })
    }

    /// A run of each train that those edits have changed or that they have closed. One may come many times.
    pub fn changed_runs(&self, mut each: impl FnMut(RunId)) {
        for edit in &self.journal {
            match *edit {
                Edit::Opened(run) | Edit::Closed(run) => each(run),
                Edit::Joined(behind, ahead) | Edit::Split(behind, ahead) => {
                    _ = [behind, ahead].map(&mut each)
                }
                Edit::Boarded(_, leg) | Edit::Unboarded(_, leg) => each(self.hops[leg.first].run),
                Edit::Replaced(block, _) => {
                    self.trips[block].iter().for_each(|leg| each(self.hops[leg.first].run))
                }
            }
        }
    }

    /// Makes a block missed. Its trains stay.
    pub fn remove(&mut self, block: BlockId) {
        while self.unboard(block).is_some() {}
    }

    /// Gives a block another trip.
    pub fn reroute(&mut self, block: BlockId, legs: &[Leg]) {
        if self.trips[block] != legs {
            self.remove(block);
            for &leg in legs {
                self.board(block, leg);
            }
        }
    }

    /// Cuts an empty run out of its train and closes it.
    pub fn cancel(&mut self, run: RunId) {
        if let Some(previous) = self.runs[run].previous {
            self.split(previous);
        }
        self.split(run);
        self.close(run);
    }

    /// Back to no trains but the locked ones, keeping all memory.
    pub fn clear(&mut self) {
        for run in self.open_runs.drain(..) {
            let Run { route, first, last, .. } = self.runs[run];
            self.runs[run] = Run::spare(run, route, first, last);
            self.spare_runs[route].push(run);
            for hop in self.runs[run].hops() {
                self.loads[hop].clear();
                self.hops[hop] = Hop::empty(self.model, run, &self.runs[run], hop);
            }
        }
        for traffic in &mut self.traffic {
            traffic.departures.clear();
            traffic.starts.clear();
            traffic.ends.clear();
            traffic.locked_balance = 0;
        }
        self.trips.iter_mut().for_each(Vec::clear);
        self.crew_balance.raw.fill(0);
        for (spare, link) in self.spare_passes.iter_mut().zip(&self.model.instance.links) {
            *spare = link.max_trains;
        }
        self.lay(&self.model.locked, 0);
        for &run in &self.open_runs {
            self.runs[run].locked = true;
        }
        for traffic in self.traffic.iter_mut().filter(|_| !self.open_runs.is_empty()) {
            traffic.locked_balance = traffic.balance();
            traffic.starts.clear();
            traffic.ends.clear();
        }
        self.settle();
    }

    pub fn mark(&self) -> Mark {
        Mark { edits: self.journal.len(), cost: self.cost }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.replaced.clear();
    }

    /// Commits, and sums the cost afresh.
    pub fn settle(&mut self) {
        self.cost = self.recount();
        self.train_distance = self.open_runs.iter().map(|&run| self.route_of(run).distance).sum();
        self.commit();
    }

    pub fn undo(&mut self, mark: Mark) {
        for place in (mark.edits..self.journal.len()).rev() {
            match self.journal[place] {
                Edit::Opened(run) => self.close(run),
                Edit::Closed(run) => _ = self.open(self.runs[run].route),
                Edit::Joined(behind, _) => self.split(behind),
                Edit::Split(behind, ahead) => self.join(behind, ahead),
                Edit::Boarded(block, _) => _ = self.unboard(block),
                Edit::Unboarded(block, leg) => self.board(block, leg),
                Edit::Replaced(block, place) => self.replace(block, self.replaced[place as usize][0]),
            }
        }
        self.journal.truncate(mark.edits);
        if mark.edits == 0 {
            self.replaced.clear();
        }
        self.cost = mark.cost;
    }

    /// Where the leg boards, and where it alights.
    #[inline(always)]
    fn events_added_by(&self, leg: Leg) -> [u32; 2] {
        [
            self.boarding_adds_event(&self.hops[leg.first]).into(),
            self.alighting_adds_event(&self.hops[leg.last]).into(),
        ]
    }

    #[inline]
    pub fn event_cost(&self, yard: YardId) -> f64 {
        self.model.instance.yards[yard].work_event
    }

    /// What `leg` adds to the trip as it stands without it.
    #[inline(always)]
    fn leg_cost(&self, block: BlockId, leg: Leg, distance: f64, events: [u32; 2]) -> f64 {
        let (from, to) = (self.hops[leg.first].from, self.hops[leg.last].to);
        let instance = &self.model.instance;
        let joining = match self.trips[block].is_empty() {
            true => -self.missed_cost(block),
            false => instance.yards[from].swap_of(self.block(block)),
        };
        let work = f64::from(events[0]) * self.event_cost(from) + f64::from(events[1]) * self.event_cost(to);
        instance.prices.car_distance * self.block(block).cars * distance + work + joining
    }

    /// Counts a one-run train in (`change` = 1) or out (-1), before the yards' lists change.
    fn count_run(&mut self, route: RouteId, change: i32) {
        let path = &self.model.routes[route];
        let prices = &self.model.instance.prices;
        for &link in &path.links {
            self.spare_passes[link] = self.spare_passes[link].wrapping_add_signed(-change);
        }
        let yards = &self.model.instance.yards;
        let in_yards = yards[path.origin].terminal + path.reversals + yards[path.destination].terminal;
        let crews = &mut self.crew_balance[path.segment];
        let growth = |yard: YardId, change| imbalance_growth(self.traffic[yard].balance(), change);
        self.cost += f64::from(change)
            * (prices.train_start + prices.train_distance * path.distance + in_yards)
            + prices.crew_imbalance * imbalance_growth(*crews, change * route.direction())
            + prices.train_imbalance * (growth(path.origin, change) + growth(path.destination, -change));
        self.train_distance += f64::from(change) * path.distance;
        *crews += change * route.direction();
    }

    fn assign(&mut self, from: RunId, train: RunId) {
        let mut next = Some(from);
        while let Some(run) = next {
            self.runs[run].train = train;
            next = self.runs[run].next;
        }
    }

    pub(super) fn allocate(&mut self, route: RouteId) -> RunId {
        let first = self.hops.next_idx();
        let run = Run::spare(
            self.runs.next_idx(),
            route,
            first,
            first + (self.model.routes[route].links.len() - 1),
        );
        for hop in run.hops() {
            self.hops.push(Hop::empty(self.model, run.train, &run, hop));
            self.loads.push(Vec::new());
        }
        self.route_runs[route].push(run.train);
        self.runs.push(run)
    }
}
