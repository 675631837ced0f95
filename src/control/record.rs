use super::algebra::DEPENDENT;
use super::{Error, ErrorKind};
use crate::problem::Matrix;
use crate::problem::wording::counted;

pub const MOST_ROWS: usize = 1_000_000;
pub const MOST_SIGNALS: usize = 20;
/// Products of several such numbers stay finite.
pub const LARGEST_VALUE: f64 = 1e30;

/// Outputs are at rest if they move by less than this share of their recorded range.
const STEADY: f64 = 0.1;

/// A plant's inputs and outputs at evenly spaced times, oldest first.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub(crate) inputs: Series,
    pub(crate) outputs: Series,
}

/// The inputs of a record, or its outputs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    /// A column for each step, so that a run of steps is one slice.
    pub values: Matrix,
    /// As they stand in a message.
    pub names: Vec<String>,
}

impl Record {
    /// Each takes a row for each time step. The input of a row is applied from that row's time on.
    pub fn new(inputs: &[impl AsRef<[f64]>], outputs: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        if inputs.len() != outputs.len() {
            let (inputs, outputs) = (counted(inputs.len(), "row"), outputs.len());
            return Err(Error::invalid(format!(
                "There are {inputs} of inputs but {outputs} of outputs. Give both for every step."
            )));
        }
        Ok(Self { inputs: Series::new("input", inputs)?, outputs: Series::new("output", outputs)? })
    }

    /// Names for messages, in place of "input 1" and so on.
    #[must_use]
    pub fn with_names(mut self, inputs: &[impl AsRef<str>], outputs: &[impl AsRef<str>]) -> Self {
        self.inputs.rename(inputs);
        self.outputs.rename(outputs);
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.inputs.values.ncols()
    }

    pub(crate) fn too_short(&self, needed: usize, past: usize, horizon: usize) -> Error {
        let message = format!(
            "The record is too short: it has {}, and a past of {past} with a horizon of {horizon} \
             needs {needed}. Record for longer, or shorten the horizon.",
            counted(self.len(), "row")
        );
        Error::new(ErrorKind::TooShort, message)
    }

    /// `triangle` is the R of a QR factorization that has `depth` steps of inputs from column `first` on.
    pub(crate) fn check_excitation(
        &self,
        triangle: &Matrix,
        first: usize,
        depth: usize,
    ) -> Result<(), Error> {
        let width = self.inputs.width();
        let is_new = |&j: &usize| triangle[(j, j)].abs() > DEPENDENT * triangle.column(j).norm();
        let Some(j) = (0..width * depth).find(|j| !is_new(&(first + j))) else { return Ok(()) };
        let name = &self.inputs.names[j % width];
        let others = if width > 1 { " and the other inputs" } else { "" };
        let message = format!(
            "The record is not exciting enough: over {depth} steps, {name} follows from its own \
             earlier values{others}. Record again, and vary every input at random from step to step."
        );
        Err(Error::new(ErrorKind::NotExciting, message))
    }

    /// Where windows of `depth` rows begin: at every `stride` rows, and at up to `most_added` more
    /// that see an input change. A stride can miss the few changes of a step test, or fall in step
    /// with an input that is held.
    pub(crate) fn window_starts(
        &self,
        depth: usize,
        stride: usize,
        most_added: usize,
    ) -> Vec<usize> {
        let last = self.len() - depth;
        let mut starts: Vec<usize> = (0..=last).step_by(stride).collect();
        for input in self.inputs.values.row_iter() {
            let changes = (1..self.len()).filter(|&k| input[k] != input[k - 1]);
            let mut next = 0;
            let around = changes.flat_map(|k| {
                let end = (k + 1).min(last + 1);
                std::mem::replace(&mut next, end).max(k.saturating_sub(depth))..end
            });
            starts.extend(around.take(most_added / self.inputs.width()));
        }
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    /// Learns from the record. A step test may begin too soon before its step to fill a window, so
    /// if it is not exciting as it stands, its first rows at rest are repeated for `depth` more.
    /// The sentence then says so.
    pub(crate) fn learn<T>(
        &self,
        depth: usize,
        learn: impl Fn(&Self) -> Result<T, Error>,
    ) -> Result<(T, Option<String>), Error> {
        let error = match learn(self) {
            Err(error) if error.kind() == ErrorKind::NotExciting => error,
            learnt => return Ok((learnt?, None)),
        };
        let (longer, count) = self.with_lead_in(depth).ok_or(error)?;
        let condition =
            format!("The plant was at rest before the record began, as in its first {count} rows.");
        Ok((learn(&longer)?, Some(condition)))
    }

    /// The record after `depth` more rows at rest, and how many of its own are repeated for them.
    pub(crate) fn with_lead_in(&self, depth: usize) -> Option<(Self, usize)> {
        let count = self.rows_at_rest()?;
        let columns: Vec<usize> = (0..depth).map(|k| k % count).chain(0..self.len()).collect();
        let longer = |series: &Series| Series {
            values: series.values.select_columns(&columns),
            names: series.names.clone(),
        };
        Some((Self { inputs: longer(&self.inputs), outputs: longer(&self.outputs) }, count))
    }

    /// How many rows come before the first change of an input, if the outputs are steady in them.
    fn rows_at_rest(&self) -> Option<usize> {
        let count =
            (1..self.len()).find(|&k| self.inputs.window(k, 1) != self.inputs.window(0, 1))?;
        let is_steady = |j: usize| {
            let (first, (low, high)) =
                (self.outputs.values.view((j, 0), (1, count)), self.outputs.span(j));
            first.max() - first.min() <= STEADY * (high - low)
        };
        (count > 1 && (0..self.outputs.width()).all(is_steady)).then_some(count)
    }

    /// Whether `recent` can be the last `past` samples of the recorded plant.
    pub(crate) fn check_recent(&self, recent: &Self, past: usize) -> Result<(), Error> {
        let shape = |record: &Self| {
            let (inputs, outputs) = (record.inputs.width(), record.outputs.width());
            format!("{} and {}", counted(inputs, "input"), counted(outputs, "output"))
        };
        if shape(self) != shape(recent) {
            let (record, recent) = (shape(self), shape(recent));
            let message = format!("The record has {record}, but the recent samples have {recent}.");
            return Err(Error::invalid(message));
        }
        if recent.len() < past {
            let message = format!(
                "The plant's state takes the last {past} samples to tell, but the recent samples \
                 have {}. Give more of them.",
                counted(recent.len(), "row")
            );
            return Err(Error::new(ErrorKind::TooShort, message));
        }
        Ok(())
    }
}

impl Series {
    fn new(noun: &str, rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let width = rows.first().map_or(0, |row| row.as_ref().len());
        if !(1..=MOST_ROWS).contains(&rows.len()) || !(1..=MOST_SIGNALS).contains(&width) {
            return Err(Error::invalid(format!(
                "There must be 1 to {MOST_ROWS} rows of 1 to {MOST_SIGNALS} {noun}s, not {} of {width}.",
                counted(rows.len(), "row")
            )));
        }
        for (row, values) in (1..).zip(rows.iter().map(AsRef::as_ref)) {
            if values.len() != width {
                let found = counted(values.len(), noun);
                return Err(Error::invalid(format!(
                    "Row {row} has {found}, but row 1 has {width}."
                )));
            }
            if let Some(j) = values.iter().position(|value| !is_usable(*value)) {
                return Err(Error::invalid(format!(
                    "In row {row}, {noun} {} is {:e}. Every step needs a number, of at most \
                     {LARGEST_VALUE:e} in size.",
                    j + 1,
                    values[j]
                )));
            }
        }
        let values = rows.iter().flat_map(|row| row.as_ref().iter().copied());
        let names = (1..=width).map(|j| format!("{noun} {j}")).collect();
        Ok(Self { values: Matrix::from_iterator(width, rows.len(), values), names })
    }

    fn rename(&mut self, names: &[impl AsRef<str>]) {
        for (name, given) in self.names.iter_mut().zip(names) {
            *name = format!("\"{}\"", given.as_ref());
        }
    }

    pub fn width(&self) -> usize {
        self.values.nrows()
    }

    /// `count` steps from `first` on, one after the other.
    pub fn window(&self, first: usize, count: usize) -> &[f64] {
        &self.values.as_slice()[first * self.width()..][..count * self.width()]
    }

    pub fn last(&self, count: usize) -> &[f64] {
        self.window(self.values.ncols() - count, count)
    }

    /// A text for each signal, within a sentence: "2" if all agree, else "2 for a, 3 for b".
    pub fn listed(&self, texts: impl Iterator<Item = String>) -> String {
        let texts: Vec<String> = texts.collect();
        if texts.iter().all(|text| *text == texts[0]) {
            return texts[0].clone();
        }
        let each = texts.iter().zip(&self.names).map(|(text, name)| format!("{text} for {name}"));
        each.collect::<Vec<_>>().join(", ")
    }

    /// The least and the greatest value of one signal.
    pub fn span(&self, signal: usize) -> (f64, f64) {
        (self.values.row(signal).min(), self.values.row(signal).max())
    }

    /// The largest size of one signal.
    pub fn peak(&self, signal: usize) -> f64 {
        self.values.row(signal).amax()
    }

    /// Measured from `rest`, which begins with a value for each signal.
    pub fn less(&self, rest: &[f64]) -> Self {
        let values = self.values.map_with_location(|signal, _, value| value - rest[signal]);
        Self { values, names: self.names.clone() }
    }
}

pub fn is_usable(value: f64) -> bool {
    value.abs() <= LARGEST_VALUE
}
