//! Between the user's problem and the one that methods see.
//!
//! That one always minimizes. Its variables are the free ones, each divided by its scale or taken as
//! the logarithm of its ratio to the start. Its constraints are the known ones, then the measured.

mod constants;
mod elimination;
mod known;
mod ramp;
mod readings;

use std::sync::Arc;

use elimination::Dependent;
pub use known::KnownRows;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::language::{Known, Model, Replacement};
use crate::problem::wording::{counted, rounded};
use crate::problem::{Bounds, Dials, Error, Vector};
use crate::spec::Spec;

/// A point that is told may miss an equality by this share of its terms.
const TOLD_MISS: f64 = 1e-9;
/// People write 1e20 for "no bound". A range says something of a scale up to this many times the start.
const LOOSE_RANGE: f64 = 1e5;

#[derive(Clone, Debug)]
pub struct Transform {
    pub spec: Spec,
    /// The indices of the variables that neither their bounds nor an equality fix.
    pub free: Vec<usize>,
    dependents: Vec<Dependent>,
    pub known: Option<KnownRows>,
}

/// As its spec, from which all else follows.
impl Serialize for Transform {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.spec.stored().1.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Transform {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spec = Spec::from_stored(&String::deserialize(deserializer)?);
        Self::new(spec.map_err(de::Error::custom)?).map_err(de::Error::custom)
    }
}

impl Transform {
    pub fn new(spec: Spec) -> Result<Self, Error> {
        let mut transform = Self::by_bounds(spec);
        if !cfg!(compact) && transform.spec.has_known() {
            let known = Known::of(&transform.spec)?;
            transform.dependents = elimination::solve(&known.equalities(), &transform.spec)?;
            let dependents = &transform.dependents;
            transform.free.retain(|&j| dependents.iter().all(|dependent| dependent.variable != j));
            transform.known = KnownRows::new(&known, &transform)?;
        }
        Ok(transform)
    }

    /// Without the known constraints, which is enough to draw a run.
    pub fn by_bounds(spec: Spec) -> Self {
        let free = (0..spec.start.len()).filter(|&j| spec.lower[j] < spec.upper[j]);
        Self { free: free.collect(), spec, dependents: Vec::new(), known: None }
    }

    /// Equalities make some variables follow from others.
    pub fn has_dependents(&self) -> bool {
        !self.dependents.is_empty()
    }

    /// Each variable is the user's, but for an exact factor, and none follows from others.
    pub fn is_plain(&self) -> bool {
        cfg!(compact)
            || self.dependents.is_empty() && !self.free.iter().any(|&j| self.spec.is_logarithmic(j))
    }

    pub fn reduce(&self, full: &[f64]) -> Vector {
        Vector::from_iterator(self.free.len(), self.free.iter().map(|&j| self.inward(j, full[j])))
    }

    /// The start and the bounds come back exactly.
    pub fn expand(&self, x: &Vector) -> Vec<f64> {
        let mut full = self.expand_unclamped(x);
        for j in self.dependents.iter().map(|dependent| dependent.variable) {
            // Its bounds are known rows, so this takes off only rounding.
            full[j] = full[j].max(self.spec.lower[j]).min(self.spec.upper[j]);
        }
        full
    }

    fn expand_unclamped(&self, x: &Vector) -> Vec<f64> {
        let mut full = self.spec.start.clone();
        self.free.iter().zip(x).for_each(|(&j, &value)| full[j] = self.outward(j, value));
        for dependent in &self.dependents {
            full[dependent.variable] = dependent.value(&full, &self.spec);
        }
        full
    }

    /// By how much variable j moves with the free variable k, by the equalities.
    pub fn weight(&self, j: usize, k: usize) -> f64 {
        let dependent = self.dependents.iter().find(|dependent| dependent.variable == j);
        let weight = dependent.and_then(|dependent| dependent.weights.iter().find(|w| w.0 == k));
        weight.map_or(f64::from(j == k), |(_, weight)| *weight)
    }

    fn inward(&self, j: usize, value: f64) -> f64 {
        match self.spec.is_logarithmic(j) {
            true => libm::log(value.max(0.0) / self.spec.start[j]),
            false => value / self.scale(j),
        }
    }

    fn outward(&self, j: usize, value: f64) -> f64 {
        if !self.spec.is_logarithmic(j) {
            return value * self.scale(j);
        }
        let (lower, upper) = (self.spec.lower[j], self.spec.upper[j]);
        match value {
            _ if value <= self.inward(j, lower) => lower,
            _ if value >= self.inward(j, upper) => upper,
            _ => (self.spec.start[j] * libm::exp(value)).max(lower).min(upper),
        }
    }

    fn scale(&self, j: usize) -> f64 {
        self.spec.scale.0.get(j).copied().unwrap_or(1.0)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { lower: self.reduce(&self.spec.lower), upper: self.reduce(&self.spec.upper) }
    }

    pub fn dials(&self) -> Dials {
        let step = |&j: &usize| self.spec.dial_step(j) / self.scale(j);
        let steps = Vector::from_iterator(self.free.len(), self.free.iter().map(step));
        Dials { origin: self.reduce(&self.spec.start), steps }
    }

    /// A length for each variable before any reading: its range, or else its size.
    pub fn lengths(&self) -> Vector {
        let (Bounds { lower, upper }, start) = (self.bounds(), self.reduce(&self.spec.start));
        (upper - lower).zip_map(&start, |range, x| {
            let size = if x == 0.0 { 1.0 } else { x.abs() };
            if range <= LOOSE_RANGE * size.max(1.0) { range } else { size }
        })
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
        if let Some(&j) = self.free.iter().find(|&&j| spec.is_logarithmic(j) && x[j] <= 0.0) {
            let name = spec.variable_label(j);
            return Err(Error::new(format!(
                "On a log scale {name} must be above 0, but is {}.",
                x[j]
            )));
        }
        for dependent in &self.dependents {
            let (j, wanted) = (dependent.variable, dependent.value(x, spec));
            if (x[j] - wanted).abs() > TOLD_MISS * dependent.size(x, spec) {
                return Err(Error::new(format!(
                    "This point breaks the known equality \"{}\": {} would have to be {}, but is {}.",
                    dependent.equality,
                    spec.variable_label(j),
                    rounded(wanted),
                    x[j]
                )));
            }
        }
        Ok(self.reduce(x))
    }

    /// `model` in the variables that methods see.
    pub fn substitute(&self, model: &Model) -> Arc<Model> {
        let start = &self.spec.start;
        let mut replacements: Vec<_> = start.iter().copied().map(Replacement::Constant).collect();
        for (k, &j) in self.free.iter().enumerate() {
            replacements[j] = match self.spec.is_logarithmic(j) {
                true => Replacement::Exponential { k, factor: start[j] },
                false => Replacement::Scaled { k, factor: self.scale(j) },
            };
        }
        for Dependent { variable, weights, .. } in &self.dependents {
            replacements[*variable] = Replacement::Dependent { weights, origin: start };
        }
        Arc::new(model.substituted(&replacements, self.free.len()))
    }

    /// Turns an objective as written into the one minimized, and back.
    pub fn signed(&self, objective: f64) -> f64 {
        self.spec.sense.sign() * objective
    }

    /// The index of the first measured constraint among the functions.
    pub fn first_measured(&self) -> usize {
        1 + self.known.as_ref().filter(|_| !cfg!(compact)).map_or(0, KnownRows::count)
    }

    /// Of something for each function, what belongs to those that are measured.
    pub fn measured<T>(&self, all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let known = 1..self.first_measured();
        all.into_iter().enumerate().filter(move |(i, _)| !known.contains(i)).map(|(_, item)| item)
    }

    /// How a message refers to function `i`, where 0 is the objective.
    pub fn function_label(&self, i: usize) -> String {
        if i == 0 {
            return "the objective".to_owned();
        }
        match (i.checked_sub(self.first_measured()), &self.known) {
            (None, Some(known)) => format!("the known constraint \"{}\"", known.name(i - 1)),
            (k, _) => match self.spec.constraint_names.get(k.unwrap_or(0)) {
                Some(name) => format!("the constraint \"{name}\""),
                None => format!("constraints[{}]", k.unwrap_or(0)),
            },
        }
    }
}
