//! The cars on each direction of each link.

use crate::blocking::model::Model;

#[derive(Clone, Debug)]
pub struct LinkLoads {
    /// By arc.
    cars: Vec<f64>,
    /// No arc has less room, so that most questions need no look at a route.
    pub least_room: f64,
}

impl LinkLoads {
    pub fn new(model: &Model) -> Self {
        Self {
            cars: vec![0.0; if model.is_routed { 2 * model.instance.links.len() } else { 0 }],
            least_room: f64::INFINITY,
        }
    }

    pub fn clear(&mut self, model: &Model) {
        self.cars.fill(0.0);
        self.least_room =
            (0..self.cars.len() as u32).map(|arc| self.room(model, arc)).fold(f64::INFINITY, f64::min);
    }

    #[inline]
    pub fn add(&mut self, model: &Model, arcs: &[u32], cars: f64) {
        for &arc in arcs {
            self.cars[arc as usize] += cars;
            if cars > 0.0 {
                self.least_room = self.least_room.min(self.room(model, arc));
            }
        }
    }

    /// Below 0 where the arc is overloaded.
    #[inline]
    pub fn room(&self, model: &Model, arc: u32) -> f64 {
        self.room_again(model, arc, &[])
    }

    /// For cars that also pass the arcs `passed`.
    #[inline]
    pub fn room_again(&self, model: &Model, arc: u32, passed: &[u32]) -> f64 {
        let (link, own, back) = (model.link(arc), self.cars[arc as usize], self.cars[arc as usize ^ 1]);
        let (each_way, both_ways) = (link.max_cars - own, link.max_cars_both_ways - own - back);
        if passed.is_empty() {
            return each_way.min(both_ways);
        }
        let times = |arc: u32| passed.iter().filter(|&&other| other == arc).count() as f64;
        (each_way / (1.0 + times(arc))).min(both_ways / (1.0 + times(arc) + times(arc ^ 1)))
    }

    /// The same, but no more than `wanted`. That spares most arcs the look at `passed`.
    #[inline]
    pub fn room_up_to(&self, model: &Model, arc: u32, passed: &[u32], wanted: f64) -> f64 {
        match self.room(model, arc) {
            room if room >= wanted.max(0.0) * (1 + passed.len()) as f64 => wanted,
            _ => self.room_again(model, arc, passed).min(wanted),
        }
    }

    pub fn room_on(
        &self,
        model: &Model,
        arcs: impl IntoIterator<Item = u32>,
        passed: &[u32],
        wanted: f64,
    ) -> f64 {
        arcs.into_iter().fold(wanted, |room, arc| self.room_up_to(model, arc, passed, room))
    }

    /// For cars that pass all of `arcs`, some perhaps twice.
    pub fn room_along(&self, model: &Model, arcs: &[u32]) -> f64 {
        (0..arcs.len())
            .map(|place| self.room_again(model, arcs[place], &arcs[..place]))
            .fold(f64::INFINITY, f64::min)
    }
}
