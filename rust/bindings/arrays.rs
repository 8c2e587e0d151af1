//! Tables as two-dimensional numpy arrays.

use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railga_core::network::YardId;

pub type Table<'py, T> = PyReadonlyArray2<'py, T>;
pub type NewTable<'py, T> = Bound<'py, PyArray2<T>>;

pub fn rows<T: Element + Copy, const N: usize>(table: &Table<T>) -> PyResult<Vec<[T; N]>> {
    let table = table.as_array();
    if table.ncols() != N {
        return Err(PyValueError::new_err(format!("expected {N} columns, not {}", table.ncols())));
    }
    Ok(table.outer_iter().map(|row| std::array::from_fn(|column| row[column])).collect())
}

pub fn table<T: Element + Copy, const N: usize>(
    py: Python<'_>,
    rows: impl Iterator<Item = [T; N]>,
) -> NewTable<'_, T> {
    let rows: Vec<_> = rows.collect();
    Array2::from_shape_fn((rows.len(), N), |(row, column)| rows[row][column]).into_pyarray(py)
}

/// A limit on a count. The cast saturates, so infinity becomes the core's "no limit".
pub fn limit(value: f64) -> u32 {
    value as u32
}

pub fn ends(table: &Table<u32>) -> PyResult<impl Iterator<Item = [YardId; 2]> + use<>> {
    Ok(rows(table)?.into_iter().map(|ends| ends.map(YardId::from_raw)))
}

/// `count` lists, from rows of a list's number and an item. Each list's rows are in its order.
pub fn lists_in<T: Clone + From<usize>>(table: &Bound<PyAny>, count: usize) -> PyResult<Vec<Vec<T>>> {
    let mut lists = vec![Vec::new(); count];
    for [list, item] in rows::<u32, 2>(&table.extract()?)? {
        lists[list as usize].push(T::from(item as usize));
    }
    Ok(lists)
}

pub fn lists_out<T: Copy + Into<usize>>(py: Python, lists: &[Vec<T>]) -> PyResult<Py<PyAny>> {
    let rows =
        (0..).zip(lists).flat_map(|(list, items)| items.iter().map(move |&item| [list, item.into() as u32]));
    table(py, rows).into_py_any(py)
}
