//! Timetables: the model from arrays, and plans as arrays.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use railga_core::search::{Outcome, StopReason, Walk};
use railga_core::timetable::{
    Closure, Days, Design, Hop, Instance, Leg, Link, Minutes, Model, Plan, Prices, Reach, Risk, RunningId,
    Service, Train, TrainId, Trip, Turn, Walker, Yard, lower_bound, quick_bound,
};

use crate::annealing::{Anneal, Built, PyPlan};
use crate::arrays::{Table, ends, rows, table};
use crate::running::{Budget, Found, detached};
use crate::settings::Hybrid;

/// The fields of `railga.timetable.network.Arrays`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: Table<'py, f64>,
    link_ends: Table<'py, u32>,
    links: Table<'py, f64>,
    sidings: Table<'py, f64>,
    closures: Table<'py, u32>,
    trains: Table<'py, f64>,
    hops: Table<'py, u32>,
    trips: Table<'py, f64>,
    legs: Table<'py, u32>,
    limits: [f64; 5],
    prices: [f64; 5],
    service: Option<ServiceArrays<'py>>,
    risk: Option<RiskValues>,
}

/// The fields of `railga.timetable.network.Risk`.
#[derive(FromPyObject)]
struct RiskValues {
    price: f64,
    mean_delay: f64,
    tolerance: Minutes,
    queues: Vec<Minutes>,
}

/// The fields of `railga.timetable.network.Service`.
#[derive(FromPyObject)]
struct ServiceArrays<'py> {
    may_change_days: Vec<bool>,
    limits: Table<'py, f64>,
    sizes: Table<'py, f64>,
    locomotive_weight: f64,
    overload_price: f64,
}

impl ServiceArrays<'_> {
    fn service(self) -> PyResult<Service> {
        Ok(Service {
            may_change_days: self.may_change_days.into(),
            limits: rows(&self.limits)?,
            sizes: rows(&self.sizes)?,
            locomotive_weight: self.locomotive_weight,
            overload_price: self.overload_price,
        })
    }
}

fn whole(value: f64) -> Option<Minutes> {
    value.is_finite().then_some(value as Minutes)
}

impl Arrays<'_> {
    fn instance(self) -> PyResult<Instance> {
        let yard = |minutes: [f64; 3]| {
            let [swap, classification, turn] = minutes.map(|each| each as Minutes);
            Yard { swap, classification, turn }
        };
        let link = |(ends, [there, back, headway, single]): (_, [f64; 4])| Link {
            ends,
            minutes: [there, back],
            headway: headway as Minutes,
            is_single: single > 0.0,
            sidings: Vec::new(),
            closures: Vec::new(),
        };
        let train = |values: [f64; 5]| {
            let [locomotives, fleet, earliest, leeway, days] = values.map(|each| each as i64);
            Train {
                hops: Vec::new(),
                locomotives,
                fleet: fleet as usize,
                earliest,
                leeway,
                days: Days(days as u8),
            }
        };
        let trip = |[cars, ready, most, days]: [f64; 4]| Trip {
            cars,
            ready: whole(ready),
            max_minutes: whole(most),
            days: Days(days as u8),
            legs: Vec::new(),
        };
        let (
            [period, cycle, max_hold, max_locomotives, max_crew_minutes],
            [car, late, locomotive, light, recrew],
        ) = (self.limits, self.prices);
        let mut instance = Instance {
            yards: rows(&self.yards)?.into_iter().map(yard).collect(),
            links: ends(&self.link_ends)?.zip(rows(&self.links)?).map(link).collect(),
            trains: rows(&self.trains)?.into_iter().map(train).collect(),
            trips: rows(&self.trips)?.into_iter().map(trip).collect(),
            period: period as Minutes,
            cycle: cycle as Minutes,
            max_hold: max_hold as Minutes,
            max_locomotives: whole(max_locomotives).unwrap_or(1 << 40),
            max_crew_minutes: whole(max_crew_minutes),
            prices: Prices { car, late, locomotive, light, recrew },
            service: self.service.map(ServiceArrays::service).transpose()?,
            risk: self.risk.map(|RiskValues { price, mean_delay, tolerance, queues }| Risk {
                price,
                mean_delay,
                tolerance,
                queues: queues.into(),
            }),
        };
        for [link, share] in rows(&self.sidings)? {
            instance.links[link as usize].sidings.push(share);
        }
        for [link, start, minutes] in rows(&self.closures)? {
            instance.links[link as usize]
                .closures
                .push(Closure { start: start.into(), minutes: minutes.into() });
        }
        for [train, arc, minutes, dwell, new_crew] in rows(&self.hops)? {
            instance.trains[train as usize].hops.push(Hop {
                arc: arc as usize,
                minutes: minutes.into(),
                dwell: dwell.into(),
                has_new_crew: new_crew > 0,
            });
        }
        for [trip, train, board, alight, classified] in
            rows::<u32, 5>(&self.legs)?.into_iter().map(|leg| leg.map(|each| each as usize))
        {
            instance.trips[trip].legs.push(Leg {
                train: train.into(),
                board,
                alight,
                is_classified: classified > 0,
            });
        }
        Ok(instance)
    }
}

#[pyclass(module = "railga._core")]
pub struct Timetable {
    model: Model,
    reach: Reach,
}

/// A plan is `railga.timetable.network.Solution`.
impl Anneal for Timetable {
    type Plan = Plan;
    type WarmStart = (Plan, f64);

    fn plan_in(&self, plan: &PyPlan) -> PyResult<Plan> {
        plan_in(plan)
    }

    fn plan_out(&self, py: Python, plan: &Plan) -> PyResult<Py<PyAny>> {
        let turns = plan.turns.iter().map(|turn| [turn.from.raw(), turn.to.raw(), turn.locomotives as u32]);
        (&plan.times[1..], table(py, turns)).into_py_any(py)
    }

    fn warm_start(&self, plan: Plan, change_cost: f64) -> Self::WarmStart {
        (plan, change_cost)
    }

    fn walk<'a>(&'a self, start: Option<&'a Self::WarmStart>) -> impl Walk<Solution = Plan> + 'a {
        Walker::new(&self.model, &self.reach, start)
    }
}

fn plan_in(plan: &PyPlan) -> PyResult<Plan> {
    let (mut times, turns): (Vec<Minutes>, Table<u32>) = plan.extract()?;
    // The clock's own stretch.
    times.insert(0, 0);
    let turn = |[from, to, count]: [u32; 3]| Turn {
        from: RunningId::from_raw(from),
        to: RunningId::from_raw(to),
        locomotives: count.into(),
    };
    Ok(Plan { times, turns: rows(&turns)?.into_iter().map(turn).collect() })
}

impl Timetable {
    fn design(&self, plan: &Plan) -> Design<'_> {
        let mut design = Design::new(&self.model);
        design.load(plan);
        design
    }
}

#[pymethods]
impl Timetable {
    /// The lock's times count only for the trains `locked`.
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, lock: PyPlan, locked: Vec<usize>) -> PyResult<Self> {
        let (instance, lock) = (arrays.instance()?, plan_in(&lock)?);
        detached(py, || {
            let mut model = Model::new(instance);
            model.lock(lock, &locked.into_iter().map(TrainId::new).collect::<Vec<_>>());
            Self { reach: Reach::new(&model), model }
        })
    }

    /// A train whose locomotives have nowhere to go, whatever the times.
    fn stranded(&self) -> Option<usize> {
        self.reach.stranded().map(|running| self.model.runnings[running].train.index())
    }

    fn is_movable(&self) -> bool {
        self.model.trains.indices().any(|train| self.model.is_movable(train))
    }

    /// Without the price of any risk. None if trains are in conflict. The plan's turns must be the best at each yard.
    fn cost(&self, py: Python<'_>, plan: PyPlan) -> PyResult<Option<f64>> {
        let plan = plan_in(&plan)?;
        detached(py, || {
            Some(self.design(&plan))
                .filter(|design| design.conflicts() == 0)
                .map(|design| design.cost() - design.risk_cost())
        })
    }

    /// With the turns that cost least, and without holds that gain nothing, as far as there is time. A train keeps its
    /// times of `start`. Also gives `completed` if the turns are the best, and else why they may not be.
    fn polished(&self, budget: Budget, plan: PyPlan, start: Option<PyPlan>) -> PyResult<Found> {
        let (py, plan, start) = (plan.py(), plan_in(&plan)?, start.as_ref().map(plan_in).transpose()?);
        let out = |py: Python, plan: &Plan| self.plan_out(py, plan);
        budget.search(py, out, |watch| {
            let mut design = self.design(&plan);
            let is_exact = self.reach.deliver(&mut design, Reach::EXACT, watch);
            for (train, prepared) in
                self.model.trains.iter_enumerated().take_while(|_| watch.halted().is_none())
            {
                let is_old = |old: &Plan| {
                    old.times[prepared.stretches.clone()] == plan.times[prepared.stretches.clone()]
                };
                if design.conflicts() == 0 && !start.as_ref().is_some_and(is_old) {
                    design.drop_idle_holds(train);
                }
            }
            let stop_reason = watch.halted().filter(|_| !is_exact).unwrap_or(StopReason::Completed);
            Outcome { solution: design.plan(), cost: design.cost(), stop_reason }
        })
    }

    fn first_plan(
        &self,
        py: Python,
        budget: Budget,
        start: Option<PyPlan>,
        change_cost: f64,
    ) -> PyResult<Built> {
        self.construct(py, budget, start, change_cost)
    }

    fn search(
        &self,
        budget: Budget,
        settings: Hybrid,
        first: (PyPlan, f64),
        start: Option<PyPlan>,
        change_cost: f64,
    ) -> PyResult<Found> {
        self.improve(budget, settings, first, start, change_cost)
    }

    fn quick_bound(&self, py: Python<'_>, budget: Budget) -> PyResult<f64> {
        Ok(budget.bound(py, |watch| (quick_bound(&self.model, watch), true))?.0)
    }

    /// Also whether there was time for all of it.
    fn bound(&self, py: Python<'_>, budget: Budget) -> PyResult<(f64, bool)> {
        budget.bound(py, |watch| lower_bound(&self.model, &self.reach, watch))
    }
}
