//! The columns and rows of departures, blocks and shipments.

use std::collections::HashMap;

use super::arcs::{Arc, DELIVERED, Kind};
use super::{Flow, Program};
use crate::scheduled::design::Design;
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::model::{NEGLIGIBLE_CARS, NodeId, span};
use crate::scheduled::plan::{BlockId, DepartureId, HopId};

/// The rows that are made when first needed.
#[derive(Default)]
pub struct Rows {
    sorting: HashMap<NodeId, u32>,
    tracks: HashMap<NodeId, u32>,
    slots: HashMap<u32, u32>,
    hops: HashMap<HopId, u32>,
    loads: HashMap<BlockId, u32>,
}

pub struct Builder<'a> {
    pub design: &'a Design<'a>,
    /// If the design is given, that plan.
    pub given: Option<&'a Design<'a>>,
    pub program: Program,
    pub rows: Rows,
    pub all_cars: f64,
}

impl Builder<'_> {
    pub fn departure(&mut self, id: DepartureId) -> u32 {
        if let Some(&column) = self.program.departures.get(&id) {
            return column;
        }
        let (model, matrix) = (self.design.model, &mut self.program.matrix);
        let (departure, least) =
            (&model.departures[id], f64::from(u8::from(self.given.is_some() || self.design.is_running(id))));
        let column = matrix.column(departure.fixed_cost, [least, 1.0], self.given.is_none());
        for &(slot, uses) in departure.slots.iter().filter(|(slot, _)| model.slot_limits[*slot] < u32::MAX) {
            let row = self
                .rows
                .slots
                .entry(slot.raw())
                .or_insert_with(|| matrix.at_most(model.slot_limits[slot].into()));
            matrix.add(*row, column, uses.into());
        }
        for hop in span(departure.hops) {
            let row = matrix.at_most(0.0);
            let room = departure.capacity.min(self.all_cars * model.instance.yards.len() as f64);
            matrix.add(row, column, -room.max(self.design.aboard[hop]));
            self.rows.hops.insert(hop, row);
        }
        self.program.departures.insert(id, column);
        column
    }

    /// The column of its copies.
    pub fn block(&mut self, id: BlockId) -> u32 {
        if let Some(block) = self.program.blocks.get(&id) {
            return block.1;
        }
        let (model, block) = (self.design.model, &self.design.blocks[id]);
        for leg in &block.legs {
            self.departure(model.hops[leg[0]].departure);
        }
        let (matrix, tracks) = (&mut self.program.matrix, model.at(block.from).tracks);
        let size = model.rules.block_capacity.min(self.all_cars.max(block.load)).max(NEGLIGIBLE_CARS);
        let fullest = block.hops().map(|hop| model.hops[hop].capacity).fold(self.all_cars, f64::min);
        let bounds = match self.given {
            Some(given) => [given.blocks[id].copies.into(); 2],
            None => [block.copies.into(), (fullest / size).ceil().max(block.copies.into())],
        };
        let copies = matrix.column(block.fixed_cost, bounds, self.given.is_none());
        for (node, uses) in model.building(block.from).filter(|_| tracks < u32::MAX) {
            let row = *self.rows.tracks.entry(node).or_insert_with(|| matrix.at_most(tracks.into()));
            matrix.add(row, copies, uses.into());
        }
        let load = matrix.column(0.0, [0.0, f64::INFINITY], false);
        let (sum, room) = (matrix.row([block.load; 2]), matrix.at_most(0.0));
        matrix.add(sum, load, 1.0);
        matrix.add(room, load, 1.0);
        matrix.add(room, copies, -size);
        block.hops().for_each(|hop| matrix.add(self.rows.hops[&hop], load, 1.0));
        self.rows.loads.insert(id, sum);
        self.program.blocks.insert(id, (block.legs.clone(), copies, load));
        copies
    }

    /// One flow for shipments that differ in nothing but their cars.
    pub fn shipments(&mut self, alike: &[ShipmentId], arcs: Vec<Arc>) {
        let (design, model) = (self.design, self.design.model);
        let members: Vec<_> = alike.iter().map(|&id| (id, design.waiting[id])).collect();
        let cars: f64 = members.iter().map(|member| member.1).sum();
        for arc in &arcs {
            if let Kind::Ride(block, _) = arc.kind {
                self.block(block);
            }
        }
        let Program { matrix, departures, blocks, flows, .. } = &mut self.program;
        let mut places = HashMap::from([(0, matrix.row([cars; 2]))]);
        if !model.must_serve() {
            let unserved = matrix.column(model.rules.unserved_car_cost, [0.0, f64::INFINITY], false);
            matrix.add(places[&0], unserved, 1.0);
        }
        let first = matrix.columns.len() as u32;
        let mut ties = HashMap::new();
        for arc in &arcs {
            let column = matrix.column(arc.cost, [0.0, f64::INFINITY], false);
            for (place, sign) in
                [(arc.from, 1.0), (arc.to, -1.0)].into_iter().filter(|end| end.0 != DELIVERED)
            {
                let row = *places.entry(place).or_insert_with(|| matrix.row([0.0; 2]));
                matrix.add(row, column, sign);
            }
            if let Kind::Sort(node) = arc.kind
                && design.sorting_room(node).is_finite()
            {
                let row = *self
                    .rows
                    .sorting
                    .entry(node)
                    .or_insert_with(|| matrix.at_most(design.sorting_room(node)));
                matrix.add(row, column, 1.0);
            }
            let Kind::Ride(number, leaving) = arc.kind else { continue };
            matrix.add(self.rows.loads[&number], column, -1.0);
            // A shipment alone cannot fill a block or a train, so tying its own cars to them tightens the model.
            let mut tie = |opening: u32, key: (u32, u32), room: f64| {
                if matrix.columns[opening as usize].bounds[0] == 0.0 && cars < room {
                    let row = *ties.entry((opening, key)).or_insert_with(|| {
                        let row = matrix.at_most(0.0);
                        matrix.add(row, opening, -cars);
                        row
                    });
                    matrix.add(row, column, 1.0);
                }
            };
            tie(blocks[&number].1, (0, 0), model.rules.block_capacity);
            let (mut arrived, mut elapsed) = (None, leaving.unwrap_or(0));
            let origin = model.yard(design.blocks[number].from);
            for number in design.blocks[number].hops() {
                let hop = &model.hops[number];
                elapsed += arrived.map_or(0, |node| model.connection(node, hop.from));
                // A car may pass a hop again, but at another time, and in a block from another yard.
                tie(
                    departures[&hop.departure],
                    (number.raw(), leaving.map_or(origin.raw(), |_| elapsed)),
                    hop.capacity,
                );
                (elapsed, arrived) = (elapsed + hop.periods, Some(hop.to));
            }
        }
        flows.push(Flow { members, first, arcs });
    }
}
