//! The paper's model (section 4) over a given set of blocks, as a matrix for HiGHS, and its solutions as plans.
//!
//! It serves for the whole problem, for the flows on a fixed design, and for the sliding and elite problems.

mod arcs;
mod builder;
mod matrix;

use std::collections::{BTreeMap, HashMap};

use index_vec::{IndexVec, index_vec};

use self::arcs::{Arc, DELIVERED, Kind, arcs};
use self::builder::{Builder, Rows};
pub use self::matrix::Matrix;
use super::blocks::{Scope, list_blocks};
use super::design::Design;
use super::instance::ShipmentId;
use super::marginal::complete;
use super::model::{Model, NEGLIGIBLE_CARS, NodeId};
use super::plan::{BlockId, DepartureId, Leg, Plan, Step, Trip};

/// The highest price of a shipment's trips, from the price of its cheapest.
pub type Limit<'a> = &'a dyn Fn(ShipmentId, f64) -> f64;

#[derive(Debug)]
pub struct Program {
    pub matrix: Matrix,
    /// The trips that are fixed, beyond the locked ones.
    base: Plan,
    departures: BTreeMap<DepartureId, u32>,
    /// Each block's legs, and the columns of its copies and of its load.
    blocks: BTreeMap<BlockId, (Vec<Leg>, u32, u32)>,
    flows: Vec<Flow>,
}

/// Like shipments with their cars, and their arcs, whose columns follow from the first.
#[derive(Debug)]
struct Flow {
    members: Vec<(ShipmentId, f64)>,
    first: u32,
    arcs: Vec<Arc>,
}

impl Program {
    /// The whole problem, or `None` if it has over `most` columns.
    pub fn whole(model: &Model, most: usize) -> Option<Self> {
        let mut design = Design::new(model);
        let blocks = list_blocks(&mut design, Scope::whole(model), most)?;
        Self::new(&design, &blocks, &|_, _| f64::INFINITY, most)
    }

    /// The linear program for the flows on the blocks and departures of `plan`.
    pub fn flows(model: &Model, plan: &Plan, most: usize) -> Option<Self> {
        let given = Design::new(model).with(plan);
        let (blocks, empty) = (Vec::from_iter(given.built()), given.emptied());
        let within = |detours| Self::build(&empty, Some(&given), &blocks, &near(&given, detours), most);
        [1.5, 0.5, 0.0].into_iter().find_map(within)
    }

    /// Sends the cars waiting in `design` by its built blocks and by `blocks`. It has no trips but fixed ones.
    pub fn new(design: &Design, blocks: &[BlockId], limit: Limit, most: usize) -> Option<Self> {
        Self::build(design, None, blocks, limit, most)
    }

    fn build(
        design: &Design,
        given: Option<&Design>,
        blocks: &[BlockId],
        limit: Limit,
        most: usize,
    ) -> Option<Self> {
        let model = design.model;
        let mut offered: IndexVec<NodeId, Vec<BlockId>> = index_vec![Vec::new(); model.departing.len()];
        let mut blocks: Vec<_> = blocks.iter().copied().chain(design.built()).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks.iter().for_each(|&id| offered[design.blocks[id].from].push(id));
        let longest = blocks.iter().map(|&id| design.blocks[id].periods).max().unwrap_or(0);
        let matrix = Matrix { constant: design.costs.cars, ..Matrix::default() };
        let (departures, blocks, flows) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        let program = Self { matrix, base: design.plan(), departures, blocks, flows };
        let all_cars = model.instance.shipments.iter().map(|shipment| shipment.cars).sum();
        let mut builder = Builder { design, given, program, rows: Rows::default(), all_cars };
        for departure in builder.program.base.departures.clone() {
            builder.departure(departure);
        }
        for block in design.built() {
            builder.block(block);
        }
        let kind = |id: &ShipmentId| {
            let shipment = &model.instance.shipments[*id];
            (shipment.origin, shipment.destination, shipment.ready, shipment.max_periods)
        };
        let mut waiting: Vec<_> =
            design.waiting.indices().filter(|&id| design.waiting[id] > NEGLIGIBLE_CARS).collect();
        waiting.sort_by_key(kind);
        for alike in waiting.chunk_by(|a, b| kind(a) == kind(b)) {
            let highest = |cheapest| alike.iter().map(|&id| limit(id, cheapest)).fold(0.0, f64::max);
            builder.shipments(alike, arcs(design, &offered, longest, alike[0], highest)?);
            if builder.program.matrix.columns.len() > most {
                return None;
            }
        }
        Some(builder.program)
    }

    /// The integer columns, with their values in a design that numbers its blocks as this program's did.
    fn values_in(&self, design: &Design) -> Vec<(u32, f64)> {
        let departures = self
            .departures
            .iter()
            .map(|(&departure, &column)| (column, f64::from(u8::from(design.is_running(departure)))));
        departures
            .chain(self.blocks.iter().map(|(&id, block)| (block.1, f64::from(design.blocks[id].copies))))
            .collect()
    }

    pub fn start_from(&mut self, design: &Design) {
        let mut start = self.values_in(design);
        for (column, value) in &mut start {
            let [least, most] = self.matrix.columns[*column as usize].bounds;
            *value = value.max(least).min(most);
        }
        self.matrix.start = start;
    }

    /// The local branching cut: at most `distance` departures and blocks differ from `design`. Further copies are free.
    pub fn keep_near(&mut self, design: &Design, distance: usize) {
        let values = self.values_in(design);
        let built: f64 = values.iter().map(|entry| entry.1).sum();
        let row = self.matrix.at_most(distance as f64 - built);
        for (column, value) in values {
            self.matrix.add(row, column, if value > 0.0 { -1.0 } else { 1.0 });
        }
    }

    /// Splits the flows into trips. What the solver's rounding leaves over is sent greedily.
    pub fn read<'m>(&self, model: &'m Model, values: &[f64]) -> Design<'m> {
        let mut plan = self.base.clone();
        let mut places = HashMap::new();
        for (&id, (legs, copies, _)) in self.blocks.iter().filter(|(_, block)| values[block.1 as usize] > 0.5)
        {
            places.insert(id, plan.blocks.push((legs.clone(), values[*copies as usize].round() as u32)));
        }
        for Flow { members, first, arcs } in &self.flows {
            let mut waiting = members.clone();
            let is_open =
                |arc: &Arc| !matches!(arc.kind, Kind::Ride(block, _) if !places.contains_key(&block));
            let flows = arcs.iter().zip(&values[*first as usize..]);
            let mut left: Vec<_> = flows
                .filter(|(arc, cars)| **cars > NEGLIGIBLE_CARS && is_open(arc))
                .map(|(a, c)| (a, *c))
                .collect();
            while let Some(path) = widest_path(&left) {
                let cars = path.iter().map(|&arc| left[arc].1).fold(f64::INFINITY, f64::min);
                path.iter().for_each(|&arc| left[arc].1 -= cars);
                if left[*path.last().expect("a path has an arc")].0.to == DELIVERED {
                    let steps = steps(path.iter().map(|&arc| left[arc].0.kind), &places, model.rules.periods);
                    let mut to_share = rounded(cars);
                    for (id, its) in waiting.iter_mut().filter(|member| member.1 > NEGLIGIBLE_CARS) {
                        let cars = to_share.min(*its);
                        (to_share, *its) = (to_share - cars, *its - cars);
                        plan.trips.extend(
                            (cars > NEGLIGIBLE_CARS).then(|| (*id, Trip { cars, steps: steps.clone() })),
                        );
                    }
                }
            }
        }
        complete(model, &plan, || false)
    }
}

/// Allows each shipment trips that cost a few detours more than its dearest one in `design`.
pub fn near<'a>(design: &'a Design, detours: f64) -> impl Fn(ShipmentId, f64) -> f64 + 'a {
    let margin = detours * design.model.detour_cost();
    move |id, cheapest| {
        let least = if design.waiting[id] > NEGLIGIBLE_CARS { 2.0 * cheapest + margin } else { cheapest };
        design.trips[id].iter().map(|trip| design.price(id, &trip.steps).0).fold(least, f64::max) + margin
    }
}

/// Follows the largest flows from where the cars are ready, as far as they lead. If they lead round in a
/// circle, it gives that circle.
fn widest_path(flows: &[(&Arc, f64)]) -> Option<Vec<usize>> {
    let onward = |place: u32| {
        let leaving =
            (0..flows.len()).filter(|&arc| flows[arc].0.from == place && flows[arc].1 > NEGLIGIBLE_CARS);
        leaving.max_by(|&a, &b| flows[a].1.total_cmp(&flows[b].1))
    };
    let mut path = vec![onward(0)?];
    while let Some(arc) = onward(flows[path[path.len() - 1]].0.to) {
        if let Some(place) = path.iter().position(|&earlier| earlier == arc) {
            return Some(path.split_off(place));
        }
        path.push(arc);
    }
    Some(path)
}

fn steps(kinds: impl Iterator<Item = Kind>, places: &HashMap<BlockId, BlockId>, cycle: u32) -> Vec<Step> {
    let (mut steps, mut wait) = (Vec::new(), 0);
    for kind in kinds {
        match kind {
            Kind::Wait => wait += 1,
            // Cars take the first departure, so whole cycles of waiting fall away.
            Kind::Ride(block, _) => {
                steps.push(Step { wait: std::mem::take(&mut wait) % cycle, block: places[&block] })
            }
            Kind::Sort(_) | Kind::Hold => {}
        }
    }
    steps
}

/// Removes the solver's noise from a number of cars.
fn rounded(cars: f64) -> f64 {
    let round = (cars * 1e3).round() / 1e3;
    if (cars - round).abs() < 2e-6 { round } else { cars }
}
