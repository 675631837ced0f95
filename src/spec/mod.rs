//! What the user said: the one description of a run, whether it came from Rust, JavaScript, the
//! command, the lab, problem text or a saved session.

mod builders;
mod check;
mod fields;
mod forms;
pub mod number;
mod quantities;
mod released;
mod stored;

pub use builders::{Options, Problem};
pub use fields::{Changes, DEFAULT_METHOD, FIELDS, Spec};
pub use forms::{Limits, PerVariable, Quantity, SettingValue};
pub use quantities::Function;
pub use stored::LATEST_VERSION;
