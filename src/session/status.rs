use serde::{Deserialize, Serialize};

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
