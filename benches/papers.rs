//! Reruns the papers' experiments, and prints the tables of docs/methods.md.

use cpu_time::ProcessTime;
use safestep::internal::METHODS;
use safestep::{GridLimits, Model, Options, PowerGrid, Report, minimize, solve};

fn text(example: &str) -> String {
    let path = format!("{}/www/examples/{example}.txt", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn model(text: &str) -> Model {
    Model::parse(text).expect("the examples parse")
}

fn method(name: &str) -> Options {
    Options::default().with_method(name)
}

fn run(model: &Model, options: &Options) -> Report {
    solve(model, options).expect("the examples give each method what it needs")
}

/// One row: what the paper reports, and where our run of the same experiment ends.
fn compare(example: &str, name: &str, paper: &str, tune: impl FnOnce(Options) -> Options) {
    let (model, began) = (model(&text(example)), ProcessTime::now());
    row(example, name, paper, &run(&model, &tune(method(name))), began);
}

/// A run to a cost of 810. Its objective and its unsafe samples are true ones, whatever the noise.
fn compare_on_grid(name: &str, paper: &str, noise: f64) {
    let (mut grid, began) = (PowerGrid::thirty_bus(GridLimits::True), ProcessTime::now());
    let problem = grid.problem().clone().with_noise(noise);
    let (mut random, mut unsafe_samples) = (fastrand::Rng::with_seed(0), 0);
    let mut normal =
        || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    let report = minimize(&problem, &method(name).with_target(810.0), |x| {
        let mut values = grid.evaluate(x).expect("points have the grid's length");
        unsafe_samples += usize::from(!values.constraints.iter().all(|&value| value <= 0.0));
        let readings = values.constraints.iter_mut().chain([&mut values.objective]);
        readings.for_each(|reading| *reading += noise * normal());
        values
    });
    let mut report = report.expect("the grid gives each method what it needs");
    report.objective = grid.evaluate(&report.x).map_or(f64::NAN, |values| values.objective);
    report.unsafe_samples = unsafe_samples;
    row("power-grid-30", name, paper, &report, began);
}

fn row(example: &str, name: &str, paper: &str, report: &Report, began: ProcessTime) {
    let Report { objective, iterations, samples, unsafe_samples, .. } = *report;
    let seconds = began.elapsed().as_secs_f64();
    println!(
        "| `{example}` | `{name}` | {paper} | {} | {iterations} | {samples} | {unsafe_samples} | {seconds:.3} |",
        figure(objective)
    );
}

fn figure(value: f64) -> String {
    if value.abs() < 0.1 { format!("{value:.1e}") } else { format!("{value:.4}") }
}

fn papers() {
    println!(
        "| Example | Method | The paper | Our value | Iterations | Samples | Unsafe | Seconds |"
    );
    println!("| --- | --- | --- | --: | --: | --: | --: | --: |");
    compare("nonconvex-qcqp", "szo-qq", "A 0.01-KKT pair; the optimum is 0", |options| options);
    compare("optimal-control", "szo-qq", "5.96 in 146 s", |options| {
        options.with_setting("mu", 1e-4).with_target(5.965)
    });
    compare("optimal-control", "auto", "", |options| options.with_target(5.965));
    for (name, iterations, percent) in [
        ("e-sls", 19, 0.083),
        ("dfo-tr", 22, 0.240),
        ("safeopt", 42, 1.342),
        ("s0-lbm", 300, 2.601),
    ] {
        let paper = format!("Within {percent}% of -5 in {iterations} iterations");
        compare("line-search-1", name, &paper, |options| {
            options.with_target(-5.0 + 0.05 * percent)
        });
    }
    compare("line-search-2", "e-sls", "A plot; the optimum is 0", |options| options);
    compare("line-search-3", "e-sls", "A plot; the optimum is -4.9949", |options| options);
    for (name, paper) in [("ss-qcqp", "187 s"), ("ss-qcqp-as", "49 s")] {
        compare("navigation", name, paper, |options| options.with_target(1950.0));
    }
    for (name, iterations) in [("szo-qq", 278), ("szo-lp", 38), ("lb-sgd", 470)] {
        let paper = format!("810 in {iterations} iterations, {} samples", 12 * iterations);
        compare_on_grid(name, &paper, 0.0);
    }
    compare_on_grid("e-sls", "A plot", 0.0);
    compare_on_grid("n-sls", "A plot; our σ is 1e-4", 1e-4);
    compare_on_grid("auto", "", 0.0);
}

fn race() {
    let examples = [
        ("convex-qcqp", 0.0),
        ("nonconvex-qcqp", 0.0),
        ("line-search-1", -5.0),
        ("line-search-2", 0.0),
        ("line-search-3", -4.994_872_5),
    ];
    println!("| Method | {} |", examples.map(|(example, _)| format!("`{example}`")).join(" | "));
    println!("| --- |{}", " --: |".repeat(examples.len()));
    for info in METHODS {
        let cells = examples.map(|(example, optimum)| {
            let report =
                run(&model(&text(example)), &method(info.name).with_target(optimum + 1e-3));
            let outcome = match report.objective - optimum {
                gap if gap <= 1e-3 => report.samples.to_string(),
                gap => format!("gap {gap:.1e}"),
            };
            match report.unsafe_samples {
                0 => outcome,
                count => format!("{outcome} (**{count} unsafe**)"),
            }
        });
        println!("| `{}` | {} |", info.name, cells.join(" | "));
    }
}

fn noise() {
    println!(
        "| Method | Median gap | Worst gap | Runs with an unsafe sample |\n| --- | --: | --: | --: |"
    );
    let model = model(&(text("line-search-1") + "noise 0.01"));
    let gap = |x: &[f64]| model.evaluate(x).map_or(f64::NAN, |values| values.objective + 5.0);
    for name in ["n-sls", "lb-sgd"] {
        let reports: Vec<_> =
            (0..100).map(|seed| run(&model, &method(name).with_seed(seed))).collect();
        let percent = |report: &Report| 100.0 * gap(&report.x) / gap(model.problem().start());
        let mut gaps: Vec<f64> = reports.iter().map(percent).collect();
        gaps.sort_by(f64::total_cmp);
        let unsafe_runs = reports.iter().filter(|report| report.unsafe_samples > 0).count();
        println!("| `{name}` | {:.2}% | {:.2}% | {unsafe_runs} of 100 |", gaps[50], gaps[99]);
    }
}

fn main() {
    for table in [papers, race, noise] {
        table();
        println!();
    }
}
