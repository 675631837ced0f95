//! Reads a MATPOWER version 2 case file: the small part of MATLAB that assigns literal data
//! and converts its units.
//!
//! Whatever would change the problem in MATPOWER is honoured or refused, never passed over.

mod conversion;
mod cost;
mod elements;
mod encoding;
mod generators;
mod scanner;
mod statements;
mod table;

pub use encoding::decode;

use super::case::Case;
use super::fault::{Result, refuse};

/// Estimating the constants takes time in proportion to the square of this.
const MAX_BUSES: usize = 3_000;
const MAX_MEGABYTES: usize = 8;

pub fn read(text: &str) -> Result<Case> {
    check_size(text.len())?;
    elements::assemble(statements::read(text)?)
}

fn check_size(bytes: usize) -> Result<()> {
    if bytes > MAX_MEGABYTES * 1_000_000 {
        return refuse(format!("The file is larger than the limit of {MAX_MEGABYTES} MB."));
    }
    Ok(())
}
