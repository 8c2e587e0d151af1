//! The cycle-based tabu search over blocks, for the dynamic form's approximation problem (algorithm 2).

use std::collections::HashMap;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Settings;
use super::cycles::{Cycle, Residual};
use super::slopes::{Blocks, Slopes};
use crate::scheduled::design::Design;
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::plan::BlockId;
use crate::scheduled::router::Router;
use crate::scheduled::tuning::SCALING;
use crate::search::{Random, Watch};

/// What lasts from one approximation problem to the next.
#[derive(Default)]
pub struct Tabu {
    moves: u32,
    /// Blocks that may not change, and until which move.
    tags: Vec<(BlockId, u32)>,
    /// In how many solutions each block was built.
    opened: HashMap<BlockId, u32>,
}

struct Search<'a, 'm> {
    design: &'a mut Design<'m>,
    router: &'a mut Router<'m>,
    slopes: &'a Slopes,
    transfers: bool,
}

impl Tabu {
    /// Leaves `design` at the best solution found.
    pub fn search<'m>(
        &mut self,
        design: &mut Design<'m>,
        router: &mut Router<'m>,
        slopes: &Slopes,
        random: &mut Random,
        settings: &Settings,
        watch: &Watch,
    ) {
        let mut search = Search { design, router, slopes, transfers: settings.block_generation };
        let (mut best, mut stalled) = (search.objective(), 0);
        for _ in (0..settings.tabu_moves).take_while(|_| watch.halted().is_none()) {
            self.moves += 1;
            self.tags.retain(|tag| tag.1 >= self.moves);
            let Some(cycle) = self.best_cycle(&search, random) else { break };
            let changed = search.deviate(&cycle);
            let (shortest, longest) = settings.tabu_tenure;
            for &block in &changed {
                self.tags.push((block, self.moves + random.random_range(shortest..=longest.max(shortest))));
            }
            search.design.built().for_each(|block| *self.opened.entry(block).or_default() += 1);
            if settings.intensification && search.objective() <= best * (1.0 + SCALING.intensification_gap) {
                search.intensify(&changed);
            }
            stalled += 1;
            if search.objective() < best * (1.0 - 1e-9) {
                (best, stalled) = (search.objective(), 0);
                search.design.commit();
            } else if stalled >= SCALING.patience && settings.diversification > 0.0 {
                stalled = 0;
                let built = self.most_often_open(search.design.built().collect(), settings.diversification);
                search.diversify(&built);
            }
        }
        if search.objective() >= best {
            search.design.revert();
        }
        search.design.commit();
    }

    /// An intensification may have built blocks that no move has counted yet.
    fn most_often_open(&self, mut blocks: Vec<BlockId>, share: f64) -> Vec<BlockId> {
        blocks.sort_by_key(|block| std::cmp::Reverse(self.opened.get(block)));
        blocks.truncate((share * blocks.len() as f64).ceil() as usize);
        blocks
    }

    fn best_cycle(&self, search: &Search, random: &mut Random) -> Option<Cycle> {
        let (design, tagged) = (&*search.design, Vec::from_iter(self.tags.iter().map(|tag| tag.0)));
        let mut free: Vec<_> =
            design.built().filter(|id| design.blocks[*id].held == 0 && !tagged.contains(id)).collect();
        free.shuffle(random);
        let transfers = if search.transfers { design.model.rules.max_transfers } else { 0 };
        let residual = Residual::new(design, search.slopes, transfers, &tagged);
        let cycles = free.into_iter().filter_map(|block| residual.cheapest_cycle(block));
        cycles.take(SCALING.candidate_blocks).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }
}

impl Search<'_, '_> {
    fn objective(&self) -> f64 {
        self.slopes.objective(self.design, self.design.trips.indices())
    }

    fn lift(&mut self, blocks: &[BlockId]) -> Vec<ShipmentId> {
        let mut lifted: Vec<_> =
            blocks.iter().flat_map(|&block| self.design.blocks[block].riders.clone()).collect();
        lifted.sort_by_key(|&id| (self.design.model.instance.shipments[id].max_periods, id));
        lifted.dedup();
        lifted.iter().for_each(|&id| self.design.lift(id));
        lifted
    }

    fn serve(&mut self, shipments: &[ShipmentId], blocks: Blocks) {
        shipments.iter().for_each(|&id| self.slopes.serve(self.router, self.design, id, blocks));
    }

    /// Changes the blocks as the cycle says, and distributes the cars again. Cars that then have no way get new
    /// blocks, which restores feasibility. Returns the blocks opened, and the one closed.
    fn deviate(&mut self, cycle: &Cycle) -> Vec<BlockId> {
        let lifted = self.lift(&cycle.relieved);
        let mut wanted: Vec<_> = cycle.opened.iter().map(|legs| self.design.number(legs)).collect();
        let changed = [&wanted[..], &cycle.relieved[..1]].concat();
        wanted.extend(&cycle.relieved[1..]);
        let mut held = Vec::new();
        for block in wanted {
            if self.design.blocks[block].copies == 0 && self.design.can_build(self.design.blocks[block].from)
            {
                self.design.hold_block(block, 1);
                held.push(block);
            }
        }
        self.serve(&lifted, Blocks::Built);
        held.into_iter().for_each(|block| self.design.hold_block(block, 0));
        let barred = Some(self.design.blocks[cycle.relieved[0]].from);
        for barred in [barred, None] {
            self.serve(&lifted, Blocks::New { transfers: self.transfers, barred });
        }
        changed
    }

    /// Moves single shipments with all others fixed: those classified where a block has just changed.
    fn intensify(&mut self, changed: &[BlockId]) {
        let (design, model) = (&*self.design, self.design.model);
        let origin = |block: BlockId| model.yard(design.blocks[block].from);
        let beside =
            design.built().filter(|&block| changed.iter().any(|&other| origin(other) == origin(block)));
        let mut near: Vec<_> = beside.flat_map(|block| design.blocks[block].riders.clone()).collect();
        near.sort_unstable();
        near.dedup();
        for id in near {
            let (before, mark) = (self.slopes.objective(self.design, [id].into_iter()), self.design.mark());
            self.design.lift(id);
            self.serve(&[id], Blocks::New { transfers: self.transfers, barred: None });
            if self.slopes.objective(self.design, [id].into_iter()) >= before {
                self.design.revert_to(mark);
            }
        }
    }

    fn diversify(&mut self, closed: &[BlockId]) {
        let mut all = Vec::new();
        for &block in closed {
            let lifted = self.lift(&[block]);
            self.serve(
                &lifted,
                Blocks::New { transfers: self.transfers, barred: Some(self.design.blocks[block].from) },
            );
            all.extend(lifted);
        }
        self.serve(&all, Blocks::New { transfers: self.transfers, barred: None });
    }
}

#[cfg(test)]
mod tests {
    use super::{BlockId, Tabu};

    #[test]
    fn a_block_that_was_never_counted_is_the_last_to_be_shut() {
        let [new, rare, usual] = [0, 1, 2].map(BlockId::new);
        let tabu = Tabu { opened: [(rare, 1), (usual, 5)].into(), ..Tabu::default() };
        assert_eq!(tabu.most_often_open(vec![new, rare, usual], 0.5), [usual, rare]);
    }
}
