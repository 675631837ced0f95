//! From text to its compiled form, with an account of how it was read.

use serde::Serialize;

use super::compact;
use super::compiler::{Compiled, compile};
use super::epigraph::Epigraph;
use super::limits::MAX_TEXT_BYTES;
use super::notation::Transcript;
use super::parser::parse;
use super::places::Places;
use super::printing;
use super::source::{Extent, Fault, Locator};
use crate::problem::Error;
use crate::problem::kernel::outlined;

/// How a text was understood, so that no guess is silent.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Reading {
    /// The objective and the constraints, with every operator written.
    pub lines: Vec<String>,
    /// A sentence for each guess.
    pub notes: Vec<String>,
    pub are_variables_inferred: bool,
    /// The text lacks a start for some variable.
    pub is_start_found: bool,
    /// The text, if its objective has corners that a run replaces by variables.
    #[serde(skip)]
    pub cornered_text: Option<String>,
}

pub struct Read {
    pub compiled: Compiled,
    pub places: Places,
    pub reading: Reading,
    /// Of the measured constraints and then the known ones.
    pub row_places: Vec<Extent>,
}

pub fn read(text: &str) -> Result<Read, Error> {
    if text.len() > MAX_TEXT_BYTES {
        let message = format!(
            "The text is longer than {MAX_TEXT_BYTES} bytes. Shorten it with loops and sums."
        );
        return Err(Extent::default().fault(message).locate(text));
    }
    let transcript = match Transcript::has_latex(text) {
        false => None,
        true if cfg!(compact) => return Err(compact::left_out().locate(text)),
        true => Some(Transcript::of(text).map_err(|fault| fault.locate(text))?),
    };
    let plain = transcript.as_ref().map_or(text, |transcript| &transcript.text);
    let origin = |at: Extent| transcript.as_ref().map_or(at, |transcript| transcript.origin(at));
    let locate = |fault: Fault| Fault { at: origin(fault.at), ..fault }.locate(text);

    let program = outlined(|| parse(plain, &[])).map_err(locate)?;
    if cfg!(compact) && program.infers_variables {
        return Err(compact::left_out().locate(text));
    }
    let mut compiled = outlined(|| compile(plain, &program)).map_err(locate)?;
    if !compiled.known.rows.is_empty() {
        compiled.problem.known_text = text.to_owned();
    }
    let is_timed = compiled.tape.variables > compiled.problem.start.len();
    if cfg!(compact) && compiled.tape.steps.iter().any(|step| step.operation.has_corner()) {
        return Err(compact::left_out().locate(text));
    }
    let is_cornered = !cfg!(compact)
        && !is_timed
        && Epigraph::of(&compiled.tape, compiled.problem.sense).is_some();
    let reading = Reading {
        lines: printing::lines(&program.statements),
        notes: [&program.notes[..], &compiled.notes].concat(),
        are_variables_inferred: program.infers_variables,
        is_start_found: compiled.has_start.contains(&false),
        cornered_text: is_cornered.then(|| text.to_owned()),
    };
    let mut locator = Locator::new(text);
    let places = compiled.places.located(|at| locator.span(origin(at)));
    let known_places = compiled.known.rows.iter().map(|row| row.at);
    let row_places =
        compiled.constraint_places.iter().copied().chain(known_places).map(origin).collect();
    Ok(Read { compiled, places, reading, row_places })
}
