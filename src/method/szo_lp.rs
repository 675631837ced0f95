//! Safe zeroth-order optimization by linear programs: Algorithm 3 of Guo's thesis, whose line and
//! equation numbers these are.

use crate::method::common::{coordinate_probes, lipschitz_radius, probe_length_for, walls};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::positive_root;
use crate::problem::{Error, Sample, Vector};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};
use crate::subproblem::{Balls, Unsolved, minimize_in_diamond};

/// The local set of a linear constraint reaches right to its limit, where no probe would be safe.
const SHARE_OF_SAFE_STEP: f64 = 0.99;

#[derive(Clone, Debug)]
pub struct SzoLp {
    epsilon: f64,
    epsilon_min: f64,
    k_switch: usize,
    eta: f64,
    k: usize,
    /// An ε whose step gained nothing from this iterate. Line 5 must not return to it.
    failed_epsilon: f64,
    /// The length asked of the latest probes.
    nu: f64,
    /// Present while a step is being measured, absent while probing.
    contest: Option<Contest>,
}

/// The choice of (4.3) between two step lengths.
#[derive(Clone, Debug)]
struct Contest {
    model: LocalModel,
    /// The step of length γ, until it is asked for.
    short_step: Option<Vector>,
    leader: Option<Sample>,
}

impl Method for SzoLp {
    const INFO: Info = Info {
        name: "szo-lp",
        title: "SZO-LP",
        summary: "A small linear program finds a way down that also leads away from nearby limits.",
        needs: &[Need::Lipschitz, Need::Smoothness, Need::ExactValues],
        first_order: false,
        promise: "Every sample is safe if L and M are true bounds.",
        guarantee: Guarantee::GivenConstants,
        settings: &[
            Setting::positive("epsilon", "ε₀", Some(0.05), "First margin kept from the limits"),
            Setting::positive("epsilonMin", "ε_min", Some(1e-6), "Margin at which to stop"),
            Setting::integer(
                "kSwitch",
                "K_switch",
                Some(200),
                [0, u32::MAX],
                "Iteration from which only short steps are taken",
            ),
            Setting::positive("eta", "η", Some(1e-2), "Tolerance of the KKT conditions"),
        ],
    };

    fn new(settings: &Settings, _: &State) -> Result<Self, Error> {
        Ok(Self {
            epsilon: settings.number("epsilon"),
            epsilon_min: settings.number("epsilonMin"),
            k_switch: settings.count("kSwitch"),
            eta: settings.number("eta"),
            k: 0,
            failed_epsilon: f64::INFINITY,
            nu: 0.0,
            contest: None,
        })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.contest = None;
        // ν*(ε) of section 4.2.1.
        let safe = lipschitz_radius(context) / (context.dimension() as f64).sqrt();
        self.nu = safe.min(probe_length_for(self.epsilon, 1, context));
        Ok(Request::probes(coordinate_probes(context, self.nu)?))
    }

    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        match self.contest.take() {
            None => {
                let model = context.linearize(&measured);
                context.fit_multipliers(&model);
                self.adjust_epsilon(model, context)
            }
            Some(contest) => self.judge(contest, measured.remove(0), context),
        }
    }
}

impl SzoLp {
    /// Lines 2 to 8 and 15, for as long as they need no new sample.
    fn adjust_epsilon(&mut self, model: LocalModel, context: &mut Context) -> Next {
        let mut is_undecided = false;
        while self.epsilon > self.epsilon_min {
            // The allowance keeps a shift in the estimate of rounding from costing a gradient.
            if 1.01 * probe_length_for(self.epsilon, 1, context) < self.nu {
                return self.begin(context);
            }
            let (epsilon, doubled) = (self.epsilon, 2.0 * self.epsilon);
            self.k += 1;
            if doubled < self.failed_epsilon && direction(&model, doubled, context).is_ok() {
                self.epsilon = doubled;
                continue;
            }
            let found = direction(&model, epsilon, context);
            is_undecided = found == Err(Unsolved::Undecided);
            match found.map(|s| self.open_contest(&model, &s, context)) {
                Ok(Some(point)) => return Ok(Request::trial(point)),
                Ok(None) => self.give_up_epsilon(),
                // A program that was not solved gives way to the next too, which has fewer rows.
                Err(_) => self.epsilon /= 2.0,
            }
        }
        context.stop_if_optimal(&model, self.eta)?;
        if is_undecided {
            return Err(Stop::Stalled(
                "The linear program could not be solved in floating point. Try another method."
                    .into(),
            ));
        }
        Err(Stop::Stalled(
            "The margin ε is at its least, but the KKT conditions are not met.".into(),
        ))
    }

    /// Lines 9 to 12. Returns the first point to try.
    fn open_contest(
        &mut self,
        model: &LocalModel,
        s: &Vector,
        context: &mut Context,
    ) -> Option<Vector> {
        let balls = model.local_feasible_set(context);
        let constants = &context.constants;
        let gamma =
            self.epsilon / (4.0 * (constants.smoothness.max() + constants.largest_lipschitz()));
        let short_step = gamma.min(context.stride()) * s;
        let (step, short_step) = if self.k <= self.k_switch {
            (longest_step(model, &balls, s, context) * s, Some(short_step))
        } else {
            (short_step, None)
        };
        let count = context.constraints().len();
        context.sketch(|| {
            vec![Shape::SafeSet(walls(&balls, count)), model.descent(), Shape::Direction(s.clone())]
        });
        let point = model.cautious_point(&step, SHARE_OF_SAFE_STEP, context)?;
        self.contest = Some(Contest { model: model.clone(), short_step, leader: None });
        Some(point)
    }

    /// (4.3). The short step is measured only if the model leaves it a chance to win.
    fn judge(&mut self, contest: Contest, trial: Sample, context: &mut Context) -> Next {
        let Contest { model, short_step, leader } = contest;
        let leader = leader.filter(|leader| leader.f[0] <= trial.f[0]).unwrap_or(trial);
        let rival = short_step
            .filter(|step| lowest_objective(&model, step, context) < leader.f[0])
            .and_then(|step| model.cautious_point(&step, SHARE_OF_SAFE_STEP, context))
            .filter(|point| *point != leader.x);
        if let Some(point) = rival {
            self.contest = Some(Contest { model, short_step: None, leader: Some(leader) });
            return Ok(Request::trial(point));
        }
        if model.at.f[0] - leader.f[0] <= context.value_error(0) {
            self.give_up_epsilon();
            return self.adjust_epsilon(model, context);
        }
        self.failed_epsilon = f64::INFINITY;
        context.accept(leader);
        self.begin(context)
    }

    fn give_up_epsilon(&mut self) {
        self.failed_epsilon = self.epsilon;
        self.epsilon /= 2.0;
    }
}

/// LP(x, ε) of (4.4), if it descends as (4.5) asks. Bounds are known, so they need no margin.
fn direction(model: &LocalModel, epsilon: f64, context: &Context) -> Result<Vector, Unsolved> {
    let margin = 2.0 * epsilon;
    let mut rows = Balls::new(context.dimension());
    for i in context.constraints().filter(|&i| model.at.f[i] >= -margin) {
        rows.push(model.gradient(i), 0.0, margin);
    }
    for (j, sign, _) in context.bounds.sides(&model.at.x).filter(|side| side.2 >= -margin) {
        rows.push_side((j, sign, 0.0));
    }
    minimize_in_diamond(model.gradient(0), &rows).and_then(|s| {
        if model.gradients.column(0).dot(&s) <= -margin { Ok(s) } else { Err(Unsolved::Infeasible) }
    })
}

/// β of (4.2), and no farther than the objective is sure to fall.
fn longest_step(model: &LocalModel, balls: &Balls, s: &Vector, context: &Context) -> f64 {
    let square = s.norm_squared();
    let exit = |i: usize| {
        let (a, w, c) = balls.row(i);
        positive_root(w * square, s.dot(&Vector::from_column_slice(&a)), -c)
    };
    let lowest = -model.gradients.column(0).dot(s) / (context.constants.smoothness[0] * square);
    let beta = (0..context.constraints().len()).map(exit).fold(lowest, f64::min);
    // The program holds a variable still at its bound, give or take rounding.
    let beta = beta.min(context.bounds.longest_step(&model.at.x, &-context.free_part(-s)));
    if beta.is_finite() { beta } else { context.stride() }
}

/// The least that the objective can be after `step`.
fn lowest_objective(model: &LocalModel, step: &Vector, context: &Context) -> f64 {
    let length = step.norm();
    let doubt = model.gradient_error(0, context) + context.constants.smoothness[0] * length / 2.0;
    model.at.f[0] + model.gradients.column(0).dot(step) - doubt * length
}
