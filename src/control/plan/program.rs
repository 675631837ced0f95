//! The inputs with the least bound on the cost:
//!
//! minimize Σ r u² + Σ q t² subject to t >= |ŷ - reference| + e, and ŷ ± e and u within their limits.

use super::predictor::Predictor;
use crate::control::goal::Task;
use crate::control::limits::Tube;
use crate::problem::{Matrix, Vector};
use crate::subproblem::{Cuts, Unsolved, minimize_with_cuts};

/// The least input weight, relative to the input's effect on the cost of the outputs.
const LEAST_WEIGHT: f64 = 1e-9;

pub struct Program<'a> {
    predictors: &'a [Predictor],
    /// ŷ = `free` + `response` u for all outputs, step after step, measured from rest.
    free: Vector,
    response: Matrix,
    /// For each input, a distance that is mere rounding.
    rounding: Vec<f64>,
    /// Plain prediction takes e = 0.
    pub has_bars: bool,
}

impl<'a> Program<'a> {
    pub fn new(predictors: &'a [Predictor], input_peaks: &[f64]) -> Self {
        let free: Vec<_> = predictors.iter().map(|p| p.free_response.clone()).collect();
        let response: Vec<_> = predictors.iter().map(|p| p.response_per_input.clone()).collect();
        Self {
            predictors,
            free: interleaved(&free),
            response: interleaved_rows(&response),
            rounding: input_peaks.iter().map(|peak| 1e-11 * peak).collect(),
            has_bars: true,
        }
    }

    /// The inputs, as they are to be applied.
    pub fn solve(&self, task: &Task) -> Result<Vector, Unsolved> {
        let (inputs, outputs) = (&task.inputs, &task.outputs);
        let costed: Vec<usize> = (0..outputs.len()).filter(|&i| outputs.weight[i] > 0.0).collect();
        let (count, size) = (inputs.len(), inputs.len() + costed.len());
        let weights =
            self.input_weights(task).into_iter().chain(costed.iter().map(|&i| outputs.weight[i]));
        let hessian = Matrix::from_diagonal(&Vector::from_iterator(size, weights));
        let applied =
            |z: &Vector| (z.rows(0, count) + &inputs.rest).sup(&inputs.lower).inf(&inputs.upper);

        let separate = |z: &Vector, cuts: &mut Cuts| {
            let u = applied(z);
            for j in 0..count {
                let excess = z[j] + inputs.rest[j] - u[j];
                if excess.abs() > self.rounding[j % inputs.width()] {
                    cuts.add(
                        excess.abs(),
                        Vector::from_fn(size, |k, _| f64::from(k == j) * excess.signum()),
                    );
                }
            }
            if !cuts.is_empty() {
                return;
            }
            let (tube, slopes) = self.tube_and_slopes(task, &u);
            let gradient = |i: usize, sign: f64| {
                (sign * self.response.row(i) + slopes.row(i))
                    .transpose()
                    .resize_vertically(size, 0.0)
            };
            outputs.confine(&tube, cuts, gradient);
            for (t, &i) in (count..).zip(&costed) {
                let miss = tube.centre[i] - outputs.target[i];
                let scale = tube.bars[i]
                    + 0.01 * miss.abs()
                    + 1e-3 * (self.free[i].abs() + outputs.target[i].abs() + tube.centre[i].abs());
                cuts.require(miss.abs() + tube.bars[i] - z[t], scale, || {
                    let mut gradient = gradient(i, miss.signum());
                    gradient[t] = -1.0;
                    gradient
                });
            }
        };
        minimize_with_cuts(hessian, &Vector::zeros(size), f64::INFINITY, separate)
            .map(|z| applied(&z))
    }

    /// The outputs under some inputs, as they would be measured.
    pub fn tube(&self, task: &Task, inputs: &Vector) -> Tube {
        self.tube_and_slopes(task, inputs).0
    }

    fn tube_and_slopes(&self, task: &Task, inputs: &Vector) -> (Tube, Matrix) {
        let u = inputs - &task.inputs.rest;
        let centre = &self.free + &self.response * &u + &task.outputs.rest;
        if !self.has_bars {
            return (Tube { bars: Vector::zeros(centre.len()), centre }, 0.0 * &self.response);
        }
        let (bars, slopes): (Vec<_>, Vec<_>) = (self.predictors.iter())
            .map(|predictor| (predictor, predictor.mix(&u)))
            .map(|(predictor, mix)| (predictor.error_bars(&mix), predictor.bar_slopes(&mix)))
            .unzip();
        (Tube { centre, bars: interleaved(&bars) }, interleaved_rows(&slopes))
    }

    /// The solver needs them positive.
    fn input_weights(&self, task: &Task) -> Vec<f64> {
        let (inputs, outputs) = (&task.inputs, &task.outputs);
        let effects =
            self.response.map(|gain| gain * gain).tr_mul(&outputs.weight) + &inputs.weight;
        let weight = |j: usize| {
            let same_input = effects.iter().skip(j % inputs.width()).step_by(inputs.width());
            let least = LEAST_WEIGHT * same_input.fold(0.0, |most, effect| effect.max(most));
            if least > 0.0 { inputs.weight[j].max(least) } else { 1.0 }
        };
        (0..inputs.len()).map(weight).collect()
    }
}

/// The most that the cost can be within a tube.
pub fn cost_bound(task: &Task, inputs: &Vector, tube: &Tube) -> f64 {
    let effort = (inputs - &task.inputs.rest).map(|u| u * u);
    let misses = ((&tube.centre - &task.outputs.target).abs() + &tube.bars).map(|t| t * t);
    task.inputs.weight.dot(&effort) + task.outputs.weight.dot(&misses)
}

/// From output after output to step after step.
fn interleaved(parts: &[Vector]) -> Vector {
    let count = parts.len();
    Vector::from_fn(count * parts[0].len(), |i, _| parts[i % count][i / count])
}

fn interleaved_rows(parts: &[Matrix]) -> Matrix {
    let (count, (rows, columns)) = (parts.len(), parts[0].shape());
    Matrix::from_fn(count * rows, columns, |i, j| parts[i % count][(i / count, j)])
}
