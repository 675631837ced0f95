//! Where to head: the optimum of a quadratic model of the problem, held back from curved walls.

use serde::{Deserialize, Serialize};

use super::knowledge::Knowledge;
use crate::method::kit::{Context, Source};
use crate::problem::{Matrix, SortByValue, Vector};
use crate::subproblem::{BallQcqp, Balls, Metric};

/// The least share of a step's gain that may be spent on staying clear of walls.
const HELD_BACK: f64 = 0.15;
/// The objective keeps this share of the Lagrangian's curvature, so that the model stays convex.
const LEAST_OBJECTIVE_SHARE: f64 = 0.02;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub step: Vector,
    /// The objective's 1, then the multipliers.
    pub weights: Vector,
    /// The fall in the objective that the model expects with no wall held back.
    pub gain: f64,
    /// The slack to leave to each function at the end of the step.
    pub reserves: Vector,
}

/// The model in coordinates where the Lagrangian's Hessian is the identity. If each function's
/// Hessian is taken as the multiple of that which is right along the step, the model is a ball QCQP.
struct Subproblem<'a> {
    context: &'a Context,
    scales: &'a Vector,
    metric: Metric,
    objective_gradient: Vector,
    /// The constraints, then `sides`.
    balls: Balls,
    /// The bounds and the trust region: (variable, sign, value at the iterate).
    sides: Vec<(usize, f64, f64)>,
    /// Each function's Hessian as a multiple of the Lagrangian's.
    shares: Vector,
    memory: Memory,
}

/// What one subproblem hands to the next: the solver's buffers, and its warm start.
#[derive(Default)]
struct Memory {
    solver: BallQcqp,
    duals: Vec<f64>,
}

struct Solution {
    step: Vector,
    weights: Vector,
    gain: f64,
    /// step'B step
    square: f64,
}

impl<'a> Subproblem<'a> {
    fn new(
        hessian: &Matrix,
        known: &'a Knowledge,
        context: &'a Context,
        memory: Memory,
    ) -> Option<Self> {
        let (scales, x) = (&known.scales.lengths, &context.iterate.x);
        let metric = Metric::new(hessian)?;
        let mut balls = Balls::with_capacity(x.len(), known.weights.len() + 2 * x.len());
        let mut gradient = Vector::zeros(x.len());
        for i in context.constraints() {
            gradient.copy_from(&known.slopes.best.column(i));
            gradient.component_mul_assign(scales);
            metric.convert(&mut gradient);
            balls.push(gradient.as_slice(), 0.0, 0.0);
        }
        let mut sides = Vec::with_capacity(2 * x.len());
        for j in 0..x.len() {
            gradient.fill(0.0);
            gradient[j] = scales[j];
            metric.convert(&mut gradient);
            let (lower, upper) = (context.bounds.lower[j], context.bounds.upper[j]);
            for (sign, value) in [(-1.0, lower - x[j]), (1.0, x[j] - upper)] {
                let value = value.max(-known.trust * scales[j]);
                gradient.neg_mut();
                balls.push(gradient.as_slice(), 0.0, value);
                sides.push((j, sign, value));
            }
        }
        let objective_gradient =
            metric.gradient(known.slopes.best.column(0).component_mul(scales).as_slice());
        let shares = Vector::from_fn(known.weights.len(), |i, _| f64::from(i == 0));
        Some(Self { context, scales, metric, objective_gradient, balls, sides, shares, memory })
    }

    /// The optimum among the steps that leave each constraint its reserve.
    fn solve(&mut self, reserves: &Vector) -> Option<Solution> {
        let (shares, Memory { solver, duals }) = (&self.shares, &mut self.memory);
        for i in self.context.constraints() {
            self.balls.reshape(i - 1, shares[i] / 2.0, self.context.iterate.f[i] + reserves[i]);
        }
        let v = solver.solve(&self.balls, &(&self.objective_gradient / shares[0]), duals).ok()?;

        let (duals, side_duals) = duals.split_at(shares.len() - 1);
        let mut step = self.metric.step(&v);
        step.component_mul_assign(self.scales);
        // Exactly onto the bounds that the step reaches.
        for ((j, sign, value), dual) in self.sides.iter().zip(side_duals) {
            if *dual > 0.0 || sign * step[*j] + value > -1e-12 * self.scales[*j] {
                step[*j] = -sign * value;
            }
        }
        let weights =
            Vector::from_fn(
                shares.len(),
                |i, _| if i == 0 { 1.0 } else { shares[0] * duals[i - 1] },
            );
        let square = v.norm_squared();
        let gain = -self.objective_gradient.dot(&v) - shares[0] * square / 2.0;
        gain.is_finite().then_some(Solution { step, weights, gain, square })
    }
}

impl Knowledge {
    pub fn plan(&self, context: &Context) -> Option<Plan> {
        let floors = Vector::from_fn(self.weights.len(), |i, _| self.least_slack(i, context));
        let present = floors.zip_map(&context.iterate.f, |floor, f| floor.min(-f));
        // The Hessian depends on the multipliers, so solve again with those of a first solution.
        let (first, rough) = self.optimum(&self.weights, &present, Memory::default(), context)?;
        let (mut subproblem, full) =
            self.optimum(&rough.weights, &present, first.memory, context)?;
        let (step, reserves) = self
            .hold_back(&full, &floors, &mut subproblem, context)
            .unwrap_or((full.step, present));
        Some(Plan { step, weights: full.weights, gain: full.gain, reserves })
    }

    /// The model's optimum, with each wall bent as it is expected to be along the step to it.
    fn optimum<'a>(
        &'a self,
        weights: &Vector,
        reserves: &Vector,
        memory: Memory,
        context: &'a Context,
    ) -> Option<(Subproblem<'a>, Solution)> {
        let mut subproblem =
            Subproblem::new(&self.hessian(weights, context), self, context, memory)?;
        let mut solution = subproblem.solve(reserves)?;
        for _ in 0..2 {
            if solution.square > 0.0 {
                let bends = self.expected_bends(&solution.step, context);
                let mut shares = bends.map(|bend| bend.max(0.0) / solution.square);
                shares[0] = 0.0;
                shares[0] = (1.0 - shares.dot(weights)).max(LEAST_OBJECTIVE_SHARE);
                subproblem.shares = shares;
                solution = subproblem.solve(reserves)?;
            }
        }
        Some((subproblem, solution))
    }

    /// Hugging a curved wall is what makes safe methods crawl, so this spends some of the gain on
    /// room to move. Returns the step and the slack that it leaves.
    fn hold_back(
        &self,
        full: &Solution,
        floors: &Vector,
        subproblem: &mut Subproblem,
        context: &Context,
    ) -> Option<(Vector, Vector)> {
        let planned_bends = &subproblem.shares * full.square;
        let mut doubts = self.doubts(&full.step, &planned_bends, context);
        let mut prices = full.weights.clone();
        // The more the doubts would cost in full, the larger the share of the gain they get.
        let cost = share_out(&doubts, &prices, f64::INFINITY, context).dot(&prices) / full.gain;
        let sigma = (HELD_BACK + 0.05 * libm::log1p(cost)).min(0.7);
        let (mut budget, mut best) = (sigma * full.gain, None);
        for _ in 0..if full.gain > 0.0 { 3 } else { 0 } {
            let reserves = share_out(&doubts, &prices, budget, context) + floors;
            let Some(held) = subproblem.solve(&reserves) else {
                budget /= 8.0;
                continue;
            };
            prices = prices.sup(&held.weights);
            if held.gain >= 0.6 * (1.0 - sigma) * full.gain {
                doubts = self.doubts(&held.step, &planned_bends, context);
                best = Some((held.step, reserves));
            } else {
                budget /= 2.0;
            }
        }
        best
    }

    /// The Lagrangian's Hessian in scaled variables.
    fn hessian(&self, weights: &Vector, context: &Context) -> Matrix {
        let scales = &self.scales.lengths;
        // At this curvature the steepest descent would just reach the edge of the trust region.
        let bold = self.steepness(0).max(f64::MIN_POSITIVE.sqrt()) / self.trust;
        if !self.secants.is_empty() {
            return self.secants.hessian(weights, scales, 1e-6 * bold);
        }
        let prior = |scale: f64| match context.source_of_smoothness(0) {
            Source::Estimated => bold,
            _ => (context.constants.smoothness[0] * scale * scale).min(bold).max(0.02 * bold),
        };
        Matrix::from_diagonal(&scales.map(|scale| prior(scale) / 2.0))
    }

    /// The best guess at step'Hᵢstep.
    fn expected_bends(&self, step: &Vector, context: &Context) -> Vector {
        let seen = self.secants.bends(step, &self.scales.lengths);
        let bounds = self.grounds.along(&context.iterate.x, step, &self.scales, context);
        Vector::from_fn(bounds.len(), |i, _| {
            let seen = seen.as_ref().map_or(0.0, |seen| seen[i]);
            let bend = seen.max(bounds[i].low).min(bounds[i].high);
            if bend.is_finite() { bend } else { 0.0 }
        })
    }

    /// For each constraint, the slack that the model must leave for all of `step` to be certified.
    fn doubts(&self, step: &Vector, planned_bends: &Vector, context: &Context) -> Vector {
        let bounds = self.grounds.along(&context.iterate.x, step, &self.scales, context);
        let doubt = |i: usize| {
            let slope = self.slopes.rise(i, step) - self.slopes.best.column(i).dot(step);
            let bend = (bounds[i].high - planned_bends[i]).max(0.0) / 2.0;
            1.1 * (slope + bend) - self.grounds.spared_share(i, context) * context.iterate.f[i]
        };
        Vector::from_fn(bounds.len(), |i, _| if i == 0 { 0.0 } else { doubt(i) })
    }
}

/// Grants each wall its doubt as far as `budget` pays for it. Walls get even shares, and what a
/// cheap one leaves goes to the others. A wall that costs nothing keeps a tenth of its slack at most.
fn share_out(doubts: &Vector, prices: &Vector, mut budget: f64, context: &Context) -> Vector {
    let (mut active, idle): (Vec<_>, Vec<_>) =
        context.constraints().partition(|&i| prices[i] > 0.0);
    active.sort_by_value(|&i| prices[i] * doubts[i]);
    let mut reserves = doubts.clone();
    for (done, &i) in active.iter().enumerate() {
        reserves[i] = doubts[i].min(budget / (active.len() - done) as f64 / prices[i]);
        budget -= prices[i] * reserves[i];
    }
    for i in idle {
        reserves[i] = doubts[i].min(-0.1 * context.iterate.f[i]);
    }
    reserves
}
