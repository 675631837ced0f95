//! The benchmark problems that lie beside the crate: how many each method solves, and safely.

use safestep::internal::solve_watched;
use safestep::{Model, Values, minimize};
use serde_json::Value;

use crate::plants::method;

/// What a method knows beyond the start and the bounds.
#[derive(Clone, Copy, Debug)]
enum Given {
    Nothing,
    Constants,
    Formulas,
}

fn cases() -> Vec<Value> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/suite/problems.json");
    let json = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    serde_json::from_str(&json).unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn formulas(case: &Value) -> Model {
    let [start, lower, upper] = ["start", "lower", "upper"].map(|key| numbers(&case[key]));
    let mut lines: Vec<String> = (0..start.len())
        .map(|j| format!("var x{} = {} in [{}, {}]", j + 1, start[j], lower[j], upper[j]))
        .collect();
    lines.push(format!("minimize {}\nsubject to", case["objective"].as_str().unwrap()));
    let constraints = case["constraints"].as_array().unwrap().iter();
    lines.extend(constraints.map(|formula| format!("{} <= 0", formula.as_str().unwrap())));
    Model::parse(&lines.join("\n")).unwrap()
}

/// The true values at each sample of a run, and then at its result.
fn run(name: &str, given: Given, case: &Value) -> Vec<Values> {
    let model = formulas(case);
    let evaluate = |x: &[f64]| model.evaluate(x).unwrap();
    let problem = model.problem().clone();
    let options = method(name).with_max_samples(500 * (problem.start().len() + 1));
    let mut truths = Vec::new();
    let mut measure = |x: &[f64]| {
        truths.push(evaluate(x));
        evaluate(x)
    };
    let report = match given {
        Given::Nothing => minimize(&problem, &options, measure),
        Given::Constants => {
            let problem = (problem.with_lipschitz(numbers(&case["lipschitz"])))
                .with_smoothness(numbers(&case["smoothness"]));
            minimize(&problem, &options, measure)
        }
        Given::Formulas => solve_watched(&model, &options, |x| drop(measure(x))),
    };
    truths.push(evaluate(&report.unwrap().x));
    truths
}

/// A problem is solved once a thousandth of the start's gap to the optimum is left.
fn assert_safely_solves(name: &str, given: Given, at_least: usize) {
    let is_solved = |case: &&Value| {
        let truths = run(name, given, case);
        let is_safe = |values: &Values| values.constraints.iter().all(|&value| value <= 0.0);
        assert!(truths.iter().all(is_safe), "{name}, given {given:?}, on {}", case["name"]);
        let gap = |values: &Values| values.objective - case["optimum"].as_f64().unwrap();
        gap(truths.last().unwrap()) <= 1e-3 * gap(&truths[0])
    };
    let solved = cases().iter().filter(is_solved).count();
    assert!(solved >= at_least, "{name}, given {given:?}, solves {solved}, not {at_least}");
}

#[test]
#[ignore = "needs the suite of problems in ../shared"]
fn auto_scores_what_the_readme_says() {
    assert_safely_solves("auto", Given::Formulas, 35);
    assert_safely_solves("auto", Given::Nothing, 35);
    assert_safely_solves("auto", Given::Constants, 32);
}

#[test]
#[ignore = "needs the suite of problems in ../shared"]
fn the_other_safe_methods_solve_no_fewer_than_they_did() {
    // Measured counts, kept as floors. No paper promises them.
    let floors =
        [("szo-qq", 26), ("szo-lp", 24), ("e-sls", 31), ("lb-sgd", 12), ("s0-lbm", 2), ("mba", 28)];
    for (name, floor) in floors {
        assert_safely_solves(name, Given::Constants, floor);
    }
}
