//! Runs on problem text, where the formulas play the system.

use std::sync::Arc;

use super::Session;
use super::gate::Gate;
use super::intake::Reading;
use super::record::Entry;
use super::region::{Plane, Region};
use super::report::Report;
use crate::language::{Model, Start};
use crate::method::Sketch;
use crate::problem::{Error, Random, Values};
use crate::spec::{Options, Problem, Spec};

/// A session that measures its own points.
#[derive(Clone, Debug)]
pub(crate) struct Simulation {
    model: Arc<Model>,
    session: Session,
    /// If it is not the one that was given.
    start: Option<Start>,
    /// The text's own model, where `model` has more variables in place of the objective's corners.
    cornered: Option<Arc<Model>>,
}

impl Simulation {
    /// `spec` is the model's, perhaps with another start, bounds, constants or noise.
    pub fn new(model: Model, spec: &Spec, illustrated: bool) -> Result<Self, Error> {
        if spec.sense != model.spec().sense {
            return Err(Error::new("\"maximize\" contradicts the problem text. Change the text."));
        }
        let (spec, start) = model.started(spec)?;
        let (model, spec, cornered) =
            match (!cfg!(compact)).then(|| model.without_corners(&spec)).flatten() {
                Some((smooth, spec)) => (smooth, spec, Some(Arc::new(model))),
                None => (model, spec, None),
            };
        let ((spec, is_drift_proved), model) = (with_proved_drift(&spec, &model)?, Arc::new(model));
        let fresh = || -> Result<Self, Error> {
            let mut gate = Gate::new(spec.clone(), Some(model.clone()), illustrated)?;
            gate.is_drift_proved = is_drift_proved;
            let session = Session::around(gate);
            Ok(Self {
                model: model.clone(),
                session,
                start: start.clone(),
                cornered: cornered.clone(),
            })
        };
        // Some faults of the input show only once the start is told. Rehearse that.
        fresh()?.try_step()?;
        fresh()
    }

    /// Measures one point, and returns it with its readings. None once the run has ended.
    pub fn step(&mut self) -> Option<(Vec<f64>, Values)> {
        let (mut x, mut values) = self.try_step().unwrap_or_else(|error| {
            self.session.fail(error.message());
            None
        })?;
        self.as_written(&mut x, &mut values.objective);
        Some((x, values))
    }

    pub fn cancel(&mut self) {
        self.session.cancel();
    }

    pub fn report(&self) -> Report {
        let mut report = self.session.report();
        self.as_written(&mut report.x, &mut report.objective);
        if let Some(Start { x, account }) = &self.start {
            report.message += &format!(" {account}");
            report.found_start = Some(x.clone());
        }
        report
    }

    /// What the run's bound admits now. None unless the plane's variables can move by themselves.
    pub fn region(&self, plane: &Plane) -> Option<Region> {
        let Gate { run, transform, history, .. } = &self.session.gate;
        let run =
            run.as_ref().filter(|run| run.promises_safety() && !transform.has_dependents())?;
        let (spec, origin) = (&transform.spec, transform.expand(&run.state.iterate.x));
        plane.variables.iter().all(|j| transform.free.contains(j)).then_some(())?;
        // The rows that hold a corner's variable are no limits of the text's.
        let first = if self
            .cornered
            .as_ref()
            .is_some_and(|model| !model.spec().has_known() && spec.known.is_empty())
        {
            transform.first_measured()
        } else {
            1
        };
        let rows = first..run.state.iterate.f.len();
        let upper_bounds = |x: &[f64]| {
            let is_within = |&j: &usize| {
                (spec.lower[j]..=spec.upper[j]).contains(&x[j])
                    && (x[j] > 0.0 || !spec.is_logarithmic(j))
            };
            if !plane.variables.iter().all(is_within) {
                return vec![f64::INFINITY; rows.len() + 1];
            }
            // The first entry stands for the variables' own bounds.
            let bound = run.bound_at(&transform.reduce(x));
            std::iter::once(0.0).chain(rows.clone().map(|i| bound(i, 0.0)[1])).collect()
        };
        let outline = plane.outline(&origin, &upper_bounds);
        let written = self.cornered.as_ref().map_or(origin.len(), |model| model.spec().start.len());
        Some(Region { samples: history.samples(), origin: origin[..written].to_vec(), outline })
    }

    /// Drops the variables that stand in for corners, and takes their slack off the objective.
    fn as_written(&self, x: &mut Vec<f64>, objective: &mut f64) {
        let Some(cornered) = &self.cornered else { return };
        let value = |model: &Model, x: &[f64]| {
            model.evaluate(x).map_or(f64::NAN, |values| values.objective)
        };
        let noise = *objective - value(&self.model, x);
        x.truncate(cornered.spec().start.len());
        *objective = value(cornered, x) + noise;
    }

    /// The samples, iterates and sketches that come after so many of each.
    pub fn record_after(&self, seen: [usize; 3]) -> (Vec<Entry>, &[usize], &[Sketch]) {
        let Gate { history, record, transform, .. } = &self.session.gate;
        let entries = history.rows()[seen[0]..].iter().map(|row| {
            let mut entry = Entry::of(row, transform);
            self.as_written(&mut entry.x, &mut entry.objective);
            entry
        });
        let sketches = if self.cornered.is_some() { &[] } else { &record.sketches[seen[2]..] };
        (entries.collect(), &record.iterates[seen[1]..], sketches)
    }

    fn try_step(&mut self) -> Result<Option<(Vec<f64>, Values)>, Error> {
        let Some(x) = self.session.ask() else { return Ok(None) };
        let exact = if self.session.wants_derivatives() {
            self.model.differentiate(&x)?
        } else {
            self.model.evaluate(&x)?
        };
        if self.model.is_timed() && !cfg!(compact) {
            // The next point is chosen as this one is told, and must be safe at the next moment.
            let next = self.session.gate.history.samples() + 1;
            self.model = Arc::new(self.model.at_time(next as f64).into_owned());
            self.session.gate.renew_formulas(self.model.clone());
        }
        Ok(Some((x, self.session.tell_with_noise(exact)?)))
    }
}

/// A text that uses `time` drifts, and where no rate is given its formulas must yield one.
/// Also says whether they prove the rates of all constraints.
fn with_proved_drift(spec: &Spec, model: &Model) -> Result<(Spec, bool), Error> {
    let end = spec.budget(spec.start.len()) as f64;
    let Some(proved) = model.drift_rates(spec, end).filter(|_| !cfg!(compact)) else {
        return Ok((spec.clone(), true));
    };
    let given = spec.drift.spread("drift", proved.len() - 1)?;
    let rates: Vec<f64> =
        given.into_iter().zip(&proved).map(|(given, proved)| given.unwrap_or(*proved)).collect();
    if rates.iter().all(|rate| rate.is_finite()) {
        let is_proved = rates.iter().zip(&proved).skip(1).all(|(rate, proved)| rate >= proved);
        return Ok((Spec { drift: rates.into(), ..spec.clone() }, is_proved));
    }
    Err(Error::new(
        "The formulas change with time, and no bound on how fast follows from them. Give the \
         variables bounds, or add a line such as \"drift 0.01\".",
    ))
}

impl Session {
    /// Tells what an instrument with the problem's noise would read, and returns that. The history
    /// keeps the exact values.
    pub(crate) fn tell_with_noise(&mut self, mut values: Values) -> Result<Values, Error> {
        let truth = Values::new(values.objective, values.constraints.clone());
        let sigmas = self.spec().noise.spread("noise", truth.constraints.len())?;
        // Each sample has a stream of its own, so that the session is all the state there is.
        let mut random = Random::new(self.spec().seed, 1 + self.gate.history.samples() as u64);
        let readings = std::iter::once(&mut values.objective).chain(&mut values.constraints);
        for (reading, sigma) in readings.zip(sigmas) {
            if let Some(sigma) = sigma.filter(|sigma| *sigma > 0.0) {
                *reading += sigma * random.normal();
            }
        }
        let reading = Reading { values: Some(&values), truth: Some(&truth), ..Reading::default() };
        self.after_turn(|gate| gate.receive(reading))?;
        Ok(values)
    }
}

/// Runs a method to its end on problem text, with the derivatives of its formulas where the method
/// uses them, and with simulated noise where the text declares some.
///
/// ```
/// let text = "var x = 0; minimize (x - 2)^2; subject to x <= 1; lipschitz 4; smoothness 2";
/// let report = safestep::solve(&safestep::Model::parse(text)?, &safestep::Options::default())?;
/// assert!((report.x[0] - 1.0).abs() < 1e-3 && report.unsafe_samples == 0);
/// # Ok::<(), safestep::Error>(())
/// ```
pub fn solve(model: &Model, options: &Options) -> Result<Report, Error> {
    solve_watched(model, options, |_| {})
}

/// Like `solve`, and shows `watch` each point that is measured.
pub fn solve_watched(
    model: &Model,
    options: &Options,
    mut watch: impl FnMut(&[f64]),
) -> Result<Report, Error> {
    let mut simulation = Simulation::new(model.clone(), &model.problem().spec(options)?, false)?;
    while let Some((x, _)) = simulation.step() {
        watch(&x);
    }
    Ok(simulation.report())
}

/// Like `solve`, with `problem` in place of the model's own, as JavaScript's options can give it.
pub fn solve_as(model: &Model, problem: &Problem, options: &Options) -> Result<Report, Error> {
    let mut simulation = Simulation::new(model.clone(), &problem.spec(options)?, false)?;
    while simulation.step().is_some() {}
    Ok(simulation.report())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::METHODS;

    #[test]
    fn every_method_sketches_its_reasoning() {
        let model = Model::parse(include_str!("../../www/examples/nonconvex-qcqp.txt")).unwrap();
        for info in METHODS {
            let options = Options::default().with_method(info.name).with_max_samples(12);
            let spec = model.problem().spec(&options).unwrap();
            let mut simulation = Simulation::new(model.clone(), &spec, true).unwrap();
            while simulation.step().is_some() {}
            let sketches = format!("{:?}", simulation.record_after([0; 3]).2);
            let is_finite = !sketches.contains("NaN") && !sketches.contains("inf");
            assert!(sketches.contains("shapes") && is_finite, "{}: {sketches}", info.name);
        }
    }
}
