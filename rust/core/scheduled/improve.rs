//! The steps of `auto`: cancel, start or replace a few runs and blocks, and route the shipments that this touches.

use index_vec::{IndexVec, index_vec};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::design::{BlockId, Design, Plan};
use super::market::Bias;
use super::model::{CRUMB, HopId, Model, NodeId, RunId, ShipmentId, SlotId, span};
use super::router::Router;
use crate::search::hybrid::{Heat, Walk};
use crate::search::{Random, Watch, stream};

/// The most shipments in a graft.
const REGION: usize = 40;
/// Past this many blocks met, those that are not built are forgotten.
const MOST_BLOCKS_KNOWN: usize = 100_000;

#[derive(Clone)]
pub struct Walker<'m> {
    model: &'m Model,
    /// With the locks alone.
    blank: Design<'m>,
    design: Design<'m>,
    router: Router<'m>,
    random: Random,
    start: Option<&'m Plan>,
    prices_changes: bool,
    /// The shipments with cars to place, and those of them that steps start from.
    movable: Vec<ShipmentId>,
    region: Vec<ShipmentId>,
    unit: f64,
    /// The step in the making: whom it lifts, its prices, and the runs that it offers for nothing.
    lifted: Vec<ShipmentId>,
    bias: Bias,
    offered: Vec<RunId>,
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, start: Option<&'m Plan>, change_cost: f64) -> Self {
        let blank =
            start.map_or_else(|| Design::new(model), |plan| Design::priced_from(model, plan, change_cost));
        let movable: Vec<_> = blank.waiting.indices().filter(|&id| blank.waiting[id] > CRUMB).collect();
        Self {
            model,
            design: blank.clone(),
            blank,
            router: Router::new(model),
            random: stream(0, 0),
            start,
            prices_changes: change_cost > 0.0,
            region: movable.clone(),
            movable,
            unit: model.cost_unit(),
            lifted: Vec::new(),
            bias: Bias::NONE,
            offered: Vec::new(),
        }
    }

    fn load(&mut self, plan: &Plan) {
        self.design = self.blank.clone().with(plan);
    }

    fn some_block_of(&mut self, id: ShipmentId) -> Option<BlockId> {
        let trip = self.design.trips[id].choose(&mut self.random)?;
        Some(trip.steps.choose(&mut self.random)?.block)
    }

    fn some_run_under(&mut self, block: BlockId) -> RunId {
        let leg = self.design.blocks[block].legs.choose(&mut self.random).expect("a block has a leg");
        self.model.hops[leg[0]].run
    }

    /// A few periods either way, and more often few.
    fn drift(&mut self) -> i64 {
        let reach = if self.random.random_ratio(1, 6) { (self.model.rules.periods / 2).max(1) } else { 1 };
        self.random.random_range(-i64::from(reach)..=i64::from(reach))
    }

    /// A run that is running, or is not, and shares a link with this one at about the same time.
    fn run_near(&mut self, run: RunId, running: bool) -> Option<RunId> {
        (0..6).find_map(|_| {
            let (slot, _) = *self.model.runs[run].slots.choose(&mut self.random)?;
            let slot = SlotId::from_raw(self.model.turn(slot.raw(), self.drift()));
            let suits = |other: &&RunId| **other != run && self.design.runs(**other) == running;
            let others = || self.model.slot_runs[slot].iter().filter(suits);
            others().nth(self.random.random_range(0..others().count().max(1))).copied()
        })
    }

    /// Of a few runs that are not running, the one with the most halts in common with those that are cancelled.
    fn stand_in(&mut self, run: RunId) -> Option<RunId> {
        let model = self.model;
        let halts = |run: RunId| {
            let hops = model.runs[run].hops;
            span(hops)
                .map(|hop| model.hops[hop].to)
                .chain([model.hops[hops[0]].from])
                .map(|at| model.yard(at))
        };
        let draws = self.random.random_range(1..=6);
        let drawn: Vec<_> = (0..draws).filter_map(|_| self.run_near(run, false)).collect();
        let is_wanted = |yard| self.bias.barred_runs.iter().any(|&run| halts(run).any(|halt| halt == yard));
        let merit = |&run: &RunId| halts(run).map(|yard| if is_wanted(yard) { 2 } else { -1 }).sum::<i32>();
        drawn.into_iter().max_by_key(merit)
    }

    fn lift_block(&mut self, block: BlockId) {
        self.lifted.extend(&self.design.blocks[block].riders);
    }

    fn cancel(&mut self, run: RunId) {
        self.bias.barred_runs.push(run);
        for &block in &self.design.hauled[run] {
            self.lifted.extend(&self.design.blocks[block].riders);
        }
    }

    /// Offers a run for nothing, and cancels others where a link has no room for it.
    fn offer(&mut self, run: RunId) {
        for &(slot, uses) in &self.model.runs[run].slots {
            let there = || self.model.slot_runs[slot].iter().filter(|&&other| self.design.runs(other));
            let is_full = self.design.trains[slot] + uses > self.model.slot_limits[slot];
            if is_full && !there().any(|other| self.bias.barred_runs.contains(other)) {
                let chosen = self.random.random_range(0..there().count().max(1));
                if let Some(&other) = there().nth(chosen) {
                    self.cancel(other);
                }
            }
        }
        self.offered.push(run);
    }

    /// Lifts one shipment of a block or, now and then, all of them.
    fn lift_from(&mut self, blocks: impl for<'d> Fn(&'d Design) -> &'d [BlockId]) {
        let Some(&block) = blocks(&self.design).choose(&mut self.random) else { return };
        if self.random.random_ratio(1, 3) {
            self.lift_block(block);
        } else {
            self.lifted.extend(self.design.blocks[block].riders.choose(&mut self.random));
        }
    }

    /// Lifts shipments from this run and from those beside it.
    fn lift_around_run(&mut self, run: RunId, draws: usize) {
        for _ in 0..draws {
            let stays = self.design.runs(run) && self.random.random_ratio(1, 3);
            if let Some(other) = if stays { Some(run) } else { self.run_near(run, true) } {
                self.lift_from(|design| &design.hauled[other]);
            }
        }
    }

    /// Lifts shipments that leave this yard at about this time.
    fn lift_around_node(&mut self, node: NodeId, draws: usize) {
        for _ in 0..draws {
            let node = self.model.later(node, self.drift());
            self.lift_from(|design| &design.leaving[node]);
        }
    }

    /// For a shipment with cars left behind: makes room where it starts or where it ends.
    fn make_room(&mut self, id: ShipmentId) {
        let (model, shipment) = (self.model, self.model.instance.shipments[id]);
        let yard = if self.random.random_ratio(2, 3) { shipment.origin } else { shipment.destination };
        let within = shipment.max_periods.clamp(1, model.rules.periods);
        let node = model.node(yard, shipment.ready + self.random.random_range(1..=within));
        if yard == shipment.origin {
            let draws = self.random.random_range(0..=4);
            self.lift_around_node(node, draws);
        }
        let toward = |hop: &&HopId| model.yard(model.hops[**hop].to) == yard;
        let hop = if yard == shipment.origin {
            model.departing[node].choose(&mut self.random)
        } else {
            (0..20).find_map(|_| model.departing.raw.choose(&mut self.random)?.iter().find(toward))
        };
        if let Some(run) = hop.map(|&hop| model.hops[hop].run).filter(|_| self.random.random()) {
            if !self.design.runs(run) {
                self.offer(run);
            }
            self.lift_around_run(run, 2);
        }
        // Others that are left behind may share the cost of a new run.
        for _ in 0..8 {
            let other = *self.movable.choose(&mut self.random).expect("this shipment is movable");
            self.lifted.extend(Some(other).filter(|&other| self.design.waiting[other] > CRUMB));
        }
    }

    fn ruin(&mut self, id: ShipmentId) {
        let is_short = self.design.waiting[id] > CRUMB && self.random.random();
        let Some(block) = self.some_block_of(id).filter(|_| !is_short) else {
            self.lifted.push(id);
            return self.make_room(id);
        };
        let (run, node) = (self.some_run_under(block), self.design.blocks[block].from);
        let draws = self.random.random_range(0..=2);
        match self.random.random_range(0..100) {
            0..27 => {
                self.lifted.push(id);
                self.lift_around_run(run, draws + 1);
            }
            27..49 => {
                self.lifted.push(id);
                self.lift_around_node(node, draws + 1);
            }
            49..63 => {
                self.lift_block(block);
                self.bias.barred_node = Some(node).filter(|_| self.random.random());
                self.lift_around_node(node, draws / 2);
                self.lift_around_run(run, draws / 2);
            }
            63..72 => {
                self.cancel(run);
                self.lift_around_run(run, draws);
            }
            72..78 => {
                self.cancel(run);
                let periods = self.drift();
                let moved = self.model.shifted(run, periods).filter(|&other| !self.design.runs(other));
                moved.into_iter().for_each(|other| self.offer(other));
                self.lift_around_run(run, draws);
            }
            kind @ 78..96 => {
                self.cancel(run);
                let second = self.run_near(run, true).filter(|_| kind >= 89);
                second.into_iter().for_each(|other| self.cancel(other));
                if let Some(other) = self.stand_in(run).filter(|_| kind < 93) {
                    self.offer(other);
                    self.lift_around_run(other, draws);
                }
            }
            _ => {
                self.lifted.push(id);
                if let Some(other) = self.run_near(run, false) {
                    self.offer(other);
                    self.lift_around_run(other, draws + 3);
                }
            }
        }
    }

    /// Routes all of `lifted` again. It gives up once the cost is likely to pass `ceiling`, and then returns false.
    fn recreate(&mut self, ceiling: f64) -> bool {
        let (model, shipments) = (self.model, &self.model.instance.shipments);
        self.lifted.sort_unstable();
        self.lifted.dedup();
        self.lifted.shuffle(&mut self.random);
        match self.random.random_range(0..4) {
            0 => self.lifted.sort_by(|&a, &b| shipments[b].cars.total_cmp(&shipments[a].cars)),
            1 => self.lifted.sort_by_key(|&id| shipments[id].max_periods),
            _ => {}
        }
        // Until a shipment is routed, its cars count at a price between their least and their last.
        let trust = self.random.random_range(0.6..1.0);
        let hope = |&id: &ShipmentId| {
            let (shipment, trips) = (&shipments[id], &self.design.trips[id]);
            let least = model.to_go[shipment.destination][shipment.origin].cost
                + model.rules.car_period_cost
                + model.instance.yards[shipment.origin].sorting_cost;
            let dearer = trips.iter().map(|trip| trip.cars * (self.design.price(id, &trip.steps).0 - least));
            least + trust * dearer.sum::<f64>() / shipment.cars
        };
        let haste = if self.random.random_ratio(1, 40) { 1.0 } else { self.random.random_range(1.0..1.8) };
        self.router.haste = haste;
        let hopes: Vec<_> = self.lifted.iter().map(hope).collect();
        self.lifted.iter().for_each(|&id| self.design.lift(id));
        self.offered.iter().for_each(|&run| self.design.hold_run(run, true));
        let wholeness = if self.random.random_ratio(1, 3) { 0.5 } else { 1.0 };
        let relief = |design: &Design, id: ShipmentId, hope: f64| {
            (design.shortfall(design.waiting[id]) - hope * design.waiting[id]).max(0.0)
        };
        let mut to_come: f64 =
            self.lifted.iter().zip(&hopes).map(|(&id, &hope)| relief(&self.design, id, hope)).sum();
        let is_hopeful = self.lifted.iter().zip(&hopes).all(|(&id, &hope)| {
            to_come -= relief(&self.design, id, hope);
            // A start's runs and blocks can cost less than nothing, when changes have a price.
            let slack = |design: &Design| {
                let idle = self.offered.iter().filter(|&&run| design.hauled[run].is_empty());
                let idle: f64 = idle.map(|&run| design.run_costs[run]).sum();
                if self.prices_changes { f64::INFINITY } else { ceiling - design.cost() + idle + to_come }
            };
            let limit = |design: &Design| {
                let spare = slack(design) + relief(design, id, hope);
                haste * hope + 1.5 * spare / design.waiting[id]
            };
            self.router.place_below(
                &mut self.design,
                id,
                &self.bias,
                self.random.random_bool(wholeness),
                limit,
            );
            slack(&self.design) >= 0.0
        });
        self.offered.drain(..).for_each(|run| self.design.hold_run(run, false));
        self.lifted.clear();
        self.router.haste = 1.0;
        is_hopeful
    }

    fn forget_bias(&mut self) {
        self.bias.barred_runs.clear();
        (self.bias.run_share, self.bias.block_share, self.bias.barred_node) = (1.0, 1.0, None);
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    const FOUNDER_STEPS: f64 = 2500.0;

    fn size(&self) -> usize {
        self.movable.len()
    }

    fn usual_steps(&self) -> u64 {
        let size = self.size() as u64;
        (200 * size * size).clamp(20_000, 300_000.max(300 * size))
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        self.restore(self.start.unwrap_or(&Plan::default()));
        let (before, mut order) = (self.design.rank(), self.movable.clone());
        order.shuffle(&mut self.random);
        // The first cars on a run should not have to pay for all of it.
        let bias = Bias { run_share: if self.start.is_some() { 1.0 } else { 0.12 }, ..Bias::NONE };
        // Even a search with no time gets some, for a plan that is not empty.
        for id in order.into_iter().take_while(|_| watch.halted().is_none() || watch.seconds() < 0.3) {
            self.router.place(&mut self.design, id, &bias, true);
        }
        if self.design.rank() > before {
            self.design.revert();
        }
        self.design.commit();
    }

    fn restore(&mut self, plan: &Plan) {
        self.load(plan);
        self.region.clone_from(&self.movable);
    }

    /// Takes the donor's trips for a chain of shipments that share runs, in its plan or in this one.
    fn graft(&mut self, donor: &Plan) -> usize {
        let theirs = self.blank.clone().with(donor);
        let mut region = Vec::from_iter(self.movable.choose(&mut self.random).copied());
        let mut is_in: IndexVec<ShipmentId, bool> = index_vec![false; self.design.trips.len()];
        is_in[region[0]] = true;
        let wanted = self.random.random_range(1..=REGION.min(self.movable.len()));
        for draw in 0..4 * wanted {
            let (design, member) = ([&theirs, &self.design][draw % 2], region[draw / 2 % region.len()]);
            let steps = design.trips[member].iter().flat_map(|trip| &trip.steps);
            let runs =
                steps.flat_map(|step| &design.blocks[step.block].legs).map(|leg| self.model.hops[leg[0]].run);
            for &other in runs.flat_map(|run| &design.hauled[run]).flat_map(|&id| &design.blocks[id].riders) {
                region.extend(Some(other).filter(|&other| !std::mem::replace(&mut is_in[other], true)));
            }
            if region.len() >= wanted {
                break;
            }
        }
        region.iter().for_each(|&id| self.design.lift(id));
        self.design.adopt(donor, |id| is_in[id]);
        region.iter().for_each(|&id| self.router.place(&mut self.design, id, &Bias::NONE, true));
        self.design.commit();
        self.region = region;
        self.region.len()
    }

    fn step(&mut self, heat: Heat) {
        let Some(&id) = self.region.choose(&mut self.random) else { return };
        let ceiling = self.design.cost() + heat.leeway(&mut self.random) * self.unit;
        self.forget_bias();
        if self.random.random() {
            self.bias.run_share = self.random.random_range(0.15..1.0);
        }
        if self.random.random() {
            self.bias.block_share = self.random.random_range(0.0..1.5);
        }
        self.ruin(id);
        if self.recreate(ceiling) && self.design.keeps_limits() && self.design.cost() <= ceiling {
            self.design.commit();
        } else {
            self.design.revert();
        }
        if self.design.blocks.len() > MOST_BLOCKS_KNOWN + 10 * self.movable.len() {
            self.snapshot();
        }
    }

    fn cost(&self) -> f64 {
        self.design.rank()
    }

    fn is_feasible(&self) -> bool {
        self.design.is_feasible()
    }

    fn snapshot(&mut self) -> (f64, Plan) {
        let plan = self.design.plan();
        self.load(&plan);
        (self.cost(), plan)
    }
}
