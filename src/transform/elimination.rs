//! Linear equalities, solved for one variable each by Gauss-Jordan elimination.

use crate::language::Equality;
use crate::problem::wording::rounded;
use crate::problem::{Dials, Error};
use crate::spec::Spec;

/// The start may miss an equality by this share of its terms, and a weight this small is rounding.
const ROUNDING: f64 = 1e-12;
/// A pivot is at least this share of its row's largest weight, which keeps the others' small.
const PIVOT_THRESHOLD: f64 = 0.1;

/// A variable that follows from the free ones: it leaves its start by Σ weight (x[j] - start[j]).
#[derive(Clone, Debug)]
pub struct Dependent {
    pub variable: usize,
    pub weights: Vec<(usize, f64)>,
    pub equality: String,
}

impl Dependent {
    pub fn value(&self, x: &[f64], spec: &Spec) -> f64 {
        let (start, notch) = (&spec.start, spec.dial_step(self.variable));
        let change: f64 = self.weights.iter().map(|&(j, w)| w * (x[j] - start[j])).sum();
        match notch {
            0.0 => start[self.variable] + change,
            _ => Dials::position(start[self.variable], notch, (change / notch).round()),
        }
    }

    /// Of the terms in `value`.
    pub fn size(&self, x: &[f64], spec: &Spec) -> f64 {
        let term = |&(j, w): &(usize, f64)| w.abs() * (x[j].abs() + spec.start[j].abs());
        spec.start[self.variable].abs() + self.weights.iter().map(term).sum::<f64>()
    }

    /// Whole steps of the others' dials move it by whole steps of its own.
    fn keeps_to_dial(&self, spec: &Spec) -> bool {
        let notch = spec.dial_step(self.variable);
        let is_whole = |&(j, w): &(usize, f64)| {
            let notches = w * spec.dial_step(j) / notch;
            notches != 0.0 && (notches - notches.round()).abs() <= 1e3 * ROUNDING * notches.abs()
        };
        notch == 0.0 || self.weights.iter().all(is_whole)
    }
}

/// An equality that the others imply is left out.
pub fn solve(equalities: &[Equality], spec: &Spec) -> Result<Vec<Dependent>, Error> {
    let mut solved: Vec<(usize, Vec<f64>, &str)> = Vec::new();
    for equality in equalities {
        check_start(equality, spec)?;
        let is_fixed = |j: usize| spec.lower[j] == spec.upper[j];
        let weights = equality.weights.iter().enumerate();
        let mut row: Vec<f64> = weights.map(|(j, &w)| if is_fixed(j) { 0.0 } else { w }).collect();
        solved.iter().for_each(|(j, earlier, _)| eliminate(&mut row, *j, earlier));
        let Some(j) = pivot(&row, spec) else { continue };
        let row: Vec<f64> = row.iter().map(|weight| weight / row[j]).collect();
        solved.iter_mut().for_each(|(_, earlier, _)| eliminate(earlier, j, &row));
        solved.push((j, row, &equality.name));
    }
    let dependent = |(variable, row, name): (usize, Vec<f64>, &str)| {
        let others = row.into_iter().enumerate().filter(|&(j, w)| j != variable && w != 0.0);
        let weights = others.map(|(j, w)| (j, -w)).collect();
        let dependent = Dependent { variable, weights, equality: name.to_owned() };
        if dependent.keeps_to_dial(spec) {
            return Ok(dependent);
        }
        Err(Error::new(format!(
            "The equality \"{name}\" would set {} between the steps of its dial. Leave one of its \
             variables without \"resolution\", or give steps that are multiples of one another.",
            spec.variable_label(variable)
        )))
    };
    solved.into_iter().map(dependent).collect()
}

fn check_start(equality: &Equality, spec: &Spec) -> Result<(), Error> {
    let terms =
        equality.weights.iter().zip(&spec.start).map(|(w, x)| w * x).chain([equality.offset]);
    let (miss, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    if miss.abs() <= ROUNDING * size {
        return Ok(());
    }
    Err(Error::new(format!(
        "The start breaks the known equality \"{}\" by {}. Choose a start that keeps it.",
        equality.name,
        rounded(miss.abs())
    )))
}

/// Takes variable j out of `row`, by another in which it has the weight 1.
fn eliminate(row: &mut [f64], j: usize, other: &[f64]) {
    let factor = row[j];
    for (weight, other) in row.iter_mut().zip(other).filter(|_| factor != 0.0) {
        let left = *weight - factor * other;
        *weight = if left.abs() > ROUNDING * weight.abs() { left } else { 0.0 };
    }
}

/// The variable with the finest dial, or none. Of those, the one that starts farthest from its bounds
/// and is not searched in its logarithm, as the bounds of a dependent one are harder to keep.
fn pivot(row: &[f64], spec: &Spec) -> Option<usize> {
    let notch = |j: &usize| row[*j].abs() * spec.dial_step(*j);
    let present = (0..row.len()).filter(|&j| row[j] != 0.0);
    let finest = present.clone().map(|j| notch(&j)).fold(f64::INFINITY, f64::min);
    let fine = present.filter(|j| notch(j) <= finest * (1.0 + ROUNDING));
    let largest = fine.clone().map(|j| row[j].abs()).fold(0.0, f64::max);
    let merit = |&j: &usize| {
        let room = (spec.start[j] - spec.lower[j]).min(spec.upper[j] - spec.start[j]);
        (!spec.is_logarithmic(j), (row[j].abs() * room).abs().to_bits())
    };
    fine.filter(|&j| row[j].abs() >= PIVOT_THRESHOLD * largest).max_by_key(merit)
}
