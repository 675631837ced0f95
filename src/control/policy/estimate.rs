//! The impulse and free responses, by least squares on Hankel matrices: (1.39) and (1.41).

use crate::control::algebra::svd;
use crate::control::{Error, ErrorKind, Record};
use crate::problem::{Matrix, Vector};

/// Exact data are rank deficient: singular values below this share of the largest count as 0.
const RANK_CUTOFF: f64 = 1e-10;
/// The share of a query that may lie outside what the record has seen.
const MOST_UNSEEN: f64 = 1e-3;
/// An input's effect on its own row counts as feedthrough from so many standard errors on.
const SIGNIFICANT: f64 = 5.0;
/// An effect below this share of an impulse response is rounding.
const NEGLIGIBLE: f64 = 1e-6;
/// Windows are factorized this many at a time, so that memory does not grow with the record.
const BATCH: usize = 512;

/// y = G u + y₀ over the horizon, measured from rest. The last input has no effect, and is left out.
#[derive(Clone, Debug)]
pub struct Model {
    pub g: Matrix,
    pub free: Vector,
}

impl Model {
    /// `responses` has a column for an impulse on each input, and then the free response.
    pub fn new(responses: &Matrix, outputs: usize) -> Self {
        let (inputs, horizon) = (responses.ncols() - 1, responses.nrows() / outputs);
        let g = Matrix::from_fn(outputs * horizon, inputs * (horizon - 1), |i, j| {
            let start = j / inputs;
            if i / outputs > start { responses[(i - start * outputs, j % inputs)] } else { 0.0 }
        });
        Self { g, free: responses.column(inputs).into_owned() }
    }
}

/// The record, seen as overlapping windows: the columns of its Hankel matrices.
pub struct Hankel<'a> {
    pub record: &'a Record,
    pub past: usize,
    pub horizon: usize,
}

/// The best linear map from a window's known part to its future outputs.
pub struct Fit {
    /// As `Model::new` takes them.
    pub responses: Matrix,
    /// What each input does to the outputs of its own step, or 0 where noise could explain that.
    pub feedthrough: Matrix,
    /// future' = known' `weights`
    pub weights: Matrix,
    /// known' `influence` is how much a window's future counts in each of the responses.
    pub influence: Matrix,
    pub rank: usize,
}

impl Hankel<'_> {
    pub fn depth(&self) -> usize {
        self.past + self.horizon
    }

    pub fn windows(&self) -> usize {
        self.record.len() + 1 - self.depth()
    }

    /// The rows of [U_p; U_f; Y_p].
    fn known_rows(&self) -> usize {
        self.record.inputs.width() * self.depth() + self.record.outputs.width() * self.past
    }

    /// [U_p; U_f; Y_p] and Y_f of some windows, transposed.
    pub fn batch(&self, first: usize, count: usize) -> (Matrix, Matrix) {
        let Record { inputs, outputs } = self.record;
        let windows = first..first + count;
        let known = (windows.clone()).flat_map(|k| {
            inputs.window(k, self.depth()).iter().chain(outputs.window(k, self.past))
        });
        let future = windows.flat_map(|k| outputs.window(k + self.past, self.horizon));
        (
            Matrix::from_row_iterator(count, self.known_rows(), known.copied()),
            Matrix::from_row_iterator(count, outputs.width() * self.horizon, future.copied()),
        )
    }

    pub fn fit(&self, recent: &Record) -> Result<Fit, Error> {
        // Twice as many windows as rows, so that the misfit shows the noise.
        let needed = self.depth() + 2 * self.known_rows() - 1;
        if self.record.len() < needed {
            return Err(self.record.too_short(needed, self.past, self.horizon));
        }
        let (mut triangle, projected) = self.factorize();
        self.record.check_excitation(&triangle, 0, self.depth())?;

        // Columns of one length make the rank independent of the units.
        let lengths = triangle.column_iter().map(|column| column.norm());
        let scales = lengths.map(|length| if length > 0.0 { length.recip() } else { 1.0 });
        let scales = Matrix::from_diagonal(&Vector::from_iterator(triangle.ncols(), scales));
        triangle *= &scales;
        let parts = svd(triangle, true)?;
        let rank = parts.rank(RANK_CUTOFF * parts.singular_values[0]);
        let (left, right) = parts.u.zip(parts.v_t).ok_or_else(Error::numerical)?;
        let right = right.rows(0, rank);

        let queries = self.queries(recent);
        let scaled = &scales * &queries;
        let unseen = &scaled - right.tr_mul(&(right * &scaled));
        let is_unseen =
            |j: &usize| unseen.column(*j).norm() > MOST_UNSEEN * scaled.column(*j).norm();
        if let Some(j) = (0..queries.ncols()).find(is_unseen) {
            return Err(self.never_seen(j));
        }
        let reciprocals = parts.singular_values.rows(0, rank).map(f64::recip);
        let root = scales * right.transpose() * Matrix::from_diagonal(&reciprocals);
        let weights = &root * left.columns(0, rank).tr_mul(&projected);
        let influence = &root * root.tr_mul(&queries);
        let responses = weights.tr_mul(&queries);
        let leverages = queries.component_mul(&influence).row_sum_tr();
        let feedthrough = self.feedthrough(&responses, &weights, &leverages, rank);
        Ok(Fit { responses, feedthrough, weights, influence, rank })
    }

    fn feedthrough(
        &self,
        responses: &Matrix,
        weights: &Matrix,
        leverages: &Vector,
        rank: usize,
    ) -> Matrix {
        let Record { inputs, outputs } = self.record;
        let mut squares = Vector::zeros(outputs.width());
        for first in (0..self.windows()).step_by(BATCH) {
            let (known, future) = self.batch(first, BATCH.min(self.windows() - first));
            let misfit =
                future.columns(0, outputs.width()) - known * weights.columns(0, outputs.width());
            squares += misfit.map(|miss| miss * miss).row_sum_tr();
        }
        let variances = squares / (self.windows() - rank) as f64;
        Matrix::from_fn(outputs.width(), inputs.width(), |i, j| {
            let doubt = SIGNIFICANT * (leverages[j] * variances[i]).sqrt()
                + NEGLIGIBLE * responses.column(j).amax();
            if responses[(i, j)].abs() > doubt { responses[(i, j)] } else { 0.0 }
        })
    }

    /// R and Q'Y_f' of [U_p; U_f; Y_p]' = QR.
    fn factorize(&self) -> (Matrix, Matrix) {
        let rows = self.known_rows();
        let mut triangle = Matrix::zeros(rows, rows);
        let mut projected = Matrix::zeros(rows, self.record.outputs.width() * self.horizon);
        for first in (0..self.windows()).step_by(BATCH) {
            let (known, future) = self.batch(first, BATCH.min(self.windows() - first));
            let factors = stacked(&triangle, known).qr();
            let mut future = stacked(&projected, future);
            factors.q_tr_mul(&mut future);
            (triangle, projected) = (factors.unpack_r(), future.rows(0, rows).into_owned());
        }
        (triangle, projected)
    }

    /// Known parts: an impulse on each input from rest, then the recent samples with no input.
    fn queries(&self, recent: &Record) -> Matrix {
        let (width, past) = (self.record.inputs.width(), self.past);
        let mut queries = Matrix::zeros(self.known_rows(), width + 1);
        (0..width).for_each(|j| queries[(width * past + j, j)] = 1.0);
        let free =
            [recent.inputs.last(past), &vec![0.0; width * self.horizon], recent.outputs.last(past)];
        queries.column_mut(width).copy_from_slice(&free.concat());
        queries
    }

    fn never_seen(&self, query: usize) -> Error {
        match self.record.inputs.names.get(query) {
            Some(name) => Error::new(
                ErrorKind::NotExciting,
                format!(
                    "The record is not exciting enough: it does not show what {name} alone does. \
                     Record again, and vary every input at random from step to step."
                ),
            ),
            None => Error::new(
                ErrorKind::Contradicted,
                "The recent samples are unlike anything in the record. Check that they are of the \
                 same plant, in the same columns and units.",
            ),
        }
    }
}

fn stacked(top: &Matrix, bottom: Matrix) -> Matrix {
    let mut both = bottom.insert_rows(0, top.nrows(), 0.0);
    both.rows_mut(0, top.nrows()).copy_from(top);
    both
}
