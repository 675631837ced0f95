//! Every call of a session.

use safestep::{Forecast, Options, Session, Status, Values, minimize};

use crate::disc::{advance, gap, measure, with_constants, with_derivatives};

fn begun(samples: usize) -> Session {
    let mut session = Session::new(&with_constants(), &Options::default()).unwrap();
    advance(&mut session, samples);
    session
}

#[test]
fn ask_and_tell_make_the_run_that_minimize_does() {
    let mut session = begun(0);
    assert_eq!((session.ask(), session.report().status), (Some(vec![0.2, 0.2]), Status::Running));
    while let Some(x) = session.ask() {
        assert_eq!(session.ask().as_ref(), Some(&x));
        session.tell(measure(&x)).unwrap();
    }
    assert_eq!(Ok(session.report()), minimize(&with_constants(), &Options::default(), measure));
    assert!(session.ask_batch().is_empty() && session.forecast().is_none());
}

#[test]
fn a_batch_may_be_told_in_any_order() {
    let options = Options::default().with_method("szo-qq").with_max_samples(30);
    let mut session = Session::new(&with_constants(), &options).unwrap();
    let mut largest = 0;
    while session.ask().is_some() {
        let batch: Vec<Vec<f64>> = session.ask_batch();
        largest = largest.max(batch.len());
        batch.iter().rev().for_each(|x| session.tell_at(x, measure(x)).unwrap());
    }
    assert!(largest > 1);
    assert_eq!(Ok(session.report()), minimize(&with_constants(), &options, measure));
}

#[test]
fn derivatives_are_given_where_they_are_wanted() {
    let mut session =
        Session::new(&with_constants(), &Options::default().with_method("mba")).unwrap();
    assert!(session.wants_derivatives());
    while let Some(x) = session.ask() {
        let wanted = session.wants_derivatives();
        session.tell(if wanted { with_derivatives(&x) } else { measure(&x) }).unwrap();
    }
    assert!(gap(&session.report().x) < 1e-4);
}

#[test]
fn failed_displaced_and_earlier_measurements_are_counted_as_such() {
    let mut session = begun(1);
    session.tell_failed(None).unwrap();
    session.tell_failed(session.ask().as_deref()).unwrap();
    session.tell_at(&[0.3, 0.3], measure(&[0.3, 0.3])).unwrap();
    session.tell_earlier(&[0.4, 0.9], measure(&[0.4, 0.9])).unwrap();
    let report = session.report();
    assert_eq!((report.samples, report.failed_samples, report.x), (4, 2, vec![0.4, 0.9]));
    assert_eq!(report.status, Status::Running);
}

#[test]
fn a_refused_answer_changes_nothing() {
    let mut session = begun(2);
    let before = (session.ask(), session.report(), session.save());
    assert!(session.tell(Values::new(0.0, [-1.0])).is_err());
    assert!(session.tell_at(&[0.2], measure(&[0.2, 0.2])).is_err());
    assert_eq!((session.ask(), session.report(), session.save()), before);
}

#[test]
fn forecasts_hold_the_truth() {
    let session = begun(3);
    let (asked, other) = (session.ask().unwrap(), vec![0.3, 0.1]);
    for (x, forecast) in
        [(asked, session.forecast()), (other.clone(), session.forecast_at(&other).ok())]
    {
        let Forecast { objective, constraints, reason, .. } = forecast.unwrap();
        let holds = |[lowest, highest]: [f64; 2], truth: f64| {
            (lowest - 1e-9..=highest + 1e-9).contains(&truth)
        };
        let truth = measure(&x);
        assert!(holds(objective, truth.objective) && !reason.is_empty());
        assert!(
            (0..2)
                .all(|i| constraints[i][1].is_finite()
                    && holds(constraints[i], truth.constraints[i]))
        );
    }
    assert!(session.forecast_at(&[0.3]).is_err());
}

#[test]
fn cancelling_and_failing_end_a_run_and_keep_its_best_point() {
    let (mut cancelled, mut failed) = (begun(5), begun(5));
    let best = cancelled.report().x;
    cancelled.cancel();
    failed.fail("the rig is offline");
    assert!(failed.report().message.contains("the rig is offline"));
    for (session, status) in [(cancelled, Status::Cancelled), (failed, Status::Failed)] {
        assert_eq!(
            (session.ask(), session.report().status, session.report().x),
            (None, status, best.clone())
        );
    }
}

#[test]
fn a_restored_or_cloned_session_goes_on_alike() {
    let session = begun(4);
    let saved: String = session.save().unwrap();
    let mut copies = [Session::restore(&saved).unwrap(), session.clone(), session];
    copies.iter_mut().for_each(|copy| advance(copy, 3));
    let [restored, cloned, original] = copies.map(|copy| (copy.ask(), copy.report()));
    assert_eq!([&restored, &cloned], [&original; 2]);
    assert!(Session::restore("{}").is_err());
}
