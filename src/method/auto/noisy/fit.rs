//! A local quadratic for one function, fitted to old and new readings alike: (N4) and (N5).
//!
//! What a quadratic cannot follow grows with the cube of the distance, and counts as further noise.
//! So far sites weigh little, and a prediction far from the data is vague. A fit proves nothing.

use super::tuning::*;
use crate::problem::Random;
use crate::problem::{Matrix, Vector};
use crate::subproblem::{Posterior, dot, norm};

/// The mean of the readings at a step `u` from the centre, in scales.
pub struct Datum<'a> {
    pub u: &'a [f64],
    pub value: f64,
    /// Of the noise in `value`.
    pub variance: f64,
}

/// The typical sizes of a function's second and third order terms, over one scale.
#[derive(Clone, Copy, Debug)]
pub struct Hyperparameters {
    pub curvature: f64,
    pub remainder: f64,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub hyperparameters: Hyperparameters,
    posterior: Posterior,
    /// Of `features`. The value at the centre comes first, and the gradient next.
    coefficients: Vec<f64>,
    dimension: usize,
}

pub fn feature_count(dimension: usize) -> usize {
    features(&vec![0.0; dimension]).len()
}

/// The pairs of different variables whose product is a feature.
fn pairs(dimension: usize) -> impl Iterator<Item = (usize, usize)> {
    let coupled = if dimension <= MOST_COUPLED { dimension } else { 0 };
    (0..coupled).flat_map(|j| (0..j).map(move |k| (j, k)))
}

fn features(u: &[f64]) -> Vec<f64> {
    let mut features = Vec::with_capacity(2 + u.len() * (3 + u.len().min(MOST_COUPLED)) / 2);
    features.push(1.0);
    features.extend_from_slice(u);
    features.extend(u.iter().map(|u| u * u / 2.0));
    pairs(u.len()).for_each(|(j, k)| features.push(u[j] * u[k]));
    features
}

impl Hyperparameters {
    /// For a fit on which safety rests: new ground is often rougher than the old.
    pub fn inflated(self) -> Self {
        Self {
            curvature: CURVATURE_INFLATION * self.curvature,
            remainder: REMAINDER_INFLATION * self.remainder,
        }
    }

    /// The standard deviation of what the quadratic misses at `u`.
    pub fn at(self, u: &[f64]) -> f64 {
        let square = dot(u, u);
        let products =
            if u.len() > MOST_COUPLED { UNMODELLED_PRODUCTS * self.curvature } else { 0.0 };
        square * (products + self.remainder * square.sqrt())
    }
}

impl Fit {
    /// `data` begins with the centre's. `slope` is a generous size for the gradient.
    pub fn new(data: &[Datum], slope: f64, hyperparameters: Hyperparameters) -> Self {
        let (dimension, offset) = (data[0].u.len(), data[0].value);
        let priors = std::iter::repeat_n(slope, 1 + dimension)
            .chain(std::iter::repeat_n(hyperparameters.curvature, dimension))
            .chain(pairs(dimension).map(|_| hyperparameters.curvature / 2f64.sqrt()));
        let mut posterior = Posterior::prior(priors);
        for datum in data {
            let mut row = features(datum.u);
            row.push(datum.value - offset);
            let remainder = hyperparameters.at(datum.u);
            posterior.observe(&mut row, datum.variance + remainder * remainder);
        }
        let mut coefficients = posterior.mean();
        coefficients[0] += offset;
        Self { hyperparameters, posterior, coefficients, dimension }
    }

    /// Climbs from `hyperparameters` to the most plausible one. `presumed` is a pessimistic guess that
    /// stands until the data speak against it, and `least` is never undercut.
    pub fn tuned(
        data: &[Datum],
        slope: f64,
        hyperparameters: Hyperparameters,
        presumed: f64,
        least: f64,
    ) -> Self {
        let admitted = |Hyperparameters { curvature, remainder }| {
            let curvature = f64::max(curvature, least);
            Hyperparameters {
                curvature,
                remainder: f64::max(remainder, curvature / CURVATURE_PER_REMAINDER),
            }
        };
        let log_posterior = |fit: &Self| {
            let Hyperparameters { curvature, remainder } = fit.hyperparameters;
            let surprise = |size: f64| libm::log(size / presumed).abs();
            fit.posterior.evidence() - surprise(curvature) - surprise(remainder)
        };
        let mut best = Self::new(data, slope, admitted(hyperparameters));
        for [bend, rest] in [
            [1.0, HYPERPARAMETER_STEP],
            [1.0, 1.0 / HYPERPARAMETER_STEP],
            [HYPERPARAMETER_STEP, 1.0],
            [1.0 / HYPERPARAMETER_STEP, 1.0],
        ] {
            for _ in 0..MOST_HYPERPARAMETER_STEPS {
                let Hyperparameters { curvature, remainder } = best.hyperparameters;
                let next = admitted(Hyperparameters {
                    curvature: bend * curvature,
                    remainder: rest * remainder,
                });
                let is_new = next.curvature != curvature || next.remainder != remainder;
                let fit = is_new.then(|| Self::new(data, slope, next));
                match fit.filter(|fit| log_posterior(fit) > log_posterior(&best)) {
                    Some(fit) => best = fit,
                    None => break,
                }
            }
        }
        best
    }

    /// The value at the centre, and then the gradient.
    pub fn plane(&self) -> &[f64] {
        &self.coefficients[..=self.dimension]
    }

    pub fn gradient(&self) -> &[f64] {
        &self.plane()[1..]
    }

    pub fn hessian(&self) -> Matrix {
        let (squares, products) = self.coefficients[1 + self.dimension..].split_at(self.dimension);
        let mut hessian = Matrix::from_diagonal(&Vector::from_column_slice(squares));
        for ((j, k), &product) in pairs(self.dimension).zip(products) {
            (hessian[(j, k)], hessian[(k, j)]) = (product, product);
        }
        hessian
    }

    /// Two planes that the data allow as well as `plane`, on either side of it.
    pub fn draw_planes(&self, random: &mut Random) -> [Vec<f64>; 2] {
        let departure = self.posterior.departure(random);
        [1.0, -1.0]
            .map(|sign| self.plane().iter().zip(&departure).map(|(a, b)| a + sign * b).collect())
    }

    pub fn mean(&self, u: &[f64]) -> f64 {
        dot(&self.coefficients, &features(u))
    }

    /// The dot product of two results is the covariance of the quadratic at the two steps.
    pub fn whitened(&self, u: &[f64]) -> Vec<f64> {
        self.posterior.whiten(features(u))
    }

    /// The standard deviation of the true value at `u`.
    pub fn deviation(&self, u: &[f64]) -> f64 {
        norm(&[norm(&self.whitened(u)), self.hyperparameters.at(u)])
    }

    /// The mean and standard deviation of the true value where it has been measured.
    pub fn at_site(&self, datum: &Datum) -> (f64, f64) {
        let remainder = self.hyperparameters.at(datum.u);
        let pull = datum.variance / (datum.variance + remainder * remainder);
        let mean = datum.value + pull * (self.mean(datum.u) - datum.value);
        (mean, norm(&[pull.sqrt() * remainder, pull * norm(&self.whitened(datum.u))]))
    }
}
