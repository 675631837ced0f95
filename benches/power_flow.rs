//! Time per power flow, beside a textbook Newton method with nalgebra's dense LU.
//!
//! Runs on the MATPOWER files given as arguments, or else on invented grids of several sizes.

#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../tests/grid/dense.rs"]
mod dense;

use std::fmt::Write;
use std::hint::black_box;
use std::time::Duration;

use cpu_time::ProcessTime;
use dense::{DenseGrid, table};
use safestep::PowerGrid;

/// The relative move between flows: of one set-point by a probe, and of all by a method's step.
const MOVES: [(&str, f64); 2] = [("probe", 1e-8), ("step", 5e-3)];

fn main() {
    let paths = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let mut cases: Vec<String> = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    if cases.is_empty() {
        cases.extend([30, 118, 300, 1000, 3000].map(invented_grid));
    }
    println!("| Buses | Move | Sparse, µs | Per bus, ns | Dense, µs | Ratio |");
    println!("| ---: | --- | ---: | ---: | ---: | ---: |");
    for text in &cases {
        let buses = table(text, "bus").len();
        for (name, distance) in MOVES {
            let sparse = time_sparse(text, distance);
            print!("| {buses} | {name} | {sparse:.1} | {:.0} |", 1e3 * sparse / buses as f64);
            match (buses <= 300).then(|| time_dense(text, distance)) {
                Some(dense) => println!(" {dense:.0} | {:.0} |", dense / sparse),
                None => println!(" | |"),
            }
        }
    }
}

/// The best of several batches, in microseconds of processor time a call. Calls alternate between 0 and 1.
fn time(mut solve: impl FnMut(f64)) -> f64 {
    solve(1.0);
    let batch = |_| {
        let (start, mut calls) = (ProcessTime::now(), 0.0);
        while start.elapsed() < Duration::from_millis(2) {
            [0.0, 1.0].into_iter().for_each(&mut solve);
            calls += 2.0;
        }
        1e6 * start.elapsed().as_secs_f64() / calls
    };
    let start = ProcessTime::now();
    let batches = (0..).take_while(|_| start.elapsed() < Duration::from_millis(300));
    batches.map(batch).fold(f64::INFINITY, f64::min)
}

/// Includes the cost and every constraint, which the peer does not compute.
fn time_sparse(text: &str, distance: f64) -> f64 {
    let mut grid = PowerGrid::parse(text).unwrap();
    let start = grid.problem().start().to_vec();
    let moved = if distance == MOVES[0].1 { 1 } else { start.len() };
    time(|side| {
        let mut x = start.clone();
        x[..moved].iter_mut().for_each(|x| *x *= 1.0 + (1.0 + side) * distance);
        assert!(black_box(grid.evaluate(&x).unwrap()).objective.is_finite());
    })
}

fn time_dense(text: &str, distance: f64) -> f64 {
    let mut grid = DenseGrid::new(text);
    let in_service = table(text, "gen").into_iter().filter(|row| row[7] > 0.0);
    let generators: Vec<_> = in_service.map(|row| (grid.index(row[0]), row[1], row[5])).collect();
    time(|side| {
        let factor = 1.0 + side * distance;
        grid.generation.fill(0.0.into());
        for &(bus, megawatts, voltage) in &generators {
            grid.generation[bus].re += factor * megawatts / 100.0;
            grid.held[bus] = Some(factor * voltage);
        }
        black_box(grid.solve());
    })
}

/// Buses on a square lattice with about 1.5 branches each, as in transmission grids, and a
/// generator at every fifth.
fn invented_grid(size: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let side = size.isqrt();
    let [mut buses, mut generators, mut costs, mut branches] = [const { String::new() }; 4];
    for bus in 0..size {
        let kind = if bus == size / 10 * 5 { 3 } else { 1 };
        writeln!(buses, "{bus} {kind} 10 3 0 0 1 1 0 220 1 1.1 0.9;").unwrap();
        if bus % 5 == 0 {
            writeln!(generators, "{bus} 50 0 80 -80 1.02 100 1 150 0;").unwrap();
            writeln!(costs, "2 0 0 3 0.01 20 0;").unwrap();
        }
        let left = (bus % side > 0).then(|| bus - 1);
        let above = bus.checked_sub(side).filter(|_| left.is_none() || random.bool());
        for other in left.into_iter().chain(above) {
            let x = 0.03 + 0.05 * random.f64();
            writeln!(branches, "{other} {bus} {} {x} 0.02 200 0 0 0 0 1 -30 30;", x / 8.0).unwrap();
        }
    }
    format!(
        "mpc.baseMVA = 100;\nmpc.bus = [\n{buses}];\nmpc.gen = [\n{generators}];\n\
         mpc.gencost = [\n{costs}];\nmpc.branch = [\n{branches}];\n"
    )
}
