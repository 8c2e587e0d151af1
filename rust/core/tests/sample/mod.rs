//! Seeded train-design instances on a grid, for the core's tests and benchmarks.

use railga_core::network::YardId;
use railga_core::search::stream;
use railga_core::train_design::{Block, Instance, Link, Model, Prices, Rules, Segment, Yard};
use rand::RngExt;

/// `tight` draws small limits and distances with many ties; otherwise all is like the RAS 2011 data.
pub fn grid(side: usize, blocks: usize, tight: bool, seed: u64) -> Model {
    let mut random = stream(seed, 0);
    let yards = side * side;
    let across = (0..yards).filter(|yard| yard % side + 1 < side).map(|yard| [yard, yard + 1]);
    let pairs: Vec<_> = across.chain((0..yards - side).map(|yard| [yard, yard + side])).collect();
    let mut links = Vec::new();
    let mut segments = Vec::new();
    for &[from, to] in &pairs {
        links.push(Link {
            ends: [from, to].map(YardId::new),
            distance: if tight {
                30.0 * f64::from(random.random_range(1..3))
            } else {
                random.random_range(50.0..170.0)
            },
            max_length: random.random_range(4000.0..10000.0),
            max_weight: random.random_range(6000.0..14000.0),
            max_trains: if tight { random.random_range(1..5) } else { 10 },
        });
        let further = to + side;
        let end = if further < yards && random.random_bool(0.3) { further } else { to };
        segments.push(Segment { ends: [from, end].map(YardId::new), path: Vec::new() });
    }
    let blocks = (0..blocks).map(|_| {
        let origin = random.random_range(0..yards);
        let destination = (origin + random.random_range(1..yards)) % yards;
        let cars = (4.0 + 60.0 * random.random::<f64>().powi(2)).round();
        Block {
            origin: origin.into(),
            destination: destination.into(),
            cars,
            length: 60.0 * cars,
            weight: 80.0 * cars,
            max_swaps: if tight { random.random_range(0..=3) } else { 3 },
        }
    });
    let blocks = blocks.collect();
    let mut limit = |usual: u32| if tight { random.random_range(0..=usual) } else { usual };
    let max_aboard = 1 + limit(7);
    let max_riders = if limit(1) == 0 { max_aboard } else { u32::MAX };
    let max_work_events = limit(4);
    let mut sometimes = |plain: f64, other: f64| if tight && random.random_bool(0.3) { other } else { plain };
    let yard = |yard: usize| Yard {
        swapped_car: 0.0,
        swap: 30.0 + 10.0 * (yard % 5) as f64,
        work_event: sometimes(350.0, 100.0),
        reversal: sometimes(0.0, 500.0),
        terminal: sometimes(0.0, 250.0),
    };
    let instance = Instance {
        yards: (0..yards).map(yard).collect(),
        links: links.into(),
        segments: segments.into(),
        blocks,
        prices: Prices {
            train_start: 400.0,
            train_distance: 10.0,
            car_distance: 0.75,
            work_event: 350.0,
            missed_car: 5000.0,
            crew_imbalance: 600.0,
            train_imbalance: 1000.0,
        },
        rules: Rules {
            max_aboard,
            max_riders,
            max_work_events,
            max_train_distance: sometimes(f64::INFINITY, 150.0),
            max_block_detour: sometimes(f64::INFINITY, 1.5),
        },
    };
    Model::new(instance, &[])
}
