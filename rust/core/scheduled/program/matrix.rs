//! A mixed-integer program as plain numbers.

#[derive(Clone, Debug)]
pub struct Column {
    pub cost: f64,
    pub bounds: [f64; 2],
    pub is_integer: bool,
    /// No row twice.
    pub entries: Vec<(u32, f64)>,
}

/// To be minimised.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    pub columns: Vec<Column>,
    pub rows: Vec<[f64; 2]>,
    pub constant: f64,
    /// The integer columns' values in a solution to begin with, if there is one.
    pub start: Vec<(u32, f64)>,
}

impl Matrix {
    pub(super) fn column(&mut self, cost: f64, bounds: [f64; 2], is_integer: bool) -> u32 {
        self.columns.push(Column { cost, bounds, is_integer, entries: Vec::new() });
        self.columns.len() as u32 - 1
    }

    pub(super) fn row(&mut self, bounds: [f64; 2]) -> u32 {
        self.rows.push(bounds);
        self.rows.len() as u32 - 1
    }

    pub(super) fn at_most(&mut self, limit: f64) -> u32 {
        self.row([f64::NEG_INFINITY, limit])
    }

    pub(super) fn add(&mut self, row: u32, column: u32, value: f64) {
        let entries = &mut self.columns[column as usize].entries;
        match entries.iter_mut().rev().take(64).find(|entry| entry.0 == row) {
            Some(entry) => entry.1 += value,
            None => entries.push((row, value)),
        }
    }
}
