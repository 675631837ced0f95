//! The rows of `gencost`.

use super::table::{Column, Row};
use crate::grid::case::Polynomial;
use crate::grid::fault::Result;

const MODEL: Column = (1, "The cost model");
const COUNT: Column = (4, "The number of cost terms");
const MOST_TERMS: u64 = 100;

/// Start-up and shut-down costs play no part in an optimal power flow.
pub fn read(row: &Row, base_mva: f64) -> Result<Polynomial> {
    let is_polynomial = row.checked(MODEL, "1 or 2", |model| model == 1.0 || model == 2.0)? == 2.0;
    let count = row.whole(COUNT)?;
    if count > MOST_TERMS {
        return row.refuse(COUNT, format!("A cost may have at most {MOST_TERMS} terms."));
    }
    let needed = COUNT.0 + count as usize * if is_polynomial { 1 } else { 2 };
    if row.len() < needed {
        let found = row.len();
        return row.refuse(COUNT, format!("This cost row needs {needed} values, but has {found}."));
    }
    let term = |column: usize| row.finite((column, "A cost term"));
    for column in needed + 1..=row.len() {
        row.checked((column, "The padding after the last cost term"), "0", |value| value == 0.0)?;
    }
    let terms: Vec<f64> = (COUNT.0 + 1..=needed).map(term).collect::<Result<_>>()?;
    let coefficients = if is_polynomial { Some(terms) } else { straight_line(terms.as_chunks().0) };
    let Some(coefficients) = coefficients else {
        return row.refuse(
            MODEL,
            "A piecewise-linear cost (model 1) has corners, and the methods need a smooth one. \
             Fit a polynomial (model 2) to it.",
        );
    };
    Ok(Polynomial::from_megawatts(coefficients, base_mva))
}

/// The slope and intercept of a piecewise-linear cost that has no corner.
fn straight_line(points: &[[f64; 2]]) -> Option<Vec<f64>> {
    let (first, last) = (points.first()?, points.last()?);
    let slope = (last[1] - first[1]) / (last[0] - first[0]);
    let intercept = first[1] - slope * first[0];
    let rounding = 1e-12 * (first[1].abs() + last[1].abs());
    let on_line = |[output, cost]: &[f64; 2]| (slope * output + intercept - cost).abs() <= rounding;
    points.iter().all(on_line).then(|| vec![slope, intercept])
}
