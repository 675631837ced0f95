//! Everything that a start has to keep, as the outputs of one tape.

use crate::language::graph::{Graph, Term};
use crate::language::jacobian;
use crate::language::known::{Known, variables};
use crate::language::limits::MAX_START_ENTRIES;
use crate::language::model::Model;
use crate::language::operation::Operation::Subtract;
use crate::language::tape::Tape;
use crate::spec::Spec;

/// A row within this share of its terms is on its limit. Equalities are held to ten times as much.
pub const ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Needs room, since its first probes are measured.
    Measured,
    /// A known inequality or a bound, on which a start may lie.
    Known,
    Equality,
    /// Keeps the argument of a root, a logarithm or the like where that has a slope.
    Domain,
}

pub enum Standing {
    Inside,
    /// Safe, but on a measured limit, or where a formula has no slope.
    OnLimit,
    Outside,
}

/// Output k is row k, and the last one is the objective, which only has to be finite.
pub struct Rows {
    tape: Tape,
    pub kinds: Vec<Kind>,
    /// Of all rows but those of domains, which come last.
    names: Vec<String>,
}

impl Rows {
    pub fn new(model: &Model, known: &Known, spec: &Spec) -> Self {
        let mut graph = Graph::default();
        let x = variables(&mut graph, spec.start.len());
        let (mut terms, mut edges) = replay_with_edges(&mut graph, &model.tape, &x);
        let objective = terms.remove(0);
        let (mut kinds, mut names) =
            (vec![Kind::Measured; terms.len()], model.spec().constraint_names.clone());

        let (known_terms, known_edges) = replay_with_edges(&mut graph, &known.tape, &x);
        terms.extend(known_terms);
        edges.extend(known_edges);
        kinds.extend(
            known.rows.iter().map(|row| if row.is_equality { Kind::Equality } else { Kind::Known }),
        );
        names.extend(known.rows.iter().map(|row| row.name.clone()));

        for (j, &variable) in x.iter().enumerate() {
            let lower = if spec.is_logarithmic(j) { spec.lower[j].max(0.0) } else { spec.lower[j] };
            for (term, relation, side) in within(&mut graph, variable, [lower, spec.upper[j]]) {
                terms.push(term);
                names.push(format!("{} {relation} {side}", spec.variable_label(j)));
            }
        }
        kinds.resize(terms.len(), Kind::Known);
        terms.extend(edges);
        kinds.resize(terms.len(), Kind::Domain);
        terms.push(objective);
        let tape = graph.tape(x.len(), &terms);
        Self { tape, kinds, names }
    }

    /// Their gradients are held in full, so there is a limit to how many there may be.
    pub fn are_searchable(&self) -> bool {
        self.kinds.len().saturating_mul(self.tape.variables) <= MAX_START_ENTRIES
    }

    /// What one evaluation costs.
    pub fn size(&self) -> usize {
        self.tape.slots()
    }

    pub fn label(&self, row: usize) -> String {
        self.names
            .get(row)
            .map_or("the domain of a root, power or logarithm".into(), |name| format!("\"{name}\""))
    }

    pub fn values(&self, x: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.tape.outputs.len()];
        self.tape.evaluate(x, &mut Vec::new(), &mut values);
        values
    }

    /// The values, and the gradients one after another.
    pub fn differentiate(&self, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut values = vec![0.0; self.tape.outputs.len()];
        let all: Vec<usize> = (0..values.len()).collect();
        let gradients = jacobian::differentiate(&self.tape, x, &mut values, &all);
        (values, gradients.rows().flat_map(|row| row.to_dense(x.len())).collect())
    }

    pub fn standing(&self, x: &[f64]) -> Standing {
        let (values, gradients) = self.differentiate(x);
        let mut standing = Standing::Inside;
        for (k, gradient) in gradients.chunks(x.len()).enumerate() {
            let (value, rounding) = (values[k], rounding(gradient, x));
            match self.kinds.get(k) {
                _ if !value.is_finite() => return Standing::Outside,
                Some(Kind::Equality) if value.abs() > 10.0 * rounding => return Standing::Outside,
                Some(Kind::Measured | Kind::Known) if value > rounding => return Standing::Outside,
                Some(Kind::Measured) if value >= -rounding => standing = Standing::OnLimit,
                _ if gradient.iter().any(|slope| !slope.is_finite()) => {
                    standing = Standing::OnLimit
                }
                _ => {}
            }
        }
        standing
    }
}

/// How far from 0 a row with this gradient is by rounding alone.
pub fn rounding(gradient: &[f64], x: &[f64]) -> f64 {
    let terms: f64 = gradient.iter().zip(x).map(|(slope, x)| (slope * x).abs()).sum();
    if terms.is_finite() { ROUNDING * terms } else { 0.0 }
}

/// The outputs of `tape`, and a row for each edge of an operation's domain.
fn replay_with_edges(graph: &mut Graph, tape: &Tape, x: &[Term]) -> (Vec<Term>, Vec<Term>) {
    let all = Tape { outputs: (0..tape.slots()).collect(), ..tape.clone() };
    let (slots, mut edges) = (graph.replay(&all, x), Vec::new());
    for step in &tape.steps {
        let [a, b] = step.operands().map(|slot| slots[slot]);
        let domain = step.operation.domain(if let Term::Constant(b) = b { b } else { 0.0 });
        edges.extend(within(graph, a, domain).into_iter().map(|row| row.0));
    }
    (tape.outputs.iter().map(|&slot| slots[slot]).collect(), edges)
}

/// A row for each finite end, with its relation and that end.
fn within(
    graph: &mut Graph,
    term: Term,
    [lower, upper]: [f64; 2],
) -> Vec<(Term, &'static str, f64)> {
    let above = lower
        .is_finite()
        .then(|| (graph.apply(Subtract, Term::Constant(lower), term), ">=", lower));
    let below = upper
        .is_finite()
        .then(|| (graph.apply(Subtract, term, Term::Constant(upper)), "<=", upper));
    above.into_iter().chain(below).collect()
}
