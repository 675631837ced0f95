use safestep::Status;

use crate::plants::{example, method, watch_model, watch_noisy};

const OPTIMA: [(&str, f64); 3] =
    [("line-search-1", -5.0), ("line-search-2", 0.0), ("line-search-3", -4.994_872_5)];

#[test]
fn e_sls_solves_the_three_examples_in_either_direction() {
    for (name, optimum) in OPTIMA {
        for direction in ["quasi-newton", "steepest"] {
            let run =
                watch_model(&example(name), &method("e-sls").with_setting("direction", direction));
            println!("{name}, {direction}: {} samples", run.samples_to(optimum + 1e-3));
            assert!((run.report.objective - optimum).abs() < 1e-3, "{name}: {:?}", run.report);
            assert_eq!((run.report.status, run.violations()), (Status::Converged, 0), "{name}");
        }
    }
}

#[test]
fn e_sls_follows_a_curved_wall_into_a_corner() {
    for name in ["convex-qcqp", "nonconvex-qcqp"] {
        let run = watch_model(&example(name), &method("e-sls"));
        assert!(run.samples_to(1e-4) < 100 && run.violations() == 0, "{name}: {:?}", run.report);
    }
}

#[test]
fn a_wide_threshold_does_not_keep_e_sls_from_the_wall() {
    for (name, optimum) in OPTIMA {
        for h in [0.01, 0.1, 1.0] {
            let run = watch_model(&example(name), &method("e-sls").with_setting("h", h));
            assert!(run.report.objective < optimum + 1e-3 && run.violations() == 0, "{name}, {h}");
        }
    }
}

#[test]
fn deviation_speeds_the_slide_along_a_curved_wall() {
    let samples = |theta: f64| {
        let options = method("e-sls").with_setting("theta", theta).with_setting("h", 0.01);
        watch_model(&example("line-search-2"), &options).samples_to(1e-3)
    };
    assert!(samples(15.0) < samples(0.0), "{} and {}", samples(15.0), samples(0.0));
}

#[test]
fn n_sls_closes_98_percent_of_the_gap_within_its_risk() {
    let model = example("line-search-1");
    let plant = |x: &[f64]| model.evaluate(x).unwrap();
    let gap = |x: &[f64]| plant(x).objective + 5.0;
    let runs: Vec<_> = (0..100)
        .map(|seed| watch_noisy(model.problem(), &method("n-sls"), plant, (0.01, seed)))
        .collect();
    let mut gaps: Vec<f64> = runs.iter().map(|run| gap(&run.report.x)).collect();
    gaps.sort_by(f64::total_cmp);
    println!("median gap {}, worst {}", gaps[50], gaps[99]);
    assert!(runs.iter().filter(|run| run.violations() > 0).count() <= 1);
    assert!(gaps[50] < 0.02 * gap(model.problem().start()));
}

#[test]
fn the_filter_keeps_iterates_h_from_the_wall() {
    let model = example("line-search-1");
    let options = method("n-sls").with_setting("h", 1.0);
    let run = watch_noisy(model.problem(), &options, |x| model.evaluate(x).unwrap(), (0.01, 1));
    assert!((1.4..1.72).contains(&run.report.x[0]), "{:?}", run.report.x);
}

#[test]
fn prescribed_repeats_grow_as_the_fourth_power_of_one_over_the_probe() {
    let model = example("line-search-1");
    let readings_of_the_start = |mu: f64| {
        let options =
            method("n-sls").with_setting("averaging", "prescribed").with_setting("mu", mu);
        let run = watch_noisy(model.problem(), &options, |x| model.evaluate(x).unwrap(), (1e-4, 1));
        run.samples.iter().take_while(|(x, _)| x == model.problem().start()).count() as f64
    };
    let ratio = readings_of_the_start(0.01) / readings_of_the_start(0.02);
    assert!((14.0..17.0).contains(&ratio), "{ratio}");
}
