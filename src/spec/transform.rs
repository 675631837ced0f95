use super::fields::Spec;
use crate::problem::wording::counted;
use crate::problem::{
    Bounds, Dials, Error, Gradients, MAX_CONSTRAINTS, Matrix, Sample, Values, Vector,
};

/// Translates between the user's problem and the one that methods see, which always minimizes and
/// has only free variables, each divided by its scale.
#[derive(Clone, Debug)]
pub struct Transform {
    pub spec: Spec,
    /// The indices of the variables whose bounds differ.
    pub free: Vec<usize>,
}

impl Transform {
    pub fn new(spec: Spec) -> Self {
        let free = (0..spec.start.len()).filter(|&j| spec.lower[j] < spec.upper[j]);
        Self { free: free.collect(), spec }
    }

    pub fn reduce(&self, full: &[f64]) -> Vector {
        Vector::from_iterator(self.free.len(), self.free.iter().map(|&j| full[j] / self.scale(j)))
    }

    pub fn expand(&self, x: &Vector) -> Vec<f64> {
        let mut full = self.spec.start.clone();
        self.free.iter().zip(x).for_each(|(&j, &value)| full[j] = value * self.scale(j));
        full
    }

    fn scale(&self, j: usize) -> f64 {
        self.spec.scale.0.get(j).copied().unwrap_or(1.0)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { lower: self.reduce(&self.spec.lower), upper: self.reduce(&self.spec.upper) }
    }

    pub fn dials(&self) -> Dials {
        let step =
            |&j: &usize| self.spec.resolution.0.get(j).map_or(0.0, |step| step / self.scale(j));
        let steps = Vector::from_iterator(self.free.len(), self.free.iter().map(step));
        Dials { origin: self.reduce(&self.spec.start), steps }
    }

    /// Checks a point that the user gives, and reduces it.
    pub fn locate(&self, x: &[f64]) -> Result<Vector, Error> {
        let spec = &self.spec;
        if x.len() != spec.start.len() {
            let (found, size) = (counted(x.len(), "value"), counted(spec.start.len(), "variable"));
            return Err(Error::new(format!("\"x\" has {found}, but the problem has {size}.")));
        }
        for (j, value) in x.iter().enumerate() {
            let (lower, upper) = (spec.lower[j], spec.upper[j]);
            if !(value.is_finite() && (lower..=upper).contains(value)) {
                let name = spec.variable_label(j);
                return Err(Error::new(format!(
                    "{name} must be a finite number within [{lower}, {upper}], but is {value}."
                )));
            }
        }
        Ok(self.reduce(x))
    }

    /// Turns an objective as written into the one minimized, and back.
    pub fn signed(&self, objective: f64) -> f64 {
        self.spec.sense.sign() * objective
    }

    /// `expected` is the number of constraints, once it is known.
    pub fn sample(
        &self,
        id: usize,
        x: Vector,
        values: &Values,
        expected: Option<usize>,
    ) -> Result<Sample, Error> {
        let count = values.constraints.len();
        let found = counted(count, "value");
        if let Some(expected) = expected.filter(|&expected| expected != count) {
            let expected = counted(expected, "constraint");
            return Err(Error::new(format!(
                "\"constraints\" has {found}, but the problem has {expected}."
            )));
        }
        if count > MAX_CONSTRAINTS {
            return Err(Error::new(format!(
                "\"constraints\" has {found}; the limit is {MAX_CONSTRAINTS}."
            )));
        }
        let f =
            [self.signed(values.objective)].into_iter().chain(values.constraints.iter().copied());
        Ok(Sample { id, repeats: 1, x, f: Vector::from_iterator(count + 1, f), gradients: None })
    }

    /// The derivatives in `values`, a column for each function. None if there are none.
    pub fn gradients(&self, values: &Values) -> Result<Option<Gradients>, Error> {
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
        let mut entries = Vec::with_capacity(self.free.len() * (jacobian.len() + 1));
        for row in rows {
            if self.free.len() == size && self.spec.scale.0.is_empty() {
                entries.extend_from_slice(row);
            } else {
                entries.extend(self.free.iter().map(|&j| row[j] * self.scale(j)));
            }
        }
        let mut gradients = Matrix::from_vec(self.free.len(), jacobian.len() + 1, entries);
        gradients.column_mut(0).scale_mut(self.spec.sense.sign());
        Ok(Some(gradients.into()))
    }
}
