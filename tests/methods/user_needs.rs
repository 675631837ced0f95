//! What goes wrong with other optimizers, for every method that it applies to, and for `auto` also
//! under noise and on dials. `applied.rs` has settings that differ from those asked for.

use fastrand::Rng;
use safestep::internal::METHODS;
use safestep::{Guarantee, Options, Problem, Session, Status, Values, minimize};

use crate::plants::{Watched, blurred, convex, is_unsafe, method, nonconvex, thesis_problem};

/// One way to run.
struct Way {
    name: String,
    options: Options,
    /// It promises that every sample is safe.
    is_safe: bool,
    sigma: f64,
    step: f64,
}

fn ways(budget: usize) -> impl Iterator<Item = Way> {
    let plain = METHODS.iter().map(|info| (info, 0.0, 0.0));
    let of_auto =
        [(1e-4, 0.0), (0.0, 1e-4), (1e-4, 1e-4)].map(|(sigma, step)| (&METHODS[0], sigma, step));
    plain.chain(of_auto).map(move |(info, sigma, step)| {
        let limit = if info.name.starts_with("safeopt") {
            20
        } else if sigma + step > 0.0 {
            150
        } else {
            budget
        };
        Way {
            name: format!("{}, noise {sigma}, step {step}", info.name),
            options: method(info.name).with_max_samples(budget.min(limit)),
            is_safe: info.guarantee >= Guarantee::Probable,
            sigma,
            step,
        }
    })
}

impl Way {
    fn pose(&self, problem: &Problem) -> Problem {
        problem
            .clone()
            .with_noise(self.sigma)
            .with_resolution(vec![self.step; problem.start().len()])
    }

    /// The samples hold the truth.
    fn run(&self, problem: &Problem, mut plant: impl FnMut(&[f64]) -> Values) -> Watched {
        let (mut samples, mut random) = (Vec::new(), Rng::with_seed(1));
        let report = minimize(&self.pose(problem), &self.options, |x| {
            samples.push((x.to_vec(), plant(x)));
            blurred(samples[samples.len() - 1].1.clone(), self.sigma, &mut random)
        });
        Watched { report: report.unwrap(), samples }
    }
}

#[test]
fn a_function_is_never_evaluated_where_it_is_undefined() {
    // The root's argument is the slack, and the optimum lies where that is 0.
    let problem = Problem::new([0.2, 0.1]).with_lipschitz(6.0).with_smoothness(3.0);
    for way in ways(500).filter(|way| way.is_safe) {
        let run = way.run(&problem, |x| {
            let slack = 1.0 - x[0] * x[0] - x[1] * x[1];
            assert!(slack >= 0.0, "{}: {x:?}", way.name);
            let pull = -0.25 * slack.powf(1.5);
            Values::new(0.05 * slack.sqrt().powi(5) - x[0], [-slack]).with_derivatives(
                vec![pull * x[0] - 1.0, pull * x[1]],
                vec![vec![2.0 * x[0], 2.0 * x[1]]],
            )
        });
        assert!(run.report.objective < -0.9, "{}: {:?}", way.name, run.report);
    }
}

#[test]
fn the_start_lies_exactly_on_its_bounds_and_probes_turn_inward() {
    let problem = thesis_problem().with_bounds([0.1, 0.0], [0.9, 0.9]);
    for way in ways(200) {
        let run = way.run(&problem, convex);
        assert_eq!(run.samples[0].0, [0.9, 0.9], "{}", way.name);
        let is_inside = |x: &[f64]| (0.1..=0.9).contains(&x[0]) && (0.0..=0.9).contains(&x[1]);
        assert!(run.samples.iter().all(|(x, _)| is_inside(x)), "{}", way.name);
        assert!(run.report.objective < 0.981, "{}: {:?}", way.name, run.report);
    }
}

#[test]
fn a_fixed_variable_changes_nothing_and_costs_nothing() {
    let far = f64::INFINITY;
    let padded = Problem::new([0.9, 7.0, 0.9]).with_bounds([-far, 7.0, -far], [far, 7.0, far]);
    let padded = padded.with_lipschitz(5.0).with_smoothness(3.0);
    for way in ways(60) {
        let fixed = way.run(&padded, |x| {
            let mut values = convex(&[x[0], x[2]]);
            let rows = values.gradient.iter_mut().chain(values.jacobian.iter_mut().flatten());
            rows.for_each(|row| row.insert(1, 1.0));
            values
        });
        let free = way
            .run(&thesis_problem(), convex)
            .samples
            .into_iter()
            .map(|(x, _)| vec![x[0], 7.0, x[1]]);
        assert!(fixed.samples.into_iter().map(|(x, _)| x).eq(free), "{}", way.name);
    }
}

#[test]
fn a_thin_strip_is_followed_or_left_without_a_claim() {
    // Between two parabolas, to the optimum at x = 1.
    let problem = Problem::new([0.0; 2]).with_bounds([-1.0; 2], [1.0, 2.0]);
    let problem = problem.with_lipschitz(2.5).with_smoothness([0.0, 2.0, 2.0]);
    for width in [1e-2, 1e-5, 1e-9] {
        for way in ways(1000) {
            let run = way.run(&problem, |x| {
                let height = x[1] - x[0] * x[0];
                Values::new(-x[0], [height - width, -height - width]).with_derivatives(
                    vec![-1.0, 0.0],
                    vec![vec![-2.0 * x[0], 1.0], vec![2.0 * x[0], -1.0]],
                )
            });
            let case = format!("{}, width {width}: {:?}", way.name, run.report);
            assert!(run.report.status != Status::Converged || run.report.x[0] > 0.98, "{case}");
            assert!(!way.is_safe || run.violations() == 0, "{case}");
        }
    }
}

/// `auto` is also tried with variables in other units, where constants do not depend on them.
#[test]
fn constraints_of_any_size_keep_a_run_safe_and_its_claim_true() {
    let sizes = [1e-6, 1.0, 1e6];
    let problem = thesis_problem()
        .with_lipschitz([5.0, 5e-6, 5.0, 5e6])
        .with_smoothness([3.0, 3e-6, 3.0, 3e6]);
    for way in ways(2000).filter(|way| way.sigma == 0.0) {
        let run = way.run(&problem, |x| {
            let mut values = convex(x);
            for (i, size) in sizes.iter().enumerate() {
                values.constraints[i] *= size;
                values.jacobian.as_mut().unwrap()[i].iter_mut().for_each(|slope| *slope *= size);
            }
            values
        });
        let must_arrive = run.report.status == Status::Converged || way.name.starts_with("auto");
        assert!(!must_arrive || run.report.objective < 0.02, "{}: {:?}", way.name, run.report);
        assert!(!way.is_safe || run.violations() == 0, "{}", way.name);
    }
}

#[test]
fn a_missing_value_is_a_failed_sample_and_never_the_best() {
    for way in ways(60) {
        for (gap, function) in
            [(f64::NAN, 0), (f64::NEG_INFINITY, 0), (f64::NAN, 2), (f64::NEG_INFINITY, 1)]
        {
            let mut count = 0;
            let run = way.run(&thesis_problem(), |x| {
                let mut values = convex(x);
                count += 1;
                if count > 6 {
                    *if function == 0 {
                        &mut values.objective
                    } else {
                        &mut values.constraints[function]
                    } = gap;
                }
                values
            });
            let (report, case) = (&run.report, format!("{}: {:?}", way.name, run.report));
            assert_eq!(report.failed_samples, run.samples.len().saturating_sub(6), "{case}");
            assert!(run.samples.iter().take(6).any(|(x, _)| *x == report.x), "{case}");
            assert!(
                report.failed_samples == 0
                    || report.message.contains("failed") && report.status != Status::Converged,
                "{case}"
            );
        }
    }
}

#[test]
fn the_budget_is_hard_and_the_best_safe_sample_is_returned() {
    for budget in 1..10 {
        for way in ways(budget) {
            let run = way.run(&thesis_problem(), convex);
            assert!(
                run.samples.len() <= budget && run.report.samples == run.samples.len(),
                "{}",
                way.name
            );
            let safe = run.samples.iter().filter(|(_, values)| !is_unsafe(values));
            let best = safe.map(|(_, values)| values.objective).fold(f64::MAX, f64::min);
            assert!(convex(&run.report.x).objective <= best + 10.0 * way.sigma, "{}", way.name);
        }
    }
}

#[test]
fn a_session_restored_at_every_sample_asks_what_an_unbroken_run_does() {
    for way in ways(16) {
        let (unbroken, mut random) = (way.run(&thesis_problem(), convex), Rng::with_seed(1));
        let mut session = Session::new(&way.pose(&thesis_problem()), &way.options).unwrap();
        for (x, values) in unbroken.samples {
            assert_eq!(session.ask(), Some(x), "{}", way.name);
            session.tell(blurred(values, way.sigma, &mut random)).unwrap();
            session = Session::restore(&session.save().unwrap()).unwrap();
        }
        assert_eq!(session.report(), unbroken.report, "{}", way.name);
    }
}

#[test]
fn wrong_constants_are_named_and_raised_and_lower_the_guarantee() {
    let problem = thesis_problem().with_lipschitz([5.0, 5.0, 5.0, 0.5]).with_smoothness(3.0);
    for way in ways(300).filter(|way| way.is_safe) {
        let run = way.run(&problem, nonconvex);
        let case = format!("{}: {:?}", way.name, run.report);
        assert_eq!(run.report.guarantee, Guarantee::Estimated, "{case}");
        assert!(run.report.warnings[0].contains("constraints[2]: raised L from 0.5"), "{case}");
        assert!(run.violations() <= 1 && !is_unsafe(&nonconvex(&run.report.x)), "{case}");
    }
}

#[test]
fn under_noise_one_lucky_reading_does_not_make_the_best_point() {
    let problem = Problem::new([0.5; 2]).with_bounds([0.0; 2], [1.0; 2]);
    let problem = problem.with_lipschitz(1.0).with_smoothness(1.0).with_noise(0.01);
    let takes_noise =
        |way: &Way| way.sigma + way.step == 0.0 && Session::new(&problem, &way.options).is_ok();
    for way in ways(200).filter(takes_noise) {
        // The objective is flat, and the first reading away from the start is 3 σ too low.
        let mut lucky = None;
        let report = minimize(&problem, &way.options, |x| {
            let is_lucky = lucky.is_none() && x != problem.start();
            lucky = lucky.take().or(is_lucky.then(|| x.to_vec()));
            Values::new(if is_lucky { -0.03 } else { 0.0 }, [x[0] - 0.8])
        });
        let report = report.unwrap();
        assert!(report.objective > -0.02 && report.x[0] <= 0.8, "{}: {report:?}", way.name);
        assert_eq!(report.guarantee == Guarantee::Probable, way.is_safe, "{}", way.name);
    }
}
