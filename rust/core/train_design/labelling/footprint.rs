//! What the path to one label has used up, which the design does not show yet.

use index_vec::{IndexVec, index_vec};

use super::Step;
use super::labels::{LabelId, Labels, Place};
use crate::network::{LinkId, YardId};
use crate::train_design::design::{Design, RunId};
use crate::train_design::instance::SegmentId;
use crate::train_design::model::{Model, Route};

/// An entry counts only while it bears the current stamp, so nothing needs clearing between labels.
#[derive(Clone, Debug)]
pub struct Footprint {
    stamp: u64,
    trains: IndexVec<RunId, u64>,
    segments: IndexVec<SegmentId, u64>,
    passes: IndexVec<LinkId, (u64, i32)>,
    balances: IndexVec<YardId, (u64, i32)>,
    /// Whether the train being ridden has an existing train in it.
    pub on_existing_train: bool,
}

#[inline]
fn read(entry: (u64, i32), stamp: u64) -> i32 {
    if entry.0 == stamp { entry.1 } else { 0 }
}

#[inline]
fn add(entry: &mut (u64, i32), stamp: u64, change: i32) {
    *entry = (stamp, read(*entry, stamp) + change);
}

impl Footprint {
    pub fn new(model: &Model) -> Self {
        Self {
            stamp: 0,
            trains: IndexVec::new(),
            segments: index_vec![0; model.instance.segments.len()],
            passes: index_vec![(0, 0); model.instance.links.len()],
            balances: index_vec![(0, 0); model.yards()],
            on_existing_train: false,
        }
    }

    pub fn fit(&mut self, design: &Design) {
        self.trains.resize(design.run_slots(), 0);
    }

    #[inline(always)]
    pub fn trace(&mut self, design: &Design, labels: &Labels, id: LabelId) {
        self.stamp += 1;
        let stamp = self.stamp;
        self.on_existing_train = false;
        let mut same_train = true;
        for label in labels.path(id) {
            same_train &= label.place != Place::Ground;
            match label.step {
                Step::Ride { first, .. } => {
                    self.trains[design.train_of(first)] = stamp;
                    self.on_existing_train |= same_train;
                }
                Step::Open { route, behind, ahead, .. } => {
                    let route = &design.model.routes[route];
                    self.segments[route.segment] = stamp;
                    for &link in &route.links {
                        add(&mut self.passes[link], stamp, 1);
                    }
                    add(&mut self.balances[route.origin], stamp, 1);
                    add(&mut self.balances[route.destination], stamp, -1);
                    for run in behind.into_iter().chain(ahead) {
                        self.trains[design.run(run).train] = stamp;
                        self.on_existing_train |= same_train;
                    }
                }
            }
        }
        // The last run's end is not charged yet.
        if labels.get(id).place == Place::NewRun {
            add(&mut self.balances[labels.get(id).yard], stamp, 1);
        }
    }

    #[inline]
    pub fn has_train(&self, train: RunId) -> bool {
        self.trains[train] == self.stamp
    }

    #[inline]
    pub fn has_segment(&self, route: &Route) -> bool {
        self.segments[route.segment] == self.stamp
    }

    /// Whether the path has opened this route's segment, or taken a pass that the route needs.
    #[inline]
    pub fn bars(&self, design: &Design, route: &Route) -> bool {
        let taken = |link: LinkId| read(self.passes[link], self.stamp) as u32;
        self.has_segment(route)
            || route.passes.iter().any(|&(link, times)| times + taken(link) > design.spare_passes(link))
    }

    #[inline]
    pub fn balance(&self, yard: YardId) -> i32 {
        read(self.balances[yard], self.stamp)
    }
}
