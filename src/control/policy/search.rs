//! The search over γ and τ. Every feasible pair is safe, so a poor search only costs performance.

use super::program::Program;
use crate::control::algebra::{row_sum_norm, spectral_norm};
use crate::problem::Matrix;
use crate::subproblem::Unsolved;

/// The interval of τ is narrowed to this share of its upper end.
const PRECISION: f64 = 5e-3;
/// A relative change of the bound that is not worth another step.
const SETTLED: f64 = 2e-6;
const MOST_STEPS: usize = 30;
const MOST_RISES: usize = 60;

pub struct Design {
    pub x: Matrix,
    /// Bounds on ‖X‖₂ and ‖X‖∞. Infinity where none is needed.
    pub gamma: f64,
    pub tau: f64,
    pub bound: f64,
}

/// Why a search found no design.
pub enum Obstacle {
    /// ε∞ tightens the limits too much, whatever τ is.
    RowSum,
    Other(Unsolved),
}

pub struct Search<'a> {
    pub program: &'a Program<'a>,
    /// The best X if the model were exact, with its cost.
    pub nominal: (&'a Matrix, f64),
    /// Where they are given.
    pub gamma: Option<f64>,
    pub tau: Option<f64>,
}

impl Search<'_> {
    pub fn run(&self) -> Result<Design, Obstacle> {
        let Program { plant, task, .. } = self.program;
        let has_limits = task.inputs.has_limits() || task.outputs.has_limits();
        if self.tau.is_some() || !has_limits || plant.error.row_sum == 0.0 {
            return self
                .best_at(self.tau.unwrap_or(f64::INFINITY), self.nominal.0)
                .map_err(Obstacle::Other);
        }
        let most = plant.error.row_sum.recip();
        let usual = row_sum_norm(self.nominal.0).min(most);
        let (mut low, first) =
            feasible_tau(self.program, PRECISION * usual).map_err(|unsolved| match unsolved {
                Unsolved::Infeasible => Obstacle::RowSum,
                Unsolved::Undecided => Obstacle::Other(unsolved),
            })?;

        // Upward in growing steps, until the bound stops falling.
        let mut step = 0.05 * first.max(usual);
        let (mut best, mut high) = (self.best_at(first, self.nominal.0), first);
        for _ in 0..MOST_STEPS {
            high = (high + step).min((high + most) / 2.0);
            step *= 2.0;
            match (self.best_at(high, best.as_ref().map_or(self.nominal.0, |best| &best.x)), &best)
            {
                (Ok(design), Ok(old)) if design.bound >= (1.0 - SETTLED) * old.bound => break,
                (Ok(design), _) => (low, best) = (best.map_or(low, |old| old.tau), Ok(design)),
                (Err(_), Ok(_)) => break,
                (Err(_), Err(_)) => {}
            }
        }

        // Golden sections around the best so far, if τ holds it back at all.
        const SECTION: f64 = 0.381_966;
        let mut best = best.map_err(Obstacle::Other)?;
        for _ in 0..MOST_STEPS {
            let is_slack = row_sum_norm(&best.x) < (1.0 - PRECISION) * best.tau;
            if high - low <= PRECISION * high || (is_slack && !self.is_pressed(&best)) {
                break;
            }
            let far = if high - best.tau > best.tau - low { high } else { low };
            let mut worse = best.tau + SECTION * (far - best.tau);
            if let Some(design) =
                self.best_at(worse, &best.x).ok().filter(|new| new.bound < best.bound)
            {
                worse = std::mem::replace(&mut best, design).tau;
            }
            *if worse < best.tau { &mut low } else { &mut high } = worse;
        }
        Ok(best)
    }

    /// Whether a limit, as tightened for the design's τ, is all but reached.
    fn is_pressed(&self, design: &Design) -> bool {
        let Program { plant, task, .. } = self.program;
        let [inputs, outputs] = plant.tubes(task, &design.x, design.tau);
        task.inputs.is_pressed(&inputs) || task.outputs.is_pressed(&outputs)
    }

    /// The best design for one τ. Each step makes γ an unknown of the program, priced at the rate
    /// at which it raises the bound, so that no γ is ever infeasible.
    fn best_at(&self, tau: f64, start: &Matrix) -> Result<Design, Unsolved> {
        let Program { plant, task, .. } = self.program;
        let design = |x: Matrix, least_gamma: f64| {
            let gamma = spectral_norm(&x).max(least_gamma);
            Design { bound: plant.cost_bound(task, &x, gamma), x, gamma, tau }
        };
        let bounded =
            |design: Design| design.bound.is_finite().then_some(design).ok_or(Unsolved::Infeasible);
        let epsilon = plant.error.spectral;
        if self.gamma.is_some() || epsilon == 0.0 {
            let gamma = self.gamma.unwrap_or(f64::INFINITY);
            return bounded(design(self.program.solve(gamma, tau)?, gamma));
        }

        let highest = 0.95 / epsilon;
        let mut gamma = spectral_norm(start).clamp(1e-12 * highest, 0.5 * highest);
        let mut steps: Vec<Design> = Vec::new();
        for _ in 0..MOST_STEPS {
            let last = steps.last().map_or(start, |design| &design.x);
            let next =
                design(self.program.step(last, gamma, plant.price(task, last, gamma), tau)?, 0.0);
            // Halfway, since the price soars as γ nears 1/ε₂.
            gamma = (gamma + next.gamma.min(highest)) / 2.0;
            let is_settled = steps
                .last()
                .is_some_and(|last| (last.bound - next.bound).abs() <= SETTLED * next.bound);
            let is_nominal = next.bound <= (1.0 + SETTLED) * self.nominal.1;
            steps.push(next);
            if is_settled || is_nominal {
                break;
            }
        }
        steps
            .into_iter()
            .min_by(|a, b| a.bound.total_cmp(&b.bound))
            .map_or(Err(Unsolved::Undecided), bounded)
    }
}

/// A τ below which none is feasible, and one that is. The feasible ones may be a narrow interval.
///
/// The limits tighten as τ grows. So τ ← the least ‖X‖∞ under them rises, and never passes a
/// feasible τ. It rises ever more slowly, and each step also tries just beyond where it is heading.
/// No trial is under `least_trial`, since τ = 0 leaves X no interior.
pub fn feasible_tau(program: &Program, least_trial: f64) -> Result<(f64, f64), Unsolved> {
    const CLEARANCE: f64 = 1.002;
    let most = program.plant.error.row_sum.recip();
    let (mut low, mut last_rise) = (program.least_row_sum(0.0)?, f64::INFINITY);
    for _ in 0..MOST_RISES {
        if low >= most {
            return Err(Unsolved::Infeasible);
        }
        let next = program.least_row_sum(low)?;
        let (rise, rate) = (next - low, (next - low) / last_rise);
        if rate < 1.0 {
            let trial = (next + 1.5 * rise * rate / (1.0 - rate)) * CLEARANCE.powi(4);
            let trial = trial.max(least_trial);
            let is_feasible = |least: f64| least * CLEARANCE <= trial;
            if trial < most && program.least_row_sum(trial).is_ok_and(is_feasible) {
                return Ok((next, trial));
            }
        }
        (low, last_rise) = (next, rise);
    }
    Err(Unsolved::Infeasible)
}
