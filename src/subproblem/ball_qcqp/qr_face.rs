//! A face through a QR factorization, which copes with any rows.
//!
//! Two spheres meet in a plane. So one row, the pivot p, stays a sphere, and every other row i is
//! replaced by the plane "row i minus θᵢ times row p", with θᵢ = wᵢ / wₚ. What remains is to
//! project a point on a sphere within the planes' intersection.

use super::face::{Dual, Face};
use super::rows::UnitRows;
use crate::subproblem::basis::Basis;
use crate::subproblem::kernel::{add_scaled, dot, norm, zero};

/// A plane this near to the span of the others is taken to lie in it.
const DEPENDENCE: f64 = 1e-13;
/// A new pivot means a new factorization, so θ may grow to this before the pivot changes.
const LARGEST_THETA: f64 = 16.0;

#[derive(Clone, Debug, Default)]
pub struct QrFace {
    pivot: Option<usize>,
    /// The other rows. The first `basis.len()` of them are factorized.
    planes: Vec<usize>,
    basis: Basis,
    /// The point of the planes nearest to 0, and its coordinates in the basis.
    u0: Vec<f64>,
    u0_along: Vec<f64>,
    /// The pivot's `a`, and `q`, each split by the basis.
    a_rest: Vec<f64>,
    a_along: Vec<f64>,
    q_rest: Vec<f64>,
    q_along: Vec<f64>,
    /// The pivot's multiplier when the other rows are planes, and ρ = 1 + 2wν.
    nu: f64,
    rho: f64,
    column: Vec<f64>,
    along: Vec<f64>,
}

impl Face for QrFace {
    const ENTERS_IN_BLOCKS: bool = false;

    fn reset(&mut self, dimension: usize, rows: usize) {
        self.pivot = None;
        self.planes.clear();
        self.planes.reserve(rows);
        self.basis.reset(dimension, rows);
        for vector in [&mut self.u0, &mut self.a_rest, &mut self.q_rest, &mut self.column] {
            zero(vector, dimension);
        }
        for along in [&mut self.u0_along, &mut self.a_along, &mut self.q_along, &mut self.along] {
            zero(along, dimension);
        }
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        self.planes.iter().copied().chain(self.pivot)
    }

    fn insert(&mut self, row: usize) {
        self.planes.push(row);
    }

    fn remove(&mut self, row: usize) {
        if let Some(position) = self.planes.iter().position(|&plane| plane == row) {
            self.planes.remove(position);
            if position < self.basis.len() {
                self.basis.remove(position);
            }
        } else {
            self.pivot = None;
            self.basis.clear();
        }
    }

    fn solve(&mut self, rows: UnitRows, q: &[f64], multipliers: &mut [f64]) -> Dual {
        self.choose_pivot(rows);
        let dual = if self.factorize(rows) { self.project(rows, q) } else { self.cancel(rows) };
        let mut left_for_pivot = self.nu;
        for (position, &i) in self.planes.iter().enumerate() {
            multipliers[i] = self.along.get(position).copied().unwrap_or(0.0);
            left_for_pivot -= self.theta(rows, i) * multipliers[i];
        }
        if let Some(pivot) = self.pivot {
            multipliers[pivot] = left_for_pivot;
        }
        dual
    }

    fn primal(&mut self, rows: UnitRows, _q: &[f64], u: &mut [f64]) {
        for ((u, q), a) in u.iter_mut().zip(&self.q_rest).zip(&self.a_rest) {
            *u = -(q + self.nu * a) / self.rho;
        }
        // q can be 1e9 times as long as u, so that sum leaves the face: return to it.
        self.basis.split(u, &mut self.along);
        add_scaled(u, 1.0, &self.u0);
        let Some(pivot) = self.pivot else { return };
        let w = rows.w(pivot);
        for (j, normal) in self.column.iter_mut().enumerate() {
            *normal = self.a_rest[j] + 2.0 * w * (u[j] - self.u0[j]);
        }
        self.basis.split(&mut self.column, &mut self.along);
        let (slope, value) = (dot(&self.column, &self.column), rows.value(pivot, u));
        let discriminant = slope * slope - 4.0 * w * slope * value;
        if discriminant > 0.0 {
            add_scaled(u, -2.0 * value / (slope + discriminant.sqrt()), &self.column);
        }
    }
}

impl QrFace {
    fn theta(&self, rows: UnitRows, i: usize) -> f64 {
        self.pivot.map_or(0.0, |pivot| rows.w(i) / rows.w(pivot))
    }

    /// The constant term of plane i.
    fn offset(&self, rows: UnitRows, i: usize) -> f64 {
        rows.c(i) - self.pivot.map_or(0.0, |pivot| self.theta(rows, i) * rows.c(pivot))
    }

    fn choose_pivot(&mut self, rows: UnitRows) {
        let curvature = |position: usize| rows.w(self.planes[position]);
        let roundest =
            (0..self.planes.len()).max_by(|&i, &j| curvature(i).total_cmp(&curvature(j)));
        let enough = self.pivot.map_or(0.0, |pivot| LARGEST_THETA * rows.w(pivot));
        if let Some(position) = roundest.filter(|&position| curvature(position) > enough) {
            let former = self.pivot.replace(self.planes.remove(position));
            self.planes.extend(former);
            self.basis.clear();
        }
    }

    /// Brings the basis up to date. False if it stops at a plane that depends on earlier ones.
    fn factorize(&mut self, rows: UnitRows) -> bool {
        while let Some(&i) = self.planes.get(self.basis.len()) {
            self.column.fill(0.0);
            rows.add_to(i, &mut self.column, 1.0);
            let tolerance = DEPENDENCE * norm(&self.column);
            if let Some(pivot) = self.pivot {
                let theta = self.theta(rows, i);
                rows.add_to(pivot, &mut self.column, -theta);
            }
            if !self.basis.push(&mut self.column, tolerance, &mut self.along) {
                return false;
            }
        }
        true
    }

    /// The combination of planes whose normals cancel, signed so that the dual does not fall.
    fn cancel(&mut self, rows: UnitRows) -> Dual {
        self.basis.solve(&mut self.along);
        self.along.push(-1.0);
        let slope: f64 =
            self.planes.iter().zip(&self.along).map(|(&i, y)| y * self.offset(rows, i)).sum();
        if slope < 0.0 {
            self.along.iter_mut().for_each(|y| *y = -*y);
        }
        self.nu = 0.0;
        Dual::Ray
    }

    /// Projects -q on the face, leaving the planes' multipliers in `along`.
    fn project(&mut self, rows: UnitRows, q: &[f64]) -> Dual {
        self.u0_along.clear();
        for position in 0..self.planes.len() {
            self.u0_along.push(-self.offset(rows, self.planes[position]));
        }
        self.basis.solve_transposed(&mut self.u0_along);
        self.u0.fill(0.0);
        self.basis.add_combination(&mut self.u0, &self.u0_along);
        self.q_rest.copy_from_slice(q);
        self.basis.split(&mut self.q_rest, &mut self.q_along);
        self.a_rest.fill(0.0);
        if let Some(pivot) = self.pivot {
            rows.add_to(pivot, &mut self.a_rest, 1.0);
        }
        self.basis.split(&mut self.a_rest, &mut self.a_along);

        let dual = self.project_on_sphere(rows);
        // Stationarity, ρu + q + νa + Bλ = 0, along the basis. A ray is its limit for large ν.
        let q_weight = if dual == Dual::Point { 1.0 } else { 0.0 };
        zero(&mut self.along, self.planes.len());
        add_scaled(&mut self.along, -self.rho, &self.u0_along);
        add_scaled(&mut self.along, -q_weight, &self.q_along);
        add_scaled(&mut self.along, -self.nu, &self.a_along);
        self.basis.solve(&mut self.along);
        dual
    }

    /// Finds ν and ρ for the sphere `a·v + w|v|² + c = 0`, where v = u - u0.
    fn project_on_sphere(&mut self, rows: UnitRows) -> Dual {
        let Some(pivot) = self.pivot else {
            (self.nu, self.rho) = (0.0, 1.0);
            return Dual::Point;
        };
        let (a, q) = (&self.a_rest, &self.q_rest);
        let (w, c) = (rows.w(pivot), rows.value(pivot, &self.u0));
        let discriminant = dot(a, a) - 4.0 * w * c;
        if discriminant <= 0.0 {
            (self.nu, self.rho) = (1.0, 2.0 * w);
            return Dual::Ray;
        }
        // ρ is the distance from -q to the centre, in radii; ν = (ρ - 1) / 2w without cancellation.
        let distance: f64 = a.iter().zip(q).map(|(a, q)| (a - 2.0 * w * q).powi(2)).sum();
        self.rho = (distance / discriminant).sqrt();
        self.nu = 2.0 * (w * dot(q, q) - dot(a, q) + c) / (discriminant * (self.rho + 1.0));
        Dual::Point
    }
}
