//! The first requests, before there is anything to fit.

use super::Regression;
use crate::method::kit::{Context, Next, Request, Source, Stop};
use crate::problem::Vector;

/// Readings of the start that show whether there is noise, and then how much.
const READINGS_FOR_NOISE: [usize; 2] = [3, 5];
/// A start that is still in doubt after so many readings lies on a limit.
const MOST_READINGS: usize = 512;
/// The longest blind probe, in scales.
const BLIND_PROBE: f64 = 0.02;

/// Whether a given L forbids even one notch of dial j, however often the start is measured.
fn is_too_coarse(j: usize, context: &Context) -> bool {
    let (start, constants) = (&context.iterate, &context.constants);
    let forbids = |i: usize| {
        let most_slack = context.mean_error(i, start.repeats) - start.f[i];
        context.source(i) != Source::Estimated
            && constants.has_given_lipschitz(i)
            && constants.lipschitz[i] * context.dials.steps[j] > most_slack
    };
    context.dials.steps[j] > 0.0 && context.constraints().any(forbids)
}

impl Regression {
    /// None once the opening is over.
    pub(super) fn opening(&self, context: &Context) -> Option<Next> {
        let start = &self.ledger.sites[0].mean;
        let repeat =
            |count: usize| Some(Ok(Request::probes(vec![start.x.clone()]).repeated(count)));
        let wanted = READINGS_FOR_NOISE[usize::from(context.noise.is_present())];
        if context.dials.are_present() && !context.noise.is_stated && start.repeats < wanted {
            return repeat(wanted - start.repeats);
        }
        if self.ledger.sites.len() == 1 && (0..start.x.len()).all(|j| is_too_coarse(j, context)) {
            return Some(Err(Stop::Stalled(
                "By \"lipschitz\", a single step of any dial could break a limit. Give a smaller bound, or none.".into(),
            )));
        }
        let is_blind = |&i: &usize| {
            context.source(i) == Source::Estimated && !context.constants.has_given_lipschitz(i)
        };
        let blind: Vec<usize> = context.constraints().filter(is_blind).collect();
        let centre = &self.ledger.sites[self.centre].mean;
        let is_unvaried =
            |&j: &usize| self.ledger.sites.iter().all(|site| site.mean.x[j] == centre.x[j]);
        let unvaried: Vec<usize> = (0..centre.x.len()).filter(is_unvaried).collect();
        if blind.is_empty() || unvaried.is_empty() {
            return None;
        }

        let sigma = |i: usize| context.noise.sigma[i] + context.rounding.of(i);
        let is_in_doubt =
            |&i: &usize| centre.f[i] + 4.0 * sigma(i) / (centre.repeats as f64).sqrt() >= 0.0;
        if let Some(i) = blind.iter().copied().find(is_in_doubt) {
            let can_tell = context.noise.sigma[i] > 0.0 && start.repeats < MOST_READINGS;
            return if can_tell && self.centre == 0 {
                repeat(start.repeats)
            } else {
                Some(Err(super::too_close()))
            };
        }
        // Near a limit a probe must be short, and far from it a precise instrument lets it be.
        let length = |&i: &usize| {
            let clearance = -centre.f[i] / sigma(i);
            (clearance / 20.0).min(1600.0 / (clearance * clearance)).max(5e-5)
        };
        let length =
            BLIND_PROBE * blind.iter().map(length).fold(1.0, f64::min) / self.caution.max(0.25);
        let probes = unvaried.iter().filter_map(|&j| self.blind_probe(j, length, context));
        let probes: Vec<Vector> = probes.collect();
        (!probes.is_empty()).then(|| Ok(Request::probes(probes)))
    }

    /// Toward the farther bound, unless that has failed.
    fn blind_probe(&self, j: usize, length: f64, context: &Context) -> Option<Vector> {
        let (x, bounds) = (&self.ledger.sites[self.centre].mean.x, &context.bounds);
        let length =
            self.mishaps.shorten(length).max(2.0 * self.mishaps.slop(&self.scales.lengths)[j]);
        let step = (length * self.scales.lengths[j]).max(context.dials.steps[j]);
        let sign = if bounds.upper[j] - x[j] >= x[j] - bounds.lower[j] { 1.0 } else { -1.0 };
        let moved = |sign: f64| {
            let mut point = x.clone();
            point[j] += sign * step;
            context.dials.snap(&point, bounds)
        };
        [sign, -sign]
            .map(moved)
            .into_iter()
            .find(|point| point[j] != x[j] && !self.mishaps.shuns(point))
    }
}
