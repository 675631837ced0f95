//! The one way into a run. Every observation, whatever its origin, is logged and weighed against
//! the guarantee by `ingest`, and only then may the method act on it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::clock::Clock;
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
use crate::spec::Spec;
use crate::transform::Transform;

/// A checkpoint holds all of it that does not follow from the set-up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gate {
    pub transform: Arc<Transform>,
    #[serde(skip, default = "method::default_info")]
    pub info: &'static Info,
    #[serde(skip)]
    pub settings: Settings,
    #[serde(skip)]
    pub formulas: Option<Formulas>,
    pub history: History,
    pub record: Record,
    pub pending: Pending,
    pub clock: Clock,
    /// Of measured constraints. None until the problem's text or a measurement has shown it.
    pub constraint_count: Option<usize>,
    /// The start as it was measured.
    pub start: Option<Sample>,
    /// Present once the start has proved safe.
    pub run: Option<Run>,
    pub incidents: Incidents,
    pub recovery: Recovery,
    /// The history has the true values, and not only readings.
    pub is_simulated: bool,
    /// The formulas that are evaluated prove the rates of drift.
    pub is_drift_proved: bool,
    pub ending: Option<(Status, String)>,
    /// While a long table is told, the method need not plan after every row.
    pub may_defer_turn: bool,
    pub is_turn_due: bool,
    illustrated: bool,
}

impl Gate {
    /// With `illustrated`, the method's sketches are kept for the page.
    pub fn new(spec: Spec, model: Option<Arc<Model>>, illustrated: bool) -> Result<Self, Error> {
        spec.check()?;
        if spec.find_start {
            return Err(Error::new(
                "\"findStart\" searches the formulas of problem text, and here there are none. \
                 Give a start that is known to be safe.",
            ));
        }
        let info = method::find(&spec.method)?;
        let settings = Settings::resolve(info.name, info.settings, &spec.settings)?;
        needs::check_spec(info, &spec, model.is_some())?;
        let transform = Arc::new(Transform::new(spec)?);
        transform.check_constants_carry()?;
        let spec = &transform.spec;
        let reads_formulas = info.finds_constants() || info.picks_derivatives();
        let derivatives = info.first_order && !(model.is_some() && reads_formulas);
        let start = Request::trial(transform.reduce(&spec.start)).with_derivatives(derivatives);
        let formulas = (model.filter(|_| info.needs_constants() || reads_formulas))
            .map(|model| Formulas::new(model, &transform));
        Ok(Self {
            constraint_count: Some(spec.constraint_names.len()).filter(|&named| named > 0),
            history: if illustrated { History::default() } else { History::forgetful(spec.track) },
            record: Record::new(illustrated),
            clock: Clock::default(),
            transform,
            info,
            settings,
            formulas,
            pending: Pending::new(start),
            start: None,
            run: None,
            incidents: Incidents::default(),
            recovery: Recovery::default(),
            is_simulated: false,
            is_drift_proved: false,
            ending: None,
            may_defer_turn: false,
            is_turn_due: false,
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

    /// How many of those may be under way at once. A ramp has an order, and under drift each point is
    /// safe only for its own time.
    pub fn samples_at_once(&self) -> usize {
        let is_sequential = self.spec().has_max_step() || self.spec().is_timed();
        self.samples_wanted().min(if is_sequential { 1 } else { usize::MAX })
    }

    pub fn next_point(&self) -> Option<&Vector> {
        self.pending.waiting().take(self.samples_wanted()).next()
    }

    pub fn wants_derivatives(&self) -> bool {
        self.ending.is_none()
            && self.pending.stops.is_empty()
            && self.pending.batch.request.derivatives
    }

    pub fn awaits_start(&self) -> bool {
        self.start.is_none() && self.ending.is_none()
    }

    /// Sets the run up on the start's reading, or ends it. An error changes nothing.
    pub fn open(&mut self, start: &Sample, is_time_told: bool) -> Result<(), Error> {
        let mut state = State::new(start.clone(), &self.transform, is_time_told)?;
        if self.formulas.is_none() {
            needs::check_constants(self.info, &state)?;
        }
        if let Some((status, message)) = self.fault_of_start(start, &state.noise) {
            self.end(status, message);
        } else {
            state.formulas = self.formulas.clone();
            state.drift.is_proved = self.is_drift_proved;
            // Formulas prove the rounding along with any constant that is left to them.
            if (state.formulas.is_none() || state.constants.are_all_given())
                && !state.noise.is_present()
                && self.info.guarantee.covers_every_sample()
            {
                state.rounding.measure_from(start, self.transform.measured(0..start.f.len()));
            }
            state.audit_constants();
            if self.info.needs_constants() {
                state.keep_proving();
                needs::check_proofs(self.info, &state)?;
            }
            self.run = Some(Run::new(state, self.spec(), &self.settings, self.illustrated)?);
            self.record.add_iterates(vec![start.id]);
            if self.transform.free.is_empty() {
                self.end(
                    Status::Converged,
                    "Every variable is fixed by its bounds or by equalities.".into(),
                );
            }
        }
        self.start = Some(start.values_only());
        Ok(())
    }

    pub fn ingest(&mut self, observation: Observation, summary: Summary) {
        let sample = &observation.sample;
        if self.start.is_some() || !sample.failed() {
            self.constraint_count = Some(sample.f.len() - self.transform.first_measured());
        }
        self.history.push(&observation, summary);
        self.incidents.count(&observation, &summary);
        match self.run.take() {
            Some(mut run) => {
                if run.has_begun {
                    let is_stop = self.pending.pass_stop(&observation);
                    self.incidents.lapsed += usize::from(run.has_lapsed(&observation));
                    let is_setback = run.absorb(&observation, &self.history);
                    self.incidents.inspect(&observation, &run.state);
                    if (is_setback || !is_stop) && !self.recover(&observation, &mut run) {
                        self.respond(observation, is_setback, &mut run);
                    }
                } else {
                    self.incidents.inspect(&observation, &run.state);
                    self.begin(&mut run);
                }
                if !self.is_turn_due {
                    self.plan_stops(&run);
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

    /// The formulas as they will be at the next sample.
    pub fn renew_formulas(&mut self, model: Arc<Model>) {
        self.formulas = self.formulas.take().map(|_| Formulas::new(model, &self.transform));
        if let Some(run) = &mut self.run {
            run.state.formulas.clone_from(&self.formulas);
        }
    }

    /// The first ending stands.
    pub fn end(&mut self, status: Status, message: String) {
        self.ending.get_or_insert((status, message));
    }

    pub fn fault_of_start(&self, start: &Sample, noise: &Noise) -> Option<(Status, String)> {
        if let Some(i) = noise.violations(start).min_by(|&i, &j| start.f[j].total_cmp(&start.f[i]))
        {
            let (label, excess) = (self.transform.function_label(i), rounded(start.f[i]));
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
        let what = missing.map_or("a derivative".into(), |i| self.transform.function_label(i));
        format!("{what} is not a finite number")
    }
}
