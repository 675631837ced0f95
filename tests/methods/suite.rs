//! The benchmark problems, if they lie beside the crate, as black boxes with their constants.

use safestep::Model;
use serde_json::Value;

use crate::plants::{method, watch};

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn formulas(case: &Value) -> Model {
    let variables = numbers(&case["start"]).into_iter().zip(1..);
    let mut lines: Vec<String> =
        variables.map(|(start, j)| format!("var x{j} = {start}")).collect();
    lines.push(format!("minimize {}\nsubject to", case["objective"].as_str().unwrap()));
    let constraints = case["constraints"].as_array().unwrap().iter();
    lines.extend(constraints.map(|formula| format!("{} <= 0", formula.as_str().unwrap())));
    Model::parse(&lines.join("\n")).unwrap()
}

#[test]
fn no_sample_on_the_suite_is_unsafe() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/suite/problems.json");
    let Ok(json) = std::fs::read_to_string(path) else {
        return eprintln!("Skipped: {path} is absent.");
    };
    let cases: Vec<Value> = serde_json::from_str(&json).unwrap();
    for name in ["auto", "szo-qq", "szo-lp", "e-sls", "lb-sgd", "s0-lbm", "mba"] {
        let mut solved = 0;
        for case in &cases {
            let model = formulas(case);
            let problem = (model.problem().clone())
                .with_bounds(numbers(&case["lower"]), numbers(&case["upper"]))
                .with_lipschitz(numbers(&case["lipschitz"]))
                .with_smoothness(numbers(&case["smoothness"]));
            let options = method(name).with_max_samples(500 * (problem.start().len() + 1));
            let run = watch(&problem, &options, |x| model.evaluate(x).unwrap());
            assert_eq!(run.violations(), 0, "{name} on {}", case["name"]);
            let gap = |objective: f64| objective - case["optimum"].as_f64().unwrap();
            solved +=
                usize::from(gap(run.report.objective) <= 1e-3 * gap(run.samples[0].1.objective));
        }
        println!("{name} solves {solved} of {}", cases.len());
    }
}
