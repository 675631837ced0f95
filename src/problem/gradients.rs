use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::kernel::norm;
use super::{Matrix, Vector};

/// A column for each function. A large Jacobian takes longer to copy or scan than a step to
/// solve, so clones share it, and it is scanned once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gradients {
    matrix: Arc<Matrix>,
    norms: Vector,
}

impl Gradients {
    /// Of each column.
    pub fn norms(&self) -> &Vector {
        &self.norms
    }

    pub fn are_finite(&self) -> bool {
        // A norm can also overflow.
        let is_finite = |x: &f64| x.is_finite();
        self.norms.iter().all(is_finite) || self.matrix.iter().all(is_finite)
    }
}

impl From<Matrix> for Gradients {
    fn from(matrix: Matrix) -> Self {
        let (rows, entries) = (matrix.nrows(), matrix.as_slice());
        let column_norm = |i, _| norm(&entries[i * rows..][..rows]);
        Self { norms: Vector::from_fn(matrix.ncols(), column_norm), matrix: Arc::new(matrix) }
    }
}

impl Deref for Gradients {
    type Target = Matrix;

    fn deref(&self) -> &Matrix {
        &self.matrix
    }
}
