use std::collections::BTreeSet;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::sketch::{Shape, Sketch};
use crate::history::History;
use crate::problem::{Matrix, Random, Sample, Vector};
use crate::safety::{LocalModel, Source, State};

/// What a method gets for its turn: the state and the history to read, and notes of its own.
///
/// It cannot write the state. It reports findings by the calls below, none of which can raise the
/// guarantee or lower a given constant.
pub struct Context<'a> {
    state: &'a mut State,
    pub history: &'a History,
    pub notes: &'a mut Notes,
}

/// What a method leaves for the report and the page. No guarantee rests on it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notes {
    pub random: Random,
    /// One per constraint.
    pub multipliers: Option<Vector>,
    /// For a method that keeps no `LocalModel`: a sample's id, and the KKT residual there.
    pub kkt_residual: Option<(usize, f64)>,
    /// Sentences for the result's warnings.
    pub findings: Vec<String>,
    /// The numbers of the samples whose readings are not believed.
    pub set_aside: BTreeSet<usize>,
    /// The constraints that have shown corners.
    pub cornered: BTreeSet<usize>,
    /// The iterates and sketches that the session has yet to collect.
    pub accepted: Vec<usize>,
    pub sketches: Option<Vec<Sketch>>,
}

impl Notes {
    pub fn new(seed: u64, illustrated: bool) -> Self {
        Self {
            random: Random::new(seed, 0),
            multipliers: None,
            kkt_residual: None,
            findings: Vec::new(),
            set_aside: BTreeSet::new(),
            cornered: BTreeSet::new(),
            accepted: Vec::new(),
            sketches: illustrated.then(Vec::new),
        }
    }
}

impl Deref for Context<'_> {
    type Target = State;

    fn deref(&self) -> &State {
        self.state
    }
}

impl<'a> Context<'a> {
    pub fn new(state: &'a mut State, history: &'a History, notes: &'a mut Notes) -> Self {
        Self { state, history, notes }
    }

    /// How a message refers to free variable j.
    pub fn variable_label(&self, j: usize) -> String {
        self.transform.spec.variable_label(self.transform.free[j])
    }

    pub fn function_label(&self, i: usize) -> String {
        self.transform.function_label(i)
    }

    /// Shows the reasoning behind the next request. Costs nothing unless someone is watching.
    pub fn sketch(&mut self, shapes: impl FnOnce() -> Vec<Shape>) {
        // The page draws in the user's variables.
        if let Some(sketches) =
            self.notes.sketches.as_mut().filter(|_| self.state.transform.is_plain())
        {
            let origin = self.state.iterate.x.clone();
            sketches.push(Sketch { samples: self.history.samples(), origin, shapes: shapes() });
        }
    }

    /// Ends an iteration at `sample`.
    pub fn accept(&mut self, sample: Sample) {
        self.notes.accepted.push(sample.id);
        self.state.accept(sample);
    }

    /// Replaces the iterate's values by a new mean at the same point. No iteration is counted.
    pub fn remeasure(&mut self, mean: Sample) {
        self.state.remeasure(mean);
    }

    /// Under noise or drift, names the best point by a model of all readings. Exact readings speak for
    /// themselves, so there it does nothing.
    pub fn nominate(&mut self, best: Sample) {
        if self.is_uncertain() {
            self.state.best = best;
        }
    }

    pub fn linearize(&mut self, probes: &[Sample]) -> LocalModel {
        self.state.linearize(probes)
    }

    pub fn linearize_exactly(&mut self) -> Option<LocalModel> {
        self.state.linearize_exactly()
    }

    /// Gives the gradients against which samples are to be checked. Returns those before.
    pub fn replace_model(&mut self, model: Option<LocalModel>) -> Option<LocalModel> {
        std::mem::replace(&mut self.state.model, model)
    }

    /// The method will ask for no derivatives, so safety needs L after all.
    pub fn forgo_derivatives(&mut self) {
        (self.state.has_derivatives, self.state.model) = (false, None);
    }

    /// Has the missing constants proved up to `radii` from the iterate, or to the distances returned.
    pub fn prove_near(&mut self, radii: &Vector) -> Vector {
        self.state.prove_near(radii)
    }

    /// The size of the terms at the iterate, for the model of rounding.
    pub fn report_gradients(&mut self, probes: &[Sample], gradients: &Matrix) {
        self.state.rounding.observe(&self.state.iterate, probes, gradients);
    }

    /// Function i has at least this slope and curvature somewhere.
    pub fn report_derivatives(&mut self, i: usize, slope: f64, curvature: f64) {
        self.state.constants.confront(i, slope, curvature);
    }

    /// No function with the constants of function i could have given its readings.
    pub fn report_contradiction(&mut self, i: usize) {
        self.state.constants.grow(i);
    }

    /// For each function, the summed squares of `repeats` readings' distances from their means.
    pub fn report_scatter(&mut self, scatter: &Vector, repeats: usize) {
        for (i, &scatter) in scatter.iter().enumerate() {
            self.state.noise.check(i, scatter, repeats, self.state.rounding.of(i));
        }
    }

    /// Function i drifts at up to this rate. What was taken for its noise may have been that.
    pub fn report_drift(&mut self, i: usize, rate: f64) {
        self.state.drift.raise(i, rate);
        self.state.noise.restore_given(i);
    }

    /// Each function strays by this much from a smooth one, though its readings repeat.
    pub fn report_stray(&mut self, errors: &Vector) {
        errors.iter().enumerate().for_each(|(i, &error)| self.state.rounding.allow(i, error));
    }

    /// The readings repeat but are coarse: from now on their error counts as noise.
    pub fn report_coarse_readings(&mut self) {
        self.state.noise.is_repeatable = true;
        self.state.update_coarse_errors();
    }

    /// Constraint i has turned more sharply than its readings foretold. Constants rule that out.
    pub fn report_corner(&mut self, i: usize) {
        if self.source_of_smoothness(i) == Source::Estimated {
            self.notes.cornered.insert(i);
        }
    }

    /// A guess at each function's M, for the result. Nothing is proved with it.
    pub fn report_smoothness(&mut self, estimates: Vector) {
        self.state.constants.estimated_smoothness = estimates;
    }
}
