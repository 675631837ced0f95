//! A day of changing load, which a run must follow within ramp limits.

use std::f64::consts::TAU;

use super::PowerGrid;
use crate::problem::{Error, Values};
use crate::spec::{Problem, Spec};

/// The load at night and at the evening's peak, as shares of the case's own.
const TROUGH: f64 = 0.8;
const PEAK: f64 = 1.1;
/// A safe start has the outputs this far up their ranges at the case's own load, and changes that by
/// the second for each unit of load.
const START_SHARE: f64 = 0.35;
const START_SHARE_PER_LOAD: f64 = 0.8;
/// Per hour: of an output's range, and of a voltage in per unit.
const OUTPUT_RAMP: f64 = 1.2;
const VOLTAGE_RAMP: f64 = 0.12;
/// Rates of drift are sampled at a few dispatches, and others may be worse.
const SAFETY_FACTOR: f64 = 1.25;
/// The least cost is smooth in the load. Between so many levels, a line is within 0.03% of it.
const LEVELS: usize = 7;

/// All loads rise and fall together, from midnight to midnight.
#[derive(Clone, Debug)]
pub struct Day {
    /// At each sample, as a share of the case's own.
    pub loads: Vec<f64>,
    /// For each function, estimated on the model as L and M are.
    pub drift: Vec<f64>,
    pub max_step: Vec<f64>,
}

impl Day {
    /// One every two minutes.
    pub const SAMPLES: usize = 720;

    pub fn new(grid: &mut PowerGrid, samples: usize) -> Result<Self, Error> {
        let loads = loads(samples);
        let steepest = loads.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        let drift = slopes_by_load(grid)?
            .into_iter()
            .map(|slope| SAFETY_FACTOR * steepest * slope)
            .collect();
        let ramps =
            grid.simulator.model.variables.iter().map(|variable| match variable.generator {
                Some(_) => OUTPUT_RAMP * variable.bounds.width(),
                None => VOLTAGE_RAMP,
            });
        Ok(Self {
            loads,
            drift,
            max_step: ramps.map(|ramp| ramp * 24.0 / samples as f64).collect(),
        })
    }

    /// The problem of following it.
    pub fn problem(&self, grid: &PowerGrid) -> Problem {
        let problem = Self::problem_at(grid, self.loads[0]).with_drift(self.drift.clone());
        problem.with_max_step(self.max_step.clone()).with_track(true)
    }

    /// That of a steady load. In its start, the generators share the load as their ranges do.
    pub fn problem_at(grid: &PowerGrid, load: f64) -> Problem {
        let start = dispatch(grid, START_SHARE + START_SHARE_PER_LOAD * (load - 1.0));
        Problem(Spec { start, ..grid.problem().0.clone() })
    }

    /// Puts the grid under this share of its own load, and evaluates it there.
    pub fn evaluate(grid: &mut PowerGrid, load: f64, x: &[f64]) -> Result<Values, Error> {
        grid.set_load(load);
        grid.evaluate(x)
    }

    /// For a reader of the page.
    pub fn note() -> String {
        let [trough, peak, ramp] =
            [TROUGH, PEAK, OUTPUT_RAMP / 60.0].map(|share| (100.0 * share).round());
        format!(
            "The load swings from {trough}% to {peak}%, and an output may move by {ramp}% of its range a minute. \
             The method is told how fast each limit can drift, but not the load. The optima are found apart from the run."
        )
    }

    /// The sample at six o'clock.
    pub fn morning(&self) -> usize {
        self.loads.len() / 4
    }

    /// The loads at which `optima` needs the least cost.
    pub fn levels() -> Vec<f64> {
        (0..LEVELS).map(|k| TROUGH + (PEAK - TROUGH) * k as f64 / (LEVELS - 1) as f64).collect()
    }

    /// The least cost at each sample, from that at each of the `levels`.
    pub fn optima(&self, costs: &[f64]) -> Vec<f64> {
        let interpolated = |load: &f64| {
            let place = (load - TROUGH) / (PEAK - TROUGH) * (LEVELS - 1) as f64;
            let k = (place as usize).min(LEVELS - 2);
            costs
                .get(k..k + 2)
                .map_or(f64::NAN, |ends| ends[0] + (place - k as f64) * (ends[1] - ends[0]))
        };
        self.loads.iter().map(interpolated).collect()
    }
}

/// Lowest before dawn, with a shoulder at noon and a peak in the evening.
fn loads(samples: usize) -> Vec<f64> {
    let shape = |k: usize| {
        let hour = 24.0 * k as f64 / samples as f64;
        -libm::cos(TAU * (hour - 3.5) / 24.0) - 0.35 * libm::cos(TAU * (hour - 2.0) / 12.0)
    };
    let [low, high] = [f64::min, f64::max].map(|outer| (0..samples).map(shape).fold(0.0, outer));
    (0..samples).map(|k| TROUGH + (PEAK - TROUGH) * (shape(k) - low) / (high - low)).collect()
}

/// With every output this share of the way up its range, and the voltages of the grid's start.
fn dispatch(grid: &PowerGrid, share: f64) -> Vec<f64> {
    let settings = grid.simulator.model.variables.iter().zip(grid.problem().start());
    settings
        .map(|(variable, &own)| variable.generator.map_or(own, |_| variable.bounds.at(share)))
        .collect()
}

/// The steepest of each function, over low, middle and high outputs.
fn slopes_by_load(grid: &mut PowerGrid) -> Result<Vec<f64>, Error> {
    let mut slopes = vec![0.0; 1 + grid.problem().constraint_names().len()];
    for x in [0.0, 0.5, 1.0].map(|share| dispatch(grid, share)) {
        for loads in Day::levels().windows(2) {
            let (low, high) =
                (Day::evaluate(grid, loads[0], &x)?, Day::evaluate(grid, loads[1], &x)?);
            let changes =
                low.constraints.iter().zip(&high.constraints).map(|(low, high)| high - low);
            for (slope, change) in
                slopes.iter_mut().zip([high.objective - low.objective].into_iter().chain(changes))
            {
                *slope = f64::max(*slope, change.abs() / (loads[1] - loads[0]));
            }
        }
    }
    Ok(slopes)
}
