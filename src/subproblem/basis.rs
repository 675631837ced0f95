use super::kernel::{add_scaled, dot, norm, zero};

/// A thin QR factorization B = QR of a set of columns that enter and leave one at a time.
///
/// A Cholesky factor of B'B would be cheaper, but squares the condition number, and nearly
/// parallel columns are the rule near an optimum.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    dimension: usize,
    capacity: usize,
    len: usize,
    /// Column after column, each of length `dimension`.
    q: Vec<f64>,
    /// Column after column, each of length `capacity`.
    r: Vec<f64>,
}

impl Basis {
    /// Empties the basis and reserves all the memory that up to `columns` columns need.
    pub fn reset(&mut self, dimension: usize, columns: usize) {
        self.dimension = dimension;
        self.capacity = columns.min(dimension);
        self.len = 0;
        self.q.resize(dimension * self.capacity, 0.0);
        self.r.resize(self.capacity * self.capacity, 0.0);
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    fn q(&self, j: usize) -> &[f64] {
        &self.q[j * self.dimension..][..self.dimension]
    }

    /// Column j of R, down to the diagonal.
    fn r(&self, j: usize) -> &[f64] {
        &self.r[j * self.capacity..][..=j]
    }

    /// Splits `vector` into Q * `along` and a part orthogonal to Q, which replaces it.
    pub fn split(&self, vector: &mut [f64], along: &mut Vec<f64>) {
        zero(along, self.len);
        let mut before = norm(vector);
        // Gram-Schmidt, repeated while cancellation leaves the rest less than orthogonal.
        for _ in 0..3 {
            for (j, along) in along.iter_mut().enumerate() {
                let part = dot(self.q(j), vector);
                add_scaled(vector, -part, self.q(j));
                *along += part;
            }
            let after = norm(vector);
            if after >= 0.1 * before {
                break;
            }
            before = after;
        }
        if self.len == self.dimension {
            vector.fill(0.0);
        }
    }

    /// Appends `column`, unless it lies within `tolerance` of the span.
    /// Either way `along` is left holding Q' `column`.
    pub fn push(&mut self, column: &mut [f64], tolerance: f64, along: &mut Vec<f64>) -> bool {
        self.split(column, along);
        let length = norm(column);
        if length <= tolerance || self.len == self.capacity {
            return false;
        }
        let k = self.len;
        for (q, value) in self.q[k * self.dimension..].iter_mut().zip(column.iter()) {
            *q = value / length;
        }
        self.r[k * self.capacity..][..k].copy_from_slice(along);
        self.r[k * self.capacity + k] = length;
        self.len += 1;
        true
    }

    /// Removes a column, and makes R triangular again by Givens rotations.
    pub fn remove(&mut self, position: usize) {
        let stride = self.capacity;
        self.r.copy_within((position + 1) * stride..self.len * stride, position * stride);
        self.len -= 1;
        for j in position..self.len {
            let (top, bottom) = (self.r[j * stride + j], self.r[j * stride + j + 1]);
            let length = libm::hypot(top, bottom);
            let (cos, sin) = (top / length, bottom / length);
            let rotate = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for at in (j..self.len).map(|column| column * stride + j) {
                (self.r[at], self.r[at + 1]) = rotate(self.r[at], self.r[at + 1]);
            }
            let (left, right) = self.q[j * self.dimension..].split_at_mut(self.dimension);
            for (a, b) in left.iter_mut().zip(right) {
                (*a, *b) = rotate(*a, *b);
            }
        }
    }

    /// `target += Q * along`
    pub fn add_combination(&self, target: &mut [f64], along: &[f64]) {
        for (j, &factor) in along.iter().enumerate() {
            add_scaled(target, factor, self.q(j));
        }
    }

    /// Replaces `values` by R⁻¹ `values`.
    pub fn solve(&self, values: &mut [f64]) {
        for j in (0..self.len).rev() {
            values[j] /= self.r(j)[j];
            let factor = -values[j];
            add_scaled(&mut values[..j], factor, self.r(j));
        }
    }

    /// Replaces `values` by R⁻ᵀ `values`.
    pub fn solve_transposed(&self, values: &mut [f64]) {
        for j in 0..self.len {
            values[j] = (values[j] - dot(&self.r(j)[..j], &values[..j])) / self.r(j)[j];
        }
    }
}
