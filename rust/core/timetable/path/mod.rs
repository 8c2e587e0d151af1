//! The cheapest path of one train while all others keep theirs: a dynamic programme over its stretches.
//!
//! Its state is how late a stretch is: the shift of the departure, plus the holds so far. For each stretch a [`Curve`]
//! has the least cost of each such minute, so the work does not grow with the period. Connections, holds and claims
//! are exact. What depends on two stretches at once is estimated or left out, and the design then tells the true cost.

mod curve;
mod prices;

use std::ops::Range;

use super::design::Design;
use super::instance::{Minutes, TrainId};
use super::model::Claim;
use curve::{Change, Curve, Piece};

/// Of the cost unit: what each minute of a hold costs on top, so that none is made for nothing.
const TIE_BREAK: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Request {
    /// Some of one train, in a row. The others keep their times.
    pub stretches: Range<usize>,
    /// If the train's first is among them, the least and the most by which that may be shifted.
    pub departures: [Minutes; 2],
    /// By how much its holds may grow in all.
    pub spare: Minutes,
    /// For each conflict with a train that can move; may be infinite.
    pub conflict_toll: f64,
    /// For each minute of a hold.
    pub hold_toll: f64,
    /// From 0 to 1: how much a crew's hours, and deadlines that are kept now, weigh against holds.
    pub caution: f64,
}

#[derive(Clone, Debug, Default)]
struct Stage {
    /// How late the stretch is now.
    present: Minutes,
    /// Of each minute of the hold before it.
    hold_price: f64,
    /// Less the next stretch's `hold_price` for each minute, so that a wait keeps the cost as it is.
    costs: Curve,
    /// When its siding is taken.
    taken: Vec<[Minutes; 2]>,
}

/// Holds what a search needs, to be used again.
#[derive(Clone, Debug, Default)]
pub struct Pathfinder {
    tie_break: f64,
    stages: Vec<Stage>,
    changes: Vec<Change>,
    curves: [Curve; 2],
    samples: Vec<Minutes>,
    shifts: Vec<Minutes>,
}

impl Pathfinder {
    /// `unit` is a typical cost.
    pub fn new(unit: f64) -> Self {
        Self { tie_break: TIE_BREAK * unit, ..Self::default() }
    }

    /// By how much to shift each stretch of the request, if there is a way. The design stays as it was.
    pub fn cheapest(&mut self, design: &mut Design, request: &Request) -> Option<&[Minutes]> {
        let (model, part) = (design.model, &request.stretches);
        let train = TrainId::new(model.stretches[part.start].train);
        let own = &model.trains[train].stretches;
        self.price_holds(design, train, request);
        // From here on, stretches are counted within the train.
        let (first, after, count) = (part.start - own.start, part.end - own.start, own.len());
        let [least, most] = if first == 0 { request.departures } else { [self.stages[first - 1].present; 2] };
        let end = match after < count {
            true => self.stages[after].present,
            false => self.stages[count - 1].present + request.spare + if first == 0 { most } else { 0 },
        };
        let start = if first == 0 { &mut self.curves[0] } else { &mut self.stages[first - 1].costs };
        start.reset(Piece::level(least, most.min(end), 0.0));
        for stage in first..count.min(after + 1) {
            let stretch = own.start + stage;
            if stage > 0 {
                self.find_taken(design, stage, stretch, part, [least, end]);
                let ([waited, spare], most_hold) = (&mut self.curves, model.stretches[stretch].most_hold);
                waited.wait(&self.stages[stage - 1].costs, most_hold, end, &self.stages[stage].taken, spare);
            }
            self.changes.clear();
            if stage < after {
                self.price_stage(
                    design,
                    request,
                    (stage, stretch),
                    [least, if stage == 0 { most } else { end }],
                );
            }
            self.stages[stage].costs.add(&self.curves[0], &self.changes);
            if self.stages[stage].costs.is_empty() {
                return None;
            }
        }
        let (last, noise) = (after.min(count - 1), self.tie_break / 4.0);
        let mut late =
            self.stages[last].costs.cheapest(if after < count { end } else { least }, end, noise)?;
        self.shifts.clear();
        for stage in (first..=last).rev() {
            let Stage { present, taken, .. } = &self.stages[stage];
            self.shifts.extend((stage < after).then_some(late - present));
            if stage > first {
                let free = taken.iter().filter(|span| span[0] < late).map(|span| span[1].min(late));
                let earliest = free.fold(late - model.stretches[own.start + stage].most_hold, Minutes::max);
                late = self.stages[stage - 1].costs.cheapest(earliest, late, noise)?;
            }
        }
        self.shifts.reverse();
        Some(&self.shifts)
    }

    fn find_taken(
        &mut self,
        design: &Design,
        stage: usize,
        stretch: usize,
        part: &Range<usize>,
        range: [Minutes; 2],
    ) {
        let Stage { present, taken, .. } = &mut self.stages[stage];
        taken.clear();
        for own in design.model.stretches[stretch].claims.iter().filter(|claim| claim.is_wait) {
            for other in in_the_way(design, own, part) {
                let range = range.map(|late| late - *present);
                design.forbidden_shifts([own, other], range, |span| taken.push(span.map(|by| by + *present)));
            }
        }
        if taken.len() > 1 {
            taken.sort_unstable();
            taken.dedup_by(|next, span| {
                let overlaps = next[0] < span[1];
                if overlaps {
                    span[1] = span[1].max(next[1]);
                }
                overlaps
            });
        }
    }
}

/// What a claim must keep clear of, while `part` is being timed.
#[inline]
fn in_the_way<'a>(
    design: &'a Design,
    own: &'a Claim,
    part: &'a Range<usize>,
) -> impl Iterator<Item = &'a Claim> {
    design.model.claims[own.place as usize].iter().filter(move |other| match other.train == own.train {
        true => !part.contains(&(other.stretch as usize)) && other.number != own.number,
        false => !design.is_lifted(other),
    })
}
