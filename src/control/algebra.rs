use nalgebra::{Dyn, SVD};

use super::{Error, Rows};
use crate::problem::Matrix;

/// A column this near the span of those before it, relative to its length, adds nothing new.
pub const DEPENDENT: f64 = 1e-8;

/// Largest singular value first. nalgebra's plain `svd` never returns from a NaN.
pub fn svd(matrix: Matrix, with_vectors: bool) -> Result<SVD<f64, Dyn, Dyn>, Error> {
    let most_sweeps = 100 * matrix.nrows().max(matrix.ncols());
    Some(matrix)
        .filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
        .and_then(|m| m.try_svd(with_vectors, with_vectors, 5.0 * f64::EPSILON, most_sweeps))
        .ok_or_else(Error::numerical)
}

/// ‖M‖₂, or infinity if it cannot be computed.
pub fn spectral_norm(matrix: &Matrix) -> f64 {
    svd(matrix.clone(), false).map_or(f64::INFINITY, |svd| svd.singular_values[0])
}

/// ‖M‖∞
pub fn row_sum_norm(matrix: &Matrix) -> f64 {
    matrix.row_iter().map(|row| row.lp_norm(1)).fold(0.0, f64::max)
}

/// The slope of |value|, taken as 0 at 0.
pub fn sign(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.signum() }
}

pub fn rows_of(matrix: &Matrix) -> Rows {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}
