//! A lower bound on what trains and car distance cost, whatever the blocking, by sharing out the cost of trains.
//!
//! Each *service* is a way for trains to cost something: passing a link, or stopping at one of its ends. Its budget is
//! shared between a toll for each shipment that uses it at all, which holds as that needs a whole train, and a price for
//! room on a train. While no service is shared out for more than its budget, the shipments' cheapest paths add up to a
//! bound. Each round raises the shares of those that used a service, and lowers all its shares until they fit again.

mod budgets;
mod paths;
mod services;
mod shares;

use super::tuning::BOUND;
use crate::parallel;
use crate::search::Watch;
use crate::train_design::Model;
use paths::Router;
use services::Services;

/// The blocks of `model` are the shipments, which may be split. One that is not carried pays its `penalties`.
/// Returns the best bound, and whether it had stopped rising before `watch` halted the search.
pub fn haulage_bound(model: &Model, penalties: &[f64], watch: &Watch) -> (f64, bool) {
    let mut services = Services::new(model);
    let mut routers = vec![Router::new(&services); rayon::current_num_threads()];
    let (mut best, mut step, mut stalled) = (0.0_f64, BOUND.first_step, 0);
    let mut missed = vec![0.0; penalties.len()];
    while step > BOUND.least_step {
        let mut penalties = penalties.to_vec();
        let credit = services.budgets.credit(&mut penalties);
        let route = |router: &mut Router, batch: usize| {
            let shipments =
                batch * BOUND.shipments_per_task..penalties.len().min((batch + 1) * BOUND.shipments_per_task);
            let in_time = shipments.filter(|_| watch.halted().is_none());
            in_time.map(|id| router.cheapest(&services, id, penalties[id])).collect::<Vec<_>>()
        };
        let paths: Vec<_> =
            parallel::share_out(&mut routers, penalties.len().div_ceil(BOUND.shipments_per_task), route)
                .into_iter()
                .flatten()
                .collect();
        let mut bound = credit + paths.iter().map(|path| path.0).sum::<f64>();
        if paths.len() < penalties.len() {
            // Whichever shipments there was no time for count as free, or at what they gain by being missed.
            bound += penalties.iter().map(|penalty| penalty.min(0.0)).sum::<f64>();
            return (best.max(bound), false);
        }
        stalled = if bound > best * (1.0 + 1e-5) { 0 } else { stalled + 1 };
        best = best.max(bound);
        watch.count(1);
        if stalled >= BOUND.patience {
            (step, stalled) = (0.7 * step, 0);
        }
        missed.iter_mut().zip(&paths).for_each(|(share, path)| *share = f64::from(path.1.is_empty()));
        if watch.iterations().is_multiple_of(BOUND.rounds_per_cover) {
            services.budgets.renew_covers(&services.trains, &missed, watch);
        }
        services.budgets.adjust(&services.trains, &missed, step);
        services.share_out(&paths, step);
    }
    (best, true)
}
