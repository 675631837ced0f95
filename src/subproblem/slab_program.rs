//! The highest that a function's tangent plane can be at a step, given an interval for its value at
//! each of several steps: a linear program, solved by the exchanges of Barrodale and Roberts (1973).
//!
//! Any weights w with Σ wₖ (1, uₖ) = (1, u) bound the plane at u by Σ wₖ endₖ, where endₖ is the
//! upper end for a positive weight and else the lower. So a search cut short still gives a bound.

use crate::problem::kernel::{add_scaled, dot, zero};

/// A slab counts as missed from this share of its width on.
const TOLERANCE: f64 = 1e-3;
/// Between two computations of the plane and the weights from the basis, they are only updated, for
/// one exchange per so many coefficients. No bound rests on the updated ones.
const COEFFICIENTS_PER_UPDATE: usize = 8;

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
    /// For each, the size of the terms whose rounding a bound must allow for.
    sizes: Vec<f64>,
    /// Where the latest search ended, and the weight of each member there.
    basis: Basis,
    weights: Vec<f64>,
    is_member: Vec<bool>,
    /// No plane lies within all slabs.
    pub is_empty: bool,
}

/// As many slabs as there are coefficients.
#[derive(Clone, Debug)]
pub struct Basis {
    members: Vec<usize>,
    /// Row after row. The weight of member k is the dot product of row k and the features.
    duals: Vec<f64>,
    widths: Vec<f64>,
}

/// The plane through one end of each member of the basis.
struct Vertex {
    is_upper: Vec<bool>,
    plane: Vec<f64>,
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
            duals: (0..ranges.len()).flat_map(unit).collect(),
            widths: ranges.iter().map(|[lower, upper]| upper - lower).collect(),
        };
        let slabs: Vec<Slab> = ranges.iter().enumerate().map(own).chain(others).collect();
        let own_sizes: Vec<f64> = slabs[..ranges.len()].iter().map(Slab::size).collect();
        let size = |slab: &Slab| {
            slab.size()
                + slab.features.iter().zip(&own_sizes).map(|(f, own)| f.abs() * own).sum::<f64>()
        };
        Self {
            sizes: slabs.iter().map(size).collect(),
            is_member: (0..slabs.len()).map(|k| k < ranges.len()).collect(),
            slabs,
            basis,
            weights: Vec::new(),
            is_empty: false,
        }
    }

    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// The slabs of the latest bound, with their weights.
    pub fn weighted(&self) -> impl Iterator<Item = (f64, &Slab)> {
        self.weights.iter().copied().zip(self.basis.members.iter().map(|&k| &self.slabs[k]))
    }

    /// An upper bound on `features · (value, gradient)`.
    /// The search ends early at one that is low `enough`.
    pub fn highest(&mut self, features: &[f64], enough: f64) -> f64 {
        self.weights = self.basis.weights(features);
        let is_upper = self.weights.iter().map(|weight| *weight >= 0.0).collect();
        let mut vertex = Vertex { is_upper, plane: Vec::new() };
        let mut exchanges = 8 + 4 * features.len();
        while exchanges > 0 && !self.is_below(enough, &vertex) {
            let most = exchanges.min(1 + features.len() / COEFFICIENTS_PER_UPDATE);
            let (made, can_go_on) = self.descend(&mut vertex, enough, most);
            if made > 0 {
                self.weights = self.basis.weights(features);
            }
            exchanges = if made > 0 && can_go_on { exchanges - made } else { 0 };
        }
        self.bound(features, &self.weights)
    }

    fn ends(&self, is_upper: &[bool]) -> impl Iterator<Item = f64> {
        self.basis.members.iter().zip(is_upper).map(|(&k, &side)| self.slabs[k].end(side))
    }

    fn is_below(&self, enough: f64, vertex: &Vertex) -> bool {
        let terms =
            self.ends(&vertex.is_upper).zip(&self.weights).map(|(end, weight)| end * weight);
        terms.sum::<f64>() < enough
    }

    /// Makes up to `most` exchanges, for slabs that the plane misses at the outset. Returns how many,
    /// and false if one had no end.
    fn descend(&mut self, vertex: &mut Vertex, enough: f64, most: usize) -> (usize, bool) {
        zero(&mut vertex.plane, self.weights.len());
        for (end, dual) in self.ends(&vertex.is_upper).zip(self.basis.duals()) {
            add_scaled(&mut vertex.plane, end, dual);
        }
        let mut missed: Vec<usize> = (0..self.slabs.len()).collect();
        for made in 0..most {
            let Some((entering, excess)) = self.most_violated(&vertex.plane, &mut missed) else {
                return (made, true);
            };
            if !self.exchange(entering, excess, vertex) {
                // Only a plane that was computed afresh is trusted to show that.
                self.is_empty |= made == 0 && self.rules_out(entering, -excess.signum());
                return (made, made > 0);
            }
            if self.is_below(enough, vertex) {
                return (made + 1, true);
            }
        }
        (most, true)
    }

    /// What the weights prove. Whatever rounding has left of the features is bounded too.
    fn bound(&self, features: &[f64], weights: &[f64]) -> f64 {
        let (mut rest, mut sum, mut sizes) = (features.to_vec(), 0.0, 0.0);
        for (&member, &weight) in self.basis.members.iter().zip(weights) {
            let slab = &self.slabs[member];
            add_scaled(&mut rest, -weight, &slab.features);
            sum += weight * slab.end(weight >= 0.0);
            sizes += weight.abs() * self.sizes[member];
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

    /// Keeps those of `slabs` that the `plane` misses. Returns the one that it misses by most widths,
    /// and by how much, upward.
    fn most_violated(&self, plane: &[f64], slabs: &mut Vec<usize>) -> Option<(usize, f64)> {
        let (mut worst, mut found) = (TOLERANCE, None);
        slabs.retain(|&k| {
            if self.is_member[k] {
                return false;
            }
            let slab = &self.slabs[k];
            let value = plane.get(k).copied().unwrap_or_else(|| dot(plane, &slab.features));
            let excess =
                value - if value > slab.upper { slab.upper } else { value.max(slab.lower) };
            if excess.abs() > worst * slab.width() {
                (worst, found) = (excess.abs() / slab.width(), Some((k, excess)));
            }
            excess != 0.0
        });
        found
    }

    /// Shifts weight to a slab for as long as that lowers the bound. False if there is no end to it.
    fn exchange(&mut self, entering: usize, excess: f64, vertex: &mut Vertex) -> bool {
        let (slab, Vertex { is_upper, plane }) = (&self.slabs[entering], vertex);
        let shares = self.basis.weights(&slab.features);
        let mut crossings = crossings(&self.weights, &shares, |k| {
            (shares[k] != 0.0) & ((excess * shares[k] > 0.0) == is_upper[k])
        });
        let (mut gain, mut passed) = (excess.abs(), 0);
        let leaving = loop {
            let Some((_, k)) = bring_nearest_forward(&mut crossings[passed..]) else {
                return false;
            };
            gain -= shares[k].abs() * self.basis.widths[k];
            if gain <= 0.0 {
                break k;
            }
            passed += 1;
        };
        for &(_, k) in &crossings[..passed] {
            is_upper[k] = !is_upper[k];
            let width = self.basis.widths[k];
            add_scaled(plane, if is_upper[k] { width } else { -width }, self.basis.dual(k));
        }
        is_upper[leaving] = excess > 0.0;
        self.is_member[self.basis.members[leaving]] = false;
        self.is_member[entering] = true;
        self.basis.replace(leaving, entering, slab.width(), &shares);
        let miss = slab.end(excess > 0.0) - dot(plane, &slab.features);
        add_scaled(plane, miss, self.basis.dual(leaving));
        let weight = self.weights[leaving] / shares[leaving];
        add_scaled(&mut self.weights, -weight, &shares);
        self.weights[leaving] = weight;
        true
    }
}

/// For each member that `is_met`, at how much weight on a new slab its own reaches 0.
fn crossings(weights: &[f64], shares: &[f64], is_met: impl Fn(usize) -> bool) -> Vec<(f64, usize)> {
    let (mut crossings, mut count) = (Vec::with_capacity(shares.len()), 0);
    crossings.extend(weights.iter().zip(shares).map(|(w, share)| (w / share).abs()).zip(0..));
    // Which are met is too random for a branch.
    for k in 0..shares.len() {
        crossings[count] = crossings[k];
        count += usize::from(is_met(k));
    }
    crossings.truncate(count);
    crossings
}

/// A step of selection sort, since few crossings are ever passed. Their distances are not negative.
fn bring_nearest_forward(crossings: &mut [(f64, usize)]) -> Option<(f64, usize)> {
    let nearest = (0..crossings.len()).min_by_key(|&k| crossings[k].0.to_bits())?;
    crossings[..=nearest].rotate_right(1);
    Some(crossings[0])
}

impl Basis {
    fn duals(&self) -> impl Iterator<Item = &[f64]> {
        self.duals.chunks_exact(self.members.len())
    }

    fn dual(&self, k: usize) -> &[f64] {
        &self.duals[k * self.members.len()..][..self.members.len()]
    }

    pub fn weights(&self, features: &[f64]) -> Vec<f64> {
        self.duals().map(|dual| dot(dual, features)).collect()
    }

    fn replace(&mut self, k: usize, member: usize, width: f64, shares: &[f64]) {
        let pivot: Vec<f64> = self.dual(k).iter().map(|entry| entry / shares[k]).collect();
        let duals = self.duals.chunks_exact_mut(pivot.len()).zip(shares);
        for (dual, share) in duals.filter(|(_, share)| **share != 0.0) {
            add_scaled(dual, -share, &pivot);
        }
        self.duals[k * pivot.len()..][..pivot.len()].copy_from_slice(&pivot);
        (self.members[k], self.widths[k]) = (member, width);
    }

    /// For each width of one more slab at these `features`: by how much it would lower the bound that
    /// has these `weights`, if it came to lie in the middle.
    ///
    /// The range's width is convex in the new slab's weight t, and bends where a member's crosses 0.
    pub fn narrowing(&self, weights: &[f64], features: &[f64]) -> impl Fn(f64) -> f64 + use<> {
        let shares = self.weights(features);
        let pull = |k: usize| shares[k].abs() * self.widths[k];
        let is_falling = |k: usize, side: f64| side * shares[k] * weights[k] > 0.0;
        let members = 0..shares.len();
        let lean: f64 = (members.clone().filter(|&k| weights[k] != 0.0))
            .map(|k| if is_falling(k, 1.0) { pull(k) } else { -pull(k) })
            .sum();
        let side = lean.signum();
        let idle: f64 = members.clone().filter(|&k| weights[k] == 0.0).map(pull).sum();
        let mut bends = crossings(weights, &shares, |k| is_falling(k, side));
        // Each |t| at a bend, and by how much the members' part has fallen there.
        let (mut slope, mut reached, mut falls) = (lean.abs() - idle, (0.0, 0.0), Vec::new());
        while slope > 0.0
            && let Some((t, k)) = bring_nearest_forward(&mut bends[falls.len()..])
        {
            reached = (t, reached.1 + slope * (t - reached.0));
            falls.push(reached);
            slope -= 2.0 * pull(k);
        }
        move |width| falls.iter().map(|(t, fall)| fall - t * width).fold(0.0, f64::max) / 2.0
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
            let size = random.usize(2..if case % 4 == 0 { 20 } else { 7 });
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

            let (basis, width) = (program.basis(), random.f64());
            let features: Vec<f64> = (0..size).map(|_| random.f64() - 0.5).collect();
            let (weights, shares) = (basis.weights(&query), basis.weights(&features));
            let width_with = |t: f64| {
                let rest = (0..size).map(|k| (weights[k] - t * shares[k]).abs() * basis.widths[k]);
                t.abs() * width + rest.sum::<f64>()
            };
            let bends = (0..size).map(|k| width_with(weights[k] / shares[k]));
            let fall = (width_with(0.0) - bends.fold(width_with(0.0), f64::min)) / 2.0;
            assert!((basis.narrowing(&weights, &features)(width) - fall).abs() < 1e-9, "{case}");
        }
    }
}
