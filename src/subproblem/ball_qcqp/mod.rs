//! Minimize |u + q|²/2 subject to `aᵢ·u + wᵢ|u|² + cᵢ <= 0`: project -q on an intersection of balls.
//!
//! A dual active-set method. As in Lawson and Hanson's non-negative least squares, multipliers
//! stay non-negative while the concave dual rises from one face's maximum to the next.

mod face;
mod rows;

use face::{Dual, Face};
pub use rows::Balls;
use rows::UnitRows;

use super::kernel::{dot, norm, zero};
use crate::problem::Vector;

/// The balls have no common point. Never the case when every c <= 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

/// The solver's working memory. It carries nothing from one solve to the next but its capacity.
#[derive(Clone, Debug, Default)]
pub struct BallQcqp {
    scales: Vec<f64>,
    search: Search,
}

impl BallQcqp {
    /// Returns u. `multipliers` is a warm start going in (any length), and the dual solution after.
    ///
    /// If every c <= 0, u satisfies every row with room for the rounding of its evaluation. Where
    /// the balls share no interior point that may leave only u = 0.
    pub fn solve(
        &mut self,
        balls: &Balls,
        q: &Vector,
        multipliers: &mut Vec<f64>,
    ) -> Result<Vector, Infeasible> {
        multipliers.resize(balls.count(), 0.0);
        let origin_is_feasible = (0..balls.count()).all(|i| balls.row(i).2 <= 0.0);
        let mut u = Vector::zeros(balls.dimension());
        if !self.rescale(balls) {
            multipliers.fill(0.0);
            return if origin_is_feasible { Ok(u) } else { Err(Infeasible) };
        }
        let mut rows = UnitRows { balls, scales: &self.scales, margin: 0.0 };
        let search = &mut self.search;
        search.start(rows, multipliers);
        if !search.run(rows, q.as_slice()) && !origin_is_feasible {
            multipliers.fill(0.0);
            return Err(Infeasible);
        }

        // The optimum lies on boundaries, give or take rounding. Move those inward until it is in.
        const ATTEMPTS: usize = 6;
        for attempt in 0..=ATTEMPTS {
            u.copy_from_slice(&search.u);
            for (i, multiplier) in multipliers.iter_mut().enumerate() {
                *multiplier = search.lambda[i] * rows.scales[i];
            }
            let excess = excess(rows, u.as_slice());
            if excess <= 0.0 {
                return Ok(u);
            }
            rows.margin = 4.0 * (rows.margin + excess.max(rounding(u.as_slice())));
            if attempt == ATTEMPTS || !search.run(rows, q.as_slice()) {
                break;
            }
        }
        Ok(if origin_is_feasible { shrink(rows, u) } else { u })
    }

    /// False if some row is empty or a single point.
    fn rescale(&mut self, balls: &Balls) -> bool {
        zero(&mut self.scales, balls.count());
        self.scales.iter_mut().enumerate().all(|(i, scale)| {
            let (a, w, c) = balls.row(i);
            let squared_slope = dot(a, a) - 4.0 * w * c;
            *scale = if squared_slope > 0.0 { squared_slope.sqrt().recip() } else { 0.0 };
            let always_holds = w == 0.0 && c <= 0.0;
            squared_slope > 0.0 || always_holds
        })
    }
}

/// A bound on the rounding error of a unit row near its boundary.
fn rounding(u: &[f64]) -> f64 {
    (u.len() + 8) as f64 * f64::EPSILON * norm(u)
}

/// How far `u` may be outside the original rows, rounding included.
fn excess(rows: UnitRows, u: &[f64]) -> f64 {
    let distances = rows.balls.values(u).zip(rows.scales).filter(|(_, scale)| **scale > 0.0);
    let worst = distances.map(|(value, scale)| value * scale).fold(f64::NEG_INFINITY, f64::max);
    if u.iter().all(|u| u.is_finite()) { worst + rounding(u) } else { f64::INFINITY }
}

/// The last resort: retreats toward 0, which every row contains.
fn shrink(rows: UnitRows, u: Vector) -> Vector {
    let cuts = (-48..0).map(|exponent| 1.0 - libm::ldexp(1.0, exponent));
    let halvings = (2..48).map(|exponent| libm::ldexp(1.0, -exponent));
    let mut candidates = cuts.chain(halvings).map(|t| t * &u);
    candidates.find(|u| excess(rows, u.as_slice()) <= 0.0).unwrap_or_else(|| Vector::zeros(u.len()))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Membership {
    Outside,
    Working,
    /// It entered and left without moving anything: its violation is rounding, and would cycle.
    Refused,
}

#[derive(Clone, Debug, Default)]
struct Search {
    face: Face,
    membership: Vec<Membership>,
    u: Vec<f64>,
    lambda: Vec<f64>,
    /// The face's multipliers, or its ray.
    target: Vec<f64>,
}

impl Search {
    /// Every allocation happens here.
    fn start(&mut self, rows: UnitRows, warm: &[f64]) {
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
    fn run(&mut self, rows: UnitRows, q: &[f64]) -> bool {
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
                self.face.primal(rows, &mut self.u);
                entering = self.most_violated(rows);
                let Some(row) = entering else { break };
                self.admit(row);
            }
        }
        true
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
        for (i, value) in rows.balls.values(&self.u).enumerate() {
            let (scale, outside) = (rows.scales[i], self.membership[i] == Membership::Outside);
            if outside && scale > 0.0 && value * scale > worst.0 {
                worst = (value * scale, Some(i));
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
