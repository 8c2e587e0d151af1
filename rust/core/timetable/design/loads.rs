//! The loads of a design's runnings. A train pays for being over a limit, and for each locomotive that its heaviest
//! running needs beyond its least, or gains for each that it does not.

use index_vec::IndexVec;

use crate::TOLERANCE;
use crate::timetable::days::WEEK;
use crate::timetable::instance::TrainId;
use crate::timetable::model::{Measure, Model};

#[derive(Clone, Debug, Default)]
pub struct Loads {
    /// By load and day: the length and the weight.
    carried: Vec<[[f64; 2]; WEEK as usize]>,
    costs: IndexVec<TrainId, f64>,
    /// The trains whose costs are out of date.
    changed: Vec<TrainId>,
}

impl Loads {
    /// With their cost. `amounts` are those of the model's charges.
    pub fn of(model: &Model, amounts: &[i64]) -> (Self, f64) {
        if model.loads.is_empty() {
            return (Self::default(), 0.0);
        }
        let mut loads = Self {
            carried: model.loads.iter().map(|load| load.fixed).collect(),
            costs: model.trains.iter().map(|_| 0.0).collect(),
            changed: model.trains.indices().collect(),
        };
        (0..).zip(amounts).for_each(|(charge, &code)| loads.add(model, charge, code, 1.0));
        let cost = loads.review(model);
        (loads, cost)
    }

    /// For a charge whose amount has changed from one to the other.
    #[inline]
    pub fn follow(&mut self, model: &Model, charge: usize, [before, now]: [i64; 2]) {
        if before != now && !self.carried.is_empty() {
            self.add(model, charge, before, -1.0);
            self.add(model, charge, now, 1.0);
        }
    }

    fn add(&mut self, model: &Model, charge: usize, code: i64, sign: f64) {
        let Measure::Runnings(haul) = &model.charges[charge].measure else { return };
        haul.follow(code, |loads, days| {
            let train = model.loads[loads.start].train;
            self.changed.extend((!self.changed.contains(&train)).then_some(train));
            for load in &mut self.carried[loads] {
                for &day in days {
                    load[day] = [0, 1].map(|measure| load[day][measure] + sign * haul.size[measure]);
                }
            }
        });
    }

    /// By how much their cost has grown since the last call.
    #[inline]
    pub fn review(&mut self, model: &Model) -> f64 {
        let mut growth = 0.0;
        while let Some(train) = self.changed.pop() {
            let cost = self.cost_of(model, train);
            growth += cost - std::mem::replace(&mut self.costs[train], cost);
        }
        growth
    }

    fn cost_of(&self, model: &Model, train: TrainId) -> f64 {
        let Some(service) = &model.instance.service else { return 0.0 };
        let (prepared, mut heaviest, mut excess) = (&model.trains[train], 0.0_f64, 0.0_f64);
        for load in prepared.loads.clone() {
            let most = self.carried[load]
                .iter()
                .fold([0.0_f64; 2], |most, day| [most[0].max(day[0]), most[1].max(day[1])]);
            heaviest = heaviest.max(most[1]);
            for (most, limit) in most.into_iter().zip(model.loads[load].limits) {
                excess = excess.max(if most > limit + TOLERANCE { 2.0 - limit / most } else { 0.0 });
            }
        }
        let needed = (heaviest / service.locomotive_weight - 1e-9).ceil().max(1.0);
        let runnings = &model.runnings.raw[prepared.runnings.clone()];
        let busy =
            (prepared.duration + model.instance.yards[runnings[0].ends[1]].turn) * runnings.len() as i64;
        let more = needed - model.instance.trains[train].locomotives as f64;
        service.overload_price * excess + more * model.instance.prices.locomotive * busy as f64
    }
}
