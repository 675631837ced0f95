use fastrand::Rng;
use safestep::PowerGrid;
use safestep::internal::Simulator;

use crate::cases::{COSTS, FEATURES, FEEDER, edited};

#[test]
fn names_are_those_an_engineer_reads() {
    let grid = PowerGrid::parse(FEATURES).unwrap();
    assert_eq!(grid.problem().variable_names()[1], "generator 3 (bus 70) output");
    assert_eq!(grid.problem().variable_names()[5], "bus 10 voltage");
    for name in [
        "bus 44 reactive output minimum",
        "bus 9 voltage maximum",
        "line 205–10 (branch 3) loading at bus 10",
        "transformer 70–44 angle maximum",
    ] {
        assert!(grid.problem().constraint_names().contains(&name.to_owned()), "{name}");
    }
}

#[test]
fn a_lone_angle_limit_of_zero_binds() {
    let angle_limits = |limits: &str| {
        let text = edited("90 0 0 0 0 1 0 0;", &format!("90 0 0 0 0 1 {limits};"));
        let grid = PowerGrid::parse(&text).unwrap();
        let names = grid.problem().constraint_names();
        names.iter().filter(|name| name.contains("(branch 3) angle")).count()
    };
    assert_eq!(["0 0", "-360 0", "-30 0"].map(angle_limits), [0, 1, 2]);
}

#[test]
fn spelling_does_not_change_the_problem() {
    let expected = PowerGrid::parse(FEATURES).unwrap();
    let extra = "mpc.bus_name = {\n'St. John''s % ]';\n\"b\"};\nmpc.areas = [1 1];\nmpc.A = [];";
    for text in [
        FEATURES.replace('\n', "\r\n"),
        FEATURES.replace('\n', "\r"),
        FEATURES.replace(";\n", "\n"),
        FEATURES.replace("mpc", "grid").replace('%', "#"),
        FEATURES.replace("0.94;", "0.94 7 NaN;"),
        format!("\u{feff}{FEATURES}\n{extra}\nmpc.dcline = [10 70 0];\nend"),
        edited("function mpc = features", ""),
        edited("2 0 0 2 21 0 0 0", "2 0 0 2 21 0 5 NaN"),
        edited("function mpc = features", "function [mpc] = features()"),
        edited("70 2 10 5 0 0 1 1 0 220 1 1.08 0.94", "70,2,1e1,+5.,0,0,1,1,0,220,1,1.08,.94,"),
        edited("10 5 0", "1D1, 5... the rest is a comment ]\n 0"),
        edited("mpc.bus = [", "%{\n%{\n%}\nmpc.bus(1) = 2;\n%}\nmpc.bus = [ %{"),
        edited("mpc.baseMVA = 100;", "mpc.baseMVA = 1, mpc.baseMVA=[100]"),
    ] {
        let grid = PowerGrid::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(grid.problem(), expected.problem(), "{text}");
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_where_it_stands() {
    // In each replacement, ^ marks the place of the error.
    for (from, to, cause) in [
        ("mpc.gencost", "^mpc.bus(:, 3) = 0;\nmpc.gencost", "MATLAB code is not run"),
        ("];", "] ^* 2;", "MATLAB code is not run"),
        ("];", "]^';", "MATLAB code is not run"),
        ("function mpc", "^function [baseMVA, bus]", "version 1"),
        ("'2'", "^'1'", "version '2'"),
        ("= 100", "= ^-100", "baseMVA"),
        ("mpc.gen =", "mpc.dcline = [^10 70 1];\nmpc.gen =", "DC lines"),
        ("mpc.gen =", "^mpc.if.map = [1 2];\nmpc.gen =", "interface flow limits"),
        ("mpc.gen =", "mpc.names = ^{'a';\nmpc.gen =", "not closed"),
        ("mpc.gen =", "^%{\nmpc.gen =", "not closed"),
        ("1 0 0 2 0 10 35 885", "^1 0 0 3 0 10 20 800 35 885", "not convex"),
        ("1 0 0 2 0 10 35 885", "1 0 0 ^2 35 885 0 10", "rising output"),
        ("31 -8 -2 0 -4", "31 -8 -2 ^4 -4", "Qmin or Qmax must be 0"),
        ("2 0 0 3 0.02", "2 0 0 ^5 0.02", "needs 9 values"),
        ("500 4", "^500 1", "island"),
        ("205 1 90", "^205 3 90", "second reference"),
        ("205 1 90", "^70 1 90", "defined twice"),
        ("205 1 90", "205 1 ^90/2", "arithmetic"),
        ("205 1 90", "205 1 ^NaN", "Pd (column 3)"),
        ("205 1 90", "205 1 90^,5", "decimal"),
        ("205 1 90", "^205 1", "has 12 values"),
        ("31 1 60 20 0 -4 1 1 0 110 1 1.08", "^31 1 60 20 0 -4 1 1 0 110 1 0.94", "Vmin = Vmax"),
        ("1 40 5", "1 40 ^50", "Pmin, 50, is above Pmax"),
        ("10 70 0.01", "10 ^71 0.01", "Bus 71"),
        ("0.01 0.06", "0 ^0", "impedance"),
    ] {
        let marked =
            edited(from, to).replace("9 500 0.05 0.1 0 60 0 0 0 0 1", "9 500 1 1 0 0 0 0 0 0 0");
        let before = marked.split_once('^').unwrap().0;
        let place = (before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
        let error = PowerGrid::parse(&marked.replace('^', "").replace('\n', "\r\n")).unwrap_err();
        assert!(error.message().contains(cause), "{to}: {error}");
        assert_eq!(error.span().map(|at| (at.line, at.column)), Some(place), "{to}: {error}");
    }
}

#[test]
fn faults_of_the_whole_file_are_named() {
    let many_buses = format!("mpc.bus = [{}", "1;".repeat(3_000));
    let curve = "mpc.gen = [10 0 0 9 -9 1 100 1 99 0 0 99 -9 9 -5 5]; mpc.gencost = [2 0 0 0];";
    for (text, cause) in [
        (String::new(), "no mpc.bus"),
        (edited("mpc.branch", "mpc.lines"), "no mpc.branch"),
        (FEATURES.trim_end().trim_end_matches("];").to_owned(), "cut off"),
        (format!("{FEATURES}{curve}"), "capability curves"),
        (edited("mpc.bus = [", &many_buses), "the limit is 3000"),
        (" ".repeat(8_000_001), "limit of 8 MB"),
    ] {
        let error = PowerGrid::parse(&text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn no_mutation_panics_or_passes_off_an_unsafe_start() {
    let numbers = ["0", "-1", "3", "4", "10", "1e-300", "1e300", "1e-9", "Inf", "-Inf", "NaN"];
    let marks = ["", "[", "]", ";", "'", "\"", "...", "%{\n", "\r", "é", "=", "{", ",", "\0", "("];
    let mut random = Rng::with_seed(3);
    for round in 0..3_000 {
        let mut words: Vec<&str> =
            [FEATURES, FEATURES, COSTS, FEEDER][round % 4].split(' ').collect();
        let pieces: &[&str] = if round % 3 == 0 { &numbers } else { &marks };
        for _ in 0..random.usize(1..4) {
            let index = random.usize(..words.len());
            words[index] = random.choice(pieces).unwrap();
        }
        let text = words.join(if round % 50 == 1 { "" } else { " " });
        if round % 9 != 0 {
            drop(Simulator::parse(&text));
        } else if let Ok(mut grid) = PowerGrid::parse(&text) {
            let start = grid.problem().start().to_vec();
            let is_safe = grid.evaluate(&start).unwrap().constraints.iter().all(|&g| g < 0.0);
            assert!(
                is_safe || (start.is_empty() && grid.notes()[0].contains("It breaks")),
                "{text}"
            );
        }
    }
}
