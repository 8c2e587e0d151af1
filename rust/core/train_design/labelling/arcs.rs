//! The arcs out of a label, with their costs and resources (the paper's Table 2, derived afresh).

use super::labels::{Label, LabelId, Obstacle, Place, Travel};
use super::{Search, Step};
use crate::network::{LinkId, YardId};
use crate::train_design::design::{HopId, RunId, imbalance_growth};
use crate::train_design::instance::Yard;
use crate::train_design::model::Route;
use crate::train_design::plan::RouteId;

/// A path in the middle of a step.
#[derive(Clone, Copy)]
struct Progress {
    parent: LabelId,
    cost: f64,
    /// The part of `cost` that is due only to the path's own earlier balance changes.
    surcharge: f64,
    swaps: u32,
    work_events: u32,
    riders: u32,
    balance_changes: u32,
    travel: Travel,
    /// Whether the block was aboard before this step, so that another past might have left more room.
    was_aboard: bool,
    /// Whether the train has an existing train in it.
    existing: bool,
    barred: bool,
    /// Whether the step has paid for another locomotive.
    adds_power: bool,
    /// The most cars that the step displaces from any hop. Mostly the same ones are in the way on several.
    displaced: f64,
}

/// The end of a yard's list, where the trains added last are. They have the most room.
#[inline(always)]
fn newest<T>(list: &[T], most: usize) -> &[T] {
    &list[list.len().saturating_sub(most)..]
}

impl<const DISTANCE_OR_YARD_RULES: bool> Search<'_, DISTANCE_OR_YARD_RULES> {
    /// From the ground: onto any train that calls here, or onto any new run.
    pub(super) fn board(&mut self, id: LabelId, label: &Label) {
        let (design, model) = (self.design, self.design.model);
        let mut start = Progress { work_events: 0, riders: 1, ..self.resume(id, label) };
        start.travel.train_distance = 0.0;
        for &hop in newest(&design.traffic(label.yard).departures, self.breadth[0]) {
            let first = design.hop(hop);
            let is_too_dear = self.is_bounded_out(&start, first.to, -self.rate * first.distance);
            let mut progress = start;
            if !is_too_dear && self.find_room(&mut progress, hop) {
                self.take_train(&mut progress, design.train_of(hop));
                self.work_if(&mut progress, label.yard, design.boarding_adds_event(first));
                self.ride(progress, hop);
            }
        }
        for &(route, position) in &model.boardings[label.yard] {
            let path = &model.routes[route];
            let mut progress = start;
            self.change_balance(&mut progress, path.origin, 1);
            // As if the run extended a train, which would then no longer end there.
            self.terminals(&mut progress, path.origin, -1.0);
            if !self.take_route(&mut progress, route, position) {
                continue;
            }
            for &behind in newest(&design.traffic(path.origin).ends, self.breadth[1]) {
                if position == 0 || self.may_attach(behind, label.yard) {
                    let mut extended = progress;
                    self.take_train(&mut extended, design.run(behind).train);
                    let last = design.hop(design.run(behind).last);
                    self.work_if(&mut extended, label.yard, true);
                    self.work_if(&mut extended, path.origin, position > 0 && last.alighting > 0);
                    self.reverse_if(&mut extended, path.origin, last.link == path.links[0]);
                    self.run(extended, route, position, Some(behind));
                }
            }
            progress.cost += self.prices.train_start;
            self.terminals(&mut progress, path.origin, 2.0);
            self.work_if(&mut progress, label.yard, position > 0);
            self.run(progress, route, position, None);
        }
    }

    /// From the end of a train: on into a train that starts here, or onto a new run.
    pub(super) fn stay_aboard(&mut self, id: LabelId, label: &Label) {
        let (design, model) = (self.design, self.design.model);
        let mut start = self.resume(id, label);
        if label.place != Place::NewRun {
            self.terminals(&mut start, label.yard, -1.0);
        }
        for &ahead in newest(&design.traffic(label.yard).starts, self.breadth[1]) {
            let first = design.run(ahead).first;
            let mut progress = start;
            if self.find_room(&mut progress, first) {
                if label.place == Place::NewRun {
                    self.change_balance(&mut progress, label.yard, -1);
                }
                self.run_into(&mut progress, ahead, label.yard, start.travel.link);
                self.work_if(
                    &mut progress,
                    label.yard,
                    label.place != Place::WorkedTrainEnd && design.hop(first).boarding > 0,
                );
                self.ride(progress, first);
            }
        }
        for &route in &model.departures[label.yard] {
            let mut progress = start;
            if label.place != Place::NewRun {
                self.change_balance(&mut progress, label.yard, 1);
            }
            if self.take_route(&mut progress, route, 0) {
                self.reverse_if(&mut progress, label.yard, start.travel.link == model.routes[route].links[0]);
                self.run(progress, route, 0, None);
            }
        }
    }

    /// Along an existing train from hop `first`, to each stop that the block has room to reach.
    #[inline(always)]
    fn ride(&mut self, mut progress: Progress, first: HopId) {
        let design = self.design;
        if self.dead_end(&progress) {
            return;
        }
        let mut last = first;
        loop {
            if !self.moves.delta_recovery
                && !self.visited.visit(last, progress.cost, progress.swaps, progress.travel.ridden)
            {
                return;
            }
            let hop = design.hop(last);
            if !self.travel(&mut progress, hop.link, hop.distance, hop.to)
                || self.is_bounded_out(&progress, hop.to, 0.0)
            {
                return;
            }
            let step = Step::Ride { first, last };
            let mut alighting = progress;
            self.work_if(&mut alighting, hop.to, design.alighting_adds_event(hop));
            self.alight(alighting, step, hop.to);
            match hop.next {
                Some(next) if self.find_room(&mut progress, next) => last = next,
                Some(_) => return,
                None if design.run(hop.run).locked => return,
                None => {
                    self.work_if(&mut progress, hop.to, hop.alighting > 0);
                    let place = if hop.alighting > 0 { Place::WorkedTrainEnd } else { Place::TrainEnd };
                    return self.offer(progress, step, hop.to, place);
                }
            }
        }
    }

    /// Along a new run from position `board`, to each stop that the links admit.
    #[inline(always)]
    fn run(&mut self, mut progress: Progress, route: RouteId, board: u32, behind: Option<RunId>) {
        let (design, model) = (self.design, self.design.model);
        if self.dead_end(&progress) {
            return;
        }
        let path = &model.routes[route];
        for (alight, &id) in (board + 1..).zip(&path.links[board as usize..]) {
            let (link, yard) = (&model.instance.links[id], path.yards[alight as usize]);
            if !self.travel(&mut progress, id, link.distance, yard)
                || !link.admits(self.block)
                || self.is_bounded_out(&progress, yard, self.rebate_at_end(path))
            {
                return;
            }
            let step = |ahead| Step::Open { route, board, alight, behind, ahead };
            let midway = (alight as usize) < path.links.len();
            let mut ending = progress;
            self.change_balance(&mut ending, path.destination, -1);
            for &ahead in newest(&design.traffic(path.destination).starts, self.breadth[1]) {
                let own = behind.is_some_and(|behind| design.run(behind).train == ahead);
                if !own && (!midway || self.may_attach(ahead, yard)) {
                    let mut extended = ending;
                    self.run_into(&mut extended, ahead, path.destination, path.links[path.links.len() - 1]);
                    self.work_if(&mut extended, yard, true);
                    self.work_if(
                        &mut extended,
                        path.destination,
                        midway && design.hop(design.run(ahead).first).boarding > 0,
                    );
                    self.alight(extended, step(Some(ahead)), yard);
                }
            }
            self.terminals(&mut ending, path.destination, 1.0);
            self.work_if(&mut ending, yard, midway);
            self.alight(ending, step(None), yard);
            if !midway {
                self.offer(progress, step(None), yard, Place::NewRun);
            }
        }
    }

    #[inline(always)]
    fn resume(&self, parent: LabelId, label: &Label) -> Progress {
        Progress {
            parent,
            cost: label.cost,
            surcharge: 0.0,
            swaps: label.swaps,
            work_events: label.work_events,
            riders: label.riders,
            balance_changes: label.balance_changes,
            travel: *self.labels.travel(parent).filter(|_| DISTANCE_OR_YARD_RULES).unwrap_or(&Travel::NONE),
            was_aboard: label.place != Place::Ground,
            existing: self.footprint.on_existing_train,
            barred: false,
            adds_power: false,
            displaced: 0.0,
        }
    }

    /// Whether a new run that the block boards or leaves mid-segment, at `yard`, may be linked to `run`.
    #[inline(always)]
    fn may_attach(&self, run: RunId, yard: YardId) -> bool {
        let Self { moves, design, .. } = self;
        if moves.path_correction == moves.path_improvement {
            return moves.path_correction;
        }
        design.model.routes[design.run(run).route].yards.contains(&yard) == moves.path_correction
    }

    #[inline(always)]
    fn yard(&self, yard: YardId) -> &Yard {
        &self.design.model.instance.yards[yard]
    }

    #[inline(always)]
    fn work_if(&self, progress: &mut Progress, yard: YardId, event: bool) {
        let cost = if DISTANCE_OR_YARD_RULES {
            self.yard_share * self.yard(yard).work_event
        } else {
            self.prices.work_event
        };
        progress.work_events += u32::from(event);
        progress.cost += f64::from(u8::from(event)) * cost;
    }

    #[inline(always)]
    fn reverse_if(&self, progress: &mut Progress, yard: YardId, reverses: bool) {
        if DISTANCE_OR_YARD_RULES && reverses {
            progress.cost += self.yard_share * self.yard(yard).reversal;
        }
    }

    /// Charges `change` more trains for starting or ending at `yard`.
    #[inline(always)]
    fn terminals(&self, progress: &mut Progress, yard: YardId, change: f64) {
        if DISTANCE_OR_YARD_RULES {
            progress.cost += change * self.yard_share * self.yard(yard).terminal;
        }
    }

    /// Moves the block over a link to `yard`. False if it can then no longer arrive within its longest ride.
    #[inline(always)]
    fn travel(&self, progress: &mut Progress, link: LinkId, distance: f64, yard: YardId) -> bool {
        progress.cost += self.rate * distance;
        if DISTANCE_OR_YARD_RULES {
            progress.travel.link = link;
            progress.travel.ridden += if self.longest_ride.is_finite() { distance } else { 0.0 };
        }
        !DISTANCE_OR_YARD_RULES
            || progress.travel.ridden + f64::from(self.distances[yard]) <= self.longest_ride
    }

    #[inline(always)]
    fn lengthen_train(&self, progress: &mut Progress, distance: f64) {
        if DISTANCE_OR_YARD_RULES && self.longest_train.is_finite() {
            progress.travel.train_distance += distance;
        }
    }

    #[inline(always)]
    fn take_train(&self, progress: &mut Progress, train: RunId) {
        progress.barred |= self.footprint.has_train(train) || (progress.existing && !self.moves.merges);
        progress.existing = true;
        // A locked train cannot be cut, so it has no overrun to use.
        let overrun = if self.design.run(train).locked { self.overrun } else { 0 };
        progress.work_events += self.design.work_events(train) + overrun;
        progress.riders += self.design.riders(train) + overrun;
        self.lengthen_train(progress, self.design.distance_of(train));
    }

    /// Joining a train saves one start: the one just charged for a new train, or the merged train's. The
    /// block's own train comes to `yard` by `link`.
    #[inline(always)]
    fn run_into(&self, progress: &mut Progress, train: RunId, yard: YardId, link: LinkId) {
        self.take_train(progress, train);
        progress.cost -= self.prices.train_start;
        self.terminals(progress, yard, -1.0);
        self.reverse_if(
            progress,
            yard,
            DISTANCE_OR_YARD_RULES && link == self.design.hop(self.design.run(train).first).link,
        );
    }

    /// Charges a new run, to be boarded at `position`. False if it cannot be opened, or cannot pay.
    #[inline(always)]
    fn take_route(&self, progress: &mut Progress, route: RouteId, position: u32) -> bool {
        let path = &self.design.model.routes[route];
        progress.cost += self.prices.train_distance * path.distance
            + self.prices.crew_imbalance
                * imbalance_growth(self.design.crew_balance(path.segment), route.direction());
        if DISTANCE_OR_YARD_RULES {
            progress.cost += self.yard_share * path.reversals;
        }
        self.lengthen_train(progress, path.distance);
        if self.is_bounded_out(progress, path.yards[position as usize], self.rebate_at_end(path)) {
            return false;
        }
        if self.design.can_open(route) {
            progress.barred |= self.footprint.bars(self.design, path);
            return true;
        }
        let Some(price) = self.displaced_car.filter(|_| !self.footprint.has_segment(path)) else {
            return false;
        };
        self.cars_barring(path).inspect(|cars| progress.cost += price * cars).is_some()
    }

    /// False if the block has no room on a hop, and may not displace others.
    #[inline(always)]
    fn find_room(&self, progress: &mut Progress, hop: HopId) -> bool {
        let own = self.design.hop(hop);
        if self.design.has_room(own, self.block) {
            if self.power_share > 0.0
                && self.block.weight > own.spare_weight - f64::from(own.reserve)
                && !std::mem::replace(&mut progress.adds_power, true)
            {
                progress.cost += self.power_share * self.design.locomotive_price(own.run);
            }
            return true;
        }
        let Some(price) = self.displaced_car else { return false };
        let Some((_, cars)) = self.design.blocker_on(hop, self.block) else { return false };
        progress.cost += price * (cars - progress.displaced).max(0.0);
        progress.displaced = progress.displaced.max(cars);
        true
    }

    /// About how many cars ride the runs that keep a route from being opened.
    #[inline(never)]
    fn cars_barring(&self, path: &Route) -> Option<f64> {
        let mut full = path.passes.iter().filter(|&&(link, times)| times > self.design.spare_passes(link));
        full.try_fold(0.0, |most: f64, &(link, _)| Some(most.max(self.design.lightest_run_on(link)?.1)))
    }

    #[inline(always)]
    fn change_balance(&self, progress: &mut Progress, yard: YardId, change: i32) {
        let balance = self.design.traffic(yard).balance();
        let growth = imbalance_growth(balance + self.footprint.balance(yard), change);
        progress.cost += self.prices.train_imbalance * growth;
        progress.surcharge += self.prices.train_imbalance * (growth - imbalance_growth(balance, change));
        progress.balance_changes += 1;
    }

    /// The most that linking at `yard` could take off, for a step that changes its balance by `change`.
    #[inline(always)]
    fn rebate_at(&self, yard: YardId, change: i32) -> f64 {
        let traffic = self.design.traffic(yard);
        let start = match DISTANCE_OR_YARD_RULES {
            true => self.prices.train_start + self.yard_share * self.yard(yard).terminal,
            false => self.prices.train_start,
        };
        f64::from(u8::from(!traffic.starts.is_empty())) * start
            + f64::from(u8::from(traffic.balance() * change < 0)) * self.prices.train_imbalance
    }

    #[inline(always)]
    fn rebate_at_end(&self, path: &Route) -> f64 {
        self.rebate_at(path.destination, -1)
    }

    #[inline(always)]
    fn remaining(&self, yard: YardId) -> f64 {
        self.rate * f64::from(self.distances[yard])
    }

    #[inline(always)]
    fn is_bounded_out(&self, progress: &Progress, yard: YardId, rebate: f64) -> bool {
        let lowest = progress.cost - progress.surcharge.max(0.0) - rebate;
        self.labels.is_bounded_out(lowest + self.remaining(yard), progress.balance_changes)
    }

    #[inline(always)]
    fn fits(&self, progress: &Progress) -> bool {
        progress.work_events <= self.max_work_events
            && progress.riders <= self.max_riders
            && (!DISTANCE_OR_YARD_RULES || progress.travel.train_distance <= self.longest_train)
    }

    /// A step that breaks a limit is followed only to learn whether a shadowed label should come back.
    #[inline(always)]
    fn dead_end(&self, progress: &Progress) -> bool {
        let fits = self.fits(progress);
        (!fits && !progress.was_aboard) || (!self.moves.delta_recovery && (progress.barred || !fits))
    }

    #[inline(always)]
    fn alight(&mut self, mut progress: Progress, step: Step, yard: YardId) {
        let instance = &self.design.model.instance;
        let overruns = progress.work_events > instance.rules.max_work_events
            || progress.riders > instance.rules.max_riders
            || (DISTANCE_OR_YARD_RULES && progress.travel.train_distance > self.design.model.longest_train());
        progress.cost += f64::from(u8::from(overruns)) * self.overrun_cost;
        if yard != self.block.destination {
            if progress.swaps >= self.block.max_swaps {
                return;
            }
            progress.swaps += u32::from(self.block.max_swaps < u32::MAX);
            progress.cost += instance.yards[yard].swap_of(self.block) + self.haste;
        }
        if !self.dead_end(&progress) && !self.is_bounded_out(&progress, yard, 0.0) {
            self.offer(progress, step, yard, Place::Ground);
        }
    }

    #[inline(always)]
    fn offer(&mut self, progress: Progress, step: Step, yard: YardId, place: Place) {
        let Progress { parent, cost, surcharge, swaps, work_events, riders, balance_changes, .. } = progress;
        let obstacle = match (self.fits(&progress), progress.barred) {
            (false, _) if !progress.was_aboard => return,
            (_, true) => Obstacle::Path,
            (false, _) => Obstacle::Train,
            _ => Obstacle::None,
        };
        let rebate = match place {
            Place::Ground => 0.0,
            Place::NewRun => self.rebate_at(yard, -1),
            _ if DISTANCE_OR_YARD_RULES => {
                self.rebate_at(yard, 1) + self.yard_share * self.yard(yard).terminal
            }
            _ => self.rebate_at(yard, 1),
        };
        let travel = DISTANCE_OR_YARD_RULES.then(|| {
            let reversal =
                if place == Place::Ground { 0.0 } else { self.yard_share * self.yard(yard).reversal };
            Travel { reversal, ..progress.travel }
        });
        let estimate = cost + self.remaining(yard) - rebate;
        let priority_bias = self.greediness * (f64::from(self.distances[yard]) - self.near).max(0.0);
        let label = Label {
            cost,
            estimate,
            priority_bias,
            parent,
            step,
            yard,
            place,
            obstacle,
            swaps,
            work_events,
            riders,
            balance_changes,
        };
        self.submit(label, travel);
        if surcharge > 0.0 {
            // A shadowed label with another past would pay less for this step.
            self.submit(
                Label {
                    cost: cost - surcharge,
                    estimate: estimate - surcharge,
                    obstacle: Obstacle::Path,
                    ..label
                },
                travel,
            );
        }
    }

    #[inline(always)]
    fn submit(&mut self, label: Label, travel: Option<Travel>) {
        if label.place == Place::Ground && label.yard == self.block.destination {
            self.labels.arrive(label, travel);
        } else {
            self.labels.offer(label, travel);
        }
    }
}
