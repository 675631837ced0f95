//! Safe sequential QCQP, with all constraints (Algorithm 1) or an active set (Algorithm 2), from
//! Wang and Fazlyab, whose equation numbers these are.

use crate::method::common::{Backtracking, KktGaps, walls};
use crate::method::{Context, Info, Method, Need, Next, Request, Setting, Settings, Shape, Stop};
use crate::problem::wording::rounded;
use crate::problem::{Error, Matrix, Sample, SparseRows, Vector, check_jacobian};
use crate::safety::{Guarantee, State};
use crate::subproblem::{BallQcqp, Balls};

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
    at: Sample,
    /// The objective's 0, then the active constraints, in ascending order.
    functions: Vec<usize>,
    /// Its row k belongs to `functions[k]`.
    gradients: SparseRows,
}

const SETTINGS: &[Setting] = &[
    Setting::positive("alpha", "α", Some(1.0), "Rate at which a limit may be approached"),
    Setting::positive("w", "w", Some(1e-3), "First and least tilt away from each limit"),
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
    summary: "Tilts the gradient away from curved limits, then backtracks to a safe, lower point.",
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
        let gradient = Vector::from_vec(rows.gradients.row(0).to_dense(context.dimension()));
        context.report_gradients(&[], &Matrix::from_columns(std::slice::from_ref(&gradient)));
        let (u, gaps) = self.direction(&rows, &gradient, context).ok_or(Stop::NoSafeStep)?;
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
        let gradients = gradients_of(&functions, at, context).filter(SparseRows::are_finite);
        Ok(gradients.map(|gradients| Rows { at: at.clone(), functions, gradients }))
    }

    /// (32), for the constraints that are active now.
    fn adapt_weights(&mut self, earlier: &Rows, now: &Rows, context: &Context) {
        let place = |i: &usize| earlier.functions.binary_search(i).ok();
        let entering: Vec<usize> =
            now.functions.iter().copied().filter(|i| place(i).is_none()).collect();
        let added =
            (!entering.is_empty()).then(|| gradients_of(&entering, &earlier.at, context)).flatten();
        let mut added = added.iter().flat_map(SparseRows::rows);

        let distance = now.at.x.metric_distance(&earlier.at.x);
        for (i, gradient) in now.functions.iter().zip(now.gradients.rows()).skip(1) {
            let before = place(i).map(|k| earlier.gradients.row(k)).or_else(|| added.next());
            let Some(before) = before else { continue };
            let weight = gradient.distance(before, now.at.x.len()) / (2.0 * distance);
            if weight.is_finite() {
                self.weights[*i] = self.weights[*i].max(weight);
            }
        }
    }

    /// (20) and (33).
    fn active_set(&self, at: &Sample) -> Vec<usize> {
        let mut rows: Vec<usize> = (1..at.f.len()).filter(|&i| at.f[i] >= -self.delta).collect();
        if rows.len() < self.top_count {
            let mut ranked: Vec<(f64, usize)> = at.constraints().iter().copied().zip(1..).collect();
            let tightest_first =
                |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
            let (_, &mut last, _) =
                ranked.select_nth_unstable_by(self.top_count - 1, tightest_first);
            rows =
                (1..at.f.len()).filter(|&i| tightest_first(&(at.f[i], i), &last).is_le()).collect();
        }
        rows
    }

    /// (21), and its multipliers as in (24).
    fn direction(
        &mut self,
        rows: &Rows,
        gradient: &Vector,
        context: &mut Context,
    ) -> Option<(Vector, KktGaps)> {
        let (active, at) = (&rows.functions[1..], &rows.at);
        let (w, c) = active.iter().map(|&i| (self.weights[i], self.alpha * at.f[i])).unzip();
        let mut balls = Balls::sparse(at.x.len(), rows.gradients.without_first(), w, c);
        context.bounds.sides(&at.x).for_each(|side| balls.push_side(side));
        let earlier =
            |i: &usize| context.notes.multipliers.as_ref().map_or(0.0, |lambda| lambda[i - 1]);
        let mut duals: Vec<f64> =
            active.iter().map(earlier).chain(self.bound_duals.drain(..)).collect();
        let u = self.solver.solve(&balls, gradient, &mut duals).ok()?;

        self.bound_duals = duals.split_off(active.len());
        let (mut lambda, mut lagrangian) =
            (Vector::zeros(at.constraints().len()), gradient.clone());
        for (k, (i, &dual)) in
            active.iter().zip(&duals).enumerate().filter(|(_, pair)| *pair.1 != 0.0)
        {
            lambda[i - 1] = dual;
            rows.gradients.row(1 + k).add_to(lagrangian.as_mut_slice(), dual);
        }
        let gaps = context.kkt_gaps(lagrangian, at, &lambda);
        context.notes.multipliers = Some(lambda);
        context.sketch(|| {
            let guides = Shape::Guides(walls(&balls, active.len()));
            vec![guides, Shape::Descent(-gradient), Shape::Direction(u.clone())]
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
fn gradients_of(functions: &[usize], at: &Sample, context: &Context) -> Option<SparseRows> {
    context.gradients_by_formulas(functions, &at.x).or_else(|| {
        let (told, mut rows) = (at.gradients.as_ref()?, SparseRows::default());
        functions.iter().for_each(|&i| rows.push_dense(told.column(i).as_slice()));
        Some(rows)
    })
}
