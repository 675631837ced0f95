//! Scores as Markdown.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::flags::Flags;
use crate::plants::Plant;
use crate::plants::rig::{Mode, Rig};
use crate::plants::score::{Run, Score, tune};

const THREADS: usize = 2;
const NAME_WIDTH: usize = 16;
const COLUMNS: [&str; 9] = [
    "  gain",
    "poorRuns",
    "unsafeRuns",
    "unsafeTrials",
    "unsafeResults",
    " worst",
    " to90",
    "falselyConverged",
    "msPerTrial",
];

/// A table for each mode, and then one of their totals.
pub fn print(plants: &[&'static Plant], flags: &Flags) {
    let mut totals = Vec::new();
    for &mode in &flags.modes {
        let runs = run_all(plants, mode, flags);
        println!("{}", heading(&mode.name()));
        for (plant, runs) in plants.iter().zip(runs.chunks(flags.seeds as usize)) {
            println!("{}", row(plant.name, runs));
        }
        println!("{}\n", row("total", &runs));
        totals.push(row(&mode.name(), &runs));
    }
    if totals.len() > 1 {
        println!("{}\n{}", heading("mode"), totals.join("\n"));
    }
}

pub fn heading(title: &str) -> String {
    let rules = COLUMNS.map(|column| format!("{:->1$}", ":", column.len()));
    let (names, rules) = (COLUMNS.join(" | "), rules.join(" | "));
    format!("| {title:NAME_WIDTH$} | {names} |\n| {:-<NAME_WIDTH$} | {rules} |", "")
}

pub fn row(name: &str, runs: &[Run]) -> String {
    let score = Score::of(runs);
    let figures = [
        format!("{:.1}", score.gain),
        format!("{:.1}", score.poor_runs),
        format!("{:.1}", score.unsafe_runs),
        format!("{:.2}", score.unsafe_trials),
        format!("{:.1}", score.unsafe_results),
        two_digits(score.worst),
        if score.to_90.is_finite() { format!("{:.1}", score.to_90) } else { "never".into() },
        score.falsely_converged.to_string(),
        two_digits(score.ms_per_trial),
    ];
    let cells: Vec<String> = (figures.iter().zip(COLUMNS))
        .map(|(figure, column)| format!("{figure:>0$}", column.len()))
        .collect();
    format!("| {name:NAME_WIDTH$} | {} |", cells.join(" | "))
}

fn two_digits(value: f64) -> String {
    let rounded = format!("{value:.1e}");
    if value > 0.0 && value < 1e-3 { rounded } else { rounded.parse::<f64>().unwrap().to_string() }
}

/// By plant, and then by seed.
fn run_all(plants: &[&'static Plant], mode: Mode, flags: &Flags) -> Vec<Run> {
    let jobs: Vec<_> =
        plants.iter().flat_map(|&plant| (0..flags.seeds).map(move |seed| (plant, seed))).collect();
    let taken = AtomicUsize::new(0);
    let run_next = || {
        let place = taken.fetch_add(1, Ordering::Relaxed);
        let &(plant, seed) = jobs.get(place)?;
        Some((place, tune(&mut Rig::new(plant, mode, seed), &flags.options(seed), |_| {}).0))
    };
    let mut runs: Vec<(usize, Run)> = std::thread::scope(|scope| {
        let threads = [(); THREADS]
            .map(|()| scope.spawn(|| std::iter::from_fn(run_next).collect::<Vec<_>>()));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    runs.sort_by_key(|(place, _)| *place);
    runs.into_iter().map(|(_, run)| run).collect()
}
