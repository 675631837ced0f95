//! The subproblem (E8): the optimum of a quadratic model, backed off from curved limits.

use super::curvature::CurvatureBounds;
use super::gradients::Freshness;
use super::models::Models;
use super::tuning::*;
use crate::method::Context;
use crate::problem::{Matrix, SortByValue, Vector};
use crate::safety::{Source, State};
use crate::subproblem::{BallQcqp, Balls, Metric, dot};

#[derive(Clone, Debug)]
pub struct TrialStep {
    pub step: Vector,
    /// The objective's 1, then the multipliers.
    pub multipliers: Vector,
    /// The fall in the objective that the model expects with no limit held back.
    pub gain: f64,
    /// The step that would gain it.
    pub full_step: Vector,
    /// The slack to leave to each function at the end of the step.
    pub back_offs: Vector,
}

/// The model in coordinates where the Lagrangian's Hessian is the identity. If each function's
/// Hessian is taken as the multiple of that which is right along the step, the model is a ball QCQP.
struct Subproblem<'a> {
    state: &'a State,
    scaling: &'a Vector,
    metric: Metric,
    objective_gradient: Vector,
    gradients: &'a Matrix,
    /// The first `eager` constraints, then `sides`, then those that have entered since.
    balls: Balls,
    eager: usize,
    /// The bounds and the trust region: (variable, sign, value at the iterate).
    sides: Vec<(usize, f64, f64)>,
    /// Each function's Hessian as a multiple of the Lagrangian's.
    shares: Vector,
    warm_start: WarmStart,
}

/// What one subproblem hands to the next: the solver's buffers, and its warm start.
#[derive(Default)]
struct WarmStart {
    solver: BallQcqp,
    duals: Vec<f64>,
    /// The constraints that have entered, where there are too many to take them all.
    entered: Vec<usize>,
}

struct Solution {
    step: Vector,
    multipliers: Vector,
    gain: f64,
    /// step'B step
    square: f64,
}

impl<'a> Subproblem<'a> {
    fn new(
        hessian: &Matrix,
        models: &'a Models,
        state: &'a State,
        warm_start: WarmStart,
    ) -> Option<Self> {
        let (scaling, x) = (&models.scaling.lengths, &state.iterate.x);
        let metric = Metric::new(hessian)?;
        let (gradients, count) = (&models.gradients.best, state.constraints().len());
        let eager = if count <= MOST_EAGER_ROWS { count } else { 0 };
        let mut balls = Balls::with_capacity(x.len(), eager + 2 * x.len());
        push_rows(1..=eager, gradients, scaling, &metric, &mut balls);
        let mut gradient = Vector::zeros(x.len());
        let mut sides = Vec::with_capacity(2 * x.len());
        for j in 0..x.len() {
            gradient.fill(0.0);
            gradient[j] = scaling[j];
            metric.convert(&mut gradient);
            let (lower, upper) = (state.bounds.lower[j], state.bounds.upper[j]);
            for (sign, value) in [(-1.0, lower - x[j]), (1.0, x[j] - upper)] {
                let value = value.max(-models.trust_radius * scaling[j]);
                gradient.neg_mut();
                balls.push(gradient.as_slice(), 0.0, value);
                sides.push((j, sign, value));
            }
        }
        let objective_gradient =
            metric.gradient(models.gradients.best.column(0).component_mul(scaling).as_slice());
        let shares = Vector::from_fn(models.multipliers.len(), |i, _| f64::from(i == 0));
        push_rows(warm_start.entered.iter().copied(), gradients, scaling, &metric, &mut balls);
        Some(Self {
            state,
            scaling,
            metric,
            objective_gradient,
            gradients,
            balls,
            eager,
            sides,
            shares,
            warm_start,
        })
    }

    /// The optimum among the steps that leave each constraint its reserve.
    fn solve(&mut self, back_offs: &Vector) -> Option<Solution> {
        loop {
            let solution = self.solve_on_rows(back_offs)?;
            let broken = self.broken_by(&solution, back_offs);
            if broken.is_empty() {
                return Some(solution);
            }
            let Self { gradients, scaling, metric, balls, warm_start, .. } = self;
            push_rows(broken.iter().copied(), gradients, scaling, metric, balls);
            warm_start.entered.extend(broken);
        }
    }

    /// Of the constraints that have no row, the first that the step breaks on its way.
    fn broken_by(
        &self,
        Solution { step, square, .. }: &Solution,
        back_offs: &Vector,
    ) -> Vec<usize> {
        let crossing = |i: usize| {
            let slack = -self.state.iterate.f[i] - back_offs[i];
            let slope = dot(self.gradients.column(i).as_slice(), step.as_slice());
            let rise = slope + self.shares[i] * square / 2.0;
            (rise > slack && !self.warm_start.entered.contains(&i)).then(|| (slack / rise.abs(), i))
        };
        let mut broken: Vec<_> = (1 + self.eager..self.shares.len()).filter_map(crossing).collect();
        broken.sort_by_value(|(share, _)| *share);
        broken.into_iter().take(ENTERING_ROWS).map(|(_, i)| i).collect()
    }

    fn solve_on_rows(&mut self, back_offs: &Vector) -> Option<Solution> {
        let (shares, WarmStart { solver, duals, entered }) = (&self.shares, &mut self.warm_start);
        let rows = (1..=self.eager).enumerate();
        let rows = rows.chain((self.eager + self.sides.len()..).zip(entered.iter().copied()));
        for (row, i) in rows.clone() {
            self.balls.reshape(row, shares[i] / 2.0, self.state.iterate.f[i] + back_offs[i]);
        }
        let v = solver.solve(&self.balls, &(&self.objective_gradient / shares[0]), duals).ok()?;

        let mut step = self.metric.step(&v);
        step.component_mul_assign(self.scaling);
        // Exactly onto the bounds that the step reaches.
        for ((j, sign, value), dual) in self.sides.iter().zip(&duals[self.eager..]) {
            if *dual > 0.0 || sign * step[*j] + value > -LEAST_LENGTH * self.scaling[*j] {
                step[*j] = -sign * value;
            }
        }
        let mut multipliers = Vector::zeros(shares.len());
        multipliers[0] = 1.0;
        rows.for_each(|(row, i)| multipliers[i] = shares[0] * duals[row]);
        let square = v.norm_squared();
        let gain = -self.objective_gradient.dot(&v) - shares[0] * square / 2.0;
        gain.is_finite().then_some(Solution { step, multipliers, gain, square })
    }
}

/// A row for each of these functions, yet to be shaped.
fn push_rows(
    functions: impl Iterator<Item = usize>,
    gradients: &Matrix,
    scaling: &Vector,
    metric: &Metric,
    balls: &mut Balls,
) {
    let mut gradient = Vector::zeros(scaling.len());
    for i in functions {
        gradient.copy_from(&gradients.column(i));
        gradient.component_mul_assign(scaling);
        metric.convert(&mut gradient);
        balls.push(gradient.as_slice(), 0.0, 0.0);
    }
}

impl Models {
    pub fn solve_subproblem(&self, state: &State) -> Option<TrialStep> {
        let floors = self
            .own_slopes(state)
            .map_with_location(|i, _, size| Self::least_slack(i, size, state));
        let present = floors.zip_map(&state.iterate.f, |floor, f| floor.min(-f));
        // The Hessian depends on the multipliers, so solve again with those of a first solution.
        let (first, rough) =
            self.optimum(&self.multipliers, &present, WarmStart::default(), state)?;
        let (mut subproblem, full) =
            self.optimum(&rough.multipliers, &present, first.warm_start, state)?;
        let (step, back_offs) = self
            .back_off(&full, &floors, &mut subproblem, state)
            .unwrap_or((full.step.clone(), present));
        Some(TrialStep {
            step,
            multipliers: full.multipliers,
            gain: full.gain,
            full_step: full.step,
            back_offs,
        })
    }

    /// The model's optimum, with each limit bent as it is expected to be along the step to it.
    fn optimum<'a>(
        &'a self,
        multipliers: &Vector,
        back_offs: &Vector,
        warm_start: WarmStart,
        state: &'a State,
    ) -> Option<(Subproblem<'a>, Solution)> {
        let mut subproblem =
            Subproblem::new(&self.hessian(multipliers, state), self, state, warm_start)?;
        let mut solution = subproblem.solve(back_offs)?;
        for _ in 0..CURVATURE_ROUNDS {
            if solution.square > 0.0 {
                let curvatures = self.expected_curvatures(&solution.step, state);
                let mut shares = curvatures.map(|curvature| curvature.max(0.0) / solution.square);
                shares[0] = 0.0;
                shares[0] = (1.0 - shares.dot(multipliers)).max(LEAST_OBJECTIVE_SHARE);
                if shares == subproblem.shares {
                    break;
                }
                subproblem.shares = shares;
                solution = subproblem.solve(back_offs)?;
            }
        }
        Some((subproblem, solution))
    }

    /// Hugging a curved limit is what makes safe methods crawl, so this spends some of the gain on
    /// room to move. Returns the step and the slack that it leaves.
    fn back_off(
        &self,
        full: &Solution,
        floors: &Vector,
        subproblem: &mut Subproblem,
        state: &State,
    ) -> Option<(Vector, Vector)> {
        let planned_curvatures = &subproblem.shares * full.square;
        let mut margins = self.margins(&full.step, &planned_curvatures, state);
        let mut multipliers = full.multipliers.clone();
        // The more the margins would cost in full, the larger the share of the gain they get.
        let cost =
            allocate(&margins, &multipliers, f64::INFINITY, state).dot(&multipliers) / full.gain;
        let share = (LEAST_BACK_OFF + BACK_OFF_GROWTH * libm::log1p(cost)).min(MOST_BACK_OFF);
        let (mut budget, mut best) = (share * full.gain, None);
        for _ in 0..if full.gain > 0.0 { BACK_OFF_ROUNDS } else { 0 } {
            let back_offs = allocate(&margins, &multipliers, budget, state) + floors;
            let Some(held) = subproblem.solve(&back_offs) else {
                budget /= BACK_OFF_CUT;
                continue;
            };
            multipliers = multipliers.sup(&held.multipliers);
            if held.gain >= KEPT_GAIN * (1.0 - share) * full.gain {
                margins = self.margins(&held.step, &planned_curvatures, state);
                best = Some((held.step, back_offs));
            } else {
                budget /= 2.0;
            }
        }
        best
    }

    /// The Lagrangian's Hessian in scaled variables.
    fn hessian(&self, multipliers: &Vector, state: &State) -> Matrix {
        let scaling = &self.scaling.lengths;
        // At this curvature the steepest descent would just reach the edge of the trust region.
        let bold = self.gradient_norm(0).max(f64::MIN_POSITIVE.sqrt()) / self.trust_radius;
        if !self.secants.is_empty() {
            return self.secants.hessian(multipliers, scaling, LEAST_DAMPING * bold);
        }
        let prior = |scale: f64| match state.source_of_smoothness(0) {
            Source::Estimated => bold,
            _ => (state.constants.smoothness[0] * scale * scale)
                .min(bold)
                .max(LEAST_FIRST_DAMPING * bold),
        };
        Matrix::from_diagonal(&scaling.map(|scale| prior(scale) / 2.0))
    }

    /// The best guess at step'Hᵢstep.
    fn expected_curvatures(&self, step: &Vector, state: &State) -> Vector {
        let seen = self.secants.curvatures(step, &self.scaling.lengths);
        let bounds = self.curvature_bounds.along(&state.iterate.x, step, &self.scaling, state);
        Vector::from_fn(bounds.len(), |i, _| {
            let seen = seen.as_ref().map_or(0.0, |seen| seen[i]);
            let curvature = seen.max(bounds[i].low).min(bounds[i].high);
            if curvature.is_finite() { curvature } else { 0.0 }
        })
    }

    /// For each constraint, the slack that the model must leave for all of `step` to be certified.
    fn margins(&self, step: &Vector, planned_curvatures: &Vector, state: &State) -> Vector {
        let bounds = self.curvature_bounds.along(&state.iterate.x, step, &self.scaling, state);
        let length = self.scaling.scaled(step).norm();
        let margin = |i: usize| {
            let slope =
                self.gradients.slope_bound(i, step) - self.gradients.best.column(i).dot(step);
            let curvature = (bounds[i].high - planned_curvatures[i]).max(0.0) / 2.0;
            let hidden = PLANNED_CORNER * self.curvature_bounds.hidden_slopes[i] * length;
            MARGIN_RESERVE * (slope + curvature + hidden)
                - self.curvature_bounds.spared_share(i, state) * state.iterate.f[i]
        };
        Vector::from_fn(bounds.len(), |i, _| if i == 0 { 0.0 } else { margin(i) })
    }
}

/// Grants each limit its doubt as far as `budget` pays for it. Limits get even shares, and what a
/// cheap one leaves goes to the others. A limit that costs nothing keeps a tenth of its slack at most.
fn allocate(margins: &Vector, multipliers: &Vector, mut budget: f64, state: &State) -> Vector {
    let (mut active, idle): (Vec<_>, Vec<_>) =
        state.constraints().partition(|&i| multipliers[i] > 0.0);
    active.sort_by_value(|&i| multipliers[i] * margins[i]);
    let mut back_offs = margins.clone();
    for (done, &i) in active.iter().enumerate() {
        back_offs[i] = margins[i].min(budget / (active.len() - done) as f64 / multipliers[i]);
        budget -= multipliers[i] * back_offs[i];
    }
    for i in idle {
        back_offs[i] = margins[i].min(-IDLE_BACK_OFF * state.iterate.f[i]);
    }
    back_offs
}

impl Models {
    /// The variables that went unprobed on a bound, which `plan` would now move.
    pub fn released_variables(&self, trial: &TrialStep, state: &State) -> Vec<usize> {
        let is_carried = |j: usize| matches!(self.gradients.freshness[j], Freshness::Carried(_));
        let candidates = if CurvatureBounds::all_are_linear(state) { 0 } else { trial.step.len() };
        (0..candidates).filter(|&j| is_carried(j) && trial.step[j] != 0.0).collect()
    }

    pub fn adopt(&mut self, trial: &TrialStep, context: &mut Context) {
        let norms = Vector::from_fn(self.sizes.len(), |i, _| self.gradient_norm(i));
        let fall = self.start_objective - context.iterate.f[0];
        self.curvature_bounds.assess(trial.gain / fall.max(f64::MIN_POSITIVE), &norms, context);
        self.multipliers = trial.multipliers.clone();
        context.notes.multipliers = Some(trial.multipliers.clone().remove_row(0));
    }
}
