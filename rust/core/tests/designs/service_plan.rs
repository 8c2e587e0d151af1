//! The service plan's design search, whose estimate must follow every step of the operating plan.

use railga_core::service_plan::{Guides, Headroom, Model, Prices, Times, Waits, Walker, YardTimes};

use crate::operating_plan::{self, SHIPMENTS};
use crate::sample;
use crate::walks::{assert_copies_stay_alike, assert_cost_is_kept};

/// Every third shipment has a promise. With an odd seed, trains may have days off. From 4 on, headroom is priced.
fn with_walker(seed: u64, check: impl FnOnce(&Walker)) {
    let instance = sample::grid(3, SHIPMENTS, false, seed).instance;
    let yard = YardTimes { swap: 120.0, classification: 480.0, turn: 180.0 };
    let times = Times {
        yards: instance.yards.iter().map(|_| yard).collect(),
        link_minutes: instance.links.iter().map(|link| [2.0 * link.distance, 2.5 * link.distance]).collect(),
        promises: (0..SHIPMENTS).map(|id| if id % 3 == 0 { 700.0 } else { f64::INFINITY }).collect(),
        work_minutes: 60.0,
        crew_minutes: 20.0,
        locomotive_weight: 2000.0,
        max_crew_minutes: 300.0,
        days: 7,
        min_days: [7, 2][seed as usize % 2],
        locked_days: Vec::new(),
        prices: Prices { car: 0.02, late: 0.2, locomotive: 0.8, light: 1.5, recrew: 500.0, lost: 0.05 },
        waits: Waits { connection: 300.0, promised: 80.0, idle: 100.0 },
        guides: Guides { train_distance: 2.0, car_distance: 0.05, work_event: 20.0 },
        headroom: (seed > 3).then(|| Headroom {
            price: 300.0,
            lumpiness: 1.5,
            usual: 1.0,
            car_weight: 70.0,
            max_locomotives: 4.0,
            limits: instance
                .links
                .iter()
                .map(|link| [1.1 * link.max_length, 1.1 * link.max_weight])
                .collect(),
        }),
    };
    operating_plan::with_walker(seed, Some(&times), |walker, trains| {
        check(&Walker::new(&Model::new(trains, &times), walker.clone()));
    });
}

#[test]
fn steps_keep_the_cost() {
    for seed in 0..6 {
        with_walker(seed, |walker| _ = assert_cost_is_kept(walker, seed));
    }
}

#[test]
fn copies_stay_alike() {
    for seed in [0, 1, 4] {
        with_walker(seed, |walker| assert_copies_stay_alike(walker, seed));
    }
}
