//! The search along a planned step. Each sample on the ray certifies more of it, at the price of
//! one sample where a new gradient would cost one per variable.

use serde::{Deserialize, Serialize};

use super::grounds::Bend;
use super::knowledge::Knowledge;
use super::plan::Plan;
use super::scales::PROBE;
use super::slopes::Slopes;
use crate::method::kit::{Context, Shape, Source, Wall, positive_root};
use crate::problem::{Sample, Vector};

/// The length of the trial that first shows any curvature, in probes.
const FIRST_TRIAL: f64 = 1e3;
const MOST_TRIALS: usize = 100;
const MOST_BACKTRACKS: usize = 4;
/// A proof is tried on smaller boxes until it reaches this share of one.
const GOOD_PROOF: f64 = 0.7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ray {
    pub plan: Plan,
    /// Samples at x + t·step by rising t, the iterate first. All between them is certified.
    points: Vec<(f64, Sample)>,
    /// The t being measured.
    asked: f64,
    /// For estimated functions, step'Hstep at most: learnt faster along the ray than off it.
    estimates: Vector,
    /// The latest curvature that the samples showed.
    seen: Vector,
}

/// value + slope (t - at) + bend (t - at)²/2
#[derive(Clone, Copy, Debug)]
pub struct Parabola {
    at: f64,
    value: f64,
    pub slope: f64,
    pub bend: f64,
}

impl Parabola {
    fn value(&self, t: f64) -> f64 {
        self.value + (t - self.at) * (self.slope + self.bend * (t - self.at) / 2.0)
    }

    /// The t of its minimum.
    fn lowest(&self) -> f64 {
        if self.bend > 0.0 { self.at - self.slope / self.bend } else { f64::INFINITY }
    }
}

impl Ray {
    pub fn new(plan: Plan, known: &Knowledge, context: &Context) -> Self {
        let square = known.scales.scaled(&plan.step).norm_squared();
        let estimates = &known.grounds.estimates * square;
        Self {
            plan,
            points: vec![(0.0, context.iterate.clone())],
            asked: 0.0,
            seen: 0.0 * &estimates,
            estimates,
        }
    }

    pub fn trials(&self) -> usize {
        self.points.len() - 1
    }

    fn point(&self, t: f64, context: &Context) -> Vector {
        let (x, step, bounds) = (&self.points[0].1.x, &self.plan.step, &context.bounds);
        Vector::from_fn(x.len(), |j, _| {
            let side = if step[j] > 0.0 { bounds.upper[j] } else { bounds.lower[j] };
            // Exactly on a bound that the step reaches, whatever the rounding.
            if step[j] != 0.0 && t >= (side - x[j]) / step[j] { side } else { x[j] + t * step[j] }
        })
    }

    pub fn ask(&mut self, t: f64, context: &Context) -> Vector {
        self.asked = t;
        self.point(t, context)
    }

    pub fn tell(&mut self, sample: Sample, known: &Knowledge) {
        let position = self.points.partition_point(|(t, _)| *t < self.asked);
        self.points.insert(position, (self.asked, sample));
        for i in 0..self.estimates.len() {
            let seen = self.parabola(self.trials(), i, known).bend.abs();
            // Curvature that has been growing is expected to go on so.
            let growth = if self.trials() > 1 { seen / self.seen[i] } else { 1.0 };
            let expected = if growth > 1.0 { seen * growth.min(100.0) } else { seen };
            let is_straight = seen < 1e-7 * self.estimates[i];
            self.estimates[i] = known.grounds.revised(self.estimates[i], expected, is_straight);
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
    pub fn parabola(&self, k: usize, i: usize, known: &Knowledge) -> Parabola {
        let t = |k: usize| self.points[k].0;
        let secant = |k: usize| match k {
            0 => known.slopes.best.column(i).dot(&self.plan.step),
            _ => (self.points[k].1.f[i] - self.points[k - 1].1.f[i]) / (t(k) - t(k - 1)),
        };
        let middle = |k: usize| (t(k) + t(k.saturating_sub(1))) / 2.0;
        let right = (k + 1).min(self.trials());
        let bend = if right == 0 {
            0.0
        } else {
            (secant(right) - secant(right - 1)) / (middle(right) - middle(right - 1))
        };
        Parabola {
            at: t(k),
            value: self.points[k].1.f[i],
            slope: secant(k) + bend * (t(k) - middle(k)),
            bend,
        }
    }

    /// The bends between two values of t, per unit of t.
    fn bends(&self, from: f64, to: f64, known: &Knowledge, context: &Context) -> Vec<Bend> {
        let (span, x) = (to - from, self.point(from, context));
        let mut bends = known.grounds.along(&x, &(span * &self.plan.step), &known.scales, context);
        let length = known.scales.scaled(&self.plan.step).norm();
        for (i, bend) in bends.iter_mut().enumerate() {
            (bend.low, bend.high) = match context.source_of_smoothness(i) {
                Source::Estimated => {
                    // The farther from the samples, the less their curvature says.
                    let far = 1.0 + 4.0 * span * length;
                    (-far * self.estimates[i], far * self.estimates[i])
                }
                _ => (bend.low / (span * span), bend.high / (span * span)),
            };
        }
        bends
    }

    /// The range of each function's slope at point k, from the value at the point before.
    pub fn slope_ranges(&self, k: usize, known: &Knowledge, context: &Context) -> Vec<[f64; 2]> {
        let ((from, before), (to, here)) = (self.at(k - 1), self.at(k));
        let range = |(i, bend): (usize, Bend)| {
            let (span, blur) = (to - from, 2.0 * bend.rounding);
            let change = here.f[i] - before.f[i];
            [
                (change - blur) / span + bend.low * span / 2.0,
                (change + blur) / span + bend.high * span / 2.0,
            ]
        };
        self.bends(from, to, known, context).into_iter().enumerate().map(range).collect()
    }

    /// The largest t up to `wanted` such that the ray is safe all the way there.
    fn certified(&self, wanted: f64, slopes: &Slopes, known: &Knowledge, context: &Context) -> f64 {
        let (from, last) = self.at(self.trials());
        if wanted <= from {
            return wanted;
        }
        let rises: Vec<f64> = match self.trials() {
            0 => (0..last.f.len()).map(|i| slopes.rise(i, &self.plan.step)).collect(),
            k => self.slope_ranges(k, known, context).iter().map(|range| range[1]).collect(),
        };
        let within = |span: f64| {
            let bends = self.bends(from, from + span, known, context);
            let limit = |i: usize| {
                let slack = -last.f[i] - 2.0 * bends[i].rounding;
                let spendable = slack - self.untouchable(i, slack, known, context);
                let bend = bends[i].high.max(0.0) / 2.0;
                if slack > 0.0 && !bends[i].high.is_nan() {
                    positive_root(bend, rises[i], spendable)
                } else {
                    0.0
                }
            };
            context.constraints().map(limit).fold(span, f64::min)
        };
        // Bounds over a shorter span are tighter, and may reach farther.
        let is_global = context.constraints().all(|i| context.constants.has_given_smoothness(i));
        let (mut span, mut reached) = (wanted - from, 0.0);
        for _ in 0..if is_global { 1 } else { 60 } {
            reached = within(span).max(reached);
            if reached >= GOOD_PROOF * span {
                break;
            }
            span = (reached * span).sqrt().max(span / 4.0);
        }
        if reached == wanted - from { wanted } else { from + reached }
    }

    /// The part of constraint i's `slack` that even the worst case must leave.
    fn untouchable(&self, i: usize, slack: f64, known: &Knowledge, context: &Context) -> f64 {
        let for_probes = known.least_slack(i, context) / 4.0 + 0.002 * slack;
        let planned = self.plan.reserves[i].min(slack) / 4.0;
        planned.min(for_probes).max(known.grounds.spared_share(i, context) * slack)
    }

    /// How far the bounds and the reach allow.
    fn end(&self, context: &Context) -> f64 {
        let step = &self.plan.step;
        context.bounds.longest_step(&self.points[0].1.x, step).min(context.reach / step.norm())
    }

    /// The first t to try.
    pub fn first(&self, known: &Knowledge, context: &Context) -> f64 {
        let mut wanted = self.end(context).min(1.0);
        if known.grounds.are_untested(context) {
            // Bounds may be far wider than the safe region, and then the presumption is too bold.
            let length = known.scales.scaled(&self.plan.step).norm();
            wanted = wanted.min(FIRST_TRIAL * known.probe_length.max(PROBE) / length);
        }
        self.certified(wanted, &known.slopes, known, context)
    }

    pub fn leads_somewhere(&self, t: f64, context: &Context) -> bool {
        t > 0.0 && self.plan.gain > 0.0 && self.point(t, context) != self.points[0].1.x
    }

    /// Whether the vagueness of variable j's slopes, with which the first trial is at `t`, costs
    /// more than a probe would.
    pub fn is_hindered_by(&self, j: usize, t: f64, known: &Knowledge, context: &Context) -> bool {
        let (sharper, Plan { step, weights, gain, .. }) = (known.slopes.sharpened(j), &self.plan);
        let loss = |i: usize| weights[i] * (known.slopes.rise(i, step) - sharper.rise(i, step));
        let wanted = self.end(context).min(1.0);
        context.constraints().map(loss).sum::<f64>() > 0.6 * gain
            || t < 0.7 * wanted && t < 0.7 * self.certified(wanted, &sharper, known, context)
    }

    /// The next t, if a sample there is worth more than its share of a new gradient.
    pub fn next(&self, known: &Knowledge, context: &Context) -> Option<f64> {
        let k = self.best();
        let objective = self.parabola(k, 0, known);
        let measurable = 4.0 * context.value_error(0);
        if k == 0 {
            let nearest = self.points[1].0;
            let t = objective.lowest().max(0.01 * nearest).min(0.5 * nearest);
            let is_promising = -objective.slope * t > measurable;
            return (is_promising && self.trials() < MOST_BACKTRACKS).then_some(t);
        }
        let wanted = self.wanted_from(k, objective.lowest().min(self.end(context)), known);
        let t = self.certified(wanted, &known.slopes, known, context);
        let [gain, gain_left] = [t, wanted].map(|t| objective.value - objective.value(t));
        let samples = context.dimension() - 1 + self.trials();
        let rate = (self.points[0].1.f[0] - objective.value) / samples as f64;
        let finishes = gain > 0.5 * gain_left;
        let is_worthwhile = gain > if finishes { 0.2 } else { 0.7 } * rate;
        (is_worthwhile && gain > measurable && self.trials() < MOST_TRIALS).then_some(t)
    }

    /// `lowest`, drawn back from point k's outer neighbour, or from the walls expected ahead.
    fn wanted_from(&self, k: usize, lowest: f64, known: &Knowledge) -> f64 {
        let here = self.points[k].0;
        if let Some((beyond, _)) = self.points.get(k + 1) {
            return lowest.min(here + 0.9 * (beyond - here));
        }
        let room = |i: usize| {
            let wall = self.parabola(k, i, known);
            let spendable = (-wall.value - self.plan.reserves[i]).max(0.0);
            positive_root(wall.bend.max(0.0) / 2.0, wall.slope, spendable)
        };
        let farthest = lowest.min((10.0 * here).max(1.0));
        (1..self.estimates.len()).map(|i| here + room(i)).fold(farthest, f64::min)
    }

    /// The reasoning behind the point just asked for.
    pub fn shapes(&self, known: &Knowledge, context: &Context) -> Vec<Shape> {
        let (step, slopes) = (self.asked * &self.plan.step, &known.slopes);
        let bends = known.grounds.along(&context.iterate.x, &step, &known.scales, context);
        let wall = |i: usize| Wall {
            a: slopes.best.column(i).into_owned(),
            e: slopes.gradient_error(i),
            w: bends[i].high.max(0.0) / step.norm_squared() / 2.0,
            c: context.iterate.f[i],
        };
        let walls = context.constraints().map(wall).filter(|wall| (wall.e + wall.w).is_finite());
        let walls: Vec<Wall> = walls.collect();
        // Proved and estimated bends hold along this ray only.
        let given = context.constraints().filter(|&i| context.constants.has_given_smoothness(i));
        let holds_everywhere = given.count() == walls.len() && walls.len() + 1 == bends.len();
        vec![
            if holds_everywhere { Shape::SafeSet(walls) } else { Shape::Guides(walls) },
            Shape::Descent(-slopes.best.column(0)),
            Shape::SafeRay(step),
        ]
    }
}
