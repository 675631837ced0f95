//! The convex programs in X: (1.28) for one γ and τ, and the least ‖X‖∞ that keeps the limits.

use super::closed_loop::{Plant, Response};
use crate::control::algebra::{sign, svd};
use crate::control::goal::{Course, Task};
use crate::problem::{Matrix, Vector};
use crate::subproblem::{Cuts, Unsolved, minimize_with_cuts};

/// Keeps the Hessian definite where a weight or a variance is 0, relative to its diagonal.
const RIDGE: f64 = 1e-9;
/// `least_row_sum` falls short of the truth by at most half this share.
const ROW_SUM_SLACK: f64 = 1e-3;
/// Cuts meet the curved set ‖X‖₂ <= γ only in the limit, so X may lie outside by about this share.
/// Safety does not rest on γ, and the cost bound is computed from the true norm.
const OVERSHOOT: f64 = 1e-5;
const MOST_OVERSHOOT: f64 = 1e-2;
/// The weight on a step of X, relative to the price of γ².
const RELUCTANCE: f64 = 0.2;

pub struct Program<'a> {
    pub plant: &'a Plant,
    pub task: &'a Task,
    /// Called before each solve.
    pub tick: &'a dyn Fn(),
    /// The unknown entries of X: an input answers only outputs that are no later than itself.
    entries: Vec<(usize, usize)>,
}

impl<'a> Program<'a> {
    pub fn new(plant: &'a Plant, task: &'a Task) -> Self {
        let seen = |row: usize| (row / task.inputs.width() + 1) * task.outputs.width();
        let entries =
            (0..task.inputs.len()).flat_map(|row| (0..seen(row)).map(move |column| (row, column)));
        Self { plant, task, tick: &|| {}, entries: entries.collect() }
    }

    pub fn watched(self, tick: &'a dyn Fn()) -> Self {
        Self { tick, ..self }
    }

    /// The X with the least cost bound that has ‖X‖₂ <= γ and ‖X‖∞ <= τ. Infinity is no limit.
    pub fn solve(&self, gamma: f64, tau: f64) -> Result<Matrix, Unsolved> {
        let (hessian, gradient) = self.objective(gamma);
        self.minimize(hessian, &gradient, tau, |_| gamma)
    }

    /// A proximal step from `last` on V + `price` ‖X‖₂², with V as it is at `gamma`.
    ///
    /// V may be nearly flat along most of X. The weight on the step stands in for the curvature
    /// of the norm, without which cuts would take hundreds of rounds to hem X in.
    pub fn step(
        &self,
        last: &Matrix,
        gamma: f64,
        price: f64,
        tau: f64,
    ) -> Result<Matrix, Unsolved> {
        let (norm, reluctance) = (self.entries.len(), RELUCTANCE * price);
        let (hessian, gradient) = self.objective(gamma);
        let mut hessian = hessian.resize(norm + 1, norm + 1, 0.0);
        (0..=norm).for_each(|k| hessian[(k, k)] += if k < norm { reluctance } else { price });
        let pull = self.gradient(norm + 1, |row, column| reluctance * last[(row, column)]);
        self.minimize(hessian, &(gradient.push(0.0) - pull), tau, |z| z[norm])
    }

    /// An unknown beyond the entries of X is γ.
    fn minimize(
        &self,
        hessian: Matrix,
        gradient: &Vector,
        tau: f64,
        gamma: impl Fn(&Vector) -> f64,
    ) -> Result<Matrix, Unsolved> {
        (self.tick)();
        let (noise, size) = (self.plant.widened_noise(tau), gradient.len());
        let separate = |z: &Vector, cuts: &mut Cuts| {
            let x = self.matrix(z);
            self.keep_limits(&x, &noise, size, cuts);
            for row in (0..x.nrows()).filter(|_| tau.is_finite()) {
                let excess = x.row(row).lp_norm(1) - tau;
                cuts.require(excess, tau, || self.row_sum_gradient(&x, row, size));
            }
            if x.norm() > gamma(z) {
                self.keep_spectral_norm(x, gamma(z), size, cuts);
            }
        };
        minimize_with_cuts(hessian, gradient, f64::INFINITY, separate).map(|z| self.matrix(&z))
    }

    /// A close lower bound on ‖X‖∞, of any X that keeps the limits as they are tightened for `tau`.
    /// It minimizes t² + a little of ‖X‖², which is at most the number of rows times t².
    pub fn least_row_sum(&self, tau: f64) -> Result<f64, Unsolved> {
        (self.tick)();
        let (t, noise) = (self.entries.len(), self.plant.widened_noise(tau));
        let mut weights = Vector::repeat(t + 1, ROW_SUM_SLACK / self.task.inputs.len() as f64);
        weights[t] = 1.0;
        let separate = |z: &Vector, cuts: &mut Cuts| {
            let x = self.matrix(z);
            self.keep_limits(&x, &noise, t + 1, cuts);
            for row in 0..x.nrows() {
                cuts.require(x.row(row).lp_norm(1) - z[t], z[t].abs(), || {
                    let mut gradient = self.row_sum_gradient(&x, row, t + 1);
                    gradient[t] = -1.0;
                    gradient
                });
            }
        };
        let ceiling = (1.0 + ROW_SUM_SLACK) / self.plant.error.row_sum.powi(2);
        let z = minimize_with_cuts(
            Matrix::from_diagonal(&weights),
            &Vector::zeros(t + 1),
            ceiling,
            separate,
        )?;
        Ok((weights.dot(&z.component_mul(&z)) / (1.0 + ROW_SUM_SLACK)).sqrt())
    }

    /// H and g of V = z'Hz + 2g'z + constant.
    fn objective(&self, gamma: f64) -> (Matrix, Vector) {
        let (g, free) = (&self.plant.model.g, &self.plant.model.free);
        let (q, r) = (&self.task.outputs.weight, &self.task.inputs.weight);
        let terms = self.plant.cost_terms(self.task, gamma);
        let from_start = free * free.transpose();
        let from_inputs = g * Matrix::from_diagonal(&terms.w) * g.transpose();
        let on_outputs = Matrix::from_diagonal(&terms.yy) + &from_inputs + &from_start;
        let on_inputs = Matrix::from_diagonal(&terms.uy) + from_start;
        let weighted = g.transpose() * Matrix::from_diagonal(q);
        let (effect, pull) = (&weighted * g, weighted * &on_outputs);

        let size = self.entries.len();
        let mut hessian = Matrix::from_fn(size, size, |a, b| {
            let ((i, j), (k, l)) = (self.entries[a], self.entries[b]);
            let effort = r[i] * on_inputs[(j, l)] + terms.uu[i] * from_inputs[(j, l)];
            effect[(i, k)] * on_outputs[(j, l)] + if i == k { effort } else { 0.0 }
        });
        let largest = hessian.diagonal().max();
        let least = if largest > 0.0 { RIDGE * largest } else { 1.0 };
        (0..size).for_each(|a| hessian[(a, a)] += RIDGE * hessian[(a, a)].max(least));
        let gradient = Vector::from_iterator(size, self.entries.iter().map(|&at| pull[at]));
        (hessian, gradient)
    }

    fn keep_limits(&self, x: &Matrix, noise: &Vector, size: usize, cuts: &mut Cuts) {
        let Plant { model, w, .. } = self.plant;
        // Row i of either response is `through(i, ·)` times X, plus a constant.
        let mut keep = |course: &Course,
                        response: Response,
                        through: &dyn Fn(usize, usize) -> f64| {
            course.confine(&self.plant.tube(&response, noise, &course.rest), cuts, |i, side| {
                let worst_v = response.to_outputs.row(i).transpose().map(sign).component_mul(noise);
                let worst_w =
                    response.to_inputs.row(i).transpose().map(sign).component_mul(&w.bound);
                let worst = side * &model.free + worst_v + &model.g * worst_w;
                self.gradient(size, |row, column| through(i, row) * worst[column])
            });
        };
        if self.task.outputs.has_limits() {
            keep(&self.task.outputs, self.plant.outputs(x), &|i, row| model.g[(i, row)]);
        }
        if self.task.inputs.has_limits() {
            keep(&self.task.inputs, self.plant.inputs(x), &|i, row| f64::from(i == row));
        }
    }

    /// p'Xq <= γ for every singular triple (σ, p, q).
    fn keep_spectral_norm(&self, x: Matrix, gamma: f64, size: usize, cuts: &mut Cuts) {
        let Ok(nalgebra::SVD { u: Some(p), v_t: Some(q), singular_values }) = svd(x, true) else {
            return cuts.add(f64::NAN, Vector::zeros(size));
        };
        let allowed = gamma * (1.0 + MOST_OVERSHOOT.min(OVERSHOOT * cuts.impatience()));
        for (k, sigma) in singular_values.iter().enumerate().filter(|(_, sigma)| **sigma > allowed)
        {
            let mut gradient = self.gradient(size, |row, column| p[(row, k)] * q[(k, column)]);
            gradient.as_mut_slice()[self.entries.len()..].fill(-1.0);
            cuts.add(sigma - gamma, gradient);
        }
    }

    fn row_sum_gradient(&self, x: &Matrix, i: usize, size: usize) -> Vector {
        self.gradient(size, |row, column| if row == i { sign(x[(row, column)]) } else { 0.0 })
    }

    /// From the slopes along the entries of X. Further unknowns get 0.
    fn gradient(&self, size: usize, slope: impl Fn(usize, usize) -> f64) -> Vector {
        let slopes = self.entries.iter().map(|&(row, column)| slope(row, column));
        Vector::from_iterator(size, slopes.chain(std::iter::repeat(0.0)).take(size))
    }

    fn matrix(&self, z: &Vector) -> Matrix {
        let mut x = Matrix::zeros(self.task.inputs.len(), self.task.outputs.len());
        self.entries.iter().zip(z).for_each(|(&at, &value)| x[at] = value);
        x
    }
}
