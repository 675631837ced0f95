//! The saved text, kept up to date so that saving the log is only a copy.

use super::checkpoint::{Checkpoint, Digest};
use super::{ASKED_VERSION, Event, FORMAT, MAX_BYTES, too_large};
use crate::problem::Error;
use crate::spec::Spec;

/// A log is kept in pieces of about this many bytes, so that it is never copied to grow.
const PIECE_BYTES: usize = 1 << 16;
/// `Event::Asked` as JSON.
const ASKED: &str = r#""asked""#;

#[derive(Clone, Debug)]
pub struct Journal {
    version: u64,
    setup: String,
    /// Each entry with the comma and line break before it. Empty once there are too many to save.
    pieces: Vec<String>,
    bytes: usize,
    pub digest: Digest,
}

impl Journal {
    pub fn new(spec: &Spec) -> Self {
        let (version, setup) = spec.stored();
        Self { version, bytes: 0, digest: Digest::new(&setup), setup, pieces: Vec::new() }
    }

    pub fn add(&mut self, event: &Event) {
        if self.bytes > MAX_BYTES {
            self.pieces = Vec::new();
        } else {
            self.add_json(&json(event));
        }
    }

    pub fn add_json(&mut self, event: &str) {
        let entry = self.entry(event);
        self.digest.add(event);
        self.bytes += entry.len();
        if event == ASKED {
            self.version = ASKED_VERSION;
        }
        match self.pieces.last_mut().filter(|piece| piece.len() + entry.len() <= PIECE_BYTES) {
            Some(piece) => *piece += &entry,
            None => {
                self.pieces.iter_mut().rev().take(1).for_each(String::shrink_to_fit);
                self.pieces.push(entry);
            }
        }
    }

    /// With `has_asked`, it ends on an `Event::Asked` that is not kept. A checkpoint is left out if
    /// there is no room for it.
    pub fn text(&self, has_asked: bool, checkpoint: Option<Checkpoint>) -> Result<String, Error> {
        let version = if has_asked { ASKED_VERSION } else { self.version };
        let head = format!(r#""format":"{FORMAT}","version":{version}"#);
        let opening = format!("{{{head},\n\"setup\":{},\n\"log\":[", self.setup);
        let last = if has_asked { self.entry(ASKED) } else { String::new() };
        let room = MAX_BYTES.saturating_sub(opening.len() + self.bytes + last.len());
        let with_checkpoint =
            checkpoint.map(|checkpoint| format!("\n],\n\"checkpoint\":{}}}\n", json(&checkpoint)));
        let mut closings = with_checkpoint.into_iter().chain(["\n]}\n".to_owned()]);
        let closing = closings.find(|closing| closing.len() <= room).ok_or_else(too_large)?;
        let parts = [&opening].into_iter().chain(&self.pieces).chain([&last, &closing]);
        Ok(parts.map(String::as_str).collect::<Vec<_>>().concat())
    }

    fn entry(&self, event: &str) -> String {
        [if self.bytes == 0 { "\n" } else { ",\n" }, event].concat()
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("plain data whose keys are text")
}
