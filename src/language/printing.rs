//! Syntax back to text, with every product and bracket written, to show how a text was read.

use std::fmt::{Display, Formatter, Result};

use super::syntax::{Action, Expression, Form, Loop, Operator, Reference, Relation, Statement};
use crate::problem::Sense;

/// Statements that are shown, and characters of each.
const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 300;

/// A line for the objective, each constraint, and each definition without a keyword.
pub fn lines(statements: &[Statement]) -> Vec<String> {
    let line = |statement: &Statement| {
        let body = match &statement.action {
            Action::Objective(Sense::Minimize, _, formula) => format!("minimize {formula}"),
            Action::Objective(Sense::Maximize, _, formula) => format!("maximize {formula}"),
            Action::Abbreviate(named) if named.parameters.is_empty() => {
                format!("let {} = {}", named.name.text, named.body)
            }
            Action::Abbreviate(named) => {
                let parameters = listed(named.parameters.iter().map(|name| &name.text));
                format!("let {}({parameters}) = {}", named.name.text, named.body)
            }
            Action::Constrain(constraint) => {
                let sides: Vec<String> = constraint.sides.iter().map(listed).collect();
                sides.join(&format!(" {} ", constraint.relation))
            }
            _ => return None,
        };
        let line = body + &loops(&statement.loops);
        let cut = line.char_indices().nth(LONGEST_LINE).map(|(k, _)| format!("{}…", &line[..k]));
        Some(cut.unwrap_or(line))
    };
    statements.iter().filter_map(line).take(MOST_LINES).collect()
}

fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn loops(loops: &[Loop]) -> String {
    let head = |head: &Loop| format!(" for {} in {}..{}", head.counter.text, head.first, head.last);
    loops.iter().map(head).collect()
}

/// How tightly a formula holds together, from a sum to a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

impl Expression<'_> {
    fn binding(&self) -> Binding {
        match &self.form {
            Form::Chain(_, rest) => match rest[0].0 {
                Operator::Add | Operator::Subtract => Binding::Sum,
                Operator::Power => Binding::Power,
                _ => Binding::Product,
            },
            Form::Negation(_) => Binding::Sign,
            _ => Binding::Atom,
        }
    }

    /// In brackets, unless it binds more tightly than `outer`.
    fn within(&self, outer: Binding, f: &mut Formatter) -> Result {
        if self.binding() > outer { self.fmt(f) } else { write!(f, "({self})") }
    }
}

impl Display for Expression<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match &self.form {
            Form::Number(value) if *value == 0.0 || (1e-4..1e9).contains(value) => {
                write!(f, "{value}")
            }
            Form::Number(value) => write!(f, "{}", format!("{value:e}").trim_end_matches("e0")),
            Form::Reference(reference) => reference.fmt(f),
            Form::Negation(operand) => {
                f.write_str("-").and_then(|()| operand.within(Binding::Sign, f))
            }
            Form::Transpose(operand) => {
                operand.within(Binding::Power, f).and_then(|()| f.write_str("'"))
            }
            Form::Chain(first, rest) => {
                first.within(self.binding(), f)?;
                rest.iter().try_for_each(|(operator, operand)| {
                    operator.fmt(f).and_then(|()| operand.within(self.binding(), f))
                })
            }
            Form::Call(call) => {
                write!(f, "{}({}{})", call.name.text, listed(&call.arguments), loops(&call.loops))
            }
            Form::List(items) => write!(f, "[{}]", listed(items)),
        }
    }
}

impl Display for Reference<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self.indices[..] {
            [] => f.write_str(&self.name.text),
            _ => write!(f, "{}[{}]", self.name.text, listed(&self.indices)),
        }
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Add => " + ",
            Self::Subtract => " - ",
            Self::Multiply => "*",
            Self::Dot => "·",
            Self::Entrywise => " .* ",
            Self::Divide => "/",
            Self::Power => "^",
        })
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equals => "=",
        })
    }
}
