//! The cars that a train leaves behind on busy days, for a search that prices them.
//!
//! Loads are measured in standard deviations of a running's cars. What is left behind waits for the next running, so it
//! is the height of a random walk that drifts down by the train's spare room.

use index_vec::IndexVec;

use crate::network::LinkId;

#[derive(Clone, Debug)]
pub struct Headroom {
    /// Of a late car.
    pub price: f64,
    /// The variance of a day's cars over their mean.
    pub lumpiness: f64,
    /// The spare room, in standard deviations, up to which insertions fill a train.
    pub usual: f64,
    pub car_weight: f64,
    pub max_locomotives: f64,
    /// Each link's real length and weight. Train design is given less.
    pub limits: IndexVec<LinkId, [f64; 2]>,
}

/// A part of a train between two work events, on a mean day.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub cars: f64,
    /// Those that were aboard before it.
    pub through: f64,
    pub weight: f64,
    /// The largest share that it takes of a link's limit.
    pub fill: f64,
}

/// The mean height of a walk with steps of deviation 1 and this drift, after some weeks.
fn backlog(spare: f64) -> f64 {
    if spare > 4.0 { 0.0 } else { 2.8 * (-3.05 * spare.max(0.0)).exp() + 9.0 * (-spare).max(0.0) }
}

impl Headroom {
    /// On a mean day, for a train whose longest gap between runnings is so many days.
    pub fn late_cars(&self, parts: &[Part], hauled: f64, days: i32, gap: f64) -> f64 {
        let (mut late, mut last_share) = (0.0, 0.0);
        for part in parts.iter().filter(|part| part.cars > 0.0) {
            let (cars, fill) = (gap * part.cars, gap * part.fill.max(part.weight / hauled));
            let deviation = (self.lumpiness * cars).sqrt();
            let share = (deviation * backlog((cars / fill - cars) / deviation) / cars).min(1.0);
            // Cars that stay aboard have had their chance to be left behind.
            late += (share * cars - last_share * gap * part.through).max(0.0);
            last_share = share;
        }
        late * f64::from(days) / 7.0
    }

    /// The mean weight that leaves the usual room under a limit.
    pub fn comfortable(&self, limit: f64) -> f64 {
        let half = self.usual * (self.lumpiness * self.car_weight).sqrt() / 2.0;
        ((half * half + limit).sqrt() - half).powi(2)
    }
}
