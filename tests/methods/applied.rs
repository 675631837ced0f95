//! Points applied other than asked, earlier measurements, failed trials and forecasts.

use fastrand::Rng;
use safestep::internal::METHODS;
use safestep::{Guarantee, Options, Problem, Session, Status, Values};

use crate::plants::{convex, is_unsafe, method, thesis_problem};
use crate::safety::random_problem;

fn plain(values: Values) -> Values {
    Values::new(values.objective, values.constraints)
}

fn session(name: &str) -> Session {
    let budget = if name.starts_with("safeopt") { 20 } else { 200 };
    Session::new(&thesis_problem(), &method(name).with_max_samples(budget)).unwrap()
}

#[test]
fn asked_points_stay_safe_and_forecasts_true_whatever_is_applied() {
    for info in METHODS.iter().filter(|info| info.guarantee >= Guarantee::Probable) {
        let mut improved = 0;
        for seed in 0..60 {
            let ((problem, plant), random) = (random_problem(seed), &mut Rng::with_seed(seed));
            let mut session =
                Session::new(&problem, &method(info.name).with_max_samples(60)).unwrap();
            let mut last = problem.start().to_vec();
            while let Some(asked) = session.ask() {
                let (truth, forecast) = (plant(&asked), session.forecast().unwrap());
                assert!(!is_unsafe(&truth), "{}, seed {seed}", info.name);
                for (value, [low, high]) in truth.constraints.iter().zip(forecast.constraints) {
                    assert!((low..=high).contains(value), "{}, seed {seed}", info.name);
                    let is_start = asked == problem.start();
                    assert!(
                        is_start || low.is_finite() && high <= 0.0,
                        "{}, seed {seed}",
                        info.name
                    );
                }
                // A shaky hand, which misses by a share of the move.
                let moved = asked.iter().zip(&last).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                let shake = [0.01, 0.1, 1.0][seed as usize % 3] * moved;
                let missed = |j: usize| asked[j] + shake * (random.f64() - 0.5);
                last = (0..asked.len()).map(missed).collect();
                for (j, x) in last.iter_mut().enumerate() {
                    *x = x.clamp(problem.lower()[j], problem.upper()[j]);
                }
                session.tell_at(&last, plain(plant(&last))).unwrap();
            }
            let report = session.report();
            assert!(report.guarantee >= Guarantee::Probable, "{}: {report:?}", info.name);
            assert_eq!(report.objective, plant(&report.x).objective);
            improved += usize::from(report.objective < plant(problem.start()).objective);
        }
        assert!(improved > 45, "{}: {improved}", info.name);
    }
}

#[test]
fn every_method_reports_a_point_that_was_applied() {
    for info in METHODS {
        let (mut session, mut applied) = (session(info.name), Vec::new());
        while let Some(asked) = session.ask() {
            let x: Vec<f64> = asked.iter().map(|x| (x * 1e3).round() / 1e3).collect();
            session.tell_at(&x, convex(&x)).unwrap();
            applied.push(x);
        }
        let report = session.report();
        assert!(applied.contains(&report.x) && !is_unsafe(&convex(&report.x)), "{}", info.name);
        assert!(report.warnings.iter().any(|w| w.contains("elsewhere than asked")), "{report:?}");
    }
}

#[test]
fn a_violation_at_a_point_not_asked_for_refutes_nothing() {
    let mut session = session("szo-qq");
    session.tell(convex(&[0.9, 0.9])).unwrap();
    session.tell_at(&[0.9, 0.5], convex(&[0.9, 0.5])).unwrap();
    let report = session.report();
    assert_eq!((report.guarantee, report.unsafe_samples), (Guarantee::GivenConstants, 1));
    assert!(report.warnings[0].contains("Sample 2 broke constraints[2] by 0.31"), "{report:?}");
    assert_eq!(
        session.forecast_at(&[0.9, 0.5]).unwrap().reason,
        "Nothing shows that this point is safe."
    );
}

#[test]
fn an_earlier_measurement_costs_no_sample_and_can_be_the_best() {
    for info in METHODS {
        let mut session = session(info.name);
        for x in [[0.2, 0.1], [0.5, -1.0]] {
            session.tell_earlier(&x, convex(&x)).unwrap();
        }
        session.tell(convex(&session.ask().unwrap())).unwrap();
        let report = session.report();
        assert_eq!((report.x, report.samples, report.unsafe_samples), (vec![0.2, 0.1], 1, 0));
    }
}

#[test]
fn a_sample_that_arrives_after_the_end_is_kept() {
    let mut session = session("ss-qcqp");
    session.tell(convex(&[0.9, 0.9])).unwrap();
    session.tell_at(&[0.5, 0.5], plain(convex(&[0.5, 0.5]))).unwrap();
    session.cancel();
    session.tell_at(&[0.2, 0.1], plain(convex(&[0.2, 0.1]))).unwrap();
    let report = session.report();
    assert_eq!((report.x, report.samples, report.status), (vec![0.2, 0.1], 3, Status::Cancelled));
}

#[test]
fn a_failed_trial_is_counted_and_the_run_goes_on() {
    for info in METHODS {
        let mut session = session(info.name);
        session.tell_failed(None).unwrap();
        assert_eq!(session.ask().unwrap(), [0.9, 0.9]);
        session.tell(convex(&[0.9, 0.9])).unwrap();
        session.tell_failed(None).unwrap();
        let report = session.report();
        assert_eq!((report.samples, report.failed_samples), (3, 2), "{}", info.name);
        assert_ne!(report.status, Status::Failed);
    }
}

#[test]
fn a_point_that_cannot_be_is_refused_and_changes_nothing() {
    let problem = thesis_problem().with_bounds([0.0; 2], [1.0; 2]);
    let mut session = Session::new(&problem, &method("szo-qq")).unwrap();
    let before = format!("{:?}", session.report());
    for (x, cause) in
        [(&[0.5][..], "has 1 value"), (&[0.5, 2.0], "x[1]"), (&[f64::NAN, 0.0], "NaN")]
    {
        let values = || convex(&[0.9, 0.9]);
        for outcome in [
            session.tell_at(x, values()),
            session.tell_earlier(x, values()),
            session.tell_failed(Some(x)),
        ] {
            assert!(outcome.unwrap_err().message().contains(cause));
        }
    }
    assert_eq!(format!("{:?}", session.report()), before);
    for (steps, cause) in
        [(vec![0.1; 2], "dial steps"), (vec![0.1], "1 value"), (vec![-1.0; 2], "negative")]
    {
        let refusal = Session::new(&problem.clone().with_resolution(steps), &method("szo-qq"));
        assert!(refusal.unwrap_err().message().contains(cause));
    }
}

/// Tables of earlier measurements, with looks, requests and refused calls between their rows.
#[test]
fn a_restored_session_follows_the_original_through_tables_of_earlier_measurements() {
    let measure = |x: &[f64]| Values::new((x[0] - 2.0).powi(2) + x[1] * x[1], [x[0] + x[1] - 1.0]);
    for seed in 0..24 {
        let problem = Problem::new([0.0, 0.0]).with_lipschitz(9.0).with_smoothness(2.0);
        let problem = if seed % 2 == 0 { problem.with_noise(1e-3) } else { problem };
        let mut session = Session::new(&problem, &Options::default()).unwrap();
        let (mut unwatched, mut random) = (session.clone(), fastrand::Rng::with_seed(seed));
        let mut under_way = None;
        for _ in 0..24 {
            let mut restored = Session::restore(&session.save().unwrap()).unwrap();
            let (draw, row) = (random.u8(..6), [0.4 * random.f64(), 0.4 * random.f64()]);
            session.report();
            session.forecast();
            assert!(session.tell_at(&[0.0], measure(&row)).is_err());
            assert!(session.tell_earlier(&[0.0], measure(&row)).is_err());
            let answered = under_way.take_if(|_| draw == 0);
            for session in [&mut session, &mut restored, &mut unwatched] {
                match (&answered, draw) {
                    (Some(x), _) => session.tell_at(Vec::as_slice(x), measure(x)).unwrap(),
                    (None, 0 | 1) => under_way = session.ask(),
                    _ => session.tell_earlier(&row, measure(&row)).unwrap(),
                }
            }
            for other in [restored, unwatched.clone()] {
                assert_eq!(other.save(), session.save());
                assert_eq!(other.ask_batch(), session.clone().ask_batch());
            }
        }
        assert!(!session.save().unwrap().contains("applied"), "a point that was asked for is not");
    }
}

#[test]
fn only_a_request_after_an_earlier_measurement_needs_format_3() {
    let problem = Problem::new([0.0]).with_noise(1e-3);
    let mut session = Session::new(&problem, &Options::default()).unwrap();
    let version_is = |session: &Session, version: u8| {
        assert!(session.save().unwrap().contains(&format!("\"version\":{version}")));
    };
    session.tell(Values::new(0.0, [-1.0])).unwrap();
    for x in [0.1, 0.2, 0.3] {
        session.tell_earlier(&[x], Values::new(-x, [x - 1.0])).unwrap();
    }
    version_is(&session, 1);
    let x = session.ask().unwrap();
    version_is(&session, 3);
    session.tell(Values::new(-x[0], [x[0] - 1.0])).unwrap();
    version_is(&session, 1);
}
