//! The first requests, before there is anything to fit.

use super::data_set::DataSet;
use super::trust_region::TrustRegion;
use super::tuning::*;
use crate::method::{Context, Next, Request, Stop};
use crate::problem::Vector;
use crate::problem::wording::rounded;
use crate::safety::{Source, State};

/// Warns of each dial that cannot leave the start, and stops if none can.
pub fn report_stuck_dials(context: &mut Context) -> Result<(), Stop> {
    let stuck = stuck_dials(context);
    let remedy =
        "Give \"lipschitz\" by variable, or as it holds within the limits, or leave it out.";
    if stuck.len() == context.dimension() {
        return Err(Stop::Stalled(format!(
            "By \"lipschitz\", a single step of any dial could break a limit. {} {remedy}",
            stuck[0]
        )));
    }
    for cause in stuck {
        let sentence = format!("{cause} That dial cannot move from the start. {remedy}");
        if !context.notes.findings.contains(&sentence) {
            context.notes.findings.push(sentence);
        }
    }
    Ok(())
}

/// A sentence on each dial of which a given L forbids even one notch, however often the start is
/// measured.
fn stuck_dials(context: &Context) -> Vec<String> {
    let (start, steps) = (&context.iterate, &context.dials.steps);
    let stuck = |j: usize| {
        let rise = |i: usize| context.constants.partial_bound(i, j) * steps[j];
        let forbids = |&i: &usize| {
            let most_slack = context.mean_error(i, start.repeats) - start.f[i];
            context.source(i) != Source::Estimated && rise(i).is_finite() && rise(i) > most_slack
        };
        let i = context.constraints().find(forbids)?;
        let (dial, limit) = (context.variable_label(j), context.function_label(i));
        let [slope, rise, slack] = [rise(i) / steps[j], rise(i), -start.f[i]].map(rounded);
        Some(format!(
            "With L = {slope}, one step of {dial} could raise {limit} by {rise}, and its slack is {slack}."
        ))
    };
    (0..steps.len()).filter_map(stuck).collect()
}

pub struct InitialDesign<'a> {
    pub data: &'a DataSet,
    pub centre: usize,
    pub scales: &'a Vector,
    pub region: &'a TrustRegion,
    pub caution: f64,
}

impl InitialDesign<'_> {
    /// None once it is over.
    pub fn next(&self, state: &State) -> Option<Next> {
        let start_site = &self.data.sites[0];
        let start = &start_site.mean;
        let repeat = |count: usize| {
            let request = Request::probes(vec![start.x.clone()]).blind(state.is_changing());
            Some(Ok(request.repeated(count)))
        };
        let wanted = READINGS_FOR_NOISE[usize::from(state.noise.is_present())];
        let may_be_noisy =
            state.dials.are_present() || state.is_changing() && state.formulas.is_none();
        let is_at_start = self.data.sites.iter().all(|site| site.mean.x == start.x);
        let taken = if state.is_changing() { 1 + self.data.repeats } else { start.repeats };
        if may_be_noisy
            && !state.noise.is_stated
            && taken < wanted
            && (is_at_start || !state.is_changing())
        {
            return repeat(wanted - taken);
        }
        let is_blind = |&i: &usize| {
            state.source(i) == Source::Estimated && !state.constants.has_given_lipschitz(i)
        };
        let blind: Vec<usize> = state.constraints().filter(is_blind).collect();
        let centre = &self.data.sites[self.centre].mean;
        let sigma = |i: usize| state.noise.sigma[i] + state.rounding.of(i);
        // Near a limit a probe must be short, and far from it a precise instrument lets it be.
        let length = |&i: &usize| {
            let clearance = -centre.f[i] / sigma(i);
            (clearance / FULL_PROBE_CLEARANCE)
                .min(PRECISE_CLEARANCE * PRECISE_CLEARANCE / (clearance * clearance))
                .max(LEAST_PROBE_SHARE)
        };
        let length =
            BLIND_PROBE * blind.iter().map(length).fold(1.0, f64::min) / self.caution.max(1.0);
        // The other engine's probes are far too short to count.
        let least = LEAST_VARIATION * self.region.shorten(length);
        let is_unvaried = |&j: &usize| {
            self.data.sites.iter().all(|site| {
                (site.mean.x[j] - centre.x[j]).abs()
                    <= if state.dials.steps[j] > 0.0 { 0.0 } else { least * self.scales[j] }
            })
        };
        let unvaried: Vec<usize> = (0..centre.x.len()).filter(is_unvaried).collect();
        if blind.is_empty() || unvaried.is_empty() {
            return None;
        }

        let is_in_doubt = |&i: &usize| {
            centre.f[i] + CLEAR_START * sigma(i) / (centre.repeats as f64).sqrt() >= 0.0
        };
        if let Some(i) = blind.iter().copied().find(is_in_doubt) {
            let can_tell = state.noise.sigma[i] > 0.0
                && !state.noise.is_repeatable
                && start.repeats < MOST_START_READINGS
                && start_site.is_fresh(state.drift.due, state);
            return if can_tell && self.centre == 0 {
                repeat(start.repeats)
            } else {
                Some(Err(Stop::NoSafeProbe))
            };
        }
        let probes = unvaried.iter().filter_map(|&j| self.blind_probe(j, length, state));
        let probes: Vec<Vector> = probes.collect();
        (!probes.is_empty()).then(|| Ok(Request::probes(probes).blind(true)))
    }

    /// Toward the farther bound, unless that has failed. On a known limit it leans inward.
    fn blind_probe(&self, j: usize, length: f64, state: &State) -> Option<Vector> {
        let (x, bounds) = (&self.data.sites[self.centre].mean.x, &state.bounds);
        let length =
            self.region.shorten(length).max(2.0 * self.region.actuation_error(self.scales)[j]);
        let step = (length * self.scales[j]).max(state.dials.steps[j]);
        let sign = if bounds.upper[j] - x[j] >= x[j] - bounds.lower[j] { 1.0 } else { -1.0 };
        let inward = state.transform.known.as_ref().and_then(|known| known.inward.as_ref());
        let moved = |(sign, [share, lean]): (f64, [f64; 2])| {
            let mut point =
                inward.map_or_else(|| x.clone(), |inward| x + share * lean * length * inward);
            point[j] += share * sign * step;
            state.dials.snap(&point, bounds)
        };
        let is_usable = |point: &Vector| {
            point[j] != x[j] && !self.region.excludes(point) && state.transform.keeps_known(point)
        };
        let tries = PROBE_LEANS.into_iter().flat_map(|lean| [(sign, lean), (-sign, lean)]);
        tries
            .take(if state.transform.known.is_some() { usize::MAX } else { 2 })
            .map(moved)
            .find(is_usable)
    }
}
