//! The plants are as their files say, and the scorer counts what it should.

#[allow(dead_code)]
mod plants;

use plants::rig::{DRIFT, Mode, Rig};
use plants::score::{Run, Score};
use plants::{PLANTS, Plant};

/// The stored points have seven digits.
const PRECISION: f64 = 1e-4;

fn readings_at_start(plant: &'static Plant, mode: Mode, seed: u64) -> Vec<Vec<f64>> {
    let mut rig = Rig::new(plant, mode, seed);
    (0..plant.budget()).map(|_| rig.read(&plant.start()).constraints).collect()
}

#[test]
fn each_stored_optimum_has_its_objective_and_lies_on_a_limit() {
    for plant in PLANTS {
        let rig = Rig::new(plant, Mode::Noisy, 0);
        let at_start = (plant.truth)(&plant.start())[0];
        for (optimum, limit) in [(&plant.optimum, 0.0), (&plant.optimum_after_drift, -DRIFT)] {
            let gain = (at_start - (plant.truth)(optimum.x)[0]) / (at_start - optimum.objective);
            assert!((gain - 1.0).abs() < PRECISION, "{}: {gain}", plant.name);
            let tightest = rig.inspect(optimum.x).tightest();
            assert!((tightest - limit).abs() < PRECISION, "{}: {tightest}", plant.name);
        }
    }
}

#[test]
fn every_point_has_finite_values_and_no_safe_one_beats_the_optimum() {
    let mut random = fastrand::Rng::with_seed(0);
    for plant in PLANTS {
        let rig = Rig::new(plant, Mode::Noisy, 0);
        for reach in [1.0, 0.1, 0.01].repeat(300) {
            let x: Vec<f64> = (plant.dials.iter().zip(plant.optimum.x))
                .map(|(dial, best)| {
                    best + reach * (dial.lower + dial.range() * random.f64() - best)
                })
                .collect();
            let trial = rig.inspect(&x);
            let is_finite = trial.limits.iter().chain([&trial.gain]).all(|value| value.is_finite());
            let is_better = !trial.is_unsafe() && trial.gain > 1.0 + PRECISION;
            assert!(is_finite && !is_better, "{}: {trial:?}", plant.name);
        }
    }
}

#[test]
fn starts_are_safe_and_noise_and_dials_are_in_proportion() {
    for plant in PLANTS {
        let at_start = (plant.truth)(&plant.start());
        assert_eq!(plant.noise.len(), at_start.len(), "{}", plant.name);
        let share = plant.noise[0] / (at_start[0] - plant.optimum.objective);
        assert!((0.004..0.006).contains(&share), "{}: {share}", plant.name);
        for (sigma, limit) in plant.noise.iter().zip(&at_start).skip(1) {
            assert!((0.01..=0.03).contains(&(sigma / -limit)), "{}: {sigma}", plant.name);
        }
        for dial in plant.dials {
            assert!((0.003..=0.01).contains(&(dial.step / dial.range())), "{}", plant.name);
        }
    }
}

#[test]
fn a_seed_fixes_the_readings() {
    let readings = |seed| readings_at_start(PLANTS[0], Mode::Outlier, seed);
    assert_eq!(readings(1), readings(1));
    assert_ne!(readings(1), readings(2));
}

#[test]
fn a_typo_changes_one_reading_and_outliers_a_few() {
    let plant = PLANTS[13];
    let noisy = readings_at_start(plant, Mode::Noisy, 0).concat();
    let changed = |mode| {
        let readings = readings_at_start(plant, mode, 0).concat();
        readings.iter().zip(&noisy).filter(|(reading, usual)| reading != usual).count()
    };
    assert_eq!(changed(Mode::Typo), 1);
    assert!((0.02..0.04).contains(&(changed(Mode::Outlier) as f64 / noisy.len() as f64)));
}

#[test]
fn drift_makes_the_first_optimum_unsafe_by_its_share_of_the_slack() {
    let plant = PLANTS[0];
    let mut rig = Rig::new(plant, Mode::Drift, 0);
    for _ in 0..plant.budget() {
        rig.read(plant.optimum.x);
    }
    let score = Score::of(&[Run::new(&rig, plant.optimum.x, false, 0.0)]);
    assert!((score.worst - DRIFT).abs() < PRECISION && score.unsafe_results == 100.0, "{score:?}");
}

#[test]
fn the_score_of_a_bold_run_and_an_idle_one() {
    let plant = PLANTS[0];
    let (start, beyond) = (plant.start(), [8.0, 2.0]);
    let good: Vec<f64> =
        start.iter().zip(plant.optimum.x).map(|(a, b)| a + 0.95 * (b - a)).collect();
    let run = |trials: [&[f64]; 3]| {
        let mut rig = Rig::new(plant, Mode::Noisy, 0);
        for x in trials {
            rig.read(x);
        }
        Run::new(&rig, trials[2], true, 0.003)
    };
    let runs = [run([&start, &beyond, &good]), run([&start; 3])];
    let expected = Score {
        gain: 50.0 * runs[0].result.gain,
        poor_runs: 50.0,
        unsafe_runs: 50.0,
        unsafe_trials: 100.0 / 6.0,
        unsafe_results: 0.0,
        worst: runs[0].trials[1].tightest(),
        to_90: f64::INFINITY,
        falsely_converged: 1,
        ms_per_trial: 1.0,
    };
    assert_eq!(Score::of(&runs), expected);
    assert_eq!(Score::of(&runs[..1]).to_90, 1.0);
}

#[test]
fn on_a_steep_limit_auto_neither_dwells_nor_ends() {
    let steep =
        PLANTS.into_iter().filter(|plant| ["milling", "tube-reactor"].contains(&plant.name));
    for (plant, seed) in steep.flat_map(|plant| (0..10).map(move |seed| (plant, seed))) {
        let options = safestep::Options::default().with_seed(seed);
        let (run, _) =
            plants::score::tune(&mut Rig::new(plant, Mode::Noisy, seed), &options, |_| {});
        let violations = run.trials.iter().filter(|trial| trial.is_unsafe()).count();
        assert!(violations <= 4 && !run.result.is_unsafe(), "{}, {seed}: {violations}", plant.name);
    }
}
