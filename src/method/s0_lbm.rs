//! Usmanova, Krause and Kamgarpour's safe log-barrier method, as the SZO-QQ papers run it.

use crate::method::common::{
    barrier_curvature, barrier_gradient, barrier_step, barrier_verdict, coordinate_probes,
    lipschitz_radius, probe_length_for,
};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings};
use crate::problem::{Error, Sample};
use crate::safety::Guarantee;
use crate::safety::State;

#[derive(Clone, Debug)]
pub struct S0Lbm {
    eta: f64,
    probing: bool,
}

impl Method for S0Lbm {
    const INFO: Info = Info {
        name: "s0-lbm",
        title: "s0-LBM",
        summary: "Descends a log barrier, in steps too short to use more than half of any slack.",
        needs: &[Need::Lipschitz, Need::Smoothness, Need::ExactValues],
        first_order: false,
        promise: "Every sample is safe if L and M are true bounds.",
        guarantee: Guarantee::GivenConstants,
        settings: &[Setting::positive("eta", "η", Some(1e-3), "Weight of the barrier")],
    };

    fn new(settings: &Settings, _: &State) -> Result<Self, Error> {
        Ok(Self { eta: settings.number("eta"), probing: true })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.probing = true;
        let root = (context.dimension() as f64).sqrt();
        // The barrier weighs a gradient's error by η/slack, so that error must shrink with the slack.
        let sharp =
            |i| context.slack(&context.iterate, i) / (root * context.constants.smoothness[i]);
        let nu = probe_length_for(self.eta / 2.0, 1, context).min(lipschitz_radius(context));
        let nu = context.constraints().map(sharp).fold(nu, f64::min);
        Ok(Request::probes(coordinate_probes(context, nu)?))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        if !std::mem::take(&mut self.probing) {
            context.accept(measured.remove(0));
            return self.begin(context);
        }
        let model = context.linearize(&measured);
        let gradient = barrier_gradient(&model, self.eta, context)?;
        if gradient.norm() <= self.eta {
            return Err(barrier_verdict(&model, self.eta, context));
        }
        let curvature = barrier_curvature(self.eta, |i| context.constants.lipschitz[i], context);
        let length = (lipschitz_radius(context) / 2.0).min(gradient.norm() / curvature);
        barrier_step(&model, &gradient, length, context)
    }
}
