//! Awkward problems that each method must take in its stride.

use fastrand::Rng;
use safestep::internal::METHODS;
use safestep::{Guarantee, Options, Problem, SettingValue, Status, Values, minimize};

use crate::plants::{convex, method, thesis_problem, watch_with_derivatives};

/// Every method, on a budget that keeps the Gaussian processes quick.
fn all(budget: usize) -> impl Iterator<Item = (&'static str, Options)> {
    METHODS.iter().map(move |info| {
        let budget = if info.name.starts_with("safeopt") { budget.min(20) } else { budget };
        (info.name, method(info.name).with_max_samples(budget))
    })
}

fn bowl(x: &[f64]) -> Values {
    let objective = (x[0] - 0.3).powi(2) + (x[1] + 0.4).powi(2);
    Values::new(objective, [])
        .with_derivatives(vec![2.0 * (x[0] - 0.3), 2.0 * (x[1] + 0.4)], vec![])
}

fn ramp(x: &[f64]) -> Values {
    Values::new(-x[0] - 0.5 * x[1], [x[0] + x[1] - 1.5])
        .with_derivatives(vec![-1.0, -0.5], vec![vec![1.0, 1.0]])
}

#[test]
fn finds_a_minimum_with_no_constraints_and_no_bounds() {
    for (name, options) in all(30_000) {
        let run = watch_with_derivatives(
            &Problem::new([0.0; 2]).with_smoothness(2.0).with_lipschitz(4.0),
            &options,
            bowl,
        );
        let is_local = !name.starts_with("safeopt");
        assert!(
            run.report.objective < if is_local { 1e-4 } else { 0.02 },
            "{name}: {:?}",
            run.report
        );
        assert_eq!(run.report.status == Status::Converged, is_local, "{name}: {:?}", run.report);
    }
}

#[test]
fn solves_a_linear_program_from_a_corner_of_its_bounds() {
    let problem = Problem::new([0.0; 2]).with_bounds([0.0; 2], [1.0; 2]);
    let problem = problem.with_lipschitz(1.5).with_smoothness(0.0);
    for (name, options) in all(30_000) {
        let run = watch_with_derivatives(&problem, &options, ramp);
        assert!(run.samples.iter().flat_map(|(x, _)| x).all(|x| (0.0..=1.0).contains(x)));
        let gap = run.report.objective + 1.25;
        assert!(
            gap < if name.starts_with("safeopt") { 0.1 } else { 5e-3 },
            "{name}: {:?}",
            run.report
        );
    }
}

#[test]
fn keeps_well_short_of_a_failed_sample_and_goes_on() {
    let distance = |a: &[f64], b: &[f64]| (a[0] - b[0]).hypot(a[1] - b[1]);
    for (name, options) in all(300) {
        for failing in [2, 4, 9] {
            let mut count = 0;
            let run = watch_with_derivatives(&thesis_problem(), &options, |x| {
                count += 1;
                if count == failing { Values::new(f64::NAN, [f64::NAN; 3]) } else { convex(x) }
            });
            if failing == 2 && run.samples.len() > 2 {
                let [failed, next] = [1, 2].map(|k| distance(&run.samples[k].0, &[0.9, 0.9]));
                assert!(next <= 0.2501 * failed, "{name}: {next} after {failed}");
            }
            let goes_on = run.report.samples > failing || run.report.failed_samples == 0;
            assert!(goes_on && run.report.objective < 0.981, "{name}, {failing}: {:?}", run.report);
        }
    }
}

#[test]
fn never_claims_to_have_converged_on_an_endless_slope() {
    let problem = Problem::new([0.0]).with_lipschitz(1.0).with_smoothness(0.0);
    for (name, options) in all(3000) {
        let plant = |x: &[f64]| Values::new(-x[0], []).with_derivatives(vec![-1.0], vec![]);
        let report = watch_with_derivatives(&problem, &options, plant).report;
        assert_ne!(report.status, Status::Converged, "{name}");
    }
}

#[test]
fn ends_within_its_budget_whatever_it_is_told() {
    const SIZES: [f64; 9] = [0.0, 5e-324, 1e-200, 1e-12, 1.0, 1.0, 1e12, 1e200, f64::MAX];
    for (name, options) in all(40) {
        for seed in 0..if name.starts_with("safeopt") { 30 } else { 1000 } {
            let random = &mut Rng::with_seed(seed);
            let mut size =
                || SIZES[random.usize(..SIZES.len())] * [1.0, random.f64()][random.usize(..2)];
            let mut problem =
                Problem::new([size(), -size()]).with_lipschitz(size()).with_smoothness(size());
            if seed % 3 == 0 {
                let (x, width) = (problem.start().to_vec(), size());
                problem = problem.with_bounds([x[0], x[1] - width], [x[0] + width, x[1] + size()]);
            }
            let noise = if seed % 5 == 0 { size() } else { 0.0 };
            let mut count = 0;
            let outcome = minimize(&problem.with_noise(noise), &options, |x| {
                assert!(x.iter().all(|x| x.is_finite()), "{name}, seed {seed}");
                count += 1;
                let sign = if count % 7 == 0 { 1.0 } else { -1.0 };
                Values::new(size() - size(), [sign * size(), -size()])
                    .with_derivatives(vec![size(), -size()], vec![vec![-size(), size()]; 2])
            });
            assert!(
                count <= 40 && outcome.is_ok_and(|report| report.samples == count) || noise > 0.0,
                "{name}, seed {seed}"
            );
        }
    }
}

#[test]
fn keeps_its_promise_at_either_end_of_every_setting() {
    for (info, (name, options)) in METHODS.iter().zip(all(200)) {
        for setting in info.settings {
            let described = serde_json::to_value(setting).unwrap();
            let values: Vec<SettingValue> = match described["kind"].as_str().unwrap() {
                "choice" => serde_json::from_value(described["choices"].clone()).unwrap(),
                _ => ["min", "max"].map(|end| described[end].as_f64().unwrap().into()).into(),
            };
            for value in values.into_iter().filter(|_| setting.name != "grid") {
                let options = options.clone().with_setting(setting.name, value);
                let run = watch_with_derivatives(&thesis_problem(), &options, convex);
                let is_kept = info.guarantee < Guarantee::Probable || run.violations() == 0;
                assert!(is_kept && run.report.objective <= 0.9811, "{name}: {options:?}");
            }
        }
    }
}
