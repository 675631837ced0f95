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
        self.drift.check("drift")?;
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
        for (name, values) in [("noise", &self.noise), ("drift", &self.drift)] {
            if matches!(values, PerFunction::ByVariable(_)) {
                return Err(Error::new(format!(
                    "\"{name}\" takes one number for each function, and none by variable."
                )));
            }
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
        let required = [("lower", self.lower.len()), ("upper", self.upper.len())];
        let optional = [
            ("resolution", self.resolution.0.len()),
            ("scale", self.scale.0.len()),
            ("maxStep", self.max_step.0.len()),
            ("logScale", self.log_scale.0.len()),
        ];
        let given = optional.into_iter().filter(|(_, length)| *length > 0);
        for (name, length) in required.into_iter().chain(given) {
            if length != size {
                let found = counted(length, "value");
                return Err(Error::new(format!(
                    "\"{name}\" has {found}, but \"start\" has {size}."
                )));
            }
        }
        (0..size).try_for_each(|j| self.check_variable(j).map_err(Error::new))?;
        if !self.scale.0.iter().all(|scale| scale.is_normal() && (0.0..=1.0).contains(scale)) {
            return Err(Error::new("\"scale\" must have a value in (0, 1] for each variable."));
        }
        PerFunction::from(self.resolution.0.clone()).check("resolution")?;
        (0..size).try_for_each(|j| self.check_moves(j).map_err(Error::new))
    }

    /// Says what is wrong with the largest step or the log scale of variable `j`.
    fn check_moves(&self, j: usize) -> Result<(), String> {
        let (name, notch, lower) = (|| self.variable_label(j), self.dial_step(j), self.lower[j]);
        let most = self.max_step.0.get(j).copied().unwrap_or(f64::INFINITY);
        if most.is_nan() || most <= 0.0 {
            Err(format!(
                "\"maxStep\" of {} must be above 0, but is {most}. For no limit give null, and to \
                 hold a variable give it equal bounds.",
                name()
            ))
        } else if most < notch * (1.0 - 1e-12) {
            Err(format!(
                "\"maxStep\" of {}, {most}, is below one step of its dial, {notch}, so it could \
                 never move.",
                name()
            ))
        } else if !self.is_logarithmic(j) || lower == self.upper[j] {
            Ok(())
        } else if self.start[j] <= 0.0 || lower <= 0.0 && lower.is_finite() {
            let (what, value) = if self.start[j] <= 0.0 {
                ("start", self.start[j])
            } else {
                ("lower bound", lower)
            };
            Err(format!(
                "\"logScale\" needs {} to stay above 0, but its {what} is {value}.",
                name()
            ))
        } else if notch > 0.0 {
            Err(format!(
                "{} cannot have both \"logScale\" and the even steps of \"resolution\". Leave one \
                 out, or make its exponent the variable.",
                name()
            ))
        } else {
            Ok(())
        }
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
