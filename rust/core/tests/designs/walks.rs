//! Checks that any walk must pass.

use railga_core::search::together::{self, Shared};
use railga_core::search::{Cooling, Limits, Walk, Watch, stream};

const COOLING: Cooling = Cooling { hot: 1.0, cold: 0.01, early: 0.5 };
const STEPS: u32 = 600;

pub fn unlimited() -> Watch {
    Watch::new(Limits::default())
}

#[track_caller]
pub fn assert_close(a: f64, b: f64) {
    assert!((a - b).abs() <= 1e-7 * (1.0 + b.abs()), "{a} is not {b}");
}

pub fn constructed<W: Walk>(new: &W, seed: u64) -> W {
    let mut walk = new.clone();
    walk.reseed(stream(seed, 1));
    walk.construct(&unlimited());
    walk
}

/// Anneals a copy of `new`, and now and then has an unused copy cost the plan afresh. Returns the last plan.
pub fn assert_cost_is_kept<W: Walk>(new: &W, seed: u64) -> W::Solution {
    let (mut walk, watch, mut costs) = (constructed(new, seed), unlimited(), Vec::new());
    for step in 1..=STEPS {
        walk.step(COOLING.at(f64::from(step) / f64::from(STEPS)), &watch);
        // A walk has no cost while its limits are soft. The snapshot is a copy's, as it would wipe out any error.
        if step % 20 == 0 && walk.cost().is_finite() {
            let mut fresh = new.clone();
            fresh.restore(&walk.clone().snapshot().1);
            assert_close(walk.cost(), fresh.cost());
            costs.push(walk.cost());
        }
    }
    assert!(costs.len() >= 5, "too few costs were compared");
    walk.snapshot().1
}

/// Two copies take turns at a step, which the other follows after rejecting its own. Then both anneal together.
pub fn assert_copies_stay_alike<W: Shared>(new: &W, seed: u64) {
    let (walk, watch, mut followed) = (constructed(new, seed), unlimited(), 0);
    let mut copies = [walk.clone(), walk];
    copies[1].reseed(stream(seed, 2));
    for step in 0..STEPS {
        let (heat, [first, second]) = (COOLING.at(f64::from(step) / f64::from(STEPS)), &mut copies);
        if second.offer(heat, &watch).is_some() {
            second.reject();
        }
        if let Some(change) = first.offer(heat, &watch) {
            first.accept();
            second.follow(&change);
            followed += 1;
        }
        assert_close(first.cost(), second.cost());
        copies.reverse();
    }
    assert!(followed >= 5, "too few steps were followed");
    together::anneal(&mut copies, 0.03, COOLING, &watch);
    assert_close(copies[0].cost(), copies[1].cost());
}
