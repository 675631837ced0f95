//! Records as they are really taken: held inputs, step tests, feedthrough and unknown noise.

use safestep::control::{
    ErrorKind, ModelError, PlanOptions, PolicyOptions, Rows, design_policy, plan_inputs,
};

use crate::plants::{Draws, Plant, column, record};

/// Far from the inputs' seed, since small multiples of a seed give related draws.
const NOISE_SEED: u64 = 987_654_321;

/// y⁺ = 0.8 y + u.
fn tank() -> Plant {
    let mut plant = Plant::random(&mut Draws(1), 1, 1, 1);
    (plant.a[0], plant.b[0], plant.c[0]) = (0.8, 1.0, 1.0);
    plant
}

#[test]
fn held_inputs_and_step_tests_give_a_plan_for_every_horizon() {
    let levels = Draws(1).rows(100, 1, 1.0);
    let held = |hold: usize| (0..1000).map(|k| levels[k / hold].clone()).collect::<Rows>();
    let step = |at: usize| column(&(0..300).map(|k| f64::from(k >= at)).collect::<Vec<_>>());
    for (kind, inputs) in [held(10), held(12), step(100), step(5)].iter().enumerate() {
        let mut plant = tank();
        let data = record(inputs, &Draws(NOISE_SEED).blur(&plant.run(inputs), 1e-4));
        for horizon in 1..=16 {
            for mut options in [PlanOptions::new(horizon, 1e-4), PlanOptions::calibrated(horizon)] {
                options.goal.reference = Some(2.0.into());
                options.risk = options.noise_bound.is_empty().then_some(1e-4);
                let plan = plan_inputs(&data, &data, &options)
                    .unwrap_or_else(|error| panic!("{kind} {options:?}: {error}"));
                for (step, y) in plant.clone().run(&plan.inputs).iter().enumerate() {
                    let bar = plan.error_bars[step][0];
                    assert!(
                        (y[0] - plan.outputs[step][0]).abs() <= bar && bar < 0.05,
                        "{kind} {options:?} {bar}"
                    );
                }
            }
        }
        design_policy(&data, &data, &PolicyOptions::new(7, 1e-4)).unwrap();
    }
}

#[test]
fn a_plan_honours_feedthrough_and_a_policy_names_the_remedy() {
    for noise in [0.0, 0.02] {
        let mut plant = tank();
        (plant.c[0], plant.d[0]) = (0.8, 1.0);
        let inputs = Draws(1).rows(400, 1, 1.0);
        let outputs = Draws(NOISE_SEED).blur(&plant.run(&inputs), noise);
        let data = record(&inputs, &outputs);
        for mut options in [PlanOptions::new(4, noise), PlanOptions::calibrated(4)] {
            options.goal.output_lower = 1.0.into();
            let plan = plan_inputs(&data, &data, &options).unwrap();
            assert!(plant.clone().run(&plan.inputs).iter().all(|y| (1.0..1.5).contains(&y[0])));
        }
        let options = PolicyOptions::new(4, noise);
        let error = design_policy(&data, &data, &options).unwrap_err();
        assert!(error.to_string().contains("shift the outputs down by one row"), "{error}");
        let shifted = record(&inputs[1..].to_vec(), &outputs[..399].to_vec());
        design_policy(&shifted, &shifted, &options).unwrap();
    }
}

#[test]
fn a_bound_that_fails_is_told_one_that_works() {
    let inputs = Draws(1).rows(600, 1, 1.0);
    let data = record(&inputs, &Draws(NOISE_SEED).blur(&tank().run(&inputs), 0.01));
    for bound in [1e-6, 50.0] {
        let message =
            plan_inputs(&data, &data, &PlanOptions::new(5, bound)).unwrap_err().to_string();
        let named = number_after("A noise bound of ", &message);
        assert!((0.005..0.03).contains(&named), "{message}");
        plan_inputs(&data, &data, &PlanOptions::new(5, named)).unwrap();
    }
    // A long past can hide that a bound is too small from the proof, but not from the warning.
    let warnings = |bound| plan_inputs(&data, &data, &PlanOptions::new(5, bound)).unwrap().warnings;
    assert!(warnings(1e-3)[0].contains("probably too small") && warnings(0.01).is_empty());
}

#[test]
fn a_rough_fit_is_not_blamed_on_a_limit() {
    let inputs = Draws(1).rows(600, 1, 1.0);
    let data = record(&inputs, &Draws(NOISE_SEED).blur(&tank().run(&inputs), 2.0));
    let mut options = PlanOptions::calibrated(5);
    assert!(plan_inputs(&data, &data, &options).unwrap().warnings[0].contains("recorded range"));
    (options.goal.output_lower, options.goal.output_upper) = ((-2.0).into(), 2.0.into());
    let error = plan_inputs(&data, &data, &options).unwrap_err();
    assert!(error.kind() == ErrorKind::TooNoisy && !error.to_string().contains("Ease"), "{error}");
}

/// The number that follows some words of a message.
fn number_after(words: &str, message: &str) -> f64 {
    let rest = message.split(words).nth(1).expect(message);
    rest.split([' ', ',', '%']).next().unwrap().trim_end_matches('.').parse().unwrap()
}

#[test]
fn bars_too_wide_for_the_limits_are_told_a_remedy_that_works() {
    let inputs = Draws(1).rows(600, 1, 1.0);
    let data = record(&inputs, &Draws(NOISE_SEED).blur(&tank().run(&inputs), 0.01));
    let refusal =
        |options: &PlanOptions| plan_inputs(&data, &data, options).unwrap_err().to_string();
    let corridor = |mut options: PlanOptions, width: f64| {
        let limits = |limit: f64| -> Vec<f64> {
            (0..options.horizon).map(|step| if step == 0 { 1e3 * limit } else { limit }).collect()
        };
        (options.goal.output_lower, options.goal.output_upper) =
            (limits(-width).into(), limits(width).into());
        options
    };
    let message = refusal(&corridor(PlanOptions::new(5, 0.1), 0.2));
    let named = PlanOptions::new(5, number_after("A noise bound of ", &message));
    assert!(plan_inputs(&data, &data, &corridor(named, 0.2)).unwrap().warnings.is_empty());
    assert!(message.contains("Leave the noise bound out"), "{message}");
    let message = refusal(&corridor(PlanOptions::new(5, 1e-6), 1e-3));
    assert!(!message.contains("works") && !message.contains("there is a plan"), "{message}");

    // An unrecorded disturbance makes the bars grow along the horizon.
    let outputs = tank().run(&Draws(NOISE_SEED).blur(&inputs, 1.0));
    let data = record(&inputs, &outputs);
    let plan = |horizon, width| {
        plan_inputs(&data, &data, &corridor(PlanOptions::calibrated(horizon), width))
    };
    let message = plan(12, 3.0).unwrap_err().to_string();
    plan(number_after("a horizon of ", &message) as usize, 3.0).unwrap();
    assert!(plan(12, 0.1).unwrap_err().to_string().contains("neither the horizon nor the risk"));
}

#[test]
fn a_policy_without_feedback_says_why() {
    let inputs = Draws(1).rows(400, 1, 1.0);
    let data = record(&inputs, &Draws(NOISE_SEED).blur(&tank().run(&inputs), 0.01));
    let warnings = |error: f64, weight: f64| {
        let mut options = PolicyOptions::new(5, 0.01);
        options.model_error = Some(ModelError { spectral: error, row_sum: error });
        options.goal.input_weight = weight.into();
        design_policy(&data, &data, &options).unwrap().warnings.concat()
    };
    assert_eq!(warnings(0.001, 1.0), "");
    assert!(warnings(3.0, 1.0).contains("would leave some"), "{}", warnings(3.0, 1.0));
    assert!(warnings(0.001, 1e6).contains("lower their weights"));
}
