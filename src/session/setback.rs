//! Carries out what `Recovery` calls for. The method waits meanwhile.

use super::endings;
use super::gate::Gate;
use super::recovery::{Action, Cause};
use super::run::Run;
use super::status::Status;
use crate::history::Observation;
use crate::method::{Auto, Request};
use crate::problem::wording::rounded;
use crate::problem::{Sample, Vector};

/// Differences can work through scatter up to this share of a function's largest value.
const HARMLESS_SCATTER: f64 = 1e-10;
/// It then counts as rounding of so many standard deviations.
const SCATTER_DEVIATIONS: f64 = 5.0;
/// A drift may quicken, so this many times the rate that was seen is allowed for.
const DRIFT_RESERVE: f64 = 2.0;

impl Gate {
    /// True if the observation needs no other response.
    pub fn recover(&mut self, observation: &Observation, run: &mut Run) -> bool {
        let (sample, was_asked) = (&observation.sample, observation.origin.was_asked());
        let is_awaited = self.pending.batch.waiting().next() == Some(&sample.x);
        if was_asked && run.is_broken_by(sample) {
            self.respond_to_violation(sample, run);
            return true;
        }
        let is_reading = was_asked && is_awaited && !sample.failed() && run.promises_safety();
        match is_reading.then(|| self.recovery.after_reading(sample, &run.state)).flatten() {
            Some(action) => self.carry_out(action, run),
            None if !self.recovery.is_checking() => return false,
            // The check is asked for again.
            None if sample.failed() => self.count_failure(sample),
            None if observation.asked().is_some() => self.count_unusable(),
            None => {}
        }
        true
    }

    /// Takes a reading or a mean at a point that was asked for.
    pub fn respond_to_violation(&mut self, sample: &Sample, run: &mut Run) {
        run.state.retreat_from(sample);
        let may_be_glitch = run.notes.set_aside.contains(&sample.id);
        let action =
            self.recovery.after_violation(sample, may_be_glitch, &run.state, &self.history);
        self.recovery.forget(&run.notes.set_aside);
        self.carry_out(action, run);
    }

    fn carry_out(&mut self, action: Action, run: &mut Run) {
        match action {
            Action::Stop(cause, point) => {
                run.state.best = point.unwrap_or_else(|| run.state.best.clone());
                let (status, message) = endings::of_recovery(&cause, &self.transform);
                self.end(status, message);
            }
            _ if self.ending.is_some() => {}
            Action::Measure(x) => {
                run.is_entering = false;
                self.pending
                    .replace(Request::probes(vec![x]).with_derivatives(run.state.has_derivatives));
            }
            Action::Resume => self.begin_again(run),
            Action::Restart(i, sample) => {
                let (label, number) = (self.transform.function_label(i), sample.id + 1);
                run.notes.findings.push(format!(
                    "The plant has changed: {label} no longer reads as it did. The run began anew at sample {number}."
                ));
                run.state.constants.grow(i);
                run.notes.accepted.push(sample.id);
                run.state.begin_anew(sample);
                self.history.begin_epoch();
                self.restart(run);
            }
            Action::AllowForDrift(rates, sample) => self.allow_for_drift(&rates, sample, run),
            Action::AllowForScatter(scatter, repeats) => self.allow_for(&scatter, repeats, run),
        }
    }

    /// `sample` is the latest of the readings that showed it.
    fn allow_for_drift(&mut self, rates: &Vector, sample: Sample, run: &mut Run) {
        let state = &mut run.state;
        let moving: Vec<usize> =
            (0..rates.len()).filter(|&i| rates[i].abs() > state.rounding.of(i)).collect();
        if !(self.info.finds_constants() && Auto::can_fit(state)) {
            let i = moving.last().copied().unwrap_or(0);
            return self.carry_out(Action::Stop(Cause::Drift(i, rates[i]), Some(sample)), run);
        }
        if self.recovery.has_no_violation() {
            // It was the drift that seemed to contradict them.
            state.constants.restore_given();
        }
        moving.into_iter().for_each(|i| state.drift.raise(i, DRIFT_RESERVE * rates[i].abs()));
        self.begin_again(run);
    }

    fn allow_for(&mut self, scatter: &Vector, repeats: usize, run: &mut Run) {
        let (sigma, state) = (scatter.map(|sum| (sum / repeats as f64).sqrt()), &mut run.state);
        if (0..sigma.len()).all(|i| sigma[i] <= HARMLESS_SCATTER * state.rounding.peak(i)) {
            (0..sigma.len()).for_each(|i| state.rounding.allow(i, SCATTER_DEVIATIONS * sigma[i]));
            let finding = format!(
                "Repeated readings scatter by up to {}, which is allowed for as rounding.",
                rounded(sigma.max())
            );
            run.notes.findings.push(finding);
            return self.restart(run);
        }
        if self.recovery.has_no_violation() {
            // It was the noise that seemed to contradict them.
            state.constants.restore_given();
        }
        (0..sigma.len())
            .for_each(|i| state.noise.check(i, scatter[i], repeats, state.rounding.of(i)));
        if self.info.finds_constants() {
            return self.begin_again(run);
        }
        let message =
            "Repeated readings differ. Give their standard deviation as \"noise\", or use auto.";
        self.end(Status::Stalled, message.into());
    }
}
