//! The timetable's design and walk, on a ring of yards.

use railga_core::network::YardId;
use railga_core::search::{Walk, stream};
use railga_core::timetable::{
    Closure, Days, Design, Hop, Instance, Leg, Link, Model, Prices, Reach, Risk, Service, Shift, Train,
    TrainId, Trip, Walker, Yard,
};
use rand::RngExt;

use crate::walks::{assert_close, assert_cost_is_kept, constructed};

const YARDS: usize = 5;
const TRAINS: usize = 12;

/// Each train runs two links, from where the one before it ends. Some seeds give a week, single track, a risk, or all of them.
fn model(seed: u64) -> Model {
    let (mut random, is_weekly, is_single) = (stream(seed, 0), seed % 2 == 1, seed % 4 > 1);
    let train = |number: usize| {
        let hop = |place: usize| Hop {
            arc: 2 * ((2 * number + place) % YARDS),
            minutes: random.random_range(60..240),
            dwell: 20 * place as i64,
            has_new_crew: false,
        };
        let hops = (0..2).map(hop).collect();
        let days = if is_weekly && !number.is_multiple_of(3) {
            Days(random.random_range(1..128))
        } else {
            Days::DAILY
        };
        Train { hops, locomotives: random.random_range(1..3), fleet: 0, earliest: 0, leeway: 1439, days }
    };
    let trains = (0..TRAINS).map(train).collect();
    let trip = |number: usize| Trip {
        cars: random.random_range(5.0..40.0),
        ready: Some(random.random_range(0..1440)),
        max_minutes: Some(1200),
        days: Days::DAILY,
        legs: [number - 1, number]
            .map(|train| Leg { train: train.into(), board: 0, alight: 2, is_classified: random.random() })
            .into(),
    };
    let link = |yard| Link {
        ends: [yard, (yard + 1) % YARDS].map(YardId::new),
        minutes: [90.0, 100.0],
        headway: 30,
        is_single,
        sidings: if is_single { vec![0.3, 0.6] } else { Vec::new() },
        closures: Vec::from_iter((is_single && yard == 0).then_some(Closure { start: 1400, minutes: 120 })),
    };
    Model::new(Instance {
        yards: vec![Yard { swap: 30, classification: 180, turn: 60 }; YARDS].into(),
        links: (0..YARDS).map(link).collect(),
        trains,
        trips: (1..TRAINS).map(trip).collect(),
        period: 1440,
        cycle: if is_weekly { 7 * 1440 } else { 1440 },
        max_crew_minutes: Some(400),
        max_hold: 120,
        service: (is_weekly && seed > 3).then(|| Service {
            may_change_days: (0..TRAINS).map(|number| number % 2 == 0).collect(),
            limits: vec![[9.0, 7.0]; YARDS],
            sizes: vec![[1.1, 1.3]; TRAINS - 1],
            locomotive_weight: 3.0,
            overload_price: 500.0,
        }),
        risk: seed.is_multiple_of(3).then(|| Risk {
            price: 200.0,
            mean_delay: 45.0,
            tolerance: 100,
            queues: (0..YARDS as i64).map(|yard| 10 * yard).collect(),
        }),
        max_locomotives: 4,
        prices: Prices { car: 0.05, late: 0.1, locomotive: 1.0, light: 2.0, recrew: 300.0 },
    })
}

#[test]
fn undo_restores_the_plan_and_its_cost() {
    for seed in 0..8 {
        let (model, mut random) = (model(seed), stream(seed, 2));
        let mut design = Design::new(&model);
        design.load(&constructed(&Walker::new(&model, &Reach::new(&model), None), seed).snapshot().1);
        for _ in 0..40 {
            let (plan, cost) = (design.plan(), design.cost());
            for _ in 0..random.random_range(1..8) {
                let own = &model.trains[TrainId::new(random.random_range(0..TRAINS))].stretches;
                let part = random.random_range(own.clone())..own.end;
                let shift = Shift { parts: vec![part], by: random.random_range(-100..100) };
                if design.allows(&shift) {
                    design.take_in_hand(&shift);
                    design.shift(&shift);
                }
            }
            if random.random_bool(0.7) {
                design.undo();
                assert_eq!((design.plan(), design.cost()), (plan, cost));
            }
            design.commit();
            let mut fresh = design.clone();
            fresh.settle();
            assert_close(design.cost(), fresh.cost());
        }
    }
}

#[test]
fn steps_keep_the_cost() {
    for seed in 0..8 {
        let model = model(seed);
        let reach = Reach::new(&model);
        let start = (assert_cost_is_kept(&Walker::new(&model, &reach, None), seed), 20.0);
        assert_cost_is_kept(&Walker::new(&model, &reach, Some(&start)), seed);
    }
}
