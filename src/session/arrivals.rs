//! Measurements made in parallel arrive in any order, and some after their batch was dropped.
//! The gate takes them in the order that it asked.

use super::Gate;
use super::needs::missing_derivatives;
use crate::problem::{Error, Values};

#[derive(Clone, Debug, Default)]
pub struct Arrivals {
    /// Measured before their turn.
    early: Vec<(Vec<f64>, Values)>,
    /// What was still asked for when a sample last upset the plan.
    withdrawn: Vec<Vec<f64>>,
}

impl Arrivals {
    /// The points asked for, less those that have arrived.
    pub fn outstanding(&self, gate: &Gate) -> Vec<Vec<f64>> {
        let mut points: Vec<_> = gate.waiting().collect();
        for (x, _) in &self.early {
            remove(&mut points, x);
        }
        points
    }

    pub fn early_count(&self) -> usize {
        self.early.len()
    }

    /// `was_asked` vouches that `x` was asked for, though perhaps by another release. Returns
    /// whether it was.
    pub fn pass(
        &mut self,
        gate: &mut Gate,
        x: &[f64],
        values: &Values,
        was_asked: bool,
    ) -> Result<bool, Error> {
        let is_calm = gate.is_calm(x, values)?;
        let lacks_derivatives = gate.wants_derivatives() && values.gradient.is_none();
        let is_next = gate.waiting().next().is_some_and(|next| next == x);
        let outstanding = if is_next && is_calm { Vec::new() } else { self.outstanding(gate) };
        let is_wanted = is_next || outstanding.iter().any(|point| point == x);
        let is_stale = !is_wanted && (was_asked || self.withdrawn.iter().any(|point| point == x));

        if is_calm && (is_stale || was_asked && lacks_derivatives) {
            gate.pass_stale(x, values)?;
        } else if is_calm && is_wanted && !is_next {
            if lacks_derivatives {
                return Err(missing_derivatives(crate::method::find(gate.options.method())?));
            }
            self.early.push((x.to_vec(), values.clone()));
        } else {
            gate.pass(Some(x), values, None)?;
            self.withdraw(outstanding, is_stale);
        }
        remove(&mut self.withdrawn, x);
        self.release(gate);
        Ok(is_wanted || is_stale)
    }

    /// Does something other than `pass` to the gate, which may then ask for other points.
    pub fn around<T>(&mut self, gate: &mut Gate, act: impl FnOnce(&mut Gate) -> T) -> T {
        let outstanding = self.outstanding(gate);
        let outcome = act(gate);
        self.withdraw(outstanding, true);
        self.release(gate);
        outcome
    }

    /// With `adds`, what was withdrawn before may still arrive as well.
    fn withdraw(&mut self, mut points: Vec<Vec<f64>>, adds: bool) {
        if adds {
            points.extend(self.withdrawn.drain(..).take(MOST_WITHDRAWN));
        }
        if !points.is_empty() {
            self.withdrawn = points;
        }
    }

    /// Passes on each early sample whose turn has come, or never will.
    fn release(&mut self, gate: &mut Gate) {
        while !self.early.is_empty() {
            let waiting: Vec<_> = gate.waiting().collect();
            let next = self.early.iter().position(|(x, _)| Some(x) == waiting.first());
            let stale = || self.early.iter().position(|(x, _)| !waiting.contains(x));
            let Some(k) = next.or_else(stale) else { return };
            let (x, values) = self.early.remove(k);
            // Its shape was checked when it arrived.
            if next.is_none() || gate.pass(Some(&x), &values, None).is_err() {
                gate.pass_stale(&x, &values).ok();
            }
        }
    }
}

/// One that is forgotten counts as a point that was not asked for.
const MOST_WITHDRAWN: usize = 5_000;

fn remove(points: &mut Vec<Vec<f64>>, x: &[f64]) {
    if let Some(k) = points.iter().position(|point| point == x) {
        points.remove(k);
    }
}

impl Gate {
    /// Checks the shape of a sample. True if it can wait: it has not failed, and breaks no promise.
    fn is_calm(&self, x: &[f64], values: &Values) -> Result<bool, Error> {
        let x = self.frame.locate(x)?;
        let mut sample = self.frame.sample(0, x, values, self.constraint_count())?;
        if self.wants_derivatives() && !sample.failed() {
            sample.gradients = self.frame.gradients(values)?;
        }
        Ok(self.run.as_ref().is_some_and(|run| {
            let is_promised = run.method.info().guarantee.covers_every_sample();
            let is_unsafe = run.context.noise.violations(&sample).next().is_some();
            !(sample.failed() || is_promised && is_unsafe)
        }))
    }

    /// A sample that was asked for, but is no longer. It counts, and the method learns from it as
    /// from an earlier measurement.
    fn pass_stale(&mut self, x: &[f64], values: &Values) -> Result<(), Error> {
        let (id, x) = (self.record.entries.len(), self.frame.locate(x)?);
        let sample = self.frame.sample(id, x, values, self.constraint_count())?;
        self.record.entries.push(self.entry(&sample));
        if let Some(run) = &mut self.run {
            run.context.samples = self.record.entries.len();
            self.mishaps.inspect(&sample, &run.context.noise);
        }
        self.earlier.push(sample);
        self.hand_over_earlier();
        self.end_at_budget();
        Ok(())
    }
}
