//! Vectors and matrices.

use std::rc::Rc;

use super::Compiler;
use super::value::{Array, Shape, Value};
use crate::language::operation::Operation;
use crate::language::source::{Extent, Fault, Result};
use crate::language::syntax::{Expression, Operator};

impl<'a> Compiler<'a> {
    /// A list of numbers is a vector, and one of vectors a matrix with those as its rows.
    pub(super) fn list(&mut self, formulas: &'a [Expression], at: Extent) -> Result<Value> {
        let rows =
            formulas.iter().map(|formula| self.value(formula)).collect::<Result<Vec<_>>>()?;
        let width = |row: &Value| match row {
            Value::Array(array) => Some((array.is_matrix(), array.items.len())),
            _ => None,
        };
        let shape = match width(&rows[0]) {
            first if rows.iter().any(|row| width(row) != first) => None,
            // As in [2 + (x - 1)]^2, where the square brackets only group.
            None if rows.len() == 1 => return Ok(rows[0].clone()),
            None => Some(Shape::Vector),
            Some((is_matrix, columns)) => (!is_matrix).then_some(Shape::Matrix { columns }),
        };
        let shape =
            shape.ok_or_else(|| at.fault("The rows of a matrix must be lists of one length."))?;
        self.spend(rows.iter().map(|row| row.items().len()).sum(), at)?;
        Ok(Value::array(rows.iter().flat_map(Value::items).cloned().collect(), shape))
    }

    pub(super) fn transpose(&mut self, value: Value, at: Extent) -> Result<Value> {
        let Value::Array(array) = &value else {
            let message =
                "Only a vector or a matrix can be transposed. If T is a name here, declare it.";
            return if self.inference.is_exploring { Ok(value) } else { Err(at.fault(message)) };
        };
        self.spend(array.items.len(), at)?;
        let [rows, columns] = array.size();
        let items = (0..rows * columns).map(|k| array.items[k % rows * columns + k / rows].clone());
        let shape = match array.shape {
            Shape::Vector => Shape::Row,
            Shape::Row => Shape::Vector,
            Shape::Matrix { .. } => Shape::Matrix { columns: rows },
        };
        Ok(Value::array(items.collect(), shape))
    }

    /// Applies `operate` to a number, or to each entry.
    pub(super) fn each(
        &mut self,
        value: &Value,
        mut operate: impl FnMut(&mut Self, &Value) -> Result<Value>,
    ) -> Result<Value> {
        let Value::Array(array) = value else { return operate(self, value) };
        let items = array.items.iter().map(|item| operate(self, item)).collect::<Result<_>>()?;
        Ok(Value::Array(Rc::new(Array { items, ..**array })))
    }

    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
        at: Extent,
    ) -> Result<Value> {
        let operation = operator.operation();
        if cfg!(compact) {
            return self.combine(operation, left, right, at);
        }
        self.infer_lengths(operator, left, right, at)?;
        match (left, right) {
            (Value::Array(a), Value::Array(b))
                if matches!(operator, Operator::Multiply | Operator::Dot) =>
            {
                self.matrix_product(a, b, operator == Operator::Dot, at)
            }
            (Value::Array(a), _) if a.is_matrix() && operator == Operator::Power => Err(at.fault(
                "A power of a matrix can be read in two ways. Write A*A, or A .* A for each entry.",
            )),
            (Value::Array(a), Value::Array(b)) => {
                let is_alike = a.items.len() == b.items.len()
                    && (a.shape == b.shape || !(a.is_matrix() || b.is_matrix()));
                if !is_alike {
                    return Err(mismatch(a, b, at));
                }
                let mut others = b.items.iter();
                self.each(left, |compiler, item| {
                    compiler.combine(operation, item, others.next().unwrap_or(item), at)
                })
            }
            (_, Value::Array(_)) => {
                self.each(right, |compiler, item| compiler.combine(operation, left, item, at))
            }
            _ => self.each(left, |compiler, item| compiler.combine(operation, item, right, at)),
        }
    }

    /// A vector before a matrix counts as a row, and so does one before `@`, as in NumPy.
    fn matrix_product(&mut self, a: &Array, b: &Array, is_dot: bool, at: Extent) -> Result<Value> {
        if a.shape == Shape::Vector && b.shape == Shape::Vector && !is_dot {
            return Err(at.fault(
                "A product of two vectors can be read in two ways. Write a'*b for the inner \
                 product, or a .* b for the product of each pair of entries.",
            ));
        }
        let is_outer = a.shape == Shape::Vector && b.shape == Shape::Row;
        let [rows, inner] = if a.is_matrix() || is_outer { a.size() } else { [1, a.items.len()] };
        let [length, columns] =
            if b.is_matrix() || is_outer { b.size() } else { [b.items.len(), 1] };
        if inner != length {
            return Err(mismatch(a, b, at));
        }
        let mut items = Vec::new();
        for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
            let mut sum = Value::constant(0.0);
            for k in 0..inner {
                let term = self.combine(
                    Operation::Multiply,
                    &a.items[i * inner + k],
                    &b.items[k * columns + j],
                    at,
                )?;
                sum = self.combine(Operation::Add, &sum, &term, at)?;
            }
            items.push(sum);
        }
        Ok(match (a.is_matrix() || is_outer, b.is_matrix() || is_outer) {
            (true, true) => Value::array(items, Shape::Matrix { columns }),
            (true, false) => Value::array(items, Shape::Vector),
            (false, true) => Value::array(items, Shape::Row),
            (false, false) => items.remove(0),
        })
    }
}

fn mismatch(a: &Array, b: &Array, at: Extent) -> Fault {
    at.fault(format!("The sizes do not match: {} and {}.", a.description(), b.description()))
}
