//! One shipment's car layer, unrolled from the period in which it is ready to its deadline.
//! Without a deadline it is one cycle, whose end leads back to its beginning.

use index_vec::IndexVec;

use crate::scheduled::design::Design;
use crate::scheduled::instance::{NO_DEADLINE, ShipmentId};
use crate::scheduled::model::NodeId;
use crate::scheduled::plan::BlockId;
use crate::scheduled::tuning::TUNING;

/// Place 0 is where the cars are ready. An arc leads to another place, or to this.
pub const DELIVERED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Wait,
    Sort(NodeId),
    Hold,
    /// With the periods gone when it leaves, which a layer of one cycle does not know.
    Ride(BlockId, Option<u32>),
}

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub cost: f64,
    pub kind: Kind,
}

/// The arcs that lie on a trip whose price is at most `limit` of the cheapest one's, in the order of their tails.
/// `None` if the layer is too large.
pub fn arcs(
    design: &Design,
    offered: &IndexVec<NodeId, Vec<BlockId>>,
    longest_block: u32,
    id: ShipmentId,
    limit: impl Fn(f64) -> f64,
) -> Option<Vec<Arc>> {
    let (model, rules, shipment) = (design.model, &design.model.rules, design.model.instance.shipments[id]);
    let (yards, to_go) = (model.instance.yards.len(), model.to_go(shipment.destination));
    // A useful trip is classified at no yard twice, and waits less than a cycle before and after that.
    let useful = (yards as f64 - 1.0) * f64::from(2 * rules.periods + longest_block);
    let affordable = rules.unserved_car_cost / rules.car_period_cost;
    let horizon = f64::from(shipment.max_periods).min(useful).min(affordable) as u32;
    let is_cyclic = shipment.max_periods == NO_DEADLINE && horizon >= rules.periods;
    let count = if is_cyclic { rules.periods as usize } else { horizon as usize + 1 } * yards * 2;
    if count > TUNING.most_program_places {
        return None;
    }
    // The origin comes first among the yards.
    let turn = |yard: usize| (yard + yards - shipment.origin.index()) % yards;
    let place = |elapsed: u32, yard: usize, sorted: usize| {
        let elapsed = if is_cyclic { elapsed % rules.periods } else { elapsed };
        ((elapsed as usize * yards + turn(yard)) * 2 + sorted) as u32
    };
    let (mut reached, mut all) = (vec![f64::INFINITY; count], Vec::new());
    reached[0] = 0.0;
    for from in 0..count {
        let (elapsed, yard) = ((from / 2 / yards) as u32, (from / 2 + shipment.origin.index()) % yards);
        let so_far = reached[from];
        if (so_far.is_infinite() && !is_cyclic) || elapsed + to_go[yard].periods > horizon {
            continue;
        }
        let mut add = |to: u32, cost: f64, kind| {
            if let Some(there) = reached.get_mut(to as usize) {
                *there = there.min(so_far + cost);
            }
            if to != 0 && to != from as u32 {
                all.push(Arc { from: from as u32, to, cost, kind });
            }
        };
        let (node, idle) = (model.node(yard.into(), shipment.ready + elapsed), rules.car_period_cost);
        if from % 2 == 0 {
            add(place(elapsed + 1, yard, 0), idle, Kind::Wait);
            if design.sorting_room(node) > 0.0 {
                add(place(elapsed + 1, yard, 1), idle + model.at(node).sorting_cost, Kind::Sort(node));
            }
            continue;
        }
        add(place(elapsed + 1, yard, 1), idle, Kind::Hold);
        for &number in &offered[node] {
            let (block, end) = (&design.blocks[number], model.yard(design.blocks[number].to));
            let arrival = elapsed + block.periods;
            if end != shipment.origin && arrival + to_go[end].periods <= horizon {
                let to = if end == shipment.destination { DELIVERED } else { place(arrival, end.index(), 0) };
                add(to, block.per_car, Kind::Ride(number, (!is_cyclic).then_some(elapsed)));
            }
        }
    }
    let mut left = vec![f64::INFINITY; count];
    let beyond = |left: &[f64], to: u32| {
        if to == DELIVERED { 0.0 } else { *left.get(to as usize).unwrap_or(&f64::INFINITY) }
    };
    // Unrolled, arcs lead only to higher places, and one pass settles both. A cycle needs passes until none changes.
    loop {
        let mut changed = false;
        let mut lower = |least: &mut f64, cost: f64| {
            changed |= cost < *least;
            *least = least.min(cost);
        };
        for arc in all.iter().filter(|arc| is_cyclic && arc.to != DELIVERED) {
            let cost = reached[arc.from as usize] + arc.cost;
            lower(&mut reached[arc.to as usize], cost);
        }
        for arc in all.iter().rev() {
            let cost = arc.cost + beyond(&left, arc.to);
            lower(&mut left[arc.from as usize], cost);
        }
        if !(changed && is_cyclic) {
            break;
        }
    }
    let limit = (limit(left[0]).min(rules.unserved_car_cost) * (1.0 + 1e-9)).min(f64::MAX);
    all.retain(|arc| reached[arc.from as usize] + arc.cost + beyond(&left, arc.to) <= limit);
    Some(all)
}
