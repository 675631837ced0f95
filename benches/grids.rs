//! Runs a method on power grids, and counts its samples to the published optimum.
//!
//! Arguments are MATPOWER files of the Power Grid Library, and `method=NAME`. The optima are read
//! from the library's BASELINE.md, in the folder of each file or the one above.

use std::path::Path;

use cpu_time::ProcessTime;
use safestep::{GridLimits, Options, PowerGrid, minimize};

/// The gaps to the optimum at which samples are counted.
const GAPS: [f64; 3] = [1e-2, 1e-3, 1e-4];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    let mut options = Options::default();
    for (name, value) in arguments.iter().filter_map(|argument| argument.split_once('=')) {
        options = match name {
            "method" => options.with_method(value),
            "samples" => options.with_max_samples(value.parse().expect("a count of samples")),
            _ => options.with_setting(name, value.parse::<f64>().expect("a setting's value")),
        };
    }
    println!(
        "| Case | Variables | Constraints | Start | Optimum | Our cost | To 1% | To 0.1% | To 0.01% \
         | Samples | Unsafe | Status | Seconds to load | To run |"
    );
    println!("| --- |{} --- | --: | --: |", " --: |".repeat(10));
    for (name, limits, optimum) in [
        ("`power-grid-30`", GridLimits::True, 803.1273),
        ("relaxed", GridLimits::Relaxed, 800.1418),
    ] {
        row(name, || Ok(PowerGrid::thirty_bus(limits)), optimum, &options);
    }
    for path in arguments.iter().filter(|argument| !argument.contains('=')).map(Path::new) {
        let text = std::fs::read_to_string(path).expect("a readable file");
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let optimum = published_optimum(path, &name).unwrap_or(f64::NAN);
        row(name.trim_start_matches("pglib_opf_"), || PowerGrid::parse(&text), optimum, &options);
    }
}

/// The AC column, which has five digits.
fn published_optimum(case: &Path, name: &str) -> Option<f64> {
    let read = |folder: &Path| std::fs::read_to_string(folder.join("BASELINE.md")).ok();
    let table = case.ancestors().skip(1).take(2).find_map(read)?;
    let row = table.lines().find(|row| row.starts_with(&format!("| {name} |")))?;
    row.split('|').nth(5)?.trim().parse().ok()
}

fn row(
    name: &str,
    load: impl FnOnce() -> Result<PowerGrid, safestep::Error>,
    optimum: f64,
    options: &Options,
) {
    let began = ProcessTime::now();
    let mut grid = match load() {
        Ok(grid) => grid,
        Err(error) => return println!("| {name} | {error} |"),
    };
    let (problem, loaded) = (grid.problem().clone(), began.elapsed().as_secs_f64());
    // The cost of each sample, infinite where it was not safe.
    let mut costs = Vec::new();
    let report = minimize(&problem, options, |x| {
        let values = grid.evaluate(x).expect("points have the grid's length");
        let is_safe = values.constraints.iter().all(|&value| value <= 0.0);
        costs.push(if is_safe { values.objective } else { f64::INFINITY });
        values
    });
    let report = report.expect("a grid gives the method what it needs");
    let counts = GAPS.map(|gap| {
        let first = costs.iter().position(|cost| cost - optimum <= gap * optimum.abs());
        first.map_or("–".to_owned(), |index| (index + 1).to_string())
    });
    println!(
        "| {name} | {} | {} | {:.2} | {optimum} | {:.4} | {} | {} | {} | {} | {loaded:.3} | {:.3} |",
        problem.start().len(),
        problem.constraint_names().len(),
        costs[0],
        report.objective,
        counts.join(" | "),
        costs.len(),
        costs.iter().filter(|cost| cost.is_infinite()).count(),
        format!("{:?}", report.status).to_lowercase(),
        began.elapsed().as_secs_f64() - loaded,
    );
}
