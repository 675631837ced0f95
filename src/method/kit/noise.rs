use serde::{Deserialize, Serialize};

use crate::problem::{Error, Problem, Sample, Vector};

/// How far noise may move a reading or a mean of readings, all through a run, but for its risk.
///
/// Noise is taken to be sub-Gaussian with mean 0, and independent from sample to sample. A mean of
/// n readings then misses by more than zσ/√n with probability at most 2 exp(-z²/2), provided that n
/// was fixed before the first of them. The risk is shared evenly among all such events.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Noise {
    /// σ for each function, the objective first.
    pub sigma: Vector,
    z: f64,
}

impl Noise {
    pub fn new(
        problem: &Problem,
        constraints: usize,
        risk: f64,
        budget: usize,
    ) -> Result<Self, Error> {
        let sigmas = problem.noise.spread("noise", constraints)?;
        let sigma = Vector::from_iterator(sigmas.len(), sigmas.iter().map(|s| s.unwrap_or(0.0)));
        let noisy = sigma.iter().filter(|sigma| **sigma > 0.0).count().max(1);
        // Every reading, and a mean for at most every second one.
        let events = 1.5 * budget as f64 * noisy as f64;
        Ok(Self { sigma, z: (2.0 * (libm::log(2.0 * events) - libm::log(risk))).sqrt() })
    }

    pub fn is_present(&self) -> bool {
        self.sigma.iter().any(|sigma| *sigma > 0.0)
    }

    /// A bound on the noise in a mean of `repeats` readings of function i.
    pub fn bound(&self, i: usize, repeats: usize) -> f64 {
        self.z * self.sigma[i] / (repeats as f64).sqrt()
    }

    /// The constraints that `sample` violates by more than noise explains.
    pub fn violations<'a>(&'a self, sample: &'a Sample) -> impl Iterator<Item = usize> + 'a {
        (1..sample.f.len()).filter(|&i| sample.f[i] > self.bound(i, sample.repeats))
    }
}
