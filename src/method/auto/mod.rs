//! safestep's own method. docs/safety.md has the argument for its safety.
//!
//! With exact values an iteration probes the variables whose slopes are out of date, plans a step on a quadratic
//! model, and walks along it as far as the samples on the way can certify.

mod dispatch;
mod grounds;
mod knowledge;
mod plan;
mod probes;
mod ray;
mod scales;
mod secants;
mod slopes;
mod verdict;

pub use dispatch::Auto;
use knowledge::Knowledge;
use ray::Ray;
use serde::{Deserialize, Serialize};
use slopes::Freshness;

use super::kit::{
    Context, Guarantee, Info, Leeway, Method, Next, Request, Setting, Settings, Stop,
};
use crate::problem::{Error, Sample};

/// So many steps in a row without a measurable gain end the run.
const PATIENCE: usize = 3;
/// Where no step gains any more, this residual will do instead of the tolerance.
const ACCEPTABLE_RESIDUAL: f64 = 1e-4;
/// A run that has moved and gained this much is following a slope with no bottom.
const ENDLESS: f64 = 1e40;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exact {
    known: Knowledge,
    tolerance: f64,
    /// The variables being probed, unless a ray is being walked.
    probing: Vec<usize>,
    ray: Option<Ray>,
    fruitless_steps: usize,
    /// The iterate is being measured again, before a verdict that noise would explain.
    is_repeating: bool,
}

impl Method for Exact {
    const INFO: Info = Info {
        name: "auto",
        title: "Auto",
        summary: "Heads for the optimum of a quadratic model, as far as the way can be shown safe.",
        needs: &[],
        first_order: true,
        promise: "Every sample is safe if L and M are true or proved. Otherwise it estimates them, \
                  which is no proof.",
        guarantee: Guarantee::GivenConstants,
        settings: &[
            Setting::within("caution", "c", 1.0, [0.1, 1e3], "Wariness about estimated constants"),
            Setting::within("tolerance", "ε", 1e-5, [1e-12, 0.1], "Relative KKT tolerance"),
        ],
    };

    fn new(settings: &Settings, context: &Context) -> Result<Self, Error> {
        Ok(Self {
            known: Knowledge::new(settings.number("caution"), context),
            tolerance: settings.number("tolerance"),
            probing: Vec::new(),
            ray: None,
            fruitless_steps: 0,
            is_repeating: false,
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.is_repeating = false;
        if let Some(setback) = context.setback.take() {
            self.known.repent(&setback, context);
        }
        match self.ray.take() {
            Some(ray) if ray.best() > 0 => self.arrive(&ray, context),
            _ => self.decide(context),
        }
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        if self.is_repeating {
            let verdict = || self.verdict(self.known.kkt_residual(context));
            return Err(self.known.unstated_noise(&measured[0], context).unwrap_or_else(verdict));
        }
        let Some(mut ray) = self.ray.take() else {
            self.known.absorb(&self.probing, &measured, context);
            return self.decide(context);
        };
        ray.tell(measured.remove(0), &self.known);
        // Where every sample brings gradients, or one has refuted M, a new plan beats a longer ray.
        let must_replan = context.has_derivatives || self.known.is_outdated(context);
        match ray.next(&self.known, context) {
            Some(t) if !(must_replan && ray.best() > 0) => self.try_at(ray, t, context),
            _ if ray.best() > 0 => self.arrive(&ray, context),
            _ => {
                self.known.learn_from_failure(&ray, context);
                self.falter(context)
            }
        }
    }

    /// A ray's certificates hold only for the very points asked for.
    fn leeway(&self) -> Leeway {
        Leeway::None
    }
}

impl Exact {
    /// Probes, steps or stops.
    fn decide(&mut self, context: &mut Context) -> Next {
        if context.iterate.x.amax().min(self.known.start_objective - context.iterate.f[0]) > ENDLESS
        {
            return Err(Stop::Stalled("The objective improves without end. Add a limit.".into()));
        }
        self.known.drop_refuted(context);
        let stale = self.known.stale_variables(context);
        if !stale.is_empty() {
            return self.probe(stale, context);
        }
        self.known.complete_gradients(context);
        let plan = self.known.plan(context).ok_or_else(Stop::no_direction)?;
        self.known.adopt(&plan, context);

        let unprobed = self.known.slopes.unprobed();
        let residual = self.known.kkt_residual(context);
        if residual <= self.tolerance || self.fruitless_steps >= PATIENCE {
            // A verdict rests on slopes measured right here.
            return if !unprobed.is_empty() {
                self.probe(unprobed, context)
            } else if self.known.widen_cramped_scales(context) {
                self.fruitless_steps = 0;
                self.decide(context)
            } else {
                self.conclude(residual, context)
            };
        }
        let released = self.known.released_variables(&plan, context);
        if !released.is_empty() {
            return self.probe(released, context);
        }

        let ray = Ray::new(plan, &self.known, context);
        let t = ray.first(&self.known, context);
        let is_inferred = |&j: &usize| self.known.slopes.freshness[j] == Freshness::Inferred;
        match unprobed.into_iter().find(is_inferred) {
            Some(j) if ray.is_hindered_by(j, t, &self.known, context) => {
                self.probe(vec![j], context)
            }
            _ if ray.leads_somewhere(t, context) => self.try_at(ray, t, context),
            _ => self.falter(context),
        }
    }

    fn probe(&mut self, variables: Vec<usize>, context: &mut Context) -> Next {
        let points = self.known.probes(&variables, context)?;
        self.probing = variables;
        Ok(Request::probes(points))
    }

    fn try_at(&mut self, mut ray: Ray, t: f64, context: &mut Context) -> Next {
        let point = ray.ask(t, context);
        if context.sketches.is_some() {
            let shapes = ray.shapes(&self.known, context);
            context.sketch(|| shapes);
        }
        self.ray = Some(ray);
        Ok(Request::trial(point).with_derivatives(context.has_derivatives))
    }

    /// Moves to the best point of the ray.
    fn arrive(&mut self, ray: &Ray, context: &mut Context) -> Next {
        let (_, sample) = ray.at(ray.best());
        self.known.follow(ray, context);
        let fall = self.known.start_objective - sample.f[0];
        let negligible = 10.0 * context.value_error(0).max(self.tolerance * self.tolerance * fall);
        let is_fruitful = context.iterate.f[0] - sample.f[0] > negligible;
        self.fruitless_steps = if is_fruitful { 0 } else { self.fruitless_steps + 1 };
        context.accept(sample.clone());
        self.decide(context)
    }

    /// After a plan that gained nothing, doubts first the slopes, then the model's reach, and last
    /// its curvature.
    fn falter(&mut self, context: &mut Context) -> Next {
        let unprobed = self.known.slopes.unprobed();
        if !unprobed.is_empty() {
            return self.probe(unprobed, context);
        }
        self.fruitless_steps += 1;
        self.known.trust *= 0.01;
        if self.fruitless_steps > 1 {
            self.known.forget_curvature();
        }
        self.decide(context)
    }

    /// Noise that nobody stated makes a run stall, or any point look optimal. One repeat tells.
    fn conclude(&mut self, residual: f64, context: &Context) -> Next {
        let verdict = self.verdict(residual);
        let needs_no_values = context.has_derivatives && matches!(verdict, Stop::Converged(_));
        if context.formulas.is_some() || needs_no_values {
            return Err(verdict);
        }
        self.is_repeating = true;
        Ok(Request::probes(vec![context.iterate.x.clone()]))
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
