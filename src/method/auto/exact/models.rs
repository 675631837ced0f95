//! All that the samples have taught about the neighbourhood of the iterate.

use super::curvature::CurvatureBounds;
use super::gradients::{Freshness, GradientEstimates};
use super::scaling::Scaling;
use super::secants::{Secant, Secants};
use super::tuning::*;
use crate::method::Context;
use crate::problem::{Matrix, Sample, Vector};
use crate::safety::bound::Segment;
use crate::safety::{DirectionalCurvature, Source, State};

#[derive(Clone, Debug)]
pub struct Models {
    /// Where the gradients hold: the iterate, unless the session has just moved that.
    pub origin: Vector,
    /// They were measured before the readings had shown how fine they are.
    pub are_provisional: bool,
    pub scaling: Scaling,
    pub gradients: GradientEstimates,
    pub secants: Secants,
    pub curvature_bounds: CurvatureBounds,
    /// The objective's 1, then the multipliers.
    pub multipliers: Vector,
    /// How many scales a step may move each variable.
    pub trust_radius: f64,
    /// For each function, the largest norm of its gradient so far, in scaled variables.
    pub sizes: Vector,
    /// For each function, how steep it is taken to be, in scaled variables, before any probe.
    pub lipschitz_priors: Vector,
    /// The length of the latest probes, and the least that still shows an effect, in scales.
    pub probe_length: f64,
    pub shortest_probe: f64,
    /// For each function, the largest term or slack at any iterate; the objective has its fall.
    extents: Vector,
    pub start_objective: f64,
    pub last_step: Option<LastStep>,
}

/// The step that led to the iterate.
#[derive(Clone, Debug)]
pub struct LastStep {
    pub step: Vector,
    pub gradients_before: Matrix,
    /// The variable that moved most. The slope along the ray stands in for its probe.
    pub pivot: usize,
    /// The ray, and each function's slope along it: the best guess and the certain range.
    pub direction: Vector,
    pub slopes: Vec<f64>,
    pub ranges: Vec<[f64; 2]>,

    /// The newest secant is this step's.
    pub has_secant: bool,
}

impl Models {
    pub fn new(caution: f64, state: &State) -> Self {
        let (at, functions) = (&state.iterate, state.iterate.f.len());
        let unknown = || GradientEstimates::unknown(at.x.len(), functions);
        Self {
            scaling: Scaling::new(state),
            gradients: at.gradients.as_deref().map_or_else(unknown, GradientEstimates::exact),
            secants: Secants::default(),
            curvature_bounds: CurvatureBounds::new(caution, state),
            multipliers: Vector::from_fn(functions, |i, _| f64::from(i == 0)),
            trust_radius: 1.0,
            sizes: Vector::zeros(functions),
            lipschitz_priors: Vector::from_element(functions, LIPSCHITZ_PRIOR * caution * caution),
            origin: at.x.clone(),
            are_provisional: false,
            probe_length: 0.0,
            shortest_probe: PROBE,

            extents: at.f.map_with_location(|i, _, f| if i == 0 { 0.0 } else { f.abs() }),
            start_objective: at.f[0],
            last_step: None,
        }
    }

    /// The norm of function i's gradient in scaled variables.
    pub fn gradient_norm(&self, i: usize) -> f64 {
        self.gradients.best.column(i).component_mul(&self.scaling.lengths).norm()
    }

    /// For each function, the norm of its gradient in the variables' own scales.
    pub fn own_slopes(&self, state: &State) -> Vector {
        let (own, columns) = (self.scaling.own(state), self.gradients.best.column_iter());
        let squares = |gradient: &[f64]| -> f64 {
            gradient.iter().zip(own.as_slice()).map(|(d, x)| (d * x) * (d * x)).sum()
        };
        Vector::from_iterator(columns.len(), columns.map(|d| squares(d.as_slice()).sqrt()))
    }

    /// Closer to its limit than this, a constraint leaves no room for probes. `size` is its entry of
    /// `own_slopes`.
    pub fn least_slack(i: usize, size: f64, state: &State) -> f64 {
        let for_proof = SAME_ORDER * state.rounding_for_proof(i);
        let error = state.value_error(i);
        let affordable = (MOST_SLACK_FOR_ROUNDING * size).max(SAME_ORDER * error);
        let is_simulator = state.transform.spec.constants_are_estimates;
        let least = if is_simulator { LEAST_SLACK_IN_SIMULATOR } else { LEAST_SLACK };
        let for_probes = (least * size).max(affordable.min(LEAST_SLACK_IN_ROUNDINGS * error));
        if i == 0 { 0.0 } else { for_probes.max(for_proof.min(-state.iterate.f[i] / SAME_ORDER)) }
    }

    /// A bound on the rounding of a difference of Σ multiplierᵢ fᵢ. Never 0.
    pub fn lagrangian_error(&self, multipliers: &Vector, state: &State) -> f64 {
        let error =
            |i: usize| multipliers[i] * state.value_error(i).max(state.rounding.measured(i));
        (0..multipliers.len()).map(error).sum::<f64>().max(f64::MIN_POSITIVE.sqrt())
    }

    /// (E4) for each function, from the iterate to `x` at t = 1.
    pub fn segments_to(&self, x: &Vector, state: &State) -> Vec<Segment> {
        let (at, step) = (&state.iterate, x - &state.iterate.x);
        let growth = 1.0 + CURVATURE_GROWTH_PER_SCALE * self.scaling.scaled(&step).norm();
        let curvatures = self.curvature_bounds.along(&at.x, &step, &self.scaling, state);
        let segment = |(i, mut along): (usize, DirectionalCurvature)| {
            if state.source_of_smoothness(i) == Source::Estimated {
                (along.low, along.high) = (growth * along.low, growth * along.high);
            }
            Segment { value: at.f[i], slope: self.gradients.slope_range(i, &step), along }
        };
        curvatures.into_iter().enumerate().map(segment).collect()
    }

    /// (E2): carries the gradients to `sample`, which is about to be the iterate or has just become it.
    pub fn carry_to(&mut self, sample: &Sample, state: &State) {
        let step = &sample.x - &self.origin;
        match &sample.gradients {
            Some(gradients) => self.gradients = GradientEstimates::exact(gradients),
            None => {
                let curvatures =
                    self.curvature_bounds.along(&self.origin, &step, &self.scaling, state);
                self.gradients.carry(step.norm(), &curvatures, &self.scaling, state);
            }
        }
        self.origin.copy_from(&sample.x);
        self.scaling.follow(&sample.x);
    }

    /// The variables to probe before planning.
    pub fn stale_variables(&self, state: &State) -> Vec<usize> {
        let (x, bounds) = (&state.iterate.x, &state.bounds);
        let is_linear = CurvatureBounds::all_are_linear(state) && !self.are_provisional;
        let is_stale = |&j: &usize| match (self.gradients.freshness[j], &self.last_step) {
            (Freshness::Probed | Freshness::Inferred, _) => false,
            (Freshness::Carried(age), Some(last_step)) => {
                let is_on_bound = x[j] == bounds.lower[j] || x[j] == bounds.upper[j];
                let rests = is_on_bound && last_step.step[j] == 0.0 && age <= REST_ON_BOUND;
                !(is_linear || rests || j == last_step.pivot)
            }
            _ => true,
        };
        (0..x.len()).filter(is_stale).collect()
    }

    /// Once the probes are in: infers the pivot's slopes, and learns curvature from the last step.
    pub fn complete_gradients(&mut self, context: &mut Context) {
        if context.has_derivatives {
            context.report_gradients(&[], &self.gradients.best);
            self.note_gradients(&self.gradients.best.clone(), context);
        }
        if let Some(mut last_step) = self.last_step.take() {
            if self.gradients.freshness[last_step.pivot] != Freshness::Probed {
                let LastStep { pivot, direction, slopes, ranges, .. } = &last_step;
                self.gradients.infer(*pivot, direction, slopes, ranges);
                self.gradients.freshness[*pivot] = Freshness::Inferred;
            }
            self.learn_curvature(&mut last_step, context);
            self.last_step = Some(last_step);
        }

        context.replace_model(Some(self.gradients.as_model(&context.iterate)));
        self.curvature_bounds.publish(&self.scaling, context);
    }

    fn learn_curvature(&mut self, last_step: &mut LastStep, state: &State) {
        let at = &state.iterate;
        let length = self.scaling.scaled(&last_step.step).norm();
        let shortest = SHORTEST_SECANT * self.probe_length.max(LEAST_LENGTH);
        if last_step.has_secant {
            self.secants.pop();
        }
        let is_new = !std::mem::replace(&mut last_step.has_secant, length > shortest);
        // Over a shorter step, the change of gradient is mostly the probes' error.
        if !last_step.has_secant {
            return;
        }
        let changes = &self.gradients.best - &last_step.gradients_before;
        if is_new {
            let terms = self.gradients.best.abs().tr_mul(&at.x.abs());
            let mut values = at.f.abs();
            values[0] = self.start_objective - at.f[0];
            self.extents = self.extents.sup(&values).sup(&terms);
            let error = |i: usize, _| VISIBLE * state.value_error(i) / self.probe_length.max(PROBE);
            let errors = Vector::from_fn(at.f.len(), error);
            let (step, gradients) = (&last_step.step, &self.gradients.best);
            if self.scaling.tighten(&at.x, step, &changes, &self.extents)
                || self.scaling.loosen(step, [gradients, &changes], [&self.extents, &errors])
            {
                self.sizes = Vector::from_fn(self.sizes.len(), |i, _| self.gradient_norm(i));
            }
            let (lengths, length) =
                (&self.scaling.lengths, self.scaling.scaled(&last_step.step).norm());

            for (i, change) in changes.column_iter().enumerate() {
                let seen = change.component_mul(lengths).norm() / length;
                self.curvature_bounds.observe(i, seen, length, self.gradient_norm(i));
            }
        }
        self.secants.push(Secant { step: last_step.step.clone(), changes });
    }

    /// Notes how steep each function is, which gives the first guess at its curvature.
    pub fn note_gradients(&mut self, gradients: &Matrix, state: &State) {
        for (i, gradient) in gradients.column_iter().enumerate() {
            let size = gradient.component_mul(&self.scaling.lengths).norm();
            self.sizes[i] = self.sizes[i].max(size);
            let slack = if i > 0 { state.iterate.f[i].abs() } else { 0.0 };
            self.curvature_bounds.set_prior(i, size + slack, state.dimension());
        }
    }

    pub fn forget_curvature(&mut self) {
        self.secants.clear();
        self.last_step = None;
    }

    /// The probes have read only noise.
    pub fn forget_slopes(&mut self) {
        self.gradients.forget_ranges();
        self.forget_curvature();
        self.curvature_bounds.estimates.fill(f64::INFINITY);
        self.sizes.fill(0.0);
        self.shortest_probe = self.probe_length.sqrt();
    }

    /// Raises the estimates of the constraints that `sample` violated.
    pub fn inflate(&mut self, sample: &Sample, state: &State) {
        let step = &sample.x - &state.iterate.x;
        let square = self.scaling.scaled(&step).norm_squared();
        for i in state.constraints().filter(|&i| sample.f[i] > 0.0 && square > 0.0) {
            // An infinite reading says only that all of the slack was used up.
            let reading = if sample.f[i].is_finite() { sample.f[i] } else { 0.0 };
            let miss = reading - state.iterate.f[i] - self.gradients.best.column(i).dot(&step);
            self.lipschitz_priors[i] =
                self.lipschitz_priors[i].max(LIPSCHITZ_PRIOR * miss / square.sqrt());
            // After a first probe, it is the slope that was unknown.
            if self.gradients.slope_bound(i, &step).is_finite() {
                self.curvature_bounds.inflate(i, 2.0 * miss / square);
                let corner = &mut self.curvature_bounds.seen_corners[i];
                *corner = corner.max(2.0 * miss / square.sqrt());
            }
        }
    }

    /// A constraint's given M has been raised since the slopes were worked out with it.
    pub fn is_outdated(&self, state: &State) -> bool {
        state.constraints().any(|i| self.curvature_bounds.was_raised(i, state))
    }

    /// Forgets every range that rests on a refuted constant.
    pub fn drop_refuted(&mut self, state: &State) {
        if self.is_outdated(state) && !state.has_derivatives {
            self.gradients.forget_ranges();
        }
        self.curvature_bounds.catch_up(state);
    }
}
