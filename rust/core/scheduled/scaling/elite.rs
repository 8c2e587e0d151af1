//! The reference set of feasible plans, which sliding fills (section 5.3) and ellipsoidal search improves (5.4).

use std::collections::BTreeSet;

use super::memory::Memory;
use super::{Settings, Solver};
use crate::SortByNumber;
use crate::scheduled::design::Design;
use crate::scheduled::marginal::complete;
use crate::scheduled::model::Model;
use crate::scheduled::plan::{BlockId, Leg, Plan};
use crate::scheduled::program::{Program, near};
use crate::scheduled::tuning::SCALING;
use crate::search::Watch;

struct Member {
    number: usize,
    cost: f64,
    plan: Plan,
}

pub struct Elite<'a> {
    model: &'a Model,
    settings: Settings,
    solver: Solver<'a>,
    watch: &'a Watch,
    first: Member,
    /// Cheapest first.
    members: Vec<Member>,
    added: usize,
    /// The pairs of members whose ellipsoids have been searched.
    searched: BTreeSet<[usize; 2]>,
}

/// The departures and blocks that one plan has and the other has not.
fn distance(a: &Plan, b: &Plan) -> usize {
    let departures = |plan: &Plan| BTreeSet::from_iter(plan.departures.clone());
    let blocks = |plan: &Plan| -> BTreeSet<_> {
        plan.blocks.iter().flat_map(|(legs, copies)| (0..*copies).map(|copy| (legs.clone(), copy))).collect()
    };
    departures(a).symmetric_difference(&departures(b)).count()
        + blocks(a).symmetric_difference(&blocks(b)).count()
}

/// The same block so many periods later, if its services run then.
fn shifted(model: &Model, legs: &[Leg], periods: i64) -> Option<Vec<Leg>> {
    let shift = |leg: &Leg| {
        let departure = model.hops[leg[0]].departure;
        let (old, new) = (
            model.departures[departure].hops[0],
            model.departures[model.shifted(departure, periods)?].hops[0],
        );
        Some(leg.map(|hop| new + (hop - old)))
    };
    legs.iter().map(shift).collect()
}

impl<'a> Elite<'a> {
    pub fn new(
        model: &'a Model,
        first: &Plan,
        settings: Settings,
        solver: Solver<'a>,
        watch: &'a Watch,
    ) -> Self {
        let first = Member { number: 0, cost: Design::new(model).with(first).rank(), plan: first.clone() };
        Self {
            model,
            settings,
            solver,
            watch,
            first,
            members: Vec::new(),
            added: 0,
            searched: BTreeSet::new(),
        }
    }

    pub fn into_best(self) -> (f64, Plan) {
        let best =
            self.members.into_iter().next().filter(|best| best.cost < self.first.cost).unwrap_or(self.first);
        (best.cost, best.plan)
    }

    /// False if the plan is infeasible, or no better than the same cost already there.
    fn add(&mut self, design: &Design) -> bool {
        let cost = design.cost();
        if !design.is_feasible()
            || self.members.iter().any(|member| (member.cost - cost).abs() <= 1e-9 * cost)
        {
            return false;
        }
        let plan = design.plan();
        if cost < self.first.cost {
            self.watch.record(cost, &plan);
        }
        self.added += 1;
        self.members.push(Member { number: self.added, cost, plan });
        self.members.sort_by_number(|each| each.cost);
        self.members.truncate(SCALING.elite_plans);
        true
    }

    fn solve(&self, program: &Program) -> Option<Design<'a>> {
        let left = self.watch.limits.seconds.map_or(f64::INFINITY, |limit| limit - self.watch.seconds());
        let seconds = self.settings.exact_seconds.min(0.8 * left);
        let values = self.watch.halted().is_none().then(|| (self.solver)(&program.matrix, seconds))??;
        Some(program.read(self.model, &values))
    }

    /// Makes feasible plans of a solution of the relaxed problem. False if that leaves more cars behind.
    pub fn restore(&mut self, relaxed: &Plan) -> bool {
        // What fits of it, with the rest sent greedily, gives the solver a solution to begin with.
        let mut best = complete(self.model, relaxed, || self.watch.halted().is_some());
        self.add(&best);
        let mut around = Some(relaxed.clone()).filter(|_| self.settings.sliding);
        while let Some(plan) = around.take() {
            if let Some(slid) =
                self.slide(&plan, &best).filter(|slid| slid.rank() < best.rank() * (1.0 - 1e-6))
            {
                self.add(&slid);
                (around, best) = (Some(slid.plan()), slid);
            }
        }
        let carried = |plan: &Plan| plan.trips.iter().map(|(_, trip)| trip.cars).sum::<f64>();
        carried(&best.plan()) >= carried(relaxed) - 1e-6
    }

    /// Solves the model on the blocks of `plan` and their parallel neighbours, and on those of `start`.
    fn slide(&self, plan: &Plan, start: &Design<'a>) -> Option<Design<'a>> {
        let mut start = start.clone();
        let neighbours =
            plan.blocks.iter().flat_map(|(legs, _)| [-1, 1].map(|by| shifted(self.model, legs, by)));
        let own = plan.blocks.iter().map(|(legs, _)| legs.clone());
        let mut blocks: Vec<_> = own.chain(neighbours.flatten()).map(|legs| start.number(&legs)).collect();
        blocks.extend(start.built());
        let mut program =
            Program::new(&start.emptied(), &blocks, &near(&start, 1.0), self.settings.max_variables)?;
        program.start_from(&start);
        self.solve(&program)
    }

    /// `known` numbers the blocks as `memory` does.
    pub fn explore(&mut self, known: &Design, memory: &Memory) {
        while let Some((guiding, others)) = self.members.split_first() {
            let fresh = (1..)
                .zip(others)
                .filter(|(_, other)| !self.searched.contains(&[guiding.number, other.number]));
            let farthest = fresh.map(|(place, other)| (distance(&guiding.plan, &other.plan), place)).max();
            let Some((apart, place)) = farthest else { return };
            let (guiding, initial) = (&self.members[0], &self.members[place]);
            let steady =
                memory.steadiest().into_iter().map(|number| &known.blocks[BlockId::new(number)].legs);
            let found = self.ellipsoid(&initial.plan, &guiding.plan, apart, steady);
            let cost = guiding.cost;
            self.searched.insert([guiding.number, initial.number]);
            self.members.remove(place);
            if !found.is_some_and(|found| self.add(&found) && found.cost() < cost) {
                return;
            }
        }
    }

    fn ellipsoid<'l>(
        &self,
        initial: &Plan,
        guiding: &Plan,
        apart: usize,
        steady: impl Iterator<Item = &'l Vec<Leg>>,
    ) -> Option<Design<'a>> {
        // All three designs number their blocks alike.
        let mut base = Design::new(self.model);
        let mut blocks: Vec<_> =
            initial.blocks.iter().chain(&guiding.blocks).map(|(legs, _)| base.number(legs)).collect();
        let extra = (self.settings.extra_blocks * guiding.blocks.len() as f64) as usize;
        blocks.extend(steady.take(extra).map(|legs| base.number(legs)));
        let (initial, guiding) = (base.clone().with(initial), base.clone().with(guiding));
        for block in guiding.built() {
            let copies = guiding.blocks[block].copies.min(initial.blocks[block].copies);
            base.hold_block(block, copies.max(base.blocks[block].held));
        }
        for (id, trips) in guiding.trips.iter_enumerated() {
            trips
                .iter()
                .filter(|trip| initial.trips[id].contains(trip))
                .for_each(|trip| base.fix(id, trip.clone()));
        }
        let limits = [near(&initial, 1.0), near(&guiding, 1.0)];
        let limit = |id, cheapest| limits[0](id, cheapest).max(limits[1](id, cheapest));
        let mut program = Program::new(&base, &blocks, &limit, self.settings.max_variables)?;
        program.keep_near(&initial, apart);
        program.start_from(&guiding);
        self.solve(&program)
    }
}
