//! A model's constraints as balls or half-spaces, and the best step among them.

use super::slack_for_probing;
use crate::method::{Context, Shape, Wall};
use crate::problem::Vector;
use crate::safety::{LocalModel, State};
use crate::subproblem::{BallQcqp, Balls};

impl LocalModel {
    pub fn descent(&self) -> Shape {
        Shape::Descent(-self.gradients.column(0))
    }

    /// Dᵢ·s + w|s|² + c <= 0 for each (i, w, c), then the bounds.
    pub fn balls(&self, rows: impl Iterator<Item = (usize, f64, f64)>, context: &Context) -> Balls {
        let mut balls = Balls::new(context.dimension());
        rows.for_each(|(i, w, c)| balls.push(self.gradient(i), w.max(0.0), c));
        context.bounds.sides(&self.at.x).for_each(|side| balls.push_side(side));
        balls
    }

    /// Dᵢ·s + `rate` fᵢ <= 0 for each constraint, then the bounds.
    pub fn half_spaces(&self, rate: f64, context: &Context) -> Balls {
        self.balls(context.constraints().map(|i| (i, 0.0, rate * self.at.f[i])), context)
    }

    /// The (w, c) of a safe ball for constraint i that keeps `reserve` of its slack, if it has that.
    ///
    /// The gradient's error e|s| is at most δ/2 + e²|s|²/2δ for any δ > 0, so a ball that keeps δ
    /// needs the curvature M/2 + e²/2δ.
    pub fn safe_ball(&self, i: usize, reserve: f64, context: &Context) -> (f64, f64) {
        let (slack, error) = (-self.at.f[i], self.gradient_error(i, context));
        let delta = reserve.min(slack);
        (context.constants.smoothness[i] / 2.0 + error * error / (2.0 * delta), delta - slack)
    }

    /// (3.8) of the thesis. The curvature is its 2M, unless rounding inflates the gradient's error.
    pub fn local_feasible_set(&self, context: &Context) -> Balls {
        let row = |i: usize| {
            let (smoothness, error) =
                (context.constants.smoothness[i], self.gradient_error(i, context));
            let wanted = (error * error / (3.0 * smoothness)).min(-self.at.f[i] / 100.0);
            let (w, c) = self.safe_ball(i, wanted.max(slack_for_probing(i, context)), context);
            (i, w.max(2.0 * smoothness), c)
        };
        self.balls(context.constraints().map(row), context)
    }
}

impl State {
    /// M₀; for a linear objective, the curvature at which a full step would be one stride.
    pub fn objective_curvature(&self, model: &LocalModel) -> f64 {
        match self.constants.smoothness[0] {
            0.0 => (model.gradients.column(0).norm() / self.stride()).max(f64::MIN_POSITIVE),
            smoothness => smoothness,
        }
    }
}

/// The first `count` rows, to be drawn.
pub fn walls(balls: &Balls, count: usize) -> Vec<Wall> {
    let rows = (0..count).map(|i| balls.row(i));
    rows.map(|(a, w, c)| Wall { a: Vector::from_column_slice(&a), e: 0.0, w, c }).collect()
}

/// Projects the objective's descent on one set of balls after another.
#[derive(Clone, Debug, Default)]
pub struct Projector {
    /// The last dual solution, which starts the next solve.
    duals: Vec<f64>,
    solver: BallQcqp,
}

impl Projector {
    /// Minimizes D₀·s + `curvature` |s|²/2 over `balls`, which begin with a row for each
    /// constraint, and sets the multipliers. None if the balls have no common point.
    pub fn descend(
        &mut self,
        model: &LocalModel,
        curvature: f64,
        balls: &Balls,
        context: &mut Context,
    ) -> Option<Vector> {
        let q = model.gradients.column(0) / curvature;
        let step = self.solver.solve(balls, &q, &mut self.duals);
        let duals = &self.duals[..context.constraints().len()];
        context.notes.multipliers = Some(curvature * Vector::from_column_slice(duals));
        step.ok()
    }
}
