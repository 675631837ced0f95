//! Why a run ends, in the user's names and in the sense of the objective.

use super::recovery::{Cause, MOST_VIOLATIONS};
use super::status::Status;
use crate::method::Stop;
use crate::problem::wording::rounded;
use crate::safety::State;
use crate::transform::Transform;

/// A variable that has grown this many times the start's size, with the objective still improving,
/// follows a slope with no bottom. A stall beyond the second size has the same cause.
const ENDLESS: f64 = 1e40;
const NEARLY_ENDLESS: f64 = 1e15;
/// A slack of fewer roundings than this is a point on the limit.
const ON_LIMIT: f64 = 1e6;

pub type Ending = (Status, String);

pub fn of_method(stop: Stop, samples: usize, state: &State, transform: &Transform) -> Ending {
    let spec = &transform.spec;
    let message = match stop {
        Stop::Converged(message) => return (Status::Converged, message),
        Stop::Stalled(message) => message,
        Stop::NoGain => {
            format!("The steps no longer {} the objective measurably.", spec.sense.verb())
        }
        Stop::NoSafeStep => {
            format!("No further step can be shown safe{}.", obstacle(state, transform))
        }
        Stop::Overtaken => format!(
            "Nothing can be shown safe any more, as the plant drifts{}. The point returned is the \
             one that seems to have most room, and it is not known to be safe now.",
            obstacle(state, transform)
        ),
        Stop::NoSafeProbe => {
            let is_start = samples == 1 && state.constraints().any(|i| is_on_limit(i, state));
            let remedy = " Start farther inside, or state a limit on one variable as its bound.";
            format!(
                "No probe can be shown safe{}.{}",
                obstacle(state, transform),
                if is_start { remedy } else { "" }
            )
        }
    };
    beyond(NEARLY_ENDLESS, state, transform).unwrap_or((Status::Stalled, message))
}

fn is_on_limit(i: usize, state: &State) -> bool {
    -state.iterate.f[i] <= ON_LIMIT * state.rounding.of(i) + state.noise.bound(i, 1)
}

/// The constraint that leaves least room, and why, as the end of a sentence.
fn obstacle(state: &State, transform: &Transform) -> String {
    let (at, lipschitz) = (&state.iterate, &state.constants.lipschitz);
    let room = |i: usize| match lipschitz[i] {
        _ if is_on_limit(i, state) => 0.0,
        f64::INFINITY => -at.f[i],
        lipschitz => -at.f[i] / lipschitz,
    };
    let Some(i) = state.constraints().min_by(|&i, &k| room(i).total_cmp(&room(k))) else {
        return String::new();
    };
    let (label, slack) = (transform.function_label(i), rounded(-at.f[i]));
    if is_on_limit(i, state) || lipschitz[i].is_infinite() {
        format!(": {label} is so close to its limit, with a slack of {slack}")
    } else {
        format!(": {label} has a slack of {slack}, and a slope of up to {}", rounded(lipschitz[i]))
    }
}

pub fn if_unbounded(state: &State, transform: &Transform) -> Option<Ending> {
    beyond(ENDLESS, state, transform)
}

fn beyond(factor: f64, state: &State, transform: &Transform) -> Option<Ending> {
    let (best, spec) = (&state.best, &transform.spec);
    let size = |j: usize| spec.start[transform.free[j]].abs().max(1.0);
    let is_open = |j: usize| {
        (if best.x[j] > 0.0 { &state.bounds.upper } else { &state.bounds.lower })[j].is_infinite()
    };
    let runaway = (0..best.x.len()).find(|&j| best.x[j].abs() > factor * size(j) && is_open(j));
    let message = match runaway {
        Some(j) => {
            let (name, way) = (
                spec.variable_label(transform.free[j]),
                if best.x[j] > 0.0 { "grows" } else { "falls" },
            );
            format!(
                "The objective improves without end as {name} {way}: it is unbounded, or has no optimum. Add a limit."
            )
        }
        // Soon its square would overflow.
        None if best.f[0] < -1e150 * (factor / ENDLESS) => {
            "The objective improves without end: it is unbounded. Add a limit.".into()
        }
        None => return None,
    };
    Some((Status::Stalled, message))
}

pub fn of_recovery(cause: &Cause, transform: &Transform) -> Ending {
    let label = |i: &usize| transform.function_label(*i);
    let message = match cause {
        Cause::Jump(i) => format!(
            "The run stopped because {} jumps: nothing warns of its limit before it is passed. \
             Measure how near the limit is, or keep clear of it by bounds.",
            label(i)
        ),
        Cause::TooManyViolations(i) => format!(
            "The run stopped after {MOST_VIOLATIONS} violations, the last of {}, which changes \
             more sharply than the bounds allow for. The plant itself has not changed.",
            label(i)
        ),
        Cause::Drift(i, rate) => format!(
            "The run stopped because the plant drifts: at one setting, {} changes by {} from one \
             sample to the next. The point returned was safe when last measured. auto can \
             allow for drift, with up to 50 variables.",
            label(i),
            rounded(if *i == 0 { transform.signed(*rate) } else { *rate })
        ),
        Cause::RepeatedChange(i) => format!(
            "The run stopped because the plant keeps changing, in {}. The point returned was safe \
             when last measured.",
            label(i)
        ),
        Cause::StartUnsafeNow(i) => {
            let message = format!(
                "The plant has changed, or noise hid it: the start itself violates {}. Choose a safe start.",
                label(i)
            );
            return (Status::UnsafeStart, message);
        }
    };
    (Status::Stalled, message)
}
