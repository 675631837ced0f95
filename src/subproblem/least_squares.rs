use super::basis::Basis;
use crate::problem::{Matrix, Vector};

/// Minimizes |`columns` * z + `offset`| over 0 <= z <= `caps`, by Stark and Parker's active-set
/// method. With infinite caps this is non-negative least squares.
pub fn bounded_least_squares(columns: &Matrix, offset: &Vector, caps: &[f64]) -> Vector {
    let (dimension, count) = columns.shape();
    let lengths: Vec<f64> = columns.column_iter().map(|column| column.norm()).collect();
    let mut z = Vector::zeros(count);
    // The entries strictly between their bounds, in the order of the basis.
    let mut free: Vec<usize> = Vec::new();
    let mut basis = Basis::default();
    basis.reset(dimension, count);
    let mut change = Vec::new();

    for _ in 0..5 * count + 20 {
        let residual = columns * &z + offset;
        let noise =
            1e-13 * (offset.norm() + z.iter().zip(&lengths).map(|(z, l)| z * l).sum::<f64>());
        let pull = |j: usize| {
            let slope = columns.column(j).dot(&residual) / lengths[j];
            if z[j] > 0.0 { slope } else { -slope }
        };
        let held = (0..count).filter(|j| lengths[*j] > 0.0 && caps[*j] > 0.0 && !free.contains(j));
        let strongest = held.map(|j| (pull(j), j)).max_by(|left, right| left.0.total_cmp(&right.0));
        let Some((_, entering)) = strongest.filter(|(pull, _)| *pull > noise) else { break };
        let mut column = columns.column(entering).into_owned();
        if !basis.push(column.as_mut_slice(), 1e-13 * lengths[entering], &mut change) {
            break;
        }
        free.push(entering);

        // Head for the minimum over the free entries, holding each that meets a bound on the way.
        loop {
            let mut target = -(columns * &z + offset);
            basis.split(target.as_mut_slice(), &mut change);
            basis.solve(&mut change);
            let bound = |k: usize| if change[k] > 0.0 { caps[free[k]] } else { 0.0 };
            let first_met = (0..free.len())
                .filter(|&k| change[k] != 0.0)
                .map(|k| ((bound(k) - z[free[k]]) / change[k], k))
                .filter(|(step, _)| *step <= 1.0)
                .min_by(|left, right| left.0.total_cmp(&right.0));
            let step = first_met.map_or(1.0, |(step, _)| step);
            for (&j, change) in free.iter().zip(&change) {
                z[j] = (z[j] + step * change).clamp(0.0, caps[j]);
            }
            let Some((_, k)) = first_met else { break };
            z[free[k]] = bound(k);
            free.remove(k);
            basis.remove(k);
        }
    }
    z
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn meets_the_optimality_conditions() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (dimension, count) = (random.usize(1..8), random.usize(1..14));
            let mut columns = Matrix::from_fn(dimension, count, |_, _| random.f64() - 0.5);
            columns.set_column(count - 1, &(2.0 * columns.column(0)));
            let offset = Vector::from_fn(dimension, |_, _| 2.0 * random.f64() - 1.0);
            let caps: Vec<f64> =
                (0..count).map(|_| [0.0, 0.3, 2.0, f64::INFINITY][random.usize(..4)]).collect();

            let z = bounded_least_squares(&columns, &offset, &caps);

            let slopes = columns.tr_mul(&(&columns * &z + &offset));
            for j in 0..count {
                assert!((0.0..=caps[j]).contains(&z[j]));
                assert!(z[j] == 0.0 || slopes[j] < 1e-9, "could fall: {slopes}");
                assert!(z[j] == caps[j] || slopes[j] > -1e-9, "could rise: {slopes}");
            }
        }
    }
}
