//! Auslender, Shefi and Teboulle's moving balls approximation: (19) of the SS-QCQP paper.

use crate::method::common::{
    Projector, coordinate_probes, lipschitz_radius, probe_length_for, slack_for_probing, walls,
};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::{Error, Sample};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};

/// So many steps in a row without a measurable gain are a stall. One may merely have shown that the
/// objective's M was too small.
const PATIENCE: usize = 3;

#[derive(Clone, Debug)]
pub struct Mba {
    eta: f64,
    probing: bool,
    fruitless_steps: usize,
    projector: Projector,
}

impl Method for Mba {
    const INFO: Info = Info {
        name: "mba",
        title: "Moving balls",
        summary: "Minimizes an upper bound on the objective within one safe ball per constraint.",
        needs: &[Need::Smoothness, Need::ExactValues],
        first_order: true,
        promise: "Every sample is safe if M is a true bound, and without derivatives L too.",
        guarantee: Guarantee::GivenConstants,
        settings: &[Setting::positive("eta", "η", Some(1e-5), "Tolerance of the KKT conditions")],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let can_probe = state.constraints().all(|i| state.constants.lipschitz[i].is_finite());
        if state.iterate.gradients.is_none() && !can_probe {
            return Err(Error::new(
                "mba needs either derivatives or \"lipschitz\", a bound on the slope of each function.",
            ));
        }
        let (eta, projector) = (settings.number("eta"), Projector::default());
        Ok(Self { eta, probing: false, fruitless_steps: 0, projector })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.probing = context.iterate.gradients.is_none();
        if let Some(model) = context.linearize_exactly() {
            return self.step(&model, context);
        }
        let nu =
            probe_length_for(self.eta / 100.0, 1, context).min(lipschitz_radius(context) / 2.0);
        Ok(Request::probes(coordinate_probes(context, nu)?))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        if std::mem::take(&mut self.probing) {
            return self.step(&context.linearize(&measured), context);
        }
        let gain = context.iterate.f[0] - measured[0].f[0];
        let fruitful = gain > context.value_error(0);
        self.fruitless_steps = if fruitful { 0 } else { self.fruitless_steps + 1 };
        if gain >= 0.0 {
            context.accept(measured.remove(0));
        }
        self.begin(context)
    }
}

impl Mba {
    fn step(&mut self, model: &LocalModel, context: &mut Context) -> Next {
        // Where M is exact a ball touches the limit, so each keeps a little of its slack.
        let row = |i: usize| {
            let exact = model.span == 0.0;
            let floor =
                if exact { 1e3 * context.value_error(i) } else { slack_for_probing(i, context) };
            let (w, c) = model.safe_ball(i, floor.max(-model.at.f[i] / 100.0), context);
            (i, w, c)
        };
        let (balls, count) =
            (model.balls(context.constraints().map(row), context), context.constraints().len());
        context.sketch(|| vec![Shape::SafeSet(walls(&balls, count)), model.descent()]);
        let step =
            self.projector.descend(model, context.objective_curvature(model), &balls, context);
        context.stop_if_optimal(model, self.eta)?;
        if self.fruitless_steps >= PATIENCE {
            return Err(Stop::NoGain);
        }
        let point = step.and_then(|step| model.certified_point(&step, context));
        let request = Request::trial(point.ok_or(Stop::NoSafeStep)?);
        Ok(request.with_derivatives(context.iterate.gradients.is_some()))
    }
}
