use safestep::Status;

use crate::plants::{convex, iterates, method, nonconvex, thesis_problem, watch};

#[test]
fn solves_both_thesis_examples_within_100_samples() {
    for plant in [convex, nonconvex] {
        let run = watch(&thesis_problem(), &method("szo-lp"), plant);
        println!("below 1e-5 at {} of {} samples", run.samples_to(1e-5), run.report.samples);
        assert!(run.samples_to(1e-5) <= 100);
        assert_eq!((run.report.status, run.violations()), (Status::Converged, 0));
    }
}

#[test]
fn from_k_switch_on_every_step_has_the_fixed_length() {
    let options = method("szo-lp").with_setting("kSwitch", 0.0).with_max_samples(600);
    let path = iterates(&thesis_problem(), &options, convex);
    // γ = ε/4(M + L) along a direction of 1-norm 1, and ε is 0.05 times a power of 2.
    for ((from, _), (to, _)) in path.iter().zip(&path[1..]) {
        let length = (to[0] - from[0]).abs() + (to[1] - from[1]).abs();
        let doublings = (length * 4.0 * 8.0 / 0.05).log2();
        assert!((doublings - doublings.round()).abs() < 1e-6, "{length}");
    }
    assert!(path.len() > 100 && path[100].1.objective < 0.9);
}
