//! The service plan: the times and prices that its design search adds to an operating plan's.

use pyo3::prelude::*;
use railga_core::service_plan::{Guides, Headroom, Prices, Times, Waits, YardTimes};

use crate::arrays::{Table, rows};

/// The fields of `railga.service_plan.pricing.Times`.
#[derive(FromPyObject)]
pub struct Arrays<'py> {
    yards: Table<'py, f64>,
    links: Table<'py, f64>,
    promises: Vec<f64>,
    dwell: [f64; 2],
    prices: [f64; 6],
    locomotive_weight: f64,
    max_crew_minutes: f64,
    days: [i32; 2],
    locked_days: Vec<i32>,
    waits: [f64; 3],
    guides: [f64; 3],
    headroom: Option<([f64; 5], Table<'py, f64>)>,
}

fn headroom((values, limits): ([f64; 5], Table<f64>)) -> PyResult<Headroom> {
    let [price, lumpiness, usual, car_weight, max_locomotives] = values;
    Ok(Headroom { price, lumpiness, usual, car_weight, max_locomotives, limits: rows(&limits)?.into() })
}

impl Arrays<'_> {
    pub fn times(self) -> PyResult<Times> {
        let yard = |[swap, classification, turn]: [f64; 3]| YardTimes { swap, classification, turn };
        let ([work_minutes, crew_minutes], [car, late, locomotive, light, recrew, lost]) =
            (self.dwell, self.prices);
        let ([connection, promised, idle], [train_distance, car_distance, work_event]) =
            (self.waits, self.guides);
        Ok(Times {
            yards: rows(&self.yards)?.into_iter().map(yard).collect(),
            link_minutes: rows(&self.links)?.into(),
            promises: self.promises.into(),
            work_minutes,
            crew_minutes,
            locomotive_weight: self.locomotive_weight,
            max_crew_minutes: self.max_crew_minutes,
            min_days: self.days[0],
            days: self.days[1],
            locked_days: self.locked_days,
            prices: Prices { car, late, locomotive, light, recrew, lost },
            waits: Waits { connection, promised, idle },
            guides: Guides { train_distance, car_distance, work_event },
            headroom: self.headroom.map(headroom).transpose()?,
        })
    }
}
