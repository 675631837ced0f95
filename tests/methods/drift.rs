//! Plants that change by themselves. Each sample is judged at its own time.

use std::f64::consts::TAU;

use fastrand::Rng;
use safestep::{Guarantee, Model, Options, Problem, Session, Status, Values, solve};

use crate::plants::{Watched, blurred, is_unsafe, method, watch, watch_noisy};
use crate::safety::random_problem;

fn budget(samples: usize) -> Options {
    Options::default().with_max_samples(samples)
}

/// The point of a disc that is nearest to (1, 2), where `square(k)` is its squared radius at sample k.
fn disc(square: impl Fn(f64) -> f64) -> impl FnMut(&[f64]) -> Values {
    let mut samples = 0.0;
    move |x| {
        samples += 1.0;
        Values::new(
            (x[0] - 1.0).powi(2) + (x[1] - 2.0).powi(2),
            [x[0] * x[0] + x[1] * x[1] - square(samples - 1.0)],
        )
    }
}

fn in_box() -> Problem {
    Problem::new([0.0, 0.0]).with_bounds([-2.0; 2], [2.0; 2])
}

/// The result's share of the gain that the last sample's disc allows. It must lie in that disc.
fn gain(run: &Watched, square: f64) -> f64 {
    let values = disc(|_| square)(&run.report.x);
    assert!(!is_unsafe(&values), "{:?}", run.report);
    (5.0 - values.objective) / (5.0 - (5f64.sqrt() - square.sqrt()).powi(2))
}

#[test]
fn with_true_constants_and_a_true_rate_no_sample_is_unsafe_at_its_own_time() {
    let mut lasted = 0;
    for seed in 0..60 {
        let ((problem, plant), random) = (random_problem(seed), &mut Rng::with_seed(seed));
        let slacks: Vec<f64> = plant(problem.start()).constraints.iter().map(|g| -g).collect();
        let rates: Vec<f64> =
            slacks.iter().map(|slack| slack * 10f64.powf(-1.0 - 2.0 * random.f64())).collect();
        let sigma = (seed % 2) as f64 * 1e-3 * slacks.iter().copied().fold(1.0, f64::min);
        let problem = problem
            .with_drift([&[0.0], &rates[..]].concat())
            .with_noise(sigma)
            .with_track(seed % 3 > 0);
        let problem = if seed % 5 == 0 {
            problem.clone().with_max_step(vec![0.05; problem.start().len()])
        } else {
            problem
        };
        let mut session = Session::new(&problem, &budget(50).with_risk(1e-3)).unwrap();
        let mut shifts = vec![0.0; rates.len()];
        while let Some(x) = session.ask() {
            let truth = plant(&x);
            let constraints: Vec<f64> =
                truth.constraints.iter().zip(&shifts).map(|(g, shift)| g + shift).collect();
            let truth = Values::new(truth.objective, constraints);
            assert!(!is_unsafe(&truth), "seed {seed}: {:?}", session.report());
            session.tell(blurred(truth, sigma, random)).unwrap();
            // At the full rate: always tighter, or at random.
            for (shift, rate) in shifts.iter_mut().zip(&rates) {
                *shift += 0.999 * if seed % 4 < 2 || random.bool() { *rate } else { -rate };
            }
        }
        let (report, promised) = (
            session.report(),
            if sigma > 0.0 { Guarantee::Probable } else { Guarantee::GivenConstants },
        );
        assert!(
            rates.is_empty() || report.guarantee == promised,
            "seed {seed}: {}",
            report.message
        );
        lasted += usize::from(report.samples == 50);
    }
    assert!(lasted >= 30, "{lasted}");
}

#[test]
fn tracks_a_disc_that_breathes_with_its_guarantee() {
    let square = |k: f64| 1.0 + 0.3 * (TAU * k / 600.0).sin();
    let problem = in_box()
        .with_lipschitz([12.0, 6.0])
        .with_smoothness(2.0)
        .with_drift([0.0, 0.3 * TAU / 600.0])
        .with_track(true);
    let exact = watch(&problem, &budget(450), disc(square));
    let noisy = watch_noisy(&problem, &budget(450), disc(square), (1e-3, 1));
    for (run, guarantee) in [(exact, Guarantee::GivenConstants), (noisy, Guarantee::Probable)] {
        assert_eq!(
            (run.violations(), run.report.guarantee, run.report.samples),
            (0, guarantee, 450),
            "{}",
            run.report.message
        );
        assert!(gain(&run, square(449.0)) > 0.93, "{:?}", run.report);
    }
}

#[test]
fn stops_and_says_so_before_the_safe_set_vanishes() {
    let problem = in_box()
        .with_lipschitz([12.0, 6.0])
        .with_smoothness(2.0)
        .with_drift([0.0, 0.01])
        .with_track(true);
    let run = watch(&problem, &budget(300), disc(|k| 1.0 - 0.01 * k));
    assert_eq!((run.violations(), run.report.status), (0, Status::Stalled));
    assert!(
        run.report.samples > 60
            && run.report.message.starts_with("Nothing can be shown safe any more"),
        "{:?}",
        run.report
    );
}

#[test]
fn drift_that_nobody_stated_is_found_and_not_taken_for_noise() {
    let square = |k: f64| 1.0 - 2e-3 * k;
    let exact = watch(&in_box().with_track(true), &budget(150), disc(square));
    let noisy = (0..4).map(|seed| watch_noisy(&in_box(), &budget(150), disc(square), (5e-3, seed)));
    for run in noisy.chain([exact]) {
        let warnings = run.report.warnings.join(" ");
        assert!(
            warnings.contains("The plant drifts") && !warnings.contains("scatter"),
            "{:?}",
            run.report
        );
        assert!(
            run.violations() <= 2 && gain(&run, square(run.report.samples as f64 - 1.0)) > 0.85,
            "{:?}",
            run.report
        );
    }
}

#[test]
fn a_steady_plant_is_not_said_to_drift() {
    for seed in 0..30 {
        let run = watch_noisy(&in_box(), &budget(80), disc(|_| 1.0), (1e-2, seed));
        assert!(!run.report.warnings.join(" ").contains("drifts"), "{:?}", run.report);
    }
}

#[test]
fn a_rate_that_is_too_low_costs_the_guarantee() {
    let problem = in_box()
        .with_lipschitz([12.0, 6.0])
        .with_smoothness(2.0)
        .with_drift([0.0, 1e-5])
        .with_track(true);
    let run = watch(&problem, &budget(150), disc(|k| 1.0 - 2e-3 * k));
    assert_eq!(run.report.guarantee, Guarantee::Estimated);
    assert!(
        run.violations() <= 2
            && run.report.warnings.join(" ").contains("faster than \"drift\" says"),
        "{:?}",
        run.report
    );
}

#[test]
fn a_forecast_says_how_long_it_holds_in_the_unit_of_the_times_told() {
    let problem = Problem::new([0.0])
        .with_lipschitz(1.0)
        .with_smoothness(0.0)
        .with_noise(0.0)
        .with_drift([0.0, 0.01]);
    let mut session = Session::new(&problem, &Options::default()).unwrap();
    session.tell(Values::new(0.0, [-1.0]).with_time(500.0)).unwrap();
    // A slack of 1, less the way there, lasts this long at 0.01 per unit.
    for (x, lifetime) in [(0.0, 100.0), (0.5, 50.0), (2.0, 0.0)] {
        assert!((session.forecast_at(&[x]).unwrap().holds_for - lifetime).abs() < 1e-6, "{x}");
    }
    let mut tell = |values| session.tell(values).unwrap_err().to_string();
    assert!(tell(Values::new(0.0, [-1.0])).contains("every sample needs one"));
    assert!(
        tell(Values::new(0.0, [-1.0]).with_time(499.0)).contains("before that of the last sample")
    );
}

#[test]
fn problem_text_may_use_time_and_its_rate_is_proved() {
    let text = "var x = 0 in [-3, 3]; maximize x; x <= 1 + 0.5*sin(time/100); track";
    let report = solve(&Model::parse(text).unwrap(), &budget(400)).unwrap();
    let limit = 1.0 + 0.5 * 3.99f64.sin();
    assert_eq!((report.unsafe_samples, report.samples), (0, 400), "{report:?}");
    assert_eq!(report.guarantee, Guarantee::Certified);
    let understated = Model::parse(&format!("{text}; drift 0, 0.004")).unwrap();
    assert_eq!(solve(&understated, &budget(3)).unwrap().guarantee, Guarantee::GivenConstants);
    assert!((limit - 0.1..limit).contains(&report.x[0]), "{report:?}");
}

#[test]
fn the_other_methods_refuse_a_plant_that_changes() {
    for (problem, option) in
        [(in_box().with_drift(0.1), "\"drift\""), (in_box().with_track(true), "\"track\"")]
    {
        let error =
            Session::new(&problem.with_lipschitz(1.0).with_smoothness(1.0), &method("szo-qq"))
                .unwrap_err();
        assert!(error.message().contains(option), "{error}");
    }
}
