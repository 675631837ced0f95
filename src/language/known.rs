//! Constraints on the settings alone, which cost no sample to check.

use super::compiler::compile_known;
use super::enclosure::{self, Enclosure};
use super::epigraph::Epigraph;
use super::graph::{Graph, Term};
use super::limits::MAX_TEXT_BYTES;
use super::model::Model;
use super::operation::Operation;
use super::reading::read;
use super::source::Extent;
use super::sparsity::Sparsity;
use super::tape::Tape;
use crate::problem::Error;
use crate::spec::Spec;

pub const CURVED_EQUALITY: &str = "Only a linear equality can be kept, and this one is curved. \
    Solve it for one variable and eliminate that: for x*y = 1, replace \"var y\" by \
    \"let y = 1/x\". Or allow a band: abs(x*y - 1) <= 0.01.";

#[derive(Clone, Debug)]
pub struct Row {
    pub name: String,
    pub is_equality: bool,
    pub at: Extent,
}

/// Output k of the tape is row k, which holds where that is at most 0, or is 0.
#[derive(Clone, Debug, Default)]
pub struct Known {
    pub(super) tape: Tape,
    pub rows: Vec<Row>,
}

/// Σ weights[j] x[j] + offset = 0
pub struct Equality {
    pub name: String,
    pub weights: Vec<f64>,
    pub offset: f64,
}

/// A bound as the row `sign * (x[variable] - side) <= 0`.
pub struct Side {
    pub variable: usize,
    pub sign: f64,
    pub side: f64,
    pub name: String,
}

impl Known {
    /// Those of the problem's text, and then those of the option.
    pub fn of(spec: &Spec) -> Result<Self, Error> {
        let (text, lines, size) = (&spec.known_text, &spec.known, spec.start.len());
        if text.len().max(lines.iter().map(|line| line.len() + 1).sum()) > MAX_TEXT_BYTES {
            return Err(Error::new(format!("\"known\" is longer than {MAX_TEXT_BYTES} bytes.")));
        }
        let mut parts = Vec::new();
        if !text.is_empty() {
            let compiled = read(text)?.compiled;
            // Variables beyond the text's own are those that stand in for its objective's corners.
            if size > compiled.problem.start.len() {
                parts.extend(
                    Epigraph::of(&compiled.tape, compiled.problem.sense)
                        .map(|epigraph| epigraph.known),
                );
            }
            parts.insert(0, compiled.known);
        }
        if !lines.is_empty() {
            let name =
                |j| spec.variable_names.get(j).cloned().unwrap_or_else(|| format!("x{}", j + 1));
            let names: Vec<String> = (0..size).map(name).collect();
            parts.push(compile_known(lines, &names).map_err(|(k, fault)| {
                let line = Extent::new(0, lines[k].len()).excerpt(&lines[k]);
                Error::new(format!("In known[{k}], \"{line}\": {}", fault.message))
            })?);
        }
        if parts.iter().any(|part| part.tape.variables > size) {
            return Err(Error::new("The known constraints are for another number of variables."));
        }
        let (mut graph, mut terms, mut rows) = (Graph::default(), Vec::new(), Vec::new());
        for part in parts {
            let inputs = variables(&mut graph, size);
            terms.extend(graph.replay(&part.tape, &inputs));
            rows.extend(part.rows);
        }
        Ok(Self { tape: graph.tape(size, &terms), rows })
    }

    /// The formulas are analytic, so one that is linear on a box is linear everywhere.
    fn on_a_box(&self) -> Vec<Enclosure> {
        let [lower, upper] = [1.0, 2.0].map(|side| vec![side; self.tape.variables]);
        enclosure::enclose(&self.tape, &Sparsity::new(&self.tape), &lower, &upper, 0)
    }

    pub(super) fn first_curved_equality(&self) -> Option<usize> {
        let is_curved =
            |(row, proof): (&Row, Enclosure)| row.is_equality && proof.smoothness != 0.0;
        self.rows.iter().zip(self.on_a_box()).position(is_curved)
    }

    pub fn equalities(&self) -> Vec<Equality> {
        let wanted: Vec<usize> =
            (0..self.rows.len()).filter(|&k| self.rows[k].is_equality).collect();
        let (origin, mut offsets) = (vec![0.0; self.tape.variables], vec![0.0; self.rows.len()]);
        let weights = super::jacobian::differentiate(&self.tape, &origin, &mut offsets, &wanted);
        let equality = |(row, &k): (usize, &usize)| Equality {
            name: self.rows[k].name.clone(),
            weights: weights.row(row).to_dense(origin.len()),
            offset: offsets[k],
        };
        wanted.iter().enumerate().map(equality).collect()
    }

    pub(super) fn replay_inequalities(
        &self,
        graph: &mut Graph,
        inputs: &[Term],
    ) -> Vec<(Term, String)> {
        let rows = graph.replay(&self.tape, inputs).into_iter().zip(&self.rows);
        rows.filter(|(_, row)| !row.is_equality)
            .map(|(term, row)| (term, row.name.clone()))
            .collect()
    }

    /// The inequalities and `sides`, as the constraints of a model whose objective is 0.
    pub fn inequalities(&self, sides: Vec<Side>) -> Model {
        let mut graph = Graph::default();
        let inputs = variables(&mut graph, self.tape.variables);
        let (mut terms, mut names): (Vec<Term>, Vec<String>) =
            self.replay_inequalities(&mut graph, &inputs).into_iter().unzip();
        for Side { variable, sign, side, name } in sides {
            let [a, b] = [inputs[variable], Term::Constant(side)];
            let [small, large] = if sign > 0.0 { [a, b] } else { [b, a] };
            terms.push(graph.apply(Operation::Subtract, small, large));
            names.push(name);
        }
        terms.insert(0, Term::Constant(0.0));
        Model::of_tape(
            Spec { constraint_names: names, ..Spec::default() },
            graph.tape(inputs.len(), &terms),
        )
    }
}

pub(super) fn variables(graph: &mut Graph, count: usize) -> Vec<Term> {
    (0..count).map(|j| graph.variable(j)).collect()
}
