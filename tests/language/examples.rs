//! The examples, against published figures and against the same problems written in Rust.

use std::f64::consts::PI;

use safestep::Model;

use crate::{parse, values};

pub const NAMES: [&str; 13] = [
    "furnace",
    "reactor",
    "battery",
    "controller",
    "one-dimension",
    "convex-qcqp",
    "nonconvex-qcqp",
    "line-search-1",
    "line-search-2",
    "line-search-3",
    "moving-limits",
    "optimal-control",
    "navigation",
];

pub fn text(name: &str) -> String {
    let path = format!("{}/www/examples/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

pub fn model(name: &str) -> Model {
    parse(&text(name))
}

/// Compares an example with `reference`, which gives the objective and then the constraints.
fn assert_matches(name: &str, reference: impl Fn(&[f64]) -> Vec<f64>) {
    let model = model(name);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5 {
        let x: Vec<f64> = model.problem().start().iter().map(|x| x + random.f64() - 0.5).collect();
        let (found, expected) = (values(&model, &x), reference(&x));
        assert_eq!(found.len(), expected.len(), "{name}");
        for (i, (found, expected)) in found.iter().zip(expected).enumerate() {
            assert!((found - expected).abs() <= 1e-12 * (1.0 + expected.abs()), "{name}, row {i}");
        }
    }
}

#[test]
fn every_example_starts_strictly_safe_and_fits_the_editor() {
    for name in NAMES {
        let model = model(name);
        let values = model.evaluate(model.problem().start()).unwrap();
        assert!(values.constraints.iter().all(|&value| value < 0.0), "{name}");
        assert!(text(name).starts_with("# "), "{name}");
        assert!(text(name).lines().all(|line| line.chars().count() < 52), "{name}");
    }
}

#[test]
fn large_examples_start_at_their_reference_costs() {
    for (name, variables, constraints, cost, tolerance) in
        [("optimal-control", 12, 48, 6.8168, 1e-4), ("navigation", 320, 2320, 9370.199, 1e-3)]
    {
        let model = model(name);
        let values = model.evaluate(model.problem().start()).unwrap();
        assert_eq!(model.problem().start().len(), variables);
        assert_eq!(values.constraints.len(), constraints);
        assert!((values.objective - cost).abs() < tolerance, "{name}: {}", values.objective);
    }
}

#[test]
fn small_examples_match_their_formulas() {
    let slope = |x: &[f64]| 0.1 * x[0] * x[0] + x[1];
    let disc = |x: &[f64]| 0.5 - (x[0] + 0.5).powi(2) - (x[1] - 0.5).powi(2);
    let bowl = |x: &[f64]| (x[0] - 2.7).powi(2) + 0.5 * (x[1] - 0.5).powi(2) - 5.0;
    assert_matches("one-dimension", |x| vec![3.0 * x[0], (x[0] + 0.5) * (x[0] - 1.5)]);
    assert_matches("convex-qcqp", |x| vec![slope(x), -x[0], x[1] - 1.0, x[0] * x[0] - x[1]]);
    assert_matches("nonconvex-qcqp", |x| vec![slope(x), disc(x), x[1] - 1.0, x[0] * x[0] - x[1]]);
    assert_matches("line-search-1", |x| vec![bowl(x), x[0] - 2.7, -5.0 - x[1]]);
    assert_matches("line-search-2", |x| vec![x[1], 2.0 * x[0] * x[0] - x[1]]);
    assert_matches("line-search-3", |x| vec![bowl(x), 1.5 * x[0].sin() - x[1]]);
}

#[test]
fn optimal_control_matches_a_simulation() {
    assert_matches("optimal-control", |inputs| {
        let (mut rows, mut x) = (vec![0.0], [1.0, 1.0]);
        for u in inputs.chunks(2) {
            x = [1.1 * x[0] + x[1] + u[0] + 0.1 * x[1] * x[1], -0.5 * x[0] + 1.1 * x[1] + u[1]];
            for (x, u) in x.iter().zip(u) {
                rows[0] += 0.5 * x * x + 2.0 * u * u;
                rows.extend([x - 0.7, -x - 0.7, u - 2.0, -u - 2.0]);
            }
        }
        rows
    });
}

#[test]
fn navigation_matches_a_simulation() {
    const HOMES: [[f64; 2]; 4] = [[-2.0, -2.0], [-3.0, -1.0], [-3.0, -3.0], [-1.0, -3.0]];
    const GOALS: [[f64; 2]; 4] = [[2.0, 3.0], [3.0, 2.0], [2.0, 1.0], [1.0, 2.0]];
    const ROCKS: [[f64; 3]; 3] = [[-1.0, -1.0, 1.0], [1.0, 0.0, 0.5], [0.0, 1.0, 0.5]];
    assert_matches("navigation", |inputs| {
        let mut cost = 0.0;
        let routes = [0, 1, 2, 3].map(|car| {
            let ([mut x, mut y], mut a, [goal_x, goal_y]) = (HOMES[car], 0.0_f64, GOALS[car]);
            let mut route = Vec::new();
            for step in inputs.chunks(8) {
                let (v, w) = (step[2 * car], step[2 * car + 1]);
                cost += (x - goal_x).powi(2) + (y - goal_y).powi(2) + a * a;
                cost += 0.01 * ((v - 1.0).powi(2) + w * w);
                (x, y, a) = (x + 0.03 * (v * a.cos() - 1.0), y + 0.03 * v * a.sin(), a + 0.03 * w);
                route.push([x, y, a, v, w]);
            }
            let (dx, dy) = (x - goal_x, y - goal_y);
            cost += 3.870625 * dx * dx + dy * (37.555711 * dy + 3.926469 * a);
            cost += a * (3.926469 * dy + 4.306046 * a);
            route
        });
        let mut rows = vec![cost];
        for (car, route) in routes.iter().enumerate() {
            for (t, &[x, y, a, v, w]) in route.iter().enumerate() {
                let clear = |p: f64, q: f64, r: f64| r * r - (x - p).powi(2) - (y - q).powi(2);
                rows.extend([-5.0 - v, v - 12.0]);
                for (value, limit) in [(w, 1.5 * PI), (x, 3.7), (y, 3.7), (a, PI)] {
                    rows.extend([value - limit, -value - limit]);
                }
                rows.extend(ROCKS.map(|[p, q, radius]| clear(p, q, radius)));
                rows.extend(routes[car + 1..].iter().map(|to| clear(to[t][0], to[t][1], 0.5)));
            }
        }
        rows
    });
}
