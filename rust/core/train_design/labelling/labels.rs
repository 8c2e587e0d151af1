//! Labels, their queue, dominance and Δ recovery.
//!
//! A label dominates on cost, swaps and distance ridden, with room in its cost for a reversal that the other
//! would not make, but not on what its train has used up. That can be wrong: "extend this train" beats "start a new
//! one" until the extended train runs out of work events. So a dominated label is kept in its
//! dominator's *shadow* (the paper's Δ). A step that a label's own past forbids is queued all the same,
//! marked with its [`Obstacle`]; if it comes up before the search ends, that past has mattered, and the
//! shadows along it are released.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Moves, Step};
use crate::network::{LinkId, YardId};
use crate::train_design::design::HopId;
use crate::train_design::tuning::TUNING;

pub type LabelId = u32;
const NONE: LabelId = u32::MAX;
const ORIGIN: LabelId = 0;
/// A queue entry packs a label's number under the leading bits of its estimate.
const ID_BITS: u32 = 22;
const MOST_LABELS: usize = 1 << 21;

/// Where a block is at a yard. Labels compete only within one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Off any train.
    Ground,
    /// Aboard at the end of a new run, whose effect on this yard's train balance is not yet charged.
    NewRun,
    /// Aboard at an existing train's last stop.
    TrainEnd,
    /// The same, where other blocks alight: the work event that going on would make is already charged.
    WorkedTrainEnd,
}

/// Why a label cannot be used. Greater ones reach further back along the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    None,
    /// The train being ridden has too many work events or riders, or runs too far.
    Train,
    /// An earlier step took the train, the segment, a link's last pass or a rebate.
    Path,
}

#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub cost: f64,
    /// `cost` plus what is thought to remain.
    pub estimate: f64,
    /// Added to the estimate in the queue alone, so that labels nearer the destination go first.
    pub priority_bias: f64,
    pub parent: LabelId,
    pub step: Step,
    pub yard: YardId,
    pub place: Place,
    pub obstacle: Obstacle,
    pub swaps: u32,
    /// Of the train being ridden, with all that the path has joined to it.
    pub work_events: u32,
    pub riders: u32,
    /// How often the path has changed a yard's train balance. A later step can win each change back.
    pub balance_changes: u32,
}

/// What a label needs only under [`crate::train_design::Instance::has_distance_or_yard_rules`]. It is kept
/// apart, so that labels stay small without them.
#[derive(Clone, Copy, Debug)]
pub struct Travel {
    /// How far the block has come, and how far the train being ridden runs. Each stays 0 if it is not limited.
    pub ridden: f64,
    pub train_distance: f64,
    /// The link that the block came on, and what it would cost to leave by it. That is 0 on the ground.
    pub link: LinkId,
    pub reversal: f64,
}

impl Travel {
    pub const NONE: Self =
        Self { ridden: 0.0, train_distance: 0.0, link: LinkId::from_raw_unchecked(0), reversal: 0.0 };
}

impl Label {
    pub fn origin(yard: YardId) -> Self {
        let unused = HopId::from_raw(0);
        Self {
            cost: 0.0,
            estimate: 0.0,
            priority_bias: 0.0,
            parent: NONE,
            step: Step::Ride { first: unused, last: unused },
            yard,
            place: Place::Ground,
            obstacle: Obstacle::None,
            swaps: 0,
            work_events: 0,
            riders: 0,
            balance_changes: 0,
        }
    }

    #[inline]
    fn node(&self) -> usize {
        self.yard.index() * 4 + self.place as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    label: Label,
    /// The next label at the same node, or in the same shadow.
    next: LabelId,
    shadow: LabelId,
    /// The greatest obstacle that a descendant has met; it narrows what this label dominates.
    obstacle_met: Obstacle,
    waiting: bool,
}

#[derive(Clone, Debug)]
pub struct Labels {
    entries: Vec<Entry>,
    /// For each entry, or else empty.
    travel: Vec<Travel>,
    /// The first undominated label at each node.
    nodes: Vec<LabelId>,
    queue: BinaryHeap<Reverse<u64>>,
    best: LabelId,
    ceiling: f64,
    /// While a proof is being made: the most that the design's rebates, and each of the path's own
    /// balance changes, could take off a path. Both are 0 otherwise.
    rebates: f64,
    refund: f64,
    proof_labels: usize,
    recoveries: u32,
}

impl Labels {
    pub fn new(yards: usize) -> Self {
        Self {
            entries: Vec::new(),
            travel: Vec::new(),
            nodes: vec![NONE; 4 * yards],
            queue: BinaryHeap::new(),
            best: NONE,
            ceiling: 0.0,
            rebates: 0.0,
            refund: 0.0,
            proof_labels: 0,
            recoveries: 0,
        }
    }

    pub fn reset(&mut self, ceiling: f64, rebates: Option<f64>, refund: f64, moves: Moves) {
        for entry in self.entries.drain(..) {
            self.nodes[entry.label.node()] = NONE;
        }
        self.queue.clear();
        self.travel.clear();
        (self.best, self.ceiling) = (NONE, ceiling);
        (self.rebates, self.refund, self.proof_labels) =
            rebates.map_or((0.0, 0.0, 0), |rebates| (rebates, refund, moves.proof_labels));
        self.recoveries = if moves.delta_recovery { TUNING.labelling.most_recoveries } else { 0 };
    }

    pub fn start(&mut self, origin: Label, travel: Option<Travel>) {
        let id = self.store(origin, travel);
        self.place(id);
    }

    /// Whether a path with this estimate cannot beat the best so far.
    #[inline]
    pub fn is_bounded_out(&self, estimate: f64, balance_changes: u32) -> bool {
        estimate - self.rebates - self.refund * f64::from(balance_changes) >= self.ceiling
    }

    #[inline]
    pub fn offer(&mut self, label: Label, travel: Option<Travel>) {
        let useless = label.obstacle != Obstacle::None && self.recoveries == 0;
        if !useless
            && !self.is_bounded_out(label.estimate, label.balance_changes)
            && self.entries.len() < MOST_LABELS
        {
            let dominator = self.dominator(&label, travel.as_ref());
            if dominator == NONE || self.recoveries > 0 {
                let id = self.store(label, travel);
                self.place_under(id, dominator);
            }
        }
    }

    /// Offers a label at the block's destination.
    #[inline]
    pub fn arrive(&mut self, label: Label, travel: Option<Travel>) {
        if label.cost < self.ceiling {
            let id = self.store(label, travel);
            match label.obstacle {
                Obstacle::None => (self.best, self.ceiling) = (id, label.cost),
                _ => self.enqueue(id),
            }
        }
    }

    /// The next label to extend.
    pub fn pop(&mut self) -> Option<(LabelId, Label)> {
        let proving = self.entries.len() < self.proof_labels;
        if !proving {
            (self.rebates, self.refund) = (0.0, 0.0);
        }
        loop {
            let id = (self.queue.pop()?.0 & ((1 << ID_BITS) - 1)) as LabelId;
            if !std::mem::take(&mut self.entries[id as usize].waiting) {
                continue;
            }
            let label = self.entries[id as usize].label;
            if !proving && self.best != NONE && label.estimate + label.priority_bias >= self.ceiling {
                return None;
            }
            if self.is_bounded_out(label.estimate, label.balance_changes) {
                continue;
            }
            if label.obstacle == Obstacle::None {
                return Some((id, label));
            }
            if self.recoveries > 0 && self.recover(&label) && !proving {
                self.recoveries -= 1;
            }
        }
    }

    pub fn best(&self) -> Option<(LabelId, f64)> {
        (self.best != NONE).then_some((self.best, self.ceiling))
    }

    /// The labels from `id` back to, but without, the origin.
    #[inline]
    pub fn path(&self, mut id: LabelId) -> impl Iterator<Item = &Label> {
        std::iter::from_fn(move || {
            let label = (id != ORIGIN).then(|| &self.entries[id as usize].label)?;
            id = label.parent;
            Some(label)
        })
    }

    #[inline]
    pub fn get(&self, id: LabelId) -> &Label {
        &self.entries[id as usize].label
    }

    #[inline]
    pub fn travel(&self, id: LabelId) -> Option<&Travel> {
        self.travel.get(id as usize)
    }

    #[inline]
    fn store(&mut self, label: Label, travel: Option<Travel>) -> LabelId {
        if let Some(travel) = travel {
            self.travel.push(travel);
        }
        self.entries.push(Entry {
            label,
            next: NONE,
            shadow: NONE,
            obstacle_met: Obstacle::None,
            waiting: false,
        });
        self.entries.len() as LabelId - 1
    }

    #[inline]
    fn enqueue(&mut self, id: LabelId) {
        let entry = &mut self.entries[id as usize];
        entry.waiting = true;
        let bits = (entry.label.estimate + entry.label.priority_bias).to_bits();
        let rank = if bits >> 63 == 0 { bits | 1 << 63 } else { !bits };
        self.queue.push(Reverse(rank >> ID_BITS << ID_BITS | u64::from(id)));
    }

    #[inline]
    fn dominates(&self, strong: LabelId, b: &Label, travel: Option<&Travel>) -> bool {
        let Entry { label: a, obstacle_met, .. } = &self.entries[strong as usize];
        let cost = a.cost + self.refund * f64::from(b.balance_changes);
        cost <= b.cost
            && a.swaps <= b.swaps
            && match obstacle_met {
                Obstacle::None => true,
                Obstacle::Train => a.work_events <= b.work_events && a.riders <= b.riders,
                Obstacle::Path => false,
            }
            && travel.is_none_or(|other| {
                let own = &self.travel[strong as usize];
                own.ridden <= other.ridden
                    && (own.link == other.link || cost + own.reversal <= b.cost)
                    && (*obstacle_met == Obstacle::None || own.train_distance <= other.train_distance)
            })
    }

    #[inline]
    fn shade(&mut self, strong: LabelId, weak: LabelId) {
        self.entries[weak as usize].next = std::mem::replace(&mut self.entries[strong as usize].shadow, weak);
        self.entries[weak as usize].waiting = false;
    }

    #[inline]
    fn dominator(&self, label: &Label, travel: Option<&Travel>) -> LabelId {
        let mut rival = self.nodes[label.node()];
        while rival != NONE && !self.dominates(rival, label, travel) {
            rival = self.entries[rival as usize].next;
        }
        rival
    }

    fn place(&mut self, id: LabelId) {
        self.place_under(id, self.dominator(self.get(id), self.travel(id)));
    }

    /// Puts a label into its dominator's shadow, or else on its node and into the queue.
    #[inline]
    fn place_under(&mut self, id: LabelId, dominator: LabelId) {
        if dominator != NONE {
            return self.shade(dominator, id);
        }
        let node = self.get(id).node();
        if self.get(id).obstacle == Obstacle::None {
            let (mut kept, mut rival) = (id, std::mem::replace(&mut self.nodes[node], id));
            while rival != NONE {
                let Entry { next, waiting, .. } = self.entries[rival as usize];
                if waiting && self.dominates(id, self.get(rival), self.travel(rival)) {
                    self.shade(id, rival);
                } else {
                    self.entries[kept as usize].next = rival;
                    kept = rival;
                }
                rival = next;
            }
            self.entries[kept as usize].next = NONE;
        }
        self.enqueue(id);
    }

    /// Releases the shadows of the labels that led `blocked` into its obstacle. False if there were none.
    fn recover(&mut self, blocked: &Label) -> bool {
        let (mut id, mut released) = (blocked.parent, false);
        while id != ORIGIN && (blocked.obstacle == Obstacle::Path || self.get(id).place != Place::Ground) {
            let entry = &mut self.entries[id as usize];
            let parent = entry.label.parent;
            if entry.obstacle_met < blocked.obstacle {
                entry.obstacle_met = blocked.obstacle;
                let mut shadowed = std::mem::replace(&mut entry.shadow, NONE);
                while shadowed != NONE {
                    let next = self.entries[shadowed as usize].next;
                    self.place(shadowed);
                    (shadowed, released) = (next, true);
                }
            }
            id = parent;
        }
        released
    }
}
