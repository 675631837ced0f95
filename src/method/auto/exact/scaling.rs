//! A natural length for each variable, so that nothing depends on the user's units.
//!
//! It is the range between the bounds. Without those it is the start's own size, unless the first
//! probes show that the functions change over quite another length.

use super::tuning::*;
use crate::problem::{Matrix, Sample, SortByValue, Vector, positive_root};
use crate::safety::State;

#[derive(Clone, Debug)]
pub struct Scaling {
    pub lengths: Vector,
    /// The range between the bounds, for a variable whose bounds say nothing of its scale.
    loose_ranges: Vec<Option<f64>>,
    /// Present while a variable's scale is being sought.
    searches: Vec<Option<ScaleSearch>>,
    widenings: usize,
    start: Vector,
    /// The scale was measured to be far shorter than the variable is large.
    is_narrowed: Vec<bool>,
}

#[derive(Clone, Debug, Default)]
struct ScaleSearch {
    probes: usize,
    /// The previous probe's step, and the change of each function over it.
    previous: Option<(f64, Vector)>,
}

impl Scaling {
    pub fn new(state: &State) -> Self {
        let (at, ranges) = (&state.iterate, &state.bounds.upper - &state.bounds.lower);
        // People write 1e20 for "no bound".
        let loose =
            |j: usize| Some(ranges[j]).filter(|&r| r > LOOSE_RANGE * at.x[j].abs().max(1.0));
        let loose_ranges: Vec<_> = (0..at.x.len()).map(loose).collect();
        let is_blind = state.formulas.is_none()
            && state.constraints().any(|i| !state.constants.has_given_lipschitz(i));
        // Given constants treat all directions alike, which suggests that the units are alike.
        let is_round = state.constraints().all(|i| state.constants.has_given_smoothness(i))
            && state.constants.are_any_given();
        let largest = at.x.amax();
        let first_guess = |j: usize| match (loose_ranges[j], at.x[j].abs()) {
            (None, _) => ranges[j],
            (_, 0.0) if is_blind && !state.has_derivatives => BLIND_PROBE / PROBE,
            (_, size) if is_round && size >= ALIKE_UNITS * largest && largest > 0.0 => largest,
            (_, 0.0) => 1.0,
            (_, size) => size,
        };
        let mut scaling = Self {
            lengths: Vector::from_fn(at.x.len(), |j, _| first_guess(j)),
            searches: loose_ranges
                .iter()
                .map(|range| range.map(|_| ScaleSearch::default()))
                .collect(),
            loose_ranges,
            widenings: 0,
            start: at.x.clone(),
            is_narrowed: vec![false; at.x.len()],
        };
        if let Some(gradients) = &at.gradients {
            scaling.settle_by(gradients, at);
        }
        scaling
    }

    /// A step, in scales.
    pub fn scaled(&self, step: &Vector) -> Vector {
        step.component_div(&self.lengths)
    }

    /// Each variable's own scale at the iterate, on which it has to be stationary. A wide range or a
    /// far start does not excuse a variable that is now small, nor its size one that has hardly moved.
    pub fn own(&self, state: &State) -> Vector {
        state.iterate.x.map_with_location(|j, _, x| self.own_of(j, x))
    }

    pub fn own_of(&self, j: usize, x: f64) -> f64 {
        self.lengths[j].min(x.abs().min((x - self.start[j]).abs()).max(1.0))
    }

    /// A step, as a share of the longest over which an effect is sought.
    pub fn share_of_widest(&self, step: &Vector, state: &State) -> f64 {
        let widest =
            |j: usize| self.lengths[j].max(1.0).min(state.bounds.upper[j] - state.bounds.lower[j]);
        (0..step.len()).map(|j| step[j].abs() / widest(j)).fold(0.0, f64::max)
    }

    /// Shortens variable j's scale to `length`, if it is far longer than that.
    pub fn narrow(&mut self, j: usize, length: f64, state: &State) {
        let length = length.max(LEAST_RELATIVE_SCALE * state.iterate.x[j].abs()).max(1.0);
        if SAME_ORDER * length < self.lengths[j] {
            (self.lengths[j], self.start[j]) = (length, state.iterate.x[j]);
            self.is_narrowed[j] = true;
        }
    }

    /// The variables whose scales are still being sought.
    pub fn unsettled(&self) -> impl Iterator<Item = usize> {
        (0..self.searches.len()).filter(|&j| self.searches[j].is_some())
    }

    /// Shortens each scale across which some function would bend by far more than its `sizes`, as
    /// it does between very wide bounds. `changes` are those of the gradients over `step`.
    pub fn tighten(&mut self, x: &Vector, step: &Vector, changes: &Matrix, sizes: &Vector) -> bool {
        let length = self.scaled(step).norm();
        let mut has_changed = false;
        for (j, scale) in self.lengths.iter_mut().enumerate() {
            let curvatures =
                (0..sizes.len()).map(|i| changes[(j, i)].abs() * *scale / length / sizes[i]);
            let curvature =
                curvatures.filter(|curvature| curvature.is_finite()).fold(0.0, f64::max);
            if curvature > 10.0 * USUAL_CURVATURE {
                let least = (if self.is_narrowed[j] { 1.0 } else { x[j].abs() })
                    .max(*scale / USUAL_CURVATURE)
                    .min(*scale);
                *scale = least.max(*scale * (USUAL_CURVATURE / curvature).sqrt());
                has_changed = true;
            }
        }
        has_changed
    }

    /// Lengthens each guessed scale across which every function changes by far less than its `sizes`.
    /// Such a variable would otherwise hardly move. `errors` are those of a slope across one scale.
    pub fn loosen(
        &mut self,
        step: &Vector,
        [gradients, changes]: [&Matrix; 2],
        [sizes, errors]: [&Vector; 2],
    ) -> bool {
        let before = self.lengths.clone();
        for j in (0..step.len()).filter(|&j| step[j] != 0.0 && !self.is_narrowed[j]) {
            let Some(range) = self.loose_ranges[j] else { continue };
            let sure = |slope: f64, i: usize| (slope.abs() - errors[i] / before[j]).max(0.0);
            let reach = |i: usize| {
                let curvature = sure(changes[(j, i)], i) / step[j].abs();
                positive_root(curvature / 2.0, sure(gradients[(j, i)], i), sizes[i])
            };
            let reach = (0..sizes.len())
                .filter(|&i| sizes[i] > 0.0)
                .map(reach)
                .fold(f64::INFINITY, f64::min);
            if reach.is_finite() {
                self.lengths[j] =
                    (reach / SAME_ORDER).min(range).min(SAME_ORDER * before[j]).max(before[j]);
            }
        }
        self.lengths != before
    }

    /// Lengthens variable j's scale, unless it is as long as it can sensibly be.
    pub fn widen(&mut self, j: usize, state: &State) {
        let range = state.bounds.upper[j] - state.bounds.lower[j];
        if self.lengths[j] < range && self.widenings < WIDENINGS_PER_VARIABLE * self.lengths.len() {
            self.lengths[j] = range.min(SAME_ORDER * self.lengths[j]);
            self.widenings += 1;
        }
    }

    /// Without bounds, a scale grows with its variable.
    pub fn follow(&mut self, x: &Vector) {
        for j in (0..x.len()).filter(|&j| self.loose_ranges[j].is_some()) {
            let size = if self.is_narrowed[j] { x[j] - self.start[j] } else { x[j] };
            self.lengths[j] = self.lengths[j].max(size.abs());
        }
    }

    /// What counts as a large change of each function: its value, or what a scale does to it.
    pub fn sizes(&self, gradients: &Matrix, at: &Sample) -> Vector {
        let has_scale = |&j: &usize| self.searches[j].is_none() || at.x[j] != 0.0;
        let scale = |j: usize| if self.searches[j].is_none() { self.lengths[j] } else { at.x[j] };
        at.f.map_with_location(|i, _, f| {
            let changes = (0..at.x.len()).filter(has_scale).map(|j| gradients[(j, i)] * scale(j));
            changes.fold(f.abs(), |size, change| size.max(change.abs()))
        })
    }

    /// Learns variable j's scale from a probe. False if it must be probed again, at another length.
    pub fn estimate(&mut self, j: usize, probe: &Sample, sizes: &Vector, state: &State) -> bool {
        let Some(estimate) = self.searches[j].take() else { return true };
        let (at, tried) = (&state.iterate, self.lengths[j]);
        let (step, changes) = (probe.x[j] - at.x[j], &probe.f - &at.f);
        let shows =
            |&i: &usize| sizes[i] > 0.0 && changes[i].abs() > VISIBLE * state.value_error(i);
        // The distance over which the parabola through the last two probes changes by the size.
        let reach = |i: usize| {
            let slope = changes[i] / step;
            let earlier = estimate.previous.as_ref().filter(|(earlier, _)| *earlier != step);
            let curvature = earlier.map_or(0.0, |(h, change)| {
                let rounding = 4.0 * state.value_error(i) / h.abs().min(step.abs());
                ((slope - change[i] / h).abs() - rounding).max(0.0) / (step - h).abs()
            });
            positive_root(curvature, slope.abs(), sizes[i])
        };
        let found = lower_median((0..sizes.len()).filter(shows).map(reach));

        let size = if estimate.probes == 0 && at.x[j] != 0.0 { tried } else { at.x[j].abs() };
        let fallback = size.max(1.0);
        let is_sizeless = sizes.iter().all(|&size| size == 0.0);
        let is_over = estimate.probes + 1 >= MOST_SCALE_PROBES;
        let (length, is_settled) = match found {
            Some(found) if found > SAME_ORDER * tried && !is_over => (found, false),
            Some(found) if size > 0.0 => (size.max(found / SCALES_PER_CHANGE), true),
            Some(found) => (found, true),
            // A variable that has no effect yet must not be sent far in search of one.
            None if PROBE * tried < FARTHEST_SCALE_PROBE * fallback && !is_sizeless && !is_over => {
                (SCALE_SEARCH_GROWTH * tried, false)
            }
            None => (fallback, true),
        };
        self.lengths[j] = length.min(self.loose_ranges[j].unwrap_or(length));
        let previous = Some((step, changes));
        self.searches[j] =
            (!is_settled).then(|| ScaleSearch { probes: estimate.probes + 1, previous });
        is_settled && (length / tried).max(tried / length) <= 1.5 * SAME_ORDER
    }

    /// With derivatives there is no second probe to tell a flat spot from a long scale, so only
    /// moderate lengths are believed.
    fn settle_by(&mut self, gradients: &Matrix, at: &Sample) {
        let sizes = self.sizes(gradients, at);
        for j in 0..at.x.len() {
            let reaches = (0..sizes.len()).map(|i| sizes[i] / gradients[(j, i)].abs());
            let found = lower_median(reaches.filter(|&reach| reach < LONGEST_BELIEVED_SCALE));
            self.lengths[j] = match (self.searches[j].take().and(found), at.x[j].abs()) {
                (None, _) => self.lengths[j],
                (Some(found), 0.0) => found,
                (Some(found), size) => size.max((found / SAME_ORDER).min(1.0)),
            };
        }
    }
}

/// One function close to its limit, or one with a large offset, should not decide a scale.
fn lower_median(lengths: impl Iterator<Item = f64>) -> Option<f64> {
    let mut lengths: Vec<f64> = lengths.filter(|length| length.is_normal()).collect();
    lengths.sort_by_value(|&length| length);
    lengths.get(lengths.len().saturating_sub(1) / 2).copied()
}
