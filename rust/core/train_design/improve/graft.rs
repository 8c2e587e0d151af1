//! What is done to a member of the population before part of it is annealed again.

use index_vec::{IndexVec, index_vec};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walker;
use crate::network::YardId;
use crate::search::Watch;
use crate::train_design::design::{Design, HopId, Leg, RunId};
use crate::train_design::plan::Plan;
use crate::train_design::tuning::TUNING;

pub(super) fn runs_from(design: &Design, yard: YardId) -> usize {
    let departures = design.traffic(yard).departures.iter();
    departures.filter(|&&hop| design.run(design.hop(hop).run).first == hop).count()
}

impl Walker<'_> {
    /// Returns how many runs are to be annealed.
    pub(super) fn recombine(&mut self, donor: &Plan, watch: &Watch) -> usize {
        let draw: f64 = self.random.random();
        if draw < TUNING.graft.annealing_share {
            let runs = self
                .random
                .random_range(TUNING.graft.annealed_runs)
                .min(self.design().open_runs().len().max(4));
            self.focus_on(runs);
            return runs;
        }
        self.begin_step();
        self.donor.load(donor);
        // Where room is scarce, designs differ everywhere, and a patch would be judged by the blocks that it loses.
        let patched =
            if self.is_worth_sketching() || draw < TUNING.graft.annealing_share + TUNING.graft.region_share {
                None
            } else {
                self.take_patch(watch)
            };
        patched.unwrap_or_else(|| self.take_region(watch))
    }

    /// Takes the donor's runs within a random region, with the blocks that ride nothing else, and inserts
    /// the blocks left over. Further steps stay in that region. Returns how many runs it had.
    pub(crate) fn take_region_of(&mut self, donor: &Plan, watch: &Watch) -> usize {
        self.begin_step();
        self.donor.load(donor);
        self.take_region(watch)
    }

    fn take_region(&mut self, watch: &Watch) -> usize {
        let runs = self.design().open_runs().len().min(TUNING.graft.most_runs) as f64
            * self.random.random_range(TUNING.graft.region_sizes);
        let region = self.focus_on(runs.ceil() as usize);
        let within = |design: &Design| -> Vec<RunId> {
            let inside = |&run: &RunId| {
                region[design.route_of(run).origin] && region[design.route_of(run).destination]
            };
            design.open_runs().iter().copied().filter(|&run| design.is_free(run)).filter(inside).collect()
        };
        for run in within(self.design()) {
            self.close(run);
        }
        let copies = self.copy_runs(&within(&self.donor));
        self.copy_trips(&copies);
        self.recreate(None, 0.0, watch);
        self.clean_up();
        self.adopt();
        runs.ceil() as usize
    }

    /// Grows the focus outwards from a random run until about `runs` runs start in it.
    fn focus_on(&mut self, runs: usize) -> IndexVec<YardId, bool> {
        let design = &self.dispatcher.design;
        let model = design.model;
        let mut region = index_vec![false; model.yards()];
        let centre =
            design.open_runs().choose(&mut self.random).map(|&run| (0.0, design.route_of(run).origin));
        let mut edge: Vec<(f64, YardId)> = centre.into_iter().collect();
        let mut found = 0;
        self.focus.clear();
        while let Some(nearest) = (0..edge.len()).min_by(|&a, &b| edge[a].0.total_cmp(&edge[b].0)) {
            let (distance, yard) = edge.swap_remove(nearest);
            if std::mem::replace(&mut region[yard], true) {
                continue;
            }
            self.focus.push(yard);
            found += runs_from(design, yard);
            if found >= runs && self.focus.len() > 1 {
                break;
            }
            for route in model.departures[yard].iter().map(|&route| &model.routes[route]) {
                edge.push((
                    distance + route.distance * self.random.random_range(0.5..1.5),
                    route.destination,
                ));
            }
        }
        region
    }

    /// Opens the donor's `runs`, linked as they are there. Returns each one's copy.
    fn copy_runs(&mut self, runs: &[RunId]) -> IndexVec<RunId, Option<RunId>> {
        let mut copies = index_vec![None; self.donor.run_slots()];
        for &run in runs {
            let route = self.donor.run(run).route;
            copies[run] = self.design().can_open(route).then(|| self.dispatcher.design.open(route));
            copies[run].inspect(|&copy| self.touch(copy));
        }
        for &run in runs {
            if let Some((behind, ahead)) =
                copies[run].zip(self.donor.run(run).next.and_then(|next| copies[next]))
            {
                self.dispatcher.design.join(behind, ahead);
            }
        }
        copies
    }

    fn copy_trips(&mut self, copies: &IndexVec<RunId, Option<RunId>>) {
        for block in self.donor.entries().indices() {
            let (donor, design) = (&self.donor, &self.dispatcher.design);
            let copy = |hop: HopId| {
                let run = donor.hop(hop).run;
                Some(design.run(copies[run]?).first + (hop.index() - donor.run(run).first.index()))
            };
            let trip = donor.trip(block);
            if !trip.is_empty()
                && trip.iter().flat_map(|&leg| donor.hops_of(leg)).all(|hop| copy(hop).is_some())
            {
                self.legs.clear();
                self.legs.extend(
                    trip.iter()
                        .filter_map(|leg| Some(Leg { first: copy(leg.first)?, last: copy(leg.last)? })),
                );
                self.touch_trip(block);
                self.dispatcher.design.reroute(block, &self.legs);
            }
        }
        let design = &self.dispatcher.design;
        self.waiting.retain(|&block| design.trip(block).is_empty());
    }
}
