//! What holds for every problem: undo restores a design, and the cost that a walk keeps is that of its plan.

mod blocking;
mod formation;
mod operating_plan;
#[path = "../sample/mod.rs"]
mod sample;
mod scheduled;
mod service_plan;
mod timetable;
mod train_design;
mod walks;
