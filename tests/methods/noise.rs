use safestep::{Guarantee, Model, Session, Status, Values, solve};

use crate::plants::{convex, method, thesis_problem, watch_noisy};

#[test]
fn a_start_is_unsafe_only_beyond_doubt() {
    // The first reading is explained by noise. Only a mean shows whether it was noise.
    for (later, status) in [(-1.0, Status::Budget), (0.03, Status::UnsafeStart)] {
        let options = method("n-sls").with_max_samples(12);
        let mut session = Session::new(&thesis_problem().with_noise(0.01), &options).unwrap();
        session.tell(Values::new(0.0, [0.03])).unwrap();
        assert_eq!(session.ask_batch(), [[0.9, 0.9]; 10]);
        while session.ask().is_some() {
            session.tell(Values::new(0.0, [later])).unwrap();
        }
        assert_eq!(session.report().status, status);
    }
}

#[test]
fn a_lucky_reading_does_not_become_the_best_point() {
    let problem = thesis_problem().with_noise(0.01);
    let mut session = Session::new(&problem, &method("n-sls").with_max_samples(25)).unwrap();
    while let Some(x) = session.ask() {
        let luck = if x == problem.start() { 0.0 } else { 0.03 };
        session.tell(Values::new(1.0 - luck, [-1.0])).unwrap();
    }
    assert_eq!(session.report().x, problem.start());
}

#[test]
fn constants_that_are_too_small_are_noticed_through_the_noise() {
    let problem = thesis_problem().with_lipschitz(0.2).with_smoothness(0.2);
    for name in ["n-sls", "lb-sgd"] {
        let report = watch_noisy(&problem, &method(name), convex, (1e-3, 1)).report;
        assert_eq!(report.guarantee, Guarantee::Estimated, "{name}");
        assert!(convex(&report.x).constraints.iter().all(|&g| g <= 0.0), "{name}");
    }
}

#[test]
fn simulated_noise_follows_the_seed_and_violations_are_counted_without_it() {
    // So near the wall, four readings in ten are above 0.
    let text =
        "var x = 0; minimize -x; subject to x <= 0.002; lipschitz 1; smoothness 1; noise 0.01";
    let model = Model::parse(text).unwrap();
    let run = |seed| solve(&model, &method("n-sls").with_seed(seed).with_max_samples(200)).unwrap();
    assert_eq!(run(1), run(1));
    assert_ne!(run(1).objective, run(2).objective);
    assert_eq!((run(1).unsafe_samples, run(1).guarantee), (0, Guarantee::Probable));
}
