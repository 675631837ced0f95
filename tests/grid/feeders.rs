//! Files that convert their units, have islands, or leave nothing to vary.

use safestep::PowerGrid;

use crate::cases::FEEDER;

/// The voltage at the end of one line from a bus at 1, and the line's losses in MW.
fn exact([r, x]: [f64; 2], [p, q]: [f64; 2]) -> (f64, f64) {
    let half = 0.5 - r * p - x * q;
    let square = half + (half * half - (r * r + x * x) * (p * p + q * q)).sqrt();
    (square.sqrt(), 10.0 * r * (p * p + q * q) / square)
}

#[test]
fn converted_feeders_show_their_exact_power_flow() {
    let mut grid = PowerGrid::parse(FEEDER).unwrap();
    assert!(grid.problem().start().is_empty() && grid.notes()[0].ends_with("keeps every limit."));
    let values = grid.evaluate(&[]).unwrap();
    let lines = [exact([0.1, 0.05], [0.4, 0.3]), exact([0.05, 0.15], [0.2, 0.15])];
    assert!((values.objective - lines[0].1 - lines[1].1).abs() < 1e-12);
    for (bus, (voltage, _)) in [2, 4].into_iter().zip(lines) {
        let name = format!("bus {bus} voltage minimum");
        let i = grid.problem().constraint_names().iter().position(|own| *own == name).unwrap();
        assert!((values.constraints[i] - (0.9 - voltage)).abs() < 1e-12);
    }
}

#[test]
fn a_fixed_grid_names_the_limits_that_it_breaks() {
    let grid = PowerGrid::parse(&FEEDER.replacen("1.1 0.9", "1.1 0.95", 1)).unwrap();
    assert!(grid.notes()[0].contains("breaks 1 limit, worst first: bus 2 voltage minimum"));
}

#[test]
fn only_conversions_of_whole_columns_are_taken() {
    for (statement, cause) in [
        ("mpc.bus(2, 3) = 2 * mpc.bus(2, 3)", "code is not run"),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) + 1", "code is not run"),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) .* mpc.bus(:, 4)", "code is not run"),
        ("mpc.bus(:, 3) = 1 / mpc.bus(:, 3)", "code is not run"),
        ("mpc.bus(:, 3) = mpc.gen(:, 3)", "code is not run"),
        ("mpc = 1", "code is not run"),
        ("a = load('other')", "code is not run"),
        ("if ohms, cosine = 1; end", "code is not run"),
        (&format!("a = {}1", "(".repeat(100_000)), "code is not run"),
        ("mpc.bus(:, 14) = mpc.bus(:, 3)", "no column 14"),
        ("mpc.bus(:, [3 4]) = mpc.bus(:, 3)", "numbers of columns"),
        ("a = volts * 2", "\"volts\" is not defined"),
        ("a = 1 / mpc.bus(1, 3)", "no finite number"),
    ] {
        let error = PowerGrid::parse(&format!("{FEEDER}{statement};")).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.span().unwrap().line, FEEDER.lines().count() + 1);
    }
}
