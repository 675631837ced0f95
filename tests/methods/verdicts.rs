//! `converged` is claimed only at a local optimum, however the problem is scaled.

use fastrand::Rng;
use safestep::internal::solve_watched;
use safestep::{Guarantee, Model, Options, Problem, Report, Status, Values, solve};

use crate::plants::{is_unsafe, method, watch, watch_with_derivatives};

/// A convex problem built around its KKT point: offset + Σ cⱼ (aⱼ·d)²/2 - Σ λᵢ nᵢ·d, where
/// d = x - optimum, subject to nᵢ·d + bᵢ|d|²/2 <= slackᵢ.
struct Built {
    optimum: Vec<f64>,
    start: Vec<f64>,
    offset: f64,
    axes: Vec<(f64, Vec<f64>)>,
    limits: Vec<Limit>,
}

struct Limit {
    normal: Vec<f64>,
    bend: f64,
    slack: f64,
    multiplier: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn decades(random: &mut Rng, low: f64, high: f64) -> f64 {
    10f64.powf(low + (high - low) * random.f64())
}

impl Built {
    fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let size = random.usize(1..=4);
        let signed = |random: &mut Rng, low, high| {
            decades(random, low, high) * if random.bool() { 1.0 } else { -1.0 }
        };
        let (mut optimum, mut start) = (Vec::new(), Vec::new());
        for _ in 0..size {
            let from = match random.u8(..4) {
                0 => signed(random, -9.0, -3.0),
                1 => signed(random, 2.0, 6.0),
                _ => signed(random, -1.0, 1.0),
            };
            let near = if random.bool() { from } else { 0.0 };
            start.push(from);
            optimum.push(near + signed(random, -0.3, 0.7));
        }
        let away: Vec<f64> = start.iter().zip(&optimum).map(|(x, best)| x - best).collect();
        let (is_stiff, is_coupled) = (random.bool(), random.u8(..3) == 0);
        let axes = (0..size).map(|j| {
            let curvature =
                if is_stiff { [1.0, 1e8, 1e4][j % 3] } else { decades(random, 0.0, 2.0) };
            let entry =
                |k| if k == j { 1.0 } else { f64::from(is_coupled && k < j) * random.f64() };
            (curvature, (0..size).map(entry).collect())
        });
        let axes = axes.collect();
        let limits = (0..random.usize(1..=3)).map(|i| {
            let mut normal: Vec<f64> = (0..size).map(|_| signed(random, -0.5, 0.0)).collect();
            if dot(&normal, &away) > 0.0 {
                normal.iter_mut().for_each(|entry| *entry = -*entry);
            }
            // At most so much that the start keeps half of its slack.
            let most = -dot(&normal, &away) / dot(&away, &away);
            let is_active = i < size && random.bool();
            Limit {
                bend: f64::from(random.bool()) * most * random.f64(),
                slack: if is_active { 0.0 } else { decades(random, -0.5, 1.0) },
                multiplier: if is_active { decades(random, -0.5, 1.0) } else { 0.0 },
                normal,
            }
        });
        let limits = limits.collect();
        Self { optimum, start, offset: [0.0, 1.0, 1e3, 1e6, 1e9][random.usize(..5)], axes, limits }
    }

    /// The objective above its least value, and the constraints.
    fn truth(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let d: Vec<f64> = x.iter().zip(&self.optimum).map(|(x, best)| x - best).collect();
        let bowl: f64 = self.axes.iter().map(|(c, axis)| c * dot(axis, &d).powi(2) / 2.0).sum();
        let push: f64 = self.limits.iter().map(|l| l.multiplier * dot(&l.normal, &d)).sum();
        let limit = |l: &Limit| dot(&l.normal, &d) + l.bend * dot(&d, &d) / 2.0 - l.slack;
        (bowl - push, self.limits.iter().map(limit).collect())
    }

    fn text(&self) -> String {
        let d = |j: usize| format!("(x{j} - ({:e}))", self.optimum[j]);
        let sum = |terms: Vec<String>| format!("({})", terms.join(" + "));
        let along =
            |a: &[f64]| sum((0..a.len()).map(|j| format!("({:e})*{}", a[j], d(j))).collect());
        let square = sum((0..self.start.len()).map(|j| format!("{}^2", d(j))).collect());
        let bowl = self.axes.iter().map(|(c, axis)| format!("{:e}*{}^2", c / 2.0, along(axis)));
        let push =
            self.limits.iter().map(|l| format!("({:e})*{}", -l.multiplier, along(&l.normal)));
        let mut lines: Vec<String> =
            (0..).zip(&self.start).map(|(j, x)| format!("var x{j} = {x:e}")).collect();
        lines.push(format!("minimize {:e} + {}", self.offset, sum(bowl.chain(push).collect())));
        for l in &self.limits {
            lines.push(format!(
                "{} + {:e}*{square} <= {:e}",
                along(&l.normal),
                l.bend / 2.0,
                l.slack
            ));
        }
        lines.join("\n")
    }

    /// As text, with true constants, or with none. Also the number of unsafe samples.
    fn run(&self, mode: u64) -> (Report, usize) {
        let options = Options::default();
        if mode == 0 {
            let (model, mut violations) = (Model::parse(&self.text()).unwrap(), 0);
            let watch =
                |x: &[f64]| violations += usize::from(is_unsafe(&model.evaluate(x).unwrap()));
            return (solve_watched(&model, &options, watch).unwrap(), violations);
        }
        let mut problem = Problem::new(self.start.clone());
        if mode == 1 {
            // Within the safe set |d| <= 2|n|/b, so the slope is at most 3|n|.
            let each = |of: fn(&Limit) -> f64| {
                safestep::PerFunction::Each(
                    [None].into_iter().chain(self.limits.iter().map(|l| Some(of(l)))).collect(),
                )
            };
            let slope = |l: &Limit| 3.0 * (dot(&l.normal, &l.normal) + l.bend * l.slack).sqrt();
            problem = problem.with_lipschitz(each(slope)).with_smoothness(each(|l| l.bend));
        }
        let run = watch(&problem, &options, |x| {
            let (excess, constraints) = self.truth(x);
            Values::new(self.offset + excess, constraints)
        });
        let violations = run.violations();
        (run.report, violations)
    }
}

#[test]
fn badly_scaled_problems_are_solved_and_never_falsely_converged() {
    const RUNS: u64 = 900;
    let (mut solved, mut converged, mut faults) = (0, 0, Vec::new());
    for seed in 0..RUNS {
        let (built, mode) = (Built::random(seed / 3), seed % 3);
        let (report, violations) = built.run(mode);
        let excess = built.truth(&report.x).0;
        // Every curvature is at least about 1, so this also holds each variable near its optimum.
        let is_solved = excess <= 1e-3;
        let is_proved = report.guarantee >= Guarantee::GivenConstants;
        let case =
            format!("seed {seed}: {excess:e} left after {}: {}", report.samples, report.message);
        if report.status == Status::Converged && !is_solved
            || mode < 2 && (violations > 0 || !is_proved)
        {
            faults.push(case);
        } else if !is_solved {
            println!("{case}");
        }
        solved += u64::from(is_solved);
        converged += u64::from(report.status == Status::Converged);
    }
    println!("of {RUNS}, {solved} solved and {converged} converged");
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(100 * solved >= 95 * RUNS && 100 * converged >= 90 * RUNS);
}

fn typed(text: &str) -> Report {
    solve(&Model::parse(text).unwrap(), &Options::default()).unwrap()
}

#[test]
fn finds_the_way_down_from_saddles_valleys_and_singular_starts() {
    for (text, best) in [
        ("var x = -20; var y = 20; minimize 100*(y - x^2)^2 + (1 - x)^2", 0.0),
        ("var x = 30; var y = -5; minimize 100*(y - x^2)^2 + (1 - x)^2; x + y <= 1e5", 0.0),
        ("var x = 0; var y = 0; maximize x*y; x^2 + y^2 <= 2", 1.0),
        ("var x = 0; var y = 0; minimize x^2 - y^2; x^2 + y^2 <= 4", -4.0),
        ("var x = 0; var y = 0; minimize x^2 + y^2 + 3x*y; x^2 + y^2 <= 2", -1.0),
        ("var x = 0.5; var y = 0; maximize x^2 + 2y^2; x^2 + y^2 <= 1", 2.0),
        ("var x = 0 in [0, 9]; var y = 0 in [0, 9]; maximize x*y; x + y <= 6", 9.0),
        ("var x[1..3] = 0 in [0, 9]; maximize x[1]*x[2]*x[3]; x[1] + x[2] + x[3] <= 6", 8.0),
        ("var x = 0; minimize x^3; x >= -2", -8.0),
        ("var x = 0; minimize 7 - x^4; x^2 <= 4", -9.0),
        ("var x = 0 in [-4, 4]; minimize cos(x)", -1.0),
        ("var x = 3; var y = 1; minimize (x - 1)^4 + y^2", 0.0),
        ("var x = 1; var y = 1; var z = 1; maximize x + y; x + y <= 3", 3.0),
        ("var x = 0 in [0, 4]; minimize (x - 1)^2; x^1.5 <= 4", 0.0),
        ("var x = 0 in [0, 9]; var y = 0 in [0, 9]; maximize x + y; x^1.5 + y^1.5 <= 2", 2.0),
        ("var x = 1e-9; var y = 0; minimize (x - 1)^2 + (y - 2)^2; x >= 0", 0.0),
        ("var x = 1e7 in [9999999, 10000001]; maximize x - 1e7; (x - 1e7)^4 <= 0.0625", 0.5),
    ] {
        let model = Model::parse(text).unwrap();
        let plant = |x: &[f64]| model.differentiate(x).unwrap();
        let mut reports =
            vec![typed(text), watch(model.problem(), &Options::default(), plant).report];
        reports.push(watch_with_derivatives(model.problem(), &Options::default(), plant).report);
        for (k, report) in reports.iter().enumerate() {
            let is_solved = (report.objective - best).abs() < 1e-4;
            assert!(is_solved && report.status == Status::Converged, "{k}, {text}: {report:?}");
        }
        assert_eq!((reports[0].guarantee, reports[0].unsafe_samples), (Guarantee::Certified, 0));
    }
}

#[test]
fn an_unbounded_objective_is_called_that() {
    for text in [
        "var x = 1; maximize log(x); x >= 0.5",
        "var x = 1; maximize sqrt(x); x >= 0.5",
        "var x = 1; var y = 1; maximize x + y; x - y <= 1",
        "var x = 0; var y = 0; minimize y^2 - x; y <= 1",
        "var x = 0; var y = 1; minimize -x; x^2 <= y",
        "var x = 0; maximize exp(x)",
        "var x = 0; var y = 0; minimize x*y",
    ] {
        let report = typed(text);
        assert!(
            report.status != Status::Converged && report.message.contains("unbounded"),
            "{text}: {report:?}"
        );
    }
}

#[test]
fn a_difference_too_small_to_see_is_no_slope_of_zero() {
    let bowl = |x: &[f64]| (x[0] - 1.0).powi(2) + (x[1] - 2.0).powi(2);
    for name in ["auto", "sqp", "dfo-tr", "safe-gradient-flow", "szo-qq", "mba"] {
        for (offset, slack) in [(1e3, 1e-12), (1e12, 1.0), (1e16, 1.0)] {
            let problem = Problem::new([0.0; 2]).with_lipschitz(100.0).with_smoothness(10.0);
            let run =
                watch(&problem, &method(name), |x| Values::new(offset + bowl(x), [-x[0] - slack]));
            let is_true = run.report.status != Status::Converged || bowl(&run.report.x) < 1e-2;
            assert!(is_true, "{name}, {offset}: {:?}", run.report);
        }
    }
}

#[test]
fn no_change_of_units_defeats_true_constants() {
    for name in ["auto", "szo-qq", "szo-lp", "e-sls", "mba", "lb-sgd"] {
        for level in [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9] {
            for factor in [0.3, 1.8, 4.184e-3, 1.0] {
                let problem = Problem::new([0.3, -0.3]).with_lipschitz([20.0, 10.0 * factor]);
                let problem = problem.with_smoothness([2.0, 4.0 * factor]);
                let run = watch(&problem, &method(name).with_max_samples(400), |x| {
                    let load = level + x[0] * x[0] + x[1] * x[1];
                    Values::new(
                        (x[0] - 2.0).powi(2) + (x[1] - 1.0).powi(2),
                        [factor * (load - (level + 1.7))],
                    )
                });
                let case = format!("{name}, {level}, {factor}: {:?}", run.report);
                assert!(
                    run.samples.iter().all(|(x, _)| x[0] * x[0] + x[1] * x[1] <= 1.7),
                    "{case}"
                );
                assert_eq!(run.report.guarantee, Guarantee::GivenConstants, "{case}");
                let within = if name == "auto" { 1e-2 } else { 0.2 };
                assert!(
                    run.report.objective < (5f64.sqrt() - 1.7f64.sqrt()).powi(2) + within,
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn messages_speak_in_the_sense_of_the_objective() {
    assert!(typed("var x = 0; maximize 4x - x^2; x <= 1").message.contains("raises the objective"));
    let problem = Problem::new([0.0]).with_maximize(true);
    let report = watch(&problem, &Options::default(), |x| {
        Values::new(4.0 * x[0] - x[0] * x[0], [x[0] - 1.0])
    })
    .report;
    assert!(
        (report.objective - 3.0).abs() < 1e-5 && report.message.contains("raises"),
        "{report:?}"
    );
    let problem = Problem::new([0.0]);
    let on_limit =
        watch(&problem, &Options::default(), |x| Values::new(x[0], [x[0] - 5.0, -x[0]])).report;
    assert!(
        on_limit.message.contains("constraints[1] is so close to its limit"),
        "{}",
        on_limit.message
    );
}
