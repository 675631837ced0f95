//! Safe sequential QCQP, with all constraints (Algorithm 1) or an active set (Algorithm 2), from
//! Wang and Fazlyab, whose equation numbers these are.

use crate::method::common::{Backtracking, KktGaps, walls};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::wording::rounded;
use crate::problem::{Error, Matrix, Sample, SortByValue, Vector, check_jacobian};
use crate::safety::State;
use crate::safety::{Guarantee, LocalModel};
use crate::subproblem::{BallQcqp, sum_of};

pub type AllRows = SsQcqp<false>;
pub type ActiveRows = SsQcqp<true>;

#[derive(Clone, Debug)]
pub struct SsQcqp<const ACTIVE_SET: bool> {
    alpha: f64,
    gamma: f64,
    epsilon: f64,
    adaptive: bool,
    /// δ of (20), and the size of the set of (33).
    delta: f64,
    top_count: usize,
    /// wᵢ, indexed like the functions.
    weights: Vector,
    /// The duals of the bounds. With the multipliers, they start the next solve.
    bound_duals: Vec<f64>,
    search: Option<Backtracking>,
    /// At the latest iterate.
    rows: Option<Rows>,
    solver: BallQcqp,
}

/// The gradients that steer one iteration. The active set spares all others.
#[derive(Clone, Debug)]
struct Rows {
    /// The objective's 0, then the active constraints.
    functions: Vec<usize>,
    /// Its column k belongs to `functions[k]`.
    model: LocalModel,
}

const SETTINGS: &[Setting] = &[
    Setting::positive("alpha", "α", Some(1.0), "Rate at which a wall may be approached"),
    Setting::positive("w", "w", Some(1e-3), "First and least tilt away from each wall"),
    Setting::choice(
        "weights",
        "wᵢ",
        &["adaptive", "fixed"],
        "Whether the tilt grows with the curvature seen",
    ),
    Setting::within(
        "gamma",
        "γ",
        0.1,
        [0.0, 0.9],
        "Share of the promised gain that a step must make",
    ),
    Setting::positive("epsilon", "ε", Some(1e-5), "Length of the direction at which to stop"),
    // The rest belong to the active set.
    Setting::positive("delta", "δ", Some(0.5), "Slack within which a constraint is included"),
    Setting::within(
        "top",
        "q",
        5.0,
        [0.0, 100.0],
        "Percentage of tightest constraints always included",
    ),
];

const ALL_ROWS: Info = Info {
    name: "ss-qcqp",
    title: "SS-QCQP",
    summary: "Tilts the gradient away from curved walls, then backtracks to a safe, lower point.",
    needs: &[Need::Derivatives, Need::ExactValues],
    first_order: true,
    promise: "Every iterate is safe and lower than the last. Line-search trials may be unsafe.",
    guarantee: Guarantee::IteratesOnly,
    settings: SETTINGS.split_at(SETTINGS.len() - 2).0,
};

const ACTIVE_ROWS: Info = Info {
    name: "ss-qcqp-as",
    title: "SS-QCQP-AS",
    summary: "SS-QCQP that steers by the tightest constraints only, for problems with thousands.",
    settings: SETTINGS,
    ..ALL_ROWS
};

impl<const ACTIVE_SET: bool> Method for SsQcqp<ACTIVE_SET> {
    const INFO: Info = if ACTIVE_SET { ACTIVE_ROWS } else { ALL_ROWS };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let top_share = settings.optional("top").unwrap_or(0.0) / 100.0;
        let method = Self {
            alpha: settings.number("alpha"),
            gamma: settings.number("gamma"),
            epsilon: settings.number("epsilon"),
            adaptive: settings.is("weights", "adaptive"),
            delta: settings.optional("delta").unwrap_or(f64::INFINITY),
            top_count: (top_share * state.constraints().len() as f64).ceil() as usize,
            weights: Vector::from_element(state.iterate.f.len(), settings.number("w")),
            bound_duals: Vec::new(),
            search: None,
            rows: None,
            solver: BallQcqp::default(),
        };
        check_jacobian(state.dimension(), method.active_set(&state.iterate).len())?;
        Ok(method)
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        let rows = self.linearize(&context.iterate, context)?;
        let fault = || Stop::Stalled("A derivative is not a finite number at this point.".into());
        self.iterate(rows.ok_or_else(fault)?, context)
    }

    /// (16).
    fn advance(&mut self, mut measured: Vec<Sample>, context: &mut Context) -> Next {
        let (trial, search) = (measured.remove(0), self.search.take().ok_or(Stop::NoGain)?);
        if !trial.violates()
            && search.is_met(context.iterate.f[0] - trial.f[0], self.gamma)
            && let Some(rows) = self.linearize(&trial, context)?
        {
            context.accept(trial);
            return self.iterate(rows, context);
        }
        let search = search.halved(context.value_error(0)).ok_or(Stop::NoGain)?;
        Ok(self.try_step(search, context))
    }
}

impl<const ACTIVE_SET: bool> SsQcqp<ACTIVE_SET> {
    fn iterate(&mut self, rows: Rows, context: &mut Context) -> Next {
        if let Some(earlier) = self.rows.take().filter(|_| self.adaptive) {
            self.adapt_weights(&earlier, &rows, context);
        }
        let gradient = rows.model.gradients.columns(0, 1).into_owned();
        context.report_gradients(&[], &gradient);
        let (u, gaps) = self.direction(&rows, context).ok_or(Stop::NoSafeStep)?;
        let residual = gaps.stationarity.max(gaps.complementarity);
        context.notes.kkt_residual = Some((context.iterate.id, residual));
        self.rows = Some(rows);
        if u.norm() <= self.epsilon {
            return Err(self.verdict(&gaps, gradient.norm(), context));
        }
        let (slope, longest) = (gradient.dot(&u), context.reach / u.norm());
        Ok(self.try_step(Backtracking::new(u, slope, longest), context))
    }

    /// Any trial may become the iterate, so asking a black box for derivatives now saves a sample.
    fn try_step(&mut self, search: Backtracking, context: &Context) -> Request {
        let point = &context.iterate.x + search.step();
        self.search = Some(search);
        Request::trial(point).with_derivatives(context.formulas.is_none())
    }

    /// None where a derivative is missing.
    fn linearize(&self, at: &Sample, context: &Context) -> Result<Option<Rows>, Stop> {
        let functions = [vec![0], self.active_set(at)].concat();
        check_jacobian(at.x.len(), functions.len() - 1)
            .map_err(|error| Stop::Stalled(error.message().into()))?;
        let Some(gradients) = gradients_of(&functions, at, context) else { return Ok(None) };
        let (at, gradients) = (at.clone(), gradients.into());
        let scatter = Vector::zeros(functions.len());
        let model = LocalModel { at, gradients, span: 0.0, scatter };
        Ok(model.gradients.are_finite().then_some(Rows { functions, model }))
    }

    /// (32), for the constraints that are active now.
    fn adapt_weights(&mut self, earlier: &Rows, now: &Rows, context: &Context) {
        let (from, to) = (&earlier.model.at, &now.model.at);
        let mut before = vec![None; self.weights.len()];
        for (k, &i) in earlier.functions.iter().enumerate() {
            before[i] = Some(earlier.model.gradient(k));
        }
        let entering: Vec<usize> =
            now.functions.iter().copied().filter(|&i| before[i].is_none()).collect();
        let added =
            (!entering.is_empty()).then(|| gradients_of(&entering, from, context)).flatten();
        let columns = added.iter().flat_map(|added| added.as_slice().chunks_exact(from.x.len()));
        entering.iter().zip(columns).for_each(|(&i, gradient)| before[i] = Some(gradient));

        let distance = to.x.metric_distance(&from.x);
        for (k, &i) in now.functions.iter().enumerate().filter(|_| distance > 0.0) {
            let Some(before) = before[i] else { continue };
            let change = sum_of(now.model.gradient(k), before, |a, b| (a - b) * (a - b));
            let weight = change.sqrt() / (2.0 * distance);
            if weight.is_finite() {
                self.weights[i] = self.weights[i].max(weight);
            }
        }
    }

    /// (20) and (33).
    fn active_set(&self, at: &Sample) -> Vec<usize> {
        let mut rows: Vec<usize> = (1..at.f.len()).collect();
        rows.sort_by_value(|&i| -at.f[i]);
        rows.truncate(rows.partition_point(|&i| at.f[i] >= -self.delta).max(self.top_count));
        rows
    }

    /// (21), and its multipliers as in (24).
    fn direction(&mut self, rows: &Rows, context: &mut Context) -> Option<(Vector, KktGaps)> {
        let (active, model) = (&rows.functions[1..], &rows.model);
        let row = |(k, &i): (usize, &usize)| (k, self.weights[i], self.alpha * model.at.f[i]);
        let balls = model.balls((1..).zip(active).map(row), context);
        let earlier =
            |i: &usize| context.notes.multipliers.as_ref().map_or(0.0, |lambda| lambda[i - 1]);
        let mut duals: Vec<f64> =
            active.iter().map(earlier).chain(self.bound_duals.drain(..)).collect();
        let u = self.solver.solve(&balls, &model.gradients.column(0).into(), &mut duals).ok()?;

        self.bound_duals = duals.split_off(active.len());
        let mut lambda = Vector::zeros(model.at.constraints().len());
        active.iter().zip(&duals).for_each(|(i, dual)| lambda[i - 1] = *dual);
        let gaps = context.kkt_gaps(model.lagrangian_gradient(&duals.into()), &model.at, &lambda);
        context.notes.multipliers = Some(lambda);
        context.sketch(|| {
            let guides = Shape::Guides(walls(&balls, active.len()));
            vec![guides, model.descent(), Shape::Direction(u.clone())]
        });
        Some((u, gaps))
    }

    /// A short u means a KKT point only under the paper's assumptions. Huge weights or walls that
    /// leave no way in also make it short, and then the residual shows it.
    fn verdict(&self, gaps: &KktGaps, slope: f64, context: &Context) -> Stop {
        if !gaps.are_within(self.epsilon.sqrt(), slope) {
            return Stop::no_direction();
        }
        let finding = format!("The direction is shorter than {}", rounded(self.epsilon));
        context.settle(self.epsilon, &finding)
    }
}

/// From the formulas, or from what a black box told with the sample.
fn gradients_of(functions: &[usize], at: &Sample, context: &Context) -> Option<Matrix> {
    match context.gradients_by_formulas(functions, &at.x) {
        Some(gradients) => Some(gradients),
        None => Some(at.gradients.as_ref()?.select_columns(functions)),
    }
}
