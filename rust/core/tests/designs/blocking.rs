//! Blocking's design and walk, on the yards and traffic of a train-design sample.

use railga_core::blocking::{
    Class, Design, Instance, Link, Model, Router, Rules, Shipment, ShipmentId, Terms, Walker, Yard,
};
use railga_core::search::{Walk, stream};
use railga_core::train_design;
use rand::RngExt;

use crate::sample;
use crate::walks::{assert_close, assert_cost_is_kept, constructed, unlimited};

/// `has_car_rules` adds limits on links, least sizes and part service.
pub fn model(sample: &train_design::Model, has_car_rules: bool) -> Model {
    let yard = Yard {
        max_blocks: 3,
        max_cars: 200.0,
        max_reclassified_cars: f64::INFINITY,
        handling_cost: 8.0,
        block_cost: 100.0,
        owner: None,
    };
    let link = |link: &train_design::Link| Link {
        ends: link.ends,
        distance: link.distance,
        max_cars: if has_car_rules { 70.0 } else { f64::INFINITY },
        max_cars_both_ways: f64::INFINITY,
    };
    let shipment = |block: &train_design::Block| Shipment {
        origin: block.origin,
        destination: block.destination,
        cars: block.cars,
        class: 0_usize.into(),
        unserved_car_cost: 2000.0,
    };
    let instance = Instance {
        yards: sample.instance.yards.iter().map(|_| yard).collect(),
        links: sample.instance.links.iter().map(link).collect(),
        classes: vec![Class { max_reclassifications: 2, takes_track: true }].into(),
        shipments: sample.instance.blocks.iter().map(shipment).collect(),
        candidates: None,
        block_sizes: if has_car_rules { vec![[0.0, 8.0]] } else { Vec::new() },
        block_distances: Vec::new(),
        rules: Rules {
            car_distance_cost: 0.75,
            interchange_car_cost: 0.0,
            max_detour: 2.0,
            max_block_detour: 2.0,
            min_block_cars: 0.0,
            max_block_cars: f64::INFINITY,
            same_next_block: false,
            partial_service: has_car_rules,
            whole_cars: false,
        },
    };
    Model::new(instance, &unlimited())
}

#[test]
fn undo_restores_the_plan_and_its_cost() {
    let mut detours = 0;
    for seed in 0..10 {
        let model = model(&sample::grid(3, 40, false, seed), seed % 2 == 0);
        let (mut design, mut router, mut random) =
            (Design::new(&model), Router::new(&model), stream(seed, 2));
        design.load(&constructed(&Walker::new(&model, None), seed).snapshot().1);
        for _ in 0..40 {
            let (plan, cost) = (design.plan(), design.cost());
            for _ in 0..random.random_range(1..12) {
                let id = ShipmentId::new(random.random_range(0..40));
                if model.instance.rules.partial_service && design.served(id) > 2.0 && random.random() {
                    design.resize(id, design.served(id) - 1.0);
                    continue;
                }
                design.lift(id);
                if random.random_bool(0.8)
                    && router.search(&design, id, Terms::EXACT, f64::INFINITY).is_some()
                {
                    design.send(id, router.trip());
                }
            }
            if random.random_bool(0.3) {
                design.commit();
                continue;
            }
            design.undo();
            assert_eq!((&design.plan(), design.cost()), (&plan, cost));
            design.settle();
            assert_close(design.cost(), cost);
            detours += plan.detours.len();
        }
    }
    assert!(detours > 0, "no block left its shortest route");
}

#[test]
fn steps_keep_the_cost() {
    for seed in 0..6 {
        let model = model(&sample::grid(3, 40, false, seed), seed % 2 == 0);
        let start = (assert_cost_is_kept(&Walker::new(&model, None), seed), 50.0);
        assert_cost_is_kept(&Walker::new(&model, Some(&start)), seed);
    }
}
