//! Rules among the settings, which the user writes with their names, as lines of `known`.
//!
//! A setting may be called anything, so in those lines it has a stand-in. `with_names` puts the
//! names back into whatever the session says.

use super::dials::Dials;
use super::setup::{Setting, Setup};
use crate::language::compile_known;
use crate::problem::Error;
use crate::problem::wording::did_you_mean;

/// The stand-in for the session's variable j.
pub fn variable(j: usize) -> String {
    format!("v_{j}_")
}

/// And for the setting itself.
fn value(j: usize) -> String {
    format!("s_{j}_")
}

pub fn with_names(text: &str, settings: &[Setting]) -> String {
    let named = |text: String, (j, setting): (usize, &Setting)| {
        text.replace(&variable(j), &setting.name).replace(&value(j), &setting.name)
    };
    settings.iter().enumerate().fold(text.to_owned(), named)
}

pub fn lines(setup: &Setup, dials: &Dials) -> Result<Vec<String>, Error> {
    let (settings, rules) = (&setup.settings, setup.rules.as_deref().unwrap_or_default());
    let parts = (0..settings.len()).filter(|&j| settings[j].in_mixture == Some(true));
    let sum = parts.map(value).collect::<Vec<_>>().join(" + ");
    let mixture = setup.mixture_total.map(|total| format!("{sum} = {total}"));
    if mixture.is_none() && rules.is_empty() {
        return Ok(Vec::new());
    }
    let names: Vec<String> = (0..settings.len()).map(variable).collect();
    let define = |j: usize| format!("let {} = {}", value(j), dials.formula(j, &names[j]));
    let definitions: Vec<String> = (0..settings.len()).map(define).collect();
    let translate = |rule: &String| {
        let fault = |cause: &str| Error::new(format!("In the rule “{rule}”: {cause}"));
        let line = with_stand_ins(rule, settings).map_err(|cause| fault(&cause))?;
        match compile_known(&[&definitions[..], std::slice::from_ref(&line)].concat(), &names) {
            Ok(known) if known.rows.is_empty() => Err(fault("It limits no setting.")),
            Ok(_) => Ok(line),
            Err((_, cause)) if cause.message.starts_with("Only a linear equality") => Err(fault(
                "With =, a rule can only add up multiples of settings, none on a log scale. \
                 Allow a band instead, by two rules with <= and >=.",
            )),
            Err((_, cause)) => Err(fault(&cause.message)),
        }
    };
    let translated = rules.iter().map(translate).collect::<Result<Vec<_>, _>>()?;
    Ok(definitions.iter().cloned().chain(mixture).chain(translated).collect())
}

/// Names are matched whatever their case, the longest first. Any other word must be a function.
fn with_stand_ins(rule: &str, settings: &[Setting]) -> Result<String, String> {
    let (mut line, mut rest) = (String::new(), rule);
    while let Some(first) = rest.chars().next() {
        let lengths = settings.iter().map(|setting| length_of_name(rest, &setting.name));
        let named = lengths.enumerate().filter_map(|(j, length)| Some((length?, j))).max();
        let number = length_of_number(rest);
        let word = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
        let is_call = |length: usize| rest[length..].starts_with('(');
        let length = match named {
            Some((length, j)) if length > number && !is_call(length) => {
                line += &value(j);
                rest = &rest[length..];
                continue;
            }
            _ if number > 0 => number,
            _ if word == 0 => first.len_utf8(),
            _ if rest[word..].trim_start().starts_with('(') || &rest[..word] == "pi" => word,
            _ => {
                let hint = did_you_mean(&rest[..word], settings.iter().map(|s| s.name.as_str()));
                return Err(format!("There is no setting \"{}\".{hint}", &rest[..word]));
            }
        };
        line += &rest[..length];
        rest = &rest[length..];
    }
    Ok(line)
}

/// Raised digits are exponents.
fn is_in_word(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// In bytes, if `text` begins with the whole name.
fn length_of_name(text: &str, name: &str) -> Option<usize> {
    let length = text.chars().take(name.chars().count()).map(char::len_utf8).sum();
    let (head, tail) = text.split_at(length);
    (head.to_lowercase() == name.to_lowercase() && !tail.starts_with(is_in_word)).then_some(length)
}

/// In bytes; 0 if `text` begins with none.
fn length_of_number(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
    let mantissa = digits(text);
    let exponent = text[mantissa..].strip_prefix(['e', 'E']).filter(|_| mantissa > 0);
    match exponent.map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest)) {
        Some(rest) if digits(rest) > 0 => text.len() - rest.len() + digits(rest),
        _ => mantissa,
    }
}
