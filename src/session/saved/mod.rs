//! A saved session: its set-up and a log of what it was told. It needs no method's state, so it
//! outlives changes to the methods. docs/sessions.md describes the format.
//!
//! Whatever is added to those two needs a new version, and every older one must still be read.

mod checkpoint;
mod event;
mod journal;

use serde::Deserialize;
use serde_json::value::RawValue;

pub use checkpoint::Checkpoint;
pub use event::{Event, Measurement};
pub use journal::Journal;

use super::gate::Gate;
use crate::problem::Error;
use crate::spec::{LATEST_VERSION, Spec};

const FORMAT: &str = "safestep-session";
/// www/package/session.js has the same limit.
const MAX_BYTES: usize = 200_000_000;

/// The version that adds `Event::Asked`. Only a log that has one is saved in it.
const ASKED_VERSION: u64 = 3;
const _: () = assert!(LATEST_VERSION < ASKED_VERSION, "a new key of the set-up needs version 4");

fn too_large() -> Error {
    Error::new(format!("A saved session may have at most {} MB.", MAX_BYTES / 1_000_000))
}

/// A saved text whose log is parsed as it is replayed.
pub struct Saved<'a> {
    pub spec: Spec,
    log: Vec<&'a RawValue>,
    checkpoint: Option<&'a RawValue>,
    /// The entries at the head of the log that need no replay.
    skipped: usize,
}

impl<'a> Saved<'a> {
    pub fn read(text: &'a str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Outline<'a> {
            format: Option<String>,
            version: Option<u64>,
            #[serde(borrow)]
            setup: Option<&'a RawValue>,
            #[serde(borrow)]
            log: Option<Vec<&'a RawValue>>,
            #[serde(borrow)]
            checkpoint: Option<&'a RawValue>,
        }
        if text.len() > MAX_BYTES {
            return Err(too_large());
        }
        let text = text.trim_start_matches('\u{feff}').trim_start();
        let foreign = || Error::new("This is not a saved safestep session.");
        if !text.starts_with('{') {
            return Err(foreign());
        }
        let outline: Outline =
            serde_json::from_str(text).map_err(|error| match error.is_eof() {
                true => Error::new("The saved session is cut short."),
                false => damaged(&error.to_string()),
            })?;
        if outline.format.as_deref() != Some(FORMAT) {
            return Err(foreign());
        }
        match (outline.version, outline.setup, outline.log) {
            (Some(1..=ASKED_VERSION), Some(setup), Some(log)) => {
                let spec = Spec::from_stored(setup.get())
                    .map_err(|error| misread("its set-up", &error))?;
                Ok(Self { spec, log, checkpoint: outline.checkpoint, skipped: 0 })
            }
            (Some(newer), ..) if newer > ASKED_VERSION => Err(Error::new(format!(
                "The session was saved by a newer safestep (format {newer}). Update to open it."
            ))),
            _ => Err(damaged("it lacks its version, its set-up or its log")),
        }
    }

    /// What has become of a `fresh` gate at the checkpoint, and the log up to there, if there is one
    /// that holds. `replay` then begins after it.
    pub fn skip_to_checkpoint(&mut self, fresh: &Gate) -> Option<(Gate, Journal)> {
        let checkpoint: Checkpoint = serde_json::from_str(self.checkpoint?.get()).ok()?;
        let mut journal = Journal::new(fresh.spec());
        for entry in self.log.get(..checkpoint.entries)? {
            journal.add_json(entry.get());
        }
        let gate = checkpoint.open(fresh, &journal.digest)?;
        self.skipped = checkpoint.entries;
        Some((gate, journal))
    }

    /// Hands each event to `tell`, in order.
    pub fn replay(&self, mut tell: impl FnMut(Event) -> Result<(), Error>) -> Result<(), Error> {
        self.log.iter().enumerate().skip(self.skipped).try_for_each(|(k, entry)| {
            let place = format!("entry {} of its log", k + 1);
            let event =
                serde_json::from_str(entry.get()).map_err(|error| misread(&place, &error))?;
            tell(event).map_err(|error| damaged(&format!("in {place}, {error}")))
        })
    }
}

fn misread(place: &str, error: &serde_json::Error) -> Error {
    // The line that it names counts from the start of the part.
    let error = error.to_string();
    damaged(&format!("in {place}, {}", error.split(" at line ").next().unwrap_or_default()))
}

fn damaged(cause: &str) -> Error {
    let cause: String = cause.trim_end_matches('.').chars().take(300).collect();
    Error::new(format!("The saved session is damaged: {cause}."))
}
