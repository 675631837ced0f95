//! The vectors `a` of the rows, kept in full or by their nonzero entries.

use std::borrow::Cow;
use std::ops::Range;

use crate::problem::SparseRows;
use crate::subproblem::kernel::{add_scaled, dot};

#[derive(Clone, Debug)]
pub enum Normals {
    Dense {
        dimension: usize,
        /// Row after row.
        entries: Vec<f64>,
        /// Where each row is not zero, widened to the kernels' groups of four so that no sum changes.
        spans: Vec<Range<usize>>,
    },
    Sparse {
        dimension: usize,
        rows: SparseRows,
        /// A bit for each of a row's columns, modulo 64. Rows with no common bit are orthogonal.
        signatures: Vec<u64>,
    },
}

use Normals::{Dense, Sparse};

impl Normals {
    pub fn dense(dimension: usize, capacity: usize) -> Self {
        let (entries, spans) =
            (Vec::with_capacity(dimension * capacity), Vec::with_capacity(capacity));
        Dense { dimension, entries, spans }
    }

    pub fn sparse(dimension: usize, rows: SparseRows) -> Self {
        let signatures = rows.rows().map(|row| signature(row.columns)).collect();
        Sparse { dimension, rows, signatures }
    }

    pub fn dimension(&self) -> usize {
        let (Dense { dimension, .. } | Sparse { dimension, .. }) = self;
        *dimension
    }

    pub fn push(&mut self, a: &[f64]) {
        debug_assert_eq!(a.len(), self.dimension());
        match self {
            Dense { entries, spans, .. } => {
                entries.extend_from_slice(a);
                let first = a.iter().position(|&entry| entry != 0.0).unwrap_or(0);
                let last = a.iter().rposition(|&entry| entry != 0.0).unwrap_or(0);
                spans.push(span(first, last, a.len()));
            }
            Sparse { rows, signatures, .. } => {
                rows.push_dense(a);
                signatures.push(u64::MAX);
            }
        }
    }

    /// Adds `sign` times unit vector j.
    pub fn push_axis(&mut self, j: usize, sign: f64) {
        match self {
            Dense { dimension, entries, spans } => {
                let start = entries.len();
                entries.resize(start + *dimension, 0.0);
                entries[start + j] = sign;
                spans.push(span(j, j, *dimension));
            }
            Sparse { rows, signatures, .. } => {
                rows.push_entries([(j as u32, sign)].into_iter());
                signatures.push(signature(&[j as u32]));
            }
        }
    }

    pub fn row(&self, i: usize) -> Cow<'_, [f64]> {
        match self {
            Dense { dimension, entries, .. } => entries[i * dimension..][..*dimension].into(),
            Sparse { dimension, rows, .. } => rows.row(i).to_dense(*dimension).into(),
        }
    }

    /// aᵢ·`u`
    #[inline]
    pub fn dot(&self, i: usize, u: &[f64]) -> f64 {
        match self {
            Dense { dimension, entries, spans } => {
                dot(&entries[i * dimension..][spans[i].clone()], &u[spans[i].clone()])
            }
            Sparse { rows, .. } => rows.row(i).dot(u),
        }
    }

    /// |aᵢ|²
    pub fn square(&self, i: usize) -> f64 {
        let a = match self {
            Dense { dimension, entries, spans } => &entries[i * dimension..][spans[i].clone()],
            Sparse { rows, .. } => rows.row(i).values,
        };
        dot(a, a)
    }

    /// `target += factor * aᵢ`
    #[inline]
    pub fn add_to(&self, i: usize, target: &mut [f64], factor: f64) {
        match self {
            Dense { dimension, entries, spans } => {
                let a = &entries[i * dimension..][spans[i].clone()];
                add_scaled(&mut target[spans[i].clone()], factor, a);
            }
            Sparse { rows, .. } => rows.row(i).add_to(target, factor),
        }
    }

    /// False only if the two rows are orthogonal.
    #[inline]
    pub fn may_overlap(&self, i: usize, j: usize) -> bool {
        match self {
            Dense { spans, .. } => spans[i].start < spans[j].end && spans[j].start < spans[i].end,
            Sparse { signatures, .. } => signatures[i] & signatures[j] != 0,
        }
    }
}

fn span(first: usize, last: usize, dimension: usize) -> Range<usize> {
    first / 4 * 4..(last / 4 * 4 + 4).min(dimension)
}

fn signature(columns: &[u32]) -> u64 {
    columns.iter().fold(0, |bits, column| bits | 1 << (column % 64))
}
