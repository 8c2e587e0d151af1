//! The scheduled design and walk, on a line of yards.

use railga_core::network::YardId;
use railga_core::scheduled::{
    DepartureId, Design, Instance, Leg, Link, Model, Rules, Service, Shipment, ShipmentId, Walker, Yard,
};
use railga_core::search::{Walk, stream};
use rand::RngExt;

use crate::walks::{assert_close, assert_copies_stay_alike, assert_cost_is_kept, constructed};

const YARDS: usize = 5;
const PERIODS: u32 = 6;
const SHIPMENTS: usize = 20;

fn model(seed: u64) -> Model {
    let mut random = stream(seed, 0);
    let pairs = (0..YARDS).flat_map(|from| (0..YARDS).map(move |to| (from, to)));
    let service = |(from, to): (usize, usize)| {
        let yard = |links| YardId::new(if from < to { from + links } else { from - links });
        Service {
            origin: from.into(),
            way: (1..=from.abs_diff(to)).map(|links| (yard(links), 1, true)).collect(),
            fixed_cost: random.random_range(300.0..900.0),
            capacity: 40.0,
            departures: (0..PERIODS).collect(),
        }
    };
    let services = pairs.filter(|(from, to)| (1..=2).contains(&from.abs_diff(*to))).map(service).collect();
    let shipment = |_| {
        let origin = random.random_range(0..YARDS);
        Shipment {
            origin: origin.into(),
            destination: ((origin + random.random_range(1..YARDS)) % YARDS).into(),
            cars: random.random_range(2..30).into(),
            ready: random.random_range(0..PERIODS),
            max_periods: 14,
        }
    };
    let link = |yard| Link { ends: [yard - 1, yard].map(YardId::new), distance: 50.0, max_trains: 2 };
    Model::new(Instance {
        yards: vec![Yard { sorting_capacity: 60.0, tracks: 4, sorting_cost: 5.0 }; YARDS].into(),
        links: (1..YARDS).map(link).collect(),
        services,
        shipments: (0..SHIPMENTS).map(shipment).collect(),
        rules: Rules {
            periods: PERIODS,
            car_period_cost: 2.0,
            car_distance_cost: 0.1,
            car_transfer_cost: 1.0,
            block_cost: 40.0,
            block_transfer_cost: 10.0,
            block_capacity: 25.0,
            block_build_periods: 1,
            max_transfers: 2,
            unserved_car_cost: 500.0,
        },
    })
}

/// The departures, and the blocks with their copies. A plan's own order of blocks depends on when they were built.
fn departures_and_blocks(design: &Design) -> (Vec<DepartureId>, Vec<(Vec<Leg>, u32)>) {
    let mut plan = design.plan();
    plan.blocks.sort_unstable();
    (plan.departures, plan.blocks.raw)
}

#[test]
fn undo_restores_the_plan_and_its_cost() {
    for seed in 0..6 {
        let (model, mut random) = (model(seed), stream(seed, 2));
        let plans = [0, 1].map(|more| constructed(&Walker::new(&model, None), seed + more).snapshot().1);
        let mut design = Design::new(&model).with(&plans[0]);
        for _ in 0..40 {
            let (built, trips, cost) = (departures_and_blocks(&design), design.trips.clone(), design.cost());
            for _ in 0..random.random_range(1..8) {
                let id = ShipmentId::new(random.random_range(0..SHIPMENTS));
                design.lift(id);
                design.adopt(&plans[random.random_range(0..2)], |other| other == id);
            }
            if random.random_bool(0.3) {
                design.commit();
                continue;
            }
            design.revert();
            assert_eq!((departures_and_blocks(&design), &design.trips), (built, &trips));
            assert_close(design.cost(), cost);
            assert_close(design.exact_cost(), cost);
        }
    }
}

#[test]
fn steps_keep_the_cost() {
    for seed in 0..3 {
        let model = model(seed);
        let start = (assert_cost_is_kept(&Walker::new(&model, None), seed), 20.0);
        assert_cost_is_kept(&Walker::new(&model, Some(&start)), seed);
    }
}

#[test]
fn copies_stay_alike() {
    for seed in 0..3 {
        assert_copies_stay_alike(&Walker::new(&model(seed), None), seed);
    }
}
