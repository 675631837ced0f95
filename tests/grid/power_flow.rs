use fastrand::Rng;
use nalgebra::Complex;
use safestep::{GridLimits, PowerGrid};

use crate::cases::{FEATURES, functions, near_start, pglib, tightest};
use crate::dense::DenseGrid;

#[test]
fn the_thirty_bus_starts_have_their_reference_values() {
    let mut grid = PowerGrid::thirty_bus(GridLimits::True);
    let start = grid.problem().start().to_vec();
    let values = grid.evaluate(&start).unwrap();
    assert!((values.objective - 872.5394).abs() < 5e-5);
    assert!((tightest(&values.constraints) + 0.01655).abs() < 5e-6);

    let mut relaxed = PowerGrid::thirty_bus(GridLimits::Relaxed);
    let start = relaxed.problem().start().to_vec();
    assert!((relaxed.evaluate(&start).unwrap().objective - 873.5053).abs() < 5e-5);
}

#[test]
#[ignore = "needs the Power Grid Library's cases in ../shared"]
fn the_built_in_grid_is_the_published_one() {
    let text = pglib("case30_as");
    let (mut read, mut own) =
        (PowerGrid::parse(&text).unwrap(), PowerGrid::thirty_bus(GridLimits::True));
    assert_eq!(read.problem().constraint_names(), own.problem().constraint_names());
    assert_eq!(read.problem().lower(), own.problem().lower());
    assert_eq!(read.problem().upper(), own.problem().upper());
    let x = own.problem().start().to_vec();
    assert_close(&functions(&mut read, &x), &functions(&mut own, &x), 1e-14);
}

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (i, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * (1.0 + b.abs()), "function {i}: {a} is not {b}");
    }
}

#[test]
fn every_value_agrees_with_a_textbook_power_flow() {
    let mut grid = PowerGrid::parse(FEATURES).unwrap();
    let mut random = Rng::with_seed(1);
    for _ in 0..20 {
        let x = near_start(&grid, 0.3, &mut random);
        assert_close(&functions(&mut grid, &x), &textbook_functions(&x), 1e-10);
    }
}

/// The problem of `FEATURES`, written out.
fn textbook_functions(x: &[f64]) -> Vec<f64> {
    let &[p1, p3, p6, p8, p9, v10, v70, v44] = x else { panic!("{} variables", x.len()) };
    let mut grid = DenseGrid::new(FEATURES);
    let [b10, b70, b44, b205, b31, b9] = [10., 70., 44., 205., 31., 9.].map(|bus| grid.index(bus));
    (grid.held[b10], grid.held[b70], grid.held[b44]) = (Some(v10), Some(v70), Some(v44));
    grid.generation[b70].re = p3 + 0.15;
    grid.generation[b9] = Complex::new(p6, 0.06);
    grid.generation[b31] = Complex::new(p8, p8 / 4.0);
    grid.generation[b44].re = p9;
    let generated = grid.solve();
    let p2 = generated[b10].re - p1;

    let [mw1, mw2] = [100.0 * p1, 100.0 * p2];
    let curved = 0.02 * mw1 * mw1 + 1e-4 * mw2 * mw2 * mw2 + 0.01 * mw2 * mw2;
    let straight =
        18.0 * mw1 + 15.0 * mw2 + 100.0 * (21.0 * p3 + 25.0 * p6 + 30.0 * p8 + 12.0 * p9);
    let mut values = vec![curved + straight + 40.0 + 100.0 + 250.0 + 10.0];
    let within = |value: f64, lower: f64, upper: f64| [value - upper, lower - value];
    values.extend(within(p2, 0.1, 2.0));
    values.extend(within(generated[b10].im, -0.7, 1.1));
    values.extend(within(generated[b44].im - p9 / 4.0, -0.4, 0.4));
    values
        .extend([b205, b31, b9].iter().flat_map(|&b| within(grid.voltages[b].norm(), 0.94, 1.08)));
    for branch in grid.branches.iter().filter(|branch| branch.row[5] > 0.0) {
        let rating = branch.row[5] / 100.0;
        let loading = |end| (grid.flow(branch, end).norm_sqr() - rating * rating) / (2.0 * rating);
        values.extend([0, 1].map(loading));
    }
    for branch in &grid.branches {
        let angle = (grid.voltages[branch.ends[0]] / grid.voltages[branch.ends[1]]).arg();
        let sides = [(1.0, branch.row[12]), (-1.0, branch.row[11])];
        let limited = sides.into_iter().filter(|(_, limit)| *limit != 0.0 && limit.abs() < 360.0);
        values.extend(limited.map(|(sign, limit)| sign * (angle - limit.to_radians())));
    }
    values
}

fn own_grids() -> [PowerGrid; 2] {
    [PowerGrid::parse(FEATURES).unwrap(), PowerGrid::thirty_bus(GridLimits::True)]
}

#[test]
fn history_changes_no_bit() {
    own_grids().iter().for_each(assert_history_changes_no_bit);
}

#[test]
fn tiny_probes_give_the_slopes_that_long_ones_do() {
    own_grids().iter_mut().for_each(assert_tiny_probes_agree_with_long_ones);
}

#[test]
#[ignore = "needs the Power Grid Library's cases in ../shared"]
fn a_larger_grid_is_as_repeatable_and_as_smooth() {
    let mut grid = PowerGrid::parse(&pglib("case57_ieee")).unwrap();
    assert_history_changes_no_bit(&grid);
    assert_tiny_probes_agree_with_long_ones(&mut grid);
}

fn assert_history_changes_no_bit(fresh: &PowerGrid) {
    let mut random = Rng::with_seed(2);
    let mut used = fresh.clone();
    for distance in [1e-9, 1e-6, 1e-3, 1.0, 30.0].repeat(10) {
        let x = near_start(fresh, 0.3, &mut random);
        let detour: Vec<f64> = x.iter().map(|x| x + distance * (random.f64() - 0.5)).collect();
        used.evaluate(&detour).unwrap();
        assert_eq!(functions(&mut used, &x), functions(&mut fresh.clone(), &x));
    }
}

fn assert_tiny_probes_agree_with_long_ones(grid: &mut PowerGrid) {
    let start = grid.problem().start().to_vec();
    for j in 0..start.len() {
        let mut slopes = |step: f64| {
            let [ahead, behind] = [step, -step].map(|step| {
                let mut x = start.clone();
                x[j] += step;
                functions(grid, &x)
            });
            let scales = ahead.iter().map(|value| 2.0 * step * value.abs().max(1.0));
            ahead.iter().zip(behind).zip(scales).map(|((a, b), s)| (a - b) / s).collect::<Vec<_>>()
        };
        let (tiny, long) = (slopes(5e-9), slopes(1e-7));
        assert_close(&tiny, &long, 1e-5);
    }
}

#[test]
fn a_point_without_a_power_flow_gives_no_number() {
    let mut grid = PowerGrid::thirty_bus(GridLimits::True);
    for value in [0.01, 50.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(functions(&mut grid, &[value; 11]).iter().all(|value| value.is_nan()), "{value}");
    }
    let error = grid.evaluate(&[1.0]).unwrap_err();
    assert_eq!(error.message(), "The point has 1 value, but the grid has 11 variables.");
}
