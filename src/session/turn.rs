//! What the method does after an observation: wait, go on, begin its iteration again, or start afresh.

use super::gate::Gate;
use super::run::Run;
use super::status::Status;
use crate::history::{Observation, Origin, Role};
use crate::method::{AnyMethod, Context, Next, Stop, Substitutes};
use crate::problem::{Sample, Vector};

/// So many failed samples with no iterate between them end a run.
const MOST_FAILURES: usize = 12;
/// So do so many displaced samples that the method cannot use.
const MOST_UNUSABLE: usize = 6;

impl Gate {
    /// The first turn, with the measurements that came before the start.
    pub fn begin(&mut self, run: &mut Run) {
        run.has_begun = true;
        let mut has_moved = false;
        for observation in self.history.since(0).filter(|earlier| !earlier.origin.is_sample()) {
            if !observation.sample.failed() {
                run.absorb(observation, &self.history);
                has_moved |=
                    run.method.substitutes() != Substitutes::Any && run.adopt(&observation.sample);
            }
        }
        if has_moved { self.restart(run) } else { self.begin_again(run) }
    }

    pub fn respond(&mut self, observation: Observation, is_setback: bool, run: &mut Run) {
        if self.ending.is_some() {
            return;
        }
        let Observation { sample, origin, .. } = observation;
        match &origin {
            Origin::Earlier if sample.failed() => {}
            _ if sample.failed() => {
                run.state.retreat_from(&sample);
                self.count_failure(&sample);
                self.begin_again(run);
            }
            Origin::Asked(_) => self.take_answer(sample, &origin, is_setback, run),
            Origin::Displaced { asked: Some(asked) } => {
                self.take_substitute(sample, asked, is_setback, run);
            }
            Origin::Withdrawn(_) if is_setback => self.begin_again(run),
            _ if run.method.substitutes() == Substitutes::Any => self.begin_again(run),
            _ if run.adopt(&sample) => self.restart(run),
            _ => self.end_at_target(run),
        }
    }

    fn take_answer(&mut self, reading: Sample, origin: &Origin, is_setback: bool, run: &mut Run) {
        if is_setback || self.next_in_batch() != Some(&reading.x) {
            self.check_start(&reading, run);
            return self.begin_again(run);
        }
        if let Some(mean) = self.pending.batch.add(reading).filter(|mean| mean.repeats > 1).cloned()
        {
            self.incidents.inspect_mean(&mean, &run.state.noise);
            self.check_start(&mean, run);
            if run.weigh(&mean, origin) {
                return self.begin_again(run);
            }
        }
        self.advance(run);
    }

    fn next_in_batch(&self) -> Option<&Vector> {
        self.pending.batch.waiting().next()
    }

    /// Repeats can show what one noisy reading of the start left in doubt.
    fn check_start(&mut self, sample: &Sample, run: &mut Run) {
        let is_start = self.start.as_ref().is_some_and(|start| start.x == sample.x);
        if is_start && let Some((status, message)) = self.fault_of_start(sample, &run.state.noise) {
            run.state.best = sample.values_only();
            self.end(status, message);
        }
    }

    /// Takes a complete reading from elsewhere than `asked`.
    fn take_substitute(&mut self, reading: Sample, asked: &Vector, is_unsafe: bool, run: &mut Run) {
        match run.method.substitutes() {
            Substitutes::Any => self.begin_again(run),
            Substitutes::Near if is_unsafe => {
                run.state.retreat_from(&reading);
                self.begin_again(run);
                self.count_unusable();
            }
            Substitutes::Near if self.can_stand_in(&reading, asked, &run.state.iterate.x) => {
                self.pending.batch.add(reading);
                self.advance(run);
            }
            substitutes => {
                run.state.displaced += 1;
                let is_adopted = run.adopt(&reading);
                if is_adopted || substitutes == Substitutes::None {
                    self.restart(run);
                }
                if !is_adopted {
                    self.count_unusable();
                }
            }
        }
    }

    /// A probe may be longer or shorter than asked, but must keep its direction so nearly that the
    /// probes together still span the space. Repeats must share one point.
    fn can_stand_in(&self, reading: &Sample, asked: &Vector, iterate: &Vector) -> bool {
        let (applied, batch) = (&reading.x, &self.pending.batch);
        let is_complete = reading.gradients.is_some() || !batch.request.derivatives;
        let (taken, meant) = (applied - iterate, asked - iterate);
        let cosine = taken.dot(&meant) / (taken.norm() * meant.norm());
        let is_aligned = cosine >= 1.0 - 1.0 / (8.0 * taken.len() as f64);
        let is_trial = batch.request.role == Role::Trial && applied != iterate;
        (is_trial || is_aligned) && is_complete && batch.accepts(applied)
    }

    /// Gives the method its turn, once all that it asked for is measured.
    fn advance(&mut self, run: &mut Run) {
        if self.pending.batch.is_done() {
            let measured = self.pending.batch.take_measured();
            self.proceed(run, |method, context| method.advance(measured, context));
        } else {
            self.end_at_target(run);
        }
    }

    fn begin_again(&mut self, run: &mut Run) {
        self.proceed(run, |method, context| method.begin(context));
    }

    /// Starts the method afresh at the iterate.
    fn restart(&mut self, run: &mut Run) {
        match AnyMethod::new(self.info.name, &self.settings, &run.state) {
            Ok(method) => run.method = method,
            Err(error) => self.end(Status::Failed, error.message().into()),
        }
        self.begin_again(run);
    }

    /// Lets the method take a turn, and queues what it asks for.
    fn proceed(&mut self, run: &mut Run, turn: impl FnOnce(&mut AnyMethod, &mut Context) -> Next) {
        self.end_at_target(run);
        if self.ending.is_some() {
            return;
        }
        let next = run.take_turn(&self.history, turn);
        // Under noise it is the method's turn that changes the best point.
        self.end_at_target(run);
        if !run.notes.accepted.is_empty() {
            self.incidents.forgive();
            self.record.iterates.append(&mut run.notes.accepted);
        }
        run.notes.sketches.take_if(|sketches| !self.record.keep_sketches(sketches));
        let is_usable = |points: &[Vector]| {
            !points.is_empty() && points.iter().flatten().all(|value| value.is_finite())
        };
        match next {
            Ok(mut request) if is_usable(&request.points) => {
                request.points.iter_mut().for_each(|x| *x = run.state.bounds.clamp(x));
                run.state.check_proof_covers(&request.points);
                self.pending.replace(request);
            }
            Ok(_) => self.end(Status::Stalled, "The next point is too large to compute.".into()),
            Err(Stop::Converged(message)) => self.end(Status::Converged, message),
            Err(Stop::Stalled(message)) => self.end(Status::Stalled, message),
        }
    }

    fn end_at_target(&mut self, run: &Run) {
        let target = self.spec().target.map(|target| self.transform.signed(target));
        if target.is_some_and(|target| run.state.best.f[0] <= target) {
            self.end(Status::Target, "The objective has reached the target.".into());
        }
    }

    pub fn count_failure(&mut self, sample: &Sample) {
        self.incidents.recent_failures += 1;
        if self.incidents.recent_failures >= MOST_FAILURES {
            let gap = self.gap_in(sample);
            let message = format!("{MOST_FAILURES} samples failed, the last because {gap}.");
            self.end(Status::Failed, message);
        }
    }

    fn count_unusable(&mut self) {
        self.incidents.recent_unusable += 1;
        if self.incidents.recent_unusable >= MOST_UNUSABLE {
            let message = format!(
                "The points applied are too far from those that {} asks for. If the variables \
                 move in steps, give \"resolution\" and use auto.",
                self.info.name
            );
            self.end(Status::Stalled, message);
        }
    }
}
