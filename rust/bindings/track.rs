//! Importing a map. In these tables, NaN stands for no value.

use pyo3::prelude::*;
use railga_core::track::{self, Line, LonLat, NodePlace, Options, Site, Sketch, Terms};

use crate::arrays::{NewTable, Table, rows, table};
use crate::running::{Budget, detached, pool};

type Floats<'py> = NewTable<'py, f64>;
type Reduced<'py> = (Floats<'py>, Floats<'py>, Vec<Option<String>>, Vec<Vec<f64>>, Floats<'py>, [usize; 3]);

fn given(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn located([lon, lat]: LonLat) -> Option<LonLat> {
    given(lon + lat).map(|_| [lon, lat])
}

fn links_of(links: &Table<f64>) -> PyResult<Vec<([u32; 2], f64)>> {
    Ok(rows(links)?.into_iter().map(|[a, b, length]| ([a as u32, b as u32], length)).collect())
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
    let links = links_of(&links)?;
    detached(py, || track::prune(yards, &links, slack))
}

/// Pairs of yards that lie near each other, with their distance over the links and their kilometres apart.
#[pyfunction]
pub fn detours<'py>(py: Python<'py>, places: Table<f64>, links: Table<f64>) -> PyResult<Floats<'py>> {
    let places: Vec<_> = rows(&places)?.into_iter().map(located).collect();
    let (links, pool) = (links_of(&links)?, pool(0)?);
    let found = detached(py, || pool.install(|| track::detours(&places, &links)))?;
    Ok(table(
        py,
        found.iter().map(|way| [way.ends[0].into(), way.ends[1].into(), way.distance, way.straight]),
    ))
}

/// A line has two nodes, and how many of `parts` are its own. A part has how many of `points` are. A node has its
/// stated place and a rough one. Returns the lines (number of points, kilometres, whether turned, and the gaps between
/// parts and at the ends), and their points.
#[pyfunction]
pub fn draw_lines<'py>(
    py: Python<'py>,
    lines: Table<f64>,
    parts: Vec<usize>,
    points: Table<f64>,
    nodes: Table<f64>,
) -> PyResult<(Floats<'py>, Floats<'py>)> {
    let mut points = rows(&points)?.into_iter();
    let mut parts = parts.into_iter().map(move |count| points.by_ref().take(count).collect());
    let sketch = move |[from, to, count]: [f64; 3]| Sketch {
        nodes: given(from).map(|_| [from as u32, to as u32]),
        parts: parts.by_ref().take(count as usize).collect(),
    };
    let sketches: Vec<_> = rows(&lines)?.into_iter().map(sketch).collect();
    let node = |[x, y, u, v]: [f64; 4]| NodePlace { stated: located([x, y]), rough: located([u, v]) };
    let (nodes, pool): (Vec<_>, _) = (rows(&nodes)?.into_iter().map(node).collect(), pool(0)?);
    let drawn = detached(py, move || pool.install(|| track::draw(&sketches, &nodes)))?;
    let lines = drawn.iter().map(|line| {
        [line.points.len() as f64, line.kilometres, line.is_turned.into(), line.part_gap, line.end_gap]
    });
    Ok((table(py, lines), table(py, drawn.into_iter().flat_map(|line| line.points))))
}

/// A line has two nodes, a distance, a yard, and how many of `points` are its own. `terms` are columns: none, or the
/// lines' minutes and then their limits. A site has a node, a longitude and a latitude. `options` are the tolerance,
/// the slack, and whether trains turn at crossings. Returns the yards (place, kilometres moved, and the gap with its
/// place), the links (ends and distance), their shapes, their terms, the crossings, and the numbers of pruned links,
/// joined ends and stray lines.
#[pyfunction]
pub fn reduce_track<'py>(
    py: Python<'py>,
    budget: Budget,
    lines: Table<f64>,
    points: Table<f64>,
    terms: Vec<Vec<f64>>,
    sites: Table<f64>,
    options: (f64, Option<f64>, bool),
) -> PyResult<Reduced<'py>> {
    let mut points = rows(&points)?.into_iter();
    let line = |(number, [from, to, distance, yard, count]): (usize, [f64; 5])| Line {
        nodes: given(from).map(|_| [from as u32, to as u32]),
        points: points.by_ref().take(count as usize).collect(),
        distance: given(distance),
        yard: given(yard).map(|yard| yard as u32),
        terms: Terms {
            minutes: terms.first().and_then(|minutes| given(minutes[number])),
            limits: terms.iter().skip(1).map(|limit| given(limit[number]).unwrap_or(f64::INFINITY)).collect(),
        },
    };
    let lines = rows(&lines)?.into_iter().enumerate().map(line).collect();
    let site = |[node, lon, lat]: [f64; 3]| match (given(node), given(lon + lat)) {
        (Some(node), _) => Site::Node(node as u32),
        (None, Some(_)) => Site::Near([lon, lat]),
        (None, None) => Site::Named,
    };
    let sites: Vec<_> = rows(&sites)?.into_iter().map(site).collect();
    let options = Options { tolerance: options.0, slack: options.1, turns_at_crossings: options.2 };
    let reduced = budget.run(py, |watch| track::reduce(lines, &sites, options, watch))?;
    let yards = reduced.yards.iter().map(|yard| {
        let [lon, lat] = yard.place.unwrap_or([f64::NAN; 2]);
        let (gap, [gap_lon, gap_lat]) = yard.gap.unwrap_or((f64::NAN, [f64::NAN; 2]));
        [lon, lat, yard.moved, gap, gap_lon, gap_lat]
    });
    let links = reduced.links.iter().map(|link| [link.ends[0].into(), link.ends[1].into(), link.distance]);
    let (yards, links) = (table(py, yards), table(py, links));
    let term = |terms: &Terms, column: usize| match column {
        0 => terms.minutes,
        _ => terms.limits.get(column - 1).copied().and_then(given),
    };
    let column = |at| reduced.links.iter().map(|link| term(&link.terms, at).unwrap_or(f64::NAN)).collect();
    let (terms, crossings) =
        ((0..terms.len()).map(column).collect(), table(py, reduced.crossings.into_iter()));
    let shapes = reduced.links.into_iter().map(|link| link.geometry).collect();
    Ok((yards, links, shapes, terms, crossings, [reduced.pruned, reduced.joined, reduced.stray_lines]))
}
