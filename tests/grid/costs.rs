//! Costs with corners, costs of reactive power and no costs, against optima worked out by hand.

use safestep::{Options, PowerGrid, Report, minimize};

use crate::cases::COSTS;

fn solved(text: &str) -> (PowerGrid, Report) {
    let mut grid = PowerGrid::parse(text).unwrap();
    let problem = grid.problem().clone();
    let report = minimize(&problem, &Options::default(), |x| grid.evaluate(x).unwrap()).unwrap();
    assert_eq!(report.unsafe_samples, 0);
    (grid, report)
}

/// At a price of 20, the generators give 55, 25 and 20 MW.
const ACTIVE_COST: f64 = 800.0 + 375.0 + 200.0;

#[test]
fn convex_piecewise_linear_costs_reach_the_merit_order() {
    let active = COSTS.split("  1 0 0 3 -50").next().unwrap().to_owned() + "];";
    let (grid, report) = solved(&active);
    assert!((report.objective - ACTIVE_COST).abs() < 1e-2, "{report:?}");
    assert!(grid.notes().iter().any(|note| note.contains("segment")));
}

#[test]
fn reactive_power_is_shared_by_its_costs() {
    // Bus 1 gives none. Bus 2 shares its load and the line's own Q = x P² / V² as 2 to 1, at a cost
    // of Q² / 150. Moving active power to save on that gains under 1e-3.
    let reactive = 60.0 + 100.0 * 0.05 * (0.55_f64 / 1.05).powi(2);
    let (_, report) = solved(COSTS);
    let expected = ACTIVE_COST + reactive * reactive / 150.0;
    assert!((report.objective - expected).abs() < 1e-2, "{expected} {report:?}");
}

#[test]
fn without_costs_the_losses_are_minimized() {
    let text = COSTS.split("mpc.gencost").next().unwrap().replace("1 2 0 0.05", "1 2 0.02 0.05");
    let (grid, report) = solved(&text);
    // The line carries the least output of generator 1, at the highest voltage: r P² / V².
    let expected = 100.0 * 0.02 * (0.1_f64 / 1.05).powi(2);
    assert!((report.objective - expected).abs() < 1e-5, "{expected} {report:?}");
    assert!(grid.notes().iter().any(|note| note.contains("the losses")));
}
