//! A lower bound on the cost of any plan: a linear relaxation, to which paths and cuts are added as it is solved.
//!
//! Each round adds the [`cuts`] that the solution breaks, takes some steps of a [solver](crate::linear) that needs no optimum to give
//! useful duals, and adds each block's cheapest path at those duals. The paths also give the round's bound.

mod covers;
mod cuts;
mod gates;
mod master;
mod pricing;
mod trains;

use super::instance::Block;
use super::model::Model;
use super::plan::RouteId;
use super::tuning::BOUND;
use crate::search::Watch;
pub(crate) use covers::{Cover, Covers, Point};
use gates::Gates;
use master::Master;
use pricing::Router;
use trains::Trains;

/// Which plans a bound is for, and how high it needs to be.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    /// Only those with at least so many runs on a route.
    pub runs: Option<(RouteId, u32)>,
    pub enough: f64,
}

/// What stays the same throughout a proof.
pub struct Frame<'m> {
    model: &'m Model,
    trains: Trains,
    gates: Gates,
    covers: Covers<'m>,
}

/// The three measures of a load.
fn size(block: &Block) -> [f64; 3] {
    [block.length, block.weight, 1.0]
}

/// A bound that ignores locks, and whether it had stopped rising. Runs on the current rayon pool.
pub fn lower_bound(model: &Model, question: Question, watch: &Watch) -> (f64, bool) {
    let trains = Trains::new(model, BOUND.most_links);
    let covers = Covers::new(model, false, |arc| trains.arcs[arc].is_crewed);
    let frame = Frame { model, gates: Gates::new(&trains), trains, covers };
    let mut routers = vec![Router::new(&frame); rayon::current_num_threads()];
    let mut master = Master::new(&frame);
    let is_halted = || watch.halted().is_some();
    let is_overdue = || is_halted() && watch.seconds() > BOUND.least_seconds;

    let Some(floor) = master.price(&mut routers, 0.0, &is_overdue) else { return (0.0, false) };
    cuts::opening(&frame).for_each(|(cut, dual)| master.add_cut(cut, dual));
    let mut bounds = vec![master.price(&mut routers, floor, &is_overdue).unwrap_or(floor).max(floor)];
    if let Some((run, count)) =
        question.runs.and_then(|(route, count)| Some((frame.trains.runs[route]?, count)))
    {
        master.require(&[run], count.into());
        master.require(&frame.trains.all_starts(), 1.0);
    }
    let mut is_solved = false;
    for round in 0..BOUND.most_rounds {
        let best = bounds[round];
        if is_halted() {
            return (best, false);
        }
        let added = master.add_new(cuts::broken(&master, round, is_solved, &is_halted));
        let stall =
            if master.size < BOUND.small_entries { 1e-9 * best } else { BOUND.least_gain * (best - floor) };
        let has_stalled = round >= 2 * BOUND.patience && best - bounds[round - BOUND.patience] <= stall;
        if best >= question.enough || (is_solved && added == 0) || has_stalled {
            break;
        }
        master.improve(BOUND.master.first_steps + BOUND.master.added_steps * round, &is_halted);
        let Some(bound) = master.price(&mut routers, floor, &is_halted) else { return (best, false) };
        is_solved = (master.cost() - bound).abs() <= 1e-8 * bound && question.runs.is_none();
        bounds.push(best.max(bound));
        watch.count(1);
    }
    (bounds[bounds.len() - 1], true)
}
