//! Steps that are made again on a copy, whose blocks have other numbers.

use super::{Test, Walker};
use crate::scheduled::instance::ShipmentId;
use crate::scheduled::plan::{Leg, Step, Trip};
use crate::search::together::Shared;
use crate::search::{Heat, Watch};

/// A trip's cars, and for each block the wait before it and its legs.
type PortableTrip = (f64, Vec<(u32, Vec<Leg>)>);

pub struct Change {
    /// All the trips of each shipment that was lifted.
    trips: Vec<(ShipmentId, Vec<PortableTrip>)>,
    test: Test,
}

impl Walker<'_> {
    /// False unless all of it fits.
    fn make(&mut self, change: &Change) -> bool {
        let design = &mut self.design;
        change.trips.iter().for_each(|entry| design.lift(entry.0));
        let mut fits = true;
        for (id, trips) in &change.trips {
            for (cars, stages) in trips {
                let steps =
                    stages.iter().map(|(wait, legs)| Step { wait: *wait, block: design.number(legs) });
                let trip = Trip { cars: *cars, steps: steps.collect() };
                fits &=
                    design.send(*id, trip) && design.trips[*id].last().is_some_and(|sent| sent.cars == *cars);
            }
        }
        fits
    }
}

impl Shared for Walker<'_> {
    type Change = Change;

    fn offer(&mut self, heat: Heat, watch: &Watch) -> Option<Change> {
        let (id, before) = (self.seed()?, self.design.cost());
        let test = self.test_at(heat);
        if !self.propose(test, watch, |walker| walker.ruin(id))
            || (self.design.cost() - before).abs() <= 1e-9 * self.unit
        {
            self.reject();
            return None;
        }
        let design = &self.design;
        let portable = |trip: &Trip| {
            (
                trip.cars,
                trip.steps.iter().map(|step| (step.wait, design.blocks[step.block].legs.clone())).collect(),
            )
        };
        let trips =
            design.changed().into_iter().map(|id| (id, design.trips[id].iter().map(portable).collect()));
        Some(Change { trips: trips.collect(), test })
    }

    fn accept(&mut self) {
        self.design.commit();
    }

    fn reject(&mut self) {
        self.design.revert();
    }

    fn follow(&mut self, change: &Change) {
        self.make(change);
        self.design.commit();
    }

    fn offer_again(&mut self, change: &Change) -> bool {
        let before = self.design.costs;
        let is_kept = self.make(change) && change.test.passes(before, &self.design);
        if !is_kept {
            self.reject();
        }
        is_kept
    }
}
