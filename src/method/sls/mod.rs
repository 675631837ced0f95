//! Safe line search for exact (e-SLS) and noisy (n-SLS) measurements, from Wang's thesis slides,
//! whose equation numbers these are.

mod direction;
mod info;

use direction::{Heading, Steering};

use crate::method::common::{
    Backtracking, QuasiNewton, coordinate_probes, lipschitz_radius, probe_length_for,
    remeasurement, slack_for_probing,
};
use crate::method::{Context, Info, Method, Next, Request, Settings, Shape, Stop, Wall};
use crate::problem::{Error, Sample, Vector};
use crate::safety::LocalModel;
use crate::safety::State;

/// A step stops short of the end of the safe ray, to leave slack for the next probes.
const SHARE_OF_SAFE_STEP: f64 = 0.9;
/// With no h given, the filter keeps this many error bounds from a limit.
const FILTER_ERRORS: f64 = 10.0;

pub type ExactSls = Sls<false>;
pub type NoisySls = Sls<true>;

#[derive(Clone, Debug)]
pub struct Sls<const NOISY: bool> {
    quasi_newton: bool,
    mu: f64,
    steering: Steering,
    c: f64,
    eta: f64,
    /// nₖ.
    repeats: usize,
    prescribe_repeats: bool,
    /// The Lagrangian's curvature. Steepest descent keeps only its size, for the first trial.
    hessian: Option<QuasiNewton>,
    lambda: Vector,
    failed_searches: usize,
    phase: Phase,
}

#[derive(Clone, Debug)]
enum Phase {
    Remeasuring,
    Probing,
    Searching(Box<LocalModel>, Backtracking),
}

impl<const NOISY: bool> Method for Sls<NOISY> {
    const INFO: Info = if NOISY { info::NOISY } else { info::EXACT };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let averages = state.noise.is_present();
        let prescribe_repeats = averages && settings.is("averaging", "prescribed");
        // Prescribed repeats grow as 1/ν⁴, so their probes should be as long as is safe.
        let mu = if prescribe_repeats { f64::INFINITY } else { 1e-6 };
        Ok(Self {
            quasi_newton: settings.is("direction", "quasi-newton"),
            mu: settings.optional("mu").unwrap_or(mu),
            steering: Steering {
                h: settings.optional("h"),
                tan_theta: libm::tan(settings.number("theta").to_radians()),
            },
            c: settings.number("c"),
            eta: settings.number("eta"),
            repeats: if averages { settings.count("repeats") } else { 1 },
            prescribe_repeats,
            hessian: None,
            lambda: Vector::zeros(state.constraints().len()),
            failed_searches: 0,
            phase: Phase::Probing,
        })
    }

    /// Step 1.
    fn begin(&mut self, context: &mut Context) -> Next {
        // (8). Prescribed repeats bring the noise down to suit the probes, not the other way round.
        let averaged = if self.prescribe_repeats { usize::MAX } else { self.repeats };
        let nu = probe_length_for(self.mu, averaged, context).min(lipschitz_radius(context) / 2.0);
        if self.prescribe_repeats && nu > 0.0 {
            self.repeats = prescribed_repeats(nu, context);
        }
        if let Some(request) = remeasurement(self.repeats, context) {
            self.phase = Phase::Remeasuring;
            return Ok(request);
        }
        self.phase = Phase::Probing;
        Ok(Request::probes(coordinate_probes(context, nu)?).repeated(self.repeats))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        match std::mem::replace(&mut self.phase, Phase::Probing) {
            Phase::Remeasuring => {
                context.remeasure(measured.remove(0));
                self.begin(context)
            }
            Phase::Probing => {
                let earlier = context.model.clone();
                let model = context.linearize(&measured);
                earlier.inspect(|earlier| self.learn_curvature(earlier, &model, context));
                context.fit_multipliers(&model);
                context.stop_if_optimal(&model, self.eta)?;
                let search = self.aim(&model, context);
                let worthwhile = search.promise() > context.rounding.of(0);
                self.try_step(model, Some(search).filter(|_| worthwhile), context)
            }
            Phase::Searching(model, search) => {
                self.judge(*model, search, measured.remove(0), context)
            }
        }
    }
}

impl<const NOISY: bool> Sls<NOISY> {
    /// Steps 2 to 4.
    fn aim(&mut self, model: &LocalModel, context: &mut Context) -> Backtracking {
        let floors = Vector::from_fn(model.at.f.len(), |i, _| {
            self.filter(i, context).max(slack_for_probing(i, context))
        });
        let first_guess =
            || QuasiNewton::new(context.dimension(), context.objective_curvature(model));
        let metric = self.hessian.get_or_insert_with(first_guess).metric();
        let Heading { unprojected, p, lambda } =
            self.steering.head(model, &metric, &floors, context);
        self.lambda = lambda;

        let safe = model.certified_step(&p, context);
        let guides = Shape::Guides(balls_along(&p, model, context));
        context.sketch(|| {
            let ray = Shape::SafeRay(if safe.is_finite() { safe * &p } else { p.clone() });
            vec![guides, Shape::Descent(unprojected), Shape::Direction(p.clone()), ray]
        });
        let slope = model.gradients.column(0).dot(&p);
        Backtracking::new(p, slope, SHARE_OF_SAFE_STEP * safe)
    }

    /// (25). The filter is a measurement too, so its point is certified like any other.
    fn try_step(
        &mut self,
        model: LocalModel,
        search: Option<Backtracking>,
        context: &mut Context,
    ) -> Next {
        if let Some(search) = search
            && let Some(point) = model.certified_point(&search.step(), context)
        {
            self.phase = Phase::Searching(Box::new(model), search);
            return Ok(Request::trial(point).repeated(self.repeats));
        }
        // Blame the curvature, or under noise a misleading mean, and measure afresh.
        self.hessian = None;
        self.failed_searches += 1;
        let noisy = context.noise.is_present();
        if self.failed_searches >= if noisy { 10 } else { 2 } {
            return Err(Stop::NoGain);
        }
        if !noisy {
            let search = self.aim(&model, context);
            return self.try_step(model, Some(search), context);
        }
        self.phase = Phase::Remeasuring;
        Ok(Request::probes(vec![model.at.x]).repeated(self.repeats))
    }

    /// (26) and (31). An iterate that is already within h of a limit may stay as near.
    fn judge(
        &mut self,
        model: LocalModel,
        search: Backtracking,
        trial: Sample,
        context: &mut Context,
    ) -> Next {
        let passes = |i: usize| -trial.f[i] >= self.filter(i, context).min(-model.at.f[i]);
        let gain = model.at.f[0] - trial.f[0];
        if search.is_met(gain, self.c)
            && gain > context.rounding.of(0)
            && context.constraints().all(passes)
        {
            self.failed_searches = 0;
            context.accept(trial);
            return self.begin(context);
        }
        self.try_step(model, search.halved(context.mean_error(0, self.repeats)), context)
    }

    /// The h of (31), for constraint i.
    fn filter(&self, i: usize, context: &Context) -> f64 {
        let by_noise = FILTER_ERRORS * context.noise.bound(i, self.repeats);
        if NOISY { self.steering.h.unwrap_or(by_noise) } else { 0.0 }
    }

    /// The update of (10), unless the errors of the gradients drown what it would learn.
    fn learn_curvature(&mut self, earlier: &LocalModel, model: &LocalModel, context: &Context) {
        let Some(hessian) = &mut self.hessian else { return };
        let (s, y) = model.secant_from(earlier, &self.lambda);
        let error = |i| earlier.gradient_error(i, context) + model.gradient_error(i, context);
        let doubt =
            error(0) + context.constraints().map(|i| self.lambda[i - 1] * error(i)).sum::<f64>();
        if s.norm() > 0.0 && y.norm().max(hessian.times(&s).norm()) > doubt {
            hessian.update(&s, &y);
            if !self.quasi_newton {
                hessian.make_round(&s);
            }
        }
    }
}

/// The nₖ of (29): noise then adds as much to the gradient's error as curvature does.
fn prescribed_repeats(nu: f64, context: &Context) -> usize {
    let noise = (0..context.iterate.f.len()).map(|i| context.noise.bound(i, 1)).fold(0.0, f64::max);
    let root = 4.0 * noise / (context.constants.smoothness.max() * nu * nu);
    (root * root).ceil().clamp(1.0, f64::from(info::MOST_REPEATS)) as usize
}

/// The balls of (22) and (23). They are safe only along p, the direction they are built for.
fn balls_along(p: &Vector, model: &LocalModel, context: &Context) -> Vec<Wall> {
    let unit = p.try_normalize(0.0).unwrap_or_else(|| p.clone());
    let ball = |i: usize| Wall {
        a: model.gradients.column(i) + model.gradient_error(i, context) * &unit,
        e: 0.0,
        w: context.constants.smoothness[i] / 2.0,
        c: -context.slack(&model.at, i),
    };
    context.constraints().map(ball).collect()
}
