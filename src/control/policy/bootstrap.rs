//! An estimate of the model's error, from the scatter of the record. It proves nothing.

use super::ModelError;
use super::estimate::{Fit, Hankel, Model};
use crate::control::algebra::{row_sum_norm, spectral_norm};
use crate::problem::Matrix;
use crate::problem::Random;

const DRAWS: usize = 400;
/// The share of the draws that each of the two bounds covers.
pub const COVERAGE: f64 = 0.99;
const MOST_BLOCKS: usize = 200;

/// Each draw resamples the record in blocks, since neighbouring windows share their noise, and
/// moves the responses as a new fit would, to first order. The free response also starts from
/// noisy samples, so it gets the misfit of one window besides.
pub fn model_error(hankel: &Hankel, fit: &Fit, seed: u64) -> ModelError {
    let windows = hankel.windows();
    let blocks = (windows / hankel.depth()).clamp(2, MOST_BLOCKS);
    // A fit is nearer to its own data than to the truth.
    let inflation = windows as f64 / (windows - fit.rank) as f64;
    let misfit = |first: usize, count: usize| {
        let (known, future) = hankel.batch(first, count);
        ((future - &known * &fit.weights) * inflation, known)
    };
    let pulls: Vec<Matrix> = (0..blocks)
        .map(|block| (block * windows / blocks, (block + 1) * windows / blocks))
        .map(|(first, end)| misfit(first, end - first))
        .map(|(misfit, known)| misfit.tr_mul(&(known * &fit.influence)))
        .collect();

    let mut random = Random::new(seed, 0);
    let (mut spectral, mut row_sum) = (Vec::new(), Vec::new());
    for _ in 0..DRAWS {
        let mut shift = 0.0 * &fit.responses;
        (0..blocks).for_each(|_| shift += &pulls[random.index(blocks)]);
        let Model { g, free } = Model::new(&shift, hankel.record.outputs.width());
        let free = free + misfit(random.index(windows), 1).0.row(0).transpose();
        spectral.push(spectral_norm(&g).max(free.norm()));
        row_sum.push(row_sum_norm(&g).max(free.amax()));
    }
    let quantile = |mut sizes: Vec<f64>| {
        sizes.sort_by(f64::total_cmp);
        sizes[(COVERAGE * DRAWS as f64) as usize]
    };
    ModelError { spectral: quantile(spectral), row_sum: quantile(row_sum) }
}
