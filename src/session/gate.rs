//! The one place that every sample passes. It counts, keeps the budget and the bounds, deals with
//! missing values and violations, and holds the best safe point, so that no method has to.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::frame::Frame;
use super::mishaps::Mishaps;
use super::run::Run;
use super::{Entry, Options, Record, Report, Status, needs};
use crate::language::Model;
use crate::method::kit::{
    Constants, Context, Formulas, Guarantee, Need, Next, Noise, Request, Settings, Source, Stop,
};
use crate::method::{self, AnyMethod};
use crate::problem::wording::{counted, rounded};
use crate::problem::{Error, Problem, Sample, Values, Vector, check_jacobian};

/// So many failed samples with no iterate between them end a run.
const MOST_FAILURES: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gate {
    pub(super) frame: Frame,
    pub(super) options: Options,
    pub(super) settings: Settings,
    pub record: Record,
    /// The start as it was measured.
    start: Option<Sample>,
    /// Present once the start has proved safe.
    pub(super) run: Option<Run>,
    formulas: Option<Formulas>,
    pub(super) batch: Batch,
    /// Earlier measurements that wait for the start, and how many were told in all.
    pub(super) earlier: Vec<Sample>,
    pub(super) earlier_count: usize,
    pub(super) mishaps: Mishaps,
    pub(super) recent_detours: usize,
    recent_failures: usize,
    ending: Option<(Status, String)>,
}

impl Gate {
    pub fn new(
        problem: &Problem,
        model: Option<Arc<Model>>,
        options: &Options,
    ) -> Result<Self, Error> {
        problem.check()?;
        options.check()?;
        let info = method::find(options.method())?;
        let settings = Settings::resolve(info, &options.settings)?;
        needs::check_problem(info, problem, model.is_some())?;
        let frame = Frame::new(problem.clone());
        let reads_formulas = info.finds_constants() || info.picks_derivatives();
        let derivatives = info.first_order && !(model.is_some() && reads_formulas);
        let start = Request::trial(frame.reduce(&problem.start)).with_derivatives(derivatives);
        let formulas = (model.filter(|_| info.needs_constants() || reads_formulas))
            .map(|model| Formulas::new(model, frame.free.clone(), problem.start.clone()));
        Ok(Self {
            formulas,
            batch: Batch::new(start),
            frame,
            options: options.clone(),
            settings,
            record: Record::default(),
            start: None,
            run: None,
            earlier: Vec::new(),
            earlier_count: 0,
            mishaps: Mishaps::default(),
            recent_detours: 0,
            recent_failures: 0,
            ending: None,
        })
    }

    /// The points to measure, never more than the budget allows.
    pub fn waiting(&self) -> impl Iterator<Item = Vec<f64>> + '_ {
        let count = if self.ending.is_some() { 0 } else { self.samples_left() };
        self.batch.waiting().take(count).map(|x| self.frame.expand(x))
    }

    pub fn wants_derivatives(&self) -> bool {
        self.ending.is_none() && self.batch.request.derivatives
    }

    /// Takes the values at `applied`, or else at the point asked for. `truth` is what a simulation
    /// knows them to be without noise. Only the record sees it.
    pub fn pass(
        &mut self,
        applied: Option<&[f64]>,
        values: &Values,
        truth: Option<&Values>,
    ) -> Result<(), Error> {
        if let Some(x) = applied.filter(|_| self.ending.is_some()) {
            return self.pass_late(x, values);
        }
        let asked = self.expect_more()?;
        let x = applied.map_or(Ok(asked.clone()), |x| self.frame.locate(x))?;
        let sample = self.read(x, values)?;
        let is_unasked = sample.x != asked;
        // A simulation counts by the truth, so a reading that noise explains needs no excuse.
        let inspected =
            (truth.is_none() || !self.frame.problem.is_noisy()).then(|| sample.values_only());
        let mut entry = self.entry(&sample);
        if let Some(truth) = truth {
            let exact = self.frame.sample(sample.id, sample.x.clone(), truth, None)?;
            entry = Entry { failed: entry.failed, ..self.entry(&exact) };
        }
        match self.run.take() {
            None => self.pass_start(sample, entry)?,
            Some(mut run) => {
                self.record.entries.push(entry);
                self.pass_sample(sample, &asked, &mut run);
                self.run = Some(run);
            }
        }
        self.mishaps.unasked += usize::from(is_unasked);
        if let (Some(sample), Some(run)) = (inspected, &self.run) {
            self.mishaps.inspect(&sample, &run.context.noise);
        }
        self.hand_over_earlier();
        self.end_at_budget();
        Ok(())
    }

    /// A trial that gave no reading. The start is asked for again, since nothing else is safe.
    pub fn pass_failure(&mut self, applied: Option<&[f64]>) -> Result<(), Error> {
        if let Some(start) = self.start.as_ref() {
            let nothing = Values::new(f64::NAN, vec![f64::NAN; start.constraints().len()]);
            return self.pass(applied, &nothing, None);
        }
        let asked = self.expect_more()?;
        let gap = self.record_gap(applied.map_or(Ok(asked), |x| self.frame.locate(x))?);
        self.count_failure(&gap);
        self.end_at_budget();
        Ok(())
    }

    pub(super) fn end_at_budget(&mut self) {
        if self.samples_left() == 0 {
            let samples = counted(self.record.entries.len(), "sample");
            self.end(Status::Budget, format!("The budget of {samples} is spent."));
        }
    }

    /// The first ending stands.
    pub fn end(&mut self, status: Status, message: String) {
        self.ending.get_or_insert((status, message));
    }

    pub fn fail(&mut self, cause: &str) {
        if let Some(x) = self.next_point() {
            self.record_gap(x);
            self.end(Status::Failed, format!("A measurement failed: {cause}"));
        }
    }

    fn record_gap(&mut self, x: Vector) -> Sample {
        let (id, f) = (self.record.entries.len(), Vector::from_element(1, f64::NAN));
        let gap = Sample { id, repeats: 1, x, f, gradients: None };
        self.record.entries.push(self.entry(&gap));
        gap
    }

    /// The point asked for, unless the run has ended.
    fn expect_more(&self) -> Result<Vector, Error> {
        self.next_point()
            .ok_or_else(|| Error::new("The run has ended, and asks for no more values."))
    }

    /// None until the problem's text or a measurement has shown it.
    pub(super) fn constraint_count(&self) -> Option<usize> {
        let measured = self.start.as_ref().or(self.earlier.first());
        let named = Some(self.frame.problem.constraint_names.len()).filter(|&named| named > 0);
        measured.map(|sample| sample.constraints().len()).or(named)
    }

    pub fn next_point(&self) -> Option<Vector> {
        self.batch.waiting().next().filter(|_| self.ending.is_none()).cloned()
    }

    fn budget(&self) -> usize {
        self.options.budget(self.frame.free.len())
    }

    fn samples_left(&self) -> usize {
        self.budget().saturating_sub(self.record.entries.len())
    }

    /// Checks the shape of what was told.
    fn read(&self, x: Vector, values: &Values) -> Result<Sample, Error> {
        let expected = self.constraint_count();
        let mut sample = self.frame.sample(self.record.entries.len(), x, values, expected)?;
        if self.start.is_none() {
            let info = method::find(self.options.method())?;
            if self.formulas.is_none() || !info.picks_derivatives() {
                check_jacobian(self.frame.free.len(), sample.constraints().len())?;
            }
        }
        if self.wants_derivatives() && !sample.failed() {
            sample.gradients = self.frame.gradients(values)?;
            let info = method::find(self.options.method())?;
            let needed = match self.start {
                Some(_) => self.next_point().as_ref() == Some(&sample.x),
                None => info.needs.contains(&Need::Derivatives),
            };
            if needed && sample.gradients.is_none() {
                return Err(needs::missing_derivatives(info));
            }
        }
        Ok(sample)
    }

    fn pass_start(&mut self, start: Sample, entry: Entry) -> Result<(), Error> {
        let (problem, options) = (&self.frame.problem, &self.options);
        let info = method::find(options.method())?;
        let constants = Constants::new(problem, start.constraints().len())?;
        let noise = Noise::new(problem, start.constraints().len(), options.risk(), self.budget())?;
        if self.formulas.is_none() {
            needs::check_constants(info, problem, &constants)?;
        }

        let as_measured = start.values_only();
        if let Some((status, message)) = self.fault_of_start(&start, &noise) {
            self.record.entries.push(entry);
            self.end(status, message);
        } else {
            let (bounds, seed) = (self.frame.bounds(), options.seed);
            let mut context =
                Context::new(start, bounds, constants, noise, seed, options.illustrated);
            context.dials = self.frame.dials();
            context.formulas = self.formulas.clone();
            context.audit_constants();
            if info.needs_constants() {
                context.keep_proving();
                needs::check_proofs(info, problem, &context.constants)?;
            }
            let method = AnyMethod::new(options.method(), &self.settings, &context)?;
            let mut run = Run { method, context, has_left_proof: false };
            self.record.entries.push(entry);
            self.record.iterates.append(&mut run.context.accepted);
            if self.frame.free.is_empty() {
                self.end(Status::Converged, "Every variable is fixed by its bounds.".into());
            }
            self.proceed(&mut run, |method, context| method.begin(context));
            self.run = Some(run);
        }
        self.start = Some(as_measured);
        Ok(())
    }

    fn fault_of_start(&self, start: &Sample, noise: &Noise) -> Option<(Status, String)> {
        if let Some(i) = noise.violations(start).min_by(|&i, &j| start.f[j].total_cmp(&start.f[i]))
        {
            let (label, excess) = (self.frame.problem.function_label(i), rounded(start.f[i]));
            let message = format!("The start violates {label} by {excess}. Choose a safe start.");
            return Some((Status::UnsafeStart, message));
        }
        start.failed().then(|| (Status::Failed, format!("At the start, {}.", self.gap_in(start))))
    }

    /// What a failed sample lacks.
    fn gap_in(&self, sample: &Sample) -> String {
        let missing = sample.f.iter().position(|value| !value.is_finite());
        let what = missing.map_or("a derivative".into(), |i| self.frame.problem.function_label(i));
        format!("{what} is not a finite number")
    }

    fn pass_sample(&mut self, reading: Sample, asked: &Vector, run: &mut Run) {
        run.context.samples = self.record.entries.len();
        run.method.learn(&reading, Some(asked), &mut run.context);
        if reading.x != *asked && !reading.failed() {
            return self.pass_displaced(reading, asked, run);
        }
        let values = reading.values_only();
        let setback = if reading.failed() {
            run.context.retreat_from(&reading);
            self.count_failure(&reading);
            true
        } else {
            self.is_setback(&reading, run) || {
                let mean = self.batch.add(reading).filter(|mean| mean.repeats > 1).cloned();
                mean.iter().for_each(|mean| self.mishaps.inspect(mean, &run.context.noise));
                mean.is_some_and(|mean| self.is_setback(&mean, run))
            }
        };
        if setback {
            run.context.setback = Some(values);
            self.proceed(run, |method, context| method.begin(context));
        } else {
            self.go_on(run);
        }
    }

    /// Gives the method its turn, once all that it asked for is measured.
    pub(super) fn go_on(&mut self, run: &mut Run) {
        if self.batch.is_done() {
            let measured = std::mem::take(&mut self.batch.measured);
            self.proceed(run, |method, context| method.advance(measured, context));
        } else {
            self.end_at_target(&run.context);
        }
    }

    fn is_setback(&mut self, sample: &Sample, run: &mut Run) -> bool {
        // Repeats can show what one noisy reading of the start left in doubt.
        let is_start = self.start.as_ref().is_some_and(|start| start.x == sample.x);
        if is_start && let Some((status, message)) = self.fault_of_start(sample, &run.context.noise)
        {
            run.context.best = sample.values_only();
            self.end(status, message);
            return true;
        }
        run.is_refuted_by(sample)
    }

    fn count_failure(&mut self, sample: &Sample) {
        self.recent_failures += 1;
        if self.recent_failures >= MOST_FAILURES {
            let gap = self.gap_in(sample);
            let message = format!("{MOST_FAILURES} samples failed, the last because {gap}.");
            self.end(Status::Failed, message);
        }
    }

    pub(super) fn end_at_target(&mut self, context: &Context) {
        if self.options.target.is_some_and(|target| context.best.f[0] <= self.frame.signed(target))
        {
            self.end(Status::Target, "The objective has reached the target.".into());
        }
    }

    /// Lets the method take a turn, and queues what it asks for.
    pub(super) fn proceed(
        &mut self,
        run: &mut Run,
        turn: impl FnOnce(&mut AnyMethod, &mut Context) -> Next,
    ) {
        self.end_at_target(&run.context);
        if self.ending.is_some() {
            return;
        }
        let context = &mut run.context;
        let next = turn(&mut run.method, context);
        // Under noise it is the method's turn that changes the best point.
        self.end_at_target(context);
        if !context.accepted.is_empty() {
            (self.recent_failures, self.recent_detours) = (0, 0);
            self.record.iterates.append(&mut context.accepted);
        }
        context.sketches.take_if(|sketches| !self.record.keep_sketches(sketches));
        let is_usable = |points: &[Vector]| {
            !points.is_empty() && points.iter().flatten().all(|value| value.is_finite())
        };
        match next {
            Ok(mut request) if is_usable(&request.points) => {
                request.points.iter_mut().for_each(|x| *x = context.bounds.clamp(x));
                run.has_left_proof |= !request.points.iter().all(|x| context.is_within_proof(x));
                self.batch = Batch::new(request);
            }
            Ok(_) => self.end(Status::Stalled, "The next point is too large to compute.".into()),
            Err(Stop::Converged(message)) => self.end(Status::Converged, message),
            Err(Stop::Stalled(message)) => self.end(Status::Stalled, message),
        }
    }

    pub(super) fn entry(&self, sample: &Sample) -> Entry {
        Entry {
            x: self.frame.expand(&sample.x),
            objective: self.frame.signed(sample.f[0]),
            tightest: sample.tightest().map(|i| (i - 1, sample.f[i])),
            role: self.batch.request.role,
            failed: sample.failed(),
        }
    }

    pub fn report(&self) -> Report {
        let problem = &self.frame.problem;
        let context = self.run.as_ref().map(|run| &run.context);
        let best = context.map(|context| &context.best).or(self.start.as_ref());
        let multipliers = context.and_then(|context| context.multipliers.as_ref());
        let count = |is: fn(&Entry) -> bool| self.record.entries.iter().filter(|e| is(e)).count();
        let (status, message) =
            self.ending.clone().unwrap_or((Status::Running, "The run goes on.".into()));
        let run = self.run.as_ref().filter(|_| status != Status::UnsafeStart);
        let mut report = Report {
            x: best.map_or(problem.start.clone(), |best| self.frame.expand(&best.x)),
            objective: best.map_or(f64::NAN, |best| self.frame.signed(best.f[0])),
            constraints: best.map_or(Vec::new(), |best| best.constraints().to_vec()),
            samples: self.record.entries.len(),
            unsafe_samples: count(Entry::is_unsafe).saturating_sub(self.mishaps.excused()),
            failed_samples: count(|entry| entry.failed),
            iterations: self.record.iterates.len().saturating_sub(1),
            multipliers: multipliers.map(|multipliers| multipliers.as_slice().to_vec()),
            kkt_residual: context.and_then(|context| {
                context.kkt_residual_of_best().filter(|residual| residual.is_finite())
            }),
            status,
            guarantee: run.map_or(Guarantee::None, Run::guarantee),
            constants: run.map_or(Vec::new(), Run::constants_in_use),
            message,
            warnings: run.map_or(Vec::new(), |run| {
                let was_promised = run.method.info().guarantee.covers_every_sample();
                [
                    run.context.constants.warnings(problem),
                    run.context.noise.warning(problem).into_iter().collect(),
                    self.mishaps.warnings(problem, was_promised),
                ]
                .concat()
            }),
        };
        if problem.constants_are_estimates {
            report.guarantee = report.guarantee.min(Guarantee::Estimated);
            report.constants.iter_mut().for_each(|in_use| in_use.source = Source::Estimated);
        }
        report.mention_mishaps();
        report
    }
}
