//! Trains cut into stretches, and what each stretch claims of the track.
//!
//! A *place* is something that one train can have at a time: the entry to an arc of double track, a section of single
//! track, or a siding. A link's closures are a place too, which only the clock takes away from trains.

use index_vec::IndexVec;

use super::{CLOCK, Model, PreparedTrain, Stretch};
use crate::timetable::days::Days;
use crate::timetable::instance::{Hop, Link, Minutes, TrainId};

/// A place is taken for `length`, headway included, from `offset` after the phase of a stretch.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    /// Within the period.
    pub offset: Minutes,
    pub length: Minutes,
    pub stretch: u32,
    pub train: u32,
    pub place: u32,
    /// Those of the clock are the lowest.
    pub number: u32,
    /// The train's, but later by the whole periods that `offset` leaves out.
    pub days: Days,
    /// Then it ends at its offset, and is as long as the stretch's hold.
    pub is_wait: bool,
}

/// A moment in a train's journey.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub stretch: usize,
    pub offset: Minutes,
}

/// For each hop of a train, when it begins and ends.
pub type Timing = Vec<[Moment; 2]>;

/// The places of one link.
#[derive(Clone, Copy)]
struct Places {
    /// Its two arcs; or from its first yard on, a section and a siding in turn.
    first: usize,
    closures: Option<usize>,
}

/// The minutes after which a hop has passed each of its sections.
fn section_ends(link: &Link, hop: Hop) -> impl Iterator<Item = Minutes> {
    let (sidings, is_back) = (&link.sidings, hop.arc % 2 == 1);
    let share = move |number: usize| {
        if is_back { 1.0 - sidings[sidings.len() - 1 - number] } else { sidings[number] }
    };
    // Half a minute is rounded up, also where the product has fallen just short of it.
    let reached = move |number| (hop.minutes as f64 * share(number) + 0.5 + 1e-9).floor() as Minutes;
    (0..sidings.len()).map(reached).chain([hop.minutes])
}

impl Model {
    /// With their stretches and claims, but no runnings yet.
    pub(super) fn add_trains(&mut self) -> IndexVec<TrainId, Timing> {
        let (places, mut claims) = self.add_places();
        let timings =
            self.instance.trains.indices().map(|id| self.add_train(id, &places, &mut claims)).collect();
        let is_closures =
            |listed: &[Claim]| listed.first().is_some_and(|first| first.stretch as usize == CLOCK);
        for (number, claim) in (0..).zip(&mut claims) {
            claim.number = number;
            let listed = &mut self.claims[claim.place as usize];
            if claim.stretch as usize == CLOCK || !is_closures(listed) {
                listed.push(*claim);
            }
        }
        for &claim in claims.iter().filter(|claim| claim.stretch as usize != CLOCK) {
            let listed = &self.claims[claim.place as usize];
            if listed.len() > 1 || is_closures(listed) {
                self.stretches[claim.stretch as usize].claims.push(claim);
            }
        }
        for pair in self.claims.iter().flat_map(|listed| listed.windows(2)) {
            if let Some(train) = self.trains.get_mut(pair[0].train as usize) {
                train.can_meet_itself |= pair[0].train == pair[1].train;
            }
        }
        timings
    }

    /// Also gives the claims of the clock.
    fn add_places(&mut self) -> (Vec<Places>, Vec<Claim>) {
        let (mut places, mut claims, mut count) = (Vec::new(), Vec::new(), 0);
        for link in &self.instance.links {
            let first = count;
            count += if link.is_single { 2 * link.sidings.len() + 1 } else { 2 };
            for closure in &link.closures {
                let start = Moment { stretch: CLOCK, offset: closure.start };
                claims.push(self.claim(count, start, Some(closure.minutes)));
            }
            places.push(Places { first, closures: (!link.closures.is_empty()).then_some(count) });
            count += usize::from(!link.closures.is_empty());
        }
        self.claims = vec![Vec::new(); count];
        (places, claims)
    }

    /// Without a length it is a wait.
    fn claim(&self, place: usize, Moment { stretch, offset }: Moment, length: Option<Minutes>) -> Claim {
        let (train, period) = (self.stretches[stretch].train, self.instance.period);
        Claim {
            offset: offset % period,
            length: length.unwrap_or(0),
            stretch: stretch as u32,
            train: train as u32,
            place: place as u32,
            number: 0,
            days: self.instance.trains.get(train).map_or(Days::DAILY, |its| its.days).later(offset / period),
            is_wait: length.is_none(),
        }
    }

    fn add_train(&mut self, id: TrainId, places: &[Places], claims: &mut Vec<Claim>) -> Timing {
        let (instance, first) = (&self.instance, self.stretches.len());
        let (train, mut timing, mut clock, mut was_single) = (&instance.trains[id], Timing::new(), 0, false);
        let in_yard = Stretch { train: id.index(), most_hold: instance.max_hold, ..Stretch::default() };
        // The train's next running needs the siding too.
        let most_hold = instance.max_hold.min(instance.period * train.days.least_gap());
        let in_siding = Stretch { most_hold, begins_in_siding: true, ..in_yard.clone() };
        for &hop in &train.hops {
            let (link, Places { first: place, closures }) =
                (&instance.links[hop.arc / 2], places[hop.arc / 2]);
            let can_be_held = instance.max_hold > 0 && (hop.dwell > 0 || link.is_single || was_single);
            self.stretches.extend((timing.is_empty() || can_be_held).then(|| in_yard.clone()));
            self.needs_paths |= link.is_single || closures.is_some();
            let begins = Moment { stretch: self.stretches.len() - 1, offset: clock + hop.dwell };
            let along =
                |step: usize| place + if hop.arc % 2 == 0 { step } else { 2 * link.sidings.len() - step };
            let mut now = begins;
            for (section, minutes) in section_ends(link, hop).enumerate() {
                if section > 0 && instance.max_hold > 0 {
                    self.stretches.push(in_siding.clone());
                    now.stretch += 1;
                    let taken = closures.into_iter().chain([along(2 * section - 1)]);
                    claims.extend(taken.map(|place| self.claim(place, now, None)));
                }
                let running = begins.offset + minutes - now.offset;
                if link.is_single {
                    claims.push(self.claim(along(2 * section), now, Some(running + link.headway)));
                } else if link.headway > 0 {
                    claims.push(self.claim(place + hop.arc % 2, now, Some(link.headway)));
                }
                claims.extend(closures.map(|place| self.claim(place, now, Some(running))));
                now.offset += running;
            }
            timing.push([begins, now]);
            (clock, was_single) = (now.offset, link.is_single);
        }
        let may_change_days = instance.service.as_ref().is_some_and(|service| service.may_change_days[id]);
        self.trains.push(PreparedTrain {
            stretches: first..self.stretches.len(),
            runnings: 0..0,
            duration: clock,
            is_locked: false,
            keeps_its_days: train.days != Days::DAILY && !may_change_days,
            changes_days: train.days != Days::DAILY && may_change_days,
            loads: 0..0,
            can_meet_itself: false,
        });
        timing
    }
}
