//! The table of options. A row here gives an option its default, its key in JavaScript and in a
//! saved session, and its check of types in JavaScript.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::forms::{Field, Flags, Limits, PerVariable, Quantity, SettingValue};
use crate::problem::{PerFunction, Sense};

pub const DEFAULT_METHOD: &str = "auto";
/// The default budget, per free variable and one more.
const SAMPLES_PER_VARIABLE: usize = 1000;

/// How an option appears outside Rust.
#[derive(Serialize)]
pub struct FieldInfo {
    pub key: &'static str,
    /// The name of its reader in www/package/options.js. Empty if it is no public option.
    pub reader: &'static str,
    /// The version of the saved session that first had it.
    pub since: u64,
}

macro_rules! fields {
    ($($(#[$doc:meta])* $name:ident($key:literal, $reader:literal, $since:literal): $type:ty = $default:expr,)*) => {
        #[derive(Clone, Debug, PartialEq)]
        pub struct Spec {
            $($(#[$doc])* pub $name: $type,)*
        }

        /// Options as JavaScript and saved sessions write them, to be laid over a `Spec`.
        ///
        /// An unknown key is refused: it may be a constant whose name was damaged.
        #[derive(Clone, Debug, Default, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct Changes {
            $(#[serde(rename = $key)] pub $name: Option<<$type as Field>::Form>,)*
        }

        pub const FIELDS: &[FieldInfo] = &[$(FieldInfo { key: $key, reader: $reader, since: $since }),*];

        impl Default for Spec {
            fn default() -> Self {
                Self { $($name: $default),* }
            }
        }

        impl Spec {
            pub(super) fn overwrite(&mut self, changes: Changes) {
                $(if let Some(form) = changes.$name {
                    self.$name = Field::read(form, self.start.len());
                })*
            }

            /// Each field as JSON, in the order of `FIELDS`.
            pub(super) fn written(&self) -> Vec<String> {
                let json = |form: serde_json::Result<String>| form.expect("plain data");
                vec![$(json(serde_json::to_string(&self.$name.write()))),*]
            }
        }
    };
}

fields! {
    /// Known to be safe.
    start("start", "point", 1): Vec<f64> = Vec::new(),
    lower("lower", "lowerBounds", 1): Vec<f64> = Vec::new(),
    upper("upper", "upperBounds", 1): Vec<f64> = Vec::new(),
    /// Each variable's dial step, or 0.
    resolution("resolution", "numbers", 1): PerVariable = PerVariable::default(),
    /// Methods see each variable divided by its scale, and L and M bound the derivatives by those
    /// quotients. Powers of two up to 1, so that nothing is rounded and a bound by the variables
    /// themselves still holds.
    scale("scale", "", 1): PerVariable = PerVariable::default(),
    sense("maximize", "flag", 1): Sense = Sense::Minimize,
    variable_names("variables", "names", 1): Vec<String> = Vec::new(),
    /// Python hands out points by name, and must go on doing so once the session is restored.
    points_are_named("namedPoints", "", 2): bool = false,
    /// Without names, a black box's constraints are counted at the first sample.
    constraint_names("constraintNames", "names", 1): Vec<String> = Vec::new(),
    lipschitz("lipschitz", "constants", 1): PerFunction = PerFunction::Unknown,
    smoothness("smoothness", "constants", 1): PerFunction = PerFunction::Unknown,
    /// L and M were sampled from a model, so safety that rests on them is only estimated.
    constants_are_estimates("constantsAreEstimates", "", 1): bool = false,
    noise("noise", "numbers", 1): PerFunction = PerFunction::Unknown,
    method("method", "method", 1): String = DEFAULT_METHOD.to_owned(),
    settings("settings", "settings", 1): BTreeMap<String, SettingValue> = BTreeMap::new(),
    max_samples("maxSamples", "count", 1): Option<usize> = None,
    target("target", "number", 1): Option<f64> = None,
    risk("risk", "number", 1): f64 = 0.01,
    seed("seed", "seed", 1): u64 = 0,
    /// What is read off the rig, if the objective and the constraints are to follow from that.
    quantities("quantities", "", 2): Vec<Quantity> = Vec::new(),
    /// Lines of problem text that constrain the settings alone.
    known("known", "lines", 2): Vec<String> = Vec::new(),
    /// The problem's text, if that has such constraints too.
    known_text("knownText", "", 2): String = String::new(),
    max_step("maxStep", "numbers", 2): Limits = Limits::default(),
    log_scale("logScale", "flags", 2): Flags = Flags::default(),
    drift("drift", "numbers", 2): PerFunction = PerFunction::Unknown,
    track("track", "flag", 2): bool = false,
    /// Problem text may look for a safe start on its formulas, if the one given is not.
    find_start("findStart", "flag", 2): bool = false,
}

impl Spec {
    pub fn new(start: Vec<f64>) -> Self {
        let [lower, upper] = [f64::NEG_INFINITY, f64::INFINITY].map(|side| vec![side; start.len()]);
        Self { start, lower, upper, ..Self::default() }
    }

    pub fn budget(&self, free_variables: usize) -> usize {
        self.max_samples.unwrap_or(SAMPLES_PER_VARIABLE * (free_variables + 1))
    }

    pub fn is_noisy(&self) -> bool {
        self.noise.has_positive()
    }

    /// The user expects the plant to change, so that the time of a reading matters.
    pub fn is_timed(&self) -> bool {
        !cfg!(compact) && (self.track || self.drift.has_positive())
    }

    pub fn has_known(&self) -> bool {
        !(self.known.is_empty() && self.known_text.is_empty())
    }

    pub fn has_max_step(&self) -> bool {
        !cfg!(compact) && self.max_step.0.iter().any(|step| step.is_finite())
    }

    pub fn dial_step(&self, j: usize) -> f64 {
        self.resolution.0.get(j).copied().unwrap_or(0.0)
    }

    pub fn is_logarithmic(&self, j: usize) -> bool {
        !cfg!(compact) && self.log_scale.0.get(j) == Some(&true)
    }

    pub fn has_dials(&self) -> bool {
        self.resolution.0.iter().any(|step| *step > 0.0)
    }

    /// How a message refers to variable `j`.
    pub fn variable_label(&self, j: usize) -> String {
        self.variable_names.get(j).cloned().unwrap_or_else(|| format!("x[{j}]"))
    }
}
