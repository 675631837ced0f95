//! What the method does after an observation: wait, go on, begin its iteration again, or start afresh.

use super::endings;
use super::gate::Gate;
use super::run::Run;
use super::status::Status;
use crate::history::{Observation, Origin, Role};
use crate::method::{AnyMethod, Context, Next, Request, Stop, Substitutes};
use crate::problem::{Sample, Vector};

/// So many failed samples with no iterate between them end a run.
const MOST_FAILURES: usize = 12;
/// So do so many displaced samples that the method cannot use.
const MOST_UNUSABLE: usize = 6;
/// After so many samples per variable, a run looks whether its proofs are what holds it back.
const SLOW_ROUNDS: usize = 50;

impl Gate {
    /// The first turn, with the measurements that came before the start.
    pub fn begin(&mut self, run: &mut Run) {
        run.has_begun = true;
        let mut has_moved = false;
        for observation in self.history.current().filter(|earlier| !earlier.origin.is_sample()) {
            if !observation.sample.failed() {
                run.absorb(observation, &self.history);
                has_moved |=
                    run.method.substitutes() != Substitutes::Any && run.adopt(&observation.sample);
            }
        }
        if has_moved { self.go_on_from_adopted(run) } else { self.begin_again(run) }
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
            Origin::Asked(_) => self.take_answer(sample, &origin, run),
            Origin::Displaced { asked: Some(asked) } => {
                self.take_substitute(sample, asked, is_setback, run);
            }
            _ if run.method.substitutes() == Substitutes::Any => self.begin_again(run),
            _ if run.adopt(&sample) => self.go_on_from_adopted(run),
            _ => self.end_at_target(run),
        }
    }

    fn take_answer(&mut self, reading: Sample, origin: &Origin, run: &mut Run) {
        if self.next_in_batch() != Some(&reading.x) {
            return self.begin_again(run);
        }
        if let Some(mean) = self.pending.batch.add(reading).filter(|mean| mean.repeats > 1).cloned()
        {
            self.incidents.inspect_mean(&mean, &run.state, true);
            run.weigh(&mean, origin);
            if run.is_broken_by(&mean) {
                return self.respond_to_violation(&mean, run);
            }
        }
        self.advance(run);
    }

    fn next_in_batch(&self) -> Option<&Vector> {
        self.pending.batch.waiting().next()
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
            _ if run.adopt(&reading) => self.go_on_from_adopted(run),
            _ => self.count_unusable(),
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
            let mut measured = self.pending.batch.take_measured();
            if std::mem::take(&mut run.is_entering) {
                run.notes.accepted.push(measured[0].id);
                run.state.model = None;
                run.state.accept(measured.remove(0));
                return self.restart(run);
            }
            self.proceed(run, |method, context| method.advance(measured, context));
        } else {
            self.end_at_target(run);
        }
    }

    /// A method of the papers keeps no more than one iteration needs, so it starts afresh.
    fn go_on_from_adopted(&mut self, run: &mut Run) {
        if run.method.substitutes() == Substitutes::Near {
            self.restart(run)
        } else {
            self.begin_again(run)
        }
    }

    pub fn begin_again(&mut self, run: &mut Run) {
        if self.may_defer_turn && self.samples_wanted() > 0 {
            self.is_turn_due = true;
            return;
        }
        let entry = run.entry();
        run.is_entering = entry.is_some();
        self.proceed(run, |method, context| entry.map_or_else(|| method.begin(context), Ok));
    }

    /// Takes the turn that was deferred. During a check, its end brings the turn.
    pub fn catch_up(&mut self) {
        self.may_defer_turn = false;
        let is_due = std::mem::take(&mut self.is_turn_due);
        if let Some(mut run) = self.run.take_if(|_| is_due) {
            if !self.recovery.is_checking() {
                self.begin_again(&mut run);
            }
            self.plan_stops(&run);
            self.run = Some(run);
        }
    }

    /// Starts the method afresh at the iterate.
    pub fn restart(&mut self, run: &mut Run) {
        match AnyMethod::new(self.info.name, &self.settings, &run.state) {
            Ok(method) => run.method = method,
            Err(error) => self.end(Status::Failed, error.message().into()),
        }
        self.begin_again(run);
    }

    /// Lets the method take a turn, and queues what it asks for.
    fn proceed(&mut self, run: &mut Run, turn: impl FnOnce(&mut AnyMethod, &mut Context) -> Next) {
        self.is_turn_due = false;
        self.end_at_target(run);
        self.ending =
            self.ending.take().or_else(|| endings::if_unbounded(&run.state, &self.transform));
        if self.ending.is_some() {
            return;
        }
        let next = run.take_turn(&self.history, turn);
        let is_stuck = next.as_ref().is_err_and(|stop| !matches!(stop, Stop::Converged(_)));
        let is_slow =
            self.history.samples().is_multiple_of(SLOW_ROUNDS * (run.state.dimension() + 1));
        if (is_stuck || is_slow) && run.give_up_loose_proofs() {
            return self.restart(run);
        }
        // Under noise it is the method's turn that changes the best point.
        self.end_at_target(run);
        if !run.notes.accepted.is_empty() {
            self.incidents.forgive();
            self.record.add_iterates(std::mem::take(&mut run.notes.accepted));
        }
        run.notes.sketches.take_if(|sketches| !self.record.keep_sketches(sketches));
        let is_usable = |points: &[Vector]| {
            !points.is_empty() && points.iter().flatten().all(|value| value.is_finite())
        };
        match next {
            Ok(mut request) if is_usable(&request.points) => {
                request
                    .points
                    .iter_mut()
                    .for_each(|x| *x = run.within_known(&run.state.bounds.clamp(x)));
                if run.state.drift.is_present() {
                    // The bound holds for the next sample alone.
                    request.points.truncate(1);
                    request.repeats = 1;
                }
                self.hand_out(request, run);
            }
            Ok(_) => self.end(Status::Stalled, "The next point is too large to compute.".into()),
            Err(stop) => {
                let (status, message) =
                    endings::of_method(stop, self.history.samples(), &run.state, &self.transform);
                self.end(status, message);
            }
        }
    }

    /// No point leaves that has read unsafe, or that the method's own bound does not admit.
    fn hand_out(&mut self, request: Request, run: &Run) {
        if let Some(i) = run.first_unproved(&request) {
            let label = self.transform.function_label(i);
            self.end(Status::Stalled, format!("The next point cannot be shown to keep {label}."));
        } else if request.points.iter().any(|x| self.recovery.has_read_unsafe(x)) {
            self.end(Status::Stalled, "The only way on is a point that has read unsafe.".into());
        } else {
            self.pending.replace(request);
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

    pub fn count_unusable(&mut self) {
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
