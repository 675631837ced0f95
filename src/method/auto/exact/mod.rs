//! The engine for exact values. An iteration probes the variables whose slopes are out of date,
//! solves a quadratic model for a step, and searches along it as far as the samples on the way can
//! certify. Comments cite the formulas (E1) and on of docs/algorithm.md.

mod curvature;
mod gradients;
mod line_search;
mod models;
mod probes;
mod scaling;
mod secants;
mod subproblem;
mod termination;
mod tuning;

use gradients::Freshness;
use line_search::LineSearch;
use models::Models;
use tuning::*;

use crate::history::Observation;
use crate::method::{Context, Next, Request, Stop};
use crate::problem::Sample;
use crate::safety::State;

/// Where no step gains any more, this residual will do instead of the tolerance.
const ACCEPTABLE_RESIDUAL: f64 = 1e-4;
/// A run that has moved and gained this much is following a slope with no bottom.
const ENDLESS: f64 = 1e40;

#[derive(Clone, Debug)]
pub struct Exact {
    models: Models,
    tolerance: f64,
    /// The variables being probed, unless a ray is being walked.
    probing: Vec<usize>,
    search: Option<LineSearch>,
    fruitless_steps: usize,
    /// The iterate is being measured again, before a verdict that noise would explain.
    is_repeating: bool,
}

impl Exact {
    pub fn new(caution: f64, tolerance: f64, state: &State) -> Self {
        Self {
            models: Models::new(caution, state),
            tolerance,
            probing: Vec::new(),
            search: None,
            fruitless_steps: 0,
            is_repeating: false,
        }
    }

    pub fn observe(&mut self, observation: &Observation, state: &State) {
        if observation.origin.was_asked() && observation.sample.violates() {
            self.models.inflate(&observation.sample, state);
        }
    }

    pub fn begin(&mut self, context: &mut Context) -> Next {
        self.is_repeating = false;

        match self.search.take() {
            Some(search) if search.best() > 0 => self.accept(&search, context),
            _ => self.decide(context),
        }
    }

    pub fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        if self.is_repeating {
            let verdict = || self.verdict(self.models.kkt_residual(context));
            return Err(self.models.unstated_noise(&measured[0], context).unwrap_or_else(verdict));
        }
        let Some(mut search) = self.search.take() else {
            self.models.absorb(&self.probing, &measured, context);
            return self.decide(context);
        };
        search.tell(measured.remove(0), &self.models);
        // Where every sample brings gradients, or one has refuted M, a new plan beats a longer ray.
        let must_replan = context.has_derivatives || self.models.is_outdated(context);
        match search.next(&self.models, context) {
            Some(t) if !(must_replan && search.best() > 0) => self.try_at(search, t, context),
            _ if search.best() > 0 => self.accept(&search, context),
            _ => {
                self.models.learn_from_rejection(&search, context);
                self.reject(context)
            }
        }
    }

    /// Probes, steps or stops.
    fn decide(&mut self, context: &mut Context) -> Next {
        if context.iterate.x.amax().min(self.models.start_objective - context.iterate.f[0])
            > ENDLESS
        {
            return Err(Stop::Stalled("The objective improves without end. Add a limit.".into()));
        }
        self.models.drop_refuted(context);
        let stale = self.models.stale_variables(context);
        if !stale.is_empty() {
            return self.probe(stale, context);
        }
        self.models.complete_gradients(context);
        let trial = self.models.solve_subproblem(context).ok_or_else(Stop::no_direction)?;
        self.models.adopt(&trial, context);

        let unprobed = self.models.gradients.unprobed();
        let residual = self.models.kkt_residual(context);
        if residual <= self.tolerance || self.fruitless_steps >= PATIENCE {
            // A verdict rests on slopes measured right here.
            return if !unprobed.is_empty() {
                self.probe(unprobed, context)
            } else if self.models.widen_cramped_scales(context) {
                self.fruitless_steps = 0;
                self.decide(context)
            } else {
                self.conclude(residual, context)
            };
        }
        let released = self.models.released_variables(&trial, context);
        if !released.is_empty() {
            return self.probe(released, context);
        }

        let search = LineSearch::new(trial, &self.models, context);
        let t = search.first(&self.models, context);
        let is_inferred = |&j: &usize| self.models.gradients.freshness[j] == Freshness::Inferred;
        match unprobed.into_iter().find(is_inferred) {
            Some(j) if search.is_hindered_by(j, t, &self.models, context) => {
                self.probe(vec![j], context)
            }
            _ if search.leads_somewhere(t, context) => self.try_at(search, t, context),
            _ => self.reject(context),
        }
    }

    fn probe(&mut self, variables: Vec<usize>, context: &mut Context) -> Next {
        let points = self.models.probes(&variables, context)?;
        self.probing = variables;
        Ok(Request::probes(points))
    }

    fn try_at(&mut self, mut search: LineSearch, t: f64, context: &mut Context) -> Next {
        let point = search.ask(t, context);
        if context.notes.sketches.is_some() {
            let shapes = search.shapes(&self.models, context);
            context.sketch(|| shapes);
        }
        self.search = Some(search);
        Ok(Request::trial(point).with_derivatives(context.has_derivatives))
    }

    /// Moves to the best point of the ray.
    fn accept(&mut self, search: &LineSearch, context: &mut Context) -> Next {
        let (_, sample) = search.at(search.best());
        self.models.follow(search, context);
        let fall = self.models.start_objective - sample.f[0];
        let negligible =
            FRUITFUL * context.value_error(0).max(self.tolerance * self.tolerance * fall);
        let is_fruitful = context.iterate.f[0] - sample.f[0] > negligible;
        self.fruitless_steps = if is_fruitful { 0 } else { self.fruitless_steps + 1 };
        context.accept(sample.clone());
        self.decide(context)
    }

    /// After a plan that gained nothing, doubts first the slopes, then the model's reach, and last
    /// its curvature.
    fn reject(&mut self, context: &mut Context) -> Next {
        let unprobed = self.models.gradients.unprobed();
        if !unprobed.is_empty() {
            return self.probe(unprobed, context);
        }
        self.fruitless_steps += 1;
        self.models.trust_radius *= SHORTEST_BACKTRACK;
        if self.fruitless_steps > 1 {
            self.models.forget_curvature();
        }
        self.decide(context)
    }

    /// Noise that nobody stated makes a run stall, or any point look optimal. One repeat tells.
    fn conclude(&mut self, residual: f64, state: &State) -> Next {
        let verdict = self.verdict(residual);
        let needs_no_values = state.has_derivatives && matches!(verdict, Stop::Converged(_));
        if state.formulas.is_some() || needs_no_values {
            return Err(verdict);
        }
        self.is_repeating = true;
        Ok(Request::probes(vec![state.iterate.x.clone()]))
    }

    fn verdict(&self, residual: f64) -> Stop {
        if residual <= self.tolerance.max(ACCEPTABLE_RESIDUAL) {
            Stop::Converged(
                "No safe direction lowers the objective: the KKT conditions hold.".into(),
            )
        } else {
            Stop::no_gain()
        }
    }
}
