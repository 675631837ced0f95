//! The lab page's logic: a session in an experimenter's own terms. It doubts readings before it
//! believes them, says what each trial is for, and shows the model.

mod advice;
mod dials;
mod doubts;
mod log;
mod obstacles;
mod purpose;
mod rules;
mod sections;
mod setup;
mod what_if;

use std::borrow::Cow;

use dials::Dials;
use doubts::Doubt;
use log::Log;
use purpose::Purpose;
use serde::Serialize;
pub use setup::{Setup, Trial};

use crate::language::Known;
use crate::method::Estimate;
use crate::problem::Error;
use crate::safety::State;
use crate::session::{Outlook, Session};
use crate::spec::Function;

/// A surprise that comes again within so many entries is the plant's, and no slip.
const RECURRENCE: usize = 3;
/// So many entries in a row that were not suggested are a table. In the rest of it the method
/// plans only once in so many rows, since a plan takes far longer than a reading.
const TABLE_ROWS: usize = 25;
const ROWS_PER_PLAN: usize = 100;

/// What it says depends only on the set-up and the trials told, so a correction is a replay.
#[derive(Clone, Debug)]
pub struct Lab {
    setup: Setup,
    dials: Dials,
    session: Session,
    /// The goal and the limits, in the session's order.
    functions: Vec<Function>,
    entries: Vec<Entry>,
    /// For each quantity.
    logs: Vec<Log>,
    /// The warnings before the latest entry.
    old_warnings: Vec<String>,
    /// The latest entries in a row that were not suggested.
    unsuggested: usize,
}

/// What became of a trial.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    #[serde(skip)]
    x: Vec<f64>,
    /// Its number among the session's samples, from 1.
    #[serde(skip)]
    sample: Option<usize>,
    /// None if it was not the trial suggested.
    purpose: Option<Purpose>,
    doubts: Vec<Doubt>,
    /// Why the method has not been told of it, or does not believe it.
    unused: Option<String>,
    /// An equality that its settings break.
    broken_rule: Option<String>,
}

impl Lab {
    pub fn new(setup: Setup) -> Result<Self, Error> {
        let dials = Dials::new(&setup);
        let session = setup.spec(&dials).and_then(Session::unsaveable).map_err(|error| {
            Error::new(rules::with_names(&in_lab_words(error.message()), &setup.settings))
        })?;
        Ok(Self {
            functions: session.spec().functions(),
            logs: vec![Log::default(); setup.quantities.len()],
            entries: Vec::new(),
            old_warnings: Vec::new(),
            unsuggested: 0,
            setup,
            dials,
            session,
        })
    }

    pub fn tell(&mut self, trial: &Trial) -> Result<(), Error> {
        if trial.readings.len() != self.setup.quantities.len() {
            return Err(Error::new("A trial needs a reading, or none, for each quantity."));
        }
        let was_suggested = trial.suggested == Some(true);
        let is_in_table = self.unsuggested >= TABLE_ROWS && !was_suggested;
        if is_in_table && !self.entries.len().is_multiple_of(ROWS_PER_PLAN) {
            self.session.defer_planning();
        } else {
            self.session.catch_up();
        }
        let is_applied = |x: &Vec<f64>| !trial.earlier && self.settings_at(x) == trial.settings;
        let suggested = self.suggestions().into_iter().find(is_applied);
        self.unsuggested =
            if was_suggested || suggested.is_some() { 0 } else { self.unsuggested + 1 };
        let mut entry = Entry {
            purpose: suggested.as_ref().map(|x| self.purpose(x)),
            x: suggested.map_or_else(|| self.variables(&trial.settings), Ok)?,
            sample: None,
            doubts: Vec::new(),
            unused: None,
            broken_rule: None,
        };
        self.old_warnings = self.warnings();
        entry.broken_rule = self.broken_equality(&entry.x);
        entry.unused = self.obstacle_to_using(trial, &entry);
        if entry.unused.is_none() {
            let points = self.entries.iter().map(|entry| entry.x.as_slice());
            let distances = log::distances(&entry.x, points, &self.dials);
            entry.doubts = self.doubts(trial, &entry.x, &distances);
            let last = self.entries.last().filter(|last| last.x == entry.x);
            // The repeat of a surprise is no surprise.
            entry.doubts.retain(|doubt| {
                let was_raised = |last: &Entry| last.doubts.iter().any(|d| d.is_like(doubt));
                doubt.slip.is_some() || !last.is_some_and(was_raised)
            });
            let has_recurred = self.has_recurred(&entry);
            self.pass_on(trial, &mut entry, has_recurred)?;
            for (i, reading) in trial.readings.iter().enumerate() {
                let is_believed = has_recurred || entry.doubts.iter().all(|d| d.quantity != i);
                if let Some(reading) = reading.filter(|_| is_believed) {
                    self.logs[i].add(self.entries.len(), reading, &distances);
                }
            }
        }
        self.entries.push(entry);
        Ok(())
    }

    /// Ready to be asked for advice, also at the end of a table.
    pub fn planned(&self) -> Cow<'_, Self> {
        let mut lab = Cow::Borrowed(self);
        if self.session.is_behind() {
            lab.to_mut().session.catch_up();
        }
        lab
    }

    fn obstacle_to_using(&self, trial: &Trial, entry: &Entry) -> Option<String> {
        if self.out_of_range(&trial.settings).is_some() {
            Some("outside the ranges".into())
        } else if let Some(equality) = &entry.broken_rule {
            Some(format!("breaks the rule {equality}"))
        } else {
            let is_ageless = trial.earlier && self.session.spec().drift.has_positive();
            is_ageless.then(|| "of unknown age, while the plant drifts".into())
        }
    }

    /// Each of its doubts was also raised a moment ago.
    fn has_recurred(&self, entry: &Entry) -> bool {
        let recent = || self.entries.iter().rev().take(RECURRENCE).flat_map(|e| &e.doubts);
        entry.doubts.iter().all(|doubt| recent().any(|other| other.is_like(doubt)))
    }

    /// Tells the session, which holds a surprise back until a repeat confirms it. It does so by
    /// itself only at points that it asked for.
    fn pass_on(
        &mut self,
        trial: &Trial,
        entry: &mut Entry,
        has_recurred: bool,
    ) -> Result<(), Error> {
        let readings: Vec<f64> = trial.readings.iter().map(|r| r.unwrap_or(f64::NAN)).collect();
        let (x, values) = (&entry.x, self.session.spec().values_of(&readings)?);
        let doubts = || entry.doubts.iter().filter(|d| self.setup.is_modelled(d.quantity));
        // A reading with less room than expected may be a warning, unless it looks like a slip.
        let is_warning = |doubt: &Doubt| {
            let margin = |value: f64| self.setup.quantities[doubt.quantity].margin(value);
            let expected = doubt.expected.map(|[low, high]| margin((low + high) / 2.0));
            doubt.slip.is_none() && margin(readings[doubt.quantity]) < expected.unwrap_or(0.0)
        };
        let is_suspect = !has_recurred && doubts().next().is_some() && !doubts().any(is_warning);
        if trial.earlier {
            if is_suspect && trial.confirmed != Some(true) {
                entry.unused = Some("in doubt".into());
                return Ok(());
            }
            return self.session.tell_earlier_row(x, values);
        }
        entry.sample = Some(self.samples() + 1);
        if trial.readings.iter().all(Option::is_none) {
            self.session.tell_failed(Some(x))
        } else if is_suspect && !self.wants_repeat() {
            self.session.tell_suspect(x, values)
        } else if entry.purpose.is_some() || trial.suggested == Some(true) {
            self.session.tell_vouched(x, values)
        } else {
            self.session.tell_at(x, values)
        }
    }

    fn samples(&self) -> usize {
        self.entries.iter().rev().find_map(|entry| entry.sample).unwrap_or(0)
    }

    /// The points that can all be tried before any is entered.
    fn suggestions(&self) -> Vec<Vec<f64>> {
        match self.wants_repeat() {
            true => vec![self.session.spec().start.clone()],
            false if self.session.is_behind() => Vec::new(),
            false => self.session.ask_batch(),
        }
    }

    fn variables(&self, settings: &[f64]) -> Result<Vec<f64>, Error> {
        if settings.len() != self.setup.settings.len() {
            return Err(Error::new("A trial needs a value for each setting."));
        }
        Ok(self.dials.variables(settings))
    }

    fn settings_at(&self, x: &[f64]) -> Vec<f64> {
        let transform = self.session.transform();
        self.dials.settings(x, |x| transform.keeps_known(&transform.reduce(x)))
    }

    fn out_of_range(&self, settings: &[f64]) -> Option<usize> {
        let mut pairs = self.setup.settings.iter().zip(settings);
        pairs.position(|(setting, value)| !(setting.lowest..=setting.highest).contains(value))
    }

    fn broken_equality(&self, x: &[f64]) -> Option<String> {
        self.session.transform().locate(x).err()?;
        let miss = |weights: &[f64], offset: f64| {
            let terms = || weights.iter().zip(x).map(|(weight, x)| weight * x).chain([offset]);
            terms().sum::<f64>().abs() / terms().map(f64::abs).sum::<f64>().max(f64::MIN_POSITIVE)
        };
        let equalities = Known::of(self.session.spec()).ok()?.equalities().into_iter();
        let misses = equalities.map(|row| (miss(&row.weights, row.offset), row.name));
        let misses = misses.filter(|(miss, _)| *miss > f64::EPSILON);
        misses.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| self.with_names(&name))
    }

    fn with_names(&self, text: &str) -> String {
        rules::with_names(text, &self.setup.settings)
    }

    /// The index of the first function that follows quantity i.
    fn function_of(&self, i: usize) -> Option<usize> {
        self.functions.iter().position(|function| function.quantity == i)
    }

    /// For each quantity.
    fn estimates(&self, outlook: &Outlook, x: &[f64]) -> Vec<Option<Estimate>> {
        let estimates = outlook.estimates(x);
        let of = |i: usize| {
            let k = self.function_of(i)?;
            let Estimate { mean, deviation } = estimates.as_ref()?[k];
            Some(Estimate { mean: self.functions[k].reading(mean), deviation })
        };
        (0..self.setup.quantities.len()).map(of).collect()
    }

    /// Something that the state has for each function, for quantity i.
    fn of_state(&self, i: usize, read: impl Fn(&State, usize) -> f64) -> Option<f64> {
        let (k, known) = (self.function_of(i)?, self.session.transform().first_measured() - 1);
        Some(read(self.session.state()?, if k == 0 { 0 } else { k + known }))
    }

    /// The standard deviation of a reading that is allowed for.
    fn noise(&self, i: usize) -> Option<f64> {
        let in_use = self.of_state(i, |state, function| state.noise.sigma[function]);
        in_use.filter(|sigma| *sigma > 0.0).or(self.setup.quantities[i].noise)
    }
}

/// Also true of trials that an earlier release suggested, which its files do not mark.
const UNSUGGESTED: &str = "at other settings than it would suggest";

/// The session speaks of options, samples and constraints, which the lab's user never sees.
fn in_lab_words(message: &str) -> String {
    const WORDS: [(&str, &str); 15] = [
        ("The guarantee does not cover", "The lab does not vouch for"),
        ("taken elsewhere than asked", UNSUGGESTED),
        ("known constraint", "rule"),
        ("known equality", "rule"),
        ("the constraint", "the limit"),
        ("The start breaks", "The safe values break"),
        ("Choose a start that keeps", "Choose values that keep"),
        ("the objective", "the goal"),
        (
            "its variables without \"resolution\", or give steps",
            "its settings a finer step, or steps",
        ),
        ("Leave one of its settings", "Give one of its settings"),
        ("\"maxStep\"", "the largest change"),
        ("\"lipschitz\"", "the slope L"),
        (" sample", " trial"),
        ("Sample ", "Trial "),
        (" violated a constraint", " broke a limit"),
    ];
    WORDS.iter().fold(message.to_owned(), |text, (theirs, ours)| text.replace(theirs, ours))
}
