//! Predictions of one output, (2.6), and bounds on their error. docs/control.md has the proof.

use super::page::Page;
use crate::control::algebra::{sign, spectral_norm};
use crate::control::{Error, ErrorKind, Record};
use crate::problem::wording::rounded;
use crate::problem::{Matrix, Vector};

/// ĝ and ŷ as affine functions of the future inputs u.
pub struct Predictor {
    free_mix: Vector,
    mix_per_input: Matrix,
    pub free_response: Vector,
    pub response_per_input: Matrix,
    /// κ: for each step, a bound on the 1-norm of the true weights of the past outputs.
    amplification: Vector,
    noise_bound: f64,
    printed: PrintedBound,
}

/// The terms of Theorem 2.2.
struct PrintedBound {
    past: f64,
    singular_value: f64,
    future_norm: f64,
}

impl Predictor {
    pub fn new(
        record: &Record,
        recent: &Record,
        output: usize,
        page: &Page,
        noise_bound: f64,
    ) -> Result<Self, Error> {
        let (past, width, horizon) = (page.past, record.inputs.width(), page.future.ncols());
        let amplification =
            Evidence::of(page).amplification(noise_bound, &record.outputs.names[output])?;
        let past_inputs = Vector::from_column_slice(recent.inputs.last(past));
        let past_outputs =
            recent.outputs.values.row(output).columns(recent.len() - past, past).transpose();
        let free_mix = page.inverse_columns(0, width * past) * past_inputs
            + page.output_columns() * past_outputs;
        let mix_per_input = page.inverse_columns(width * past, width * horizon);
        Ok(Self {
            free_response: page.future.tr_mul(&free_mix),
            response_per_input: page.future.tr_mul(&mix_per_input),
            free_mix,
            mix_per_input,
            amplification,
            noise_bound,
            printed: PrintedBound {
                past: past as f64,
                singular_value: page.smallest_singular_value()?,
                future_norm: spectral_norm(&page.future.tr_mul(&page.future)).sqrt(),
            },
        })
    }

    /// ĝ(u): the mix of the record's pieces that has the recent samples and these inputs.
    pub fn mix(&self, inputs: &Vector) -> Vector {
        &self.free_mix + &self.mix_per_input * inputs
    }

    /// e = δ[κ + (1 + κ)‖ĝ‖₁]
    pub fn error_bars(&self, mix: &Vector) -> Vector {
        let size = mix.lp_norm(1);
        self.amplification.map(|kappa| self.noise_bound * (kappa + (1.0 + kappa) * size))
    }

    /// The gradient of each step's bar, as a row.
    pub fn bar_slopes(&self, mix: &Vector) -> Matrix {
        let rates = self.amplification.map(|kappa| self.noise_bound * (1.0 + kappa));
        rates * self.mix_per_input.tr_mul(&mix.map(sign)).transpose()
    }

    /// Theorem 2.2's bound on the 2-norm of the error, which is only for comparison.
    pub fn printed_bound(&self, mix: &Vector) -> f64 {
        let PrintedBound { past, singular_value, future_norm } = self.printed;
        let (pieces, size) = (mix.len() as f64, mix.norm());
        let c = 2.0 * (past.sqrt() + pieces * size) / singular_value;
        self.noise_bound * (c * future_norm + pieces * (size + c))
    }
}

/// What a page says of any noise bound.
pub struct Evidence {
    past: usize,
    /// s / δ
    share_per_bound: f64,
    /// ‖Ŷ_f M‖₁, row by row.
    weights: Vector,
    /// r·r / ‖r‖₁ of each row's misfit r.
    misfits: Vec<f64>,
}

impl Evidence {
    pub fn of(page: &Page) -> Self {
        let misfit = page.misfit();
        Self {
            past: page.past,
            share_per_bound: page.noise_share(1.0),
            weights: page.future.tr_mul(&page.output_columns()).abs().column_sum(),
            misfits: misfit.column_iter().map(|r| r.norm_squared() / r.lp_norm(1)).collect(),
        }
    }

    pub fn noise_share(&self, noise_bound: f64) -> f64 {
        let share = noise_bound * self.share_per_bound;
        if share.is_nan() { f64::INFINITY } else { share }
    }

    /// `least_bound`, if the fitted weights were the true ones.
    pub fn likely_least_bound(&self) -> f64 {
        self.least_bound(&self.weights)
    }

    /// The true weights leave no entry above δ(1 + κ). The misfit r is a projection of what they
    /// leave, so that r·r <= δ(1 + κ)‖r‖₁.
    fn least_bound(&self, kappa: &Vector) -> f64 {
        self.misfits
            .iter()
            .zip(kappa)
            .map(|(misfit, kappa)| misfit / (1.0 + kappa))
            .fold(0.0, f64::max)
    }

    /// κ = (‖Ŷ_f M‖₁ + s) / (1 - s), row by row, if the record bears out the noise bound and the past.
    pub fn amplification(&self, noise_bound: f64, name: &str) -> Result<Vector, Error> {
        let (past, share) = (self.past, self.noise_share(noise_bound));
        if share >= 1.0 {
            let shorter = if past > 1 { " Or the plant needs a shorter past." } else { "" };
            let message = format!(
                "The record is too noisy: with a past of {past}, {name} needs a noise bound under {}, \
             not {}. Record with larger inputs, or average repeated records.{shorter}",
                rounded(if share.is_finite() { noise_bound / share } else { 0.0 }),
                rounded(noise_bound)
            );
            return Err(Error::new(ErrorKind::TooNoisy, message));
        }
        let kappa = self.weights.map(|sum| (sum + share) / (1.0 - share));
        let shown = self.least_bound(&kappa);
        if shown > noise_bound {
            let message = format!(
                "The record contradicts the noise bound: with a past of {past}, {name} is off by about \
             {} or more, not {}. Raise the bound, or lengthen the past, which may take a record \
             with larger inputs. If both are right, the plant is not linear, or something that is \
             not recorded drives it.",
                rounded(shown),
                rounded(noise_bound)
            );
            return Err(Error::new(ErrorKind::Contradicted, message));
        }
        Ok(kappa)
    }
}
