//! Constraints on the settings alone. Each test checks every asked point with its own formula.

use fastrand::Rng;
use safestep::internal::{METHODS, solve_watched};
use safestep::{Guarantee, Model, Options, Problem, Session, Status, Values};

use crate::plants::{method, venturing, watch, watch_noisy, watch_with_derivatives};
use crate::safety::random_problem;

fn distance(x: &[f64], to: &[f64]) -> f64 {
    x.iter().zip(to).map(|(x, to)| (x - to).powi(2)).sum()
}

fn refusal(problem: &Problem) -> String {
    Session::new(problem, &Options::default()).unwrap_err().message().to_owned()
}

#[test]
fn no_method_asks_for_a_point_that_breaks_a_known_constraint() {
    for info in METHODS {
        let mut moved = 0;
        for seed in 0..24 {
            let ((problem, plant), random) = (random_problem(seed), &mut Rng::with_seed(seed));
            let start = problem.start().to_vec();
            let weights: Vec<f64> = start.iter().map(|_| f64::from(random.i8(1..4))).collect();
            let signs: Vec<f64> =
                start.iter().map(|_| if random.bool() { 1.0 } else { -1.0 }).collect();
            let written = |weights: &[f64], power: &str| {
                let terms = (0..start.len())
                    .map(|j| format!("({}) * (x{} - ({})){power}", weights[j], j + 1, start[j]));
                terms.collect::<Vec<_>>().join(" + ")
            };
            let sum = |x: &[f64], weights: &[f64], power: i32| {
                (0..x.len()).map(|j| weights[j] * (x[j] - start[j]).powi(power)).sum::<f64>()
            };
            // Every other start lies on the plane, and every third problem has an equality.
            let (room, has_equality) = (0.1 * (seed % 2) as f64, seed % 3 == 0 && start.len() > 2);
            let mut known = vec![
                format!("{} <= {room}", written(&signs, "")),
                format!("{} <= 0.3", written(&weights, "^2")),
            ];
            known.extend(has_equality.then(|| format!("{} = 0", written(&weights, ""))));
            if info.name == "safeopt" && start.len() > 3 {
                // Its grid is refused by name at this size.
                continue;
            }
            let problem = problem.with_known(known);
            if let Err(error) = Session::new(&problem, &Options::default()) {
                // The plane and the bounds may leave nothing between them.
                assert!(room == 0.0 && error.message().contains("no room to move"), "{error}");
                continue;
            }
            let run = watch_with_derivatives(
                &problem,
                &venturing(info.name).with_max_samples(40),
                &plant,
            );
            let case = format!("{}, seed {seed}: {:?}", info.name, run.report);
            for (x, _) in &run.samples {
                assert!(sum(x, &signs, 1) <= room && sum(x, &weights, 2) <= 0.3 + 1e-12, "{case}");
                assert!(!has_equality || sum(x, &weights, 1).abs() < 1e-11, "{case}");
            }
            assert!(
                run.violations() == 0 || run.report.guarantee != Guarantee::GivenConstants,
                "{case}"
            );
            moved += usize::from(run.report.objective < plant(&start).objective);
        }
        assert!(
            moved >= if info.name.starts_with("safeopt") { 2 } else { 6 },
            "{}: {moved}",
            info.name
        );
    }
}

#[test]
fn a_recipe_goes_from_a_corner_to_the_nearest_mixture() {
    // The projection of the ideal onto the simplex takes 0.05 off each share that stays.
    let (ideal, nearest) = ([0.55, 0.35, 0.25, -0.2], [0.5, 0.3, 0.2, 0.0]);
    for corner in 0..4 {
        let start: Vec<f64> = (0..4).map(|j| f64::from(j == corner)).collect();
        let problem = Problem::new(start)
            .with_bounds([0.0; 4], [1.0; 4])
            .with_known(["x1 + x2 + x3 + x4 = 1"]);
        let plant = |x: &[f64]| Values::new(distance(x, &ideal), []);
        let exact = watch(&problem, &Options::default(), plant);
        let noisy =
            watch_noisy(&problem, &Options::default().with_max_samples(150), plant, (1e-3, 1));
        assert_eq!(exact.report.status, Status::Converged, "{:?}", exact.report);
        for (run, within) in [(exact, 1e-8), (noisy, 3e-3)] {
            assert!(distance(&run.report.x, &nearest) < within, "{corner}: {:?}", run.report);
            let is_mixture = |x: &[f64]| {
                (x.iter().sum::<f64>() - 1.0).abs() < 1e-14 && x.iter().all(|share| *share >= 0.0)
            };
            assert!(run.samples.iter().all(|(x, _)| is_mixture(x)));
        }
    }
}

#[test]
fn under_noise_a_known_limit_makes_no_reading_look_like_a_glitch() {
    let plant = |x: &[f64]| Values::new(distance(x, &[3.0, 2.0]), [x[0] + 2.0 * x[1] - 6.0]);
    for rule in ["x2 <= x1 + 1", "exp(x1) * x2 <= 50"] {
        let problem = Problem::new([0.5, 0.5]).with_bounds([0.0; 2], [4.0; 2]).with_known([rule]);
        let run = watch_noisy(&problem, &Options::default().with_max_samples(20), plant, (0.01, 1));
        let repeats = run.samples.windows(2).filter(|pair| pair[0].0 == pair[1].0).count();
        assert!(repeats <= 2, "{rule}: {repeats} repeats");
    }
}

#[test]
fn a_known_limit_needs_no_constants_and_costs_the_guarantee_nothing() {
    let problem =
        Problem::new([0.6, 0.8]).with_variables(["a", "b"]).with_known(["a^2 + b^2 <= 1"]);
    let problem = problem.with_lipschitz([10.0, 1.0]).with_smoothness([2.0, 0.0]);
    let run = watch(&problem, &Options::default(), |x| {
        Values::new(distance(x, &[2.0, -2.0]), [x[0] - 0.9])
    });
    let report = &run.report;
    assert_eq!(
        (report.status, report.guarantee),
        (Status::Converged, Guarantee::GivenConstants),
        "{report:?}"
    );
    assert!(
        distance(&report.x, &[0.5f64.sqrt(), -(0.5f64.sqrt())]) < 1e-8
            && report.constraints.len() == 1
    );
}

#[test]
fn whole_numbers_use_all_of_a_known_cap() {
    let problem = Problem::new([1.0; 3]).with_bounds([1.0; 3], [12.0; 3]).with_resolution([1.0; 3]);
    let run = watch(&problem.with_known(["x1 + x2 + x3 <= 12"]), &Options::default(), |x| {
        Values::new(-x[0] * x[1] * x[2], [])
    });
    assert_eq!(run.report.x, [4.0; 3]);
}

#[test]
fn problem_text_takes_linear_equalities_with_every_method() {
    let text = "var x = 0.5 in [0, 1]; var y = 0.5 in [0, 1]; minimize x^2 + 2y^2; x + y = 1; known x <= 0.9; y >= 0.1";
    let model = Model::parse(text).unwrap();
    for info in METHODS {
        let report = solve_watched(&model, &method(info.name).with_max_samples(300), |x| {
            assert!((x[0] + x[1] - 1.0).abs() < 1e-15 && x[0] <= 0.9, "{}: {x:?}", info.name);
        });
        let (report, within) = (report.unwrap(), if info.name == "auto" { 1e-9 } else { 0.08 });
        assert!(report.objective - 2.0 / 3.0 < within, "{}: {report:?}", info.name);
    }
}

#[test]
fn what_cannot_be_honoured_is_named_before_the_first_sample() {
    let problem = Problem::new([1.0, 2.0]).with_variables(["speed", "feed"]);
    for (line, cause) in [
        ("speed + feed <= 2", "The start breaks"),
        ("speed + feed = 4", "The start breaks the known equality"),
        ("speed * feed = 2", "let y = 1/x"),
        ("speed + fed <= 4", "Did you mean \"feed\"?"),
        ("minimize speed", "This is no constraint"),
        ("speed <= time", "\"time\" is not defined"),
    ] {
        let message = refusal(&problem.clone().with_known([line]));
        assert!(message.contains(cause), "{line}: {message}");
    }
    let on_dials = problem.with_resolution([1.0, 0.4]).with_known(["speed + feed = 3"]);
    assert!(refusal(&on_dials).contains("between the steps of its dial"));
}
