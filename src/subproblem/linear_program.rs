use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::Balls;
use super::kernel::dot;
use crate::problem::Vector;

/// Minimizes `cost`·s over |s|₁ <= 1 and half-spaces. None if they have no common point.
///
/// The solver's tolerance is absolute, so rows are scaled going in and checked coming out.
pub fn minimize_in_diamond(cost: &[f64], half_spaces: &Balls) -> Option<Vector> {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let scale = largest_entry(cost)?;
    // s = plus - minus, with neither negative, makes the 1-norm linear.
    let parts: Vec<_> = (cost.iter())
        .map(|cost| [1.0, -1.0].map(|sign| program.add_var(sign * cost / scale, (0.0, 1.0))))
        .collect();
    program.add_constraint(parts.iter().flatten().map(|&part| (part, 1.0)), ComparisonOp::Le, 1.0);
    let rows = || (0..half_spaces.count()).map(|i| half_spaces.row(i));
    for (a, _, c) in rows() {
        let scale = largest_entry(a)?;
        let terms = (parts.iter().zip(a).filter(|(_, a)| **a != 0.0))
            .flat_map(|(&[plus, minus], a)| [(plus, a / scale), (minus, -a / scale)]);
        // A scaled row stays within ±1, so nothing changes for a limit beyond that.
        program.add_constraint(terms, ComparisonOp::Le, (-c / scale).clamp(-2.0, 2.0));
    }
    let solution = program.solve().ok()?.into_solution().ok()?;
    let entries =
        parts.iter().map(|&[plus, minus]| solution.var_value(plus) - solution.var_value(minus));
    let s = Vector::from_iterator(cost.len(), entries);
    let holds = |(a, _, c): (&[f64], f64, f64)| {
        dot(a, s.as_slice()) + c <= 1e-9 * largest_entry(a).unwrap_or(0.0)
    };
    rows().all(holds).then_some(s)
}

/// Never 0, so that it can divide. None if an entry is not finite.
fn largest_entry(row: &[f64]) -> Option<f64> {
    row.iter().try_fold(f64::MIN_POSITIVE, |most, a| a.is_finite().then(|| most.max(a.abs())))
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
            assert_eq!(minimize_in_diamond(&[1.0, 2.0], &rows), None);
        }
    }
}
