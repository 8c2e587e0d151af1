//! Lists the candidate blocks: hops joined by transfers (the paper's sections 3.2 and 6.1).

use super::design::Design;
use super::model::{Model, NodeId};
use super::plan::{BlockId, HopId, Leg};
use crate::network::{Graph, LinkId, YardId};

/// Which blocks to list.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub transfers: u32,
    /// Periods spent at a transfer.
    pub longest_wait: u32,
    /// A block with a transfer is at most so many times as long as the shortest way between its ends.
    pub detour: f64,
}

impl Scope {
    /// All blocks that an optimal plan can need.
    pub fn whole(model: &Model) -> Self {
        Self {
            transfers: model.rules.max_transfers,
            longest_wait: model.rules.periods,
            detour: f64::INFINITY,
        }
    }
}

struct Lister<'a> {
    model: &'a Model,
    scope: Scope,
    most: usize,
    /// From the origin of the blocks being listed.
    shortest: Vec<f64>,
    origin: YardId,
    halts: Vec<YardId>,
    legs: Vec<Leg>,
    found: Vec<Vec<Leg>>,
}

/// `None` if there are more than `most`.
pub fn list_blocks(design: &mut Design, scope: Scope, most: usize) -> Option<Vec<BlockId>> {
    let model = design.model;
    let links =
        model.instance.links.iter().enumerate().map(|(n, link)| (LinkId::new(n), link.ends, link.distance));
    let graph = Graph::new(model.instance.yards.len(), links);
    let (halts, legs, found) = (Vec::new(), Vec::new(), Vec::new());
    let mut lister =
        Lister { model, scope, most, shortest: Vec::new(), origin: YardId::new(0), halts, legs, found };
    for origin in model.instance.yards.indices() {
        (lister.origin, lister.shortest) = (origin, graph.distances(origin).raw);
        for period in 0..model.rules.periods {
            lister.leave(model.node(origin, period), 0.0)?;
        }
    }
    Some(lister.found.iter().map(|legs| design.number(legs)).collect())
}

impl Lister<'_> {
    /// A block that halts twice at a yard could as well change trains there. Only its origin is worth coming
    /// back to, because another departure takes the tracks in other periods.
    fn leave(&mut self, node: NodeId, distance: f64) -> Option<()> {
        let (model, halted) = (self.model, self.halts.len());
        for &first in &model.departing[node] {
            if self.legs.last().is_some_and(|leg| leg[1] + 1 == first && !model.hops[leg[1]].is_last) {
                continue;
            }
            let mut distance = distance;
            for last in (first.raw()..).map(HopId::from_raw) {
                let (hop, yard) = (&model.hops[last], model.yard(model.hops[last].to));
                distance += hop.distance;
                let strays = self.scope.detour.is_finite()
                    && distance > self.scope.detour * self.shortest[yard.index()] + 1e-9;
                if self.halts.contains(&yard) || (strays && !self.legs.is_empty()) {
                    break;
                }
                self.halts.push(yard);
                self.legs.push([first, last]);
                if yard != self.origin {
                    self.found.push(self.legs.clone());
                }
                if self.found.len() > self.most {
                    return None;
                }
                if self.legs.len() <= self.scope.transfers as usize {
                    for wait in 1..=self.scope.longest_wait.min(model.rules.periods) {
                        self.leave(model.later(hop.to, wait.into()), distance)?;
                    }
                }
                self.legs.pop();
                if hop.is_last {
                    break;
                }
            }
            self.halts.truncate(halted);
        }
        Some(())
    }
}
