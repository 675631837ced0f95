//! What measuring a point is worth, in units of the objective: the gain expected there, plus the
//! share of the goals' gains that its reading would make safe or sure.

use super::berth::Berth;
use super::candidates::Candidate;
use super::envelope::Basis;
use super::outlook::{Outlook, affine};
use super::plan::Goal;
use crate::subproblem::{dot, norm};

/// Something at one goal that is in doubt.
struct Question {
    function: usize,
    /// What settling it would gain, and how far its bound must fall for that.
    stake: f64,
    excess: f64,
    doubt: Doubt,
}

enum Doubt {
    /// The bound is `deviations` times the norm of `spread` and `remainder`.
    Fitted {
        spread: Vec<f64>,
        remainder: f64,
        deviations: f64,
    },
    Enveloped {
        basis: Basis,
        weights: Vec<f64>,
    },
}

pub struct Appraiser<'a> {
    outlook: &'a Outlook<'a>,
    berth: &'a Berth,
    /// By ascending function.
    questions: Vec<Question>,
    /// The objective's spread at the centre.
    at_centre: Vec<f64>,
}

fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

impl<'a> Appraiser<'a> {
    pub fn new(outlook: &'a Outlook<'a>, berth: &'a Berth, goals: &[Goal]) -> Self {
        let (objective, share) = (&outlook.fits[0], 1.0 / goals.len() as f64);
        let at_goal = objective.spread(goals[0].u.as_slice());
        let mut questions = Vec::new();
        for goal in goals.iter().filter(|goal| goal.gain > 0.0) {
            let spread = difference(&objective.spread(goal.u.as_slice()), &at_goal);
            let excess = norm(&spread);
            if excess > 0.0 {
                let doubt = Doubt::Fitted { spread, remainder: 0.0, deviations: 1.0 };
                questions.push(Question {
                    function: 0,
                    stake: 2.0 * share * goal.regret.min(2.0 * excess),
                    excess,
                    doubt,
                });
            }
            let mut walls: Vec<Question> =
                outlook.constraints().filter_map(|i| Self::wall(outlook, i, goal)).collect();
            let barred = walls.iter().map(|wall| wall.stake).sum::<f64>().max(1.0);
            walls.iter_mut().for_each(|wall| wall.stake *= share * goal.gain / barred);
            questions.append(&mut walls);
        }
        questions.sort_by_key(|question| question.function);
        Self {
            outlook,
            berth,
            questions,
            at_centre: objective.spread(outlook.chart.members[0].1.as_slice()),
        }
    }

    /// If constraint i bars the way to a goal. The stake is the share of the way that it bars.
    fn wall(outlook: &Outlook, i: usize, goal: &Goal) -> Option<Question> {
        let (fit, u) = (&outlook.fits[i], goal.u.as_slice());
        let excess = Some(outlook.ceiling_down_to(i, u, 0.0))
            .filter(|excess| *excess > 0.0 && excess.is_finite())?;
        let doubt = match &outlook.envelopes[i] {
            Some(envelope) => {
                let basis = envelope.borrow().basis().clone();
                Doubt::Enveloped { weights: basis.weights(&affine(u)), basis }
            }
            None => Doubt::Fitted {
                spread: fit.spread(u),
                remainder: fit.roughness.at(u),
                deviations: outlook.confidence,
            },
        };
        let slack = (-outlook.ceiling(i, &vec![0.0; u.len()])).max(0.0);
        Some(Question { function: i, stake: excess / (excess + slack), excess, doubt })
    }

    /// How much lower than at the centre the objective is fairly sure to be.
    pub fn gain(&self, candidate: &Candidate) -> f64 {
        let (fit, u) = (&self.outlook.fits[0], candidate.u.as_slice());
        let doubt =
            norm(&[norm(&difference(&fit.spread(u), &self.at_centre)), fit.roughness.at(u)]);
        let penalty = |u: &[f64]| self.berth.penalty(&self.outlook.fits, u);
        let relief = penalty(&vec![0.0; u.len()]) - penalty(u);
        let gain = relief + fit.plane()[0] - fit.mean(u) - doubt / 2.0;
        if candidate.site.is_none() { gain.max(0.0) } else { 0.0 }
    }

    /// For each of `counts`, what that many readings at the candidate would teach.
    pub fn lessons(&self, candidate: &Candidate, counts: &[usize]) -> Vec<f64> {
        let (outlook, chart, u) = (self.outlook, &self.outlook.chart, candidate.u.as_slice());
        let k = candidate.site.unwrap_or(chart.ledger.sites.len());
        let had = candidate.site.map_or(0, |k| chart.ledger.sites[k].mean.repeats);
        let mut lessons = vec![0.0; counts.len()];
        for questions in self.questions.chunk_by(|left, right| left.function == right.function) {
            let (i, fit) = (questions[0].function, &outlook.fits[questions[0].function]);
            // For an envelope the width of the new slab, and for a fit the variance of the news.
            let (here, vagueness): (Vec<f64>, Vec<f64>) = if outlook.envelopes[i].is_some() {
                let [low, high] = outlook.bends.remainder(i, u);
                (
                    affine(u),
                    counts
                        .iter()
                        .map(|n| 2.0 * outlook.error(i, k, had + n) + high - low)
                        .collect(),
                )
            } else {
                let (here, remainder) = (fit.spread(u), fit.roughness.at(u));
                let precision = |n: usize| {
                    if n == 0 {
                        0.0
                    } else {
                        (chart.variance(i, n) + remainder * remainder).recip()
                    }
                };
                let variance =
                    |n: &usize| dot(&here, &here) + (precision(had + n) - precision(had)).recip();
                let variances = counts.iter().map(variance).collect();
                (here, variances)
            };
            for question in questions {
                for (lesson, fall) in
                    lessons.iter_mut().zip(question.doubt.falls(&here, &vagueness))
                {
                    *lesson += question.stake * (fall.max(0.0) / question.excess).min(1.0);
                }
            }
        }
        lessons
    }
}

impl Doubt {
    /// How far the bound would fall, for each vagueness of the news.
    fn falls(&self, here: &[f64], vagueness: &[f64]) -> Vec<f64> {
        match self {
            Self::Enveloped { basis, weights } => {
                let shares = basis.weights(here);
                vagueness.iter().map(|&width| basis.narrowing(weights, &shares, width)).collect()
            }
            Self::Fitted { spread, remainder, deviations } => {
                let (before, covariance) =
                    (dot(spread, spread) + remainder * remainder, dot(spread, here));
                let after = |variance: f64| (before - covariance / variance * covariance).max(0.0);
                vagueness
                    .iter()
                    .map(|&variance| deviations * (before.sqrt() - after(variance).sqrt()))
                    .collect()
            }
        }
    }
}
