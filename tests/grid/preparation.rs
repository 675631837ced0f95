use safestep::{GridLimits, Guarantee, Options, PowerGrid, minimize};

use crate::cases::{FEATURES, edited, functions, pglib, tightest};

fn assert_safe_start(text: &str) -> PowerGrid {
    let mut grid = PowerGrid::parse(text).unwrap();
    let start = grid.problem().start().to_vec();
    assert!(tightest(&functions(&mut grid, &start)[1..]) < -1e-3);
    grid
}

#[test]
fn a_safe_point_in_the_file_is_kept() {
    let grid = assert_safe_start(FEATURES);
    assert_eq!(grid.problem().start(), [0.2, 0.4, 0.2, -0.08, -0.04, 1.03, 1.02, 1.01]);
}

#[test]
fn an_unsafe_point_in_the_file_is_replaced() {
    assert_safe_start(&edited("40 -40 1.01", "40 -40 0.5"));
    assert_safe_start(&edited("0.05 150", "0.05 15"));
}

#[test]
#[ignore = "needs the Power Grid Library's cases in ../shared"]
fn the_published_cases_get_a_safe_start() {
    for name in ["case5_pjm", "case14_ieee", "case57_ieee", "case118_ieee"] {
        assert_safe_start(&pglib(name));
    }
}

#[test]
fn limits_that_cannot_be_met_are_named() {
    let error = PowerGrid::parse(&edited("0.07 0 60", "0.07 0 2")).unwrap_err();
    assert!(error.message().starts_with("No safe start was found."), "{error}");
    assert!(error.message().contains("line 31–9 loading"), "{error}");
    let error = PowerGrid::parse(&edited("31 1 60 20", "31 1 6000 2000")).unwrap_err();
    assert!(error.message().contains("no solution"), "{error}");
}

#[test]
fn another_generator_stands_in_for_a_missing_slack() {
    let text = edited("10 3 0", "10 2 0").replace("205 1 90", "205 3 90");
    let first = assert_safe_start(&text).problem().constraint_names()[0].clone();
    assert_eq!(first, "generator 2 (bus 10) output maximum");
    let text = edited("1 200 10", "1 100 100").replace("1 40 5", "1 20 20");
    let first = assert_safe_start(&text).problem().constraint_names()[0].clone();
    assert_eq!(first, "generator 3 (bus 70) output maximum");
}

#[test]
fn a_fixed_voltage_is_no_variable() {
    let grid = assert_safe_start(&edited("220 1 1.08 0.94", "220 1 1.02 1.02"));
    assert!(!grid.problem().variable_names().contains(&"bus 70 voltage".to_owned()));
}

#[test]
fn the_estimated_constants_carry_a_method_safely_downhill() {
    let mut grid = PowerGrid::thirty_bus(GridLimits::True);
    let problem = grid.problem().clone();
    let options = Options::default().with_method("szo-lp").with_target(810.0);
    let report = minimize(&problem, &options, |x| grid.evaluate(x).unwrap()).unwrap();
    assert!(report.objective <= 810.0 && report.unsafe_samples == 0, "{report:?}");
    assert_eq!(report.guarantee, Guarantee::Estimated);
}

#[test]
fn limits_that_never_change_do_not_slow_the_papers_methods() {
    // Their readings cannot show how finely they are rounded, but their L is all but 0.
    let mut grid = PowerGrid::thirty_bus(GridLimits::True);
    let options = Options::default().with_method("szo-qq").with_target(810.0);
    let report = minimize(&grid.problem().clone(), &options, |x| grid.evaluate(x).unwrap());
    assert!(report.unwrap().samples < 600);
}
