//! The page's compact module reads only the plain grammar of scalars, with a start. What it refuses,
//! for whatever cause, the page gives to the package's module.

use super::source::{Extent, Fault};

pub fn left_out() -> Fault {
    Fault { at: Extent::default(), message: "This text needs the full module.".into() }
}
