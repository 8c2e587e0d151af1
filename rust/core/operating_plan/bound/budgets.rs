//! What may be shared out for each service: its cost, as changed by the multipliers of the rules that trains keep.
//!
//! Each multiplier moves by a subgradient, for which the services guess their trains, and never so far that a budget
//! falls below 0.

use index_vec::{IndexVec, index_vec};

use crate::network::{LinkId, YardId};
use crate::operating_plan::tuning::BOUND;
use crate::search::Watch;
use crate::train_design::{Cover, Covers, Model, Point};

pub struct Budgets<'m> {
    model: &'m Model,
    /// The share of a train's start that each work event bears, and the rest of it.
    start_shares: [f64; 2],
    /// For each link, what a train costs, and the least that crews add if it does not come back.
    links: IndexVec<LinkId, [f64; 2]>,
    /// For each yard, what a train is paid to end there and charged to start there, towards balance.
    potentials: IndexVec<YardId, f64>,
    /// For each yard, the share of a stop's cost that goes to pick-ups. The rest goes to set-offs.
    pick_ups: IndexVec<YardId, f64>,
    finder: Covers<'m>,
    covers: Vec<(Cover, f64)>,
    /// What the covers take from each arc's budget.
    taken: Vec<f64>,
}

impl<'m> Budgets<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (instance, crews) = (&model.instance, crew_costs(model));
        let runs = instance.links.iter().map(|link| instance.prices.train_distance * link.distance);
        Self {
            model,
            start_shares: start_shares(model),
            links: runs.zip(&crews).map(|(run, crews)| [run, crews.unwrap_or(0.0)]).collect(),
            potentials: index_vec![0.0; model.yards()],
            pick_ups: index_vec![0.5; model.yards()],
            finder: Covers::new(model, true, |arc| crews[arc / 2].is_some()),
            covers: Vec::new(),
            taken: vec![0.0; 2 * instance.links.len()],
        }
    }

    pub fn leaving(&self, yard: YardId) -> &[(u32, YardId, f64)] {
        &self.finder.leaving[yard]
    }

    /// What trains cost that run a link once each way.
    pub fn round_trip(&self, link: usize) -> f64 {
        2.0 * self.links[link][0]
    }

    /// The budget of an arc alone.
    pub fn one_way(&self, arc: usize) -> f64 {
        let ([run, crews], ends) = (self.links[arc / 2], self.model.instance.links[arc / 2].ends);
        run + crews + self.potentials[ends[1 - arc % 2]] - self.potentials[ends[arc % 2]] - self.taken[arc]
    }

    /// That of a link's two arcs together.
    pub fn both_ways(&self, link: usize) -> f64 {
        self.round_trip(link) - self.taken[2 * link] - self.taken[2 * link + 1]
    }

    /// The least that it costs to pick up and to set off at a yard: a work event, or a start and an end.
    pub fn stop(&self, yard: YardId) -> f64 {
        (self.model.instance.yards[yard].work_event + self.start_shares[0]).min(2.0 * self.terminal(yard))
    }

    fn terminal(&self, yard: YardId) -> f64 {
        self.start_shares[1] / 2.0 + self.model.instance.yards[yard].terminal
    }

    /// The budgets of a pick-up and of a set-off.
    pub fn stop_halves(&self, yard: YardId) -> [f64; 2] {
        let (alone, tilt) =
            (self.terminal(yard) + self.model.instance.prices.train_imbalance, self.potentials[yard]);
        let pick_up = self.pick_ups[yard] * self.stop(yard);
        [pick_up.min(alone + tilt), (self.stop(yard) - pick_up).min(alone - tilt)]
    }

    /// What the covers add to the bound. They lower the `penalties` of the shipments that they count.
    pub fn credit(&self, penalties: &mut [f64]) -> f64 {
        for (cover, multiplier) in self.covers.iter().filter(|entry| entry.1 > 0.0) {
            cover
                .blocks
                .iter()
                .for_each(|&(shipment, weight)| penalties[shipment.index()] -= multiplier * weight);
        }
        self.covers.iter().map(|(cover, multiplier)| multiplier * cover.needed).sum()
    }

    /// `trains` are those that pass each arc, then that pick up for it, then that set off from it.
    pub fn adjust(&mut self, trains: &[f64], missed: &[f64], step: f64) {
        let (arcs, most) = (self.taken.len(), self.model.instance.prices.train_imbalance);
        for yard in self.potentials.indices() {
            let (mut arriving, mut picking, mut room) =
                (0.0, 0.0, [most + self.potentials[yard], most - self.potentials[yard]]);
            for arc in self.leaving(yard).iter().map(|entry| entry.0 as usize) {
                arriving += trains[arc ^ 1] - trains[arc];
                picking += trains[arcs + arc] - trains[2 * arcs + (arc ^ 1)];
                room = [room[0].min(self.one_way(arc ^ 1)), room[1].min(self.one_way(arc))];
            }
            let change = step * most * arriving.clamp(-2.0, 2.0);
            self.potentials[yard] += change.max(-room[0].max(0.0)).min(room[1].max(0.0));
            self.pick_ups[yard] = (self.pick_ups[yard] + step * picking.clamp(-2.0, 2.0)).clamp(0.0, 1.0);
        }
        let unit = self.model.cost_unit();
        for place in 0..self.covers.len() {
            let (cover, multiplier) = &self.covers[place];
            let on_trains = cover.arcs.iter().map(|&(arc, weight)| weight * trains[arc]);
            let behind = cover.blocks.iter().map(|&(shipment, weight)| weight * missed[shipment.index()]);
            let breach = cover.needed - on_trains.chain(behind).sum::<f64>();
            // Its arcs all lead one way, so no two are of one link.
            let room = |&(arc, weight): &(usize, f64)| {
                self.one_way(arc).min(self.both_ways(arc / 2)).max(0.0) / weight
            };
            let wanted = BOUND.cover_rate * step * unit * breach.clamp(-2.0, 2.0);
            let change = cover.arcs.iter().map(room).fold(wanted, f64::min).max(-multiplier);
            cover.arcs.iter().for_each(|&(arc, weight)| self.taken[arc] += change * weight);
            self.covers[place].1 += change;
        }
    }

    /// Drops the covers that have no multiplier, and adds those that are broken.
    pub fn renew_covers(&mut self, trains: &[f64], missed: &[f64], watch: &Watch) {
        self.covers.retain(|entry| entry.1 > 0.0);
        let point = Point { trains, missed, least: BOUND.least_cover_breach };
        for cover in self.finder.of_sets(point, &|| watch.halted().is_some()) {
            if !self.covers.iter().any(|known| known.0.arcs == cover.arcs && known.0.blocks == cover.blocks) {
                self.covers.push((cover, 0.0));
            }
        }
    }
}

/// Where work events are limited, each can bear a share of its train's start. Returns that, and the rest.
fn start_shares(model: &Model) -> [f64; 2] {
    let (prices, most) = (&model.instance.prices, model.instance.rules.max_work_events);
    let spare = if most < u32::MAX { (prices.train_start - prices.work_event).max(0.0) } else { 0.0 };
    let share = spare / (f64::from(most) + 1.0);
    [share, prices.train_start - f64::from(most) * share]
}

/// For each link: the least that crews cost for each train by which its directions differ. None if no train can pass.
fn crew_costs(model: &Model) -> IndexVec<LinkId, Option<f64>> {
    let instance = &model.instance;
    let unlisted = (!model.has_every_route).then_some(0.0);
    let mut costs: IndexVec<LinkId, _> = index_vec![unlisted; instance.links.len()];
    for route in &model.routes {
        // Crews that go out by one of a segment's paths, and come back by another, are in balance.
        let is_only = model.ties[route.segment].paths.len() == 1;
        let each = f64::from(is_only) * instance.prices.crew_imbalance / route.links.len() as f64;
        for &link in &route.links {
            costs[link] = Some(costs[link].map_or(each, |cost: f64| cost.min(each)));
        }
    }
    costs
}
