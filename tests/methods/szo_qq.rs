use safestep::{Guarantee, Options, Problem, Status, Values};

use crate::plants::{
    convex, exact_kkt_residual, example, nonconvex, thesis_problem, watch, watch_model,
};

fn szo_qq() -> Options {
    Options::default().with_method("szo-qq")
}

#[test]
fn solves_the_thesis_examples_and_returns_a_kkt_pair() {
    for plant in [convex, nonconvex] {
        let run = watch(&thesis_problem(), &szo_qq(), plant);
        let report = &run.report;
        println!("below 1e-5 at {} of {} samples", run.samples_to(1e-5), report.samples);
        assert!(run.samples_to(1e-5) <= 260);
        assert_eq!(
            (report.status, report.guarantee),
            (Status::Converged, Guarantee::GivenConstants)
        );
        assert_eq!((run.violations(), report.unsafe_samples), (0, 0));
        assert_eq!(report.samples, run.samples.len());

        let multipliers = report.multipliers.as_ref().unwrap();
        let exact = exact_kkt_residual(&plant(&report.x), multipliers);
        assert!(exact <= report.kkt_residual.unwrap() && report.kkt_residual.unwrap() <= 1e-2);
        assert!((multipliers[2] - 1.0).abs() < 1e-2, "{multipliers:?}");
    }
}

/// Pulled hard either way, the first step goes to an end of the local set.
#[test]
fn reproduces_the_local_set_in_one_dimension() {
    let problem = Problem::new([1.49]).with_lipschitz(3.01).with_smoothness([0.0, 3.0]);
    for (slope, end) in [(3.0, 1.1492), (-3.0, 1.4997)] {
        let plant = |x: &[f64]| Values::new(slope * x[0], [x[0] * x[0] - x[0] - 0.75]);
        let run = watch(&problem, &szo_qq(), plant);
        let first_step = run.samples[2].0[0];
        assert!((first_step - end).abs() < 5e-5, "{first_step}");
        assert_eq!((run.violations(), run.report.status), (0, Status::Converged));
    }
}

#[test]
fn recovers_from_constants_that_are_too_small_and_says_so() {
    for plant in [convex, nonconvex] {
        let problem = thesis_problem().with_lipschitz(0.2).with_smoothness(0.2);
        let run = watch(&problem, &szo_qq(), plant);
        let report = &run.report;
        println!("{} samples: {}", report.samples, report.message);
        assert!((1..=6).contains(&run.violations()));
        assert_eq!(report.unsafe_samples, run.violations());
        assert_eq!((report.status, report.guarantee), (Status::Converged, Guarantee::Estimated));
        assert!(report.objective < 1e-4 && report.constraints.iter().all(|&g| g <= 0.0));
        assert!(report.message.contains("violated") && report.message.contains("constraints["));
    }
}

#[test]
fn grows_lambda_to_reach_a_large_multiplier() {
    let problem = Problem::new([0.0]).with_lipschitz([40.0, 2.0]).with_smoothness([0.0, 2.0]);
    let run = watch(&problem, &szo_qq(), |x| Values::new(-40.0 * x[0], [x[0] * x[0] - 1.0]));
    assert_eq!(run.report.status, Status::Converged);
    assert!((run.report.multipliers.unwrap()[0] - 20.0).abs() < 1e-2);
}

#[test]
fn stalls_honestly_when_rounding_forbids_the_tolerance() {
    let run = watch(&thesis_problem(), &szo_qq().with_setting("eta", 1e-13), nonconvex);
    assert_eq!((run.report.status, run.violations()), (Status::Stalled, 0));
    assert!(run.report.objective < 1e-7);
}

#[test]
fn reaches_the_optimal_control_optimum() {
    let model = example("optimal-control");
    let options = szo_qq().with_setting("mu", 1e-4).with_max_samples(2600);
    let run = watch_model(&model, &options);
    println!("5.965 at {} samples", run.samples_to(5.965));
    assert!(run.report.objective < 5.965 && run.violations() == 0);
}
