//! Named quantities with limits on either side, as the objective and the constraints of a run.

use super::fields::Spec;
use super::forms::Quantity;
use crate::problem::{Error, PerFunction, Values, wording::counted};

/// The objective or a constraint, as `sign * (reading - offset)` of one quantity.
#[derive(Clone, Debug)]
pub struct Function {
    pub quantity: usize,
    pub sign: f64,
    pub offset: f64,
}

impl Function {
    pub fn reading(&self, value: f64) -> f64 {
        self.offset + self.sign * value
    }
}

impl Spec {
    /// The goal, then each quantity's lower and upper limit.
    pub fn functions(&self) -> Vec<Function> {
        let goal = self.quantities.iter().position(|quantity| quantity.is_goal);
        let mut functions = Vec::from_iter(goal.map(|quantity| (quantity, 1.0, 0.0)));
        for (k, quantity) in self.quantities.iter().enumerate() {
            functions.extend(quantity.at_least.map(|limit| (k, -1.0, limit)));
            functions.extend(quantity.at_most.map(|limit| (k, 1.0, limit)));
        }
        let function = |(quantity, sign, offset)| Function { quantity, sign, offset };
        functions.into_iter().map(function).collect()
    }

    /// Fills in the constraints' names and each function's constants from the quantities, if any.
    pub(super) fn derive_functions(&mut self) -> Result<(), Error> {
        if self.quantities.is_empty() {
            return Ok(());
        }
        if self.quantities.iter().filter(|quantity| quantity.is_goal).count() != 1 {
            return Err(Error::new("Exactly one quantity must be the goal."));
        }
        let (functions, quantities) = (self.functions(), &self.quantities);
        let name = |function: &Function| {
            let Quantity { name, unit, .. } = &quantities[function.quantity];
            let relation = if function.sign > 0.0 { '≤' } else { '≥' };
            let limit = function.offset.to_string().replace('-', "−");
            format!("{name} {relation} {limit}\u{a0}{unit}").trim_end().to_owned()
        };
        let each = |of: fn(&Quantity) -> Option<f64>| {
            let values: Vec<_> = functions.iter().map(|f| of(&quantities[f.quantity])).collect();
            let is_known = values.iter().any(Option::is_some);
            if is_known { PerFunction::Each(values) } else { PerFunction::Unknown }
        };
        self.constraint_names = functions[1..].iter().map(name).collect();
        self.noise = each(|quantity| quantity.noise);
        self.lipschitz = each(|quantity| quantity.lipschitz);
        self.smoothness = each(|quantity| quantity.smoothness);
        Ok(())
    }

    /// From one reading for each quantity.
    pub fn values_of(&self, readings: &[f64]) -> Result<Values, Error> {
        if readings.is_empty() || readings.len() != self.quantities.len() {
            let (found, wanted) = (counted(readings.len(), "reading"), self.quantities.len());
            return Err(Error::new(format!("The trial has {found}, but needs {wanted}.")));
        }
        let value = |f: &Function| f.sign * (readings[f.quantity] - f.offset);
        let values: Vec<f64> = self.functions().iter().map(value).collect();
        Ok(Values::new(values[0], &values[1..]))
    }

    /// The other way. A quantity that enters no function is NaN.
    pub fn readings_of(&self, values: &Values) -> Vec<f64> {
        let mut readings = vec![f64::NAN; self.quantities.len()];
        let values = std::iter::once(&values.objective).chain(&values.constraints);
        for (function, &value) in self.functions().iter().zip(values) {
            let reading = &mut readings[function.quantity];
            if reading.is_nan() {
                *reading = function.reading(value);
            }
        }
        readings
    }

    /// The name of the quantity behind the objective, and behind each constraint.
    pub fn quantity_of_each_function(&self) -> Vec<&str> {
        self.functions().iter().map(|f| self.quantities[f.quantity].name.as_str()).collect()
    }

    /// Each quantity's range, from those of the objective and the constraints. A limit's range is
    /// the one that safety rests on, so it goes before the goal's. None if it enters no function.
    pub fn ranges_of(&self, ranges: impl Iterator<Item = [f64; 2]>) -> Vec<Option<[f64; 2]>> {
        let (mut of_goal, mut found) = (None, vec![None; self.quantities.len()]);
        for (k, (function, range)) in self.functions().iter().zip(ranges).enumerate() {
            let [first, second] = range.map(|end| function.reading(end));
            let [low, high] = [first.min(second), first.max(second)];
            if k == 0 {
                of_goal = Some((function.quantity, [low, high]));
            } else {
                let other: [f64; 2] = found[function.quantity].unwrap_or([low, high]);
                found[function.quantity] = Some([low.min(other[0]), high.max(other[1])]);
            }
        }
        if let Some((goal, range)) = of_goal {
            found[goal].get_or_insert(range);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Changes;

    #[test]
    fn a_two_sided_limit_becomes_two_constraints_and_comes_back_as_one_range() {
        let quantities = r#"{"start": [1], "quantities": [
            {"name": "Yield", "isGoal": true, "noise": 0.5},
            {"name": "Colour"},
            {"name": "pH", "atLeast": 6, "atMost": 8.5}]}"#;
        let changes: Changes = serde_json::from_str(quantities).unwrap();
        let spec = Spec::default().with(changes).unwrap();
        assert_eq!(spec.constraint_names, ["pH ≥ 6", "pH ≤ 8.5"]);
        assert_eq!(spec.noise, PerFunction::Each(vec![Some(0.5), None, None]));
        assert_eq!(spec.values_of(&[70.0, 3.0, 7.0]).unwrap(), Values::new(70.0, [-1.0, -1.5]));
        let ranges = spec.ranges_of([[60.0, 80.0], [-1.5, -0.5], [-2.0, -0.5]].into_iter());
        assert_eq!(ranges, [Some([60.0, 80.0]), None, Some([6.5, 8.0])]);
    }
}
