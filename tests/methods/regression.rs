//! `auto` under noise and with dial steps. Violations are counted here, on the true values.

use fastrand::Rng;
use safestep::{Guarantee, Model, Options, Problem, Session, Status, Values, solve};

use crate::plants::{convex, is_unsafe, method, nonconvex, thesis_problem, watch, watch_noisy};
use crate::rigs::RIGS;
use crate::safety::random_problem;

fn trials(count: usize) -> Options {
    Options::default().with_max_samples(count)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn ends_far_lower_than_its_rivals_on_the_noisy_qcqp() {
    let objective = |name: &str| {
        let run = |seed| {
            let options = method(name).with_max_samples(3000);
            let run = watch_noisy(&thesis_problem(), &options, nonconvex, (1e-3, seed));
            assert_eq!(
                (run.violations(), run.report.guarantee),
                (0, Guarantee::Probable),
                "{name}"
            );
            nonconvex(&run.report.x).objective
        };
        median((0..5).map(run).collect())
    };
    assert!(objective("auto") < objective("n-sls").min(objective("lb-sgd")) / 2.0);
}

#[test]
fn true_constants_keep_every_sample_safe_and_every_forecast_true() {
    let mut improved = 0;
    for seed in 0..90 {
        let ((problem, plant), random) = (random_problem(seed), &mut Rng::with_seed(seed));
        let sigma = [1e-8, 1e-5, 1e-3][seed as usize % 3];
        let steps = vec![if seed % 4 == 0 { 1e-3 } else { 0.0 }; problem.start().len()];
        let problem = problem.with_noise(sigma).with_resolution(steps);
        let mut session = Session::new(&problem, &trials(40).with_risk(1e-3)).unwrap();
        while let Some(x) = session.ask() {
            let (truth, forecast) = (plant(&x), session.forecast().unwrap());
            assert!(!is_unsafe(&truth), "seed {seed}");
            for (value, [low, high]) in truth.constraints.iter().zip(forecast.constraints) {
                assert!((low..=high).contains(value), "seed {seed}: {low}, {value}, {high}");
                assert!(low.is_finite() && high <= 0.0, "seed {seed}: {low}, {high}");
            }
            session.tell(crate::plants::blurred(truth, sigma, random)).unwrap();
        }
        let report = session.report();
        assert_eq!(report.guarantee, Guarantee::Probable, "seed {seed}: {}", report.message);
        improved += usize::from(plant(&report.x).objective < plant(problem.start()).objective);
    }
    assert!(improved > 50, "{improved}");
}

#[test]
fn formulas_need_no_constants_and_the_run_stops_at_the_noise_floor() {
    // The logarithm's singularity lies close behind the wall.
    let text = "var x = 2 in [-1, 3]; var y = 1 in [-1, 3]; minimize x + (y - 0.5)^2
        subject to log(x) + 1 >= 0; noise 0.001";
    let model = Model::parse(text).unwrap();
    for seed in 0..5 {
        let report = solve(&model, &Options::default().with_seed(seed)).unwrap();
        assert_eq!(
            (report.status, report.guarantee, report.unsafe_samples),
            (Status::Stalled, Guarantee::Probable, 0)
        );
        assert!(report.message.starts_with("The noise floor is reached"), "{}", report.message);
        assert!(model.evaluate(&report.x).unwrap().objective - (-1f64).exp() < 3e-3);
        assert!((report.multipliers.unwrap()[0] - (-1f64).exp()).abs() < 0.05);
    }
}

#[test]
fn tunes_each_rig_in_60_trials_without_constants() {
    for rig in &RIGS {
        let (optimum, units) = (rig.optimum(), vec![1.0; rig.dials.len()]);
        for seed in 0..8 {
            let run = rig.tune((&rig.problem(), &units), &trials(60), optimum, seed);
            assert!(
                run.share > 0.8 && run.violations == 0,
                "{}, seed {seed}: {:?}",
                rig.name,
                (run.share, run.violations)
            );
            assert_eq!(run.report.guarantee, Guarantee::Estimated);
        }
    }
}

#[test]
fn asks_only_for_positions_of_the_dials() {
    let (oven, random) = (&RIGS[0], &mut Rng::with_seed(1));
    let mut session = Session::new(&oven.problem(), &trials(40)).unwrap();
    // One measurement from between the notches must not draw the search off them.
    session.tell_earlier(&[200.5, 1.72, 43.0], oven.read(&[200.5, 1.72, 43.0], random)).unwrap();
    while let Some(x) = session.ask() {
        assert_eq!(x, [x[0].round(), (x[1] * 20.0).round() / 20.0, (x[2] / 5.0).round() * 5.0]);
        session.tell(oven.read(&x, random)).unwrap();
    }
}

#[test]
fn noise_that_is_left_out_or_understated_is_found() {
    let oven = &RIGS[0];
    let (optimum, understated) = (oven.optimum(), oven.bare_problem().with_noise(1e-3));
    for problem in [oven.bare_problem(), understated] {
        let run = oven.tune((&problem, &[1.0; 3]), &trials(80), optimum, 1);
        assert!(run.share > 0.8 && run.violations == 0, "{:?}", run.report);
        assert!(run.report.warnings.iter().any(|w| w.starts_with("Repeated readings scatter")));
    }
}

#[test]
fn the_answer_is_the_same_in_any_units() {
    for (unit, size) in [([1.0, 1.0], 1.0), ([1e6, 1e-6], 1e-6), ([1e-6, 1e3], 1e6)] {
        let problem = Problem::new([0.9 * unit[0], 0.9 * unit[1]]);
        let plant = |x: &[f64]| {
            let values = nonconvex(&[x[0] / unit[0], x[1] / unit[1]]);
            Values::new(
                size * values.objective,
                values.constraints.iter().map(|g| size * g).collect::<Vec<_>>(),
            )
        };
        let run = watch_noisy(&problem, &trials(300), plant, (1e-3 * size, 1));
        assert!(plant(&run.report.x).objective < 2e-3 * size && run.violations() == 0, "{unit:?}");
    }
}

#[test]
fn exact_values_on_dials_end_at_the_best_position() {
    let problem = Problem::new([0.9, 0.9]).with_resolution([0.05, 0.05]).with_noise(0.0);
    let plant = |x: &[f64]| Values::new((x[0] - 0.31).powi(2) + x[1], [0.12 - x[1]]);
    for problem in [problem.clone(), problem.with_lipschitz(3.0).with_smoothness([2.0, 0.0])] {
        let run = watch(&problem, &Options::default(), plant);
        assert_eq!((run.violations(), run.report.x), (0, vec![0.3, 0.15]));
        assert!(run.report.samples < 40, "{}", run.report.samples);
    }
}

#[test]
fn says_so_when_the_constants_forbid_a_single_notch() {
    let run =
        watch_noisy(&thesis_problem().with_resolution([0.1; 2]), &trials(50), convex, (1e-3, 1));
    assert_eq!((run.report.status, run.report.samples), (Status::Stalled, 1));
    assert!(run.report.message.contains("a single step of any dial"), "{}", run.report.message);
}

#[test]
fn constants_that_are_too_small_are_named_and_given_up() {
    for (lipschitz, smoothness) in [(0.2, 3.0), (5.0, 0.01)] {
        let problem = thesis_problem().with_lipschitz(lipschitz).with_smoothness(smoothness);
        let run = watch_noisy(&problem, &trials(300), nonconvex, (1e-3, 1));
        assert_eq!(run.report.guarantee, Guarantee::Estimated);
        assert!(run.report.warnings[0].contains("refuted"), "{:?}", run.report.warnings);
        assert!(
            run.violations() <= 2 && nonconvex(&run.report.x).objective < 0.01,
            "{:?}",
            run.report
        );
    }
}

#[test]
fn a_reading_beyond_a_limit_brings_a_warning_and_a_retreat() {
    let (oven, random) = (&RIGS[0], &mut Rng::with_seed(1));
    let mut session = Session::new(&oven.problem(), &trials(60)).unwrap();
    for _ in 0..8 {
        session.tell(oven.read(&session.ask().unwrap(), random)).unwrap();
    }
    let (best, alarming) = (session.report().x, session.ask().unwrap());
    session.tell(Values::new(-200.0, [30.0, -5.0])).unwrap();

    let report = session.report();
    assert!(report.warnings[0].starts_with("Sample 9 broke constraints[0] by 30"), "{report:?}");
    assert!(report.x != alarming && report.unsafe_samples == 1);
    // First back to the start, to see whether the plant has changed.
    assert_eq!(session.ask().unwrap(), oven.column(3));
    assert!(session.forecast().unwrap().reason.contains("whether the plant has changed"));
    session.tell(oven.read(&oven.column(3), random)).unwrap();
    let distance =
        |x: &[f64]| (0..3).map(|j| ((x[j] - best[j]) / oven.ranges()[j]).powi(2)).sum::<f64>();
    let next = session.ask().unwrap();
    assert!(next != alarming && oven.is_safe(&next), "{next:?}");
    assert!(
        distance(&next) < distance(&alarming)
            || session.forecast().unwrap().constraints[0][1] < 0.0
    );
}

#[test]
fn earlier_measurements_save_trials() {
    let (oven, random) = (&RIGS[0], &mut Rng::with_seed(1));
    let mut objective_after = |earlier: usize| {
        let mut session = Session::new(&oven.problem(), &trials(6)).unwrap();
        for x in oven.positions(1907).take(earlier) {
            session.tell_earlier(&x, oven.read(&x, random)).unwrap();
        }
        while let Some(x) = session.ask() {
            assert!(oven.is_safe(&x));
            session.tell(oven.read(&x, random)).unwrap();
        }
        (oven.truth)(&session.report().x)[0]
    };
    assert!(objective_after(50) < -120.0 && objective_after(0) > -100.0);
}

#[test]
fn finds_the_optimum_for_a_user_who_rounds_without_saying_so() {
    for problem in [thesis_problem(), Problem::new([0.9, 0.9])] {
        let mut session = Session::new(&problem, &trials(300)).unwrap();
        while let Some(asked) = session.ask() {
            let x: Vec<f64> = asked.iter().map(|x| (x * 1e3).round() / 1e3).collect();
            let values = convex(&x);
            assert!(!is_unsafe(&values), "{x:?}");
            session.tell_at(&x, Values::new(values.objective, values.constraints)).unwrap();
        }
        assert!(session.report().objective < 5e-3, "{:?}", session.report());
    }
}

#[test]
fn a_lucky_reading_is_not_reported() {
    // The objective is flat, so the lowest of 200 readings is near -2.7 σ.
    let problem = Problem::new([0.5; 2]).with_bounds([0.0; 2], [1.0; 2]);
    for seed in 0..10 {
        let run = watch_noisy(&problem, &trials(200), |_| Values::new(0.0, [-50.0]), (1.0, seed));
        assert!(run.report.objective > -1.5, "seed {seed}: {:?}", run.report);
    }
}

#[test]
fn tunes_the_oven_with_a_proof_given_its_constants() {
    let (oven, [lipschitz, smoothness]) = (&RIGS[0], RIGS[0].constants());
    let (units, optimum) = (oven.ranges(), oven.optimum());
    let problem = oven.problem_in(&units).with_lipschitz(lipschitz).with_smoothness(smoothness);
    let share = |seed| {
        let run = oven.tune((&problem, &units), &trials(60), optimum, seed);
        assert_eq!((run.violations, run.report.guarantee), (0, Guarantee::Probable));
        run.share
    };
    assert!(median((0..7).map(share).collect()) > 0.8);
}
