use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};

use super::{Balls, Unsolved};
use crate::problem::Vector;

/// microlp keeps each row within the tolerance that it is given, and checks that itself. Its own
/// default is the second, to fall back on where rounding defeats the first.
const TOLERANCES: [f64; 2] = [1e-9, 1e-7];
/// microlp advises coefficients within six orders of magnitude, along each row and each column.
const SMALLEST_COEFFICIENT: f64 = 1e-6;

/// Minimizes `cost`·s over |s|₁ <= 1 and half-spaces.
///
/// The solver's tolerance is absolute, so each row is scaled to a largest entry of 1.
pub fn minimize_in_diamond(cost: &[f64], half_spaces: &Balls) -> Result<Vector, Unsolved> {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let scale = largest_entry(cost)?;
    // s = plus - minus, with neither negative, makes the 1-norm linear.
    let parts: Vec<_> = (cost.iter())
        .map(|cost| [1.0, -1.0].map(|sign| program.add_var(sign * cost / scale, (0.0, 1.0))))
        .collect();
    program.add_constraint(parts.iter().flatten().map(|&part| (part, 1.0)), ComparisonOp::Le, 1.0);
    for (a, _, c) in (0..half_spaces.count()).map(|i| half_spaces.row(i)) {
        let scale = largest_entry(&a)?;
        let entries = parts.iter().zip(a.iter().map(|a| a / scale));
        let (kept, dropped): (Vec<_>, Vec<_>) =
            entries.partition(|(_, a)| a.abs() >= SMALLEST_COEFFICIENT);
        // Within the diamond, the dropped terms add up to no more than their largest coefficient.
        let allowance = dropped.iter().fold(0.0, |most, (_, a)| a.abs().max(most));
        let terms = kept.into_iter().flat_map(|(&[plus, minus], a)| [(plus, a), (minus, -a)]);
        // A scaled row stays within ±1, so nothing changes for a limit beyond that.
        program.add_constraint(terms, ComparisonOp::Le, (-c / scale - allowance).clamp(-2.0, 2.0));
    }
    for tolerance in TOLERANCES {
        let mut options = SolveOptions::default();
        options.tolerances.feasibility = tolerance;
        match program.solve_with(options).map(|outcome| outcome.into_solution()) {
            Ok(Ok(solution)) => {
                let entry =
                    |&[plus, minus]: &[_; 2]| solution.var_value(plus) - solution.var_value(minus);
                return Ok(Vector::from_iterator(cost.len(), parts.iter().map(entry)));
            }
            Err(microlp::Error::Infeasible) => return Err(Unsolved::Infeasible),
            _ => {}
        }
    }
    Err(Unsolved::Undecided)
}

/// Never 0, so that it can divide.
fn largest_entry(row: &[f64]) -> Result<f64, Unsolved> {
    let larger = |most: f64, a: &f64| a.is_finite().then(|| most.max(a.abs()));
    row.iter().try_fold(f64::MIN_POSITIVE, larger).ok_or(Unsolved::Undecided)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_same_vertex_in_any_units() {
        for unit in [1e-12, 1.0, 1e12] {
            let mut rows = Balls::new(2);
            rows.push(&[-unit, 0.0], 0.0, 0.25 * unit);
            let s = minimize_in_diamond(&[1.0 / unit, 2.0 / unit], &rows).unwrap();
            assert!((s[0] - 0.25).abs() < 1e-12 && (s[1] + 0.75).abs() < 1e-12, "{s}");
            rows.push(&[unit, 0.0], 0.0, 0.0);
            assert_eq!(minimize_in_diamond(&[1.0, 2.0], &rows), Err(Unsolved::Infeasible));
        }
    }

    #[test]
    fn a_failure_is_not_infeasibility() {
        let mut rows = Balls::new(1);
        rows.push(&[f64::NAN], 0.0, 0.0);
        assert_eq!(minimize_in_diamond(&[1.0], &rows), Err(Unsolved::Undecided));
    }

    #[test]
    fn rows_that_span_many_decades_are_solved_and_kept() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut entry =
                |decades: f64| (random.f64() - 0.5) * 10_f64.powf(-decades * random.f64());
            let inside = Vector::from_fn(8, |_, _| entry(0.0) / 4.0);
            let mut rows = Balls::new(8);
            for _ in 0..12 {
                let a = Vector::from_fn(8, |_, _| entry(16.0));
                rows.push(a.as_slice(), 0.0, -a.dot(&inside) - 3e-6 * a.amax());
            }
            let cost = Vector::from_fn(8, |_, _| entry(0.0));
            let s = minimize_in_diamond(cost.as_slice(), &rows).unwrap();
            assert!(cost.dot(&s) <= cost.dot(&inside) + 1e-7);
            for (a, _, c) in (0..12).map(|i| rows.row(i)) {
                let a = Vector::from_column_slice(&a);
                assert!(a.dot(&s) + c <= 1e-7 * a.amax());
            }
        }
    }
}
