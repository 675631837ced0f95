use serde::{Deserialize, Serialize};

use crate::problem::wording::rounded;
use crate::problem::{Error, PerFunction, Problem, Sample, Vector};

/// How far noise may move a reading or a mean of readings, all through a run, but for its risk.
///
/// Noise is taken to be sub-Gaussian with mean 0, and independent from sample to sample. A mean of
/// n readings then misses by more than zσ/√n with probability at most 2 exp(-z²/2), provided that n
/// was fixed before the first of them. The risk is shared evenly among all such events.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Noise {
    /// σ for each function, the objective first.
    pub sigma: Vector,
    /// As the user gave them. Repeats that contradict one replace it by an estimate.
    given: Vector,
    /// The user has said how much noise there is, if only that there is none.
    pub is_stated: bool,
    risk: f64,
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
        let z = (2.0 * (libm::log(2.0 * events) - libm::log(risk))).sqrt();
        let is_stated = problem.noise != PerFunction::Unknown;
        Ok(Self { given: sigma.clone(), sigma, is_stated, risk, z })
    }

    pub fn risk(&self) -> f64 {
        self.risk
    }

    /// An even share of the risk for each noisy constraint.
    pub fn risk_per_constraint(&self) -> f64 {
        self.risk / self.sigma.iter().skip(1).filter(|sigma| **sigma > 0.0).count().max(1) as f64
    }

    pub fn given(&self, i: usize) -> f64 {
        self.given[i]
    }

    pub fn is_estimated(&self, i: usize) -> bool {
        self.sigma[i] > self.given[i]
    }

    /// Function i scatters by more than was given, and about this much.
    pub fn estimate(&mut self, i: usize, sigma: f64) {
        self.sigma[i] = sigma.max(self.given[i].next_up());
    }

    /// A sentence on the functions whose noise had to be estimated.
    pub fn warning(&self, problem: &Problem) -> Option<String> {
        let estimated: Vec<usize> =
            (0..self.sigma.len()).filter(|&i| self.is_estimated(i)).collect();
        let phrase =
            |&i: &usize| format!("{} for {}", rounded(self.sigma[i]), problem.function_label(i));
        let mut list: Vec<String> = estimated.iter().take(5).map(phrase).collect();
        list.extend((estimated.len() > list.len()).then(|| "and more".into()));
        let finding =
            if self.is_stated { "scatter by more than the noise given" } else { "scatter" };
        (!list.is_empty())
            .then(|| format!("Repeated readings {finding}. Allowing {}.", list.join(", ")))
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
