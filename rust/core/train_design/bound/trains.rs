//! The trains' side of the relaxation: how many run each route, and what they do at each yard.
//!
//! Arc `2 * link` runs a link as listed, and the next arc runs it back. At the end of an arc a train ends, or makes a
//! *turn* on to another arc, with or without a work event. At a *pooled* yard, each arc has one turn to or from the
//! yard's pool instead, where any train that arrives stands for any that leaves.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::TOLERANCE;
use crate::network::YardId;
use crate::train_design::instance::Link;
use crate::train_design::model::Model;
use crate::train_design::plan::RouteId;

/// Variables, each with its coefficient.
pub type Terms = Vec<(u32, f64)>;

pub const AT_MOST: [f64; 2] = [0.0, f64::INFINITY];
const EQUAL: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The excess of `terms` over `limit` is charged at a dual from `range`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Terms,
    pub limit: f64,
    pub range: [f64; 2],
}

/// The variables of an arc, and the turns that leave it and reach it.
#[derive(Clone, Debug)]
pub struct Arc {
    pub ends: [YardId; 2],
    pub link: Link,
    pub is_crewed: bool,
    pub passes: u32,
    pub starts: u32,
    pub finishes: u32,
    pub onward: Vec<usize>,
    pub inward: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// None for the pool.
    pub to: Option<usize>,
    pub nonstop: u32,
    pub working: u32,
}

#[derive(Debug)]
pub struct Trains {
    pub costs: Vec<f64>,
    /// What no plan exceeds.
    most: Vec<f64>,
    pub rows: Vec<Row>,
    /// Rows in an order in which each one's dual can be set to suit the variables that it has at +1.
    chain: Vec<usize>,
    pub arcs: Vec<Arc>,
    pub turns: Vec<Turn>,
    /// The crewed arcs that leave each yard.
    pub leaving: IndexVec<YardId, Vec<usize>>,
    pub is_pooled: IndexVec<YardId, bool>,
    /// The runs on each route, unless its segment's ties are too many to list.
    pub runs: IndexVec<RouteId, Option<u32>>,
}

/// The variables of the runs that have something to do with an arc.
#[derive(Clone, Default)]
struct Uses {
    over: Vec<u32>,
    first: Vec<u32>,
    last: Vec<u32>,
    is_tied: bool,
}

fn each(variables: &[u32], coefficient: f64) -> impl Iterator<Item = (u32, f64)> {
    variables.iter().map(move |&variable| (variable, coefficient))
}

impl Trains {
    /// A yard that more than `most_links` meet is pooled.
    pub fn new(model: &Model, most_links: usize) -> Self {
        let instance = &model.instance;
        let mut trains = Self {
            costs: Vec::new(),
            most: Vec::new(),
            rows: Vec::new(),
            chain: Vec::new(),
            arcs: Vec::new(),
            turns: Vec::new(),
            leaving: index_vec![Vec::new(); model.yards()],
            is_pooled: IndexVec::new(),
            runs: IndexVec::new(),
        };
        for &link in &instance.links {
            for ends in [link.ends, [link.ends[1], link.ends[0]]] {
                let [first, last] = ends.map(|yard| instance.yards[yard].terminal);
                let [passes, starts, finishes] = [0.0, instance.prices.train_start + first, last]
                    .map(|cost| trains.variable(cost, link.max_trains));
                let (onward, inward) = (Vec::new(), Vec::new());
                trains.arcs.push(Arc {
                    ends,
                    link,
                    is_crewed: false,
                    passes,
                    starts,
                    finishes,
                    onward,
                    inward,
                });
            }
        }
        let (uses, within) = trains.add_runs(model);
        for (number, arc) in trains.arcs.iter_mut().enumerate().filter(|(arc, _)| !uses[*arc].over.is_empty())
        {
            arc.is_crewed = true;
            trains.leaving[arc.ends[0]].push(number);
        }
        trains.is_pooled = trains.leaving.iter().map(|arcs| arcs.len() > most_links).collect();
        for yard in trains.leaving.indices() {
            if trains.is_pooled[yard] {
                trains.add_pool(model, yard)
            } else {
                trains.add_turns(model, yard, &uses, &within)
            }
        }
        trains.add_arc_rows(&uses);
        trains.add_train_rows(model);
        trains
    }

    fn variable(&mut self, cost: f64, most: u32) -> u32 {
        self.costs.push(cost);
        self.most.push(if most == u32::MAX { f64::INFINITY } else { most.into() });
        self.costs.len() as u32 - 1
    }

    fn row(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, limit: f64, range: [f64; 2]) -> usize {
        let mut terms: Terms = terms.into_iter().collect();
        terms.sort_unstable_by_key(|term| term.0);
        let sum = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|term| term.1).sum());
        self.rows.push(Row { terms: terms.chunk_by(|a, b| a.0 == b.0).map(sum).collect(), limit, range });
        self.rows.len() - 1
    }

    /// Returns each arc's uses, and the runs that make each turn in mid-route.
    fn add_runs(&mut self, model: &Model) -> (Vec<Uses>, FxHashMap<[usize; 2], Vec<u32>>) {
        let prices = &model.instance.prices;
        let arc_of: FxHashMap<_, _> = self.arcs.iter().map(|arc| arc.ends).zip(0_usize..).collect();
        let (mut uses, mut within) =
            (vec![Uses::default(); self.arcs.len()], FxHashMap::<_, Vec<_>>::default());
        let mut crews = index_vec![Terms::new(); model.ties.len()];
        for (id, route) in model.routes.iter_enumerated() {
            let most = route.links.iter().map(|&link| model.instance.links[link].max_trains).min();
            let run = model.ties[route.segment]
                .complete
                .then(|| self.variable(prices.train_distance * route.distance, most.unwrap_or(0)));
            self.runs.push(run);
            let Some(run) = run else { continue };
            let arcs: Vec<_> = route.yards.windows(2).map(|pair| arc_of[pair]).collect();
            arcs.iter().for_each(|&arc| uses[arc].over.push(run));
            arcs.windows(2).for_each(|pair| within.entry([pair[0], pair[1]]).or_default().push(run));
            uses[arcs[0]].first.push(run);
            uses[arcs[arcs.len() - 1]].last.push(run);
            crews[route.segment].push((run, id.direction().into()));
        }
        // Where ties are too many to list, runs are a flow over the tied links.
        for (segment, ties) in model.ties.iter_enumerated().filter(|(_, ties)| !ties.complete) {
            for (way, sign) in [(0, 1.0), (1, -1.0)] {
                let ends = model.instance.segments[segment].ends;
                let mut balances = index_vec![Terms::new(); model.yards()];
                for arc in ties.arcs.iter().map(|pair| arc_of[pair] ^ way) {
                    let Arc { ends: [from, to], link, .. } = self.arcs[arc];
                    let flow = self.variable(prices.train_distance * link.distance, link.max_trains);
                    uses[arc].over.push(flow);
                    uses[arc].is_tied = true;
                    if from == ends[way] {
                        uses[arc].first.push(flow);
                        crews[segment].push((flow, sign));
                    } else {
                        balances[from].push((flow, 1.0));
                    }
                    if to == ends[1 - way] {
                        uses[arc].last.push(flow)
                    } else {
                        balances[to].push((flow, -1.0))
                    }
                }
                for terms in balances.into_iter().filter(|terms| !terms.is_empty()) {
                    self.row(terms, 0.0, EQUAL);
                }
            }
        }
        crews.into_iter().for_each(|terms| self.charge_imbalance(terms, prices.crew_imbalance));
        (uses, within)
    }

    fn charge_imbalance(&mut self, terms: Terms, price: f64) {
        if price > 0.0 && !terms.is_empty() {
            self.row(terms, 0.0, [-price, price]);
        }
    }

    fn add_turn(&mut self, [from, to]: [Option<usize>; 2], [plain, event]: [f64; 2], most: u32) -> Turn {
        let turn =
            Turn { to, nonstop: self.variable(plain, most), working: self.variable(plain + event, most) };
        from.inspect(|&arc| self.arcs[arc].onward.push(self.turns.len()));
        to.inspect(|&arc| self.arcs[arc].inward.push(self.turns.len()));
        self.turns.push(turn);
        turn
    }

    fn add_turns(
        &mut self,
        model: &Model,
        yard: YardId,
        uses: &[Uses],
        within: &FxHashMap<[usize; 2], Vec<u32>>,
    ) {
        let (costs, leaving) = (model.instance.yards[yard], self.leaving[yard].clone());
        for (from, &to) in leaving.iter().flat_map(|&back| leaving.iter().map(move |to| (back ^ 1, to))) {
            let forced = within.get(&[from, to]);
            let joins_runs = !uses[from].last.is_empty() && !uses[to].first.is_empty();
            if forced.is_some() || joins_runs || (uses[from].is_tied && uses[to].is_tied) {
                let reversal = if to == from ^ 1 { costs.reversal } else { 0.0 };
                let turn = self.add_turn(
                    [Some(from), Some(to)],
                    [reversal, costs.work_event],
                    self.arcs[to].link.max_trains,
                );
                if let Some(runs) = forced {
                    self.row(each(runs, 1.0).chain(each(&[turn.nonstop, turn.working], -1.0)), 0.0, AT_MOST);
                }
            }
        }
    }

    fn add_pool(&mut self, model: &Model, yard: YardId) {
        let (mut nonstop, mut working) = (Terms::new(), Terms::new());
        for arc in self.leaving[yard].clone() {
            for (arcs, sign) in [([Some(arc ^ 1), None], 1.0), ([None, Some(arc)], -1.0)] {
                let half = model.instance.yards[yard].work_event / 2.0;
                let turn = self.add_turn(arcs, [0.0, half], self.arcs[arc].link.max_trains);
                nonstop.push((turn.nonstop, sign));
                working.push((turn.working, sign));
            }
        }
        self.row(nonstop, 0.0, EQUAL);
        self.row(working, 0.0, EQUAL);
    }

    /// Each pass over an arc is part of a run, and has something before it and after it.
    fn add_arc_rows(&mut self, uses: &[Uses]) {
        let mut on_runs = Vec::new();
        for (number, uses) in uses.iter().enumerate() {
            let arc = self.arcs[number].clone();
            let sides = [(arc.starts, &arc.inward, &uses.first), (arc.finishes, &arc.onward, &uses.last)];
            for ((terminal, turns, runs), yard) in sides.into_iter().zip(arc.ends) {
                let mut ways = vec![terminal];
                ways.extend(
                    turns.iter().flat_map(|&turn| [self.turns[turn].nonstop, self.turns[turn].working]),
                );
                let row = self.row(each(&ways, 1.0).chain([(arc.passes, -1.0)]), 0.0, EQUAL);
                self.chain.push(row);
                // Elsewhere, the turns in mid-route see to this.
                if (uses.is_tied || self.is_pooled[yard]) && runs.len() < uses.over.len() {
                    self.row(each(runs, -1.0).chain([(terminal, 1.0)]), 0.0, AT_MOST);
                }
            }
            on_runs.push(self.row(each(&uses.over, -1.0).chain([(arc.passes, 1.0)]), 0.0, EQUAL));
            if number % 2 == 0 && arc.link.max_trains < u32::MAX {
                self.row(
                    [(arc.passes, 1.0), (self.arcs[number + 1].passes, 1.0)],
                    arc.link.max_trains.into(),
                    AT_MOST,
                );
            }
        }
        self.chain.extend(on_runs);
    }

    /// The balance of each yard, and the trains that all work events and all distance need.
    fn add_train_rows(&mut self, model: &Model) {
        let rules = model.instance.rules;
        for yard in self.leaving.indices() {
            let ends = |&arc: &usize| [(self.arcs[arc].starts, 1.0), (self.arcs[arc ^ 1].finishes, -1.0)];
            let terms = self.leaving[yard].iter().flat_map(ends).collect();
            self.charge_imbalance(terms, model.instance.prices.train_imbalance);
        }
        let starts = self.all_starts();
        if rules.max_work_events < u32::MAX {
            let most = f64::from(rules.max_work_events);
            let scale = 1.0 / most.max(1.0);
            let events: Terms = self
                .turns
                .iter()
                .filter(|turn| turn.to.is_some())
                .map(|turn| (turn.working, scale))
                .collect();
            self.row(each(&starts, -most * scale).chain(events), 0.0, AT_MOST);
        }
        if rules.max_train_distance.is_finite() {
            let furthest = rules.max_train_distance + 2.0 * TOLERANCE;
            let shares: Terms =
                self.arcs.iter().map(|arc| (arc.passes, arc.link.distance / furthest)).collect();
            self.row(each(&starts, -1.0).chain(shares), 0.0, AT_MOST);
        }
    }

    /// The trains that can pick up for an arc (`way` 0), or set off from it (1).
    pub fn stopping(&self, arc: usize, way: usize) -> Vec<u32> {
        let arc = &self.arcs[arc];
        let (terminal, turns) = [(arc.starts, &arc.inward), (arc.finishes, &arc.onward)][way];
        turns.iter().map(|&turn| self.turns[turn].working).chain([terminal]).collect()
    }

    pub fn all_starts(&self) -> Vec<u32> {
        self.arcs.iter().filter(|arc| arc.is_crewed).map(|arc| arc.starts).collect()
    }

    /// A bound from duals that are not quite feasible. `reduced` are the variables' costs under them, `value` is what
    /// the rest of the relaxation gives, and `floor` is what it gives without any duals.
    ///
    /// First the duals along the chain are set so that only runs can have a negative cost. Those are then taken as often
    /// as their links allow, or all duals are scaled down until they cost nothing, whichever loses less.
    pub fn safe_bound(&self, mut reduced: Vec<f64>, value: f64, floor: f64, noise: f64) -> f64 {
        for terms in self.chain.iter().map(|&row| &self.rows[row].terms) {
            let owned = terms.iter().filter(|term| term.1 > 0.0);
            let least = owned.map(|term| reduced[term.0 as usize]).fold(f64::INFINITY, f64::min);
            terms
                .iter()
                .for_each(|&(variable, coefficient)| reduced[variable as usize] -= coefficient * least);
        }
        let gaining =
            reduced.iter().zip(&self.costs).zip(&self.most).filter(|((reduced, _), _)| **reduced < -noise);
        // Each variable's loss at full scale, and the scale at which it has none.
        let mut losses: Vec<_> = gaining
            .map(|((reduced, cost), most)| (cost / (cost - reduced), (cost - reduced) * most))
            .collect();
        losses.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut bound, mut slope, mut scale) = (floor, value - floor, 0.0);
        for (until, loss) in losses.into_iter().chain([(1.0, 0.0)]) {
            if slope <= 0.0 {
                break;
            }
            bound += slope * (until - scale);
            (slope, scale) = (slope - loss, until);
        }
        bound
    }
}
