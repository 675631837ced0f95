//! What to tell the user about a plan, or about the want of one.

use super::program::Program;
use crate::control::goal::{Course, Task};
use crate::control::limits::Tube;
use crate::control::record::Series;
use crate::control::{Error, ErrorKind, Record};
use crate::problem::Vector;
use crate::problem::wording::rounded;

/// A bar of this share of its output's recorded range is the model's fault more than a limit's.
const WIDE: f64 = 0.15;
/// With such a bar, even the prediction says nothing about which limits can be kept.
const USELESS: f64 = 0.5;
/// A signal may leave its recorded range by this share of it without a warning.
const NEAR: f64 = 0.1;

/// The widest bar of an output, as a share of its recorded range and in words.
fn widest_bar(
    record: &Record,
    bars: &Vector,
    counts: impl Fn(usize) -> bool,
) -> Option<(f64, String)> {
    let width = record.outputs.width();
    let ranges: Vec<f64> =
        (0..width).map(|j| record.outputs.span(j)).map(|(low, high)| high - low).collect();
    let shares = (0..bars.len()).filter(|&i| counts(i) && ranges[i % width] > 0.0);
    let (share, i) =
        shares.map(|i| (bars[i] / ranges[i % width], i)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (name, bar) = (&record.outputs.names[i % width], rounded(bars[i]));
    Some((
        share,
        format!(
            "{name} only to within ±{bar}, which is {}% of its recorded range",
            rounded((1e3 * share).round() / 10.0)
        ),
    ))
}

fn better_fit(has_noise_bound: bool) -> &'static str {
    if has_noise_bound {
        "Leaving out the noise bound, or a record with larger inputs or less noise, would narrow the error bars."
    } else {
        "A shorter horizon, a larger risk, or a better record would narrow the error bars: one that is longer, varies its inputs faster, or keeps nearer to one operating point."
    }
}

/// Why no inputs keep the limits. `is_met_without_bars` is what plain prediction found.
pub fn infeasible(
    record: &Record,
    task: &Task,
    program: &Program,
    is_met_without_bars: bool,
    has_noise_bound: bool,
) -> Error {
    let (inputs, outputs) = (&task.inputs, &task.outputs);
    // Bars grow with unusual inputs, so the fit is judged at the record's mean ones, and at those
    // of the plan without limits on its outputs.
    let usual = inputs.repeat(record.inputs.values.column_mean().as_slice());
    let unlimited = Task { outputs: outputs.with_first_limits(0), ..task.clone() };
    let bars = (program.solve(&unlimited).iter())
        .fold(program.tube(task, &usual).bars, |bars, free| {
            bars.inf(&program.tube(task, free).bars)
        });
    let is_limited = |i: usize| outputs.lower[i].is_finite() || outputs.upper[i].is_finite();
    let remedy = better_fit(has_noise_bound);
    match widest_bar(record, &bars, is_limited) {
        Some((share, words)) if share > if is_met_without_bars { WIDE } else { USELESS } => {
            Error::new(
                ErrorKind::TooNoisy,
                format!(
                    "The fit is too rough to promise these limits: the model predicts {words}. {remedy}"
                ),
            )
        }
        _ => {
            let doubt = format!("The prediction alone would keep the limits. {remedy}");
            task.blame(|task| program.solve(task).is_ok(), is_met_without_bars.then_some(&doubt))
        }
    }
}

pub fn warnings(
    record: &Record,
    task: &Task,
    inputs: &Vector,
    tube: &Tube,
    has_noise_bound: bool,
) -> Vec<String> {
    let rough = widest_bar(record, &tube.bars, |_| true).filter(|(share, _)| *share > WIDE);
    let rough = rough
        .map(|(_, words)| format!("The model predicts {words}. {}", better_fit(has_noise_bound)));
    let mut warnings = Vec::from_iter(rough);
    if !has_noise_bound {
        warnings.extend(beyond_record(&record.inputs, &task.inputs, inputs));
        warnings.extend(beyond_record(&record.outputs, &task.outputs, &tube.centre));
    }
    warnings
}

fn beyond_record(
    series: &Series,
    course: &Course,
    planned: &Vector,
) -> impl Iterator<Item = String> {
    (0..course.width()).filter_map(move |j| {
        let (low, high) = series.span(j);
        let excess = |value: f64| (low - value).max(value - high);
        let values = planned.iter().skip(j).step_by(course.width());
        let farthest = values.max_by(|&&a, &&b| excess(a).total_cmp(&excess(b)));
        let value = farthest.filter(|&&value| excess(value) > NEAR * (high - low))?;
        Some(format!(
            "The plan takes {} to {}, but the record covers only {} to {}. Out there the bars hold only if the plant is linear.",
            course.names[j], rounded(*value), rounded(low), rounded(high)
        ))
    })
}
