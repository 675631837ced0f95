use serde::Serialize;

use super::gate::Gate;
use crate::problem::wording::rounded;
use crate::problem::{Error, Vector};
use crate::safety::Guarantee;
use crate::safety::bound::UNKNOWN;

/// What is expected at a point before it is measured.
///
/// Ranges are `[lowest, highest]` of the true value, around which a reading still scatters by its
/// noise. An end is infinite where nothing is known.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Forecast {
    /// Of the objective as written.
    pub objective: [f64; 2],
    /// Empty until a sample has shown how many constraints a black box has.
    pub constraints: Vec<[f64; 2]>,
    /// Why the point is believed safe, or that it is not.
    pub reason: String,
    /// For how long after the latest sample the point is shown safe, in samples or in the unit of the
    /// times told. Infinite if nothing drifts, and 0 if it is not shown safe at all. The ranges are
    /// for the time of the next sample.
    pub holds_for: f64,
}

impl Gate {
    pub fn forecast_at(&self, x: &[f64]) -> Result<Forecast, Error> {
        Ok(self.forecast(&self.locate(x)?))
    }

    pub fn forecast(&self, x: &Vector) -> Forecast {
        let functions = 0..self.transform.first_measured() + self.constraint_count.unwrap_or(0);
        // A check is made because the bound is in doubt.
        let is_check = self.recovery.is_checking() && self.next_point() == Some(x);
        let bound = self.run.as_ref().filter(|_| !is_check).map(|run| run.bound_at(x));
        let range = |i: usize| bound.as_ref().map_or(UNKNOWN, |bound| bound(i, f64::NEG_INFINITY));
        let or_unknown = |[low, high]: [f64; 2]| [low.max(UNKNOWN[0]), high.min(UNKNOWN[1])];
        let all: Vec<[f64; 2]> = functions.map(range).map(or_unknown).collect();
        let is_within_limits = all[1..].iter().all(|range| range[1] <= 0.0);
        let mut reason = self.reason(x, is_within_limits);
        let drift = self.run.as_ref().map(|run| &run.state.drift).filter(|_| is_within_limits);
        let holds_for = drift.map_or(0.0, |drift| {
            (1..all.len()).map(|i| drift.lifetime(i, all[i][1])).fold(f64::INFINITY, f64::min)
        });
        if let Some(drift) = drift.filter(|_| holds_for.is_finite()) {
            let (time, unit) = (rounded(holds_for), drift.unit());
            reason += &format!(
                " As the plant drifts, that holds for {time} more, counted by the {unit}."
            );
        }
        let mut ranges: Vec<[f64; 2]> = self.transform.measured(all).collect();
        let [first, second] = ranges.remove(0).map(|end| self.transform.signed(end));
        let objective = [first.min(second), first.max(second)];
        Forecast { objective, constraints: ranges, reason, holds_for }
    }

    fn reason(&self, x: &Vector, is_within_limits: bool) -> String {
        if self.recovery.is_checking() && self.next_point() == Some(x) {
            return "This point was measured safe before. It is measured again, to see whether the plant has changed.".into();
        }
        if let Some(k) = self.transform.known_values(x).iter().position(|value| *value > 0.0) {
            return format!("This point breaks {}.", self.transform.function_label(k + 1));
        }
        let has_drifted = self.run.as_ref().is_some_and(|run| run.state.drift.is_present());
        if *x == self.transform.reduce(&self.spec().start) && !has_drifted {
            return "This is the start, which was given as safe.".into();
        }
        let is_asked = self.next_point() == Some(x);
        let run = self.run.as_ref().filter(|_| is_asked || is_within_limits);
        let Some(run) = run else { return "Nothing shows that this point is safe.".into() };
        let grounds = match run.guarantee() {
            Guarantee::None | Guarantee::IteratesOnly => {
                return "This method does not keep its trials safe.".into();
            }
            _ if !is_within_limits && is_asked && !self.pending.stops.is_empty() => {
                return "This point was measured safe before. It is a stop on the way to the next."
                    .into();
            }
            Guarantee::Estimated if !is_within_limits => {
                return "This is a small move from a safe point, to learn how the system responds. \
                        Nothing proves it safe."
                    .into();
            }
            Guarantee::Estimated => {
                return "The readings so far put every limit out of reach here, if the system \
                        bends no more sharply than they suggest. This is an estimate, not a proof."
                    .into();
            }
            _ => "the bounds on slope and curvature",
        };
        let unless = if run.state.noise.is_present() {
            format!(", but for the run's accepted risk of {} that noise misleads", self.spec().risk)
        } else {
            String::new()
        };
        format!("By the readings so far and {grounds}, no limit can be passed here{unless}.")
    }
}
