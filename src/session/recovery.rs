//! What follows a violation, or a repeat that differs, for every method that promises safety.
//!
//! The run returns to ground that it has measured safe, and compares the readings there with the
//! old ones. That tells a bound that was too bold from a plant that has changed, drifts or is noisy.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::history::History;
use crate::problem::{Sample, Vector};
use crate::safety::State;

/// So many violations end a run.
pub const MOST_VIOLATIONS: usize = 5;
/// The ground to return to has this many times the slack that the violation took away.
const REFUGE_MARGIN: f64 = 2.0;
/// A violation casts doubt on the best point within this share of the way from the start to it.
const ADJACENT: f64 = 1e-3;
/// Readings that tell a steady drift from noise.
const READINGS_FOR_DRIFT: usize = 4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Recovery {
    violations: Vec<Violation>,
    check: Option<Check>,
    /// How often the plant has been found changed.
    changes: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Violation {
    id: usize,
    x: Vector,
    constraint: usize,
    value: f64,
    /// From the iterate.
    rise: f64,
    distance: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Check {
    /// The ground as it was measured before, and its readings now.
    reference: Sample,
    readings: Vec<Sample>,
    /// The constraint that was broken; 0 if none was.
    constraint: usize,
    /// Until the check is over, the best point may be unsafe; and it is known to have read so.
    doubts_best: bool,
    has_lost_best: bool,
    /// It was the start that read unsafe, so there is nowhere farther back to go.
    doubts_start: bool,
}

pub enum Action {
    Measure(Vector),
    Resume,
    /// The plant has changed in this function. The run begins anew from the reading.
    Restart(usize, Sample),
    /// For each function, the summed squares of the readings' distances from their mean.
    AllowForScatter(Vector, usize),
    /// Each function changes by this much per unit of time.
    AllowForDrift(Vector, Sample),
    /// With the point to return, if the best one will not do.
    Stop(Cause, Option<Sample>),
}

/// Each with the function concerned.
pub enum Cause {
    Jump(usize),
    TooManyViolations(usize),
    /// And its change per sample.
    Drift(usize, f64),
    RepeatedChange(usize),
    StartUnsafeNow(usize),
}

impl Recovery {
    pub fn is_checking(&self) -> bool {
        self.check.is_some()
    }

    pub fn has_no_violation(&self) -> bool {
        self.violations.is_empty()
    }

    /// A violation that the readings around it disprove bars nothing, and does not count.
    pub fn forget(&mut self, set_aside: &BTreeSet<usize>) {
        self.violations.retain(|violation| !set_aside.contains(&violation.id));
    }

    pub fn has_read_unsafe(&self, x: &Vector) -> bool {
        self.violations.iter().any(|violation| violation.x == *x)
    }

    /// The point to return while the best one is in doubt.
    pub fn fallback(&self) -> Option<&Sample> {
        self.check.as_ref().filter(|check| check.doubts_best).map(|check| &check.reference)
    }

    /// Takes a sample at an asked point that is unsafe beyond doubt. Formulas cannot change, so
    /// they need no check.
    pub fn after_violation(
        &mut self,
        sample: &Sample,
        may_be_glitch: bool,
        state: &State,
        history: &History,
    ) -> Action {
        let (at, best) = (&state.iterate, &state.best);
        let rise = |i: usize| sample.f[i] - at.f[i];
        let violated: Vec<usize> = state.noise.violations(sample).collect();
        let (constraint, distance) = (violated[0], sample.x.metric_distance(&at.x));
        let (x, value) = (sample.x.clone(), sample.f[constraint]);
        self.violations.push(Violation {
            id: sample.id,
            x,
            constraint,
            value,
            rise: rise(constraint),
            distance,
        });
        // Under drift no old ground is known to be safe now, and the method itself must retreat.
        let is_checked = state.formulas.is_none() && !state.drift.is_present();
        let Some(start) = history.start().filter(|_| is_checked) else {
            self.check = None;
            return self.resume_or_stop(state);
        };
        if let Some(check) = self.check.take() {
            let is_lost = check.reference.x == start.x || sample.x == start.x || check.doubts_start;
            return match is_lost {
                true => Action::Stop(Cause::StartUnsafeNow(constraint), Some(sample.values_only())),
                false => self.begin_check(start.clone(), Vec::new(), [true; 2]),
            };
        }
        if sample.x == start.x && may_be_glitch && at.x != start.x {
            let action = self.begin_check(at.values_only(), Vec::new(), [false; 2]);
            self.check.iter_mut().for_each(|check| check.doubts_start = true);
            return action;
        } else if sample.x == start.x {
            return Action::Stop(Cause::StartUnsafeNow(constraint), Some(sample.values_only()));
        }
        let is_roomy = |other: &&Sample| {
            let has_margin = |&i: &usize| -other.f[i] >= REFUGE_MARGIN * rise(i);
            !(state.noise.is_present() || other.failed() || other.violates())
                && violated.iter().all(has_margin)
        };
        let roomy = history.current().map(|observation| &observation.sample).filter(is_roomy);
        let refuge = roomy.min_by(|a, b| a.f[0].total_cmp(&b.f[0])).unwrap_or(start);
        let is_adjacent =
            sample.x.metric_distance(&best.x) <= ADJACENT * best.x.metric_distance(&start.x);
        let has_lost_best = !state.noise.is_present() && [&at.x, &best.x].contains(&&sample.x);
        self.begin_check(refuge.clone(), Vec::new(), [is_adjacent, has_lost_best])
    }

    /// Takes any other reading at an asked point. None if there is nothing to do about it.
    pub fn after_reading(&mut self, sample: &Sample, state: &State) -> Option<Action> {
        let Some(check) = &mut self.check else {
            let is_repeat = sample.x == state.iterate.x && !state.is_uncertain();
            first_difference(sample, &state.iterate, state).filter(|_| is_repeat)?;
            return Some(self.begin_check(
                state.iterate.values_only(),
                vec![sample.clone()],
                [false; 2],
            ));
        };
        if state.drift.is_present() {
            // This very reading has shown the drift that explains the violation.
            self.check = None;
            return Some(Action::Resume);
        }
        check.readings.push(sample.clone());
        // Under noise either reading may be a glitch, so only a rise of the broken limit counts.
        let is_change = |&i: &usize| {
            !state.noise.is_present() || i == check.constraint && sample.f[i] > check.reference.f[i]
        };
        let mut differing =
            (0..sample.f.len()).filter(|&i| differs(i, sample, &check.reference, state));
        let Some(i) = differing.rfind(is_change) else {
            let violated = check.constraint;
            let has_lost_best = self.check.take().is_some_and(|check| check.has_lost_best);
            return Some(if has_lost_best {
                self.restart(violated, sample)
            } else {
                self.resume_or_stop(state)
            });
        };
        let is_steady = match &check.readings[..] {
            [first, second] => {
                first_difference(first, second, state).is_none() || state.noise.is_present()
            }
            _ => false,
        };
        if !is_steady && check.readings.len() < READINGS_FOR_DRIFT {
            return Some(Action::Measure(sample.x.clone()));
        }
        let readings = self.check.take()?.readings;
        Some(if is_steady { self.restart(i, sample) } else { drift_or_scatter(&readings, state) })
    }

    fn begin_check(
        &mut self,
        reference: Sample,
        readings: Vec<Sample>,
        [doubts_best, has_lost_best]: [bool; 2],
    ) -> Action {
        let constraint = self.violations.last().map_or(0, |violation| violation.constraint);
        let x = reference.x.clone();
        self.check = Some(Check {
            reference,
            readings,
            constraint,
            doubts_best: doubts_best || has_lost_best,
            has_lost_best,
            doubts_start: false,
        });
        Action::Measure(x)
    }

    fn restart(&mut self, i: usize, sample: &Sample) -> Action {
        self.changes += 1;
        if self.changes > 1 || self.violations.len() >= MOST_VIOLATIONS {
            return Action::Stop(Cause::RepeatedChange(i), Some(sample.values_only()));
        }
        Action::Restart(i, sample.clone())
    }

    /// The plant is as it was, so the bound was wrong.
    fn resume_or_stop(&self, state: &State) -> Action {
        let Some((last, earlier)) = self.violations.split_last() else { return Action::Resume };
        let i = last.constraint;
        let before = earlier.iter().rfind(|violation| violation.constraint == i);
        // A smooth function rises by less over a shorter way, and does not read the same twice.
        let jumps = before.is_some_and(|before| {
            let is_alike = last.value == before.value
                && last.value > 2.0 * state.rounding.spacing(i).min(last.rise / 8.0);
            is_alike
                || last.distance <= before.distance / 8.0
                    && last.rise >= before.rise / 2.0
                    && !state.is_uncertain()
        });
        match self.violations.len() {
            _ if jumps => Action::Stop(Cause::Jump(i), None),
            MOST_VIOLATIONS.. => Action::Stop(Cause::TooManyViolations(i), None),
            _ => Action::Resume,
        }
    }
}

fn differs(i: usize, now: &Sample, before: &Sample, state: &State) -> bool {
    let noise = state.noise.bound(i, now.repeats) + state.noise.bound(i, before.repeats);
    (now.f[i] - before.f[i]).abs() > noise + state.benefit_of_doubt(i)
}

/// A function that reads differently at the same point, a constraint if there is one.
fn first_difference(now: &Sample, before: &Sample, state: &State) -> Option<usize> {
    (0..now.f.len()).rfind(|&i| differs(i, now, before, state))
}

/// From readings in a row at one point. A drift changes each by about as much as the one before.
fn drift_or_scatter(readings: &[Sample], state: &State) -> Action {
    let (first, last) = (&readings[0], &readings[readings.len() - 1]);
    let rates = (&last.f - &first.f) / (last.time - first.time);
    let is_even = |i: usize| {
        readings.windows(2).all(|pair| {
            let expected = rates[i] * (pair[1].time - pair[0].time);
            (pair[1].f[i] - pair[0].f[i] - expected).abs() <= expected.abs() / 4.0
        })
    };
    let moves = |&i: &usize| readings.iter().any(|reading| differs(i, reading, first, state));
    let mut moving = (0..first.f.len()).filter(moves);
    match moving.clone().next() {
        Some(_) if moving.all(is_even) => Action::AllowForDrift(rates, last.values_only()),
        _ => {
            let mean = readings.iter().fold(0.0 * &first.f, |sum, reading| sum + &reading.f)
                / readings.len() as f64;
            let square = |reading: &Sample| (&reading.f - &mean).map(|miss| miss * miss);
            let scatter = readings.iter().fold(0.0 * &mean, |sum, reading| sum + square(reading));
            Action::AllowForScatter(scatter, readings.len() - 1)
        }
    }
}
