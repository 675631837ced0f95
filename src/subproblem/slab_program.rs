//! The highest that a function's tangent plane can be at a step, given an interval for its value at
//! each of several steps: a linear program, solved by the exchanges of Barrodale and Roberts (1973).
//!
//! Any weights w with Σ wₖ (1, uₖ) = (1, u) bound the plane at u by Σ wₖ endₖ, where endₖ is the
//! upper end for a positive weight and else the lower. So a search cut short still gives a bound.

use crate::problem::kernel::{add_scaled, dot};

/// `lower <= features · (value, gradient) <= upper`
#[derive(Clone, Debug)]
pub struct Slab {
    pub features: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

impl Slab {
    fn end(&self, is_upper: bool) -> f64 {
        if is_upper { self.upper } else { self.lower }
    }

    fn size(&self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }

    fn width(&self) -> f64 {
        self.upper - self.lower
    }
}

#[derive(Clone, Debug)]
pub struct SlabProgram {
    /// First one for each coefficient alone, which is finite.
    slabs: Vec<Slab>,
    /// Where the latest search ended.
    basis: Basis,
    /// No plane lies within all slabs.
    pub is_empty: bool,
}

/// As many slabs as there are coefficients.
#[derive(Clone, Debug)]
pub struct Basis {
    members: Vec<usize>,
    /// The weight of member k is `duals[k] · features`.
    duals: Vec<Vec<f64>>,
    widths: Vec<f64>,
}

impl SlabProgram {
    /// `ranges` bound the value at the centre and each entry of the gradient.
    pub fn new(ranges: &[[f64; 2]], others: impl Iterator<Item = Slab>) -> Self {
        let unit = |j: usize| (0..ranges.len()).map(|k| f64::from(k == j)).collect::<Vec<f64>>();
        let own =
            |(j, &[lower, upper]): (usize, &[f64; 2])| Slab { features: unit(j), lower, upper };
        let others = others.filter(|slab| slab.width().is_finite());
        let basis = Basis {
            members: (0..ranges.len()).collect(),
            duals: (0..ranges.len()).map(unit).collect(),
            widths: ranges.iter().map(|[lower, upper]| upper - lower).collect(),
        };
        Self {
            slabs: ranges.iter().enumerate().map(own).chain(others).collect(),
            basis,
            is_empty: false,
        }
    }

    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// The slabs of the latest bound on `features`, with their weights.
    pub fn weighted(&self, features: &[f64]) -> impl Iterator<Item = (f64, &Slab)> {
        let members = self.basis.members.iter().map(|&k| &self.slabs[k]);
        self.basis.weights(features).into_iter().zip(members)
    }

    /// An upper bound on `features · (value, gradient)`.
    /// The search ends early at one that is low `enough`.
    pub fn highest(&mut self, features: &[f64], enough: f64) -> f64 {
        let mut weights = self.basis.weights(features);
        let mut is_upper: Vec<bool> = weights.iter().map(|weight| *weight >= 0.0).collect();
        for _ in 0..8 + 4 * features.len() {
            let ends =
                self.basis.members.iter().zip(&is_upper).map(|(&k, &side)| self.slabs[k].end(side));
            if ends.zip(&weights).map(|(end, weight)| end * weight).sum::<f64>() < enough {
                break;
            }
            let Some((entering, excess)) = self.most_violated(&is_upper) else { break };
            if !self.exchange(entering, excess, &weights, &mut is_upper) {
                break;
            }
            weights = self.basis.weights(features);
        }
        self.bound(features, &weights)
    }

    /// What the weights prove. Whatever rounding has left of the features is bounded too.
    fn bound(&self, features: &[f64], weights: &[f64]) -> f64 {
        let (mut rest, mut sum, mut sizes) = (features.to_vec(), 0.0, 0.0);
        for (&member, &weight) in self.basis.members.iter().zip(weights) {
            let slab = &self.slabs[member];
            add_scaled(&mut rest, -weight, &slab.features);
            sum += weight * slab.end(weight >= 0.0);
            let terms = slab.features.iter().zip(&self.slabs).map(|(f, own)| f.abs() * own.size());
            sizes += weight.abs() * (slab.size() + terms.sum::<f64>());
        }
        let left: f64 =
            rest.iter().zip(&self.slabs).map(|(rest, own)| rest.abs() * own.size()).sum();
        let bound = sum + left + (features.len() + 4) as f64 * f64::EPSILON * sizes;
        if bound.is_nan() { f64::INFINITY } else { bound }
    }

    /// Whether the basis proves every plane to lie below slab k, or for `sign` -1 above it.
    fn rules_out(&self, k: usize, sign: f64) -> bool {
        let slab = &self.slabs[k];
        let features: Vec<f64> = slab.features.iter().map(|feature| sign * feature).collect();
        let weights = self.basis.weights(&features);
        // The model of rounding gets the benefit of the doubt.
        let largest = self.slabs[features.len()..].iter().map(Slab::size).fold(0.0, f64::max);
        let doubt = 1e-10 * largest * weights.iter().map(|weight| weight.abs()).sum::<f64>();
        self.bound(&features, &weights) + doubt < sign * slab.end(sign < 0.0)
    }

    /// The slab that the basis's plane misses by most widths, and by how much, upward.
    fn most_violated(&self, is_upper: &[bool]) -> Option<(usize, f64)> {
        let mut plane = vec![0.0; is_upper.len()];
        for (k, &member) in self.basis.members.iter().enumerate() {
            add_scaled(&mut plane, self.slabs[member].end(is_upper[k]), &self.basis.duals[k]);
        }
        let (mut worst, mut found) = (1e-3, None);
        for (k, slab) in self.slabs.iter().enumerate() {
            let value = dot(&plane, &slab.features);
            let excess = value - value.min(slab.upper).max(slab.lower);
            if excess.abs() > worst * slab.width() && !self.basis.members.contains(&k) {
                (worst, found) = (excess.abs() / slab.width(), Some((k, excess)));
            }
        }
        found
    }

    /// Shifts weight to a slab for as long as that lowers the bound. False if there is no end to it.
    fn exchange(
        &mut self,
        entering: usize,
        excess: f64,
        weights: &[f64],
        is_upper: &mut [bool],
    ) -> bool {
        let slab = &self.slabs[entering];
        let shares = self.basis.weights(&slab.features);
        let is_shrinking =
            |&k: &usize| shares[k] != 0.0 && (excess * shares[k] > 0.0) == is_upper[k];
        let mut crossings: Vec<usize> = (0..shares.len()).filter(is_shrinking).collect();
        crossings.sort_by(|&j, &k| {
            (weights[j] / shares[j]).abs().total_cmp(&(weights[k] / shares[k]).abs())
        });
        let mut gain = excess.abs();
        for k in crossings {
            gain -= shares[k].abs() * self.basis.widths[k];
            if gain <= 0.0 {
                self.basis.replace(k, entering, slab.width(), &shares);
                is_upper[k] = excess > 0.0;
                return true;
            }
            is_upper[k] = !is_upper[k];
        }
        self.is_empty |= self.rules_out(entering, -excess.signum());
        false
    }
}

impl Basis {
    pub fn weights(&self, features: &[f64]) -> Vec<f64> {
        self.duals.iter().map(|dual| dot(dual, features)).collect()
    }

    fn replace(&mut self, k: usize, member: usize, width: f64, shares: &[f64]) {
        let pivot: Vec<f64> = self.duals[k].iter().map(|entry| entry / shares[k]).collect();
        self.duals
            .iter_mut()
            .zip(shares)
            .for_each(|(dual, share)| add_scaled(dual, -share, &pivot));
        (self.members[k], self.duals[k], self.widths[k]) = (member, pivot, width);
    }

    /// By how much one more slab, of these `shares` and this `width`, would lower the bound that
    /// has these `weights`, if it came to lie in the middle.
    pub fn narrowing(&self, weights: &[f64], shares: &[f64], width: f64) -> f64 {
        let width_with = |t: f64| {
            let rest =
                (0..weights.len()).map(|k| (weights[k] - t * shares[k]).abs() * self.widths[k]);
            t.abs() * width + rest.sum::<f64>()
        };
        let crossings = weights.iter().zip(shares).map(|(weight, share)| weight / share);
        let now = width_with(0.0);
        (now - crossings.filter(|t| t.is_finite()).map(width_with).fold(now, f64::min)) / 2.0
    }
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};

    use super::*;

    #[test]
    fn agrees_with_a_general_solver() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..300 {
            let size = random.usize(2..7);
            let mut point = || -> Vec<f64> {
                (0..size).map(|j| if j == 0 { 1.0 } else { random.i8(-3..=3).into() }).collect()
            };
            let (plane, query) = (point(), point());
            let points: Vec<_> = (0..case % 25).map(|_| point()).collect();
            let slab = |features: Vec<f64>| {
                let value = dot(&plane, &features);
                Slab { features, lower: value - random.f64(), upper: value + random.f64() }
            };
            let slabs: Vec<Slab> = points.into_iter().map(slab).collect();
            let mut program = SlabProgram::new(&vec![[-5.0, 5.0]; size], slabs.iter().cloned());

            let mut general = Problem::new(OptimizationDirection::Maximize);
            let unknowns: Vec<_> = query.iter().map(|&q| general.add_var(q, (-5.0, 5.0))).collect();
            for slab in &slabs {
                let row: Vec<_> = unknowns.iter().copied().zip(slab.features.clone()).collect();
                general.add_constraint(&row, ComparisonOp::Le, slab.upper);
                general.add_constraint(&row, ComparisonOp::Ge, slab.lower);
            }
            let exact = general.solve().unwrap().into_solution().unwrap().objective();
            let found = program.highest(&query, f64::NEG_INFINITY);
            assert!((exact - 1e-9..exact + 0.02).contains(&found), "{case}: {found}, {exact}");
            assert!(!program.is_empty);
        }
    }
}
