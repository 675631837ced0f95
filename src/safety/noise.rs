use serde::{Deserialize, Serialize};

use crate::problem::wording::rounded;
use crate::problem::{Error, PerFunction, Sample, Vector};
use crate::transform::Transform;

/// ρ of Robbins's mixture. A small one favours means of few readings.
const MIXTURE: f64 = 0.1;
/// The first so many sites share half of the risk.
const EARLY_SITES: f64 = 20.0;
/// Repeats refute a true σ with a probability below e to minus this, each time they are looked at.
const SIGNIFICANCE: f64 = 14.0;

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
    /// The readings repeat exactly, but are coarse. σ is then a hard bound, which no mean improves on.
    pub is_repeatable: bool,
    risk: f64,
    z: f64,
}

impl Noise {
    pub fn new(transform: &Transform, functions: usize) -> Result<Self, Error> {
        let (spec, budget) = (&transform.spec, transform.spec.budget(transform.free.len()));
        let (sigmas, risk) = (transform.spread("noise", &spec.noise, functions)?, spec.risk);
        let sigma = Vector::from_iterator(sigmas.len(), sigmas.iter().map(|s| s.unwrap_or(0.0)));
        let noisy = sigma.iter().filter(|sigma| **sigma > 0.0).count().max(1);
        // Every reading, and a mean for at most every second one.
        let events = 1.5 * budget as f64 * noisy as f64;
        let z = (2.0 * (libm::log(2.0 * events) - libm::log(risk))).sqrt();
        let is_stated = spec.noise != PerFunction::Unknown;
        Ok(Self { given: sigma.clone(), sigma, is_stated, is_repeatable: false, risk, z })
    }

    pub fn risk(&self) -> f64 {
        self.risk
    }

    /// How many σ the mean of n readings at the k-th distinct point is off at most: (N1).
    ///
    /// Robbins's bound holds for every n at once, however n comes to be chosen. It fails with the
    /// probability `share`, and the shares of all points and constraints add up to the risk.
    pub fn deviations(&self, k: usize, n: usize) -> f64 {
        if self.is_repeatable {
            return 1.0;
        }
        let noisy = self.sigma.iter().skip(1).filter(|sigma| **sigma > 0.0).count().max(1);
        let (place, n) = (k as f64 + EARLY_SITES, n as f64);
        let share = self.risk / noisy as f64 * EARLY_SITES / (place * (place + 1.0));
        ((n + MIXTURE) * (libm::log(1.0 + n / MIXTURE) - 2.0 * libm::log(share))).sqrt() / n
    }

    pub fn given(&self, i: usize) -> f64 {
        self.given[i]
    }

    pub fn is_estimated(&self, i: usize) -> bool {
        self.sigma[i] > self.given[i]
    }

    /// Whether `repeats` readings of function i, whose squared distances from their means sum to
    /// `scatter`, contradict its given σ by Laurent and Massart's bound on χ² (2000).
    pub fn is_refuted_by(&self, i: usize, scatter: f64, repeats: usize, rounding: f64) -> bool {
        let count = repeats as f64;
        let most = count + 2.0 * (count * SIGNIFICANCE).sqrt() + 2.0 * SIGNIFICANCE;
        let allowed = self.given[i] + 10.0 * rounding;
        scatter > most * allowed * allowed
    }

    /// If they do, replaces σ by a generous estimate.
    pub fn check(&mut self, i: usize, scatter: f64, repeats: usize, rounding: f64) {
        let count = repeats as f64;
        if self.is_repeatable && scatter == 0.0 {
            return;
        }
        if self.is_refuted_by(i, scatter, repeats, rounding) || self.is_estimated(i) {
            self.is_repeatable = false;
            let estimate = (scatter / count).sqrt() * (1.0 + 1.5 / count.sqrt());
            self.sigma[i] = estimate.max(self.given[i].next_up());
        }
    }

    /// It was drift that seemed to contradict σ of function i.
    pub fn restore_given(&mut self, i: usize) {
        self.sigma[i] = self.given[i];
    }

    pub fn bound_by(&mut self, i: usize, error: f64) {
        self.sigma[i] = error.max(self.given[i].next_up());
    }

    /// A sentence on the functions whose noise had to be estimated.
    pub fn warning(&self, transform: &Transform) -> Option<String> {
        let estimated: Vec<usize> =
            (0..self.sigma.len()).filter(|&i| self.is_estimated(i)).collect();
        let phrase =
            |&i: &usize| format!("{} for {}", rounded(self.sigma[i]), transform.function_label(i));
        let mut list: Vec<String> = estimated.iter().take(5).map(phrase).collect();
        list.extend((estimated.len() > list.len()).then(|| "and more".into()));
        let finding = match (self.is_repeatable, self.is_stated) {
            (true, _) => {
                "The readings are coarse, as if printed with few digits or solved to a tolerance"
            }
            (_, true) => "Repeated readings scatter by more than the noise given",
            _ => "Repeated readings scatter",
        };
        (!list.is_empty()).then(|| format!("{finding}. Allowing {}.", list.join(", ")))
    }

    pub fn is_present(&self) -> bool {
        self.sigma.iter().any(|sigma| *sigma > 0.0)
    }

    /// A bound on the noise in a mean of `repeats` readings of function i.
    pub fn bound(&self, i: usize, repeats: usize) -> f64 {
        if self.is_repeatable || self.sigma[i] == 0.0 {
            self.sigma[i]
        } else {
            self.z * self.sigma[i] / (repeats as f64).sqrt()
        }
    }

    /// The constraints that `sample` violates by more than noise explains.
    pub fn violations<'a>(&'a self, sample: &'a Sample) -> impl Iterator<Item = usize> + 'a {
        (1..sample.f.len()).filter(|&i| sample.f[i] > self.bound(i, sample.repeats))
    }
}
