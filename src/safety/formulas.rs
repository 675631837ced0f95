use std::sync::Arc;

use crate::language::{Enclosure, Interval, Model};
use crate::problem::{SparseRows, Vector};
use crate::transform::Transform;

/// Listing Hessians costs too much on a tape longer than this, and bounds are then rougher.
const LONGEST_DETAILED_TAPE: usize = 5_000;

/// A problem's formulas, as a source of proved bounds and derivatives.
#[derive(Clone, Debug)]
pub struct Formulas {
    model: Arc<Model>,
    /// The indices of the free variables, and a point that holds the values of the others.
    free: Vec<usize>,
    start: Vec<f64>,
}

impl Formulas {
    pub fn new(model: Arc<Model>, transform: &Transform) -> Self {
        if transform.is_plain() {
            return Self {
                model,
                free: transform.free.clone(),
                start: transform.spec.start.clone(),
            };
        }
        let size = transform.free.len();
        Self {
            model: transform.substitute(&model),
            free: (0..size).collect(),
            start: vec![0.0; size],
        }
    }

    /// For each function, how many operations other than sums lie inside one another.
    pub fn depths(&self) -> Vec<usize> {
        self.model.depths()
    }

    /// Each function as a sample at `x` will read it.
    pub fn values(&self, x: &Vector) -> Vec<f64> {
        let (mut full, mut values) = (self.start.clone(), vec![0.0; self.model.function_count()]);
        self.free.iter().zip(x).for_each(|(&j, &value)| full[j] = value);
        self.model.evaluate_into(&full, &mut Vec::new(), &mut values);
        values
    }

    /// For each function, bounds over the smallest box that holds both corners.
    /// Derivatives are by the free variables, and the objective is the one minimized.
    pub fn enclose(&self, corner: &Vector, opposite: &Vector) -> Vec<Enclosure> {
        let (mut lower, mut upper) = (self.start.clone(), self.start.clone());
        for (k, &j) in self.free.iter().enumerate() {
            (lower[j], upper[j]) = (corner[k].min(opposite[k]), corner[k].max(opposite[k]));
        }
        let mut enclosures = if self.model.size() > LONGEST_DETAILED_TAPE {
            self.model.enclose_roughly(&lower, &upper)
        } else {
            self.model.enclose(&lower, &upper)
        };
        if self.free.len() < self.start.len() {
            enclosures.iter_mut().for_each(|enclosure| self.drop_fixed(enclosure));
        }
        if self.model.spec().sense.sign() < 0.0 {
            negate(&mut enclosures[0]);
        }
        enclosures
    }

    /// A row for each of `functions`, in the terms of `enclose`.
    pub fn gradients(&self, functions: &[usize], x: &Vector) -> SparseRows {
        let mut full = self.start.clone();
        self.free.iter().zip(x).for_each(|(&j, &value)| full[j] = value);
        let mut gradients = self.model.gradients_of(functions, &full);
        if self.free.len() < full.len() {
            let renumber = |(j, value)| Some((self.free.binary_search(&j).ok()? as u32, value));
            for row in std::mem::take(&mut gradients).rows() {
                gradients
                    .push_entries(Vec::from_iter(row.entries().filter_map(renumber)).into_iter());
            }
        }
        if let Some(k) = functions.iter().position(|&i| i == 0) {
            gradients.scale_row(k, self.model.spec().sense.sign());
        }
        gradients
    }

    fn drop_fixed(&self, enclosure: &mut Enclosure) {
        let renumber = |j: &mut usize| self.free.binary_search(j).map(|k| *j = k).is_ok();
        enclosure.gradient.retain_mut(|(j, _)| renumber(j));
        if let Some(hessian) = &mut enclosure.hessian {
            hessian.retain_mut(|(j, k, _)| renumber(j) && renumber(k));
        }
    }
}

fn negate(enclosure: &mut Enclosure) {
    let slopes = enclosure.gradient.iter_mut().map(|entry| &mut entry.1);
    let curvatures = enclosure.hessian.iter_mut().flatten().map(|entry| &mut entry.2);
    for interval in slopes.chain(curvatures).chain([&mut enclosure.value]) {
        *interval = Interval::new(-interval.upper, -interval.lower);
    }
    enclosure.curvature_above = enclosure.smoothness;
}
