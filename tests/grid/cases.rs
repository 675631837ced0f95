//! The grids that the tests use.

use safestep::PowerGrid;

pub const FEATURES: &str = include_str!("features.m");
pub const COSTS: &str = include_str!("costs.m");
pub const FEEDER: &str = include_str!("feeder.m");

/// `FEATURES` with the first `from` replaced.
pub fn edited(from: &str, to: &str) -> String {
    assert!(FEATURES.contains(from), "{from}");
    FEATURES.replacen(from, to, 1)
}

/// A case of the Power Grid Library, from beside the project.
pub fn pglib(name: &str) -> String {
    let path = format!("{}/../shared/grids/pglib_opf_{name}.m", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The cost, then the constraints.
pub fn functions(grid: &mut PowerGrid, x: &[f64]) -> Vec<f64> {
    let values = grid.evaluate(x).unwrap();
    [vec![values.objective], values.constraints].concat()
}

pub fn tightest(constraints: &[f64]) -> f64 {
    constraints.iter().copied().max_by(f64::total_cmp).unwrap()
}

/// A point up to `fraction` of each variable's range away from the start.
pub fn near_start(grid: &PowerGrid, fraction: f64, random: &mut fastrand::Rng) -> Vec<f64> {
    let problem = grid.problem();
    let sides = problem.lower().iter().zip(problem.upper());
    let moved = problem.start().iter().zip(sides).map(|(x, (&lower, &upper))| {
        (x + fraction * (upper - lower) * (2.0 * random.f64() - 1.0)).clamp(lower, upper)
    });
    moved.collect()
}
