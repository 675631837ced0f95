//! What was measured, as methods see it.

use super::Transform;
use crate::problem::wording::counted;
use crate::problem::{Error, Gradients, MAX_CONSTRAINTS, Matrix, Values, Vector};

impl Transform {
    /// The value of each function at `x`. `expected` is the number of measured constraints, once
    /// that is known.
    pub fn functions(
        &self,
        x: &Vector,
        values: &Values,
        expected: Option<usize>,
    ) -> Result<Vector, Error> {
        let count = values.constraints.len();
        let found = || counted(count, "value");
        if let Some(expected) = expected.filter(|&expected| expected != count) {
            let (found, expected) = (found(), counted(expected, "constraint"));
            return Err(Error::new(format!(
                "\"constraints\" has {found}, but the problem has {expected}."
            )));
        }
        if count > MAX_CONSTRAINTS {
            return Err(Error::new(format!(
                "\"constraints\" has {}; the limit is {MAX_CONSTRAINTS}.",
                found()
            )));
        }
        let f = [&[self.signed(values.objective)], &self.known_values(x)[..], &values.constraints];
        Ok(Vector::from_vec(f.concat()))
    }

    /// The derivatives at `x`, a column for each function. None if `values` has none.
    pub fn gradients(&self, x: &Vector, values: &Values) -> Result<Option<Gradients>, Error> {
        let (gradient, jacobian) = match (&values.gradient, &values.jacobian) {
            (None, None) => return Ok(None),
            (None, Some(_)) => return Err(Error::new("\"jacobian\" came without \"gradient\".")),
            (Some(gradient), jacobian) => (gradient, jacobian.as_deref().unwrap_or_default()),
        };
        if jacobian.len() != values.constraints.len() {
            return Err(Error::new(format!(
                "\"jacobian\" has {}, but the problem has {}.",
                counted(jacobian.len(), "row"),
                counted(values.constraints.len(), "constraint")
            )));
        }
        let (rows, size) = (std::iter::once(gradient).chain(jacobian), self.spec.start.len());
        if let Some((i, row)) = rows.clone().enumerate().find(|(_, row)| row.len() != size) {
            let name = i.checked_sub(1).map_or("gradient".into(), |i| format!("jacobian[{i}]"));
            let (found, size) = (counted(row.len(), "value"), counted(size, "variable"));
            return Err(Error::new(format!("\"{name}\" has {found}, but the problem has {size}.")));
        }
        let functions = self.first_measured() + jacobian.len();
        let is_unchanged =
            self.free.len() == size && self.spec.scale.0.is_empty() && self.is_plain();
        let mut entries = Vec::with_capacity(self.free.len() * functions);
        for (i, row) in rows.enumerate() {
            match is_unchanged {
                true => entries.extend_from_slice(row),
                false => entries.extend(self.chain_rule(x, row)),
            }
            if let Some(known) = self.known.as_ref().filter(|_| i == 0 && !cfg!(compact)) {
                entries.extend_from_slice(known.gradients(x).as_slice());
            }
        }
        let mut gradients = Matrix::from_vec(self.free.len(), functions, entries);
        gradients.column_mut(0).scale_mut(self.spec.sense.sign());
        Ok(Some(gradients.into()))
    }

    fn chain_rule(&self, x: &Vector, gradient: &[f64]) -> impl Iterator<Item = f64> {
        let mut total = gradient.to_vec();
        for dependent in &self.dependents {
            dependent
                .weights
                .iter()
                .for_each(|&(j, w)| total[j] += w * gradient[dependent.variable]);
        }
        self.free.iter().zip(x).map(move |(&j, &value)| {
            total[j]
                * if self.spec.is_logarithmic(j) { self.outward(j, value) } else { self.scale(j) }
        })
    }
}
