//! When differences turn out not to work, the noisy engine takes over with the whole history.

use super::noisy::Noisy;
use crate::history::Origin;
use crate::method::Context;

/// Settings are taken to be imprecise once so many of the latest samples were displaced.
const DISPLACED: usize = 3;
const LATEST: usize = 10;
/// A value that needs so many significant digits, and no more, looks printed.
const PRINTED_DIGITS: [i32; 2] = [3, 7];

/// The noisy engine, built from the history, if there is cause for it and the problem fits it.
/// Coarse readings are judged only `after_batch`, when all its differences are in.
pub fn if_due(caution: f64, after_batch: bool, context: &mut Context) -> Option<Noisy> {
    let is_coarse = after_batch && !context.noise.is_present() && are_coarse(context);
    let cause =
        if is_coarse { "Differences cannot resolve the readings".into() } else { cause(context)? };
    let (history, start) = (context.history, context.history.start()?);
    let mut engine = Noisy::new(caution, start, context).ok()?;
    if is_coarse {
        context.report_coarse_readings();
    }
    for observation in history.current().filter(|other| !std::ptr::eq(&other.sample, start)) {
        engine.observe(observation, context);
    }
    let samples = context.history.samples();
    context.notes.findings.push(format!(
        "{cause}, so from sample {samples} on the run fits a model to all its readings."
    ));
    Some(engine)
}

fn cause(context: &Context) -> Option<String> {
    let latest = context.history.current().rev().take(LATEST);
    let displaced = latest.filter(|seen| matches!(seen.origin, Origin::Displaced { .. })).count();
    if context.drift.is_present() {
        Some("The plant drifts".into())
    } else if context.noise.is_present() {
        Some("The readings are noisy".into())
    } else {
        (displaced >= DISPLACED).then(|| "The settings applied differ from those asked for".into())
    }
}

/// Some lattice is coarse, or else no probe has changed any reading, and those look printed.
fn are_coarse(context: &Context) -> bool {
    let (at, samples) = (&context.iterate, context.history.samples());
    let is_first_gradient = samples == 1 + at.x.len() && !context.constants.are_any_given();
    let is_unmoved =
        is_first_gradient && context.history.current().all(|probe| probe.sample.f == at.f);
    let fits_in = |value: f64, digits: i32| {
        let shifted =
            value * libm::pow(10.0, f64::from(digits - 1) - libm::log10(value.abs()).floor());
        (shifted - shifted.round()).abs() <= 1e-12 * shifted.abs()
    };
    let [fewest, most] = PRINTED_DIGITS;
    let looks_printed = |&value: &f64| fits_in(value, most) && !fits_in(value, fewest - 1);
    let is_bounded = (&context.bounds.upper - &context.bounds.lower).max().is_finite();
    (0..at.f.len()).any(|i| context.rounding.is_coarse(i))
        || is_unmoved && is_bounded && at.f.iter().any(looks_printed)
}
