//! A dual active-set method. As in Lawson and Hanson's non-negative least squares, multipliers
//! stay non-negative while the concave dual rises from one face's maximum to the next.

use super::face::{Dual, Face};
use super::rows::{UnitRows, rounding};
use crate::subproblem::kernel::{dot, zero};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Membership {
    Outside,
    Working,
    /// It entered and left without moving anything: its violation is rounding, and would cycle.
    Refused,
}

#[derive(Clone, Debug, Default)]
pub struct Search<F> {
    face: F,
    membership: Vec<Membership>,
    pub u: Vec<f64>,
    pub lambda: Vec<f64>,
    /// The face's multipliers, or its ray.
    target: Vec<f64>,
}

impl<F: Face> Search<F> {
    pub fn start(&mut self, rows: UnitRows, warm: &[f64]) {
        let (dimension, count) = (rows.balls.dimension(), rows.balls.count());
        self.face.reset(dimension, count);
        self.membership.clear();
        self.membership.resize(count, Membership::Outside);
        zero(&mut self.u, dimension);
        zero(&mut self.lambda, count);
        zero(&mut self.target, count);
        for (i, (warm, scale)) in warm.iter().zip(rows.scales).enumerate() {
            if *warm > 0.0 && (warm / scale).is_finite() {
                self.lambda[i] = warm / scale;
                self.admit(i);
            }
        }
    }

    /// False if the rows have no common point.
    pub fn run(&mut self, rows: UnitRows, q: &[f64]) -> bool {
        for membership in self.membership.iter_mut().filter(|m| **m == Membership::Refused) {
            *membership = Membership::Outside;
        }
        let mut entering = None;
        for _ in 0..10 * (self.u.len() + self.lambda.len()) + 50 {
            let dual = self.face.solve(rows, q, &mut self.target);
            if let Some((step, leaving)) = self.first_to_reach_zero(dual) {
                self.advance(dual, step);
                self.release(leaving, step == 0.0 && entering == Some(leaving));
            } else if dual == Dual::Ray {
                return false;
            } else {
                self.face.rows().for_each(|i| self.lambda[i] = self.target[i]);
                self.face.primal(rows, q, &mut self.u);
                entering = self.most_violated(rows);
                let Some(row) = entering else { break };
                self.admit(row);
            }
        }
        true
    }

    /// The optimum lies on boundaries, give or take rounding. Moves those inward until it is inside
    /// every row. False if that fails.
    pub fn move_inside(&mut self, mut rows: UnitRows, q: &[f64]) -> bool {
        const ATTEMPTS: usize = 6;
        for attempt in 0..=ATTEMPTS {
            let excess = rows.excess(&self.u);
            if excess <= 0.0 {
                return true;
            }
            rows.margin = 4.0 * (rows.margin + excess.max(rounding(&self.u)));
            let last = (self.u.clone(), self.lambda.clone());
            if attempt == ATTEMPTS || !self.run(rows, q) {
                (self.u, self.lambda) = last;
                break;
            }
        }
        false
    }

    /// The ratio test: how far the multipliers can go toward the target, and which one stops them.
    fn first_to_reach_zero(&self, dual: Dual) -> Option<(f64, usize)> {
        let falling = self.face.rows().filter(|&i| self.target[i] < 0.0);
        let steps = falling.map(|i| (self.lambda[i] / -self.change(dual, i), i));
        steps.min_by(|left, right| left.0.total_cmp(&right.0))
    }

    fn change(&self, dual: Dual, i: usize) -> f64 {
        match dual {
            Dual::Point => self.target[i] - self.lambda[i],
            Dual::Ray => self.target[i],
        }
    }

    fn advance(&mut self, dual: Dual, step: f64) {
        for i in self.face.rows() {
            self.lambda[i] = (self.lambda[i] + step * self.change(dual, i)).max(0.0);
        }
    }

    fn most_violated(&self, rows: UnitRows) -> Option<usize> {
        let mut worst = (rounding(&self.u) - rows.margin, None);
        let square = dot(&self.u, &self.u);
        for (i, (&scale, &membership)) in rows.scales.iter().zip(&self.membership).enumerate() {
            if membership == Membership::Outside && scale > 0.0 {
                let distance = rows.balls.value(i, &self.u, square) * scale;
                if distance > worst.0 {
                    worst = (distance, Some(i));
                }
            }
        }
        worst.1
    }

    fn admit(&mut self, row: usize) {
        self.membership[row] = Membership::Working;
        self.face.insert(row);
    }

    fn release(&mut self, row: usize, refuse: bool) {
        self.membership[row] = if refuse { Membership::Refused } else { Membership::Outside };
        self.lambda[row] = 0.0;
        self.face.remove(row);
    }
}
