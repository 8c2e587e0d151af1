//! Train design's walk. Its design is tested in `tests/train_design.rs`.

use railga_core::train_design::{Walker, WarmStart};

use crate::sample;
use crate::walks::assert_cost_is_kept;

#[test]
fn steps_keep_the_cost() {
    for seed in 0..6 {
        let model = sample::grid(4, 25, seed % 2 == 0, seed);
        let start = WarmStart::new(&model, assert_cost_is_kept(&Walker::new(&model, None), seed), 50.0);
        assert_cost_is_kept(&Walker::new(&model, Some(&start)), seed);
    }
}
