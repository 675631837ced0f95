//! The types of options, and how each is written in JavaScript and JSON.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::number::{Number, floats, numbers};
use crate::problem::{PerFunction, Sense};

pub trait Field {
    type Form;

    fn read(form: Self::Form, variables: usize) -> Self;

    /// None is written as null, which leaves the default.
    fn write(&self) -> Option<Self::Form>;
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

/// A number for each variable, or none at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PerVariable(pub Vec<f64>);

/// A limit for each variable, infinite where there is none; or no limits at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Limits(pub Vec<f64>);

/// A flag for each variable, or none at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flags(pub Vec<bool>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a flag is not true, false or a list")]
pub enum Booleans {
    All(bool),
    Each(Vec<bool>),
}

/// Something that is read off a rig, in its own units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Quantity {
    pub name: String,
    pub unit: String,
    /// It is the objective. It may have limits too.
    pub is_goal: bool,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub noise: Option<f64>,
    pub lipschitz: Option<f64>,
    pub smoothness: Option<f64>,
}

/// One number for all, or a list with null where there is none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a constant is not a number, a list or null")]
pub enum Numbers {
    All(f64),
    Each(Vec<Option<f64>>),
}

/// Like `Numbers`, and an entry may be a list with a number for each variable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a constant is not a number, a list or null")]
pub enum Constants {
    Plain(Numbers),
    Nested(Vec<Option<Row>>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Row {
    One(f64),
    Each(Vec<f64>),
}

impl Row {
    fn numbers(row: Option<Self>) -> Vec<f64> {
        match row {
            None => Vec::new(),
            Some(Self::One(value)) => vec![value],
            Some(Self::Each(values)) => values,
        }
    }
}

/// Defines a field from its type, its form, and the ways there and back.
macro_rules! field {
    ($type:ty as $form:ty, $read:expr, $write:expr) => {
        impl Field for $type {
            type Form = $form;

            fn read(form: $form, variables: usize) -> Self {
                ($read as fn($form, usize) -> Self)(form, variables)
            }

            fn write(&self) -> Option<$form> {
                ($write as fn(&Self) -> Option<$form>)(self)
            }
        }
    };
    ($($type:ty),*) => {
        $(field!($type as $type, |form, _| form, |value| Some(value.to_owned()));)*
    };
}

field!(bool, u64, f64, String, Vec<String>, Vec<Quantity>, BTreeMap<String, SettingValue>);
field!(Vec<f64> as Vec<Number>, |form, _| floats(&form), |values| Some(numbers(values)));
field!(Option<f64> as Number, |form, _| Some(form.0), |value| value.map(Number));
field!(Option<usize> as Number, |form, _| Some(form.0 as usize), |count| {
    count.map(|count| Number(if count == usize::MAX { f64::INFINITY } else { count as f64 }))
});
field!(
    Sense as bool,
    |maximize, _| if maximize { Sense::Maximize } else { Sense::Minimize },
    |sense| Some(*sense == Sense::Maximize)
);
field!(
    PerVariable as Numbers,
    |form, variables| match form {
        Numbers::All(value) => PerVariable(vec![value; variables]),
        Numbers::Each(values) => PerVariable(values.iter().map(|v| v.unwrap_or(0.0)).collect()),
    },
    |values| Some(Numbers::Each(values.0.iter().copied().map(Some).collect()))
);
field!(
    PerFunction as Constants,
    |form, _| match form {
        Constants::Plain(Numbers::All(value)) => PerFunction::All(value),
        Constants::Plain(Numbers::Each(values)) => PerFunction::Each(values),
        Constants::Nested(rows) =>
            PerFunction::ByVariable(rows.into_iter().map(Row::numbers).collect()),
    },
    |constants| match constants {
        PerFunction::Unknown => None,
        PerFunction::All(value) => Some(Constants::Plain(Numbers::All(*value))),
        PerFunction::Each(values) => Some(Constants::Plain(Numbers::Each(values.clone()))),
        PerFunction::ByVariable(rows) => {
            Some(Constants::Nested(rows.iter().cloned().map(Row::Each).map(Some).collect()))
        }
    }
);
field!(
    Limits as Numbers,
    |form, variables| match form {
        Numbers::All(value) => Limits(vec![value; variables]),
        Numbers::Each(values) =>
            Limits(values.iter().map(|v| v.unwrap_or(f64::INFINITY)).collect()),
    },
    |limits| Some(Numbers::Each(limits.0.iter().map(|v| v.is_finite().then_some(*v)).collect()))
);
field!(
    Flags as Booleans,
    |form, variables| match form {
        Booleans::All(flag) => Flags(if flag { vec![true; variables] } else { Vec::new() }),
        Booleans::Each(flags) => Flags(flags),
    },
    |flags| Some(Booleans::Each(flags.0.clone()))
);
