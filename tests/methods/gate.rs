//! What holds for a run whichever method drives it.

use safestep::{Guarantee, Options, Problem, Session, Status, Values, minimize};

use crate::plants::{convex, method, thesis_problem, watch};

#[test]
fn the_budget_is_hard_even_inside_a_gradient() {
    for budget in 1..12 {
        let run = watch(&thesis_problem(), &Options::default().with_max_samples(budget), convex);
        assert_eq!((run.samples.len(), run.report.status), (budget, Status::Budget));
        let best = run.samples.iter().map(|(_, values)| values.objective).fold(f64::MAX, f64::min);
        assert_eq!(run.report.objective, best);
    }
}

#[test]
fn a_batch_holds_the_probes_that_the_budget_allows() {
    for (budget, probes) in [(2, 1), (50, 2)] {
        let options = method("szo-qq").with_max_samples(budget);
        let mut session = Session::new(&thesis_problem(), &options).unwrap();
        assert_eq!(session.ask_batch(), [[0.9, 0.9]]);
        session.tell(convex(&[0.9, 0.9])).unwrap();
        assert_eq!(session.ask_batch().len(), probes);
        assert_eq!(session.ask().as_ref(), session.ask_batch().first());
        assert_eq!(session.report().status, Status::Running);
    }
}

#[test]
fn stops_at_the_first_sample_that_reaches_the_target() {
    let run = watch(&thesis_problem(), &Options::default().with_target(0.5), convex);
    assert_eq!((run.report.status, run.report.samples), (Status::Target, run.samples_to(0.5)));
}

#[test]
fn an_unsafe_start_is_named_and_nothing_else_is_tried() {
    let problem = Problem::new([0.9, 0.5]).with_lipschitz(5.0).with_smoothness(3.0);
    let report = watch(&problem, &Options::default(), convex).report;
    assert_eq!((report.status, report.guarantee), (Status::UnsafeStart, Guarantee::None));
    assert_eq!((report.samples, report.unsafe_samples), (1, 1));
    assert!(report.message.contains("constraints[2] by 0.31"), "{}", report.message);
}

#[test]
fn a_start_on_a_wall_stalls_without_a_probe() {
    let problem = Problem::new([0.5, 1.0]).with_lipschitz(5.0).with_smoothness(3.0);
    let report = watch(&problem, &Options::default(), convex).report;
    assert_eq!((report.status, report.samples, report.unsafe_samples), (Status::Stalled, 1, 0));
}

#[test]
fn a_fixed_variable_costs_no_sample() {
    let free = watch(&thesis_problem(), &Options::default(), convex);
    let problem = Problem::new([0.9, 7.0, 0.9]).with_lipschitz(5.0).with_smoothness(3.0);
    let far = f64::INFINITY;
    let problem = problem.with_bounds([-far, 7.0, -far], [far, 7.0, far]);
    let fixed = watch(&problem, &Options::default(), |x| convex(&[x[0], x[2]]));
    assert!(fixed.samples.iter().all(|(x, _)| x[1] == 7.0));
    assert_eq!(fixed.report.samples, free.report.samples);
}

#[test]
fn starts_on_a_bound_and_ends_on_another() {
    let problem = Problem::new([1.0]).with_bounds([0.25], [1.0]).with_smoothness(2.0);
    let run = watch(&problem, &Options::default(), |x| Values::new(x[0] * x[0], []));
    assert!(run.samples.iter().all(|(x, _)| (0.25..=1.0).contains(&x[0])));
    assert_eq!((run.samples[0].0[0], run.report.status), (1.0, Status::Converged));
    assert!((run.report.x[0] - 0.25).abs() < 1e-9);
}

#[test]
fn retreats_from_an_occasional_missing_value() {
    let mut count = 0;
    let run = watch(&thesis_problem(), &Options::default(), |x| {
        count += 1;
        if count % 40 == 7 { Values::new(f64::NAN, [f64::NAN; 3]) } else { convex(x) }
    });
    let failed = run.samples.iter().filter(|(_, values)| values.objective.is_nan()).count();
    assert_eq!((run.report.status, run.report.failed_samples), (Status::Converged, failed));
    assert!(failed > 0 && run.violations() == 0);
}

#[test]
fn keeps_the_best_point_when_measurements_break_down() {
    for broken in [Values::new(f64::NEG_INFINITY, [-1.0; 3]), Values::new(0.0, [-1.0])] {
        let mut count = 0;
        let run = watch(&thesis_problem(), &Options::default(), |x| {
            count += 1;
            if count > 10 { broken.clone() } else { convex(x) }
        });
        assert_eq!(run.report.status, Status::Failed, "{}", run.report.message);
        assert_eq!(run.report.objective, convex(&run.report.x).objective);
        assert!(run.report.objective < 0.981);
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let (good, plain) = (thesis_problem, Options::default);
    let szo_qq = || plain().with_method("szo-qq");
    let black_box = |x: &[f64]| Values::new(convex(x).objective, convex(x).constraints);
    for (problem, options, cause) in [
        (good(), plain().with_method("szoqq"), "Did you mean \"szo-qq\"?"),
        (good(), szo_qq().with_setting("lamda", 1.0), "Did you mean \"lambda\"?"),
        (good(), szo_qq().with_setting("mu", -1.0), "\"mu\" must be a number"),
        (good(), method("szo-lp").with_setting("kSwitch", 1.5), "a whole number from 0"),
        (good(), method("e-sls").with_setting("direction", "up"), "or \"steepest\", but is \"up\""),
        (good(), method("safeopt").with_setting("grid", 999.0), "Use safeopt-swarm"),
        (good(), method("ss-qcqp"), "needs derivatives"),
        (Problem::new([0.9, 0.9]).with_smoothness(3.0), method("mba"), "either derivatives or"),
        (good(), plain().with_risk(1.0), "\"risk\" must lie between"),
        (good(), plain().with_max_samples(0), "maxSamples"),
        (good().with_lipschitz(-5.0), plain(), "not negative"),
        (good().with_smoothness([1.0, 2.0]), plain(), "has 2 values but needs 4"),
        (good().with_bounds([0.0], [1.0]), plain(), "\"lower\" has 1 value"),
        (good().with_bounds([1.0, 0.0], [2.0, 2.0]), plain(), "outside its bounds"),
        (good().with_noise(0.1), szo_qq(), "exact measurements"),
        (Problem::new([0.9, 0.9]), szo_qq(), "needs \"lipschitz\""),
        (Problem::new([]), plain(), "\"start\" must have"),
    ] {
        let error = minimize(&problem, &options, black_box).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
