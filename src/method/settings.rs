use std::collections::BTreeMap;

use serde::Serialize;

use crate::problem::Error;
use crate::problem::wording::{did_you_mean, rounded};
use crate::spec::SettingValue;

/// One parameter of a method. The page builds its controls from these.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Setting {
    pub name: &'static str,
    /// As the paper writes it.
    pub symbol: &'static str,
    pub description: &'static str,
    #[serde(flatten)]
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Kind {
    /// With no default, the method works the value out.
    Number {
        default: Option<f64>,
        min: f64,
        max: f64,
    },
    Integer {
        default: Option<u32>,
        min: u32,
        max: u32,
    },
    Choice {
        default: &'static str,
        choices: &'static [&'static str],
    },
}

impl Kind {
    fn admits(self, value: &SettingValue) -> bool {
        match (self, value) {
            (Self::Number { min, max, .. }, SettingValue::Number(x)) => (min..=max).contains(x),
            (Self::Integer { min, max, .. }, SettingValue::Number(x)) => {
                x.fract() == 0.0 && (f64::from(min)..=f64::from(max)).contains(x)
            }
            (Self::Choice { choices, .. }, SettingValue::Word(word)) => choices.contains(&&**word),
            _ => false,
        }
    }
}

impl Setting {
    /// A number within limits wide enough for any use, whose squares and ratios stay finite.
    pub const fn positive(
        name: &'static str,
        symbol: &'static str,
        default: Option<f64>,
        description: &'static str,
    ) -> Self {
        Self { name, symbol, description, kind: Kind::Number { default, min: 1e-30, max: 1e30 } }
    }

    /// A number from `min` to `max`.
    pub const fn within(
        name: &'static str,
        symbol: &'static str,
        default: f64,
        [min, max]: [f64; 2],
        description: &'static str,
    ) -> Self {
        Self { name, symbol, description, kind: Kind::Number { default: Some(default), min, max } }
    }

    pub const fn integer(
        name: &'static str,
        symbol: &'static str,
        default: Option<u32>,
        [min, max]: [u32; 2],
        description: &'static str,
    ) -> Self {
        Self { name, symbol, description, kind: Kind::Integer { default, min, max } }
    }

    /// The first choice is the default.
    pub const fn choice(
        name: &'static str,
        symbol: &'static str,
        choices: &'static [&'static str],
        description: &'static str,
    ) -> Self {
        Self { name, symbol, description, kind: Kind::Choice { default: choices[0], choices } }
    }

    fn default_value(&self) -> Option<SettingValue> {
        match self.kind {
            Kind::Number { default, .. } => default.map(SettingValue::Number),
            Kind::Integer { default, .. } => default.map(|count| f64::from(count).into()),
            Kind::Choice { default, .. } => Some(default.into()),
        }
    }

    fn check(&self, value: &SettingValue) -> Result<(), Error> {
        let expected = match self.kind {
            kind if kind.admits(value) => return Ok(()),
            Kind::Number { min, max, .. } => {
                format!("a number from {} to {}", rounded(min), rounded(max))
            }
            Kind::Integer { min, max, .. } => format!("a whole number from {min} to {max}"),
            Kind::Choice { choices, .. } => format!("\"{}\"", choices.join("\" or \"")),
        };
        let found = match value {
            SettingValue::Number(number) => number.to_string(),
            SettingValue::Word(word) => format!("\"{word}\""),
        };
        Err(Error::new(format!(
            "The setting \"{}\" must be {expected}, but is {found}.",
            self.name
        )))
    }
}

/// A method's settings, checked, with the defaults filled in.
#[derive(Clone, Debug, Default)]
pub struct Settings(BTreeMap<String, SettingValue>);

impl Settings {
    pub fn resolve(
        method: &str,
        known: &[Setting],
        given: &BTreeMap<String, SettingValue>,
    ) -> Result<Self, Error> {
        for (name, value) in given {
            let setting = known.iter().find(|setting| setting.name == name);
            setting.ok_or_else(|| unknown(method, known, name))?.check(value)?;
        }
        let defaults = (known.iter())
            .filter_map(|setting| Some((setting.name.to_owned(), setting.default_value()?)));
        Ok(Self(defaults.chain(given.clone()).collect()))
    }

    /// A number that has a default.
    pub fn number(&self, name: &str) -> f64 {
        debug_assert!(self.optional(name).is_some(), "\"{name}\" has no default");
        self.optional(name).unwrap_or(f64::NAN)
    }

    /// A whole number that has a default.
    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub fn is(&self, name: &str, choice: &str) -> bool {
        self.0.get(name) == Some(&choice.into())
    }

    pub fn optional(&self, name: &str) -> Option<f64> {
        match self.0.get(name)? {
            SettingValue::Number(number) => Some(*number),
            SettingValue::Word(_) => None,
        }
    }
}

fn unknown(method: &str, known: &[Setting], name: &str) -> Error {
    let names: Vec<&str> = known.iter().map(|setting| setting.name).collect();
    let hint = did_you_mean(name, names.iter().copied());
    let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    Error::new(format!("{method} has no setting \"{name}\".{hint} Its settings: {known}."))
}
