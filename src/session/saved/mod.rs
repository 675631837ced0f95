//! A saved session: its set-up and a log of what it was told. No method's state is in it, so it
//! outlives changes to the methods. docs/sessions.md describes the format.
//!
//! Whatever is added here needs a new version, and every older one must still be read.

mod event;

use serde::Deserialize;
use serde_json::value::RawValue;

pub use event::{Event, Measurement};

use crate::problem::Error;
use crate::spec::{LATEST_VERSION, Spec};

const FORMAT: &str = "safestep-session";
/// www/package/session.js has the same limit.
const MAX_BYTES: usize = 200_000_000;
const CLOSING: &str = "\n]}\n";

/// The version that adds `Event::Asked`. Only a log that has one is saved in it.
const ASKED_VERSION: u64 = 3;
const _: () = assert!(LATEST_VERSION < ASKED_VERSION, "a new key of the set-up needs version 4");
/// A log is kept in pieces of about this many bytes, so that it is never copied to grow.
const PIECE_BYTES: usize = 1 << 16;

/// The saved text, kept up to date so that saving is only a copy.
#[derive(Clone, Debug)]
pub struct Journal {
    version: u64,
    setup: String,
    /// Each entry with the comma and line break before it. Empty once there are too many to save.
    pieces: Vec<String>,
    bytes: usize,
}

impl Journal {
    pub fn new(spec: &Spec) -> Self {
        let (version, setup) = spec.stored();
        Self { version, bytes: 0, setup, pieces: Vec::new() }
    }

    pub fn add(&mut self, event: &Event) {
        if self.bytes > MAX_BYTES {
            self.pieces = Vec::new();
            return;
        }
        let entry = self.entry(event);
        (self.version, self.bytes) = (self.version_with(event), self.bytes + entry.len());
        match self.pieces.last_mut().filter(|piece| piece.len() + entry.len() <= PIECE_BYTES) {
            Some(piece) => *piece += &entry,
            None => {
                self.pieces.iter_mut().rev().take(1).for_each(String::shrink_to_fit);
                self.pieces.push(entry);
            }
        }
    }

    /// With one `last` entry that is not kept.
    pub fn text(&self, last: Option<&Event>) -> Result<String, Error> {
        let version = last.map_or(self.version, |event| self.version_with(event));
        let head = format!(r#""format":"{FORMAT}","version":{version}"#);
        let opening = format!("{{{head},\n\"setup\":{},\n\"log\":[", self.setup);
        let closing = last.map_or(String::new(), |event| self.entry(event)) + CLOSING;
        if opening.len() + self.bytes + closing.len() > MAX_BYTES {
            return Err(too_large());
        }
        let parts = [&opening].into_iter().chain(&self.pieces).chain([&closing]);
        Ok(parts.map(String::as_str).collect::<Vec<_>>().concat())
    }

    fn entry(&self, event: &Event) -> String {
        [if self.bytes == 0 { "\n" } else { ",\n" }, &json(event)].concat()
    }

    fn version_with(&self, event: &Event) -> u64 {
        if matches!(event, Event::Asked) { ASKED_VERSION } else { self.version }
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("plain data whose keys are text")
}

fn too_large() -> Error {
    Error::new(format!("A saved session may have at most {} MB.", MAX_BYTES / 1_000_000))
}

/// A saved text whose log is parsed as it is replayed.
pub struct Saved<'a> {
    pub spec: Spec,
    log: Vec<&'a RawValue>,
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
                Ok(Self { spec, log })
            }
            (Some(newer), ..) if newer > ASKED_VERSION => Err(Error::new(format!(
                "The session was saved by a newer safestep (format {newer}). Update to open it."
            ))),
            _ => Err(damaged("it lacks its version, its set-up or its log")),
        }
    }

    /// Hands each event to `tell`, in order.
    pub fn replay(&self, mut tell: impl FnMut(Event) -> Result<(), Error>) -> Result<(), Error> {
        self.log.iter().enumerate().try_for_each(|(k, entry)| {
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
