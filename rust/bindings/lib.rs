//! `railga._core`: converts arrays to and from the core's types. Private to the Python package.

mod annealing;
mod arrays;
mod blocking;
mod checking;
mod corridor;
mod formation;
mod network;
mod operating_plan;
mod rides;
mod running;
mod scheduled;
mod service_plan;
mod settings;
mod simulation;
mod timetable;
mod track;
mod train_design;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // A panic becomes a Python exception with the same message; it must not be printed as well.
    std::panic::set_hook(Box::new(|_| {}));
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("CHECKED", cfg!(debug_assertions))?;
    module.add_function(wrap_pyfunction!(network::layout, module)?)?;
    module.add_function(wrap_pyfunction!(network::near_shortest, module)?)?;
    module.add_function(wrap_pyfunction!(network::transport, module)?)?;
    module.add_function(wrap_pyfunction!(operating_plan::search_operating_plan, module)?)?;
    module.add_function(wrap_pyfunction!(operating_plan::trainload_shares, module)?)?;
    module.add_function(wrap_pyfunction!(operating_plan::trains_on, module)?)?;
    module.add_function(wrap_pyfunction!(rides::cheapest_ride, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::simulate, module)?)?;
    module.add_function(wrap_pyfunction!(track::detours, module)?)?;
    module.add_function(wrap_pyfunction!(track::draw_lines, module)?)?;
    module.add_function(wrap_pyfunction!(track::nearest_sites, module)?)?;
    module.add_function(wrap_pyfunction!(track::prune, module)?)?;
    module.add_function(wrap_pyfunction!(track::reduce_track, module)?)?;
    module.add_class::<blocking::Blocking>()?;
    module.add_class::<checking::Track>()?;
    module.add_class::<formation::Catalogue>()?;
    module.add_class::<corridor::Corridor>()?;
    module.add_class::<formation::Formation>()?;
    module.add_class::<rides::TrainRoom>()?;
    module.add_class::<scheduled::Scheduled>()?;
    module.add_class::<scheduled::ScheduledProgram>()?;
    module.add_class::<timetable::Timetable>()?;
    module.add_class::<train_design::TrainDesign>()
}
