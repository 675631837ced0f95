//! The variables: their starts, bounds and domains.

use super::Compiler;
use super::value::Value;
use crate::language::graph::Term;
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Definition, Domain, Expression};
use crate::problem::MAX_VARIABLES;

/// The first guess at a start. Few formulas are singular or stationary there, unlike at 0 or 1.
const GUESS: f64 = 0.5;
/// Bounds farther apart than this say nothing of where the answer is.
const WIDEST_RANGE: f64 = 1e5;

pub struct Variable {
    pub start_at: Option<Extent>,
    /// Its name, or the latest line that has narrowed it.
    at: Extent,
    is_whole: bool,
}

impl<'a> Compiler<'a> {
    pub(super) fn add_variable(
        &mut self,
        name: String,
        start: Option<(f64, Extent)>,
        at: Extent,
    ) -> Result<Term> {
        let j = self.problem.start.len();
        if j == MAX_VARIABLES {
            return Err(at.fault(format!("A problem can have at most {MAX_VARIABLES} variables.")));
        }
        self.problem.variable_names.push(name);
        self.problem.start.push(start.map_or(GUESS, |start| start.0));
        self.problem.lower.push(f64::NEG_INFINITY);
        self.problem.upper.push(f64::INFINITY);
        self.variables.push(Variable { start_at: start.map(|start| start.1), at, is_whole: false });
        Ok(self.graph.variable(j))
    }

    pub(super) fn bound_latest_variable(
        &mut self,
        definition: &'a Definition,
        at: Extent,
    ) -> Result<()> {
        let j = self.variables.len() - 1;
        let [lower, upper] = &definition.bounds;
        if let Some(lower) = lower {
            self.problem.lower[j] = self.constant(lower, "A bound")?;
        }
        if let Some(upper) = upper {
            self.problem.upper[j] = self.constant(upper, "A bound")?;
        }
        if let (Some(lower), Some(upper)) = (lower, upper) {
            self.variables[j].at =
                if lower.at.start() < upper.at.start() { lower.at.to(upper.at) } else { at };
        }
        definition.domains.iter().for_each(|&domain| self.narrow(j, domain));
        Ok(())
    }

    /// With no subject, all variables so far.
    pub(super) fn restrict(
        &mut self,
        subjects: impl Iterator<Item = &'a Expression<'a>>,
        domain: Domain,
        length: Option<usize>,
        at: Extent,
    ) -> Result<()> {
        let subjects: Vec<_> = subjects.collect();
        let mut variables = Vec::new();
        for subject in &subjects {
            if let (Some(length @ 1..), 1) = (length, subjects.len()) {
                let value = self.value(subject)?;
                self.learn_length(&value, length, at)?;
            }
            variables.extend(
                self.variables_in(subject, "Only a variable can be whole, binary or free.")?,
            );
        }
        if subjects.is_empty() {
            variables.extend(0..self.variables.len());
            self.spend(variables.len(), at)?;
        }
        variables.into_iter().for_each(|j| self.narrow(j, domain));
        Ok(())
    }

    /// The indices of the variables that `formula` names.
    pub(super) fn variables_in(
        &mut self,
        formula: &'a Expression,
        refusal: &str,
    ) -> Result<Vec<usize>> {
        let value = self.value(formula)?;
        let variable = |item: &Value| {
            self.graph.variable_of(item.whole(formula.at)?).ok_or_else(|| formula.at.fault(refusal))
        };
        value.items().iter().map(variable).collect()
    }

    fn narrow(&mut self, j: usize, domain: Domain) {
        self.variables[j].is_whole |=
            matches!(domain, Domain::Integer | Domain::Natural | Domain::Binary);
        if matches!(domain, Domain::Nonnegative | Domain::Natural | Domain::Binary) {
            self.problem.lower[j] = self.problem.lower[j].max(0.0);
        }
        if domain == Domain::Binary {
            self.problem.upper[j] = self.problem.upper[j].min(1.0);
        }
    }

    /// Once all is read: guesses the missing starts, and checks each variable.
    pub(super) fn settle_variables(&mut self) -> Result<()> {
        let problem = &mut self.problem;
        if self.variables.iter().any(|variable| variable.is_whole) {
            problem.resolution.0 =
                self.variables.iter().map(|variable| f64::from(variable.is_whole)).collect();
        }
        for (j, variable) in self.variables.iter().enumerate() {
            if variable.is_whole {
                (problem.lower[j], problem.upper[j]) =
                    (problem.lower[j].ceil(), problem.upper[j].floor());
            }
            let (lower, upper) = (problem.lower[j], problem.upper[j]);
            if variable.start_at.is_none() {
                let guess = if upper - lower <= WIDEST_RANGE {
                    lower.midpoint(upper)
                } else {
                    GUESS.max(lower).min(upper)
                };
                problem.start[j] = if variable.is_whole { guess.round() } else { guess };
            }
            let suspect = variable.start_at.filter(|_| lower <= upper).unwrap_or(variable.at);
            problem.check_variable(j).map_err(|message| suspect.fault(message))?;
            if variable.is_whole && problem.start[j].fract() != 0.0 {
                let name = &problem.variable_names[j];
                return Err(suspect
                    .fault(format!("{name} is an integer, so its start must be a whole number.")));
            }
        }
        Ok(())
    }
}
