//! A first-order solver for a linear program whose columns are non-negative, and some of them shares of a whole.
//!
//! It is the primal-dual hybrid gradient with reflection and Halpern's anchor (Lu and Yang, 2024), on Pock and
//! Chambolle's step sizes. It keeps no basis, so rows and columns can change between calls at no cost.

use std::ops::Range;
use std::sync::Mutex;

use crate::parallel;

/// Fewer entries of the matrix are not worth another thread.
const ENTRIES_PER_TASK: usize = 20_000;

/// The rows or the columns of a matrix.
#[derive(Clone, Debug, Default)]
pub struct Sparse {
    ends: Vec<u32>,
    entries: Vec<(u32, f32)>,
}

impl Sparse {
    pub fn push(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        self.entries.extend(entries.into_iter().map(|(index, value)| (index, value as f32)));
        self.ends.push(self.entries.len() as u32);
    }

    fn lines(&self) -> impl Iterator<Item = &[(u32, f32)]> {
        self.lines_from(0)
    }

    fn lines_from(&self, first: usize) -> impl Iterator<Item = &[(u32, f32)]> {
        let mut start = first.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        self.ends[first..]
            .iter()
            .map(move |&end| &self.entries[std::mem::replace(&mut start, end as usize)..end as usize])
    }

    pub fn transposed(&self, lines: usize) -> Self {
        let mut ends = vec![0; lines];
        self.entries.iter().for_each(|entry| ends[entry.0 as usize] += 1);
        let mut start = 0;
        for end in &mut ends {
            start += std::mem::replace(end, start);
        }
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for (line, its) in (0..).zip(self.lines()) {
            for &(index, value) in its {
                entries[ends[index as usize] as usize] = (line, value);
                ends[index as usize] += 1;
            }
        }
        Self { ends, entries }
    }

    /// Sets each of `products` to its line times `values`.
    fn multiply(&self, values: &[f64], products: &mut [f64]) {
        let fill = |first: usize, products: &mut [f64]| {
            for (product, line) in products.iter_mut().zip(self.lines_from(first)) {
                *product = line.iter().map(|&(index, value)| f64::from(value) * values[index as usize]).sum();
            }
        };
        let tasks = (self.entries.len() / ENTRIES_PER_TASK).min(4 * (rayon::current_num_threads() - 1));
        if tasks < 2 {
            return fill(0, products);
        }
        let each = products.len().div_ceil(tasks);
        let parts: Vec<_> = products.chunks_mut(each).map(Mutex::new).collect();
        parallel::for_each(parts.len(), &|part| {
            fill(part * each, &mut parts[part].lock().expect("each part has one task"))
        });
    }

    /// One over each line's sum of magnitudes.
    fn steps(&self, scale: f64) -> Vec<f64> {
        let sum = |line: &[(u32, f32)]| line.iter().map(|entry| f64::from(entry.1.abs())).sum::<f64>();
        self.lines().map(|line| scale / sum(line).max(0.1)).collect()
    }
}

/// Minimises `costs` times x, where each row's excess over its limit is charged at a dual from the row's range.
#[derive(Debug, Default)]
pub struct Program {
    pub columns: Sparse,
    pub costs: Vec<f64>,
    /// The columns of a group add up to at most 1.
    pub groups: Vec<Range<usize>>,
    pub limits: Vec<f64>,
    pub ranges: Vec<[f64; 2]>,
}

impl Program {
    pub fn size(&self) -> usize {
        self.columns.entries.len() + self.costs.len() + self.limits.len()
    }

    /// Moves `values` and `duals` towards an optimum. `weight` is the size of a dual step over that of a primal one.
    /// Returns how far each of the two moved.
    pub fn improve(
        &self,
        values: &mut [f64],
        duals: &mut [f64],
        weight: f64,
        steps: usize,
        is_halted: &dyn Fn() -> bool,
    ) -> [f64; 2] {
        let rows = self.columns.transposed(self.limits.len());
        let (forward, back) = (self.columns.steps(0.99 / weight), rows.steps(weight));
        let anchors = [values.to_vec(), duals.to_vec()];
        let [mut x, mut y] = anchors.clone();
        let mut reflected = x.clone();
        for step in (0..steps).take_while(|step| step % 16 < 15 || !is_halted()) {
            let pull = 1.0 / (step + 2) as f64;
            self.columns.multiply(&y, values);
            for (((value, x), step), cost) in values.iter_mut().zip(&x).zip(&forward).zip(&self.costs) {
                *value = (x - step * (cost + *value)).max(0.0);
            }
            for group in &self.groups {
                fit(&mut values[group.clone()], &forward[group.clone()]);
            }
            for (((x, reflected), value), anchor) in
                x.iter_mut().zip(&mut reflected).zip(&*values).zip(&anchors[0])
            {
                *reflected = 2.0 * value - *x;
                *x = *reflected + pull * (anchor - *reflected);
            }
            rows.multiply(&reflected, duals);
            for row in 0..duals.len() {
                let [least, most] = self.ranges[row];
                duals[row] = (y[row] + back[row] * (duals[row] - self.limits[row])).max(least).min(most);
                let reflected = 2.0 * duals[row] - y[row];
                y[row] = reflected + pull * (anchors[1][row] - reflected);
            }
        }
        let moved = |now: &[f64], before: &[f64], steps: &[f64], scale: f64| {
            let squares =
                now.iter().zip(before).zip(steps).map(|((now, before), step)| (now - before).powi(2) / step);
            (squares.sum::<f64>() * scale).sqrt()
        };
        [moved(values, &anchors[0], &forward, 1.0 / weight), moved(duals, &anchors[1], &back, weight)]
    }
}

/// Lowers non-negative shares, each in proportion to its step and not below 0, until they add up to at most 1.
#[inline]
fn fit(shares: &mut [f64], steps: &[f64]) {
    loop {
        let excess = shares.iter().sum::<f64>() - 1.0;
        if excess <= 1e-13 {
            return;
        }
        let pace: f64 = shares.iter().zip(steps).filter(|(share, _)| **share > 0.0).map(|pair| pair.1).sum();
        let mut is_exact = true;
        for (share, step) in shares.iter_mut().zip(steps).filter(|(share, _)| **share > 0.0) {
            let lower = *share - step * excess / pace;
            is_exact &= lower >= 0.0;
            *share = lower.max(0.0);
        }
        if is_exact {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_optimum_and_its_dual() {
        // Two shares of one whole gain 3 and 2, and the first needs twice itself of a column that costs 1.
        let mut columns = Sparse::default();
        [vec![(0, -1.0)], vec![(0, 2.0)], vec![]].into_iter().for_each(|column| columns.push(column));
        let (costs, ranges) = (vec![1.0, -3.0, -2.0], vec![[0.0, f64::INFINITY]]);
        let program = Program { columns, costs, groups: vec![1..3; 1], limits: vec![0.5], ranges };
        let (mut values, mut duals) = ([0.0; 3], [0.0]);
        (0..30).for_each(|_| _ = program.improve(&mut values, &mut duals, 1.0, 50, &|| false));
        for (found, exact) in values.into_iter().chain(duals).zip([0.0, 0.25, 0.75, 0.5]) {
            assert!((found - exact).abs() < 1e-9, "{values:?} {duals:?}");
        }
    }
}
