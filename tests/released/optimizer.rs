//! Whole runs: problems, options, reports, problem text and power grids.

use safestep::{
    ConstantsInUse, Error, GridLimits, Guarantee, Model, Options, PerFunction, PowerGrid, Problem,
    Report, Session, SettingValue, Source, Span, Status, Values, minimize, solve,
};

use crate::disc::{self, black_box, gap, is_safe, measure, with_constants};

fn run(problem: &Problem, options: &Options) -> Report {
    let measure_safely = |x: &[f64]| {
        assert!(is_safe(x), "{x:?}");
        measure(x)
    };
    minimize(problem, options, measure_safely).unwrap()
}

#[test]
fn a_report_has_every_field() {
    let Report {
        x,
        objective,
        constraints,
        samples,
        unsafe_samples,
        failed_samples,
        iterations,
        multipliers,
        kkt_residual,
        status,
        guarantee,
        constants,
        message,
        warnings,
        ..
    } = run(&with_constants(), &Options::default());
    assert!(gap(&x) < 1e-5);
    assert_eq!(Values::new(objective, constraints), measure(&x));
    assert!((1..samples).contains(&iterations));
    assert_eq!([unsafe_samples, failed_samples], [0_usize; 2]);
    let multipliers: Vec<f64> = multipliers.unwrap();
    assert!((multipliers[0] - 1.0).abs() < 1e-2 && multipliers[1].abs() < 1e-2);
    assert!(kkt_residual.is_some_and(|residual: f64| residual < 1e-2));
    assert_eq!((status, guarantee), (Status::Converged, Guarantee::GivenConstants));
    assert_eq!(constants.len(), 3);
    let ConstantsInUse { lipschitz, smoothness, source, .. } = constants[1].clone();
    assert_eq!((lipschitz, smoothness, source), (Some(6.0), Some(2.0), Source::Given));
    assert_ne!(message, String::new());
    assert_eq!(warnings, Vec::<String>::new());
}

#[test]
fn a_problem_tells_what_it_was_given() {
    let open = Problem::new(vec![1.0]);
    assert_eq!((open.lower(), open.upper()), (&[f64::NEG_INFINITY][..], &[f64::INFINITY][..]));
    let problem = black_box();
    let sides: [&[f64]; 3] = [problem.start(), problem.lower(), problem.upper()];
    assert_eq!(sides, [[0.2; 2], [0.0; 2], [2.0; 2]]);
    let names: [&[String]; 2] = [problem.variable_names(), problem.constraint_names()];
    assert!(names.iter().all(|names| names.is_empty()));
    assert!(Problem::default().start().is_empty());
}

#[test]
fn constants_come_in_every_form() {
    let each = PerFunction::Each(vec![Some(6.0), Some(6.0), Some(1.0)]);
    assert_eq!(PerFunction::from([6.0, 6.0, 1.0]), each);
    assert_eq!(PerFunction::from(vec![6.0, 6.0, 1.0]), each);
    assert_eq!(PerFunction::from(6.0), PerFunction::All(6.0));
    assert_eq!(PerFunction::default(), PerFunction::Unknown);

    let grounds = |problem: Problem| run(&problem, &Options::default()).guarantee;
    let listed = black_box().with_lipschitz([6.0, 6.0, 1.0]).with_smoothness(vec![0.0, 2.0, 0.0]);
    assert_eq!(grounds(listed), Guarantee::GivenConstants);
    let partial = PerFunction::Each(vec![Some(0.0), None, Some(0.0)]);
    assert_eq!(grounds(with_constants().with_smoothness(partial)), Guarantee::Estimated);
    assert_eq!(grounds(black_box().with_lipschitz(PerFunction::Unknown)), Guarantee::Estimated);
}

#[test]
fn noise_dials_risk_and_seed() {
    let problem = with_constants().with_noise(1e-3).with_resolution([0.01, 0.0]);
    let options = Options::default().with_risk(0.001).with_seed(4).with_max_samples(150);
    let tune = || {
        let mut random = fastrand::Rng::with_seed(1);
        let measure_on_the_dial = |x: &[f64]| {
            let steps = (x[0] - 0.2) / 0.01;
            assert!(is_safe(x) && (steps - steps.round()).abs() < 1e-9, "{x:?}");
            disc::blurred(x, 1e-3, &mut random)
        };
        minimize(&problem, &options, measure_on_the_dial).unwrap()
    };
    let report = tune();
    assert!(gap(&report.x) < 0.1 && report.samples <= 150, "{report:?}");
    assert_eq!(report.guarantee, Guarantee::Probable);
    assert_eq!(tune(), report);
}

#[test]
fn runs_end_for_the_reason_that_they_give() {
    let report = run(&black_box(), &Options::default().with_max_samples(3));
    assert_eq!((report.status, report.samples), (Status::Budget, 3));
    let report = run(&black_box(), &Options::default().with_target(-2.0));
    assert!(report.status == Status::Target && report.objective <= -2.0);
    let report = minimize(&Problem::new([2.0, 2.0]), &Options::default(), measure).unwrap();
    assert_eq!((report.status, report.x), (Status::UnsafeStart, vec![2.0, 2.0]));
}

#[test]
fn every_method_runs_and_takes_its_settings() {
    let model = Model::parse(disc::TEXT).unwrap();
    let methods: Vec<serde_json::Value> =
        serde_json::from_str(&disc::fixture("methods.json")).unwrap();
    for name in methods.iter().map(|method| method["name"].as_str().unwrap()) {
        let report = solve(&model, &Options::default().with_method(name).with_max_samples(40));
        assert!(report.is_ok_and(|report| report.samples > 1 && is_safe(&report.x)), "{name}");
    }

    assert_eq!(SettingValue::from(0.5), SettingValue::Number(0.5));
    assert_eq!(SettingValue::from("steepest"), SettingValue::Word("steepest".to_owned()));
    let plain = Options::default().with_method("e-sls").with_max_samples(100);
    let set = plain.clone().with_setting("direction", "steepest").with_setting("h", 0.2);
    assert_ne!(run(&with_constants(), &set).x, run(&with_constants(), &plain).x);
}

#[test]
fn methods_without_a_promise_say_so() {
    let model = Model::parse(disc::TEXT).unwrap();
    let grounds = |name| solve(&model, &Options::default().with_method(name)).unwrap().guarantee;
    assert_eq!(["sqp", "ss-qcqp"].map(grounds), [Guarantee::None, Guarantee::IteratesOnly]);
}

#[test]
fn bad_input_is_an_error() {
    let options = Options::default;
    for (problem, options) in [
        (Problem::new([f64::NAN]), options()),
        (black_box().with_bounds([1.0; 2], [2.0; 2]), options()),
        (black_box().with_lipschitz(-1.0), options()),
        (black_box(), options().with_method("no such method")),
        (black_box(), options().with_setting("no such setting", 1.0)),
        (black_box(), options().with_risk(2.0)),
        (black_box(), options().with_max_samples(0)),
    ] {
        let error: Error = minimize(&problem, &options, measure).unwrap_err();
        assert!(!error.message().is_empty() && error.to_string().contains(error.message()));
        assert_eq!(error.span(), None);
        assert!(Session::new(&problem, &options).is_err());
    }
}

#[test]
fn problem_text_is_evaluated_differentiated_and_solved() {
    let model = Model::parse(disc::TEXT).unwrap();
    assert_eq!(model.problem().variable_names(), ["a", "b"]);
    assert_eq!(model.problem().constraint_names(), ["rim", "wall"]);
    assert_eq!(model.evaluate(&[1.0, 2.0]), Ok(Values::new(5.0, [3.75, -0.5])));
    assert!(model.evaluate(&[1.0]).is_err());
    let Values { objective, constraints, gradient, jacobian, .. } =
        model.differentiate(&[1.0, 2.0]).unwrap();
    assert_eq!((objective, constraints, gradient), (5.0, vec![3.75, -0.5], Some(vec![1.0, 2.0])));
    assert_eq!(jacobian, Some(vec![vec![2.0, 4.0], vec![1.0, 0.0]]));

    let without_constants = disc::TEXT.split("lipschitz").next().unwrap();
    let report = solve(&Model::parse(without_constants).unwrap(), &Options::default()).unwrap();
    assert!((report.objective - 2.5).abs() < 1e-5, "{report:?}");
    assert_eq!(
        (report.guarantee, report.constants[1].source),
        (Guarantee::Certified, Source::Proved)
    );
}

#[test]
fn a_fault_in_text_has_its_place() {
    let error = Model::parse("var x = 1\nminimize yy").unwrap_err();
    let Span { line, column, start, end, .. } = error.span().unwrap();
    assert_eq!([line, column, start, end], [2, 10, 19, 21]);
}

#[test]
fn power_grids_are_read_and_run() {
    let file = include_str!("../grid/features.m");
    let (parsed, decoded) = (PowerGrid::parse(file), PowerGrid::from_bytes(file.as_bytes()));
    assert_eq!(parsed.unwrap().problem(), decoded.unwrap().problem());
    assert!(PowerGrid::parse("no case").is_err());
    assert_eq!(GridLimits::default(), GridLimits::True);

    for limits in [GridLimits::True, GridLimits::Relaxed] {
        let mut grid = PowerGrid::thirty_bus(limits);
        let notes: &[String] = grid.notes();
        assert!(!notes.is_empty() && grid.evaluate(&[1.0]).is_err());
        let (problem, options) = (grid.problem().clone(), Options::default().with_target(810.0));
        let report = minimize(&problem, &options, |x| grid.evaluate(x).unwrap()).unwrap();
        assert_eq!((report.status, report.unsafe_samples), (Status::Target, 0));
    }
}
