//! Tables by pair of yards whose size follows their use, and not the square of the yards.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::YardId;
use super::tuning::TUNING;
use crate::parallel;

/// A value for every pair, most of which keep the default.
#[derive(Clone, Debug)]
pub struct PairTable<T> {
    yards: usize,
    default: T,
    /// Empty on a large network, whose values are in `listed`.
    square: Vec<T>,
    listed: FxHashMap<usize, T>,
}

impl<T: Copy + PartialEq> PairTable<T> {
    pub fn new(yards: usize, default: T) -> Self {
        Self::in_layers(1, yards, default)
    }

    /// Several tables in one. In layer `n`, a pair's first yard has a number that is higher by `n * yards`.
    pub fn in_layers(layers: usize, yards: usize, default: T) -> Self {
        let square =
            vec![
                default;
                Some(layers * yards * yards).filter(|&cells| cells <= TUNING.most_square_cells).unwrap_or(0)
            ];
        Self { yards, default, square, listed: FxHashMap::default() }
    }

    #[inline]
    pub fn get(&self, from: YardId, to: YardId) -> T {
        let place = from.index() * self.yards + to.index();
        *self.square.get(place).or_else(|| self.listed.get(&place)).unwrap_or(&self.default)
    }

    #[inline]
    pub fn set(&mut self, from: YardId, to: YardId, value: T) {
        let place = from.index() * self.yards + to.index();
        match self.square.get_mut(place) {
            Some(cell) => *cell = value,
            None if value == self.default => _ = self.listed.remove(&place),
            None => _ = self.listed.insert(place, value),
        }
    }
}

/// A row for each yard, such as its distances to all others, worked out when first asked for.
#[derive(Debug)]
pub struct ByYard<T> {
    rows: Vec<OnceLock<Box<[T]>>>,
}

impl<T: Send + Sync> ByYard<T> {
    pub fn new(yards: usize) -> Self {
        Self { rows: (0..yards).map(|_| OnceLock::new()).collect() }
    }

    #[inline]
    pub fn row(&self, yard: YardId, make: impl FnOnce() -> Vec<T>) -> &[T] {
        self.rows[yard.index()].get_or_init(|| make().into())
    }
}

/// Runs `work`, while any other threads of the pool call `prepare` on `items` to save it waiting for them.
pub fn with_prefetch<I: Sync, T: Send>(
    items: &[I],
    prepare: impl Fn(&I) + Sync,
    work: impl FnOnce() -> T + Send,
) -> T {
    let done = OnceLock::new();
    let work = || (work(), done.set(())).0;
    let prepare = |index: usize| {
        if done.get().is_none() {
            prepare(&items[index]);
        }
    };
    rayon::join(work, || parallel::for_each(items.len(), &prepare)).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_table_holds_only_what_is_set() {
        for yards in [3, 1_000_000] {
            let (mut table, [a, b]) = (PairTable::new(yards, 7), [0, yards - 1].map(YardId::new));
            table.set(a, b, 1);
            assert_eq!((table.get(a, b), table.get(b, a)), (1, 7));
            table.set(a, b, 7);
            assert!(table.get(a, b) == 7 && table.listed.is_empty());
        }
    }
}
