//! SafeOpt with several constraints (Sui et al.; Berkenkamp, Krause and Schoellig): of the points
//! believed safe that may be the optimum or may widen the safe set, measure the least known.
//!
//! The two methods differ in how they look for that point: on a grid, or with particle swarms.

mod grid;
mod process;
mod swarm;

use process::{Belief, Process};

use crate::method::{Context, Info, Method, Next, Request, Setting, Settings, Stop};
use crate::problem::{Bounds, Error, Sample, Vector};
use crate::safety::State;

/// The least variance of noise, which keeps the kernel matrix well conditioned.
const JITTER: f64 = 1e-6;

const BETA: Setting = Setting::positive("beta", "β", Some(2.0), "Deviations in a confidence bound");
const LENGTH: Setting =
    Setting::within("length", "ℓ", 0.5, [1e-3, 1e3], "Length scale, as a share of the box's width");
const SCALE: Setting =
    Setting::positive("scale", "c", Some(1.0), "Prior deviation of each function");
const SPAN: Setting = Setting::positive(
    "span",
    "r",
    None,
    "How far from the start to search where a bound is missing",
);
const OBSERVATIONS: Setting =
    Setting::integer("observations", "N", Some(200), [2, 1000], "Samples after which to stop");
const PROMISE: &str = "None. Samples are safe only as far as the Gaussian prior fits the system.";

pub type OnGrid = SafeOpt<grid::Grid>;
pub type BySwarm = SafeOpt<swarm::Swarms>;

/// A way to find the next point.
pub trait Search: Sized {
    const INFO: Info;

    fn new(settings: &Settings, surrogate: &Surrogate, state: &State) -> Result<Self, Error>;

    /// None if no point within reach qualifies.
    fn choose(&mut self, surrogate: &Surrogate, context: &mut Context) -> Option<Belief>;
}

/// What is believed about the functions, and where.
#[derive(Clone, Debug)]
pub struct Surrogate {
    process: Process,
    beta: f64,
    region: Bounds,
    start: Vector,
}

#[derive(Clone, Debug)]
pub struct SafeOpt<S> {
    surrogate: Surrogate,
    search: S,
    /// The objective is measured from its start. Constraints keep their 0, so the unknown is unsafe.
    baseline: f64,
    scale: f64,
    most_observations: usize,
}

impl<S: Search> Method for SafeOpt<S> {
    const INFO: Info = S::INFO;

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let (start, scale) = (&state.iterate, settings.number("scale"));
        let span = settings.optional("span").unwrap_or(state.stride());
        let close = |side: &Vector, span: f64| {
            side.zip_map(&start.x, |side, x| if side.is_finite() { side } else { x + span })
        };
        let Bounds { lower, upper } = &state.bounds;
        let region = Bounds { lower: close(lower, -span), upper: close(upper, span) };
        let lengths = settings.number("length") * (&region.upper - &region.lower);
        let sigma = state.noise.sigma.max() / scale;
        let process = Process::new(lengths, (sigma * sigma).max(JITTER), start.f.len());
        let surrogate =
            Surrogate { process, beta: settings.number("beta"), region, start: start.x.clone() };
        let mut method = Self {
            search: S::new(settings, &surrogate, state)?,
            surrogate,
            baseline: start.f[0],
            scale,
            most_observations: settings.count("observations"),
        };
        method.condition_on(start);
        Ok(method)
    }

    /// It never claims convergence: its test covers only what the prior lets it reach.
    fn begin(&mut self, context: &mut Context) -> Next {
        let process = &self.surrogate.process;
        if process.count() >= self.most_observations {
            return Err(Stop::Stalled(format!(
                "The model holds its {} observations.",
                process.count()
            )));
        }
        // Noise can be averaged away, so only the jitter limits what there is to learn.
        let is_uncertain = |chosen: &Belief| chosen.variance >= JITTER;
        match self.search.choose(&self.surrogate, context).filter(is_uncertain) {
            Some(chosen) => Ok(Request::trial(chosen.x)),
            None if context.iterate.x == self.surrogate.start => Err(Stop::Stalled(
                "No new point is believed safe. Try a larger \"length\" or a smaller \"scale\"."
                    .into(),
            )),
            None => {
                Err(Stop::Stalled("Nothing is left to learn where it is believed safe.".into()))
            }
        }
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        let mut sample = measured.remove(0);
        self.condition_on(&sample);
        if context.noise.is_present() {
            // The lowest single reading would be a fluke.
            let mut best = context.best.clone();
            best.f[0] = self.objective_at(&best.x);
            context.nominate(best);
            sample.f[0] = self.objective_at(&sample.x);
        }
        if !sample.violates() {
            context.accept(sample);
        }
        self.begin(context)
    }
}

impl<S> SafeOpt<S> {
    /// The posterior mean.
    fn objective_at(&self, x: &Vector) -> f64 {
        self.baseline + self.scale * self.surrogate.process.belief(x.clone()).means[0]
    }

    fn condition_on(&mut self, sample: &Sample) {
        let mut y = sample.f.clone();
        y[0] -= self.baseline;
        self.surrogate.process.observe(sample.x.clone(), &(y / self.scale));
    }
}
