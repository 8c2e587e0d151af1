//! The matheuristic of Zhu, Crainic and Gendreau (section 5): slope scaling, in its basic and its dynamic form.

mod cycles;
mod elite;
mod memory;
mod slopes;
mod tabu;

use rand::seq::SliceRandom;

use self::elite::Elite;
use self::memory::Memory;
use self::slopes::{Blocks, Slopes};
use self::tabu::Tabu;
use super::blocks::{Scope, list_blocks};
use super::design::Design;
use super::model::{Model, SlotId, span};
use super::plan::{BlockId, DepartureId, Plan};
use super::program::Matrix;
use super::router::Router;
use crate::SortByNumber;
use crate::search::{Outcome, Random, StopReason, Watch, stream};

/// Solves a program within so many seconds, and gives the best values that it found.
pub type Solver<'a> = &'a dyn Fn(&Matrix, f64) -> Option<Vec<f64>>;

/// `docs/scheduled.md` explains each.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub dynamic: bool,
    pub max_iterations: u64,
    pub patience: u32,
    pub rescaling: bool,
    pub sliding: bool,
    pub ellipsoidal: bool,
    pub perturbation: bool,
    pub max_intensifications: u32,
    pub max_diversifications: u32,
    pub high_frequency: f64,
    pub low_frequency: f64,
    pub extra_blocks: f64,
    pub exact_seconds: f64,
    pub max_variables: usize,
    pub max_blocks: usize,
    pub block_detour: f64,
    pub tabu_moves: u32,
    pub tabu_tenure: (u32, u32),
    pub block_generation: bool,
    pub intensification: bool,
    pub diversification: f64,
}

struct Scaling<'a> {
    settings: Settings,
    watch: &'a Watch,
    /// A solution of the relaxed problem.
    design: Design<'a>,
    router: Router<'a>,
    random: Random,
    slopes: Slopes,
    tabu: Tabu,
    /// Of departures, and of blocks.
    memories: [Memory; 2],
}

/// `first` stands unless it is beaten.
pub fn search(
    model: &Model,
    first: &Plan,
    settings: Settings,
    solver: Solver,
    seed: u64,
    watch: &Watch,
) -> Outcome<Plan> {
    let mut design = Design::new(model);
    design.heeds = [settings.dynamic, false];
    let listed = (!settings.dynamic).then(|| candidates(&mut design, settings));
    let slopes = Slopes::new(&design, listed.as_deref());
    let mut scaling = Scaling {
        settings,
        watch,
        design,
        router: Router::new(model),
        random: stream(seed, 0),
        slopes,
        tabu: Tabu::default(),
        memories: Default::default(),
    };
    let mut elite = Elite::new(model, first, settings, solver, watch);
    let stop_reason = scaling.departure(&mut elite);
    let (cost, solution) = elite.into_best();
    Outcome { solution, cost, stop_reason }
}

/// The widest set of blocks that `max_blocks` allows.
fn candidates(design: &mut Design, settings: Settings) -> Vec<BlockId> {
    let widest = Scope { detour: settings.block_detour, ..Scope::whole(design.model) };
    let one = Scope { transfers: widest.transfers.min(1), ..widest };
    let narrower = [widest, one, Scope { longest_wait: 3, ..one }, Scope { longest_wait: 1, ..one }];
    let found = narrower.into_iter().find_map(|scope| list_blocks(design, scope, settings.max_blocks));
    found
        .or_else(|| list_blocks(design, Scope { transfers: 0, ..widest }, usize::MAX))
        .expect("there is no limit")
}

impl Scaling<'_> {
    fn ended(&self) -> Option<StopReason> {
        let is_spent = !self.watch.is_limited() && self.watch.iterations() >= self.settings.max_iterations;
        self.watch.finished().or(is_spent.then_some(StopReason::Completed))
    }

    /// The paper's algorithm 1.
    fn departure(&mut self, elite: &mut Elite) -> StopReason {
        let (mut record, mut streak) = (f64::INFINITY, (false, 0));
        loop {
            let Some((cost, relaxed)) = self.phase() else {
                return self.ended().unwrap_or(StopReason::Completed);
            };
            if !elite.restore(&relaxed) {
                self.penalise(&relaxed);
            }
            if self.settings.ellipsoidal {
                elite.explore(&self.design, &self.memories[1]);
            }
            if let Some(reason) = self.ended() {
                return reason;
            }
            if !self.settings.perturbation {
                return StopReason::Converged;
            }
            let wanted = cost <= record;
            let most =
                if wanted { self.settings.max_intensifications } else { self.settings.max_diversifications };
            let intensify = wanted != (if streak.0 == wanted { streak.1 } else { 0 } >= most);
            streak = (intensify, if streak.0 == intensify { streak.1 + 1 } else { 1 });
            record = record.min(cost);
            self.perturb(intensify);
        }
    }

    /// Iterates until the flows repeat or stop improving. Gives the best solution of the relaxed problem.
    fn phase(&mut self) -> Option<(f64, Plan)> {
        let (mut best, mut last, mut stalled) = (None::<(f64, Plan)>, f64::NAN, 0);
        // A phase leaves time to make its solution feasible.
        let until =
            self.watch.limits.seconds.map_or(f64::INFINITY, |limit| (self.watch.seconds() + limit) / 2.0);
        while self.ended().is_none()
            && stalled < self.settings.patience
            && (best.is_none() || self.watch.seconds() < until)
        {
            self.approximate();
            self.watch.count(1);
            let (design, cost) = (&self.design, self.design.cost());
            let work = |departure: DepartureId| {
                span(design.model.departures[departure].hops).map(|hop| design.aboard[hop]).sum()
            };
            let departures =
                design.model.departures.indices().filter(|&departure| design.is_running(departure));
            self.memories[0].note(
                design.model.departures.len(),
                departures.map(|departure| (departure.index(), work(departure))),
            );
            self.memories[1]
                .note(design.blocks.len(), design.built().map(|id| (id.index(), design.blocks[id].load)));
            if self.settings.rescaling {
                self.slopes.rescale(design);
            }
            stalled += 1;
            if best.as_ref().is_none_or(|best| cost < best.0) {
                (best, stalled) = (Some((cost, design.plan())), 0);
            }
            if (cost - std::mem::replace(&mut last, cost)).abs() <= 1e-9 * cost {
                break;
            }
        }
        best
    }

    /// Addresses the approximation problem at the present slopes.
    fn approximate(&mut self) {
        let Self { design, router, slopes, random, settings, watch, .. } = self;
        let shipments = &design.model.instance.shipments;
        let mut order: Vec<_> = shipments.indices().collect();
        order.shuffle(random);
        order.sort_by_number(|&id| shipments[id].max_periods.into());
        order.iter().for_each(|&id| design.lift(id));
        let blocks = match (settings.dynamic, settings.block_generation) {
            (false, _) => Blocks::Listed,
            (true, transfers) => Blocks::New { transfers, barred: None },
        };
        for id in order.into_iter().take_while(|_| watch.halted().is_none()) {
            slopes.serve(router, design, id, blocks);
        }
        design.commit();
        if settings.dynamic {
            self.tabu.search(design, router, slopes, random, settings, watch);
        }
    }

    /// Makes the departures and blocks that break a limit dearer (section 5.3).
    fn penalise(&mut self, relaxed: &Plan) {
        let (model, design) = (self.design.model, &mut self.design);
        design.trips.indices().for_each(|id| design.lift(id));
        design.adopt(relaxed, |_| true);
        let is_over = |&(slot, _): &(SlotId, u32)| design.trains[slot] > model.slot_limits[slot];
        for departure in model.departures.indices().filter(|&departure| {
            design.is_running(departure) && model.departures[departure].slots.iter().any(is_over)
        }) {
            self.slopes.scale_departure(
                model,
                departure,
                1.0 + self.memories[0].steadiness(departure.index()),
            );
        }
        for id in design.built() {
            let from = design.blocks[id].from;
            if model.building(from).any(|(node, _)| design.tracks[node] > model.at(from).tracks) {
                self.slopes.scale_block(id, 1.0 + self.memories[1].steadiness(id.index()));
            }
        }
    }

    /// Section 5.5.
    fn perturb(&mut self, intensify: bool) {
        let spread = [self.settings.high_frequency, self.settings.low_frequency];
        for (departure, factor) in self.memories[0].perturbation(intensify, spread) {
            self.slopes.scale_departure(self.design.model, departure.into(), factor);
        }
        for (block, factor) in self.memories[1].perturbation(intensify, spread) {
            self.slopes.scale_block(block.into(), factor);
        }
    }
}
