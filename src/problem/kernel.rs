//! The loops in which solvers spend their time, shaped so that they compile to SIMD.

#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    sum_of(left, right, |a, b| a * b)
}

/// Sums in a fixed order, so that every platform gives the same bits.
#[inline]
pub fn sum_of(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (left, left_rest) = left.as_chunks::<4>();
    let (right, right_rest) = right.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..4 {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| term(*a, *b)).sum();
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest
}

#[inline]
pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

#[inline]
pub fn are_finite(vector: &[f64]) -> bool {
    // Only an infinity or a NaN gives a product other than 0.
    sum_of(vector, vector, |entry, _| 0.0 * entry) == 0.0
}

/// `target += factor * source`
#[inline]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// Makes `buffer` hold `length` zeros, keeping its memory.
#[inline]
pub fn zero(buffer: &mut Vec<f64>, length: usize) {
    buffer.clear();
    buffer.resize(length, 0.0);
}

/// Keeps `work` a function of its own. A browser optimizes whole functions while the first run is
/// under way, and one that has swallowed all that it calls takes longer than that run.
#[cfg_attr(not(compact), inline(never))]
pub fn outlined<T>(work: impl FnOnce() -> T) -> T {
    work()
}
