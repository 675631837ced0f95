//! A dual active-set method. As in Lawson and Hanson's non-negative least squares, multipliers
//! stay non-negative while the concave dual rises from one face's maximum to the next.

use super::face::{Dual, Face};
use super::rows::{UnitRows, rounding};
use crate::subproblem::kernel::{dot, zero};

/// Looking for violated rows costs more than adding one, so a block of them enters at a time. It
/// begins at this size, and is then twice as large as what stayed of the one before.
const FIRST_BLOCK: usize = 4;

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
    /// How far u was outside each row, when that was last among the worst.
    distances: Vec<f64>,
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
        zero(&mut self.distances, count);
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
        // The rows that entered last, until the multipliers next move.
        let mut entered = Vec::new();
        let mut block = if F::ENTERS_IN_BLOCKS { FIRST_BLOCK } else { 1 };
        for _ in 0..10 * (self.u.len() + self.lambda.len()) + 50 {
            let dual = self.face.solve(rows, q, &mut self.target);
            if F::ENTERS_IN_BLOCKS && entered.len() > 1 && self.thin_out(&mut entered, dual) {
                block = 2 * entered.len();
            } else if let Some((step, leaving)) = self.first_to_reach_zero(dual) {
                self.advance(dual, step);
                self.release(leaving, step == 0.0 && entered == [leaving]);
                entered.retain(|_| step == 0.0 || !F::ENTERS_IN_BLOCKS);
            } else if dual == Dual::Ray {
                return false;
            } else {
                self.face.rows().for_each(|i| self.lambda[i] = self.target[i]);
                self.face.primal(rows, q, &mut self.u);
                self.find_most_violated(rows, block, &mut entered);
                if entered.is_empty() {
                    break;
                }
                entered.iter().for_each(|&row| self.admit(row));
                block = if F::ENTERS_IN_BLOCKS { 2 * entered.len() } else { 1 };
            }
        }
        true
    }

    /// Releases the rows of a block that would get negative multipliers, or half of it if the face has
    /// no maximum. One row always stays, so the dual still rises. False if all can stay.
    fn thin_out(&mut self, entered: &mut Vec<usize>, dual: Dual) -> bool {
        let count = entered.len();
        for k in (0..count).rev() {
            let row = entered[k];
            let must_leave =
                if dual == Dual::Ray { k >= count / 2 } else { self.target[row] < 0.0 };
            if must_leave && entered.len() > 1 {
                self.release(entered.remove(k), false);
            }
        }
        entered.len() < count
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

    /// Lists up to `count` violated rows, the worst first.
    fn find_most_violated(&mut self, rows: UnitRows, count: usize, worst: &mut Vec<usize>) {
        let (mut least, square) = (rounding(&self.u) - rows.margin, dot(&self.u, &self.u));
        worst.clear();
        for (i, (&scale, &membership)) in rows.scales.iter().zip(&self.membership).enumerate() {
            if membership != Membership::Outside || scale <= 0.0 {
                continue;
            }
            let distance = rows.balls.value(i, &self.u, square) * scale;
            if distance > least {
                self.distances[i] = distance;
                worst.insert(worst.partition_point(|&k| self.distances[k] >= distance), i);
                worst.truncate(count);
                least = worst.get(count - 1).map_or(least, |&k| self.distances[k]);
            }
        }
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
