//! `maxStep` and `logScale`, and sessions that are restored under them.

use fastrand::Rng;
use safestep::internal::METHODS;
use safestep::{Guarantee, Options, Problem, Session, Status, Values};

use crate::plants::{
    blurred, method, nonconvex, thesis_problem, venturing, watch, watch_noisy,
    watch_with_derivatives,
};
use crate::safety::random_problem;

fn longest_move(samples: &[(Vec<f64>, Values)], max_step: &[f64]) -> f64 {
    let moves = |pair: &[(Vec<f64>, Values)]| {
        (0..max_step.len())
            .map(|j| (pair[1].0[j] - pair[0].0[j]).abs() / max_step[j])
            .fold(0.0, f64::max)
    };
    samples.windows(2).map(moves).fold(0.0, f64::max)
}

#[test]
fn no_method_moves_farther_than_it_may() {
    for info in METHODS {
        let mut moved = 0;
        for seed in 0..24 {
            let ((problem, plant), random) = (random_problem(seed), &mut Rng::with_seed(seed));
            let start = problem.start().to_vec();
            let max_step: Vec<f64> =
                start.iter().map(|_| 10f64.powf(-2.5 * random.f64())).collect();
            if info.name == "safeopt" && start.len() > 3 {
                // Its grid is refused by name at this size.
                continue;
            }
            let options = venturing(info.name).with_max_samples(60);
            let run =
                watch_with_derivatives(&problem.with_max_step(max_step.clone()), &options, &plant);
            let case = format!("{}, seed {seed}: {:?}", info.name, run.report);
            assert!(longest_move(&run.samples, &max_step) <= 1.0, "{case}");
            assert!(run.violations() == 0 || info.guarantee < Guarantee::Probable, "{case}");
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
fn auto_walks_a_long_way_in_stops_with_or_without_constants_and_noise() {
    let max_step = [0.02, 0.05];
    for problem in [thesis_problem(), Problem::new([0.9, 0.9])] {
        let (problem, options) =
            (problem.with_max_step(max_step), Options::default().with_max_samples(600));
        let exact = watch(&problem, &options, nonconvex);
        assert_eq!(exact.report.status, Status::Converged, "{:?}", exact.report);
        for (run, within) in
            [(exact, 1e-5), (watch_noisy(&problem, &options, nonconvex, (1e-3, 1)), 1e-2)]
        {
            assert!(nonconvex(&run.report.x).objective < within, "{:?}", run.report);
            assert!(
                run.violations() == 0 && longest_move(&run.samples, &max_step) <= 1.0,
                "{:?}",
                run.report
            );
        }
    }
}

#[test]
fn the_retreat_from_a_violation_keeps_to_the_largest_move() {
    let problem = Problem::new([0.0, 0.0]).with_bounds([-1.0; 2], [4.0; 2]).with_max_step([0.1; 2]);
    let run = watch(&problem, &Options::default().with_max_samples(400), |x| {
        Values::new(-x[0] - x[1], [if x[0] + x[1] > 3.0 { 1.0 } else { -1.0 }])
    });
    assert!(
        (1..=3).contains(&run.violations()) && longest_move(&run.samples, &[0.1; 2]) <= 1.0,
        "{:?}",
        run.report
    );
    assert!(
        run.report.objective < -2.5 && run.report.guarantee == Guarantee::Estimated,
        "{:?}",
        run.report
    );
}

#[test]
fn a_log_scale_crosses_decades_in_a_few_samples() {
    let problem =
        Problem::new([1e4, 1e-2]).with_bounds([1e-9; 2], [1e6; 2]).with_log_scale([true; 2]);
    let run = watch(&problem, &Options::default(), |x| {
        let [a, b] = [x[0].log10(), x[1].log10()];
        Values::new((a + 5.0).powi(2) + (b - 1.0).powi(2), [-2.0 - a - b])
    });
    let misses = [run.report.x[0] / 1e-4, run.report.x[1] / 1e2].map(|ratio| (ratio - 1.0).abs());
    assert!(
        misses[0].max(misses[1]) < 1e-2 && run.violations() == 0 && run.report.samples < 80,
        "{:?}",
        run.report
    );
}

#[test]
fn a_session_restored_at_any_sample_goes_on_bit_for_bit() {
    let base = thesis_problem().with_bounds([0.01; 2], [1.0; 2]);
    let problems = [
        ("auto", base.clone().with_max_step([0.05; 2]).with_known(["x1 + x2 >= 0.5"])),
        ("szo-qq", base.clone().with_max_step([0.01; 2]).with_known(["x1 - 2*x2 = -0.9"])),
        ("auto", Problem::new([0.9, 0.9]).with_log_scale([true, false])),
        ("auto", base.clone().with_drift(1e-4).with_track(true)),
        ("auto", base.with_noise(1e-3).with_drift(1e-4).with_max_step([0.05; 2])),
    ];
    for (k, (name, problem)) in problems.into_iter().enumerate() {
        let mut session = Session::new(&problem, &method(name).with_max_samples(30)).unwrap();
        let (random, mut time) = (&mut Rng::with_seed(1), 0.0);
        while let Some(x) = session.ask() {
            let values = blurred(nonconvex(&x), if k == 4 { 1e-3 } else { 0.0 }, random);
            time += 1.0 + random.f64();
            session
                .tell(Values::new(values.objective, values.constraints).with_time(time))
                .unwrap();
            let restored = Session::restore(&session.save().unwrap()).unwrap();
            assert_eq!(
                (restored.ask(), restored.report()),
                (session.ask(), session.report()),
                "{k}"
            );
        }
        assert!(session.report().samples >= 10, "{k}: {:?}", session.report());
    }
}

#[test]
fn impossible_moves_are_named_before_the_first_sample() {
    let problem = Problem::new([1.0, 2.0]).with_variables(["speed", "feed"]);
    for (problem, cause) in [
        (problem.clone().with_max_step([1.0, 0.0]), "\"maxStep\" of feed must be above 0"),
        (problem.clone().with_max_step([1.0]), "\"maxStep\" has 1 value"),
        (
            problem.clone().with_max_step([0.3; 2]).with_resolution([0.5, 0.1]),
            "below one step of its dial",
        ),
        (
            problem.clone().with_log_scale([true; 2]).with_bounds([0.5, -1.0], [3.0; 2]),
            "needs feed to stay above 0",
        ),
        (problem.with_log_scale([true; 2]).with_resolution([0.5; 2]), "cannot have both"),
    ] {
        let error = Session::new(&problem, &Options::default()).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_probe_in_the_wrong_direction_does_not_end_a_ramped_run() {
    for goal in [0.6, 3.4] {
        let problem = Problem::new([2.0]).with_bounds([0.0], [6.0]).with_max_step([0.1]);
        let plant = |x: &[f64]| Values::new((x[0] - goal).powi(2), [x[0] - 5.0]);
        for problem in
            [problem.clone(), problem.with_lipschitz([9.0, 1.0]).with_smoothness([2.0, 0.0])]
        {
            let run =
                watch_noisy(&problem, &Options::default().with_max_samples(80), plant, (1e-3, 1));
            assert!((run.report.x[0] - goal).abs() < 0.05, "{:?}", run.report);
        }
    }
}
