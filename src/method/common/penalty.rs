//! One step of sequential quadratic programming, judged by the penalty f₀ + ρ Σ max(fᵢ, 0).

use super::Backtracking;
use crate::problem::{Bounds, Vector};
use crate::safety::LocalModel;
use crate::subproblem::{Balls, Metric};

#[derive(Clone, Debug)]
pub struct Penalty {
    pub rho: f64,
    /// How far inside each function's limit to aim. Iterates that close in on a limit from outside
    /// would otherwise never be safe.
    margins: Vector,
}

pub struct QpStep {
    pub p: Vector,
    pub multipliers: Vector,
    /// The share of the violations that p removes, by the linear model.
    relief: f64,
}

impl Penalty {
    pub fn new(rho: f64, functions: usize) -> Self {
        Self { rho, margins: Vector::zeros(functions) }
    }

    pub fn of(&self, f: &Vector) -> f64 {
        f[0] + self.rho * self.violation(f)
    }

    fn violation(&self, f: &Vector) -> f64 {
        (1..f.len()).map(|i| (f[i] + self.margins[i]).max(0.0)).sum()
    }

    /// Aims `distance` inside every limit.
    pub fn aim_inside(&mut self, model: &LocalModel, distance: f64) {
        self.margins = distance * model.gradients.map(|d| d * d).row_sum_tr().map(f64::sqrt);
    }

    /// The quadratic program on the linearized constraints. Where they cannot all be met, Powell's
    /// remedy asks for a smaller share of each violation to be removed.
    pub fn step(&self, model: &LocalModel, metric: &Metric, bounds: &Bounds) -> Option<QpStep> {
        let f = &model.at.f + &self.margins;
        [1.0, 0.5, 0.1, 0.01, 0.0].into_iter().find_map(|relief| {
            let mut rows = Balls::new(model.at.x.len());
            (1..f.len()).for_each(|i| rows.push(model.gradient(i), 0.0, f[i].min(relief * f[i])));
            bounds.sides(&model.at.x).for_each(|side| rows.push_side(side));
            let (p, duals) = metric.minimize(model.gradient(0), &rows)?;
            Some(QpStep {
                p,
                multipliers: Vector::from_column_slice(&duals[..f.len() - 1]),
                relief,
            })
        })
    }

    pub fn search(&self, model: &LocalModel, step: &QpStep, reach: f64) -> Backtracking {
        let relieved = self.rho * step.relief * self.violation(&model.at.f);
        let slope = model.gradients.column(0).dot(&step.p) - relieved;
        Backtracking::new(step.p.clone(), slope, reach / step.p.norm())
    }
}
