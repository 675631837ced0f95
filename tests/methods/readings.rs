//! `auto` on readings as instruments give them: coarse, rough, glitching, and on whole numbers.

use fastrand::Rng;
use safestep::{
    Guarantee, Model, Options, PerFunction, Problem, Session, Status, Values, minimize,
};

use crate::plants::{is_unsafe, watch};
use crate::rigs::RIGS;

/// An ellipse caps the way to a bowl's bottom.
fn capped(x: &[f64]) -> Values {
    let objective = 40.0 + 5.0 * (x[0] - 3.0).powi(2) + 2.0 * (x[1] + 2.5).powi(2);
    Values::new(objective, [5.0 * x[0] * x[0] + 2.0 * x[1] * x[1] - 21.3])
}

#[test]
fn finds_out_how_coarse_the_readings_are_and_says_so() {
    let best = 40.0 + (57.5f64.sqrt() - 21.3f64.sqrt()).powi(2);
    type Instrument = fn(f64) -> f64;
    let instruments: [(&str, Instrument, bool); 5] = [
        ("two decimals", |v| (v * 100.0).round() / 100.0, true),
        ("four digits", |v| format!("{v:.3e}").parse().unwrap(), true),
        ("converted decimals", |v| 1.8 * (v / 1.8 * 50.0).round() / 50.0, true),
        ("single precision", |v| 0.7 * f64::from((v / 0.7 + 300.0) as f32) - 210.0, false),
        ("a solver's tolerance", |v| v + 1e-3 * (v * 1e11).sin(), true),
    ];
    for (name, read, is_coarse) in instruments {
        for start in [[0.5, -0.5], [0.137, 0.291], [-0.7, 0.0]] {
            let (problem, mut violations) =
                (Problem::new(start).with_bounds([-5.0; 2], [5.0; 2]), 0);
            let report = minimize(&problem, &Options::default().with_max_samples(200), |x| {
                let values = capped(x);
                violations += usize::from(is_unsafe(&values));
                Values::new(read(values.objective), [read(values.constraints[0])])
            });
            let report = report.unwrap();
            assert!(
                capped(&report.x).objective < best + 0.3 && violations == 0,
                "{name}: {report:?}"
            );
            assert!(!is_coarse || report.message.contains("coarse"), "{name}: {report:?}");
        }
    }
}

#[test]
fn a_reading_that_looks_too_safe_is_measured_again_and_set_aside() {
    let (oven, mut caught) = (&RIGS[0], 0);
    for seed in 0..10 {
        let random = &mut Rng::with_seed(seed);
        let mut session =
            Session::new(&oven.problem(), &Options::default().with_max_samples(60)).unwrap();
        let mut slip = None;
        while let Some(x) = session.ask() {
            assert!(oven.is_safe(&x), "seed {seed}");
            let (mut values, number) = (oven.read(&x, random), session.report().samples + 1);
            if number == 20 + seed as usize {
                values.constraints[0] -= 60.0;
                slip = Some(number);
            }
            session.tell(values).unwrap();
            assert!(slip != Some(number) || session.ask() == Some(x), "seed {seed}");
        }
        caught += usize::from(session.report().set_aside == Vec::from_iter(slip));
    }
    assert_eq!(caught, 10);
}

#[test]
fn a_glitch_that_looks_unsafe_brings_a_retreat_and_bars_nothing() {
    let oven = &RIGS[0];
    let (optimum, start) = (oven.optimum(), oven.column(3));
    for seed in 0..6 {
        // The first of these samples is a check for drift, at the start itself.
        let (random, glitch) = (&mut Rng::with_seed(seed), 25 + 2 * (seed as usize % 2));
        let mut session =
            Session::new(&oven.problem(), &Options::default().with_max_samples(80)).unwrap();
        while let Some(x) = session.ask() {
            let (mut values, is_glitch) =
                (oven.read(&x, random), session.report().samples + 1 == glitch);
            values.constraints[0] += if is_glitch { 300.0 } else { 0.0 };
            session.tell(values).unwrap();
            assert!(!is_glitch || (session.ask().unwrap() == start) == (x != start));
        }
        let report = session.report();
        let [first, last] = [&start, &report.x].map(|x| (oven.truth)(x)[0]);
        assert!(
            report.set_aside == [glitch] && (first - last) / (first - optimum) > 0.9,
            "{report:?}"
        );
    }
}

#[test]
fn whole_numbers_rest_on_a_limit_that_the_formulas_prove() {
    for (text, best) in [
        (
            "var a = 1 in [0, 9]; var b = 1 in [0, 9]; maximize 5a + 4b; 6a + 4b <= 24; a + 2b <= 6",
            20.0,
        ),
        ("var n[1..3] = 2 in [1, 15]; maximize n[1]*n[2]*n[3]; n[1] + n[2] + n[3] <= 12", 64.0),
        ("var a = 0 in [0, 9]; var b = 0 in [0, 9]; maximize 3a + 4b; a^2 + b^2 <= 25", 25.0),
    ] {
        let model = Model::parse(text).unwrap();
        let problem =
            model.problem().clone().with_resolution(vec![1.0; model.problem().start().len()]);
        let report = safestep::internal::solve_as(&model, &problem, &Options::default()).unwrap();
        assert_eq!(
            (report.objective, report.guarantee, report.unsafe_samples),
            (best, Guarantee::Certified, 0),
            "{text}"
        );
    }
}

#[test]
fn a_limit_with_corners_is_named_and_its_parts_need_no_warning() {
    let parts = |x: &[f64]| [x[0] + 0.2 * x[1] * x[1] - 1.0, 0.3 * x[0] * x[0] + 2.0 * x[1] - 2.0];
    let objective = |x: &[f64]| (x[0] - 3.0).powi(2) + (x[1] - 3.0).powi(2);
    let problem = Problem::new([0.0, -1.0]).with_bounds([-2.0; 2], [2.0; 2]);
    let joined = watch(&problem, &Options::default().with_max_samples(300), |x| {
        Values::new(objective(x), [parts(x)[0].max(parts(x)[1])])
    });
    let apart = watch(&problem, &Options::default(), |x| Values::new(objective(x), parts(x)));
    assert!(
        joined.report.warnings.iter().any(|warning| warning.contains("separate rows")),
        "{:?}",
        joined.report
    );
    assert!(
        joined.report.objective < apart.report.objective + 0.1 && joined.violations() <= 1,
        "{:?}",
        joined.report
    );
    assert_eq!((apart.report.status, apart.report.warnings.len()), (Status::Converged, 0));
}

#[test]
fn constants_by_variable_free_a_dial_that_one_constant_holds() {
    let problem =
        Problem::new([0.0, 0.0]).with_bounds([0.0; 2], [20.0, 0.2]).with_resolution([1.0, 0.002]);
    let problem = problem.with_noise(1e-3).with_smoothness([0.0, 0.0]);
    let run = |lipschitz: PerFunction| {
        let (problem, random) = (problem.clone().with_lipschitz(lipschitz), &mut Rng::with_seed(1));
        let mut session = Session::new(&problem, &Options::default().with_max_samples(60)).unwrap();
        while let Some(x) = session.ask() {
            let values = Values::new(-x[0] - x[1], [0.1 * x[0] + 10.0 * x[1] - 1.05]);
            assert!(!is_unsafe(&values));
            session.tell(crate::plants::blurred(values, 1e-3, random)).unwrap();
        }
        assert_eq!(Session::restore(&session.save().unwrap()).unwrap().report(), session.report());
        session.report()
    };
    let round = run(10.001.into());
    assert!(
        round.message.contains("With L = 10, one step of x[0] could raise constraints[0] by 10"),
        "{round:?}"
    );
    let by_variable = run(PerFunction::ByVariable(vec![vec![], vec![0.1, 10.0]]));
    assert_eq!((by_variable.x[0], by_variable.guarantee), (10.0, Guarantee::Probable));
}

#[test]
fn noise_that_nobody_stated_is_found_before_it_refutes_true_constants_for_good() {
    let problem = Problem::new([0.5, -0.5]).with_bounds([-5.0; 2], [5.0; 2]);
    let bounded = problem.clone().with_lipschitz([90.0, 55.0]).with_smoothness(10.0);
    for seed in 0..12 {
        let (random, problem) =
            (&mut Rng::with_seed(seed), if seed % 2 == 0 { &bounded } else { &problem });
        let mut samples = 0;
        let report = minimize(problem, &Options::default().with_max_samples(150), |x| {
            assert!(!is_unsafe(&capped(x)), "seed {seed}");
            samples += 1;
            // One of the first readings is missing, which must not put the search for noise off.
            if samples == 2 + seed / 2 {
                Values::new(f64::NAN, [f64::NAN])
            } else {
                crate::plants::blurred(capped(x), 1e-3, random)
            }
        });
        let report = report.unwrap();
        assert!(
            capped(&report.x).objective < 50.0 && !report.message.contains("refuted"),
            "seed {seed}: {report:?}"
        );
    }
}
