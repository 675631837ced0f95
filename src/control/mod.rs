//! Safe control of a linear plant that is known only by a noisy record of its inputs and outputs.
//!
//! [`plan_inputs`] gives a sequence of inputs, and [`design_policy`] a feedback gain. A
//! [`Controller`] plans anew at every step. They follow
//! chapters 2 and 1 of Baiwei Guo's thesis, whose equation numbers the comments cite.
//!
//! ```
//! use safestep::control::{PlanOptions, Record, plan_inputs};
//!
//! // A tank that keeps 80% of its level at each step, read to two decimals.
//! let (mut level, mut inputs, mut outputs) = (0.0_f64, vec![], vec![]);
//! for step in 0..200 {
//!     let inflow = f64::from(step * step % 17);
//!     inputs.push([inflow]);
//!     outputs.push([(level * 100.0).round() / 100.0]);
//!     level = 0.8 * level + inflow;
//! }
//! let record = Record::new(&inputs, &outputs)?;
//!
//! let mut options = PlanOptions::new(4, 0.005);
//! options.goal.input_weight = 0.001.into();
//! options.goal.reference = Some(60.0.into());
//! options.goal.output_upper = 50.0.into();
//! let plan = plan_inputs(&record, &record, &options)?;
//!
//! for inflow in &plan.inputs[..3] {
//!     level = 0.8 * level + inflow[0];
//!     assert!((49.9..=50.0).contains(&level));
//! }
//! # Ok::<(), safestep::control::Error>(())
//! ```

mod algebra;
mod calibration;
mod error;
mod forecast;
mod goal;
mod limits;
mod plan;
mod policy;
mod record;

pub use calibration::Validation;
pub(crate) use calibration::find_rest;
pub use error::{Error, ErrorKind};
pub use goal::{Goal, Schedule};
pub use limits::{Limit, Side, Signal};
pub use plan::{Controller, Move, PastTrial, PlainPlan, Plan, PlanOptions, plan_inputs, try_pasts};
pub use policy::{
    Feedback, ModelError, Policy, PolicyOptions, design_policy, design_policy_with_progress,
};
pub use record::Record;

/// A row for each time step, with a number for each input or output.
pub type Rows = Vec<Vec<f64>>;
