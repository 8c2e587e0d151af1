//! What any network can use.

use pyo3::prelude::*;
use railga_core::network::{Graph, YardId};

use crate::arrays::{NewTable, Table, rows, table};
use crate::running::detached;

/// `links` has rows of two yards and a distance; `given` has each yard's x and y, or NaN.
#[pyfunction]
pub fn layout<'py>(py: Python<'py>, links: Table<f64>, given: Table<f64>) -> PyResult<NewTable<'py, f64>> {
    let links = rows(&links)?.into_iter().enumerate();
    let given: Vec<_> =
        rows(&given)?.into_iter().map(|[x, y]| (x + y).is_finite().then_some([x, y])).collect();
    let places = detached(py, || {
        let links = links
            .map(|(link, [a, b, distance])| (link.into(), [a, b].map(|y| YardId::new(y as usize)), distance));
        railga_core::network::layout(&Graph::new(given.len(), links), &given)
    })?;
    Ok(table(py, places.into_iter()))
}
