//! Ask and tell: one driver for every method, with one gate that every observation passes.

mod batch;
mod clock;
mod constants_in_use;
mod endings;
mod forecast;
mod gate;
mod incidents;
mod intake;
mod known_limits;
mod needs;
mod outlook;
mod pending;
mod postponed;
mod record;
mod recovery;
mod region;
mod report;
mod route;
mod run;
mod saved;
mod setback;
mod simulation;
mod status;
mod turn;

pub use constants_in_use::ConstantsInUse;
pub use forecast::Forecast;
use gate::Gate;
use intake::{Kind, Reading};
pub use outlook::{Intent, Outlook};
use postponed::Postponed;
pub use record::Entry;
pub use region::{Plane, Region};
pub use report::Report;
use saved::{Checkpoint, Journal, Measurement};
pub(crate) use saved::{Event, Saved};
pub(crate) use simulation::Simulation;
pub use simulation::{solve, solve_as, solve_watched};
pub use status::Status;

use crate::problem::{Error, Values};
use crate::spec::number::floats;
use crate::spec::{Options, Problem, Spec};

/// A run that hands out points and waits to be told what was measured there.
///
/// ```
/// use safestep::{Options, Problem, Session, Values};
///
/// let problem = Problem::new([0.0]).with_lipschitz(4.0).with_smoothness(2.0);
/// let mut session = Session::new(&problem, &Options::default())?;
/// while let Some(x) = session.ask() {
///     session.tell(Values::new((x[0] - 2.0).powi(2), [x[0] - 1.0]))?;
/// }
/// assert!((session.report().x[0] - 1.0).abs() < 1e-3);
/// # Ok::<(), safestep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Session {
    gate: Gate,
    /// Absent in a run that nobody can save.
    journal: Option<Journal>,
    postponed: Option<Postponed>,
}

impl Session {
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        Self::saveable(problem.spec(options)?)
    }

    pub(crate) fn saveable(spec: Spec) -> Result<Self, Error> {
        let gate = Gate::new(spec, None, false)?;
        Ok(Self { journal: Some(Journal::new(gate.spec())), ..Self::around(gate) })
    }

    /// For a driver of our own, which spares itself the saved text.
    pub(crate) fn unsaveable(spec: Spec) -> Result<Self, Error> {
        Ok(Self::around(Gate::new(spec, None, false)?))
    }

    fn around(gate: Gate) -> Self {
        Self { gate, journal: None, postponed: None }
    }

    /// The set-up and everything told so far, as JSON that every later release can restore, in
    /// Rust or in JavaScript. It fails only past 200 MB.
    pub fn save(&self) -> Result<String, Error> {
        let journal = self.journal()?;
        journal.text(self.has_asked_ahead(), Checkpoint::of(&self.gate, &journal.digest))
    }

    /// Like `save`, with nothing of the present state.
    pub(crate) fn save_log(&self) -> Result<String, Error> {
        self.journal()?.text(self.has_asked_ahead(), None)
    }

    fn journal(&self) -> Result<&Journal, Error> {
        self.journal.as_ref().ok_or_else(|| Error::new("This run keeps no log."))
    }

    /// Goes on from what `save` returned, as if it were all told again. The release that saved it asks
    /// for the very same points. A later one may ask for others, and keeps every sample.
    ///
    /// ```
    /// # use safestep::{Options, Problem, Session, Values};
    /// # let problem = Problem::new([0.0]).with_lipschitz(4.0).with_smoothness(2.0);
    /// let mut session = Session::new(&problem, &Options::default())?;
    /// session.tell(Values::new(4.0, [-1.0]))?;
    /// assert_eq!(Session::restore(&session.save()?)?.ask(), session.ask());
    /// session.fail("the rig is offline");
    /// assert_eq!(Session::restore(&session.save()?)?.report(), session.report());
    /// # Ok::<(), safestep::Error>(())
    /// ```
    pub fn restore(saved: &str) -> Result<Self, Error> {
        let mut saved = Saved::read(saved)?;
        let mut session = Self::saveable(saved.spec.clone())?;
        if let Some((gate, journal)) = saved.skip_to_checkpoint(&session.gate) {
            let postponed = gate.is_turn_due.then(Postponed::default);
            session = Self { gate, journal: Some(journal), postponed };
        }
        saved.replay(|event| match event {
            Event::Told(told) => session.tell_as(Kind::Vouched, &told.x(), &told.values()),
            Event::Applied(told) => session.tell_at(&told.x(), told.values()),
            Event::Earlier(told) => session.tell_earlier(&told.x(), told.values()),
            Event::Failed(x) => session.tell_failed(Some(&floats(&x))),
            Event::Abandoned(cause) => {
                session.fail(&cause);
                Ok(())
            }
            Event::Asked => {
                session.asking();
                Ok(())
            }
            Event::Cancelled => {
                session.cancel();
                Ok(())
            }
        })?;
        Ok(session)
    }

    /// The point to measure next, the same until `tell`. None once the run has ended.
    pub fn ask(&self) -> Option<Vec<f64>> {
        self.asking().next_point().map(|x| self.gate.transform.expand(x))
    }

    /// All the points that can be measured in parallel now. Give their values to `tell_at`, in
    /// any order: an unsafe or failed one changes what `ask` and so `tell` refer to.
    pub fn ask_batch(&self) -> Vec<Vec<f64>> {
        let gate = self.asking();
        let points = gate.pending.outstanding(gate.samples_at_once());
        points.map(|x| self.gate.transform.expand(x)).collect()
    }

    /// Whether the point that `ask` returns should be told with its gradient and Jacobian.
    pub fn wants_derivatives(&self) -> bool {
        self.planned().wants_derivatives()
    }

    /// Gives what was measured at the point that `ask` returns. An error changes nothing.
    pub fn tell(&mut self, values: Values) -> Result<(), Error> {
        match self.journal.as_ref().and_then(|_| self.next_point()) {
            Some(x) => self.tell_at(&x, values),
            None => {
                let reading = Reading { values: Some(&values), ..Reading::default() };
                self.after_turn(|gate| gate.receive(reading)).map(drop)
            }
        }
    }

    /// Like `tell`, for the point `x` that was actually applied. The guarantee covers only points
    /// that were asked for. If `x` is another, ask again: the rest of a batch may have changed.
    /// It also takes a sample that arrives after the end.
    pub fn tell_at(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.tell_as(Kind::Sample, x, &values)
    }

    /// Says that the trial gave no reading, at `x` or else at the point asked for. It counts as a
    /// failed sample, and the run goes on.
    pub fn tell_failed(&mut self, x: Option<&[f64]>) -> Result<(), Error> {
        let x = x.map(<[f64]>::to_vec).or_else(|| self.next_point());
        self.after_turn(|gate| gate.receive(Reading { x: x.as_deref(), ..Reading::default() }))?;
        self.log(|| Event::failed(&x.unwrap_or_default()));
        Ok(())
    }

    /// Gives a measurement made outside this run, at any time. It is no sample of
    /// the run, but it can become the best point and change what is asked next.
    pub fn tell_earlier(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.tell_and_postpone(x, &values)
    }

    /// What is expected at the point that `ask` returns, and why it is believed safe.
    pub fn forecast(&self) -> Option<Forecast> {
        let gate = self.planned();
        gate.next_point().map(|x| gate.forecast(x))
    }

    /// What is expected at any point within the bounds.
    pub fn forecast_at(&self, x: &[f64]) -> Result<Forecast, Error> {
        self.planned().forecast_at(x)
    }

    /// Ends the run as `Status::Cancelled`, unless it has ended already.
    pub fn cancel(&mut self) {
        self.take_postponed_turn();
        self.gate.end(Status::Cancelled, "The run was stopped.".into());
        self.gate.release_early();
        self.log(|| Event::Cancelled);
    }

    /// Ends the run as `Status::Failed`, because the point asked for could not be measured.
    pub fn fail(&mut self, cause: &str) {
        self.take_postponed_turn();
        if let Some(x) = self.ask() {
            self.gate.end(Status::Failed, format!("A measurement failed: {cause}"));
            // A point that was asked for is never refused.
            self.gate.receive(Reading { x: Some(&x), ..Reading::default() }).ok();
        }
        self.log(|| Event::Abandoned(cause.to_owned()));
    }

    /// The best safe point so far, and how the run stands.
    pub fn report(&self) -> Report {
        self.planned().report()
    }

    pub(crate) fn spec(&self) -> &Spec {
        self.gate.spec()
    }

    /// Like `ask`, but the point is not handed out.
    fn next_point(&self) -> Option<Vec<f64>> {
        self.planned().next_point().map(|x| self.gate.transform.expand(x))
    }

    fn tell_as(&mut self, kind: Kind, x: &[f64], values: &Values) -> Result<(), Error> {
        let was_asked = self.after_turn(|gate| gate.receive(Reading::at(x, values, kind)))?;
        self.log_reading(kind, was_asked, x, values);
        Ok(())
    }

    fn log_reading(&mut self, kind: Kind, was_asked: bool, x: &[f64], values: &Values) {
        let time = values.time.filter(|_| self.spec().is_timed());
        self.log(|| match kind {
            Kind::Earlier => Event::Earlier(Measurement::new(x, values, time)),
            _ if was_asked => Event::Told(Measurement::new(x, values, time)),
            _ => Event::Applied(Measurement::new(x, values, time)),
        });
    }

    fn log(&mut self, event: impl FnOnce() -> Event) {
        if let Some(journal) = self.journal.as_mut().filter(|_| !cfg!(compact)) {
            journal.add(&event());
        }
    }
}

/// Runs a method to its end, calling `evaluate` once for each sample.
///
/// ```
/// use safestep::{Options, Problem, Values, minimize};
///
/// let problem = Problem::new([0.9, 0.9]).with_lipschitz(5.0).with_smoothness(3.0);
/// let report = minimize(&problem, &Options::default(), |x| {
///     Values::new(0.1 * x[0] * x[0] + x[1], [-x[0], x[1] - 1.0, x[0] * x[0] - x[1]])
/// })?;
/// assert!(report.objective < 1e-5 && report.unsafe_samples == 0);
/// # Ok::<(), safestep::Error>(())
/// ```
pub fn minimize(
    problem: &Problem,
    options: &Options,
    mut evaluate: impl FnMut(&[f64]) -> Values,
) -> Result<Report, Error> {
    let mut session = Session::unsaveable(problem.spec(options)?)?;
    while let Some(x) = session.ask() {
        match session.tell(evaluate(&x)) {
            Ok(()) => {}
            Err(error) if session.gate.history.samples() == 0 => return Err(error),
            // The experiments so far were not free: return what they found.
            Err(error) => session.fail(error.message()),
        }
    }
    Ok(session.report())
}
