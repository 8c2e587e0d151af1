//! The linearisation factors, and routing at the prices that they set.

use index_vec::{IndexVec, index_vec};

use crate::scheduled::design::{Block, Design};
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::model::{Model, NEGLIGIBLE_CARS, NodeId, span};
use crate::scheduled::plan::{BlockId, DepartureId, HopId};
use crate::scheduled::router::{Offer, Router, Terms};
use crate::scheduled::tuning::SCALING;

/// The blocks that cars may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Blocks {
    /// Every candidate, at its slope.
    Listed,
    Built,
    /// Those built, and new ones at their fixed cost, but none from `barred`.
    New {
        transfers: bool,
        barred: Option<NodeId>,
    },
}

pub struct Slopes {
    /// The paper's beta.
    pub hops: IndexVec<HopId, f64>,
    /// The paper's alpha, with its first value. Empty in the dynamic form.
    blocks: IndexVec<BlockId, [f64; 2]>,
    listed: IndexVec<NodeId, Vec<BlockId>>,
    is_basic: bool,
}

impl Slopes {
    /// `listed` holds the candidate blocks of the basic form.
    pub fn new(design: &Design, listed: Option<&[BlockId]>) -> Self {
        let model = design.model;
        let alpha = |block: &Block| [model.when_full(block.fixed_cost, model.rules.block_capacity); 2];
        let mut slopes = Self {
            hops: model.hops.iter().map(|hop| hop.seat_cost).collect(),
            blocks: design.blocks.iter().filter(|_| listed.is_some()).map(alpha).collect(),
            listed: index_vec![Vec::new(); model.departing.len()],
            is_basic: listed.is_some(),
        };
        for &id in listed.unwrap_or_default() {
            slopes.listed[design.blocks[id].from].push(id);
        }
        slopes
    }

    /// Makes the present flows pay exactly the fixed costs: equations 15 and 16, or 20.
    pub fn rescale(&mut self, design: &Design) {
        for (_, departure) in
            design.model.departures.iter_enumerated().filter(|(id, _)| design.is_running(*id))
        {
            let work: f64 = span(departure.hops).map(|hop| design.aboard[hop]).sum();
            let loaded =
                span(departure.hops).filter(|&hop| design.aboard[hop] > NEGLIGIBLE_CARS).count() as f64;
            for hop in span(departure.hops) {
                let shared_by = if self.is_basic { design.aboard[hop] * loaded } else { work };
                if shared_by > NEGLIGIBLE_CARS {
                    self.hops[hop] = departure.fixed_cost / shared_by;
                }
            }
        }
        for id in design.built().filter(|&id| self.is_basic && design.blocks[id].load > NEGLIGIBLE_CARS) {
            let block = &design.blocks[id];
            self.blocks[id][0] = f64::from(block.copies) * block.fixed_cost / block.load;
        }
    }

    pub fn scale_departure(&mut self, model: &Model, departure: DepartureId, factor: f64) {
        let first = model.hops[model.departures[departure].hops[0]].seat_cost;
        for hop in span(model.departures[departure].hops) {
            self.hops[hop] = (self.hops[hop] * factor).clamp(SCALING.least_slope_share * first, 1e6 * first);
        }
    }

    pub fn scale_block(&mut self, block: BlockId, factor: f64) {
        if let Some([slope, first]) = self.blocks.get_mut(block) {
            *slope = (*slope * factor).clamp(SCALING.least_slope_share * *first, 1e6 * *first);
        }
    }

    /// What a car in this block pays towards its departures.
    pub fn haul(&self, block: &Block) -> f64 {
        block.hops().map(|hop| self.hops[hop]).sum()
    }

    /// The objective of the dynamic form's approximation problem, but for the hauls of all shipments except `of`.
    pub fn objective(&self, design: &Design, of: impl Iterator<Item = ShipmentId>) -> f64 {
        let trips = of.flat_map(|id| &design.trips[id]);
        let hauls = trips
            .flat_map(|trip| trip.steps.iter().map(|step| trip.cars * self.haul(&design.blocks[step.block])));
        design.cost() - design.costs.departures + hauls.sum::<f64>()
    }

    pub fn serve(&self, router: &mut Router, design: &mut Design, id: ShipmentId, blocks: Blocks) {
        router.serve(design, id, |router, design, request| {
            router.route(design, &Sloped { slopes: self, design, blocks }, request)
        });
    }
}

struct Sloped<'a> {
    slopes: &'a Slopes,
    design: &'a Design<'a>,
    blocks: Blocks,
}

impl Terms for Sloped<'_> {
    fn sorting(&self, node: NodeId) -> Offer {
        Offer::room(self.design.sorting_room(node))
    }

    fn blocks(&self, node: NodeId) -> &[BlockId] {
        if self.blocks == Blocks::Listed { &self.slopes.listed[node] } else { &self.design.leaving[node] }
    }

    fn block(&self, id: BlockId) -> Offer {
        let (block, haul) = (&self.design.blocks[id], self.slopes.haul(&self.design.blocks[id]));
        if self.blocks != Blocks::Listed {
            return Offer { per_car: haul, fixed: 0.0, room: self.design.block_room(block) };
        }
        let room = block.hops().map(|hop| self.design.hop_room(hop)).fold(f64::INFINITY, f64::min);
        Offer { per_car: haul + self.slopes.blocks[id][0], fixed: 0.0, room }
    }

    fn new_block(&self, node: NodeId) -> Offer {
        match self.blocks {
            Blocks::New { barred, .. } if barred != Some(node) && self.design.can_build(node) => Offer {
                per_car: 0.0,
                fixed: self.design.block_cost(),
                room: self.design.model.rules.block_capacity,
            },
            _ => Offer::NONE,
        }
    }

    fn transfer(&self) -> Offer {
        match self.blocks {
            Blocks::New { transfers: true, .. } => Offer::once(self.design.model.rules.block_transfer_cost),
            _ => Offer::NONE,
        }
    }

    fn hops(&self, node: NodeId) -> &[HopId] {
        &self.design.model.departing[node]
    }

    fn hop(&self, hop: HopId) -> Offer {
        Offer { per_car: self.slopes.hops[hop], fixed: 0.0, room: self.design.hop_room(hop) }
    }
}
