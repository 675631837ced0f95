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
    sigmas: Vec<Option<f64>>,
    seed: u64,
}

impl Simulation {
    /// `problem` is the model's, perhaps with another start, bounds, constants or noise.
    pub fn new(model: Model, problem: &Problem, options: &Options) -> Result<Self, Error> {
        let model = Arc::new(model);
        let session = Session::around(Gate::new(problem, Some(model.clone()), options)?);
        let sigmas = problem.noise.spread("noise", model.problem().constraint_names().len())?;
        let simulation = Self { model, session, sigmas, seed: options.seed };
        // Some faults of the input show only once the start is told. Rehearse that.
        simulation.clone().try_step()?;
        Ok(simulation)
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
        let mut readings = if self.session.wants_derivatives() {
            self.model.differentiate(&x)?
        } else {
            self.model.evaluate(&x)?
        };
        let truth = Values::new(readings.objective, readings.constraints.clone());
        self.add_noise(&mut readings);
        self.session.gate.pass(None, &readings, Some(&truth))?;
        Ok(Some((x, readings)))
    }

    /// Each sample has a stream of its own, so that the session is all the state there is.
    fn add_noise(&self, readings: &mut Values) {
        let mut random = Random::new(self.seed, 1 + self.session.record().entries.len() as u64);
        let values = std::iter::once(&mut readings.objective).chain(&mut readings.constraints);
        for (value, sigma) in values.zip(&self.sigmas) {
            if let Some(sigma) = sigma.filter(|sigma| *sigma > 0.0) {
                *value += sigma * random.normal();
            }
        }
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
