use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Info;
use crate::problem::{Error, wording::did_you_mean};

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
    Number { default: Option<f64>, min: f64, max: f64 },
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

    fn default_value(&self) -> Option<SettingValue> {
        match self.kind {
            Kind::Number { default, .. } => default.map(SettingValue::Number),
        }
    }

    fn check(&self, value: &SettingValue) -> Result<(), Error> {
        let expected = match (self.kind, value) {
            (Kind::Number { min, max, .. }, SettingValue::Number(x)) if (min..=max).contains(x) => {
                return Ok(());
            }
            (Kind::Number { min, max, .. }, _) => format!("a number from {min:e} to {max:e}"),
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

/// The value of a method's setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum SettingValue {
    Number(f64),
    /// One of a setting's choices.
    Word(String),
}

impl From<f64> for SettingValue {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for SettingValue {
    fn from(word: &str) -> Self {
        Self::Word(word.to_owned())
    }
}

/// A method's settings, checked, with the defaults filled in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings(BTreeMap<String, SettingValue>);

impl Settings {
    pub fn resolve(info: &Info, given: &BTreeMap<String, SettingValue>) -> Result<Self, Error> {
        for (name, value) in given {
            let setting = info.settings.iter().find(|setting| setting.name == name);
            setting.ok_or_else(|| unknown(info, name))?.check(value)?;
        }
        let defaults = (info.settings.iter())
            .filter_map(|setting| Some((setting.name.to_owned(), setting.default_value()?)));
        Ok(Self(defaults.chain(given.clone()).collect()))
    }

    /// A number that has a default.
    pub fn number(&self, name: &str) -> f64 {
        debug_assert!(self.optional(name).is_some(), "\"{name}\" has no default");
        self.optional(name).unwrap_or(f64::NAN)
    }

    pub fn optional(&self, name: &str) -> Option<f64> {
        match self.0.get(name)? {
            SettingValue::Number(number) => Some(*number),
            SettingValue::Word(_) => None,
        }
    }
}

fn unknown(info: &Info, name: &str) -> Error {
    let names: Vec<&str> = info.settings.iter().map(|setting| setting.name).collect();
    let hint = did_you_mean(name, names.iter().copied());
    let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    Error::new(format!("{} has no setting \"{name}\".{hint} Its settings: {known}.", info.name))
}
