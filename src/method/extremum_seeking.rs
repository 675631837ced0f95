//! Extremum seeking on a log barrier: shake each variable at its own frequency, and move against
//! the part of the response that has that frequency.

use std::f64::consts::TAU;

use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::{Error, Sample, Vector};
use crate::safety::Guarantee;
use crate::safety::State;

#[derive(Clone, Debug)]
pub struct ExtremumSeeking {
    eta: f64,
    gain: f64,
    amplitude: f64,
    /// The phase of the point being measured. At 0 that is the centre, which becomes the iterate.
    k: usize,
    /// Sums over this period, for each variable, of its wave times the barrier's rise, and of its
    /// wave times its own displacement, which a bound may have clipped.
    response: Vector,
    excitation: Vector,
}

impl Method for ExtremumSeeking {
    const INFO: Info = Info {
        name: "extremum-seeking",
        title: "Extremum seeking",
        summary: "Shakes each variable at its own frequency, and drifts down a log barrier.",
        needs: &[Need::Lipschitz],
        first_order: false,
        promise: "None. A gain that is too high steps over a limit, and the run ends there.",
        guarantee: Guarantee::None,
        settings: &[
            Setting::positive("eta", "η", Some(1e-3), "Weight of the barrier"),
            Setting::positive("gain", "k", None, "Step per unit of gradient"),
            Setting::positive("amplitude", "A", None, "Size of the shaking"),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let (eta, dimension) = (settings.number("eta"), state.dimension());
        let lipschitz = Some(state.constants.largest_lipschitz()).filter(|&l| l > 0.0);
        let amplitude = eta / (2.0 * lipschitz.unwrap_or(1.0) * (dimension as f64).sqrt());
        Ok(Self {
            eta,
            gain: settings.optional("gain").unwrap_or(eta),
            amplitude: settings.optional("amplitude").unwrap_or(amplitude),
            k: 0,
            response: Vector::zeros(dimension),
            excitation: Vector::zeros(dimension),
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.barrier(&context.iterate)?;
        self.k = 0;
        self.response.fill(0.0);
        self.excitation.fill(0.0);
        Ok(self.shake(context))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        let sample = measured.remove(0);
        let rise = self.barrier(&sample)? - self.barrier(&context.iterate)?;
        if self.k == 0 {
            context.accept(sample);
            return self.begin(context);
        }
        let waves = self.waves();
        self.response += rise * &waves;
        self.excitation += waves.component_mul(&(sample.x - &context.iterate.x));
        if self.k + 1 < self.period() { Ok(self.shake(context)) } else { self.drift(context) }
    }
}

impl ExtremumSeeking {
    fn period(&self) -> usize {
        4 * self.response.len()
    }

    /// Odd harmonics: they are orthogonal, and curvature answers only at even ones.
    fn waves(&self) -> Vector {
        let turns = |j: usize| ((2 * j + 1) * self.k % self.period()) as f64 / self.period() as f64;
        Vector::from_fn(self.response.len(), |j, _| libm::sin(TAU * turns(j)))
    }

    fn barrier(&self, sample: &Sample) -> Result<f64, Stop> {
        if sample.constraints().iter().any(|&value| value >= 0.0) {
            return Err(Stop::Stalled(
                "A sample reached a limit, where the barrier has no value.".into(),
            ));
        }
        let logarithms = sample.constraints().iter().map(|value| libm::log(-value));
        Ok(sample.f[0] - self.eta * logarithms.sum::<f64>())
    }

    /// One point at a time, so that nothing follows a violation.
    fn shake(&mut self, context: &Context) -> Request {
        self.k += 1;
        // Half-way through a period every wave is 0, and there is nothing to learn.
        self.k += usize::from(2 * self.k == self.period());
        let amplitude = self.amplitude.min(context.reach / (context.dimension() as f64).sqrt());
        Request::probes(vec![&context.iterate.x + amplitude * self.waves()])
    }

    fn drift(&mut self, context: &mut Context) -> Next {
        let gradient = context.free_part(self.response.component_div(&self.excitation));
        if !gradient.norm().is_finite() {
            return Err(Stop::Stalled("The shaking is too small to move the variables.".into()));
        }
        let lambda = context.iterate.constraints().iter().map(|value| -self.eta / value);
        context.notes.multipliers = Some(Vector::from_vec(lambda.collect()));
        if gradient.norm() <= self.eta && !context.noise.is_present() {
            let shaken = 2.0 * self.amplitude * (context.dimension() as f64).sqrt();
            return Err(context.settle(shaken, "The barrier's gradient is below η"));
        }
        let step = (-self.gain * gradient).cap_magnitude(context.reach);
        context.sketch(|| vec![Shape::Direction(step.clone())]);
        self.k = 0;
        Ok(Request::trial(&context.iterate.x + step))
    }
}
