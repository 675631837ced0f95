//! Sessions that the release saved open whole, and go on safely to the optimum.

use safestep::{Session, Status};
use serde::Deserialize;

use crate::disc::{blurred, fixture, gap, is_safe, with_derivatives};

/// How a session stood when it was saved.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Saved {
    file: String,
    /// -1 where the objective is maximized.
    sign: f64,
    noise: f64,
    status: Status,
    samples: usize,
    failed_samples: usize,
    unsafe_samples: usize,
    x: Vec<f64>,
    final_gap: f64,
}

fn sessions() -> impl Iterator<Item = (Saved, Session)> {
    let all: Vec<Saved> = serde_json::from_str(&fixture("sessions.json")).unwrap();
    all.into_iter().map(|saved| {
        let restored = Session::restore(&fixture(&saved.file));
        let session = restored.unwrap_or_else(|error| panic!("{}: {error}", saved.file));
        (saved, session)
    })
}

#[test]
fn each_opens_whole_and_again_once_it_is_saved_anew() {
    for (saved, session) in sessions() {
        let report = session.report();
        assert_eq!(
            (report.status, report.samples, report.failed_samples, report.unsafe_samples),
            (saved.status, saved.samples, saved.failed_samples, saved.unsafe_samples),
            "{}",
            saved.file
        );
        // Noise can make either of two near points look the better.
        let is_no_worse = gap(&report.x) <= gap(&saved.x) + 4.0 * saved.noise;
        assert!(is_safe(&report.x) && is_no_worse, "{}: {report:?}", saved.file);
        assert!(saved.sign * report.objective < 0.0, "{}: {report:?}", saved.file);
        let again = Session::restore(&session.save().unwrap()).unwrap();
        assert_eq!((again.ask(), again.report()), (session.ask(), report), "{}", saved.file);
    }
}

#[test]
fn each_that_was_running_goes_on_safely_to_the_optimum() {
    for (saved, mut session) in sessions().filter(|(saved, _)| saved.status == Status::Running) {
        assert!(gap(&saved.x) > saved.final_gap, "{} has nothing left to do", saved.file);
        let (mut random, mut samples) = (fastrand::Rng::with_seed(0), saved.samples);
        while let Some(x) = session.ask() {
            assert!(is_safe(&x), "{}: {x:?}", saved.file);
            let mut values = match session.wants_derivatives() && saved.file.contains("derivatives")
            {
                true => with_derivatives(&x),
                false => blurred(&x, saved.noise, &mut random),
            };
            values.objective *= saved.sign;
            session.tell(values).unwrap();
            samples += 1;
        }
        let report = session.report();
        assert!(
            is_safe(&report.x) && gap(&report.x) < saved.final_gap,
            "{}: {report:?}",
            saved.file
        );
        assert_eq!(report.samples, samples, "{}", saved.file);
    }
}
