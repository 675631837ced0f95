//! Log-barrier stochastic gradient descent, after Usmanova, As, Kamgarpour and Krause. It is built
//! on their rule that no probe or step may use more than half of a slack.

use crate::method::common::{
    barrier_curvature, barrier_gradient, barrier_step, barrier_verdict, coordinate_probes,
    lipschitz_radius, probe_length_for, remeasurement,
};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings};
use crate::problem::{Error, Sample};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};

#[derive(Clone, Debug)]
pub struct LbSgd {
    eta: f64,
    eta_min: f64,
    decay: f64,
    period: usize,
    repeats: usize,
    k: usize,
    /// The length asked of the latest probes.
    nu: f64,
    phase: Phase,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Remeasuring,
    Probing,
    Stepping,
}

impl Method for LbSgd {
    const INFO: Info = Info {
        name: "lb-sgd",
        title: "LB-SGD",
        summary: "Descends a fading log barrier, in steps fitted to the slope toward each limit.",
        needs: &[Need::Lipschitz, Need::Smoothness],
        first_order: false,
        promise: "Every sample is safe if L and M are true bounds; under noise, but for the risk.",
        guarantee: Guarantee::GivenConstants,
        settings: &[
            Setting::positive("eta", "η₀", None, "First weight of the barrier"),
            Setting::positive("etaMin", "η", None, "Last weight of the barrier"),
            Setting::within("decay", "ω", 0.7, [0.01, 0.99], "Factor by which the weight falls"),
            Setting::integer("period", "T", Some(7), [1, 1_000_000], "Steps at each weight"),
            Setting::integer(
                "repeats",
                "n",
                Some(1),
                [1, 1_000_000],
                "Readings per point, under noise",
            ),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let noisy = state.noise.is_present();
        // Noise blurs the walls, so the barrier has to keep its distance.
        let (first, last) = if noisy { (1e-2, 1e-2) } else { (0.1, 1e-3) };
        let eta = settings.optional("eta");
        let eta_min = settings.optional("etaMin").unwrap_or(eta.map_or(last, |eta| eta.min(last)));
        Ok(Self {
            eta: eta.unwrap_or(first).max(eta_min),
            eta_min,
            decay: settings.number("decay"),
            period: settings.count("period"),
            repeats: if noisy { settings.count("repeats") } else { 1 },
            k: 0,
            nu: 0.0,
            phase: Phase::Probing,
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        if let Some(request) = remeasurement(self.repeats, context) {
            self.phase = Phase::Remeasuring;
            return Ok(request);
        }
        self.phase = Phase::Probing;
        self.nu = self.probe_length(context);
        let probes = coordinate_probes(context, self.nu)?;
        Ok(Request::probes(probes).repeated(self.repeats))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        match self.phase {
            Phase::Probing => return self.descend(&context.linearize(&measured), context),
            Phase::Remeasuring => context.remeasure(measured.remove(0)),
            Phase::Stepping => {
                context.accept(measured.remove(0));
                self.k += 1;
                if self.k.is_multiple_of(self.period) {
                    self.fade();
                }
            }
        }
        self.begin(context)
    }
}

impl LbSgd {
    fn probe_length(&self, context: &Context) -> f64 {
        probe_length_for(self.eta / 2.0, self.repeats, context).min(lipschitz_radius(context) / 2.0)
    }

    fn fade(&mut self) {
        self.eta = (self.decay * self.eta).max(self.eta_min);
    }

    fn descend(&mut self, model: &LocalModel, context: &mut Context) -> Next {
        let mut gradient = barrier_gradient(model, self.eta, context)?;
        // Steps at a weight whose barrier is already at its lowest would be wasted.
        while gradient.norm() <= self.eta && self.eta > self.eta_min {
            self.fade();
            if 2.0 * self.probe_length(context) < self.nu {
                return self.begin(context);
            }
            gradient = barrier_gradient(model, self.eta, context)?;
        }
        let size = gradient.norm();
        if size <= self.eta && !context.noise.is_present() {
            return Err(barrier_verdict(model, self.eta, context));
        }
        if size == 0.0 {
            return self.begin(context);
        }
        let slope = |i: usize| {
            let measured = model.gradients.column(i).dot(&gradient).abs() / size;
            (measured + model.gradient_error(i, context)).min(context.constants.lipschitz[i])
        };
        let half_the_slack = |i: usize| {
            let slack = context.slack(&model.at, i);
            slack / (2.0 * slope(i) + (slack * context.constants.smoothness[i]).sqrt())
        };
        let lowest = size / barrier_curvature(self.eta, slope, context);
        let length = context.constraints().map(half_the_slack).fold(lowest, f64::min);
        self.phase = Phase::Stepping;
        Ok(barrier_step(model, &gradient, length, context)?.repeated(self.repeats))
    }
}
