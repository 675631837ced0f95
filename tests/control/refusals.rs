//! Each way in which data or limits can fall short has its own kind, and says what to change.

use std::fmt::Debug;

use safestep::control::{
    Error, ErrorKind, PlanOptions, PolicyOptions, Record, Rows, design_policy, plan_inputs,
};

use crate::plan::room;
use crate::plants::{Draws, Plant, column, double_integrator_data, record};
use crate::policy::example;

#[track_caller]
fn assert_refused(outcome: Result<impl Debug, Error>, kind: ErrorKind, words: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

fn third_order(inputs: &Rows, noise: f64) -> Record {
    record(inputs, &Draws(2).blur(&Plant::third_order().run(inputs), noise))
}

#[test]
fn a_short_record_is_told_how_long_to_be() {
    let of = |steps| third_order(&Draws(1).rows(steps, 1, 3.5), 1e-5);
    let mut options = PlanOptions::new(5, 1e-5);
    options.past = vec![Some(3)];
    assert_refused(plan_inputs(&of(28), &of(28), &options), ErrorKind::TooShort, "needs 29");
    assert!(plan_inputs(&of(29), &of(29), &options).is_ok());
    assert_refused(plan_inputs(&of(99), &of(2), &options), ErrorKind::TooShort, "last 3 samples");
    assert_refused(
        design_policy(&of(40), &of(40), &PolicyOptions::new(5, 0.1)),
        ErrorKind::TooShort,
        "needs 64",
    );
}

#[test]
fn steady_periodic_and_duplicated_inputs_are_not_exciting() {
    let wave: Vec<f64> = (0..300).map(|step| (0.3 * f64::from(step)).sin()).collect();
    let random = Draws(1).rows(300, 1, 1.0);
    let twice: Rows = random.iter().map(|u| vec![u[0], 2.0 * u[0]]).collect();
    let duplicated =
        record(&twice, &Plant::third_order().run(&random)).with_names(&["a", "b"], &["y"]);
    let single = [vec![0.0; 300], vec![1.0; 300], wave]
        .map(|inputs| (third_order(&column(&inputs), 1e-3), "input 1"));
    for (data, name) in single.into_iter().chain([(duplicated, "\"b\"")]) {
        assert_refused(
            plan_inputs(&data, &data, &PlanOptions::new(4, 1e-3)),
            ErrorKind::NotExciting,
            name,
        );
        assert_refused(
            design_policy(&data, &data, &PolicyOptions::new(4, 1e-3)),
            ErrorKind::NotExciting,
            name,
        );
    }
}

#[test]
fn noise_that_hides_the_plant_and_a_bound_that_is_too_small_are_refused() {
    let (data, recent, mut options) = room(&mut Draws(1), 500.0, 0.01);
    options.past = vec![Some(3)];
    assert_refused(plan_inputs(&data, &recent, &options), ErrorKind::TooNoisy, "larger inputs");

    let data = third_order(&Draws(1).rows(2000, 1, 3.5), 1e-2);
    let mut options = PlanOptions::new(3, 1e-4);
    assert_refused(plan_inputs(&data, &data, &options), ErrorKind::Contradicted, "Raise the bound");
    options.past = vec![Some(3)];
    assert_refused(plan_inputs(&data, &data, &options), ErrorKind::Contradicted, "Raise the bound");
    assert_refused(
        plan_inputs(&data, &data, &PlanOptions::new(3, 1e3)),
        ErrorKind::TooNoisy,
        "past of 1",
    );
}

#[test]
fn the_limit_that_cannot_be_met_is_named() {
    let (data, recent, options) = room(&mut Draws(1), 20000.0, 0.01);
    let with = |change: &dyn Fn(&mut PlanOptions)| {
        let mut options = options.clone();
        change(&mut options);
        plan_inputs(&data, &recent, &options)
    };
    let weak = with(&|options| options.goal.input_upper = 50.0.into());
    assert_refused(
        weak,
        ErrorKind::Infeasible,
        "output 1 above 5 at step 1. Widen the input limits",
    );
    let at_once = with(&|options| options.goal.output_lower = 5.0.into());
    assert_refused(at_once, ErrorKind::Infeasible, "let the limit begin later");
    let narrow = with(&|options| options.goal.output_upper = 5.1.into());
    assert_refused(narrow, ErrorKind::Infeasible, "would narrow the error bars");

    let (data, recent, _) = double_integrator_data(1.0);
    let mut options = example(0.0);
    options.goal.input_upper = 5.0.into();
    assert_refused(
        design_policy(&data, &recent, &options),
        ErrorKind::Infeasible,
        "below 5.5 at step 1. Widen",
    );
    (options.goal.input_lower, options.goal.input_upper) = ((-0.5).into(), 0.5.into());
    assert_refused(
        design_policy(&data, &recent, &options),
        ErrorKind::Infeasible,
        "no room for the noise",
    );
}

#[test]
fn an_input_can_be_held_fixed() {
    let (data, recent, mut options) = room(&mut Draws(1), 20000.0, 0.01);
    (options.goal.input_lower, options.goal.input_upper) = (80.1.into(), 80.1.into());
    assert_eq!(plan_inputs(&data, &recent, &options).unwrap().inputs, vec![[80.1]; 5]);
}

#[test]
fn malformed_records_and_options_are_invalid() {
    let invalid = |outcome, words| assert_refused(outcome, ErrorKind::Invalid, words);
    invalid(Record::new(&[[1.0], [2.0]], &[[1.0]]), "2 rows of inputs but 1 of outputs");
    invalid(Record::new(&[[1.0], [2.0]], &[[1.0], [f64::NAN]]), "In row 2, output 1 is NaN");
    invalid(Record::new(&[vec![1.0], vec![]], &[[1.0], [2.0]]), "Row 2 has 0 inputs");

    let (data, recent, options) = room(&mut Draws(1), 20000.0, 0.01);
    let invalid = |change: &dyn Fn(&mut PlanOptions), words| {
        let mut options = options.clone();
        change(&mut options);
        assert_refused(plan_inputs(&data, &recent, &options), ErrorKind::Invalid, words);
    };
    invalid(&|options| options.horizon = usize::MAX, "horizon must be from 1 to 133");
    invalid(&|options| options.noise_bound = vec![-1.0], "noise bound must be from 0");
    invalid(&|options| options.noise_bound = vec![1.0; 3], "3 numbers, for 2 signals");
    invalid(&|options| options.goal.output_upper = f64::NAN.into(), "upper output limit");
    invalid(&|options| options.goal.output_upper = 4.0.into(), "At step 1, the lower limit");
    invalid(&|options| options.goal.output_weight = vec![1.0; 5].into(), "a row of 2 numbers");
}
