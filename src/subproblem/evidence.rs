//! How well a prior explains the data of a Bayesian linear regression.
//!
//! The normal equations give that in a fraction of the time of a `Posterior`, and another prior needs
//! no new pass over the data. They square the condition number, so they serve only to compare priors,
//! and only while their pivots show that enough digits are left.

use super::Posterior;
use crate::problem::kernel::zero;

/// A pivot below this share of its diagonal entry has under six digits left.
const LEAST_PIVOT: f64 = 1e-10;

pub struct Evidence<'a> {
    /// As for `Posterior::new`.
    rows: &'a [f64],
    width: usize,
    variances: Vec<f64>,
    /// The upper triangle of the rows' weighted products, row after row.
    gram: Vec<f64>,
    factor: Vec<f64>,
    multiples: Vec<f64>,
}

impl<'a> Evidence<'a> {
    pub fn new(rows: &'a [f64], width: usize) -> Self {
        let [variances, gram, factor, multiples] = Default::default();
        Self { rows, width, variances, gram, factor, multiples }
    }

    /// The log of the probability density of the observations, up to a constant.
    pub fn of(&mut self, precisions: Vec<f64>, variances: Vec<f64>) -> f64 {
        if variances != self.variances {
            self.variances = variances;
            self.accumulate();
        }
        let spread = log_of_product(&self.variances) - log_of_product(&precisions);
        let surprise = self.by_normal_equations(&precisions).unwrap_or_else(|| {
            let posterior = Posterior::new(precisions, self.rows, &self.variances);
            posterior.misfit() + log_of_product(posterior.pivots())
        });
        -0.5 * (spread + surprise)
    }

    fn accumulate(&mut self) {
        let width = self.width;
        let weights: Vec<f64> = self.variances.iter().map(|variance| variance.recip()).collect();
        zero(&mut self.gram, width * width);
        for (j, target) in self.gram.chunks_exact_mut(width).enumerate() {
            let rows = self.rows.chunks_exact(width).zip(&weights);
            self.multiples.clear();
            self.multiples.extend(rows.map(|(row, weight)| weight * row[j]));
            add_rows(target, j, &self.multiples, self.rows);
        }
    }

    /// The misfit plus the log of the determinant of the precision. None if rounding has spoilt it.
    fn by_normal_equations(&mut self, precisions: &[f64]) -> Option<f64> {
        let width = self.width;
        self.factor.clone_from(&self.gram);
        let mut pivots: Vec<f64> = Vec::with_capacity(width);
        for j in 0..width {
            let (done, row) = self.factor[..(j + 1) * width].split_at_mut(j * width);
            row[j] += precisions.get(j).unwrap_or(&0.0);
            let diagonal = row[j];
            let above = done.chunks_exact(width).zip(&pivots);
            self.multiples.clear();
            self.multiples.extend(above.map(|(row, pivot)| -row[j] / pivot));
            add_rows(row, j, &self.multiples, done);
            pivots.push(Some(row[j]).filter(|pivot| *pivot > LEAST_PIVOT * diagonal)?);
        }
        Some(pivots.pop()? + log_of_product(&pivots))
    }
}

/// Adds a multiple of each of `rows` to `target`, from column j on. Eight columns at a time stay in
/// registers, so a few before j may change too.
fn add_rows(target: &mut [f64], j: usize, multiples: &[f64], rows: &[f64]) {
    let mut end = target.len();
    while end > j {
        end -= match (end - j, end) {
            (5.., 8..) => add_columns::<8>(target, end, multiples, rows),
            (3.., 4..) => add_columns::<4>(target, end, multiples, rows),
            (2.., _) => add_columns::<2>(target, end, multiples, rows),
            _ => add_columns::<1>(target, end, multiples, rows),
        };
    }
}

/// The same for the N columns before `end`. Returns N.
fn add_columns<const N: usize>(
    target: &mut [f64],
    end: usize,
    multiples: &[f64],
    rows: &[f64],
) -> usize {
    let mut sums = [0.0; N];
    for (row, multiple) in rows.chunks_exact(target.len()).zip(multiples) {
        let part = &row[end - N..end];
        (0..N).for_each(|k| sums[k] += multiple * part[k]);
    }
    target[end - N..end].iter_mut().zip(sums).for_each(|(entry, sum)| *entry += sum);
    N
}

/// With one logarithm, and no overflow.
fn log_of_product(factors: &[f64]) -> f64 {
    let (mut fraction, mut exponent) = (1.0, 0);
    for &factor in factors {
        let power;
        (fraction, power) = libm::frexp(fraction * factor);
        exponent += power;
    }
    libm::log(fraction) + f64::from(exponent) * std::f64::consts::LN_2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Matrix;

    #[test]
    fn is_the_density_of_the_values_however_precise_they_are() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, variance) in (1..24).map(|size| (size, 0.1)).chain([(20, 1e-18)]) {
            let rows = Matrix::from_fn(size + 1, 9, |_, _| random.f64() - 0.5);
            let (design, values) = (rows.rows(0, size).transpose(), rows.row(size).transpose());
            let mut evidence = Evidence::new(rows.as_slice(), size + 1);
            for prior in [4.0, 0.5] {
                let marginal =
                    prior * &design * design.transpose() + variance * Matrix::identity(9, 9);
                let misfit = values.dot(&(marginal.clone().try_inverse().unwrap() * &values));
                let found = evidence.of(vec![1.0 / prior; size], vec![variance; 9]);
                assert!((found + 0.5 * (misfit + marginal.determinant().ln())).abs() < 1e-10);
            }
        }
    }
}
