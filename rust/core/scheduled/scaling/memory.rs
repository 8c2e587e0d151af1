//! The long-term memories of departures or of blocks, and the perturbation that they guide (sections 5.1 and 5.5).

use crate::SortByNumber;

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The iterations in which it was open, and its flows summed over them.
    opened: u32,
    total: f64,
    peak: f64,
}

#[derive(Debug, Default)]
pub struct Memory {
    records: Vec<Record>,
    iterations: u32,
}

impl Memory {
    /// One iteration's flows on those of `count` things that are open.
    pub fn note(&mut self, count: usize, flows: impl Iterator<Item = (usize, f64)>) {
        self.records.resize(count, Record::default());
        self.iterations += 1;
        for (number, flow) in flows {
            let record = &mut self.records[number];
            *record =
                Record { opened: record.opened + 1, total: record.total + flow, peak: record.peak.max(flow) };
        }
    }

    /// The average flow over the peak flow: the paper's variability ratio.
    pub fn steadiness(&self, number: usize) -> f64 {
        let record = self.records.get(number).filter(|record| record.peak > 0.0);
        record.map_or(0.0, |record| record.total / f64::from(self.iterations) / record.peak)
    }

    /// Those that have carried cars, the steadiest first.
    pub fn steadiest(&self) -> Vec<usize> {
        let mut used: Vec<_> =
            (0..self.records.len()).filter(|&number| self.steadiness(number) > 0.0).collect();
        used.sort_by_number(|&each| -self.steadiness(each));
        used
    }

    /// Factors for the slopes of those that are open often or rarely: so many deviations from the mean.
    pub fn perturbation(&self, intensify: bool, [high, low]: [f64; 2]) -> Vec<(usize, f64)> {
        let opened = || self.records.iter().map(|record| f64::from(record.opened));
        let count = self.records.len().max(1) as f64;
        let mean = opened().sum::<f64>() / count;
        let deviation = (opened().map(|times| (times - mean).powi(2)).sum::<f64>() / count).sqrt();
        let factor = |(number, times): (usize, f64)| {
            let ratio = self.steadiness(number);
            let [often, rarely] = if intensify { [1.0 - ratio, 2.0 - ratio] } else { [1.0 + ratio, ratio] };
            let factor = if times >= mean + high * deviation {
                often
            } else if times < mean - low * deviation {
                rarely
            } else {
                return None;
            };
            Some((number, factor))
        };
        opened().enumerate().filter_map(factor).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Memory;

    #[test]
    fn perturbation_follows_frequency_and_steadiness() {
        let mut memory = Memory::default();
        for flow in [10.0, 10.0, 10.0, 2.0] {
            memory.note(4, [(0, flow)].into_iter().chain((flow < 5.0).then_some((1, 8.0))));
        }
        assert_eq!(memory.steadiest(), [0, 1]);
        assert_eq!(memory.perturbation(false, [1.0, 0.0]), [(0, 1.8), (1, 0.25), (2, 0.0), (3, 0.0)]);
        assert_eq!(memory.perturbation(true, [1.0, 0.0])[1..], [(1, 1.75), (2, 2.0), (3, 2.0)]);
    }
}
