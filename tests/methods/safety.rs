//! On random smooth problems with true constants, no asked point is ever infeasible.

use fastrand::Rng;
use safestep::internal::METHODS;
use safestep::{Guarantee, Options, PerFunction, Problem, Status, Values};

use crate::plants::{exact_kkt_residual, method, watch, watch_noisy, watch_with_derivatives};

/// `unit * (offset + slope·y + bowl |y|²/2 + ripple sin(wave·y))`, where y = x - centre.
struct Function {
    unit: f64,
    offset: f64,
    slope: Vec<f64>,
    bowl: f64,
    ripple: f64,
    wave: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn signed(random: &mut Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

impl Function {
    fn random(random: &mut Rng, dimension: usize) -> Self {
        let curved = f64::from(random.u8(..4) > 0);
        Self {
            unit: if random.bool() { 1.0 } else { 10f64.powf(4.0 * signed(random)) },
            offset: -(10f64.powf(if random.u8(..8) == 0 { -9.0 } else { -2.0 } * random.f64())),
            slope: (0..dimension).map(|_| signed(random)).collect(),
            bowl: curved * signed(random),
            ripple: curved * f64::from(random.bool()) * 0.3 * random.f64(),
            wave: (0..dimension).map(|_| 3.0 * signed(random)).collect(),
        }
    }

    fn value(&self, y: &[f64]) -> f64 {
        let curve = self.bowl * dot(y, y) / 2.0 + self.ripple * dot(&self.wave, y).sin();
        self.unit * (self.offset + dot(&self.slope, y) + curve)
    }

    fn gradient(&self, y: &[f64]) -> Vec<f64> {
        let ripple = self.ripple * dot(&self.wave, y).cos();
        let entry = |j: usize| self.slope[j] + self.bowl * y[j] + ripple * self.wave[j];
        (0..y.len()).map(|j| self.unit * entry(j)).collect()
    }

    /// True within `radius` of the centre, and for a linear function without any reserve.
    fn lipschitz(&self, radius: f64) -> f64 {
        let ripple = self.ripple * dot(&self.wave, &self.wave).sqrt();
        self.unit * (dot(&self.slope, &self.slope).sqrt() + self.bowl.abs() * radius + ripple)
    }

    fn smoothness(&self) -> f64 {
        self.unit * (self.bowl.abs() + self.ripple * dot(&self.wave, &self.wave))
    }
}

/// A problem in a box that reaches at most 2 from its start, and its exact values and gradients.
pub fn random_problem(seed: u64) -> (Problem, impl Fn(&[f64]) -> Values) {
    let random = &mut Rng::with_seed(seed);
    let dimension = random.usize(1..=6);
    let functions: Vec<_> =
        (0..random.usize(1..=8)).map(|_| Function::random(random, dimension)).collect();
    let far = if random.u8(..4) == 0 { 1e3 } else { 1.0 };
    let centre: Vec<f64> = (0..dimension).map(|_| far * signed(random)).collect();
    let mut side = |sign: f64| -> Vec<f64> {
        centre.iter().map(|c| c + sign * [0.0, 0.5, 2.0, 2.0, 2.0][random.usize(..5)]).collect()
    };
    let radius = 2.0 * (dimension as f64).sqrt();
    let problem = Problem::new(centre.clone())
        .with_bounds(side(-1.0), side(1.0))
        .with_lipschitz(functions.iter().map(|f| f.lipschitz(radius)).collect::<Vec<_>>())
        .with_smoothness(functions.iter().map(Function::smoothness).collect::<Vec<_>>());
    let plant = move |x: &[f64]| {
        let y: Vec<f64> = x.iter().zip(&centre).map(|(x, c)| x - c).collect();
        let (objective, constraints) = functions.split_first().unwrap();
        let values: Vec<f64> = constraints.iter().map(|g| g.value(&y)).collect();
        let jacobian = constraints.iter().map(|g| g.gradient(&y)).collect();
        Values::new(objective.value(&y), values).with_derivatives(objective.gradient(&y), jacobian)
    };
    (problem, plant)
}

#[test]
fn no_method_that_promises_safety_asks_for_an_infeasible_point() {
    for info in METHODS.iter().filter(|info| info.guarantee >= Guarantee::Probable) {
        let options = method(info.name).with_max_samples(1500);
        let mut improved = 0;
        for seed in 0..400 {
            let (problem, plant) = random_problem(seed);
            let run = if info.first_order && seed % 2 == 0 {
                watch_with_derivatives(&problem, &options, &plant)
            } else {
                watch(&problem, &options, &plant)
            };
            let case = format!("{}, seed {seed}: {}", info.name, run.report.message);
            assert_eq!(run.violations(), 0, "{case}");
            assert!(run.report.warnings.is_empty(), "true constants were refuted: {case}");
            assert!(run.report.guarantee >= Guarantee::Probable, "{case}");
            for (x, _) in &run.samples {
                let inside = |j: usize| (problem.lower()[j]..=problem.upper()[j]).contains(&x[j]);
                assert!((0..x.len()).all(inside), "{case}");
            }
            improved += usize::from(run.report.objective < run.samples[0].1.objective);
        }
        // A floor from measured runs.
        assert!(
            improved > 340,
            "{} is safe by standing still: it moved {improved} times",
            info.name
        );
    }
}

#[test]
fn under_noise_no_more_runs_are_unsafe_than_the_risk_allows() {
    for name in ["n-sls", "lb-sgd"] {
        let options = method(name).with_max_samples(600).with_risk(0.01);
        let (mut unsafe_runs, mut doubted_runs, mut improved) = (0, 0, 0);
        for seed in 0..300 {
            let (problem, plant) = random_problem(seed);
            let sigma = [1e-8, 1e-5, 1e-3][seed as usize % 3];
            let run = watch_noisy(&problem, &options, &plant, (sigma, seed));
            unsafe_runs += usize::from(run.violations() > 0);
            doubted_runs += usize::from(run.report.guarantee != Guarantee::Probable);
            improved += usize::from(plant(&run.report.x).objective < run.samples[0].1.objective);
        }
        println!("{name}: {unsafe_runs} unsafe, {doubted_runs} doubted, {improved} improved");
        assert!(unsafe_runs <= 3 && doubted_runs <= 3 && improved > 150, "{name}");
    }
}

#[test]
fn a_reported_kkt_residual_is_never_below_the_true_one() {
    for (name, tolerance, least) in [
        ("szo-qq", 1e-2, 250),
        ("szo-lp", 1e-2, 250),
        ("e-sls", 1e-4, 250),
        ("auto", 1e-3, 350),
        ("mba", 1e-5, 150),
        ("lb-sgd", 1e-2, 100),
    ] {
        let converged = count_true_kkt_pairs(
            &method(name).with_max_samples(if name == "szo-qq" { 7000 } else { 600 }),
            tolerance,
            name == "auto",
            true,
        );
        println!("{name}: {converged} converged");
        assert!(converged > least, "{name}: {converged}");
    }
    assert!(count_true_kkt_pairs(&method("auto").with_max_samples(600), 1e-3, true, false) > 350);
}

fn count_true_kkt_pairs(
    options: &Options,
    tolerance: f64,
    is_relative: bool,
    has_constants: bool,
) -> usize {
    let mut converged = 0;
    for seed in 0..400 {
        let (problem, plant) = random_problem(seed);
        let unknown = || PerFunction::Unknown;
        let problem = if has_constants {
            problem
        } else {
            problem.with_lipschitz(unknown()).with_smoothness(unknown())
        };
        let report = watch(&problem, options, &plant).report;
        let (Some(multipliers), Some(claimed)) = (&report.multipliers, report.kkt_residual) else {
            continue;
        };
        let mut values = plant(&report.x);
        // Each bound takes the multiplier that leaves the least, and is charged for its slack.
        let mut of_bounds: f64 = 0.0;
        for (j, x) in report.x.iter().enumerate() {
            let rows = multipliers.iter().zip(values.jacobian.as_ref().unwrap());
            let slope =
                values.gradient.as_ref().unwrap()[j] + rows.map(|(l, row)| l * row[j]).sum::<f64>();
            let slack = if slope > 0.0 { x - problem.lower()[j] } else { problem.upper()[j] - x };
            if slack < 1.0 {
                values.gradient.as_mut().unwrap()[j] -= slope;
                of_bounds = of_bounds.max(slope.abs() * slack);
            }
        }
        let truth = exact_kkt_residual(&values, multipliers).max(of_bounds);
        assert!(truth <= claimed * (1.0 + 1e-9), "seed {seed}: {truth} against {claimed}");
        // auto's test is relative, and the others' absolute.
        let at_start = plant(problem.start()).gradient.unwrap().iter().map(|d| d.abs()).sum();
        let (residual, unit) = if is_relative { (truth, at_start) } else { (claimed, 1.0) };
        assert!(
            report.status != Status::Converged || residual <= tolerance * unit,
            "seed {seed}: {report:?}"
        );
        converged += usize::from(report.status == Status::Converged);
    }
    converged
}
