//! Textbook sequential quadratic programming on forward differences: damped BFGS, and a line search
//! on the ℓ₁ penalty.

use crate::method::common::{Backtracking, Penalty, QuasiNewton, plain_probes, walls};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::wording::rounded;
use crate::problem::{Error, Sample};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};

const ARMIJO_SHARE: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct Sqp {
    epsilon: f64,
    hessian: QuasiNewton,
    penalty: Penalty,
    /// Present during a line search, absent while probing.
    search: Option<Backtracking>,
}

impl Method for Sqp {
    const INFO: Info = Info {
        name: "sqp",
        title: "SQP",
        summary: "Jumps to the optimum of a quadratic model with straight limits. Fast, not safe.",
        needs: &[Need::ExactValues],
        first_order: false,
        promise: "None. Any sample may violate a constraint.",
        guarantee: Guarantee::None,
        settings: &[Setting::positive("epsilon", "ε", Some(1e-6), "Step length at which to stop")],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        Ok(Self {
            epsilon: settings.number("epsilon"),
            hessian: QuasiNewton::new(state.dimension(), 1.0),
            penalty: Penalty::new(1.0, state.iterate.f.len()),
            search: None,
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.search = None;
        Ok(Request::probes(plain_probes(context)?))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        let search = match self.search.take() {
            None => {
                let earlier = context.replace_model(None);
                let model = context.linearize(&measured);
                self.aim(earlier, &model, context)?
            }
            Some(search) => {
                let gain = self.penalty.of(&context.iterate.f) - self.penalty.of(&measured[0].f);
                if search.is_met(gain, ARMIJO_SHARE) {
                    context.accept(measured.remove(0));
                    return self.begin(context);
                }
                search.halved(context.value_error(0)).ok_or(Stop::NoGain)?
            }
        };
        Ok(Request::trial(&context.iterate.x + self.search.insert(search).step()))
    }
}

impl Sqp {
    fn aim(
        &mut self,
        earlier: Option<LocalModel>,
        model: &LocalModel,
        context: &mut Context,
    ) -> Result<Backtracking, Stop> {
        if let (Some(earlier), Some(lambda)) = (earlier, &context.notes.multipliers) {
            let (s, y) = model.secant_from(&earlier, lambda);
            self.hessian.update(&s, &y);
        }
        self.penalty.aim_inside(model, self.epsilon / 1e3);
        let step = self.penalty.step(model, &self.hessian.metric(), &context.bounds);
        let step = step.ok_or_else(Stop::no_linear_step)?;
        self.penalty.rho =
            step.multipliers.iter().fold(self.penalty.rho, |rho, l| rho.max(1.5 * l));
        context.notes.multipliers = Some(step.multipliers.clone());

        let is_short = step.p.norm() <= self.epsilon && !model.at.violates();
        if is_short && model.seems_optimal(self.epsilon.sqrt(), context) {
            let finding = format!("The step is shorter than {}", rounded(self.epsilon));
            return Err(context.settle(10.0 * self.epsilon * context.stride(), &finding));
        }
        let (rows, count) = (model.half_spaces(1.0, context), context.constraints().len());
        context.sketch(|| {
            vec![
                Shape::Guides(walls(&rows, count)),
                model.descent(),
                Shape::Direction(step.p.clone()),
            ]
        });
        Ok(self.penalty.search(model, &step, context.reach))
    }
}
