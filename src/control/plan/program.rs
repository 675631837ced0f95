//! The inputs with the least bound on the cost:
//!
//! minimize Σ r u² + Σ q t² subject to t >= |ŷ - reference| + e, and ŷ ± e and u within their limits.

use crate::control::forecast::Forecast;
use crate::control::goal::Task;
use crate::control::limits::Tube;
use crate::problem::{Matrix, Vector};
use crate::subproblem::{Cuts, Unsolved, minimize_with_cuts};

/// The least input weight, relative to the input's effect on the cost of the outputs.
const LEAST_WEIGHT: f64 = 1e-9;

pub struct Program<'a> {
    forecast: &'a Forecast,
    /// For each input, a distance that is mere rounding.
    rounding: Vec<f64>,
    /// Plain prediction takes e = 0.
    pub has_bars: bool,
}

impl<'a> Program<'a> {
    pub fn new(forecast: &'a Forecast, input_peaks: &[f64]) -> Self {
        Self {
            forecast,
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
                (sign * self.forecast.response.row(i) + slopes.row(i))
                    .transpose()
                    .resize_vertically(size, 0.0)
            };
            outputs.confine(&tube, cuts, gradient);
            for (t, &i) in (count..).zip(&costed) {
                let miss = tube.centre[i] - outputs.target[i];
                let scale = tube.bars[i]
                    + 0.01 * miss.abs()
                    + 1e-3
                        * (self.forecast.free[i].abs()
                            + outputs.target[i].abs()
                            + tube.centre[i].abs());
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
        let centre = &self.forecast.free + &self.forecast.response * &u + &task.outputs.rest;
        if !self.has_bars {
            return (
                Tube { bars: Vector::zeros(centre.len()), centre },
                0.0 * &self.forecast.response,
            );
        }
        let (bars, slopes) = self.forecast.spread.bars_and_slopes(&u);
        (Tube { centre, bars }, slopes)
    }

    /// The solver needs them positive.
    fn input_weights(&self, task: &Task) -> Vec<f64> {
        let (inputs, outputs) = (&task.inputs, &task.outputs);
        let effects =
            self.forecast.response.map(|gain| gain * gain).tr_mul(&outputs.weight) + &inputs.weight;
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
