//! Problem text, compiled and ready to run.

use std::borrow::Cow;
use std::sync::Arc;

use super::chart::{Chart, Plots};
use super::compact;
use super::compiler::Compiled;
use super::enclosure::{self, Enclosure};
use super::graph::Graph;
use super::jacobian;
use super::known::{Known, variables};
use super::places::Places;
use super::reading::{Read, Reading, read};
use super::source::Fault;
use super::sparsity::Sparsity;
use super::substitution::Replacement;
use super::tape::Tape;
use crate::problem::{Error, SparseRows, Values, wording::counted};
use crate::spec::{Problem, Spec};

/// A problem given by formulas.
///
/// ```
/// let model = safestep::Model::parse("var x = 1; minimize 3x; subject to x^2 <= 4")?;
/// let values = model.evaluate(model.problem().start())?;
/// assert_eq!((values.objective, values.constraints), (3.0, vec![-3.0]));
/// # Ok::<(), safestep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    problem: Problem,
    places: Places,
    /// Output 0 is the objective, and output i constraint i.
    pub(super) tape: Tape,
    plots: Plots,
    sparsity: Arc<Sparsity>,
    /// If the text uses `time`: both tapes with that as their last variable. Those above are then
    /// for one moment.
    timed: Option<Arc<[Tape; 2]>>,
    pub(super) known: Option<Arc<Known>>,
    pub(super) reading: Arc<Reading>,
}

impl Model {
    /// Reads problem text. An error gives the line and column of the first fault.
    ///
    /// If the text lacks a start, a safe one is looked for on its formulas.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let Read { compiled, places, reading, row_places } = read(text)?;
        let Compiled { problem, has_start, tape, plots, known, .. } = compiled;
        let is_timed = tape.variables > problem.start.len();
        let timed = is_timed.then(|| Arc::new([tape.clone(), plots.tape.clone()]));
        let known = (!known.rows.is_empty()).then(|| Arc::new(known));
        let model = Self {
            places,
            plots,
            timed,
            known,
            reading: Arc::new(reading),
            ..Self::of_tape(problem, tape)
        };
        let mut model = if is_timed { model.at_time(0.0).into_owned() } else { model };
        if model.reading.is_start_found {
            if cfg!(compact) {
                return Err(compact::left_out().locate(text));
            }
            model.problem.0.start = model.complete_start(&has_start).map_err(|conflict| {
                let at = conflict.first_row.and_then(|row| row_places.get(row).copied());
                Fault { at: at.unwrap_or_default(), message: conflict.message }.locate(text)
            })?;
        }
        Ok(model)
    }

    pub(super) fn of_tape(spec: Spec, tape: Tape) -> Self {
        let (places, plots, sparsity) = (Places::default(), Plots::default(), Sparsity::new(&tape));
        Self {
            problem: Problem(spec),
            places,
            tape,
            plots,
            sparsity: Arc::new(sparsity),
            timed: None,
            known: None,
            reading: Arc::default(),
        }
    }

    pub(crate) fn depths(&self) -> Vec<usize> {
        self.tape.depths()
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.timed.is_some()
    }

    /// The model once so many samples have been taken.
    pub(crate) fn at_time(&self, time: f64) -> Cow<'_, Self> {
        let Some([functions, plots]) = self.timed.as_deref() else { return Cow::Borrowed(self) };
        let tape = functions.at_time(time);
        Cow::Owned(Self {
            places: self.places.clone(),
            plots: Plots { blanks: self.plots.blanks.clone(), tape: plots.at_time(time) },
            timed: self.timed.clone(),
            known: self.known.clone(),
            reading: self.reading.clone(),
            ..Self::of_tape(self.spec().clone(), tape)
        })
    }

    /// For each function, a proved bound on its change per unit of time, within the bounds of `spec`
    /// and up to time `end`. None if the text has no `time`.
    pub(crate) fn drift_rates(&self, spec: &Spec, end: f64) -> Option<Vec<f64>> {
        let [tape, _] = self.timed.as_deref()?;
        let [lower, upper] =
            [(&spec.lower, 0.0), (&spec.upper, end)].map(|(x, t)| [x, &[t][..]].concat());
        let rate = |proof: Enclosure| {
            let by_time = proof.gradient.last().filter(|(j, _)| *j == spec.start.len());
            by_time.map_or(0.0, |(_, rate)| rate.magnitude())
        };
        Some(
            enclosure::enclose(tape, &Sparsity::new(tape), &lower, &upper, 0)
                .into_iter()
                .map(rate)
                .collect(),
        )
    }

    /// The functions, as they are at this model's time, in `count` new variables.
    pub(crate) fn substituted(&self, replacements: &[Replacement], count: usize) -> Self {
        let spec = Spec { sense: self.spec().sense, ..Spec::default() };
        Self::of_tape(spec, self.tape.substituted(replacements, count))
    }

    /// To be drawn: with the text's known inequalities after its own constraints.
    pub(crate) fn with_known_limits(&self) -> Cow<'_, Self> {
        let Some(known) = &self.known else { return Cow::Borrowed(self) };
        let mut graph = Graph::default();
        let inputs = variables(&mut graph, self.tape.variables);
        let (mut terms, mut spec) = (graph.replay(&self.tape, &inputs), self.spec().clone());
        for (term, name) in known.replay_inequalities(&mut graph, &inputs) {
            terms.push(term);
            spec.constraint_names.push(name);
        }
        Cow::Owned(Self::of_tape(spec, graph.tape(inputs.len(), &terms)))
    }

    /// With only the constraints for which `keeps` holds.
    pub(crate) fn retaining(&self, keeps: &[bool]) -> Self {
        let (mut spec, mut tape) = (self.spec().clone(), self.tape.clone());
        let mut flags = keeps.iter().copied();
        spec.constraint_names.retain(|_| flags.next() == Some(true));
        let mut flags = [true].into_iter().chain(keeps.iter().copied());
        tape.outputs.retain(|_| flags.next() == Some(true));
        Self::of_tape(spec, tape)
    }

    /// The start, bounds, names and constants that the text declares.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.problem.0
    }

    /// The objective as written, also under `maximize`, and `a - b` for each `a <= b`.
    ///
    /// A formula is NaN outside its domain, and `time` is 0. The only error is an `x` of the wrong length.
    pub fn evaluate(&self, x: &[f64]) -> Result<Values, Error> {
        self.check_length(x)?;
        let mut values = vec![0.0; self.tape.outputs.len()];
        self.evaluate_into(x, &mut Vec::new(), &mut values);
        Ok(Values::new(values[0], &values[1..]))
    }

    /// Like [`evaluate`](Self::evaluate), with the gradient and the Jacobian.
    pub fn differentiate(&self, x: &[f64]) -> Result<Values, Error> {
        self.check_length(x)?;
        let mut values = vec![0.0; self.tape.outputs.len()];
        let all: Vec<usize> = (0..values.len()).collect();
        let rows = jacobian::differentiate(&self.tape, x, &mut values, &all);
        let mut jacobian: Vec<_> = rows.rows().map(|row| row.to_dense(x.len())).collect();
        let gradient = jacobian.remove(0);
        Ok(Values::new(values[0], &values[1..]).with_derivatives(gradient, jacobian))
    }

    /// A row for each of these functions, where 0 is the objective as written.
    pub(crate) fn gradients_of(&self, functions: &[usize], x: &[f64]) -> SparseRows {
        jacobian::differentiate(&self.tape, x, &mut vec![0.0; self.tape.outputs.len()], functions)
    }

    /// Writes the objective and then the constraints to `out`. Allocates only to grow `scratch`.
    pub(crate) fn evaluate_into(&self, x: &[f64], scratch: &mut Vec<f64>, out: &mut [f64]) {
        self.tape.evaluate(x, scratch, out);
    }

    /// Proved bounds over a box: for the objective as written, then for each constraint.
    pub(crate) fn enclose(&self, lower: &[f64], upper: &[f64]) -> Vec<Enclosure> {
        enclosure::enclose(&self.tape, &self.sparsity, lower, upper, enclosure::HESSIAN_WORK)
    }

    /// Like `enclose`, but lists no curved function's Hessian, which on a large problem is nearly
    /// all of the cost. `smoothness` and `curvature_above` still hold, though less tightly.
    pub(crate) fn enclose_roughly(&self, lower: &[f64], upper: &[f64]) -> Vec<Enclosure> {
        enclosure::enclose(&self.tape, &self.sparsity, lower, upper, 0)
    }

    /// The text's own plots, at `x`.
    pub(crate) fn charts(&self, x: &[f64]) -> Vec<Chart> {
        self.plots.at(x)
    }

    /// The length of the tape, to which the cost of an evaluation is proportional. At least 1.
    pub(crate) fn size(&self) -> usize {
        self.tape.slots()
    }

    /// The objective and the constraints.
    pub(crate) fn function_count(&self) -> usize {
        self.tape.outputs.len()
    }

    pub(crate) fn reading(&self) -> &Reading {
        &self.reading
    }

    pub(crate) fn places(&self) -> &Places {
        &self.places
    }

    fn check_length(&self, x: &[f64]) -> Result<(), Error> {
        if x.len() == self.tape.variables {
            return Ok(());
        }
        Err(Error::new(format!(
            "The point has {}, but the problem has {}.",
            counted(x.len(), "value"),
            counted(self.tape.variables, "variable")
        )))
    }
}
