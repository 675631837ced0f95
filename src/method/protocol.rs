use serde::{Deserialize, Serialize};

use super::context::Context;
use super::info::Info;
use super::settings::Settings;
use super::surface::Surface;
use crate::history::{Observation, Role};
use crate::problem::{Error, Sample, Vector};
use crate::safety::State;
use crate::safety::bound::Bound;

/// A method never calls the function. It is plain data that asks for points and is told values.
pub trait Method: Sized {
    const INFO: Info;

    /// Called once the start has been measured and found safe.
    fn new(settings: &Settings, state: &State) -> Result<Self, Error>;

    /// Begins an iteration at `context.iterate`: the first, or again after a setback.
    ///
    /// A setback is a failed sample, or a violation by a method that promised none. The gate has
    /// then dropped the rest of the request, and shortened the reach or raised the constants.
    fn begin(&mut self, context: &mut Context) -> Next;

    /// Goes on with one sample for each point of the last request.
    fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next;

    fn substitutes(&self) -> Substitutes {
        Substitutes::Near
    }

    /// It can begin on a known limit. For the others the gate first moves the start inward.
    fn can_rest_on_limits(&self) -> bool {
        false
    }

    /// Sees each observation after the start, failed ones too, before the gate acts on it.
    fn observe(&mut self, _observation: &Observation, _context: &mut Context) {}

    /// The bound by which it asks for `x`, or would.
    fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
        state.taylor_bound(x, state.model.as_ref())
    }

    /// Its fitted model of every function, if it has one.
    fn surface<'a>(&'a self, _state: &'a State) -> Option<Box<dyn Surface + 'a>> {
        None
    }
}

/// Which samples a method can use in place of one that it asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substitutes {
    /// None, but it can go on from one that the session makes the iterate.
    None,
    /// A trial at any point, and a probe in about the same direction.
    Near,
    /// All, through `observe`. After one that it did not ask for, the gate calls `begin`.
    Any,
}

pub type Next = Result<Request, Stop>;

/// Points that can be measured in parallel. There is at least one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub points: Vec<Vector>,
    pub role: Role,
    /// Each point is measured this often, and the method is told the mean.
    pub repeats: usize,
    /// Each sample comes with its gradients.
    pub derivatives: bool,
    /// They are first probes of constraints without constants, which no bound can cover.
    pub is_blind: bool,
}

impl Request {
    pub fn probes(points: Vec<Vector>) -> Self {
        Self { points, role: Role::Probe, repeats: 1, derivatives: false, is_blind: false }
    }

    pub fn trial(point: Vector) -> Self {
        Self { role: Role::Trial, ..Self::probes(vec![point]) }
    }

    pub fn blind(self, is_blind: bool) -> Self {
        Self { is_blind, ..self }
    }

    pub fn repeated(self, repeats: usize) -> Self {
        Self { repeats: repeats.max(1), ..self }
    }

    pub fn with_derivatives(self, derivatives: bool) -> Self {
        Self { derivatives, ..self }
    }
}

/// Why a method ends, with a sentence for the user.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// Its optimality test is met at the best point.
    Converged(String),
    /// It can do no more, though the test is not met.
    Stalled(String),
    /// Stalls that the session words, since it knows the names and the sense.
    NoGain,
    NoSafeStep,
    NoSafeProbe,
    /// Drift has used up the slack of every point in reach.
    Overtaken,
}
