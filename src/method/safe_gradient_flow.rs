//! Allibhoy and Cortés's safe gradient flow in Euler steps: (3) and (4) of the SS-QCQP paper.

use crate::method::common::{Projector, plain_probes, walls};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::wording::rounded;
use crate::problem::{Error, Sample};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};

#[derive(Clone, Debug)]
pub struct SafeGradientFlow {
    alpha: f64,
    h: f64,
    epsilon: f64,
    probing: bool,
    projector: Projector,
}

impl Method for SafeGradientFlow {
    const INFO: Info = Info {
        name: "safe-gradient-flow",
        title: "Safe gradient flow",
        summary: "Follows the gradient, braking as it nears a limit.",
        needs: &[Need::ExactValues],
        first_order: true,
        promise: "None. The continuous flow is safe, but its steps slip past curved limits.",
        guarantee: Guarantee::None,
        settings: &[
            Setting::positive("alpha", "α", Some(1.0), "Rate at which a limit may be approached"),
            Setting::positive("h", "h", None, "Time step"),
            Setting::positive("epsilon", "ε", Some(1e-6), "Speed at which to stop"),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let smoothness = state.constants.smoothness[0];
        let h = if smoothness.is_finite() { smoothness.recip().min(0.1) } else { 0.1 };
        Ok(Self {
            alpha: settings.number("alpha"),
            h: settings.optional("h").unwrap_or(h),
            epsilon: settings.number("epsilon"),
            probing: false,
            projector: Projector::default(),
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.probing = context.iterate.gradients.is_none();
        match context.linearize_exactly() {
            Some(model) => self.flow(&model, context),
            None => Ok(Request::probes(plain_probes(context)?)),
        }
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        if std::mem::take(&mut self.probing) {
            return self.flow(&context.linearize(&measured), context);
        }
        context.accept(measured.remove(0));
        self.begin(context)
    }
}

impl SafeGradientFlow {
    fn flow(&mut self, model: &LocalModel, context: &mut Context) -> Next {
        let (rows, count) = (model.half_spaces(self.alpha, context), context.constraints().len());
        let u =
            self.projector.descend(model, 1.0, &rows, context).ok_or_else(Stop::no_linear_step)?;
        if u.norm() <= self.epsilon {
            if !model.seems_optimal(self.epsilon.sqrt(), context) {
                return Err(Stop::no_direction());
            }
            let finding = format!("The flow is slower than {}", rounded(self.epsilon));
            return Err(context.settle(10.0 * self.epsilon * context.stride(), &finding));
        }
        let point = &model.at.x + (self.h * &u).cap_magnitude(context.reach);
        context.sketch(|| {
            vec![Shape::Guides(walls(&rows, count)), model.descent(), Shape::Direction(u)]
        });
        Ok(Request::trial(point).with_derivatives(context.iterate.gradients.is_some()))
    }
}
