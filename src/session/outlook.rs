//! What the lab needs of a session: what it believes and intends, and more ways to tell it.

use super::Session;
use super::gate::Gate;
use super::intake::Kind;
use crate::history::Role;
use crate::method::{Errand, Estimate, Surface};
use crate::problem::{Error, Values, Vector};
use crate::safety::State;
use crate::safety::bound::UNKNOWN;
use crate::transform::Transform;

/// Why the next point is asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Intent {
    Start,
    /// Ground that was safe is measured again, after a violation.
    Recheck,
    /// A stop that `maxStep` puts on the way.
    Stop,
    Errand(Errand),
    Step,
    /// To learn about the neighbourhood of this point.
    Probe(Vec<f64>),
}

/// Points are in the variables of the `Spec`. Lists have the objective as written, and then each
/// measured constraint.
pub struct Outlook<'a> {
    gate: &'a Gate,
    surface: Option<Box<dyn Surface + 'a>>,
}

impl Session {
    pub(crate) fn outlook(&self) -> Outlook<'_> {
        let surface = self.gate.run.as_ref().and_then(|run| run.method.surface(&run.state));
        Outlook { gate: &self.gate, surface }
    }

    pub(crate) fn transform(&self) -> &Transform {
        &self.gate.transform
    }

    /// Present once the start has proved safe.
    pub(crate) fn state(&self) -> Option<&State> {
        self.gate.run.as_ref().map(|run| &run.state)
    }

    /// Why the run has ended, without the warnings that a report adds.
    pub(crate) fn ending(&self) -> Option<&str> {
        self.gate.ending.as_ref().map(|(_, message)| message.as_str())
    }

    /// For each known row, and then each measured constraint.
    pub(crate) fn multipliers(&self) -> Option<&[f64]> {
        Some(self.gate.run.as_ref()?.notes.multipliers.as_ref()?.as_slice())
    }

    /// Until `catch_up`, what is told is observed, but what is asked is not planned anew.
    pub(crate) fn defer_planning(&mut self) {
        self.gate.may_defer_turn = true;
    }

    pub(crate) fn is_behind(&self) -> bool {
        self.gate.is_turn_due
    }

    pub(crate) fn catch_up(&mut self) {
        self.gate.catch_up();
    }

    /// Like `tell_earlier`, but it is left to `defer_planning` whether the method has a turn.
    pub(crate) fn tell_earlier_row(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.tell_as(Kind::Earlier, x, &values)
    }

    /// Like `tell_at`, for a reading that looks mistaken. It is screened even where it was not
    /// asked for.
    pub(crate) fn tell_suspect(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.tell_as(Kind::Suspect, x, &values)
    }

    /// Like `tell_at`, for a point that was suggested, though not by this session.
    pub(crate) fn tell_vouched(&mut self, x: &[f64], values: Values) -> Result<(), Error> {
        self.tell_as(Kind::Vouched, x, &values)
    }
}

impl Outlook<'_> {
    pub fn has_model(&self) -> bool {
        self.surface.is_some()
    }

    pub fn intent(&self) -> Intent {
        let gate = self.gate;
        let Some(run) = &gate.run else { return Intent::Start };
        match self.surface.as_ref().and_then(|surface| surface.errand()) {
            _ if gate.recovery.is_checking() => Intent::Recheck,
            _ if !gate.pending.stops.is_empty() => Intent::Stop,
            Some(errand) => Intent::Errand(errand),
            None if gate.pending.role() == Role::Trial => Intent::Step,
            None => Intent::Probe(gate.transform.expand(&run.state.iterate.x)),
        }
    }

    pub fn estimates(&self, x: &[f64]) -> Option<Vec<Estimate>> {
        let (surface, transform) = (self.surface.as_ref()?, &self.gate.transform);
        let x = transform.reduce(x);
        let mut estimates: Vec<Estimate> =
            self.measured().map(|i| surface.estimate(i, &x)).collect();
        estimates[0].mean = transform.signed(estimates[0].mean);
        Some(estimates)
    }

    pub fn objective_range(&self, x: &[f64]) -> Option<[f64; 2]> {
        let transform = &self.gate.transform;
        let range = self.surface.as_ref()?.wary_objective(&transform.reduce(x));
        let [first, second] = range.map(|end| transform.signed(end));
        Some([first.min(second), first.max(second)])
    }

    /// Those of `Session::forecast_at`, but much quicker for many points.
    pub fn constraint_ranges(&self, x: &[f64]) -> Vec<[f64; 2]> {
        let x = self.gate.transform.reduce(x);
        self.measured().skip(1).map(|i| self.range(i, &x)).collect()
    }

    /// The most that each constraint is at `x`, the known rows first.
    pub fn upper_bounds(&self, x: &[f64]) -> Vec<f64> {
        let known = self.gate.transform.known_values(&self.gate.transform.reduce(x));
        known
            .into_iter()
            .chain(self.constraint_ranges(x).into_iter().map(|[_, high]| high))
            .collect()
    }

    /// A trial there or nearby has failed, or has broken a limit.
    pub fn shuns(&self, x: &[f64]) -> bool {
        let x = self.gate.transform.reduce(x);
        self.gate.recovery.has_read_unsafe(&x)
            || self.surface.as_ref().is_some_and(|surface| surface.shuns(&x))
    }

    fn range(&self, i: usize, x: &Vector) -> [f64; 2] {
        let enough = f64::NEG_INFINITY;
        let [low, high] = match (&self.gate.run, &self.surface) {
            (Some(run), Some(surface)) if *x != run.state.iterate.x => surface.range(i, x, enough),
            (Some(run), _) => run.bound_at(x)(i, enough),
            (None, _) => UNKNOWN,
        };
        [low.max(UNKNOWN[0]), high.min(UNKNOWN[1])]
    }

    fn measured(&self) -> impl Iterator<Item = usize> {
        let transform = &self.gate.transform;
        transform.measured(0..transform.first_measured() + self.gate.constraint_count.unwrap_or(0))
    }
}
