//! The ways to take part of a design apart. Each leaves blocks waiting, and notes the runs that it touched.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::search::{group_size, weighted};
use crate::train_design::design::{HopId, RunId};
use crate::train_design::instance::BlockId;
use crate::train_design::plan::RouteId;
use crate::train_design::tuning::{RuinKind, TUNING};

impl Walker<'_> {
    /// Applies one ruin at random. None if it found nothing to work on.
    pub(crate) fn ruin(&mut self) -> Option<()> {
        if self.charge > 0.0 && self.random.random_bool(TUNING.replanning.revert_share) {
            return self.revert();
        }
        // These steps are slow. Where room is scarce, displacing does more.
        let is_minor = self.is_worth_sketching() || 100 * self.missed.len() < self.design().entries().len();
        let missed_share = TUNING.ruin.missed_shares[usize::from(is_minor)];
        let seed =
            self.seed_run().filter(|_| self.missed.is_empty() || !self.random.random_bool(missed_share));
        let Some(seed) = seed else { return self.make_way_for_missed() };
        self.ruin_around(seed)
    }

    pub(super) fn ruin_around(&mut self, seed: RunId) -> Option<()> {
        if self.change_price() > 0.0 && self.random.random_bool(TUNING.replanning.cancel_share) {
            self.kind = RuinKind::CancelTrain.name();
            return self.cancel_train(seed);
        }
        if self.has_small_blocks && self.random.random_bool(TUNING.ruin.stop_share) {
            return self.clear_stop(seed);
        }
        self.ruin_by(&TUNING.ruin.kinds, seed)
    }

    /// A ruin among the trains that leave a block's origin.
    pub(crate) fn make_room_for(&mut self, block: BlockId) -> Option<()> {
        let design = &self.dispatcher.design;
        let &hop = design.traffic(design.block(block).origin).departures.choose(&mut self.random)?;
        self.ruin_by(&TUNING.ruin.kinds, design.hop(hop).run)
    }

    /// A ruin that may let a run go, for when it has lost some of its load.
    pub(crate) fn try_to_spare(&mut self, seed: RunId) -> Option<()> {
        self.ruin_by(&TUNING.ruin.emptying_kinds, seed)
    }

    fn ruin_by<const N: usize>(&mut self, kinds: &[(RuinKind, u32); N], seed: RunId) -> Option<()> {
        let kind = weighted(&mut self.random, kinds);
        self.kind = kind.name();
        match kind {
            RuinKind::EmptyNearbyRuns => self.empty_nearby_runs(seed),
            RuinKind::LiftNearbyBlocks => self.lift_nearby_blocks(seed),
            RuinKind::EmptyPartOfTrain => self.empty_part_of_train(seed),
            RuinKind::OpenNearby => return self.open_nearby(seed),
            RuinKind::ClosePair => return self.close_pair(seed),
            RuinKind::Reroute => return self.reroute(seed),
            RuinKind::CancelTrain => return self.cancel_train(seed),
            RuinKind::RoundTrip => return self.add_round_trip(seed),
            RuinKind::CutAround => return self.cut_around(seed),
            RuinKind::ExchangeTails => return self.exchange_tails(seed),
        }
        if self.random.random_bool(TUNING.ruin.drop_empty_share) {
            self.drop_empty_runs();
        }
        Some(())
    }

    pub(crate) fn seed_run(&mut self) -> Option<RunId> {
        let design = &self.dispatcher.design;
        // Quiet yards are passed over more often, so that all runs have about the same chance.
        let near_focus = (0..20).map_while(|_| {
            let departures = &design.traffic(*self.focus.choose(&mut self.random)?).departures;
            Some(departures.get(self.random.random_range(0..departures.len().max(4))))
        });
        let hop = near_focus.flatten().next();
        hop.map(|&hop| design.hop(hop).run).or_else(|| design.open_runs().choose(&mut self.random).copied())
    }

    /// A hop that leaves from either end of `hop`; `hop` itself if there is none.
    pub(super) fn hop_near(&mut self, hop: HopId) -> HopId {
        let design = &self.dispatcher.design;
        let yard = if self.random.random() { design.hop(hop).from } else { design.hop(hop).to };
        design.traffic(yard).departures.choose(&mut self.random).copied().unwrap_or(hop)
    }

    /// An open run over the same segment the other way.
    fn twin_of(&mut self, run: RunId) -> Option<RunId> {
        let design = &self.dispatcher.design;
        let route = design.route_of(run);
        let leaving = || design.traffic(route.destination).departures.iter().map(|&hop| design.hop(hop).run);
        let twins = || leaving().filter(|&other| design.route_of(other).segment == route.segment);
        twins().nth(self.random.random_range(0..twins().count().max(1)))
    }

    pub(crate) fn lift(&mut self, block: BlockId) {
        if self.design().is_movable(block) {
            self.touch_trip(block);
            self.dispatcher.design.remove(block);
            self.waiting.push(block);
        }
    }

    pub(super) fn lift_one_from(&mut self, hop: HopId) {
        if let Some(&block) = self.dispatcher.design.load_of(hop).choose(&mut self.random) {
            self.lift(block);
        }
    }

    fn empty_run(&mut self, run: RunId) {
        self.touch(run);
        for hop in self.design().run(run).hops() {
            while let Some(&block) =
                self.design().load_of(hop).iter().rfind(|&&block| self.design().is_movable(block))
            {
                self.lift(block);
            }
        }
    }

    pub(super) fn close(&mut self, run: RunId) {
        if self.design().is_open(run) {
            self.empty_run(run);
        }
        if self.design().is_free(run) {
            self.dispatcher.design.cancel(run);
        }
    }

    pub(super) fn open(&mut self, route: RouteId) -> Option<RunId> {
        let run = self.design().can_open(route).then(|| self.dispatcher.design.open(route))?;
        self.touch(run);
        Some(run)
    }

    fn empty_nearby_runs(&mut self, seed: RunId) {
        let mut hop = self.design().run(seed).first;
        for _ in 0..self.random.random_range(1..=TUNING.ruin.most_emptied) {
            self.empty_run(self.design().hop(hop).run);
            hop = self.hop_near(hop);
        }
    }

    fn lift_nearby_blocks(&mut self, seed: RunId) {
        let mut hop = self.design().run(seed).first;
        for _ in 0..self.random.random_range(2..=8) {
            self.lift_one_from(hop);
            hop = self.hop_near(hop);
        }
    }

    /// Lifts all the blocks of a hop that begin or end at one of its yards: only together do they save the stop.
    fn clear_stop(&mut self, seed: RunId) -> Option<()> {
        self.kind = "clear a stop";
        let design = &self.dispatcher.design;
        let hops = || design.run(seed).hops();
        let hop = hops().nth(self.random.random_range(0..hops().count()))?;
        let yard = if self.random.random() { design.hop(hop).from } else { design.hop(hop).to };
        let is_local =
            |block: &BlockId| design.block(*block).origin == yard || design.block(*block).destination == yard;
        let local: Vec<_> = design.load_of(hop).iter().copied().filter(is_local).collect();
        local.into_iter().for_each(|block| self.lift(block));
        (!self.waiting.is_empty()).then_some(())
    }

    fn empty_part_of_train(&mut self, seed: RunId) {
        let mut next = Some(seed);
        for _ in 0..self.random.random_range(1..=TUNING.ruin.most_emptied) {
            let Some(run) = next else { break };
            next = self.design().run(run).next;
            self.empty_run(run);
        }
    }

    /// Opens a run beside `seed`, mostly with its way back, which keeps both balances.
    fn open_nearby(&mut self, seed: RunId) -> Option<()> {
        let hop = self.hop_near(self.design().run(seed).last);
        let boardings = &self.design().model.boardings[self.design().hop(hop).to];
        let route = boardings.choose(&mut self.random)?.0;
        self.open(route)?;
        self.attract(route);
        if self.random.random_bool(TUNING.ruin.return_run_share) && self.open(route.reversed()).is_some() {
            self.attract(route.reversed());
        }
        Some(())
    }

    /// Lifts some of the blocks that pass the yards of `route`, and for which it leads the right way.
    fn attract(&mut self, route: RouteId) {
        let design = &self.dispatcher.design;
        let path = &design.model.routes[route];
        self.crossing.clear();
        for &yard in &path.yards[..path.links.len()] {
            for &block in design.traffic(yard).departures.iter().flat_map(|&hop| design.load_of(hop)) {
                let distances = design.distances_for(block);
                if distances[path.destination] < distances[path.origin]
                    && self.crossing.len() < TUNING.ruin.most_attracted
                    && !self.crossing.contains(&block)
                {
                    self.crossing.push(block);
                }
            }
        }
        let share = self.random.random_range(0.3..1.0);
        for place in 0..self.crossing.len() {
            if self.random.random_bool(share) {
                self.lift(self.crossing[place]);
            }
        }
    }

    fn close_with_twin(&mut self, run: RunId, twin_too: bool) {
        self.close(run);
        if let Some(twin) = self.twin_of(run).filter(|_| twin_too) {
            self.close(twin);
        }
    }

    fn close_pair(&mut self, seed: RunId) -> Option<()> {
        self.close_with_twin(seed, true);
        if self.random.random() {
            let hop = self.hop_near(self.design().run(seed).first);
            self.empty_run(self.design().hop(hop).run);
        }
        Some(())
    }

    /// Closes all the runs of a train, and half the time those of one that goes on from its end.
    fn cancel_train(&mut self, seed: RunId) -> Option<()> {
        let design = &self.dispatcher.design;
        let mut runs: Vec<_> = design.runs_from(design.run(seed).train).collect();
        let starts = &design.traffic(design.route_of(*runs.last()?).destination).starts;
        let other = starts.choose(&mut self.random).filter(|_| self.random.random());
        runs.extend(other.into_iter().flat_map(|&train| design.runs_from(train)));
        runs.into_iter().for_each(|run| self.close(run));
        Some(())
    }

    /// Sends a train out and back after `seed`, which needs no terminal and keeps every balance.
    fn add_round_trip(&mut self, seed: RunId) -> Option<()> {
        let design = &self.dispatcher.design;
        let route = *design.model.departures[design.route_of(seed).destination].choose(&mut self.random)?;
        let (ahead, path) = (design.run(seed).next, &design.model.routes[route]);
        design.is_free(seed).then_some(())?;
        let is_served = |block: &BlockId| {
            let ends = [design.block(*block).origin, design.block(*block).destination];
            design.is_missed(*block) && path.yards[1..].iter().any(|yard| ends.contains(yard))
        };
        let missed =
            self.missed.iter().copied().filter(|block| is_served(block) && !self.waiting.contains(block));
        let missed: Vec<_> = missed.take(TUNING.ruin.usual_group).collect();
        self.waiting.extend(missed);
        self.touch(seed);
        self.uncouple(seed);
        let mut behind = seed;
        for run in [self.open(route)?, self.open(route.reversed())?].into_iter().chain(ahead) {
            self.couple(behind, run);
            behind = run;
        }
        self.attract(route);
        Some(())
    }

    /// Replaces one or two runs of a train by another chain of runs between the same yards.
    fn reroute(&mut self, seed: RunId) -> Option<()> {
        let second = self.design().run(seed).next.filter(|_| self.random.random());
        let chain = self.other_chain(seed, second)?;
        let both_ways = self.random.random();
        for run in [Some(seed), second].into_iter().flatten() {
            self.close_with_twin(run, both_ways);
        }
        for route in chain.into_iter().flatten() {
            for route in [Some(route), both_ways.then(|| route.reversed())].into_iter().flatten() {
                if self.open(route).is_some() && self.random.random_bool(0.2) {
                    self.attract(route);
                }
            }
        }
        Some(())
    }

    /// One of the chains of up to three routes that could stand in for `first` and `second`, all equally likely.
    fn other_chain(&mut self, first: RunId, second: Option<RunId>) -> Option<[Option<RouteId>; 3]> {
        let design = &self.dispatcher.design;
        let model = design.model;
        let (from, to) =
            (design.route_of(first).origin, design.route_of(second.unwrap_or(first)).destination);
        let length =
            design.route_of(first).distance + second.map_or(0.0, |run| design.route_of(run).distance);
        let (mut chosen, mut seen) = (None, 0_u32);
        let mut consider = |chain: [Option<RouteId>; 3]| {
            let distance: f64 = chain.iter().flatten().map(|&route| model.routes[route].distance).sum();
            if distance <= TUNING.ruin.longest_detour * length {
                seen += 1;
                if self.random.random_range(0..seen) == 0 {
                    chosen = Some(chain);
                }
            }
        };
        let end = |route: RouteId| model.routes[route].destination;
        for &a in model.departures[from].iter().filter(|&&a| a != design.run(first).route) {
            if end(a) == to {
                consider([Some(a), None, None]);
                continue;
            }
            for &b in model.departures[end(a)].iter().filter(|&&b| end(b) != from || from == to) {
                if end(b) == to {
                    consider([Some(a), Some(b), None]);
                    continue;
                }
                for &c in model.departures[end(b)].iter().filter(|&&c| end(c) == to) {
                    consider([Some(a), Some(b), Some(c)]);
                }
            }
        }
        chosen
    }

    /// Lets a few missed blocks go first, after clearing room along the way of one of them.
    fn make_way_for_missed(&mut self) -> Option<()> {
        self.kind = "make way for a missed block";
        let model = self.design().model;
        let block = *self.missed.choose(&mut self.random)?;
        if self.missed.len() > 1 && self.random.random_bool(TUNING.ruin.group_share) {
            let most = group_size(&mut self.random, TUNING.ruin.usual_group);
            return self.gather_group(block, most);
        }
        self.waiting.push(block);
        while self.random.random_bool(0.4) {
            let other = *self.missed.choose(&mut self.random)?;
            if !self.waiting.contains(&other) {
                self.waiting.push(other);
            }
        }
        self.favoured = self.waiting.len();
        let distances = self.design().distances_for(block);
        let share = self.random.random();
        let mut next = Some(self.design().block(block).origin);
        while let Some(yard) = next {
            let departures = &self.dispatcher.design.traffic(yard).departures;
            if let Some(&hop) = departures.choose(&mut self.random).filter(|_| self.random.random_bool(share))
            {
                let twin_too = self.random.random_bool(0.3);
                self.close_with_twin(self.design().hop(hop).run, twin_too);
            }
            let onward =
                model.boardings[yard].iter().map(|&(route, at)| model.routes[route].yards[at as usize + 1]);
            next = onward.min_by(|&a, &b| distances[a].total_cmp(&distances[b]));
            next = next.filter(|&next| distances[next] < distances[yard]);
        }
        Some(())
    }
}
