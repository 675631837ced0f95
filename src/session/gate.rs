//! The one place that every sample passes. It counts, keeps the budget and the bounds, deals with
//! missing values and violations, and holds the best safe point, so that no method has to.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::frame::Frame;
use super::{Entry, Options, Record, Report, Status, needs};
use crate::method::kit::{Constants, Context, Guarantee, Next, Role, Settings, Stop};
use crate::method::{self, AnyMethod};
use crate::problem::wording::{counted, rounded};
use crate::problem::{Error, Problem, Sample, Values, Vector};

/// So many failed samples with no iterate between them end a run.
const MOST_FAILURES: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gate {
    frame: Frame,
    options: Options,
    settings: Settings,
    pub record: Record,
    /// The start as it was measured.
    start: Option<Sample>,
    /// Present once the start has proved safe.
    run: Option<Run>,
    /// The points of the current request, before and after their measurement.
    waiting: VecDeque<Vector>,
    measured: Vec<Sample>,
    role: Role,
    recent_failures: usize,
    ending: Option<(Status, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Run {
    method: AnyMethod,
    context: Context,
}

impl Gate {
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        problem.check()?;
        options.check()?;
        let info = method::find(options.method())?;
        let settings = Settings::resolve(info, &options.settings)?;
        needs::check_problem(info, problem)?;
        let frame = Frame::new(problem.clone());
        Ok(Self {
            waiting: [frame.reduce(&problem.start)].into(),
            frame,
            options: options.clone(),
            settings,
            record: Record::default(),
            start: None,
            run: None,
            measured: Vec::new(),
            role: Role::Trial,
            recent_failures: 0,
            ending: None,
        })
    }

    /// The points to measure, never more than the budget allows.
    pub fn waiting(&self) -> impl Iterator<Item = Vec<f64>> + '_ {
        self.waiting.iter().take(self.samples_left()).map(|x| self.frame.expand(x))
    }

    pub fn pass(&mut self, values: Values) -> Result<(), Error> {
        let x = self.waiting.front().cloned();
        let x = x.ok_or_else(|| Error::new("The run has ended, and asks for no more values."))?;
        let expected = self.start.as_ref().map(|start| start.constraints().len());
        let sample = self.frame.sample(self.record.entries.len(), x, &values, expected)?;
        match self.run.take() {
            None => self.pass_start(sample)?,
            Some(mut run) => {
                self.pass_sample(sample, &mut run);
                self.run = Some(run);
            }
        }
        if self.samples_left() == 0 {
            let samples = counted(self.record.entries.len(), "sample");
            self.end(Status::Budget, format!("The budget of {samples} is spent."));
        }
        Ok(())
    }

    /// The first ending stands.
    pub fn end(&mut self, status: Status, message: String) {
        self.waiting.clear();
        self.ending.get_or_insert((status, message));
    }

    pub fn fail(&mut self, cause: &str) {
        if let Some(x) = self.waiting.pop_front() {
            let f = Vector::from_element(1, f64::NAN);
            self.write(&Sample { id: self.record.entries.len(), x, f, gradients: None });
            self.end(Status::Failed, format!("A measurement failed: {cause}"));
        }
    }

    fn samples_left(&self) -> usize {
        self.options.budget(self.frame.free.len()).saturating_sub(self.record.entries.len())
    }

    fn pass_start(&mut self, start: Sample) -> Result<(), Error> {
        let problem = &self.frame.problem;
        let constants = Constants::new(problem, start.constraints().len())?;
        needs::check_constants(method::find(self.options.method())?, problem, &constants)?;

        if let Some((status, message)) = self.fault_of_start(&start) {
            self.write(&start);
            self.end(status, message);
        } else {
            let (bounds, illustrated) = (self.frame.bounds(), self.options.illustrated);
            let context = Context::new(start.clone(), bounds, constants, illustrated);
            let method = AnyMethod::new(self.options.method(), &self.settings, &context)?;
            let mut run = Run { method, context };
            self.write(&start);
            self.record.iterates.append(&mut run.context.accepted);
            if self.frame.free.is_empty() {
                self.end(Status::Converged, "Every variable is fixed by its bounds.".into());
            }
            self.proceed(&mut run, |method, context| method.begin(context));
            self.run = Some(run);
        }
        self.start = Some(start);
        Ok(())
    }

    fn fault_of_start(&self, start: &Sample) -> Option<(Status, String)> {
        let label = |i| self.frame.problem.function_label(i);
        if let Some(i) = start.tightest().filter(|_| start.violates()) {
            let (label, excess) = (label(i), rounded(start.f[i]));
            let message = format!("The start violates {label} by {excess}. Choose a safe start.");
            return Some((Status::UnsafeStart, message));
        }
        let missing = start.f.iter().position(|value| !value.is_finite())?;
        Some((Status::Failed, format!("At the start, {} is not a finite number.", label(missing))))
    }

    fn pass_sample(&mut self, sample: Sample, run: &mut Run) {
        self.waiting.pop_front();
        self.write(&sample);
        let context = &mut run.context;
        context.samples = self.record.entries.len();
        let promised_safe = run.method.info().guarantee.covers_every_sample();
        let setback = sample.failed() || (promised_safe && sample.violates());

        if sample.failed() {
            context.retreat_from(&sample);
            self.count_failure(&sample);
        } else if promised_safe {
            context
                .constraints()
                .filter(|&i| sample.f[i] > 0.0)
                .for_each(|i| context.constants.grow(i));
            context.check_constants(&sample);
        }
        if !sample.failed() && !sample.violates() && sample.f[0] < context.best.f[0] {
            context.best = sample.clone();
        }

        self.measured.push(sample);
        if setback {
            self.measured.clear();
            self.proceed(run, |method, context| method.begin(context));
        } else if self.waiting.is_empty() {
            let measured = std::mem::take(&mut self.measured);
            self.proceed(run, |method, context| method.advance(measured, context));
        } else {
            self.end_at_target(&run.context);
        }
    }

    fn count_failure(&mut self, sample: &Sample) {
        self.recent_failures += 1;
        if self.recent_failures >= MOST_FAILURES {
            let missing = sample.f.iter().position(|value| !value.is_finite());
            let what =
                missing.map_or("a derivative".into(), |i| self.frame.problem.function_label(i));
            let message = format!(
                "{MOST_FAILURES} samples failed, the last because {what} is not a finite number."
            );
            self.end(Status::Failed, message);
        }
    }

    fn end_at_target(&mut self, context: &Context) {
        if self.options.target.is_some_and(|target| context.best.f[0] <= self.frame.signed(target))
        {
            self.end(Status::Target, "The objective has reached the target.".into());
        }
    }

    /// Lets the method take a turn, and queues what it asks for.
    fn proceed(&mut self, run: &mut Run, turn: impl FnOnce(&mut AnyMethod, &mut Context) -> Next) {
        self.end_at_target(&run.context);
        if self.ending.is_some() {
            return;
        }
        let context = &mut run.context;
        let next = turn(&mut run.method, context);
        if !context.accepted.is_empty() {
            self.recent_failures = 0;
            self.record.iterates.append(&mut context.accepted);
        }
        context.sketches.take_if(|sketches| !self.record.keep_sketches(sketches));
        let is_usable = |points: &[Vector]| {
            !points.is_empty() && points.iter().flatten().all(|value| value.is_finite())
        };
        match next {
            Ok(request) if is_usable(&request.points) => {
                self.role = request.role;
                self.waiting = request.points.iter().map(|x| context.bounds.clamp(x)).collect();
            }
            Ok(_) => self.end(Status::Stalled, "The next point is too large to compute.".into()),
            Err(Stop::Converged(message)) => self.end(Status::Converged, message),
            Err(Stop::Stalled(message)) => self.end(Status::Stalled, message),
        }
    }

    fn write(&mut self, sample: &Sample) {
        self.record.entries.push(Entry {
            x: self.frame.expand(&sample.x),
            objective: self.frame.signed(sample.f[0]),
            tightest: sample.tightest().map(|i| (i - 1, sample.f[i])),
            role: self.role,
            failed: sample.failed(),
        });
    }

    pub fn report(&self) -> Report {
        let problem = &self.frame.problem;
        let context = self.run.as_ref().map(|run| &run.context);
        let best = context.map(|context| &context.best).or(self.start.as_ref());
        let multipliers = context.and_then(|context| context.multipliers.as_ref());
        let count = |is: fn(&Entry) -> bool| self.record.entries.iter().filter(|e| is(e)).count();
        let (status, message) =
            self.ending.clone().unwrap_or((Status::Running, "The run goes on.".into()));
        let mut report = Report {
            x: best.map_or(problem.start.clone(), |best| self.frame.expand(&best.x)),
            objective: best.map_or(f64::NAN, |best| self.frame.signed(best.f[0])),
            constraints: best.map_or(Vec::new(), |best| best.constraints().to_vec()),
            samples: self.record.entries.len(),
            unsafe_samples: count(Entry::is_unsafe),
            failed_samples: count(|entry| entry.failed),
            iterations: self.record.iterates.len().saturating_sub(1),
            multipliers: multipliers.map(|multipliers| multipliers.as_slice().to_vec()),
            kkt_residual: context.and_then(|context| {
                Some(context.model.as_ref()?.kkt_residual(&context.best, multipliers?, context))
            }),
            status,
            guarantee: self.run.as_ref().map_or(Guarantee::None, Run::guarantee),
            message,
            warnings: context.map_or(Vec::new(), |context| context.constants.warnings(problem)),
        };
        report.mention_mishaps();
        report
    }
}

impl Run {
    fn guarantee(&self) -> Guarantee {
        let promised = self.method.info().guarantee;
        if self.context.constants.refuted() { promised.min(Guarantee::Estimated) } else { promised }
    }
}
