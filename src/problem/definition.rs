use serde::{Deserialize, Serialize};

use super::{Error, PerFunction, wording::counted};

/// Methods keep a dense gradient per function, so these three bound their memory.
pub const MAX_VARIABLES: usize = 5_000;
pub const MAX_CONSTRAINTS: usize = 50_000;
const MAX_JACOBIAN: usize = 25_000_000;

/// For a method that keeps a gradient of each of so many constraints.
pub fn check_jacobian(variables: usize, constraints: usize) -> Result<(), Error> {
    if variables * constraints <= MAX_JACOBIAN {
        return Ok(());
    }
    Err(Error::new(format!(
        "{variables} variables times {constraints} constraints is more than the limit of {} million.",
        MAX_JACOBIAN / 1_000_000
    )))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

impl Sense {
    /// The factor between the objective as written and the one that is minimized.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// Everything known about a system before the first experiment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    pub(crate) start: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    pub(crate) sense: Sense,
    /// Empty for a black box.
    pub(crate) variable_names: Vec<String>,
    /// Empty for a black box, whose constraints are counted at the first sample.
    pub(crate) constraint_names: Vec<String>,
    pub(crate) lipschitz: PerFunction,
    pub(crate) smoothness: PerFunction,
    pub(crate) noise: PerFunction,
    /// Each variable's dial step, or 0. Empty if no variable has one.
    pub(crate) resolution: Vec<f64>,
    /// L and M were sampled from a model, so safety that rests on them is only estimated.
    #[serde(default)]
    pub(crate) constants_are_estimates: bool,
    /// Methods see each variable divided by its scale, and L and M bound the derivatives by those
    /// quotients. Powers of two up to 1, so that nothing is rounded and a bound by the variables
    /// themselves still holds. Empty means all 1.
    #[serde(default)]
    pub(crate) scale: Vec<f64>,
}

impl Problem {
    /// A problem with a start that is known to be safe, and no bounds.
    pub fn new(start: impl Into<Vec<f64>>) -> Self {
        let start = start.into();
        let lower = vec![f64::NEG_INFINITY; start.len()];
        let upper = vec![f64::INFINITY; start.len()];
        Self { start, lower, upper, ..Self::default() }
    }

    /// Bounds that no sample crosses. The start may lie on one, and equal bounds fix a variable.
    #[must_use]
    pub fn with_bounds(self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self { lower: lower.into(), upper: upper.into(), ..self }
    }

    /// L: a bound on the norm of each function's gradient.
    #[must_use]
    pub fn with_lipschitz(self, lipschitz: impl Into<PerFunction>) -> Self {
        Self { lipschitz: lipschitz.into(), ..self }
    }

    /// M: a bound on the norm of each function's Hessian.
    #[must_use]
    pub fn with_smoothness(self, smoothness: impl Into<PerFunction>) -> Self {
        Self { smoothness: smoothness.into(), ..self }
    }

    /// The standard deviation of each function's measurements.
    #[must_use]
    pub fn with_noise(self, noise: impl Into<PerFunction>) -> Self {
        Self { noise: noise.into(), ..self }
    }

    /// The step of each variable's dial, or 0 where it is continuous. Every point asked for is
    /// the start plus whole steps.
    #[must_use]
    pub fn with_resolution(self, resolution: impl Into<Vec<f64>>) -> Self {
        Self { resolution: resolution.into(), ..self }
    }

    pub fn start(&self) -> &[f64] {
        &self.start
    }

    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// The variables' names in problem text; empty for a black box.
    pub fn variable_names(&self) -> &[String] {
        &self.variable_names
    }

    /// The constraints' names in problem text; empty for a black box.
    pub fn constraint_names(&self) -> &[String] {
        &self.constraint_names
    }

    pub(crate) fn is_noisy(&self) -> bool {
        match &self.noise {
            PerFunction::Unknown => false,
            PerFunction::All(sigma) => *sigma > 0.0,
            PerFunction::Each(sigmas) => sigmas.iter().flatten().any(|sigma| *sigma > 0.0),
        }
    }

    /// How a message refers to variable `j`.
    pub(crate) fn variable_label(&self, j: usize) -> String {
        self.variable_names.get(j).cloned().unwrap_or_else(|| format!("x[{j}]"))
    }

    /// How a message refers to function `i`, where 0 is the objective.
    pub(crate) fn function_label(&self, i: usize) -> String {
        match i.checked_sub(1).map(|constraint| self.constraint_names.get(constraint)) {
            None => "the objective".to_owned(),
            Some(Some(name)) => format!("the constraint \"{name}\""),
            Some(None) => format!("constraints[{}]", i - 1),
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let size = self.start.len();
        if !(1..=MAX_VARIABLES).contains(&size) {
            return Err(Error::new(format!(
                "\"start\" must have from 1 to {MAX_VARIABLES} values, but has {size}."
            )));
        }
        let dials = (!self.resolution.is_empty()).then_some(("resolution", &self.resolution));
        for (name, side) in
            [("lower", &self.lower), ("upper", &self.upper)].into_iter().chain(dials)
        {
            if side.len() != size {
                let found = counted(side.len(), "value");
                return Err(Error::new(format!(
                    "\"{name}\" has {found}, but \"start\" has {size}."
                )));
            }
        }
        (0..size).try_for_each(|j| self.check_variable(j).map_err(Error::new))?;
        let is_scale = |scale: &f64| scale.is_normal() && (0.0..=1.0).contains(scale);
        if ![0, size].contains(&self.scale.len()) || !self.scale.iter().all(is_scale) {
            return Err(Error::new("\"scale\" must have a value in (0, 1] for each variable."));
        }
        PerFunction::from(self.resolution.clone()).check("resolution")?;
        self.lipschitz.check("lipschitz")?;
        self.smoothness.check("smoothness")?;
        self.noise.check("noise")
    }

    /// Says what is wrong with the start or the bounds of variable `j`.
    pub(crate) fn check_variable(&self, j: usize) -> Result<(), String> {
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
