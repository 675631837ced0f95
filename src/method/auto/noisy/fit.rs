//! A local quadratic for one function, fitted to old and new readings alike: (N4) and (N5).
//!
//! What a quadratic cannot follow grows with the cube of the distance, and counts as further noise.
//! So far sites weigh little, and a prediction far from the data is vague. A fit proves nothing.

use super::tuning::*;
use crate::problem::{Matrix, Random};
use crate::subproblem::{Posterior, dot, norm};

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

/// The highest terms of a fit. What it leaves out counts toward its remainder.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Terms {
    #[default]
    Linear,
    Squares,
    Products,
}

/// The typical sizes of a function's second and third order terms, over one scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hyperparameters {
    pub terms: Terms,
    pub curvature: f64,
    pub remainder: f64,
    /// And of its second order term in time, (N12). 0 if it does not drift.
    pub wander: f64,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub hyperparameters: Hyperparameters,
    posterior: Posterior,
    /// Of `features`. The value at the centre comes first, and the gradient next. That of the age
    /// is last, if the function drifts.
    coefficients: Vec<f64>,
    dimension: usize,
    drifts: bool,
}

impl Terms {
    pub fn count(self, dimension: usize) -> usize {
        1 + dimension
            + self.squares(dimension)
            + self.coupled(dimension) * dimension.saturating_sub(1) / 2
    }

    fn squares(self, dimension: usize) -> usize {
        if self == Self::Linear { 0 } else { dimension }
    }

    fn coupled(self, dimension: usize) -> usize {
        if self == Self::Products { dimension } else { 0 }
    }

    /// The pairs of different variables whose product is a feature.
    fn pairs(self, dimension: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..self.coupled(dimension)).flat_map(|j| (0..j).map(move |k| (j, k)))
    }

    /// With room for the age and the value.
    fn features(self, u: &[f64]) -> Vec<f64> {
        let mut features = Vec::with_capacity(self.count(u.len()) + 2);
        features.push(1.0);
        features.extend_from_slice(u);
        features.extend(u[..self.squares(u.len())].iter().map(|u| u * u / 2.0));
        self.pairs(u.len()).for_each(|(j, k)| features.push(u[j] * u[k]));
        features
    }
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

impl Fit {
    /// `data` begins with the centre's. The fit is for the time of the next sample.
    pub fn new(data: &[Datum], slopes: Slopes, hyperparameters: Hyperparameters) -> Self {
        let (dimension, offset, drifts) = (data[0].u.len(), data[0].value, slopes.in_time > 0.0);
        let terms = hyperparameters.terms;
        let priors = std::iter::repeat_n(slopes.in_space, 1 + dimension)
            .chain(std::iter::repeat_n(hyperparameters.curvature, terms.squares(dimension)))
            .chain(terms.pairs(dimension).map(|_| hyperparameters.curvature / 2f64.sqrt()))
            .chain(drifts.then_some(slopes.in_time));
        let mut posterior = Posterior::prior(priors);
        for datum in data {
            let mut row = terms.features(datum.u);
            row.extend(drifts.then_some(datum.age));
            row.push(datum.value - offset);
            let remainder = hyperparameters.at(datum.u);
            posterior.observe(&mut row, hyperparameters.blur(datum) + remainder * remainder);
        }
        let mut coefficients = posterior.mean();
        coefficients[0] += offset;
        Self { hyperparameters, posterior, coefficients, dimension, drifts }
    }

    /// The Taylor polynomial of a function that is known, so that nothing is in doubt.
    pub fn known(value: f64, gradient: &[f64], hessian: &Matrix, terms: Terms) -> Self {
        let dimension = gradient.len();
        let mut coefficients = [&[value], gradient, hessian.diagonal().as_slice()].concat();
        coefficients.extend(terms.pairs(dimension).map(|(j, k)| hessian[(j, k)]));
        let posterior = Posterior::prior(std::iter::repeat_n(0.0, coefficients.len()));
        let hyperparameters = Hyperparameters { terms, ..Hyperparameters::default() };
        Self { hyperparameters, posterior, coefficients, dimension, drifts: false }
    }

    /// Climbs from `start` to the most plausible hyperparameters. `presumed` is a pessimistic guess
    /// that stands until the data speak against it, and `least` is never undercut.
    pub fn tuned(
        data: &[Datum],
        slopes: Slopes,
        start: Hyperparameters,
        presumed: Hyperparameters,
        least: Hyperparameters,
    ) -> Self {
        let admitted = |[curvature, remainder, wander]: [f64; 3]| {
            let curvature = curvature.max(least.curvature);
            let remainder = remainder.max(curvature / CURVATURE_PER_REMAINDER);
            Hyperparameters { curvature, remainder, wander: wander.max(least.wander), ..presumed }
        };
        let log_posterior = |fit: &Self| {
            let sizes = fit.hyperparameters.sizes().into_iter().zip(presumed.sizes());
            let surprises = sizes.filter(|(_, presumed)| *presumed > 0.0);
            surprises.fold(fit.posterior.evidence(), |sum, (size, presumed)| {
                sum - libm::log(size / presumed).abs()
            })
        };
        let mut best = Self::new(data, slopes, admitted(start.sizes()));
        for (k, factor) in [1, 0, 2]
            .into_iter()
            .flat_map(|k| [(k, HYPERPARAMETER_STEP), (k, 1.0 / HYPERPARAMETER_STEP)])
        {
            for _ in 0..MOST_HYPERPARAMETER_STEPS {
                let mut sizes = best.hyperparameters.sizes();
                sizes[k] *= factor;
                let next = admitted(sizes);
                let fit = (next != best.hyperparameters).then(|| Self::new(data, slopes, next));
                match fit.filter(|fit| log_posterior(fit) > log_posterior(&best)) {
                    Some(fit) => best = fit,
                    None => break,
                }
            }
        }
        best
    }

    fn features(&self, u: &[f64], age: f64) -> Vec<f64> {
        let mut features = self.hyperparameters.terms.features(u);
        features.extend(self.drifts.then_some(age));
        features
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

    pub fn mean(&self, u: &[f64]) -> f64 {
        dot(&self.coefficients, &self.features(u, 0.0))
    }

    /// The dot product of two results is the covariance of the quadratic at the two steps.
    pub fn whitened(&self, u: &[f64]) -> Vec<f64> {
        self.posterior.whiten(self.features(u, 0.0))
    }

    /// The standard deviation of the true value at `u`.
    pub fn deviation(&self, u: &[f64]) -> f64 {
        norm(&[norm(&self.whitened(u)), self.hyperparameters.at(u)])
    }

    /// The mean and standard deviation of the true value now, where it has been measured.
    pub fn at_site(&self, datum: &Datum) -> (f64, f64) {
        let (remainder, blur) =
            (self.hyperparameters.at(datum.u), self.hyperparameters.blur(datum));
        let pull = blur / (blur + remainder * remainder);
        // The datum, moved on to the present, is pulled toward the quadratic.
        let mut weights: Vec<f64> = self
            .hyperparameters
            .terms
            .features(datum.u)
            .iter()
            .map(|feature| pull * feature)
            .collect();
        weights.extend(self.drifts.then_some(-(1.0 - pull) * datum.age));
        let mean = (1.0 - pull) * datum.value + dot(&self.coefficients, &weights);
        (mean, norm(&[pull.sqrt() * remainder, norm(&self.posterior.whiten(weights))]))
    }
}
