use safestep::Guarantee;
use safestep::control::{ErrorKind, Plan, PlanOptions, Record, Rows, plan_inputs, try_pasts};

use crate::plants::{Draws, Matrix, Plant, Vector, column, record};
use crate::{assert_near, assert_relative};

/// One draw of example 2.6.1, and the plant after its recent samples.
fn third_order(draws: &mut Draws, noise: f64) -> (Record, Record, Plant, PlanOptions) {
    let plant = Plant::third_order();
    let inputs = draws.rows(160, 1, 3.5);
    let outputs = draws.blur(&plant.clone().run(&inputs), noise);
    let past_inputs = column(&[-5.2254, 7.2684, -22.5535]);
    let past_outputs = [-1.1242, -23.7291, 13.3406];

    let forced = Vector::from_vec(plant.clone().run(&past_inputs).concat());
    let observe = Matrix::from_fn(3, 3, |step, j| (&plant.c * plant.a.pow(step as u32))[j]);
    let mut now =
        plant.at(observe.lu().solve(&(Vector::from_row_slice(&past_outputs) - forced)).unwrap());
    now.run(&past_inputs);

    let recent = record(&past_inputs, &draws.blur(&column(&past_outputs), noise));
    let mut options = PlanOptions::new(3, noise);
    options.goal.input_weight = 10.0.into();
    (record(&inputs, &outputs), recent, now, options)
}

/// One draw of example 2.6.2.
pub fn room(draws: &mut Draws, excitation: f64, noise: f64) -> (Record, Record, PlanOptions) {
    let inputs = draws.rows(320, 1, excitation);
    let outputs = draws.blur(&Plant::room().run(&inputs), noise);
    let recent = record(&vec![vec![0.0]; 3], &draws.blur(&vec![vec![0.0; 2]; 3], noise));
    let mut options = PlanOptions::new(5, noise);
    options.goal.input_weight = 10.0.into();
    options.goal.reference = Some(10.0.into());
    let floor = |step| vec![if step > 0 { 5.0 } else { f64::NEG_INFINITY }, f64::NEG_INFINITY];
    options.goal.output_lower = (0..5).map(floor).collect::<Rows>().into();
    (record(&inputs, &outputs), recent, options)
}

/// Applies a plan, checks its bars and its bound, and returns the true outputs and cost.
#[track_caller]
fn apply(plan: &Plan, mut plant: Plant, input_weight: f64, reference: f64) -> (Rows, f64) {
    let outputs = plant.run(&plan.inputs);
    let (truth, bars) = (outputs.concat(), plan.error_bars.concat());
    for ((truth, predicted), bar) in truth.iter().zip(plan.outputs.concat()).zip(bars) {
        assert_near(*truth, predicted, bar);
    }
    let effort: f64 = plan.inputs.concat().iter().map(|u| input_weight * u * u).sum();
    let cost = effort + truth.iter().map(|y| (y - reference).powi(2)).sum::<f64>();
    assert!(cost <= plan.cost_bound, "{cost} > {}", plan.cost_bound);
    (outputs, cost)
}

#[track_caller]
fn assert_rows(found: &Rows, expected: &[f64], tolerance: f64) {
    assert_eq!(found.concat().len(), expected.len());
    found.concat().iter().zip(expected).for_each(|(a, b)| assert_near(*a, *b, tolerance));
}

#[test]
fn exact_data_give_the_true_optima() {
    let (data, recent, _, options) = third_order(&mut Draws(1), 0.0);
    let plan = plan_inputs(&data, &recent, &options).unwrap();
    assert_relative(plan.cost_bound, 10815.312, 1e-6);
    assert_rows(&plan.inputs, &[11.7691, 3.0657, 0.0], 1e-3);
    assert_rows(&plan.outputs, &[-94.0719, -20.9828, -6.8126], 1e-3);

    let (data, recent, options) = room(&mut Draws(1), 20000.0, 0.0);
    let plan = plan_inputs(&data, &recent, &options).unwrap();
    assert_relative(plan.cost_bound, 54126.995, 1e-6);
    assert_rows(&plan.inputs, &[71.4286, 10.0159, 9.0435, 8.2596, 0.0], 1e-3);
    assert_eq!(plan.past, [3, 3]);
}

#[test]
fn the_first_draw_of_the_third_order_plant_matches_the_reference() {
    let (data, recent, plant, mut options) = third_order(&mut Draws(1), 1e-3);
    let plan = plan_inputs(&data, &recent, &options).unwrap();
    assert_eq!((&plan.past[..], plan.guarantee), (&[3][..], Guarantee::Estimated));
    assert_rows(&plan.inputs, &[11.8030, 3.0842, -0.0023], 1e-3);
    assert_rows(&plan.error_bars, &[0.12335, 0.19535, 0.25589], 1e-5);
    assert_relative(plan.cost_bound, 10848.893, 1e-6);
    assert_relative(plan.printed_bounds[0], 734.42, 1e-4);
    assert_relative(apply(&plan, plant, 10.0, 0.0).1, 10815.390, 1e-6);
    assert_relative(try_pasts(&data, &options).unwrap()[0][2].noise_share, 0.035347, 1e-4);

    // The reference's singular values are for pieces of 8 steps.
    for (past, expected) in [(1, 3.64747), (2, 1.10264)] {
        options.horizon = 8 - past;
        let trial = try_pasts(&data, &options).unwrap()[0][past - 1];
        assert_relative(trial.singular_value, expected, 1e-5);
        assert_near(trial.threshold, 0.02, 1e-12);
    }
}

#[test]
fn the_index_is_found_and_the_bars_hold_at_every_noise_level() {
    for noise in [1e-4, 1e-3, 1e-2] {
        let mut draws = Draws(1);
        for _ in 0..100 {
            let (data, recent, plant, options) = third_order(&mut draws, noise);
            let plan = plan_inputs(&data, &recent, &options).unwrap();
            assert_eq!(plan.past, [3]);
            apply(&plan, plant, 10.0, 0.0);
        }
    }
}

#[test]
fn the_room_is_always_warm_enough_where_plain_prediction_often_is_not() {
    let (mut draws, mut total_cost, mut plain_violations) = (Draws(1), 0.0, 0);
    let coldest =
        |outputs: &Rows| outputs[1..].iter().map(|row| row[0]).fold(f64::INFINITY, f64::min);
    for draw in 0..50 {
        let (data, recent, options) = room(&mut draws, 20000.0, 0.01);
        let plan = plan_inputs(&data, &recent, &options).unwrap();
        let (outputs, cost) = apply(&plan, Plant::room(), 10.0, 10.0);
        let plain = coldest(&Plant::room().run(&plan.plain.as_ref().unwrap().inputs));
        assert!(coldest(&outputs) >= 5.0);
        if draw == 0 {
            assert_rows(&plan.inputs, &[72.5046, 10.6934, 9.7428, 8.9533, -0.0043], 1e-3);
            assert_relative(plan.cost_bound, 56077.41, 1e-6);
            assert_near(plain, 4.9231, 1e-4);
        }
        total_cost += cost;
        plain_violations += usize::from(plain < 5.0);
    }
    assert_near(total_cost / 50.0 / 54126.995, 1.0519, 1e-3);
    assert_eq!(plain_violations, 27);
}

#[test]
fn too_short_a_past_is_contradicted_by_the_record() {
    let mut draws = Draws(1);
    for _ in 0..20 {
        let (data, recent, _, mut options) = third_order(&mut draws, 1e-3);
        options.past = vec![Some(2)];
        assert_eq!(
            plan_inputs(&data, &recent, &options).unwrap_err().kind(),
            ErrorKind::Contradicted
        );
    }
}

#[test]
fn random_plants_stay_within_the_bars_the_limits_and_the_cost_bound() {
    let (mut draws, mut planned, mut pressed) = (Draws(7), 0, 0);
    for case in 0..400 {
        let [order, inputs, outputs, horizon] = [4, 3, 3, 8].map(|most| draws.count(most));
        let mut plant = Plant::random(&mut draws, order, inputs, outputs);
        if case % 3 == 0 {
            plant.d = draws.matrix(outputs, inputs);
        }
        let noise = 10f64.powf(-4.5 + 2.5 * draws.next());
        let steps = 130 + draws.count(900);
        let applied = draws.rows(steps, inputs, 5.0);
        let truth = plant.run(&applied);
        let measured =
            if case % 2 == 0 { draws.blur(&truth, noise) } else { draws.blur_fully(&truth, noise) };
        let data = record(&applied, &measured);

        let (weight, ceiling) = ([0.0, 0.01, 1.0][case % 5 % 3], 1.0 + draws.next());
        let mut options = PlanOptions::new(horizon, noise);
        options.past = vec![Some(order)];
        options.goal.input_weight = weight.into();
        options.goal.reference = Some(3.0.into());
        (options.goal.input_lower, options.goal.input_upper) = ((-8.0).into(), 8.0.into());
        let upper = |step| vec![if step > 0 { ceiling } else { f64::INFINITY }; outputs];
        options.goal.output_upper = (0..horizon).map(upper).collect::<Rows>().into();

        match plan_inputs(&data, &data, &options) {
            Ok(plan) => {
                let (outputs, _) = apply(&plan, plant, weight, 3.0);
                assert!(outputs[1..].concat().iter().all(|&y| y <= ceiling), "case {case}");
                assert!(plan.inputs.concat().iter().all(|u| u.abs() <= 8.0), "case {case}");
                assert_eq!(plan.guarantee, Guarantee::GivenConstants);
                planned += 1;
                pressed +=
                    usize::from(plan.limits.iter().any(|l| (l.worst_case - ceiling).abs() < 1e-4));
            }
            Err(error) => assert!(
                matches!(error.kind(), ErrorKind::TooNoisy | ErrorKind::Infeasible),
                "case {case}: {error}"
            ),
        }
    }
    assert!(planned > 250 && pressed > 120, "{planned} plans, {pressed} at a limit");
}

#[test]
fn a_plan_is_the_same_in_other_units_and_around_another_equilibrium() {
    let mut draws = Draws(3);
    let inputs = draws.rows(320, 1, 20000.0);
    let outputs = draws.blur(&Plant::room().run(&inputs), 0.01);
    let plan_in = |input_unit: f64, output_unit: f64, rest: f64| {
        let (u, y) = (|u: f64| (u + rest) * input_unit, |y: f64| (y + rest) * output_unit);
        let map = |rows: &Rows, f: &dyn Fn(f64) -> f64| -> Rows {
            rows.iter().map(|row| row.iter().map(|&value| f(value)).collect()).collect()
        };
        let data = record(&map(&inputs, &u), &map(&outputs, &y));
        let recent = record(&vec![vec![u(0.0)]; 3], &vec![vec![y(0.0); 2]; 3]);
        let mut options = PlanOptions::new(5, 0.01 * output_unit);
        let goal = &mut options.goal;
        (goal.input_rest, goal.output_rest) = (vec![u(0.0)], vec![y(0.0)]);
        (goal.input_weight, goal.output_weight) =
            ((1e-3 / input_unit.powi(2)).into(), output_unit.powi(-2).into());
        (goal.reference, goal.output_upper, goal.input_upper) =
            (Some(y(10.0).into()), y(8.0).into(), u(70.0).into());
        let plan = plan_inputs(&data, &recent, &options).unwrap();
        map(&plan.inputs, &|value| value / input_unit - rest)
    };
    let usual = plan_in(1.0, 1.0, 0.0).concat();
    assert_eq!(usual[0], 70.0);
    for (input_unit, output_unit, rest) in [(1e-9, 1e6, 0.0), (1e8, 1e-7, 0.0), (1.0, 1.0, 288.0)] {
        assert_rows(&plan_in(input_unit, output_unit, rest), &usual, 1e-3);
    }
}

#[test]
fn a_long_record_and_a_long_horizon_work() {
    for (steps, horizon) in [(100_000, 5), (3000, 40)] {
        let (mut draws, mut plant) = (Draws(5), Plant::third_order());
        let inputs = draws.rows(steps, 1, 3.5);
        let data = record(&inputs, &draws.blur(&plant.run(&inputs), 1e-3));
        let mut options = PlanOptions::new(horizon, 1e-3);
        options.goal.reference = Some(100.0.into());
        options.goal.output_upper = 90.0.into();
        let plan = plan_inputs(&data, &data, &options).unwrap();
        let (outputs, _) = apply(&plan, plant, 1.0, 100.0);
        assert!(
            outputs.iter().all(|y| y[0] <= 90.0) && outputs[horizon - 1][0] > 80.0,
            "{outputs:?}"
        );
    }
}
