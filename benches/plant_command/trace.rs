//! A run trial by trial, to see where a forecast went wrong.

use super::flags::Flags;
use crate::plants::Plant;
use crate::plants::rig::{Rig, Trial};
use crate::plants::score::tune;

pub fn print(plants: &[&'static Plant], flags: &Flags, seed: u64) {
    for &plant in plants {
        for &mode in &flags.modes {
            println!("{}, {}, seed {seed}", plant.name, mode.name());
            println!(
                "trial | settings over range | gain | limits over slack | forecast's upper ends"
            );
            print_run(Rig::new(plant, mode, seed), flags, seed);
        }
    }
}

fn print_run(mut rig: Rig, flags: &Flags, seed: u64) {
    let mut forecasts = Vec::new();
    let (run, report) = tune(&mut rig, &flags.options(seed), |session| {
        forecasts.push(session.forecast().map_or(Vec::new(), |forecast| forecast.constraints));
    });
    for (k, (trial, ranges)) in run.trials.iter().zip(&forecasts).enumerate() {
        let ceilings = ranges.iter().enumerate().map(|(i, [_, highest])| highest / rig.slack(i));
        let mark = if trial.is_unsafe() { " UNSAFE" } else { "" };
        println!("{:6} | {} | {}{mark}", k + 1, truth(rig.plant, trial), listed(ceilings));
    }
    println!("result | {}", truth(rig.plant, &run.result));
    println!("{:?}, {:?}: {}\n", report.status, report.guarantee, report.message);
}

fn truth(plant: &Plant, trial: &Trial) -> String {
    let shares = trial.x.iter().zip(plant.dials).map(|(x, dial)| (x - dial.lower) / dial.range());
    format!("{} | {:6.3} | {}", listed(shares), trial.gain, listed(trial.limits.iter().copied()))
}

fn listed(values: impl Iterator<Item = f64>) -> String {
    values.map(|value| format!("{value:6.3}")).collect::<Vec<_>>().join(" ")
}
