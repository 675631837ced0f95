//! Plans and policies for a tank that keeps 80% of its level at each step.

use safestep::Guarantee;
use safestep::control::{
    Error, ErrorKind, Feedback, Goal, Limit, ModelError, PastTrial, PlainPlan, Plan, PlanOptions,
    Policy, PolicyOptions, Record, Rows, Schedule, Side, Signal, design_policy,
    design_policy_with_progress, plan_inputs, try_pasts,
};
use serde_json::json;

/// Levels are read to two decimals.
const NOISE_BOUND: f64 = 0.005;

/// The record, and the level at its end.
fn tank(steps: u32) -> (Record, f64) {
    let (mut level, mut inputs, mut outputs) = (0.0_f64, Vec::new(), Rows::new());
    for step in 0..steps {
        let inflow = f64::from(step * step % 17);
        inputs.push([inflow]);
        outputs.push(vec![(level * 100.0).round() / 100.0]);
        level = 0.8 * level + inflow;
    }
    (Record::new(&inputs, &outputs).unwrap().with_names(&["inflow"], &["level"]), level)
}

fn plan_options() -> PlanOptions {
    let mut goal = Goal::default();
    goal.input_weight = 0.001.into();
    goal.output_weight = vec![1.0].into();
    goal.reference = Some(Schedule::Constant(60.0));
    goal.input_lower = Schedule::PerSignal(vec![0.0]);
    goal.input_upper = Schedule::PerStep(vec![vec![30.0]; 4]);
    goal.output_lower = vec![vec![0.0]; 4].into();
    goal.output_upper = 50.0.into();
    (goal.input_rest, goal.output_rest) = (vec![0.0], vec![0.0]);
    let mut options = PlanOptions::new(1, 0.0);
    (options.horizon, options.noise_bound) = (4, vec![NOISE_BOUND]);
    (options.past, options.goal) = (vec![Some(1)], goal);
    options
}

fn policy_options() -> PolicyOptions {
    let mut options = PolicyOptions::new(2, 0.0);
    (options.horizon, options.past, options.seed) = (4, Some(1), 3);
    (options.noise_bound, options.noise_variance) = (vec![NOISE_BOUND], Some(vec![1e-5]));
    (options.disturbance_bound, options.disturbance_variance) = (vec![0.1], Some(vec![1e-3]));
    options.model_error = Some(ModelError { spectral: 0.01, row_sum: 0.01 });
    (options.gamma, options.tau) = (None, None);
    options.goal.input_lower = (-5.0).into();
    options
}

#[test]
fn a_plan_keeps_its_limits() {
    let (record, mut level) = tank(200);
    let Plan {
        inputs,
        outputs,
        error_bars,
        cost_bound,
        limits,
        guarantee,
        conditions,
        past,
        printed_bounds,
        plain,
        ..
    } = plan_inputs(&record, &record, &plan_options()).unwrap();
    for step in 0..4 {
        assert!((level - outputs[step][0]).abs() <= error_bars[step][0] && level <= 50.0);
        assert!(step == 0 || level > 49.5);
        level = 0.8 * level + inputs[step][0];
    }
    assert_eq!((guarantee, past), (Guarantee::GivenConstants, vec![1]));
    assert!(!conditions.is_empty() && printed_bounds[0] > 0.0);
    let PlainPlan { inputs, outputs, cost, .. } = plain.unwrap();
    assert!(inputs.len() == 4 && outputs.len() == 4 && cost <= cost_bound);

    let is_ceiling = |limit: &&Limit| (limit.signal, limit.side) == (Signal::Output, Side::Upper);
    let Limit { index, step, limit, worst_case, .. } = *limits.iter().rfind(is_ceiling).unwrap();
    assert!((index, step, limit) == (0, 3, 50.0) && worst_case <= limit);
    assert!(limits.iter().any(|limit| (limit.signal, limit.side) == (Signal::Input, Side::Lower)));
}

#[test]
fn the_evidence_for_a_past_is_listed() {
    let trials: Vec<Vec<PastTrial>> = try_pasts(&tank(200).0, &plan_options()).unwrap();
    let PastTrial { past, singular_value, threshold, noise_share, .. } = trials[0][0];
    assert!(past == 1 && singular_value > threshold && noise_share < 1.0);
}

#[test]
fn a_policy_keeps_its_limits() {
    let ((record, level), options, mut shares) = (tank(200), policy_options(), Vec::new());
    let policy =
        design_policy_with_progress(&record, &record, &options, |share| shares.push(share));
    assert_eq!(policy, design_policy(&record, &record, &options));
    assert!(shares.is_sorted() && shares.last() == Some(&1.0));
    let Policy {
        feedback,
        cost_bound,
        limits,
        guarantee,
        conditions,
        model_error,
        gamma,
        tau,
        past,
        impulse_responses,
        free_response,
        nominal,
        ..
    } = policy.unwrap();
    let Feedback { gain, cost, inputs, outputs, input_bars, error_bars, .. } = feedback;
    assert_eq!((gain.len(), gain[0].len()), (3, 4));
    assert!((0..3).all(|step| inputs[step][0] - input_bars[step][0] >= -5.0) && limits.len() == 3);
    assert!((outputs[0][0] - level).abs() <= error_bars[0][0]);
    assert!(nominal.cost <= cost && cost <= cost_bound && !conditions.is_empty());
    assert_eq!(
        (guarantee, Some(model_error), past),
        (Guarantee::GivenConstants, options.model_error, 1)
    );
    assert!([gamma, tau].iter().flatten().all(|norm| *norm > 0.0));
    assert!((impulse_responses[0][2][0] - 0.8).abs() < 0.01);
    assert!((free_response[1][0] - 0.8 * level).abs() < 0.05);
    assert_eq!(ModelError::NONE, ModelError { spectral: 0.0, row_sum: 0.0 });
}

#[test]
fn refusals_have_their_kinds() {
    use ErrorKind::{
        Contradicted, Infeasible, Invalid, NotExciting, Numerical, TooNoisy, TooShort,
    };
    let refusal =
        |record: &Record, options| -> Error { plan_inputs(record, record, options).unwrap_err() };
    let (usual, mut impossible) = (plan_options(), plan_options());
    impossible.goal.output_upper = 1.0.into();
    let errors = [
        Record::new(&[[1.0]], &[[1.0], [2.0]]).unwrap_err(),
        refusal(&tank(5).0, &usual),
        refusal(&Record::new(&[[1.0]; 200], &[[5.0]; 200]).unwrap(), &usual),
        refusal(&tank(200).0, &impossible),
    ];
    assert!(errors[3].to_string().contains("level"), "{}", errors[3]);
    assert_eq!(errors.map(|error| error.kind()), [Invalid, TooShort, NotExciting, Infeasible]);
    let kinds = [Invalid, TooShort, NotExciting, TooNoisy, Contradicted, Infeasible, Numerical];
    let names = [
        "invalid",
        "too-short",
        "not-exciting",
        "too-noisy",
        "contradicted",
        "infeasible",
        "numerical",
    ];
    assert_eq!(json!(kinds), json!(names));
}

#[test]
fn options_are_read_from_json() {
    let written =
        json!({ "horizon": 4, "noiseBound": [0.1], "past": [null], "goal": { "outputUpper": 50 } });
    let mut plan = PlanOptions::new(4, 0.1);
    plan.goal.output_upper = 50.0.into();
    assert_eq!(serde_json::from_value::<PlanOptions>(written).unwrap(), plan);

    let written = json!({
        "horizon": 4, "noiseBound": [0.1], "disturbanceBound": [0], "seed": 0, "goal": {},
        "modelError": { "spectral": 0, "rowSum": 0 },
    });
    let mut policy = PolicyOptions::new(4, 0.1);
    policy.model_error = Some(ModelError::NONE);
    assert_eq!(serde_json::from_value::<PolicyOptions>(written).unwrap(), policy);
}
