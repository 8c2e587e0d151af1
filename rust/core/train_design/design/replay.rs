//! The edits of one design, made again on a copy of it.
//!
//! Copies number their runs differently once they have tried different steps. So here a run goes by its route, and
//! its place among that route's runs.

use super::edit::Edit;
use super::{BlockEntry, Design, HopId, Leg, RunId};
use crate::take_out;
use crate::train_design::instance::BlockId;
use crate::train_design::plan::RouteId;

type RunName = (RouteId, usize);
/// With the hop's place on the run.
type HopName = (RunName, usize);

enum Named {
    Opened(RunName),
    Closed(RunName),
    Joined(RunName, RunName),
    Split(RunName),
    Boarded(BlockId, [HopName; 2]),
    Unboarded(BlockId),
    Replaced(BlockId, BlockEntry),
}

pub struct Edits(Vec<Named>);

impl Design<'_> {
    /// Those since the last commit.
    pub fn edits(&self) -> Edits {
        let name = |run: RunId| {
            let route = self.runs[run].route;
            (route, self.route_runs[route].iter().position(|&each| each == run).expect("every run is listed"))
        };
        let hop = |hop: HopId| {
            (name(self.hops[hop].run), hop.index() - self.runs[self.hops[hop].run].first.index())
        };
        let named = |edit: &Edit| match *edit {
            Edit::Opened(run) => Named::Opened(name(run)),
            Edit::Closed(run) => Named::Closed(name(run)),
            Edit::Joined(behind, ahead) => Named::Joined(name(behind), name(ahead)),
            Edit::Split(behind, _) => Named::Split(name(behind)),
            Edit::Boarded(block, leg) => Named::Boarded(block, [leg.first, leg.last].map(hop)),
            Edit::Unboarded(block, _) => Named::Unboarded(block),
            Edit::Replaced(block, place) => Named::Replaced(block, self.replaced[place as usize][1]),
        };
        Edits(self.journal.iter().map(named).collect())
    }

    /// The design must be as the one that made the edits was before them.
    pub fn replay(&mut self, edits: &Edits) {
        for edit in &edits.0 {
            match *edit {
                Named::Opened(name) => self.open_named(name),
                Named::Closed(name) => self.close(self.named(name)),
                Named::Joined(behind, ahead) => self.join(self.named(behind), self.named(ahead)),
                Named::Split(behind) => self.split(self.named(behind)),
                Named::Boarded(block, hops) => {
                    let [first, last] = hops.map(|(run, place)| self.runs[self.named(run)].first + place);
                    self.board(block, Leg { first, last });
                }
                Named::Unboarded(block) => _ = self.unboard(block),
                Named::Replaced(block, entry) => self.replace(block, entry),
            }
        }
    }

    fn named(&self, (route, place): RunName) -> RunId {
        self.route_runs[route][place]
    }

    fn open_named(&mut self, name @ (route, place): RunName) {
        while self.route_runs[route].len() <= place {
            let run = self.allocate(route);
            self.spare_runs[route].push(run);
        }
        let run = self.named(name);
        take_out(&mut self.spare_runs[route], run);
        self.spare_runs[route].push(run);
        self.open(route);
    }
}
