//! Train formation's design and walk, on a line with a train between any two yards.

use railga_core::formation::{
    Curve, Design, Instance, Link, Model, Resource, Rules, Shipment, ShipmentId, Stretch, Train, Walker,
};
use railga_core::network::YardId;
use railga_core::search::{Walk, stream};
use rand::RngExt;

use crate::walks::{assert_close, assert_cost_is_kept, constructed, unlimited};

const YARDS: usize = 6;
const SHIPMENTS: usize = 25;

/// With an odd seed, a train's least cars are a hard rule.
fn model(seed: u64) -> Model {
    let mut random = stream(seed, 0);
    let stretches = (0..YARDS).flat_map(|first| (1..YARDS - first).map(move |links| (first, links)));
    let train = |(first, links): (usize, usize)| Train {
        path: Stretch { first: first as u32, links: links as u32 },
        own: Resource {
            base: random.random_range(2.0..8.0),
            capacity: 40.0,
            max_cars: f64::INFINITY,
            min_cars: 15.0,
        },
    };
    let trains = stretches.map(train).collect();
    let shipment = |_| {
        let origin = random.random_range(0..YARDS - 1);
        let destination = random.random_range(origin + 1..YARDS).into();
        Shipment { origin: origin.into(), destination, cars: random.random_range(2.0..20.0) }
    };
    let link = |yard| Link {
        ends: [yard - 1, yard].map(YardId::new),
        each_way: Resource { base: 5.0, capacity: 150.0, max_cars: 140.0, min_cars: 0.0 },
    };
    let instance = Instance {
        yards: YARDS,
        links: (1..YARDS).map(link).collect(),
        stops: (0..YARDS).map(YardId::new).collect(),
        trains,
        direct: Vec::new(),
        shipments: (0..SHIPMENTS).map(shipment).collect(),
        rules: Rules {
            curve: Curve::Power { factor: 0.5, power: 2.0 },
            max_detour: 1.5,
            overload_cost: 30.0,
            underload_cost: [10.0, f64::INFINITY][seed as usize % 2],
        },
    };
    Model::new(instance, &unlimited())
}

#[test]
fn undo_restores_the_plan_and_its_cost() {
    for seed in 0..6 {
        let (model, mut random) = (model(seed), stream(seed, 2));
        let plans = [0, 1, 2].map(|more| constructed(&Walker::new(&model, None), seed + more).snapshot().1);
        let mut design = Design::new(&model);
        design.load(&plans[0]);
        for _ in 0..40 {
            let (plan, cost, excess) = (design.plan().clone(), design.cost(), design.excess());
            for _ in 0..random.random_range(1..12) {
                let id = ShipmentId::new(random.random_range(0..SHIPMENTS));
                // A draw beyond the plans lifts the shipment.
                let other = plans.get(random.random_range(0..=plans.len()));
                design.send(id, other.map_or(Vec::new(), |other| other[id].clone()));
            }
            if random.random_bool(0.3) {
                design.commit();
                continue;
            }
            design.revert();
            assert_eq!(design.plan(), &plan);
            assert_close(design.cost(), cost);
            assert_close(design.excess(), excess);
        }
    }
}

#[test]
fn steps_keep_the_cost() {
    for seed in 0..6 {
        let model = model(seed);
        let start = (assert_cost_is_kept(&Walker::new(&model, None), seed), 2.0);
        assert_cost_is_kept(&Walker::new(&model, Some(&start)), seed);
    }
}
