//! What the Python package needs of the core, in plain Rust. Only python/binding calls it, so it is
//! no public interface. That crate holds all of PyO3, and so tests here need no interpreter.

mod curves;
mod description;
mod history;
mod restated;
mod run;
mod source;

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;

pub use curves::curves;
pub use description::Description;
pub use history::{Readings, Table};
pub use restated::restated;
pub use run::{Run, Told};
pub use source::Source;

use crate::method::METHODS;
use crate::problem::Error;
pub use crate::problem::wording::did_you_mean;
pub use crate::spec::Changes;
use crate::spec::{DEFAULT_METHOD, FIELDS};

/// The methods, the default one, and the table of options.
pub fn catalog() -> impl Serialize {
    (METHODS, DEFAULT_METHOD, FIELDS)
}

/// Why a call gave no answer.
#[derive(Debug, PartialEq)]
pub enum Fault {
    Input(Error),
    /// With its message.
    Panic(String),
}

/// Every call from Python goes through here.
pub fn guarded<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Fault> {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(outcome) => outcome.map_err(Fault::Input),
        Err(payload) => {
            let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
            let message = literal.or_else(|| payload.downcast_ref::<String>().cloned());
            Err(Fault::Panic(message.unwrap_or_default()))
        }
    }
}
