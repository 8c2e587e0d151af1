//! Importing a map. In these tables, NaN stands for no value.

use pyo3::prelude::*;
use railga_core::track::{self, Line, Site};

use crate::arrays::{NewTable, Table, rows, table};
use crate::running::{Budget, detached, pool};

type Floats<'py> = NewTable<'py, f64>;
type Reduced<'py> = (Floats<'py>, Floats<'py>, Vec<Option<String>>, [usize; 3]);

fn given(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// For each place, the number of the nearest site and its kilometres.
#[pyfunction]
pub fn nearest_sites<'py>(py: Python<'py>, places: Table<f64>, sites: Table<f64>) -> PyResult<Floats<'py>> {
    let (places, sites, pool) = (rows(&places)?, rows(&sites)?, pool(0)?);
    let found = detached(py, || pool.install(|| track::nearest_sites(&places, &sites)))?;
    Ok(table(py, found.into_iter().map(|(site, kilometres)| [site as f64, kilometres])))
}

/// Which links stay. Each has two yards and a distance.
#[pyfunction]
pub fn prune(py: Python<'_>, yards: usize, links: Table<f64>, slack: f64) -> PyResult<Vec<bool>> {
    let links: Vec<_> =
        rows(&links)?.into_iter().map(|[a, b, length]| ([a as u32, b as u32], length)).collect();
    detached(py, || track::prune(yards, &links, slack))
}

/// A line has two nodes, a distance, a yard, and how many of `points` are its own. A site has a node, a longitude
/// and a latitude. Returns the yards (place, kilometres moved, and the gap with its place), the links (ends and
/// distance), their shapes, and the numbers of pruned links, joined ends and stray lines.
#[pyfunction]
pub fn reduce_track<'py>(
    py: Python<'py>,
    budget: Budget,
    lines: Table<f64>,
    points: Table<f64>,
    sites: Table<f64>,
    tolerance: f64,
    slack: Option<f64>,
) -> PyResult<Reduced<'py>> {
    let mut points = rows(&points)?.into_iter();
    let line = |[from, to, distance, yard, count]: [f64; 5]| Line {
        nodes: given(from).map(|_| [from as u32, to as u32]),
        points: points.by_ref().take(count as usize).collect(),
        distance: given(distance),
        yard: given(yard).map(|yard| yard as u32),
    };
    let lines = rows(&lines)?.into_iter().map(line).collect();
    let site = |[node, lon, lat]: [f64; 3]| match (given(node), given(lon + lat)) {
        (Some(node), _) => Site::Node(node as u32),
        (None, Some(_)) => Site::Near([lon, lat]),
        (None, None) => Site::Named,
    };
    let sites: Vec<_> = rows(&sites)?.into_iter().map(site).collect();
    let reduced = budget.run(py, |watch| track::reduce(lines, &sites, tolerance, slack, watch))?;
    let yards = reduced.yards.iter().map(|yard| {
        let [lon, lat] = yard.place.unwrap_or([f64::NAN; 2]);
        let (gap, [gap_lon, gap_lat]) = yard.gap.unwrap_or((f64::NAN, [f64::NAN; 2]));
        [lon, lat, yard.moved, gap, gap_lon, gap_lat]
    });
    let links = reduced.links.iter().map(|link| [link.ends[0].into(), link.ends[1].into(), link.distance]);
    let (yards, links) = (table(py, yards), table(py, links));
    let shapes = reduced.links.into_iter().map(|link| link.geometry).collect();
    Ok((yards, links, shapes, [reduced.pruned, reduced.joined, reduced.stray_lines]))
}
