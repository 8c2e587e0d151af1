//! A plan's way into and out of a design.

use std::collections::HashMap;

use super::Design;
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::plan::{BlockId, Plan, Step, Trip};

impl Design<'_> {
    /// A trip of `plan`, with this design's numbers for its blocks.
    pub fn translate(&mut self, plan: &Plan, trip: &Trip) -> Trip {
        let step = |step: &Step| Step { wait: step.wait, block: self.number(&plan.blocks[step.block].0) };
        Trip { cars: trip.cars, steps: trip.steps.iter().map(step).collect() }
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
        let departures = self.holds.indices().filter(|&departure| self.is_running(departure)).collect();
        Plan { departures, blocks: self.built().map(block).collect(), trips }
    }
}
