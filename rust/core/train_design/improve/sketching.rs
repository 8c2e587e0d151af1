//! Where blocks are missed for lack of room, a founder spends the first part of its annealing as a [`Sketch`].

use super::Walker;
use crate::SortByNumber;
use crate::search::{Cooling, Heat, Watch};
use crate::train_design::design::RunId;
use crate::train_design::instance::BlockId;
use crate::train_design::labelling::Terms;
use crate::train_design::sketch::Sketch;
use crate::train_design::tuning::TUNING;

impl Walker<'_> {
    /// A sketch knows nothing of changes, and so is no use where they have a price.
    pub(super) fn is_worth_sketching(&self) -> bool {
        self.missed.at_stake() > TUNING.sketch.least_stake && self.change_price() == 0.0
    }

    /// Takes steps on the sketch, if it is time for that. False if the step is the design's to take.
    pub(super) fn sketch_step(&mut self, heat: Heat, watch: &Watch) -> bool {
        let through = heat.progress / TUNING.sketch.share;
        if self.sketch.is_none() && heat.early > 0.0 && through < 0.1 && self.is_worth_sketching() {
            self.sketch = Some(Box::new(Sketch::of(self.design())));
        }
        if let Some(sketch) = self.sketch.take_if(|_| through >= 1.0) {
            self.realise(&sketch, watch);
        }
        let Some(sketch) = &mut self.sketch else { return false };
        let hot = TUNING.sketch.start_temperature * sketch.mean_worth();
        let heat = Cooling { hot, cold: self.unit.min(hot), early: 0.0 }.at(through);
        self.kind = "sketch";
        for _ in 0..TUNING.sketch.steps {
            let leeway = heat.threshold(&mut self.random);
            sketch.step(&mut self.random, leeway);
        }
        true
    }

    /// Makes the design anew, with the sketch's runs and each block on its way there, as far as real trains allow.
    fn realise(&mut self, sketch: &Sketch, watch: &Watch) {
        let (model, is_halted) = (self.design().model, || watch.halted().is_some());
        self.dispatcher.design.clear();
        self.begin_step();
        sketch.runs().for_each(|route| _ = self.open(route));
        let mut order: Vec<_> = model.servable.indices().filter(|&block| model.servable[block]).collect();
        order.sort_by_number(|&block| -model.instance.blocks[block].cars);
        let exact = Terms { breadth: TUNING.recreate.breadth, ..Terms::exact(model) };
        let overrun_cost = 0.25 * model.instance.prices.train_start;
        let loose = Terms { overrun: TUNING.recreate.overrun, overrun_cost, ..exact };
        for &block in order.iter().filter(|&&block| sketch.way(block).len() > 0).take_while(|_| !is_halted())
        {
            self.dispatcher.insert_along(block, sketch.way(block), loose);
            self.touch_trip(block);
        }
        let mut place = 0;
        while let Some(&run) = self.runs.get(place) {
            place += 1;
            while self.design().is_free(run) && !self.cut_to_size(self.design().run(run).train) {
                // The part that could not be cut may be a later one, whose runs are still to come.
                let train = self.design().run(run).train;
                if !self.design().keeps_train_limits(train) {
                    self.lift(self.least_rider(train));
                }
            }
        }
        self.dispatcher.complete(order, exact, is_halted);
        self.clean_up();
        self.adopt();
    }

    /// The smallest block on a train that cannot be cut to size; for choice one that has no swap left.
    fn least_rider(&self, train: RunId) -> BlockId {
        let design = self.design();
        let riders = design.hops_from(design.run(train).first).flat_map(|hop| design.load_of(hop));
        let may_swap = |block: BlockId| design.trip(block).len() <= design.block(block).max_swaps as usize;
        let order = |&a: &BlockId, &b: &BlockId| {
            may_swap(a).cmp(&may_swap(b)).then(design.block(a).cars.total_cmp(&design.block(b).cars))
        };
        riders.copied().min_by(order).expect("an empty train can be cut")
    }
}
