//! From what a caller tells to an `Observation` at the gate: its shape is checked, its request is
//! found, and answers measured in parallel are put back in the order asked.

use super::clock::Clock;
use super::gate::Gate;
use super::needs::missing_derivatives;
use crate::history::{Observation, Origin, Summary};
use crate::method::Need;
use crate::problem::{Error, Sample, Values, Vector, check_jacobian};

/// Earlier measurements that one run takes.
const MOST_EARLIER: usize = 10_000;

#[derive(Clone, Copy, Default)]
pub struct Reading<'a> {
    /// By default, the point asked for.
    pub x: Option<&'a [f64]>,
    /// None if the trial gave no reading.
    pub values: Option<&'a Values>,
    /// What a simulation knows the values to be without noise. No method sees it.
    pub truth: Option<&'a Values>,
    pub kind: Kind,
}

impl<'a> Reading<'a> {
    pub fn at(x: &'a [f64], values: &'a Values, kind: Kind) -> Self {
        Self { x: Some(x), values: Some(values), truth: None, kind }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Sample,
    /// A saved log vouches that it was asked for, though perhaps by another release.
    Vouched,
    /// A sample whose reading looks mistaken.
    Suspect,
    Earlier,
}

impl Gate {
    /// Returns whether the point was asked for. An error changes nothing.
    pub fn receive(&mut self, reading: Reading) -> Result<bool, Error> {
        let told = reading.values.map(|values| values.time);
        let (time, clock) =
            self.clock.read(told, reading.kind, self.history.samples(), self.spec())?;
        let sample = self.read(reading, time)?;
        let origin = self.origin_of(&sample, reading.kind)?;
        let was_asked = origin.was_asked();
        let is_early = matches!(origin, Origin::Asked(_)) && self.next_point() != Some(&sample.x);
        if is_early && self.can_wait(&sample) {
            self.pending.early.push(sample);
            return Ok(true);
        }
        let first_measured = self.transform.first_measured();
        let mut summary = Summary::of(&sample, first_measured);
        if let Some(truth) = reading.truth {
            let f = self.transform.functions(&sample.x, truth, None)?;
            let exact = Sample { f, x: Vector::zeros(0), gradients: None, ..sample };
            summary = Summary { failed: summary.failed, ..Summary::of(&exact, first_measured) };
        }
        let is_suspect = reading.kind == Kind::Suspect;
        let observation = Observation { sample, origin, role: self.pending.role(), is_suspect };
        if self.awaits_start() && reading.values.is_some() && reading.kind != Kind::Earlier {
            self.open(&observation.sample, matches!(clock, Clock::Told(_)))?;
        }
        self.clock = clock;
        self.is_simulated |= reading.truth.is_some();
        self.ingest(observation, summary);
        self.release_early();
        Ok(was_asked)
    }

    pub fn release_early(&mut self) {
        while let Some(mut sample) = self.pending.release(self.samples_wanted()) {
            sample.id = self.history.samples();
            // Answers are early only where time is counted.
            sample.time = sample.id as f64;
            let origin = self.origin_of(&sample, Kind::Vouched).unwrap_or(Origin::Withdrawn(None));
            let (summary, role) =
                (Summary::of(&sample, self.transform.first_measured()), self.pending.role());
            self.ingest(Observation { sample, origin, role, is_suspect: false }, summary);
        }
    }

    /// A point that the user gives, as methods see it. A logarithm does not come back bit for bit,
    /// so one that was asked for is looked up.
    pub fn locate(&self, x: &[f64]) -> Result<Vector, Error> {
        let reduced = self.transform.locate(x)?;
        let mut asked = self.pending.points().take_while(|_| !self.transform.is_plain());
        Ok(asked.find(|point| self.transform.expand(point) == x).cloned().unwrap_or(reduced))
    }

    /// Checks the shape of what was told.
    fn read(&self, reading: Reading, time: f64) -> Result<Sample, Error> {
        let ended = || Error::new("The run has ended, and asks for no more values.");
        let x = match reading.x {
            Some(x) => self.locate(x)?,
            None => self.next_point().ok_or_else(ended)?.clone(),
        };
        let (samples, is_earlier) = (self.history.samples(), reading.kind == Kind::Earlier);
        if is_earlier && self.history.earlier_measurements() >= MOST_EARLIER {
            return Err(Error::new(format!("A run takes {MOST_EARLIER} earlier measurements.")));
        }
        // An earlier measurement has no number of its own, and goes by the latest sample's.
        let id = samples.saturating_sub(usize::from(is_earlier));
        let Some(values) = reading.values else {
            let f = Vector::from_element(
                self.transform.first_measured() + self.constraint_count.unwrap_or(0),
                f64::NAN,
            );
            return Ok(Sample { id, repeats: 1, time, x, f, gradients: None });
        };
        let f = self.transform.functions(&x, values, self.constraint_count)?;
        let mut sample = Sample { id, repeats: 1, time, x, f, gradients: None };
        if self.awaits_start() && !(self.formulas.is_some() && self.info.picks_derivatives()) {
            check_jacobian(sample.x.len(), sample.constraints().len())?;
        }
        if self.wants_derivatives() && !is_earlier && !sample.failed() {
            sample.gradients = self.transform.gradients(&sample.x, values)?;
        }
        Ok(sample)
    }

    fn origin_of(&mut self, sample: &Sample, kind: Kind) -> Result<Origin, Error> {
        if kind == Kind::Earlier {
            return Ok(Origin::Earlier);
        }
        let lacks_derivatives =
            self.wants_derivatives() && sample.gradients.is_none() && !sample.failed();
        if self.awaits_start() && lacks_derivatives && self.info.needs.contains(&Need::Derivatives)
        {
            return Err(missing_derivatives(self.info));
        }
        match (self.pending.identify(&sample.x, self.samples_at_once()), kind) {
            (Some(Origin::Asked(id)), _) if lacks_derivatives && !self.awaits_start() => match kind
            {
                Kind::Vouched => Ok(Origin::Withdrawn(Some(id))),
                _ => Err(missing_derivatives(self.info)),
            },
            (Some(origin), _) => Ok(origin),
            (None, Kind::Vouched) => Ok(Origin::Withdrawn(None)),
            (None, _) => Ok(Origin::Displaced { asked: self.next_point().cloned() }),
        }
    }

    /// It has not failed, and breaks no promise.
    fn can_wait(&self, sample: &Sample) -> bool {
        self.run.as_ref().is_some_and(|run| !sample.failed() && !run.is_broken_by(sample))
    }
}
