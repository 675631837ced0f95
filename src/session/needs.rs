//! Whether a problem gives a method what it needs.

use crate::method::{Info, Need};
use crate::problem::{Error, PerFunction};
use crate::safety::{Constants, State};
use crate::spec::Spec;

/// What can be told before any experiment is spent.
pub fn check_spec(info: &Info, spec: &Spec, has_formulas: bool) -> Result<(), Error> {
    if spec.is_noisy() && info.needs.contains(&Need::ExactValues) {
        let name = info.name;
        return Err(Error::new(format!(
            "{name} needs exact measurements, but \"noise\" is given. n-sls and lb-sgd allow for it."
        )));
    }
    if spec.has_dials() && !info.keeps_to_dials() {
        let name = info.name;
        return Err(Error::new(format!(
            "{name} cannot keep to dial steps, but \"resolution\" is given. Use auto."
        )));
    }
    if spec.is_timed() && !info.finds_constants() {
        let (name, option) = (info.name, if spec.track { "track" } else { "drift" });
        return Err(Error::new(format!(
            "{name} takes the plant to stay as it is, but \"{option}\" is given. Use auto."
        )));
    }
    let lacks_smoothness = spec.smoothness == PerFunction::Unknown && !has_formulas;
    if info.needs.contains(&Need::Smoothness) && lacks_smoothness {
        let lipschitz_too = spec.lipschitz == PerFunction::Unknown;
        let needed = if lipschitz_too {
            format!("{LIPSCHITZ}, and {SMOOTHNESS}")
        } else {
            SMOOTHNESS.into()
        };
        return Err(Error::new(format!("{} needs {needed}. auto does without.", info.name)));
    }
    Ok(())
}

/// What can be told once the start has shown how many constraints there are.
pub fn check_constants(info: &Info, state: &State) -> Result<(), Error> {
    let missing = first_missing(info, &state.constants, |i| !state.is_known(i));
    let Some((i, what)) = missing else { return Ok(()) };
    let label = state.transform.function_label(i);
    Err(Error::new(format!("{} needs {what}, but {label} has none.", info.name)))
}

/// The same, after the formulas have supplied what they can.
pub fn check_proofs(info: &Info, state: &State) -> Result<(), Error> {
    let Some((i, what)) = first_missing(info, &state.constants, |_| true) else { return Ok(()) };
    let (name, label) = (info.name, state.transform.function_label(i));
    Err(Error::new(format!(
        "{name} needs {what}, but {label} is not smooth at the start. Move the start a little."
    )))
}

fn first_missing(
    info: &Info,
    constants: &Constants,
    counts: impl Fn(usize) -> bool,
) -> Option<(usize, &'static str)> {
    let wanted = [
        (Need::Lipschitz, &constants.lipschitz, 1, LIPSCHITZ),
        (Need::Smoothness, &constants.smoothness, 0, SMOOTHNESS),
    ];
    wanted.into_iter().filter(|(need, ..)| info.needs.contains(need)).find_map(
        |(_, values, first, what)| {
            (first..values.len()).find(|&i| counts(i) && values[i].is_infinite()).map(|i| (i, what))
        },
    )
}

pub fn missing_derivatives(info: &Info) -> Error {
    Error::new(format!(
        "{} needs derivatives: give \"gradient\" and \"jacobian\" with the values, or state the \
         problem as formulas.",
        info.name
    ))
}

const LIPSCHITZ: &str = "\"lipschitz\", a bound on the slope of each function";
const SMOOTHNESS: &str = "\"smoothness\", a bound on the curvature of each function";
