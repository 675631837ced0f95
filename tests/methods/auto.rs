//! `auto` on exact measurements: with constants, with some, and with none.

use fastrand::Rng;
use safestep::{Guarantee, Options, PerFunction, Problem, Source, Status, Values, minimize};

use crate::plants::{
    blurred, convex, example, is_unsafe, method, nonconvex, thesis_problem, watch,
    watch_with_derivatives,
};
use crate::safety::random_problem;

fn without_constants(problem: Problem) -> Problem {
    problem.with_lipschitz(PerFunction::Unknown).with_smoothness(PerFunction::Unknown)
}

#[test]
fn solves_the_thesis_examples_and_says_what_safety_rests_on() {
    let some = PerFunction::Each(vec![None, Some(5.0), Some(5.0), Some(5.0)]);
    let gappy = PerFunction::Each(vec![Some(3.0), Some(3.0), None, Some(3.0)]);
    for plant in [convex, nonconvex] {
        for (problem, guarantee) in [
            (thesis_problem(), Guarantee::GivenConstants),
            (thesis_problem().with_lipschitz(some.clone()), Guarantee::GivenConstants),
            (thesis_problem().with_smoothness(gappy.clone()), Guarantee::Estimated),
            (thesis_problem().with_lipschitz(PerFunction::Unknown), Guarantee::Estimated),
            (without_constants(thesis_problem()), Guarantee::Estimated),
        ] {
            let run = watch(&problem, &Options::default(), plant);
            assert_eq!((run.report.status, run.report.guarantee), (Status::Converged, guarantee));
            assert!(run.violations() == 0 && run.samples_to(1e-5) < 70, "{:?}", run.report);
            // At the optimum the parabola alone holds the objective back.
            assert!((run.report.multipliers.unwrap()[2] - 1.0).abs() < 1e-2);
            assert!(run.report.kkt_residual.unwrap() < 1e-2);
        }
    }
}

#[test]
fn needs_a_sixteenth_of_the_samples_of_szo_qq_for_optimal_control() {
    let model = example("optimal-control");
    let problem = model.problem().clone().with_lipschitz(20.0).with_smoothness(20.0);
    let run = watch(&problem, &Options::default(), |x| model.evaluate(x).unwrap());
    let optimum = 5.963975;
    let level = optimum + 1e-3 * (run.samples[0].1.objective - optimum);
    let samples = run.samples_to(level);
    let options = method("szo-qq").with_max_samples(16 * samples);
    let rival = watch(&problem, &options, |x| model.evaluate(x).unwrap());
    assert!(rival.report.objective > level, "{:?}", rival.report);
    println!("within 0.1% after {samples} samples");
    assert!(samples <= 130 && run.violations() == 0, "{samples}");
    assert_eq!(run.report.guarantee, Guarantee::GivenConstants);
}

#[test]
fn takes_no_probes_where_derivatives_are_supplied() {
    let problem = thesis_problem().with_lipschitz(PerFunction::Unknown);
    let run = watch_with_derivatives(&problem, &Options::default(), nonconvex);
    assert_eq!((run.report.status, run.violations()), (Status::Converged, 0));
    assert_eq!(run.report.guarantee, Guarantee::GivenConstants);
    assert_eq!(run.report.samples, run.report.iterations + 1);
    assert!(run.report.objective < 1e-5);
}

#[test]
fn notices_a_slope_that_is_too_small_before_it_does_harm() {
    let problem = thesis_problem().with_lipschitz([5.0, 5.0, 5.0, 1.9]);
    let run = watch(&problem, &Options::default().with_max_samples(3), convex);
    assert_eq!((run.report.guarantee, run.violations()), (Guarantee::Estimated, 0));
    assert!(run.report.warnings[0].contains("constraints[2]: raised L from 1.9"));
}

#[test]
fn raises_a_curvature_that_is_too_small_and_goes_on() {
    let problem = thesis_problem().with_smoothness([3.0, 0.0, 0.0, 0.01]);
    let run = watch(&problem, &Options::default(), convex);
    let report = &run.report;
    assert!(report.guarantee == Guarantee::Estimated && run.violations() <= 2);
    let warning = &report.warnings[0];
    assert!(warning.contains("constraints[2]: raised") && warning.contains("M from 0.01 to"));
    assert_eq!([2, 3].map(|i| report.constants[i].source), [Source::Given, Source::Estimated]);
    assert!(report.constants[3].smoothness.unwrap() > 0.01 && report.objective < 1e-5);
}

#[test]
fn claims_convergence_only_at_a_kkt_point_and_is_rarely_unsafe_without_constants() {
    let (mut converged, mut violations, mut samples) = (0, 0, 0);
    for seed in 0..1200 {
        let (problem, plant) = random_problem(seed / 2);
        let problem = if seed % 2 == 0 { problem } else { without_constants(problem) };
        let run = watch(&problem, &Options::default(), &plant);
        if seed % 2 == 1 {
            (violations, samples) = (violations + run.violations(), samples + run.samples.len());
        }
        let (Status::Converged, Some(multipliers)) = (run.report.status, run.report.multipliers)
        else {
            continue;
        };
        // What the exact Lagrangian's linearization could still gain within the bounds.
        let (x, values) = (&run.report.x, plant(&run.report.x));
        let rows = || multipliers.iter().zip(values.jacobian.as_ref().unwrap());
        let mut left: f64 = multipliers.iter().zip(&values.constraints).map(|(l, g)| -l * g).sum();
        for (j, slope) in values.gradient.as_ref().unwrap().iter().enumerate() {
            let slope = slope + rows().map(|(lambda, row)| lambda * row[j]).sum::<f64>();
            let side = if slope > 0.0 { problem.lower()[j] } else { problem.upper()[j] };
            left += slope * (x[j] - side);
        }
        let at_start: f64 = run.samples[0].1.gradient.iter().flatten().map(|d| d.abs()).sum();
        assert!(left <= 3e-3 * at_start, "seed {seed}: {}", left / at_start);
        converged += 1;
    }
    println!("{converged} converged; without constants {violations} of {samples} were unsafe");
    // Floors from measured runs, so that it gets no worse.
    assert!(converged > 1100 && 1000 * violations <= 3 * samples);
}

/// Hock and Schittkowski's problem 43, whose optimum is -44 at (0, 1, 2, -1).
fn rosen_suzuki(x: &[f64]) -> [f64; 4] {
    let form = |squares: [f64; 4], slopes: [f64; 4]| -> f64 {
        (0..4).map(|j| (squares[j] * x[j] + slopes[j]) * x[j]).sum()
    };
    [
        form([1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0]),
        form([1.0; 4], [1.0, -1.0, 1.0, -1.0]) - 8.0,
        form([1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0]) - 10.0,
        form([2.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0]) - 5.0,
    ]
}

#[test]
fn finds_the_same_answer_in_any_units() {
    let (mut unsafe_runs, mut most) = (0, 0);
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let mut units = || [(); 4].map(|()| [1e-6, 1.0, 1e6][random.usize(..3)]);
        let (inputs, outputs) = (units(), units());
        let start = inputs.map(|unit| unit * [0.0, 1e-4, 0.5, -0.3][random.usize(..4)]);
        let sides = inputs.map(|unit| unit * if random.bool() { 3.0 } else { f64::INFINITY });
        let problem = Problem::new(start).with_bounds(sides.map(|side| -side), sides);
        let unscaled = |x: &[f64]| [0, 1, 2, 3].map(|j| x[j] / inputs[j]);
        let run = watch(&problem, &Options::default(), |x| {
            let f = rosen_suzuki(&unscaled(x));
            Values::new(outputs[0] * f[0], [1, 2, 3].map(|i| outputs[i] * f[i]))
        });
        let case = format!("seed {seed}: {} {:?}", run.report.message, run.report);
        assert!(run.report.status == Status::Converged && run.report.samples < 300, "{case}");
        unsafe_runs += usize::from(run.violations() > 0);
        most = most.max(run.violations());
        for (x, optimal) in unscaled(&run.report.x).into_iter().zip([0.0, 1.0, 2.0, -1.0]) {
            assert!((x - optimal).abs() < 2e-3, "{case}");
        }
    }
    // There are no constants, so this is a rate that must not get worse, and no promise.
    println!("{unsafe_runs} of 600 runs were unsafe, up to {most} times");
    assert!(unsafe_runs <= 6 && most <= 2, "{unsafe_runs}, {most}");
}

#[test]
fn copes_with_values_in_single_precision() {
    let problem = Problem::new([0.1; 4]).with_bounds([-3.0; 4], [3.0; 4]);
    let run = watch(&problem, &Options::default(), |x| {
        let f = rosen_suzuki(x).map(|value| f64::from(value as f32));
        Values::new(f[0], &f[1..])
    });
    assert!(run.report.objective < -43.99 && run.violations() == 0, "{:?}", run.report);
}

#[test]
fn is_not_misled_by_a_large_offset_in_the_objective() {
    for offset in [1e3, 1e6, 1e9] {
        let run = watch(&Problem::new([1.0, 1.0]), &Options::default(), |x| {
            Values::new(offset + (x[0] - 3.0).powi(2) + x[1] * x[1], [x[0] - 2.0])
        });
        assert!(run.report.objective - offset < 1.01, "{offset}: {:?}", run.report);
    }
}

#[test]
fn finds_noise_that_nobody_stated_and_carries_on() {
    let mut violations = 0;
    for seed in 0..30 {
        let (random, sigma) = (&mut Rng::with_seed(seed), [1e-3, 1e-5, 1e-7][seed as usize % 3]);
        let (problem, options) =
            (without_constants(thesis_problem()), Options::default().with_max_samples(200));
        let report = minimize(&problem, &options, |x| {
            let values = convex(x);
            violations += usize::from(is_unsafe(&values));
            blurred(Values::new(values.objective, values.constraints), sigma, random)
        });
        let report = report.unwrap();
        assert!(
            report.message.contains("scatter") && convex(&report.x).objective < 0.02,
            "{report:?}"
        );
    }
    assert_eq!(violations, 0);
}

#[test]
fn more_caution_buys_fewer_violations_with_more_samples() {
    let totals = [0.1, 100.0].map(|caution| {
        let options = Options::default().with_setting("caution", caution);
        (0..200).map(random_problem).fold((0, 0), |(violations, samples), (problem, plant)| {
            let run = watch(&without_constants(problem), &options, plant);
            (violations + run.violations(), samples + run.samples.len())
        })
    });
    assert!(10 * totals[1].0 < totals[0].0 && totals[1].1 > totals[0].1, "{totals:?}");
}
