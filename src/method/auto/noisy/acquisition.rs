//! The acquisition function (N9): what measuring a point is worth, in units of the objective. That is
//! the gain expected there, plus the share of the targets' gains that it would make safe or sure.

use super::back_off::BackOff;
use super::candidates::Candidate;
use super::ground::{Departure, Gap};
use super::subproblem::Target;
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::safety::bound::affine;
use crate::subproblem::{Basis, dot, norm};

/// Something at one target that is in doubt.
struct Uncertainty {
    function: usize,
    /// What settling it would gain, and how far its bound must fall for that.
    stake: f64,
    excess: f64,
    deviation: Posterior,
    /// The index of its target, if new ground on the way there would lower the bound too.
    expansion: Option<usize>,
}

enum Posterior {
    /// The bound is `deviations` times the norm of `spread` and `remainder`.
    Fitted {
        whitened: Vec<f64>,
        remainder: f64,
        deviations: f64,
    },
    SetMembership {
        basis: Basis,
        weights: Vec<f64>,
    },
}

pub struct Acquisition<'a> {
    surrogate: &'a Surrogate<'a>,
    back_off: &'a BackOff,
    /// By ascending function.
    uncertainties: Vec<Uncertainty>,
    /// For each target.
    departures: Vec<Departure>,
    /// The objective's spread at the centre.
    at_centre: Vec<f64>,
}

fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

impl<'a> Acquisition<'a> {
    pub fn new(surrogate: &'a Surrogate<'a>, back_off: &'a BackOff, targets: &[Target]) -> Self {
        let (objective, share) = (&surrogate.fits[0], 1.0 / targets.len() as f64);
        let at_target = objective.whitened(targets[0].u.as_slice());
        let mut uncertainties = Vec::new();
        for (t, target) in targets.iter().enumerate().filter(|(_, target)| target.gain > 0.0) {
            let whitened = difference(&objective.whitened(target.u.as_slice()), &at_target);
            let excess = norm(&whitened);
            if excess > 0.0 {
                let deviation = Posterior::Fitted { whitened, remainder: 0.0, deviations: 1.0 };
                uncertainties.push(Uncertainty {
                    function: 0,
                    stake: 2.0 * share * target.regret.min(2.0 * excess),
                    excess,
                    deviation,
                    expansion: None,
                });
            }
            let mut barriers: Vec<Uncertainty> = surrogate
                .working_set
                .iter()
                .copied()
                .filter(|&i| !surrogate.set.state.is_known(i))
                .filter_map(|i| Self::barrier(surrogate, i, t, target))
                .collect();
            let barred = barriers.iter().map(|barrier| barrier.stake).sum::<f64>().max(1.0);
            barriers.iter_mut().for_each(|barrier| barrier.stake *= share * target.gain / barred);
            uncertainties.append(&mut barriers);
        }
        uncertainties.sort_by_key(|uncertainty| uncertainty.function);
        Self {
            surrogate,
            back_off,
            uncertainties,
            departures: targets
                .iter()
                .map(|target| surrogate.set.ground.departure(target.u.as_slice()))
                .collect(),
            at_centre: objective.whitened(surrogate.set.members[0].1.as_slice()),
        }
    }

    /// If constraint i bars the way to a target. The stake is the share of the way that it bars.
    fn barrier(surrogate: &Surrogate, i: usize, t: usize, target: &Target) -> Option<Uncertainty> {
        let (fit, u) = (&surrogate.fits[i], target.u.as_slice());
        let excess = Some(surrogate.upper_bound_down_to(i, u, 0.0))
            .filter(|excess| *excess > 0.0 && excess.is_finite())?;
        let deviation = match surrogate.proof.basis(i).map(|basis| basis.clone()) {
            Some(basis) => Posterior::SetMembership { weights: basis.weights(&affine(u)), basis },
            None => Posterior::Fitted {
                whitened: fit.whitened(u),
                remainder: fit.hyperparameters.at(u),
                deviations: surrogate.confidence,
            },
        };
        let slack = (-surrogate.upper_bound(i, &vec![0.0; u.len()])).max(0.0);
        let expansion = (!surrogate.proof.covers(i)).then_some(t);
        Some(Uncertainty {
            function: i,
            stake: excess / (excess + slack),
            excess,
            deviation,
            expansion,
        })
    }

    /// How much lower than at the centre the objective is fairly sure to be.
    pub fn gain(&self, candidate: &Candidate) -> f64 {
        let (fit, u) = (&self.surrogate.fits[0], candidate.u.as_slice());
        let deviation = norm(&[
            norm(&difference(&fit.whitened(u), &self.at_centre)),
            fit.hyperparameters.at(u),
        ]);
        let penalty = |u: &[f64]| self.back_off.penalty(&self.surrogate.fits, u);
        let relief = penalty(&vec![0.0; u.len()]) - penalty(u);
        let gain = relief + fit.plane()[0] - fit.mean(u) - GAIN_DEVIATIONS * deviation;
        if candidate.site.is_none() { gain.max(0.0) } else { 0.0 }
    }

    /// For each of `counts`, what that many readings at the candidate would teach.
    pub fn information_values(&self, candidate: &Candidate, counts: &[usize]) -> Vec<f64> {
        let (surrogate, set, u) = (self.surrogate, &self.surrogate.set, candidate.u.as_slice());
        let site = candidate.site.map(|k| &set.data.sites[k]);
        let site = site.filter(|site| site.is_fresh(set.state.drift.due, set.state));
        let (k, had) =
            site.map_or((set.data.sites.len(), 0), |site| (site.number, site.mean.repeats));
        let gaps: Vec<Gap> =
            self.departures.iter().map(|target| set.ground.gap_with(target, u)).collect();
        let mut information_values = vec![0.0; counts.len()];
        for uncertainties in
            self.uncertainties.chunk_by(|left, right| left.function == right.function)
        {
            let (i, fit) = (uncertainties[0].function, &surrogate.fits[uncertainties[0].function]);
            // For the slab program the width of the new slab, and for a fit the variance of the news.
            let (here, vagueness): (Vec<f64>, Vec<f64>) = if surrogate.proof.covers(i) {
                let [low, high] = surrogate.proof.remainder.range(i, u);
                (
                    affine(u),
                    counts
                        .iter()
                        .map(|n| 2.0 * set.state.site_error(i, k, had + n) + high - low)
                        .collect(),
                )
            } else {
                let (here, remainder) = (fit.whitened(u), fit.hyperparameters.at(u));
                let precision = |n: usize| {
                    if n == 0 { 0.0 } else { (set.variance(i, n) + remainder * remainder).recip() }
                };
                let variance =
                    |n: &usize| dot(&here, &here) + (precision(had + n) - precision(had)).recip();
                let variances = counts.iter().map(variance).collect();
                (here, variances)
            };
            for uncertainty in uncertainties {
                let expansion = uncertainty.expansion.map_or(0.0, |t| {
                    let wariness = &surrogate.wariness[i];
                    EXPANSION_WEIGHT
                        * (wariness.allowance(self.departures[t].gap) - wariness.allowance(gaps[t]))
                });
                for (information, fall) in information_values
                    .iter_mut()
                    .zip(uncertainty.deviation.falls(&here, &vagueness))
                {
                    *information += uncertainty.stake
                        * ((fall.max(0.0) + expansion) / uncertainty.excess).min(1.0);
                }
            }
        }
        information_values
    }
}

impl Posterior {
    /// How far the bound would fall, for each vagueness of the news.
    fn falls(&self, here: &[f64], vagueness: &[f64]) -> Vec<f64> {
        match self {
            Self::SetMembership { basis, weights } => {
                let shares = basis.weights(here);
                vagueness.iter().map(|&width| basis.narrowing(weights, &shares, width)).collect()
            }
            Self::Fitted { whitened, remainder, deviations } => {
                let (before, covariance) =
                    (dot(whitened, whitened) + remainder * remainder, dot(whitened, here));
                let after = |variance: f64| (before - covariance / variance * covariance).max(0.0);
                vagueness
                    .iter()
                    .map(|&variance| deviations * (before.sqrt() - after(variance).sqrt()))
                    .collect()
            }
        }
    }
}
