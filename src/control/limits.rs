//! How near each limit is, and which of them is to blame when they cannot all be kept.

use serde::Serialize;

use super::goal::{Course, Task};
use super::{Error, ErrorKind};
use crate::problem::Vector;
use crate::problem::wording::rounded;
use crate::subproblem::Cuts;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Signal {
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    fn outward(self) -> f64 {
        if self == Self::Upper { 1.0 } else { -1.0 }
    }
}

/// One limit at one step, and the nearest that its signal can come.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Limit {
    pub signal: Signal,
    /// Which input or output, from 0.
    pub index: usize,
    /// From 0, which is now.
    pub step: usize,
    pub side: Side,
    pub limit: f64,
    pub worst_case: f64,
}

/// Signals that stay within `centre` ± `bars`, step after step.
#[derive(Clone, Debug)]
pub struct Tube {
    pub centre: Vector,
    pub bars: Vector,
}

impl Tube {
    fn edge(&self, i: usize, side: Side) -> f64 {
        self.centre[i] + side.outward() * self.bars[i]
    }
}

impl Course {
    /// Each limit, with its place in the stack.
    fn limits(&self) -> impl Iterator<Item = (usize, Side, f64)> {
        let all = (0..self.len()).flat_map(|i| {
            Side::BOTH
                .into_iter()
                .zip([self.lower[i], self.upper[i]])
                .map(move |(side, limit)| (i, side, limit))
        });
        all.filter(|(_, _, limit)| limit.is_finite())
    }

    pub fn has_limits(&self) -> bool {
        self.limits().next().is_some()
    }

    /// Whether a tube comes within a hundredth of its bar of some limit.
    pub fn is_pressed(&self, tube: &Tube) -> bool {
        self.limits()
            .any(|(i, side, limit)| (tube.edge(i, side) - limit).abs() <= 0.01 * tube.bars[i])
    }

    /// Asks that a tube stay within the limits. `gradient(i, ±1)` is that of ±centre + bar.
    pub fn confine(&self, tube: &Tube, cuts: &mut Cuts, gradient: impl Fn(usize, f64) -> Vector) {
        for (i, side, limit) in self.limits() {
            let excess = side.outward() * (tube.edge(i, side) - limit);
            let scale =
                tube.bars[i] + 0.01 * (tube.centre[i] - self.rest[i]).abs() + 1e-5 * limit.abs();
            cuts.require(excess, scale, || gradient(i, side.outward()));
        }
    }

    pub fn with_first_limits(&self, count: usize) -> Self {
        let mut course = self.clone();
        for (i, side, _) in self.limits().skip(count) {
            let limits = if side == Side::Upper { &mut course.upper } else { &mut course.lower };
            limits[i] = side.outward() * f64::INFINITY;
        }
        course
    }

    fn worst_cases(&self, signal: Signal, tube: &Tube) -> impl Iterator<Item = Limit> {
        self.limits().map(move |(i, side, limit)| {
            let (step, index) = (i / self.width(), i % self.width());
            Limit { signal, index, step, side, limit, worst_case: tube.edge(i, side) }
        })
    }
}

impl Task {
    /// Every limit, checked once more on the very numbers that are returned.
    pub fn worst_cases(&self, inputs: &Tube, outputs: &Tube) -> Result<Vec<Limit>, Error> {
        let limits: Vec<Limit> = (self.inputs.worst_cases(Signal::Input, inputs))
            .chain(self.outputs.worst_cases(Signal::Output, outputs))
            .collect();
        let holds = |limit: &Limit| limit.side.outward() * (limit.worst_case - limit.limit) <= 0.0;
        if limits.iter().all(holds) { Ok(limits) } else { Err(Error::numerical()) }
    }

    /// Names the first output limit that cannot be kept along with those before it.
    /// `doubt` says how to narrow the bars, for when the limits could be met without them.
    pub fn blame(&self, is_feasible: impl Fn(&Self) -> bool, doubt: Option<&str>) -> Error {
        let with_first =
            |count| Self { outputs: self.outputs.with_first_limits(count), ..self.clone() };
        let limits: Vec<_> = self.outputs.limits().collect();
        let counts: Vec<usize> = (0..limits.len()).collect();
        let failing = counts.partition_point(|&count| is_feasible(&with_first(count)));
        let Some(&(i, side, limit)) = failing.checked_sub(1).map(|last| &limits[last]) else {
            let message = "The input limits leave no room for the noise. Widen them.";
            return Error::new(ErrorKind::Infeasible, message);
        };
        let (step, name) =
            (i / self.outputs.width(), &self.outputs.names[i % self.outputs.width()]);
        let unbounded = Self { inputs: self.inputs.with_first_limits(0), ..with_first(failing) };
        let remedy = if step == 0 {
            "Step 0 is now, before an input has had time to act: let the limit begin later."
        } else if self.inputs.has_limits() && is_feasible(&unbounded) {
            "Widen the input limits, or ease this limit, or let it begin later."
        } else {
            "Ease this limit, or let it begin later."
        };
        let side = if side == Side::Upper { "below" } else { "above" };
        let doubt = doubt.map(|doubt| format!(" {doubt}")).unwrap_or_default();
        let message = format!(
            "The limits cannot be met: nothing is sure to keep {name} {side} {} at step {step}. \
             {remedy}{doubt}",
            rounded(limit)
        );
        Error::new(ErrorKind::Infeasible, message)
    }
}
