//! Runs on problem text, where the formulas play the system.

use std::sync::Arc;

use super::{Gate, Options, Report, Session};
use crate::language::Model;
use crate::method::kit::Random;
use crate::problem::{Error, Problem, Values};

/// A session that measures its own points.
#[derive(Clone, Debug)]
pub(crate) struct Simulation {
    model: Arc<Model>,
    session: Session,
}

impl Simulation {
    /// `problem` is the model's, perhaps with another start, bounds, constants or noise.
    pub fn new(model: Model, problem: &Problem, options: &Options) -> Result<Self, Error> {
        let model = Arc::new(model);
        let fresh = || -> Result<Self, Error> {
            let session = Session::around(Gate::new(problem, Some(model.clone()), options)?);
            Ok(Self { model: model.clone(), session })
        };
        // Some faults of the input show only once the start is told. Rehearse that.
        fresh()?.try_step()?;
        fresh()
    }

    /// Measures one point, and returns it with its readings. None once the run has ended.
    pub fn step(&mut self) -> Option<(Vec<f64>, Values)> {
        self.try_step().unwrap_or_else(|error| {
            self.session.fail(error.message());
            None
        })
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn session_mut(&mut self) -> &mut Session {
        &mut self.session
    }

    fn try_step(&mut self) -> Result<Option<(Vec<f64>, Values)>, Error> {
        let Some(x) = self.session.ask() else { return Ok(None) };
        let exact = if self.session.wants_derivatives() {
            self.model.differentiate(&x)?
        } else {
            self.model.evaluate(&x)?
        };
        Ok(Some((x, self.session.tell_with_noise(exact)?)))
    }
}

impl Session {
    /// Tells what an instrument with the problem's noise would read, and returns that. The record
    /// keeps the exact values.
    pub(crate) fn tell_with_noise(&mut self, mut values: Values) -> Result<Values, Error> {
        let truth = Values::new(values.objective, values.constraints.clone());
        let sigmas = self.gate.frame.problem.noise.spread("noise", truth.constraints.len())?;
        // Each sample has a stream of its own, so that the session is all the state there is.
        let mut random =
            Random::new(self.gate.options.seed, 1 + self.record().entries.len() as u64);
        let readings = std::iter::once(&mut values.objective).chain(&mut values.constraints);
        for (reading, sigma) in readings.zip(sigmas) {
            if let Some(sigma) = sigma.filter(|sigma| *sigma > 0.0) {
                *reading += sigma * random.normal();
            }
        }
        self.gate.pass(None, &values, Some(&truth))?;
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
    let mut simulation = Simulation::new(model.clone(), model.problem(), options)?;
    while let Some((x, _)) = simulation.step() {
        watch(&x);
    }
    Ok(simulation.session().report())
}
