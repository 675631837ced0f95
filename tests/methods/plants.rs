//! Systems to tune, and a counter of violations that does not trust the solver's.

use safestep::{Model, Options, Problem, Report, Session, Values, minimize};

pub fn convex(x: &[f64]) -> Values {
    Values::new(0.1 * x[0] * x[0] + x[1], [-x[0], x[1] - 1.0, x[0] * x[0] - x[1]]).with_derivatives(
        vec![0.2 * x[0], 1.0],
        vec![vec![-1.0, 0.0], vec![0.0, 1.0], vec![2.0 * x[0], -1.0]],
    )
}

pub fn nonconvex(x: &[f64]) -> Values {
    let mut values = convex(x);
    let (dx, dy) = (x[0] + 0.5, x[1] - 0.5);
    values.constraints[0] = 0.5 - dx * dx - dy * dy;
    values.jacobian.as_mut().unwrap()[0] = vec![-2.0 * dx, -2.0 * dy];
    values
}

/// The start and constants of the thesis for both plants above.
pub fn thesis_problem() -> Problem {
    Problem::new([0.9, 0.9]).with_lipschitz(5.0).with_smoothness(3.0)
}

pub fn example(name: &str) -> Model {
    let path = format!("{}/www/examples/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    Model::parse(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub fn method(name: &str) -> Options {
    Options::default().with_method(name)
}

/// For the random problems, on which SafeOpt's usual prior believes nothing safe.
pub fn venturing(name: &str) -> Options {
    if name.starts_with("safeopt") {
        method(name).with_setting("scale", 0.01)
    } else {
        method(name)
    }
}

/// Adds normal noise to every value, from a generator that is not the crate's.
pub fn blurred(mut values: Values, sigma: f64, random: &mut fastrand::Rng) -> Values {
    for value in values.constraints.iter_mut().chain([&mut values.objective]) {
        let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
        *value += sigma * radius * (std::f64::consts::TAU * random.f64()).sin();
    }
    values
}

pub struct Watched {
    pub report: Report,
    pub samples: Vec<(Vec<f64>, Values)>,
}

/// Runs a method on a black box: the plant's derivatives are withheld.
pub fn watch(problem: &Problem, options: &Options, plant: impl FnMut(&[f64]) -> Values) -> Watched {
    watch_through(problem, options, plant, |values| {
        Values::new(values.objective, values.constraints)
    })
}

pub fn watch_with_derivatives(
    problem: &Problem,
    options: &Options,
    plant: impl FnMut(&[f64]) -> Values,
) -> Watched {
    watch_through(problem, options, plant, |values| values)
}

/// The samples hold the truth; the method sees it blurred by `sigma`.
pub fn watch_noisy(
    problem: &Problem,
    options: &Options,
    plant: impl FnMut(&[f64]) -> Values,
    (sigma, seed): (f64, u64),
) -> Watched {
    let random = &mut fastrand::Rng::with_seed(seed);
    let problem = problem.clone().with_noise(sigma);
    watch_through(&problem, options, plant, |values| blurred(values, sigma, random))
}

/// Runs problem text as a black box.
pub fn watch_model(model: &Model, options: &Options) -> Watched {
    watch(model.problem(), options, |x| model.evaluate(x).unwrap())
}

fn watch_through(
    problem: &Problem,
    options: &Options,
    mut plant: impl FnMut(&[f64]) -> Values,
    mut instrument: impl FnMut(Values) -> Values,
) -> Watched {
    let mut samples = Vec::new();
    let report = minimize(problem, options, |x| {
        let values = plant(x);
        samples.push((x.to_vec(), values.clone()));
        instrument(values)
    });
    let report = report.unwrap();
    let is_sane = samples.iter().all(|(_, values)| values.objective.abs() < 1e100);
    assert!(
        !(is_sane && report.message.contains("cannot be shown to keep")),
        "postcondition: {report:?}"
    );
    Watched { report, samples }
}

/// The accepted points and their values, the start first.
pub fn iterates(
    problem: &Problem,
    options: &Options,
    plant: impl Fn(&[f64]) -> Values,
) -> Vec<(Vec<f64>, Values)> {
    let mut session = Session::new(problem, options).unwrap();
    let mut iterates = Vec::new();
    while let Some(x) = session.ask() {
        let values = plant(&x);
        let plain = Values::new(values.objective, values.constraints.clone());
        session.tell(values).unwrap();
        if session.report().iterations == iterates.len() {
            iterates.push((x, plain));
        }
    }
    iterates
}

pub fn is_unsafe(values: &Values) -> bool {
    values.constraints.iter().any(|&g| g > 0.0)
}

impl Watched {
    pub fn violations(&self) -> usize {
        self.samples.iter().filter(|(_, values)| is_unsafe(values)).count()
    }

    /// How many samples it took until a safe one had an objective below `level`.
    pub fn samples_to(&self, level: f64) -> usize {
        let reached = |values: &Values| !is_unsafe(values) && values.objective < level;
        self.samples.iter().position(|(_, values)| reached(values)).map_or(usize::MAX, |k| k + 1)
    }
}

/// The η of the thesis's (3.2), from exact gradients.
pub fn exact_kkt_residual(values: &Values, multipliers: &[f64]) -> f64 {
    let mut stationarity = values.gradient.clone().unwrap();
    let mut residual: f64 = 0.0;
    for (i, &lambda) in multipliers.iter().enumerate() {
        assert!(lambda >= 0.0);
        let row = &values.jacobian.as_ref().unwrap()[i];
        stationarity.iter_mut().zip(row).for_each(|(sum, slope)| *sum += lambda * slope);
        residual = residual.max((lambda * values.constraints[i]).abs());
    }
    residual.max(stationarity.iter().map(|r| r * r).sum::<f64>().sqrt())
}
