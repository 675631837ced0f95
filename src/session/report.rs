use serde::Serialize;

use super::constants_in_use::ConstantsInUse;
use super::gate::Gate;
use super::run::Run;
use super::status::Status;
use crate::problem::wording::counted;
use crate::safety::{Guarantee, Source};

/// The best safe point of a run, and the grounds for calling the run safe.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// The best safe point; the start if there is none.
    pub x: Vec<f64>,
    /// The objective at `x`, as written. NaN if it was never measured.
    pub objective: f64,
    pub constraints: Vec<f64>,
    pub samples: usize,
    /// Samples at which some constraint was measured above 0. Readings that noise explains are
    /// left out, unless another was beyond it. Where noise is simulated, the true values count.
    pub unsafe_samples: usize,
    /// Samples at which some value was missing or not finite.
    pub failed_samples: usize,
    pub iterations: usize,
    /// For each constraint, about how much the objective gains per unit that it is relaxed.
    pub multipliers: Option<Vec<f64>>,
    /// With those multipliers, the KKT conditions hold at `x` to within this.
    pub kkt_residual: Option<f64>,
    pub status: Status,
    pub guarantee: Guarantee,
    /// For the objective and then each constraint. Empty if the method uses no constants.
    pub constants: Vec<ConstantsInUse>,
    /// Why the run ended, and anything that went wrong on the way.
    pub message: String,
    /// A sentence for each refuted constant, the worst violation, and whatever else the guarantee
    /// does not cover.
    pub warnings: Vec<String>,
    /// The samples, counted from 1, whose readings were taken for glitches and left out.
    pub set_aside: Vec<usize>,
    /// Where a run on problem text began, if that was found on the formulas or moved off a limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found_start: Option<Vec<f64>>,
}

impl Report {
    /// Adds to the message what a reader of the message alone must not miss.
    fn mention_incidents(&mut self) {
        if self.unsafe_samples > 0 && self.status != Status::UnsafeStart {
            let samples = counted(self.unsafe_samples, "sample");
            self.message += &format!(" {samples} violated a constraint.");
        }
        if self.failed_samples > 0 && self.status != Status::Failed {
            self.message += &format!(" {} failed.", counted(self.failed_samples, "sample"));
        }
        for warning in self.warnings.iter().take(3) {
            self.message += &format!(" {warning}");
        }
    }
}

impl Gate {
    pub fn report(&self) -> Report {
        let (spec, incidents) = (self.spec(), &self.incidents);
        let best = self.run.as_ref().map(|run| &run.state.best).or(self.start.as_ref());
        let best = self.recovery.fallback().or(best);
        let (status, message) =
            self.ending.clone().unwrap_or((Status::Running, "The run goes on.".into()));
        let run = self.run.as_ref().filter(|_| status != Status::UnsafeStart);
        // A simulation counts by the truth, so a reading that noise explains needs no excuse.
        let excused = if self.is_simulated { 0 } else { incidents.excused() };
        let multipliers = run.and_then(|run| run.notes.multipliers.as_ref());
        let residual = (run.filter(|_| self.recovery.fallback().is_none()))
            .and_then(|run| run.state.kkt_residual_of_best(&run.notes));
        let (transform, known) = (&self.transform, self.transform.first_measured() - 1);
        let measured = |constraints: &[f64]| constraints[known..].to_vec();
        let mut report = Report {
            x: best.map_or(spec.start.clone(), |best| self.transform.expand(&best.x)),
            objective: best.map_or(f64::NAN, |best| self.transform.signed(best.f[0])),
            constraints: best.map_or(Vec::new(), |best| measured(&best.f.as_slice()[1..])),
            samples: self.history.samples() + self.pending.early.len(),
            unsafe_samples: incidents.above_limit.saturating_sub(excused),
            failed_samples: incidents.failed,
            iterations: self.record.iterate_count.saturating_sub(1),
            multipliers: multipliers.map(|multipliers| measured(multipliers.as_slice())),
            kkt_residual: residual.filter(|residual| residual.is_finite()),
            status,
            guarantee: run.map_or(Guarantee::None, Run::guarantee),
            constants: (run.filter(|run| run.promises_safety()))
                .map_or(Vec::new(), |run| ConstantsInUse::of_all(&run.state)),
            message,
            found_start: None,
            set_aside: run.iter().flat_map(|run| &run.notes.set_aside).map(|id| id + 1).collect(),
            warnings: run.map_or(Vec::new(), |run| {
                [
                    run.state.constants.warnings(transform),
                    run.state.drift.warning(transform).into_iter().collect(),
                    run.state.noise.warning(transform).into_iter().collect(),
                    incidents.warnings(transform, run.promises_safety(), excused),
                    run.findings(),
                ]
                .concat()
            }),
        };
        if spec.constants_are_estimates {
            report.guarantee = report.guarantee.min(Guarantee::Estimated);
            report.constants.iter_mut().for_each(|in_use| in_use.source = Source::Estimated);
        }
        report.mention_incidents();
        report
    }
}
