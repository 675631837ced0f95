//! Comparisons to rows `g <= 0`, each with a name of its own.

use std::collections::HashMap;

use super::Compiler;
use super::arithmetic::check_finite;
use super::names::indexed;
use super::value::{Extreme, Origin, Value};
use crate::language::graph::Term;
use crate::language::known::{CURVED_EQUALITY, Row};
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Constraint, Expression, Form, Operator, Relation};
use crate::problem::MAX_CONSTRAINTS;

/// Where the rows of a constraint go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Measured,
    Known,
    Equality,
}

#[derive(Default)]
pub struct RowNames {
    uses: HashMap<String, usize>,
    /// Kept, since a loop would tidy the same, possibly long, text in every round.
    excerpts: HashMap<Extent, String>,
}

impl RowNames {
    /// Before another text is compiled.
    pub fn forget_excerpts(&mut self) {
        self.excerpts.clear();
    }

    /// Numbers the repeats of a name. No name holds a "#" of its own.
    fn distinct(&mut self, name: String) -> String {
        let uses = self.uses.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name} #{uses}") }
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn constrain(&mut self, constraint: &'a Constraint, at: Extent) -> Result<()> {
        let Constraint { label, sides, relation, domain, is_known, is_as_written } = constraint;
        let kind = match relation {
            Relation::Equals => Kind::Equality,
            _ if *is_known || self.are_all_known => Kind::Known,
            _ => Kind::Measured,
        };
        if kind == Kind::Equality && !self.are_all_known {
            self.refuse_bare_definition(&sides[0][0])?;
        }
        let label = label.as_deref().map(|label| self.label(label)).transpose()?;
        let is_ascending = *relation != Relation::AtLeast;
        let mut left = self.side(&sides[0])?;
        for (link, pair) in sides.windows(2).enumerate() {
            let right = self.side(&pair[1])?;
            for ((a, first), (b, second)) in
                left.iter().flat_map(|a| right.iter().map(move |b| (a, b)))
            {
                let (small, large) = if is_ascending { (a, b) } else { (b, a) };
                let link_at = if *is_as_written { first.at.to(second.at) } else { at };
                let excess = self.operate(Operator::Subtract, small, large, link_at)?;
                let name = match (&label, sides.len() - 1) {
                    (None, _) if *is_as_written => self.name_by_text(link_at),
                    (None, _) => self.with_counters(format!("{first} {relation} {second}")),
                    (Some(label), 1) => label.clone(),
                    (Some(label), 2) if (link == 0) == is_ascending => format!("{label} (lower)"),
                    (Some(label), 2) => format!("{label} (upper)"),
                    (Some(label), links) => format!("{label} ({} of {links})", link + 1),
                };
                self.add_entries(&excess, name, kind, at)?;
            }
            left = right;
        }
        let subjects =
            sides.iter().flatten().filter(|side| matches!(side.form, Form::Reference(_)));
        match domain {
            Some(domain) => self.restrict(subjects, *domain, None, at),
            None => Ok(()),
        }
    }

    fn side(&mut self, formulas: &'a [Expression]) -> Result<Vec<(Value, &'a Expression<'a>)>> {
        formulas.iter().map(|formula| Ok((self.value(formula)?, formula))).collect()
    }

    fn add_entries(&mut self, excess: &Value, name: String, kind: Kind, at: Extent) -> Result<()> {
        let Value::Array(array) = excess else { return self.add_rows(excess, name, kind, at) };
        let mut items = array.items.iter().enumerate();
        items.try_for_each(|(k, item)| {
            self.add_rows(item, format!("{name} {}", indexed("", &array.indices(k))), kind, at)
        })
    }

    /// `y = 2x` with no variable y was meant to define one.
    fn refuse_bare_definition(&mut self, left: &'a Expression) -> Result<()> {
        let Form::Reference(reference) = &left.form else { return Ok(()) };
        let name = &reference.name.text;
        let is_constant = |value: &Value| matches!(value, Value::Smooth(Term::Constant(_)));
        if self.infers_variables
            || self.value(left).is_ok_and(|value| !value.items().iter().all(is_constant))
        {
            return Ok(());
        }
        Err(left.at.fault(format!("To define {name}, put var, param or let before it.")))
    }

    fn name_by_text(&mut self, at: Extent) -> String {
        let text =
            self.row_names.excerpts.entry(at).or_insert_with(|| at.excerpt(self.text)).clone();
        self.with_counters(text)
    }

    fn with_counters(&self, text: String) -> String {
        let counters = self.counters.iter().map(|c| format!("{} = {}", c.name, c.value));
        match counters.collect::<Vec<_>>().join(", ") {
            counters if counters.is_empty() => text,
            counters => format!("{text} for {counters}"),
        }
    }

    fn add_rows(&mut self, excess: &Value, name: String, kind: Kind, at: Extent) -> Result<()> {
        let corner = match excess {
            Value::Cornered(_) if kind == Kind::Equality => return Err(at.fault(CURVED_EQUALITY)),
            Value::Cornered(corner) => corner,
            _ => return self.add_row(excess.whole(at)?, name, kind, at),
        };
        let split = corner.split.as_ref().map_err(|why| why.fault(corner.at))?;
        if split.extreme == Extreme::Min {
            return Err(corner.at.fault(
                "This asks that one of several conditions holds, which no set of smooth \
                 constraints can say. Keep the one that holds at the start, \
                 or write abs(e) >= c as e^2 >= c^2.",
            ));
        }
        for (i, &piece) in split.pieces.iter().enumerate() {
            let name = match split.origin {
                Origin::Other => format!("{name} ({} of {})", i + 1, split.pieces.len()),
                _ => format!("{name} ({})", if i == 0 { "upper" } else { "lower" }),
            };
            self.add_row(piece, name, kind, at)?;
        }
        Ok(())
    }

    fn add_row(&mut self, row: Term, name: String, kind: Kind, at: Extent) -> Result<()> {
        check_finite(row, at)?;
        if self.constraints.len() + self.known.len() == MAX_CONSTRAINTS {
            let message = format!("A problem can have at most {MAX_CONSTRAINTS} constraints.");
            return Err(at.fault(message));
        }
        let name = self.row_names.distinct(name);
        if kind == Kind::Measured {
            self.constraints.push(row);
            self.constraint_places.push(at);
            self.problem.constraint_names.push(name);
        } else {
            self.known.push((row, Row { name, is_equality: kind == Kind::Equality, at }));
        }
        Ok(())
    }
}
