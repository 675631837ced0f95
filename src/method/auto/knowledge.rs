//! All that the samples have taught about the neighbourhood of the iterate, and how a step changes it.

use serde::{Deserialize, Serialize};

use super::grounds::Grounds;
use super::plan::Plan;
use super::ray::Ray;
use super::scales::{PROBE, Scales};
use super::secants::{Secant, Secants};
use super::slopes::{Freshness, Slopes};
use crate::method::kit::Context;
use crate::problem::{Matrix, Sample, Vector};

/// A variable that rests on a bound goes unprobed for so many iterations.
const REST_ON_BOUND: usize = 2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Knowledge {
    pub scales: Scales,
    pub slopes: Slopes,
    pub secants: Secants,
    pub grounds: Grounds,
    /// The objective's 1, then the multipliers.
    pub weights: Vector,
    /// How many scales a plan may move each variable.
    pub trust: f64,
    /// For each function, the largest norm of its gradient so far, in scaled variables.
    pub sizes: Vector,
    /// For each function, how steep it is taken to be, in scaled variables, before any probe.
    pub feared_slopes: Vector,
    /// For each variable, the largest sum so far of the Lagrangian's terms' slopes.
    pub peak_slopes: Vector,
    /// The length of the latest probes, and the least that still shows an effect, in scales.
    pub probe_length: f64,
    pub shortest_probe: f64,
    /// The objective's curvature over the latest step, and the Lagrangian's, in scaled variables.
    pub curvature: f64,
    pub lagrangian_curvature: f64,
    /// For each function, the largest term or slack at any iterate; the objective has its fall.
    extents: Vector,
    pub start_objective: f64,
    arrival: Option<Arrival>,
}

/// The step that led to the iterate.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Arrival {
    step: Vector,
    gradients_before: Matrix,
    /// The variable that moved most. The slope along the ray stands in for its probe.
    pivot: usize,
    /// The ray, and each function's slope along it: the best guess and the certain range.
    direction: Vector,
    slopes: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    /// The newest secant is this step's.
    has_secant: bool,
}

impl Knowledge {
    pub fn new(caution: f64, context: &Context) -> Self {
        let (at, functions) = (&context.iterate, context.iterate.f.len());
        let unknown = || Slopes::unknown(at.x.len(), functions);
        Self {
            scales: Scales::new(context),
            slopes: at.gradients.as_deref().map_or_else(unknown, Slopes::exact),
            secants: Secants::default(),
            grounds: Grounds::new(caution, context),
            weights: Vector::from_fn(functions, |i, _| f64::from(i == 0)),
            trust: 1.0,
            sizes: Vector::zeros(functions),
            feared_slopes: Vector::from_element(functions, 100.0 * caution * caution),
            peak_slopes: Vector::zeros(at.x.len()),
            probe_length: 0.0,
            shortest_probe: PROBE,
            curvature: 0.0,
            lagrangian_curvature: 0.0,
            extents: at.f.map_with_location(|i, _, f| if i == 0 { 0.0 } else { f.abs() }),
            start_objective: at.f[0],
            arrival: None,
        }
    }

    /// The norm of function i's gradient in scaled variables.
    pub fn steepness(&self, i: usize) -> f64 {
        self.slopes.best.column(i).component_mul(&self.scales.lengths).norm()
    }

    /// Closer to its limit than this, a constraint leaves no room for probes.
    pub fn least_slack(&self, i: usize, context: &Context) -> f64 {
        if i == 0 { 0.0 } else { (1e-10 * self.steepness(i)).max(1e4 * context.value_error(i)) }
    }

    /// The variables to probe before planning.
    pub fn stale_variables(&self, context: &Context) -> Vec<usize> {
        let (x, bounds) = (&context.iterate.x, &context.bounds);
        let is_linear = Grounds::all_are_linear(context);
        let is_stale = |&j: &usize| match (self.slopes.freshness[j], &self.arrival) {
            (Freshness::Probed | Freshness::Inferred, _) => false,
            (Freshness::Carried(age), Some(arrival)) => {
                let is_on_bound = x[j] == bounds.lower[j] || x[j] == bounds.upper[j];
                let rests = is_on_bound && arrival.step[j] == 0.0 && age <= REST_ON_BOUND;
                !(is_linear || rests || j == arrival.pivot)
            }
            _ => true,
        };
        (0..x.len()).filter(is_stale).collect()
    }

    /// The variables that went unprobed on a bound, which `plan` would now move.
    pub fn released_variables(&self, plan: &Plan, context: &Context) -> Vec<usize> {
        let is_carried = |j: usize| matches!(self.slopes.freshness[j], Freshness::Carried(_));
        let candidates = if Grounds::all_are_linear(context) { 0 } else { plan.step.len() };
        (0..candidates).filter(|&j| is_carried(j) && plan.step[j] != 0.0).collect()
    }

    /// Carries the slopes to the best point of the ray, which is about to become the iterate.
    pub fn follow(&mut self, ray: &Ray, context: &Context) {
        let k = ray.best();
        let (t, sample) = ray.at(k);
        let step = &sample.x - &context.iterate.x;
        let scaled = self.scales.scaled(&step);
        let bends = self.grounds.along(&context.iterate.x, &step, &self.scales, context);
        self.arrival = Some(Arrival {
            gradients_before: self.slopes.best.clone(),
            pivot: scaled.iamax(),
            direction: ray.plan.step.clone(),
            slopes: (0..sample.f.len()).map(|i| ray.parabola(k, i, self).slope).collect(),
            ranges: ray.slope_ranges(k, self, context),
            has_secant: false,
            step: step.clone(),
        });
        match &sample.gradients {
            Some(gradients) => self.slopes = Slopes::exact(gradients),
            None => self.slopes.carry(step.norm(), &bends, &self.scales, context),
        }
        let overshot = t < 0.999 && k < ray.trials();
        self.trust = if overshot {
            (2.0 * scaled.amax()).max(0.1 * self.trust)
        } else {
            (4.0 * scaled.amax()).max(self.trust)
        };
        self.scales.follow(&sample.x);
    }

    /// Once the probes are in: infers the pivot's slopes, and learns curvature from the last step.
    pub fn complete_gradients(&mut self, context: &mut Context) {
        if context.has_derivatives {
            context.rounding.observe(&context.iterate, &[], &self.slopes.best);
            self.size_up(&self.slopes.best.clone(), context);
        }
        if let Some(mut arrival) = self.arrival.take() {
            if self.slopes.freshness[arrival.pivot] != Freshness::Probed {
                let Arrival { pivot, direction, slopes, ranges, .. } = &arrival;
                self.slopes.infer(*pivot, direction, slopes, ranges);
            }
            self.learn_curvature(&mut arrival, &context.iterate);
            self.arrival = Some(arrival);
        }
        self.peak_slopes = self.peak_slopes.sup(&(self.slopes.best.abs() * &self.weights));
        context.model = Some(self.slopes.as_model(&context.iterate));
        self.grounds.publish(&self.scales, context);
    }

    fn learn_curvature(&mut self, arrival: &mut Arrival, at: &Sample) {
        let length = self.scales.scaled(&arrival.step).norm();
        let shortest = 10.0 * self.probe_length.max(1e-12);
        if arrival.has_secant {
            self.secants.pop();
        }
        let is_new = !std::mem::replace(&mut arrival.has_secant, length > shortest);
        // Over a shorter step, the change of gradient is mostly the probes' error.
        if !arrival.has_secant {
            return;
        }
        let changes = &self.slopes.best - &arrival.gradients_before;
        if is_new {
            let terms = self.slopes.best.abs().tr_mul(&at.x.abs());
            let mut values = at.f.abs();
            values[0] = self.start_objective - at.f[0];
            self.extents = self.extents.sup(&values).sup(&terms);
            if self.scales.tighten(&at.x, &arrival.step, &changes, &self.extents) {
                self.sizes = Vector::from_fn(self.sizes.len(), |i, _| self.steepness(i));
            }
            let (lengths, length) =
                (&self.scales.lengths, self.scales.scaled(&arrival.step).norm());
            self.curvature = changes.column(0).component_mul(lengths).norm() / length;
            self.lagrangian_curvature =
                (&changes * &self.weights).component_mul(lengths).norm() / length;
            for (i, change) in changes.column_iter().enumerate() {
                let seen = change.component_mul(lengths).norm() / length;
                self.grounds.observe(i, seen, length, self.steepness(i));
            }
        }
        self.secants.push(Secant { step: arrival.step.clone(), changes });
    }

    /// Notes how steep each function is, which gives the first guess at its curvature.
    pub fn size_up(&mut self, gradients: &Matrix, context: &Context) {
        for (i, gradient) in gradients.column_iter().enumerate() {
            let size = gradient.component_mul(&self.scales.lengths).norm();
            self.sizes[i] = self.sizes[i].max(size);
            let slack = if i > 0 { context.iterate.f[i].abs() } else { 0.0 };
            self.grounds.presume(i, size + slack, context.dimension());
        }
    }

    /// At a start that is already optimal, a ray that gains nothing is all that shows curvature.
    pub fn learn_from_failure(&mut self, ray: &Ray, context: &Context) {
        let rise = ray.at(1).1.f[0] - context.iterate.f[0];
        if self.secants.is_empty() && rise > 100.0 * context.value_error(0) {
            let square = self.scales.scaled(&ray.plan.step).norm_squared();
            self.curvature = ray.parabola(0, 0, self).bend.max(0.0) / square;
            self.lagrangian_curvature = self.curvature;
        }
    }

    pub fn forget_curvature(&mut self) {
        self.secants.clear();
        self.arrival = None;
    }

    pub fn adopt(&mut self, plan: &Plan, context: &mut Context) {
        self.weights = plan.weights.clone();
        context.multipliers = Some(plan.weights.clone().remove_row(0));
    }

    /// Raises the estimates of the constraints that `sample` violated.
    pub fn repent(&mut self, sample: &Sample, context: &Context) {
        let step = &sample.x - &context.iterate.x;
        let square = self.scales.scaled(&step).norm_squared();
        for i in context.constraints().filter(|&i| sample.f[i] > 0.0) {
            let miss = sample.f[i] - context.iterate.f[i] - self.slopes.best.column(i).dot(&step);
            self.feared_slopes[i] = self.feared_slopes[i].max(100.0 * miss / square.sqrt());
            // After a first probe, it is the slope that was unknown.
            if self.slopes.rise(i, &step).is_finite() {
                self.grounds.repent(i, 2.0 * miss / square);
            }
        }
    }

    /// A constraint's given M has been raised since the slopes were worked out with it.
    pub fn is_outdated(&self, context: &Context) -> bool {
        context.constraints().any(|i| self.grounds.was_raised(i, context))
    }

    /// Forgets every range that rests on a refuted constant.
    pub fn drop_refuted(&mut self, context: &Context) {
        if self.is_outdated(context) && !context.has_derivatives {
            self.slopes.forget_ranges();
        }
        self.grounds.catch_up(context);
    }
}
