//! The steps of `auto`: cancel, start or replace a few departures and blocks, and route the shipments that
//! this touches.

mod groups;
mod ruin;
mod shared;

use index_vec::{IndexVec, index_vec};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::design::{Costs, Design};
use super::instance::ShipmentId;
use super::marginal::Bias;
use super::model::{Model, NEGLIGIBLE_CARS};
use super::plan::{DepartureId, Plan};
use super::router::Router;
use super::tuning::TUNING;
use crate::SortByNumber;
use crate::search::{Heat, Random, Together, Walk, Watch, stream, together};

/// What a step may add to the cost, with departures at a discount.
#[derive(Clone, Copy)]
struct Test {
    leeway: f64,
    discount: f64,
}

impl Test {
    fn passes(self, before: Costs, design: &Design) -> bool {
        let rise =
            design.cost() - before.total() - self.discount * (design.costs.departures - before.departures);
        design.keeps_limits() && rise <= self.leeway
    }
}

#[derive(Clone)]
pub struct Walker<'m> {
    model: &'m Model,
    /// With the locks alone.
    empty: Design<'m>,
    design: Design<'m>,
    router: Router<'m>,
    random: Random,
    start: Option<&'m Plan>,
    prices_changes: bool,
    /// The shipments with cars to place, and those of them that steps start from.
    movable: Vec<ShipmentId>,
    region: Vec<ShipmentId>,
    unit: f64,
    /// The step in the making: whom it lifts, its prices, and the departures that it offers for nothing.
    lifted: Vec<ShipmentId>,
    bias: Bias,
    offered: Vec<DepartureId>,
    /// If only the first so many shipments have those prices, and the rest the true ones.
    discounted: Option<usize>,
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, start: Option<&'m (Plan, f64)>) -> Self {
        let (start, change_cost) = (start.map(|start| &start.0), start.map_or(0.0, |start| start.1));
        let empty =
            start.map_or_else(|| Design::new(model), |plan| Design::priced_from(model, plan, change_cost));
        let movable: Vec<_> =
            empty.waiting.indices().filter(|&id| empty.waiting[id] > NEGLIGIBLE_CARS).collect();
        Self {
            model,
            design: empty.clone(),
            empty,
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
            discounted: None,
        }
    }

    fn load(&mut self, plan: &Plan) {
        self.design = self.empty.clone().with(plan);
    }

    /// Routes all of `lifted` again. It gives up once the cost is likely to pass `ceiling`, and then returns false.
    fn recreate(&mut self, ceiling: f64, watch: &Watch) -> bool {
        let (model, shipments) = (self.model, &self.model.instance.shipments);
        self.lifted.sort_unstable();
        self.lifted.dedup();
        self.lifted.shuffle(&mut self.random);
        match self.random.random_range(0..4) {
            0 => self.lifted.sort_by(|&a, &b| shipments[b].cars.total_cmp(&shipments[a].cars)),
            1 => self.lifted.sort_by_number(|&id| shipments[id].max_periods.into()),
            _ => {}
        }
        // Until a shipment is routed, its cars count at a price between their least and their last.
        let last_price_weight = self.random.random_range(0.6..1.0);
        let expected_cost = |&id: &ShipmentId| {
            let (shipment, trips) = (&shipments[id], &self.design.trips[id]);
            let least = model.to_go(shipment.destination)[shipment.origin].cost
                + model.rules.car_period_cost
                + model.instance.yards[shipment.origin].sorting_cost;
            let dearer = trips.iter().map(|trip| trip.cars * (self.design.price(id, &trip.steps).0 - least));
            least + last_price_weight * dearer.sum::<f64>() / shipment.cars
        };
        let heuristic_weight = if self.random.random_ratio(1, TUNING.recreate.exact_one_in) {
            1.0
        } else {
            self.random.random_range(TUNING.recreate.heuristic_weights)
        };
        self.router.heuristic_weight = heuristic_weight;
        let expected_costs: Vec<_> = self.lifted.iter().map(expected_cost).collect();
        self.lifted.iter().for_each(|&id| self.design.lift(id));
        self.offered.iter().for_each(|&departure| self.design.hold_departure(departure, true));
        let true_prices = Bias::NONE;
        let unsplit_chance = if self.random.random_ratio(1, 3) { 0.5 } else { 1.0 };
        let relief = |design: &Design, id: ShipmentId, expected_cost: f64| {
            (design.shortfall(design.waiting[id]) - expected_cost * design.waiting[id]).max(0.0)
        };
        let mut to_come: f64 = self
            .lifted
            .iter()
            .zip(&expected_costs)
            .map(|(&id, &expected_cost)| relief(&self.design, id, expected_cost))
            .sum();
        let may_pass =
            self.lifted.iter().zip(&expected_costs).enumerate().all(|(count, (&id, &expected_cost))| {
                if count > 8 && watch.halted().is_some() {
                    return false;
                }
                to_come -= relief(&self.design, id, expected_cost);
                // A start's departures and blocks can cost less than nothing, when changes have a price.
                let slack = |design: &Design| {
                    let idle = self.offered.iter().filter(|&&departure| design.hauled[departure].is_empty());
                    let idle: f64 = idle.map(|&departure| design.departure_costs[departure]).sum();
                    if self.prices_changes { f64::INFINITY } else { ceiling - design.cost() + idle + to_come }
                };
                let limit = |design: &Design| {
                    let spare = slack(design) + relief(design, id, expected_cost);
                    heuristic_weight * expected_cost + 1.5 * spare / design.waiting[id]
                };
                self.router.place_below(
                    &mut self.design,
                    id,
                    if self.discounted.is_some_and(|discounted| count >= discounted) {
                        &true_prices
                    } else {
                        &self.bias
                    },
                    self.random.random_bool(unsplit_chance),
                    limit,
                );
                slack(&self.design) >= 0.0
            });
        self.offered.drain(..).for_each(|departure| self.design.hold_departure(departure, false));
        self.lifted.clear();
        self.router.heuristic_weight = 1.0;
        may_pass
    }

    /// Builds a design from the start, if any. Returns the share of the shipments that it had time for.
    fn place_all(&mut self, departure_share: f64, watch: &Watch) -> f64 {
        self.restore(self.start.unwrap_or(&Plan::default()));
        let (before, mut order) = (self.design.rank(), self.movable.clone());
        order.shuffle(&mut self.random);
        let bias =
            Bias { departure_share: if self.start.is_some() { 1.0 } else { departure_share }, ..Bias::NONE };
        let in_time = order.iter().take_while(|_| watch.halted().is_none());
        let count = in_time.map(|&id| self.router.place(&mut self.design, id, &bias, true)).count();
        if self.design.rank() > before {
            self.design.revert();
        }
        self.design.commit();
        self.router.heuristic_weight = 1.0;
        if count == order.len() { 1.0 } else { count as f64 / order.len() as f64 }
    }

    /// Makes one step, which begins with `ruin`, and keeps it if `heat` allows.
    fn attempt(&mut self, heat: Heat, watch: &Watch, ruin: impl FnOnce(&mut Self)) {
        let test = self.test_at(heat);
        if self.propose(test, watch, ruin) { self.design.commit() } else { self.design.revert() }
    }

    fn test_at(&mut self, heat: Heat) -> Test {
        let early = if self.prices_changes { 0.0 } else { heat.early };
        Test { leeway: heat.threshold(&mut self.random) * self.unit, discount: TUNING.early_discount * early }
    }

    /// Makes a step that is yet to be committed or reverted. True if it passes the test.
    fn propose(&mut self, test: Test, watch: &Watch, ruin: impl FnOnce(&mut Self)) -> bool {
        if self.design.blocks.len() > TUNING.most_blocks_known + 10 * self.movable.len() {
            self.snapshot();
        }
        let before = self.design.costs;
        // A step that starts a departure can pass at a higher cost.
        let ceiling = self.design.cost() + test.leeway + 0.5 * test.discount * self.unit;
        self.forget_bias();
        if self.random.random() {
            self.bias.departure_share = self.random.random_range(0.15..1.0);
        }
        if self.random.random() {
            self.bias.block_share = self.random.random_range(0.0..1.5);
        }
        ruin(self);
        // Cars that are left behind need every way that there is.
        let is_thorough = self.lifted.iter().any(|&id| self.design.waiting[id] > NEGLIGIBLE_CARS);
        self.bias.starts_departures = is_thorough || self.random.random_bool(TUNING.recreate.starting_share);
        self.bias.fragments = is_thorough || self.random.random_bool(TUNING.recreate.small_trip_share);
        self.recreate(ceiling, watch) && test.passes(before, &self.design)
    }

    fn seed(&mut self) -> Option<ShipmentId> {
        self.region.choose(&mut self.random).copied()
    }

    fn forget_bias(&mut self) {
        self.discounted = None;
        self.bias.barred_departures.clear();
        (self.bias.departure_share, self.bias.block_share, self.bias.barred_node) = (1.0, 1.0, None);
    }
}

impl Walk for Walker<'_> {
    type Solution = Plan;

    const TOGETHER: Option<Together<Self>> = Some(together::anneal);

    fn size(&self) -> usize {
        self.movable.len()
    }

    fn usual_steps(&self) -> u64 {
        let size = self.size() as u64;
        (200 * size * size).clamp(20_000, 300_000.max(300 * size))
    }

    fn founder_steps(&self) -> f64 {
        TUNING.founder_steps
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
    }

    fn construct(&mut self, watch: &Watch) {
        self.place_all(TUNING.founder_departure_share, watch);
    }

    fn construct_first(&mut self, watch: &Watch) -> f64 {
        self.router.heuristic_weight = if self.movable.len() > TUNING.first_plan.many_shipments {
            TUNING.first_plan.heuristic_weight
        } else {
            1.0
        };
        let share = self.place_all(TUNING.first_plan.departure_share, watch);
        self.serve_waiting_groups(watch);
        share
    }

    fn restore(&mut self, plan: &Plan) {
        self.load(plan);
        self.region.clone_from(&self.movable);
    }

    /// Takes the donor's trips for a chain of shipments that share departures, in its plan or in this one.
    fn graft(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let theirs = self.empty.clone().with(donor);
        let mut region = Vec::from_iter(self.movable.choose(&mut self.random).copied());
        let mut is_in: IndexVec<ShipmentId, bool> = index_vec![false; self.design.trips.len()];
        is_in[region[0]] = true;
        let wanted = self.random.random_range(1..=TUNING.most_grafted.min(self.movable.len()));
        for draw in 0..4 * wanted {
            let (design, member) = ([&theirs, &self.design][draw % 2], region[draw / 2 % region.len()]);
            let steps = design.trips[member].iter().flat_map(|trip| &trip.steps);
            let departures = steps
                .flat_map(|step| &design.blocks[step.block].legs)
                .map(|leg| self.model.hops[leg[0]].departure);
            for &other in departures
                .flat_map(|departure| &design.hauled[departure])
                .flat_map(|&id| &design.blocks[id].riders)
            {
                region.extend(Some(other).filter(|&other| !std::mem::replace(&mut is_in[other], true)));
            }
            if region.len() >= wanted {
                break;
            }
        }
        region.iter().for_each(|&id| self.design.lift(id));
        self.design.adopt(donor, |id| is_in[id]);
        region
            .iter()
            .take_while(|_| watch.halted().is_none())
            .for_each(|&id| self.router.place(&mut self.design, id, &Bias::NONE, true));
        self.design.commit();
        self.region = region;
        self.region.len()
    }

    fn step(&mut self, heat: Heat, watch: &Watch) {
        let Some(id) = self.seed() else { return };
        self.attempt(heat, watch, |walker| walker.ruin(id));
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
