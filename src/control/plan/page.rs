//! The Page matrices of one output, (2.4) and (2.5).

use crate::control::algebra::svd;
use crate::control::{Error, Record};
use crate::problem::Matrix;

/// With fewer pieces for each row of Ĥ, a want of data would pass for noise.
const PIECES_PER_ROW: usize = 2;
/// Pieces are spread out so that Ĥ has no more entries than this.
const MOST_ENTRIES: usize = 4_000_000;

/// Ĥ = [U_p; U_f; Ŷ_p] and Ŷ_f, transposed: a row for each piece of the record.
pub struct Page {
    pub past: usize,
    /// Ĥ' = QR.
    q: Matrix,
    r: Matrix,
    pub future: Matrix,
}

impl Page {
    /// Pieces follow each other without overlap, unless the record is too short for that or its
    /// inputs change too seldom: the bounds rest only on the size of each entry's noise.
    pub fn new(record: &Record, output: usize, past: usize, horizon: usize) -> Result<Self, Error> {
        let depth = past + horizon;
        let rows = record.inputs.width() * depth + past;
        let needed = depth + PIECES_PER_ROW * rows - 1;
        if record.len() < needed {
            return Err(record.too_short(needed, past, horizon));
        }
        let widest = (record.len() - depth) / (PIECES_PER_ROW * rows - 1);
        let stride = depth.max((record.len() * rows).div_ceil(MOST_ENTRIES)).min(widest);
        let of = |added: usize| {
            Self::of_pieces(
                record,
                output,
                past,
                horizon,
                &record.window_starts(depth, stride, added),
            )
        };
        of(0).or_else(|_| of(MOST_ENTRIES / rows))
    }

    fn of_pieces(
        record: &Record,
        output: usize,
        past: usize,
        horizon: usize,
        starts: &[usize],
    ) -> Result<Self, Error> {
        let (depth, pieces) = (past + horizon, starts.len());
        let input_rows = record.inputs.width() * depth;
        let y = |piece: usize, step: usize| record.outputs.values[(output, starts[piece] + step)];
        let known = Matrix::from_fn(pieces, input_rows + past, |piece, j| {
            match j.checked_sub(input_rows) {
                None => record.inputs.window(starts[piece], depth)[j],
                Some(step) => y(piece, step),
            }
        });
        let (q, r) = known.qr().unpack();
        record.check_excitation(&r, 0, depth)?;
        let future = Matrix::from_fn(pieces, horizon, |piece, step| y(piece, past + step));
        Ok(Self { past, q, r, future })
    }

    /// l_h
    pub fn pieces(&self) -> usize {
        self.q.nrows()
    }

    /// `count` columns of Ĥ⁺ = QR⁻ᵀ, from `first` on. They are not finite if Ĥ lacks full rank.
    pub fn inverse_columns(&self, first: usize, count: usize) -> Matrix {
        let unit = Matrix::from_fn(self.r.nrows(), count, |i, j| f64::from(i == first + j));
        &self.q * self.r.tr_solve_upper_triangular_unchecked(&unit)
    }

    /// M: the columns of Ĥ⁺ that multiply the past outputs.
    pub fn output_columns(&self) -> Matrix {
        self.inverse_columns(self.r.nrows() - self.past, self.past)
    }

    /// s = δ Σ|M|. Below 1, no noise within the bound can account for the full rank of Ĥ.
    pub fn noise_share(&self, noise_bound: f64) -> f64 {
        let share = noise_bound * self.output_columns().lp_norm(1);
        if share.is_nan() { f64::INFINITY } else { share }
    }

    pub fn smallest_singular_value(&self) -> Result<f64, Error> {
        Ok(svd(self.r.clone(), false)?.singular_values.min())
    }

    /// What is left of Ŷ_f after the best fit by the rows of Ĥ.
    pub fn misfit(&self) -> Matrix {
        let once = &self.future - &self.q * self.q.tr_mul(&self.future);
        // The second pass removes what rounding left of a fit that may be far larger.
        &once - &self.q * self.q.tr_mul(&once)
    }
}
