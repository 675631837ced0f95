//! The first-order methods, and how derivatives reach them.

use safestep::{Guarantee, Model, Problem, Session, Status, Values, minimize, solve};

use crate::plants::{
    convex, exact_kkt_residual, example, is_unsafe, iterates, method, nonconvex, thesis_problem,
    watch_with_derivatives,
};

const BOTH: [&str; 2] = ["ss-qcqp", "ss-qcqp-as"];

#[test]
fn ss_qcqp_needs_no_constants_and_counts_its_unsafe_trials() {
    for name in BOTH {
        for plant in [convex, nonconvex] {
            let run = watch_with_derivatives(&Problem::new([0.9, 0.9]), &method(name), plant);
            let report = &run.report;
            assert_eq!(
                (report.status, report.guarantee),
                (Status::Converged, Guarantee::IteratesOnly)
            );
            assert!(
                exact_kkt_residual(&plant(&report.x), report.multipliers.as_ref().unwrap()) < 1e-3
            );
            assert!(report.objective < 1e-5 && run.violations() > 0);
            assert_eq!(report.unsafe_samples, run.violations());
        }
    }
}

fn navigate(name: &str) {
    let model = example("navigation");
    let options = method(name).with_target(1949.5).with_max_samples(1000);
    let path = iterates(model.problem(), &options, |x| model.differentiate(x).unwrap());
    let costs: Vec<f64> = path.iter().map(|(_, values)| values.objective).collect();
    assert!((costs[0] - 9370.199).abs() < 1e-3 && costs[costs.len() - 1] < 1950.0);
    assert!(costs.is_sorted_by(|earlier, later| later < earlier));
    assert!(!path.iter().any(|(_, values)| is_unsafe(values)));
}

#[test]
fn ss_qcqp_navigates_by_safe_and_falling_iterates() {
    navigate("ss-qcqp");
}

#[test]
fn ss_qcqp_as_navigates_by_safe_and_falling_iterates() {
    navigate("ss-qcqp-as");
}

#[test]
fn derivatives_picked_from_text_give_the_run_of_a_full_jacobian() {
    let model = example("navigation");
    for name in BOTH {
        let options = method(name).with_max_samples(25);
        let full = minimize(model.problem(), &options, |x| model.differentiate(x).unwrap());
        assert_eq!(solve(&model, &options).unwrap(), full.unwrap(), "{name}");
    }
}

#[test]
fn only_the_active_set_counts_toward_the_size_limit() {
    let text = "var x[j] = 0 for j in 1..2000; minimize sum((x[j] - 1)^2 for j in 1..2000)
subject to x[j] <= j*k + 1 for j in 1..2000, k in 1..10";
    let model = Model::parse(text).unwrap();
    let error = solve(&model, &method("ss-qcqp")).unwrap_err();
    assert!(error.message().contains("25 million"), "{error}");
    let options = method("ss-qcqp-as").with_setting("top", 0.1).with_target(1e-6);
    assert_eq!(solve(&model, &options).unwrap().status, Status::Target);
}

#[test]
fn a_derivative_that_text_lacks_at_the_start_is_named() {
    let model = Model::parse("var x = 0; minimize cbrt(x) - x; x <= 4").unwrap();
    let report = solve(&model, &method("ss-qcqp")).unwrap();
    assert!(report.status == Status::Stalled && report.message.contains("derivative"));
}

#[test]
fn text_is_differentiated_also_when_maximized_and_with_a_fixed_variable() {
    let text =
        "var a = 0; var b = 2 in [2, 2]; var c = 0; maximize b*(a + c); subject to a^2 + c^2 <= 2";
    for name in BOTH {
        let report = solve(&Model::parse(text).unwrap(), &method(name)).unwrap();
        assert!((report.objective - 4.0).abs() < 1e-4, "{report:?}");
    }
}

#[test]
fn derivatives_are_asked_for_only_where_they_are_used() {
    for (name, told, wanted) in
        [("szo-qq", true, [false; 2]), ("mba", true, [true; 2]), ("mba", false, [true, false])]
    {
        let mut session = Session::new(&thesis_problem(), &method(name)).unwrap();
        let (at_start, values) = (session.wants_derivatives(), convex(&[0.9, 0.9]));
        session
            .tell(if told { values } else { Values::new(values.objective, values.constraints) })
            .unwrap();
        assert_eq!([at_start, session.wants_derivatives()], wanted, "{name}");
    }
}

#[test]
fn derivatives_of_the_wrong_shape_are_refused_and_change_nothing() {
    let mut session = Session::new(&thesis_problem(), &method("ss-qcqp")).unwrap();
    for (gradient, jacobian, cause) in [
        (vec![0.0], vec![vec![0.0; 2]; 3], "\"gradient\" has 1 value"),
        (vec![0.0; 2], vec![vec![0.0; 2]; 2], "\"jacobian\" has 2 rows"),
        (vec![0.0; 2], vec![vec![0.0; 3]; 3], "\"jacobian[0]\" has 3 values"),
    ] {
        let error =
            session.tell(convex(&[0.9, 0.9]).with_derivatives(gradient, jacobian)).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    assert_eq!(session.report().samples, 0);
    session
        .tell(convex(&[0.9, 0.9]).with_derivatives(vec![f64::NAN; 2], vec![vec![0.0; 2]; 3]))
        .unwrap();
    assert!(session.report().message.contains("a derivative is not a finite number"));
}
