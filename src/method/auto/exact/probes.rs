//! Forward differences (E1) that are safe, long enough to show, and checked against the constants.

use super::models::Models;
use super::tuning::*;
use crate::method::{Context, Request, Stop};
use crate::problem::Sample;
use crate::safety::bound::Segment;
use crate::safety::{DirectionalCurvature, Source, State};

impl Models {
    /// A point for each of `variables`, on whichever side has more room.
    pub fn probes(&mut self, variables: &[usize], context: &mut Context) -> Result<Request, Stop> {
        self.probe_length = self.best_probe_length(context);
        let lengths = context.prove_near(&(self.probe_length * &self.scaling.lengths));
        let is_unbounded =
            |&i: &usize| context.constants.lipschitz[i].is_infinite() && context.is_provable(i);
        if context.formulas.is_some()
            && let Some(i) = context.constraints().find(is_unbounded)
        {
            let label = context.function_label(i);
            return Err(Stop::Stalled(format!(
                "No probe can be shown safe: {label} is not smooth here."
            )));
        }
        let x = &context.iterate.x;
        let probe = |&j: &usize| {
            // Lengths in no simple ratio, so that their differences show any lattice of the readings.
            let length = lengths[j] * (1.0 - PROBE_JITTER * libm::sin(1.0 + j as f64).abs());
            let room = |sign: f64| self.room(j, sign, length, context);
            let up = room(1.0);
            let down = if up < length { room(-1.0) } else { 0.0 };
            let mut point = x.clone();
            point[j] += if up >= down { up } else { -down };
            if (point[j] - x[j]).abs() > up.max(down) {
                point[j] = if up >= down { point[j].next_down() } else { point[j].next_up() };
            }
            (point[j] != x[j]).then_some(point)
        };
        let points = variables.iter().map(probe).collect::<Option<_>>().ok_or(Stop::NoSafeProbe)?;
        let is_blind = |&j: &usize| context.constraints().any(|i| self.is_blind(j, i, context));
        Ok(Request::probes(points).blind(variables.iter().any(is_blind)))
    }

    /// Nothing bounds ∂fᵢ/∂xⱼ, hence the guarantee `Estimated`.
    fn is_blind(&self, j: usize, i: usize, state: &State) -> bool {
        state.constants.lipschitz[i].is_infinite()
            && self.gradients.partial_bound(j, i, 1.0).is_infinite()
    }

    /// (E4) for function i, as variable j moves in the direction of `sign` by a probe's length.
    pub fn probe_segment(&self, j: usize, sign: f64, i: usize, state: &State) -> Segment {
        let smoothness = self.curvature_bounds.along_variable(j, i, &self.scaling, state);
        let (lipschitz, rounding) = (state.constants.lipschitz[i], state.rounding_for_proof(i));
        Segment {
            value: state.iterate.f[i],
            slope: [
                -self.gradients.partial_bound(j, i, -sign),
                self.gradients.partial_bound(j, i, sign),
            ],
            along: DirectionalCurvature::within(smoothness, 1.0, lipschitz, rounding),
        }
    }

    /// In scales: where the error from rounding equals that from curvature.
    fn best_probe_length(&self, state: &State) -> f64 {
        let rounding = |i: usize| {
            let is_idle = self.multipliers[i] == 0.0;
            let size = self.sizes[i].max(if is_idle { state.iterate.f[i].abs() } else { 0.0 });
            if self.sizes[i] > 0.0 {
                state.value_error(i).max(state.rounding.measured(i)) / size
            } else {
                0.0
            }
        };
        let worst = (0..self.sizes.len()).map(rounding).fold(0.0, f64::max);
        worst.sqrt().max(self.shortest_probe).min(LONGEST_PROBE)
    }

    /// How far variable j can safely move in the direction of `sign`, up to `wanted`.
    fn room(&self, j: usize, sign: f64, wanted: f64, state: &State) -> f64 {
        let (x, bounds) = (&state.iterate.x, &state.bounds);
        let side = if sign > 0.0 { bounds.upper[j] - x[j] } else { x[j] - bounds.lower[j] };
        let limit = |i: usize| {
            let segment = self.probe_segment(j, sign, i, state);
            let slack = PROBE_SLACK_SHARE * segment.slack();
            if self.is_blind(j, i, state) && slack > 0.0 {
                slack.max(SHORTEST_PILOT) / self.lipschitz_priors[i] * self.scaling.lengths[j]
            } else {
                segment.reach(slack)
            }
        };
        // Most limits are so far off that L alone clears them.
        let is_near = |&i: &usize| {
            let rise = state.constants.lipschitz[i] * wanted + state.rounding_for_proof(i);
            SAME_ORDER * rise >= -PROBE_SLACK_SHARE * state.iterate.f[i]
        };
        let most = side.min(state.reach).min(wanted);
        state.constraints().filter(is_near).map(limit).fold(most, f64::min)
    }

    /// Takes in one probe for each of `variables`. Those that must be probed again stay stale.
    pub fn absorb(&mut self, variables: &[usize], probes: &[Sample], context: &mut Context) {
        let at = context.iterate.values_only();
        let mut gradients = self.gradients.best.clone();
        for (&j, probe) in variables.iter().zip(probes) {
            gradients.set_row(j, &((&probe.f - &at.f) / (probe.x[j] - at.x[j])).transpose());
        }
        context.report_gradients(probes, &gradients);

        let sizes = self.scaling.sizes(&gradients, &at);
        let mut useful = Vec::new();
        for (&j, probe) in variables.iter().zip(probes) {
            let length = (probe.x[j] - at.x[j]).abs();
            // A probe that a near limit cut short shows on which side there is room for a full one.
            let is_pilot = self.gradients.is_blind(j)
                && SAME_ORDER * length < self.probe_length * self.scaling.lengths[j]
                && context.constraints().any(|i| context.constants.lipschitz[i].is_infinite());
            if is_pilot || self.scaling.estimate(j, probe, &sizes, context) {
                useful.push((j, length, is_pilot));
            }
        }
        let mut scaled_yet = gradients.clone();
        self.scaling.unsettled().for_each(|j| scaled_yet.fill_row(j, 0.0));
        self.note_gradients(&scaled_yet, context);
        let has_pilots = useful.iter().any(|(_, _, is_pilot)| *is_pilot);
        if !has_pilots && self.scaling.unsettled().next().is_none() && self.must_lengthen(context) {
            return self.gradients.forget_ranges();
        }
        for i in 0..at.f.len() {
            for &(j, length, _) in &useful {
                self.measure((j, i), gradients[(j, i)], length, context);
            }
        }
        for (j, ..) in useful.into_iter().filter(|(_, _, is_pilot)| !is_pilot) {
            self.gradients.mark_probed(j);
        }
        for i in 0..at.f.len() {
            context.report_derivatives(i, self.gradients.least_norm(i) * (1.0 - CHECK_LENGTH), 0.0);
        }
        self.are_provisional = context.constraints().any(|i| {
            context.rounding_for_proof(i) > PROVISIONAL * self.probe_length * self.sizes[i]
        });
    }

    /// Whether the probes were too short for the precision of the values.
    fn must_lengthen(&mut self, state: &State) -> bool {
        let shows_nothing = self.sizes[0] * self.probe_length <= state.value_error(0);
        if shows_nothing {
            self.sizes.fill(0.0);
            self.shortest_probe = self.probe_length.sqrt();
        }
        self.best_probe_length(state) > SAME_ORDER * self.probe_length
    }

    fn measure(&mut self, (j, i): (usize, usize), slope: f64, length: f64, context: &mut Context) {
        let smoothness = self.curvature_bounds.along_variable(j, i, &self.scaling, context);
        let rounding = 2.0 * context.rounding_for_proof(i) / length;
        let is_sure = context.source_of_smoothness(i) != Source::Estimated && i > 0;
        // A probe that a limit cut short may say less than is already known.
        let trusts_past = is_sure || rounding > SAME_ORDER * smoothness * length;
        let error = smoothness * length / 2.0 + rounding;
        let surprise = self.gradients.measure((j, i), slope, error, trusts_past);
        // The slope has changed faster than M allows since it was last measured.
        let excess = (surprise - 2.0 * context.benefit_of_doubt(i) / length)
            / (self.gradients.travel[j] + length);
        if excess > 0.0 {
            context.report_derivatives(i, 0.0, smoothness + excess);
        }
    }
}
