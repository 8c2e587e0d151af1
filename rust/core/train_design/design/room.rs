//! What would have to give way where a hop or a link is full.

use super::{Design, HopId, RunId};
use crate::network::LinkId;
use crate::train_design::instance::{Block, BlockId};

impl Design<'_> {
    /// The block that should leave a full hop first to make room for `block`, and about how many cars must go in all.
    pub fn blocker_on(&self, id: HopId, block: &Block) -> Option<(BlockId, f64)> {
        let hop = &self.hops[id];
        let (length, weight) = (block.length - hop.spare_length, block.weight - hop.spare_weight);
        let mut best = None;
        for &other in self.loads[id].iter().filter(|&&other| self.is_movable(other)) {
            let its = self.block(other);
            let times = |lacking: f64, freed: f64| if lacking > freed { lacking / freed } else { 1.0 };
            let cars = its.cars * times(length, its.length).max(times(weight, its.weight));
            if cars < best.map_or(f64::INFINITY, |(_, fewest)| fewest) {
                best = Some((other, cars));
            }
        }
        best.filter(|_| self.model.instance.links[hop.link].admits(block))
    }

    /// The run over a link that has the fewest cars where it has most, and those cars.
    pub fn lightest_run_on(&self, link: LinkId) -> Option<(RunId, f64)> {
        let cars = |hop: HopId| self.loads[hop].iter().map(|&block| self.block(block).cars).sum::<f64>();
        let ends = self.model.instance.links[link].ends;
        let hops = ends.iter().flat_map(|&yard| &self.traffic[yard].departures).map(|&hop| &self.hops[hop]);
        let runs = hops.filter(|hop| hop.link == link && !self.runs[hop.run].locked).map(|hop| hop.run);
        runs.map(|run| (run, self.runs[run].hops().map(cars).fold(0.0, f64::max)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
