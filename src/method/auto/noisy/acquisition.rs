//! The acquisition function (N9): what measuring a point is worth, in units of the objective. That is
//! the gain expected there, plus the share of the targets' gains that it would make safe or sure.

use super::back_off::BackOff;
use super::candidates::Candidate;
use super::features::Features;
use super::ground::{Departure, Gap};
use super::subproblem::Target;
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::problem::Vector;
use crate::safety::bound::affine;
use crate::subproblem::{Basis, dot, norm, sum_of};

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
    /// The bound is `deviations` times the root of the `variance`, the remainder's included.
    Fitted {
        whitened: Vec<f64>,
        variance: f64,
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
    penalty_at_centre: f64,
    /// The candidate in hand.
    at: Features,
}

fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

impl<'a> Acquisition<'a> {
    pub fn new(surrogate: &'a Surrogate<'a>, back_off: &'a BackOff, targets: &[Target]) -> Self {
        let (objective, share) = (&surrogate.fits[0], 1.0 / targets.len() as f64);
        let mut at = Features::at(targets[0].u.as_slice());
        let at_target = objective.whitened(&mut at).to_vec();
        let mut uncertainties = Vec::new();
        for (t, target) in targets.iter().enumerate().filter(|(_, target)| target.gain > 0.0) {
            let whitened =
                difference(objective.whitened(at.move_to(target.u.as_slice())), &at_target);
            let excess = norm(&whitened);
            if excess > 0.0 {
                let deviation = Posterior::fitted(whitened, 0.0, 1.0);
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
                .map(|target| surrogate.set.near.ground.departure(target.u.as_slice()))
                .collect(),
            at_centre: objective
                .whitened(at.move_to(surrogate.set.near.members[0].1.as_slice()))
                .to_vec(),
            penalty_at_centre: back_off.penalty(surrogate.fits, &mut at),
            at,
        }
    }

    /// If constraint i bars the way to a target. The stake is the share of the way that it bars.
    fn barrier(surrogate: &Surrogate, i: usize, t: usize, target: &Target) -> Option<Uncertainty> {
        let (fit, u) = (&surrogate.fits[i], target.u.as_slice());
        let excess = Some(surrogate.upper_bound_down_to(i, u, 0.0))
            .filter(|excess| *excess > 0.0 && excess.is_finite())?;
        let deviation = match surrogate.proof.basis(i).map(|basis| basis.clone()) {
            Some(basis) => Posterior::SetMembership { weights: basis.weights(&affine(u)), basis },
            None => Posterior::fitted(
                fit.whitened(&mut Features::at(u)).to_vec(),
                fit.hyperparameters.at(u),
                surrogate.confidence,
            ),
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

    /// The candidate's gain, and what each of `counts` readings there would teach.
    pub fn appraise(&mut self, candidate: &Candidate, counts: &[usize]) -> (f64, Vec<f64>) {
        self.at.move_to(candidate.u.as_slice());
        let gain = if candidate.site.is_none() { self.gain() } else { 0.0 };
        (gain, self.information_values(candidate.u.as_slice(), candidate.site, counts))
    }

    /// What one reading after the step `u`, or after its opposite, would teach if it were safe.
    pub fn information_at(&mut self, u: &Vector) -> f64 {
        let mut value = |u: &[f64]| {
            self.at.move_to(u);
            self.information_values(u, None, &[1])[0]
        };
        value(u.as_slice()).max(value((-u).as_slice()))
    }

    /// How much lower than at the centre the objective is fairly sure to be.
    fn gain(&mut self) -> f64 {
        let (fit, at) = (&self.surrogate.fits[0], &mut self.at);
        let relief = self.penalty_at_centre - self.back_off.penalty(self.surrogate.fits, at);
        let expected = relief + fit.plane()[0] - fit.mean(at);
        if expected <= 0.0 {
            return 0.0;
        }
        let square = sum_of(fit.whitened(at), &self.at_centre, |a, b| (a - b) * (a - b));
        let deviation = norm(&[square.sqrt(), fit.hyperparameters.at(at.step())]);
        (expected - GAIN_DEVIATIONS * deviation).max(0.0)
    }

    fn information_values(&mut self, u: &[f64], site: Option<usize>, counts: &[usize]) -> Vec<f64> {
        let (surrogate, set) = (self.surrogate, &self.surrogate.set);
        let site = site.map(|k| &set.data.sites[k]);
        let site = site.filter(|site| site.is_fresh(set.state.drift.due, set.state));
        let (k, had) =
            site.map_or((set.data.sites.len(), 0), |site| (site.number, site.mean.repeats));
        let gaps: Vec<Gap> =
            self.departures.iter().map(|target| set.near.ground.gap_with(target, u)).collect();
        let mut information_values = vec![0.0; counts.len()];
        let (mut vagueness, mut falls) = (Vec::new(), Vec::new());
        for uncertainties in
            self.uncertainties.chunk_by(|left, right| left.function == right.function)
        {
            let (i, fit) = (uncertainties[0].function, &surrogate.fits[uncertainties[0].function]);
            // For the slab program the width of the new slab, and for a fit the variance of the news.
            vagueness.clear();
            let here = if surrogate.proof.covers(i) {
                let [low, high] = surrogate.proof.remainder.range(i, u);
                let width = |n: &usize| 2.0 * set.state.site_error(i, k, had + n) + high - low;
                vagueness.extend(counts.iter().map(width));
                &self.at.of(fit.hyperparameters.terms)[..=u.len()]
            } else {
                let (here, remainder) = (fit.whitened(&mut self.at), fit.hyperparameters.at(u));
                let precision = |n: usize| {
                    if n == 0 { 0.0 } else { (set.variance(i, n) + remainder * remainder).recip() }
                };
                let (prior, before) = (dot(here, here), precision(had));
                vagueness
                    .extend(counts.iter().map(|n| prior + (precision(had + n) - before).recip()));
                here
            };
            for uncertainty in uncertainties {
                let expansion = uncertainty.expansion.map_or(0.0, |t| {
                    let wariness = &surrogate.wariness[i];
                    EXPANSION_WEIGHT
                        * (wariness.allowance(self.departures[t].gap) - wariness.allowance(gaps[t]))
                });
                uncertainty.deviation.falls(here, &vagueness, &mut falls);
                for (information, fall) in information_values.iter_mut().zip(&falls) {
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
    fn falls(&self, here: &[f64], vagueness: &[f64], falls: &mut Vec<f64>) {
        falls.clear();
        match self {
            Self::SetMembership { basis, weights } => {
                let narrowing = basis.narrowing(weights, here);
                falls.extend(vagueness.iter().map(|&width| narrowing(width)));
            }
            Self::Fitted { whitened, variance: before, deviations } => {
                let covariance = dot(whitened, here);
                let after = |variance: f64| (before - covariance / variance * covariance).max(0.0);
                let fall = |&variance: &f64| deviations * (before.sqrt() - after(variance).sqrt());
                falls.extend(vagueness.iter().map(fall));
            }
        }
    }

    fn fitted(whitened: Vec<f64>, remainder: f64, deviations: f64) -> Self {
        let variance = dot(&whitened, &whitened) + remainder * remainder;
        Self::Fitted { whitened, variance, deviations }
    }
}
