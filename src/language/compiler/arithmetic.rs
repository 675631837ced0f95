//! Arithmetic on values, which may have corners.
//!
//! abs, min and max never reach the tape. A value that uses them is kept as the largest or the
//! smallest of several smooth pieces, a form that sums and constant factors preserve. The
//! constraint "largest piece <= 0" is then exactly one smooth constraint per piece.

use std::rc::Rc;

use super::Compiler;
use crate::language::graph::{Term, UNUSED};
use crate::language::limits::MAX_NODES;
use crate::language::operation::Operation;
use crate::language::source::{Extent, Fault, Result};
use crate::problem::MAX_CONSTRAINTS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extreme {
    Max,
    Min,
}

#[derive(Clone)]
pub enum Value {
    Smooth(Term),
    Cornered(Rc<Corner>),
}

pub struct Corner {
    pub extreme: Extreme,
    pub pieces: Vec<Term>,
    pub origin: Origin,
    /// The call of abs, min or max.
    pub at: Extent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Just abs(e): the pieces are e and -e.
    Absolute,
    /// One abs, scaled or shifted: the pieces hold for e >= 0 and for e <= 0.
    FromAbsolute,
    Other,
}

impl Corner {
    fn not_smooth(&self) -> Fault {
        self.at.fault(
            "abs, min and max have corners, so no smoothness bound holds here. They work where \
             they split into smooth constraints, as in abs(e) <= c, max(a, b) <= c or \
             min(a, b) >= c. To minimize max(a, b), add a variable t that starts above both, \
             require max(a, b) <= t and minimize t; likewise for abs. \
             Or round the corner: sqrt(e^2 + 1e-4) is close to abs(e).",
        )
    }

    /// The same corner after an operation on each piece, which `reverses` their order or not.
    fn derive(&self, pieces: Vec<Term>, reverses: bool) -> Value {
        let is_max = (self.extreme == Extreme::Max) != reverses;
        let extreme = if is_max { Extreme::Max } else { Extreme::Min };
        let is_one_abs = self.origin != Origin::Other && pieces.len() == 2;
        let origin = if is_one_abs { Origin::FromAbsolute } else { Origin::Other };
        Value::Cornered(Rc::new(Self { extreme, pieces, origin, at: self.at }))
    }
}

impl Value {
    pub fn smooth(&self) -> Result<Term> {
        match self {
            Self::Smooth(term) => Ok(*term),
            Self::Cornered(corner) => Err(corner.not_smooth()),
        }
    }

    pub fn pieces(&self) -> &[Term] {
        match self {
            Self::Smooth(term) => std::slice::from_ref(term),
            Self::Cornered(corner) => &corner.pieces,
        }
    }

    pub fn extreme(extreme: Extreme, pieces: Vec<Term>, at: Extent) -> Result<Self> {
        let pick = if extreme == Extreme::Max { f64::max } else { f64::min };
        let Some((&first, rest)) = pieces.split_first() else {
            return Err(at.fault("This range is empty, so it has no largest or smallest value."));
        };
        let folded = rest.iter().try_fold(first, |best, &piece| match (best, piece) {
            (Term::Constant(a), Term::Constant(b)) => Some(Term::Constant(pick(a, b))),
            _ => None,
        });
        Ok(folded.map_or_else(
            || Self::Cornered(Rc::new(Corner { extreme, pieces, origin: Origin::Other, at })),
            Self::Smooth,
        ))
    }
}

impl Compiler<'_> {
    /// The one way into the graph. Refuses what can be seen now to have no finite value.
    pub(super) fn apply(
        &mut self,
        operation: Operation,
        a: Term,
        b: Term,
        at: Extent,
    ) -> Result<Term> {
        self.spend(1, at)?;
        if operation == Operation::Divide && b == Term::Constant(0.0) {
            return Err(at.fault("This divides by zero."));
        }
        if let (Operation::Power, Term::Constant(..=0.0), Term::Node(_)) = (operation, a, b) {
            return Err(at.fault("A power whose exponent varies needs a base above zero."));
        }
        let result = self.graph.apply(operation, a, b);
        match result {
            Term::Node(_) => check_finite(a, at).and(check_finite(b, at))?,
            Term::Constant(value) if value.is_nan() => {
                let formula = at.excerpt(self.text);
                return Err(at.fault(format!("{formula} has no real value. Check its arguments.")));
            }
            Term::Constant(_) if is_infinite(result) && !is_infinite(a) && !is_infinite(b) => {
                return Err(at.fault("This is too large. The largest number is about 1.8e308."));
            }
            Term::Constant(_) => {}
        }
        if self.graph.size() > MAX_NODES {
            return Err(at.fault(format!(
                "The formulas need more than {MAX_NODES} operations. Use shorter ranges."
            )));
        }
        Ok(result)
    }

    pub(super) fn negate(&mut self, value: &Value, at: Extent) -> Result<Value> {
        match value {
            Value::Smooth(term) => {
                self.apply(Operation::Negate, *term, UNUSED, at).map(Value::Smooth)
            }
            Value::Cornered(corner) => {
                Ok(corner
                    .derive(self.pair(Operation::Negate, &corner.pieces, &[UNUSED], at)?, true))
            }
        }
    }

    pub(super) fn combine(
        &mut self,
        operation: Operation,
        left: &Value,
        right: &Value,
        at: Extent,
    ) -> Result<Value> {
        use Operation::{Add, Divide, Multiply, Power, Subtract};
        use {Term::Constant, Value::Cornered, Value::Smooth};
        let (corner, reverses) = match (operation, left, right) {
            (_, Smooth(a), Smooth(b)) => return self.apply(operation, *a, *b, at).map(Smooth),
            (Power, Cornered(corner), Smooth(exponent @ Constant(n)))
                if corner.origin == Origin::Absolute && n % 2.0 == 0.0 =>
            {
                return self.apply(Power, corner.pieces[0], *exponent, at).map(Smooth);
            }
            (Add | Subtract, Cornered(corner), Smooth(_)) => (corner, false),
            (Add | Subtract, Smooth(_), Cornered(corner)) => (corner, operation == Subtract),
            (Add, Cornered(a), Cornered(b)) if a.extreme == b.extreme => (a, false),
            (Subtract, Cornered(a), Cornered(b)) if a.extreme != b.extreme => (a, false),
            (Multiply | Divide, Cornered(corner), Smooth(Constant(factor)))
            | (Multiply, Smooth(Constant(factor)), Cornered(corner)) => (corner, *factor < 0.0),
            (_, _, Cornered(corner)) | (_, Cornered(corner), _) => return Err(corner.not_smooth()),
        };
        Ok(corner.derive(self.pair(operation, left.pieces(), right.pieces(), at)?, reverses))
    }

    /// Applies the operation to every pair of a left and a right piece.
    fn pair(
        &mut self,
        operation: Operation,
        left: &[Term],
        right: &[Term],
        at: Extent,
    ) -> Result<Vec<Term>> {
        check_piece_count(left.len().saturating_mul(right.len()), at)?;
        let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
        pairs.map(|(a, b)| self.apply(operation, a, b, at)).collect()
    }

    pub(super) fn absolute(&mut self, value: Value, at: Extent) -> Result<Value> {
        Ok(match value.smooth()? {
            Term::Constant(number) => Value::Smooth(Term::Constant(number.abs())),
            term => {
                let pieces = vec![term, self.apply(Operation::Negate, term, UNUSED, at)?];
                let corner = Corner { extreme: Extreme::Max, pieces, origin: Origin::Absolute, at };
                Value::Cornered(Rc::new(corner))
            }
        })
    }

    /// Adds an argument of min or max to the `pieces` found so far.
    pub(super) fn gather(
        &mut self,
        extreme: Extreme,
        value: &Value,
        pieces: &mut Vec<Term>,
        at: Extent,
    ) -> Result<()> {
        if let Value::Cornered(corner) = value
            && corner.extreme != extreme
        {
            return Err(corner.not_smooth());
        }
        self.spend(value.pieces().len(), at)?;
        pieces.extend(value.pieces());
        check_piece_count(pieces.len(), at)
    }
}

fn is_infinite(term: Term) -> bool {
    matches!(term, Term::Constant(value) if value.is_infinite())
}

pub fn check_finite(term: Term, at: Extent) -> Result<()> {
    if is_infinite(term) {
        return Err(at.fault(
            "Only a variable's bound can be infinite. If a limit does not apply, leave it out.",
        ));
    }
    Ok(())
}

fn check_piece_count(count: usize, at: Extent) -> Result<()> {
    if count > MAX_CONSTRAINTS {
        return Err(at.fault(format!(
            "This splits into more than {MAX_CONSTRAINTS} smooth pieces. For a sum of abs(e[i]), \
             add variables t[i] with abs(e[i]) <= t[i], and sum those."
        )));
    }
    Ok(())
}
