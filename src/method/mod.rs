//! The optimization methods, one to a file, and the protocol by which a session drives them.
//! A method only proposes points. `common` holds what they share.

mod auto;
mod common;
mod context;
mod dfo_tr;
mod extremum_seeking;
mod info;
mod lb_sgd;
mod mba;
mod protocol;
mod registry;
mod s0_lbm;
mod safe_gradient_flow;
mod safeopt;
mod settings;
mod sketch;
mod sls;
mod sqp;
mod ss_qcqp;
mod surface;
mod szo_lp;
mod szo_qq;

pub use auto::Auto;
pub use context::{Context, Notes};
pub use info::{Info, Need};
pub use protocol::{Method, Next, Request, Stop, Substitutes};
pub use registry::{AnyMethod, METHODS, default_info, find};
pub use settings::{Setting, Settings};
pub use sketch::{Shape, Sketch, Wall};
pub use surface::{Errand, Estimate, Surface};
