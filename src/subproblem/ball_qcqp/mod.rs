//! Minimize |u + q|²/2 subject to `aᵢ·u + wᵢ|u|² + cᵢ <= 0`: project -q on an intersection of balls.

mod face;
mod gram_face;
mod normals;
mod qr_face;
#[cfg(not(target_arch = "wasm32"))]
pub mod recorder;
mod rows;
mod search;

use gram_face::GramFace;
use qr_face::QrFace;
pub use rows::Balls;
use rows::UnitRows;
use search::Search;

use super::kernel::{norm, zero};
use crate::problem::Vector;

/// From so many variables on, `GramFace` is tried first. The compact module runs nothing so large.
const LONG_ROWS: usize = 80;
/// Its answer is used if every row with a multiplier is this near to active, as a share of |u|.
const COMPLEMENTARITY: f64 = 1e-10;

/// The balls have no common point. Never the case when every c <= 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

/// The solver's working memory. It carries nothing from one solve to the next but its capacity.
#[derive(Clone, Debug, Default)]
pub struct BallQcqp {
    scales: Vec<f64>,
    quick: Search<GramFace>,
    robust: Search<QrFace>,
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
        #[cfg(not(target_arch = "wasm32"))]
        recorder::note(balls, q, multipliers);
        let origin_is_feasible = balls.c.iter().all(|&c| c <= 0.0);
        if !self.rescale(balls) {
            multipliers.fill(0.0);
            return if origin_is_feasible {
                Ok(Vector::zeros(balls.dimension()))
            } else {
                Err(Infeasible)
            };
        }
        let (rows, q) = (UnitRows { balls, scales: &self.scales, margin: 0.0 }, q.as_slice());
        let answer = |u: &[f64], lambda: &[f64], multipliers: &mut [f64]| {
            (0..lambda.len()).for_each(|i| multipliers[i] = lambda[i] * rows.scales[i]);
            Vector::from_column_slice(u)
        };
        let Self { quick, robust, .. } = self;
        let has_long_rows = !cfg!(compact) && balls.dimension() >= LONG_ROWS;
        if has_long_rows && solve_quickly(quick, rows, q, multipliers) {
            return Ok(answer(&quick.u, &quick.lambda, multipliers));
        }
        robust.start(rows, multipliers);
        if !robust.run(rows, q) && !origin_is_feasible {
            multipliers.fill(0.0);
            return Err(Infeasible);
        }
        let is_inside = robust.move_inside(rows, q);
        let u = answer(&robust.u, &robust.lambda, multipliers);
        Ok(if is_inside || !origin_is_feasible { u } else { shrink(rows, u) })
    }

    /// False if some row is empty or a single point.
    fn rescale(&mut self, balls: &Balls) -> bool {
        zero(&mut self.scales, balls.count());
        self.scales.iter_mut().enumerate().all(|(i, scale)| {
            let (w, c) = (balls.w[i], balls.c[i]);
            let squared_slope = balls.a.square(i) - 4.0 * w * c;
            *scale = if squared_slope > 0.0 { squared_slope.sqrt().recip() } else { 0.0 };
            let always_holds = w == 0.0 && c <= 0.0;
            squared_slope > 0.0 || always_holds
        })
    }
}

/// True if the KKT conditions hold. Stationarity and the multipliers' signs do by construction.
fn solve_quickly(search: &mut Search<GramFace>, rows: UnitRows, q: &[f64], warm: &[f64]) -> bool {
    search.start(rows, warm);
    search.run(rows, q) && search.move_inside(rows, q) && {
        let least = -COMPLEMENTARITY * norm(&search.u);
        let values =
            rows.balls.values(&search.u).zip(rows.scales).map(|(value, scale)| value * scale);
        values.zip(&search.lambda).all(|(value, &lambda)| lambda == 0.0 || value >= least)
    }
}

/// The last resort: retreats toward 0, which every row contains.
fn shrink(rows: UnitRows, u: Vector) -> Vector {
    let cuts = (-48..0).map(|exponent| 1.0 - libm::ldexp(1.0, exponent));
    let halvings = (2..48).map(|exponent| libm::ldexp(1.0, -exponent));
    let mut candidates = cuts.chain(halvings).map(|t| t * &u);
    candidates.find(|u| rows.excess(u.as_slice()) <= 0.0).unwrap_or_else(|| Vector::zeros(u.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::SparseRows;

    /// Like the limits on a trajectory: on single inputs, and on their running sums, which depend
    /// on those. The first moments have next to no slope.
    #[test]
    fn the_quick_search_solves_sparse_and_dependent_rows() {
        let mut solved = 0;
        for seed in 0..40 {
            let (mut random, dimension) = (fastrand::Rng::with_seed(seed), 96);
            let (mut rows, mut dense) = (SparseRows::default(), Balls::new(dimension));
            for j in 0..dimension as u32 {
                rows.push_entries([(j, 1.0)].into_iter());
                rows.push_entries((j % 3..j + 1).step_by(3).map(|k| (k, 0.1)));
            }
            (0..4).for_each(|j| rows.push_entries([(j, 1e-9 * f64::from(j))].into_iter()));
            for row in rows.rows() {
                dense.push(&row.to_dense(dimension), 1e-3 * random.f64(), -0.1 - random.f64());
            }
            let sparse = Balls::sparse(dimension, rows, dense.w.clone(), dense.c.clone());
            let q =
                Vector::from_fn(dimension, |_, _| -3.0 * (1 + seed % 2 * 30) as f64 * random.f64());

            let mut solver = BallQcqp::default();
            assert!(solver.rescale(&dense));
            let unit = |balls| UnitRows { balls, scales: &solver.scales, margin: 0.0 };
            solver.robust.start(unit(&dense), &[]);
            assert!(solver.robust.run(unit(&dense), q.as_slice()));
            solved +=
                usize::from(solve_quickly(&mut solver.quick, unit(&sparse), q.as_slice(), &[]));
            let gaps = solver.quick.u.iter().zip(&solver.robust.u).map(|(a, b)| (a - b).abs());
            assert!(gaps.fold(0.0, f64::max) < 1e-7, "seed {seed}");
        }
        // The others were close, but are left to the robust search.
        assert!(solved >= 38, "{solved}");
    }
}
