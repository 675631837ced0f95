//! The one way into a run. Every observation, whatever its origin, is logged and weighed against
//! the guarantee by `ingest`, and only then may the method act on it.

use std::sync::Arc;

use super::incidents::Incidents;
use super::needs;
use super::pending::Pending;
use super::record::Record;
use super::recovery::Recovery;
use super::run::Run;
use super::status::Status;
use crate::history::{History, Observation, Summary};
use crate::language::Model;
use crate::method::{self, Info, Request, Settings};
use crate::problem::wording::{counted, rounded};
use crate::problem::{Error, Sample, Vector};
use crate::safety::{Formulas, Noise, State};
use crate::spec::{Spec, Transform};

#[derive(Clone, Debug)]
pub struct Gate {
    pub transform: Transform,
    pub info: &'static Info,
    pub settings: Settings,
    pub formulas: Option<Formulas>,
    pub history: History,
    pub record: Record,
    pub pending: Pending,
    /// None until the problem's text or a measurement has shown it.
    pub constraint_count: Option<usize>,
    /// The start as it was measured.
    pub start: Option<Sample>,
    /// Present once the start has proved safe.
    pub run: Option<Run>,
    pub incidents: Incidents,
    pub recovery: Recovery,
    /// The history has the true values, and not only readings.
    pub is_simulated: bool,
    pub ending: Option<(Status, String)>,
    illustrated: bool,
}

impl Gate {
    /// With `illustrated`, the method's sketches are kept for the page.
    pub fn new(spec: Spec, model: Option<Arc<Model>>, illustrated: bool) -> Result<Self, Error> {
        spec.check()?;
        let info = method::find(&spec.method)?;
        let settings = Settings::resolve(info.name, info.settings, &spec.settings)?;
        needs::check_spec(info, &spec, model.is_some())?;
        let transform = Transform::new(spec);
        let spec = &transform.spec;
        let reads_formulas = info.finds_constants() || info.picks_derivatives();
        let derivatives = info.first_order && !(model.is_some() && reads_formulas);
        let start = Request::trial(transform.reduce(&spec.start)).with_derivatives(derivatives);
        let formulas = (model.filter(|_| info.needs_constants() || reads_formulas))
            .map(|model| Formulas::new(model, transform.free.clone(), spec.start.clone()));
        Ok(Self {
            constraint_count: Some(spec.constraint_names.len()).filter(|&named| named > 0),
            transform,
            info,
            settings,
            formulas,
            history: History::default(),
            record: Record::default(),
            pending: Pending::new(start),
            start: None,
            run: None,
            incidents: Incidents::default(),
            recovery: Recovery::default(),
            is_simulated: false,
            ending: None,
            illustrated,
        })
    }

    pub fn spec(&self) -> &Spec {
        &self.transform.spec
    }

    /// How many more samples the run may ask for.
    pub fn samples_wanted(&self) -> usize {
        let budget = self.spec().budget(self.transform.free.len());
        if self.ending.is_some() { 0 } else { budget.saturating_sub(self.history.samples()) }
    }

    pub fn next_point(&self) -> Option<&Vector> {
        self.pending.batch.waiting().take(self.samples_wanted()).next()
    }

    pub fn wants_derivatives(&self) -> bool {
        self.ending.is_none() && self.pending.batch.request.derivatives
    }

    pub fn awaits_start(&self) -> bool {
        self.start.is_none() && self.ending.is_none()
    }

    /// Sets the run up on the start's reading, or ends it. An error changes nothing.
    pub fn open(&mut self, start: &Sample) -> Result<(), Error> {
        let mut state = State::new(start.clone(), &self.transform)?;
        if self.formulas.is_none() {
            needs::check_constants(self.info, self.spec(), &state.constants)?;
        }
        if let Some((status, message)) = self.fault_of_start(start, &state.noise) {
            self.end(status, message);
        } else {
            state.formulas = self.formulas.clone();
            if state.formulas.is_none()
                && !state.noise.is_present()
                && self.info.guarantee.covers_every_sample()
            {
                state.rounding.measure_from(start);
            }
            state.audit_constants();
            if self.info.needs_constants() {
                state.keep_proving();
                needs::check_proofs(self.info, self.spec(), &state.constants)?;
            }
            self.run = Some(Run::new(state, self.spec(), &self.settings, self.illustrated)?);
            self.record.iterates.push(start.id);
            if self.transform.free.is_empty() {
                self.end(Status::Converged, "Every variable is fixed by its bounds.".into());
            }
        }
        self.start = Some(start.values_only());
        Ok(())
    }

    pub fn ingest(&mut self, observation: Observation, summary: Summary) {
        let sample = &observation.sample;
        if self.start.is_some() || !sample.failed() {
            self.constraint_count = Some(sample.constraints().len());
        }
        self.history.push(&observation, summary);
        self.incidents.count(&observation, &summary);
        match self.run.take() {
            Some(mut run) => {
                if run.has_begun {
                    let is_setback = run.absorb(&observation, &self.history, &self.transform);
                    self.incidents.inspect(&observation, &run.state);
                    if !self.recover(&observation, &mut run) {
                        self.respond(observation, is_setback, &mut run);
                    }
                } else {
                    self.incidents.inspect(&observation, &run.state);
                    self.begin(&mut run);
                }
                self.run = Some(run);
            }
            None if observation.origin.is_sample() && sample.failed() => self.count_failure(sample),
            None => {}
        }
        if self.samples_wanted() == 0 {
            let samples = counted(self.history.samples(), "sample");
            self.end(Status::Budget, format!("The budget of {samples} is spent."));
        }
    }

    /// The first ending stands.
    pub fn end(&mut self, status: Status, message: String) {
        self.ending.get_or_insert((status, message));
    }

    pub fn fault_of_start(&self, start: &Sample, noise: &Noise) -> Option<(Status, String)> {
        if let Some(i) = noise.violations(start).min_by(|&i, &j| start.f[j].total_cmp(&start.f[i]))
        {
            let (label, excess) = (self.spec().function_label(i), rounded(start.f[i]));
            let message = format!("The start violates {label} by {excess}. Choose a safe start.");
            return Some((Status::UnsafeStart, message));
        }
        start.failed().then(|| (Status::Failed, format!("At the start, {}.", self.gap_in(start))))
    }

    /// What a failed sample lacks.
    pub fn gap_in(&self, sample: &Sample) -> String {
        if sample.f[0] == f64::NEG_INFINITY {
            return "the objective is infinitely good, and so unbounded".into();
        }
        let missing = sample.f.iter().position(|value| !value.is_finite());
        let what = missing.map_or("a derivative".into(), |i| self.spec().function_label(i));
        format!("{what} is not a finite number")
    }
}
