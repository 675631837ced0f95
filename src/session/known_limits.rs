//! Keeping every method within the known constraints, and giving it room where it starts on one.

use super::run::Run;
use crate::method::Request;
use crate::problem::Vector;
use crate::safety::Source;

/// The longest move off a known limit, in lengths, where a bound can show it safe.
const PROVED_ENTRY: f64 = 1e-2;
/// Where none can, it is as blind as a first probe, and about as short.
const BLIND_ENTRY: f64 = 1e-6;
const MOST_HALVINGS: i32 = 40;
/// A point that would break a known limit is drawn back to this share of the way to it, so that
/// there is still room for probes.
const APPROACH: f64 = 0.9;

impl Run {
    /// A short move inward, if the iterate is a start that lies on a known limit.
    pub fn entry(&mut self) -> Option<Request> {
        let transform = self.state.transform.clone();
        let inward = transform.known.as_ref()?.inward.as_ref()?;
        let start = transform.reduce(&transform.spec.start);
        if cfg!(compact) || self.state.iterate.x != start || self.method.can_rest_on_limits() {
            return None;
        }
        if self.state.iterate.gradients.is_some() {
            self.state.linearize_exactly();
        }
        let state = &self.state;
        let is_blind = state.constraints().any(|i| state.source(i) == Source::Estimated);
        let longest = if is_blind { BLIND_ENTRY } else { PROVED_ENTRY };
        let point = |length: f64| state.bounds.clamp(&(&start + length * inward));
        // Twice the move is safe, so it leaves the measured limits some slack too.
        let is_roomy = |&length: &f64| {
            let is_safe = |x: Vector| self.first_unproved_at(&x, true).is_none();
            2.0 * length * inward.norm() <= state.reach
                && [length, 2.0 * length].map(point).into_iter().all(is_safe)
        };
        let length = (0..MOST_HALVINGS).map(|k| libm::ldexp(longest, -k)).find(is_roomy)?;
        let request = Request::trial(point(length)).blind(true);
        (request.points[0] != start)
            .then(|| request.with_derivatives(state.iterate.gradients.is_some()))
    }

    /// For a method that promises nothing: `x`, or a point on the way there from the iterate.
    pub fn within_known(&self, x: &Vector) -> Vector {
        let (transform, from) = (&self.state.transform, &self.state.iterate.x);
        if self.promises_safety() || transform.keeps_known(x) {
            return x.clone();
        }
        let point = |share: f64| self.state.bounds.clamp(&(from + share * (x - from)));
        let (mut kept, mut broken) = (0.0, 1.0);
        for _ in 0..MOST_HALVINGS {
            let middle = (kept + broken) / 2.0;
            *(if transform.keeps_known(&point(middle)) { &mut kept } else { &mut broken }) = middle;
        }
        let near = point(APPROACH * kept);
        if transform.keeps_known(&near) { near } else { point(kept) }
    }
}
