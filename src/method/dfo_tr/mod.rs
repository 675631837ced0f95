//! Derivative-free optimization in a trust region, on quadratics that interpolate earlier samples.
//! The loop and its constants are those of The Climate Corporation's DFO-TR, which has no
//! constraints; here they enter through an ℓ₁ penalty.

mod interpolation;

use interpolation::Interpolation;

use crate::method::common::{Penalty, QuasiNewton, plain_probes};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::{Bounds, Error, Sample, Vector};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};

const SHRINK: f64 = 0.8;
const GROW: f64 = 1.5;
/// The share of the predicted gain that earns a larger region.
const GOOD_RATIO: f64 = 0.75;
/// The region grows to at most this many times its first radius.
const MOST_GROWTH: f64 = 1e3;
/// Each sample costs a dense factorization of about three times this order.
const MOST_VARIABLES: usize = 200;

#[derive(Clone, Debug)]
pub struct DfoTr {
    radius: f64,
    radius_min: f64,
    radius_max: f64,
    penalty: Penalty,
    /// The samples to interpolate, the iterate among them.
    samples: Vec<Sample>,
    phase: Phase,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Surveying,
    Trying {
        predicted_gain: f64,
    },
    /// A small region proves nothing, so the end is checked with fresh gradients.
    Verifying,
}

impl Method for DfoTr {
    const INFO: Info = Info {
        name: "dfo-tr",
        title: "DFO-TR",
        summary: "Fits quadratics to earlier samples, and trusts them within a box. Not safe.",
        needs: &[Need::ExactValues],
        first_order: false,
        promise: "None. Any sample may violate a constraint.",
        guarantee: Guarantee::None,
        settings: &[
            Setting::positive("radius", "Δ₀", Some(0.1), "First half-width of the trust region"),
            Setting::positive("radiusMin", "Δ_min", Some(1e-6), "Half-width at which to stop"),
            Setting::positive(
                "rho",
                "ρ",
                Some(100.0),
                "Penalty on violations; must exceed every multiplier",
            ),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        if state.dimension() > MOST_VARIABLES {
            return Err(Error::new(format!("dfo-tr handles at most {MOST_VARIABLES} variables.")));
        }
        Ok(Self {
            radius: settings.number("radius"),
            radius_min: settings.number("radiusMin"),
            radius_max: MOST_GROWTH * settings.number("radius"),
            penalty: Penalty::new(settings.number("rho"), state.iterate.f.len()),
            samples: Vec::new(),
            phase: Phase::Surveying,
        })
    }

    /// Two points along each axis, both on one side where a bound is near.
    fn begin(&mut self, context: &mut Context) -> Next {
        self.phase = Phase::Surveying;
        self.samples = vec![context.iterate.clone()];
        let (x, Bounds { lower, upper }) = (&context.iterate.x, self.region(0.5, context));
        let pair = |j: usize| {
            let (up, down) = (upper[j] - x[j], lower[j] - x[j]);
            let (far, near) = if up >= -down { (up, down) } else { (down, up) };
            [far, if near.abs() < far.abs() / 4.0 { far / 2.0 } else { near }].map(|offset| {
                let mut point = x.clone();
                point[j] += offset;
                point
            })
        };
        Ok(Request::probes((0..x.len()).flat_map(pair).collect()))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        if let Phase::Verifying = self.phase {
            return Err(self.verdict(&context.linearize(&measured), context));
        }
        let merit = |sample: &Sample| self.penalty.of(&sample.f);
        let lowest = measured.iter().min_by(|a, b| merit(a).total_cmp(&merit(b)));
        let gain = lowest.map_or(0.0, |lowest| merit(&context.iterate) - merit(lowest));
        if let Some(lowest) = lowest.filter(|_| gain > 0.0) {
            context.accept(lowest.clone());
        }
        match self.phase {
            Phase::Trying { .. } if gain <= 0.0 => self.radius *= SHRINK,
            Phase::Trying { predicted_gain } if gain >= GOOD_RATIO * predicted_gain => {
                self.radius = (GROW * self.radius).min(self.radius_max);
            }
            _ => {}
        }
        self.samples.append(&mut measured);
        self.drop_farthest(&context.iterate.x);
        self.propose(context)
    }
}

impl DfoTr {
    /// The part of the bounds within `share` of the radius from the iterate.
    fn region(&self, share: f64, context: &Context) -> Bounds {
        let (x, root) = (&context.iterate.x, (context.dimension() as f64).sqrt());
        let half_width = share * self.radius.min(context.reach / root);
        let corner = |offset: f64| context.bounds.clamp(&x.add_scalar(offset));
        Bounds { lower: corner(-half_width), upper: corner(half_width) }
    }

    /// Keeps what a full quadratic needs, or on a large problem what can be factored quickly.
    fn drop_farthest(&mut self, x: &Vector) {
        let most = ((x.len() + 1) * (x.len() + 2) / 2).min((2 * x.len() + 1).max(100));
        self.samples.sort_by(|a, b| a.x.metric_distance(x).total_cmp(&b.x.metric_distance(x)));
        self.samples.truncate(most);
    }

    fn propose(&mut self, context: &mut Context) -> Next {
        let Some(quadratics) = Interpolation::fit(&self.samples, &context.iterate, self.radius)
        else {
            if let Phase::Surveying = self.phase {
                self.radius *= SHRINK;
            }
            return if self.radius > self.radius_min {
                self.begin(context)
            } else {
                self.verify(context)
            };
        };
        let region = self.region(1.0, context);
        let lowest = self.minimize(&quadratics, &region, context);
        let predicted_gain = self.penalty.of(&context.iterate.f) - self.penalty.of(&lowest.f);
        let is_worthwhile = predicted_gain > context.value_error(0);
        if !is_worthwhile {
            // The quadratics see nothing to gain, here or in any smaller region. Look closer.
            self.radius /= 10.0;
        }
        if self.radius <= self.radius_min {
            return self.verify(context);
        }
        if !is_worthwhile {
            return self.begin(context);
        }
        let (lower, upper) = (region.lower - &context.iterate.x, region.upper - &context.iterate.x);
        context.sketch(|| vec![Shape::TrustRegion { lower, upper }]);
        self.phase = Phase::Trying { predicted_gain };
        Ok(Request::trial(lowest.x))
    }

    /// SQP on the quadratics, which costs no samples.
    fn minimize(&self, quadratics: &Interpolation, region: &Bounds, context: &Context) -> Sample {
        let mut model = quadratics.at(context.iterate.x.clone());
        let mut penalty = self.penalty.clone();
        penalty.aim_inside(&model, self.radius_min / 1e3);
        let curvature = model.gradients.column(0).norm() / self.radius;
        let mut hessian = QuasiNewton::new(context.dimension(), curvature);
        for _ in 0..30 {
            let Some(step) = penalty.step(&model, &hessian.metric(), region) else { break };
            let first = penalty.search(&model, &step, f64::INFINITY);
            let mut searches = std::iter::successors(Some(first), |search| {
                search.clone().halved(context.value_error(0))
            });
            let lower = searches.find_map(|search| {
                let next = quadratics.at(region.clamp(&(&model.at.x + search.step())));
                search
                    .is_met(penalty.of(&model.at.f) - penalty.of(&next.at.f), 1e-4)
                    .then_some(next)
            });
            let Some(next) = lower else { break };
            let (s, y) = next.secant_from(&model, &step.multipliers);
            hessian.update(&s, &y);
            model = next;
        }
        model.at
    }

    fn verify(&mut self, context: &Context) -> Next {
        self.phase = Phase::Verifying;
        Ok(Request::probes(plain_probes(context)?))
    }

    fn verdict(&self, model: &LocalModel, context: &mut Context) -> Stop {
        context.fit_multipliers(model);
        if !model.seems_optimal(self.radius_min.sqrt(), context) {
            return Stop::Stalled(
                "The trust region has closed, though the KKT conditions fail.".into(),
            );
        }
        let finding = "The trust region has closed on a KKT point";
        context.settle(10.0 * self.radius_min * context.stride(), finding)
    }
}
