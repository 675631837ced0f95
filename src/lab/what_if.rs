//! The forecast for a setting of the user's own.

use serde::Serialize;

use super::Lab;
use crate::problem::Error;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct WhatIf {
    ranges: Vec<[f64; 2]>,
    verdict: Verdict,
    reason: String,
    /// The settings that would change by more than is allowed from the last trial.
    too_far: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
enum Verdict {
    Safe,
    /// It is not shown to be safe, nor expected to be unsafe.
    Unknown,
    Unsafe,
}

impl Lab {
    /// Refuses settings that no trial could be told with.
    pub fn what_if(&self, settings: &[f64]) -> Result<WhatIf, Error> {
        let suggested = self.suggestions().into_iter().find(|x| self.settings_at(x) == settings);
        let is_suggested = suggested.is_some();
        let x = suggested.map_or_else(|| self.variables(settings), Ok)?;
        if let Some(j) = self.out_of_range(settings) {
            return Err(Error::new(format!(
                "{} is outside its range.",
                self.setup.settings[j].name
            )));
        }
        let broken = || {
            let rule = self.broken_equality(&x).unwrap_or_default();
            Error::new(format!("These settings break the rule {rule}."))
        };
        let (ranges, reason) = self.forecast(&x).ok_or_else(broken)?;
        let (verdict, objection) = self.judge(&x, is_suggested);
        Ok(WhatIf {
            ranges,
            verdict,
            reason: objection.unwrap_or(reason),
            too_far: self.too_far(&x),
        })
    }

    /// With a reason, where the session's own would not say enough.
    fn judge(&self, x: &[f64], is_suggested: bool) -> (Verdict, Option<String>) {
        let (outlook, spec) = (self.session.outlook(), self.session.spec());
        let (bounds, known) =
            (outlook.upper_bounds(x), self.session.transform().first_measured() - 1);
        if bounds[..known].iter().any(|value| *value > 0.0) {
            return (Verdict::Unsafe, None);
        }
        let limits = |is_named: &dyn Fn(usize) -> bool| {
            let named = spec.constraint_names.iter().enumerate().filter(|(k, _)| is_named(*k));
            let names: Vec<&str> = named.map(|(_, name)| name.as_str()).collect();
            (!names.is_empty()).then(|| names.join(", and "))
        };
        let (estimates, is_open) = (outlook.estimates(x), |k: usize| bounds[known + k] > 0.0);
        // Far from the trials a fit says little, in either direction.
        let is_broken = |k: usize| {
            is_open(k)
                && estimates.as_ref().is_some_and(|all| all[k + 1].mean > all[k + 1].deviation)
        };
        let is_start = x == spec.start && self.samples() == 0;
        if let Some(limits) = limits(&is_broken) {
            (Verdict::Unsafe, Some(format!("The readings so far suggest that it breaks {limits}.")))
        } else if !is_suggested && outlook.shuns(x) {
            let reason = "It is close to a trial that failed, or that read beyond a limit.";
            (Verdict::Unknown, Some(reason.into()))
        } else if let Some(limits) = limits(&is_open).filter(|_| !is_start) {
            let reason = format!("The readings so far cannot show that it keeps {limits}.");
            (Verdict::Unknown, (!is_suggested).then_some(reason))
        } else {
            (Verdict::Safe, None)
        }
    }

    fn too_far(&self, x: &[f64]) -> Vec<usize> {
        let Some(last) = self.entries.iter().rfind(|entry| entry.sample.is_some()) else {
            return Vec::new();
        };
        let most = self.dials.largest_moves();
        (0..x.len()).filter(|&j| (x[j] - last.x[j]).abs() > most[j] * (1.0 + 1e-9)).collect()
    }
}
