//! Laying options over a description, and refusing one that cannot be run.

use super::fields::{Changes, Spec};
use super::number::floats;
use crate::problem::{Error, MAX_VARIABLES, PerFunction, wording::counted};

impl Spec {
    /// What `changes` sets replaces what stands here.
    pub fn with(mut self, changes: Changes) -> Result<Self, Error> {
        match &changes.start {
            Some(start) if self.start.is_empty() => {
                let Self { start, lower, upper, .. } = Self::new(floats(start));
                self = Self { start, lower, upper, ..self };
            }
            Some(start) if start.len() != self.start.len() => {
                let found = counted(start.len(), "value");
                let expected = counted(self.start.len(), "variable");
                return Err(Error::new(format!(
                    "\"start\" has {found}, but the problem has {expected}."
                )));
            }
            _ => {}
        }
        if changes.lipschitz.is_some() && changes.smoothness.is_some() {
            self.constants_are_estimates = false;
        }
        self.overwrite(changes);
        self.derive_functions()?;
        Ok(self)
    }

    pub fn check(&self) -> Result<(), Error> {
        self.check_variables()?;
        self.lipschitz.check("lipschitz")?;
        self.smoothness.check("smoothness")?;
        self.noise.check("noise")?;
        self.check_rows()?;
        if self.max_samples == Some(0) {
            return Err(Error::new("\"maxSamples\" must be at least 1, to measure the start."));
        }
        if self.target.is_some_and(f64::is_nan) {
            return Err(Error::new("\"target\" must be a number, but is NaN."));
        }
        if !(self.risk > 0.0 && self.risk < 1.0) {
            let risk = self.risk;
            return Err(Error::new(format!("\"risk\" must lie between 0 and 1, but is {risk}.")));
        }
        Ok(())
    }

    fn check_rows(&self) -> Result<(), Error> {
        if matches!(self.noise, PerFunction::ByVariable(_)) {
            return Err(Error::new(
                "\"noise\" takes one number for each function, and none by variable.",
            ));
        }
        for (name, constants) in [("lipschitz", &self.lipschitz), ("smoothness", &self.smoothness)]
        {
            let PerFunction::ByVariable(rows) = constants else { continue };
            if let Some(i) =
                rows.iter().position(|row| row.len() > 1 && row.len() != self.start.len())
            {
                let (found, size) = (rows[i].len(), counted(self.start.len(), "variable"));
                return Err(Error::new(format!(
                    "\"{name}[{i}]\" has {found} values, but the problem has {size}."
                )));
            }
        }
        Ok(())
    }

    fn check_variables(&self) -> Result<(), Error> {
        let size = self.start.len();
        if !(1..=MAX_VARIABLES).contains(&size) {
            return Err(Error::new(format!(
                "\"start\" must have from 1 to {MAX_VARIABLES} values, but has {size}."
            )));
        }
        let required = [("lower", &self.lower), ("upper", &self.upper)];
        let optional = [("resolution", &self.resolution.0), ("scale", &self.scale.0)];
        let given = optional.into_iter().filter(|(_, values)| !values.is_empty());
        for (name, values) in required.into_iter().chain(given) {
            if values.len() != size {
                let found = counted(values.len(), "value");
                return Err(Error::new(format!(
                    "\"{name}\" has {found}, but \"start\" has {size}."
                )));
            }
        }
        (0..size).try_for_each(|j| self.check_variable(j).map_err(Error::new))?;
        if !self.scale.0.iter().all(|scale| scale.is_normal() && (0.0..=1.0).contains(scale)) {
            return Err(Error::new("\"scale\" must have a value in (0, 1] for each variable."));
        }
        PerFunction::from(self.resolution.0.clone()).check("resolution")
    }

    /// Says what is wrong with the start or the bounds of variable `j`.
    pub fn check_variable(&self, j: usize) -> Result<(), String> {
        let (start, lower, upper) = (self.start[j], self.lower[j], self.upper[j]);
        let name = self.variable_label(j);
        if !start.is_finite() {
            Err(format!("The start of {name} must be a finite number, but is {start}."))
        } else if lower.is_nan() || upper.is_nan() {
            Err(format!("A bound of {name} is not a number."))
        } else if lower > upper {
            Err(format!("The lower bound of {name}, {lower}, is above its upper bound, {upper}."))
        } else if !(lower..=upper).contains(&start) {
            Err(format!("The start of {name}, {start}, is outside its bounds [{lower}, {upper}]."))
        } else {
            Ok(())
        }
    }
}
