//! `auto` under noise, beside its rivals and on practice rigs: the tables of docs/methods.md.

#[allow(dead_code)]
#[path = "../tests/methods/plants.rs"]
mod plants;
#[allow(dead_code)]
#[path = "../tests/methods/rigs.rs"]
mod rigs;

use plants::{method, nonconvex, thesis_problem, watch_noisy};
use rigs::{RIGS, Tuning};
use safestep::{Options, Problem};

const SEEDS: u64 = 100;

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

fn qcqp() {
    println!(
        "| Method | Constants | Median objective | Worst | Median samples | Runs with an unsafe sample |"
    );
    println!("| --- | --- | --: | --: | --: | --: |");
    let (given, none) = (("L and M", thesis_problem()), ("none", Problem::new([0.9, 0.9])));
    for (name, (constants, problem)) in
        [("auto", &given), ("auto", &none), ("n-sls", &given), ("lb-sgd", &given)]
    {
        let run = |seed| {
            let options = method(name).with_max_samples(3000).with_seed(seed);
            let run = watch_noisy(problem, &options, nonconvex, (1e-3, seed));
            (nonconvex(&run.report.x).objective, run.samples.len(), run.violations())
        };
        let runs: Vec<_> = (0..SEEDS).map(run).collect();
        let objectives = sorted(runs.iter().map(|run| run.0));
        let samples = sorted(runs.iter().map(|run| run.1 as f64))[50];
        let (median, worst) = (objectives[50], objectives[99]);
        let unsafe_runs = runs.iter().filter(|run| run.2 > 0).count();
        println!(
            "| `{name}` | {constants} | {median:.1e} | {worst:.1e} | {samples} | {unsafe_runs} |"
        );
    }
}

fn practice() {
    println!(
        "| Rig | Settings, limits | Told | Median gain | Runs at 80% or more | Runs with an unsafe trial |"
    );
    println!("| --- | --- | --- | --: | --: | --: |");
    for rig in &RIGS {
        let (ones, ranges) = (vec![1.0; rig.dials.len()], rig.ranges());
        let ([lipschitz, smoothness], optimum) = (rig.constants(), rig.optimum());
        let bounded = rig.problem_in(&ranges).with_lipschitz(lipschitz).with_smoothness(smoothness);
        for (told, problem, units) in [
            ("noise", rig.problem(), &ones),
            ("nothing", rig.bare_problem(), &ones),
            ("noise, L, M", bounded, &ranges),
        ] {
            let options = Options::default().with_max_samples(60);
            let runs: Vec<Tuning> = (0..SEEDS)
                .map(|seed| rig.tune((&problem, units), &options, optimum, seed))
                .collect();
            let median = 100.0 * sorted(runs.iter().map(|run| run.share))[50];
            let good = runs.iter().filter(|run| run.share >= 0.8).count();
            let unsafe_runs = runs.iter().filter(|run| run.violations > 0).count();
            let (name, settings, limits) = (rig.name, rig.dials.len(), rig.noise.len() - 1);
            println!(
                "| {name} | {settings}, {limits} | {told} | {median:.0}% | {good} | {unsafe_runs} |"
            );
        }
    }
}

fn main() {
    qcqp();
    println!();
    practice();
}
