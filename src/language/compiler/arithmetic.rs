//! Arithmetic on single numbers, which may have corners.

use super::Compiler;
use super::value::{Extreme, Origin, Split, Unsplit, Value};
use crate::language::compact;
use crate::language::graph::{Term, UNUSED};
use crate::language::limits::MAX_NODES;
use crate::language::operation::Operation;
use crate::language::source::{Extent, Result};
use crate::problem::MAX_CONSTRAINTS;

type Splitting = std::result::Result<Split, Unsplit>;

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
        if operation.is_left_out() {
            return Err(compact::left_out());
        }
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

    pub(super) fn unary(
        &mut self,
        operation: Operation,
        value: &Value,
        at: Extent,
    ) -> Result<Value> {
        let operand = value.whole(at)?;
        let whole = self.apply(operation, operand, UNUSED, at)?;
        Ok(match (operation, value) {
            (Operation::Abs, Value::Smooth(Term::Node(_))) => {
                let pieces = vec![operand, self.apply(Operation::Negate, operand, UNUSED, at)?];
                let split = Split { extreme: Extreme::Max, pieces, origin: Origin::Absolute };
                Value::cornered(whole, Ok(split), at)
            }
            (Operation::Square, _) => {
                self.combine(Operation::Power, value, &Value::constant(2.0), at)?
            }
            (_, Value::Cornered(corner)) => {
                let split = match (&corner.split, operation) {
                    (Ok(split), Operation::Negate) => self
                        .pair(operation, &split.pieces, &[UNUSED], at)?
                        .map(|pieces| split.derive(pieces, true)),
                    (Err(why), _) => Err(*why),
                    _ => Err(Unsplit::NotSmooth),
                };
                Value::cornered(whole, split, corner.at)
            }
            _ => Value::Smooth(whole),
        })
    }

    pub(super) fn combine(
        &mut self,
        operation: Operation,
        left: &Value,
        right: &Value,
        at: Extent,
    ) -> Result<Value> {
        let (a, b) = (left.whole(at)?, right.whole(at)?);
        // An even power has no corner where its base, an absolute value or a norm, has one.
        if let (Operation::Power, Term::Constant(n), Term::Node(id)) = (operation, b, a)
            && n % 2.0 == 0.0
        {
            if let Some(split) = left.split().filter(|split| split.origin == Origin::Absolute) {
                return self.apply(operation, split.pieces[0], b, at).map(Value::Smooth);
            } else if let Some(&squares) = self.squared_norms.get(&id) {
                return self
                    .apply(operation, squares, Term::Constant(n / 2.0), at)
                    .map(Value::Smooth);
            }
        }
        let whole = self.apply(operation, a, b, at)?;
        Ok(match (left, right) {
            (Value::Cornered(corner), _) | (_, Value::Cornered(corner)) => {
                Value::cornered(whole, self.split(operation, left, right, at)?, corner.at)
            }
            _ => Value::Smooth(whole),
        })
    }

    fn split(
        &mut self,
        operation: Operation,
        left: &Value,
        right: &Value,
        at: Extent,
    ) -> Result<Splitting> {
        use Operation::{Add, Divide, Multiply, Subtract};
        let (left_pieces, right_pieces) = match (left.pieces(), right.pieces()) {
            (Ok(left), Ok(right)) => (left, right),
            (Err(why), _) | (_, Err(why)) => return Ok(Err(why)),
        };
        let (split, reverses) =
            match (operation, left.split(), right.split(), left_pieces, right_pieces) {
                (Add | Subtract, Some(split), None, ..) => (split, false),
                (Add | Subtract, None, Some(split), ..) => (split, operation == Subtract),
                (Add, Some(a), Some(b), ..) if a.extreme == b.extreme => (a, false),
                (Subtract, Some(a), Some(b), ..) if a.extreme != b.extreme => (a, false),
                (Multiply | Divide, Some(split), None, _, [Term::Constant(factor)])
                | (Multiply, None, Some(split), [Term::Constant(factor)], _) => {
                    (split, *factor < 0.0)
                }
                _ => return Ok(Err(Unsplit::NotSmooth)),
            };
        Ok(self
            .pair(operation, left_pieces, right_pieces, at)?
            .map(|pieces| split.derive(pieces, reverses)))
    }

    /// Applies the operation to every pair of a left and a right piece.
    fn pair(
        &mut self,
        operation: Operation,
        left: &[Term],
        right: &[Term],
        at: Extent,
    ) -> Result<std::result::Result<Vec<Term>, Unsplit>> {
        if left.len().saturating_mul(right.len()) > self.most_pieces {
            return Ok(Err(Unsplit::TooManyPieces));
        }
        let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
        pairs.map(|(a, b)| self.apply(operation, a, b, at)).collect::<Result<_>>().map(Ok)
    }

    /// The largest or the smallest of `items`.
    pub(super) fn extreme(
        &mut self,
        extreme: Extreme,
        items: &[Value],
        at: Extent,
    ) -> Result<Value> {
        let operation = if extreme == Extreme::Max { Operation::Max } else { Operation::Min };
        let (mut whole, mut pieces) = (None, Ok(Vec::new()));
        for item in items {
            let term = item.whole(at)?;
            whole = Some(whole.map_or(term, |whole| self.graph.apply(operation, whole, term)));
            self.spend(item.pieces().map_or(1, <[Term]>::len), at)?;
            pieces = pieces.and_then(|mut pieces: Vec<Term>| {
                pieces.extend(item.pieces()?);
                match item.split() {
                    Some(split) if split.extreme != extreme => Err(Unsplit::NotSmooth),
                    _ if pieces.len() > MAX_CONSTRAINTS => Err(Unsplit::TooManyPieces),
                    _ => Ok(pieces),
                }
            });
        }
        match whole.ok_or_else(|| {
            at.fault("This range is empty, so it has no largest or smallest value.")
        })? {
            constant @ Term::Constant(_) => Ok(Value::Smooth(constant)),
            only if pieces.as_ref().is_ok_and(|pieces| pieces.len() == 1) => {
                Ok(Value::Smooth(only))
            }
            whole => Ok(Value::cornered(
                whole,
                pieces.map(|pieces| Split { extreme, pieces, origin: Origin::Other }),
                at,
            )),
        }
    }

    pub(super) fn root_of_squares(&mut self, squares: Value, at: Extent) -> Result<Value> {
        let norm = self.unary(Operation::Sqrt, &squares, at)?;
        if let (Value::Smooth(Term::Node(id)), Value::Smooth(squares)) = (&norm, squares) {
            self.squared_norms.insert(*id, squares);
        }
        Ok(norm)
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
