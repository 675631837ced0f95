//! Samples at points that the method did not ask for: a setting applied differently, or an earlier
//! measurement. No promise covers them, so they refute a constant only by contradicting it.

use super::run::Run;
use super::{Gate, Status};
use crate::method::AnyMethod;
use crate::method::kit::{Leeway, Role};
use crate::problem::{Error, Sample, Values, Vector};

/// So many samples in a row that a method cannot use end a run.
const MOST_DETOURS: usize = 6;
/// Earlier measurements that one run takes.
const MOST_EARLIER: usize = 10_000;

impl Gate {
    pub fn pass_earlier(&mut self, x: &[f64], values: &Values) -> Result<(), Error> {
        if self.earlier_count >= MOST_EARLIER {
            return Err(Error::new(format!("A run takes {MOST_EARLIER} earlier measurements.")));
        }
        // It has no entry of its own, and goes by the latest.
        let id = self.record.entries.len().saturating_sub(1);
        let sample =
            self.frame.sample(id, self.frame.locate(x)?, values, self.constraint_count())?;
        self.earlier_count += 1;
        self.earlier.push(sample);
        self.hand_over_earlier();
        Ok(())
    }

    /// A sample that was still under way when the run ended. The ending stands.
    pub(super) fn pass_late(&mut self, x: &[f64], values: &Values) -> Result<(), Error> {
        let (id, x) = (self.record.entries.len(), self.frame.locate(x)?);
        let sample = self.frame.sample(id, x, values, self.constraint_count())?;
        self.record.entries.push(self.entry(&sample));
        self.mishaps.unasked += 1;
        if let Some(run) = self.run.as_mut().filter(|_| !sample.failed()) {
            self.mishaps.inspect(&sample, &run.context.noise);
            run.context.weigh(&sample);
        }
        Ok(())
    }

    /// Earlier measurements wait until there is a run to learn from them.
    pub(super) fn hand_over_earlier(&mut self) {
        let Some(mut run) = self.run.take() else { return };
        let earlier = std::mem::take(&mut self.earlier);
        let takes_any = run.method.leeway() == Leeway::Any;
        for sample in earlier.iter().filter(|sample| !sample.failed()) {
            run.method.learn(sample, None, &mut run.context);
            run.take_note_of(sample);
            if !takes_any && run.adopt(sample) {
                self.restart(&mut run);
            }
        }
        if takes_any && !earlier.is_empty() {
            self.proceed(&mut run, |method, context| method.begin(context));
        }
        self.end_at_target(&run.context);
        self.run = Some(run);
    }

    /// Takes a complete reading from elsewhere than `asked`.
    pub(super) fn pass_displaced(&mut self, reading: Sample, asked: &Vector, run: &mut Run) {
        run.take_note_of(&reading);
        let is_unsafe = run.context.noise.violations(&reading).next().is_some();
        let breaks_promise = is_unsafe && run.method.info().guarantee.covers_every_sample();
        match run.method.leeway() {
            Leeway::Any => self.proceed(run, |method, context| method.begin(context)),
            Leeway::Near if breaks_promise => {
                run.context.retreat_from(&reading);
                self.proceed(run, |method, context| method.begin(context));
                self.count_detour();
            }
            Leeway::Near if self.can_stand_in(&reading, asked, &run.context.iterate.x) => {
                self.batch.add(reading);
                self.go_on(run);
            }
            leeway => {
                run.context.detours += 1;
                let is_adopted = run.adopt(&reading);
                if is_adopted || leeway == Leeway::None {
                    self.restart(run);
                }
                if !is_adopted {
                    self.count_detour();
                }
            }
        }
    }

    /// A probe may be longer or shorter than asked, but must keep its direction so nearly that the
    /// probes together still span the space. Repeats must share one point.
    fn can_stand_in(&self, reading: &Sample, asked: &Vector, iterate: &Vector) -> bool {
        let applied = &reading.x;
        let is_complete = reading.gradients.is_some() || !self.batch.request.derivatives;
        let (taken, meant) = (applied - iterate, asked - iterate);
        let cosine = taken.dot(&meant) / (taken.norm() * meant.norm());
        let is_aligned = cosine >= 1.0 - 1.0 / (8.0 * taken.len() as f64);
        let is_trial = self.batch.request.role == Role::Trial && applied != iterate;
        (is_trial || is_aligned) && is_complete && self.batch.accepts(applied)
    }

    /// Starts the method afresh at the iterate.
    fn restart(&mut self, run: &mut Run) {
        match AnyMethod::new(self.options.method(), &self.settings, &run.context) {
            Ok(method) => run.method = method,
            Err(error) => self.end(Status::Failed, error.message().into()),
        }
        self.proceed(run, |method, context| method.begin(context));
    }

    fn count_detour(&mut self) {
        self.recent_detours += 1;
        if self.recent_detours >= MOST_DETOURS {
            let message = format!(
                "The points applied are too far from those that {} asks for. If the variables \
                 move in steps, give \"resolution\" and use auto.",
                self.options.method()
            );
            self.end(Status::Stalled, message);
        }
    }
}

impl Run {
    fn take_note_of(&mut self, sample: &Sample) {
        if !self.context.noise.is_present() {
            self.context.weigh(sample);
        }
        if self.method.info().guarantee.covers_every_sample() {
            self.context.check_constants(sample);
        }
    }

    /// Makes `sample` the iterate if it is better and clear of the limits, beyond doubt.
    fn adopt(&mut self, sample: &Sample) -> bool {
        let (context, iterate) = (&self.context, &self.context.iterate);
        let ceiling = |at: &Sample| at.f[0] + context.mean_error(0, at.repeats);
        let is_adopted = ceiling(sample) < ceiling(iterate)
            && sample.x != iterate.x
            && context.constraints().all(|i| context.slack(sample, i) > 0.0)
            && (sample.gradients.is_some() || iterate.gradients.is_none());
        if is_adopted {
            self.context.model = None;
            self.context.accept(sample.clone());
        }
        is_adopted
    }
}
