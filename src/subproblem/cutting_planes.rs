//! Minimize z'Hz + 2g'z over a convex set that is known only by the planes that cut a point off.
//!
//! Goldfarb and Idnani's dual method takes rows one at a time, and needs no list of them. So a
//! 1-norm costs no slack variables, and a spectral norm no semidefinite solver.

use super::Metric;
use super::basis::Basis;
use super::kernel::{add_scaled, dot, norm};
use crate::problem::{Matrix, Vector};

/// Why there is no minimum to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// No point of the set has a value below the ceiling.
    Infeasible,
    /// Rounding or the limit on rounds came first.
    Undecided,
}

/// Where constraints report how they fare at the current point.
pub struct Cuts {
    /// Gradients, each with the amount by which its constraint must fall.
    found: Vec<(Vector, f64)>,
    tolerance: f64,
}

impl Cuts {
    /// Asks for `value` <= 0, of a convex function whose terms have about the size `scale`.
    /// The tolerance lies inside the set, so a returned point meets this as it was computed.
    pub fn require(&mut self, value: f64, scale: f64, gradient: impl FnOnce() -> Vector) {
        let margin = self.tolerance * scale;
        if value > -margin || value.is_nan() {
            self.add(value + 2.0 * margin, gradient());
        }
    }

    /// A cut with no margin, for a constraint that may leave no interior.
    pub fn add(&mut self, excess: f64, gradient: Vector) {
        self.found.push((gradient, excess));
    }

    /// How many times the tolerance has grown.
    pub fn impatience(&self) -> f64 {
        self.tolerance / FIRST_TOLERANCE
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }
}

const FIRST_TOLERANCE: f64 = 1e-8;
const LAST_TOLERANCE: f64 = 1e-3;
/// Cuts close in on a curved boundary slowly, so after this many rounds the tolerance grows.
const PATIENT_ROUNDS: usize = 100;
const TOLERANCE_GROWTH: f64 = 1.03;
const MOST_ROUNDS: usize = 5000;
/// A unit normal this near the span of others depends on them.
const DEPENDENT: f64 = 1e-11;

/// `hessian` must be positive definite. Values only rise, so a `ceiling` ends a hopeless solve early.
pub fn minimize_with_cuts(
    hessian: Matrix,
    gradient: &Vector,
    ceiling: f64,
    mut separate: impl FnMut(&Vector, &mut Cuts),
) -> Result<Vector, Unsolved> {
    // With H = LL' and x = L'z + L⁻¹g, this is the search for the shortest x.
    let metric = Metric::new(&hessian).ok_or(Unsolved::Undecided)?;
    let shift = metric.gradient(gradient.as_slice());
    let longest_squared = ceiling + shift.norm_squared();
    let mut shortest = Shortest::new(gradient.len());
    let mut cuts = Cuts { found: Vec::new(), tolerance: FIRST_TOLERANCE };

    for round in 0..MOST_ROUNDS {
        let z = metric.step(&(&shortest.x - &shift));
        if !z.iter().all(|z| z.is_finite()) {
            break;
        }
        separate(&z, &mut cuts);
        if cuts.is_empty() {
            return Ok(z);
        }
        for (gradient, excess) in cuts.found.drain(..) {
            shortest.offer(metric.gradient(gradient.as_slice()), excess)?;
        }
        shortest.settle(longest_squared)?;
        if round >= PATIENT_ROUNDS {
            cuts.tolerance = LAST_TOLERANCE.min(cuts.tolerance * TOLERANCE_GROWTH);
        }
    }
    Err(Unsolved::Undecided)
}

/// `normal`·x <= `bound`, with a normal of length 1.
struct Plane {
    normal: Vector,
    bound: f64,
    /// An excess that can be left to the cuts of a later round.
    negligible: f64,
}

impl Plane {
    fn excess(&self, x: &Vector) -> f64 {
        dot(self.normal.as_slice(), x.as_slice()) - self.bound
    }
}

/// The shortest x behind some planes.
struct Shortest {
    x: Vector,
    /// The planes that x rests on, with their multipliers, in the order of the basis.
    active: Vec<(Plane, f64)>,
    basis: Basis,
    /// The newest of the other planes, oldest first.
    waiting: Vec<Plane>,
}

impl Shortest {
    fn new(dimension: usize) -> Self {
        let mut basis = Basis::default();
        basis.reset(dimension, dimension);
        Self { x: Vector::zeros(dimension), active: Vec::new(), basis, waiting: Vec::new() }
    }

    fn offer(&mut self, gradient: Vector, excess: f64) -> Result<(), Unsolved> {
        let length = norm(gradient.as_slice());
        if !(length + excess).is_finite() {
            return Err(Unsolved::Undecided);
        }
        if length == 0.0 {
            return Err(Unsolved::Infeasible);
        }
        let (normal, excess) = (gradient / length, excess / length);
        let bound = normal.dot(&self.x) - excess;
        self.waiting.push(Plane { normal, bound, negligible: 0.1 * excess });
        Ok(())
    }

    /// Takes in the waiting planes that x is beyond, the farthest first.
    fn settle(&mut self, longest_squared: f64) -> Result<(), Unsolved> {
        for _ in 0..self.waiting.len() {
            let farthest = (self.waiting.iter().enumerate())
                .map(|(k, plane)| (plane.excess(&self.x), plane.negligible, k))
                .filter(|(excess, negligible, _)| excess > negligible)
                .max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, _, k)) = farthest else { break };
            let plane = self.waiting.remove(k);
            self.enter(plane)?;
            if self.x.norm_squared() > longest_squared {
                return Err(Unsolved::Infeasible);
            }
        }
        let surplus = self.waiting.len().saturating_sub(2 * self.x.len() + 20);
        self.waiting.drain(..surplus);
        Ok(())
    }

    /// Moves x onto a plane, letting go of each active one whose multiplier falls to 0 on the way.
    fn enter(&mut self, plane: Plane) -> Result<(), Unsolved> {
        let (mut multiplier, mut rates) = (0.0, Vec::new());
        loop {
            let mut direction = plane.normal.clone();
            self.basis.split(direction.as_mut_slice(), &mut rates);
            self.basis.solve(&mut rates);
            let length = norm(direction.as_slice());
            let can_move = length > DEPENDENT;
            let full =
                if can_move { plane.excess(&self.x) / (length * length) } else { f64::INFINITY };
            let leaving = (self.active.iter().zip(&rates).enumerate())
                .filter(|(_, (_, rate))| **rate > DEPENDENT)
                .map(|(k, ((_, multiplier), rate))| (multiplier / rate, k))
                .filter(|(step, _)| *step < full)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let step = leaving.map_or(full, |(step, _)| step);
            if !step.is_finite() {
                return Err(Unsolved::Infeasible);
            }
            if can_move {
                add_scaled(self.x.as_mut_slice(), -step, direction.as_slice());
            }
            for ((_, multiplier), rate) in self.active.iter_mut().zip(&rates) {
                *multiplier = (*multiplier - step * rate).max(0.0);
            }
            multiplier += step;
            let Some((_, k)) = leaving else { break };
            self.basis.remove(k);
            self.waiting.push(self.active.remove(k).0);
        }
        if self.basis.push(plane.normal.clone().as_mut_slice(), 0.0, &mut rates) {
            self.active.push((plane, multiplier));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn project(target: &[f64], ceiling: f64, radius: f64) -> Result<Vector, Unsolved> {
        let (n, gradient) = (target.len(), -Vector::from_column_slice(target));
        minimize_with_cuts(Matrix::identity(n, n), &gradient, ceiling, |z, cuts| {
            cuts.require(z.lp_norm(1) - radius, 1.0, || z.map(f64::signum));
        })
    }

    #[test]
    fn a_projection_on_a_diamond_is_soft_thresholding() {
        let z = project(&[3.0, -2.0, 0.5, 0.1, -0.9], f64::INFINITY, 3.0).unwrap();
        assert!((&z - Vector::from_vec(vec![2.0, -1.0, 0.0, 0.0, 0.0])).amax() < 1e-7, "{z}");
        assert!(z.lp_norm(1) <= 3.0);
    }

    #[test]
    fn an_empty_set_and_a_low_ceiling_are_infeasible() {
        assert_eq!(project(&[3.0, -2.0], f64::INFINITY, -1.0), Err(Unsolved::Infeasible));
        // The minimum is 5 - 16.
        assert_eq!(project(&[3.0, -2.0], -11.1, 3.0), Err(Unsolved::Infeasible));
        assert!(project(&[3.0, -2.0], -10.9, 3.0).is_ok());
    }
}
