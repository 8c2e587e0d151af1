//! Operators on genomes that are rows of independent genes.

use std::borrow::Cow;
use std::sync::{PoisonError, RwLock};

use rand::RngExt;

use super::Random;

/// What one gene can stand for: the values that are listed at first, and then any that are met on the way.
pub struct Alleles<T> {
    pub listed: Vec<T>,
    met: RwLock<Vec<T>>,
}

impl<T: Clone> Alleles<T> {
    pub fn new(listed: Vec<T>) -> Self {
        Self { listed, met: RwLock::default() }
    }

    /// One of the listed values. The others' numbers depend on the threads' timing, so nothing may draw them.
    pub fn random(&self, random: &mut Random) -> u32 {
        random.random_range(0..self.listed.len()) as u32
    }

    #[inline]
    pub fn get(&self, gene: u32) -> Cow<'_, T> {
        let met = || {
            self.met.read().unwrap_or_else(PoisonError::into_inner)[gene as usize - self.listed.len()].clone()
        };
        self.listed.get(gene as usize).map_or_else(|| Cow::Owned(met()), Cow::Borrowed)
    }

    /// The gene for the value that `is_it` accepts, which `make` gives if it is new.
    pub fn gene_for(&self, is_it: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> u32 {
        self.listed.iter().position(&is_it).unwrap_or_else(|| {
            let mut met = self.met.write().unwrap_or_else(PoisonError::into_inner);
            let place = met.iter().position(is_it).unwrap_or_else(|| {
                met.push(make());
                met.len() - 1
            });
            self.listed.len() + place
        }) as u32
    }
}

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
