//! What holds the goal back, and what giving way there would gain. By the multipliers of the
//! method's own subproblem, so the gains are slopes, good for small changes.

use serde::Serialize;

use super::dials::power_of_ten_below;
use super::{Lab, rules};
use crate::session::{Outlook, Report};

/// A limit holds the goal back once the best point has used all but this share of its first margin.
const NEAR_LIMIT: f64 = 0.35;
/// Gains are stated for a round amount of at most this share of that margin, or of a range.
const RELAXATION: f64 = 0.2;

#[derive(Serialize)]
pub struct Obstacle {
    #[serde(flatten)]
    what: What,
    /// Giving way by this much improves the goal by about `gain`.
    by: f64,
    gain: f64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase", tag = "kind")]
enum What {
    Limit {
        quantity: usize,
        upper: bool,
    },
    Rule {
        text: String,
    },
    /// On a log scale, `by` is a factor.
    Range {
        setting: usize,
        upper: bool,
    },
}

impl Lab {
    /// The limits first. None is named for a gain that would be lost in the goal's noise.
    pub(super) fn obstacles(&self, report: &Report) -> Vec<Obstacle> {
        let (outlook, transform) = (self.session.outlook(), self.session.transform());
        let Some(multipliers) = self.session.multipliers().filter(|_| outlook.has_model()) else {
            return Vec::new();
        };
        let known = transform.known_values(&transform.reduce(&report.x));
        let (of_rules, of_limits) = multipliers.split_at(known.len().min(multipliers.len()));
        let limits = of_limits.iter().enumerate().filter_map(|(k, multiplier)| {
            let (function, slack) = (&self.functions[k + 1], -report.constraints.get(k)?);
            let first = function.sign * (function.offset - self.logs[function.quantity].first()?);
            let by = power_of_ten_below(RELAXATION * first.max(slack));
            let what = What::Limit { quantity: function.quantity, upper: function.sign > 0.0 };
            let is_near =
                slack <= NEAR_LIMIT * first + 3.0 * self.noise(function.quantity).unwrap_or(0.0);
            is_near.then_some(Obstacle { what, by, gain: by * multiplier })
        });
        let rules = of_rules.iter().enumerate().filter_map(|(k, &m)| self.rule(k, m, &report.x));
        let ranges = transform.free.iter().filter_map(|&j| {
            let (spec, x) = (self.session.spec(), report.x[j]);
            let upper = spec.upper[j] - x < spec.dial_step(j) * (1.0 - 1e-9);
            let is_at_end = upper || x - spec.lower[j] < spec.dial_step(j) * (1.0 - 1e-9);
            let slope = is_at_end.then(|| self.slope(&outlook, &report.x, j, multipliers))??;
            Some(self.range_end(j, upper, if upper { -slope } else { slope }))
        });
        let least = self.noise(self.setup.goal.quantity).unwrap_or(0.0) / 10.0;
        limits.chain(rules).chain(ranges).filter(|obstacle| obstacle.gain > least).collect()
    }

    /// Known row k: a rule, or an end of the range of a setting that follows from the others.
    fn rule(&self, k: usize, multiplier: f64, x: &[f64]) -> Option<Obstacle> {
        let transform = self.session.transform();
        let (rows, x) = (transform.known.as_ref()?, transform.reduce(x));
        let size = rows.gradients(&x).column(k).component_mul(&transform.lengths()).amax();
        if -transform.known_values(&x)[k] > RELAXATION * NEAR_LIMIT * size {
            return None;
        }
        let name = rows.name(k);
        if let Some(j) =
            (0..self.setup.settings.len()).find(|&j| name.starts_with(&rules::variable(j)))
        {
            return Some(self.range_end(j, name.contains("<="), multiplier));
        }
        let by = power_of_ten_below(RELAXATION * size);
        Some(Obstacle {
            what: What::Rule { text: self.with_names(name) },
            by,
            gain: by * multiplier,
        })
    }

    /// `rate` is the gain per unit of variable j.
    fn range_end(&self, j: usize, upper: bool, rate: f64) -> Obstacle {
        let (setting, what) = (&self.setup.settings[j], What::Range { setting: j, upper });
        let (by, share) = if setting.log_scale == Some(true) {
            (1.1, libm::log(1.1) / libm::log(setting.highest / setting.lowest))
        } else {
            let range = setting.highest - setting.lowest;
            let by = power_of_ten_below(RELAXATION * range);
            (by, by / range)
        };
        Obstacle { what, by, gain: rate * share * self.dials.range(j) }
    }

    /// Of the Lagrangian along free variable j. Central differences of a quadratic are exact.
    fn slope(&self, outlook: &Outlook, x: &[f64], j: usize, multipliers: &[f64]) -> Option<f64> {
        let (transform, length) = (self.session.transform(), self.session.spec().dial_step(j));
        let lagrangian = |change: f64| {
            let mut x = x.to_vec();
            x[j] += change;
            let estimates = outlook.estimates(&x)?;
            let known = transform.known_values(&transform.reduce(&x)).into_iter();
            let constraints = known.chain(estimates[1..].iter().map(|estimate| estimate.mean));
            let penalty: f64 = constraints.zip(multipliers).map(|(value, m)| value * m).sum();
            Some(transform.signed(estimates[0].mean) + penalty)
        };
        Some((lagrangian(length)? - lagrangian(-length)?) / (2.0 * length))
    }
}
