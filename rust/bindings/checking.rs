//! Shortest paths for the checkers.

use pyo3::prelude::*;
use railga_core::checking::{self, Way};

use crate::arrays::{NewTable, table};
use crate::running::detached;

#[pyclass(module = "railga._core", frozen)]
pub struct Track(checking::Track);

#[pymethods]
impl Track {
    #[new]
    fn new(yards: usize, links: Vec<([u32; 2], f64)>, one_way: bool) -> Self {
        Self(checking::Track::new(yards, links, one_way))
    }

    fn distances(&self, py: Python<'_>, pairs: Vec<[u32; 2]>) -> PyResult<Vec<f64>> {
        detached(py, || self.0.ways(&pairs, false).into_iter().map(|way| way.0).collect())
    }

    /// A row for each yard.
    fn distances_from<'py>(
        &self,
        py: Python<'py>,
        origin: u32,
        furthest: f64,
    ) -> PyResult<NewTable<'py, f64>> {
        let distances = detached(py, || self.0.distances_from(origin, furthest))?;
        Ok(table(py, distances.into_iter().map(|distance| [distance])))
    }

    fn ways(&self, py: Python<'_>, pairs: Vec<[u32; 2]>) -> PyResult<Vec<Way>> {
        detached(py, || self.0.ways(&pairs, true))
    }
}
