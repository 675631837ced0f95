//! An equilibrium of the plant, from its record.

use super::regression::{Layout, Windows};
use super::{Calibration, MOST_RISK};
use crate::control::algebra::svd;
use crate::control::{Error, Record};
use crate::problem::{Matrix, Vector};

/// The inputs at rest and then the outputs. Those that are not `given` make an equilibrium of the
/// fitted model with the others, as near to the record's means as can be.
pub fn find_rest(record: &Record, given: &[Option<f64>]) -> Result<Vec<f64>, Error> {
    if let Some(all) = given.iter().copied().collect() {
        return Ok(all);
    }
    let past = Calibration::new(record, 1, None, usize::MAX, MOST_RISK)?.past();
    let layout = Layout::new(record, past, 1);
    let (inputs, outputs) = (layout.inputs(), layout.outputs());
    let fit = Windows::new(record, &layout)?.fit()?;
    let identity = Matrix::identity(layout.regressors(), layout.regressors());
    let coefficients = fit.predict(&layout, &fit.whiten(identity));

    // Held at z, in standard units, the outputs would move by `drift` z + the constant term.
    let mut drift = Matrix::from_fn(outputs, inputs + outputs, |i, j| -f64::from(j == inputs + i));
    for (k, column) in coefficients.column_iter().skip(1).enumerate() {
        let j = k.checked_sub(outputs * past).map_or(inputs + k % outputs, |k| k % inputs);
        drift.column_mut(j).axpy(1.0, &column, 1.0);
    }
    let means: Vec<f64> = layout.input.means.iter().chain(&layout.output.means).copied().collect();
    let scales: Vec<f64> =
        layout.input.scales.iter().chain(&layout.output.scales).copied().collect();
    let held = Vector::from_fn(given.len(), |j, _| {
        given[j].map_or(0.0, |value| (value - means[j]) / scales[j])
    });
    let miss = &drift * held + coefficients.column(0);
    let free = drift.map_with_location(|_, j, entry| if given[j].is_none() { entry } else { 0.0 });
    let shifts = svd(free, true)?.solve(&miss, 1e-12).map_err(|_| Error::numerical())?;
    Ok((0..given.len()).map(|j| given[j].unwrap_or(means[j] - scales[j] * shifts[j])).collect())
}
