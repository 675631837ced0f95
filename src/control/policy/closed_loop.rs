//! The closed loop as a function of X = Φuy, and how a wrong model widens it: (1.13) to (1.29).

use super::ModelError;
use super::estimate::Model;
use crate::control::algebra::{row_sum_norm, spectral_norm};
use crate::control::goal::Task;
use crate::control::limits::Tube;
use crate::problem::{Matrix, Vector};

/// v on the outputs or w on the inputs, step after step.
#[derive(Clone, Debug)]
pub struct Noise {
    pub bound: Vector,
    pub variance: Vector,
}

/// All that is known of the plant.
#[derive(Clone, Debug)]
pub struct Plant {
    pub model: Model,
    pub v: Noise,
    pub w: Noise,
    pub error: ModelError,
    /// ‖G‖₂
    pub g_norm: f64,
}

/// How one kind of signal answers what enters at the outputs (v, y₀) and at the inputs (w).
pub struct Response {
    pub to_outputs: Matrix,
    pub to_inputs: Matrix,
}

/// The weights of the squared norms that make up V.
pub struct CostTerms {
    /// Of the columns of Φyy: a Σv.
    pub yy: Vector,
    /// Of the columns of Φuy: b Σv.
    pub uy: Vector,
    /// Of the columns of Φyu and Φuu: Σw.
    pub w: Vector,
    /// Of the rows of Φuu: R.
    pub uu: Vector,
    /// 1 - ε₂γ
    pub divisor: f64,
}

impl Plant {
    pub fn new(model: Model, v: Noise, w: Noise) -> Self {
        Self { g_norm: spectral_norm(&model.g), model, v, w, error: ModelError::NONE }
    }

    pub fn with_error(&self, error: ModelError) -> Self {
        Self { error, ..self.clone() }
    }

    /// Φyy = I + G X and Φyu = Φyy G.
    pub fn outputs(&self, x: &Matrix) -> Response {
        let to_outputs = plus_identity(&self.model.g * x);
        Response { to_inputs: &to_outputs * &self.model.g, to_outputs }
    }

    /// Φuy = X and Φuu = I + X G.
    pub fn inputs(&self, x: &Matrix) -> Response {
        Response { to_outputs: x.clone(), to_inputs: plus_identity(x * &self.model.g) }
    }

    /// K = X Φyy⁻¹
    pub fn gain(&self, x: &Matrix) -> Matrix {
        let unit_lower = self.outputs(x).to_outputs;
        unit_lower.tr_solve_lower_triangular_unchecked(&x.transpose()).transpose()
    }

    /// c of Lemma 1.2: the noise on each output that covers the model's error too, if ‖X‖∞ <= τ.
    pub fn widened_noise(&self, tau: f64) -> Vector {
        let epsilon = self.error.row_sum;
        if epsilon == 0.0 {
            return self.v.bound.clone();
        }
        let through_inputs = self.w.bound.max() * (1.0 + tau * row_sum_norm(&self.model.g));
        let through_start = 1.0 + tau * self.model.free.amax();
        let extra = epsilon * (tau * self.v.bound.max() + through_inputs + through_start);
        self.v.bound.add_scalar(if epsilon * tau < 1.0 {
            extra / (1.0 - epsilon * tau)
        } else {
            f64::INFINITY
        })
    }

    /// The worst cases of (1.26) and (1.27).
    pub fn tube(&self, response: &Response, widened_noise: &Vector, rest: &Vector) -> Tube {
        Tube {
            centre: &response.to_outputs * &self.model.free + rest,
            bars: response.to_outputs.abs() * widened_noise
                + response.to_inputs.abs() * &self.w.bound,
        }
    }

    /// Of the inputs and of the outputs, if ‖X‖∞ <= τ. From τ = 1/ε∞ on, the bars are infinite.
    pub fn tubes(&self, task: &Task, x: &Matrix, tau: f64) -> [Tube; 2] {
        let noise = self.widened_noise(tau);
        [(self.inputs(x), &task.inputs), (self.outputs(x), &task.outputs)].map(
            |(response, course)| {
                let Tube { centre, bars } = self.tube(&response, &noise, &course.rest);
                Tube {
                    centre,
                    bars: bars.map(|bar| if bar.is_nan() { f64::INFINITY } else { bar }),
                }
            },
        )
    }

    /// Lemma 1.1, if ‖X‖₂ <= γ. Its proof carries over to any Q, but it needs one variance for all
    /// of v, one for w, and one weight on Φuu: so it takes the largest of each.
    pub fn cost_terms(&self, task: &Task, gamma: f64) -> CostTerms {
        let (epsilon, v, w) = (self.error.spectral, &self.v.variance, &self.w.variance);
        if epsilon == 0.0 {
            let uu = task.inputs.weight.clone();
            return CostTerms { yy: v.clone(), uy: v.clone(), w: w.clone(), uu, divisor: 1.0 };
        }
        let h = |norm: f64| {
            let spread = epsilon * (2.0 + gamma * norm);
            spread * (spread + 2.0 * norm)
        };
        let b = v.max() + h(self.model.free.norm());
        let a = b + w.max() * h(self.g_norm);
        CostTerms {
            yy: Vector::repeat(v.len(), a),
            uy: Vector::repeat(v.len(), b),
            w: Vector::repeat(w.len(), w.max()),
            uu: Vector::repeat(w.len(), task.inputs.weight.max()),
            divisor: 1.0 - epsilon * gamma,
        }
    }

    /// √V / (1 - ε₂γ), which is J itself if the model is exact.
    pub fn cost_bound(&self, task: &Task, x: &Matrix, gamma: f64) -> f64 {
        let (terms, y, u) = (self.cost_terms(task, gamma), self.outputs(x), self.inputs(x));
        let (q, r) = (&task.outputs.weight, &task.inputs.weight);
        let squares = |phi: &Matrix, columns: &Vector| phi.component_mul(phi) * columns;
        let free = |phi: &Matrix| (phi * &self.model.free).map(|value| value * value);
        let v = q.dot(
            &(squares(&y.to_outputs, &terms.yy)
                + squares(&y.to_inputs, &terms.w)
                + free(&y.to_outputs)),
        ) + r.dot(&(squares(x, &terms.uy) + free(x)))
            + terms.uu.dot(&squares(&u.to_inputs, &terms.w));
        if terms.divisor > 0.0 { v.sqrt() / terms.divisor } else { f64::INFINITY }
    }

    /// What V would have to lose, for each unit of γ², to leave the cost bound as it is.
    pub fn price(&self, task: &Task, x: &Matrix, gamma: f64) -> f64 {
        let (epsilon, step) = (self.error.spectral, 1e-4 / self.error.spectral);
        let rise = self.cost_bound(task, x, gamma + step).powi(2)
            - self.cost_bound(task, x, gamma).powi(2);
        ((1.0 - epsilon * gamma).powi(2) * rise / (2.0 * gamma * step)).max(f64::MIN_POSITIVE)
    }
}

fn plus_identity(mut square: Matrix) -> Matrix {
    (0..square.nrows()).for_each(|i| square[(i, i)] += 1.0);
    square
}
