//! The settings of the shared searches, as Python holds them.

use pyo3::prelude::*;
use railga_core::search::ga::{Rate, Selection, Settings};
use railga_core::search::hybrid;

/// The fields of `railga.settings.GeneticSettings`.
#[derive(FromPyObject)]
pub struct Genetic {
    population: usize,
    selection: String,
    tournament: usize,
    max_generations: u64,
    elites: usize,
    crossover_range: (f64, f64),
    mutation_range: (f64, f64),
    patience: u64,
    restart: bool,
}

/// The fields of `railga.settings.AutoSettings`.
#[derive(FromPyObject)]
pub struct Hybrid {
    population: Option<usize>,
    founding_share: f64,
    start_temperature: f64,
    graft_temperature: f64,
    end_temperature: f64,
    count_steps: bool,
}

impl From<Hybrid> for hybrid::Settings {
    fn from(settings: Hybrid) -> Self {
        Self {
            population: settings.population,
            founding_share: settings.founding_share,
            start_temperature: settings.start_temperature,
            graft_temperature: settings.graft_temperature,
            end_temperature: settings.end_temperature,
            count_steps: settings.count_steps,
        }
    }
}

impl From<Genetic> for Settings {
    fn from(settings: Genetic) -> Self {
        let Genetic { population, tournament, elites, patience, restart, max_generations, .. } = settings;
        let rate = |(low, high)| Rate { low, high };
        let (crossover, mutation) = (rate(settings.crossover_range), rate(settings.mutation_range));
        let selection = if settings.selection == "roulette" {
            Selection::Roulette
        } else {
            Selection::Tournament(tournament)
        };
        Self { population, selection, max_generations, elites, crossover, mutation, patience, restart }
    }
}
