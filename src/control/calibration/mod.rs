//! Predictions with no noise bound: least squares, with bars from rows that the fit has not seen.

mod feedback;
mod quantile;
mod regression;
mod rest;

use feedback::signs_of_feedback;
use quantile::bar_factor;
use regression::{Fit, Layout, Windows};
pub use rest::find_rest;
use serde::Serialize;

use super::algebra::rows_of;
use super::forecast::{Forecast, Spread};
use super::{Error, ErrorKind, Record, Rows};
use crate::problem::wording::rounded;
use crate::problem::{Matrix, Vector};

pub const USUAL_RISK: f64 = 0.01;
const LEAST_RISK: f64 = 1e-6;
const MOST_RISK: f64 = 0.5;
const PASTS: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 22, 30];
/// No longer past is tried once it would bring more regressors than this.
const MOST_REGRESSORS: usize = 200;
/// A window with more leverage than this is unlike all that were fitted, and tests nothing.
const MOST_LEVERAGE: f64 = 4.0;
/// No error is taken as less than this share of an output's spread, which covers rounding.
const LEAST_ERROR: f64 = 1e-7;
const MOST_SHOWN: usize = 1000;

/// How well the model predicts rows of the record that it was not fitted to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Validation {
    /// The chance, at most, that some output leaves its bar at some step of a plan.
    pub risk: f64,
    /// How many windows were predicted.
    pub windows: usize,
    /// The root mean square error, at each step of the horizon.
    pub errors: Rows,
    /// For each output, 1 less the last step's error over the output's standard deviation.
    pub fit: Vec<f64>,
    /// Up to 1,000 rows of the record, from 0, and their outputs as predicted a whole horizon before.
    pub rows: Vec<usize>,
    pub predictions: Rows,
}

impl Validation {
    /// For rows that were put before the record.
    pub(super) fn leave_out_first(&mut self, count: usize) {
        let added = self.rows.partition_point(|&row| row < count);
        self.predictions.drain(..added);
        self.rows = self.rows[added..].iter().map(|row| row - count).collect();
    }
}

pub struct Calibration {
    layout: Layout,
    fit: Fit,
    /// For each step and output: the bar without leverage, in the output's units.
    bars: Vector,
    /// For each, how many times its errors' persistence inflates the variance of the fit.
    persistence: Vector,
    /// Whether the record has too few windows to show the risk, so that a normal law fills in.
    pub assumes_normal_tail: bool,
    /// A warning, if the record may have been taken under feedback.
    pub feedback: Option<String>,
    pub validation: Validation,
}

/// Held-out errors of one length of the past, with a row for each window.
struct Trial {
    layout: Layout,
    fit: Fit,
    starts: Vec<usize>,
    surprises: Vec<f64>,
    errors: Matrix,
    leverages: Matrix,
}

impl Calibration {
    /// Without a `past`, it takes the one up to `longest_past` that predicts best.
    pub fn new(
        record: &Record,
        horizon: usize,
        past: Option<usize>,
        longest_past: usize,
        risk: f64,
    ) -> Result<Self, Error> {
        let mut best = Trial::new(record, past.unwrap_or(1), horizon)?;
        let regressors = |past: usize| past * (record.inputs.width() + record.outputs.width());
        let is_allowed = |&&longer: &&usize| {
            past.is_none() && longer <= longest_past && regressors(longer) <= MOST_REGRESSORS
        };
        let longer = PASTS[1..].iter().take_while(is_allowed);
        for trial in longer.map_while(|&past| Trial::new(record, past, horizon).ok()) {
            if trial.score() < best.score() {
                best = trial;
            }
        }
        Ok(best.calibrate(record, risk))
    }

    pub fn past(&self) -> usize {
        self.layout.past
    }

    /// The bars of the first step, for samples like the record's.
    pub fn first_bars(&self) -> &[f64] {
        &self.bars.as_slice()[..self.layout.outputs()]
    }

    /// `input_rest` has a value for each input at each step.
    pub fn forecast(&self, recent: &Record, input_rest: &Vector, output_rest: &Vector) -> Forecast {
        let layout = &self.layout;
        let at_rest = self.fit.whiten(layout.query(recent, input_rest));
        let per_input = self.fit.whiten(layout.query_per_input());
        let predict = |whitened: &Matrix| layout.in_units(self.fit.predict(layout, whitened));
        let free = predict(&at_rest).column(0) + layout.output_means() - output_rest;
        let response = predict(&per_input);
        let spread = Leverage {
            seen: (0..self.bars.len()).map(|i| layout.regressors_of(i)).collect(),
            at_rest: at_rest.column(0).into_owned(),
            per_input,
            bars: self.bars.clone(),
            persistence: self.persistence.clone(),
        };
        Forecast { free, response, spread: Box::new(spread) }
    }
}

pub fn check_risk(risk: f64) -> Result<f64, Error> {
    if (LEAST_RISK..=MOST_RISK).contains(&risk) {
        return Ok(risk);
    }
    let risk = rounded(risk);
    Err(Error::invalid(format!(
        "The risk must be from {LEAST_RISK:e} to {MOST_RISK}, but is {risk}."
    )))
}

impl Trial {
    fn new(record: &Record, past: usize, horizon: usize) -> Result<Self, Error> {
        let layout = Layout::new(record, past, horizon);
        let windows = Windows::new(record, &layout)?;
        let (fit, errors, leverages) = windows.cross_validate(&layout)?;
        let is_test = |&k: &usize| leverages.row(k).max() <= MOST_LEVERAGE;
        let tests: Vec<usize> = (0..errors.nrows()).filter(is_test).collect();
        if 2 * tests.len() < errors.nrows() {
            return Err(Error::new(
                ErrorKind::TooShort,
                "The record is too short to test a model on: most of it is unlike the rest. Record \
                 for longer, or shorten the horizon.",
            ));
        }
        Ok(Self {
            starts: tests.iter().map(|&k| windows.starts[k]).collect(),
            surprises: windows.surprises,
            errors: errors.select_rows(&tests),
            leverages: leverages.select_rows(&tests),
            layout,
            fit,
        })
    }

    /// The logarithm of the geometric mean of the errors.
    fn score(&self) -> f64 {
        let sizes = self.errors.column_iter().map(|errors| size(errors.as_slice()));
        sizes.map(libm::log).sum::<f64>() / self.errors.ncols() as f64
    }

    fn calibrate(self, record: &Record, risk: f64) -> Calibration {
        let Self { layout, fit, starts, surprises, errors, leverages } = self;
        let (count, outputs) = (errors.nrows(), layout.outputs());
        let of_columns = |matrix: &Matrix, measure: &dyn Fn(usize, &[f64]) -> f64| {
            Vector::from_fn(matrix.ncols(), |i, _| measure(i, matrix.column(i).as_slice()))
        };
        let persistence = of_columns(&errors, &|i, errors| persistence(errors, i / outputs + 1));
        let levelled =
            errors.map_with_location(|k, i, error| error / (1.0 + leverages[(k, i)]).sqrt());
        let sizes = of_columns(&levelled, &|_, errors| size(errors));
        let worst = levelled.row_iter().map(|row| row.transpose().component_div(&sizes).amax());
        let independent = count as f64 / persistence.max();
        let (factor, assumes_normal_tail) =
            bar_factor(worst.collect(), risk, layout.horizon, sizes.len(), independent);

        let rms = of_columns(&errors, &|_, errors| size(errors));
        let last = rms.len() - outputs;
        let shown: Vec<usize> = (0..count).step_by(count.div_ceil(MOST_SHOWN)).collect();
        let rows: Vec<usize> = shown.iter().map(|&k| starts[k] + layout.depth() - 1).collect();
        let misses = layout.in_units(errors.select_rows(&shown).transpose());
        let predictions = Matrix::from_fn(rows.len(), outputs, |k, j| {
            record.outputs.values[(j, rows[k])] - misses[(last + j, k)]
        });
        let in_units = |values: &Vector| values.component_mul(&layout.output_scales());
        let validation = Validation {
            risk,
            windows: count,
            errors: in_units(&rms).as_slice().chunks(outputs).map(<[f64]>::to_vec).collect(),
            fit: rms.as_slice()[last..].iter().map(|error| 1.0 - error).collect(),
            rows,
            predictions: rows_of(&predictions),
        };
        let bars = factor * in_units(&sizes);
        let feedback = signs_of_feedback(record, &layout, &fit, &surprises, &rms);
        Calibration { layout, fit, bars, persistence, assumes_normal_tail, feedback, validation }
    }
}

/// The root mean square.
fn size(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64)
        .sqrt()
        .max(LEAST_ERROR)
}

/// 1 + 2 Σ|ρ|, which bounds the spectrum of errors that are correlated over so many lags. Those of
/// a prediction are, since neighbouring windows share the noise of their future.
fn persistence(errors: &[f64], lags: usize) -> f64 {
    let product =
        |lag: usize| errors.iter().zip(errors.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
    let lagged: f64 = (1..=lags).map(|lag| product(lag).abs()).sum();
    1.0 + 2.0 * lagged / product(0).max(f64::MIN_POSITIVE)
}

/// Bars that widen as a plan leaves what the record has seen: by √(1 + persistence × leverage).
struct Leverage {
    /// For each step and output, how many regressors it has.
    seen: Vec<usize>,
    /// The whitened regressors are `at_rest` + `per_input` u, and leverage is their squared length.
    at_rest: Vector,
    per_input: Matrix,
    bars: Vector,
    persistence: Vector,
}

impl Spread for Leverage {
    fn bars_and_slopes(&self, inputs: &Vector) -> (Vector, Matrix) {
        let whitened = &self.at_rest + &self.per_input * inputs;
        let mut bars = self.bars.clone();
        let mut slopes = Matrix::zeros(bars.len(), inputs.len());
        let (mut leverage, mut slope, mut counted) = (0.0, Vector::zeros(inputs.len()), 0);
        for (i, &seen) in self.seen.iter().enumerate() {
            let new = whitened.rows(counted, seen - counted);
            leverage += new.norm_squared();
            slope += self.per_input.rows(counted, seen - counted).tr_mul(&new);
            counted = seen;
            let widening = (1.0 + self.persistence[i] * leverage).sqrt();
            slopes.set_row(i, &(bars[i] * self.persistence[i] / widening * slope.transpose()));
            bars[i] *= widening;
        }
        (bars, slopes)
    }
}
