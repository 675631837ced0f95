//! A matrix in compressed sparse rows, for the gradients of functions that read few variables.

use super::Matrix;
use super::kernel::{are_finite, norm, sum_of};

#[derive(Clone, Debug, Default)]
pub struct SparseRows {
    /// Where each row ends in the two lists below.
    ends: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct SparseRow<'a> {
    /// In ascending order.
    pub columns: &'a [u32],
    pub values: &'a [f64],
}

impl SparseRows {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn row(&self, i: usize) -> SparseRow<'_> {
        let range = i.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[i];
        SparseRow { columns: &self.columns[range.clone()], values: &self.values[range] }
    }

    pub fn rows(&self) -> impl Iterator<Item = SparseRow<'_>> {
        (0..self.count()).map(|i| self.row(i))
    }

    pub fn push(&mut self, row: SparseRow) {
        self.columns.extend_from_slice(row.columns);
        self.values.extend_from_slice(row.values);
        self.ends.push(self.values.len());
    }

    /// Adds a row of (column, value) pairs, without its zeros.
    pub fn push_entries(&mut self, entries: impl ExactSizeIterator<Item = (u32, f64)>) {
        let start = self.values.len();
        self.columns.resize(start + entries.len(), 0);
        self.values.resize(start + entries.len(), 0.0);
        let (columns, values, mut end) = (&mut self.columns[..], &mut self.values[..], start);
        for entry in entries {
            (columns[end], values[end]) = entry;
            end += usize::from(entry.1 != 0.0);
        }
        self.columns.truncate(end);
        self.values.truncate(end);
        self.ends.push(end);
    }

    pub fn push_dense(&mut self, row: &[f64]) {
        self.push_entries(row.iter().enumerate().map(|(j, &value)| (j as u32, value)));
    }

    pub fn without_first(&self) -> Self {
        let start = self.ends[0];
        Self {
            ends: self.ends[1..].iter().map(|end| end - start).collect(),
            columns: self.columns[start..].to_vec(),
            values: self.values[start..].to_vec(),
        }
    }

    pub fn scale_row(&mut self, i: usize, factor: f64) {
        let (end, length) = (self.ends[i], self.row(i).values.len());
        self.values[end - length..end].iter_mut().for_each(|value| *value *= factor);
    }

    pub fn are_finite(&self) -> bool {
        are_finite(&self.values)
    }

    /// Each row as a column of length `dimension`.
    pub fn to_columns(&self, dimension: usize) -> Matrix {
        let entries = self.rows().flat_map(|row| row.to_dense(dimension));
        Matrix::from_vec(dimension, self.count(), entries.collect())
    }
}

impl SparseRow<'_> {
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> {
        self.columns.iter().zip(self.values).map(|(&j, &value)| (j as usize, value))
    }

    /// Sums in a fixed order, like `kernel::dot`.
    #[inline]
    pub fn dot(self, dense: &[f64]) -> f64 {
        let (columns, last_columns) = self.columns.as_chunks::<4>();
        let (values, last_values) = self.values.as_chunks::<4>();
        let mut lanes = [0.0; 4];
        for (columns, values) in columns.iter().zip(values) {
            for lane in 0..4 {
                lanes[lane] += values[lane] * dense[columns[lane] as usize];
            }
        }
        let last = SparseRow { columns: last_columns, values: last_values };
        let rest: f64 = last.entries().map(|(j, value)| value * dense[j]).sum();
        (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest
    }

    pub fn distance(self, other: SparseRow, dimension: usize) -> f64 {
        if self.columns == other.columns {
            return sum_of(self.values, other.values, |a, b| (a - b) * (a - b)).sqrt();
        }
        let mut difference = self.to_dense(dimension);
        other.add_to(&mut difference, -1.0);
        norm(&difference)
    }

    /// `target += factor * self`
    #[inline]
    pub fn add_to(self, target: &mut [f64], factor: f64) {
        self.entries().for_each(|(j, value)| target[j] += factor * value);
    }

    pub fn to_dense(self, dimension: usize) -> Vec<f64> {
        let mut dense = vec![0.0; dimension];
        self.entries().for_each(|(j, value)| dense[j] = value);
        dense
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_dense_algebra() {
        let mut random = fastrand::Rng::with_seed(1);
        let entry = |_, _| if random.bool() { random.f64() - 0.5 } else { 0.0 };
        let dense = Matrix::from_fn(23, 9, entry);
        let mut sparse = SparseRows::default();
        for column in dense.column_iter() {
            sparse.push_dense(column.as_slice());
        }
        assert_eq!(sparse.to_columns(23), dense);
        let (first, mut sum) = (dense.column(0).into_owned(), vec![0.0; 23]);
        for (row, column) in sparse.rows().zip(dense.column_iter()) {
            assert!((row.dot(first.as_slice()) - column.dot(&first)).abs() < 1e-15);
            let distance = row.distance(sparse.row(0), 23);
            assert!((distance - column.metric_distance(&first)).abs() < 1e-15);
            row.add_to(&mut sum, 2.0);
        }
        assert_eq!(sum, (2.0 * dense.column_sum()).as_slice());
    }
}
