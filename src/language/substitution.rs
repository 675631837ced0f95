//! The same formulas in other variables, or at another time.

use super::graph::{Graph, Term, UNUSED};
use super::known::variables;
use super::operation::Operation::{Add, Exp, Multiply, Subtract};
use super::tape::Tape;

/// What takes the place of one variable. The new variables are z.
pub enum Replacement<'a> {
    Constant(f64),
    /// factor z[k]
    Scaled {
        k: usize,
        factor: f64,
    },
    /// factor exp(z[k])
    Exponential {
        k: usize,
        factor: f64,
    },
    /// Its own origin plus Σ weight (x[j] - origin[j]), over variables of the kinds above.
    Dependent {
        weights: &'a [(usize, f64)],
        origin: &'a [f64],
    },
}

impl Tape {
    /// With `count` new variables.
    pub fn substituted(&self, replacements: &[Replacement], count: usize) -> Self {
        let mut graph = Graph::default();
        let z = variables(&mut graph, count);
        let independent = |replacement: &Replacement| match *replacement {
            Replacement::Constant(value) => Term::Constant(value),
            Replacement::Scaled { k, factor } => {
                graph.apply(Multiply, Term::Constant(factor), z[k])
            }
            Replacement::Exponential { k, factor } => {
                let power = graph.apply(Exp, z[k], UNUSED);
                graph.apply(Multiply, Term::Constant(factor), power)
            }
            Replacement::Dependent { .. } => UNUSED,
        };
        let mut x: Vec<Term> = replacements.iter().map(independent).collect();
        for (own, replacement) in replacements.iter().enumerate() {
            if let Replacement::Dependent { weights, origin } = replacement {
                x[own] = weights.iter().fold(Term::Constant(origin[own]), |sum, &(j, weight)| {
                    let change = graph.apply(Subtract, x[j], Term::Constant(origin[j]));
                    let term = graph.apply(Multiply, Term::Constant(weight), change);
                    graph.apply(Add, sum, term)
                });
            }
        }
        let outputs = graph.replay(self, &x);
        graph.tape(count, &outputs)
    }

    /// With its last variable held at `time`.
    pub fn at_time(&self, time: f64) -> Self {
        let count = self.variables - 1;
        let kept = (0..count).map(|k| Replacement::Scaled { k, factor: 1.0 });
        self.substituted(&kept.chain([Replacement::Constant(time)]).collect::<Vec<_>>(), count)
    }
}
