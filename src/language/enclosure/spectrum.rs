//! Proved bounds on the eigenvalues of all symmetric matrices with entries in given intervals.

use super::interval::{Interval, add_up, mul_up, sqrt_up};
use crate::problem::Matrix;

/// Halvings of the bracket around an eigenvalue, which leave about seven digits.
const BISECTIONS: usize = 24;

type Entry = (usize, usize, Interval);

/// Narrows a `known` enclosure of the eigenvalues and 0, given the upper triangle of the matrix.
/// The sharp but cubic bounds are tried only if they fit in `work`.
pub fn narrow(known: Interval, entries: &[Entry], work: usize) -> Interval {
    if entries.is_empty() {
        return Interval::ZERO;
    }
    let (size, entries) = compact(entries);
    let (discs, norm) = (gershgorin(size, &entries), frobenius(&entries));
    let simple = known.within(discs.lower, discs.upper).within(-norm, norm);
    let is_diagonal = entries.iter().all(|&(i, j, _)| i == j);
    if is_diagonal || size.saturating_pow(3).saturating_mul(BISECTIONS) > work {
        return simple;
    }
    // Far from 1, the factorizations could overflow or underflow.
    let scale = discs.magnitude();
    if !(1e-100..1e100).contains(&scale) {
        return simple;
    }

    let matrix = |diagonal: &dyn Fn(Interval) -> f64, off_diagonal: &dyn Fn(Interval) -> f64| {
        let mut matrix = Matrix::zeros(size, size);
        for &(i, j, entry) in &entries {
            matrix[(i, j)] = if i == j { diagonal(entry) } else { off_diagonal(entry) };
            matrix[(j, i)] = matrix[(i, j)];
        }
        matrix
    };
    // A larger diagonal entry only raises xᵀHx, so the diagonal can be put at its end. The rest is
    // at most its magnitudes, and also at most its midpoints plus the spectral radius of its radii.
    let spread = largest_eigenvalue(&matrix(&|_| 0.0, &radius));
    let extreme = |sign: f64| {
        let end = |entry: Interval| (sign * entry.lower).max(sign * entry.upper);
        let centred = add_up(largest_eigenvalue(&matrix(&end, &|e| sign * midpoint(e))), spread);
        if spread <= 1e-9 * scale {
            return centred;
        }
        centred.min(largest_eigenvalue(&matrix(&end, &Interval::magnitude)))
    };
    let bound = |sign: f64, so_far: f64| if so_far > 0.0 { extreme(sign) } else { so_far };
    simple.within(-bound(-1.0, -simple.lower), bound(1.0, simple.upper))
}

fn midpoint(entry: Interval) -> f64 {
    0.5 * (entry.lower + entry.upper)
}

fn radius(entry: Interval) -> f64 {
    (entry - Interval::point(midpoint(entry))).magnitude()
}

/// Renumbers the rows and columns that are in use, and counts them.
fn compact(entries: &[Entry]) -> (usize, Vec<Entry>) {
    let last = entries.iter().map(|entry| entry.1).max().unwrap_or(0);
    let mut numbers = vec![None; last + 1];
    let mut size = 0;
    let mut number = |i: usize| {
        *numbers[i].get_or_insert_with(|| {
            size += 1;
            size - 1
        })
    };
    let entries = entries.iter().map(|&(i, j, entry)| (number(i), number(j), entry)).collect();
    (size, entries)
}

/// The hull of Gershgorin's discs and of 0, the eigenvalue of the rows that are not in use.
fn gershgorin(size: usize, entries: &[Entry]) -> Interval {
    let (mut centres, mut radii) = (vec![Interval::ZERO; size], vec![0.0; size]);
    for &(i, j, entry) in entries {
        if i == j {
            centres[i] = entry;
        } else {
            radii[i] = add_up(radii[i], entry.magnitude());
            radii[j] = add_up(radii[j], entry.magnitude());
        }
    }
    centres.into_iter().zip(radii).fold(Interval::ZERO, |hull, (centre, radius)| {
        let disc = centre + Interval::new(-radius, radius);
        Interval::new(hull.lower.min(disc.lower), hull.upper.max(disc.upper))
    })
}

fn frobenius(entries: &[Entry]) -> f64 {
    let squares = entries.iter().map(|&(i, j, entry)| {
        let square = mul_up(entry.magnitude(), entry.magnitude());
        if i == j { square } else { 2.0 * square }
    });
    sqrt_up(squares.fold(0.0, add_up))
}

/// At least 0 and the largest eigenvalue of a symmetric matrix C.
///
/// Bisects for the least shift s at which a Cholesky factorization of A = sI - C runs through.
/// It is then exact for a matrix within about (n + 1) u trace(A) of A (Higham, Accuracy and
/// Stability of Numerical Algorithms, chapter 10), so adding that to s gives a proof.
fn largest_eigenvalue(matrix: &Matrix) -> f64 {
    let n = matrix.nrows() as f64;
    let row_sums = matrix.column_iter().map(|row| row.iter().map(|c| c.abs()).fold(0.0, add_up));
    let norm = row_sums.fold(0.0, f64::max);
    let (mut low, mut high) = (matrix.diagonal().max().max(0.0), norm);
    let mut factor = matrix.clone();
    for _ in 0..BISECTIONS {
        if high - low <= 1e-9 * norm {
            break;
        }
        let shift = 0.5 * (low + high);
        factor.zip_apply(matrix, |a, c| *a = -c);
        (0..matrix.nrows()).for_each(|i| factor[(i, i)] += shift);
        if factorize(&mut factor) { high = shift } else { low = shift }
    }
    // The trace is at most 2n norm. The factor of two to spare covers forming A, and the last
    // term underflow, whose errors a square root can lift to about 1e-154.
    let margin = (n + 2.0) * f64::EPSILON * 2.0 * n * norm + n * 1e-150;
    add_up(high, margin)
}

/// Cholesky in place, on the upper triangle; false if a pivot is not positive.
/// Written out because the proof above depends on exactly these operations.
fn factorize(matrix: &mut Matrix) -> bool {
    let n = matrix.nrows();
    for j in 0..n {
        let (done, rest) = matrix.as_mut_slice().split_at_mut(j * n);
        let column = &mut rest[..=j];
        for (i, earlier) in done.chunks_exact(n).enumerate() {
            column[i] = (column[i] - dot(&earlier[..i], &column[..i])) / earlier[i];
        }
        let pivot = column[j] - dot(&column[..j], &column[..j]);
        if pivot.is_nan() || pivot <= 0.0 {
            return false;
        }
        column[j] = pivot.sqrt();
    }
    true
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
