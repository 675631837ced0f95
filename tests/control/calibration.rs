//! Plans with no noise bound, and the receding horizon, on plants with Gaussian noise.

use safestep::Guarantee;
use safestep::control::{
    Controller, ErrorKind, PlanOptions, PolicyOptions, Record, Rows, design_policy, plan_inputs,
};

use crate::assert_near;
use crate::plants::{Draws, Plant, record};

/// By Box and Muller.
fn normal(draws: &mut Draws) -> f64 {
    (-2.0 * draws.next().abs().ln()).sqrt() * (std::f64::consts::PI * draws.next()).cos()
}

/// A plant whose inputs are disturbed, and whose outputs are read with noise and an offset.
struct Rig {
    plant: Plant,
    noise: f64,
    disturbance: f64,
}

impl Rig {
    fn run(&mut self, inputs: &[Vec<f64>], draws: &mut Draws) -> Rows {
        let mut add = |rows: &[Vec<f64>], mean: f64, size: f64| -> Rows {
            rows.iter()
                .map(|row| row.iter().map(|value| value + mean + size * normal(draws)).collect())
                .collect()
        };
        let outputs = self.plant.run(&add(inputs, 0.0, self.disturbance));
        add(&outputs, 20.0, self.noise)
    }
}

#[test]
fn the_bars_miss_no_more_often_than_the_risk_allows() {
    const PLANTS: usize = 400;
    for risk in [0.2, 0.05, 0.01] {
        let (mut draws, mut misses) = (Draws(7), 0);
        for round in 0..PLANTS {
            let (order, width, outputs) = (draws.count(4), draws.count(2), draws.count(2));
            let mut plant = Plant::random(&mut draws, order, width, outputs);
            if round % 4 == 0 {
                plant.d = draws.matrix(outputs, width);
            }
            let noise = 0.03 * 10_f64.powf(draws.next());
            let mut rig = Rig { plant, noise, disturbance: noise * (round % 2) as f64 };
            // Some inputs are held, and some plans go far beyond the record.
            let (rows, hold) = (150 + draws.count(450), [1, 1, 5][round % 3]);
            let levels = draws.rows(rows, width, 1.0);
            let inputs: Rows = (0..rows).map(|k| levels[k / hold].clone()).collect();
            let data = record(&inputs, &rig.run(&inputs, &mut draws));

            let mut options = PlanOptions::calibrated(1 + draws.count(7));
            options.risk = Some(risk);
            options.goal.input_weight = 0.01.into();
            options.goal.reference = Some((20.0 + 5.0 * draws.next()).into());
            let plan = plan_inputs(&data, &data, &options).unwrap();
            assert_eq!(plan.guarantee, Guarantee::Estimated);
            let seen = rig.run(&plan.inputs, &mut draws).concat();
            let bars = plan.outputs.concat().into_iter().zip(plan.error_bars.concat());
            misses +=
                usize::from(bars.zip(seen).any(|((centre, bar), y)| (y - centre).abs() > bar));
        }
        println!("risk {risk}: {misses} of {PLANTS} plans missed");
        assert!(misses as f64 <= risk * PLANTS as f64, "{misses} at {risk}");
        // Bars that never miss at a high risk would be wider than they need be.
        assert!(risk < 0.1 || misses as f64 >= 0.2 * risk * PLANTS as f64, "{misses} at {risk}");
    }
}

/// y⁺ = 0.8 y + 0.4 u, read 20 too high with noise of 0.05: at rest, y = 20 + 2 u.
fn heater(draws: &mut Draws) -> (Rig, Rows, Rows) {
    let mut plant = Plant::random(draws, 1, 1, 1);
    (plant.a[0], plant.b[0], plant.c[0]) = (0.8, 0.4, 1.0);
    let mut rig = Rig { plant, noise: 0.05, disturbance: 0.0 };
    let inputs: Rows = (0..800).map(|_| vec![5.0 + 5.0 * draws.next()]).collect();
    let outputs = rig.run(&inputs, draws);
    (rig, inputs, outputs)
}

#[test]
fn the_rest_point_and_the_held_out_errors_are_the_plants_own() {
    let (_, inputs, outputs) = heater(&mut Draws(3));
    let (data, mut options) = (record(&inputs, &outputs), PlanOptions::calibrated(6));
    let plan = plan_inputs(&data, &data, &options).unwrap();
    assert_near(plan.input_rest[0], 5.0, 0.3);
    assert_near(plan.output_rest[0], 20.0 + 2.0 * plan.input_rest[0], 0.02);
    let validation = plan.validation.unwrap();
    assert_near(validation.errors[5][0], 0.05, 0.005);
    for (&row, predicted) in validation.rows.iter().zip(&validation.predictions) {
        assert_near(predicted[0], outputs[row][0], 0.25);
    }

    options.goal.output_rest = vec![34.0];
    assert_near(plan_inputs(&data, &data, &options).unwrap().input_rest[0], 7.0, 0.03);
    let policy = design_policy(&data, &data, &PolicyOptions::calibrated(4)).unwrap();
    assert_near(policy.output_rest[0], 20.0 + 2.0 * policy.input_rest[0], 0.02);
    assert!(policy.conditions.concat().contains("risk of 1%"));
}

#[test]
fn a_record_taken_under_feedback_is_warned_of() {
    let warns = |gain: f64, delay: usize, dither: f64| {
        let draws = &mut Draws(11);
        let (mut state, mut inputs, mut outputs) = (0.0, Vec::new(), vec![[0.0]]);
        for k in 1..600 {
            outputs.push([state + 0.05 * normal(draws)]);
            let input = dither * normal(draws) - gain * outputs[k - delay][0];
            inputs.push([input]);
            state = 0.8 * state + input + 0.2 * normal(draws);
        }
        let data = Record::new(&inputs, &outputs[1..]).unwrap();
        let plan = plan_inputs(&data, &data, &PlanOptions::calibrated(5)).unwrap();
        plan.warnings.concat().contains("If a controller")
    };
    for (delay, dither) in [(0, 0.0), (0, 0.1), (1, 0.01), (1, 0.1)] {
        assert!(warns(0.5, delay, dither), "{delay} {dither}");
    }
    assert!(!warns(0.0, 0, 0.1) && !warns(0.0, 0, 5.0));
}

#[test]
fn a_controller_rides_its_limit_and_falls_back_on_its_last_plan() {
    let draws = &mut Draws(5);
    let (mut rig, mut inputs, mut outputs) = heater(draws);
    let mut options = PlanOptions::calibrated(5);
    options.goal.input_weight = 0.001.into();
    (options.goal.input_lower, options.goal.input_upper) = (0.0.into(), 10.0.into());
    options.goal.output_upper = 35.0.into();
    let mut controller = Controller::new(&record(&inputs, &outputs), &options).unwrap();
    for (reference, settled) in [(40.0, 34.8), (27.0, 27.0)] {
        controller.set_reference(reference.into()).unwrap();
        for _ in 0..40 {
            inputs.push(controller.step(&record(&inputs, &outputs)).unwrap().inputs);
            outputs.extend(rig.run(&inputs[inputs.len() - 1..], draws));
            assert!(20.0 + rig.plant.state[0] <= 35.0);
        }
        assert_near(20.0 + rig.plant.state[0], settled, 0.15);
    }

    let overheated = Record::new(&[[10.0]; 30], &[[60.0]; 30]).unwrap();
    for age in 1..=3 {
        let next = controller.step(&overheated).unwrap();
        assert_eq!((next.age, &next.inputs), (age, &next.plan.inputs[age]));
    }
    assert_eq!(controller.step(&overheated).unwrap_err().kind(), ErrorKind::Infeasible);
}
