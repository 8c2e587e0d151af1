//! The marginal costs of a design: what is built and running is free up to its room, and the rest has its fixed cost.

use super::design::Design;
use super::instance::ShipmentId;
use super::model::{Model, NEGLIGIBLE_CARS, NodeId};
use super::plan::{BlockId, DepartureId, HopId, Plan};
use super::router::{Offer, Request, Router, Terms};
use crate::SortByNumber;

/// How one rerouting departs from the true prices.
#[derive(Clone, Debug)]
pub struct Bias {
    /// The shares of their fixed costs that new departures and new blocks are charged, in the hope of more cars.
    pub departure_share: f64,
    pub block_share: f64,
    /// Departures that may not be started, and a node where no block may be built.
    pub barred_departures: Vec<DepartureId>,
    pub barred_node: Option<NodeId>,
    /// Whether departures may be started at all, and whether cars may go in trips of less than half their shipment.
    /// Searches are much quicker without.
    pub starts_departures: bool,
    pub fragments: bool,
}

impl Bias {
    pub const NONE: Self = Self {
        departure_share: 1.0,
        block_share: 1.0,
        barred_departures: Vec::new(),
        barred_node: None,
        starts_departures: true,
        fragments: true,
    };
}

pub struct MarginalCosts<'a> {
    pub design: &'a Design<'a>,
    pub bias: &'a Bias,
}

impl Terms for MarginalCosts<'_> {
    fn sorting(&self, node: NodeId) -> Offer {
        Offer::room(self.design.sorting_room(node))
    }

    fn blocks(&self, node: NodeId) -> &[BlockId] {
        &self.design.leaving[node]
    }

    fn block(&self, id: BlockId) -> Offer {
        Offer::room(self.design.block_room(&self.design.blocks[id]))
    }

    fn new_block(&self, node: NodeId) -> Offer {
        if self.bias.barred_node == Some(node) || !self.design.can_build(node) {
            return Offer::NONE;
        }
        let fixed = self.design.block_cost() * self.bias.block_share;
        Offer { per_car: 0.0, fixed, room: self.design.model.rules.block_capacity }
    }

    fn transfer(&self) -> Offer {
        Offer::once(self.design.model.rules.block_transfer_cost * self.bias.block_share)
    }

    fn hops(&self, node: NodeId) -> &[HopId] {
        &self.design.running[node]
    }

    fn hop(&self, hop: HopId) -> Offer {
        Offer::room(self.design.hop_room(hop))
    }

    fn least_start(&self, node: NodeId) -> Option<f64> {
        let least = self.design.model.least_fixed_cost[node];
        (self.bias.starts_departures && least.is_finite()).then_some(least * self.bias.departure_share)
    }

    fn start(&self, departure: DepartureId) -> Offer {
        if self.design.is_running(departure)
            || self.bias.barred_departures.contains(&departure)
            || !self.design.can_run(departure)
        {
            return Offer::NONE;
        }
        Offer::once(self.design.departure_costs[departure].max(0.0) * self.bias.departure_share)
    }
}

impl Router<'_> {
    /// Sends a shipment's waiting cars at marginal costs; with `whole`, by one trip if there is one.
    pub fn place(&mut self, design: &mut Design, id: ShipmentId, bias: &Bias, whole: bool) {
        self.place_below(design, id, bias, whole, |_| f64::INFINITY);
    }

    /// The same, but only at prices below what `limit` makes of the design so far.
    pub fn place_below(
        &mut self,
        design: &mut Design,
        id: ShipmentId,
        bias: &Bias,
        whole: bool,
        limit: impl Fn(&Design) -> f64,
    ) {
        self.serve(design, id, |router, design, request| {
            let request = Request { limit: request.limit.min(limit(design)), ..request };
            let costs = MarginalCosts { design, bias };
            // Small trips would fill every gap, and make each later step slow.
            let most = request.cars.min(design.model.rules.block_capacity);
            let some = most.min(design.model.instance.shipments[id].cars / 2.0);
            let mut sizes =
                vec![if whole { most } else { some }, some, if bias.fragments { 0.0 } else { some }];
            sizes.dedup();
            sizes.into_iter().find_map(|cars| {
                router.route(design, &costs, Request { fewest: cars - NEGLIGIBLE_CARS, ..request })
            })
        });
    }

    /// Sends all waiting cars that pay their way, the most urgent first, until `halted` says so.
    pub fn place_all(&mut self, design: &mut Design, halted: impl Fn() -> bool) {
        let shipments = &design.model.instance.shipments;
        let mut order: Vec<_> =
            shipments.indices().filter(|&id| design.waiting[id] > NEGLIGIBLE_CARS).collect();
        order.sort_by_number(|&id| shipments[id].max_periods.into());
        for id in order.into_iter().take_while(|_| !halted()) {
            self.place(design, id, &Bias::NONE, true);
        }
        design.commit();
    }
}

/// What fits of `plan`, with the cars that it leaves sent greedily until `halted` says so.
pub fn complete<'m>(model: &'m Model, plan: &Plan, halted: impl Fn() -> bool) -> Design<'m> {
    let mut design = Design::new(model).with(plan);
    Router::new(model).place_all(&mut design, halted);
    design
}

/// What it would cost each car to send more of these shipments; infinite where there is no room.
pub fn quotes(design: &Design, shipments: impl Iterator<Item = ShipmentId>) -> Vec<f64> {
    let (mut router, costs) = (Router::new(design.model), MarginalCosts { design, bias: &Bias::NONE });
    let quote = |shipment: ShipmentId| {
        let request = Request { shipment, cars: design.waiting[shipment], fewest: 0.0, limit: f64::INFINITY };
        router.route(design, &costs, request).map_or(f64::INFINITY, |route| route.price)
    };
    shipments.map(quote).collect()
}
