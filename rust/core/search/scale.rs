//! The typical size of some costs, against which a search measures its temperature.

use super::tuning::TUNING;

/// The mean of `costs` without their outliers; 0 if there are none.
pub fn typical(costs: impl Iterator<Item = f64>) -> f64 {
    let mut costs: Vec<_> = costs.collect();
    costs.sort_unstable_by(f64::total_cmp);
    let positive = &costs[costs.partition_point(|&cost| cost <= 0.0)..];
    let Some(middle) = positive.get(positive.len().saturating_sub(1) / 2) else { return 0.0 };
    let kept = &costs[..costs.partition_point(|&cost| cost <= TUNING.outlier_factor * middle)];
    kept.iter().sum::<f64>() / kept.len() as f64
}
