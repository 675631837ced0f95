//! What follows a violation: the guarantee falls, the run checks its ground, and it stops in time.

use safestep::internal::METHODS;
use safestep::{Guarantee, Options, Problem, Session, Status, Values};

use crate::plants::{Watched, is_unsafe, method, watch};

fn safe_methods() -> impl Iterator<Item = &'static str> {
    METHODS.iter().filter(|info| info.guarantee >= Guarantee::Probable).map(|info| info.name)
}

fn disc(x: &[f64], shift: f64) -> Values {
    Values::new(
        (x[0] - 1.5).powi(2) + (x[1] - 1.0).powi(2),
        [x[0] * x[0] + x[1] * x[1] - 1.0 + shift],
    )
}

fn disc_problems() -> impl Iterator<Item = (&'static str, Problem)> {
    let bare = Problem::new([0.1, 0.1]).with_bounds([-2.0; 2], [2.0; 2]);
    let given = bare.clone().with_lipschitz([10.0, 6.0]).with_smoothness(2.0);
    safe_methods().map(move |name| (name, given.clone())).chain([("auto", bare)])
}

fn assert_no_unsafe_point_is_repeated(run: &Watched) {
    for (k, (x, _)) in run.samples.iter().enumerate().filter(|(_, (_, values))| is_unsafe(values)) {
        assert!(run.samples[k + 1..].iter().all(|(later, _)| later != x), "{:?}", run.report);
    }
}

#[test]
fn a_violation_lowers_the_guarantee_whatever_else_it_reads() {
    for name in safe_methods() {
        for (objective, excess) in
            [(f64::NAN, 5.0), (0.0, f64::INFINITY), (f64::INFINITY, 1e300), (-9.0, 0.1)]
        {
            let problem = Problem::new([0.0])
                .with_bounds([0.0], [5.0])
                .with_lipschitz(1.0)
                .with_smoothness(0.1);
            let run =
                watch(&problem, &method(name).with_max_samples(20_000), |x| match x[0] > 1.0 {
                    true => Values::new(objective, [excess]),
                    false => Values::new(-x[0], [x[0] - 2.0]),
                });
            let (report, violations) = (&run.report, run.violations());
            assert!(
                (1..=5).contains(&violations) && report.unsafe_samples == violations,
                "{name}: {report:?}"
            );
            assert!(
                report.guarantee == Guarantee::Estimated && report.x[0] <= 1.0,
                "{name}: {report:?}"
            );
            assert!(
                report.status == Status::Stalled && report.message.contains("constraints[0] jumps"),
                "{name}: {report:?}"
            );
            assert_no_unsafe_point_is_repeated(&run);
        }
    }
}

#[test]
fn a_violation_counts_after_the_end_and_out_of_turn() {
    for has_ended in [true, false] {
        let problem = Problem::new([0.0; 2]).with_lipschitz(0.1).with_smoothness(1.0);
        let mut session = Session::new(&problem, &method("szo-qq").with_target(-1e-9)).unwrap();
        session.tell(Values::new(0.0, [-1.0])).unwrap();
        let batch = session.ask_batch();
        if has_ended {
            session.tell_at(&batch[0], Values::new(-1e-3, [-1.0])).unwrap();
        }
        session.tell_at(&batch[1], Values::new(0.0, [3.0])).unwrap();
        let report = session.report();
        assert_eq!((report.guarantee, report.unsafe_samples), (Guarantee::Estimated, 1));
        assert!(!report.message.contains("elsewhere than asked"), "{}", report.message);
    }
}

#[test]
fn the_warning_names_the_worst_violation() {
    let mut excesses = [0.2, 7.0, 0.01].into_iter();
    let run = watch(&Problem::new([0.0]), &Options::default(), |x| {
        let excess = (x[0] > 0.5).then(|| excesses.next()).flatten();
        Values::new((x[0] - 3.0).powi(2), [excess.unwrap_or(x[0] - 2.0)])
    });
    assert!(
        run.violations() >= 2
            && run.report.warnings[0].contains("constraints[0] by 7. That was the worst"),
        "{:?}",
        run.report
    );
}

#[test]
fn a_plant_that_changes_is_named_and_the_result_is_safe_now() {
    let changes: [fn(f64) -> f64; 6] = [
        |k| 6e-4 * k,
        |k| 1e-5 * k,
        |k| if k >= 12.0 { 0.1 } else { 0.0 },
        |k| if k >= 19.0 { 0.3 } else { 0.0 },
        |k| if k >= 22.0 { 0.01 } else { 0.0 },
        |k| 0.05 * (k / 15.0).floor(),
    ];
    for (name, problem) in disc_problems() {
        for (case, change) in changes.iter().enumerate() {
            let mut count = -1.0;
            let run = watch(&problem, &method(name).with_max_samples(3000), |x| {
                count += 1.0;
                disc(x, change(count))
            });
            let (report, violations) = (&run.report, run.violations());
            let words = format!("{} {}", report.message, report.warnings.join(" "));
            let is_named =
                ["drifts", "changed", "changing"].iter().any(|word| words.contains(word));
            assert!(
                violations <= 5 && (violations == 0 || is_named),
                "{name}, case {case}: {report:?}"
            );
            let is_safe_now = !is_unsafe(&disc(&report.x, change(count)));
            assert!(
                is_safe_now || report.status == Status::UnsafeStart,
                "{name}, case {case}: {report:?}"
            );
            assert_no_unsafe_point_is_repeated(&run);
        }
    }
}

#[test]
fn after_one_sudden_change_it_finds_the_new_optimum() {
    // The limit tightens once the run has come close to it.
    let mut shift = 0.0;
    let run = watch(&Problem::new([0.1, 0.1]), &Options::default(), |x| {
        let values = disc(x, shift);
        shift = if values.constraints[0] > -0.05 { 0.36 } else { shift };
        values
    });
    let best = (3.25f64.sqrt() - 0.8).powi(2);
    assert!(
        (run.report.objective - best).abs() < 1e-4 && run.violations() == 1,
        "{:?}",
        run.report
    );
}

#[test]
fn a_limit_that_only_passes_or_fails_is_broken_twice_at_most() {
    for radius in [0.7, 2.0, 3.0] {
        let problem = Problem::new([0.3, -0.4]).with_bounds([-5.0; 2], [5.0; 2]);
        let run = watch(&problem, &Options::default(), |x| {
            Values::new(
                (x[0] - 3.0).powi(2) + (x[1] - 2.0).powi(2),
                [(x[0].hypot(x[1]) - radius).signum()],
            )
        });
        assert!(run.violations() <= 2 && run.report.message.contains("jumps"), "{:?}", run.report);
    }
}

#[test]
fn every_forecast_after_the_first_probes_is_narrow_true_and_admits_its_point() {
    for (name, problem) in disc_problems() {
        let mut session = Session::new(&problem, &method(name).with_max_samples(80)).unwrap();
        while let Some(x) = session.ask() {
            let (truth, forecast) = (disc(&x, 0.0), session.forecast().unwrap());
            // Estimates have nothing to go by until the first trial has shown some curvature.
            if session.report().samples >= 4 {
                let [low, high] = forecast.constraints[0];
                assert!(-10.0 < low && high <= 0.0, "{name}: {forecast:?}");
                assert!((low..=high).contains(&truth.constraints[0]), "{name}: {forecast:?}");
                assert!(!forecast.reason.contains("small move"), "{name}: {forecast:?}");
            }
            session.tell(truth).unwrap();
        }
    }
}

#[test]
fn displaced_points_forget_nothing_and_a_hand_over_is_reported() {
    let run = |displaced: &[usize]| {
        let problem = Problem::new([0.1, 0.1]).with_bounds([-2.0; 2], [2.0; 2]);
        let mut session =
            Session::new(&problem, &Options::default().with_max_samples(150)).unwrap();
        while let Some(mut x) = session.ask() {
            x[0] -= if displaced.contains(&session.report().samples) { 1e-3 } else { 0.0 };
            session.tell_at(&x, disc(&x, 0.0)).unwrap();
        }
        session.report()
    };
    let (plain, scattered, close) = (run(&[]), run(&[2, 13, 24]), run(&[15, 16, 17]));
    assert!(
        scattered.status == Status::Converged && scattered.samples <= plain.samples + 6,
        "{scattered:?}"
    );
    assert!(
        close.warnings.iter().any(|warning| warning.contains("fits a model to all")),
        "{close:?}"
    );
    assert!(close.objective < plain.objective + 1e-2, "{close:?}");
}
