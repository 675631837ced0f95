//! The search along a trial step, (E9). Each sample on the ray certifies more of it, at the price
//! of one sample where a new gradient would cost one per variable.

use super::models::{LastStep, Models};
use super::subproblem::TrialStep;
use super::tuning::*;
use crate::method::Shape;
use crate::problem::{Sample, Vector, positive_root};
use crate::safety::bound::{Bound, Segment, UNKNOWN};
use crate::safety::{DirectionalCurvature, GradientEnclosure, Source, State};

#[derive(Clone, Debug)]
pub struct LineSearch {
    pub trial: TrialStep,
    /// Samples at x + t·step by rising t, the iterate first. All between them is certified.
    points: Vec<(f64, Sample)>,
    /// The bounds that certify it: each holds from its t to that of the next.
    pieces: Vec<Piece>,
    /// The t being measured.
    asked: f64,
    /// For estimated functions, step'Hstep at most: learnt faster along the ray than off it.
    estimates: Vector,
    /// The latest curvature that the samples showed.
    seen: Vector,
    /// For each function, what its gradient at the iterate gives. They hold for the whole search.
    slopes: Vec<Slope>,
}

#[derive(Clone, Copy, Debug)]
struct Slope {
    /// The best guess along the step, and the sum of the sizes of its terms.
    along: f64,
    terms: f64,
    /// In the variables' own scales.
    norm: f64,
}

/// A t that is safe, and the bound that shows it if none before does.
pub struct Certified {
    pub t: f64,
    piece: Option<Piece>,
}

/// (E4) for each function, from the sample at t = `from`.
#[derive(Clone, Debug)]
struct Piece {
    from: f64,
    segments: Vec<Segment>,
}

/// value + slope (t - at) + curvature (t - at)²/2
#[derive(Clone, Copy, Debug)]
pub struct Parabola {
    at: f64,
    value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Parabola {
    fn value(&self, t: f64) -> f64 {
        self.value + (t - self.at) * (self.slope + self.curvature * (t - self.at) / 2.0)
    }

    /// The t of its minimum.
    fn lowest(&self) -> f64 {
        if self.curvature > 0.0 { self.at - self.slope / self.curvature } else { f64::INFINITY }
    }
}

impl LineSearch {
    pub fn new(trial: TrialStep, models: &Models, state: &State) -> Self {
        let square = models.scaling.scaled(&trial.step).norm_squared();
        let estimates = &models.curvature_bounds.estimates * square;
        let (gradients, norms) = (&models.gradients.best, models.own_slopes(state));
        let (along, terms) =
            (gradients.tr_mul(&trial.step), gradients.abs().tr_mul(&trial.step.abs()));
        let slope = |i: usize| Slope { along: along[i], terms: terms[i], norm: norms[i] };
        Self {
            slopes: (0..norms.len()).map(slope).collect(),
            trial,
            points: vec![(0.0, state.iterate.clone())],
            pieces: Vec::new(),
            asked: 0.0,
            seen: 0.0 * &estimates,
            estimates,
        }
    }

    pub fn trials(&self) -> usize {
        self.points.len() - 1
    }

    fn point(&self, t: f64, state: &State) -> Vector {
        let (x, step, bounds) = (&self.points[0].1.x, &self.trial.step, &state.bounds);
        Vector::from_fn(x.len(), |j, _| {
            let side = if step[j] > 0.0 { bounds.upper[j] } else { bounds.lower[j] };
            // Exactly on a bound that the step reaches, whatever the rounding.
            if step[j] != 0.0 && t >= (side - x[j]) / step[j] { side } else { x[j] + t * step[j] }
        })
    }

    pub fn ask(&mut self, certified: Certified, state: &State) -> Vector {
        self.pieces.extend(certified.piece);
        self.asked = certified.t;
        self.point(self.asked, state)
    }

    /// The bound that admitted `x`, if that is the point asked for.
    pub fn bound_at(&self, x: &Vector, state: &State) -> Option<Bound<'_>> {
        let piece = self.pieces.iter().rfind(|piece| piece.from < self.asked)?;
        let bound = move |i: usize, _| piece.segments[i].range(self.asked - piece.from);
        (*x == self.point(self.asked, state)).then(|| Box::new(bound) as Bound)
    }

    pub fn tell(&mut self, sample: Sample, models: &Models) {
        let position = self.points.partition_point(|(t, _)| *t < self.asked);
        self.points.insert(position, (self.asked, sample));
        for i in 0..self.estimates.len() {
            let seen = self.parabola(self.trials(), i).curvature.abs();
            // Curvature that has been growing is expected to go on so.
            let growth = if self.trials() > 1 { seen / self.seen[i] } else { 1.0 };
            let expected =
                if growth > 1.0 { seen * growth.min(MOST_CURVATURE_GROWTH) } else { seen };
            let is_straight = seen < STRAIGHT_ALONG_RAY * self.estimates[i];
            self.estimates[i] =
                models.curvature_bounds.revised(self.estimates[i], expected, is_straight);
            self.seen[i] = seen;
        }
    }

    /// The index of the point with the lowest objective.
    pub fn best(&self) -> usize {
        let objective = |k: usize| self.points[k].1.f[0];
        (0..self.points.len()).min_by(|&a, &b| objective(a).total_cmp(&objective(b))).unwrap_or(0)
    }

    pub fn at(&self, k: usize) -> (f64, &Sample) {
        (self.points[k].0, &self.points[k].1)
    }

    /// Function i around point k, through its nearest neighbours; the iterate counts twice, with
    /// its slope.
    pub fn parabola(&self, k: usize, i: usize) -> Parabola {
        let t = |k: usize| self.points[k].0;
        let secant = |k: usize| match k {
            0 => self.slopes[i].along,
            _ => (self.points[k].1.f[i] - self.points[k - 1].1.f[i]) / (t(k) - t(k - 1)),
        };
        let middle = |k: usize| (t(k) + t(k.saturating_sub(1))) / 2.0;
        let right = (k + 1).min(self.trials());
        let curvature = if right == 0 {
            0.0
        } else {
            (secant(right) - secant(right - 1)) / (middle(right) - middle(right - 1))
        };
        Parabola {
            at: t(k),
            value: self.points[k].1.f[i],
            slope: secant(k) + curvature * (t(k) - middle(k)),
            curvature,
        }
    }

    /// The curvatures between two values of t, per unit of t.
    fn curvatures(
        &self,
        from: f64,
        to: f64,
        models: &Models,
        state: &State,
    ) -> Vec<DirectionalCurvature> {
        let (span, x) = (to - from, self.point(from, state));
        let mut curvatures =
            models.curvature_bounds.along(&x, &(span * &self.trial.step), &models.scaling, state);
        let length = models.scaling.scaled(&self.trial.step).norm();
        for (i, curvature) in curvatures.iter_mut().enumerate() {
            *curvature = curvature.per_unit(span);
            if state.source_of_smoothness(i) == Source::Estimated {
                // The farther from the samples, the less their curvature says.
                let far = 1.0 + CURVATURE_GROWTH_PER_SCALE * span * length;
                (curvature.low, curvature.high) =
                    (-far * self.estimates[i], far * self.estimates[i]);
            }
        }
        curvatures
    }

    /// The range of each function's slope at point k, from the value at the point before.
    pub fn slope_ranges(&self, k: usize, models: &Models, state: &State) -> Vec<[f64; 2]> {
        let ((from, before), (to, here)) = (self.at(k - 1), self.at(k));
        let range = |(i, along): (usize, DirectionalCurvature)| {
            Segment { value: before.f[i], slope: UNKNOWN, along }.slope_at_end(here.f[i], to - from)
        };
        self.curvatures(from, to, models, state).into_iter().enumerate().map(range).collect()
    }

    /// The largest t up to `wanted` such that the ray is safe all the way there.
    fn certified(
        &self,
        wanted: f64,
        gradients: &GradientEnclosure,
        models: &Models,
        state: &State,
    ) -> Certified {
        let (from, last) = self.at(self.trials());
        if wanted <= from {
            return Certified { t: wanted, piece: None };
        }
        let wanted = self.within_one_move(from, wanted, state);
        let mut slopes: Vec<[f64; 2]> = match self.trials() {
            0 => (0..last.f.len()).map(|i| gradients.slope_range(i, &self.trial.step)).collect(),
            k => self.slope_ranges(k, models, state),
        };
        let length = models.scaling.scaled(&self.trial.step).norm();
        for (slope, hidden) in slopes.iter_mut().zip(&models.curvature_bounds.hidden_slopes) {
            slope[1] += hidden * length;
        }
        // Bounds over a shorter span are tighter, and may reach farther.
        let is_global = state.constraints().all(|i| state.constants.has_given_smoothness(i));
        let (mut span, mut reached, mut piece) = (wanted - from, 0.0, None);
        for _ in 0..if is_global { 1 } else { MOST_SPANS } {
            let curvatures =
                self.curvatures(from, from + span, models, state).into_iter().enumerate();
            let segments: Vec<Segment> = curvatures
                .map(|(i, along)| Segment { value: last.f[i], slope: slopes[i], along })
                .collect();
            let reach = |i: usize| {
                let slack = segments[i].slack();
                let free = slack - self.untouchable(i, slack, models, state);
                segments[i].reach(models.curvature_bounds.spendable(i, free, last.f[i], state))
            };
            let reach = state.constraints().map(reach).fold(span, f64::min);
            if reach > reached {
                (reached, piece) = (reach, Some(Piece { from, segments }));
            }
            if reached >= GOOD_PROOF * span {
                break;
            }
            span = (reached * span).sqrt().max(span / 4.0);
        }
        // Rounded down, so that t - from does not exceed what was reached.
        let t =
            if reached == wanted - from { wanted } else { (from + reached).next_down().max(from) };
        Certified { t, piece }
    }

    /// Under `maxStep` the stops on a long ray are the search's own samples, and certify the rest.
    fn within_one_move(&self, from: f64, to: f64, state: &State) -> f64 {
        if !state.transform.spec.has_max_step() {
            return to;
        }
        let t = |share: f64| if share == 1.0 { to } else { from + share * (to - from) };
        let share_from = |here: &Vector| {
            state.transform.share_in_one_move(here, |share| self.point(t(share), state))
        };
        let (base, applied) = (self.point(from, state), &state.last_applied);
        let from_base = share_from(&base);
        let direct =
            if state.transform.is_one_move(applied, &base) { share_from(applied) } else { 0.0 };
        // Otherwise a stop at the base pays for itself.
        t(if direct >= from_base / 2.0 { direct } else { from_base })
    }

    /// The part of constraint i's `slack` that even the worst case must leave.
    fn untouchable(&self, i: usize, slack: f64, models: &Models, state: &State) -> f64 {
        let for_probes =
            KEPT_BACK_OFF * Models::least_slack(i, self.slopes[i].norm, state) + KEPT_SLACK * slack;
        let planned = KEPT_BACK_OFF * self.trial.back_offs[i].min(slack);
        planned
            .min(for_probes)
            .max(models.curvature_bounds.spared_share(i, state).max(LEAST_LENGTH) * slack)
    }

    /// How far the bounds and the reach allow.
    fn end(&self, state: &State) -> f64 {
        let step = &self.trial.step;
        state.bounds.longest_step(&self.points[0].1.x, step).min(state.reach / step.norm())
    }

    /// The first t to try.
    pub fn first(&self, models: &Models, state: &State) -> Certified {
        let mut wanted = self.end(state).min(1.0);
        if models.curvature_bounds.are_untested(state) {
            let length = models.scaling.scaled(&self.trial.step).norm();
            wanted = wanted.min(FIRST_TRIAL * models.probe_length.max(PROBE) / length);
        }
        self.certified(wanted, &models.gradients, models, state)
    }

    /// Halfway to the nearest trial.
    pub fn halfway(&self) -> Certified {
        Certified { t: self.points[1].0 / 2.0, piece: None }
    }

    pub fn leads_somewhere(&self, t: f64, state: &State) -> bool {
        t > 0.0 && self.trial.gain > 0.0 && self.point(t, state) != self.points[0].1.x
    }

    /// Whether the vagueness of variable j's slopes, with which the first trial is at `t`, costs
    /// more than a probe would.
    pub fn is_hindered_by(&self, j: usize, t: f64, models: &Models, state: &State) -> bool {
        let (sharper, TrialStep { step, multipliers, gain, .. }) =
            (models.gradients.sharpened(j), &self.trial);
        let loss = |i: usize| {
            multipliers[i] * (models.gradients.slope_bound(i, step) - sharper.slope_bound(i, step))
        };
        let wanted = self.end(state).min(1.0);
        state.constraints().map(loss).sum::<f64>() > VAGUE_LOSS * gain
            || t < GOOD_PROOF * wanted
                && t < GOOD_PROOF * self.certified(wanted, &sharper, models, state).t
    }

    /// The next t, if a sample there is worth more than its share of a new gradient.
    pub fn next(&self, models: &Models, state: &State) -> Option<Certified> {
        let k = self.best();
        let objective = self.parabola(k, 0);
        let measurable = MEASURABLE * state.value_error(0);
        if k == 0 {
            let nearest = self.points[1].0;
            let t = objective.lowest().max(SHORTEST_BACKTRACK * nearest).min(0.5 * nearest);
            let is_promising = -objective.slope * t > measurable;
            return (is_promising && self.trials() < MOST_BACKTRACKS)
                .then_some(Certified { t, piece: None });
        }
        let wanted = self.wanted_from(k, objective.lowest().min(self.end(state)));
        let next = self.certified(wanted, &models.gradients, models, state);
        let [gain, gain_left] = [next.t, wanted].map(|t| objective.value - objective.value(t));
        let samples = state.dimension() - 1 + self.trials();
        let rate = (self.points[0].1.f[0] - objective.value) / samples as f64;
        let finishes = gain > 0.5 * gain_left;
        let is_worthwhile = gain > if finishes { FINISHING_RATE } else { WORTHWHILE_RATE } * rate;
        let is_short = next.t * models.scaling.scaled(&self.trial.step).amax() < CHECK_LENGTH;
        let most = if is_short { MOST_SHORT_TRIALS } else { MOST_TRIALS };
        (is_worthwhile && gain > measurable && self.trials() < most).then_some(next)
    }

    /// `lowest`, drawn back from point k's outer neighbour, or from the limits expected ahead.
    fn wanted_from(&self, k: usize, lowest: f64) -> f64 {
        let here = self.points[k].0;
        if let Some((beyond, _)) = self.points.get(k + 1) {
            return lowest.min(here + BRACKET_SHARE * (beyond - here));
        }
        let room = |i: usize| {
            let limit = self.parabola(k, i);
            let spendable = (-limit.value - self.trial.back_offs[i]).max(0.0);
            // Far along a limit, rounding grows and so does the slack that probes need.
            let slope =
                limit.slope + LEAST_SLACK_IN_ROUNDINGS * f64::EPSILON * self.slopes[i].terms;
            positive_root(limit.curvature.max(0.0) / 2.0, slope, spendable)
        };
        let farthest = lowest.min((MOST_EXTENSION * here).max(1.0));
        (1..self.estimates.len()).map(|i| here + room(i)).fold(farthest, f64::min)
    }

    /// The part of the ray that is certified, up to the point just asked for.
    pub fn safe_ray(&self) -> Shape {
        Shape::SafeRay(self.asked * &self.trial.step)
    }
}

impl Models {
    /// Carries the slopes to the best point of the ray, which is about to become the iterate.
    pub fn follow(&mut self, search: &LineSearch, state: &State) {
        let k = search.best();
        let (t, sample) = search.at(k);
        let step = &sample.x - &state.iterate.x;
        let scaled = self.scaling.scaled(&step);
        self.last_step = Some(LastStep {
            gradients_before: self.gradients.best.clone(),
            pivot: scaled.iamax(),
            direction: search.trial.step.clone(),
            slopes: (0..sample.f.len()).map(|i| search.parabola(k, i).slope).collect(),
            ranges: search.slope_ranges(k, self, state),

            has_secant: false,
            step,
        });
        self.carry_to(sample, state);
        let overshot = t < OVERSHOOT && k < search.trials();
        self.trust_radius = if overshot {
            (2.0 * scaled.amax()).max(LEAST_RADIUS_SHARE * self.trust_radius)
        } else {
            (RADIUS_GROWTH * scaled.amax()).max(self.trust_radius)
        };
    }
}
