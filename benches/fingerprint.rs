//! A hash of the points that each of some hundreds of seeded runs asks for. A change that is meant
//! to keep behaviour must keep this output: compare it before and after.

// The included files also hold tests.
#![allow(dead_code, unused_imports)]

#[path = "../tests/methods/plants.rs"]
mod plants;
#[path = "../tests/methods/rigs.rs"]
mod rigs;
#[path = "../tests/methods/safety.rs"]
mod safety;

use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;
use plants::{blurred, example, method};
use safestep::internal::{METHODS, solve_watched};
use safestep::{Options, PerFunction, Problem, Report, Session, Values};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Setting {
    Constants,
    NoConstants,
    NoBounds,
    FalseConstants,
    Derivatives,
    Noise,
    NoiseAlone,
    Failures,
    Displaced,
    Earlier,
    Reversed,
}

fn record(x: &[f64], hasher: &mut DefaultHasher) {
    x.iter().for_each(|value| value.to_bits().hash(hasher));
}

fn print(name: &str, report: &Report, hasher: &DefaultHasher) {
    let Report { status, guarantee, samples, objective, .. } = report;
    println!("{name}: {:016x} {status:?} {guarantee:?} {samples} {objective}", hasher.finish());
}

fn black_box(name: &str, setting: Setting, seed: u64) {
    use Setting::*;
    let (problem, plant) = safety::random_problem(seed);
    let bare = |problem: Problem| {
        problem.with_lipschitz(PerFunction::Unknown).with_smoothness(PerFunction::Unknown)
    };
    let (problem, sigma) = match setting {
        NoConstants => (bare(problem), 0.0),
        NoBounds => (Problem::new(problem.start()), 0.0),
        FalseConstants => (problem.with_lipschitz(0.3).with_smoothness(0.05), 0.0),
        Noise => (problem.with_noise(1e-4), 1e-4),
        NoiseAlone => (bare(problem).with_noise(1e-4), 1e-4),
        _ => (problem, 0.0),
    };
    let budget = if name.starts_with("safeopt") || sigma > 0.0 { 25 } else { 120 };
    let options = method(name).with_max_samples(budget).with_seed(seed);
    let Ok(mut session) = Session::new(&problem, &options) else { return };
    let (random, hasher) = (&mut Rng::with_seed(seed), &mut DefaultHasher::new());
    let read = |x: &[f64], random: &mut Rng| match plant(x) {
        values if setting == Derivatives => values,
        values => blurred(Values::new(values.objective, values.constraints), sigma, random),
    };
    while let Some(next) = session.ask() {
        let x = if setting == Reversed { session.ask_batch().pop().unwrap_or(next) } else { next };
        record(&x, hasher);
        let halfway: Vec<f64> = x.iter().zip(problem.start()).map(|(a, b)| (a + b) / 2.0).collect();
        let told = match (setting, random.u8(..12)) {
            (Failures, 0) => session.tell_failed(None),
            (Displaced, 0) => session.tell_at(&halfway, read(&halfway, random)),
            (Earlier, 0) => session.tell_earlier(&halfway, read(&halfway, random)),
            _ => session.tell_at(&x, read(&x, random)),
        };
        if told.is_err() {
            return;
        }
    }
    print(&format!("{name} {setting:?} {seed}"), &session.report(), hasher);
}

fn main() {
    use Setting::*;
    let exact = [Constants, NoConstants, NoBounds, FalseConstants, Derivatives];
    let real = [Noise, NoiseAlone, Failures, Displaced, Earlier, Reversed];
    for info in METHODS {
        for setting in exact.into_iter().chain(real) {
            let seeds = if info.name == "auto" { 30 } else { 3 };
            (0..seeds).for_each(|seed| black_box(info.name, setting, seed));
        }
        for text in ["nonconvex-qcqp", "line-search-2", "one-dimension", "optimal-control"] {
            let (options, hasher) = (method(info.name), &mut DefaultHasher::new());
            let options = options.with_max_samples(if info.name == "auto" { 300 } else { 30 });
            if let Ok(report) = solve_watched(&example(text), &options, |x| record(x, hasher)) {
                print(&format!("{} {text}", info.name), &report, hasher);
            }
        }
    }
    for rig in &rigs::RIGS {
        for (seed, problem) in [(0, rig.problem()), (1, rig.bare_problem())] {
            let (random, hasher) = (&mut Rng::with_seed(seed), &mut DefaultHasher::new());
            let report =
                safestep::minimize(&problem, &Options::default().with_max_samples(50), |x| {
                    record(x, hasher);
                    rig.read(x, random)
                });
            print(&format!("auto {} {seed}", rig.name), &report.unwrap(), hasher);
        }
    }
}
