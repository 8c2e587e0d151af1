//! The ride finder of edits.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use railga_core::rides::{self, Leg, Piece, Stop, Train};

use crate::arrays::{Table, rows};
use crate::running::detached;

/// A train, as the room that it has left.
#[pyclass(frozen, module = "railga._core")]
pub struct TrainRoom(Train);

#[pymethods]
impl TrainRoom {
    /// Each stop has its yard, the cost of a new work event, and then the fields of a [`Stop`] in their order.
    #[new]
    fn new(
        stops: Vec<(usize, Option<f64>, [f64; 6])>,
        spare_events: f64,
        locomotive_price: f64,
        lost: f64,
    ) -> Self {
        let stop = |(yard, event, [arrives, leaves, distance, length, weight, power]): (_, _, [f64; 6])| {
            Stop { yard, event, arrives, leaves, distance, length, weight, power }
        };
        Self(Train { stops: stops.into_iter().map(stop).collect(), spare_events, locomotive_price, lost })
    }
}

/// `ends` has the piece's origin, destination and most swaps, and `amounts` the rest of a [`Piece`] in its order.
#[pyfunction]
pub fn cheapest_ride(
    py: Python<'_>,
    trains: Vec<Bound<'_, TrainRoom>>,
    swaps: Table<f64>,
    left: PyReadonlyArray1<f64>,
    ends: [usize; 3],
    amounts: [f64; 5],
) -> PyResult<Option<Vec<Leg>>> {
    let ([origin, destination, max_swaps], [length, weight, distance_price, minute_price, max_distance]) =
        (ends, amounts);
    let piece =
        Piece { origin, destination, length, weight, distance_price, minute_price, max_swaps, max_distance };
    let (trains, swaps, left): (Vec<_>, _, _) =
        (trains.iter().map(|train| &train.get().0).collect(), rows(&swaps)?, left.as_slice()?);
    detached(py, || rides::cheapest(&trains, &swaps, left, &piece))
}
