use serde::Serialize;

use crate::problem::Sense;
use crate::spec::Spec;

/// What Python reads back from a `Spec`.
#[derive(Serialize)]
pub struct Description {
    /// Without names they are x1, x2 and so on, as in `known`.
    variables: Vec<String>,
    constraint_names: Vec<String>,
    /// The named readings, and the one behind each function. Empty if values come by position.
    readings: Vec<String>,
    reading_of_each_function: Vec<String>,
    named_points: bool,
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    max_step: Vec<f64>,
    maximize: bool,
    max_samples: Option<usize>,
    is_noisy: bool,
    is_timed: bool,
}

impl Description {
    pub(super) fn of(spec: &Spec) -> Self {
        let name = |j| spec.variable_names.get(j).cloned().unwrap_or_else(|| format!("x{}", j + 1));
        let behind = spec.quantity_of_each_function();
        Self {
            variables: (0..spec.start.len()).map(name).collect(),
            constraint_names: spec.constraint_names.clone(),
            readings: spec.quantities.iter().map(|quantity| quantity.name.clone()).collect(),
            reading_of_each_function: behind.into_iter().map(str::to_owned).collect(),
            named_points: spec.points_are_named,
            start: spec.start.clone(),
            lower: spec.lower.clone(),
            upper: spec.upper.clone(),
            max_step: if spec.has_max_step() { spec.max_step.0.clone() } else { Vec::new() },
            maximize: spec.sense == Sense::Maximize,
            max_samples: spec.max_samples.filter(|&count| count < usize::MAX),
            is_noisy: spec.is_noisy(),
            is_timed: spec.is_timed(),
        }
    }
}
