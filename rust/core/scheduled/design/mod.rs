//! A plan that can be changed and changed back. Trips are put in and taken out; blocks and departures follow from them.

mod edit;
mod plan;

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};

use self::edit::Entry;
use super::instance::ShipmentId;
use super::model::{Model, NodeId, SlotId, span};
use super::plan::{BlockId, DepartureId, HopId, Leg, Plan, Step, Trip};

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
    pub departures: f64,
    pub unserved: f64,
}

impl Costs {
    pub fn total(self) -> f64 {
        self.cars + self.blocks + self.departures + self.unserved
    }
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
    /// The blocks that are built, and the hops of the departures that run.
    pub leaving: IndexVec<NodeId, Vec<BlockId>>,
    pub running: IndexVec<NodeId, Vec<HopId>>,
    pub hauled: IndexVec<DepartureId, Vec<BlockId>>,
    /// A departure runs while it has holds: one for each leg of a built block, and any that the caller adds.
    holds: IndexVec<DepartureId, u32>,
    /// The fixed costs, with the price of a change.
    pub departure_costs: IndexVec<DepartureId, f64>,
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
    car_penalty: f64,
    journal: Vec<Entry>,
}

impl<'m> Design<'m> {
    /// Holds the locks and nothing else.
    pub fn new(model: &'m Model) -> Self {
        Self::priced_from(model, &Plan::default(), 0.0)
    }

    /// Each departure and each block by which a plan differs from `standing` costs `change_cost`.
    pub fn priced_from(model: &'m Model, standing: &Plan, change_cost: f64) -> Self {
        let (nodes, shipments) = (model.departing.len(), &model.instance.shipments);
        let dearest =
            model.departures.iter().map(|departure| departure.fixed_cost).fold(model.cost_unit(), f64::max);
        // A service that no sensible plan runs must not round away the digits of the real costs.
        let dearest = dearest.min(1e4 * model.cost_unit());
        let mut design = Self {
            model,
            blocks: IndexVec::new(),
            numbers: HashMap::new(),
            trips: index_vec![Vec::new(); shipments.len()],
            fixed: Vec::new(),
            waiting: index_vec![0.0; shipments.len()],
            leaving: index_vec![Vec::new(); nodes],
            running: index_vec![Vec::new(); nodes],
            hauled: index_vec![Vec::new(); model.departures.len()],
            holds: index_vec![0; model.departures.len()],
            departure_costs: model
                .departures
                .iter()
                .map(|departure| departure.fixed_cost + change_cost)
                .collect(),
            change_cost,
            aboard: index_vec![0.0; model.hops.len()],
            sorted: index_vec![0.0; nodes],
            tracks: index_vec![0; nodes],
            trains: index_vec![0; model.slot_limits.len()],
            heeds: [true; 2],
            excess: [0; 2],
            short: 0,
            costs: Costs::default(),
            car_penalty: 20.0 * (dearest + change_cost) / model.mean_cars,
            journal: Vec::new(),
        };
        for &departure in &standing.departures {
            design.departure_costs[departure] -= 2.0 * change_cost;
            design.costs.departures += change_cost;
        }
        for (legs, copies) in &standing.blocks {
            let block = design.number(legs);
            design.blocks[block].standing += copies;
            design.costs.blocks += change_cost * f64::from(*copies);
        }
        shipments.iter_enumerated().for_each(|(id, shipment)| design.add_waiting(id, shipment.cars));
        model.locks.departures.iter().for_each(|&departure| design.hold_departure(departure, true));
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
    pub fn is_running(&self, departure: DepartureId) -> bool {
        self.holds[departure] > 0
    }

    #[inline]
    pub fn can_run(&self, departure: DepartureId) -> bool {
        let fits = |&(slot, uses): &(SlotId, u32)| self.trains[slot] + uses <= self.model.slot_limits[slot];
        self.model.departures[departure].slots.iter().all(fits)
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

    pub fn cost(&self) -> f64 {
        self.costs.total()
    }

    /// The cost without the price of changes, and without the rounding that large sums leave as they come and go.
    pub fn exact_cost(&self) -> f64 {
        let free = self.trips.iter_enumerated().flat_map(|(id, own)| own.iter().map(move |trip| (id, trip)));
        let trips = self.fixed.iter().map(|(id, trip)| (*id, trip)).chain(free);
        let departures = self.model.departures.iter_enumerated().filter(|(id, _)| self.is_running(*id));
        let blocks = self.built().map(|id| &self.blocks[id]);
        trips
            .map(|(id, trip)| trip.cars * self.price(id, &trip.steps).0)
            .chain(departures.map(|(_, departure)| departure.fixed_cost))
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
        let ceiling = || 1e3 * self.car_penalty * self.model.mean_cars * self.trips.len() as f64;
        self.cost() + if self.is_feasible() { 0.0 } else { ceiling() }
    }
}
