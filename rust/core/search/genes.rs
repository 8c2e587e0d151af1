//! Operators on genomes that are rows of independent genes.

use rand::RngExt;

use super::Random;

pub fn one_point_crossover<T: Copy>([a, b]: [&Vec<T>; 2], random: &mut Random) -> [Vec<T>; 2] {
    let cut = random.random_range(1..a.len().max(2)).min(a.len());
    [[&a[..cut], &b[cut..]].concat(), [&b[..cut], &a[cut..]].concat()]
}

/// Visits each of `0..count` with the chance `rate`. The gaps are geometric, so most genes need no draw.
pub fn some_of(count: usize, rate: f64, random: &mut Random, mut visit: impl FnMut(usize, &mut Random)) {
    let gap = |random: &mut Random| ((1.0 - random.random::<f64>()).ln() / (-rate).ln_1p()) as usize;
    let mut at = if rate > 0.0 { gap(random) } else { usize::MAX };
    while at < count {
        visit(at, random);
        at = at.saturating_add(1).saturating_add(gap(random));
    }
}
