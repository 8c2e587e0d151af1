//! The annealing steps of `auto`: change which flows are served, and solve the knapsacks again.

use rand::RngExt;

use super::loading::{Loader, Loading, Status};
use super::model::Model;
use super::plan::{Plan, UNSERVED};
use super::prices::Prices;
use super::tuning::TUNING;
use crate::SortByNumber;
use crate::search::{Heat, Random, Walk, Watch, stream};

#[derive(Clone)]
pub(super) struct Walker<'m> {
    model: &'m Model,
    watch: &'m Watch,
    loader: Loader<'m>,
    random: Random,
    /// A plan in force, and the price of each flow that leaves its arcs.
    start: Option<(&'m Plan, f64)>,
    first: Loading,
    now: Loading,
    bound: f64,
    unit: f64,
    /// The flows that may be served, those nearest to breaking even first.
    by_margin: Vec<usize>,
}

impl<'m> Walker<'m> {
    /// Starts from `start` if that can be completed, and else from `best`.
    pub fn new(
        model: &'m Model,
        prices: &Prices,
        best: Loading,
        bound: f64,
        start: Option<(&'m Plan, f64)>,
        watch: &'m Watch,
    ) -> Self {
        let mut loader = Loader::new(model, start.map(|start| start.0));
        let kept = start.and_then(|(plan, _)| {
            let other = if model.serve_all { Status::Free } else { Status::Unserved };
            let status = |flow| if model.arcs(plan, flow)[0] == UNSERVED { other } else { Status::Kept };
            let statuses: Vec<_> = (0..model.flows.len()).map(status).collect();
            loader.load(&statuses, f64::NEG_INFINITY, TUNING.packing.quick, watch).loading
        });
        let mut by_margin: Vec<_> =
            (0..model.flows.len()).filter(|&flow| prices.margins[flow].is_finite()).collect();
        by_margin.sort_by_number(|&each| prices.margins[each].abs());
        let unit = start.map_or((TUNING.unit_share * (bound - best.profit)).min(model.unit), |(_, price)| {
            price.min(model.unit)
        });
        let first = kept.unwrap_or(best);
        Self {
            model,
            watch,
            loader,
            random: stream(0, 0),
            start,
            now: first.clone(),
            first,
            bound,
            unit,
            by_margin,
        }
    }

    fn can_keep(&self, flow: usize) -> bool {
        self.start.is_some_and(|(plan, _)| self.model.arcs(plan, flow)[0] != UNSERVED)
    }

    fn change_costs(&self, statuses: &[Status]) -> f64 {
        let Some((_, price)) = self.start else { return 0.0 };
        price
            * (0..statuses.len())
                .filter(|&flow| statuses[flow] != Status::Kept && self.can_keep(flow))
                .count() as f64
    }

    /// Mostly one that is near to breaking even, unless changes have a price.
    fn some_flow(&mut self) -> usize {
        let place = self.random.random::<f64>().powi(if self.start.is_some() { 1 } else { 3 });
        self.by_margin[(place * self.by_margin.len() as f64) as usize]
    }

    /// Drops flows until the rest could pass the tightest loop, and then swaps one to fill it better.
    fn fit(&mut self, statuses: &mut [Status]) {
        let (model, tries) = (self.model, self.by_margin.len().min(64));
        let served = model.flows.iter().zip(&*statuses).filter(|(_, status)| **status != Status::Unserved);
        let mut room = model.throughput - served.map(|(flow, _)| flow.volume).sum::<f64>();
        for _ in 0..tries {
            let flow = self.some_flow();
            if room < 0.0 && statuses[flow] != Status::Unserved {
                (statuses[flow], room) = (Status::Unserved, room + model.flows[flow].volume);
            }
        }
        let leaving = Some(self.some_flow()).filter(|&flow| statuses[flow] != Status::Unserved);
        room += leaving.map_or(0.0, |flow| model.flows[flow].volume);
        let drawn: Vec<_> = (0..self.random.random_range(0..=tries)).map(|_| self.some_flow()).collect();
        let fitting = drawn
            .into_iter()
            .filter(|&flow| statuses[flow] == Status::Unserved && model.flows[flow].volume <= room);
        if let Some(joining) =
            fitting.max_by(|&a, &b| model.flows[a].volume.total_cmp(&model.flows[b].volume))
        {
            leaving.into_iter().for_each(|flow| statuses[flow] = Status::Unserved);
            statuses[joining] = Status::Free;
        }
    }

    /// Moves to `statuses` if that costs less than `most`.
    fn try_statuses(&mut self, statuses: &[Status], most: f64) {
        if statuses != self.now.statuses
            && let Some(loading) = self
                .loader
                .load(statuses, self.change_costs(statuses) - most, TUNING.packing.quick, self.watch)
                .loading
        {
            self.now = loading;
        }
    }
}

impl Walk for Walker<'_> {
    type Solution = Loading;

    fn size(&self) -> usize {
        self.by_margin.len()
    }

    fn usual_steps(&self) -> u64 {
        20_000
    }

    fn goal(&self) -> f64 {
        self.model.negligible() - self.bound
    }

    fn reseed(&mut self, random: Random) {
        self.random = random;
    }

    fn construct(&mut self, _: &Watch) {
        self.now = self.first.clone();
    }

    fn restore(&mut self, solution: &Loading) {
        self.now.clone_from(solution);
    }

    fn graft(&mut self, donor: &Loading, _: &Watch) -> usize {
        let mut statuses = self.now.statuses.clone();
        for (own, &other) in statuses.iter_mut().zip(&donor.statuses) {
            *own = if self.random.random() { other } else { *own };
        }
        if !self.model.serve_all {
            self.fit(&mut statuses);
        }
        self.try_statuses(&statuses, f64::INFINITY);
        8
    }

    fn step(&mut self, heat: Heat, _: &Watch) {
        if self.by_margin.is_empty() {
            return;
        }
        let mut statuses = self.now.statuses.clone();
        for _ in 0..self.random.random_range(1..=3) {
            let flow = self.some_flow();
            let keeps = self.can_keep(flow) && (self.model.serve_all || self.random.random());
            statuses[flow] = match statuses[flow] {
                Status::Kept if keeps => Status::Free,
                _ if keeps => Status::Kept,
                Status::Free | Status::Kept if !self.model.serve_all => Status::Unserved,
                _ => Status::Free,
            };
        }
        if !self.model.serve_all {
            self.fit(&mut statuses);
        }
        let most = self.cost() + self.unit * heat.threshold(&mut self.random);
        self.try_statuses(&statuses, most);
    }

    fn cost(&self) -> f64 {
        self.change_costs(&self.now.statuses) - self.now.profit
    }

    fn snapshot(&mut self) -> (f64, Loading) {
        (self.cost(), self.now.clone())
    }
}
