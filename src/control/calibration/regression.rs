//! Each step's outputs, fitted to a constant, the past, and the inputs up to that step.
//!
//! Each step's regressors begin with those of the step before, so one Cholesky factor serves all.

use crate::control::record::Series;
use crate::control::{Error, Record};
use crate::problem::{Matrix, Vector};

const FOLDS: usize = 10;
/// With fewer, a fit without one fold would be much worse than the whole one.
const WINDOWS_PER_REGRESSOR: usize = 3;
/// A longer record is thinned to about this many windows, or to ten for each regressor.
const MOST_WINDOWS: usize = 6000;
/// Keeps exact data, whose regressors depend on each other, definite. Relative to their variance.
const RIDGE: f64 = 1e-12;

/// The means and standard deviations by which signals are made to be of one size.
pub struct Standard {
    pub means: Vector,
    pub scales: Vector,
}

impl Standard {
    pub fn of(series: &Series) -> Self {
        let means = series.values.column_mean();
        let deviations = series.less(means.as_slice()).values.map(|value| value * value);
        let scales = deviations
            .column_mean()
            .map(|variance| if variance > 0.0 { variance.sqrt() } else { 1.0 });
        Self { means, scales }
    }

    /// Of values step after step.
    fn apply<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let each = self.means.iter().zip(&self.scales).cycle();
        values.iter().zip(each).map(|(value, (mean, scale))| (value - mean) / scale)
    }
}

/// The regressors of a window are 1, its past outputs, and all its inputs.
pub struct Layout {
    pub past: usize,
    pub horizon: usize,
    pub input: Standard,
    pub output: Standard,
}

impl Layout {
    pub fn new(record: &Record, past: usize, horizon: usize) -> Self {
        Self {
            past,
            horizon,
            input: Standard::of(&record.inputs),
            output: Standard::of(&record.outputs),
        }
    }

    pub fn inputs(&self) -> usize {
        self.input.means.len()
    }

    pub fn outputs(&self) -> usize {
        self.output.means.len()
    }

    pub fn depth(&self) -> usize {
        self.past + self.horizon
    }

    pub fn regressors(&self) -> usize {
        1 + self.outputs() * self.past + self.inputs() * self.depth()
    }

    /// The regressor of the first input at step 0.
    pub fn first_input(&self) -> usize {
        self.regressors() - self.inputs() * self.horizon
    }

    /// Of entry `i` of the stacked outputs. Its own step's input is among them, for feedthrough.
    pub fn regressors_of(&self, i: usize) -> usize {
        self.regressors() - self.inputs() * (self.horizon - 1 - i / self.outputs())
    }

    fn known<'a>(
        &'a self,
        outputs: &'a [f64],
        inputs: &'a [f64],
    ) -> impl Iterator<Item = f64> + 'a {
        [1.0].into_iter().chain(self.output.apply(outputs)).chain(self.input.apply(inputs))
    }

    /// The regressors of the recent samples and some inputs, as a column.
    pub fn query(&self, recent: &Record, inputs: &Vector) -> Matrix {
        let inputs = [recent.inputs.last(self.past), inputs.as_slice()].concat();
        Matrix::from_iterator(
            self.regressors(),
            1,
            self.known(recent.outputs.last(self.past), &inputs),
        )
    }

    /// Their derivative by those inputs.
    pub fn query_per_input(&self) -> Matrix {
        let count = self.inputs() * self.horizon;
        Matrix::from_fn(self.regressors(), count, |i, j| {
            f64::from(i == self.first_input() + j) / self.input.scales[j % self.inputs()]
        })
    }

    pub fn output_means(&self) -> Vector {
        Vector::from_vec(self.output.means.as_slice().repeat(self.horizon))
    }

    pub fn output_scales(&self) -> Vector {
        Vector::from_vec(self.output.scales.as_slice().repeat(self.horizon))
    }

    /// Of differences of stacked outputs, one in each column.
    pub fn in_units(&self, standard: Matrix) -> Matrix {
        standard.map_with_location(|i, _, value| value * self.output.scales[i % self.outputs()])
    }
}

/// A row for each window of the record.
pub struct Windows {
    pub starts: Vec<usize>,
    /// For each input at step 0, the length of what earlier inputs do not foretell of it.
    pub surprises: Vec<f64>,
    known: Matrix,
    future: Matrix,
}

impl Windows {
    pub fn new(record: &Record, layout: &Layout) -> Result<Self, Error> {
        let (past, depth, regressors) = (layout.past, layout.depth(), layout.regressors());
        // Windows that overlap a fold cannot be fitted either.
        let needed = 3 * depth + WINDOWS_PER_REGRESSOR * regressors;
        if record.len() < needed {
            return Err(record.too_short(needed, past, layout.horizon));
        }
        let most = MOST_WINDOWS.max(10 * regressors);
        let stride = (record.len() - depth + 1).div_ceil(most);
        let of = |starts: Vec<usize>| {
            let Record { inputs, outputs } = record;
            let known = starts
                .iter()
                .flat_map(|&k| layout.known(outputs.window(k, past), inputs.window(k, depth)));
            let known = Matrix::from_row_iterator(starts.len(), regressors, known);
            // The constant goes first, since it alone must not pass for an input.
            let driving = known.clone().remove_columns(1, layout.outputs() * past);
            let triangle = driving.qr().unpack_r();
            record.check_excitation(&triangle, 1, depth)?;
            let first = 1 + layout.inputs() * past;
            let surprises =
                (first..first + layout.inputs()).map(|j| triangle[(j, j)].abs()).collect();
            let future = starts
                .iter()
                .flat_map(|&k| layout.output.apply(outputs.window(k + past, layout.horizon)));
            let future =
                Matrix::from_row_iterator(starts.len(), layout.outputs() * layout.horizon, future);
            Ok(Self { starts, surprises, known, future })
        };
        of(record.window_starts(depth, stride, 0)).or_else(|error| {
            if stride > 1 { of(record.window_starts(depth, stride, most)) } else { Err(error) }
        })
    }

    /// XᵀX and XᵀY of some windows.
    fn products(&self, first: usize, end: usize) -> (Matrix, Matrix) {
        let known = self.known.rows(first, end - first);
        let across = known.transpose();
        (&across * known, across * self.future.rows(first, end - first))
    }

    pub fn fit(&self) -> Result<Fit, Error> {
        let (gram, moments) = self.products(0, self.starts.len());
        Fit::new(gram, moments)
    }

    /// The whole fit. Then each window's errors and leverages under a fit to the windows that share
    /// no row with its fold.
    pub fn cross_validate(&self, layout: &Layout) -> Result<(Fit, Matrix, Matrix), Error> {
        let count = self.starts.len();
        let (gram, moments) = self.products(0, count);
        let (mut errors, mut leverages) = (self.future.clone(), self.future.clone());
        for fold in 0..FOLDS {
            let (first, end) = (fold * count / FOLDS, (fold + 1) * count / FOLDS);
            let (own_gram, own_moments) = self.products(
                self.starts.partition_point(|&start| start + layout.depth() <= self.starts[first]),
                self.starts.partition_point(|&start| start < self.starts[end - 1] + layout.depth()),
            );
            let fit = Fit::new(&gram - own_gram, &moments - own_moments)?;
            let whitened = fit.whiten(self.known.rows(first, end - first).transpose());
            let mut misses = errors.rows_mut(first, end - first);
            misses -= fit.predict(layout, &whitened).transpose();
            for (k, window) in (first..).zip(whitened.column_iter()) {
                for i in 0..leverages.ncols() {
                    leverages[(k, i)] = window.rows(0, layout.regressors_of(i)).norm_squared();
                }
            }
        }
        Ok((Fit::new(gram, moments)?, errors, leverages))
    }
}

pub struct Fit {
    /// XᵀX = LLᵀ
    factor: Matrix,
    /// L⁻¹XᵀY
    weights: Matrix,
}

impl Fit {
    fn new(mut gram: Matrix, moments: Matrix) -> Result<Self, Error> {
        let ridge = RIDGE * gram[(0, 0)].max(1.0) * gram.nrows() as f64;
        (0..gram.nrows()).for_each(|j| gram[(j, j)] += ridge);
        let factor = gram.cholesky().ok_or_else(Error::numerical)?.unpack();
        Ok(Self { weights: factor.solve_lower_triangular_unchecked(&moments), factor })
    }

    /// The length of what the regressors before this one do not foretell of it.
    pub fn unforeseen(&self, regressor: usize) -> f64 {
        self.factor[(regressor, regressor)]
    }

    /// The length of what that part explains of entry `i` of the stacked outputs.
    pub fn explained(&self, regressor: usize, i: usize) -> f64 {
        self.weights[(regressor, i)].abs()
    }

    /// Regressors, one set in each column, in coordinates where those of the fit are orthonormal.
    pub fn whiten(&self, mut regressors: Matrix) -> Matrix {
        self.factor.solve_lower_triangular_unchecked_mut(&mut regressors);
        regressors
    }

    /// The stacked outputs, in a column for each column of `whitened`.
    pub fn predict(&self, layout: &Layout, whitened: &Matrix) -> Matrix {
        let causal =
            self.weights.map_with_location(
                |j, i, weight| if j < layout.regressors_of(i) { weight } else { 0.0 },
            );
        causal.transpose() * whitened
    }
}
