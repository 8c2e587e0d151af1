//! What any network can use.

use pyo3::prelude::*;
use railga_core::network::{self, Graph, YardId};

use crate::arrays::{NewTable, Table, ends, rows, table};
use crate::running::{detached, pool};

/// `links` has rows of two yards and a distance; `given` has each yard's x and y, or NaN.
#[pyfunction]
pub fn layout<'py>(py: Python<'py>, links: Table<f64>, given: Table<f64>) -> PyResult<NewTable<'py, f64>> {
    let links = rows(&links)?;
    let given: Vec<_> =
        rows(&given)?.into_iter().map(|[x, y]| (x + y).is_finite().then_some([x, y])).collect();
    let places = detached(py, || network::layout(&graph(given.len(), links), &given))?;
    Ok(table(py, places.into_iter()))
}

/// For each of `pairs`, its `most` shortest routes that are within `detour` times the shortest.
#[pyfunction]
pub fn near_shortest(
    py: Python<'_>,
    yards: usize,
    links: Table<f64>,
    pairs: Table<u32>,
    detour: f64,
    most: usize,
) -> PyResult<Vec<Vec<Vec<u32>>>> {
    let (links, pairs) = (rows(&links)?, ends(&pairs)?.collect::<Vec<_>>());
    let (graph, pool) = (graph(yards, links), pool(1)?);
    let routes =
        detached(py, || pool.install(|| network::near_shortest(&graph, &pairs, detour, most, || false)))?;
    let numbers = |route: Vec<YardId>| route.into_iter().map(YardId::raw).collect();
    Ok(routes.into_iter().flatten().map(|routes| routes.into_iter().map(numbers).collect()).collect())
}

/// The amounts from yard to yard that take all `supplies` to where they are below 0, over the least distance.
#[pyfunction]
pub fn transport(
    py: Python<'_>,
    links: Table<f64>,
    supplies: Vec<f64>,
) -> PyResult<Vec<(usize, usize, f64)>> {
    let links: Vec<_> =
        rows(&links)?.into_iter().map(|[a, b, far]| ([a as usize, b as usize], far)).collect();
    let moves = detached(py, || network::transport(&links, supplies))?;
    Ok(moves.into_iter().map(|([from, to], amount)| (from, to, amount)).collect())
}

pub fn graph(yards: usize, links: Vec<[f64; 3]>) -> Graph {
    let link = |(link, [a, b, length]): (usize, [f64; 3])| {
        (link.into(), [a, b].map(|y| YardId::new(y as usize)), length)
    };
    Graph::new(yards, links.into_iter().enumerate().map(link))
}
