//! Problem text, compiled and ready to run.

use std::sync::Arc;

use super::chart::{Chart, Plots};
use super::compiler::{Compiled, compile};
use super::enclosure::{self, Enclosure};
use super::jacobian::{self, Sparsity};
use super::limits::MAX_TEXT_BYTES;
use super::parser::parse;
use super::places::Places;
use super::source::Extent;
use super::tape::Tape;
use crate::problem::{Error, Matrix, Values, wording::counted};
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
    tape: Tape,
    plots: Plots,
    sparsity: Arc<Sparsity>,
}

impl Model {
    /// Reads problem text. An error gives the line and column of the first fault.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let compiled = if text.len() > MAX_TEXT_BYTES {
            Err(Extent::default().fault(format!(
                "The text is longer than {MAX_TEXT_BYTES} bytes. Shorten it with loops and sums."
            )))
        } else {
            parse(text).and_then(|statements| compile(text, &statements))
        };
        let Compiled { problem, places, tape, plots } =
            compiled.map_err(|fault| fault.locate(text))?;
        let sparsity = Arc::new(Sparsity::new(&tape));
        Ok(Self { problem: Problem(problem), places, tape, plots, sparsity })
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
    /// A formula is NaN outside its domain. The only error is an `x` of the wrong length.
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
        let all = 0..values.len();
        let entries = jacobian::differentiate(&self.tape, &self.sparsity, x, &mut values, all);
        let (gradient, jacobian) = entries.split_at(x.len());
        let jacobian = jacobian.chunks_exact(x.len()).map(<[f64]>::to_vec).collect();
        Ok(Values::new(values[0], &values[1..]).with_derivatives(gradient.to_vec(), jacobian))
    }

    /// A column for each of these functions, where 0 is the objective as written.
    pub(crate) fn gradients_of(&self, functions: &[usize], x: &[f64]) -> Matrix {
        let (values, wanted) = (&mut vec![0.0; self.tape.outputs.len()], functions.iter().copied());
        let entries = jacobian::differentiate(&self.tape, &self.sparsity, x, values, wanted);
        Matrix::from_vec(x.len(), functions.len(), entries)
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
