//! A local quadratic for one function, fitted to old and new readings alike: (N4) and (N5).
//!
//! What a quadratic cannot follow grows with the cube of the distance, and counts as further noise.
//! So far sites weigh little, and a prediction far from the data is vague. A fit proves nothing.

use serde::{Deserialize, Serialize};

use super::features::{Features, Terms};
use super::tuning::*;
use crate::problem::{Matrix, Random};
use crate::subproblem::{Evidence, Posterior, dot, norm, sum_of};

/// The mean of the readings at a step `u` from the centre, in scales.
pub struct Datum<'a> {
    pub u: &'a [f64],
    pub value: f64,
    /// Of the noise in `value`.
    pub variance: f64,
    /// The time from it to the next sample.
    pub age: f64,
}

/// The prior standard deviations of a function's gradient, and of its change per unit of time.
#[derive(Clone, Copy)]
pub struct Slopes {
    pub in_space: f64,
    pub in_time: f64,
}

/// The typical sizes of a function's second and third order terms, over one scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Hyperparameters {
    pub terms: Terms,
    pub curvature: f64,
    pub remainder: f64,
    /// And of its second order term in time, (N12). 0 if it does not drift.
    pub wander: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fit {
    pub hyperparameters: Hyperparameters,
    posterior: Posterior,
    /// Of the features. The value at the centre comes first, and the gradient next. That of the age
    /// is last, if the function drifts.
    coefficients: Vec<f64>,
    dimension: usize,
    drifts: bool,
}

/// One function's data, as the rows of a regression.
pub struct Regression<'a> {
    /// They begin with the centre's.
    data: &'a [Datum<'a>],
    slopes: Slopes,
    terms: Terms,
    /// The features of each datum, its age if the function drifts, and its rise from the centre's.
    rows: Vec<f64>,
}

impl Hyperparameters {
    fn sizes(self) -> [f64; 3] {
        [self.curvature, self.remainder, self.wander]
    }

    /// For a fit on which safety rests: new ground is often rougher than the old.
    pub fn inflated(self) -> Self {
        Self {
            curvature: CURVATURE_INFLATION * self.curvature,
            remainder: REMAINDER_INFLATION * self.remainder,
            ..self
        }
    }

    /// The standard deviation of what the quadratic misses at `u`.
    pub fn at(self, u: &[f64]) -> f64 {
        let square = dot(u, u);
        let left_out = match self.terms {
            Terms::Linear => 0.5,
            Terms::Squares => UNMODELLED_PRODUCTS,
            Terms::Products => 0.0,
        };
        square * (left_out * self.curvature + self.remainder * square.sqrt())
    }

    /// The variance of a datum about the function's true value, moved on at a steady rate.
    fn blur(self, datum: &Datum) -> f64 {
        datum.variance + (self.wander * datum.age * datum.age).powi(2)
    }
}

impl<'a> Regression<'a> {
    pub fn new(data: &'a [Datum<'a>], slopes: Slopes, terms: Terms) -> Self {
        let mut rows = Vec::with_capacity(data.len() * (terms.count(data[0].u.len()) + 2));
        for datum in data {
            terms.append(datum.u, &mut rows);
            rows.extend((slopes.in_time > 0.0).then_some(datum.age));
            rows.push(datum.value - data[0].value);
        }
        Self { data, slopes, terms, rows }
    }

    /// Of the coefficients, before any datum.
    fn precisions(&self, curvature: f64) -> Vec<f64> {
        let (dimension, Slopes { in_space, in_time }) = (self.data[0].u.len(), self.slopes);
        let mut precisions = Vec::with_capacity(self.terms.count(dimension) + 1);
        for (count, deviation) in [
            (1 + dimension, in_space),
            (self.terms.squares(dimension), curvature),
            (self.terms.products(dimension), curvature / 2f64.sqrt()),
            (usize::from(in_time > 0.0), in_time),
        ] {
            precisions.resize(precisions.len() + count, (deviation * deviation).recip());
        }
        precisions
    }

    fn variances(&self, hyperparameters: Hyperparameters) -> Vec<f64> {
        let variance = |datum: &Datum| {
            let remainder = hyperparameters.at(datum.u);
            hyperparameters.blur(datum) + remainder * remainder
        };
        self.data.iter().map(variance).collect()
    }

    /// It is for the time of the next sample.
    pub fn fit(&self, hyperparameters: Hyperparameters) -> Fit {
        let precisions = self.precisions(hyperparameters.curvature);
        let posterior = Posterior::new(precisions, &self.rows, &self.variances(hyperparameters));
        let mut coefficients = posterior.mean();
        coefficients[0] += self.data[0].value;
        let (dimension, drifts) = (self.data[0].u.len(), self.slopes.in_time > 0.0);
        Fit { hyperparameters, posterior, coefficients, dimension, drifts }
    }

    /// Climbs from `start` to the most plausible hyperparameters. `presumed` is a pessimistic guess
    /// that stands until the data speak against it, and `least` is never undercut.
    pub fn tune(
        &self,
        start: Hyperparameters,
        presumed: Hyperparameters,
        least: Hyperparameters,
    ) -> Hyperparameters {
        let admitted = |[curvature, remainder, wander]: [f64; 3]| {
            let curvature = curvature.max(least.curvature);
            let remainder = remainder.max(curvature / CURVATURE_PER_REMAINDER);
            Hyperparameters { curvature, remainder, wander: wander.max(least.wander), ..presumed }
        };
        let mut evidence = Evidence::new(&self.rows, self.rows.len() / self.data.len());
        let mut log_posterior = |tried: Hyperparameters| {
            let evidence = evidence.of(self.precisions(tried.curvature), self.variances(tried));
            let sizes = tried.sizes().into_iter().zip(presumed.sizes());
            let surprises = sizes.filter(|(_, presumed)| *presumed > 0.0);
            surprises.fold(evidence, |sum, (size, presumed)| sum - libm::log(size / presumed).abs())
        };
        let mut best = admitted(start.sizes());
        let mut highest = log_posterior(best);
        for (k, factor) in [1, 0, 2]
            .into_iter()
            .flat_map(|k| [(k, HYPERPARAMETER_STEP), (k, 1.0 / HYPERPARAMETER_STEP)])
        {
            for _ in 0..MOST_HYPERPARAMETER_STEPS {
                let mut sizes = best.sizes();
                sizes[k] *= factor;
                let next = admitted(sizes);
                match (next != best).then(|| log_posterior(next)).filter(|value| *value > highest) {
                    Some(value) => (best, highest) = (next, value),
                    None => break,
                }
            }
        }
        best
    }
}

impl Fit {
    /// The Taylor polynomial of a function that is known, so that nothing is in doubt.
    pub fn known(value: f64, gradient: &[f64], hessian: &Matrix, terms: Terms) -> Self {
        let dimension = gradient.len();
        let mut coefficients = [&[value], gradient, hessian.diagonal().as_slice()].concat();
        coefficients.extend(terms.pairs(dimension).map(|(j, k)| hessian[(j, k)]));
        let posterior = Posterior::new(vec![f64::INFINITY; coefficients.len()], &[], &[]);
        let hyperparameters = Hyperparameters { terms, ..Hyperparameters::default() };
        Self { hyperparameters, posterior, coefficients, dimension, drifts: false }
    }

    fn features<'a>(&self, at: &'a mut Features) -> &'a [f64] {
        &at.of(self.hyperparameters.terms)[..self.coefficients.len()]
    }

    /// The value at the centre, and then the gradient.
    pub fn plane(&self) -> &[f64] {
        &self.coefficients[..=self.dimension]
    }

    pub fn gradient(&self) -> &[f64] {
        &self.plane()[1..]
    }

    pub fn hessian(&self) -> Matrix {
        let (terms, size) = (self.hyperparameters.terms, self.dimension);
        let places = (0..terms.squares(size)).map(|j| (j, j)).chain(terms.pairs(size));
        let mut hessian = Matrix::zeros(size, size);
        for ((j, k), &entry) in places.zip(&self.coefficients[1 + size..]) {
            (hessian[(j, k)], hessian[(k, j)]) = (entry, entry);
        }
        hessian
    }

    /// Two planes that the data allow as well as `plane`, on either side of it.
    pub fn draw_planes(&self, random: &mut Random) -> [Vec<f64>; 2] {
        let departure = self.posterior.departure(random);
        [1.0, -1.0]
            .map(|sign| self.plane().iter().zip(&departure).map(|(a, b)| a + sign * b).collect())
    }

    pub fn mean(&self, at: &mut Features) -> f64 {
        dot(&self.coefficients, self.features(at))
    }

    /// The dot product of two results is the covariance of the quadratic at the two steps.
    pub fn whitened<'a>(&self, at: &'a mut Features) -> &'a [f64] {
        let features = &mut at.copy_of(self.hyperparameters.terms)[..self.coefficients.len()];
        self.posterior.whiten(features);
        features
    }

    /// The standard deviation of the true value.
    pub fn deviation(&self, at: &mut Features) -> f64 {
        norm(&[norm(self.whitened(at)), self.hyperparameters.at(at.step())])
    }

    /// The standard deviation of each coefficient.
    pub fn spreads(&self) -> Vec<f64> {
        self.posterior.deviations()
    }

    /// More than `deviation`, by the triangle inequality on the `spreads`, and far quicker.
    pub fn most_deviation(&self, spreads: &[f64], at: &mut Features) -> f64 {
        let sum = sum_of(spreads, self.features(at), |spread, feature| spread * feature.abs());
        (1.0 + 1e-6) * norm(&[sum, self.hyperparameters.at(at.step())])
    }

    /// The mean and standard deviation of the true value now, where it has been measured.
    pub fn at_site(&self, datum: &Datum) -> (f64, f64) {
        let (remainder, blur) =
            (self.hyperparameters.at(datum.u), self.hyperparameters.blur(datum));
        let pull = blur / (blur + remainder * remainder);
        // The datum, moved on to the present, is pulled toward the quadratic.
        let mut weights = Vec::with_capacity(self.coefficients.len());
        self.hyperparameters.terms.append(datum.u, &mut weights);
        weights.iter_mut().for_each(|feature| *feature *= pull);
        weights.extend(self.drifts.then_some(-(1.0 - pull) * datum.age));
        let mean = (1.0 - pull) * datum.value + dot(&self.coefficients, &weights);
        self.posterior.whiten(&mut weights);
        (mean, norm(&[pull.sqrt() * remainder, norm(&weights)]))
    }
}
