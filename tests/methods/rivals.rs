//! The papers' rivals do about as well as independent prototypes of them, on the convex example.

use safestep::{Guarantee, Status};

use crate::plants::{convex, method, thesis_problem, watch, watch_noisy, watch_with_derivatives};

#[test]
fn each_reaches_its_usual_value() {
    let boxed = || thesis_problem().with_bounds([-0.2; 2], [1.2; 2]);
    for (name, problem, samples, value, stays_safe) in [
        ("s0-lbm", thesis_problem(), 3000, 0.7, true),
        ("lb-sgd", thesis_problem(), 1300, 2e-3, true),
        ("extremum-seeking", thesis_problem(), 20_000, 3e-3, true),
        ("safeopt", boxed(), 100, 0.02, true),
        ("safeopt-swarm", boxed(), 100, 0.02, true),
        ("dfo-tr", thesis_problem(), 100, 1e-7, false),
        ("sqp", thesis_problem(), 40, 1e-7, false),
        ("safe-gradient-flow", thesis_problem(), 200, 1e-2, false),
        ("mba", thesis_problem(), 45, 1e-5, true),
    ] {
        let run = watch_with_derivatives(&problem, &method(name).with_max_samples(samples), convex);
        let report = &run.report;
        assert!(report.objective < value, "{name}: {report:?}");
        assert_eq!(report.unsafe_samples, run.violations(), "{name}");
        assert_eq!(run.violations() == 0, stays_safe, "{name}");
        assert!(stays_safe || report.guarantee == Guarantee::None, "{name}");
    }
}

#[test]
fn the_flow_takes_euler_steps_and_slips_past_the_bowl() {
    let run = watch_with_derivatives(&thesis_problem(), &method("safe-gradient-flow"), convex);
    // The bowl binds at once: u = -∇f - λ∇g with ∇g·u = -g, and the step is a tenth of u.
    let (gradient, normal, slack) = ([0.18, 1.0], [1.8, -1.0], 0.09);
    let lambda = (-(gradient[0] * normal[0] + gradient[1] * normal[1]) - slack) / (1.8 * 1.8 + 1.0);
    for j in 0..2 {
        assert!(
            (run.samples[1].0[j] - (0.9 - 0.1 * (gradient[j] + lambda * normal[j]))).abs() < 1e-12
        );
    }
    assert!(2 * run.violations() > run.samples.len());
    // It comes to rest outside, so no safe sample is optimal.
    assert_eq!(run.report.status, Status::Stalled);
}

#[test]
fn moving_balls_is_safe_on_differences_too() {
    let run = watch(&thesis_problem(), &method("mba"), convex);
    assert!(run.report.objective < 1e-5 && run.violations() == 0, "{:?}", run.report);
}

#[test]
fn extremum_seeking_ends_at_its_first_violation() {
    let run =
        watch(&thesis_problem(), &method("extremum-seeking").with_setting("gain", 0.5), convex);
    assert_eq!((run.report.status, run.violations()), (Status::Stalled, 1));
    assert!(run.samples.last().unwrap().1.constraints.iter().any(|&g| g > 0.0));
}

#[test]
fn lb_sgd_descends_under_noise() {
    let runs =
        (0..20).map(|seed| watch_noisy(&thesis_problem(), &method("lb-sgd"), convex, (1e-4, seed)));
    let values =
        runs.inspect(|run| assert_eq!(run.violations(), 0)).map(|run| convex(&run.report.x));
    assert!(values.filter(|values| values.objective < 0.025).count() >= 10);
}

#[test]
fn safeopt_says_so_when_its_prior_lets_it_go_nowhere() {
    let report =
        watch(&thesis_problem(), &method("safeopt").with_setting("length", 0.01), convex).report;
    assert!(report.samples == 1 && report.message.contains("\"length\""), "{report:?}");
}
