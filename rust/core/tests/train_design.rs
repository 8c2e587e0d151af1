//! Properties of designs under editing. `Design::audit` recounts everything and checks every rule.

mod sample;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use railga_core::train_design::{BlockEntry, BlockId, Design, Dispatcher, Model, Moves};

fn decoded(model: &Model) -> Dispatcher<'_> {
    let mut dispatcher = Dispatcher::new(model, Moves::for_model(model));
    dispatcher.decode(model.instance.blocks.indices(), || false);
    dispatcher
}

fn routes_and_rides(design: &Design) -> (Vec<u32>, Vec<(BlockId, u32, u32)>) {
    let plan = design.plan();
    let routes = plan.runs.iter().map(|run| run.1.raw()).collect();
    (routes, plan.legs.iter().map(|leg| (leg.block, leg.board, leg.alight)).collect())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_copy_that_has_tried_other_steps_can_make_the_same_edits(
        seed: u64,
        [tried, kept] in prop::array::uniform2(prop::collection::btree_set(0..25usize, 1..12)),
    ) {
        let model = sample::grid(4, 25, true, seed);
        let mut first = Dispatcher::new(&model, Moves::for_model(&model));
        first.design.set_entries(&BlockEntry::of(&model));
        let mut copy = first.clone();
        let mark = copy.design.mark();
        for (dispatcher, blocks) in [(&mut copy, &tried), (&mut first, &kept)] {
            for block in blocks.iter().map(|&block| BlockId::new(block)) {
                let twin = dispatcher.design.add(BlockEntry { longest_ride: Some(f64::INFINITY), ..dispatcher.design.entries()[block] });
                dispatcher.insert(block);
                dispatcher.insert(twin);
                dispatcher.design.resize(twin, [0.5, 1.0, 1.0]);
                if block.index() % 3 == 0 {
                    dispatcher.design.retire(twin);
                }
            }
        }
        copy.design.undo(mark);
        copy.design.replay(&first.design.edits());
        copy.design.audit();
        prop_assert_eq!(routes_and_rides(&copy.design), routes_and_rides(&first.design));
        prop_assert!(copy.design.same_cost(copy.design.cost(), first.design.cost()));
    }

    #[test]
    fn removing_and_reinserting_keeps_every_rule_and_can_be_undone(
        seed: u64,
        removed in prop::collection::btree_set(0..25usize, 1..12),
    ) {
        let model = sample::grid(4, 25, true, seed);
        let mut dispatcher = decoded(&model);
        let (before, cost, mark) = (routes_and_rides(&dispatcher.design), dispatcher.design.cost(), dispatcher.design.mark());
        for &block in &removed {
            dispatcher.design.remove(block.into());
        }
        for run in dispatcher.design.open_runs().to_vec() {
            if dispatcher.design.run(run).hops().all(|hop| dispatcher.design.hop(hop).aboard == 0) {
                dispatcher.design.cancel(run);
            }
        }
        dispatcher.design.audit();
        for &block in removed.iter().rev() {
            dispatcher.insert(block.into());
        }
        dispatcher.design.audit();
        dispatcher.design.undo(mark);
        dispatcher.design.audit();
        prop_assert_eq!((routes_and_rides(&dispatcher.design), dispatcher.design.cost()), (before, cost));
    }

    #[test]
    fn a_plan_loads_as_it_was_saved(seed: u64) {
        let model = sample::grid(4, 25, true, seed);
        let saved = decoded(&model).design;
        let mut loaded = Design::new(&model);
        loaded.load(&saved.plan());
        loaded.audit();
        prop_assert_eq!(loaded.plan(), saved.plan());
        prop_assert!(loaded.same_cost(loaded.cost(), saved.cost()));
    }

    #[test]
    fn a_decode_does_not_depend_on_the_one_before(seed: u64) {
        let model = sample::grid(4, 25, true, seed);
        let mut used = Dispatcher::new(&model, Moves::for_model(&model));
        used.decode(model.instance.blocks.indices().rev(), || false);
        let cost = used.decode(model.instance.blocks.indices(), || false);
        let fresh = decoded(&model).design;
        prop_assert_eq!((used.design.plan(), cost), (fresh.plan(), fresh.cost()));
    }
}
