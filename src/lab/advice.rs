//! How the experiment stands, and what to try next.

use serde::Serialize;

use super::obstacles::Obstacle;
use super::purpose::Purpose;
use super::{Entry, Lab, UNSUGGESTED, in_lab_words};
use crate::problem::wording::rounded;
use crate::safety::Guarantee;
use crate::safety::bound::UNKNOWN;
use crate::session::{Report, Status};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Advice {
    next: Option<Next>,
    /// Settings that can all be tried before any is entered.
    batch: Vec<Vec<f64>>,
    best: Option<Best>,
    result: Standing,
    /// The warnings that the last entry brought, but for what the user has just chosen to do.
    news: Vec<String>,
    entries: Vec<Entry>,
    /// For each quantity, the noise and the drift that are allowed for.
    noise: Vec<Option<f64>>,
    drift: Vec<Option<f64>>,
    has_model: bool,
    obstacles: Vec<Obstacle>,
}

#[derive(Serialize)]
struct Next {
    settings: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    reason: String,
    purpose: Purpose,
}

#[derive(Serialize)]
struct Best {
    settings: Vec<f64>,
    values: Vec<Option<f64>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Standing {
    status: Status,
    guarantee: Guarantee,
    samples: usize,
    failed_samples: usize,
    message: String,
    warnings: Vec<String>,
}

impl Lab {
    pub fn advice(&self) -> Advice {
        let (report, suggestions) = (self.session.report(), self.suggestions());
        let (warnings, quantities) = (self.warnings(), 0..self.setup.quantities.len());
        let mut entries = self.entries.clone();
        for entry in &mut entries {
            if entry.sample.is_some_and(|sample| report.set_aside.contains(&sample)) {
                entry.unused = Some("far from its forecast, and not confirmed by a repeat".into());
            }
        }
        let drift = |i: usize| self.of_state(i, |state, function| state.drift.rates[function]);
        Advice {
            next: suggestions.first().map(|x| self.next(x)),
            batch: suggestions.iter().map(|x| self.settings_at(x)).collect(),
            best: self.best(&report),
            news: warnings
                .iter()
                .filter(|text| !self.old_warnings.contains(text) && !text.contains(UNSUGGESTED))
                .cloned()
                .collect(),
            entries,
            noise: quantities.clone().map(|i| self.noise(i)).collect(),
            drift: quantities.map(|i| drift(i).filter(|rate| *rate > 0.0)).collect(),
            has_model: self.session.outlook().has_model(),
            obstacles: self.obstacles(&report),
            result: Standing {
                status: report.status,
                guarantee: report.guarantee,
                samples: report.samples,
                failed_samples: report.failed_samples,
                message: self.in_own_words(self.session.ending().unwrap_or_default()),
                warnings,
            },
        }
    }

    fn next(&self, x: &[f64]) -> Next {
        let (settings, purpose) = (self.settings_at(x), self.purpose(x));
        // A suggestion can always be forecast.
        let (ranges, reason) = self.forecast(x).unwrap_or_default();
        Next { settings, ranges, reason, purpose }
    }

    /// Each quantity's range, and why `x` is believed safe or that it is not.
    pub(super) fn forecast(&self, x: &[f64]) -> Option<(Vec<[f64; 2]>, String)> {
        let forecast = self.session.forecast_at(x).ok()?;
        let objective = self.session.outlook().objective_range(x).unwrap_or(forecast.objective);
        let ranges = self.quantity_ranges([objective].into_iter().chain(forecast.constraints));
        // Two readings that happen to agree would pass for a forecast without error.
        let is_premature = self.is_measuring_noise();
        let ranges = ranges.into_iter().map(|r| r.filter(|_| !is_premature).unwrap_or(UNKNOWN));
        Some((ranges.collect(), self.in_own_words(&forecast.reason)))
    }

    /// From those of the functions, within what is possible. None where nothing is known.
    pub(super) fn quantity_ranges(
        &self,
        ranges: impl Iterator<Item = [f64; 2]>,
    ) -> Vec<Option<[f64; 2]>> {
        let ranges = self.session.spec().ranges_of(ranges).into_iter().zip(&self.setup.quantities);
        ranges
            .map(|(range, quantity)| {
                let known = range.filter(|range| *range != UNKNOWN);
                known.map(|range| range.map(|end| quantity.nearest_possible(end)))
            })
            .collect()
    }

    fn best(&self, report: &Report) -> Option<Best> {
        let values = [&report.objective].into_iter().chain(&report.constraints);
        let values = self.quantity_ranges(values.map(|&value| [value; 2])).into_iter();
        (report.objective.is_finite() && report.status != Status::UnsafeStart).then(|| Best {
            settings: self.settings_at(&report.x),
            values: values.map(|range| range.map(|[value, _]| value)).collect(),
        })
    }

    /// Noise that was left open is there to be measured, so only a given one can be a warning.
    pub(super) fn warnings(&self) -> Vec<String> {
        let state = self.session.state();
        let of_noise = state.and_then(|state| state.noise.warning(self.session.transform()));
        let understated = self.setup.quantities.iter().enumerate().filter_map(|(i, quantity)| {
            let (name, given, sigma) = (&quantity.name, quantity.noise?, self.noise(i)?);
            (sigma > given * (1.0 + 1e-9)).then(|| {
                format!(
                    "{name} scatters by more than the noise given, {}. Allowing for more.",
                    rounded(given)
                )
            })
        });
        let others = self
            .session
            .report()
            .warnings
            .into_iter()
            .filter(|text| Some(text) != of_noise.as_ref());
        others.map(|text| self.in_own_words(&text)).chain(understated).collect()
    }

    fn in_own_words(&self, text: &str) -> String {
        self.with_names(&in_lab_words(text))
    }
}
