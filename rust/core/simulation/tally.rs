//! What became of the cars of one run, and of all runs. All sums are whole numbers, so their order does not matter.

use super::instance::DAY;
use super::lane::{Cause, Cut, Setback};
use super::model::Model;
use crate::timetable::Minutes;

const CAUSES: usize = 6;
/// The late cars by cause come first. All are of the counted cars, or of the runnings that leave on their days.
pub const COLUMNS: [&str; 17] = [
    "full_train",
    "few_locomotives",
    "missed_connection",
    "yard_queue",
    "late_train",
    "long_plan",
    "cars",
    "late",
    "delay_minutes",
    "held_up",
    "undelivered",
    "minutes",
    "planned_minutes",
    "promised",
    "promises_kept",
    "runnings",
    "waited_minutes",
];

#[derive(Clone, Copy)]
enum Column {
    /// That end, board, connect, or are classified at a rate.
    Cars = CAUSES as isize,
    Late,
    /// By which the late ones are over their plan.
    Delay,
    /// That a train leaves behind, or that miss a connection.
    HeldUp,
    Undelivered,
    Minutes,
    PlannedMinutes,
    Promised,
    PromisesKept,
    Runnings,
    /// By runnings at their origin, or by cars in a yard's queue.
    Waited,
}

type Row = [i64; COLUMNS.len()];
/// A transit of more hours is counted with these.
const MOST_HOURS: usize = 24 * 60;

/// Where the rows begin that follow the first, which is for all cars.
#[derive(Clone, Copy)]
struct Layout {
    causes: usize,
    trains: usize,
    connections: usize,
    yards: usize,
    sources: usize,
    end: usize,
}

impl Layout {
    fn of(model: &Model) -> Self {
        let trains = 1 + CAUSES;
        let connections = trains + model.instance.trains.len();
        let yards = connections + model.connections.len();
        let sources = yards + model.instance.car_minutes.len();
        Self { causes: 1, trains, connections, yards, sources, end: sources + model.instance.sources.len() }
    }
}

/// Cars at each yard over time. By yard and day: how the cars at its start have grown, and the car-minutes beyond them.
struct Stock(Vec<[i64; 2]>);

impl Stock {
    #[inline]
    fn add(&mut self, days: i64, yard: usize, cars: i64, [from, until]: [Minutes; 2]) {
        for (time, cars) in [(from, cars), (until.max(from), -cars)] {
            let (day, own) = (time / DAY, &mut self.0[yard * (days as usize + 1)..]);
            if day < days {
                own[day as usize][1] += cars * (DAY - time % DAY);
                own[day as usize + 1][0] += cars;
            }
        }
    }

    /// By yard and day.
    fn car_minutes(&self, days: usize) -> impl Iterator<Item = i64> {
        self.0.chunks(days + 1).flat_map(move |own| {
            own[..days].iter().scan(0, |cars, [growth, minutes]| {
                *cars += growth;
                Some(*cars * DAY + minutes)
            })
        })
    }
}

pub struct Tally<'m> {
    model: &'m Model,
    layout: Layout,
    rows: Vec<Row>,
    /// By whole hours of transit: the cars, and those that are planned so.
    hours: Vec<[i64; 2]>,
    /// All cars in the yards, and those that have found no room or stand in a queue.
    stocks: [Stock; 2],
}

impl<'m> Tally<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (layout, instance) = (Layout::of(model), &model.instance);
        let stocks =
            [(); 2].map(|()| Stock(vec![[0; 2]; instance.car_minutes.len() * (instance.days as usize + 1)]));
        Self {
            model,
            layout,
            rows: vec![Row::default(); layout.end],
            hours: vec![[0; 2]; MOST_HOURS + 1],
            stocks,
        }
    }

    #[inline]
    fn counted(&self, cut: &Cut) -> i64 {
        if self.model.instance.counted.contains(&cut.day.into()) { cut.cars } else { 0 }
    }

    #[inline]
    fn add(&mut self, row: usize, column: Column, amount: i64) {
        self.rows[row][column as usize] += amount;
    }

    pub fn started(&mut self, train: usize, planned: Minutes, delay: Minutes) {
        if self.model.instance.counted.contains(&planned.div_euclid(DAY)) {
            for row in [0, self.layout.trains + train] {
                self.add(row, Column::Runnings, 1);
                self.add(row, Column::Waited, delay);
            }
        }
    }

    #[inline]
    pub fn boarded(&mut self, train: usize, cut: &Cut) {
        self.add(self.layout.trains + train, Column::Cars, self.counted(cut));
    }

    pub fn left_behind(&mut self, train: usize, cut: &Cut) {
        self.add(self.layout.trains + train, Column::HeldUp, self.counted(cut));
    }

    #[inline]
    pub fn connected(&mut self, connection: usize, cut: &Cut, is_missed: bool) {
        let (row, cars) = (self.layout.connections + connection, self.counted(cut));
        self.add(row, Column::Cars, cars);
        self.add(row, Column::HeldUp, cars * i64::from(is_missed));
    }

    pub fn queued(&mut self, yard: usize, cut: &Cut, until: Minutes) {
        let (row, cars) = (self.layout.yards + yard, self.counted(cut));
        self.add(row, Column::Cars, cars);
        self.add(row, Column::Waited, cars * (until - cut.arrived));
        self.stocks[1].add(self.model.instance.days, yard, cut.cars, [cut.arrived, until]);
    }

    #[inline]
    pub fn waited(&mut self, yard: usize, cut: &Cut, until: Minutes) {
        for (stock, since) in self.stocks.iter_mut().zip([Some(cut.arrived), cut.left_behind]) {
            since.inspect(|&since| stock.add(self.model.instance.days, yard, cut.cars, [since, until]));
        }
    }

    /// At their destination, or else at the end of the run.
    pub fn ended(&mut self, cut: &Cut, arrival: Option<Minutes>) {
        let (instance, cars) = (&self.model.instance, self.counted(cut));
        if cars == 0 {
            return;
        }
        let (trip, minutes) =
            (&instance.trips[cut.trip as usize], arrival.unwrap_or(instance.end()) - cut.released);
        let source = self.layout.sources + trip.source;
        let is_kept = arrival.is_some() && trip.max_minutes.is_some_and(|most| minutes <= most);
        for row in [0, source] {
            self.add(row, Column::Cars, cars);
            self.add(row, Column::Minutes, cars * minutes);
            self.add(row, Column::PlannedMinutes, cars * cut.planned);
            self.add(row, Column::Undelivered, cars * i64::from(arrival.is_none()));
            self.add(row, Column::Promised, cars * i64::from(trip.max_minutes.is_some()));
            self.add(row, Column::PromisesKept, cars * i64::from(is_kept));
        }
        for (side, minutes) in [minutes, cut.planned].into_iter().enumerate() {
            self.hours[(minutes as usize / 60).min(MOST_HOURS)][side] += cars;
        }
        if arrival.is_none() || minutes > cut.planned + instance.late_tolerance {
            self.blame(cut, source, minutes - cut.planned);
        }
    }

    /// A missed connection is put down to the train that came late for it.
    fn blame(&mut self, cut: &Cut, source: usize, delay: Minutes) {
        let (model, layout, trip) = (self.model, self.layout, cut.trip as usize);
        let (instance, legs) = (&model.instance, &model.instance.trips[trip].legs);
        let cause =
            if cut.released + cut.planned > instance.end() { Cause::LongPlan } else { Cause::LateTrain };
        let Setback { cause, leg } =
            cut.setback.unwrap_or(Setback { cause, leg: cut.leg.min(legs.len() as u32 - 1) });
        let (leg, own) = (leg as usize, &legs[leg as usize]);
        let (yard, train) = (Some(layout.yards + instance.yard_of(own)), Some(layout.trains + own.train));
        let subjects = match cause {
            Cause::FullTrain | Cause::FewLocomotives => [yard, train, None],
            Cause::MissedConnection => {
                let connection = layout.connections + model.steps[trip][leg].connection;
                [yard, Some(layout.trains + legs[leg - 1].train), Some(connection)]
            }
            Cause::YardQueue => [yard, None, None],
            Cause::LateTrain => [None, train, None],
            Cause::LongPlan => [None; 3],
        };
        for row in subjects.into_iter().flatten().chain([0, layout.causes + cause as usize, source]) {
            self.rows[row][cause as usize] += cut.cars;
            self.add(row, Column::Late, cut.cars);
            self.add(row, Column::Delay, cut.cars * delay.max(0));
        }
    }
}

/// The rows are one for all cars, and then those of the causes, trains, connections, yards and sources.
pub struct Summary {
    /// Each run's number and first row.
    pub runs: Vec<(usize, Row)>,
    /// Of each cell: its sum over the runs, and that of its squares.
    sums: Vec<[i128; 2]>,
    pub hours: Vec<[i64; 2]>,
    /// By yard and day, the car-minutes: of all cars there, and of those that are held up.
    pub stocks: Vec<[i128; 2]>,
}

impl Summary {
    pub(super) fn new(model: &Model) -> Self {
        Self {
            runs: Vec::new(),
            sums: vec![[0; 2]; Layout::of(model).end * COLUMNS.len()],
            hours: vec![[0; 2]; MOST_HOURS + 1],
            stocks: vec![[0; 2]; model.instance.car_minutes.len() * model.instance.days as usize],
        }
    }

    pub(super) fn add(&mut self, number: usize, tally: &Tally) {
        self.runs.insert(self.runs.partition_point(|run| run.0 < number), (number, tally.rows[0]));
        for (sums, &cell) in self.sums.iter_mut().zip(tally.rows.as_flattened()) {
            *sums = [sums[0] + i128::from(cell), sums[1] + i128::from(cell).pow(2)];
        }
        for (sums, own) in self.hours.iter_mut().zip(&tally.hours) {
            *sums = [sums[0] + own[0], sums[1] + own[1]];
        }
        for (side, stock) in tally.stocks.iter().enumerate() {
            let minutes = stock.car_minutes(tally.model.instance.days as usize);
            self.stocks.iter_mut().zip(minutes).for_each(|(sums, own)| sums[side] += i128::from(own));
        }
    }

    /// For each cell in turn: its mean over the runs, and the standard deviation of one run.
    pub fn moments(&self) -> impl Iterator<Item = [f64; 2]> {
        let runs = self.runs.len() as i128;
        self.sums.iter().map(move |&[sum, squares]| {
            let variance = (runs * squares - sum * sum) as f64 / (runs * (runs - 1)).max(1) as f64;
            [sum as f64 / runs as f64, variance.sqrt()]
        })
    }
}
