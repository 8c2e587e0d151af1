//! Ruins that change where cars are reclassified, for many shipments at once.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::blocking::instance::{BlockKey, Shipment, ShipmentId};
use crate::blocking::tuning::TUNING;
use crate::network::YardId;

impl Walker<'_> {
    /// A yard that can reclassify, a few links away.
    pub(super) fn yard_near(&mut self, mut yard: YardId) -> Option<YardId> {
        let (model, start) = (self.design.model, yard);
        let (mut before, mut steps) = (yard, self.random.random_range(1..=TUNING.stops.near_links));
        for _ in 0..30 {
            let edges = model.graph.edges(yard);
            let next =
                (0..3).filter_map(|_| edges.choose(&mut self.random)).find(|edge| edge.to != before)?.to;
            (before, yard, steps) = (yard, next, steps.saturating_sub(1));
            if steps == 0 && yard != start && model.instance.yards[yard].max_reclassified_cars > 0.0 {
                return Some(yard);
            }
        }
        None
    }

    /// Has a shipment reclassified at another yard nearby, with all that share a block with it there, and so on.
    pub(super) fn move_stop(&mut self, id: ShipmentId) -> Option<()> {
        let model = self.design.model;
        let stop = self.design.path(id)[self.random.random_range(1..self.design.path(id).len() - 1)];
        let other = self.yard_near(stop)?;
        let (design, shipments) = (&self.design, &model.instance.shipments);
        let passes = |id: &ShipmentId| {
            model.movable[*id] && shipments[*id].origin != stop && shipments[*id].destination != stop
        };
        let (mut group, mut place) = (vec![id], 0);
        self.blocks.clear();
        while let Some(&member) = group.get(place) {
            place += 1;
            for key in design.blocks_of(member).filter(|key| key.from == stop || key.to == stop) {
                if !self.blocks.contains(&key) {
                    self.blocks.push(key);
                    for id in design.shipments_in(key).iter().copied().filter(passes) {
                        group.extend((!group.contains(&id)).then_some(id));
                    }
                }
            }
            (group.len() <= TUNING.stops.most_moved).then_some(())?;
        }
        let moved = |id: ShipmentId| {
            let mut path: Vec<_> =
                design.path(id).iter().map(|&yard| if yard == stop { other } else { yard }).collect();
            path.dedup();
            (id, design.served(id), path)
        };
        let trips: Vec<_> = group.iter().copied().map(moved).collect();
        let growth = |(id, cars, path): &(ShipmentId, f64, Vec<YardId>)| {
            model.path_cost(*id, path, *cars) - design.cost_of(*id)
        };
        (trips.iter().map(growth).sum::<f64>() < 3.0 * self.unit).then_some(())?;
        group.iter().for_each(|&id| self.lift(id));
        for (id, cars, path) in trips {
            self.trip.set(&path, cars);
            if path.iter().filter(|&&yard| yard == other).count() == 1
                && model.is_legal(id, &path)
                && self.design.fits(id, &self.trip)
            {
                self.send(id);
            }
        }
        Some(())
    }

    /// Breaks a block that passes near one end of a shipment there, so that the shipment can join or leave it.
    pub(super) fn stop_passing_block(&mut self, id: ShipmentId) -> Option<()> {
        let (design, model) = (&self.design, self.design.model);
        let Shipment { origin, destination, cars, class, .. } = model.instance.shipments[id];
        let (joins, gain) = (self.random.random(), design.cost_of(id) - model.least_cost(id));
        let (yard, [from_origin, to_go]) =
            (if joins { origin } else { destination }, [origin, destination].map(|end| model.distances(end)));
        let (row, handling) = (model.distances(yard), model.instance.yards[yard].handling_cost);
        let (mut best, mut lowest) = (None, gain);
        for (key, block) in design
            .blocks()
            .filter(|(key, _)| key.class == class && key.from != yard && key.to != yard)
            .take(TUNING.stops.sampled)
        {
            let detour = row[key.from.index()] + row[key.to.index()] - model.distance(key.from, key.to);
            let turn = if joins { key.to } else { key.from }.index();
            let own = from_origin[turn] + to_go[turn] - to_go[origin.index()];
            let loss = block.cars * (model.least_rate * detour + handling) + cars * model.least_rate * own;
            if loss < lowest && self.random.random_bool(0.7) {
                (best, lowest) = (Some(key), loss);
            }
        }
        let key = best?;
        self.lift(id);
        self.waiting.push(id);
        self.free_a_track(BlockKey { from: yard, ..key })?;
        for other in self.design.shipments_in(key).to_vec() {
            let path = self.design.path(other);
            let place = path.iter().position(|&at| at == key.to).filter(|_| !path.contains(&yard))?;
            self.trip.set(path, self.design.served(other));
            self.trip.path.insert(place, yard);
            self.lift(other);
            if model.movable[other]
                && model.is_legal(other, &self.trip.path)
                && self.design.fits(other, &self.trip)
            {
                self.send(other);
            }
        }
        Some(())
    }
}
