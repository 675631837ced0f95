//! The directions that span the moves from the iterate, given the limits that are active there:
//! those along all of them, and one edge off each (Lewis and Torczon, 2000).

use super::models::Models;
use super::tuning::*;
use crate::problem::{Matrix, SortByValue, Vector};
use crate::safety::State;

#[derive(Clone, Debug)]
pub struct Direction {
    pub step: Vector,
    /// The variable that it is for. The others move to keep the limits.
    pub variable: usize,
    /// If it is an edge: the limit's normal, and the distance to the limit in those terms.
    pub limit: Option<(Vector, f64)>,
}

impl Direction {
    pub fn is_one_sided(&self) -> bool {
        self.limit.is_some()
    }

    /// How many steps backward its limit lies.
    pub fn room_behind(&self) -> f64 {
        self.limit
            .as_ref()
            .map_or(f64::INFINITY, |(normal, distance)| distance / normal.dot(&self.step).abs())
    }
}

/// An edge along which the objective surely rises, so that its limit holds the iterate.
#[derive(Clone, Debug)]
pub struct HeldEdge {
    pub step: Vector,
    /// How many of those steps lie between the iterate and the limit, and the rise over one.
    pub distance: f64,
    pub rise: f64,
}

#[derive(Clone, Debug)]
pub struct Directions {
    /// Still to be measured, the first at the end.
    pub open: Vec<Direction>,
    pub held: Vec<HeldEdge>,
    /// The objective's 1, then the multipliers of the constraints that hold.
    pub multipliers: Vector,
    /// Leads away from every active constraint.
    inward: Vector,
}

/// A constraint or a bound, in the variables' own scales.
struct Limit {
    constraint: Option<usize>,
    /// Of unit length, outward.
    normal: Vector,
    distance: f64,
    is_binding: bool,
}

impl Directions {
    pub fn new(models: &Models, state: &State) -> Option<Self> {
        let (size, scales) = (state.dimension(), models.scaling.own(state));
        let (limits, pivots) = independent(active_limits(&scales, models, state));
        let free: Vec<usize> = (0..size).filter(|j| !pivots.contains(j)).collect();
        let row = |k: usize, j: usize| match limits.get(k) {
            Some(limit) => -limit.normal[j],
            None => f64::from(free[k - limits.len()] == j),
        };
        let mut columns = Matrix::identity(size, size);
        Matrix::from_fn(size, size, row).lu().solve_mut(&mut columns).then_some(())?;
        let step = |k: usize| {
            let column = columns.column(k);
            let tidy = column.map(|entry| if entry.abs() > LEAST_LENGTH { entry } else { 0.0 });
            tidy.component_mul(&scales)
        };
        let first = |k: usize, variable: usize| {
            let step = CHECK_LENGTH / columns.column(k).amax() * step(k);
            let limit =
                limits.get(k).map(|limit| (limit.normal.component_div(&scales), limit.distance));
            Direction { step, variable, limit }
        };

        let multipliers = Vector::from_fn(models.multipliers.len(), |i, _| f64::from(i == 0));
        let mut found =
            Self { open: Vec::new(), held: Vec::new(), multipliers, inward: Vector::zeros(size) };
        let errors = models.gradients.errors(&models.multipliers);
        for (k, limit) in limits.iter().enumerate() {
            let edge = step(k);
            let rise = models.gradients.best.column(0).dot(&edge);
            let error: f64 = edge
                .iter()
                .zip(&errors)
                .filter(|(p, _)| **p != 0.0)
                .map(|(p, e)| p.abs() * e)
                .sum();
            if limit.constraint.is_some() {
                found.inward += &edge;
            }
            if let Some(i) = limit.constraint.filter(|_| rise > error) {
                found.multipliers[i] = rise / -models.gradients.best.column(i).dot(&edge);
            }
            if rise > SURELY_HELD * error {
                found.held.push(HeldEdge { step: edge, distance: limit.distance, rise });
            } else {
                found.open.push(first(k, pivots[k]));
            }
        }
        found.open.extend((limits.len()..).zip(free.clone()).map(|(k, j)| first(k, j)));
        Some(found)
    }

    /// The end of `step`, moved inward by as little as makes it safe. None if that would be more
    /// than a small correction.
    pub fn place(&self, step: &Vector, models: &Models, state: &State) -> Option<Vector> {
        let (x, length) = (&state.iterate.x, |step: &Vector| models.scaling.scaled(step).amax());
        let (most, mut shift) = (MOST_CORRECTION * length(step) / length(&self.inward), 0.0);
        for _ in 0..CORRECTIONS {
            let wanted = x + step + shift * &self.inward;
            let point = state.bounds.clamp(&wanted);
            let is_whole = length(&(&wanted - &point)) <= LEAST_CONJUGATE_SHARE * length(step);
            if !is_whole || shift > most || point == *x || point.metric_distance(x) > state.reach {
                return None;
            }
            let segments = models.segments_to(&point, state);
            let needed = |i: usize| {
                let spared =
                    (1.0 - PROBE_SLACK_SHARE) * -state.iterate.f[i] + segments[i].along.rounding;
                let excess = segments[i].range(1.0)[1] + spared;
                let relief = -models.gradients.best.column(i).dot(&self.inward);
                if excess <= 0.0 {
                    0.0
                } else if relief > 0.0 {
                    excess / relief
                } else {
                    f64::INFINITY
                }
            };
            match state.constraints().map(needed).fold(0.0, f64::max) {
                0.0 => return Some(point),
                more if more.is_finite() => shift += 2.0 * more,
                _ => return None,
            }
        }
        None
    }
}

/// The binding ones first, and among those the bounds, which are exact.
fn active_limits(scales: &Vector, models: &Models, state: &State) -> Vec<Limit> {
    let lagrangian = &models.gradients.best * &models.multipliers;
    let bound = |(j, sign, value): (usize, f64, f64)| {
        let distance = -value / scales[j];
        (distance <= 2.0 * CHECK_LENGTH).then(|| Limit {
            constraint: None,
            normal: Vector::from_fn(scales.len(), |k, _| if k == j { sign } else { 0.0 }),
            distance,
            is_binding: sign * lagrangian[j] < 0.0,
        })
    };
    let own_slopes = models.own_slopes(state);
    let constraint = |i: usize| {
        let normal = models.gradients.best.column(i).component_mul(scales);
        let slack = -state.iterate.f[i] - REACHED * Models::least_slack(i, own_slopes[i], state);
        let (distance, is_binding) = (slack.max(0.0) / normal.norm(), models.multipliers[i] > 0.0);
        let normal = normal.try_normalize(0.0)?;
        (distance <= 2.0 * CHECK_LENGTH).then_some(Limit {
            constraint: Some(i),
            normal,
            distance,
            is_binding,
        })
    };
    let bounds = state.bounds.sides(&state.iterate.x).filter_map(bound);
    let mut limits: Vec<Limit> = bounds.chain(state.constraints().filter_map(constraint)).collect();
    limits.sort_by_value(|limit| f64::from(!limit.is_binding));
    limits
}

/// Those whose normals are independent of the ones before, by Gaussian elimination, and its pivots.
fn independent(mut limits: Vec<Limit>) -> (Vec<Limit>, Vec<usize>) {
    let mut reduced: Vec<(usize, Vector)> = Vec::new();
    limits.retain(|limit| {
        let mut row = limit.normal.clone();
        reduced.iter().for_each(|(j, earlier)| row.axpy(-row[*j] / earlier[*j], earlier, 1.0));
        let is_independent = row.amax() > DEPENDENT;
        reduced.extend(is_independent.then(|| (row.iamax(), row)));
        is_independent
    });
    (limits, reduced.into_iter().map(|(pivot, _)| pivot).collect())
}
