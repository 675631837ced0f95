//! Safe zeroth-order sequential QCQP: Algorithm 2 of Guo's thesis, whose equation numbers these are.
//!
//! The unknown objective goes through the epigraph form, min γ subject to f₀(x) - γ <= 0. That row
//! is exactly linear in γ, so SP1 is solved for γ in closed form, and the row's multiplier is 1.

use crate::method::common::{
    Projector, coordinate_probes, lipschitz_radius, shortest_probe, walls,
};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::{Error, Sample, Vector};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};
use crate::subproblem::{Balls, bounded_least_squares};

/// The factor of Remarks 3.3 and 3.4.
const GROWTH: f64 = 2.0;
/// So many iterations in a row without a measurable gain are a stall.
const PATIENCE: usize = 10;

#[derive(Clone, Debug)]
pub struct SzoQq {
    mu: f64,
    eta: f64,
    /// Λ, the guess at the largest multiplier.
    lambda_bound: f64,
    xi: Option<f64>,
    k: usize,
    /// The 2M₀ of the epigraph row.
    epigraph_curvature: f64,
    fruitless_iterations: usize,
    /// Present while xₖ₊₁ is being measured, absent while probing.
    proposal: Option<Proposal>,
    projector: Projector,
}

#[derive(Clone, Debug)]
struct Proposal {
    model: LocalModel,
    /// SP2's solution, if the tests of lines 6 and 8 were met.
    certificate: Option<Vector>,
}

impl Method for SzoQq {
    const INFO: Info = Info {
        name: "szo-qq",
        title: "SZO-QQ",
        summary: "Each step stays inside one ball per constraint, proved safe from nearby probes.",
        needs: &[Need::Lipschitz, Need::Smoothness, Need::ExactValues],
        first_order: false,
        promise: "Every sample is safe if L and M are true bounds.",
        guarantee: Guarantee::GivenConstants,
        settings: &[
            Setting::positive("mu", "μ", Some(1e-3), "Penalty on the length of a step"),
            Setting::positive("eta", "η", Some(1e-2), "Tolerance of the KKT conditions"),
            Setting::positive("lambda", "Λ", Some(1.5), "First guess at the largest multiplier"),
            Setting::positive("xi", "ξ", None, "Step length at which to test for convergence"),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        Ok(Self {
            mu: settings.number("mu"),
            eta: settings.number("eta"),
            lambda_bound: settings.number("lambda"),
            xi: settings.optional("xi"),
            k: 0,
            epigraph_curvature: 2.0 * state.constants.smoothness[0],
            fruitless_iterations: 0,
            proposal: None,
            projector: Projector::default(),
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.proposal = None;
        if !context.constants.has_given_smoothness(0) {
            self.epigraph_curvature = 2.0 * context.constants.smoothness[0];
        }
        Ok(Request::probes(coordinate_probes(context, self.probe_length(context))?))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        match self.proposal.take() {
            None => self.propose(context.linearize(&measured), context),
            Some(proposal) => self.conclude(proposal, measured.remove(0), context),
        }
    }
}

impl SzoQq {
    /// Lines 4 to 8.
    fn propose(&mut self, model: LocalModel, context: &mut Context) -> Next {
        let balls = model.local_feasible_set(context);
        context.sketch(|| vec![Shape::SafeSet(walls(&balls, model.at.constraints().len()))]);
        let step = self.solve_sp1(&model, &balls, context);
        let certificate = (step.norm() <= self.xi(context))
            .then(|| self.solve_sp2(&model, &balls, &step))
            .flatten()
            .filter(|lambda| self.is_within_bound(lambda));

        let Some(point) = model.certified_point(&step, context) else {
            self.stop_if_optimal(&model, certificate, context)?;
            return Err(Stop::NoSafeStep);
        };
        self.proposal = Some(Proposal { model, certificate });
        Ok(Request::trial(point))
    }

    /// Lines 9 to 12.
    fn conclude(&mut self, proposal: Proposal, next: Sample, context: &mut Context) -> Next {
        let Proposal { model, certificate } = proposal;
        let learned = self.check_epigraph(&model, &next, context);
        let gain = model.at.f[0] - next.f[0];
        let fruitful = learned || gain > context.value_error(0);
        self.fruitless_iterations = if fruitful { 0 } else { self.fruitless_iterations + 1 };
        if gain >= 0.0 {
            context.accept(next);
        }
        self.stop_if_optimal(&model, certificate, context)?;
        if self.fruitless_iterations >= PATIENCE {
            return Err(Stop::NoGain);
        }
        self.k += 1;
        self.begin(context)
    }

    /// ν of (3.9).
    fn probe_length(&self, context: &Context) -> f64 {
        let safe = lipschitz_radius(context) / (context.dimension() as f64).sqrt();
        if self.k == 0 {
            return safe.min(1.0);
        }
        let rows = context.iterate.f.len();
        let accurate = self.eta / (12.0 * alpha_max(context) * rows as f64 * self.lambda_bound);
        safe.min(1.0 / self.k as f64).min(accurate.max(shortest_probe(1, context)))
    }

    /// ξ of (3.13).
    fn xi(&self, context: &Context) -> f64 {
        let (smoothness, lambda) = (&context.constants.smoothness, self.lambda_bound);
        let l_max = context.constants.largest_lipschitz();
        let spread = alpha_max(context) + 2.0 * l_max + 2.0 * smoothness.max();
        let divisor =
            (60.0 * lambda * smoothness.sum()).max(12.0 * self.mu).max(4.0 * lambda * spread);
        self.xi.unwrap_or((self.eta / divisor).min(1.0))
    }

    /// The weight of |s|² in SP1's objective, γ + μ|s|², where γ = f₀ + ∇f₀·s + 2M₀|s|².
    fn weight(&self) -> f64 {
        self.epigraph_curvature + self.mu
    }

    fn solve_sp1(&mut self, model: &LocalModel, balls: &Balls, context: &mut Context) -> Vector {
        let step = self.projector.descend(model, 2.0 * self.weight(), balls, context);
        step.unwrap_or_else(|| Vector::zeros(context.dimension()))
    }

    /// The multipliers of least maximum that meet (3.10), by bisection on that maximum.
    fn solve_sp2(&self, model: &LocalModel, balls: &Balls, step: &Vector) -> Option<Vector> {
        let constraints = model.at.constraints().len();
        let objective_slope = model.gradients.column(0) + 2.0 * self.weight() * step;
        let slopes = balls.gradients(step);
        // δ₂ <= η/2 caps each multiplier, and δ₁ <= η/2 is then a least-squares question.
        let caps: Vec<f64> =
            balls.values(step.as_slice()).map(|value| self.eta / 2.0 / value.abs()).collect();
        let attempt = |largest: f64| {
            let mut caps = caps.clone();
            caps[..constraints].iter_mut().for_each(|cap| *cap = cap.min(largest));
            let lambda = bounded_least_squares(&slopes, &objective_slope, &caps);
            let delta_1 = (&objective_slope + &slopes * &lambda).norm();
            (delta_1 <= self.eta / 2.0).then(|| lambda.rows(0, constraints).into_owned())
        };
        let mut best = attempt(f64::INFINITY)?;
        let mut too_small = 0.0;
        for _ in 0..24 {
            let middle = (too_small + largest(&best)) / 2.0;
            match attempt(middle) {
                Some(lambda) => best = lambda,
                None => too_small = middle,
            }
        }
        Some(best)
    }

    /// Line 8, and Remark 3.4 when it fails.
    fn is_within_bound(&mut self, lambda: &Vector) -> bool {
        let largest = largest(lambda).max(1.0);
        let within = largest <= 2.0 * self.lambda_bound;
        if !within {
            self.lambda_bound = GROWTH * largest;
        }
        within
    }

    /// Remark 3.3 for the epigraph row. True if its curvature had to grow.
    fn check_epigraph(&mut self, model: &LocalModel, next: &Sample, context: &Context) -> bool {
        let step = &next.x - &model.at.x;
        let doubt = model.gradient_error(0, context) * step.norm() + 2.0 * context.value_error(0);
        let rise = next.f[0] - model.at.f[0] - model.gradients.column(0).dot(&step) - doubt;
        let needed = rise / step.norm_squared();
        let violated = needed > self.epigraph_curvature;
        if violated {
            self.epigraph_curvature = needed.max(GROWTH * self.epigraph_curvature);
        }
        violated
    }

    /// Line 9. The theorem behind it ignores rounding, so the pair is verified before it is claimed.
    fn stop_if_optimal(
        &self,
        model: &LocalModel,
        certificate: Option<Vector>,
        context: &mut Context,
    ) -> Result<(), Stop> {
        let Some(certificate) = certificate else { return Ok(()) };
        // SP2 spends the tolerance on small multipliers; SP1's are usually more accurate.
        context.stop_if_optimal(model, self.eta)?;
        let from_sp1 = context.notes.multipliers.replace(certificate);
        context.stop_if_optimal(model, self.eta)?;
        context.notes.multipliers = from_sp1;
        Ok(())
    }
}

/// α of (3.6), for the most curved function.
fn alpha_max(context: &Context) -> f64 {
    (context.dimension() as f64).sqrt() * context.constants.smoothness.max() / 2.0
}

fn largest(multipliers: &Vector) -> f64 {
    multipliers.iter().copied().fold(0.0, f64::max)
}
