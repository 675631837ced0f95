//! Ask and tell: one driver for every method, with one gate that every sample passes.

mod arrivals;
mod batch;
mod constants_in_use;
mod detour;
mod forecast;
mod frame;
mod gate;
mod mishaps;
mod needs;
mod options;
mod record;
mod report;
mod run;
mod saved;
mod simulation;

use arrivals::Arrivals;
pub use constants_in_use::ConstantsInUse;
pub use forecast::Forecast;
pub use frame::Frame;
use gate::Gate;
pub use options::Options;
pub use record::{Entry, Record};
pub use report::{Report, Status};
use saved::{Event, Journal, Saved, floats};
pub(crate) use simulation::Simulation;
pub use simulation::{solve, solve_watched};

use crate::problem::{Error, Problem, Values};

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
    arrivals: Arrivals,
    /// Absent in a run that nobody can save.
    journal: Option<Journal>,
}

impl Session {
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let session = Self::unlogged(problem, options)?;
        Ok(Self { journal: Some(Journal::new(problem, options)), ..session })
    }

    /// For a driver of our own, which tells every point in its turn and never saves.
    pub(crate) fn unlogged(problem: &Problem, options: &Options) -> Result<Self, Error> {
        Ok(Self::around(Gate::new(problem, None, options)?))
    }

    fn around(gate: Gate) -> Self {
        Self { gate, arrivals: Arrivals::default(), journal: None }
    }

    /// The set-up and everything told so far, as JSON that every later release can restore, in
    /// Rust or in JavaScript. It fails only past 200 MB.
    pub fn save(&self) -> Result<String, Error> {
        self.journal.as_ref().ok_or_else(|| Error::new("This run keeps no log."))?.text()
    }

    /// Goes on from what `save` returned, by telling it all again. The release that saved it asks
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
        let saved = Saved::read(saved)?;
        let mut session = Self::new(&saved.problem, &saved.options)?;
        saved.replay(|event| match event {
            Event::Told(told) => session.receive(&told.x(), &told.values(), true),
            Event::Applied(told) => session.tell_at(&told.x(), told.values()),
            Event::Earlier(told) => session.tell_earlier(&told.x(), told.values()),
            Event::Failed(x) => session.tell_failed(Some(&floats(&x))),
            Event::Abandoned(cause) => {
                session.fail(&cause);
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
        self.gate.waiting().next()
    }

    /// All the points that can be measured in parallel now. Give their values to `tell_at`, in
    /// any order: an unsafe or failed one changes what `ask` and so `tell` refer to.
    pub fn ask_batch(&self) -> Vec<Vec<f64>> {
        self.arrivals.outstanding(&self.gate)
    }

    /// Whether the point that `ask` returns should be told with its gradient and Jacobian.
    pub fn wants_derivatives(&self) -> bool {
        self.gate.wants_derivatives()
    }

    /// Gives what was measured at the point that `ask` returns. An error changes nothing.
    pub fn tell(&mut self, values: Values) -> Result<(), Error> {
        match self.journal.as_ref().and_then(|_| self.ask()) {
            Some(x) => self.tell_at(&x, values),
            None => self.gate.pass(None, &values, None),
        }
    }

    /// Like `tell`, for the point `x` that was actually applied. The guarantee covers only points
    /// that were asked for. If `x` is another, ask again: the rest of a batch may have changed.
    /// It also takes a sample that arrives after the end.
    pub fn tell_at(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.receive(x, &values, false)
    }

    /// Says that the trial gave no reading, at `x` or else at the point asked for. It counts as a
    /// failed sample, and the run goes on.
    pub fn tell_failed(&mut self, x: Option<&[f64]>) -> Result<(), Error> {
        let x = x.map(<[f64]>::to_vec).or_else(|| self.ask());
        self.arrivals.around(&mut self.gate, |gate| gate.pass_failure(x.as_deref()))?;
        self.log(|| Event::failed(&x.unwrap_or_default()));
        Ok(())
    }

    /// Gives a measurement made outside this run, at any time. It is no sample of
    /// the run, but it can become the best point and change what is asked next.
    pub fn tell_earlier(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.arrivals.around(&mut self.gate, |gate| gate.pass_earlier(x, &values))?;
        self.log(|| Event::earlier(x, &values));
        Ok(())
    }

    /// What is expected at the point that `ask` returns, and why it is believed safe.
    pub fn forecast(&self) -> Option<Forecast> {
        self.gate.next_point().map(|x| self.gate.forecast(&x))
    }

    /// What is expected at any point within the bounds.
    pub fn forecast_at(&self, x: &[f64]) -> Result<Forecast, Error> {
        self.gate.forecast_at(x)
    }

    /// Ends the run as `Status::Cancelled`, unless it has ended already.
    pub fn cancel(&mut self) {
        let stop = |gate: &mut Gate| gate.end(Status::Cancelled, "The run was stopped.".into());
        self.arrivals.around(&mut self.gate, stop);
        self.log(|| Event::Cancelled);
    }

    /// Ends the run as `Status::Failed`, because the point asked for could not be measured.
    pub fn fail(&mut self, cause: &str) {
        self.arrivals.around(&mut self.gate, |gate| gate.fail(cause));
        self.log(|| Event::Abandoned(cause.to_owned()));
    }

    /// The best safe point so far, and how the run stands.
    pub fn report(&self) -> Report {
        let mut report = self.gate.report();
        report.samples += self.arrivals.early_count();
        report
    }

    pub(crate) fn record(&self) -> &Record {
        &self.gate.record
    }

    fn receive(&mut self, x: &[f64], values: &Values, was_asked: bool) -> Result<(), Error> {
        let was_asked = self.arrivals.pass(&mut self.gate, x, values, was_asked)?;
        self.log(|| Event::told(x, values, was_asked));
        Ok(())
    }

    fn log(&mut self, event: impl FnOnce() -> Event) {
        if let Some(journal) = &mut self.journal {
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
    let mut session = Session::unlogged(problem, options)?;
    while let Some(x) = session.ask() {
        match session.tell(evaluate(&x)) {
            Ok(()) => {}
            Err(error) if session.record().entries.is_empty() => return Err(error),
            // The experiments so far were not free: return what they found.
            Err(error) => session.fail(error.message()),
        }
    }
    Ok(session.report())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::{METHODS, kit::Need};

    fn through_bytes(session: &Session) -> Session {
        let mut bytes = Vec::new();
        ciborium::into_writer(&session.gate, &mut bytes).unwrap();
        Session::around(ciborium::from_reader(bytes.as_slice()).unwrap())
    }

    #[test]
    fn state_serialized_at_every_sample_continues_bit_for_bit() {
        let problem = Problem::new([0.9, 0.9]).with_bounds([-1.0; 2], [2.0; 2]);
        let problem = problem.with_lipschitz(5.0).with_smoothness(3.0);
        for info in METHODS {
            let options = Options::default().with_method(info.name).with_max_samples(100);
            compare_with_restored(&problem, &options, true);
            if info.first_order && !info.needs.contains(&Need::Derivatives) {
                compare_with_restored(&problem, &options, false);
            }
            if !info.needs.contains(&Need::ExactValues) {
                compare_with_restored(&problem.clone().with_noise(1e-3), &options, false);
            }
        }
    }

    #[test]
    fn every_method_sketches_its_reasoning() {
        let text = include_str!("../../www/examples/nonconvex-qcqp.txt");
        let model = crate::Model::parse(text).unwrap();
        for info in METHODS {
            let options = Options::default().with_method(info.name).with_max_samples(12);
            let options = Options { illustrated: true, ..options };
            let mut simulation = Simulation::new(model.clone(), model.problem(), &options).unwrap();
            while simulation.step().is_some() {}
            let sketches = format!("{:?}", simulation.session().record().sketches);
            let is_finite = !sketches.contains("NaN") && !sketches.contains("inf");
            assert!(sketches.contains("shapes") && is_finite, "{}: {sketches}", info.name);
        }
    }

    fn compare_with_restored(problem: &Problem, options: &Options, derivatives: bool) {
        let mut original = Session::new(problem, options).unwrap();
        let mut copy = through_bytes(&original);
        while let Some(x) = original.ask() {
            assert_eq!(copy.ask().as_ref(), Some(&x), "{options:?}");
            let mut values = Values::new(0.1 * x[0] * x[0] + x[1], [-x[0], x[0] * x[0] - x[1]]);
            if derivatives {
                let jacobian = vec![vec![-1.0, 0.0], vec![2.0 * x[0], -1.0]];
                values = values.with_derivatives(vec![0.2 * x[0], 1.0], jacobian);
            }
            original.tell(values.clone()).unwrap();
            copy.tell(values).unwrap();
            copy = through_bytes(&copy);
        }
        assert_eq!(copy.report(), original.report(), "{options:?}");
    }
}
