use serde::{Deserialize, Serialize};

use super::{Error, wording::counted};

/// A non-negative number for each function, such as a Lipschitz constant.
///
/// Made from one number, which holds for all of them, or from a list with the objective first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PerFunction {
    /// Not known for any function.
    #[default]
    Unknown,
    /// The same for the objective and every constraint.
    All(f64),
    /// The objective's, then each constraint's; `None` where it is not known.
    Each(Vec<Option<f64>>),
    /// For L and M only. Like `Each`, with no number, one, or one per variable for each function.
    /// Those of L bound each partial derivative. Those of M are the diagonal of a Q with
    /// -Q <= Hessian <= Q.
    ByVariable(Vec<Vec<f64>>),
}

impl PerFunction {
    pub(crate) fn check(&self, name: &str) -> Result<(), Error> {
        let is_invalid = |value: &f64| !(value.is_finite() && *value >= 0.0);
        let invalid = match self {
            Self::Unknown => None,
            Self::All(value) => Some(*value).filter(is_invalid),
            Self::Each(values) => values.iter().flatten().copied().find(is_invalid),
            Self::ByVariable(rows) => rows.iter().flatten().copied().find(is_invalid),
        };
        invalid.map_or(Ok(()), |value| {
            Err(Error::new(format!("\"{name}\" must be finite and not negative, but is {value}.")))
        })
    }

    /// One entry per function, once the number of constraints is known. Of numbers by variable it
    /// is the largest.
    pub(crate) fn spread(&self, name: &str, constraints: usize) -> Result<Vec<Option<f64>>, Error> {
        match self {
            Self::Unknown => Ok(vec![None; constraints + 1]),
            Self::All(value) => Ok(vec![Some(*value); constraints + 1]),
            Self::ByVariable(rows) => {
                let largest = |row: &Vec<f64>| row.iter().copied().reduce(f64::max);
                Self::Each(rows.iter().map(largest).collect()).spread(name, constraints)
            }
            Self::Each(values) if values.len() == constraints + 1 => Ok(values.clone()),
            Self::Each(values) => Err(Error::new(format!(
                "\"{name}\" has {} but needs {}: one for the objective, then one for each of {}.",
                counted(values.len(), "value"),
                constraints + 1,
                counted(constraints, "constraint"),
            ))),
        }
    }
}

impl PerFunction {
    pub(crate) fn has_positive(&self) -> bool {
        match self {
            Self::Unknown => false,
            Self::All(value) => *value > 0.0,
            Self::Each(values) => values.iter().flatten().any(|value| *value > 0.0),
            Self::ByVariable(rows) => rows.iter().flatten().any(|value| *value > 0.0),
        }
    }

    /// Function i's numbers, if it has one for each of several variables.
    pub(crate) fn by_variable(&self, i: usize) -> Option<&[f64]> {
        let Self::ByVariable(rows) = self else { return None };
        rows.get(i).map(Vec::as_slice).filter(|row| row.len() > 1)
    }
}

impl From<f64> for PerFunction {
    fn from(value: f64) -> Self {
        Self::All(value)
    }
}

impl From<Vec<f64>> for PerFunction {
    fn from(values: Vec<f64>) -> Self {
        Self::Each(values.into_iter().map(Some).collect())
    }
}

impl<const N: usize> From<[f64; N]> for PerFunction {
    fn from(values: [f64; N]) -> Self {
        values.to_vec().into()
    }
}
