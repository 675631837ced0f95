//! `maxStep`, which holds in the user's variables.

use super::Transform;
use crate::problem::Vector;

/// Decimal positions of a dial differ by whole steps only to within this share.
const DIAL_ROUNDING: f64 = 1e-10;
/// Of the way that one move covers.
const BISECTIONS: usize = 44;

impl Transform {
    /// The moves that it takes at least from one point to the other, not rounded up.
    pub fn moves_between(&self, from: &Vector, to: &Vector) -> f64 {
        if !self.spec.has_max_step() {
            return 0.0;
        }
        let (from, to) = (self.expand(from), self.expand(to));
        let moves = |(j, most): (usize, &f64)| {
            let spare = if self.spec.dial_step(j) > 0.0 { DIAL_ROUNDING } else { 0.0 };
            (to[j] - from[j]).abs() / (most * (1.0 + spare))
        };
        self.spec.max_step.0.iter().enumerate().map(moves).fold(0.0, f64::max)
    }

    pub fn is_one_move(&self, from: &Vector, to: &Vector) -> bool {
        self.moves_between(from, to) <= 1.0
    }

    /// About the largest share for which `way(share)` is one move from `from`, as `way(0)` must be.
    pub fn share_in_one_move(&self, from: &Vector, way: impl Fn(f64) -> Vector) -> f64 {
        let (mut near, mut far) = (0.0, 1.0);
        if self.is_one_move(from, &way(far)) {
            return far;
        }
        for _ in 0..BISECTIONS {
            let middle = (near + far) / 2.0;
            *(if self.is_one_move(from, &way(middle)) { &mut near } else { &mut far }) = middle;
        }
        near
    }

    /// The position of the dials that one move reaches on the straight way.
    pub fn move_toward(&self, from: &Vector, to: &Vector) -> Vector {
        let (dials, bounds) = (self.dials(), self.bounds());
        let way = |share: f64| dials.snap(&(from + share * (to - from)), &bounds);
        if self.is_one_move(from, to) { to.clone() } else { way(self.share_in_one_move(from, way)) }
    }

    /// The same if each variable goes as far toward its own goal as it may. Where equalities tie them,
    /// that may be more than one move.
    pub fn move_each_toward(&self, from: &Vector, to: &Vector) -> Vector {
        let (here, mut there) = (self.expand(from), self.expand(to));
        for (j, &most) in self.spec.max_step.0.iter().enumerate() {
            let most = match self.spec.dial_step(j) {
                0.0 => most * (1.0 - DIAL_ROUNDING),
                notch => notch * (most / notch + DIAL_ROUNDING).floor(),
            };
            there[j] = there[j].clamp(here[j] - most, here[j] + most);
        }
        self.dials().snap(&self.reduce(&there), &self.bounds())
    }
}
