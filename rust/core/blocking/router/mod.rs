//! The cheapest trip for one shipment, over the blocks that exist and those that could be built.
//!
//! Under the paper's rules a path is only its yards. [`depth_first`] is the quickest for paths of few blocks, and
//! [`cheapest_first`] for long chains of candidates. Class and car rules add how many cars go and by which routes, and
//! [`best_first`] keeps labels for those.

mod best_first;
mod charges;
mod cheapest_first;
mod depth_first;

use super::design::Design;
use super::instance::{BlockKey, ShipmentId};
use super::model::Model;
use super::plan::Trip;
use charges::Charges;

/// What a search takes things to cost and to allow.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Try a new block to every yard, not only to the destination and to yards with a block for it.
    pub wide: bool,
    /// The share of a block's cost that building it is charged.
    pub building: f64,
    /// Whether a new block may be too small, in the hope of more cars.
    pub allows_small_blocks: bool,
    /// Under class or car rules: the charge for each car that a block lacks, where its yard has no penalty for that.
    pub shortfall_price: f64,
    /// A block that costs nothing to build, and for which its yard keeps a track.
    pub offered: Option<BlockKey>,
    /// A block that may not be built.
    pub barred: Option<BlockKey>,
    /// A block that the path must take.
    pub through: Option<BlockKey>,
    /// With a charge here, each limit on room may be broken at that charge; whoever allows that must make room.
    pub overrun_cost: Option<f64>,
}

impl Terms {
    pub const EXACT: Self = Self {
        wide: true,
        building: 1.0,
        allows_small_blocks: false,
        shortfall_price: 0.0,
        offered: None,
        barred: None,
        through: None,
        overrun_cost: None,
    };
}

/// Working memory for the search.
#[derive(Clone, Debug)]
pub struct Router {
    depth_first: depth_first::Memory,
    cheapest_first: cheapest_first::Memory,
    best_first: best_first::Memory,
    trip: Trip,
}

impl Router {
    pub fn new(model: &Model) -> Self {
        Self {
            depth_first: depth_first::Memory::new(model),
            cheapest_first: cheapest_first::Memory::new(model),
            best_first: best_first::Memory::new(model),
            trip: Trip::default(),
        }
    }

    /// The cost on `terms` of an unserved shipment's cheapest trip, if one costs less than `ceiling`. It takes as
    /// many cars as it has room for, and the cost includes those that are left.
    #[inline]
    pub fn search(&mut self, design: &Design, id: ShipmentId, terms: Terms, ceiling: f64) -> Option<f64> {
        self.trip.set(&[], design.model.instance.shipments[id].cars);
        let cost = match design.model.has_class_or_car_rules {
            _ if !design.model.movable[id] => return None,
            true => self.best_first.search(design, id, terms, ceiling, &mut self.trip),
            false => self.search_yards(design, id, terms, ceiling),
        };
        (!self.trip.path.is_empty()).then_some(cost)
    }

    #[inline]
    fn search_yards(&mut self, design: &Design, id: ShipmentId, terms: Terms, ceiling: f64) -> f64 {
        let (model, shipment) = (design.model, design.model.instance.shipments[id]);
        let (charges, path) = (Charges { design, model, terms, id, shipment }, &mut self.trip.path);
        let is_unlimited = |_: &_| {
            terms.through.is_none()
                && model.longest(id) == f64::MAX
                && model.max_reclassifications(id) as usize >= model.instance.yards.len()
        };
        match model.targets.as_ref().filter(is_unlimited).zip(model.chain_costs(shipment.destination)) {
            Some(chains) => self.cheapest_first.search(&charges, chains, ceiling, path),
            None => self.depth_first.search(charges, ceiling, path),
        }
    }

    /// The yards that all its searches for detours have passed.
    pub fn effort(&self) -> usize {
        self.best_first.effort()
    }

    /// The trip last found.
    pub fn trip(&self) -> &Trip {
        &self.trip
    }
}

#[inline]
fn cheaper(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::min)
}

/// The charge for a track for a new block, if it can have one.
#[inline(always)]
fn track_cost(design: &Design, terms: &Terms, key: BlockKey) -> Option<f64> {
    let is_kept = |offered: BlockKey| {
        offered.from == key.from && design.model.takes_track(offered) && design.block(offered).is_none()
    };
    if design.spare_tracks(key.from) > u32::from(terms.offered.is_some_and(is_kept)) {
        return Some(0.0);
    }
    cheaper(terms.overrun_cost, design.penalties.get(key.from).map(|penalties| penalties.block))
}

/// Whether the offered block can have a track, or may go without.
#[inline]
fn may_take_offer(design: &Design, terms: &Terms, key: BlockKey) -> bool {
    design.spare_tracks(key.from) > 0 || terms.overrun_cost.is_some() || !design.penalties.is_empty()
}
