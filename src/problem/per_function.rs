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
}

impl PerFunction {
    pub(crate) fn check(&self, name: &str) -> Result<(), Error> {
        let is_invalid = |value: &f64| !(value.is_finite() && *value >= 0.0);
        let invalid = match self {
            Self::Unknown => None,
            Self::All(value) => Some(*value).filter(is_invalid),
            Self::Each(values) => values.iter().flatten().copied().find(is_invalid),
        };
        invalid.map_or(Ok(()), |value| {
            Err(Error::new(format!("\"{name}\" must be finite and not negative, but is {value}.")))
        })
    }

    /// One entry per function, once the number of constraints is known.
    pub(crate) fn spread(&self, name: &str, constraints: usize) -> Result<Vec<Option<f64>>, Error> {
        match self {
            Self::Unknown => Ok(vec![None; constraints + 1]),
            Self::All(value) => Ok(vec![Some(*value); constraints + 1]),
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
