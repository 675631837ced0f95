use super::case::Case;
use super::formulation::{Formulation, Variable};
use super::preparation;
use super::simulator::Simulator;
use super::{GridLimits, matpower, thirty_bus};
use crate::problem::{Error, Values, wording::counted};
use crate::spec::Problem;

/// A power grid to run at the least cost per hour, without ever exceeding a limit.
///
/// The variables are the generators' outputs and voltages, in per unit. Each evaluation is one AC
/// power flow.
///
/// ```
/// use safestep::{GridLimits, Options, PowerGrid, minimize};
///
/// let mut grid = PowerGrid::thirty_bus(GridLimits::True);
/// let problem = grid.problem().clone();
/// let options = Options::default().with_max_samples(200);
/// let report = minimize(&problem, &options, |x| grid.evaluate(x).unwrap())?;
/// assert!(report.objective < 872.0 && report.unsafe_samples == 0);
/// # Ok::<(), safestep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PowerGrid {
    pub(super) simulator: Simulator,
    problem: Problem,
    notes: Vec<String>,
    /// `None` for the built-in grid.
    file: Option<String>,
}

impl PowerGrid {
    /// Reads a MATPOWER version 2 case. Then, on the model, finds a safe start and estimates the
    /// constants that methods need.
    ///
    /// If the file's limits fix every output and voltage, the problem has no variables and there is
    /// nothing to minimize. `evaluate(&[])` then gives the margins of its power flow.
    ///
    /// Fails for a file that cannot be honoured in full, or if no safe start is found.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut simulator = Simulator::parse(text)?;
        let grid = if simulator.model.variables.is_empty() {
            let verdict = preparation::solve_as_it_stands(&mut simulator)?;
            let model = &simulator.model;
            let mut problem = Problem::new(Vec::new());
            problem.0.constraint_names = model.constraints.iter().map(|c| c.name.clone()).collect();
            let notes = [&[verdict], model.case().notes.as_slice()].concat();
            Self { simulator, problem, notes, file: None }
        } else {
            let (start, report) = preparation::find_safe_start(&mut simulator)?;
            Self::starting_at(simulator, start, report.to_string())?
        };
        Ok(Self { file: Some(text.to_owned()), ..grid })
    }

    /// As `parse`, for a file in UTF-8, UTF-16 or Windows-1252.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::parse(&matpower::decode(bytes)?)
    }

    /// The 30-bus grid of Alsac and Stott, with a fixed safe start.
    pub fn thirty_bus(limits: GridLimits) -> Self {
        let (case, start) = thirty_bus::load(limits);
        let model = Formulation::new(case).expect("the built-in case is well formed");
        let note = "The safe start is a fixed one that comes with the example.".to_owned();
        Self::starting_at(Simulator::new(model), start, note).expect("its start has a power flow")
    }

    fn starting_at(
        mut simulator: Simulator,
        start: Vec<f64>,
        start_note: String,
    ) -> Result<Self, Error> {
        let state = simulator.solve(&start).map(|flows| flows.state);
        let state = state.ok_or_else(|| Error::new("The start has no power flow."))?;
        simulator.anchor_at(&state);
        let model = &simulator.model;
        let constants = preparation::estimate_constants(model, &state)?;
        let each =
            |side: fn(&Variable) -> f64| model.variables.iter().map(side).collect::<Vec<_>>();
        let mut problem = Problem::new(start)
            .with_bounds(each(|v| v.bounds.lower), each(|v| v.bounds.upper))
            .with_lipschitz(constants.lipschitz)
            .with_smoothness(constants.smoothness);
        problem.0.variable_names = model.variables.iter().map(|v| v.name.clone()).collect();
        problem.0.constraint_names = model.constraints.iter().map(|c| c.name.clone()).collect();
        problem.0.constants_are_estimates = true;
        problem.0.scale.0 = constants.scale;
        problem.0.check()?;
        let constants_note = format!(
            "L and M are estimated: twice the largest derivatives at {} of the model. That is no \
             proof.",
            counted(constants.points, "point")
        );
        let notes = [&[start_note, constants_note], model.case().notes.as_slice()].concat();
        Ok(Self { simulator, problem, notes, file: None })
    }

    /// The variables, their bounds, a safe start, and constants that are estimates.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The cost per hour, or the losses in MW, and the constraints at `x`. All are NaN if the power flow has no solution.
    ///
    /// An earlier call nearby makes this one quicker, and changes no bit of its result.
    pub fn evaluate(&mut self, x: &[f64]) -> Result<Values, Error> {
        self.check_length(x)?;
        Ok(self.simulator.evaluate(x))
    }

    /// Makes every demand this share of the case's own.
    pub(crate) fn set_load(&mut self, share: f64) {
        self.simulator.set_load(share);
    }

    pub(super) fn check_length(&self, x: &[f64]) -> Result<(), Error> {
        let needed = self.problem.start().len();
        if x.len() == needed {
            return Ok(());
        }
        let (found, needed) = (counted(x.len(), "value"), counted(needed, "variable"));
        Err(Error::new(format!("The point has {found}, but the grid has {needed}.")))
    }

    pub(crate) fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    pub(super) fn case(&self) -> &Case {
        self.simulator.model.case()
    }

    /// Sentences on where the start and the constants came from, and on what was left out of the
    /// file or chosen for it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
