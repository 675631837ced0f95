//! The known inequalities, and the bounds of the variables that equalities have eliminated. Methods
//! see them as constraints whose constants are proved, and the gate checks each point against them.

use std::sync::Arc;

use super::Transform;
use crate::language::{Enclosure, Known, Model, Side};
use crate::problem::wording::rounded;
use crate::problem::{Error, Matrix, Vector};
use crate::subproblem::{Balls, Metric};

/// The start lies on a limit within this many of its roundings, to either side.
const START_ROUNDINGS: f64 = 8.0;
/// It has no room for probes within so many lengths of one.
const CRAMPED: f64 = 1e-9;
/// Equalities have made a row constant if they leave no more than this share of its slope.
const CANCELLED: f64 = 1e-12;
/// A way inward that needs a longer step than this, per unit of room gained, is rounding.
const NARROWEST_CORNER: f64 = 1e6;

#[derive(Clone, Debug)]
pub struct KnownRows {
    /// In the user's variables, and in the methods'. The objective of both is 0.
    written: Model,
    reduced: Arc<Model>,
    /// If the start lies on some: a step off all of those, of at most one length in each variable.
    pub inward: Option<Vector>,
}

impl KnownRows {
    /// None if there are no rows.
    pub(super) fn new(known: &Known, transform: &Transform) -> Result<Option<Self>, Error> {
        let (spec, start) = (&transform.spec, transform.reduce(&transform.spec.start));
        let all = known.inequalities(sides(transform));
        let at_start = all.enclose_roughly(&spec.start, &spec.start);
        for (k, value) in all.evaluate(&spec.start)?.constraints.into_iter().enumerate() {
            let (name, proof) = (&all.spec().constraint_names[k], &at_start[k + 1]);
            let terms: f64 = proof
                .gradient
                .iter()
                .map(|(j, slope)| slope.magnitude() * spec.start[*j].abs())
                .sum();
            let rounding = START_ROUNDINGS * (proof.rounding + f64::EPSILON * terms);
            if value.is_nan() || value > if rounding.is_finite() { rounding } else { 0.0 } {
                let amount = if value.is_nan() {
                    ", which has no value there".into()
                } else {
                    format!(" by {}", rounded(value))
                };
                return Err(Error::new(format!(
                    "The start breaks the known constraint \"{name}\"{amount}. Choose a start that keeps it."
                )));
            }
        }
        let reduced =
            transform.substitute(&all).enclose_roughly(start.as_slice(), start.as_slice());
        let varies = |(after, before): (&Enclosure, &Enclosure)| {
            after.smoothness != 0.0 || after.lipschitz > CANCELLED * before.lipschitz
        };
        let keeps: Vec<bool> = reduced.iter().zip(&at_start).skip(1).map(varies).collect();
        if !keeps.contains(&true) || start.is_empty() {
            return Ok(None);
        }
        let written = all.retaining(&keeps);
        let mut rows = Self { reduced: transform.substitute(&written), written, inward: None };
        rows.inward = rows.way_inward(&start, transform)?;
        Ok(Some(rows))
    }

    pub fn count(&self) -> usize {
        self.written.spec().constraint_names.len()
    }

    pub fn name(&self, row: usize) -> &str {
        &self.written.spec().constraint_names[row]
    }

    /// A column for each row.
    pub fn gradients(&self, x: &Vector) -> Matrix {
        let all: Vec<usize> = (1..=self.count()).collect();
        self.reduced.gradients_of(&all, x.as_slice()).to_columns(x.len())
    }

    /// For each row, bounds over the smallest box that holds both corners.
    pub fn enclose(&self, corner: &Vector, opposite: &Vector) -> Vec<Enclosure> {
        let (lower, upper) = (corner.inf(opposite), corner.sup(opposite));
        self.reduced.enclose(lower.as_slice(), upper.as_slice()).split_off(1)
    }

    /// The shortest step that gains a unit of distance from each limit that the start lies on.
    fn way_inward(&self, start: &Vector, transform: &Transform) -> Result<Option<Vector>, Error> {
        let (lengths, gradients) = (transform.lengths(), self.gradients(start));
        let values = self.written.evaluate(&transform.spec.start)?.constraints;
        let (mut walls, mut names) = (Balls::new(start.len()), Vec::new());
        for (k, value) in values.into_iter().enumerate() {
            let normal = gradients.column(k).component_mul(&lengths);
            if value >= 0.0 || normal.norm().is_finite() && -value <= CRAMPED * normal.norm() {
                walls.push(normal.try_normalize(0.0).unwrap_or(normal).as_slice(), 0.0, 1.0);
                names.push(format!("\"{}\"", self.name(k)));
            }
        }
        if names.is_empty() {
            return Ok(None);
        }
        let bounds = transform.bounds();
        for (j, sign, _) in
            bounds.sides(start).filter(|(j, _, value)| -value <= CRAMPED * lengths[*j])
        {
            walls.push_side((j, sign, 0.0));
        }
        let shortest = Metric::identity(start.len()).minimize(&vec![0.0; start.len()], &walls);
        match shortest
            .map(|(step, _)| step)
            .filter(|step| (0.5..NARROWEST_CORNER).contains(&step.norm()))
        {
            Some(step) => Ok(Some(step.component_mul(&lengths) / step.amax())),
            None => {
                names.truncate(5);
                Err(Error::new(format!(
                    "The start has no room to move within the known constraints {}. If they mean \
                     an equality, write that. Otherwise start farther inside.",
                    names.join(", ")
                )))
            }
        }
    }
}

fn sides(transform: &Transform) -> Vec<Side> {
    let spec = &transform.spec;
    let both = |j: usize| [(j, -1.0, spec.lower[j], ">="), (j, 1.0, spec.upper[j], "<=")];
    let all = transform.dependents.iter().flat_map(|dependent| both(dependent.variable));
    let side = |(variable, sign, side, relation): (usize, f64, f64, &str)| {
        let name = || format!("{} {relation} {side}", spec.variable_label(variable));
        side.is_finite().then(|| Side { variable, sign, side, name: name() })
    };
    all.filter_map(side).collect()
}

impl Transform {
    /// Each known row at `x`, computed as the user would from the point asked for. The start counts
    /// as keeping those that it misses by rounding.
    pub fn known_values(&self, x: &Vector) -> Vec<f64> {
        let Some(known) = self.known.as_ref().filter(|_| !cfg!(compact)) else { return Vec::new() };
        let (full, mut values) = (self.expand_unclamped(x), vec![0.0; 1 + known.count()]);
        known.written.evaluate_into(&full, &mut Vec::new(), &mut values);
        let most = if full == self.spec.start { 0.0 } else { f64::INFINITY };
        values[1..].iter().map(|value| value.min(most)).collect()
    }

    pub fn keeps_known(&self, x: &Vector) -> bool {
        self.known_values(x).iter().all(|value| *value <= 0.0)
    }
}
