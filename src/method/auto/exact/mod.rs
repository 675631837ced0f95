//! The engine for exact values. An iteration probes the variables whose slopes are out of date,
//! solves a quadratic model for a step, and searches along it as far as the samples on the way can
//! certify. Comments cite the formulas (E1) and on of docs/algorithm.md.

mod curvature;
mod directions;
mod gradients;
mod line_search;
mod models;
mod probes;
mod scaling;
mod secants;
mod second_order;
mod stray;
mod subproblem;
mod termination;
mod tuning;

use directions::Directions;
use gradients::Freshness;
use line_search::{Certified, LineSearch};
use models::Models;
use second_order::{Outcome, SecondOrderCheck};
use subproblem::TrialStep;
use tuning::*;

use crate::history::Observation;
use crate::method::{Context, Next, Request, Stop};
use crate::problem::{Sample, Vector};
use crate::safety::State;
use crate::safety::bound::Bound;

#[derive(Clone, Debug)]
pub struct Exact {
    models: Models,
    tolerance: f64,
    phase: Phase,
    fruitless_steps: usize,
    /// Steps in a row that were shorter than the differences of a second-order check.
    short_steps: usize,
    /// No trial has yet shown that the probes read slopes, and not noise.
    are_slopes_untested: bool,
    /// Something has happened that noise would explain; and a repeat has been measured to find out.
    suspects_noise: bool,
    has_repeated: bool,
    /// The best objective at the latest second-order check, and how many in a row led to no gain.
    checked: (f64, usize),
}

/// What the engine is waiting for.
#[derive(Clone, Debug, Default)]
enum Phase {
    #[default]
    Deciding,
    /// Each variable being probed, and its value there.
    Probing(Vec<(usize, f64)>),
    Searching(LineSearch),
    Checking(SecondOrderCheck),
    /// The probes seem to have read noise, so the iterate is measured again. If that agrees, a second
    /// trial shows whether the function itself is rough, as from a solver's tolerance.
    Doubting(LineSearch),
    Confirming(LineSearch),
    /// Noise or drift can make any point look optimal. The session sees either in one repeat.
    Repeating(Stop),
}

impl Exact {
    pub fn new(caution: f64, tolerance: f64, state: &State) -> Self {
        let models = Models::new(caution, state);
        Self {
            models,
            tolerance,
            phase: Phase::Deciding,
            fruitless_steps: 0,
            short_steps: 0,
            are_slopes_untested: true,
            suspects_noise: false,
            has_repeated: false,
            checked: (f64::INFINITY, 0),
        }
    }

    pub fn observe(&mut self, observation: &Observation, state: &State) {
        self.has_repeated |=
            observation.sample.x == state.iterate.x && !observation.sample.failed();
        if observation.origin.was_asked() && observation.sample.violates() {
            self.models.inflate(&observation.sample, state);
        }
    }

    pub fn begin(&mut self, context: &mut Context) -> Next {
        let phase = std::mem::take(&mut self.phase);
        self.suspects_noise |= matches!(phase, Phase::Doubting(_));
        if context.iterate.x != self.models.origin {
            self.models.carry_to(&context.iterate, context);
            self.models.last_step = None;
        } else if let Phase::Searching(search) = phase
            && search.best() > 0
        {
            return self.accept(&search, context);
        }
        self.decide(context)
    }

    pub fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        match std::mem::take(&mut self.phase) {
            Phase::Deciding => self.decide(context),
            Phase::Probing(probes) => {
                let variables: Vec<usize> = probes.iter().map(|(j, _)| *j).collect();
                self.models.absorb(&variables, &measured, context);
                self.decide(context)
            }
            Phase::Searching(mut search) => {
                search.tell(measured.remove(0), &self.models);

                let may_stray = std::mem::take(&mut self.are_slopes_untested)
                    && context.formulas.is_none()
                    && !context.has_derivatives;
                if may_stray && stray::is_suspect(&search, &self.models, context) {
                    self.phase = Phase::Doubting(search);
                    return Ok(Request::probes(vec![context.iterate.x.clone()]));
                }
                self.go_on(search, context)
            }
            // The session has found that the repeat agrees.
            Phase::Doubting(mut search) => {
                let point = search.ask(search.halfway(), context);
                self.phase = Phase::Confirming(search);
                Ok(Request::trial(point))
            }
            Phase::Confirming(mut search) => {
                search.tell(measured.remove(0), &self.models);
                let Some(errors) = stray::measure(&search, &self.models, context) else {
                    return self.go_on(search, context);
                };
                context.report_stray(&errors);
                self.models.forget_slopes();
                self.are_slopes_untested = true;
                self.decide(context)
            }
            Phase::Checking(mut check) => {
                let outcome = check.tell(measured, &self.models, context);
                self.follow(check, outcome, context)
            }
            Phase::Repeating(verdict) => Err(verdict),
        }
    }

    pub fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
        let at = &state.iterate.x;
        let mut moved = (0..x.len()).filter(|&j| x[j] != at[j]);
        let admitting = match (&self.phase, moved.next(), moved.next()) {
            (_, None, _) => Some(state.taylor_bound(x, None)),
            (Phase::Searching(search) | Phase::Confirming(search), ..) => search.bound_at(x, state),
            (Phase::Probing(probes), Some(j), None) if probes.contains(&(j, x[j])) => {
                let step = x[j] - at[j];
                let bound = move |i, _| {
                    self.models.probe_segment(j, step.signum(), i, state).range(step.abs())
                };
                Some(Box::new(bound) as Bound)
            }
            _ => None,
        };
        admitting.unwrap_or_else(|| {
            let segments = self.models.segments_to(x, state);
            Box::new(move |i, _| segments[i].range(1.0))
        })
    }

    /// Probes, steps, or checks whether to stop.
    fn decide(&mut self, context: &mut Context) -> Next {
        self.suspects_noise |=
            (0..context.iterate.f.len()).any(|i| context.constants.is_refuted(i));
        if self.suspects_noise
            && !self.has_repeated
            && context.formulas.is_none()
            && !context.has_derivatives
        {
            // The session compares the readings.
            return Ok(Request::probes(vec![context.iterate.x.clone()]));
        }
        self.models.drop_refuted(context);
        let stale = self.models.stale_variables(context);
        if !stale.is_empty() {
            return self.probe(&stale, context);
        }
        self.models.complete_gradients(context);
        let trial = self.models.solve_subproblem(context);
        trial.iter().for_each(|trial| self.models.adopt(trial, context));

        let unprobed = self.models.gradients.unprobed();
        let is_fresh_from_check = self.checked.0 <= context.best.f[0] && self.fruitless_steps == 0;
        let is_promising = |trial: &TrialStep| {
            let left = self.models.remainder(trial.full_step.clone(), trial.gain, context);
            is_fresh_from_check || !self.models.is_negligible(&left, self.tolerance, context)
        };
        let Some(trial) = trial.filter(is_promising).filter(|_| {
            self.fruitless_steps < PATIENCE && self.short_steps < CRAWL + context.dimension()
        }) else {
            // A verdict rests on slopes measured right here.
            return if unprobed.is_empty() {
                self.check(context)
            } else {
                self.probe(&unprobed, context)
            };
        };
        let released = self.models.released_variables(&trial, context);
        if !released.is_empty() {
            return self.probe(&released, context);
        }

        let search = LineSearch::new(trial, &self.models, context);
        let first = search.first(&self.models, context);
        let is_inferred = |&j: &usize| self.models.gradients.freshness[j] == Freshness::Inferred;
        match unprobed.into_iter().find(is_inferred) {
            Some(j) if search.is_hindered_by(j, first.t, &self.models, context) => {
                self.probe(&[j], context)
            }
            _ if search.leads_somewhere(first.t, context) => self.try_at(search, first, context),
            _ => self.reject(context),
        }
    }

    fn probe(&mut self, variables: &[usize], context: &mut Context) -> Next {
        let request = self.models.probes(variables, context)?;
        let probes = variables.iter().zip(&request.points).map(|(&j, point)| (j, point[j]));
        self.phase = Phase::Probing(probes.collect());
        Ok(request)
    }

    fn try_at(&mut self, mut search: LineSearch, next: Certified, context: &mut Context) -> Next {
        let point = search.ask(next, context);
        context.sketch(|| vec![search.safe_ray()]);
        self.phase = Phase::Searching(search);
        Ok(Request::trial(point).with_derivatives(context.has_derivatives))
    }

    /// After a trial: goes farther along the ray, or ends the search.
    fn go_on(&mut self, search: LineSearch, context: &mut Context) -> Next {
        // Where every sample brings gradients, or one has refuted M, a new step beats a longer ray.
        let must_replan = context.has_derivatives || self.models.is_outdated(context);
        match search.next(&self.models, context) {
            Some(next) if !(must_replan && search.best() > 0) => self.try_at(search, next, context),
            _ if search.best() > 0 => self.accept(&search, context),
            _ => self.reject(context),
        }
    }

    /// Moves to the best point of the ray.
    fn accept(&mut self, search: &LineSearch, context: &mut Context) -> Next {
        let (_, sample) = search.at(search.best());
        let made = self.models.remainder(
            &sample.x - &context.iterate.x,
            context.iterate.f[0] - sample.f[0],
            context,
        );
        let is_fruitless =
            self.models.is_negligible(&made, FRUITLESS_SHARE * self.tolerance, context);
        self.fruitless_steps = if is_fruitless { self.fruitless_steps + 1 } else { 0 };
        let is_short = self.models.scaling.scaled(&made.step).amax() < CHECK_LENGTH;
        self.short_steps = if is_short { self.short_steps + 1 } else { 0 };
        self.models.follow(search, context);
        context.accept(sample.clone());
        self.decide(context)
    }

    /// After a step that gained nothing, doubts first the slopes, then the trust radius, and last
    /// the curvature.
    fn reject(&mut self, context: &mut Context) -> Next {
        let unprobed = self.models.gradients.unprobed();
        if !unprobed.is_empty() {
            return self.probe(&unprobed, context);
        }
        (self.fruitless_steps, self.suspects_noise) = (self.fruitless_steps + 1, true);
        self.models.trust_radius *= SHORTEST_BACKTRACK;
        if self.fruitless_steps > 1 {
            self.models.forget_curvature();
        }
        self.decide(context)
    }

    fn check(&mut self, context: &mut Context) -> Next {
        let directions = Directions::new(&self.models, context).ok_or_else(Stop::no_direction)?;
        let mut check = SecondOrderCheck::new(directions);
        let outcome = check.ask(&self.models, context);
        self.follow(check, outcome, context)
    }

    /// Acts on the latest outcome of the second-order check.
    fn follow(&mut self, check: SecondOrderCheck, outcome: Outcome, context: &mut Context) -> Next {
        if let Outcome::Measure(points) = outcome {
            self.phase = Phase::Checking(check);
            return Ok(Request::probes(points).with_derivatives(context.has_derivatives));
        }
        let models = &mut self.models;
        let since =
            models.remainder(&context.best.x * 0.0, self.checked.0 - context.best.f[0], context);
        let has_gained = !models.is_negligible(&since, FRUITLESS_SHARE * self.tolerance, context);
        self.checked = (context.best.f[0], if has_gained { 0 } else { self.checked.1 + 1 });
        (self.fruitless_steps, self.short_steps) = (0, 0);
        // Probes that were lengthened on a flat spot have served their turn.
        models.shortest_probe = PROBE;
        let may_go_on = self.checked.1 < MOST_FRUITLESS_CHECKS;
        if let Outcome::Escape(sample) = outcome {
            if !may_go_on {
                return self.conclude(Stop::NoGain, context);
            }
            models.trust_radius =
                SAME_ORDER * models.scaling.scaled(&(&sample.x - &models.origin)).amax();
            models.carry_to(&sample, context);
            models.forget_curvature();
            context.accept(sample);
            return self.decide(context);
        }
        let left = models.measured_remainder(&check, self.tolerance, context);
        if models.rescale(&check, &left, context) {
            self.checked = (f64::INFINITY, 0);
            return self.decide(context);
        }
        if models.is_negligible(&left, self.tolerance, context)
            || !has_gained && models.is_acceptable(&left, self.tolerance, context)
        {
            let held =
                check.directions.multipliers.zip_map(&models.multipliers, |held, planned| {
                    if held > 0.0 { held } else { planned }
                });
            let verb = context.sense.verb();
            let verdict = match context.notes.cornered.iter().find(|&&i| held[i] > 0.0) {
                Some(&i) => Stop::Stalled(format!(
                    "No direction was found that {verb}s the objective. At a corner of {}, slopes cannot show that there is none.",
                    context.function_label(i)
                )),
                None => Stop::Converged(format!(
                    "No safe direction {verb}s the objective: the KKT conditions hold."
                )),
            };
            context.notes.multipliers = Some(held.remove_row(0));
            return self.conclude(verdict, context);
        }
        if may_go_on {
            models.learn_from(&check, &left, context);
            return self.decide(context);
        }
        let unseen = left.unseen.map(|j| {
            let name = context.variable_label(j);
            Stop::Stalled(format!(
                "No change of {name} that is safe is large enough to show its effect."
            ))
        });
        self.conclude(unseen.unwrap_or(Stop::NoGain), context)
    }

    fn conclude(&mut self, verdict: Stop, state: &State) -> Next {
        let needs_no_values = state.has_derivatives && matches!(verdict, Stop::Converged(_));
        if state.formulas.is_some() || needs_no_values {
            return Err(verdict);
        }
        self.phase = Phase::Repeating(verdict);
        Ok(Request::probes(vec![state.iterate.x.clone()]))
    }
}
