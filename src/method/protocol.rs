use super::context::Context;
use super::info::Info;
use super::settings::Settings;
use crate::history::{Observation, Role};
use crate::problem::{Error, Sample, Vector};
use crate::safety::State;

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

    /// Sees each observation after the start, failed ones too, before the gate acts on it.
    fn observe(&mut self, _observation: &Observation, _context: &mut Context) {}

    /// For each function, the range in which its true value at `x` is expected.
    fn ranges_at(&self, x: &Vector, state: &State) -> Vec<[f64; 2]> {
        state.ranges_at(x)
    }
}

/// Which samples a method can use in place of one that it asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substitutes {
    /// None. After any other, the gate starts it afresh.
    None,
    /// A trial at any point, and a probe in about the same direction.
    Near,
    /// All, through `observe`. After one that it did not ask for, the gate calls `begin`.
    Any,
}

pub type Next = Result<Request, Stop>;

/// Points that can be measured in parallel. There is at least one.
#[derive(Clone, Debug)]
pub struct Request {
    pub points: Vec<Vector>,
    pub role: Role,
    /// Each point is measured this often, and the method is told the mean.
    pub repeats: usize,
    /// Each sample comes with its gradients.
    pub derivatives: bool,
}

impl Request {
    pub fn probes(points: Vec<Vector>) -> Self {
        Self { points, role: Role::Probe, repeats: 1, derivatives: false }
    }

    pub fn trial(point: Vector) -> Self {
        Self { role: Role::Trial, ..Self::probes(vec![point]) }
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
}
