//! A plan that can be changed and changed back. Trips are put in and taken out; blocks and runs follow from them.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};

use super::model::{CRUMB, HopId, Model, NodeId, RunId, ShipmentId, SlotId, span};
use crate::{TOLERANCE, take_out};

index_type!(
    /// A block's route in space and time. It may be built several times over.
    BlockId
);

/// The first and last hop that a block rides on one run.
pub type Leg = [HopId; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub wait: u32,
    pub block: BlockId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trip {
    pub cars: f64,
    pub steps: Vec<Step>,
}

/// Its trips number their blocks by `blocks`, which have their legs and how many of each are built.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub runs: Vec<RunId>,
    pub blocks: IndexVec<BlockId, (Vec<Leg>, u32)>,
    pub trips: Vec<(ShipmentId, Trip)>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub legs: Vec<Leg>,
    pub from: NodeId,
    pub to: NodeId,
    pub periods: u32,
    /// Time, distance and transfers.
    pub per_car: f64,
    pub fixed_cost: f64,
    pub load: f64,
    /// The fewest that hold the load, but no fewer than `held`.
    pub copies: u32,
    pub held: u32,
    /// How many the plan in force builds.
    standing: u32,
    /// A shipment for each trip in it, fixed trips aside.
    pub riders: Vec<ShipmentId>,
}

impl Block {
    pub fn hops(&self) -> impl Iterator<Item = HopId> + Clone {
        self.legs.iter().flat_map(|&leg| span(leg))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Costs {
    pub cars: f64,
    pub blocks: f64,
    pub runs: f64,
    pub unserved: f64,
}

#[derive(Clone, Debug)]
enum Entry {
    Sent(ShipmentId),
    Lifted(ShipmentId, Trip),
}

#[derive(Clone, Debug)]
pub struct Design<'m> {
    pub model: &'m Model,
    /// Every block met so far, built or not.
    pub blocks: IndexVec<BlockId, Block>,
    numbers: HashMap<Vec<Leg>, BlockId>,
    pub trips: IndexVec<ShipmentId, Vec<Trip>>,
    /// Trips that cannot be lifted.
    pub fixed: Vec<(ShipmentId, Trip)>,
    pub waiting: IndexVec<ShipmentId, f64>,
    /// The blocks that are built, and the hops of the runs that run.
    pub leaving: IndexVec<NodeId, Vec<BlockId>>,
    pub running: IndexVec<NodeId, Vec<HopId>>,
    pub hauled: IndexVec<RunId, Vec<BlockId>>,
    /// A run runs while it has holds: one for each leg of a built block, and any that the caller adds.
    holds: IndexVec<RunId, u32>,
    /// The fixed costs, with the price of a change.
    pub run_costs: IndexVec<RunId, f64>,
    change_cost: f64,
    pub aboard: IndexVec<HopId, f64>,
    pub sorted: IndexVec<NodeId, f64>,
    pub tracks: IndexVec<NodeId, u32>,
    pub trains: IndexVec<SlotId, u32>,
    /// Whether `send` keeps the limits on tracks and on trains, and by how much they are broken.
    pub heeds: [bool; 2],
    excess: [u32; 2],
    /// The shipments with cars waiting.
    short: u32,
    pub costs: Costs,
    /// Stands in for the cost of a car that must be delivered and is not.
    fine: f64,
    journal: Vec<Entry>,
}

impl<'m> Design<'m> {
    /// Holds the locks and nothing else.
    pub fn new(model: &'m Model) -> Self {
        Self::priced_from(model, &Plan::default(), 0.0)
    }

    /// Each run and each block by which a plan differs from `standing` costs `change_cost`.
    pub fn priced_from(model: &'m Model, standing: &Plan, change_cost: f64) -> Self {
        let (nodes, shipments) = (model.departing.len(), &model.instance.shipments);
        let dearest = model.runs.iter().map(|run| run.fixed_cost).fold(model.cost_unit(), f64::max);
        let mut design = Self {
            model,
            blocks: IndexVec::new(),
            numbers: HashMap::new(),
            trips: index_vec![Vec::new(); shipments.len()],
            fixed: Vec::new(),
            waiting: index_vec![0.0; shipments.len()],
            leaving: index_vec![Vec::new(); nodes],
            running: index_vec![Vec::new(); nodes],
            hauled: index_vec![Vec::new(); model.runs.len()],
            holds: index_vec![0; model.runs.len()],
            run_costs: model.runs.iter().map(|run| run.fixed_cost + change_cost).collect(),
            change_cost,
            aboard: index_vec![0.0; model.hops.len()],
            sorted: index_vec![0.0; nodes],
            tracks: index_vec![0; nodes],
            trains: index_vec![0; model.slot_limits.len()],
            heeds: [true; 2],
            excess: [0; 2],
            short: 0,
            costs: Costs::default(),
            fine: 20.0 * (dearest + change_cost) / model.mean_cars,
            journal: Vec::new(),
        };
        for &run in &standing.runs {
            design.run_costs[run] -= 2.0 * change_cost;
            design.costs.runs += change_cost;
        }
        for (legs, copies) in &standing.blocks {
            let block = design.number(legs);
            design.blocks[block].standing += copies;
            design.costs.blocks += change_cost * f64::from(*copies);
        }
        shipments.iter_enumerated().for_each(|(id, shipment)| design.add_waiting(id, shipment.cars));
        model.locks.runs.iter().for_each(|&run| design.hold_run(run, true));
        for (legs, copies) in &model.locks.blocks {
            let block = design.number(legs);
            design.hold_block(block, design.blocks[block].held + copies);
        }
        for (id, trip) in &model.locks.trips {
            let trip = design.translate(&model.locks, trip);
            design.fix(*id, trip);
        }
        design
    }

    /// The block with these legs.
    pub fn number(&mut self, legs: &[Leg]) -> BlockId {
        if let Some(&known) = self.numbers.get(legs) {
            return known;
        }
        let (model, rules, transfers) = (self.model, &self.model.rules, (legs.len() - 1) as f64);
        let from = model.hops[legs[0][0]].from;
        let (mut to, mut periods, mut distance) = (None, 0, 0.0);
        for hop in legs.iter().flat_map(|&leg| span(leg)).map(|hop| &model.hops[hop]) {
            periods += to.map_or(0, |arrived| model.connection(arrived, hop.from)) + hop.periods;
            (to, distance) = (Some(hop.to), distance + hop.distance);
        }
        let per_car = f64::from(periods) * rules.car_period_cost
            + distance * rules.car_distance_cost
            + transfers * rules.car_transfer_cost;
        self.numbers.insert(legs.to_vec(), self.blocks.next_idx());
        self.blocks.push(Block {
            legs: legs.to_vec(),
            from,
            to: to.expect("a block has a leg"),
            periods,
            per_car,
            fixed_cost: rules.block_cost + transfers * rules.block_transfer_cost,
            load: 0.0,
            copies: 0,
            held: 0,
            standing: 0,
            riders: Vec::new(),
        })
    }

    /// A trip of `plan`, with this design's numbers for its blocks.
    pub fn translate(&mut self, plan: &Plan, trip: &Trip) -> Trip {
        let step = |step: &Step| Step { wait: step.wait, block: self.number(&plan.blocks[step.block].0) };
        Trip { cars: trip.cars, steps: trip.steps.iter().map(step).collect() }
    }

    /// For each step: where and when the cars are classified, the periods that they are then held, and the block.
    pub fn stages(&self, id: ShipmentId, steps: &[Step]) -> impl Iterator<Item = (NodeId, u32, &Block)> {
        let (model, shipment) = (self.model, &self.model.instance.shipments[id]);
        steps.iter().scan(model.node(shipment.origin, shipment.ready), move |node, step| {
            let sorting = if step.wait == 0 { *node } else { model.later(*node, step.wait.into()) };
            let block = &self.blocks[step.block];
            *node = block.to;
            Some((sorting, model.connection(sorting, block.from) - 1, block))
        })
    }

    /// What a trip costs each car, and its periods.
    pub fn price(&self, id: ShipmentId, steps: &[Step]) -> (f64, u32) {
        let (mut price, mut periods) = (0.0, 0);
        for ((sorting, held, block), step) in self.stages(id, steps).zip(steps) {
            let in_yard = step.wait + 1 + held;
            price += f64::from(in_yard) * self.model.rules.car_period_cost;
            price += self.model.at(sorting).sorting_cost + block.per_car;
            periods += in_yard + block.periods;
        }
        (price, periods)
    }

    #[inline]
    pub fn runs(&self, run: RunId) -> bool {
        self.holds[run] > 0
    }

    #[inline]
    pub fn can_run(&self, run: RunId) -> bool {
        let fits = |&(slot, uses): &(SlotId, u32)| self.trains[slot] + uses <= self.model.slot_limits[slot];
        self.model.runs[run].slots.iter().all(fits)
    }

    #[inline]
    pub fn can_build(&self, node: NodeId) -> bool {
        let most = self.model.at(node).tracks;
        self.model.building(node).all(|(node, uses)| self.tracks[node] + uses <= most)
    }

    /// What one more block costs, transfers aside.
    pub fn block_cost(&self) -> f64 {
        self.model.rules.block_cost + self.change_cost
    }

    #[inline]
    pub fn hop_room(&self, hop: HopId) -> f64 {
        self.model.hops[hop].capacity - self.aboard[hop]
    }

    #[inline]
    pub fn sorting_room(&self, node: NodeId) -> f64 {
        self.model.at(node).sorting_capacity - self.sorted[node]
    }

    /// The room in a built block and on its trains.
    #[inline]
    pub fn block_room(&self, block: &Block) -> f64 {
        let own = f64::from(block.copies) * self.model.rules.block_capacity - block.load;
        block.hops().fold(own, |room, hop| room.min(self.hop_room(hop)))
    }

    /// Adds a hold, or takes one away. Holds are outside the journal.
    pub fn hold_run(&mut self, id: RunId, more: bool) {
        self.holds[id] = if more { self.holds[id] + 1 } else { self.holds[id] - 1 };
        if self.holds[id] != u32::from(more) {
            return;
        }
        let (model, sign) = (self.model, if more { 1 } else { -1 });
        self.costs.runs += f64::from(sign) * self.run_costs[id];
        for &(slot, uses) in &model.runs[id].slots {
            count(&mut self.trains[slot], sign * uses as i32, model.slot_limits[slot], &mut self.excess[1]);
        }
        for hop in span(model.runs[id].hops) {
            list(&mut self.running[model.hops[hop].from], hop, more);
        }
    }

    /// Builds a block at least `held` times, whatever its load.
    pub fn hold_block(&mut self, id: BlockId, held: u32) {
        self.blocks[id].held = held;
        self.recount(id);
    }

    fn recount(&mut self, id: BlockId) {
        let (model, block) = (self.model, &mut self.blocks[id]);
        let needed = ((block.load - TOLERANCE) / model.rules.block_capacity).ceil() as u32;
        let (old, new) = (block.copies, needed.max(block.held).max(u32::from(!block.riders.is_empty())));
        if old == new {
            return;
        }
        block.copies = new;
        let (from, more) = (block.from, new as i32 - old as i32);
        let changes = f64::from(new.abs_diff(block.standing)) - f64::from(old.abs_diff(block.standing));
        self.costs.blocks += f64::from(more) * block.fixed_cost + changes * self.change_cost;
        for (node, uses) in model.building(from) {
            count(&mut self.tracks[node], more * uses as i32, model.at(from).tracks, &mut self.excess[0]);
        }
        if old == 0 || new == 0 {
            list(&mut self.leaving[from], id, old == 0);
            for leg in 0..self.blocks[id].legs.len() {
                let run = model.hops[self.blocks[id].legs[leg][0]].run;
                list(&mut self.hauled[run], id, old == 0);
                self.hold_run(run, old == 0);
            }
        }
    }

    /// What it costs to leave so many of a shipment's cars behind.
    pub fn shortfall(&self, cars: f64) -> f64 {
        match self.model.must_serve() {
            true if cars > TOLERANCE => self.fine * (cars + 0.2 * self.model.mean_cars),
            true => 0.0,
            false => self.model.rules.unserved_car_cost * cars.max(0.0),
        }
    }

    fn add_waiting(&mut self, id: ShipmentId, cars: f64) {
        let (old, new) = (self.waiting[id], self.waiting[id] + cars);
        self.costs.unserved += self.shortfall(new) - self.shortfall(old);
        self.short = self.short + u32::from(new > TOLERANCE) - u32::from(old > TOLERANCE);
        self.waiting[id] = new;
    }

    /// Loads a trip's cars, or unloads them if `cars` is negative.
    fn carry(&mut self, id: ShipmentId, steps: &[Step], cars: f64, is_fixed: bool) {
        let (model, shipment) = (self.model, &self.model.instance.shipments[id]);
        self.costs.cars += cars * self.price(id, steps).0;
        self.add_waiting(id, -cars);
        let mut node = model.node(shipment.origin, shipment.ready);
        for step in steps {
            self.sorted[if step.wait == 0 { node } else { model.later(node, step.wait.into()) }] += cars;
            let block = &mut self.blocks[step.block];
            (node, block.load) = (block.to, block.load + cars);
            block.hops().for_each(|hop| self.aboard[hop] += cars);
            if is_fixed {
                block.held = block.held.max(1);
            } else {
                list(&mut block.riders, id, cars > 0.0);
            }
            self.recount(step.block);
        }
    }

    pub fn fix(&mut self, id: ShipmentId, trip: Trip) {
        self.carry(id, &trip.steps, trip.cars, true);
        self.fixed.push((id, trip));
    }

    /// Sends as many of the trip's cars as fit. False if none do.
    pub fn send(&mut self, id: ShipmentId, mut trip: Trip) -> bool {
        // A trip may pass the same hop, or be classified at the same node, in two cycles.
        let stages = || self.stages(id, &trip.steps);
        let hops = || trip.steps.iter().flat_map(|step| self.blocks[step.block].hops());
        let on_hops = hops().map(|hop| (self.hop_room(hop), hops().filter(|&other| other == hop).count()));
        let in_yards = stages()
            .map(|(node, ..)| (self.sorting_room(node), stages().filter(|other| other.0 == node).count()));
        let rooms = on_hops.chain(in_yards).chain([(self.waiting[id], 1)]);
        let cars =
            rooms.fold(
                trip.cars,
                |cars, (room, uses)| {
                    if cars * uses as f64 <= room + CRUMB { cars } else { room / uses as f64 }
                },
            );
        if cars <= CRUMB {
            return false;
        }
        trip.cars = cars;
        let before = self.excess;
        self.carry(id, &trip.steps, cars, false);
        if (0..2).any(|limit| self.heeds[limit] && self.excess[limit] > before[limit]) {
            self.carry(id, &trip.steps, -cars, false);
            return false;
        }
        self.trips[id].push(trip);
        self.journal.push(Entry::Sent(id));
        true
    }

    /// Takes out all of a shipment's trips.
    pub fn lift(&mut self, id: ShipmentId) {
        while let Some(trip) = self.trips[id].pop() {
            self.carry(id, &trip.steps, -trip.cars, false);
            self.journal.push(Entry::Lifted(id, trip));
        }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Goes back to the last commit.
    pub fn revert(&mut self) {
        self.revert_to(0);
    }

    /// A point to go back to, until the next commit.
    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn revert_to(&mut self, mark: usize) {
        while self.journal.len() > mark {
            match self.journal.pop().expect("the journal is longer than the mark") {
                Entry::Sent(id) => {
                    let trip = self.trips[id].pop().expect("the journal matches the trips");
                    self.carry(id, &trip.steps, -trip.cars, false);
                }
                Entry::Lifted(id, trip) => {
                    self.carry(id, &trip.steps, trip.cars, false);
                    self.trips[id].push(trip);
                }
            }
        }
    }

    /// Sends what fits of the trips of `plan` for the shipments that are `wanted`.
    pub fn adopt(&mut self, plan: &Plan, wanted: impl Fn(ShipmentId) -> bool) {
        for (id, trip) in plan.trips.iter().filter(|(id, _)| wanted(*id)) {
            let trip = self.translate(plan, trip);
            self.send(*id, trip);
        }
    }

    pub fn with(mut self, plan: &Plan) -> Self {
        self.adopt(plan, |_| true);
        self.commit();
        self
    }

    /// A copy with no trips but the fixed ones, which numbers its blocks alike.
    pub fn emptied(&self) -> Self {
        let mut design = self.clone();
        self.trips.indices().for_each(|id| design.lift(id));
        design.commit();
        design
    }

    pub fn built(&self) -> impl Iterator<Item = BlockId> {
        self.leaving.iter().flatten().copied()
    }

    /// The locked trips are left out. Trips of one shipment that take the same way become one.
    pub fn plan(&self) -> Plan {
        let places: HashMap<_, _> = self.built().zip((0..).map(BlockId::new)).collect();
        let fixed = self.fixed[self.model.locks.trips.len()..].iter().map(|(id, trip)| (*id, trip));
        let free = self.trips.iter_enumerated().flat_map(|(id, own)| own.iter().map(move |trip| (id, trip)));
        let mut all: Vec<_> = fixed.chain(free).collect();
        all.sort_by_key(|entry| entry.0);
        let mut trips: Vec<(ShipmentId, Trip)> = Vec::with_capacity(all.len());
        for (id, trip) in all {
            let steps = trip.steps.iter().map(|step| Step { block: places[&step.block], ..*step }).collect();
            match trips.iter_mut().rev().take_while(|own| own.0 == id).find(|own| own.1.steps == steps) {
                Some(same) => same.1.cars += trip.cars,
                None => trips.push((id, Trip { cars: trip.cars, steps })),
            }
        }
        let block = |id: BlockId| (self.blocks[id].legs.clone(), self.blocks[id].copies);
        let runs = self.holds.indices().filter(|&run| self.runs(run)).collect();
        Plan { runs, blocks: self.built().map(block).collect(), trips }
    }

    pub fn cost(&self) -> f64 {
        self.costs.cars + self.costs.blocks + self.costs.runs + self.costs.unserved
    }

    /// The cost without the price of changes, and without the rounding that large sums leave as they come and go.
    pub fn exact_cost(&self) -> f64 {
        let free = self.trips.iter_enumerated().flat_map(|(id, own)| own.iter().map(move |trip| (id, trip)));
        let trips = self.fixed.iter().map(|(id, trip)| (*id, trip)).chain(free);
        let runs = self.model.runs.iter_enumerated().filter(|(id, _)| self.runs(*id));
        let blocks = self.built().map(|id| &self.blocks[id]);
        trips
            .map(|(id, trip)| trip.cars * self.price(id, &trip.steps).0)
            .chain(runs.map(|(_, run)| run.fixed_cost))
            .chain(blocks.map(|block| f64::from(block.copies) * block.fixed_cost))
            .chain(self.waiting.iter().map(|&cars| self.shortfall(cars)))
            .sum()
    }

    pub fn keeps_limits(&self) -> bool {
        self.excess == [0; 2]
    }

    pub fn is_feasible(&self) -> bool {
        self.keeps_limits() && (self.short == 0 || !self.model.must_serve())
    }

    /// The cost, raised above that of any feasible plan if this one is not.
    pub fn rank(&self) -> f64 {
        let ceiling = || 1e3 * self.fine * self.model.mean_cars * self.trips.len() as f64;
        self.cost() + if self.is_feasible() { 0.0 } else { ceiling() }
    }
}

#[inline]
fn list<T: PartialEq>(items: &mut Vec<T>, item: T, add: bool) {
    if add { items.push(item) } else { take_out(items, item) }
}

/// Changes a count, and with it the sum of all excesses over limits.
#[inline]
fn count(used: &mut u32, more: i32, limit: u32, excess: &mut u32) {
    *excess -= used.saturating_sub(limit);
    *used = used.wrapping_add_signed(more);
    *excess += used.saturating_sub(limit);
}
