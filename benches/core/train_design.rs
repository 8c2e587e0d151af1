//! The lower level of train design on a grid of 100 yards with 240 blocks: labelling, expansion and a decode.

#[path = "../../rust/core/tests/sample/mod.rs"]
mod sample;

use criterion::{Criterion, criterion_group, criterion_main};
use railga_core::train_design::{BlockId, Dispatcher, Moves, Terms};

fn lower_level(criterion: &mut Criterion) {
    let model = sample::grid(10, 240, false, 1);
    let mut order: Vec<BlockId> = model.instance.blocks.indices().collect();
    order.sort_by(|&a, &b| model.instance.blocks[b].cars.total_cmp(&model.instance.blocks[a].cars));
    let mut dispatcher = Dispatcher::new(&model, Moves::for_model(&model));
    criterion
        .bench_function("decode", |bench| bench.iter(|| dispatcher.decode(order.iter().copied(), || false)));

    let (placed, waiting) = order.split_at(120);
    dispatcher.decode(placed.iter().copied(), || false);
    let mut next = waiting.iter().copied().cycle();
    criterion.bench_function("labelling", |bench| {
        bench.iter(|| {
            next.next()
                .and_then(|block| dispatcher.quote(block, Terms::exact(&model), model.missed_cost(block)))
        })
    });

    let opens_a_run = |&&block: &&BlockId| {
        let (mark, runs) = (dispatcher.design.mark(), dispatcher.design.open_runs().len());
        dispatcher.insert(block);
        let opened = dispatcher.design.open_runs().len() > runs;
        dispatcher.design.undo(mark);
        opened
    };
    let block = *waiting.iter().find(opens_a_run).expect("some block needs a new run");
    criterion.bench_function("expansion and undo", |bench| {
        bench.iter(|| {
            let mark = dispatcher.design.mark();
            dispatcher.expand(block);
            dispatcher.design.undo(mark);
        })
    });
}

criterion_group!(benches, lower_level);
criterion_main!(benches);
