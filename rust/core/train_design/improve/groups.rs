//! Trains for missed blocks that can pay for one only together, as on a branch line.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Walker;
use crate::SortByNumber;
use crate::search::{Heat, Watch};
use crate::train_design::instance::BlockId;
use crate::train_design::tuning::TUNING;

impl Walker<'_> {
    /// Lets up to `most` missed blocks wait together with `seed`: those that make its journey, or share an end with
    /// it, or lie in its part of the network.
    pub(super) fn gather_group(&mut self, seed: BlockId, most: usize) -> Option<()> {
        self.kind = "gather missed blocks";
        let design = &self.dispatcher.design;
        let distances = design.distances_for(seed);
        let ends = |block: BlockId| [design.block(block).origin, design.block(block).destination];
        let [origin, destination] = ends(seed);
        let kind = self.random.random_range(0..5);
        let radius = distances[origin] / (1.0 - self.random.random::<f32>());
        let belongs = |&block: &BlockId| match (kind, ends(block)) {
            (0, its) => its == [origin, destination],
            (1, [from, _]) => from == origin,
            (2, [_, to]) => to == destination,
            (3, [from, to]) => distances[to] < distances[from] && distances[from] <= radius,
            (_, [from, to]) => distances[from].max(distances[to]) <= radius,
        };
        self.waiting.push(seed);
        let (before, after) = self.missed.split_at(self.random.random_range(0..self.missed.len()));
        let others = after.iter().chain(before).copied().filter(|&block| block != seed);
        self.waiting.extend(others.filter(belongs).take(most));
        self.waiting[1..].shuffle(&mut self.random);
        // Long journeys first, so that their trains can take the short ones.
        if self.random.random() {
            self.waiting.sort_by_number(|&each| -design.direct_distance(each));
        }
        let size = self.waiting.len();
        let discounted = [1, self.random.random_range(1..=size), size][self.random.random_range(0..3)];
        (self.favoured, self.discounted) = (size, (discounted, self.random.random::<f64>() / size as f64));
        (size > 1).then_some(())
    }

    pub(super) fn carry_missed_groups(&mut self, watch: &Watch) {
        let mut failures = 0;
        while !self.missed.is_empty() && failures < TUNING.first_plan.patience && watch.halted().is_none() {
            let (seed, before) =
                (self.missed[self.random.random_range(0..self.missed.len())], self.missed.len());
            self.attempt(Heat::COLD, watch, |walker| walker.gather_group(seed, usize::MAX));
            failures = if self.missed.len() < before { 0 } else { failures + 1 };
        }
    }
}
