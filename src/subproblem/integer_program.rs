use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};

use super::Balls;
use crate::problem::Vector;

/// Branch and bound gives up after so many nodes, with the best point that it has.
const MOST_NODES: u64 = 2000;

/// The values that one entry of a step may take.
#[derive(Clone, Copy)]
pub struct Side {
    pub range: [f64; 2],
    /// The entry is a multiple of this, unless it is 0.
    pub notch: f64,
}

/// Minimizes `cost`·s over the sides and half-spaces. None if no point is found.
pub fn minimize_on_lattice(cost: &[f64], half_spaces: &Balls, sides: &[Side]) -> Option<Vector> {
    let units: Vec<f64> = sides.iter().map(|s| if s.notch > 0.0 { s.notch } else { 1.0 }).collect();
    // The solver's tolerances are absolute, so each row gets a largest entry of 1.
    let scaled = |row: &[f64]| {
        let row = Vector::from_fn(row.len(), |j, _| row[j] * units[j]);
        let scale = row.amax().max(f64::MIN_POSITIVE);
        (row / scale, scale)
    };
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let add = |(side, &cost): (&Side, &f64)| match side.range {
        [low, high] if side.notch > 0.0 => {
            let notches = |end: f64| (end / side.notch * (1.0 + 1e-9)) as i32;
            program.add_integer_var(cost, (notches(low), notches(high)))
        }
        [low, high] => program.add_var(cost, (low, high)),
    };
    let variables: Vec<_> = sides.iter().zip(&scaled(cost).0).map(add).collect();
    for (a, _, c) in (0..half_spaces.count()).map(|i| half_spaces.row(i)) {
        let (row, scale) = scaled(&a);
        let terms = variables.iter().copied().zip(row.iter().copied());
        program.add_constraint(terms, ComparisonOp::Le, (-c / scale).min(1e12));
    }
    let mut options = SolveOptions::default();
    options.node_limit = Some(MOST_NODES);
    let solution = program.solve_with(options).ok()?.into_solution().ok()?;
    Some(Vector::from_fn(sides.len(), |j, _| solution.var_value(variables[j]) * units[j]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_enumeration() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut row = || [(); 2].map(|_| random.f64() - 0.5);
            let (cost, normals, mut rows) = (row(), [row(), row(), row()], Balls::new(2));
            normals.iter().for_each(|normal| rows.push(normal, 0.0, -0.1));
            let sides = [0.25, 0.1].map(|notch| Side { range: [-1.0, 0.5], notch });
            let value = |a: [f64; 2], s: &[f64]| a[0] * s[0] + a[1] * s[1];
            let points = (-4..=2).flat_map(|i| (-10..=5).map(move |j| [i, j].map(f64::from)));
            let points = points.map(|[i, j]| [0.25 * i, 0.1 * j]);
            let kept = points.filter(|s| normals.iter().all(|a| value(*a, s) <= 0.1));
            let best = kept.map(|s| value(cost, &s)).fold(0.0, f64::min);
            let found = minimize_on_lattice(&cost, &rows, &sides).unwrap();
            assert!((value(cost, found.as_slice()) - best).abs() < 1e-6);
        }
    }
}
