//! A `Spec` as the set-up of a saved session, in every version of that format.
//!
//! Each version so far only adds keys and forms, so an older set-up is migrated by their defaults. A set-up
//! is written in the oldest version that holds it, which older releases can then still open.

use std::collections::BTreeMap;

use serde::de::{Error as _, IgnoredAny};

use super::fields::{Changes, FIELDS, Spec};
use crate::problem::PerFunction;

pub const LATEST_VERSION: u64 = 2;

/// Version 1 may lack these. It must have all its other keys: a lost one may be a constant.
const OPTIONAL: [&str; 2] = ["maxSamples", "target"];

impl Spec {
    /// The version, and the JSON.
    pub fn stored(&self) -> (u64, String) {
        let is_nested = |constants: &PerFunction| matches!(constants, PerFunction::ByVariable(_));
        let has_rows = is_nested(&self.lipschitz) || is_nested(&self.smoothness);
        let (mut version, mut members) = (if has_rows { 2 } else { 1 }, Vec::new());
        let values = self.written().into_iter().zip(Self::default().written());
        for (field, (value, default)) in FIELDS.iter().zip(values) {
            if field.since == 1 || value != default {
                version = field.since.max(version);
                members.push(format!("\"{}\":{value}", field.key));
            }
        }
        (version, format!("{{{}}}", members.join(",")))
    }

    pub fn from_stored(json: &str) -> serde_json::Result<Self> {
        let changes: Changes = serde_json::from_str(json)?;
        let present: BTreeMap<String, IgnoredAny> = serde_json::from_str(json)?;
        let required = FIELDS.iter().filter(|field| field.since == 1).map(|field| field.key);
        let mut required = required.filter(|key| !OPTIONAL.contains(key));
        if let Some(key) = required.find(|key| !present.contains_key(*key)) {
            return Err(serde_json::Error::missing_field(key));
        }
        Self::default().with(changes).map_err(serde_json::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::forms::Quantity;

    #[test]
    fn a_set_up_is_stored_in_the_oldest_version_that_holds_it() {
        let plain = Spec { max_samples: Some(usize::MAX), ..Spec::new(vec![-0.0, 2.0]) };
        let goal = Quantity { is_goal: true, ..Quantity::default() };
        let named = Spec { quantities: vec![goal], ..plain.clone() };
        for (spec, expected) in [(plain, 1), (named, 2)] {
            let (version, json) = spec.stored();
            assert_eq!((version, Spec::from_stored(&json).unwrap()), (expected, spec));
        }
        assert_eq!(FIELDS.iter().map(|field| field.since).max(), Some(LATEST_VERSION));
    }

    #[test]
    fn a_set_up_that_has_lost_a_key_is_refused() {
        let json = Spec::new(vec![1.0]).stored().1.replace("\"noise\":null,", "");
        assert!(Spec::from_stored(&json).unwrap_err().to_string().contains("`noise`"));
    }
}
