use serde::{Deserialize, Serialize};

use super::ConstantsInUse;
use crate::method::kit::Guarantee;
use crate::problem::wording::counted;

/// How a run stands, or why it ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// A session that has more points to ask for.
    Running,
    /// The method's optimality test is met.
    Converged,
    /// A safe sample reached the target.
    Target,
    /// The samples allowed are spent.
    Budget,
    /// The method can do no more, though its optimality test is not met.
    Stalled,
    /// The caller stopped it.
    Cancelled,
    /// The start violates a constraint.
    UnsafeStart,
    /// Measurements could not be had.
    Failed,
}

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
    /// A sentence for each refuted constant, the latest violation, and whatever else the guarantee
    /// does not cover.
    pub warnings: Vec<String>,
}

impl Report {
    /// Adds to the message what a reader of the message alone must not miss.
    pub(super) fn mention_mishaps(&mut self) {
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
