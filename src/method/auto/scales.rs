//! A natural length for each variable, so that nothing depends on the user's units.
//!
//! It is the range between the bounds. Without those it is the start's own size, unless the first
//! probes show that the functions change over quite another length.

use serde::{Deserialize, Serialize};

use crate::method::kit::{Context, positive_root};
use crate::problem::{Matrix, Sample, SortByValue, Vector};

/// The usual probe, in scales.
pub const PROBE: f64 = 5e-8;
/// Two lengths within this factor are equally good scales.
pub const LEEWAY: f64 = 30.0;
/// With no size and no constants to go by, the first probe is this short.
const BLIND_PROBE: f64 = 1e-11;
/// Across a good scale, a function bends by up to this many times its size.
const USUAL_BEND: f64 = 100.0;
const MOST_SURVEY_PROBES: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scales {
    pub lengths: Vector,
    /// The range between the bounds, for a variable whose bounds say nothing of its scale.
    loose_ranges: Vec<Option<f64>>,
    /// Present while a variable's scale is being sought.
    surveys: Vec<Option<Survey>>,
    widenings: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Survey {
    probes: usize,
    /// The previous probe's step, and the change of each function over it.
    previous: Option<(f64, Vector)>,
}

impl Scales {
    pub fn new(context: &Context) -> Self {
        let (at, ranges) = (&context.iterate, &context.bounds.upper - &context.bounds.lower);
        // People write 1e20 for "no bound".
        let loose = |j: usize| Some(ranges[j]).filter(|&r| r > 1e5 * at.x[j].abs().max(1.0));
        let loose_ranges: Vec<_> = (0..at.x.len()).map(loose).collect();
        let is_blind = context.formulas.is_none()
            && context.constraints().any(|i| !context.constants.has_given_lipschitz(i));
        // Given constants treat all directions alike, which suggests that the units are alike.
        let is_round = context.constraints().all(|i| context.constants.has_given_smoothness(i))
            && context.constants.are_any_given();
        let largest = at.x.amax();
        let first_guess = |j: usize| match (loose_ranges[j], at.x[j].abs()) {
            (None, _) => ranges[j],
            (_, 0.0) if is_blind && !context.has_derivatives => BLIND_PROBE / PROBE,
            (_, size) if is_round && size >= 1e-3 * largest && largest > 0.0 => largest,
            (_, 0.0) => 1.0,
            (_, size) => size,
        };
        let mut scales = Self {
            lengths: Vector::from_fn(at.x.len(), |j, _| first_guess(j)),
            surveys: loose_ranges.iter().map(|range| range.map(|_| Survey::default())).collect(),
            loose_ranges,
            widenings: 0,
        };
        if let Some(gradients) = &at.gradients {
            scales.settle_by(gradients, at);
        }
        scales
    }

    /// A step, in scales.
    pub fn scaled(&self, step: &Vector) -> Vector {
        step.component_div(&self.lengths)
    }

    /// The variables whose scales are still being sought.
    pub fn unsettled(&self) -> impl Iterator<Item = usize> {
        (0..self.surveys.len()).filter(|&j| self.surveys[j].is_some())
    }

    /// Shortens each scale across which some function would bend by far more than its `sizes`, as
    /// it does between very wide bounds. `changes` are those of the gradients over `step`.
    pub fn tighten(&mut self, x: &Vector, step: &Vector, changes: &Matrix, sizes: &Vector) -> bool {
        let length = self.scaled(step).norm();
        let mut has_changed = false;
        for (j, scale) in self.lengths.iter_mut().enumerate() {
            let bends =
                (0..sizes.len()).map(|i| changes[(j, i)].abs() * *scale / length / sizes[i]);
            let bend = bends.filter(|bend| bend.is_finite()).fold(0.0, f64::max);
            if bend > 10.0 * USUAL_BEND {
                let least = x[j].abs().max(*scale / 100.0).min(*scale);
                *scale = least.max(*scale * (USUAL_BEND / bend).sqrt());
                has_changed = true;
            }
        }
        has_changed
    }

    /// False if variable j's scale is as long as it can sensibly be.
    pub fn widen(&mut self, j: usize, context: &Context) -> bool {
        let range = context.bounds.upper[j] - context.bounds.lower[j];
        let can_widen = self.lengths[j] < range && self.widenings < 4 * self.lengths.len();
        if can_widen {
            self.lengths[j] = range.min(LEEWAY * self.lengths[j]);
            self.widenings += 1;
        }
        can_widen
    }

    /// Without bounds, a scale grows with its variable.
    pub fn follow(&mut self, x: &Vector) {
        for j in (0..x.len()).filter(|&j| self.loose_ranges[j].is_some()) {
            self.lengths[j] = self.lengths[j].max(x[j].abs());
        }
    }

    /// What counts as a large change of each function: its value, or what a scale does to it.
    pub fn sizes(&self, gradients: &Matrix, at: &Sample) -> Vector {
        let has_scale = |&j: &usize| self.surveys[j].is_none() || at.x[j] != 0.0;
        let scale = |j: usize| if self.surveys[j].is_none() { self.lengths[j] } else { at.x[j] };
        at.f.map_with_location(|i, _, f| {
            let changes = (0..at.x.len()).filter(has_scale).map(|j| gradients[(j, i)] * scale(j));
            changes.fold(f.abs(), |size, change| size.max(change.abs()))
        })
    }

    /// Learns variable j's scale from a probe. False if it must be probed again, at another length.
    pub fn survey(&mut self, j: usize, probe: &Sample, sizes: &Vector, context: &Context) -> bool {
        let Some(survey) = self.surveys[j].take() else { return true };
        let (at, tried) = (&context.iterate, self.lengths[j]);
        let (step, changes) = (probe.x[j] - at.x[j], &probe.f - &at.f);
        let shows = |&i: &usize| sizes[i] > 0.0 && changes[i].abs() > 20.0 * context.value_error(i);
        // The distance over which the parabola through the last two probes changes by the size.
        let reach = |i: usize| {
            let slope = changes[i] / step;
            let earlier = survey.previous.as_ref().filter(|(earlier, _)| *earlier != step);
            let bend = earlier.map_or(0.0, |(h, change)| {
                let blur = 4.0 * context.value_error(i) / h.abs().min(step.abs());
                ((slope - change[i] / h).abs() - blur).max(0.0) / (step - h).abs()
            });
            positive_root(bend, slope.abs(), sizes[i])
        };
        let found = lower_median((0..sizes.len()).filter(shows).map(reach));

        let size = if survey.probes == 0 && at.x[j] != 0.0 { tried } else { at.x[j].abs() };
        let fallback = size.max(1.0);
        let is_sizeless = sizes.iter().all(|&size| size == 0.0);
        let is_over = survey.probes + 1 >= MOST_SURVEY_PROBES;
        let (length, is_settled) = match found {
            Some(found) if found > LEEWAY * tried && !is_over => (found, false),
            Some(found) if size > 0.0 => (size.max(found / 3.0), true),
            Some(found) => (found, true),
            // A variable that has no effect yet must not be sent far in search of one.
            None if PROBE * tried < 1e-5 * fallback && !is_sizeless && !is_over => {
                (1e3 * tried, false)
            }
            None => (fallback, true),
        };
        self.lengths[j] = length.min(self.loose_ranges[j].unwrap_or(length));
        let previous = Some((step, changes));
        self.surveys[j] = (!is_settled).then(|| Survey { probes: survey.probes + 1, previous });
        is_settled && (length / tried).max(tried / length) <= 1.5 * LEEWAY
    }

    /// With derivatives there is no second probe to tell a flat spot from a long scale, so only
    /// moderate lengths are believed.
    fn settle_by(&mut self, gradients: &Matrix, at: &Sample) {
        let sizes = self.sizes(gradients, at);
        for j in 0..at.x.len() {
            let reaches = (0..sizes.len()).map(|i| sizes[i] / gradients[(j, i)].abs());
            let found = lower_median(reaches.filter(|&reach| reach < 1e9));
            self.lengths[j] = match (self.surveys[j].take().and(found), at.x[j].abs()) {
                (None, _) => self.lengths[j],
                (Some(found), 0.0) => found,
                (Some(found), size) => size.max((found / LEEWAY).min(1.0)),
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
