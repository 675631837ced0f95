//! A session or a simulation, with its history. Each call changes both or neither, so that a
//! signal in Python cannot come between them.

use super::description::Description;
use super::history::{History, Readings, Table};
use super::source::Source;
use super::{Fault, guarded};
use crate::grid::PowerGrid;
use crate::problem::wording::did_you_mean;
use crate::problem::{Error, Values};
use crate::session::{Event, Report, Saved, Session, Simulation};
use crate::spec::number::floats;
use crate::spec::{Changes, Spec};

#[derive(Clone)]
pub struct Run {
    system: System,
    /// As the user said it. A simulation may run another, with a start of its own or more variables.
    spec: Spec,
    history: History,
    /// The points of the last batch that are not yet told. A setback withdraws them from the
    /// session, but their measurements still arrive, in this order.
    handed_out: Vec<Vec<f64>>,
}

/// What gives the values.
#[derive(Clone)]
enum System {
    Caller(Session),
    Formulas(Simulation),
    Grid(Session, Box<PowerGrid>),
}

/// What a trial gave.
pub enum Told {
    Values(Values),
    /// With their time.
    Readings(Readings, Option<f64>),
    Nothing,
}

impl Run {
    /// A run whose caller measures.
    pub fn new(source: Option<&Source>, changes: Changes) -> Result<Self, Error> {
        let spec = source.map_or_else(Spec::default, |source| source.spec().clone());
        Ok(Self::around(Session::saveable(spec.with(changes)?)?))
    }

    /// A run that measures its own points, at each `step`.
    pub fn simulating(source: Source, changes: Changes) -> Result<Self, Error> {
        let spec = source.spec().clone().with(changes)?;
        let system = match source {
            Source::Text(model) => System::Formulas(Simulation::new(*model, &spec, false)?),
            Source::Grid(grid) => System::Grid(Session::unsaveable(spec.clone())?, grid),
        };
        Ok(Self::on(system, spec))
    }

    /// The saved text has only values. Without `readings`, they are worked back from those.
    pub fn restore(saved: &str, readings: Option<Vec<Readings>>) -> Result<Self, Error> {
        let mut run = Self::around(Session::restore(saved)?);
        Saved::read(saved)?.replay(|event| {
            let is_earlier = matches!(event, Event::Earlier(_));
            match event {
                Event::Told(told) | Event::Applied(told) | Event::Earlier(told) => {
                    let (row, readings) = (run.history.len(), run.readings_of(&told.values()));
                    run.history.push(told.x(), Some(told.values()), is_earlier);
                    run.history.set_readings(row, readings);
                }
                Event::Failed(x) => run.history.push(floats(&x), None, false),
                Event::Abandoned(_) | Event::Asked | Event::Cancelled => {}
            }
            Ok(())
        })?;
        for (row, readings) in readings.into_iter().flatten().enumerate() {
            run.history.set_readings(row, readings);
        }
        Ok(run)
    }

    fn around(session: Session) -> Self {
        let spec = session.spec().clone();
        Self::on(System::Caller(session), spec)
    }

    fn on(system: System, spec: Spec) -> Self {
        Self { system, spec, history: History::default(), handed_out: Vec::new() }
    }

    /// A panic may leave a method half changed. The log is written last, so it still holds the
    /// session as it was before the call.
    pub fn guarded<T>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Fault> {
        let outcome = guarded(|| call(self));
        if let (Err(Fault::Panic(_)), System::Caller(session)) = (&outcome, &mut self.system) {
            let rebuilt = guarded(|| session.save_log().and_then(|saved| Session::restore(&saved)));
            match rebuilt {
                Ok(restored) => *session = restored,
                // Nothing vouches for its points any more.
                Err(_) => {
                    _ = guarded(|| {
                        session.cancel();
                        Ok(())
                    });
                }
            }
        }
        outcome
    }

    pub fn session(&mut self) -> Result<&mut Session, Error> {
        match &mut self.system {
            System::Caller(session) => Ok(session),
            _ => Err(Error::new("This run measures its own points.")),
        }
    }

    pub fn describe(&self) -> Description {
        Description::of(&self.spec)
    }

    /// `as_stopped` words it as if the run had been cancelled, and leaves the run free to go on.
    pub fn report(&self, as_stopped: bool) -> Report {
        let mut stopped = as_stopped.then(|| self.system.clone());
        match &mut stopped {
            Some(System::Caller(session) | System::Grid(session, _)) => session.cancel(),
            Some(System::Formulas(simulation)) => simulation.cancel(),
            None => {}
        }
        match stopped.as_ref().unwrap_or(&self.system) {
            System::Caller(session) | System::Grid(session, _) => session.report(),
            System::Formulas(simulation) => simulation.report(),
        }
    }

    pub fn ask(&mut self) -> Result<Option<Vec<f64>>, Error> {
        self.handed_out.clear();
        Ok(self.session()?.ask())
    }

    pub fn ask_batch(&mut self) -> Result<Vec<Vec<f64>>, Error> {
        self.handed_out = self.session()?.ask_batch();
        Ok(self.handed_out.clone())
    }

    /// For the point `applied`, or else the next that was handed out. Returns what the session was told.
    pub fn tell(
        &mut self,
        applied: Option<Vec<f64>>,
        told: Told,
        is_earlier: bool,
    ) -> Result<Option<Values>, Error> {
        let x = applied.or_else(|| self.handed_out.first().cloned());
        let x = (x.or_else(|| self.session().ok()?.ask()))
            .ok_or_else(|| Error::new("The run has ended, and asks for no more values."))?;
        let (values, readings) = match told {
            Told::Values(values) => (Some(values), Vec::new()),
            Told::Readings(all, time) => (Some(Values { time, ..self.values_of(&all)? }), all),
            Told::Nothing => (None, Vec::new()),
        };
        match values.clone() {
            Some(values) if is_earlier => self.session()?.tell_earlier(&x, values)?,
            Some(values) => self.session()?.tell_at(&x, values)?,
            None => self.session()?.tell_failed(Some(&x))?,
        }
        if !is_earlier && !self.handed_out.is_empty() {
            let answered = self.handed_out.iter().position(|point| *point == x);
            self.handed_out.remove(answered.unwrap_or(0));
        }
        self.history.push(x, values.clone(), is_earlier);
        self.history.set_readings(self.history.len() - 1, readings);
        Ok(values)
    }

    /// Measures one point on the model, and returns it with its values. None once the run has ended.
    pub fn step(&mut self) -> Result<Option<(Vec<f64>, Values)>, Error> {
        let sample = match &mut self.system {
            System::Caller(_) => return Err(Error::new("This run has no model to measure.")),
            System::Formulas(simulation) => simulation.step(),
            System::Grid(session, grid) => {
                let Some(x) = session.ask() else { return Ok(None) };
                let values = session.tell_with_noise(grid.evaluate(&x)?)?;
                Some((x, values))
            }
        };
        let Some((x, Values { objective, constraints, .. })) = sample else { return Ok(None) };
        let values = Values::new(objective, constraints);
        self.history.push_simulated(x.clone(), values.clone());
        Ok(Some((x, values)))
    }

    pub fn rows(&self) -> usize {
        self.history.len()
    }

    pub fn table(&self, rows: usize) -> Table {
        self.history.table(rows)
    }

    pub fn readings(&self) -> Vec<Readings> {
        self.history.readings()
    }

    /// Empty unless the readings are named.
    pub fn readings_of(&self, values: &Values) -> Readings {
        let spec = &self.spec;
        let names = spec.quantities.iter().map(|quantity| quantity.name.clone());
        names.zip(spec.readings_of(values)).collect()
    }

    /// The range of each named reading, from those of the objective and the constraints.
    pub fn ranges_of(&self, ranges: Vec<[f64; 2]>) -> Vec<Option<[f64; 2]>> {
        self.spec.ranges_of(ranges.into_iter())
    }

    /// Going on without a misspelt reading would break its limit, so one that is needed must be there.
    fn values_of(&self, readings: &Readings) -> Result<Values, Error> {
        let spec = &self.spec;
        let needed = spec.quantity_of_each_function();
        let find = |name: &str| match readings.iter().find(|(given, _)| given == name) {
            Some((_, value)) => Ok(*value),
            None if !needed.contains(&name) => Ok(f64::NAN),
            None if spec.variable_names.iter().any(|setting| mentions(name, setting)) => {
                Err(Error::new(format!(
                    "There is no reading \"{name}\". To limit the settings, use \"bounds\" or \"known\"."
                )))
            }
            None => {
                let others = readings.iter().map(|(given, _)| given.as_str());
                let near = did_you_mean(name, others.filter(|given| !needed.contains(given)));
                let near = near.replace("Did you mean", "Is it");
                Err(Error::new(format!(
                    "There is no reading \"{name}\".{near} Give None for one that could not be taken."
                )))
            }
        };
        let ordered = spec.quantities.iter().map(|quantity| find(&quantity.name));
        spec.values_of(&ordered.collect::<Result<Vec<_>, _>>()?)
    }
}

/// Whether `formula` is `name`, or has it as a term.
fn mentions(formula: &str, name: &str) -> bool {
    formula.split(['+', '-', '*', '/', '^', '(', ')']).any(|term| term.trim() == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_fault_and_the_session_is_rebuilt_from_its_log() {
        let mut run = Run::new(None, serde_json::from_str(r#"{"start": [0]}"#).unwrap()).unwrap();
        run.tell(None, Told::Values(Values::new(4.0, [-1.0])), false).unwrap();
        let before = (run.ask(), run.report(false));
        let outcome: Result<(), _> = run.guarded(|run| {
            // A change that is not logged.
            run.session()?.tell_with_noise(Values::new(3.0, [-1.0]))?;
            panic!("index {} is out of bounds", run.rows())
        });
        assert_eq!(outcome, Err(Fault::Panic("index 1 is out of bounds".into())));
        assert_eq!((run.ask(), run.report(false)), before);
    }
}
