use safestep::Guarantee;
use safestep::control::{
    ErrorKind, ModelError, Policy, PolicyOptions, Rows, design_policy, design_policy_with_progress,
};

use crate::plants::{Draws, Matrix, Plant, Vector, double_integrator_data, matrix, record};
use crate::{assert_near, assert_relative};

/// The options of example 1.5.1.
pub fn example(error: f64) -> PolicyOptions {
    let mut options = PolicyOptions::new(12, 1.0);
    options.disturbance_bound = vec![1.0];
    options.model_error = Some(ModelError { spectral: error, row_sum: error });
    let limit = |sign: f64| {
        (0..12).map(|step| sign * if step > 0 { 5.5 } else { f64::INFINITY }).collect::<Vec<_>>()
    };
    (options.goal.output_lower, options.goal.output_upper) =
        (limit(-1.0).into(), limit(1.0).into());
    (options.goal.input_lower, options.goal.input_upper) = ((-100.0).into(), 100.0.into());
    options
}

/// y = G u + y₀ + v and u = K y + w, solved for y and u as maps of [y₀ + v; w].
struct ClosedLoop {
    maps: [Matrix; 2],
    free: Vector,
}

impl ClosedLoop {
    fn new(gain: &Rows, (g, free): (Matrix, Vector)) -> Self {
        let (outputs, inputs) = g.shape();
        let mut system = Matrix::identity(outputs + inputs, outputs + inputs);
        system.view_mut((0, outputs), g.shape()).copy_from(&-g);
        system.view_mut((outputs, 0), (inputs, outputs)).copy_from(&-matrix(gain));
        let all = system.try_inverse().unwrap();
        let maps = [all.rows(0, outputs).into_owned(), all.rows(outputs, inputs).into_owned()];
        Self { maps, free: free.resize_vertically(outputs + inputs, 0.0) }
    }

    /// The sizes of v and of w, stacked. Each list is repeated as needed.
    fn stack(&self, sizes: [&[f64]; 2]) -> Vector {
        let each = sizes
            .iter()
            .zip(&self.maps)
            .flat_map(|(sizes, map)| sizes.iter().cycle().take(map.nrows()));
        Vector::from_iterator(self.free.len(), each.copied())
    }

    /// J, for weights of the outputs and the inputs, and variances of v and w.
    fn cost(&self, weights: [&[f64]; 2], variances: [&[f64]; 2]) -> f64 {
        let variances = self.stack(variances);
        let squares = self.maps.iter().flat_map(|map| {
            (map.component_mul(map) * &variances + (map * &self.free).map(|mean| mean * mean))
                .as_slice()
                .to_vec()
        });
        self.stack(weights)
            .iter()
            .zip(squares)
            .map(|(weight, square)| weight * square)
            .sum::<f64>()
            .sqrt()
    }

    /// The centres and the half-widths of the outputs, then of the inputs.
    fn reach(&self, bounds: [&[f64]; 2]) -> [(Vector, Vector); 2] {
        [0, 1].map(|k| (&self.maps[k] * &self.free, self.maps[k].abs() * self.stack(bounds)))
    }
}

const ONES: [&[f64]; 2] = [&[1.0], &[1.0]];

fn design(options: &PolicyOptions) -> (Policy, ClosedLoop) {
    let (data, recent, plant) = double_integrator_data(1.0);
    let policy = design_policy(&data, &recent, options).unwrap();
    let truth = ClosedLoop::new(&policy.feedback.gain, plant.responses(12));
    (policy, truth)
}

fn worst_output(truth: &ClosedLoop) -> f64 {
    let [(centre, bars), _] = truth.reach(ONES);
    (centre.abs() + bars).rows(1, 11).max()
}

#[test]
fn exact_data_give_the_responses_and_the_nominal_optimum() {
    let (policy, truth) = design(&example(0.0));
    for (step, (impulse, free)) in
        policy.impulse_responses[0].iter().zip(&policy.free_response).enumerate()
    {
        assert_near(impulse[0], if step > 0 { 0.025 * step as f64 - 0.125 } else { 0.0 }, 1e-10);
        assert_near(free[0], 6.0, 1e-10);
    }
    assert_relative(policy.cost_bound, 69.87999, 1e-5);
    assert_relative(truth.cost(ONES, ONES), policy.feedback.cost, 1e-9);
    assert_near(policy.feedback.gain[0][0], 3.2, 1e-3);
    assert_near(worst_output(&truth), 5.5, 1e-6);
    let at_limit =
        policy.limits.iter().filter(|limit| (5.5 - 1e-5..=5.5).contains(&limit.worst_case));
    assert_eq!((at_limit.count(), policy.limits.len()), (11, 44));

    let mut unlimited = example(0.0);
    unlimited.goal = Default::default();
    let (policy, _) = design(&unlimited);
    assert_relative(policy.cost_bound, 21.03157, 1e-6);
    assert_near(policy.feedback.gain[0][0], -0.22644, 1e-4);
}

#[test]
fn given_norms_give_the_reference_bounds() {
    let (data, recent, _) = double_integrator_data(1.0);
    let at = |gamma: f64, tau: f64| {
        let mut options = example(0.01);
        (options.gamma, options.tau) = (Some(gamma), Some(tau));
        options
    };
    let (policy, truth) = design(&at(10.0, 10.0));
    assert_relative(policy.cost_bound, 194.7491, 1e-5);
    assert_relative(truth.cost(ONES, ONES), 132.214, 1e-3);
    assert_near(policy.feedback.gain[0][0], 6.0432, 1e-3);
    assert_relative(policy.nominal.cost, 69.87999, 1e-5);

    let (policy, truth) = design(&at(8.7186, 9.5645));
    assert_relative(policy.cost_bound, 187.0316, 1e-5);
    assert_near(worst_output(&truth), 4.1589, 1e-3);

    for (gamma, tau) in [(8.0, 10.0), (9.0, 9.0), (15.0, 15.0)] {
        let error = design_policy(&data, &recent, &at(gamma, tau)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Infeasible, "{gamma}, {tau}");
    }
}

#[test]
fn the_search_finds_the_best_bound_and_reports_its_progress() {
    let (data, recent, _) = double_integrator_data(1.0);
    let mut shares = Vec::new();
    let policy =
        design_policy_with_progress(&data, &recent, &example(0.01), |share| shares.push(share))
            .unwrap();
    assert!((187.02..=187.1).contains(&policy.cost_bound), "{}", policy.cost_bound);
    assert!(shares.len() > 5 && shares.is_sorted() && shares.last() == Some(&1.0), "{shares:?}");
    assert_eq!(policy.guarantee, Guarantee::GivenConstants);
}

#[test]
fn the_search_finds_a_narrow_interval_and_knows_an_empty_one() {
    assert!(worst_output(&design(&example(0.0105)).1) <= 5.5);
    let (data, recent, _) = double_integrator_data(1.0);
    let error = design_policy(&data, &recent, &example(0.011)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
    assert!(error.to_string().contains("They leave room for 0.0099."), "{error}");
}

#[test]
fn without_limits_the_bound_falls_to_the_optimum_with_the_error() {
    let cases = [
        (0.9, 0.0, 13.43038),
        (1.0, 0.0, 19.84277),
        (1.0, 1e-4, 20.0033),
        (1.0, 1e-3, 21.2834),
        (1.0, 1e-2, 28.0615),
    ];
    for (rho, error, bound) in cases {
        let (data, recent, _) = double_integrator_data(rho);
        let mut options = example(error);
        options.goal = Default::default();
        options.goal.input_weight = 0.05.into();
        options.goal.output_weight = [&[1.0; 11][..], &[20.0]].concat().into();
        assert_relative(design_policy(&data, &recent, &options).unwrap().cost_bound, bound, 5e-5);
    }
}

/// The true errors of a policy's estimates.
fn true_error(policy: &Policy, (g, free): &(Matrix, Vector)) -> ModelError {
    let (inputs, outputs) = (policy.impulse_responses.len(), policy.free_response[0].len());
    let delta = g.map_with_location(|i, j, entry| {
        let lag = (i / outputs).saturating_sub(j / inputs);
        entry - policy.impulse_responses[j % inputs][lag][i % outputs]
    });
    let start = free - Vector::from_vec(policy.free_response.concat());
    ModelError {
        spectral: delta.singular_values().max().max(start.norm()),
        row_sum: delta.abs().column_sum().max().max(start.amax()),
    }
}

#[test]
fn random_plants_keep_their_tubes_and_cost_bounds_when_the_error_bound_is_true() {
    let (mut draws, mut designed, mut pressed) = (Draws(11), 0, 0);
    for case in 0..80 {
        let [order, inputs, outputs] = [3, 2, 2].map(|most| draws.count(most));
        let (horizon, mut plant) =
            (2 + draws.count(4), Plant::random(&mut draws, order, inputs, outputs));
        let applied = draws.rows(150, inputs, 2.0);
        let noise = 10f64.powf(-2.0 + draws.next());
        let data = record(&applied, &draws.blur(&plant.run(&applied), noise));
        let mut sizes = |count: usize, most: f64| {
            (0..count).map(|_| most * draws.next().abs()).collect::<Vec<_>>()
        };
        let [q, r] = [sizes(outputs, 5.0), sizes(inputs, 1.0)];
        let [v, w] = [sizes(outputs, 0.1), sizes(inputs, 0.1)];

        let mut options = PolicyOptions::new(horizon, 0.0);
        (options.noise_bound, options.disturbance_bound) = (v.clone(), w.clone());
        (options.goal.output_weight, options.goal.input_weight) =
            (q.clone().into(), r.clone().into());
        (options.past, options.model_error) = (Some(order + 1), Some(ModelError::NONE));
        let unlimited = design_policy(&data, &data, &options).unwrap();
        let responses = plant.responses(horizon);
        options.model_error = Some(true_error(&unlimited, &responses));

        // Limits that cut into what the unlimited design does.
        let peak = |rows: &[Vec<f64>]| {
            rows.concat().iter().fold(0.0, |most: f64, value| most.max(value.abs()))
        };
        let (most_input, most_output) = (
            0.25 + 0.5 * peak(&unlimited.feedback.inputs),
            0.5 + peak(&unlimited.free_response[1..]),
        );
        (options.goal.input_lower, options.goal.input_upper) =
            ((-most_input).into(), most_input.into());
        let upper = |step| vec![if step > 0 { 0.8 * most_output } else { f64::INFINITY }; outputs];
        options.goal.output_upper = (0..horizon).map(upper).collect::<Rows>().into();

        let policy = match design_policy(&data, &data, &options) {
            Ok(policy) => policy,
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Infeasible, "case {case}: {error}");
                continue;
            }
        };
        let truth = ClosedLoop::new(&policy.feedback.gain, responses);
        let [reach_y, reach_u] = truth.reach([&v, &w]);
        let claimed = &policy.feedback;
        for ((centre, bars), path, claim) in [
            (&reach_y, &claimed.outputs, &claimed.error_bars),
            (&reach_u, &claimed.inputs, &claimed.input_bars),
        ] {
            let needed = (centre - Vector::from_vec(path.concat())).abs() + bars;
            assert!(
                needed.iter().zip(claim.concat()).all(|(needed, claim)| *needed <= claim + 1e-12),
                "case {case}"
            );
        }
        assert!((reach_u.0.abs() + reach_u.1).max() <= most_input, "case {case}");
        assert!(
            (reach_y.0 + reach_y.1).iter().skip(outputs).all(|&y| y <= 0.8 * most_output),
            "case {case}"
        );
        let squares = |bounds: &[f64]| bounds.iter().map(|bound| bound * bound).collect::<Vec<_>>();
        assert!(
            truth.cost([&q, &r], [&squares(&v), &squares(&w)]) <= policy.cost_bound,
            "case {case}"
        );
        designed += 1;
        pressed += usize::from(
            policy.limits.iter().any(|limit| (limit.worst_case - limit.limit).abs() < 1e-2),
        );
    }
    assert!(designed > 50 && pressed > 15, "{designed} policies, {pressed} at a limit");
}

#[test]
fn the_bootstrap_usually_covers_the_true_error_and_is_labelled_an_estimate() {
    let (mut draws, mut ratios) = (Draws(13), Vec::new());
    for _ in 0..100 {
        let [order, inputs, outputs] = [3, 2, 2].map(|most| draws.count(most));
        let mut plant = Plant::random(&mut draws, order, inputs, outputs);
        let applied = draws.rows(300, inputs, 2.0);
        let data = record(&applied, &draws.blur(&plant.run(&applied), 0.01));
        let policy = design_policy(&data, &data, &PolicyOptions::new(5, 0.01)).unwrap();
        assert_eq!(policy.guarantee, Guarantee::Estimated);
        assert!(policy.conditions.iter().any(|condition| condition.contains("bootstrap estimate")));
        let (estimate, truth) = (policy.model_error, true_error(&policy, &plant.responses(5)));
        ratios.push((estimate.spectral / truth.spectral).min(estimate.row_sum / truth.row_sum));
    }
    ratios.sort_by(f64::total_cmp);
    println!(
        "estimate / truth: least {:.2}, median {:.2}, most {:.2}",
        ratios[0], ratios[50], ratios[99]
    );
    assert!(ratios[3] >= 1.0 && ratios[50] < 6.0, "{ratios:?}");
}
