//! The plan's program written out with slack variables, on a pseudo-inverse, and solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
use safestep::control::{ErrorKind, PlanOptions, plan_inputs};

use crate::assert_relative;
use crate::plants::{Draws, Matrix, Plant, Vector, record};

const PAST: usize = 2;
const HORIZON: usize = 4;
const DEPTH: usize = PAST + HORIZON;
const PIECES: usize = 25;
const NOISE: f64 = 0.004;
const REFERENCE: f64 = 5.0;
const MOST_INPUT: f64 = 3.0;

/// The least of |u|² + |t|² over the unknowns [u; t; z], if there is one.
fn optimum(u: &[f64], y: &[f64], ceiling: f64) -> Option<f64> {
    let page = |signal: &[f64]| Matrix::from_column_slice(DEPTH, PIECES, signal);
    let mut known = page(u).resize_vertically(DEPTH + PAST, 0.0);
    known.rows_mut(DEPTH, PAST).copy_from(&page(y).rows(0, PAST));
    let (inverse, future) =
        (known.pseudo_inverse(1e-12).unwrap(), page(y).rows(PAST, HORIZON).into_owned());
    let last = |signal: &[f64]| Vector::from_column_slice(&signal[signal.len() - PAST..]);
    let m = inverse.columns(DEPTH, PAST);
    let (mix, mix_slopes) =
        (inverse.columns(0, PAST) * last(u) + m * last(y), inverse.columns(PAST, HORIZON));
    let s = NOISE * m.abs().sum();

    let size = 2 * HORIZON + PIECES;
    let (mut rows, mut bounds) = (Vec::new(), Vec::new());
    let mut add = |u: &[f64], t: Option<usize>, z: &[f64], bound: f64| {
        let t = (0..HORIZON).map(|i| -f64::from(Some(i) == t));
        rows.push(u.iter().copied().chain(t).chain(z.iter().copied()).collect::<Vec<_>>());
        bounds.push(bound);
    };
    let unit = |size: usize, k: usize, sign: f64| {
        (0..size).map(|j| sign * f64::from(j == k)).collect::<Vec<_>>()
    };
    for sign in [1.0, -1.0] {
        for k in 0..PIECES {
            add(
                (sign * mix_slopes.row(k)).as_slice(),
                None,
                &unit(PIECES, k, -1.0),
                -sign * mix[k],
            );
        }
        for i in 0..HORIZON {
            let kappa = ((future.row(i) * m).abs().sum() + s) / (1.0 - s);
            let (slopes, free) = (sign * future.row(i) * mix_slopes, (future.row(i) * &mix)[0]);
            let bar = [NOISE * (1.0 + kappa); PIECES];
            add(slopes.as_slice(), Some(i), &bar, sign * (REFERENCE - free) - NOISE * kappa);
            if sign > 0.0 && i > 0 {
                add(slopes.as_slice(), None, &bar, ceiling - free - NOISE * kappa);
            }
            add(&unit(HORIZON, i, sign), None, &[0.0; PIECES], MOST_INPUT);
        }
    }
    let hessian: Vec<_> =
        (0..size).map(|j| unit(size, j, 2.0 * f64::from(j < 2 * HORIZON))).collect();
    let settings = DefaultSettings { verbose: false, ..Default::default() };
    let (hessian, cones) = (CscMatrix::from(&hessian), [NonnegativeConeT(bounds.len())]);
    let mut solver = DefaultSolver::new(
        &hessian,
        &vec![0.0; size],
        &CscMatrix::from(&rows),
        &bounds,
        &cones,
        settings,
    )
    .unwrap();
    solver.solve();
    (solver.solution.status == SolverStatus::Solved).then_some(solver.solution.obj_val)
}

#[test]
fn plans_are_optimal_and_refused_only_when_there_is_none() {
    let (mut draws, mut solved, mut infeasible) = (Draws(17), 0, 0);
    for case in 0..150 {
        let inputs = draws.rows(DEPTH * PIECES, 1, 5.0);
        let truth = Plant::random(&mut draws, PAST, 1, 1).run(&inputs);
        let (outputs, ceiling) = (draws.blur(&truth, NOISE), draws.next());
        let mut options = PlanOptions::new(HORIZON, NOISE);
        options.past = vec![Some(PAST)];
        options.goal.reference = Some(REFERENCE.into());
        options.goal.output_upper = vec![f64::INFINITY, ceiling, ceiling, ceiling].into();
        (options.goal.input_lower, options.goal.input_upper) =
            ((-MOST_INPUT).into(), MOST_INPUT.into());
        let data = record(&inputs, &outputs);
        let expected = || optimum(&inputs.concat(), &outputs.concat(), ceiling);
        match plan_inputs(&data, &data, &options) {
            Ok(plan) => {
                assert_relative(plan.cost_bound, expected().unwrap(), 1e-6);
                solved += 1;
            }
            Err(error) if error.kind() == ErrorKind::TooNoisy => {}
            Err(error) => {
                assert_eq!(
                    (error.kind(), expected()),
                    (ErrorKind::Infeasible, None),
                    "case {case}"
                );
                infeasible += 1;
            }
        }
    }
    assert!(solved > 60 && infeasible > 10, "{solved} solved, {infeasible} infeasible");
}
