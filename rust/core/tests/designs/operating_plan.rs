//! The operating plan's walk, from a first blocking with no trains.

use railga_core::blocking::{self, BlockKey, Haulage};
use railga_core::operating_plan::{Model, Plan, Walker};
use railga_core::search::Walk;
use railga_core::service_plan::Times;
use railga_core::train_design::{self, Block, BlockEntry};

use crate::sample;
use crate::walks::{assert_copies_stay_alike, assert_cost_is_kept, constructed};

pub const SHIPMENTS: usize = 30;
/// A car's length and weight.
const CAR: [f64; 2] = [60.0, 80.0];

/// With `times`, train design is prepared for a service plan.
pub fn with_walker(seed: u64, times: Option<&Times>, check: impl FnOnce(&Walker, &train_design::Model)) {
    let sample = sample::grid(3, SHIPMENTS, false, seed);
    let mut blocking = crate::blocking::model(&sample, false);
    blocking.set_haulage(Haulage { car_rate: 0.9, most_per_car: 5000.0, per_block: 300.0, block_rate: 1.0 });
    let blocks = constructed(&blocking::Walker::new(&blocking, None), seed).snapshot().1;
    let mut design = blocking::Design::new(&blocking);
    design.load(&blocks);
    let whole = |BlockKey { from, to, .. }, cars: f64| {
        let [length, weight] = CAR.map(|each| cars * each);
        Block { origin: from, destination: to, cars, length, weight, max_swaps: 3 }
    };
    let mut instance = sample.instance;
    instance.blocks = design.blocks().map(|(key, block)| whole(key, block.cars)).collect();
    let mut trains = train_design::Model::new(instance, &[]);
    times.inspect(|times| times.prepare(&mut trains));
    let first = Plan {
        blocking: blocks,
        pieces: BlockEntry::of(&trains),
        trains: train_design::Design::new(&trains).plan(),
    };
    let model = Model {
        blocking: &blocking,
        trains: &trains,
        car_sizes: &[CAR; SHIPMENTS],
        max_swaps: 3,
        most_pieces: 20.0,
    };
    check(&Walker::new(&model, &first, None), &trains);
}

#[test]
fn steps_keep_the_cost() {
    for seed in 0..4 {
        with_walker(seed, None, |walker, _| _ = assert_cost_is_kept(walker, seed));
    }
}

#[test]
fn copies_stay_alike() {
    for seed in 0..3 {
        with_walker(seed, None, |walker, _| assert_copies_stay_alike(walker, seed));
    }
}
